//! Warns of what a filter that keeps its limits can still do wrong.

use biquad_model::analysis::{Poly, decibels};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Filter, Precision};

use super::{Plan, Quantized};

/// A switch that peaks at more than this many times the signal is a thump.
pub const MOST_SWITCH_PEAK: f64 = 3.0;

/// `cases` has the last part of the cascade as built, for each preset or sampled setting.
pub fn warnings(filter: &Filter, plan: &Plan, cases: &[Vec<Quantized>]) -> Vec<Diagnostic> {
    let warnings = [of_overload(filter, plan), of_change(filter, plan, cases)];
    warnings.into_iter().flatten().collect()
}

fn of_overload(filter: &Filter, plan: &Plan) -> Option<Diagnostic> {
    let name = &filter.name.written;
    let clipping = plan.presets.iter().filter(|_| filter.format.is_fixed());
    // Once one section saturates, nothing is proven of the signals after it.
    let mut clipping = clipping.flat_map(|preset| {
        &preset.sections[preset.first_clipping.unwrap_or(preset.sections.len())..]
    });
    let (message, fix) = match filter.precision {
        Precision::Auto => clipping.next().map(|_| {
            (
                format!("`{name}` has no room for every input between its sections, so an overload can clip inside it"),
                "split it into shorter filters, lower the Q or the gain of its sections, or use a float format",
            )
        }),
        // A plain filter that changes gets this warning from `of_change`, together with its switch
        // peak.
        Precision::Plain if filter.is_live() => None,
        Precision::Plain => clipping.find(|section| !recovers(section.transfer.a)).map(|_| {
            (
                format!("`{name}` may not recover from an overload: its state saturates, and could then latch or keep oscillating"),
                "use `precision = \"auto\"`, where only the output clamps; or lower `scale_db` by the report's gain for any input",
            )
        }),
    }?;
    Some(Diagnostic::warning(filter.span, message, fix))
}

fn of_change(filter: &Filter, plan: &Plan, cases: &[Vec<Quantized>]) -> Option<Diagnostic> {
    let peak = plan.switch_peak?.sure;
    let name = &filter.name.written;
    let figure = format!("{peak:.1} times the signal ({:+.1} dB)", decibels(peak));
    let sections = || cases.iter().flatten();
    let first = if filter.is_tuned() {
        0
    } else {
        plan.unchanging
    };
    if (cases.iter().flat_map(|case| &case[first..])).all(Quantized::is_safe_to_change) {
        let glide = match filter.glides() {
            true => "raise `glide_ms`",
            false => "give it `glide_ms = 20`, so that a change takes time",
        };
        let fix = format!(
            "{glide}, or make the settings less unlike: a corner close to fs/2, a large change of \
             Q and a change of the sections' order all add to it"
        );
        let message = format!("a change of `{name}` can thump at {figure}");
        return (peak > MOST_SWITCH_PEAK).then(|| Diagnostic::warning(filter.span, message, fix));
    }
    let fault = if filter.format.is_fixed() && !sections().all(|s| recovers(s.transfer.a)) {
        format!(
            "can peak at {figure}, and if that or an overload saturates its state, it could latch"
        )
    } else if !filter.format.is_fixed() && filter.is_tuned() && can_be_pumped(cases) {
        format!("can peak at {figure}, and fast changes can make it diverge")
    } else if peak > MOST_SWITCH_PEAK {
        format!("can thump at {figure}")
    } else {
        return None;
    };
    let remedy = match (filter.precision, filter.structure) {
        (Precision::Plain, None) => "use `precision = \"auto\"`",
        (Precision::Plain, Some(_)) => "use `precision = \"auto\"` and remove `structure`",
        (Precision::Auto, _) => "remove `structure`",
    };
    Some(Diagnostic::warning(
        filter.structure.map_or(filter.span, |written| written.span),
        format!("a change of `{name}` {fault}"),
        format!("{remedy}, for a kernel that is safe to change; or call `prime` after each change"),
    ))
}

/// Whether Direct Form 1 with saturating state is sure to rejoin its linear response after
/// overload, whatever the input then is. By the circle criterion it does if Re A > 0 at every
/// frequency.
fn recovers(denominator: Poly) -> bool {
    let [_, a1, a2] = denominator.coefficients();
    // Re A is the parabola 1 − a2 + a1·c + 2·a2·c² in c = cos w, positive at both ends if stable.
    a1.abs() >= 4.0 * a2 || 1.0 - a2 > a1 * a1 / (8.0 * a2)
}

/// Whether some section of a direct form grows without bound when it alternates between two of the
/// cases, each of which lasts for up to a quarter of the section's period.
fn can_be_pumped(cases: &[Vec<Quantized>]) -> bool {
    type Matrix = [[f64; 2]; 2];
    let product = |p: &Matrix, q: &Matrix| -> Matrix {
        p.map(|row| [0, 1].map(|column| row[0] * q[0][column] + row[1] * q[1][column]))
    };
    let holds = |section: &Quantized| -> Vec<Matrix> {
        let [_, a1, a2] = section.transfer.a.coefficients();
        let (distance, angle) = section.transfer.a.poles()[0];
        let rate = libm::hypot(distance, angle.min(std::f64::consts::PI - angle));
        let powers = std::iter::successors(Some([[-a1, -a2], [1.0, 0.0]]), |m| Some(product(m, m)));
        powers
            .take(libm::log2(4.0 / rate).max(1.0) as usize)
            .collect()
    };
    (0..cases[0].len()).any(|index| {
        let all: Vec<Matrix> = cases.iter().flat_map(|case| holds(&case[index])).collect();
        let grows = |[[a, b], [c, d]]: Matrix| (a + d).abs() > (1.0 + a * d - b * c) * (1.0 + 1e-6);
        (all.iter()).any(|p| all.iter().any(|q| grows(product(p, q))))
    })
}
