//! Holds a built filter to its depths, stop bands and ripples, at every preset and at a sample of
//! its knobs' settings.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2};

use biquad_model::analysis::Transfer;
use biquad_model::design::{Demand, Reading, Stage, design};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Filter, Format, Precision};
use biquad_plan::plan::Plan;

use crate::kernel::FilterKernel;
use crate::turned::Turned;

/// Settings at which a tuned section is read, besides the corners of its ranges.
const SETTINGS: usize = 48;
/// Multiples of these fill the ranges of up to three knobs evenly, and never fall in step with the
/// segments of a table. They are the reciprocals of the golden ratio, of √2 and of π.
const STRIDES: [f64; 3] = [0.618_033_988_749_895, FRAC_1_SQRT_2, FRAC_1_PI];

/// The worst reading of one demand in one preset.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub preset: usize,
    pub reading: Reading,
    /// Whether it is the worst of a sample of settings.
    pub is_sampled: bool,
}

/// One for each demand of each preset, met or not.
pub fn findings(filter: &Filter, plan: &Plan, kernel: &FilterKernel) -> Vec<Finding> {
    let mut all = Vec::new();
    for (preset, planned) in plan.presets.iter().enumerate() {
        let built: Vec<Transfer> = planned.sections.iter().map(|one| one.transfer).collect();
        for (index, section) in filter.variants()[preset].sections.iter().enumerate() {
            let demands = Demand::of(&filter.variants()[preset], index, &planned.ideal);
            let read = |demand: &Demand| demand.read(&planned.ideal, &built);
            let mut worst: Vec<Reading> = demands.iter().map(read).collect();
            let is_sampled = !section.tune.is_empty() && !demands.is_empty();
            if is_sampled {
                let read =
                    |values: Vec<f64>| read_at(filter, plan, kernel, (preset, index), values);
                for reading in settings(filter, index).into_iter().flat_map(read) {
                    // The level differs between settings if a knob sets it, so readings are matched by
                    // their key.
                    let is_milder = |kept: &&mut Reading| {
                        kept.level.key().0 == reading.level.key().0
                            && kept.excess() < reading.excess()
                    };
                    worst
                        .iter_mut()
                        .filter(is_milder)
                        .for_each(|kept| *kept = reading);
                }
            }
            all.extend(worst.into_iter().map(|reading| Finding {
                preset,
                reading,
                is_sampled,
            }));
        }
    }
    all
}

/// The settings at which a section is read. Each has a value for every knob of the filter, but only
/// this section's knobs move.
fn settings(filter: &Filter, section: usize) -> Vec<Vec<f64>> {
    let own = filter.knobs_of(section);
    let corners = (0..1 << own.len()).map(|bits| [0, 1, 2].map(|at| f64::from(bits >> at & 1)));
    let inside = (1..=SETTINGS).map(|n| STRIDES.map(|stride| (n as f64 * stride).fract()));
    let setting = |(n, shares): (usize, [f64; 3])| {
        let mut values = filter.starting_values();
        for (&at, share) in own.iter().zip(shares) {
            let [low, high] = filter.knobs[at].range.ends;
            // Half are spread evenly, which reaches the top of the range, and half by octaves.
            values[at] = match n % 2 {
                0 => low + (high - low) * share,
                _ => filter.knobs[at].at(share),
            };
        }
        values
    };
    corners.chain(inside).enumerate().map(setting).collect()
}

fn read_at(
    filter: &Filter,
    plan: &Plan,
    kernel: &FilterKernel,
    (preset, section): (usize, usize),
    values: Vec<f64>,
) -> Vec<Reading> {
    let mut running = Turned::new(filter, plan, kernel, preset);
    for knob in filter.knobs_of(section) {
        running.set(knob, values[knob]);
    }
    let (own, built): (Vec<Stage>, Vec<Transfer>) = (plan.presets[preset].ideal.iter().enumerate())
        .filter(|(_, stage)| stage.origin == section)
        .map(|(at, stage)| (*stage, running.section(at)))
        .unzip();
    let turned = filter.turned(preset, &running.values);
    let demands = design(&turned).map(|stages| Demand::of(&turned, section, &stages));
    let read = |demand: &Demand| demand.read(&own, &built);
    demands.iter().flatten().map(read).collect()
}

impl Finding {
    pub fn warning(&self, filter: &Filter) -> Diagnostic {
        let (preset, reading) = (&filter.variants()[self.preset], self.reading);
        let subject = filter.subject(self.preset);
        let format = filter.format.name();
        let (kernel, remedy) = match (filter.precision, filter.structure, filter.format) {
            (Precision::Plain, ..) => ("the plain", "use `precision = \"auto\"`, or "),
            (_, Some(_), _) => ("the best", "remove `structure`, or "),
            (.., Format::F64) => ("the best", ""),
            _ => ("the best", "use `format = \"f64\"`, or "),
        };
        let narrow = match self.is_sampled {
            true => "narrow the `tune` range, or ",
            false => "",
        };
        Diagnostic::warning(
            preset.sections[reading.section].span,
            format!("{kernel} {format} kernel leaves {subject} with {reading}"),
            format!(
                "{remedy}{narrow}ask for less with `{}`",
                reading.level.key().0
            ),
        )
    }
}
