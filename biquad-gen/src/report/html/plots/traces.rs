//! The curves of magnitude, phase and error, and the range in which each is best seen. The report and
//! the playground both draw them.

use biquad_model::analysis::{self, Transfer, decibels};

use super::sweep::Sweep;
use crate::report::html::axis::{Axis, extent};
use crate::report::html::chart::ChartPoint;
use crate::report::model::Pair;
use crate::report::response::{at, gain, is_null, phases};

/// How far under its peak the magnitude is shown, unless a stopband lies lower.
pub const DEPTH_DB: f64 = 100.0;

pub type CurveSet = Pair<Vec<ChartPoint>>;

pub fn heights(curves: &CurveSet) -> impl Iterator<Item = f64> {
    let points = curves.ideal.iter().chain(&curves.built);
    points.map(|point| point.1)
}

/// In decibels.
pub fn magnitude(transfers: &Pair<Vec<Transfer>>, sweep: &Sweep) -> CurveSet {
    transfers.map(|sections| sweep.trace(|w| decibels(gain(sections, w).max(1e-30))))
}

pub fn magnitude_axis(curves: &CurveSet) -> Axis {
    let [low, high] = extent(heights(curves), 1.0);
    let is_lobe = |three: &&[ChartPoint]| three[1].1 > three[0].1.max(three[2].1);
    let lobes = curves.ideal.windows(3).filter(is_lobe);
    let under_lobes = lobes.map(|three| three[1].1 - 30.0);
    let floor = under_lobes.fold(high - DEPTH_DB, f64::min);
    Axis::around("dB", [low.max(floor).max(high - 240.0), high])
}

/// In degrees, and NaN at a null.
pub fn phase(transfers: &Pair<Vec<Transfer>>, sweep: &Sweep) -> CurveSet {
    let trace = |pick: fn(Pair<f64>) -> f64| {
        sweep.trace(
            |w| match is_null(&transfers.ideal, w) || is_null(&transfers.built, w) {
                true => f64::NAN,
                false => pick(phases(transfers, w)).to_degrees(),
            },
        )
    };
    Pair {
        ideal: trace(|phases| phases.ideal),
        built: trace(|phases| phases.built),
    }
}

pub fn phase_axis(curves: &CurveSet) -> Axis {
    Axis::degrees(extent(heights(curves), 1.0))
}

/// The distance between the two responses, in decibels relative to the gain `peak`.
pub fn error(transfers: &Pair<Vec<Transfer>>, peak: f64, sweep: &Sweep) -> Vec<ChartPoint> {
    let gap = |w| analysis::magnitude(at(&transfers.built, w) - at(&transfers.ideal, w));
    sweep.trace(|w| decibels((gap(w) / peak).max(1e-17)))
}

/// It also shows the levels `limit` and `total`.
pub fn error_axis(curve: &[ChartPoint], limit: f64, total: f64) -> Axis {
    let [_, worst] = extent(curve.iter().map(|point| point.1), 0.0);
    let range = [worst.min(limit) - 70.0, total.max(limit) + 5.0];
    Axis::around("dB under the peak gain", range)
}
