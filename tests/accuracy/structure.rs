//! Rounding keeps the equations that make a filter what it is.

use crate::attempt;
use crate::draw::{self, between, pick};

/// Checks `holds` on b0, b1, b2, a1, a2 and the coefficient for one, for plain filters of a type.
fn check(kind: &str, holds: impl Fn([f64; 5], f64) -> bool) {
    draw::repeat(120, 91, |random| {
        let (format, one) = pick(
            random,
            &[
                ("'q15'; frac_bits = 13", 8192.0),
                ("'q31'; frac_bits = 29", 536_870_912.0),
                ("'f32'", 1.0),
            ],
        );
        let (f0, q) = (between(random, 5e-3, 0.49), between(random, 0.3, 20.0));
        let keys =
            format!("fs = 1; precision = 'plain'; format = {format}; {kind}; f0 = {f0}; q = {q}");
        attempt(&keys).ok().map(|built| {
            let coefficients: [f64; 5] = built.kernel.coefficients[0][0][..].try_into().unwrap();
            let [.., a1, a2] = coefficients;
            assert!(
                holds(coefficients, one) && a2.abs() < one && a1.abs() < one + a2,
                "{keys}: {coefficients:?}"
            );
        })
    });
}

#[test]
fn a_notch_keeps_its_zeros_and_unity_gain_at_both_ends() {
    check("type = 'notch'", |[b0, b1, b2, a1, a2], one| {
        b0 == b2 && b1 == a1 && b0 + b2 == one + a2
    });
}

#[test]
fn a_bell_keeps_unity_gain_at_both_ends() {
    check(
        "type = 'peaking'; gain_db = 5",
        |[b0, b1, b2, a1, a2], one| b1 == a1 && b0 + b2 == one + a2,
    );
}

#[test]
fn a_low_pass_keeps_its_zeros_and_unity_gain() {
    check("type = 'lowpass'", |[b0, b1, b2, a1, a2], one| {
        b0 == b2 && b1 == 2.0 * b0 && 4.0 * b0 == one + a1 + a2
    });
}

#[test]
fn a_high_pass_and_a_band_pass_keep_their_zeros() {
    check("type = 'highpass'", |[b0, b1, b2, ..], _| {
        b0 == b2 && b1 == -2.0 * b0
    });
    check("type = 'bandpass'", |[b0, b1, b2, ..], _| {
        b0 == -b2 && b1 == 0.0
    });
}

#[test]
fn an_all_pass_stays_mirrored() {
    check("type = 'allpass'", |[b0, b1, b2, a1, a2], one| {
        b0 == a2 && b1 == a1 && b2 == one
    });
}
