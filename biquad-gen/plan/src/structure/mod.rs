//! The filter structures, which are the ways to compute a section. Each has one folder, and one line in
//! [`STRUCTURES`].
//!
//! A structure offers a ladder of [`Rung`]s. A rung gives coefficients and a program, and nothing else
//! is asked of it: its cost, response, roundings and steady state are read from the program.
//!
//! Start with [`Site`], which is all that a structure is told, and then read `delta`, the shortest.
//! This module uses `program`, and knows nothing of the planner.

mod delta;
mod direct;
mod float;
mod gain;
mod site;
mod svf;
mod tunable;

pub use site::{Change, LINK_BITS, Node, Site, SiteRow, needs_every_bit};
pub use svf::{Formulas, Recipe, SampledSetting};
pub use tunable::{CoefficientSource, Parameter, Tunable, Tuner, Uncertain};

use biquad_model::filter::Filter;

use crate::program::Program;

/// The rungs of one structure that may serve a site, cheapest first.
pub type Rungs = Vec<Box<dyn Rung>>;

/// Of two kernels that cost the same, the planner tries the earlier structure's first.
pub const STRUCTURES: &[fn(&Site) -> Rungs] =
    &[gain::ladder, direct::ladder, delta::ladder, svf::ladder];

/// One structure in one arithmetic.
pub trait Rung {
    /// What reports call the kernel.
    fn name(&self, site: &Site) -> String;

    /// `None` if a coefficient or a sum does not fit.
    fn realize(&self, site: &Site) -> Option<SectionKernel>;
}

/// The kernel of one site: a program, and its coefficients for each row.
#[derive(Debug)]
pub struct SectionKernel {
    /// The columns of `rows`.
    pub coefficients: Vec<Coefficient>,
    /// The coefficients for each row of the site. Each is a 32-bit integer or a float, so an f64 holds
    /// it exactly.
    pub rows: Vec<Vec<f64>>,
    pub program: Program,
    /// Sentences on the coefficients and the sums, for comments and reports.
    pub about: String,
    /// The assignments of one sample in exact arithmetic, unless the coefficients' names say it all.
    pub recurrence: Vec<String>,
    pub exact: Option<ExactSums>,
    /// How to find the coefficients at run time, if the site is tuned.
    pub tuning: Option<Tuner>,
    /// A program that sets the steady state for a constant input from the coefficients in use, and
    /// gives the output. A tuned kernel needs one, since `prime` cannot look up gains for coefficients
    /// that change.
    pub settle: Option<Program>,
    /// Replaces the steady state that would be read from the program, where `plain` has promised its
    /// very last bit.
    pub pinned_steady_state: Option<SteadyState>,
    /// The most samples over which its coefficients are proven safe to glide.
    pub longest_glide: f64,
}

/// A 16-bit Direct Form 1 whose sums are exact, so that a core may take them in the order that
/// suits it. The coefficients are b0, b1, b2, a1 and a2.
#[derive(Clone, Debug)]
pub struct ExactSums {
    /// The program for two packed samples at once.
    pub pairs: Program,
    pub frac: u32,
    /// Whether the sum may need 33 bits. The sum of the input terms fits in 32 bits, and so does that
    /// of the output terms.
    pub in_halves: bool,
    /// ±1 if the numerator is b0 times (1, ±2, 1), or else zero.
    pub double_zero: i32,
}

/// Gives the steady value of each remembered variable, from the coefficients, a constant input and its
/// output.
pub type SteadyState = fn(&[f64], f64, f64) -> Vec<f64>;

#[derive(Clone, Debug)]
pub struct Coefficient {
    pub name: String,
    /// Its least and greatest value in any row, or anywhere in the tuning range.
    pub range: (f64, f64),
    /// How it stays safe in a glide, if it places the poles of a kernel that is safe to change.
    pub pole: Option<Pole>,
}

/// How a coefficient that places the poles stays safe while it glides. The state's matrix is affine in
/// such coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole {
    /// Whether an integer is rounded up. Otherwise it is rounded down.
    pub rounds_up: bool,
    /// A float's glide is bent slightly towards this value, at which the matrix is zero.
    pub centre: f64,
}

impl SectionKernel {
    fn new(
        coefficients: Vec<Coefficient>,
        rows: Vec<Vec<f64>>,
        program: Program,
        about: String,
    ) -> Self {
        Self {
            coefficients,
            rows,
            program,
            about,
            recurrence: Vec::new(),
            exact: None,
            tuning: None,
            settle: None,
            pinned_steady_state: None,
            longest_glide: f64::INFINITY,
        }
    }

    /// What the planner minimises: cycles, or with `optimize = "size"`, bytes.
    pub fn cost(&self, filter: &Filter) -> f64 {
        match filter.is_small {
            true => self.program.bytes(filter.target.main_core()),
            false => filter.target.cost(|core| self.program.cycles(core)),
        }
    }
}

/// Coefficients with these names and ranges.
fn coefficients(
    names: impl IntoIterator<Item = String>,
    ranges: &[(f64, f64)],
) -> Vec<Coefficient> {
    let coefficient = |(name, &range)| Coefficient {
        name,
        range,
        pole: None,
    };
    names.into_iter().zip(ranges).map(coefficient).collect()
}

/// Qm.n, with the sign counted in m.
pub fn q_format(bits: u32, frac: i32) -> String {
    format!("Q{}.{frac}", bits as i32 - frac)
}

/// A format as a comment names it. Where Qm.n would have a negative number, this gives the weight of
/// the lowest bit.
pub fn fixed_format(bits: u32, frac: i32) -> String {
    match (0..bits as i32).contains(&frac) {
        true => q_format(bits, frac),
        false => format!("units of 2^{}", -frac),
    }
}
