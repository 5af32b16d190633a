//! The order of a cascade's sections and the gain of each.

use super::{Grid, Transfer, abs_sum, floor_log2, largest, pow2};
use crate::biquad::Stage;

/// How far a cascade may depart from the one written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// Any order, and gain may move between sections.
    Full,
    /// Only the biquads of one written section trade places, so that signals between written
    /// sections keep their meaning when coefficients change at run time.
    WithinSections,
}

/// The same filter, ordered, and scaled so that a steady sine clips no prefix before the output.
pub fn arrange(stages: &[Stage]) -> Vec<Stage> {
    let (mut stages, _) = order(stages, Freedom::Full);
    let sections = Transfer::of_stages(&stages);
    for (stage, ends) in stages.iter_mut().zip(peak_exponents(&sections).windows(2)) {
        stage.biquad = stage.biquad.scaled(pow2(ends[1] - ends[0]));
    }
    stages
}

/// Returns the same filter in a low-noise order, and the index that each section had before.
///
/// Noise that is made after some leading sections reaches the output magnified twice: by their peak
/// gain, for which room must be left, and by the peak gain of the rest. So each place takes the section
/// that makes that product least.
pub fn order(stages: &[Stage], freedom: Freedom) -> (Vec<Stage>, Vec<usize>) {
    if stages.len() == 1 {
        return (stages.to_vec(), vec![0]);
    }
    let written = Transfer::of_stages(stages);
    let grid = Grid::for_cascade(&written);
    let own_gains: Vec<f64> = match freedom {
        Freedom::Full => stages.iter().map(|stage| own_gain(stage, &grid)).collect(),
        Freedom::WithinSections => vec![1.0; stages.len()],
    };
    // No gain is taken as exactly zero, so that the gain of the remaining sections can be found by
    // division.
    let gains: Vec<Vec<f64>> = (written.iter().zip(&own_gains))
        .map(|(section, own)| {
            grid.gains(section)
                .iter()
                .map(|g| (g / own.abs()).max(1e-30))
                .collect()
        })
        .collect();
    let mut prefix = vec![1.0; grid.points.len()];
    let mut waiting: Vec<usize> = (0..stages.len()).collect();
    let mut places = Vec::new();
    while let Some(&first) = waiting.first() {
        let mut rest = vec![1.0; prefix.len()];
        waiting
            .iter()
            .for_each(|&index| multiply(&mut rest, &gains[index]));
        let mut best = (f64::INFINITY, first);
        for &index in &waiting {
            if freedom == Freedom::WithinSections && stages[index].origin != stages[first].origin {
                break;
            }
            let (mut before, mut after) = (0.0, 0.0);
            for (i, gain) in gains[index].iter().enumerate() {
                before = f64::max(before, prefix[i] * gain);
                after = f64::max(after, rest[i] / gain);
            }
            // Near ties keep the written order.
            let cost = after / pow2(fitting_exponent(before));
            if cost < 0.99 * best.0 {
                best = (cost, index);
            }
        }
        multiply(&mut prefix, &gains[best.1]);
        waiting.retain(|&index| index != best.1);
        places.push(best.1);
    }
    let mut ordered: Vec<Stage> = places.iter().map(|&index| stages[index]).collect();
    if freedom == Freedom::Full {
        let gains: Vec<f64> = places.iter().map(|&index| own_gains[index]).collect();
        move_gain(&mut ordered, &gains, own_gains.iter().product());
    }
    (ordered, places)
}

/// The gain that can be taken out of each section to leave it with unity gain. The first also has the
/// gain `overall`.
pub fn own_gains(stages: &[Stage], overall: f64) -> Vec<f64> {
    let own = |(index, stage): (usize, &Stage)| {
        let given = if index == 0 { overall } else { 1.0 };
        let bare = Stage::new(stage.biquad.scaled(1.0 / given), stage.origin);
        given * own_gain(&bare, &Grid::for_cascade(&[bare.biquad.into()]))
    };
    stages.iter().enumerate().map(own).collect()
}

/// Takes `gains` out of the sections, and gives their product, `total`, to the last.
pub fn move_gain(stages: &mut [Stage], gains: &[f64], total: f64) {
    let total = if (total - 1.0).abs() < 4.0 * f64::EPSILON {
        1.0
    } else {
        total
    };
    let last = stages.len() - 1;
    for (index, (stage, own)) in stages.iter_mut().zip(gains).enumerate() {
        let gain = if index == last { total } else { 1.0 } / own;
        stage.lost = stage.biquad.b.map(|b| libm::fma(b, gain, -(b * gain)));
        stage.biquad = stage.biquad.scaled(gain);
    }
}

/// For the input and for each section's output, the power of two that brings its peak gain just under
/// one. If the whole filter attenuates, it is brought under its share of that loss. The input and the
/// last output are not scaled.
pub fn peak_exponents(sections: &[Transfer]) -> Vec<i32> {
    let grid = Grid::for_cascade(sections);
    let loss = grid.peak(sections).min(1.0);
    let mut prefix = vec![1.0; grid.points.len()];
    let mut exponents = vec![0; sections.len() + 1];
    for count in 1..sections.len() {
        multiply(&mut prefix, &grid.gains(&sections[count - 1]));
        let share = libm::pow(loss, count as f64 / sections.len() as f64);
        let peak = largest(prefix.iter().copied());
        exponents[count] = fitting_exponent(peak) - fitting_exponent(share).max(0);
    }
    exponents
}

/// The largest `e` with `peak`·2^e ≤ 1, overlooking rounding error.
fn fitting_exponent(peak: f64) -> i32 {
    floor_log2((1.0 + 1e-6) / peak.clamp(1e-100, 1e100))
}

fn multiply(product: &mut [f64], factors: &[f64]) {
    product
        .iter_mut()
        .zip(factors)
        .for_each(|(product, factor)| *product *= factor);
}

/// The gain to take out of a section to leave it unity at DC, at half the sample rate or at its
/// peak. Exact unity is what lets the quantizer keep it and the kernel share multiplies.
fn own_gain(stage: &Stage, grid: &Grid) -> f64 {
    let section = Transfer::from(stage.biquad);
    let rounding = 8.0 * f64::EPSILON * abs_sum(&stage.biquad.b);
    let ends = [1.0, -1.0];
    if ends
        .iter()
        .any(|&side| (section.b.at_end(side) - section.a.at_end(side)).abs() <= rounding)
    {
        return 1.0;
    }
    let peak = grid.peak(&[section]);
    let mut gains = ends.iter().map(|&side| section.at_end(side));
    gains.find(|gain| gain.abs() > 1e-4 * peak).unwrap_or(peak)
}
