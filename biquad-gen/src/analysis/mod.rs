//! Responses and norms of cascades.
