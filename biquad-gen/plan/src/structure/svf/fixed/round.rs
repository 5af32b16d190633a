//! Rounds the coefficients of the state-variable form to integers.

use biquad_model::analysis::{Point, largest, magnitude, pow2};

use super::{FINE_BITS, FixedSvf};
use crate::structure::svf::coefficients::SvfCoefficient::{C1, C2, C3, Gain, Level, MixBand};
use crate::structure::svf::coefficients::{Coupling, PerCoefficient, SvfForm};

/// How many LSB c1 may move from its nearest value, in search of a better product with c3.
const NEIGHBOURS: i32 = 12;
/// No coefficient moves by more than this share in that search.
pub const MOST_MOVE: f64 = 1e-3;

/// A row of the table: the stored coefficients with `fracs` fraction bits each, and then any fine
/// parts.
pub fn row(
    rung: FixedSvf,
    form: &SvfForm,
    fracs: &PerCoefficient<i32>,
    ideal: &PerCoefficient<f64>,
) -> Vec<f64> {
    let mut ideal = *ideal;
    if rung.searches_safe_coefficients(form)
        && let Some(coefficients) = best_safe_neighbour(form, fracs, &ideal)
    {
        let whole = |coefficient| coefficients[coefficient] * pow2(fracs[coefficient]) + 0.0;
        return form.stored().into_iter().map(whole).collect();
    }
    if form.coupling == Coupling::Serial && rung != FixedSvf::WideCoefficients {
        ideal = best_neighbour(fracs, &ideal);
    }
    let fine_unit = pow2(if rung == FixedSvf::WideCoefficients {
        FINE_BITS
    } else {
        0
    });
    let (mut main, mut fine) = (Vec::new(), Vec::new());
    for coefficient in form.stored() {
        // Push the value a little further in its safe direction, to cover the f64 rounding of the ideal
        // coefficient.
        let direction = form.direction(coefficient);
        let value = ideal[coefficient] * (1.0 + 8.0 * f64::EPSILON * direction);
        let value = value * pow2(fracs[coefficient]) * fine_unit;
        let value = match direction {
            0.0 => value.round(),
            ..0.0 => value.floor(),
            _ => value.ceil(),
        };
        main.push((value / fine_unit).floor() + 0.0);
        fine.extend((fine_unit > 1.0).then(|| value.rem_euclid(fine_unit) + 0.0));
    }
    [main, fine].concat()
}

/// Chooses c1, c2 and c3 together. The product c1·c3 sets the frequency, and a resonance is Q times as
/// sensitive to its frequency as to its width. So it pays to take a c1 that is a little off if that
/// gives a better product.
fn best_neighbour(fracs: &PerCoefficient<i32>, ideal: &PerCoefficient<f64>) -> PerCoefficient<f64> {
    let units = PerCoefficient::from_fn(|coefficient| pow2(-fracs[coefficient]));
    let nearest =
        |coefficient, value: f64| (value / units[coefficient]).round() * units[coefficient];
    // This is sin²(π·f0/fs).
    let frequency = ideal[C1] * ideal[C3] / (1.0 - ideal[C1]);
    let q = (frequency * (1.0 - ideal[C1]) * (1.0 - ideal[C2])).sqrt() / ideal[C1];
    let (mut best, mut least) = (*ideal, f64::INFINITY);
    for step in -NEIGHBOURS..=NEIGHBOURS {
        let c1 = nearest(C1, ideal[C1]) + f64::from(step) * units[C1];
        let c3 = nearest(C3, frequency * (1.0 - c1) / c1);
        let c2 = nearest(C2, c1 * (1.0 + c3));
        let width = c2 - c1 * c3;
        let error = (q + 0.5) * (c1 * c3 / (1.0 - width) / frequency - 1.0).abs()
            + 0.5 * (width / ideal[C1] - 1.0).abs()
            + (c1 / width - 1.0).abs();
        let is_near =
            |coefficient, value: f64| (value / ideal[coefficient] - 1.0).abs() < MOST_MOVE;
        if error < least && is_near(C1, c1) && is_near(C2, c2) && is_near(C3, c3) {
            (best[C1], best[C2], best[C3], least) = (c1, c2, c3, error);
        }
    }
    best
}

