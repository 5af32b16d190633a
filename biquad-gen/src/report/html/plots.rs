//! The charts of a filter. Start with [`of_preset`]. Each file in the folder makes one kind of chart
//! from the report's model.

mod analog;
mod knobs;
mod mask;
mod roots;
pub mod sweep;
pub mod traces;

use biquad_model::analysis::amplitude;

use super::axis::{Axis, extent};
use super::chart::{Chart, ChartPoint};
use crate::report::model::{FilterReport, PresetReport, ReadQuantity};
use crate::report::number::{hertz, time_unit};
use crate::report::response::group_delay;
pub use knobs::of_knobs;
use sweep::Sweep;
use traces::{CurveSet, DEPTH_DB, heights};

/// As many as the style sheet has colours for.
const MOST_COMPARED: usize = 6;
/// A section narrower than this share of its f0 gets the close-up.
const NARROW: f64 = 0.4;

pub fn of_preset(preset: &PresetReport, filter: &FilterReport) -> Vec<Chart> {
    if filter.starts_flat(preset) {
        return Vec::new();
    }
    let sweep = Sweep::whole(preset);
    let [plane, near] = roots::charts(&preset.transfers);
    let [step, step_error] = steps(preset, filter);
    let mut charts = vec![
        magnitudes("Magnitude", preset, &sweep),
        phase(preset, &sweep),
        error(preset, filter, &sweep),
        close_up(preset, &sweep),
        delay(preset, &sweep),
        plane,
        step,
        step_error,
        near,
    ];
    charts.splice(3..3, preset.analog.iter().flat_map(analog::charts));
    mask::charts(preset).into_iter().chain(charts).collect()
}

/// The first presets' built magnitudes together.
pub fn overview(filter: &FilterReport) -> Option<Chart> {
    let presets = &filter.presets[..filter.presets.len().min(MOST_COMPARED)];
    if presets.len() < 2 {
        return None;
    }
    let sweeps: Vec<Sweep> = presets.iter().map(Sweep::whole).collect();
    let curve =
        |(preset, sweep): (&PresetReport, _)| traces::magnitude(&preset.transfers, sweep).built;
    let curves: Vec<Vec<ChartPoint>> = presets.iter().zip(&sweeps).map(curve).collect();
    let all = curves.concat();
    let x = Axis::logarithmic("Hz", extent(all.iter().map(|point| point.0), 0.0));
    let [low, high] = extent(all.iter().map(|point| point.1), 1.0);
    let y = Axis::around("dB", [low.max(high - DEPTH_DB), high]);
    let mut chart = Chart::new(&format!("{} as built", filter.presets_label()), x, y);
    for (k, (preset, curve)) in presets.iter().zip(&curves).enumerate() {
        let name = preset.name.as_deref().unwrap_or_default();
        chart = chart.curve(&format!("preset{k}"), name, curve);
    }
    Some(chart)
}

fn both(title: &str, x: Axis, y: Axis, curves: &CurveSet) -> Chart {
    Chart::new(title, x, y)
        .curve("ideal", "ideal", &curves.ideal)
        .curve("built", "built", &curves.built)
}

fn magnitudes(title: &str, preset: &PresetReport, sweep: &Sweep) -> Chart {
    let curves = traces::magnitude(&preset.transfers, sweep);
    let y = traces::magnitude_axis(&curves);
    both(title, sweep.axis.clone(), y, &curves)
}

