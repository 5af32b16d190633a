//! Generates IIR filters for microcontrollers, as C and Rust that give the same bits.
//!
//! A [`Generator`] takes the text of a spec, and gives the files of each [`product`] and the
//! diagnostics. It uses no file system and no terminal, so it also runs as WebAssembly.
//!
//! ```
//! use biquad_gen::{Generator, product};
//!
//! let spec = "[filter.hum]\nfs = 1000\ntype = 'notch'\nf0 = 50\nq = 30";
//! let generator = Generator::new("filters.toml", spec);
//! let outcome = generator.generate(&[product::c(), product::rust()]);
//! assert!(!outcome.has_errors(), "{outcome}");
//! assert_eq!(outcome.files[0].name, "filters.h");
//!
//! let generator = Generator::new("filters.toml", spec.replace("50", "500"));
//! let outcome = generator.generate(&[product::c()]);
//! let error = outcome.diagnostics().next().unwrap();
//! assert_eq!((error.place().start.line, error.place().start.column), (4, 6));
//! ```
//!
//! In a build script, [`Builder`] also reads and writes the files.
//!
//! # Features
//!
//! With `default-features = false` there are only C and Rust. The feature `reports` adds the reports,
//! the tables for other tools and the schema. The default, `cli`, adds those and the command.

mod builder;
mod c;
#[cfg(feature = "cli")]
mod cli;
mod error;
#[cfg(feature = "reports")]
mod export;
mod files;
#[cfg(feature = "reports")]
mod noise;
pub mod product;
#[cfg(feature = "reports")]
mod report;
#[cfg(feature = "reports")]
mod schema;

pub use biquad_core::{Diagnostic, File, Generator, Outcome, Position, Product};
pub use builder::Builder;
pub use error::Error;
#[cfg(feature = "reports")]
pub use schema::schema;

/// For this project's binaries, playground and tests. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::c::{c, c_split};
    #[cfg(feature = "cli")]
    pub use crate::cli::main;
    #[cfg(feature = "reports")]
    pub use crate::report::preview::{Curves, Summary};
}
