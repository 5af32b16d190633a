//! Generates IIR filters for microcontrollers, as C and Rust that give the same bits.
//!
//! This library is for build scripts: see [`Builder`]. Depend on it with
//! `default-features = false`, which leaves out the `biquad-gen` command and its dependencies.

// `internal` makes much of the crate reachable without making it public.
#![allow(missing_docs)]

mod analog;
mod analysis;
mod biquad;
#[warn(missing_docs)]
mod builder;
mod built;
#[cfg(feature = "cli")]
mod cli;
mod compile;
mod design;
mod diagnostic;
mod emit;
#[warn(missing_docs)]
mod error;
#[cfg(feature = "cli")]
mod export;
mod files;
mod kernel;
mod plan;
mod program;
#[cfg(feature = "cli")]
mod report;
mod spec;
mod structure;

pub use builder::Builder;
pub use error::Error;

/// For the command and `biquad-macros` only. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::built::Built;
    #[cfg(feature = "cli")]
    pub use crate::cli::main;
    pub use crate::design::{Stage, design};
    pub use crate::diagnostic::{Diagnostic, Source, Span, Spanned, draw, printable};
    pub use crate::emit::{c, c_split, rust};
    pub use crate::files::Inputs;
    pub use crate::kernel::Machine;
    #[cfg(feature = "cli")]
    pub use crate::plan::float_error_bound;
    pub use crate::plan::{Run, error_bound};
    pub use crate::program::Linear;
    pub use crate::spec::limits::NESTING;
    pub use crate::spec::tree::{Table, Value};
    pub use crate::spec::{Band, Classic, Control, File, Filter, Knob, Shape, Spec};
}
