//! Finds how loud an instant switch between two sets of coefficients can be.
//!
//! Under a steady sine, each setting has a steady state. After a switch, the output is the new
//! setting's steady output plus its free response to the difference between the two states. Both are
//! phasors, so the worst phase of the sine needs no search. Frequencies and times do.

use std::f64::consts::PI;

use biquad_model::analysis::{Complex, Numerator, Point, Transfer, landmarks, largest, magnitude};
use biquad_model::sort::Sort;

use crate::plan::Quantized;
use crate::plan::quantized::transfers;

/// The free response is sampled this many times in each doubling of the time.
const TIMES_PER_OCTAVE: usize = 32;
/// The free response is followed for this many of its slowest time constants.
const HORIZON: f64 = 6.0;
const LATEST: f64 = 1e12;
/// How many times the distance to the worst frequency is halved.
const REFINEMENTS: usize = 4;

/// A square matrix, by rows. Later sections do not drive earlier ones, so half of it is zero.
type Matrix = Vec<Vec<f64>>;

/// The factor by which a peak is weighted, given the sine's frequency and the larger of its two steady
/// gains.
pub type Weight<'a> = &'a dyn Fn(f64, f64) -> f64;

/// Some neighbouring sections with one set of coefficients.
pub struct Snapshot {
    /// For each section, the numerators of the paths to its input, its output and each variable of its
    /// state.
    numerators: Vec<Vec<Numerator>>,
    /// Times after a switch, each with the factors by which the state at the switch appears in the
    /// output then.
    free_response: Vec<(f64, Vec<f64>)>,
    /// For each variable of the state, the largest of those factors in magnitude.
    envelope: Vec<f64>,
    pub frequencies: Vec<f64>,
    pub transfers: Vec<Transfer>,
    /// The coefficients of each section.
    pub coefficients: Vec<Vec<f64>>,
    /// The factor that undoes the scaling of the nodes.
    pub gain: f64,
}

impl Snapshot {
    /// `carriers` has the variables of each section's state that hold signal.
    pub fn new(sections: &[Quantized], carriers: &[Vec<usize>]) -> Self {
        let order: usize = carriers.iter().map(Vec::len).sum();
        // `step` gives the next state, and `signal` the output of the sections so far, both in terms of
        // the current state.
        let (mut step, mut signal): (Matrix, _) = (Vec::new(), vec![0.0; order]);
        let mut numerators = Vec::new();
        for (section, carriers) in sections.iter().zip(carriers) {
            let (linear, first) = (&section.linear, step.len());
            let row = |value| {
                let mut row: Vec<f64> = signal.iter().map(|s| s * linear.on_input(value)).collect();
                for (at, factor) in linear.on_memory(value) {
                    if let Ok(place) = carriers.binary_search(&at) {
                        row[first + place] = factor.high;
                    }
                }
                row
            };
            step.extend(carriers.iter().map(|&at| row(linear.next(at))));
            signal = row(&linear.output);
            let paths = linear.signal_paths();
            let output = linear.responses(&linear.output).to_input();
            let wanted = [&paths[0], &output].into_iter();
            let wanted = wanted.chain(carriers.iter().map(|at| &paths[1 + at]));
            numerators.push(wanted.map(|path| path.numerator()).collect());
        }
        let transfers = transfers(sections);
        let poles = transfers.iter().flat_map(|section| section.a.poles());
        let slowest = largest(poles.map(|(distance, _)| 1.0 / distance));
        let horizon = (slowest * (HORIZON + sections.len() as f64)).min(LATEST);

        let (mut free_response, mut time, mut stride) = (Vec::new(), 0.0, 1.0);
        let mut envelope = vec![0.0; order];
        while time < horizon {
            if time == 2.0 * stride * TIMES_PER_OCTAVE as f64 {
                step = step.iter().map(|row| times(row, &step)).collect();
                stride *= 2.0;
            }
            for (most, value) in envelope.iter_mut().zip(&signal) {
                *most = value.abs().max(*most);
            }
            let next = times(&signal, &step);
            free_response.push((time, std::mem::replace(&mut signal, next)));
            time += stride;
        }
        Self {
            numerators,
            free_response,
            envelope,
            frequencies: landmarks(&transfers),
            transfers,
            coefficients: sections
                .iter()
                .map(|one| one.coefficients.clone())
                .collect(),
            gain: sections.iter().map(|section| section.gain).product(),
        }
    }

    /// The phasors of the output and of the state.
    pub fn steady(&self, point: &Point) -> (Complex, Vec<Complex>) {
        let (mut signal, mut state) = (Complex::new(self.gain, 0.0), Vec::new());
        for numerators in &self.numerators {
            let scale = signal / numerators[0].at(point);
            signal = scale * numerators[1].at(point);
            state.extend(numerators[2..].iter().map(|part| scale * part.at(point)));
        }
        (signal, state)
    }

