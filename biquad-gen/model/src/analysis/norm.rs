//! Proven upper bounds on l1 norms: the largest output that any input within ±1 can cause.
//!
//! Each bound sums the start of an impulse response in f64. What that leaves out, the tail and the
//! rounding of the sum itself, is an extra input to each section's recursion, and is bounded by
//! [`Reach`]. The result is valid wherever the sum stops; going on only tightens it.
//! `docs/error-bound.md` has the argument.

use super::{Grid, Path, Poly, Transfer, abs_sum};
use crate::biquad::Biquad;

/// Most section steps spent on one norm.
const BUDGET: usize = 1 << 24;
/// The sum stops when the bound on the tail is this small a share of it.
const TAIL_SHARE: f64 = 0.01;
/// Covers the rounding of five products, their sum and their coefficients.
const ROUNDING: f64 = 5.0 * f64::EPSILON;
/// Covers the rounding of the sums of at most `BUDGET` terms and of the bounds built from them.
const OUTWARD: f64 = 1.0 + 1e-6;
/// Smaller values become zero, since subnormal arithmetic is slow.
const NEGLIGIBLE: f64 = 1e-200;

/// Bounds on the l1 norm from one section's recursion to the output of a section at or after it.
///
/// They rest on ‖h‖₁ ≤ (2n + 1)·max|H| for a filter of order n, so they are loose but never
/// exponentially so.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// Through 1/A.
    pub level: f64,
    /// Through (1 − side·z⁻¹)/A, which is far less when the poles are near z = side.
    slope: f64,
    side: f64,
    /// From the section's output on.
    pub onward: f64,
}

impl Reach {
    /// `all[j][k]` has the bounds from section `k` to the output of section `j`.
    pub fn all(sections: &[Transfer]) -> Vec<Vec<Self>> {
        let spectra = SectionGains::new(sections);
        (1..=sections.len())
            .map(|count| spectra.reach(count))
            .collect()
    }

    fn to_output(sections: &[Transfer]) -> Vec<Self> {
        SectionGains::new(sections).reach(sections.len())
    }
}

fn peak_to_l1(sections: usize) -> f64 {
    (4 * sections + 1) as f64 * Grid::PEAK_MARGIN
}

/// A bound on the l1 norm of a cascade from its peak gain alone.
pub fn rough_l1(sections: &[Transfer]) -> f64 {
    Grid::for_cascade(sections).peak(sections) * peak_to_l1(sections.len())
}

/// For each section: its side, and at each point of the grid [|H|, |1/A|, |(1 − side·z⁻¹)/A|].
struct SectionGains(Vec<(f64, Vec<[f64; 3]>)>);

impl SectionGains {
    fn new(sections: &[Transfer]) -> Self {
        let grid = Grid::for_cascade(sections);
        let of = |section: &Transfer| {
            let side = section.a.side();
            let difference = Poly::new([1.0, -side, 0.0]);
            let at = |point| {
                let level = 1.0 / section.a.magnitude(point);
                [
                    section.b.magnitude(point) * level,
                    level,
                    difference.magnitude(point) * level,
                ]
            };
            (side, grid.points.iter().map(at).collect())
        };
        Self(sections.iter().map(of).collect())
    }

    fn reach(&self, count: usize) -> Vec<Reach> {
        let mut rest = vec![1.0; self.0[0].1.len()];
        let mut reaches = Vec::new();
        for (later, (side, gains)) in self.0[..count].iter().rev().enumerate() {
            let (mut level, mut slope, mut onward) = (0.0, 0.0, 0.0);
            for (rest, gain) in rest.iter_mut().zip(gains) {
                level = f64::max(level, *rest * gain[1]);
                slope = f64::max(slope, *rest * gain[2]);
                onward = f64::max(onward, *rest);
                *rest *= gain[0];
            }
            reaches.push(Reach {
                level: level * peak_to_l1(later + 1),
                slope: slope * peak_to_l1(later + 1),
                side: *side,
                onward: onward * peak_to_l1(later),
            });
        }
        reaches.reverse();
        reaches
    }
}

/// The last three values of a signal, newest first, and the sum of all its magnitudes.
#[derive(Clone, Copy, Default)]
struct Delays {
    last: [f64; 3],
    sum: f64,
}

impl Delays {
    /// Appends `drive` less the feedback through `a`.
    fn recur(&mut self, a: &[f64; 3], drive: f64) {
        let mut value = drive - a[1] * self.last[0] - a[2] * self.last[1];
        if -NEGLIGIBLE < value && value < NEGLIGIBLE {
            value = 0.0;
        }
        self.last = [value, self.last[0], self.last[1]];
        self.sum += value.abs();
    }

