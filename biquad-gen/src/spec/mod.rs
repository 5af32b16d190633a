//! From TOML, macro tokens and imported files to checked filters.

mod analog;
mod beside;
mod cascade;
mod check;
mod cookbook;
mod decode;
mod fields;
mod filter;
mod glide;
mod import;
pub mod keys;
mod knob;
mod knobs;
pub mod limits;
mod mask;
mod model;
mod names;
mod order;
mod polynomial;
#[cfg(feature = "cli")]
pub mod schema;
mod section;
mod shape;
pub mod spelling;
mod syntax;
pub mod tree;
mod value;

pub use check::{File, Spec};
use decode::decode;
pub use knob::*;
pub use model::*;
pub use shape::*;
