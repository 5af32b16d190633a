//! What a setter needs of a structure.

use std::fmt::Debug;

use biquad_model::analysis::{Poly, Transfer};

use super::{Recipe, SiteRow};
use crate::program::{Expr, Program};

#[derive(Debug)]
pub enum Tuner {
    /// The setter works the coefficients out from the knobs.
    Formulas(Box<Recipe>),
    /// It interpolates them over the range of `f0`.
    Table(Box<dyn Tunable>),
}

/// A structure whose setter reads a table. The planner tabulates a few smooth *parameters*. The
/// structure says what they are, and turns them into its coefficients.
pub trait Tunable: Debug + Send + Sync {
    fn parameters(&self) -> Vec<Parameter>;

    /// The ideal value of each parameter; in fixed point, in units of its last bit.
    fn targets(&self, row: &SiteRow) -> Vec<f64>;

    /// The nearest values to `point` that a table can hold.
    fn nearest(&self, point: &[f64]) -> Vec<f64>;

    /// Whether every weighted mean of three points of the table gives coefficients within their ranges.
    fn admits(&self, points: &[Vec<f64>; 3]) -> bool;

    /// The section that the parameters at `point` stand for.
    fn transfer(&self, point: &[f64], row: &SiteRow) -> Transfer;

    /// The change that each rounding between the table and the coefficients can make in that section.
    fn tolerances(&self, point: &[f64], row: &SiteRow) -> Vec<Transfer>;

    /// Writes the code that turns the parameters into coefficients. The names of its variables end in
    /// `suffix`.
    fn coefficients(&self, program: &mut Program, parameters: &[Expr], suffix: &str) -> Vec<Expr>;
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub source: CoefficientSource,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CoefficientSource {
    /// A column of the table, and in fixed point a second one for any fine bits.
    Table {
        fine_bits: u32,
    },
    Constant(f64),
    /// It follows from the other parameters, so [`Tunable::coefficients`] does not read it.
    Derived,
}

/// A section, and changes that may each be added to its numerator and denominator with either sign.
#[derive(Clone, Debug)]
pub struct Uncertain {
    pub transfer: Transfer,
    pub tolerances: Vec<Transfer>,
}

impl Uncertain {
    /// Whether it stays inside all three sides of the stability triangle, whatever the signs of the
    /// changes.
    pub fn is_stable(&self) -> bool {
        let sides: [fn(&Poly) -> f64; 3] = [|a| a.dc, |a| a.nyquist, |a| a.odd];
        sides.into_iter().all(|side| {
            let changes = self.tolerances.iter().map(|change| side(&change.a).abs());
            side(&self.transfer.a) > changes.sum()
        })
    }
}

/// The change in the result of `transfer` when `values[at]` moves by `amount`, to first order.
pub(super) fn change(
    transfer: impl Fn(&[f64]) -> Transfer,
    values: &[f64],
    at: usize,
    amount: f64,
) -> Transfer {
    // Move far enough for the difference to stand clear of f64's own rounding.
    let step = amount.max(1e-6 * values[at].abs()).max(f64::MIN_POSITIVE);
    let mut moved = values.to_vec();
    moved[at] += step;
    let (from, to) = (transfer(values), transfer(&moved));
    let difference = |to: Poly, from: Poly| to.plus(-1.0, from).scaled(amount / step);
    Transfer {
        b: difference(to.b, from.b),
        a: difference(to.a, from.a),
    }
}
