//! From TOML, macro tokens and imported files to checked filters.

pub mod import;
mod model;
pub mod tree;

pub use model::*;
