//! The proven error of a float filter. `docs/error-bound.md` has the argument.

use biquad_model::analysis::{Path, Reach, l1_of_path, l1_of_prefixes};

use super::PresetPlan;
use super::bound::coefficient_bound;
use super::quantized::transfers;
use crate::program::{Linear, RoundingError};

/// How many times the bounds are raised by what the roundings add to each other, before giving up.
const ROUNDS: usize = 60;
/// Each round raises the bounds by this factor more, so that a sequence which converges is overtaken.
const OVERSHOOT: f64 = 1.001;

/// The most by which the output can differ from the ideal filter's, from rest, for any input within ±1.
/// It is infinite if the roundings feed each other too strongly for the proof.
pub fn float_error_bound(preset: &PresetPlan) -> f64 {
    let built = transfers(&preset.sections);
    let reaches = Reach::all(&built);
    let gains = l1_of_prefixes(&built, &reaches);
    let mut bound = coefficient_bound(
        preset,
        1e-3 * preset.figures.float_error * preset.figures.peak,
    );
    // What each section's roundings add to its own output.
    let mut added: Vec<f64> = Vec::new();
    for (k, section) in preset.sections.iter().enumerate() {
        let input = k.checked_sub(1).map_or(1.0, |last| {
            let arriving = reaches[last].iter().zip(&added);
            gains[last]
                + arriving
                    .map(|(reach, added)| reach.onward * added)
                    .sum::<f64>()
        });
        let linear = &section.linear;
        let Some(sizes) = sizes(linear, input) else {
            return f64::INFINITY;
        };
        let responses = linear.responses(&linear.output);
        // Roundings that reach the output by the same path need only one l1 norm.
        let mut paths: Vec<(Path, f64)> = Vec::new();
        for (index, size) in sizes.into_iter().enumerate() {
            let path = responses.to_rounding(index).undelayed();
            let shared = paths
                .iter_mut()
                .find_map(|(known, sum)| Some((path.ratio(known)?, sum)));
            match shared {
                _ if path.is_zero() => {}
                Some((ratio, sum)) => *sum += ratio.abs() * size,
                None => paths.push((path, size)),
            }
        }
        added.push(
            paths
                .iter()
                .map(|(path, size)| size * path.l1_bound())
                .sum(),
        );
        for (path, size) in paths {
            bound += size * l1_of_path(&path, &built[k + 1..], 0.0, built.len());
        }
    }
    bound * (1.0 + 1e-9)
}

/// A bound on each rounding's error, for a section whose input is within ±`input`.
///
/// Each error is a share of a value that is made up of the input and of earlier errors. If bounds on
/// the earlier errors cause no error above its own bound, they hold for ever, by induction over the
/// samples.
fn sizes(linear: &Linear, input: f64) -> Option<Vec<f64>> {
    let count = linear.roundings.len();
    let causes = |rounding: &RoundingError| {
        let RoundingError::Relative { unit, of } = rounding else {
            unreachable!("a float kernel has no shifts")
        };
        let responses = linear.responses(of);
        let others = (0..count).map(|other| unit * responses.to_rounding(other).l1_bound());
        (
            unit * input * responses.to_input().l1_bound(),
            others.collect(),
        )
    };
    let causes: Vec<(f64, Vec<f64>)> = linear.roundings.iter().map(causes).collect();
    let mut sizes = vec![0.0; count];
    for _ in 0..ROUNDS {
        let caused = |(own, others): &(f64, Vec<f64>)| {
            own + others
                .iter()
                .zip(&sizes)
                .map(|(gain, size)| gain * size)
                .sum::<f64>()
        };
        let caused: Vec<f64> = causes.iter().map(caused).collect();
        if caused
            .iter()
            .zip(&sizes)
            .all(|(caused, size)| caused <= size)
        {
            return Some(sizes);
        }
        sizes = caused.iter().map(|size| size * OVERSHOOT).collect();
    }
    None
}
