//! Direct Form 1, the textbook kernel, and for floats its transpose:
//!
//! ```text
//! y0 = b0·x0 + b1·x1 + b2·x2 − a1·y1 − a2·y2
//! ```
//!
//! It is the cheapest in the middle of the band. Its state is the signal's own history, which
//! means something else under other coefficients, so it can thump, latch or diverge when they change.
//!
//! Start with `fixed` or `float`. Both round through `equalities`, and find their multiplies with
//! `terms`.

mod equalities;
mod fixed;
mod float;
mod terms;

use biquad_model::biquad::{A1, A2, B0, B1, B2};

use super::{Rungs, Site};

/// The names of the coefficients, in the order of a row. Every array of five in this folder has that
/// order.
const NAMES: [&str; 5] = ["b0", "b1", "b2", "a1", "a2"];
const COEFFICIENTS: [usize; 5] = [B0, B1, B2, A1, A2];

pub fn ladder(site: &Site) -> Rungs {
    match site.format().is_fixed() {
        true => fixed::ladder(site),
        false => float::ladder(site),
    }
}

/// The sign with which a coefficient enters the sum.
fn sign_of(coefficient: usize) -> i64 {
    if coefficient < A1 { 1 } else { -1 }
}
