//! Finds the highest gain that a tuned filter has for a sine, at any setting.
//!
//! At one frequency the gain is a product, in which each knob moves one factor. So each section is set
//! to its loudest on its own, and only the frequency is searched for the whole filter. A search over
//! all knobs at once would miss narrow peaks that pile up only when they meet.

use std::f64::consts::{PI, TAU};

use biquad_model::analysis::{Transfer, largest};
use biquad_model::design::design;
use biquad_model::filter::{Control, Filter, Knob, Preset, Shape};

use super::response::gain;

/// Intervals of the first scan, over frequency and over a knob.
const FREQUENCIES: usize = 96;
const POSITIONS: usize = 8;
/// How many of the scan's summits over frequency are climbed.
const SUMMITS: usize = 6;

/// The ideal sections; none if they cannot be designed.
pub fn transfers(preset: &Preset) -> Vec<Transfer> {
    let stages = design(preset).unwrap_or_default();
    Transfer::of_stages(&stages)
}

/// The highest gain of the ideal filter, over every preset or output.
pub fn loudest(filter: &Filter) -> f64 {
    largest((0..filter.variants().len()).map(|preset| of_preset(filter, preset)))
}

fn of_preset(filter: &Filter, index: usize) -> f64 {
    let preset = &filter.variants()[index];
    let mut resting = preset.clone();
    resting.sections.retain(|section| section.tune.is_empty());
    resting.scale_db = 0.0;
    // A section with knobs has the gain if it is the first.
    let scale = if preset.sections[0].tune.is_empty() {
        preset.gain().abs()
    } else {
        1.0
    };
    let resting = transfers(&resting);
    let tuned = (0..preset.sections.len()).filter(|&at| !preset.sections[at].tune.is_empty());
    let tuned: Vec<Filter> = tuned.map(|at| filter.of_section(at)).collect();
    // The sections of a list all reach the same gain, unless their frequencies are fixed and apart.
    let like: Vec<&[Filter]> = tuned
        .chunk_by(|p, q| q.knobs[0].index > Some(0) && p.knobs[0].range.control == Control::F0)
        .collect();
    let envelope = |w: f64| {
        let turned = like
            .iter()
            .map(|all| libm::pow(of_section(&all[0], index, w), all.len() as f64));
        scale * gain(&resting, w) * turned.product::<f64>()
    };
    climb(frequencies(filter, index), SUMMITS, 20, envelope).1
}

/// A logarithmic scan, and every resonance at the start and at the ends of the ranges.
fn frequencies(filter: &Filter, preset: usize) -> Vec<f64> {
    let ends = |f0: usize, other: usize| -> Vec<f64> {
        let end = |knob: &Knob| match knob.range.control {
            Control::F0 => knob.range.ends[f0],
            Control::Type => knob.at(other as f64),
            _ => knob.range.ends[other],
        };
        filter.knobs.iter().map(end).collect()
    };
    let start = filter.starting_values();
    let (mut all, mut lowest) = (vec![0.0, PI], PI / 10.0);
    for values in [start, ends(0, 0), ends(0, 1), ends(1, 0), ends(1, 1)] {
        let sections = transfers(&filter.turned(preset, &values));
        for (distance, angle) in sections.iter().flat_map(|section| section.a.poles()) {
            all.push(angle.abs());
            lowest = lowest.min(libm::hypot(distance, angle));
        }
    }
    let low = lowest / 8.0;
    let step = |k: usize| low * libm::pow(PI / low, k as f64 / FREQUENCIES as f64);
    all.extend((0..FREQUENCIES).map(step));
    all
}

/// The highest gain at `w` of a filter of one section. From each corner of Q and gain, it moves every
/// knob in turn to its best value.
fn of_section(filter: &Filter, index: usize, w: f64) -> f64 {
    let (knobs, preset) = (&filter.knobs, &filter.variants()[index]);
    let harmonics = match &preset.sections[0].shape {
        Shape::Cookbook(cookbook) => &cookbook.harmonics[..],
        _ => &[1.0],
    };
    let turn = |values: &mut Vec<f64>, at: usize| {
        let (range, mut scan) = (knobs[at].range, knobs[at].steps(POSITIONS));
        scan.push(values[at]);
        if range.control == Control::F0 {
            let centred = harmonics.iter().map(|k| w / TAU * preset.fs / k);
            scan.extend(centred.map(|f0| f0.clamp(range.ends[0], range.ends[1])));
        }
        let halvings = if range.control == Control::Type {
            0
        } else {
            10
        };
        let (place, height) = climb(scan, 1, halvings, |value| {
            values[at] = value;
            gain(&transfers(&filter.turned(index, values)), w)
        });
        values[at] = place;
        height
    };
    let mut corners = vec![Vec::new()];
    for knob in knobs {
        let is_scanned = knob.range.control == Control::F0 || corners[0].is_empty();
        let ends = match knob.choices.is_empty() {
            true => &knob.range.ends[..if is_scanned { 1 } else { 2 }],
            false => &knob.choices,
        };
        let longer = |corner: &Vec<f64>| -> Vec<Vec<f64>> {
            let with = |&end: &f64| [&corner[..], &[end]].concat();
            ends.iter().map(with).collect()
        };
        corners = corners.iter().flat_map(longer).collect();
    }
    let scanned = corners.into_iter().map(|mut at| (turn(&mut at, 0), at));
    let best = scanned.max_by(|p, q| p.0.total_cmp(&q.0));
    let (mut height, mut values) = best.expect("a tuned section has a corner");
    if knobs.len() > 1 {
        for at in (1..knobs.len()).chain([0]) {
            height = turn(&mut values, at);
        }
    }
    height
}

/// The position and the value of the maximum of `f`. It refines the highest `summits` points of a scan,
/// each by `halvings` halvings of the gap to its neighbours.
fn climb(
    mut scan: Vec<f64>,
    summits: usize,
    halvings: usize,
    mut f: impl FnMut(f64) -> f64,
) -> (f64, f64) {
    scan.sort_by(f64::total_cmp);
    scan.dedup_by(|p, q| (*p - *q).abs() <= 1e-9 * q.abs());
    let heights: Vec<f64> = scan.iter().map(|&x| f(x)).collect();
    let beside = |k: usize| [k.saturating_sub(1), (k + 1).min(scan.len() - 1)];
    let is_summit = |&k: &usize| beside(k).iter().all(|&side| heights[side] <= heights[k]);
    let mut tops: Vec<usize> = (0..scan.len()).filter(is_summit).collect();
    tops.sort_by(|&p, &q| heights[q].total_cmp(&heights[p]));
    let mut best = (scan[0], heights[0]);
    for &k in tops.iter().take(summits) {
        let (mut top, mut sides) = ((scan[k], heights[k]), beside(k).map(|side| scan[side]));
        for side in [0, 1].repeat(halvings) {
            let x = (sides[side] + top.0) / 2.0;
            let height = if x == top.0 { top.1 } else { f(x) };
            if height > top.1 {
                (sides[1 - side], top) = (top.0, (x, height));
            } else {
                sides[side] = x;
            }
        }
        if top.1 > best.1 {
            best = top;
        }
    }
    best
}
