//! Filters of any order: a prototype is moved to its band and through the bilinear transform.
//!
//! Both steps work on one section at a time, so poles stay with their zeros, the order of the
//! sections does not depend on the edges, and no overall gain is formed that could underflow.

use std::f64::consts::PI;

use libm::{hypot, sqrt, tan};
use num_complex::Complex64;

use super::Biquad;
use super::prototype::{PolePair, Prototype};
use crate::analysis::complex_sqrt;
use crate::filter::{Band, Classic};

/// Sections from the most damped to the sharpest. Each has unity gain at DC (low-pass and
/// band-stop), at fs/2 or at the band's centre; the first also carries an even order's ripple.
pub fn design(spec: &Classic, fs: f64) -> Vec<Biquad> {
    let prototype = Prototype::new(spec.family, spec.order);
    let warp = |hz: f64| tan(PI * (hz / fs));
    let band = |low: f64, high: f64| Edges {
        centre_squared: warp(low) * warp(high),
        width: warp(high) - warp(low),
    };
    let mut biquads = match spec.band {
        Band::Lowpass(edge) => lowpass(&prototype, warp(edge)),
        // z → -z turns a low-pass into the high-pass whose edge is mirrored about fs/4.
        Band::Highpass(edge) => (lowpass(&prototype, 1.0 / warp(edge)).iter())
            .map(mirrored)
            .collect(),
        Band::Bandpass(low, high) => band(low, high).pass(&prototype),
        Band::Bandstop(low, high) => band(low, high).stop(&prototype),
    };
    if let Some(first) = biquads.first_mut() {
        *first = first.scaled(prototype.dc_gain);
    }
    biquads
}

fn mirrored(biquad: &Biquad) -> Biquad {
    let flip = |[c0, c1, c2]: [f64; 3]| [c0, -c1, c2];
    Biquad::normalised(flip(biquad.b), flip(biquad.a))
}

fn lowpass(prototype: &Prototype, edge: f64) -> Vec<Biquad> {
    let real = match prototype.real[..] {
        [] => None,
        [pole] => {
            let w = pole * edge;
            Some(Biquad::normalised([w, w, 0.0], [w + 1.0, w - 1.0, 0.0]))
        }
        [first, second, ..] => {
            let poles = [first * second * edge * edge, (first + second) * edge, 1.0];
            Some(unity_at(0.0, AT_INFINITY, poles))
        }
    };
    let pairs = prototype.pairs.iter().map(|pair| {
        let zeros = pair.zero.map_or(AT_INFINITY, |zero| on_axis(zero * edge));
        unity_at(0.0, zeros, conjugates(pair.pole * edge))
    });
    real.into_iter().chain(pairs).collect()
}

/// The band between two warped edges.
struct Edges {
    centre_squared: f64,
    width: f64,
}

impl Edges {
    fn pass(&self, prototype: &Prototype) -> Vec<Biquad> {
        let centre = sqrt(self.centre_squared);
        let section = |zeros, poles| unity_at(centre, zeros, poles);
        let real = (prototype.real.iter())
            .map(|pole| section(AT_BOTH_ENDS, [self.centre_squared, pole * self.width, 1.0]));
        let pairs = prototype.pairs.iter().flat_map(|&PolePair { pole, zero }| {
            let [low, high] = self.split(pole).map(conjugates);
            let zeros = match zero {
                Some(zero) => self.split_zero(zero),
                None if peaks_less_as_highpass(low, centre) => [AT_ORIGIN, AT_INFINITY],
                None => [AT_BOTH_ENDS; 2],
            };
            [section(zeros[0], low), section(zeros[1], high)]
        });
        real.chain(pairs).collect()
    }

    fn stop(&self, prototype: &Prototype) -> Vec<Biquad> {
        let centre = [self.centre_squared, 0.0, 1.0];
        let real = (prototype.real.iter())
            .map(|pole| unity_at(0.0, centre, [self.centre_squared, self.width / pole, 1.0]));
        let pairs = prototype.pairs.iter().flat_map(|&PolePair { pole, zero }| {
            let poles = self.split(pole.inv()).map(conjugates);
            let zeros = zero.map_or([centre; 2], |zero| self.split_zero(1.0 / zero));
            [0, 1].map(|side| unity_at(0.0, zeros[side], poles[side]))
        });
        real.chain(pairs).collect()
    }

    /// The two solutions of (s² + centre²) / (width·s) = `root`, the lower frequency first.
    fn split(&self, root: Complex64) -> [Complex64; 2] {
        let half = root * (self.width / 2.0);
        let offset = complex_sqrt(half * half - self.centre_squared);
        let aligned = (half * offset.conj()).re >= 0.0;
        let high = if aligned {
            half + offset
        } else {
            half - offset
        };
        [self.centre_squared / high, high]
    }

    fn split_zero(&self, frequency: f64) -> [Quadratic; 2] {
        let roots = self.split(Complex64::new(0.0, frequency));
        roots.map(|root| on_axis(root.im))
    }
}

/// Whether the lower section of a pair overshoots its gain at `centre` less with both zeros at DC
/// than with one at each end. By symmetry the same holds for the upper one as a low-pass.
fn peaks_less_as_highpass([w_squared, damping, _]: Quadratic, centre: f64) -> bool {
    let q_squared = w_squared / (damping * damping);
    let highpass_peak = if q_squared > 0.5 {
        q_squared / sqrt(q_squared - 0.25)
    } else {
        1.0
    };
    highpass_peak / centre < 1.0 / damping
}

/// The polynomial `c[0] + c[1]·s + c[2]·s²`.
type Quadratic = [f64; 3];

const AT_INFINITY: Quadratic = [1.0, 0.0, 0.0];
const AT_BOTH_ENDS: Quadratic = [0.0, 1.0, 0.0];
const AT_ORIGIN: Quadratic = [0.0, 0.0, 1.0];

fn on_axis(frequency: f64) -> Quadratic {
    [frequency * frequency, 0.0, 1.0]
}

fn conjugates(root: Complex64) -> Quadratic {
    [root.norm_sqr(), -2.0 * root.re, 1.0]
}

/// The digital section with these analog zeros and poles, and unity gain at s = j·`frequency`.
fn unity_at(frequency: f64, zeros: Quadratic, poles: Quadratic) -> Biquad {
    let magnitude = |c: Quadratic| hypot(c[0] - c[2] * frequency * frequency, c[1] * frequency);
    let gain = magnitude(poles) / magnitude(zeros);
    let bilinear = |[c0, c1, c2]: Quadratic| [c0 + c2 + c1, 2.0 * (c0 - c2), c0 + c2 - c1];
    Biquad::normalised(bilinear(zeros).map(|b| b * gain), bilinear(poles))
}
