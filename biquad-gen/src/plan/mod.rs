//! From ideal sections and limits to scaling, word widths and quantized coefficients.
//!
//! A macro runs this unoptimised, so nothing here runs a kernel: errors come from closed forms.

mod advice;
mod assess;
mod bound;
mod fixed;
mod float;
mod lattice;
mod limits;
mod problem;
mod rung;
mod scaling;
mod search;
mod terms;
mod tune;
mod verdict;

use std::ops::Range;

pub use assess::Figures;
pub use bound::error_bound;
pub use fixed::{Feedback, FixedRecipe, Multiply};
pub use float::{FloatRecipe, Form};
pub use limits::Limits;
pub use terms::Term;
pub use tune::{Entry, Tuning};
pub use verdict::plan;

use crate::analysis::{Poly, Transfer};
use crate::design::{Biquad, Stage};

/// Five coefficient words, then five fine words that are zero unless a recipe uses them.
///
/// Every word is a 32-bit integer or a float, so f64 holds it exactly.
pub type Words = [f64; 10];

#[derive(Clone, Debug)]
pub struct Plan {
    /// The input, then each section's output. Meaningful in fixed point only.
    pub nodes: Vec<Node>,
    /// Covers the sections in order.
    pub runs: Vec<Run>,
    /// One for each preset.
    pub members: Vec<Member>,
    pub tuning: Option<Tuning>,
    pub limits: Limits,
}

/// How a signal between sections is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub bits: u32,
    /// A word is the signal, in LSB of the samples, times 2^exponent.
    pub exponent: i32,
    /// No word is larger in magnitude.
    pub bound: f64,
    /// Whether the bound is enforced by saturation rather than proven.
    pub clamps: bool,
    /// Whether the next section also gets the bits that the word drops.
    pub linked: bool,
}

/// Neighbouring sections that one kernel serves. Only a long cascade has runs of more than one.
#[derive(Clone, Debug)]
pub struct Run {
    pub sections: Range<usize>,
    pub recipe: Recipe,
    rung: rung::Rung,
    /// What reports call the kernel.
    pub name: String,
    /// Why the next cheaper kernel would not do.
    pub reason: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Recipe {
    Fixed(Box<FixedRecipe>),
    Float(Box<FloatRecipe>),
}

/// The filter with one set of parameters.
#[derive(Clone, Debug)]
pub struct Member {
    /// In the order in which they run.
    pub ideal: Vec<Stage>,
    pub sections: Vec<Quantized>,
    pub figures: Figures,
    /// Proven for every input: no signal saturates before the output does.
    pub never_clips: bool,
    /// The proven error in LSB, where `max_error_lsb` called for it.
    pub error_bound: Option<f64>,
}

/// One section as built.
#[derive(Clone, Debug)]
pub struct Quantized {
    pub words: Words,
    /// What the words amount to, without the scaling of the nodes.
    pub transfer: Transfer,
    /// Built less ideal coefficients.
    pub error: Biquad,
    roundings: Vec<Rounding>,
    /// Changes to numerator and denominator that retuning may add, each with either sign.
    doubts: Vec<Transfer>,
}

impl Quantized {
    /// Exact: these are the three sides of the stability triangle, summed without rounding.
    fn is_stable(&self) -> bool {
        let doubt = |of: fn(&Poly) -> f64| self.doubts.iter().map(|d| of(&d.a).abs()).sum::<f64>();
        let sides: [fn(&Poly) -> f64; 3] = [|a| a.dc, |a| a.nyquist, |a| a.odd];
        sides
            .into_iter()
            .all(|side| side(&self.transfer.a) > doubt(side))
    }
}

/// A rounding inside a section, and its way to the section's output.
#[derive(Clone, Debug)]
struct Rounding {
    size: Size,
    path: Spectrum,
}

#[derive(Clone, Debug)]
enum Size {
    /// The error lies within `spread` of `bias`, in LSB of the samples. Zero is always in range.
    Absolute { spread: f64, bias: f64 },
    /// The error is at most each of these signals, given relative to the section's input.
    Relative(Vec<Spectrum>),
}

/// The product of `zeros` over the section's own denominator.
#[derive(Clone, Debug)]
struct Spectrum {
    zeros: Vec<Poly>,
}

impl Spectrum {
    fn new(zeros: &[Poly]) -> Self {
        Self {
            zeros: zeros.to_vec(),
        }
    }
}

/// One ideal section, and the scaling of the nodes on either side of it.
#[derive(Clone, Copy, Debug)]
struct Row {
    ideal: Biquad,
    input_exponent: i32,
    output_exponent: i32,
}

/// The row whose poles are hardest to realise, which decides the shape of a shared kernel.
fn hardest(rows: &[Row]) -> Poly {
    let ease = |a: &Poly| a.dc.min(a.nyquist);
    let denominators = rows.iter().map(|row| Poly::new(row.ideal.a));
    denominators
        .min_by(|p, q| ease(p).total_cmp(&ease(q)))
        .unwrap_or(Poly::ONE)
}
