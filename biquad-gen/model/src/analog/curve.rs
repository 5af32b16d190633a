//! A transfer function in s, by its roots.

use std::f64::consts::TAU;

use super::order;
use crate::analysis::roots::{Root, roots};
use crate::analysis::{Complex, Point, Transfer, magnitude};
use crate::biquad::Biquad;

/// A root with less damping than this lies on the imaginary axis.
const UNDAMPED: f64 = 1e-13;

/// H(s) = gain · Π (1 − s/zero) / Π (1 − s/pole), in rad/s. A zero at the origin stands for s.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub gain: f64,
    pub zeros: Vec<Root>,
    pub poles: Vec<Root>,
    /// Sections and their rate, for a curve that is defined by them. The roots then only come near.
    pub sampled: Option<(&'static [Biquad], f64)>,
}

/// Why an H(s) is not built.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    /// With the orders of the numerator and the denominator.
    Improper(usize, usize),
    Integrating,
    /// With the frequency in Hz.
    Oscillating(f64),
    /// With the pole.
    Unstable(Complex),
    OutOfRange,
}

impl Curve {
    pub fn new(gain: f64, zeros: Vec<Root>, poles: Vec<Root>) -> Self {
        Self {
            gain,
            zeros,
            poles,
            sampled: None,
        }
    }

    /// From real roots, given as corner frequencies in Hz.
    pub fn of_corners(zeros: &[f64], poles: &[f64]) -> Self {
        let real = |all: &[f64]| all.iter().map(|hz| Root::Real(-TAU * hz)).collect();
        Self::new(1.0, real(zeros), real(poles))
    }

    /// From falling powers of s. Each starts with a coefficient that is not zero.
    pub fn of_polynomials(b: &[f64], a: &[f64]) -> Result<Self, Flaw> {
        if b.len() > a.len() {
            return Err(Flaw::Improper(b.len() - 1, a.len() - 1));
        }
        let at_origin = |of: &[f64]| of.iter().rev().take_while(|c| **c == 0.0).count();
        let (of_b, of_a) = (at_origin(b), at_origin(a));
        if of_a > of_b {
            return Err(Flaw::Integrating);
        }
        let (b, a) = (&b[..b.len() - of_b], &a[..a.len() - of_a]);
        let gain = b[b.len() - 1] / a[a.len() - 1];
        let (Some(mut zeros), Some(poles), true) = (factor(b), factor(a), gain.is_normal()) else {
            return Err(Flaw::OutOfRange);
        };
        zeros.extend(vec![Root::Real(0.0); of_b - of_a]);
        let places = poles.iter().map(|pole| pole.place());
        match places.max_by(|p, q| p.re.total_cmp(&q.re)) {
            Some(pole) if pole.re > 0.0 => Err(Flaw::Unstable(pole)),
            Some(pole) if pole.re == 0.0 => Err(Flaw::Oscillating(pole.im / TAU)),
            _ => Ok(Self::new(gain, zeros, poles)),
        }
    }

    /// The same shape with 0 dB at `hz`.
    pub fn unity_at(mut self, hz: f64) -> Self {
        self.gain /= magnitude(self.at(hz));
        self
    }

    /// How many sections its order takes.
    pub fn sections(&self) -> usize {
        order(&self.poles).div_ceil(2)
    }

    pub fn at(&self, hz: f64) -> Complex {
        if let Some((biquads, fs)) = self.sampled {
            let point = Point::new(TAU * (hz / fs).min(0.5));
            return biquads
                .iter()
                .map(|&one| Transfer::from(one).at(&point))
                .product();
        }
        let product = |roots: &[Root]| -> Complex {
            roots.iter().map(|&root| term(root, TAU * hz)).product()
        };
        self.gain * product(&self.zeros) / product(&self.poles)
    }
}

/// A root's factor at s = jω.
pub fn term(root: Root, omega: f64) -> Complex {
    match root {
        Root::Real(0.0) => Complex::new(0.0, omega),
        Root::Real(root) => Complex::new(1.0, -omega / root),
        Root::Pair(root, square) => {
            Complex::new(square - omega * omega, -2.0 * root.re * omega) / square
        }
    }
}

/// The roots of a polynomial whose ends are not zero, unless they are beyond f64. They are sought
/// around 1, by an exact change of scale.
pub fn factor(polynomial: &[f64]) -> Option<Vec<Root>> {
    let degree = polynomial.len() as i32 - 1;
    let [first, last] = [0, degree as usize].map(|at| libm::frexp(polynomial[at]).1);
    let shift = (last - first) / degree.max(1);
    let scale = |(c, at): (&f64, i32)| libm::scalbn(*c, -first - shift * at);
    let scaled: Vec<f64> = polynomial.iter().zip(0..).map(scale).collect();
    if !scaled.iter().all(|c| c.abs() < 1e100) {
        return None;
    }
    let back = |part: f64| libm::scalbn(part, shift);
    let restore = |root: Root| match root {
        Root::Real(root) => Root::Real(back(root)),
        Root::Pair(root, square) => {
            let re = if root.re.abs() < UNDAMPED * root.im {
                0.0
            } else {
                root.re
            };
            Root::Pair(Complex::new(back(re), back(root.im)), back(back(square)))
        }
    };
    let found: Vec<Root> = roots(&scaled).into_iter().map(restore).collect();
    let is_in_range = |root: &Root| (1e-100..1e100).contains(&root.radius());
    found.iter().all(is_in_range).then_some(found)
}
