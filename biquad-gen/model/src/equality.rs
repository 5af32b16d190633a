//! The equalities among a section's coefficients that rounding must not break.
//!
//! Symmetry, zeros at z = ±1 and exact gains are linear equations in the coefficients. Solve one for a
//! coefficient and round only the others, and it still holds. The kernels and the exported tables are
//! both rounded that way.

use crate::analysis::{abs_sum, largest};
use crate::biquad::Biquad;

/// The factors of b0, b1, b2, a1, a2 and 1 in a sum.
pub type Factors = [f64; 6];

/// Says that the sum with these factors is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Equality(pub Factors);

impl Equality {
    /// The coefficient at this place is zero.
    pub fn zero(coefficient: usize) -> Self {
        Self(std::array::from_fn(|at| f64::from(at == coefficient)))
    }

    /// b2 = `sign`·b0.
    pub fn symmetry(sign: f64) -> Self {
        Self([-sign, 0.0, 1.0, 0.0, 0.0, 0.0])
    }

    /// The section has a zero at `z`, which is 1 for DC or −1 for fs/2.
    pub fn zero_at(z: f64) -> Self {
        Self([1.0, z, 1.0, 0.0, 0.0, 0.0])
    }

    /// b1 = `gain`·a1, as in a notch or a peak.
    pub fn middles(gain: f64) -> Self {
        Self([0.0, 1.0, 0.0, -gain, 0.0, 0.0])
    }

    /// The section has this gain at DC.
    pub fn dc_gain(gain: f64) -> Self {
        Self([1.0, 1.0, 1.0, -gain, -gain, -gain])
    }

    /// Whether it holds in `section`, to within the rounding of an f64 design.
    pub fn holds_in(self, section: &Biquad) -> bool {
        let most = |factors: &[f64]| largest(factors.iter().map(|factor| factor.abs()));
        let size =
            most(&self.0[..3]) * abs_sum(&section.b) + most(&self.0[3..]) * abs_sum(&section.a);
        sum(self.0, section.coefficients()).abs() <= 4.0 * f64::EPSILON * size
    }

    /// The coefficient at this place, as a sum of the others.
    pub fn solved_for(self, coefficient: usize) -> Factors {
        let mut factors = self.0.map(|factor| -factor / self.0[coefficient]);
        factors[coefficient] = 0.0;
        factors
    }
}

/// The value of the sum with these factors.
pub fn sum(factors: Factors, coefficients: [f64; 5]) -> f64 {
    let values = coefficients.into_iter().chain([1.0]);
    factors
        .iter()
        .zip(values)
        .map(|(factor, value)| factor * value)
        .sum()
}
