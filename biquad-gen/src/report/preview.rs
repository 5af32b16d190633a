//! What the playground shows of a built filter: the report's verdict, and its curves at any setting.

use biquad_kernel::built::Built;
use biquad_kernel::kernel::Cost;
use biquad_kernel::turned::Turned;
use biquad_model::analysis::{Grid, Transfer, largest};
use biquad_model::design::{Stage, design};
use biquad_model::filter::{Control, Filter, Knob, Preset};
use serde::Serialize;

use super::gather::unmeasured;
use super::html::axis::Axis;
use super::html::chart::ChartPoint;
use super::html::plots::sweep::Sweep;
use super::html::plots::traces;
use super::knobs::unit;
use super::loudest::transfers;
use super::model::{FilterReport, Pair};
use super::number::significant;
use super::verdict::Headline;

/// The steps of a slider. A range of ±12 dB moves by a fifth of a decibel.
const INTERVALS: usize = 120;

/// The figures of one filter, which hold at every setting.
#[derive(Serialize)]
pub struct Summary {
    verdict: &'static str,
    keeps_limits: bool,
    outline: String,
    headlines: Vec<Headline>,
    cautions: Vec<String>,
    /// "Preset" or "Output", and the name of each.
    variant_label: &'static str,
    variants: Vec<String>,
    sliders: Vec<Slider>,
    #[serde(skip)]
    limit_db: f64,
    /// Where the curves start, so that the frequency axis stays still while a slider moves.
    #[serde(skip)]
    lowest_hz: f64,
}

#[derive(Serialize)]
struct Slider {
    name: String,
    /// Rising values, each with its label.
    stops: Vec<(f64, String)>,
    /// The stop that has the spec's value.
    start: usize,
}

/// Curves over the same frequencies.
#[derive(Serialize)]
pub struct Curves {
    hertz: Vec<f64>,
    magnitude: Plot,
    phase: Plot,
    error: Plot,
}

#[derive(Serialize)]
struct Plot {
    /// What the vertical axis should show.
    range: [f64; 2],
    /// The ideal curve, or else the limit, and then the curve as built.
    curves: [Vec<f64>; 2],
}

impl Summary {
    /// It does not run the kernel, so it is much quicker than a report.
    pub fn of(built: &Built) -> Self {
        let (filter, report) = (&built.spec, unmeasured(built));
        let slider = |(knob, start)| slider(filter, knob, start);
        let knobs = filter.knobs.iter().zip(filter.starting_values());
        let names = report.presets.iter().filter_map(|one| one.name.clone());
        Self {
            verdict: report.verdict(),
            keeps_limits: report.errors.keeps_limits,
            outline: report.outline(),
            headlines: (report.headlines().into_iter())
                .chain(cycles(&report))
                .collect(),
            cautions: report.cautions(),
            variant_label: report.preset_label(),
            variants: names.collect(),
            sliders: knobs.map(slider).collect(),
            limit_db: report.limits.response_error_db,
            lowest_hz: lowest_hz(filter),
        }
    }

    /// Of a preset or output, after a call of the setter for each slider that is not at its start.
    /// `stops` has the place of each slider. Gives nothing for a place that does not exist.
    pub fn curves(&self, built: &Built, variant: usize, stops: &[usize]) -> Option<Curves> {
        let filter = &built.spec;
        let sections = 0..built.plan.presets.get(variant)?.sections.len();
        let mut running = Turned::new(filter, &built.plan, &built.kernel, variant);
        for (knob, (slider, &stop)) in self.sliders.iter().zip(stops).enumerate() {
            if stop != slider.start {
                running.set(knob, slider.stops.get(stop)?.0);
            }
        }
        let preset = filter.turned(variant, &running.values);
        let stages = design(&preset).ok()?;
        let transfers = Pair {
            ideal: Transfer::of_stages(&stages),
            built: sections.map(|at| running.section(at)).collect(),
        };

        let low = Sweep::start(&transfers.ideal, preset.fs).min(self.lowest_hz);
        let sweep = Sweep::above(low, &transfers.ideal, &transfers.built, preset.fs);
        let magnitude = traces::magnitude(&transfers, &sweep);
        let phase = traces::phase(&transfers, &sweep);
        let error = traces::error(&transfers, reference(filter, &preset, &stages), &sweep);
        let limit = sweep.trace(|_| self.limit_db);
        let worst = error.iter().map(|point| point.1).fold(f64::MIN, f64::max);
        let plot = |axis: Axis, curves: [&Vec<ChartPoint>; 2]| Plot {
            range: [axis.low, axis.high],
            curves: curves.map(|curve| curve.iter().map(|point| point.1).collect()),
        };
        Some(Curves {
            hertz: error.iter().map(|point| point.0).collect(),
            magnitude: plot(
                traces::magnitude_axis(&magnitude),
                [&magnitude.ideal, &magnitude.built],
            ),
            phase: plot(traces::phase_axis(&phase), [&phase.ideal, &phase.built]),
            error: plot(
                traces::error_axis(&error, self.limit_db, worst),
                [&limit, &error],
            ),
        })
    }
}

