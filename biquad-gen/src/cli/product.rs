//! What `--emit` can ask for.

use std::path::Path;

use clap::ValueEnum;

use crate::built::Built;
use crate::emit;
use crate::spec::Spec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Product {
    /// A C99 header
    C,
    /// Rust items, for `include!` or `mod`
    Rust,
}

impl Product {
    /// What `-o` asks for when there is no `--emit`.
    pub fn for_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "h" | "hpp" => Some(Self::C),
            "rs" => Some(Self::Rust),
            _ => None,
        }
    }

    /// What follows the spec's stem in `--out-dir`.
    pub fn ending(self) -> &'static str {
        match self {
            Self::C => ".h",
            Self::Rust => ".rs",
        }
    }

    pub fn text(self, spec: &Spec, built: &[Built]) -> String {
        let origin = spec.origin();
        match self {
            Self::C => emit::c(built, &origin),
            Self::Rust => emit::rust(built, &origin),
        }
    }
}
