//! The frozen rules of `precision = "plain"`, which keeps its bits from release to release.
//!
//! Each rule here decides a coefficient or a rounding. The rest of the planner may have a better one by
//! now, but these must stay as they are. The kernel itself is the first rung of `structure::direct`,
//! and `tests/release` holds its bits. Elsewhere, the code asks for `plain` only to call these rules,
//! to leave out other kernels, or to give advice.

pub(super) mod table;

use biquad_model::analysis::{Poly, Transfer, peak_exponents, rough_l1};
use biquad_model::design::Biquad;
use biquad_model::filter::{Format, Knob};

use super::Quantized;
use super::problem::Problem;
use super::quantized::{PRIMING_ERROR, Rounding, Size};
use super::scaling::sample_node;
use crate::structure::Node;

/// The nodes of a q15 cascade. Sixteen bits cannot spare room for the worst input, so they are scaled
/// for steady sines.
pub(super) fn q15_nodes(problem: &Problem) -> Vec<Node> {
    let cases = problem.parts[0].cases.iter();
    let all: Vec<Vec<i32>> = cases.map(|case| peak_exponents(&case.transfers)).collect();
    let node = |at: usize| Node {
        exponent: all.iter().map(|exponents| exponents[at]).min().unwrap_or(0),
        ..sample_node(Format::Q15)
    };
    (0..=problem.sections()).map(node).collect()
}

/// A loose bound on what a section's rounding adds, at its output and as an input to its recursion. It
/// decides the scale of the nodes of a q31 cascade.
pub(super) fn most_added(section: &Quantized, [input_lsb, output_lsb]: [f64; 2]) -> (f64, f64) {
    let Transfer { b, a } = section.transfer;
    let size = |rounding: &Rounding| match rounding.size {
        Size::Absolute { spread, bias } => (spread + bias.abs()) * rounding.path.tap(0).high.abs(),
        Size::Relative(_) => 0.0,
    };
    let size: f64 = section.roundings.iter().map(size).sum();
    (
        size * rough_l1(&[Transfer { b: Poly::ONE, a }]) + output_lsb,
        PRIMING_ERROR * (a.dc.abs() * output_lsb + b.dc.abs() * input_lsb),
    )
}

/// The values of `f0` at which a section with a table is sampled. They decide the formats of its
/// coefficients.
pub(super) fn table_samples(knob: &Knob) -> Vec<f64> {
    const INTERVALS: usize = 8;
    let [low, high] = knob.range.ends;
    let steps = (0..=INTERVALS).map(|step| knob.at(step as f64 / INTERVALS as f64));
    let quarters = [0.25, 0.5, 0.75].map(|share| low + (high - low) * share);
    steps.chain(quarters).collect()
}

/// A float section's gain at DC. Its roundings decide the last bit of what `prime` stores.
pub fn dc_gain(section: &Quantized) -> f64 {
    let [b0, b1, b2, a1, a2] = section.coefficients[..] else {
        unreachable!("a plain section has five coefficients")
    };
    let biquad = Biquad {
        b: [b0, b1, b2],
        a: [1.0, a1, a2],
    };
    Transfer::from(biquad).at_end(1.0)
}
