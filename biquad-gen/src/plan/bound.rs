//! Proofs about fixed-point filters: the range of every signal, and the largest output error.
//!
//! `docs/error-bound.md` has the argument.

use super::{Member, Node, Quantized, Size};
use crate::analysis::{
    Grid, Poly, Reach, Transfer, abs_sum, l1, l1_of_difference, l1_of_prefixes, largest, magnitude,
    pow2, rough_l1,
};
use crate::design::{Biquad, Stage};
use crate::spec::Format;

/// An overestimate of this many LSB in one term is not worth summing further for.
const ENOUGH_LSB: f64 = 1e-3;
/// `prime` sets each node to within this many of its own last bits of the steady state.
const PRIMING_ERROR: f64 = 3.0;

fn transfers(sections: &[Quantized]) -> Vec<Transfer> {
    sections.iter().map(|section| section.transfer).collect()
}

/// A bound on the magnitude of the words at each node after the input, for every input, if none
/// of them saturates.
pub fn ranges(sections: &[Quantized], nodes: &[Node], format: Format) -> Vec<f64> {
    let built = transfers(sections);
    let reaches = Reach::all(&built);
    let lsb = |node: usize| pow2(-nodes[node].exponent);
    // Each section's roundings as they appear at its own output, and the offset that priming leaves
    // as an input to its recursion.
    let noise = |(k, section): (usize, &Quantized)| {
        let Transfer { b, a } = section.transfer;
        let primed = PRIMING_ERROR * (a.dc.abs() * lsb(k + 1) + b.dc.abs() * lsb(k));
        // Where the output is taken from the sum, the state alone lacks its remainder.
        let rounded = roundings(section).map(|(spread, bias, zeros)| {
            (spread + bias.abs()) * rough_l1(&[Transfer { b: zeros, a }])
        });
        (rounded.sum::<f64>() + lsb(k + 1), primed)
    };
    let noises: Vec<(f64, f64)> = sections.iter().enumerate().map(noise).collect();
    let at_node = |(j, (gain, reaches)): (usize, (f64, &Vec<Reach>))| {
        let arrives =
            |(reach, noise): (&Reach, &(f64, f64))| noise.0 * reach.onward + noise.1 * reach.level;
        let noise: f64 = reaches.iter().zip(&noises).map(arrives).sum();
        (gain * format.full_scale() + noise) / lsb(j + 1)
    };
    l1_of_prefixes(&built, &reaches)
        .into_iter()
        .zip(&reaches)
        .enumerate()
        .map(at_node)
        .collect()
}

/// Each rounding's spread, bias and the numerator of its path.
fn roundings(section: &Quantized) -> impl Iterator<Item = (f64, f64, Poly)> {
    section
        .roundings
        .iter()
        .filter_map(|rounding| match rounding.size {
            Size::Absolute { spread, bias } => Some((spread, bias, rounding.path.zeros[0])),
            Size::Relative(_) => None,
        })
}

/// The most, in LSB, by which the output can differ from the ideal filter's clamped output, from
/// rest, as long as no signal before the output saturates.
pub fn error_bound(member: &Member, format: Format) -> f64 {
    let full_scale = format.full_scale();
    let built = transfers(&member.sections);
    let ideal: Vec<Biquad> = member.ideal.iter().map(|stage| stage.biquad).collect();
    let error = |(section, stage): (&Quantized, &Stage)| Biquad {
        b: std::array::from_fn(|i| section.error.b[i] - stage.lost[i]),
        ..section.error
    };
    let errors: Vec<Biquad> = member
        .sections
        .iter()
        .zip(&member.ideal)
        .map(error)
        .collect();
    let mut bound = full_scale * l1_of_difference(&ideal, &errors, &built, ENOUGH_LSB / full_scale);
    bound += member.figures.output_rounding + full_scale * design_allowance(&ideal);
    for (k, section) in member.sections.iter().enumerate() {
        for (spread, bias, zeros) in roundings(section) {
            let mut path = built[k..].to_vec();
            path[0].b = zeros;
            let dc_gain: f64 = path.iter().map(|section| section.at_end(1.0)).product();
            bound += spread * l1(&path, ENOUGH_LSB / spread, built.len()) + (bias * dc_gain).abs();
        }
    }
    // Rounds outward, past the rounding of these few sums and to a figure fit to print.
    (bound * (1.0 + 1e-9) * 100.0).ceil() / 100.0
}

/// The most that rounding each ideal coefficient to f64 moves the response at any frequency.
///
/// The proof does not need it, since it takes the f64 design as the ideal. It leaves room for the
/// user who checks the bound against another tool's design, whose last bits differ.
fn design_allowance(ideal: &[Biquad]) -> f64 {
    let sections: Vec<Transfer> = ideal.iter().map(|&biquad| biquad.into()).collect();
    let grid = Grid::for_cascade(&sections);
    let at = |point| {
        // The gain so far, and how much it can have moved.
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
