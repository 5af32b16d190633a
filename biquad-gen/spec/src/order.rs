//! The least order that meets a mask, and where its natural frequencies then lie, as scipy's
//! `buttord`, `cheb1ord`, `cheb2ord` and `ellipord` choose them.

use std::f64::consts::{LN_10, PI};

use biquad_model::filter::{Band, Family, Mask};
use libm::{acosh, atan, cosh, expm1, log, pow, sqrt, tan};

/// A mask as the analog prototype sees it, whose pass band ends at 1.
pub struct PrototypeMask {
    family: Family,
    fs: f64,
    /// The edges that map to 1, as tan(π f / fs).
    pass: Band,
    /// Where the prototype's stop band starts.
    selectivity: f64,
    /// The ripple factors ε of the pass band and the stop band.
    ripples: [f64; 2],
}

impl PrototypeMask {
    pub fn new(mask: &Mask, family: Family, fs: f64) -> Self {
        use Band::*;
        let warp = |band: Band| band.map(|hz| tan(PI * hz / fs));
        let (pass, selectivity) = match (warp(mask.pass), warp(mask.stop)) {
            (pass @ Lowpass(p), Lowpass(s)) => (pass, s / p),
            (pass @ Highpass(p), Highpass(s)) => (pass, p / s),
            (pass @ Bandpass(p0, p1), Bandpass(s0, s1)) => {
                let mapped = |s: f64| ((s * s - p0 * p1) / (s * (p1 - p0))).abs();
                (pass, mapped(s0).min(mapped(s1)))
            }
            (Bandstop(p0, p1), Bandstop(s0, s1)) => {
                // The order is least when both pairs have one geometric centre, so the pass edge
                // with room to spare moves inwards. scipy finds the same point by a search.
                let (p0, p1) = (p0.max(s0 * s1 / p1), p1.min(s0 * s1 / p0));
                (Bandstop(p0, p1), (p1 - p0) / (s1 - s0))
            }
            _ => unreachable!("both bands of a mask are of one type"),
        };
        Self {
            family,
            fs,
            pass,
            selectivity,
            ripples: [mask.ripple_db, mask.stop_db].map(|db| sqrt(expm1(db * LN_10 / 10.0))),
        }
    }

    /// A whole number from 1, or infinity if f64 cannot tell the edges apart.
    pub fn least_order(&self) -> f64 {
        if self.selectivity <= 1.0 || self.selectivity.is_nan() {
            return f64::INFINITY;
        }
        let measure = match self.family {
            Family::Chebyshev1 { .. } | Family::Chebyshev2 { .. } => acosh,
            Family::Elliptic { .. } => period_ratio,
            _ => log,
        };
        let order = measure(self.ripples[1] / self.ripples[0]) / measure(self.selectivity);
        // A mask that an order meets exactly must not get the next one through rounding.
        (order - 1e-11).ceil().max(1.0)
    }

    /// The edges in Hz with which this order loses exactly the ripple at the pass band's edge.
    pub fn natural(&self, order: f64) -> Band {
        let [pass, stop] = self.ripples;
        let edge = match self.family {
            Family::Butterworth => pow(pass, -1.0 / order),
            Family::Chebyshev2 { .. } => cosh(acosh(stop / pass) / order),
            _ => 1.0,
        };
        let around = |centre_squared: f64, width: f64| {
            let high = width / 2.0 + sqrt(width * width / 4.0 + centre_squared);
            (centre_squared / high, high)
        };
        let warped = match self.pass {
            Band::Lowpass(p) => Band::Lowpass(p * edge),
            Band::Highpass(p) => Band::Highpass(p / edge),
            Band::Bandpass(p0, p1) => {
                let (low, high) = around(p0 * p1, (p1 - p0) * edge);
                Band::Bandpass(low, high)
            }
            Band::Bandstop(p0, p1) => {
                let (low, high) = around(p0 * p1, (p1 - p0) / edge);
                Band::Bandstop(low, high)
            }
        };
        warped.map(|w| atan(w) * self.fs / PI)
    }
}

/// K′/K for the modulus 1/x, by the arithmetic-geometric mean.
fn period_ratio(x: f64) -> f64 {
    let mean = |k: f64| {
        (0..16)
            .fold((1.0, k), |(a, b), _| ((a + b) / 2.0, sqrt(a * b)))
            .0
    };
    mean(sqrt((x - 1.0) * (x + 1.0)) / x) / mean(1.0 / x)
}