    fn through(&self, c: &[f64; 3]) -> f64 {
        c[0] * self.last[0] + c[1] * self.last[1] + c[2] * self.last[2]
    }
}

/// What must be added to a partial sum to make it a bound.
#[derive(Clone, Copy, Default)]
struct Slack {
    /// The part for the tail of the response, which shrinks as the sum goes on.
    tail: f64,
    rounding: f64,
}

impl Slack {
    /// Adds the effect of cutting short a recursion that sets the signed sum of `terms` to zero.
    fn add(&mut self, reach: &Reach, terms: &[(f64, &[f64; 3], &Delays)]) {
        let (mut next, mut after) = (0.0, 0.0);
        for (sign, c, signal) in terms {
            next += sign * (c[1] * signal.last[0] + c[2] * signal.last[1]);
            after += sign * c[2] * signal.last[0];
            let lost = 2.0 * ROUNDING * abs_sum(*c) * signal.sum + NEGLIGIBLE * BUDGET as f64;
            self.rounding += lost * reach.level;
        }
        self.tail += next.abs() * reach.slope + (after + reach.side * next).abs() * reach.level;
    }

    fn total(self) -> f64 {
        self.tail + self.rounding
    }
}

/// A cascade part-way through its impulse response.
struct ImpulseResponse {
    biquads: Vec<Biquad>,
    /// The input, then each section's output.
    signals: Vec<Delays>,
}

impl ImpulseResponse {
    fn new(biquads: Vec<Biquad>) -> Self {
        Self {
            signals: vec![Delays::default(); biquads.len() + 1],
            biquads,
        }
    }

    /// `input` is shorter than the first of the [`stretches`].
    fn step(&mut self, input: &[f64], time: usize) {
        let x = if time < input.len() { input[time] } else { 0.0 };
        self.signals[0].recur(&[1.0, 0.0, 0.0], x);
        for (k, biquad) in self.biquads.iter().enumerate() {
            let drive = self.signals[k].through(&biquad.b);
            self.signals[k + 1].recur(&biquad.a, drive);
        }
    }

    /// The slack at the output that `reaches` lead to.
    fn slack(&self, reaches: &[Reach]) -> Slack {
        let mut slack = Slack::default();
        for (k, (reach, biquad)) in reaches.iter().zip(&self.biquads).enumerate() {
            let [input, output] = [&self.signals[k], &self.signals[k + 1]];
            slack.add(reach, &[(1.0, &biquad.b, input), (-1.0, &biquad.a, output)]);
        }
        slack
    }
}

/// Intervals of time that each grow by a quarter, until the budget is spent at `cost` for each sample.
fn stretches(cost: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let next = |last: &std::ops::Range<usize>| Some(last.end..last.end + last.end / 4);
    std::iter::successors(Some(0..32), next)
        .take_while(move |time| time.start == 0 || time.end * cost <= BUDGET)
}

/// Bounds for the outputs that `targets` lead to, each within `enough` or a percent of the truth.
fn sum_until(
    input: &[f64],
    sections: &[Transfer],
    targets: &[Vec<Reach>],
    enough: f64,
    sharers: usize,
) -> Vec<f64> {
    let mut cascade = ImpulseResponse::new(sections.iter().map(Transfer::biquad).collect());
    let mut bounds = Vec::new();
    for stretch in stretches(sections.len() * sharers) {
        stretch.for_each(|time| cascade.step(input, time));
        let mut tight = true;
        let bound = |reaches: &Vec<Reach>| {
            let (sum, slack) = (cascade.signals[reaches.len()].sum, cascade.slack(reaches));
            tight &= slack.tail <= enough.max(TAIL_SHARE * sum);
            (sum + slack.total()) * OUTWARD
        };
        bounds = targets.iter().map(bound).collect();
        if tight {
            break;
        }
    }
    bounds
}

/// The l1 norm up to each section's output. `reaches` is [`Reach::all`] of the same sections.
pub fn l1_of_prefixes(sections: &[Transfer], reaches: &[Vec<Reach>]) -> Vec<f64> {
    sum_until(&[1.0], sections, reaches, 0.0, 1)
}

/// A bound on the l1 norm of a cascade. It may be too high by `enough`. The budget of work is divided
/// among `sharers` such calls.
pub fn l1(sections: &[Transfer], enough: f64, sharers: usize) -> f64 {
    sum_until(
        &[1.0],
        sections,
        &[Reach::to_output(sections)],
        enough,
        sharers,
    )[0]
}

/// The same for `path` and the sections after it.
pub fn l1_of_path(path: &Path, after: &[Transfer], enough: f64, sharers: usize) -> f64 {
    let first = Transfer {
        b: Poly::ONE,
        a: path.denominator(),
    };
    let sections = [&[first], after].concat();
    let taps: Vec<f64> = path.taps.iter().map(|tap| tap.high).collect();
    sum_until(
        &taps,
        &sections,
        &[Reach::to_output(&sections)],
        enough,
        sharers,
    )[0]
}

