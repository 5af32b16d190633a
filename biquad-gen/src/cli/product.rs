//! What `--emit` can ask for. A new kind needs a variant, and an arm in each method here.

use std::path::Path;

use clap::ValueEnum;

use crate::built::Built;
use crate::diagnostic::Diagnostic;
use crate::emit::{self, Origin};
use crate::export::{self, Language, Layout};
use crate::report::{self, FilterReport};
use crate::spec::Filter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Product {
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

/// What products are made from.
#[derive(Clone, Copy)]
pub struct Material<'a> {
    pub filters: &'a [Filter],
    /// Empty unless a product needs kernels.
    pub built: &'a [Built],
    /// Empty unless a product is a report.
    pub reports: &'a [FilterReport],
    pub origin: &'a Origin,
    /// Present whenever a table is asked for.
    pub layout: Option<&'a Layout>,
    pub language: Language,
}

impl Material<'_> {
    fn layout(&self) -> &Layout {
        self.layout
            .expect("--emit table is refused without --layout")
    }
}

impl Product {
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

    /// Exports are for other arithmetic, so a filter that our kernels refuse does not stop them.
    pub fn needs_kernels(self) -> bool {
        matches!(self, Self::C | Self::Rust)
    }

    pub fn is_report(self) -> bool {
        matches!(self, Self::Report | Self::Json | Self::Html)
    }

    /// What follows the spec's stem in `--out-dir`.
    pub fn ending(self, material: Material) -> String {
        match self {
            Self::C => ".h".into(),
            Self::Rust => ".rs".into(),
            Self::Report => ".md".into(),
            Self::Json => ".json".into(),
            Self::Html => ".html".into(),
            Self::Cmsis => "_cmsis.h".into(),
            Self::Sos => ".csv".into(),
            Self::Table => {
                let layout = material.layout();
                format!("_{}.{}", layout.name, layout.extension(material.language))
            }
        }
    }

    /// Whether the format has no way to keep several filters apart.
    pub fn holds_one_filter(self, material: Material) -> bool {
        match self {
            Self::Sos => true,
            Self::Table => material.layout().extension(material.language) == "txt",
            _ => false,
        }
    }

    /// The text is of no use if an error was pushed.
    pub fn text(self, material: Material, diagnostics: &mut Vec<Diagnostic>) -> String {
        let Material {
            filters,
            built,
            reports,
            origin,
            language,
            ..
        } = material;
        match self {
            Self::C => emit::c(built, origin),
            Self::Rust => emit::rust(built, origin),
            Self::Report => report::markdown(reports, origin),
            Self::Json => report::json(reports),
            Self::Html => report::html(reports, origin),
            Self::Cmsis => export::cmsis(filters, origin, diagnostics),
            Self::Sos => export::sos(filters, diagnostics),
            Self::Table => export::table(filters, material.layout(), language, origin, diagnostics),
        }
    }
}
