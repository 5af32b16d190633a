//! Coefficient tables for other tools.
