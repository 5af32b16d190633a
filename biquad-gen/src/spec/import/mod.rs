//! Sections read from other tools' files.

use super::Section;
use crate::diagnostic::Diagnostic;

/// What the spec says about readings that a file leaves open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The key `import_signs`, for five-column tables.
    pub signs: Option<Signs>,
    /// The key `import_shelves`, for `LS` and `HS` lines with a Q.
    pub shelves: Option<Shelves>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signs {
    Cookbook,
    Negated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shelves {
    Corner,
    Midpoint,
}

#[derive(Clone, Debug, Default)]
pub struct Imported {
    /// Checked against `fs`, like sections written in a spec.
    pub sections: Vec<Section>,
    pub scale_db: f64,
}

/// Reads decoded `text`, whose spans are in `source`. Gives `None` if it pushed an error.
pub fn parse(
    _text: &str,
    _source: usize,
    _fs: f64,
    _options: Options,
    _diagnostics: &mut Vec<Diagnostic>,
) -> Option<Imported> {
    None
}
