//! The built filter beside its analog curve.

use biquad_model::analysis::{decibels, magnitude};

use crate::report::html::axis::{Axis, extent};
use crate::report::html::chart::Chart;
use crate::report::model::{AnalogPoint, Comparison};

pub fn charts(comparison: &Comparison) -> [Chart; 3] {
    let trace = |height: fn(&AnalogPoint) -> f64| -> Vec<(f64, f64)> {
        comparison
            .points
            .iter()
            .map(|point| (point.hz, height(point)))
            .collect()
    };
    let range = |curve: &[(f64, f64)], least| extent(curve.iter().map(|point| point.1), least);
    let chart = |title, y| Chart::new(title, Axis::logarithmic("Hz", comparison.band_hz), y);
    let analog = trace(|point| decibels(magnitude(point.analog)));
    let built = trace(|point| decibels(magnitude(point.built)));
    let (level, phase) = (trace(AnalogPoint::gap_db), trace(AnalogPoint::gap_deg));
    [
        chart("Analog curve", Axis::around("dB", range(&analog, 1.0)))
            .curve("ideal", "analog", &analog)
            .curve("built", "built", &built),
        chart("Gap in magnitude", Axis::around("dB", range(&level, 0.01))).curve(
            "built",
            "built − analog",
            &level,
        ),
        chart("Gap in phase", Axis::degrees(range(&phase, 1.0))).curve(
            "built",
            "built − analog",
            &phase,
        ),
    ]
}
