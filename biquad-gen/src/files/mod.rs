//! Reads specs and writes files, for the command and for `Builder`. Start with `output`, which replaces
//! a set of files together or not at all. This module knows nothing of what the files hold.

#[cfg(feature = "cli")]
mod draft;
mod output;
mod split;

use std::path::Path;

use biquad_spec::Spec;
pub use biquad_spec::disk::Inputs;
#[cfg(feature = "cli")]
pub use draft::Draft;
pub use output::{Output, write_all};
pub use split::source_beside;

use crate::error::Error;

/// Reads and checks the spec at `path`, and adds it and its imports to `inputs`.
pub fn load(path: &Path, inputs: &mut Inputs) -> Result<Spec, Error> {
    (inputs.load(path)).map_err(|why| Error::file("read", path, why))
}
