//! Searches for the loudest single call of a setter or of `select`, in a filter with knobs.
//!
//! With a few knobs, the whole cascade is searched. With more, each section is searched alone, and the
//! others are assumed to be at their worst both for the sine and for the transient.

use std::ops::Range;

use biquad_model::analysis::{Grid, Transfer, gain, gain_at, largest};
use biquad_model::filter::Control;
use biquad_model::sort::Sort;

use super::glide::GlidingPart;
use super::transient::Snapshot;
use super::{SwitchPeak, most_unlike};
use crate::plan::problem::{Case, Part, Problem};
use crate::plan::surroundings::{Surroundings, band};
use crate::plan::{Plan, Setting};
use crate::structure::Tuner;

/// The most knobs whose settings are searched together.
const MOST_KNOBS: usize = 4;
/// With more presets than this, only those that are most unlike each other are searched.
const MOST_PRESETS: usize = 3;
/// Hill climbing starts from this many of the loudest calls between corners of the ranges.
const CLIMBS: usize = 2;
/// The steps of that climb, as shares of a knob's range.
const STEPS: [f64; 4] = [0.25, 0.12, 0.05, 0.02];
/// Covers the peaks that the climb misses, where resonances can be moved towards each other.
const MARGIN: f64 = 1.05;

/// Neighbouring parts, searched together.
struct Stretch<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    carriers: &'a [Vec<usize>],
    parts: Range<usize>,
    knobs: Vec<usize>,
    /// The surroundings of each like part that this one stands for. It is empty for the whole cascade.
    surroundings: Vec<&'a Surroundings>,
}

/// A stretch at one setting.
struct StretchSetting {
    setting: Setting,
    snapshot: Snapshot,
    /// The peak gain of the stretch alone.
    peak: f64,
    /// For each of the surroundings, a lower bound on the peak gain of the whole cascade.
    peaks: Vec<f64>,
    /// The gain of the stretch at each edge of the surroundings' bands.
    gains: Vec<f64>,
}

pub fn worst_peak(
    problem: &Problem,
    plan: &Plan,
    carriers: &[Vec<usize>],
    glides: bool,
) -> SwitchPeak {
    let (filter, parts) = (problem.filter, &problem.parts);
    let stretch = |own: Range<usize>| Stretch {
        problem,
        plan,
        carriers,
        knobs: parts[own.clone()]
            .iter()
            .flat_map(|part| part.knobs.clone())
            .collect(),
        surroundings: Vec::new(),
        parts: own,
    };
    let mut stretches = vec![stretch(0..parts.len())];
    if filter.knobs.len() > MOST_KNOBS && parts.len() > 1 {
        stretches.clear();
        for (at, part) in parts.iter().enumerate() {
            let is_alike =
                |known: &Stretch| are_alike(problem, plan, &parts[known.parts.start], part);
            let place = stretches.iter().position(is_alike).unwrap_or_else(|| {
                stretches.push(stretch(at..at + 1));
                stretches.len() - 1
            });
            stretches[place].surroundings.extend(&part.surroundings);
        }
    }
    let variants: Vec<Vec<usize>> = match filter.outputs.len() {
        0 => vec![presets(problem)],
        outputs => (0..outputs).map(|output| vec![output]).collect(),
    };
    let count = stretches.len() * variants.len();
    let searches = stretches
        .iter()
        .flat_map(|one| variants.iter().map(move |all| (one, all)));
    searches.fold(SwitchPeak::of(0.0), |worst, (stretch, variants)| {
        let places = stretch.places(variants);
        worst.or(match glides {
            true => stretch.worst_glide(&places, count),
            false => SwitchPeak::of(stretch.worst(&places, worst.most)),
        })
    })
}

/// Whether two parts have one kind of kernel, and their knobs reach the same sections.
fn are_alike(problem: &Problem, plan: &Plan, first: &Part, second: &Part) -> bool {
    let coefficients = |part: &Part| {
        let coefficients = plan.run_of(part.sections.start).kernel.coefficients.iter();
        coefficients
            .map(|coefficient| &coefficient.name)
            .collect::<Vec<_>>()
    };
    let samples = |part: &Part| {
        let biquads = |case: &Case| case.stages.iter().map(|one| one.biquad).collect::<Vec<_>>();
        let samples = part.cases.iter().skip(problem.filter.variants().len());
        samples.map(biquads).collect::<Vec<_>>()
    };
    !first.knobs.is_empty()
        && coefficients(first) == coefficients(second)
        && samples(first) == samples(second)
}

/// The presets between which `select` is tried.
fn presets(problem: &Problem) -> Vec<usize> {
    let all = 0..problem.filter.presets.len();
    let all: Vec<_> = all
        .map(|at| Transfer::of_stages(&problem.stages(at)))
        .collect();
    most_unlike(
        &all.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        MOST_PRESETS,
    )
}

