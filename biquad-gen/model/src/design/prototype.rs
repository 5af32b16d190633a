//! Analog low-pass prototypes with their edge at 1 rad/s.

use std::f64::consts::{LN_10, PI};

use libm::{asinh, cos, cosh, expm1, sin, sinh, sqrt};
use num_complex::Complex64;

use super::{bessel, elliptic};
use crate::analysis::amplitude;
use crate::filter::Family;

pub struct Prototype {
    /// The distances from the origin of the poles on the negative real axis.
    pub real: Vec<f64>,
    /// From the most damped to the sharpest.
    pub pairs: Vec<PolePair>,
    pub dc_gain: f64,
}

/// Two conjugate poles, and the zeros nearest to them.
#[derive(Clone, Copy)]
pub struct PolePair {
    pub pole: Complex64,
    /// The frequency of the zeros on the imaginary axis; `None` when they are at infinity.
    pub zero: Option<f64>,
}

impl Prototype {
    pub fn new(family: Family, order: u32) -> Self {
        let all_pole = |pole| PolePair { pole, zero: None };
        match family {
            Family::Butterworth => Self::sample(order, |u| all_pole(ellipse(u, 1.0, 1.0))),
            Family::LinkwitzRiley => Self::new(Family::Butterworth, order / 2).squared(),
            Family::Bessel => {
                Self::from_pairs(order, bessel::poles(order).into_iter().map(all_pole))
            }
            Family::Chebyshev1 { ripple_db } => {
                let mu = asinh(1.0 / epsilon(ripple_db)) / f64::from(order);
                Self::sample(order, |u| all_pole(ellipse(u, sinh(mu), cosh(mu))))
                    .with_ripple(ripple_db)
            }
            Family::Chebyshev2 { stop_db } => {
                let mu = asinh(epsilon(stop_db)) / f64::from(order);
                Self::sample(order, |u| PolePair {
                    pole: ellipse(u, sinh(mu), cosh(mu)).inv(),
                    zero: Some(1.0 / cos(u * PI / 2.0)),
                })
            }
            Family::Elliptic { ripple_db, stop_db } => {
                let design = elliptic::Design::new(order, epsilon(ripple_db), epsilon(stop_db));
                Self::sample(order, |u| PolePair {
                    pole: design.pole(u),
                    zero: Some(design.zero(u)),
                })
                .with_ripple(ripple_db)
            }
        }
    }

    /// Takes roots at odd multiples of 1/order, from u = 1 (the real axis) towards 0.
    fn sample(order: u32, root: impl Fn(f64) -> PolePair) -> Self {
        let positions = (1..=order).rev().filter(|n| n % 2 == 1);
        let pairs = positions.map(|odd| root(f64::from(odd) / f64::from(order)));
        Self::from_pairs(order, pairs)
    }

    /// For an odd order, the first of `pairs` is the real pole.
    fn from_pairs(order: u32, mut pairs: impl Iterator<Item = PolePair>) -> Self {
        let real = pairs.by_ref().take(order as usize % 2);
        Self {
            real: real.map(|pair| -pair.pole.re).collect(),
            pairs: pairs.collect(),
            dc_gain: 1.0,
        }
    }

    /// An even order starts at the bottom of the ripple.
    fn with_ripple(mut self, ripple_db: f64) -> Self {
        if self.real.is_empty() {
            self.dc_gain = amplitude(-ripple_db);
        }
        self
    }

    fn squared(self) -> Self {
        Self {
            real: self.real.repeat(2),
            pairs: self.pairs.iter().flat_map(|&pair| [pair; 2]).collect(),
            dc_gain: self.dc_gain * self.dc_gain,
        }
    }
}

fn ellipse(u: f64, width: f64, height: f64) -> Complex64 {
    Complex64::new(-width * sin(u * PI / 2.0), height * cos(u * PI / 2.0))
}

/// The ε for which 1 + ε² is `db` as a power ratio.
fn epsilon(db: f64) -> f64 {
    sqrt(expm1(db * LN_10 / 10.0))
}
