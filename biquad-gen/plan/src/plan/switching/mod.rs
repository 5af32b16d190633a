//! Finds the switch peak: how loud one call of `select` or of a setter can make the output, under a
//! steady sine.
//!
//! Start with [`worst_peak`]. `transient` handles a change that is made at once, `glide` one that takes
//! time, and `knobs` searches the settings. This module uses the plan and its quantized sections.

mod glide;
mod knobs;
mod transient;

use biquad_model::analysis::{Transfer, largest};

use super::problem::Problem;
use super::{Plan, Quantized};
use glide::GlidingPart;
use transient::Snapshot;

/// With more presets than this, only those that are most unlike each other are compared.
const MOST_PRESETS: usize = 16;

/// The worst peak after one call under a steady sine, divided by the largest of the input and the peak
/// gains before and after the call.
#[derive(Clone, Copy, Debug)]
pub struct SwitchPeak {
    pub most: f64,
    /// The peak that decides a warning. Where many knobs glide, it is that of one section while the
    /// others are flat.
    pub sure: f64,
}

impl SwitchPeak {
    fn of(peak: f64) -> Self {
        Self {
            most: peak,
            sure: peak,
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            most: self.most.max(other.most),
            sure: self.sure.max(other.sure),
        }
    }
}

/// `built` has the sections as built, indexed by part and by case. Unless `glides` is set, a change is
/// made at once.
pub fn worst_peak(
    problem: &Problem,
    plan: &Plan,
    built: &[Vec<Vec<Quantized>>],
    glides: bool,
) -> SwitchPeak {
    let carriers: Vec<Vec<usize>> = built.iter().flat_map(|cases| carriers(cases)).collect();
    if problem.filter.is_tuned() && problem.filter.changes_safely() {
        return knobs::worst_peak(problem, plan, &carriers, glides);
    }
    let cases = &problem.parts[0].cases;
    let transfers: Vec<_> = cases.iter().map(|case| &case.transfers[..]).collect();
    let snapshot = |at: usize| (at, Snapshot::new(&built[0][at], &carriers));
    let all: Vec<_> = most_unlike(&transfers, MOST_PRESETS)
        .into_iter()
        .map(snapshot)
        .collect();
    let mut calls = Vec::new();
    for (from, old) in &all {
        for (to, new) in all.iter().filter(|(to, _)| to != from) {
            let gain = largest([1.0, cases[*from].spectra.peak, cases[*to].spectra.peak]);
            calls.push(([old, new], gain, *to));
        }
    }
    if !glides {
        let louder = |worst: f64, ([old, new], gain, _): ([&Snapshot; 2], f64, usize)| {
            worst.max(new.peak_after(old, worst, &|_, _| 1.0 / gain))
        };
        return SwitchPeak::of(calls.into_iter().fold(0.0, louder));
    }
    let glide = GlidingPart::new(problem.filter, plan, 0, &carriers);
    glide.keep_loudest(&mut calls, 1, |&(ends, gain, _)| (ends, gain));
    let peak = |(ends, gain, to)| {
        let peaks = glide.peaks(ends, to).into_iter();
        largest(peaks.map(|found| found.peak / gain))
    };
    SwitchPeak::of(largest(calls.into_iter().map(peak)))
}

/// For each section of a part, the variables of its state that hold signal in at least one case.
fn carriers(cases: &[Vec<Quantized>]) -> Vec<Vec<usize>> {
    let of_section = |index: usize| {
        let carries = |at: &usize| cases.iter().any(|case| case[index].linear.carries(*at));
        (0..cases[0][index].linear.order())
            .filter(carries)
            .collect()
    };
    (0..cases[0].len()).map(of_section).collect()
}

/// Picks up to `most` cases that differ widely. It starts with the first, and keeps adding the one that
/// is furthest from all those picked so far.
fn most_unlike(cases: &[&[Transfer]], most: usize) -> Vec<usize> {
    if cases.len() <= most {
        return (0..cases.len()).collect();
    }
    let features = |sections: &&[Transfer]| -> Vec<f64> {
        let of = |Transfer { b, a }: &Transfer| {
            let gains = [b.dc / a.dc, b.nyquist / a.nyquist, b.odd / a.odd];
            [[a.dc, a.nyquist, a.odd], gains.map(|gain| gain.abs() + 0.1)]
        };
        sections
            .iter()
            .flat_map(of)
            .flatten()
            .map(libm::log)
            .collect()
    };
    let features: Vec<Vec<f64>> = cases.iter().map(features).collect();
    let (mut chosen, mut distances) = (vec![0], vec![f64::INFINITY; cases.len()]);
    while chosen.len() < most {
        let newest = &features[chosen[chosen.len() - 1]];
        for (distance, other) in distances.iter_mut().zip(&features) {
            *distance = distance.min(other.iter().zip(newest).map(|(p, q)| (p - q).abs()).sum());
        }
        chosen.extend((0..cases.len()).max_by(|&p, &q| distances[p].total_cmp(&distances[q])));
    }
    chosen
}
