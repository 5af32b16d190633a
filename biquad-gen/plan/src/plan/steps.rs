//! Fixed-point setters take whole thousandths. This warns where those miss an end of a knob's range,
//! or lie so far apart that a value between two of them is beyond the response limit.

use biquad_model::analysis::{Transfer, largest};
use biquad_model::design::design;
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Control, Filter};
use biquad_model::number::figure;

use super::Limits;
use super::advice::relaxation;
use super::assess::Spectra;
use super::limits::Miss;
use crate::program::Ty;

const STEP: f64 = 1e-3;
/// An end of a range that moves by less than this share, as 0.7071 does to 0.707, is still what the
/// user meant.
const SAME_END: f64 = 1e-3;

pub fn warnings(filter: &Filter) -> Vec<Diagnostic> {
    let is_stepped =
        |&at: &usize| filter.format.is_fixed() && filter.knobs[at].range.control != Control::Type;
    let knobs = (0..filter.knobs.len()).filter(is_stepped);
    let mut warnings: Vec<Diagnostic> = Vec::new();
    for knob in knobs {
        // The sections of a list have one range, and get one warning.
        let span = filter.knobs[knob].range.span;
        if filter.knobs[knob].leads() || warnings.iter().all(|known| known.span != span) {
            warnings.extend(warning(filter, knob));
        }
    }
    warnings
}

fn warning(filter: &Filter, index: usize) -> Option<Diagnostic> {
    let knob = &filter.knobs[index];
    let ends = knob.range.ends;
    let reached = ends.map(|end| Ty::I32.request(end) * STEP);
    let mut faults = Vec::new();
    if (0..2).any(|at| (reached[at] - ends[at]).abs() > SAME_END * ends[at].abs()) {
        let [low, high] = reached.map(figure);
        faults.push(format!("its range becomes {low} to {high}"));
    }
    let (error, limit) = (half_step_error(filter, index), Limits::of(filter).response);
    let mut fix = "write the ends as whole thousandths, or ".to_owned();
    if error > limit {
        let miss = Miss::response(error, limit);
        faults.push(format!("a value between two steps can have {miss}"));
        (_, fix) = relaxation(filter, miss);
    }
    if knob.range.control == Control::F0 {
        fix += "multiply `fs` and every frequency by 1000, so that a step is a microhertz, or ";
    }
    let message = format!(
        "in fixed point `set_{}` takes whole thousandths, so {}",
        knob.name,
        faults.join(", and ")
    );
    (!faults.is_empty())
        .then(|| Diagnostic::warning(knob.range.span, message, fix + "use a float format"))
}

/// The most that half a step changes the response of the knob's own section, as a share of its peak
/// gain. A section is most sensitive where each of its knobs is at an end.
fn half_step_error(filter: &Filter, index: usize) -> f64 {
    let section = filter.knobs[index].section;
    let mut own = filter.knobs_of(section);
    own.retain(|&knob| filter.knobs[knob].range.control != Control::Type);
    let alone = |preset: usize, values: &[f64]| {
        Some(Transfer::of_stages(
            &design(&filter.alone(preset, section, values)).ok()?,
        ))
    };
    let at_corner = |preset: usize, corner: usize| {
        let mut values = filter.starting_values();
        for (bit, &knob) in own.iter().enumerate() {
            values[knob] = filter.knobs[knob].range.ends[corner >> bit & 1];
        }
        let spectra = Spectra::new(&alone(preset, &values)?, None);
        let is_low = values[index] == filter.knobs[index].range.ends[0];
        values[index] += if is_low { STEP } else { -STEP } / 2.0;
        Some(spectra.error_of(&alone(preset, &values)?))
    };
    let corners = 0..1 << own.len();
    let of_preset = |preset| corners.clone().filter_map(move |at| at_corner(preset, at));
    largest((0..filter.variants().len()).flat_map(of_preset))
}
