//! Gain, phase and delay of a cascade, in closed form. Frequencies are in radians a sample.

use std::f64::consts::{PI, TAU};

use biquad_model::analysis::{Complex, Point, Poly, Transfer, decibels, magnitude};

use super::model::{Pair, ResponseReading};

/// A section's gain this far below its gain at DC or fs/2 is a null, blurred by f64's rounding.
const NULL: f64 = 1e-11;

pub fn at(sections: &[Transfer], w: f64) -> Complex {
    let point = Point::new(w);
    sections.iter().map(|section| section.at(&point)).product()
}

pub fn gain(sections: &[Transfer], w: f64) -> f64 {
    magnitude(at(sections, w))
}

pub fn is_null(sections: &[Transfer], w: f64) -> bool {
    let point = Point::new(w);
    sections.iter().any(|Transfer { b, .. }| {
        let terms = Poly {
            dc: b.dc.abs(),
            nyquist: -b.nyquist.abs(),
            odd: 0.0,
        };
        b.magnitude(&point) <= NULL * terms.magnitude(&point)
    })
}

/// Unwrapped from DC, with the built phase in the same turn as the ideal.
pub fn phases(transfers: &Pair<Vec<Transfer>>, w: f64) -> Pair<f64> {
    let Pair { ideal, built } = transfers.map(|sections| phase(sections, w));
    let built = built - TAU * ((built - ideal) / TAU).round();
    Pair { ideal, built }
}

/// The imaginary part of [`Poly::at`] keeps its sign up to fs/2, so each angle is continuous.
fn phase(sections: &[Transfer], w: f64) -> f64 {
    let point = Point::new(w);
    let angle = |poly: Poly| {
        let value = poly.at(&point);
        libm::atan2(value.im + 0.0, value.re)
    };
    let (mut total, mut inverted) = (0.0, false);
    for Transfer { b, a } in sections {
        let is_negative = b.dc < -1e-14 * b.nyquist.abs();
        inverted ^= is_negative;
        total += angle(b.scaled(if is_negative { -1.0 } else { 1.0 })) - angle(*a);
    }
    total + if inverted { PI } else { 0.0 }
}

/// In samples. The jump of phase at a zero on the unit circle counts for nothing.
pub fn group_delay(sections: &[Transfer], w: f64) -> f64 {
    let (point, (sin, cos)) = (Point::new(w), libm::sincos(w));
    let slope = |poly: &Poly| {
        if poly.odd == 0.0 {
            return 0.0;
        }
        let Complex { re, im } = poly.at(&point);
        (re * poly.odd * cos + im * (poly.dc + poly.nyquist) / 2.0 * sin) / (re * re + im * im)
    };
    sections.iter().map(|s| slope(&s.a) - slope(&s.b)).sum()
}

pub fn readings(transfers: &Pair<Vec<Transfer>>, hz: f64, fs: f64) -> Pair<ResponseReading> {
    let w = TAU * hz / fs;
    let phases = phases(transfers, w);
    let read = |sections: &[Transfer], phase: f64| {
        let (gain, lag) = match is_null(sections, w) || w > PI {
            true => (f64::NAN, f64::NAN),
            false => (gain(sections, w), 0.0 - phase),
        };
        ResponseReading {
            gain_db: decibels(gain),
            phase_lag_deg: lag.to_degrees(),
            phase_delay_s: lag / w / fs,
            group_delay_s: match lag.is_nan() {
                true => f64::NAN,
                false => group_delay(sections, w) / fs,
            },
        }
    };
    Pair {
        ideal: read(&transfers.ideal, phases.ideal),
        built: read(&transfers.built, phases.built),
    }
}