/// The l1 norm of `built` − `ideal`, where `errors` holds each section's built less ideal
/// coefficients.
///
/// The difference is run as a filter of its own, driven by the ideal signals through `errors`.
/// Subtracting two responses would bury it in their rounding.
pub fn l1_of_difference(
    ideal: &[Biquad],
    errors: &[Biquad],
    built: &[Transfer],
    enough: f64,
) -> f64 {
    let ideal_reaches = Reach::all(
        &ideal
            .iter()
            .map(|&biquad| biquad.into())
            .collect::<Vec<_>>(),
    );
    let reaches = Reach::to_output(built);
    let mut exact = ImpulseResponse::new(ideal.to_vec());
    let mut gap = ImpulseResponse::new(built.iter().map(Transfer::biquad).collect());
    let mut bound = f64::INFINITY;
    for stretch in stretches(ideal.len()) {
        for time in stretch {
            exact.step(&[1.0], time);
            for (k, (biquad, error)) in gap.biquads.iter().zip(errors).enumerate() {
                let drive =
                    exact.signals[k].through(&error.b) - exact.signals[k + 1].through(&error.a);
                let drive = drive + gap.signals[k].through(&biquad.b);
                gap.signals[k + 1].recur(&biquad.a, drive);
            }
        }
        let (mut slack, mut doubt_before) = (Slack::default(), Slack::default());
        for (k, (biquad, error)) in gap.biquads.iter().zip(errors).enumerate() {
            let terms = [
                (1.0, &biquad.b, &gap.signals[k]),
                (-1.0, &biquad.a, &gap.signals[k + 1]),
                (1.0, &error.b, &exact.signals[k]),
                (-1.0, &error.a, &exact.signals[k + 1]),
            ];
            slack.add(&reaches[k], &terms);
            // The ideal signals that drive the difference are themselves known only so well.
            let doubt = exact.slack(&ideal_reaches[k]);
            let [b, a] = [error.b, error.a].map(|c| abs_sum(&c) * reaches[k].level);
            slack.tail += b * doubt_before.tail + a * doubt.tail;
            slack.rounding += b * doubt_before.rounding + a * doubt.rounding;
            doubt_before = doubt;
        }
        // Moving gain between sections kept the overall gain only to a few roundings for each.
        let output = exact.signals[ideal.len()].sum + doubt_before.total();
        slack.rounding += 8.0 * f64::EPSILON * (ideal.len() - 1) as f64 * output;
        let sum = gap.signals[ideal.len()].sum;
        bound = (sum + slack.total()) * OUTWARD;
        if slack.tail <= enough.max(TAIL_SHARE * sum) {
            break;
        }
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_pole(pole: f64) -> Biquad {
        Biquad {
            b: [1.0, 0.0, 0.0],
            a: [1.0, -pole, 0.0],
        }
    }

    fn assert_just_above(bound: f64, truth: f64) {
        assert!(
            truth <= bound && bound < 1.02 * truth,
            "{bound} against {truth}"
        );
    }

    #[test]
    fn positive_responses_sum_to_their_dc_gain() {
        let sections = [0.999, 0.5, 0.999].map(|pole| Transfer::from(one_pole(pole)));
        let bounds = l1_of_prefixes(&sections, &Reach::all(&sections));
        for (bound, truth) in bounds.into_iter().zip([1e3, 2e3, 2e6]) {
            assert_just_above(bound, truth);
        }
    }

    #[test]
    fn a_resonance_at_a_quarter_of_the_sample_rate_is_a_geometric_series() {
        let section = Biquad {
            b: [1.0, 0.0, 0.0],
            a: [1.0, 0.0, 0.9999],
        };
        assert_just_above(l1(&[section.into()], 0.0, 1), 1e4);
    }

    #[test]
    fn a_response_too_long_to_sum_is_still_bounded() {
        let bound = l1(&[one_pole(1.0 - 1e-9).into()], 0.0, 1);
        assert!((1e9..1e10).contains(&bound), "{bound}");
    }

    #[test]
    fn a_tiny_difference_is_not_lost_in_rounding() {
        let (pole, shift) = (0.999, libm::scalbn(1.0, -45));
        let error = Biquad {
            b: [0.0; 3],
            a: [0.0, -shift, 0.0],
        };
        let bound = l1_of_difference(
            &[one_pole(pole)],
            &[error],
            &[one_pole(pole + shift).into()],
            0.0,
        );
        assert_just_above(bound, shift / ((1.0 - pole) * (1.0 - pole - shift)));
    }
}
