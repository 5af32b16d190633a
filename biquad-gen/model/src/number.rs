//! Numbers as people read them.

use std::ops::Range;

/// A number as a person would write it: no noise from rounding, and no long runs of zeros.
pub fn figure(value: f64) -> String {
    decimal(value, 12, 1e-4..1e10)
}

/// At most `digits` significant digits, and an exponent unless the size is in `plain`.
pub fn decimal(value: f64, digits: usize, plain: Range<f64>) -> String {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || plain.contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
