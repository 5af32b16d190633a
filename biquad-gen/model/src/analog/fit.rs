//! Fits a squared magnitude with a ratio of polynomials in x = sin²(ω/2).
//!
//! P − target · Q is linear in the coefficients. Dividing it by the last pass's target · Q makes it
//! the relative error (Sanathanan and Koerner), and weighting it by the last pass's errors evens
//! out the ripple (Lawson). The number of passes is fixed.

use super::curve::factor;
use crate::analysis::roots::Root;
use crate::analysis::{Complex, complex_sqrt};

const PASSES: usize = 10;
/// A fitted root nearer than this to the unit circle would make a sharp peak or dip of its own.
const LARGEST_RADIUS: f64 = 0.98;

pub struct FitPoint {
    pub x: f64,
    /// The squared magnitude.
    pub target: f64,
    pub weight: f64,
}

/// The zeros and poles in z of a stable, minimum-phase fit of these degrees, if there is one.
pub fn fit(samples: &[FitPoint], [zeros, poles]: [usize; 2]) -> Option<[Vec<Root>; 2]> {
    let mut emphasis = vec![1.0; samples.len()];
    let (mut p, mut q) = (Vec::new(), vec![1.0]);
    for pass in 0..PASSES {
        let mut columns = vec![Vec::with_capacity(samples.len()); zeros + poles + 2];
        for (sample, emphasis) in samples.iter().zip(&emphasis) {
            let weight = sample.weight * libm::sqrt(*emphasis) / value(&q, sample.x);
            let mut power = weight;
            for degree in 0..=zeros.max(poles) {
                if degree <= zeros {
                    columns[degree].push(power / sample.target);
                }
                if (1..=poles).contains(&degree) {
                    columns[zeros + degree].push(-power);
                }
                power *= sample.x;
            }
            columns[zeros + poles + 1].push(weight);
        }
        p = least_squares(columns)?;
        q = [vec![1.0], p.split_off(zeros + 1)].concat();
        if pass > 0 {
            for (sample, emphasis) in samples.iter().zip(&mut emphasis) {
                let ratio = value(&p, sample.x) / value(&q, sample.x) / sample.target;
                *emphasis *= sample.weight.min(1.0) * (ratio - 1.0).abs() + 1e-9;
            }
            let most = emphasis.iter().copied().fold(0.0, f64::max);
            emphasis
                .iter_mut()
                .for_each(|one| *one = (*one / most).max(1e-4));
        }
    }
    Some([spectral_factor(&p)?, spectral_factor(&q)?])
}

/// `polynomial` is in rising powers.
fn value(polynomial: &[f64], x: f64) -> f64 {
    polynomial.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// The mix of the other columns that comes nearest to the last, by modified Gram-Schmidt.
fn least_squares(mut columns: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let dot = |p: &[f64], q: &[f64]| p.iter().zip(q).map(|(p, q)| p * q).sum::<f64>();
    let unknowns = columns.len() - 1;
    let mut shares = vec![vec![0.0; unknowns + 1]; unknowns];
    for (at, row) in shares.iter_mut().enumerate() {
        let pivot = std::mem::take(&mut columns[at]);
        let size = dot(&pivot, &pivot);
        for (column, share) in columns.iter_mut().zip(row).skip(at + 1) {
            *share = dot(&pivot, column) / size;
            column
                .iter_mut()
                .zip(&pivot)
                .for_each(|(c, p)| *c -= *share * p);
        }
    }
    let mut mix = vec![0.0; unknowns];
    for at in (0..unknowns).rev() {
        mix[at] = shares[at][unknowns] - dot(&shares[at], &mix);
    }
    mix.iter().all(|c| c.is_normal()).then_some(mix)
}

/// The roots inside the unit circle whose squared magnitude is a multiple of `polynomial`.
fn spectral_factor(polynomial: &[f64]) -> Option<Vec<Root>> {
    let falling: Vec<f64> = polynomial.iter().rev().copied().collect();
    let inside = |root: Root| {
        // x = (2 − z − 1/z) / 4 has two solutions, each the other's reciprocal.
        let x = root.place();
        let (middle, offset) = (1.0 - 2.0 * x, 2.0 * complex_sqrt(x * (x - 1.0)));
        let is_aligned = (middle * offset.conj()).re >= 0.0;
        let z = 1.0
            / if is_aligned {
                middle + offset
            } else {
                middle - offset
            };
        let found = match root {
            Root::Real(_) => Root::Real(z.re),
            Root::Pair(..) => Root::Pair(Complex::new(z.re, z.im.abs()), z.norm_sqr()),
        };
        (z.norm_sqr() < LARGEST_RADIUS * LARGEST_RADIUS).then_some(found)
    };
    factor(&falling)?.into_iter().map(inside).collect()
}
