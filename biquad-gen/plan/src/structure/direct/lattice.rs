//! Rounding that keeps a section's structure.
//!
//! Symmetry, zeros at z = ±1 and exact gains there are linear equations in the coefficients. Each
//! is solved for one word, so that only the others are rounded and the equations still hold.

use biquad_model::analysis::{Complex, Point, Transfer, abs_sum, floor_log2, magnitude, pow2};
use biquad_model::design::Biquad;

use super::{A1, A2, B0, B1, B2, flatten};

/// Factors of b0, b1, b2, a1, a2 and 1.
pub type Equation = [f64; 6];

/// A gain further than this many bits from unity is not worth moving the poles for.
const EXACT_GAIN_BITS: i32 = 4;
/// Every factor in a solved equation is a multiple of 2^-FACTOR_BITS.
const FACTOR_BITS: i32 = 2 * EXACT_GAIN_BITS + 4;

/// The words that can be written, in units of 2^-`frac`.
#[derive(Clone, Debug)]
pub struct Lattice {
    frac: i32,
    /// Each word is a multiple of its step.
    steps: [f64; 5],
    /// For each dependent word, its value in terms of the free ones.
    pub derived: [Option<Equation>; 5],
}

impl Lattice {
    /// Keeps the structure that all of `sections` share.
    pub fn new(sections: &[Biquad], frac: i32, steps: [f64; 5]) -> Self {
        let mut lattice = Self {
            frac,
            steps,
            derived: [None; 5],
        };
        let all: Vec<Vec<Equation>> = sections.iter().map(equations).collect();
        for equation in all[0]
            .iter()
            .filter(|&e| all.iter().all(|others| others.contains(e)))
        {
            lattice.impose(*equation);
        }
        lattice
    }

    fn impose(&mut self, mut equation: Equation) {
        for (word, value) in self.derived.iter().enumerate() {
            if let Some(value) = value {
                substitute(&mut equation, word, value);
            }
        }
        let solved_for = |word: usize| {
            let mut value = equation.map(|factor| -factor / equation[word]);
            value[word] = 0.0;
            let steps = self.steps.into_iter().chain([pow2(self.frac)]);
            let whole = |x: f64| x.fract() == 0.0;
            let mut factors = value.iter().zip(steps);
            let exact = factors.all(|(factor, step)| {
                whole(factor * step / self.steps[word]) && whole(factor * pow2(FACTOR_BITS))
            });
            exact.then_some((word, value))
        };
        // Prefer to derive a coefficient of the numerator, since the poles matter more.
        let mut words = [B1, B0, A1, A2, B2]
            .into_iter()
            .filter(|&word| equation[word] != 0.0);
        if let Some((word, value)) = words.find_map(solved_for) {
            self.derived
                .iter_mut()
                .flatten()
                .for_each(|other| substitute(other, word, &value));
            self.derived[word] = Some(value);
        }
    }

    /// Fills in the dependent words.
    pub fn complete(&self, free: [i128; 5]) -> [i128; 5] {
        std::array::from_fn(|word| match &self.derived[word] {
            None => free[word],
            Some(factors) => {
                let values = free.into_iter().chain([1 << self.frac]);
                let scaled = factors
                    .iter()
                    .map(|factor| (factor * f64::from(1 << FACTOR_BITS)) as i128);
                scaled
                    .zip(values)
                    .map(|(factor, value)| factor * value)
                    .sum::<i128>()
                    >> FACTOR_BITS
            }
        })
    }