    /// Returns the steady output at `point`, the difference between `state` and the steady state, and a
    /// bound on what that difference adds to the output.
    fn upset(&self, point: &Point, state: &[Complex]) -> (Complex, Vec<Complex>, f64) {
        let (output, wanted) = self.steady(point);
        let offsets: Vec<Complex> = state.iter().zip(wanted).map(|(p, q)| p - q).collect();
        let swing = offsets.iter().zip(&self.envelope);
        let swing = swing.map(|(offset, most)| magnitude(*offset) * most).sum();
        (output, offsets, swing)
    }

    /// A quick measure of how much a switch from `old` disturbs the output.
    pub fn jolt(&self, old: &Self) -> f64 {
        let frequencies = self.frequencies.iter().chain(&old.frequencies);
        let points = frequencies.map(|&w| Point::new(w));
        largest(points.map(|point| self.upset(&point, &old.steady(&point).1).2))
    }

    /// The weighted peak after a switch from `old`, under a sine at `w` radians a sample. A peak under
    /// `floor` need not be found.
    fn peak_at(&self, old: &Self, w: f64, floor: f64, weight: Weight) -> f64 {
        let point = Point::new(w);
        let (earlier, left) = old.steady(&point);
        let upset = self.upset(&point, &left);
        let steady = magnitude(upset.0).max(magnitude(earlier));
        let weight = weight(w, steady);
        self.peak_of(w, upset, steady, floor / weight) * weight
    }

    /// The peak from a moment at which the state has the phasors `state`, but at least `floor`.
    pub fn peak_from(&self, w: f64, state: &[Complex], floor: f64) -> f64 {
        self.peak_of(w, self.upset(&Point::new(w), state), floor, floor)
    }

    /// The larger of `peak` and the peak that follows a result of [`Self::upset`]. A peak under `floor`
    /// need not be found.
    fn peak_of(
        &self,
        w: f64,
        upset: (Complex, Vec<Complex>, f64),
        mut peak: f64,
        floor: f64,
    ) -> f64 {
        let (output, offsets, swing) = upset;
        let level = magnitude(output);
        if level + swing <= floor {
            return peak;
        }
        for (time, weights) in &self.free_response {
            let (mut re, mut im) = (0.0, 0.0);
            for at in 0..offsets.len() {
                re += weights[at] * offsets[at].re;
                im += weights[at] * offsets[at].im;
            }
            if level + (re * re + im * im).sqrt() > peak {
                let (sin, cos) = libm::sincos(w * time);
                re += output.re * cos - output.im * sin;
                im += output.re * sin + output.im * cos;
                peak = peak.max((re * re + im * im).sqrt());
            }
        }
        peak
    }

    /// The frequencies at which a switch from `old` is tried: those around the poles, and a series that
    /// rises by `ratio` in tan(w/2).
    pub fn scan(&self, old: &Self, ratio: f64) -> Vec<f64> {
        let mut all = [&self.frequencies[..], &old.frequencies].concat();
        let warped = |w: &f64| libm::tan(w / 2.0);
        let inner = || all.iter().filter(|&&w| 0.0 < w && w < PI).map(warped);
        let (lowest, highest) = (inner().fold(0.5, f64::min), inner().fold(2.0, f64::max));
        let steps = std::iter::successors(Some(lowest / 2.0), |g| Some(g * ratio));
        all.extend(
            steps
                .take_while(|&g| g < 2.0 * highest)
                .map(|g| 2.0 * libm::atan(g)),
        );
        all.order_by(f64::total_cmp);
        all.dedup();
        all
    }

    /// The peak after a switch from `old`, at the worst frequency. A peak under `floor` need not be
    /// found.
    pub fn peak_after(&self, old: &Self, floor: f64, weight: Weight) -> f64 {
        let all = self.scan(old, 1.5);
        // A frequency whose peak is a little under the floor may have a neighbour above it.
        let (mut worst, mut peak) = (0, 0.0);
        for (index, &w) in all.iter().enumerate() {
            let found = self.peak_at(old, w, f64::max(peak, 0.9 * floor), weight);
            if found > peak {
                (worst, peak) = (index, found);
            }
        }
        let mut w = all[worst];
        let mut ends = [worst.saturating_sub(1), (worst + 1).min(all.len() - 1)].map(|at| all[at]);
        for _ in 0..REFINEMENTS {
            for side in 0..2 {
                let between = (w + ends[side]) / 2.0;
                let found = self.peak_at(old, between, peak.max(0.9 * floor), weight);
                if found > peak {
                    (ends[1 - side], w, peak) = (w, between, found);
                } else {
                    ends[side] = between;
                }
            }
        }
        peak
    }
}

/// A row times a matrix.
fn times(row: &[f64], matrix: &Matrix) -> Vec<f64> {
    let mut product = vec![0.0; row.len()];
    for (&factor, other) in row.iter().zip(matrix).filter(|(factor, _)| **factor != 0.0) {
        for at in 0..product.len() {
            product[at] += factor * other[at];
        }
    }
    // Flush tiny values, since subnormal numbers are slow.
    product
        .iter_mut()
        .filter(|p| p.abs() < 1e-100)
        .for_each(|p| *p = 0.0);
    product
}
