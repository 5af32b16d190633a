//! Which multiplies a section needs: zero terms go, and equal coefficients share one.

use biquad_model::sort::Sort;

use super::{COEFFICIENTS, sign_of};
use crate::program::{Expr, combination, plus};

/// One multiply: a coefficient times a sum of signals with small integer factors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectTerm {
    pub coefficient: usize,
    /// The factors of x0, x1, x2, y1 and y2 in that sum.
    pub signals: [i64; 5],
    /// An integer part that is taken out of the coefficient and added without a multiply.
    pub whole: i64,
}

impl DirectTerm {
    /// The term for one coefficient times its own signal.
    pub fn of(coefficient: usize) -> Self {
        Self {
            coefficient,
            signals: COEFFICIENTS.map(|signal| {
                if signal == coefficient {
                    sign_of(coefficient)
                } else {
                    0
                }
            }),
            whole: 0,
        }
    }

    /// The sign of the first factor. The code reads better with that sign on the coefficient than on
    /// the signals.
    pub fn sign(&self) -> i64 {
        self.signals
            .iter()
            .find(|&&factor| factor != 0)
            .map_or(1, |factor| factor.signum())
    }

    /// The largest magnitude of the sum of signals, given the largest magnitude of each.
    pub fn largest(&self, bounds: &[f64; 5]) -> f64 {
        self.signals
            .iter()
            .zip(bounds)
            .map(|(factor, bound)| factor.abs() as f64 * bound)
            .sum()
    }

    /// The signals that the coefficient multiplies, without the term's sign.
    pub fn operand(&self, signals: &[Expr; 5]) -> Expr {
        let factors = self.signals.map(|factor| factor * self.sign());
        let [x0, x1, x2, y1, y2] = signals.clone();
        let sum = match factors {
            // Write x0 ± 2·x1 + x2 as (x0 ± x1) ± (x1 ± x2), since the next sample can reuse the first
            // half.
            [1, middle @ (2 | -2), 1, of_y1, of_y2] => {
                let halves = [(x0, x1.clone()), (x1, x2)];
                let [first, second] = halves.map(|(new, old)| plus(Some(new), middle / 2, old));
                let inputs = plus(Some(first), middle / 2, second);
                combination([(1, inputs), (of_y1, y1), (of_y2, y2)])
            }
            _ => combination(factors.into_iter().zip([x0, x1, x2, y1, y2])),
        };
        sum.expect("a term has a signal")
    }
}

/// The terms for the coefficients that are `in_use`. Two terms are merged if, in every row, one
/// coefficient is plus or minus one of `ratios` times the other, and `allowed` accepts the result.
pub fn shared(
    rows: &[[f64; 5]],
    in_use: impl Fn(usize) -> bool,
    ratios: &[i64],
    allowed: impl Fn(&DirectTerm) -> bool,
) -> Vec<DirectTerm> {
    let used = COEFFICIENTS
        .into_iter()
        .filter(|&coefficient| in_use(coefficient));
    let mut terms: Vec<DirectTerm> = used.map(DirectTerm::of).collect();
    let size = |term: &DirectTerm| {
        rows.iter()
            .map(|row| row[term.coefficient].abs())
            .sum::<f64>()
    };
    terms.order_by(|p, q| size(p).total_cmp(&size(q)));
    let mut shared: Vec<DirectTerm> = Vec::new();
    for term in terms {
        let merged = shared.iter().enumerate().find_map(|(index, host)| {
            let mut signed = ratios.iter().flat_map(|&ratio| [ratio, -ratio]);
            let fits = |&ratio: &i64| {
                rows.iter()
                    .all(|row| row[term.coefficient] == ratio as f64 * row[host.coefficient])
            };
            let ratio = signed.find(fits)?;
            let signals = std::array::from_fn(|i| host.signals[i] + ratio * term.signals[i]);
            Some((index, DirectTerm { signals, ..*host })).filter(|(_, merged)| allowed(merged))
        });
        match merged {
            Some((index, merged)) => shared[index] = merged,
            None => shared.push(term),
        }
    }
    shared.order_by_key(|term| term.coefficient);
    shared
}
