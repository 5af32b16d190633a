//! Spells built filters in C and Rust.

use crate::built::Built;

/// Where a generated file comes from, for its head.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The spec's file name, without its folder. The user's text: printers escape it.
    pub spec_name: String,
}

/// One self-contained header.
pub fn c(_filters: &[Built], _origin: &Origin) -> String {
    String::new()
}

/// Items only, with no inner attributes and no `use`, so that the text can be included anywhere.
pub fn rust(_filters: &[Built], _origin: &Origin) -> String {
    String::new()
}
