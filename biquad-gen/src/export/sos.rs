//! The ideal sections as CSV, in scipy's layout.

use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::Filter;

use super::cascade::{cascades, warn_if_several};

/// Rows of b0, b1, b2, a0, a1, a2 with the gain included, and as many digits as it takes to read
/// the same f64 back. The importer knows the comment that starts each filter.
pub fn sos(filters: &[Filter], diagnostics: &mut Vec<Diagnostic>) -> String {
    let cascades = cascades(filters, diagnostics);
    let fix =
        "take each filter's rows by the range in its comment, or use --out-dir for a file each";
    warn_if_several(&cascades, fix, diagnostics);
    let mut lines = vec!["# b0,b1,b2,a0,a1,a2".to_owned()];
    let mut start = 0;
    for cascade in &cascades {
        cascade.warn_of_lost_knobs(diagnostics);
        let (name, fs) = (cascade.name(), cascade.fs());
        let end = start + cascade.stages.len();
        lines.push(format!(
            "# filter {name}: fs = {fs} Hz (rows {start}:{end})"
        ));
        for stage in &cascade.stages {
            let row = stage.biquad.b.iter().chain(&stage.biquad.a);
            let cells: Vec<_> = row.map(|value| format!("{value:?}")).collect();
            lines.push(cells.join(","));
        }
        start = end;
    }
    lines.join("\n") + "\n"
}
