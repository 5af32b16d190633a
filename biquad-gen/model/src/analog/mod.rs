//! Turns a curve in s into digital sections: the standard curves, and any H(s) of the spec.
//!
//! Start with `curve`, and then read `bilinear` or `matched`, which are the two methods. This module
//! uses only `analysis`. The spec's reader calls it once for each curve.

mod bilinear;
mod curve;
mod fit;
pub mod linkwitz;
mod matched;
pub mod standard;

pub use bilinear::bilinear;
pub use curve::{Curve, Flaw};
pub use matched::{TOLERANCE_DB, matched, top_hz};

use crate::analysis::pairing::paired;
use crate::analysis::roots::Root;
use crate::biquad::Biquad;

/// A curve with its sections at one sample rate. They are made once, as the spec is read: a fit
/// can be refused, and tuning another section designs the whole cascade many times.
#[derive(Clone, Debug, PartialEq)]
pub struct Analog {
    /// Its type, in the spec's terms.
    pub name: &'static str,
    /// Its numeric keys, as written.
    pub settings: Vec<(&'static str, f64)>,
    pub curve: Curve,
    pub biquads: Vec<Biquad>,
}

/// The sections with these roots in z, with all of `gain` in the first.
fn cascade(zeros: &[Root], delay: usize, poles: &[Root], gain: f64) -> Vec<Biquad> {
    let padded = |of: &[f64]| std::array::from_fn(|at| of.get(at).copied().unwrap_or(0.0));
    let mut factors = paired(zeros, delay, poles);
    if factors.is_empty() {
        factors.push([vec![1.0], vec![1.0]]);
    }
    let section = |[b, a]: &[Vec<f64>; 2]| Biquad::normalised(padded(b), padded(a));
    let mut biquads: Vec<_> = factors.iter().map(section).collect();
    biquads[0] = biquads[0].scaled(gain);
    biquads
}

/// The number of roots, with a complex one counting for its conjugate too.
fn order(roots: &[Root]) -> usize {
    let each = |root: &Root| if let Root::Real(_) = root { 1 } else { 2 };
    roots.iter().map(each).sum()
}
