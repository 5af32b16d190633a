//! Reports on built filters.
