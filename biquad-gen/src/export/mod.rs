//! Coefficient tables for other tools.

mod layout;

pub use layout::{Layout, builtin_layouts, layouts};
