//! Numbers for people to read.

use biquad_model::filter::Format;
use biquad_model::number::decimal;

pub const NONE: &str = "-";

/// At most `digits` significant digits, without trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return NONE.to_owned();
    }
    decimal(value + 0.0, digits, 1e-4..1e12)
}

/// With `places` decimals and a unit, and never "-0.0".
pub fn fixed(value: f64, places: usize, unit: &str) -> String {
    if !value.is_finite() {
        return NONE.to_owned();
    }
    let text = format!("{value:.places$}");
    let is_zero = text.chars().all(|c| "-0.".contains(c));
    format!(
        "{}{unit}",
        if is_zero {
            text.trim_start_matches('-')
        } else {
            &text
        }
    )
}

pub fn db(value: f64) -> String {
    fixed(value, 1, " dB")
}

pub fn dbfs(value: f64) -> String {
    fixed(value, 1, " dBFS")
}

pub fn hertz(value: f64, digits: usize) -> String {
    match value.is_finite() {
        true => format!("{} Hz", significant(value, digits)),
        false => NONE.to_owned(),
    }
}

/// The unit in which a time of about `seconds` reads best, and how many of it make a second.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    match seconds.abs() {
        0.0 | 1.0.. => ("s", 1.0),
        1e-3.. => ("ms", 1e3),
        1e-6.. => ("µs", 1e6),
        _ => ("ns", 1e9),
    }
}

pub fn seconds(value: f64) -> String {
    let (unit, scale) = time_unit(value);
    match value.is_finite() {
        true => format!("{} {unit}", significant(value * scale, 5)),
        false => NONE.to_owned(),
    }
}

/// A value in the units of the samples.
pub fn level(value: f64, format: Format) -> String {
    match format.is_fixed() {
        true => format!("{} LSB", significant((value * 100.0).round() / 100.0, 12)),
        false => significant(value, 8),
    }
}

/// With enough digits to show its distance from 1.
pub fn radius(value: f64) -> String {
    let nines = -libm::log10((1.0 - value).max(1e-13));
    fixed(value, nines as usize + 4, "")
}

pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
