//! Measures the error of a filter with a tuning table: the rounding error that it has with any table,
//! and the error that one table's interpolation adds.

use biquad_model::analysis::{Complex, Point, Transfer, landmarks, magnitude, pow2};
use biquad_model::sort::Sort;

use super::{FittedCurves, Fitter, Result, Scale, Worst};
use crate::plan::Figures;
use crate::plan::assess::Spectra;
use crate::plan::problem::Case;

/// The positions within a segment at which a parabola through its ends and its middle errs most.
const PEAKS: [f64; 2] = [0.211, 0.789];
/// Covers the settings between those that are checked.
pub const BETWEEN: f64 = 1.15;
/// How many of the places that look worst are measured in full.
const FINALISTS: usize = 3;

impl Fitter<'_> {
    /// The worst figures over all settings, if the parameters were interpolated without error.
    pub(super) fn floor(&self, sampled: &[Figures]) -> Result<Worst> {
        let error = |case: &Case| {
            let f0 = case.setting.values[0];
            let slipped = Transfer::of_stages(&self.stages(self.scale.slipped(f0))?);
            let of = |(at, point): (usize, &Vec<f64>)| {
                case.spectra.tolerance_of(at, &self.uncertain(at, point))
            };
            let rounding: f64 = self.targets(f0)?.iter().enumerate().map(of).sum();
            Ok(case.spectra.error_of(&slipped) + rounding)
        };
        let cases = &self.problem.parts[0].cases;
        let errors = cases.iter().map(error).collect::<Result<Vec<f64>>>()?;
        Ok(Worst::of(cases, sampled, &errors, BETWEEN))
    }

    /// The ideal and the built sections at a position in the table.
    fn compared(&self, curves: &FittedCurves, position: f64) -> Result<[Vec<Transfer>; 2]> {
        let stages = self.stages(curves.scale.value(position))?;
        let built = |(at, point): (usize, &Vec<f64>)| {
            (self.plan.tunable(at)).transfer(point, &self.row(&stages[at], at))
        };
        let points = curves.interpolated(position);
        Ok([
            Transfer::of_stages(&stages),
            points.iter().enumerate().map(built).collect(),
        ])
    }

    /// The positions at which interpolation errs most, those near the top of the range first.
    fn positions(&self, scale: &Scale) -> Vec<f64> {
        // Within an octave the error changes smoothly, so a long table is checked at a few places
        // in each, and in full near its ends.
        let (count, per_octave) = (scale.segments, scale.per_octave());
        let is_checked = |&segment: &usize| {
            let within = segment % per_octave;
            segment < 2
                || segment + 8 >= count
                || within.is_multiple_of(per_octave.div_ceil(3))
                || within + 1 == per_octave
        };
        let segments = (0..count).rev().filter(is_checked);
        let mut positions: Vec<f64> = segments.flat_map(|s| PEAKS.map(|t| s as f64 + t)).collect();
        // Near DC and fs/2, the same error in a parameter matters more and more, so add positions that
        // crowd towards both ends.
        let [low, high] = scale.ends();
        let gaps = [low, self.problem.filter.presets[0].fs / 2.0 - high];
        for (end, inward, gap) in [(0.0, 1.0, gaps[0]), (count as f64, -1.0, gaps[1])] {
            let width = (scale.value(end + inward) - scale.value(end)).abs();
            let shares = (5..40).map(|half| pow2(-half / 2) * [1.0, 0.7][half as usize % 2]);
            let wanted = shares.take_while(|share| share * width > gap.min(width) / 8.0);
            positions.extend(wanted.chain([0.0]).map(|share| end + inward * share));
        }
        positions
    }

    /// The response error that interpolation adds, and the f0 at which it is worst. It stops as soon
    /// as the error is above `enough`.
    pub(super) fn interpolation_error(
        &self,
        curves: &FittedCurves,
        enough: f64,
    ) -> Result<(f64, f64)> {
        let (scale, mut found) = (&curves.scale, Vec::new());
        for position in self.positions(scale) {
            let [ideal, built] = self.compared(curves, position)?;
            let error = BETWEEN * rough_error(&ideal, &built);
            found.push((if error.is_nan() { f64::INFINITY } else { error }, position));
            if error > enough {
                return Ok((error, scale.value(position)));
            }
        }
        found.order_by(|p, q| q.0.total_cmp(&p.0));
        let mut worst = found[0];
        for &(_, position) in found.iter().take(FINALISTS) {
            let [ideal, built] = self.compared(curves, position)?;
            let spectra = Spectra::new(&ideal, Some(&built));
            let error = BETWEEN * spectra.error_of(&built);
            if error > worst.0 {
                worst = (error, position);
            }
        }
        Ok((worst.0, scale.value(worst.1)))
    }
}

/// The response error, from a few frequencies around each pole.
fn rough_error(ideal: &[Transfer], built: &[Transfer]) -> f64 {
    let (mut error, mut peak) = (0.0, 0.0);
    for w in landmarks(ideal) {
        let point = Point::new(w);
        let [ideal, built] = [ideal, built].map(|sections| {
            let mut product = Complex::new(1.0, 0.0);
            for section in sections {
                product *= section.at(&point);
            }
            product
        });
        error = f64::max(error, magnitude(built - ideal));
        peak = f64::max(peak, magnitude(ideal));
    }
    error / peak
}
