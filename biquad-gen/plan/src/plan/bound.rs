//! Proofs about fixed-point filters: the range of every signal, and the largest output error.
//!
//! `docs/error-bound.md` has the argument.

use biquad_model::analysis::{
    Grid, Reach, Transfer, abs_sum, l1_of_difference, l1_of_path, l1_of_prefixes, largest,
    magnitude, pow2,
};
use biquad_model::design::{Biquad, Stage};
use biquad_model::filter::{Filter, Precision};

use super::quantized::{Size, transfers};
use super::{Plan, PresetPlan, Quantized, Run, plain};

/// An overestimate of this many LSB in one term is not worth summing further for.
const ENOUGH_LSB: f64 = 1e-3;

/// For each node after the input, a bound on the magnitude of its stored value. It holds for every
/// input, as long as no node saturates.
pub fn ranges(plan: &Plan, sections: &[Quantized], filter: &Filter) -> Vec<f64> {
    let built = transfers(sections);
    let reaches = Reach::all(&built);
    let lsb = |node: usize| pow2(-plan.nodes[node].exponent);
    // Where the output is taken from the full sum, the node's stored value can be one LSB further off.
    let added = |(k, (section, run)): (usize, (&Quantized, &Run))| match filter.precision {
        Precision::Auto => (section.most_added(&run.kernel.program) + lsb(k + 1), 0.0),
        Precision::Plain => plain::most_added(section, [lsb(k), lsb(k + 1)]),
    };
    let added: Vec<_> = (sections.iter().zip(plan.runs_by_section()).enumerate())
        .map(added)
        .collect();
    let at_node = |(j, (gain, reaches)): (usize, (f64, &Vec<Reach>))| {
        let arrives =
            |(reach, added): (&Reach, &(f64, f64))| added.0 * reach.onward + added.1 * reach.level;
        let noise: f64 = reaches.iter().zip(&added).map(arrives).sum();
        (gain * filter.inner_scale() + noise) / lsb(j + 1)
    };
    l1_of_prefixes(&built, &reaches)
        .into_iter()
        .zip(&reaches)
        .enumerate()
        .map(at_node)
        .collect()
}

/// The most, in LSB, by which the output can differ from the ideal filter's clamped output, from
/// rest, as long as no signal before the output saturates.
pub fn error_bound(preset: &PresetPlan, filter: &Filter) -> f64 {
    let full_scale = filter.inner_scale();
    let built = transfers(&preset.sections);
    let mut bound = full_scale * coefficient_bound(preset, ENOUGH_LSB / full_scale);
    bound += preset.figures.output_rounding;
    for (k, section) in preset.sections.iter().enumerate() {
        let after = &built[k + 1..];
        let onward: f64 = after.iter().map(|section| section.at_end(1.0)).product();
        let mut offset = 0.0;
        for rounding in &section.roundings {
            if let Size::Absolute { spread, bias } = rounding.size {
                bound +=
                    spread * l1_of_path(&rounding.path, after, ENOUGH_LSB / spread, built.len());
                offset += bias * rounding.path.dc_gain() * onward;
            }
        }
        bound += offset.abs();
    }
    // Rounds outward, past the rounding of these few sums and to a figure fit to print.
    (bound / filter.step() * (1.0 + 1e-9) * 100.0).ceil() / 100.0
}

/// The most by which the errors of the coefficients change the output, for an input within ±1.
pub(super) fn coefficient_bound(preset: &PresetPlan, enough: f64) -> f64 {
    let ideal: Vec<Biquad> = preset.ideal.iter().map(|stage| stage.biquad).collect();
    let error = |(section, stage): (&Quantized, &Stage)| Biquad {
        b: std::array::from_fn(|i| section.error.b[i] - stage.lost[i]),
        ..section.error
    };
    let errors: Vec<Biquad> = (preset.sections.iter().zip(&preset.ideal))
        .map(error)
        .collect();
    l1_of_difference(&ideal, &errors, &transfers(&preset.sections), enough)
        + design_allowance(&ideal)
}

/// The most that rounding each ideal coefficient to f64 moves the response at any frequency.
///
/// The proof does not need it, since it takes the f64 design as the ideal. It leaves room for the
/// user who checks the bound against another tool's design, whose last bits differ.
fn design_allowance(ideal: &[Biquad]) -> f64 {
    let sections: Vec<Transfer> = ideal.iter().map(|&biquad| biquad.into()).collect();
    let grid = Grid::for_cascade(&sections);
    let at = |point| {
        // The gain of the sections so far, and the most by which it can have moved.
        let (mut gain, mut moved) = (1.0, 0.0);
        for (section, biquad) in sections.iter().zip(ideal) {
            let own = magnitude(section.at(point));
            let change =
                (abs_sum(&biquad.b) + own * abs_sum(&biquad.a[1..])) / section.a.magnitude(point);
            (gain, moved) = (gain * own, moved * own + gain * change);
        }
        moved
    };
    largest(grid.points.iter().map(at)) * f64::EPSILON / 2.0
}
