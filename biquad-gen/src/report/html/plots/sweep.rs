//! Frequencies at which to draw a response, so that no notch falls between two of them.

use std::f64::consts::{PI, TAU};

use biquad_model::analysis::{Grid, Transfer};

use super::roots::roots;
use crate::report::html::axis::Axis;
use crate::report::html::chart::ChartPoint;
use crate::report::model::PresetReport;

const EVEN_POINTS: u32 = 350;

pub struct Sweep {
    pub axis: Axis,
    hertz: Vec<f64>,
    fs: f64,
}

impl Sweep {
    /// From a decade or more under the slowest pole up to fs/2.
    pub fn whole(preset: &PresetReport) -> Self {
        Self::over(&preset.transfers.ideal, &preset.transfers.built, preset.fs)
    }

    /// The same for any sections. Only `ideal` sets the range.
    pub fn over(ideal: &[Transfer], built: &[Transfer], fs: f64) -> Self {
        Self::above(Self::start(ideal, fs), ideal, built, fs)
    }

    /// The frequency at which a sweep of these sections should start.
    pub fn start(ideal: &[Transfer], fs: f64) -> f64 {
        let poles = ideal.iter().flat_map(|section| section.a.poles());
        let corner = poles.map(|(distance, angle)| libm::hypot(distance, angle));
        let lowest = corner.fold(PI / 10.0, f64::min) / TAU * fs;
        libm::pow(10.0, libm::log10(lowest / 8.0).floor())
    }

    /// From `low` up to fs/2.
    pub fn above(low: f64, ideal: &[Transfer], built: &[Transfer], fs: f64) -> Self {
        let high = fs / 2.0;
        let even = |share: f64| low * libm::pow(high / low, share);
        Self::new(
            [ideal, built],
            fs,
            Axis::logarithmic("Hz", [low, high]),
            even,
        )
    }

    pub fn between(preset: &PresetReport, [low, high]: [f64; 2]) -> Self {
        let sections = [&preset.transfers.ideal[..], &preset.transfers.built];
        Self::new(
            sections,
            preset.fs,
            Axis::linear("Hz", [low, high]),
            |share| low + (high - low) * share,
        )
    }

    fn new(sections: [&[Transfer]; 2], fs: f64, axis: Axis, even: impl Fn(f64) -> f64) -> Self {
        let all = || sections.into_iter().flatten();
        let grid = Grid::new(all().map(|section| section.a));
        let mut special: Vec<f64> = grid.points.iter().map(|point| point.w).collect();
        for (re, im) in all().flat_map(|section| roots(section.b)) {
            if im > 0.0 {
                let angle = libm::atan2(im, re);
                let offsets = (4..40).map(|k| libm::scalbn(1.0, -k)).step_by(2);
                special.extend(offsets.flat_map(|d| [angle * (1.0 - d), angle * (1.0 + d)]));
            }
        }
        let evenly = (0..=EVEN_POINTS).map(|k| even(f64::from(k) / f64::from(EVEN_POINTS)));
        let mut hertz: Vec<f64> = special.iter().map(|w| w / TAU * fs).collect();
        hertz.retain(|hz| (axis.low..axis.high).contains(hz));
        hertz.extend(evenly);
        hertz.sort_by(f64::total_cmp);
        hertz.dedup_by(|p, q| (*p - *q).abs() <= 1e-13 * *q);
        Self { axis, hertz, fs }
    }

    /// `value` takes radians a sample.
    pub fn trace(&self, value: impl Fn(f64) -> f64) -> Vec<ChartPoint> {
        let point = |&hz: &f64| (hz, value((TAU * hz / self.fs).min(PI)));
        self.hertz.iter().map(point).collect()
    }
}
