//! The one error of the public interface.

use std::fmt;
use std::path::Path;

use biquad_core::Outcome;
use biquad_model::diagnostic::printable;

/// Why nothing was generated: all the faults of a spec, or a file that could not be read or
/// written.
///
/// `Debug` gives the same readable text as `Display`, so `?` in a build script's `main` and
/// `unwrap` both show it.
pub struct Error {
    text: String,
}

impl Error {
    pub(crate) fn new(message: &str) -> Self {
        Self::drawn(format!("error: {}", printable(message)))
    }

    pub(crate) fn file(verb: &str, path: &Path, why: impl fmt::Display) -> Self {
        Self::new(&format!("cannot {verb} {}: {why}", path.display()))
    }

    /// Fails with all the diagnostics if one is an error.
    pub(crate) fn check(outcome: Outcome) -> Result<Outcome, Self> {
        match outcome.has_errors() {
            true => Err(Self::drawn(outcome.to_string())),
            false => Ok(outcome),
        }
    }

    pub(crate) fn drawn(text: String) -> Self {
        Self { text }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Rust prints this after "Error: ", which would push the first line out of its column.
        write!(f, "\n{}", self.text)
    }
}

impl std::error::Error for Error {}
