//! The table of filters that ends the main job.

use biquad_emit::comment::{db, upward};
use biquad_kernel::built::Built;
use biquad_kernel::kernel::{CoreCost, Cost};
use biquad_plan::plan::Figures;

const WIDTH: usize = 100;
const GAP: &str = "  ";
const NAME: &str = "Filter";
/// Of the columns after the name, on two lines.
const HEADINGS: [[&str; 2]; 9] = [
    ["", "Format"],
    ["", "Sections"],
    ["Response error", "dB (limit)"],
    ["Noise at most", "dBFS (limit)"],
    ["Proven", "LSB"],
    ["Cycles", "on its core"],
    ["Cycles", "M0+"],
    ["Cycles", "M4F"],
    ["State", "bytes"],
];

/// A figure that does not apply is `None`.
type SummaryRow = [Option<String>; HEADINGS.len()];

/// A column that no filter needs is left out. A name with no room gets a line of its own.
pub fn table(filters: &[Built]) -> String {
    let rows: Vec<SummaryRow> = filters.iter().map(row).collect();
    let widths: [Option<usize>; HEADINGS.len()] = std::array::from_fn(|at| {
        let cells = rows.iter().filter_map(|row| row[at].as_ref());
        let [upper, lower] = HEADINGS[at].map(str::len);
        Some(cells.map(String::len).max()?.max(upper).max(lower))
    });
    let taken: usize = widths.iter().flatten().map(|width| GAP.len() + width).sum();
    let names = filters.iter().map(|filter| &*filter.spec.name.written);
    let lengths = names.clone().map(str::len);
    let fitting = lengths.filter(|length| length + taken <= WIDTH);
    let room = fitting.fold(NAME.len(), usize::max);

    let line = |name: &str, cells: [&str; HEADINGS.len()]| {
        let mut line = match name.len() <= room {
            true => format!("{name:room$}"),
            false => format!("{name}\n{:room$}", ""),
        };
        for (cell, width) in cells.into_iter().zip(widths) {
            line.extend(width.map(|width| format!("{GAP}{cell:>width$}")));
        }
        line + "\n"
    };
    let mut text = line("", HEADINGS.map(|[upper, _]| upper));
    text += &line(NAME, HEADINGS.map(|[_, lower]| lower));
    for (name, row) in names.zip(&rows) {
        let cells = row.each_ref().map(|cell| cell.as_deref().unwrap_or("-"));
        text += &line(name, cells);
    }
    let cores = match filters
        .iter()
        .all(|built| built.spec.target.core().is_none())
    {
        true => " on Cortex-M0+ and M4F",
        false => "",
    };
    format!(
        "{text}Cycles are modelled, for a sample of one channel{cores}, in blocks of {}.",
        Cost::BLOCK
    )
}

/// Each error is the worst over the presets and the knobs' ranges.
fn row(built: &Built) -> SummaryRow {
    let Built {
        spec, plan, kernel, ..
    } = built;
    let noise = built.figures().map(Figures::noise).fold(0.0, f64::max);
    let beside = |error: f64, limit: f64| format!("{:.1} ({:.1})", upward(db(error)), db(limit));
    let full_scale = spec.inner_scale();
    let beside_noise = |limit: f64| beside(noise / full_scale, limit / full_scale);
    let bounds = plan.presets.iter().filter_map(|preset| preset.error_bound);
    let Cost { core, m0plus, m4f } = kernel.cycles();
    let named = spec.target.core().zip(core);
    let unless_named = |cost: CoreCost| named.is_none().then(|| cost.block.to_string());
    [
        Some(spec.format.name().to_owned()),
        Some(kernel.sections().to_string()),
        Some(beside(built.worst().response_error(), plan.limits.response)),
        plan.limits.noise.map(beside_noise),
        bounds.reduce(f64::max).map(bound),
        named.map(|(core, cost)| format!("{} {}", cost.block, core.short_title)),
        unless_named(m0plus),
        unless_named(m4f),
        Some(kernel.state_bytes().to_string()),
    ]
}

/// At most ten digits: two samples cannot differ by more than 2^32.
fn bound(lsb: f64) -> String {
    match lsb < 1000.0 {
        true => lsb.to_string(),
        false => lsb.ceil().min(f64::from(u32::MAX)).to_string(),
    }
}
