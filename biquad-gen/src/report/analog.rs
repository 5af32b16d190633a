//! The filter as built beside the analog curve that its spec describes.

use std::f64::consts::TAU;

use biquad_model::analog::top_hz;
use biquad_model::analysis::{Complex, Transfer, decibels, largest, magnitude};
use biquad_model::filter::{Preset, Shape};

use super::model::{AnalogPoint, Comparison, Pair};
use super::response::at;

const STEPS: u32 = 1200;
/// Gaps do not count where the curve is under this share of its peak, as it is in a null.
const FLOOR: f64 = 1e-5;

impl AnalogPoint {
    pub fn gap_db(&self) -> f64 {
        decibels(magnitude(self.built / self.analog))
    }

    /// Within half a turn.
    pub fn gap_deg(&self) -> f64 {
        let ratio = self.built / self.analog;
        libm::atan2(ratio.im, ratio.re).to_degrees()
    }
}

/// The analog curve is the ideal filter with each analog section's biquads replaced by its curve.
pub fn compare(preset: &Preset, transfers: &Pair<Vec<Transfer>>) -> Option<Comparison> {
    let (mut curves, mut replaced) = (Vec::new(), Vec::new());
    for section in &preset.sections {
        if let Shape::Analog(analog) = &section.shape {
            curves.push(&analog.curve);
            replaced.extend(analog.biquads.iter().copied().map(Transfer::from));
        }
    }
    if curves.is_empty() {
        return None;
    }
    let band_hz @ [low, high] = [(preset.fs / 800.0).min(10.0), top_hz(preset.fs)];
    let point = |step: u32| {
        let hz = low * libm::pow(high / low, f64::from(step) / f64::from(STEPS));
        let w = TAU * hz / preset.fs;
        let curve: Complex = curves.iter().map(|curve| curve.at(hz)).product();
        let analog = curve * (at(&transfers.ideal, w) / at(&replaced, w));
        AnalogPoint {
            hz,
            analog,
            built: at(&transfers.built, w),
        }
    };
    let mut points: Vec<AnalogPoint> = (0..=STEPS).map(point).collect();
    points.retain(|point| point.gap_db().is_finite());
    let peak = largest(points.iter().map(|point| magnitude(point.analog)));
    points.retain(|point| magnitude(point.analog) >= FLOOR * peak);
    let worst = |gap: fn(&AnalogPoint) -> f64| {
        let gaps = points.iter().map(|point| (gap(point), point.hz));
        gaps.max_by(|p, q| p.0.abs().total_cmp(&q.0.abs()))
    };
    let (magnitude_gap_db, magnitude_gap_hz) = worst(AnalogPoint::gap_db)?;
    let (phase_gap_deg, phase_gap_hz) = worst(AnalogPoint::gap_deg)?;
    Some(Comparison {
        band_hz,
        magnitude_gap_db,
        magnitude_gap_hz,
        phase_gap_deg,
        phase_gap_hz,
        points,
    })
}
