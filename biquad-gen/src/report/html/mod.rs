//! The HTML report, one page that needs no network and no script.
//!
//! Start with `templates/report/page.html`. `plots` chooses the curves, and `chart` draws them as SVG.
//! This module uses only the report's model and tables.

pub mod axis;
pub mod chart;
pub mod plots;

use askama::Template;
use biquad_emit::Origin;

use super::model::FilterReport;
use super::tables;

/// Beyond this many presets, all but the first are folded away.
const MOST_OPEN: usize = 3;

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    origin: &'a Origin,
    reports: &'a [FilterReport],
}

pub fn html(reports: &[FilterReport], origin: &Origin) -> String {
    format!("{}\n", Page { origin, reports })
}