    /// Of the neighbours of `ideal`, the stable one with the least response error.
    pub fn quantize(&self, ideal: &Biquad) -> [i128; 5] {
        let targets = flatten(ideal).map(|c| c * pow2(self.frac));
        let probes = sensitivities(ideal);
        let cosine = libm::cos(Transfer::from(*ideal).a.poles()[0].1);
        let dependent = (0..5).filter(|&word| self.derived[word].is_some());
        let unused: u32 = dependent.map(|word| 1 << word).sum();
        let candidate = |ups: u32| {
            let round = |word: usize, shift: f64| {
                let steps = (targets[word] + shift) / self.steps[word];
                let steps = if ups >> word & 1 == 1 {
                    steps.ceil()
                } else {
                    steps.floor()
                };
                (steps * self.steps[word]) as i128
            };
            let mut words = self.complete(std::array::from_fn(|word| round(word, 0.0)));
            // At the resonance, where the error counts most, b1 and a1 can make up for the rounding of
            // the others.
            let off = offsets(words, targets);
            words[B1] = round(B1, -(off[B0] + off[B2]) * cosine);
            words[A1] = round(A1, -off[A2] * cosine);
            let words = self.complete(words);
            let off = offsets(words, targets);
            let mut error = 0.0;
            for probe in &probes {
                let mut sum = Complex::default();
                for word in 0..5 {
                    sum.re += probe[word].re * off[word];
                    sum.im += probe[word].im * off[word];
                }
                error = f64::max(error, magnitude(sum));
            }
            let one = 1 << self.frac;
            (
                words[A2] >= one || words[A1].abs() >= one + words[A2],
                error,
                words,
            )
        };
        let candidates = (0..32).filter(|ups| ups & unused == 0).map(candidate);
        let best = candidates.min_by(|p, q| p.0.cmp(&q.0).then(p.1.total_cmp(&q.1)));
        best.map_or([0; 5], |(_, _, words)| words)
    }
}

/// `words` − `targets`, without first rounding the words to f64.
fn offsets(words: [i128; 5], targets: [f64; 5]) -> [f64; 5] {
    std::array::from_fn(|i| (words[i] - targets[i] as i128) as f64 - targets[i].fract())
}

fn substitute(into: &mut Equation, word: usize, value: &Equation) {
    let factor = std::mem::take(&mut into[word]);
    into.iter_mut()
        .zip(value)
        .for_each(|(sum, part)| *sum += factor * part);
}

/// How the response changes with each coefficient, around the poles and at both ends of the band.
fn sensitivities(ideal: &Biquad) -> Vec<[Complex; 5]> {
    use std::f64::consts::PI;
    let transfer = Transfer::from(*ideal);
    let (distance, angle) = transfer.a.poles()[0];
    let near = [-2.5, -1.0, 0.0, 1.0, 2.5].map(|k| (angle + k * distance).clamp(0.0, PI));
    let at = |w: f64| {
        let point = Point::new(w);
        let (z, inverse) = (
            Complex::new(libm::cos(w), libm::sin(w)),
            transfer.a.at(&point).inv(),
        );
        let feedback = -transfer.at(&point) * inverse;
        [
            z * inverse,
            inverse,
            z.conj() * inverse,
            feedback,
            z.conj() * feedback,
        ]
    };
    near.into_iter().chain([0.0, PI]).map(at).collect()
}

/// The equations that hold in `section`, as sums that are zero.
fn equations(section: &Biquad) -> Vec<Equation> {
    let c = flatten(section);
    let (b_size, a_size) = (abs_sum(&section.b), abs_sum(&section.a));
    let mut candidates: Vec<Equation> = (0..5)
        .map(|zero| std::array::from_fn(|i| f64::from(i == zero)))
        .collect();
    for sign in [1.0, -1.0] {
        candidates.push([sign, 0.0, 1.0, 0.0, 0.0, 0.0]);
        candidates.push([1.0, sign, 1.0, 0.0, 0.0, 0.0]);
    }
    let gain = Transfer::from(*section).at_end(1.0);
    let bits = floor_log2(gain.abs() * 1.5);
    if gain != 0.0 && bits.abs() <= EXACT_GAIN_BITS {
        let g = pow2(bits).copysign(gain);
        candidates.push([0.0, 1.0, 0.0, -g, 0.0, 0.0]);
        candidates.push([1.0, 1.0, 1.0, -g, -g, -g]);
    }
    candidates.retain(|factors| {
        let sum: f64 = factors
            .iter()
            .zip(c.into_iter().chain([1.0]))
            .map(|(f, c)| f * c)
            .sum();
        let uses = |part: &[f64]| {
            part.iter()
                .fold(0.0, |most, factor| f64::max(most, factor.abs()))
        };
        sum.abs()
            <= 4.0 * f64::EPSILON * (uses(&factors[..3]) * b_size + uses(&factors[3..]) * a_size)
    });
    candidates
}