impl Stretch<'_> {
    /// The settings to search, in each of `variants`: the corners of the ranges, and with few knobs
    /// some settings between them.
    fn places(&self, variants: &[usize]) -> Vec<StretchSetting> {
        let (filter, values) = (self.problem.filter, self.problem.filter.starting_values());
        let start = |&preset: &usize| Setting {
            preset,
            values: values.clone(),
        };
        let mut settings: Vec<Setting> = variants.iter().map(start).collect();
        for &at in &self.knobs {
            let steps =
                filter.knobs[at].steps(match (self.knobs.len(), filter.knobs[at].range.control) {
                    (1, Control::F0) => 4,
                    (1, _) | (_, Control::F0) if self.surroundings.is_empty() => 2,
                    _ => 1,
                });
            let turned = |one: &Setting| {
                steps
                    .iter()
                    .map(|&value| one.with(at, value))
                    .collect::<Vec<_>>()
            };
            settings = settings.iter().flat_map(turned).collect();
        }
        settings.retain(|setting| !setting.repeats(filter, &self.knobs));
        settings
            .into_iter()
            .filter_map(|one| self.place(one))
            .collect()
    }

    /// The pairs of settings between which a single call leads.
    fn calls<'p>(&self, places: &'p [StretchSetting]) -> Vec<[&'p StretchSetting; 2]> {
        let pairs = places
            .iter()
            .flat_map(|old| places.iter().map(move |new| [old, new]));
        pairs
            .filter(|[old, new]| self.changes(old, new) == 1)
            .collect()
    }

    /// The loudest call that glides. The budget of work is shared among `searches` searches.
    fn worst_glide(&self, places: &[StretchSetting], searches: usize) -> SwitchPeak {
        let (parts, mut calls) = (&self.problem.parts[self.parts.clone()], self.calls(places));
        let sections = parts[0].sections.start..parts[parts.len() - 1].sections.end;
        let carriers = &self.carriers[sections.clone()];
        let glide = GlidingPart::new(self.problem.filter, self.plan, sections.start, carriers);
        fn ends<'p>([old, new]: &[&'p StretchSetting; 2]) -> ([&'p Snapshot; 2], f64) {
            (
                [&old.snapshot, &new.snapshot],
                largest([1.0, old.peak, new.peak]),
            )
        }
        glide.keep_loudest(&mut calls, searches, ends);
        let mut worst = SwitchPeak::of(0.0);
        for call @ [old, new] in calls {
            let ((snapshots, gain), weight) = (ends(&call), self.weight(old, new));
            for found in glide.peaks(snapshots, new.setting.preset) {
                // Whatever the surroundings, the steady sine stays within the peak gain, so only the
                // overshoot is weighted.
                let piled = 1.0 + (found.peak - found.steady) * weight(found.w, found.steady);
                let sure = found.peak / gain;
                let most = if self.surroundings.is_empty() {
                    sure
                } else {
                    sure.max(piled)
                };
                worst = worst.or(SwitchPeak { most, sure });
            }
        }
        worst
    }

    /// The peak of the loudest call without a glide. A peak under `floor` need not be found.
    fn worst(&self, places: &[StretchSetting], floor: f64) -> f64 {
        let (filter, mut calls, mut worst) = (self.problem.filter, Vec::new(), floor);
        for [old, new] in self.calls(places) {
            let peak = self.peak(old, new, worst);
            worst = worst.max(peak);
            calls.push((peak, [old, new]));
        }
        if self.knobs.len() == 1 && self.parts.len() == 1 || !self.surroundings.is_empty() {
            return worst;
        }
        calls.order_by(|p, q| q.0.total_cmp(&p.0));
        let climb = |&(peak, ends): &(f64, [&StretchSetting; 2])| {
            self.climb(peak, ends.map(|end| end.setting.clone()))
        };
        let moves_f0 = self
            .knobs
            .iter()
            .any(|&at| filter.knobs[at].range.control == Control::F0);
        let margin = if moves_f0 { MARGIN } else { 1.0 };
        margin * largest(calls.iter().take(CLIMBS).map(climb))
    }

    /// How many calls it takes to get from one setting to the other.
    fn changes(&self, old: &StretchSetting, new: &StretchSetting) -> usize {
        let (old, new, filter) = (&old.setting, &new.setting, self.problem.filter);
        // The gain of a type that has none could have had any value, so it takes no call to change it.
        let is_moved = |&&at: &&usize| {
            let is_idle = |one: &Setting, other: &Setting| {
                one.with(at, other.values[at]).repeats(filter, &self.knobs)
            };
            old.values[at] != new.values[at] && !is_idle(old, new) && !is_idle(new, old)
        };
        self.knobs.iter().filter(is_moved).count() + usize::from(old.preset != new.preset)
    }

    /// Hill climbing. It moves one knob after another, in the setting before the call or after it, and
    /// keeps each move that makes the call louder.
    fn climb(&self, mut peak: f64, mut ends: [Setting; 2]) -> f64 {
        let knobs = &self.problem.filter.knobs;
        let numbers = || {
            self.knobs
                .iter()
                .filter(|&&at| knobs[at].range.control != Control::Type)
        };
        for (step, &at) in STEPS
            .iter()
            .flat_map(|step| numbers().map(move |at| (step, at)))
        {
            let sides: &[&[usize]] = match ends[0].values[at] == ends[1].values[at] {
                true => &[&[0, 1]],
                false => &[&[0], &[1]],
            };
            for &sides in sides {
                let (knob, value) = (&knobs[at], ends[sides[0]].values[at]);
                let [low, high] = knob.range.ends;
                let stepped =
                    [-step, *step].map(|step| match knob.range.control.is_in_decibels() {
                        true => value + knob.at(step) - low,
                        false => value * knob.at(step) / low,
                    });
                // Resonances pile up where they meet, and a step could jump over that. So also try each
                // other knob's f0.
                let is_f0 = |&other: &usize| knobs[other].range.control == Control::F0;
                let others = self.knobs.iter().copied().filter(|other| {
                    *step == STEPS[0] && is_f0(&at) && is_f0(other) && *other != at
                });
                let met = others.flat_map(|other| ends.each_ref().map(|end| end.values[other]));
                let mut tries: Vec<f64> = (stepped.into_iter().chain(met))
                    .map(|to| to.clamp(low, high))
                    .collect();
                tries.dedup();
                for to in tries.into_iter().filter(|&to| to != value) {
                    let mut tried = ends.clone();
                    sides.iter().for_each(|&side| tried[side].values[at] = to);
                    if let [Some(old), Some(new)] = tried.clone().map(|end| self.place(end)) {
                        let found = self.peak(&old, &new, peak);
                        if found > peak {
                            (peak, ends) = (found, tried);
                        }
                    }
                }
            }
        }
        peak
    }

    /// The stretch at a setting, or `None` if it cannot be designed there.
    fn place(&self, setting: Setting) -> Option<StretchSetting> {
        let (problem, plan, mut sections) = (self.problem, self.plan, Vec::new());
        for (index, part) in self.parts.clone().zip(&problem.parts[self.parts.clone()]) {
            let started = &plan.presets[setting.preset].sections;
            if part.knobs.is_empty() {
                sections.extend_from_slice(&started[part.sections.clone()]);
                continue;
            }
            for (at, stage) in part
                .sections
                .clone()
                .zip(problem.design(index, &setting).ok()?)
            {
                let Tuner::Formulas(recipe) = plan.tuner(at) else {
                    return None;
                };
                let row = problem.row(at, &stage, &setting, &plan.nodes);
                let mut program = &plan.run_of(at).kernel.program;
                let chosen =
                    (!problem.filter.outputs.is_empty()).then(|| program.with_output(row.output));
                program = chosen.as_ref().unwrap_or(program);
                sections.push(started[at].retuned(program, &recipe.ideal(&row)));
            }
        }
        let first = problem.parts[self.parts.start].sections.start;
        let snapshot = Snapshot::new(&sections, &self.carriers[first..first + sections.len()]);
        let own = &snapshot.transfers;
        let landmarks = || snapshot.frequencies.iter().map(|&w| (w, gain(own, w)));
        let edges = self
            .surroundings
            .iter()
            .take(1)
            .flat_map(|one| one.edges.iter());
        Some(StretchSetting {
            setting,
            peak: Grid::for_cascade(own).peak(own),
            peaks: (self
                .surroundings
                .iter()
                .map(|one| one.least_peak(landmarks())))
            .collect(),
            gains: edges.map(|edge| gain_at(own, edge)).collect(),
            snapshot,
        })
    }

    fn peak(&self, old: &StretchSetting, new: &StretchSetting, floor: f64) -> f64 {
        (new.snapshot).peak_after(&old.snapshot, floor, &self.weight(old, new))
    }

    /// See [`Weight`](super::transient::Weight).
    fn weight(&self, old: &StretchSetting, new: &StretchSetting) -> impl Fn(f64, f64) -> f64 {
        let in_one = |(index, around): (usize, &&Surroundings)| {
            let Surroundings {
                before,
                after,
                room,
                ..
            } = around;
            // The later sections cannot amplify a transient at some frequency without raising the peak
            // gain too, except as far as the other sections attenuate there.
            let lift = |at: usize| {
                let own = [old, new].map(|end| end.gains[at].min(end.gains[at + 1]));
                after.0[at][1]
                    .min(*room)
                    .min(1.0 / (before.0[at][0] * largest(own)))
            };
            let least = largest([1.0, old.peaks[index], new.peaks[index]]);
            [
                largest((0..after.0.len()).map(lift)),
                after.peak().min(*room),
                least,
            ]
        };
        let all: Vec<[f64; 3]> = self.surroundings.iter().enumerate().map(in_one).collect();
        let alone = 1.0 / largest([1.0, old.peak, new.peak]);
        move |w, own| {
            let Some(first) = self.surroundings.first() else {
                return alone;
            };
            let at = band(&first.edges, w);
            let weight = |(around, &[lift, most, least]): (&&Surroundings, &[f64; 3])| {
                let ahead = around.before.0[at][1].min(around.room / own.max(1.0));
                ahead * lift.min(most / least.max(ahead * own * around.after.0[at][0]))
            };
            largest(self.surroundings.iter().zip(&all).map(weight))
        }
    }
}
