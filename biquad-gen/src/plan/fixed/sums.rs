//! The fewest multiplies and the narrowest sum that cannot overflow.

use super::{Feedback, FixedRecipe, Multiply, Setting};
use crate::analysis::pow2;
use crate::plan::Words;
use crate::plan::rung::Width;
use crate::plan::terms::{self, Term};

/// Fills in the terms and the multiplier of `recipe`; `None` if no sum is wide enough.
pub fn choose(
    recipe: &mut FixedRecipe,
    width: Width,
    rows: &[Words],
    setting: &Setting,
) -> Option<()> {
    let (x, y) = (setting.input.bound, setting.output.bound);
    let bounds = [x, x, x, y, y];
    let ranges = recipe.ranges;
    let in_use = |column: usize| ranges[column] != (0.0, 0.0);
    let fits = |term: &Term| term.reach(&bounds) < pow2(31);
    // Interpolated words are rounded one by one, so equal ones need not stay equal.
    let ratios: &[i64] = if setting.tuned { &[] } else { &[1, 2, 4] };
    recipe.terms = terms::direct(0, in_use);
    if width == Width::UpperFine {
        cancel_middles(recipe, rows);
    }
    recipe.terms = terms::share(recipe.terms.clone(), rows, ratios, fits);
    recipe.fine_terms = terms::share(terms::direct(5, in_use), rows, ratios, fits);
    match width {
        Width::Narrow => {
            let unsplit = recipe.terms.clone();
            if split_until_it_fits(recipe, &bounds, 31) {
                recipe.multiply = Multiply::Short;
            } else {
                recipe.terms = unsplit;
            }
            Some(())
        }
        Width::Upper | Width::UpperSplit | Width::UpperFine => {
            recipe.multiply = Multiply::Upper;
            (recipe.terms.iter().all(fits) && upper_fits(recipe, &bounds)).then_some(())
        }
        // Giving up a fraction bit is faster than splitting, so only `frac_bits` forces a split.
        _ if setting.frac_bits.is_some() => split_until_it_fits(recipe, &bounds, 63).then_some(()),
        _ => sum_fits(recipe, &bounds, 63).then_some(()),
    }
}

/// Where b1 = −side·(b0 + b2) or a1 = −side·(1 + a2), the outer terms take over the middle one.
fn cancel_middles(recipe: &mut FixedRecipe, rows: &[Words]) {
    let side = recipe.layout.side as i64;
    let one = pow2(recipe.frac as i32);
    for (middle, outers, constant) in [(1, &[0, 2][..], 0.0), (3, &[4][..], one)] {
        let outer_sum = |row: &Words| constant + outers.iter().map(|&i| row[i]).sum::<f64>();
        if rows
            .iter()
            .all(|row| row[middle] == -side as f64 * outer_sum(row))
        {
            recipe.terms.retain(|term| term.column != middle);
            for term in recipe
                .terms
                .iter_mut()
                .filter(|term| outers.contains(&term.column))
            {
                term.signals[middle] = -side * term.signals[term.column];
            }
            recipe.plain[middle] = if constant == 0.0 { 0 } else { side };
        }
    }
}

/// The largest magnitude of a term's word once its whole part is taken out.
fn rest(recipe: &FixedRecipe, term: &Term) -> f64 {
    let (low, high) = recipe.ranges[term.column];
    let whole = term.whole as f64 * pow2(recipe.frac as i32);
    f64::max((low - whole).abs(), (high - whole).abs())
}

/// `term` with the nearest integer taken out of its coefficient.
fn split(recipe: &FixedRecipe, term: &Term) -> Term {
    let (low, high) = recipe.ranges[term.column];
    Term {
        whole: ((low + high) / 2.0 / pow2(recipe.frac as i32)).round() as i64,
        ..*term
    }
}

fn product(recipe: &FixedRecipe, term: &Term, bounds: &[f64; 5]) -> f64 {
    rest(recipe, term) * term.reach(bounds)
}

fn sum_fits(recipe: &FixedRecipe, bounds: &[f64; 5], bits: i32) -> bool {
    let sum = |terms: &[Term]| {
        terms
            .iter()
            .map(|term| product(recipe, term, bounds))
            .sum::<f64>()
    };
    let fine = sum(&recipe.fine_terms);
    // Rounding and error feedback add less than four of the state's last bit.
    let total =
        sum(&recipe.terms) + fine / pow2(recipe.fine_bits as i32) + pow2(recipe.frac as i32 + 2);
    let wholes: f64 = recipe
        .terms
        .iter()
        .map(|term| term.whole.abs() as f64 * term.reach(bounds))
        .sum();
    let words: f64 = recipe.ranges[..5]
        .iter()
        .map(|range| range.1.max(-range.0))
        .sum();
    let fed = if recipe.feedback == Feedback::Exact {
        words * pow2(recipe.frac as i32)
    } else {
        0.0
    };
    let (total, fine) = (
        total + fed / pow2(recipe.frac as i32),
        fine + fed * pow2(recipe.fine_bits as i32 - recipe.frac as i32).min(1.0),
    );
    let limit = pow2(bits) * (1.0 - 1e-12);
    total
        .max(fine)
        .max(total / pow2(recipe.frac as i32) + wholes)
        < limit
}

/// Takes whole parts out, the most rewarding first. The result's bits do not change.
fn split_until_it_fits(recipe: &mut FixedRecipe, bounds: &[f64; 5], bits: i32) -> bool {
    while !sum_fits(recipe, bounds, bits) {
        let saving = |term: &Term| {
            product(recipe, term, bounds) - product(recipe, &split(recipe, term), bounds)
        };
        let savings = recipe.terms.iter().map(saving).enumerate();
        match savings.max_by(|p, q| p.1.total_cmp(&q.1)) {
            Some((index, saving)) if saving > 0.0 => {
                recipe.terms[index] = split(recipe, &recipe.terms[index])
            }
            _ => return false,
        }
    }
    true
}

/// Makes every word fit 16 bits, and checks the 32-bit sum.
fn upper_fits(recipe: &mut FixedRecipe, bounds: &[f64; 5]) -> bool {
    let short = |recipe: &FixedRecipe, term: &Term| rest(recipe, term) <= f64::from(i16::MAX);
    let fitted = |term: &Term| {
        if short(recipe, term) {
            *term
        } else {
            split(recipe, term)
        }
    };
    recipe.terms = recipe.terms.iter().map(fitted).collect();
    let all = || recipe.terms.iter().chain(&recipe.fine_terms);
    let size = |term: &Term| {
        product(recipe, term, bounds) / 65536.0 + 1.0 + term.whole.abs() as f64 * term.reach(bounds)
    };
    let plain = Term {
        column: 0,
        signals: recipe.plain,
        whole: 0,
    }
    .reach(bounds);
    let fine: f64 = recipe.fine_terms.iter().map(size).sum();
    let total = recipe.terms.iter().map(size).sum::<f64>()
        + plain
        + fine / pow2(recipe.fine_bits as i32)
        + 1.0;
    all().all(|term| short(recipe, term)) && total.max(fine) < pow2(31)
}
