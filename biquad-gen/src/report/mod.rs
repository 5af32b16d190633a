//! The reports, which set what was built beside what was asked for.
//!
//! `gather` fills one [`model`], which is printed as JSON, Markdown or HTML. Start with the model. This
//! module reads built filters and CMSIS-DSP tables, and decides nothing about them.

mod analog;
pub mod exact;
mod families;
mod features;
mod gather;
mod html;
pub mod knobs;
mod loudest;
mod mask;
mod measure;
mod model;
pub mod number;
pub mod preview;
mod response;
mod subject;
mod tables;
mod verdict;

use askama::Template;
use serde::Serialize;

pub use gather::{of_cmsis, of_generated};
pub use html::html;
pub use model::FilterReport;

use biquad_emit::Origin;
use tables::Table;

/// Numbers that are not finite become null.
pub fn json(filters: &[FilterReport]) -> String {
    #[derive(Serialize)]
    struct Document<'a> {
        version: u32,
        filters: &'a [FilterReport],
    }
    let document = Document {
        version: 1,
        filters,
    };
    serde_json::to_string_pretty(&document).expect("the model has only string keys") + "\n"
}

#[derive(Template)]
#[template(path = "report/report.md", escape = "none")]
struct Markdown<'a> {
    origin: &'a Origin,
    filters: &'a [FilterReport],
}

pub fn markdown(filters: &[FilterReport], origin: &Origin) -> String {
    Markdown { origin, filters }
        .to_string()
        .trim_end()
        .to_owned()
        + "\n"
}

impl Table {
    /// Padded, so that it also reads well in a terminal.
    fn markdown(&self) -> String {
        let rows = || std::iter::once(&self.head).chain(&self.rows);
        let width = |column: usize| {
            rows()
                .map(|row| row[column].chars().count())
                .fold(3, usize::max)
        };
        let widths: Vec<usize> = (0..self.head.len()).map(width).collect();
        let line = |cell: &dyn Fn(usize, usize) -> String| {
            let cells: Vec<_> = widths
                .iter()
                .enumerate()
                .map(|(k, &w)| cell(k, w))
                .collect();
            format!("| {} |", cells.join(" | "))
        };
        let text = |row: &Vec<String>| {
            line(&|k, width| match self.is_numeric(k) {
                true => format!("{:>width$}", row[k]),
                false => format!("{:width$}", row[k]),
            })
        };
        let rule =
            line(&|k, width| "-".repeat(width - 1) + if self.is_numeric(k) { ":" } else { "-" });
        let mut lines: Vec<String> = rows().map(text).collect();
        lines.insert(1, rule);
        lines.join("\n")
    }
}
