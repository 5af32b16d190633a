//! Designs the ideal filter, in f64. All elementary functions come from `libm`, so every host agrees.
//!
//! Equalities between coefficients that hold mathematically, such as b0 = b2 and b1 = a1, hold exactly
//! in the results, since the planner recognises structure by them.
//!
//! Start with [`design`]. This module uses the checked filters and `analysis`, and knows nothing of
//! number formats.

mod bessel;
mod classic;
mod cookbook;
mod demand;
mod describe;
mod elliptic;
mod law;
mod prototype;
#[cfg(test)]
mod tests;

pub use crate::biquad::{Biquad, Stage};
pub use demand::{Demand, Reading};
pub use describe::describe;
pub use law::Law;

use crate::diagnostic::Diagnostic;
use crate::filter::{Family, Preset, Section, Shape};

/// The ideal sections in the order written, with the overall gain in the first numerator.
pub fn design(preset: &Preset) -> Result<Vec<Stage>, Vec<Diagnostic>> {
    let mut stages = Vec::new();
    let mut errors = Vec::new();
    for (origin, section) in preset.sections.iter().enumerate() {
        let mut biquads = match section.shape.tuned() {
            Shape::Cookbook(cookbook) => {
                let mut biquads = cookbook::design(cookbook, preset.fs);
                for (at, harmonic) in section.dropping(preset.fs) {
                    biquads[at] = cookbook::fading(cookbook, harmonic, preset.fs);
                }
                biquads
            }
            Shape::Classic(classic) => classic::design(classic, preset.fs),
            Shape::Analog(analog) => analog.biquads.clone(),
            Shape::Raw { b, a } => vec![Biquad::normalised(*b, *a)],
            Shape::Bypassed(_) | Shape::Absent => Vec::new(),
        };
        if let Shape::Bypassed(_) = section.shape {
            biquads.iter_mut().for_each(|biquad| biquad.b = biquad.a);
        }
        errors.extend(biquads.iter().find_map(|biquad| fault(biquad, section)));
        stages.extend(biquads.into_iter().map(|biquad| Stage::new(biquad, origin)));
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    if let Some(Stage { biquad, .. }) = stages.first_mut() {
        *biquad = biquad.scaled(preset.gain());
        if !biquad.b.iter().all(|b| b.is_finite()) || biquad.b == [0.0; 3] {
            return Err(vec![Diagnostic::error(
                preset.span,
                "the overall gain is beyond the range of f64",
                "bring `scale_db` closer to 0",
            )]);
        }
    }
    Ok(stages)
}

fn fault(biquad: &Biquad, section: &Section) -> Option<Diagnostic> {
    let error = |message: &str, fix: &str| Some(Diagnostic::error(section.span, message, fix));
    let raw = matches!(section.shape, Shape::Raw { .. });
    let remedy = match section.shape.tuned() {
        Shape::Raw { .. } | Shape::Bypassed(_) | Shape::Absent => {
            "check the numbers against their source"
        }
        Shape::Analog(_) => {
            "bring its poles and zeros nearer to the sample rate, or damp them more; `b` and `a` \
             are in falling powers of s, in rad/s"
        }
        Shape::Cookbook(_) => {
            "use a less extreme width or gain, or move `f0` further from 0 Hz and from fs/2"
        }
        Shape::Classic(classic) if matches!(classic.family, Family::Elliptic { .. }) => {
            "lower `order` or `ripple_db`, raise `stop_db`, or move the edges further from 0 Hz \
             and from fs/2"
        }
        Shape::Classic(_) => {
            "lower `order`, use less extreme levels, or move the edges further from each other, \
             from 0 Hz and from fs/2"
        }
    };
    if !biquad.b.iter().chain(&biquad.a).all(|c| c.is_finite()) {
        error("the coefficients of this section are not finite", remedy)
    } else if let Some(kind) = lossless(biquad).filter(|_| raw) {
        Some(without_leak(kind, biquad, section))
    } else if !biquad.is_stable() && raw {
        Some(unstable_raw(biquad, section))
    } else if !biquad.is_stable() {
        error(
            "this section is unstable: a pole is too close to the unit circle even for f64",
            remedy,
        )
    } else if biquad.b == [0.0; 3] {
        error(
            "the numerator of this section is zero, so the filter would be silent",
            if raw {
                "if small coefficients were printed as 0, export them again with 17 significant \
                 digits"
            } else {
                remedy
            },
        )
    } else {
        None
    }
}

/// The name for a section that has a pole on the unit circle and none outside it, such as an
/// integrator.
fn lossless(biquad: &Biquad) -> Option<&'static str> {
    let [_, a1, a2] = biquad.a;
    let is_zero = |sum: f64| sum.abs() <= 4.0 * f64::EPSILON;
    // Rounding may leave such a pole just inside the circle. Only a section with two slow poles is
    // meant to be that close.
    if a2.abs() > 1.0 + 4.0 * f64::EPSILON || biquad.is_stable() && a2 > 0.99 {
        None
    } else if is_zero(1.0 + a1 + a2) {
        Some("an integrator")
    } else {
        (is_zero(1.0 - a1 + a2) || is_zero(a2 - 1.0) && a1.abs() < 2.0).then_some("an oscillator")
    }
}

fn without_leak(kind: &str, biquad: &Biquad, section: &Section) -> Diagnostic {
    let message = format!(
        "a pole lies exactly on the unit circle, so this section is {kind}, which is not built: \
         its output can grow without limit"
    );
    let mut fix = "give it a leak: multiply a1 by r and a2 by r^2, where r = 0.999 forgets in \
                   about 1000 samples"
        .to_owned();
    if biquad.a[2] > 0.9 {
        fix += ". If it is meant to be a filter, export it again with 17 significant digits";
    }
    Diagnostic::error(section.span, message, fix)
}

fn unstable_raw(biquad: &Biquad, section: &Section) -> Diagnostic {
    // An error of e in a coefficient moves a double pole by √e, so four decimals can give 1.01.
    const JUST_OUTSIDE: f64 = 1.02;
    let radius = biquad.pole_radius();
    let negated = Biquad {
        a: [1.0, -biquad.a[1], -biquad.a[2]],
        ..*biquad
    };
    let fix = if radius < JUST_OUTSIDE {
        "too few printed digits are the likely cause (MATLAB writes five to CSV by default): \
         export the coefficients again with 17 significant digits"
    } else if negated.is_stable() {
        "it would be stable with a1 and a2 negated, so the source probably uses the other sign \
         convention; here the denominator is a0 + a1/z + a2/z^2"
    } else {
        "a stable section has |a2| < 1 and |a1| < 1 + a2 after division by a0; check the order \
         of the numbers"
    };
    let place = if radius < 1.0 + 5e-7 {
        "on the unit circle".to_owned()
    } else if radius < 1e6 {
        format!("outside the unit circle, at radius {radius:.6}")
    } else {
        "far outside the unit circle".to_owned()
    };
    let message = format!("this section is unstable: a pole lies {place}");
    Diagnostic::error(section.span, message, fix)
}
