//! From TOML, macro tokens and imported files to checked filters.

mod model;
pub mod tree;

pub use model::*;
