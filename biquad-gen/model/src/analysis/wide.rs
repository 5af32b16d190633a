//! Double-double numbers. Their 106 bits hold any coefficient exactly, and any product of two.

use std::ops::{Add, Mul, Neg, Sub};

/// The unevaluated sum of two f64, the second below the last bit of the first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide {
    pub high: f64,
    pub low: f64,
}

impl Wide {
    pub const ZERO: Self = Self::new(0.0);
    pub const ONE: Self = Self::new(1.0);

    pub const fn new(high: f64) -> Self {
        Self { high, low: 0.0 }
    }

    /// Knuth's two-sum.
    pub fn sum(p: f64, q: f64) -> Self {
        let high = p + q;
        let share = high - p;
        Self {
            high,
            low: (p - (high - share)) + (q - share),
        }
    }

    /// Times a power of two.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            high: self.high * factor,
            low: self.low * factor,
        }
    }
}

impl From<i64> for Wide {
    fn from(value: i64) -> Self {
        Self::sum((value & !0xffff_ffff) as f64, (value & 0xffff_ffff) as f64)
    }
}

impl Add for Wide {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + (self.low + other.low))
    }
}

impl Neg for Wide {
    type Output = Self;

    fn neg(self) -> Self {
        self.scaled(-1.0)
    }
}

impl Sub for Wide {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Self;

    /// Dekker's product, which needs no fused multiply-add.
    fn mul(self, other: Self) -> Self {
        const SPLITTER: f64 = 134_217_729.0;
        let (p, q) = (self.high, other.high);
        let (p_high, q_high) = (
            p * SPLITTER - (p * SPLITTER - p),
            q * SPLITTER - (q * SPLITTER - q),
        );
        let (p_low, q_low) = (p - p_high, q - q_high);
        let lost = (p_high * q_high - p * q) + p_high * q_low + p_low * q_high + p_low * q_low;
        Self::sum(p * q, lost + (p * other.low + self.low * q))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_and_sums_of_large_integers_are_exact() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let [p, q, r] = [50, 50, 62].map(|bits| random.i64(-1 << bits..1 << bits));
            let result = Wide::from(p) * Wide::from(q) - Wide::from(r);
            let exact = i128::from(p) * i128::from(q) - i128::from(r);
            assert_eq!(result.high as i128 + result.low as i128, exact);
        }
    }
}
