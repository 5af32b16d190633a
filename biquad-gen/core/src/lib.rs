//! Text in, files and diagnostics out: [`Generator`], and the one [`Product`] that the macros need,
//! which is [`rust`]. `biquad-gen` adds the other products, so that a firmware build does not compile
//! them. Start with [`Generator`]. This crate uses all the stages, and nothing of the file system but
//! what reads a spec's imports.
//!
//! This crate is a part of `biquad-gen`, and any release may change what that does not export.

mod generator;
mod outcome;
mod product;

pub use generator::Generator;
pub use outcome::{Diagnostic, File, Outcome, Position};
pub use product::{Job, Product, rust};
