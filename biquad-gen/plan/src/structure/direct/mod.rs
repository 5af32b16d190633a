//! Direct Form 1, the textbook kernel, and for floats its transpose:
//!
//! ```text
//! y0 = b0·x0 + b1·x1 + b2·x2 − a1·y1 − a2·y2
//! ```
//!
//! It is the cheapest in the middle of the band. Its state is the signal's own history, which
//! means something else under other words, so it can thump, latch or diverge when they change.
//!
//! Start with `fixed` or `float`. Both round through `equalities`, and find their multiplies with
//! `terms`.

mod fixed;
mod float;
mod lattice;
mod terms;

use biquad_model::design::Biquad;

use super::{Ladder, Site};

/// The names of the coefficients, in the order of a row. Every array of five in this folder has that
/// order.
const NAMES: [&str; 5] = ["b0", "b1", "b2", "a1", "a2"];
const B0: usize = 0;
const B1: usize = 1;
const B2: usize = 2;
const A1: usize = 3;
const A2: usize = 4;
const WORDS: [usize; 5] = [B0, B1, B2, A1, A2];

pub fn ladder(site: &Site) -> Ladder {
    match site.format().is_fixed() {
        true => fixed::ladder(site),
        false => float::ladder(site),
    }
}

fn flatten(Biquad { b, a }: &Biquad) -> [f64; 5] {
    [b[0], b[1], b[2], a[1], a[2]]
}

/// The sign with which a word enters the sum.
fn sign_of(word: usize) -> i64 {
    if word < A1 { 1 } else { -1 }
}