/// Low enough for every variant, and for each knob at either end of its range.
fn lowest_hz(filter: &Filter) -> f64 {
    let mut presets = filter.variants().to_vec();
    for (at, knob) in filter.knobs.iter().enumerate() {
        let mut values = filter.starting_values();
        for end in knob.steps(1) {
            values[at] = end;
            presets.push(filter.alone(0, knob.section, &values));
        }
    }
    let start = |preset: &Preset| Sweep::start(&transfers(preset), preset.fs);
    presets.iter().map(start).fold(f64::INFINITY, f64::min)
}

/// The gain that the response error counts against. That is the ideal peak; with `tune.type`, it is
/// the highest peak with any one band off or none, and at least the overall gain.
fn reference(filter: &Filter, preset: &Preset, stages: &[Stage]) -> f64 {
    let grid = Grid::new(stages.iter().map(|stage| Transfer::from(stage.biquad).a));
    let peak = |off: Option<usize>| {
        let on = stages.iter().filter(|stage| Some(stage.origin) != off);
        let on = Transfer::of_stages(on);
        // The first section has the overall gain, which stays when that section is off.
        let gain = if off == Some(0) { preset.gain() } else { 1.0 };
        gain.abs() * grid.exact_peak(&on)
    };
    let is_type = |knob: &&Knob| knob.range.control == Control::Type;
    let bands = filter.knobs.iter().filter(is_type);
    let floor = |knob: &Knob| peak(Some(knob.section)).max(preset.gain().abs());
    largest(bands.map(floor).chain([peak(None)]))
}

fn cycles(report: &FilterReport) -> Vec<Headline> {
    let core = report.core.core();
    let mut headlines = Vec::new();
    for (at, (named, cost)) in (report.cycles.iter().flat_map(|all| all.leading(core))).enumerate()
    {
        let (single, block) = (cost.single, Cost::BLOCK);
        let mut detail = format!("a sample in blocks of {block}; {single} in single calls");
        if let Some(glide) = &report.glide {
            let gliding = glide.cycles.leading(core)[at].1.block;
            detail += &format!("; {gliding} in blocks while it glides");
        }
        headlines.push(Headline {
            label: named.title,
            value: format!("{} cycles", cost.block),
            detail: format!("modelled, {detail}"),
            is_miss: false,
        });
    }
    headlines
}

/// Its stops are round numbers, and the ends of the range and the spec's value as they are.
fn slider(filter: &Filter, knob: &Knob, start: f64) -> Slider {
    let control = knob.range.control;
    let mut values = knob.steps(INTERVALS);
    if control != Control::Type {
        let [low, high] = knob.range.ends;
        let round = |value: &f64| match control.is_in_decibels() {
            true => format!("{value:.2}").parse().ok(),
            false => significant(*value, 3).parse().ok(),
        };
        let rounded = values.iter().filter_map(round);
        let within = rounded.filter(|value| (low..high).contains(value));
        values = within.chain([low, high, start]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
    }
    let label = |value: f64| match control {
        Control::Type => filter.types[value as usize].name().to_owned(),
        _ => significant(value, 6) + unit(control),
    };
    Slider {
        name: knob.label(),
        start: values.iter().position(|&one| one == start).unwrap_or(0),
        stops: values.iter().map(|&value| (value, label(value))).collect(),
    }
}
