//! Factors a transfer function of any order into second-order sections, and warns if the digits given
//! leave its response in doubt. Start with [`sections`]. This module uses the model's root finder and
//! pairing.

#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use biquad_model::analysis::decibels;
use biquad_model::analysis::pairing::{Factor, paired, product};
use biquad_model::analysis::roots::{self, Root};
use biquad_model::diagnostic::{Diagnostic, Span};
use biquad_model::filter::Shape;
use num_complex::Complex64;

use super::limits;

/// Rounded digits may leave this share of the peak gain in doubt without a warning.
const DOUBT: f64 = 0.01;
const EXPORT_SECTIONS: &str = "export second-order sections instead (scipy's `output=\"sos\"`, \
    MATLAB's `zp2sos`), with 17 significant digits";

/// The sections of `b / a`, both in rising powers of z⁻¹, from the most damped to the sharpest and
/// with all the gain in the first. Gives `None` if it pushed an error.
pub fn sections(
    b: &[f64],
    a: &[f64],
    span: Span,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Shape>> {
    let mut fail = |cause: &str, fix: &str| {
        diagnostics.push(Diagnostic::error(span, cause, fix));
        None
    };
    let uncertainty = [b, a].map(uncertainty);
    let (b, a) = (trimmed(b), trimmed(a));
    let order = b.len().max(a.len()).saturating_sub(1);
    if b.is_empty() {
        return fail("b is all zeros", "the filter would be silent");
    } else if a.first().is_none_or(|a0| *a0 == 0.0) {
        return fail("a0 must not be zero", "`a` starts with a0, usually 1");
    } else if order > limits::ORDER as usize {
        let cause = format!("the polynomials have order {order}");
        let fix = format!("the limit is {}; {EXPORT_SECTIONS}", limits::ORDER);
        return fail(&cause, &fix);
    } else if order <= 2 {
        return Some(vec![shape(b, a)]);
    }

    let delay = b.iter().take_while(|b| **b == 0.0).count();
    let poles = roots::roots(a);
    let mut factors = paired(&roots::zeros(&b[delay..]), delay, &poles);
    factors[0][0].iter_mut().for_each(|c| *c *= b[delay] / a[0]);
    if !(multiplies_to(&factors, 0, b, a[0]) && multiplies_to(&factors, 1, a, a[0])) {
        return fail("the polynomials could not be factored", EXPORT_SECTIONS);
    }

    let outermost = poles.iter().map(|pole| pole.radius()).fold(0.0, f64::max);
    // A pole on the unit circle, or one further out than rounding explains, is reported later, when the
    // section is designed.
    let doubt = doubt(&factors, &poles, uncertainty, a[0]);
    if outermost > 1.0 + 1e-12 && doubt > DOUBT {
        let cause = format!(
            "the digits given cannot place the poles: as written, one lies outside the unit \
             circle, at radius {outermost:.6}"
        );
        return fail(&cause, EXPORT_SECTIONS);
    } else if outermost < 1.0 - 1e-12 && doubt > DOUBT {
        let cause = format!(
            "the digits given cannot place the poles and zeros: if they were rounded, the \
             response may be off by {:.0} dB relative to its peak",
            decibels(doubt)
        );
        diagnostics.push(Diagnostic::warning(span, cause, EXPORT_SECTIONS));
    }
    Some(factors.iter().map(|[b, a]| shape(b, a)).collect())
}

/// Half a unit in the last place of each number, supposing that all were printed alike: with as
/// many decimals, or as many significant digits, as the longest.
fn uncertainty(values: &[f64]) -> Vec<f64> {
    let measure = |value: &f64| {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        (digits, exponent.parse::<i32>().unwrap_or_default())
    };
    let all = || values.iter().map(measure);
    let digits = all().map(|(digits, _)| digits).max().unwrap_or(1);
    let last = all().map(|(digits, first)| first + 1 - digits).min();
    // Whole numbers and the likes of 0.25 are meant as they stand.
    let are_exact = values.iter().all(|value| (value * 256.0).fract() == 0.0);
    let each = |(at, value): (usize, &f64)| {
        if are_exact || at == 0 && *value == 1.0 {
            return 0.0;
        }
        let own = (*value != 0.0).then(|| measure(value).1 + 1 - digits);
        let place = own.max(last).unwrap_or_default();
        (0.5 * libm::exp10(place.into())).max(0.5 * f64::EPSILON * value.abs())
    };
    values.iter().enumerate().map(each).collect()
}

fn trimmed(polynomial: &[f64]) -> &[f64] {
    let last = polynomial.iter().rposition(|c| *c != 0.0);
    &polynomial[..last.map_or(0, |last| last + 1)]
}

fn shape(b: &[f64], a: &[f64]) -> Shape {
    let padded = |of: &[f64]| std::array::from_fn(|at| of.get(at).copied().unwrap_or(0.0));
    Shape::Raw {
        b: padded(b),
        a: padded(a),
    }
}

/// Whether one `side` of the factors gives `polynomial / a0`, to within the rounding of the sums.
fn multiplies_to(factors: &[Factor], side: usize, polynomial: &[f64], a0: f64) -> bool {
    let (mut whole, mut sizes) = (vec![a0], vec![a0.abs()]);
    for factor in factors.iter().map(|factor| &factor[side]) {
        whole = product(&whole, factor);
        sizes = product(&sizes, &factor.iter().map(|c| c.abs()).collect::<Vec<_>>());
    }
    let size: f64 = sizes.iter().sum();
    let is_near = |(got, given): (&f64, &f64)| (got - given).abs() <= 1e-13 * size;
    size.is_finite() && whole.iter().zip(polynomial).all(is_near)
}

/// How far the rounding of the coefficients typically moves the response, where that is furthest,
/// as a share of the peak gain.
fn doubt(factors: &[Factor], poles: &[Root], uncertainty: [Vec<f64>; 2], a0: f64) -> f64 {
    let [of_b, of_a] = uncertainty.map(|each| {
        let variance: f64 = each.iter().map(|half| half * half / 3.0).sum();
        libm::sqrt(variance) / a0.abs()
    });
    let angles = poles.iter().map(|pole| pole.place());
    let angles = angles.map(|pole| libm::atan2(pole.im, pole.re));
    let (mut worst, mut peak) = (0.0f64, 0.0f64);
    for angle in angles.chain((0..=64).map(|step| f64::from(step) * PI / 64.0)) {
        let delay = Complex64::new(libm::cos(angle), -libm::sin(angle));
        let [b, a] = [0, 1].map(|side| {
            let value = |factor: &Factor| {
                let terms = factor[side].iter().rev();
                let value = terms.fold(Complex64::ZERO, |sum, c| sum * delay + c);
                libm::hypot(value.re, value.im)
            };
            factors.iter().map(value).product::<f64>()
        });
        peak = peak.max(b / a);
        worst = worst.max((of_b + b / a * of_a) / a);
    }
    worst / peak
}
