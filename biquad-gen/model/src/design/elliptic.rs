//! Poles and zeros of the elliptic prototype, by Landen's transformation.
//!
//! High orders put the modulus k closer to 1 than f64 can tell, so its complement √(1 − k²) is
//! carried beside it and never derived from it.

use std::f64::consts::{FRAC_PI_2, PI};

use libm::{asinh, cos, cosh, exp, hypot, sin, sinh, sqrt};
use num_complex::Complex64;

/// Enough to take a complement of 1e-300 to a modulus below 1e-30.
const LANDEN_STEPS: usize = 16;

#[derive(Clone, Copy)]
struct Modulus {
    k: f64,
    complement: f64,
}

impl Modulus {
    /// The modulus whose quarter periods have the given ratio K′/K, from Jacobi's theta series.
    fn with_period_ratio(ratio: f64) -> Self {
        if ratio < 1.0 {
            return Self::with_period_ratio(1.0 / ratio).swapped();
        }
        let (mut theta2, mut theta3, mut theta4) = (0.0, 0.0, 0.0);
        for n in -5..=5 {
            let term = |x: f64| exp(-PI * ratio * x * x);
            let whole = term(f64::from(n));
            theta2 += term(f64::from(n) + 0.5);
            theta3 += whole;
            theta4 += if n % 2 == 0 { whole } else { -whole };
        }
        Self {
            k: (theta2 * theta2) / (theta3 * theta3),
            complement: (theta4 * theta4) / (theta3 * theta3),
        }
    }

    fn swapped(self) -> Self {
        Self {
            k: self.complement,
            complement: self.k,
        }
    }

    /// The descending moduli that follow this one.
    fn landen(mut self) -> [f64; LANDEN_STEPS] {
        std::array::from_fn(|_| {
            let root = self.k / (1.0 + self.complement);
            self = Self {
                k: root * root,
                complement: 2.0 * sqrt(self.complement) / (1.0 + self.complement),
            };
            self.k
        })
    }

    fn quarter_period(self) -> f64 {
        FRAC_PI_2 * self.landen().iter().map(|k| 1.0 + k).product::<f64>()
    }

    /// The v for which sn(j·v·K) = j·y.
    fn imaginary_arcsn(self, mut y: f64) -> f64 {
        let mut previous = self.k;
        for k in self.landen() {
            y *= 2.0 / ((1.0 + k) * (1.0 + hypot(1.0, previous * y)));
            previous = k;
        }
        asinh(y) / FRAC_PI_2
    }
}

pub struct Design {
    selectivity: f64,
    landen: [f64; LANDEN_STEPS],
    /// How far the poles lie off the real axis of cd's argument, in quarter periods.
    offset: f64,
}

impl Design {
    /// `pass` and `stop` are the ripple factors ε of the two bands.
    pub fn new(order: u32, pass: f64, stop: f64) -> Self {
        let k = pass / stop;
        let discrimination = Modulus {
            k,
            complement: sqrt((1.0 - k) * (1.0 + k)),
        };
        let ratio = discrimination.swapped().quarter_period() / discrimination.quarter_period();
        let selectivity = Modulus::with_period_ratio(ratio / f64::from(order));
        Self {
            selectivity: selectivity.k,
            landen: selectivity.landen(),
            offset: discrimination.imaginary_arcsn(1.0 / pass) / f64::from(order),
        }
    }

    pub fn pole(&self, u: f64) -> Complex64 {
        Complex64::i() * self.cd(u, self.offset)
    }

    pub fn zero(&self, u: f64) -> f64 {
        1.0 / (self.selectivity * self.cd(u, 0.0).re)
    }

    /// cd((u − j·v)·K).
    fn cd(&self, u: f64, v: f64) -> Complex64 {
        let (x, y) = (u * FRAC_PI_2, v * FRAC_PI_2);
        let cosine = Complex64::new(cos(x) * cosh(y), sin(x) * sinh(y));
        let ascend = |w: Complex64, k: &f64| (1.0 + k) * w / (1.0 + k * w * w);
        self.landen.iter().rev().fold(cosine, ascend)
    }
}