/// The narrowest section if there is a narrow one, else the top of the response.
fn close_up(preset: &PresetReport, sweep: &Sweep) -> Chart {
    let bands = preset.features.windows(2).filter_map(|pair| {
        let is_band =
            pair[0].quantity == ReadQuantity::F0Hz && pair[1].quantity == ReadQuantity::BandwidthHz;
        is_band.then_some((pair[0].values.ideal, pair[1].values.ideal))
    });
    let narrowest = bands
        .filter(|(f0, width)| width / f0 < NARROW)
        .min_by(|p, q| p.1.total_cmp(&q.1));
    if let Some((f0, width)) = narrowest {
        let range = [f0 - 2.0 * width, (f0 + 2.0 * width).min(preset.fs / 2.0)];
        let title = format!("Magnitude near {}", hertz(f0, 6));
        return magnitudes(&title, preset, &Sweep::between(preset, range));
    }
    let curves = traces::magnitude(&preset.transfers, sweep);
    let floor = preset.peak_gain_db - 3.5;
    let top = curves.ideal.iter().filter(|point| point.1 > floor);
    let [low, high] = extent(top.map(|point| point.0), 0.0);
    let range = [low / 1.2, (high * 1.2).min(preset.fs / 2.0)];
    let range = if range[1] > 10.0 * range[0] && range[0] < sweep.axis.low {
        [0.0, range[1]]
    } else {
        range
    };
    let sweep = Sweep::between(preset, range);
    let curves = traces::magnitude(&preset.transfers, &sweep);
    let [low, high] = extent(heights(&curves), 0.1);
    let y = Axis::around("dB", [low.max(floor), high]);
    both("Magnitude near its peak", sweep.axis, y, &curves)
}

fn phase(preset: &PresetReport, sweep: &Sweep) -> Chart {
    let curves = traces::phase(&preset.transfers, sweep);
    let y = traces::phase_axis(&curves);
    both("Phase", sweep.axis.clone(), y, &curves)
}

fn error(preset: &PresetReport, filter: &FilterReport, sweep: &Sweep) -> Chart {
    let curve = traces::error(&preset.transfers, amplitude(preset.peak_gain_db), sweep);
    let limit = filter.limits.response_error_db;
    let tuned = filter
        .tuning
        .as_ref()
        .map(|tuning| tuning.response_error_db);
    let total = tuned.unwrap_or(preset.errors.response_error_db);
    let y = traces::error_axis(&curve, limit, total);
    let level = |db: f64| [(sweep.axis.low, db), (sweep.axis.high, db)];
    let mut chart = Chart::new("Response error", sweep.axis.clone(), y)
        .curve("limit", "limit", &level(limit))
        .curve("built", "built", &curve);
    if tuned.is_some() {
        chart = chart.curve("total", "worst setting", &level(total));
    } else if !filter.format.is_fixed() {
        chart = chart.curve("total", "with noise", &level(total));
    }
    chart
}

fn delay(preset: &PresetReport, sweep: &Sweep) -> Chart {
    let seconds = preset
        .transfers
        .map(|all| sweep.trace(|w| group_delay(all, w) / preset.fs));
    let [low, high] = extent(heights(&seconds).chain([0.0]), 0.1 / preset.fs);
    let (unit, scale) = time_unit(high.max(-low));
    let curves = seconds.map(|curve| curve.iter().map(|&(hz, s)| (hz, s * scale)).collect());
    let y = Axis::around(unit, [low * scale, high * scale]);
    both("Group delay", sweep.axis.clone(), y, &curves)
}

fn steps(preset: &PresetReport, filter: &FilterReport) -> [Chart; 2] {
    let (step, input) = (&preset.measured.step, preset.measured.step_input);
    let timed = |points: &[ChartPoint], unit: f64, last: f64| -> (Axis, Vec<ChartPoint>) {
        let (name, scale) = time_unit(last / preset.fs);
        let time = |sample: f64| sample / preset.fs * scale;
        let points = points.iter().map(|&(n, y)| (time(n), y / unit)).collect();
        (Axis::linear(name, [0.0, time(last)]), points)
    };
    let end = |points: &[ChartPoint]| points.last().map_or(1.0, |point| point.0);
    let last = end(&step.outputs.ideal).max(end(&step.outputs.built));
    let curves = step.outputs.map(|points| timed(points, input, last).1);
    let [low, high] = extent(heights(&curves), 0.0);
    let y = Axis::around(
        "output / input",
        extent([low, high].into_iter(), 1e-3 * high.abs().max(1e-9)),
    );
    let response = both("Step response", timed(&[], 1.0, last).0, y, &curves);

    let (x, errors) = timed(&step.error, 1.0, end(&step.error));
    let (unit, least) = match filter.format.is_fixed() {
        true => ("LSB", 2.0),
        false => ("full scales", 1e-17),
    };
    let y = Axis::around(
        unit,
        extent(errors.iter().map(|point| point.1).chain([0.0]), least),
    );
    [
        response,
        Chart::new("Error of the step", x, y).curve("built thin", "built − ideal", &errors),
    ]
}
