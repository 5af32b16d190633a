//! Which multiplies a section needs: zero terms go, and equal coefficients share one.

use super::Words;

/// Factors of x0, x1, x2, y1 and y2.
pub type Signals = [i64; 5];

/// One multiply: a coefficient word times a small integer combination of signals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// Index into [`Words`].
    pub column: usize,
    pub signals: Signals,
    /// An integer part that is taken out of the coefficient and added without a multiply.
    pub whole: i64,
}

impl Term {
    /// The sign of the first factor, which reads better on the word than on the signals.
    pub fn sign(&self) -> i64 {
        self.signals
            .iter()
            .find(|&&factor| factor != 0)
            .map_or(1, |factor| factor.signum())
    }

    /// The largest magnitude of the combination, given that of each signal.
    pub fn reach(&self, bounds: &[f64; 5]) -> f64 {
        self.signals
            .iter()
            .zip(bounds)
            .map(|(factor, bound)| factor.abs() as f64 * bound)
            .sum()
    }
}

/// One term for each of the five columns from `first` that is in use.
pub fn direct(first: usize, in_use: impl Fn(usize) -> bool) -> Vec<Term> {
    let term = |signal: usize| {
        let mut signals = [0; 5];
        signals[signal] = if signal < 3 { 1 } else { -1 };
        Term {
            column: first + signal,
            signals,
            whole: 0,
        }
    };
    (0..5)
        .map(term)
        .filter(|term| in_use(term.column))
        .collect()
}

/// Merges terms whose words differ by one of `ratios`, or its negative, in every row, as long as
/// `allowed` accepts the result.
pub fn share(
    mut terms: Vec<Term>,
    rows: &[Words],
    ratios: &[i64],
    allowed: impl Fn(&Term) -> bool,
) -> Vec<Term> {
    let size = |term: &Term| rows.iter().map(|row| row[term.column].abs()).sum::<f64>();
    terms.sort_by(|p, q| size(p).total_cmp(&size(q)));
    let mut shared: Vec<Term> = Vec::new();
    for term in terms {
        let merged = shared.iter().enumerate().find_map(|(index, host)| {
            let mut signed = ratios.iter().flat_map(|&ratio| [ratio, -ratio]);
            let fits = |&ratio: &i64| {
                rows.iter()
                    .all(|row| row[term.column] == ratio as f64 * row[host.column])
            };
            let ratio = signed.find(fits)?;
            let signals = std::array::from_fn(|i| host.signals[i] + ratio * term.signals[i]);
            Some((index, Term { signals, ..*host })).filter(|(_, merged)| allowed(merged))
        });
        match merged {
            Some((index, merged)) => shared[index] = merged,
            None => shared.push(term),
        }
    }
    shared.sort_by_key(|term| term.column);
    shared
}
