//! Finds how loud a glide between two sets of coefficients can be.
//!
//! That has no closed form, so the sections' equations are followed sample by sample. The sine is a
//! complex phasor, which covers all its phases at once.

use biquad_model::analysis::{Complex, Point, magnitude};
use biquad_model::filter::Filter;
use biquad_model::sort::Sort;

use super::transient::Snapshot;
use crate::plan::Plan;
use crate::program::{Combination, Linear};

/// The work that one search may do, counted in samples of one section at one frequency.
const WORK: f64 = 1e6;
/// About how many frequencies a call is tried at.
const FREQUENCIES: f64 = 20.0;
/// This many calls are always followed, whatever they cost.
const LEAST_CALLS: usize = 2;
/// Covers the frequencies and the settings between those that are tried.
const MARGIN: f64 = 1.1;
/// Each factor of a section's equations is a product of at most three gliding coefficients. So it is a
/// cubic in time, which four knots determine.
const KNOTS: usize = 4;

/// Some neighbouring sections of a filter that glides.
pub struct GlidingPart<'a> {
    filter: &'a Filter,
    plan: &'a Plan,
    first: usize,
    /// For each section, the variables of its state that hold signal, and not only rounding errors.
    carriers: &'a [Vec<usize>],
}

/// The response to a glide under a sine at `w` radians a sample.
pub struct SineResult {
    pub w: f64,
    /// The larger of the steady gains before and after the glide.
    pub steady: f64,
    pub peak: f64,
}

impl<'a> GlidingPart<'a> {
    pub fn new(
        filter: &'a Filter,
        plan: &'a Plan,
        first: usize,
        carriers: &'a [Vec<usize>],
    ) -> Self {
        Self {
            filter,
            plan,
            first,
            carriers,
        }
    }

