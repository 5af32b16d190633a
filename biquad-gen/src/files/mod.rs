//! All access to the file system.

#[cfg(feature = "cli")]
mod draft;
mod input;
mod output;
mod split;

#[cfg(feature = "cli")]
pub use draft::Draft;
pub use input::Inputs;
pub use output::{Output, write_all};
pub use split::split;
