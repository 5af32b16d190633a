//! What `--emit` can ask for.

use std::path::Path;

use clap::ValueEnum;

use crate::product::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OutputKind {
    /// A C99 header
    C,
    /// Rust items, for `include!` or `mod`
    Rust,
    /// The error report, in Markdown
    Report,
    /// The error report, for programs
    Json,
    /// The error report with plots, as one page
    Html,
    /// Tables and instances for CMSIS-DSP
    Cmsis,
    /// The ideal design as CSV, in scipy's layout
    Sos,
    /// Coefficient arrays in the layout that --layout names
    Table,
}

impl OutputKind {
    /// What `-o` asks for when there is no `--emit`.
    pub fn for_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "h" | "hpp" => Some(Self::C),
            "rs" => Some(Self::Rust),
            "md" => Some(Self::Report),
            "html" => Some(Self::Html),
            "json" => Some(Self::Json),
            "csv" => Some(Self::Sos),
            _ => None,
        }
    }

    pub fn report(self) -> Option<Report> {
        match self {
            Self::Report => Some(Report::Markdown),
            Self::Json => Some(Report::Json),
            Self::Html => Some(Report::Html),
            _ => None,
        }
    }
}
