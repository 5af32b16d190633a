//! Refuses a filter that would take too much memory to plan.
//!
//! For every setting, the planner holds each section's response at about sixty frequencies for every
//! section that it is judged with. So memory grows with the square of the number of sections.

use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Filter, Section};

use super::{Setting, settings};

/// The limit on a filter's size: its presets times the square of its biquads, plus what its knobs add.
const LIMIT: usize = 1 << 18;
/// The memory for a tuned section's kernels and formulas, as an equal number of further sections.
const TUNED: usize = 32;

pub fn check(filter: &Filter) -> Result<(), Vec<Diagnostic>> {
    let (mut size, values) = (0, filter.starting_values());
    let biquads = |section: &Section| section.shape.biquads();
    let lengths = filter
        .variants()
        .iter()
        .map(|one| one.sections.iter().map(biquads).sum());
    let longest: usize = lengths.max().unwrap_or(0);
    for (preset, variant) in filter.variants().iter().enumerate() {
        size += longest * longest;
        let start = Setting {
            preset,
            values: values.clone(),
        };
        for (at, section) in variant
            .sections
            .iter()
            .enumerate()
            .filter(|(_, one)| !one.tune.is_empty())
        {
            let samples = settings::samples(filter, &filter.knobs_of(at), &start).len();
            size += samples * biquads(section) * (biquads(section) + TUNED) / 2;
        }
    }
    if size <= LIMIT {
        return Ok(());
    }
    let message = format!(
        "`{}` is too large to plan: its size is {size}, and the limit is {}",
        filter.name.written, LIMIT
    );
    let fix = "use fewer presets or harmonics, or split it into shorter filters: the size grows \
               with the presets, and with the square of the second-order sections";
    Err(vec![Diagnostic::error(filter.span, message, fix)])
}