    /// Keeps the calls that would disturb the output most if they were made at once, and only as many
    /// as one of `searches` searches can afford. `ends` gives a call's two settings, and the gain that
    /// its peak is measured against.
    pub fn keep_loudest<'s, T>(
        &self,
        calls: &mut Vec<T>,
        searches: usize,
        ends: impl Fn(&T) -> ([&'s Snapshot; 2], f64),
    ) {
        let each = self.filter.longest_glide() * FREQUENCIES * self.carriers.len() as f64;
        let most = ((WORK / each) as usize / searches).max(LEAST_CALLS);
        if calls.len() > most {
            let rated = |call: T| {
                let ([old, new], gain) = ends(&call);
                (new.jolt(old) / gain, call)
            };
            let mut all: Vec<(f64, T)> = calls.drain(..).map(rated).collect();
            all.order_by(|p, q| q.0.total_cmp(&p.0));
            calls.extend(all.into_iter().take(most).map(|(_, call)| call));
        }
    }

    /// The peak at each of some frequencies, for a call that leaves the filter in `variant`.
    pub fn peaks(&self, [old, new]: [&Snapshot; 2], variant: usize) -> Vec<SineResult> {
        let samples = self.filter.glide_samples(&self.filter.variants()[variant]) as usize;
        let frequencies = new.scan(old, 2.0);
        // For each frequency: the sine's rotation in one sample, its phasor, the state, and the peak
        // power so far.
        let start = |&w: &f64| {
            let (sin, cos) = libm::sincos(w);
            let (_, state) = old.steady(&Point::new(w));
            (Complex::new(cos, sin), Complex::new(1.0, 0.0), state, 0.0)
        };
        let mut runs: Vec<_> = frequencies.iter().map(start).collect();
        let knots =
            |at: usize| self.knots(at, [&old.coefficients[at], &new.coefficients[at]], variant);
        let knots: Vec<[Vec<f64>; KNOTS]> = (0..self.carriers.len()).map(knots).collect();
        let mut factors: Vec<Vec<f64>> = knots.iter().map(|all| all[0].clone()).collect();
        let mut values = Vec::new();
        for sample in 1..samples {
            let weights = lagrange(sample as f64 / samples as f64);
            for (now, all) in factors.iter_mut().zip(&knots) {
                for at in 0..now.len() {
                    now[at] = weights[0] * all[0][at]
                        + weights[1] * all[1][at]
                        + weights[2] * all[2][at]
                        + weights[3] * all[3][at];
                }
            }
            for (turn, phasor, state, power) in &mut runs {
                let (mut signal, mut rest) = (*phasor * new.gain, &mut state[..]);
                for (factors, carriers) in factors.iter().zip(self.carriers) {
                    let own;
                    (own, rest) = rest.split_at_mut(carriers.len());
                    signal = step(factors, own, signal, &mut values);
                }
                *power = f64::max(*power, signal.re * signal.re + signal.im * signal.im);
                *phasor *= *turn;
            }
        }
        let found = |(&w, (_, phasor, state, power)): (&f64, (_, Complex, Vec<Complex>, f64))| {
            let gain = |end: &Snapshot| magnitude(end.steady(&Point::new(w)).0);
            let steady = gain(old).max(gain(new));
            let state: Vec<Complex> = state.iter().map(|part| part / phasor).collect();
            let peak = new.peak_from(w, &state, steady.max(power.sqrt()));
            let peak = steady + MARGIN * (peak - steady);
            SineResult { w, steady, peak }
        };
        frequencies.iter().zip(runs).map(found).collect()
    }

    /// A section's equations at each knot of the glide. There is a row for every variable of the state
    /// and then one for the output. Each row has the factors of those variables and then the factor of
    /// the input.
    fn knots(&self, at: usize, [old, new]: [&Vec<f64>; 2], variant: usize) -> [Vec<f64>; KNOTS] {
        let (carriers, run) = (&self.carriers[at], self.plan.run_of(self.first + at));
        let output = if self.filter.outputs.is_empty() {
            0
        } else {
            variant
        };
        let program = run.kernel.program.with_output(output);
        std::array::from_fn(|knot| {
            let share = knot as f64 / (KNOTS - 1) as f64;
            let between = |(old, new): (&f64, &f64)| old + share * (new - old);
            let linear = Linear::of(
                &program,
                &old.iter().zip(new).map(between).collect::<Vec<_>>(),
            );
            let row = |value: &Combination| {
                let mut row = vec![0.0; carriers.len()];
                for (part, factor) in linear.on_memory(value) {
                    if let Ok(place) = carriers.binary_search(&part) {
                        row[place] = factor.high;
                    }
                }
                row.into_iter().chain([linear.on_input(value)])
            };
            let values = carriers.iter().map(|&part| linear.next(part));
            values.chain([&linear.output]).flat_map(row).collect()
        })
    }
}

/// The weights of the knots in the cubic through them, at a share of the way.
fn lagrange(share: f64) -> [f64; KNOTS] {
    let [p, q, r, s] = [0.0, 1.0, 2.0, 3.0].map(|knot| 3.0 * share - knot);
    [
        -q * r * s / 6.0,
        p * r * s / 2.0,
        -p * q * s / 2.0,
        p * q * r / 6.0,
    ]
}

/// Runs one section for one sample, and returns its output.
fn step(
    factors: &[f64],
    state: &mut [Complex],
    input: Complex,
    values: &mut Vec<Complex>,
) -> Complex {
    // This is spelled out because iterators and generic arithmetic are slow in a macro's build.
    if let ([first, second], &[a, b, c, d, e, f, g, h, i]) = (&mut *state, factors) {
        let (p, q, x) = (*first, *second, input);
        (first.re, first.im) = (
            a * p.re + b * q.re + c * x.re,
            a * p.im + b * q.im + c * x.im,
        );
        (second.re, second.im) = (
            d * p.re + e * q.re + f * x.re,
            d * p.im + e * q.im + f * x.im,
        );
        return Complex {
            re: g * p.re + h * q.re + i * x.re,
            im: g * p.im + h * q.im + i * x.im,
        };
    }
    let sum = |row: &[f64]| -> Complex {
        let sources = state.iter().chain([&input]);
        sources.zip(row).map(|(value, factor)| value * factor).sum()
    };
    values.clear();
    values.extend(factors.chunks(state.len() + 1).map(sum));
    state.copy_from_slice(&values[..state.len()]);
    values[state.len()]
}
