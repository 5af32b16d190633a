//! The nine filters of Robert Bristow-Johnson's Audio EQ Cookbook, and the first-order kin of
//! its all-pass and shelves.

use std::f64::consts::{LN_2, PI};

use libm::{cos, sin, sinh, sqrt, tan};

use super::Biquad;
use crate::analysis::amplitude;
use crate::filter::{Cookbook, Response, Section, Width};

/// One biquad for each harmonic.
pub fn design(spec: &Cookbook, fs: f64) -> Vec<Biquad> {
    let at = |harmonic: &f64| section(spec, 2.0 * PI * (harmonic * spec.f0 / fs), fs);
    spec.harmonics.iter().map(at).collect()
}

/// A tuned harmonic on its way past fs/2. It stops where its fade ends, and its output is mixed with
/// its input.
pub fn fading(spec: &Cookbook, harmonic: f64, fs: f64) -> Biquad {
    let [start, end] = Section::FADE;
    let share = (harmonic * spec.f0 / fs).min(end);
    let whole @ Biquad { b, a } = section(spec, 2.0 * PI * share, fs);
    let left = (end - share) / (end - start);
    let b = [0, 1, 2].map(|at| a[at] + left * (b[at] - a[at]));
    if left < 1.0 { Biquad { b, a } } else { whole }
}

fn section(spec: &Cookbook, w0: f64, fs: f64) -> Biquad {
    let (sin_w0, cos_w0) = (sin(w0), cos(w0));
    let gain = amplitude(spec.gain_db / 2.0);
    let alpha = match spec.width {
        Width::Q(q) => sin_w0 / (2.0 * q),
        Width::Octaves(octaves) => sin_w0 * sinh(LN_2 / 2.0 * octaves * w0 / sin_w0),
        Width::Hz(hz) => tan(PI * hz / fs),
        Width::Slope(slope) => sin_w0 / 2.0 * sqrt((gain + 1.0 / gain) * (1.0 / slope - 1.0) + 2.0),
        Width::FirstOrder => return first_order(spec, fs),
    };
    // (1 ∓ cos w0) / 2, without the cancellation near 0 Hz and fs/2.
    let (low, high) = (square(sin(w0 / 2.0)), square(cos(w0 / 2.0)));
    let resonator = |alpha: f64| [1.0 + alpha, -2.0 * cos_w0, 1.0 - alpha];
    let shelf = |low: f64, high: f64| {
        let damping = sqrt(gain) * alpha;
        [
            low + high + damping,
            2.0 * (low - high),
            low + high - damping,
        ]
    };
    let poles = resonator(alpha);
    let (b, a) = match spec.response {
        Response::Lowpass => ([low, 2.0 * low, low], poles),
        Response::Highpass => ([high, -2.0 * high, high], poles),
        Response::Bandpass => ([alpha, 0.0, -alpha], poles),
        Response::BandpassSkirt => ([sin_w0 / 2.0, 0.0, -sin_w0 / 2.0], poles),
        Response::Notch => {
            let floor = spec.depth_db.map_or(0.0, |depth| amplitude(-depth));
            (resonator(alpha * floor), poles)
        }
        Response::Off => (poles, poles),
        Response::Allpass => (resonator(-alpha), poles),
        Response::Peaking => (resonator(alpha * gain), resonator(alpha / gain)),
        Response::Lowshelf => (
            shelf(gain * low, high).map(|b| gain * b),
            shelf(low, gain * high),
        ),
        Response::Highshelf => (
            shelf(low, gain * high).map(|b| gain * b),
            shelf(gain * low, high),
        ),
    };
    Biquad::normalised(b, a)
}

/// At `f0` the all-pass lags by 90°, and a shelf has half its gain in decibels.
fn first_order(spec: &Cookbook, fs: f64) -> Biquad {
    let (sine, cosine) = libm::sincos(PI * spec.f0 / fs);
    let gain = amplitude(spec.gain_db / 2.0);
    // The bilinear transform of high·s + low, where s = j at f0.
    let poly = |high: f64, low: f64| [low * sine + high * cosine, low * sine - high * cosine, 0.0];
    let (b, a) = match spec.response {
        Response::Lowshelf => (poly(1.0, gain), poly(1.0, 1.0 / gain)),
        Response::Highshelf => (poly(gain, 1.0), poly(1.0 / gain, 1.0)),
        _ => (poly(-1.0, 1.0), poly(1.0, 1.0)),
    };
    Biquad::normalised(b, a)
}

fn square(x: f64) -> f64 {
    x * x
}
