//! A family of ideal curves for each setter.

use biquad_model::analysis::{Transfer, decibels};

use super::DEPTH_DB;
use super::sweep::Sweep;
use crate::report::html::axis::{Axis, extent};
use crate::report::html::chart::{Chart, ChartPoint};
use crate::report::model::{CurveFamily, FilterReport};
use crate::report::response::gain;

pub fn of_knobs(filter: &FilterReport) -> Vec<Chart> {
    let families = filter.tuning.iter().flat_map(|tuning| &tuning.families);
    families.map(|family| chart(family, filter.fs)).collect()
}

/// Neighbouring curves of one name are drawn as one, with breaks between them.
fn chart(family: &CurveFamily, fs: f64) -> Chart {
    let all = family.curves.iter().flat_map(|(_, sections)| sections);
    let mut all: Vec<Transfer> = all.copied().collect();
    // A flat section needs no points of its own.
    all.retain(|section| section.b != section.a);
    let sweep = Sweep::over(&all, &[], fs);
    let trace = |(_, sections): &(String, Vec<Transfer>)| {
        sweep.trace(|w| decibels(gain(sections, w).max(1e-30)))
    };
    let named: Vec<_> = family.curves.chunk_by(|p, q| p.0 == q.0).collect();
    let joined = |like: &&[_]| {
        let traces: Vec<Vec<ChartPoint>> = like.iter().map(trace).collect();
        traces.join(&(sweep.axis.low, f64::NAN))
    };
    let curves: Vec<Vec<ChartPoint>> = named.iter().map(joined).collect();
    let [low, high] = extent(curves.iter().flatten().map(|point| point.1), 1.0);
    let y = Axis::around("dB", [low.max(high - DEPTH_DB), high]);
    let mut chart = Chart::new(&family.title, sweep.axis.clone(), y);
    for (k, (like, curve)) in named.iter().zip(&curves).enumerate() {
        chart = chart.curve(&format!("preset{k}"), &like[0].0, curve);
    }
    chart
}
