//! Groups poles and zeros into second-order sections.

use crate::sort::Sort;

use super::roots::Root;

pub fn product(p: &[f64], q: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; p.len() + q.len() - 1];
    for (i, p) in p.iter().enumerate() {
        for (j, q) in q.iter().enumerate() {
            product[i + j] += p * q;
        }
    }
    product
}

/// A numerator and a denominator of at most second order.
pub type Factor = [Vec<f64>; 2];

/// From the sharpest poles down, each section takes the zeros nearest to it, which keeps its gain
/// even.
pub fn paired(zeros: &[Root], delay: usize, poles: &[Root]) -> Vec<Factor> {
    let mut poles = poles.to_vec();
    poles.order_by(|p, q| q.radius().total_cmp(&p.radius()));
    let mut zeros: Vec<_> = (zeros.iter())
        .map(|zero| (zero.place(), zero.factor()))
        .chain(vec![(f64::MAX.into(), vec![0.0, 1.0]); delay])
        .collect();

    let (mut denominators, mut odd) = (Vec::new(), None::<Root>);
    for pole in poles {
        match (pole, odd) {
            (Root::Pair(..), _) => denominators.push((pole.place(), pole.factor())),
            (Root::Real(_), None) => odd = Some(pole),
            (Root::Real(_), Some(other)) => {
                denominators.push((other.place(), product(&other.factor(), &pole.factor())));
                odd = None;
            }
        }
    }
    denominators.extend(odd.map(|pole| (pole.place(), pole.factor())));

    let mut denominators = denominators.into_iter();
    let mut factors = Vec::new();
    while !zeros.is_empty() || denominators.len() > 0 {
        let (pole, denominator) = denominators.next().unwrap_or((0.0.into(), vec![1.0]));
        let mut numerator = vec![1.0];
        loop {
            let real = zeros.iter().filter(|zero| zero.1.len() == 2).count();
            let pairs = zeros.len() - real;
            // A last real zero waits while pairs remain, or it would cost a section.
            let fits = |at: &usize| match zeros[*at].1.len() {
                2 => numerator.len() == 2 || numerator.len() == 1 && (real > 1 || pairs == 0),
                _ => numerator.len() == 1,
            };
            let distance = |at: &usize| (zeros[*at].0 - pole).norm_sqr();
            let nearest = (0..zeros.len()).filter(fits);
            let Some(at) = nearest.min_by(|p, q| distance(p).total_cmp(&distance(q))) else {
                break;
            };
            numerator = product(&numerator, &zeros.remove(at).1);
        }
        factors.push([numerator, denominator]);
    }
    factors.reverse();
    factors
}
