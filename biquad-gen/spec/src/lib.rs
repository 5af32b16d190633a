//! Reads TOML, macro tokens and imported files into checked filters, and reports every fault with its
//! place.
//!
//! It uses only the model crate. Start with [`Spec`]; `keys` lists every key, and `filter` and
//! `section` check them.
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

mod analog;
mod beside;
mod cascade;
mod check;
mod cookbook;
mod decode;
pub mod disk;
mod fields;
mod filter;
mod glide;
mod import;
pub mod keys;
mod knobs;
pub mod limits;
mod mask;
mod names;
mod order;
mod polynomial;
mod section;
pub mod spelling;
mod syntax;
pub mod tree;
mod value;

pub use check::{InputFile, Spec, VERSION};
use decode::decode;
