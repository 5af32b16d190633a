//! Rounds a section so that its equalities hold exactly and its response errs least.

use biquad_model::analysis::{Complex, Point, Transfer, floor_log2, magnitude, pow2};
use biquad_model::design::Biquad;
use biquad_model::equality::{Equality, Factors};

use super::{A1, A2, B0, B1, B2};

/// A gain further than this many bits from unity is not worth moving the poles for.
const EXACT_GAIN_BITS: i32 = 4;
/// Every factor in a solved equality is a multiple of 2^-FACTOR_BITS.
const FACTOR_BITS: i32 = 2 * EXACT_GAIN_BITS + 4;

/// Rounds coefficients to whole units of 2^-`frac`. Each equality makes one of them depend on the
/// others.
#[derive(Clone, Debug)]
pub struct Quantizer {
    frac: i32,
    /// Each coefficient is a multiple of its step.
    steps: [f64; 5],
    /// For each dependent coefficient, its value in terms of the free ones.
    pub derived: [Option<Factors>; 5],
}

impl Quantizer {
    /// Keeps the structure that all of `sections` share.
    pub fn new(sections: &[Biquad], frac: i32, steps: [f64; 5]) -> Self {
        let mut quantizer = Self {
            frac,
            steps,
            derived: [None; 5],
        };
        let all: Vec<Vec<Equality>> = sections.iter().map(equalities).collect();
        for equality in all[0]
            .iter()
            .filter(|&e| all.iter().all(|others| others.contains(e)))
        {
            quantizer.impose(*equality);
        }
        quantizer
    }

    fn impose(&mut self, mut equality: Equality) {
        for (coefficient, value) in self.derived.iter().enumerate() {
            if let Some(value) = value {
                substitute(&mut equality.0, coefficient, value);
            }
        }
        let solved_for = |coefficient: usize| {
            let value = equality.solved_for(coefficient);
            let steps = self.steps.into_iter().chain([pow2(self.frac)]);
            let whole = |x: f64| x.fract() == 0.0;
            let mut factors = value.iter().zip(steps);
            let exact = factors.all(|(factor, step)| {
                whole(factor * step / self.steps[coefficient]) && whole(factor * pow2(FACTOR_BITS))
            });
            exact.then_some((coefficient, value))
        };
        // Prefer to derive a coefficient of the numerator, since the poles matter more.
        let mut coefficients = [B1, B0, A1, A2, B2]
            .into_iter()
            .filter(|&coefficient| equality.0[coefficient] != 0.0);
        if let Some((coefficient, value)) = coefficients.find_map(solved_for) {
            self.derived
                .iter_mut()
                .flatten()
                .for_each(|other| substitute(other, coefficient, &value));
            self.derived[coefficient] = Some(value);
        }
    }

    /// Fills in the dependent coefficients.
    pub fn complete(&self, free: [i128; 5]) -> [i128; 5] {
        std::array::from_fn(|coefficient| match &self.derived[coefficient] {
            None => free[coefficient],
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
        let targets = ideal.coefficients().map(|c| c * pow2(self.frac));
        let probes = sensitivities(ideal);
        let cosine = libm::cos(Transfer::from(*ideal).a.poles()[0].1);
        let dependent = (0..5).filter(|&coefficient| self.derived[coefficient].is_some());
        let unused: u32 = dependent.map(|coefficient| 1 << coefficient).sum();
        // Each bit of `rounded_up` says whether one coefficient is rounded up or down.
        let candidate = |rounded_up: u32| {
            let round = |coefficient: usize, shift: f64| {
                let steps = (targets[coefficient] + shift) / self.steps[coefficient];
                let steps = if rounded_up >> coefficient & 1 == 1 {
                    steps.ceil()
                } else {
                    steps.floor()
                };
                (steps * self.steps[coefficient]) as i128
            };
            let mut coefficients =
                self.complete(std::array::from_fn(|coefficient| round(coefficient, 0.0)));
            // At the resonance, where the error counts most, b1 and a1 can make up for the rounding of
            // the others.
            let off = offsets(coefficients, targets);
            coefficients[B1] = round(B1, -(off[B0] + off[B2]) * cosine);
            coefficients[A1] = round(A1, -off[A2] * cosine);
            let coefficients = self.complete(coefficients);
            let off = offsets(coefficients, targets);
            let mut error = 0.0;
            for probe in &probes {
                let mut sum = Complex::default();
                for coefficient in 0..5 {
                    sum.re += probe[coefficient].re * off[coefficient];
                    sum.im += probe[coefficient].im * off[coefficient];
                }
                error = f64::max(error, magnitude(sum));
            }
            let one = 1 << self.frac;
            (
                coefficients[A2] >= one || coefficients[A1].abs() >= one + coefficients[A2],
                error,
                coefficients,
            )
        };
        let candidates = (0..32)
            .filter(|rounded_up| rounded_up & unused == 0)
            .map(candidate);
        let best = candidates.min_by(|p, q| p.0.cmp(&q.0).then(p.1.total_cmp(&q.1)));
        best.map_or([0; 5], |(_, _, coefficients)| coefficients)
    }
}

/// `coefficients` − `targets`, without first rounding the coefficients to f64.
fn offsets(coefficients: [i128; 5], targets: [f64; 5]) -> [f64; 5] {
    std::array::from_fn(|i| (coefficients[i] - targets[i] as i128) as f64 - targets[i].fract())
}

fn substitute(into: &mut Factors, coefficient: usize, value: &Factors) {
    let factor = std::mem::take(&mut into[coefficient]);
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

/// The equalities that hold in `section`, in the order in which they are imposed.
fn equalities(section: &Biquad) -> Vec<Equality> {
    let mut candidates: Vec<Equality> = (0..5).map(Equality::zero).collect();
    for z in [1.0, -1.0] {
        candidates.extend([Equality::symmetry(-z), Equality::zero_at(z)]);
    }
    let gain = Transfer::from(*section).at_end(1.0);
    let bits = floor_log2(gain.abs() * 1.5);
    if gain != 0.0 && bits.abs() <= EXACT_GAIN_BITS {
        let power = pow2(bits).copysign(gain);
        candidates.extend([Equality::middles(power), Equality::dc_gain(power)]);
    }
    candidates.retain(|equality| equality.holds_in(section));
    candidates
}
