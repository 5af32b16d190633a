//! Frequency responses and norms of cascades, in closed form where one exists.
//!
//! Start with [`Transfer`] and [`Grid`]. This module knows only biquads: nothing of specs, formats or
//! kernels.

mod arrange;
mod grid;
mod norm;
pub mod pairing;
mod path;
mod poly;
pub mod roots;
mod wide;

pub use arrange::arrange;
pub use arrange::{Freedom, move_gain, order, own_gains, peak_exponents};
pub use grid::{Grid, gain, gain_at, landmarks, largest, magnitude};
pub use norm::l1;
pub use norm::{Reach, l1_of_difference, l1_of_path, l1_of_prefixes, rough_l1};
pub use path::{Numerator, Path};
pub use poly::{Complex, Point, Poly, Transfer};
pub use wide::Wide;

/// An amplitude ratio in decibels.
pub fn decibels(ratio: f64) -> f64 {
    20.0 * libm::log10(ratio)
}

/// Decibels as an amplitude ratio.
pub fn amplitude(decibels: f64) -> f64 {
    libm::pow(10.0, decibels / 20.0)
}

/// 2 to the power `exponent`, exactly.
pub fn pow2(exponent: i32) -> f64 {
    libm::scalbn(1.0, exponent)
}

/// The largest `e` with 2^e ≤ `value`, for a positive value.
pub fn floor_log2(value: f64) -> i32 {
    libm::frexp(value).1 - 1
}

/// The sum of the absolute values.
pub fn abs_sum(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

/// Keeps the relative accuracy of a tiny real or imaginary part, which the polar form loses.
pub fn complex_sqrt(z: Complex) -> Complex {
    let large = libm::sqrt((libm::hypot(z.re, z.im) + z.re.abs()) / 2.0);
    let small = z.im / (2.0 * large);
    if z.re >= 0.0 {
        Complex::new(large, small)
    } else {
        Complex::new(small, large)
    }
}

/// Bisection. Returns the last value for which `holds` is true, on the way from `inside`, where it is,
/// to `outside`.
pub fn bisect(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..50 {
        let middle = (inside + outside) / 2.0;
        match holds(middle) {
            true => inside = middle,
            false => outside = middle,
        }
    }
    inside
}

/// Where `value` is least between `low` and `high`, if it has one dip there.
pub fn dip(mut low: f64, mut high: f64, value: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..30 {
        let third = (high - low) / 3.0;
        match value(low + third) > value(high - third) {
            true => low += third,
            false => high -= third,
        }
    }
    low
}