/// Searches for the 16-bit coefficients that err least among those that are safe to change.
///
/// The frequency follows c1² + c2·c3, and the width c2 + c3. So moving a part of c2 to c3 makes up for
/// a c1 that is rounded down, and is safe while c3 ≤ c2. That keeps the band-pass output exact but not
/// the low-pass, so smaller moves are tried too.
fn best_safe_neighbour(
    form: &SvfForm,
    fracs: &PerCoefficient<i32>,
    ideal: &PerCoefficient<f64>,
) -> Option<PerCoefficient<f64>> {
    let units = PerCoefficient::from_fn(|coefficient| pow2(-fracs[coefficient]));
    let either_side = |coefficient, value: f64| {
        [0.0, 1.0].map(|up| ((value / units[coefficient]).floor() + up) * units[coefficient])
    };
    let stored = form.stored();
    let wanted = form.transfer(ideal, 0);
    let completed = |poles: [f64; 3]| {
        let mut coefficients = *ideal;
        [coefficients[C1], coefficients[C2], coefficients[C3]] = poles;
        if stored.contains(&MixBand) {
            let built = form.transfer(&coefficients, 0);
            let excess = built.b.odd - built.a.odd * wanted.b.odd / wanted.a.odd;
            coefficients[MixBand] -=
                excess / (2.0 * coefficients[C1] * coefficients[Level] * coefficients[Gain]);
        }
        for &coefficient in &stored {
            coefficients[coefficient] =
                (coefficients[coefficient] / units[coefficient]).round() * units[coefficient];
        }
        coefficients
    };
    let is_allowed = |coefficients: &PerCoefficient<f64>| {
        let [c1, c2, c3] = [C1, C2, C3].map(|coefficient| coefficients[coefficient]);
        let fits = |&coefficient| {
            (coefficients[coefficient] / units[coefficient]).abs() <= f64::from(i16::MAX)
        };
        0.0 < c1 && c1 * c1 < c3 * (1.0 - c2) && 0.0 < c3 && c3 <= c2 && stored.iter().all(fits)
    };
    let (g, k) = (ideal[C3] / ideal[C1], (ideal[C2] - ideal[C3]) / ideal[C1]);
    let points = [-1.0, -0.5, 0.0, 0.5, 1.0]
        .map(|widths| Point::new(2.0 * libm::atan(g * libm::pow(1.0 + k, widths))));
    let error = |coefficients: &PerCoefficient<f64>| {
        let built = form.transfer(coefficients, 0);
        largest((points.iter()).map(|point| magnitude(built.at(point) - wanted.at(point))))
    };

    let (width, mut candidates) = (ideal[C2] + ideal[C3], Vec::new());
    for c1 in either_side(C1, ideal[C1]) {
        let product = wanted.a.dc / 4.0 - c1 * c1;
        let exact = (width - (width * width - 4.0 * product).max(0.0).sqrt()) / 2.0;
        let least = c1 * c1 / (1.0 - ideal[C2]);
        for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
            for c3 in either_side(C3, least + share * (exact - least).max(0.0)) {
                candidates.extend(either_side(C2, width - c3).map(|c2| completed([c1, c2, c3])));
            }
        }
    }
    let errors = (candidates.into_iter().filter(is_allowed))
        .map(|coefficients| (error(&coefficients), coefficients));
    Some(errors.min_by(|p, q| p.0.total_cmp(&q.0))?.1)
}

/// Estimates the largest c3 that [`best_safe_neighbour`] needs in order to make up for the last bit of
/// c1.
pub fn most_c3(rows: &[PerCoefficient<f64>]) -> f64 {
    let unit = largest(rows.iter().map(|row| row[C1])) * pow2(-13);
    let moved = |row: &PerCoefficient<f64>| {
        let gap = row[C2] - row[C3];
        row[C3] + (4.0 * row[C1] * unit / gap).min(gap / 2.0)
    };
    largest(rows.iter().map(moved))
}

/// The longest glide, in samples, in which c3 ≤ c2 holds however often the glide is restarted. Each
/// restart can lose two LSB of each coefficient from c2 − c3 to rounding, and each step regains at
/// least its share of what is missing.
pub fn longest_glide(form: &SvfForm, fracs: &PerCoefficient<i32>, rows: &[Vec<f64>]) -> f64 {
    let (stored, units) = (
        form.stored(),
        [C2, C3].map(|coefficient| pow2(-fracs[coefficient])),
    );
    let Some(c2) = stored.iter().position(|&coefficient| coefficient == C2) else {
        return f64::INFINITY;
    };
    let pairs = || {
        rows.iter()
            .map(|row| [0, 1].map(|at| row[c2 + at] * units[at]))
    };
    let least = |of: fn([f64; 2]) -> f64| pairs().map(of).fold(f64::INFINITY, f64::min);
    // No coefficient leaves its range in a glide. So if the ranges of c2 and c3 are well apart, any
    // glide is safe.
    if least(|[c2, _]| c2) + least(|[_, c3]| -c3) > 0.1 * least(|[c2, _]| c2) {
        return f64::INFINITY;
    }
    // A tenth is left as a margin for the settings between the rows.
    0.9 * least(|[c2, c3]| c2 - c3) / (2.0 * (units[0] + units[1]))
}
