//! The ways to compute a section. Each structure has one folder, and one line in [`STRUCTURES`].
//!
//! A structure offers a ladder of [`Rung`]s. A rung gives words and a program, and nothing else is
//! asked of it: its cost, response, roundings and steady state are read from the program.

mod delta;
mod direct;
mod float;
mod gain;
mod site;
mod svf;
mod tunable;

pub use site::{Change, LINK_BITS, Node, Row, Site, needs_every_bit};
pub use svf::{Formulas, Recipe, Sample};
pub use tunable::{Parameter, Source, Tunable, Tuner, Uncertain};

use biquad_model::filter::Filter;

use crate::program::Program;

/// The rungs of one structure that may serve a site, cheapest first.
pub type Ladder = Vec<Box<dyn Rung>>;

/// Of two kernels that cost the same, the planner tries the earlier structure's first.
pub const STRUCTURES: &[fn(&Site) -> Ladder] =
    &[gain::ladder, direct::ladder, delta::ladder, svf::ladder];

/// One structure in one arithmetic.
pub trait Rung {
    /// What reports call the kernel.
    fn name(&self, site: &Site) -> String;

    /// `None` if a word or a sum does not fit.
    fn realize(&self, site: &Site) -> Option<Realization>;
}

/// A kernel for all the rows of a site.
#[derive(Debug)]
pub struct Realization {
    /// The columns of `rows`.
    pub words: Vec<Word>,
    /// One for each of the site's. Every word is a 32-bit integer or a float, so f64 holds it.
    pub rows: Vec<Vec<f64>>,
    pub program: Program,
    /// Sentences on the words and the sums, for comments and reports.
    pub about: String,
    pub exact: Option<Exact>,
    /// How to find the words at run time, if the site is tuned.
    pub tuning: Option<Tuner>,
    /// Sets what the kernel remembers for a constant input, from the words in use, and gives the
    /// output. A tuned kernel needs one, since its words leave no gain to look up.
    pub settle: Option<Program>,
    /// Stands in for the derived steady state, where `plain` has promised its very last bit.
    pub pinned_steady_state: Option<SteadyState>,
    /// The most samples over which its words are proven safe to glide.
    pub longest_glide: f64,
}

/// A 16-bit Direct Form 1 whose sums are exact, so that a core may take them in the order that
/// suits it. The words are b0, b1, b2, a1 and a2.
#[derive(Clone, Debug)]
pub struct Exact {
    /// The same on two packed samples at once.
    pub pairs: Program,
    pub frac: u32,
    /// Whether the sum may need 33 bits. That of the inputs, and that of the outputs, fit in 32.
    pub in_halves: bool,
    /// ±1 if the numerator is b0 times (1, ±2, 1), or else zero.
    pub double_zero: i32,
}

/// From the words, a constant input and its output: each remembered variable.
pub type SteadyState = fn(&[f64], f64, f64) -> Vec<f64>;

#[derive(Clone, Debug)]
pub struct Word {
    pub name: String,
    /// Its least and greatest value in any row, or anywhere in the tuning range.
    pub range: (f64, f64),
    /// If it places the poles of a kernel that is safe to change.
    pub pole: Option<Pole>,
}

/// How a word stays safe while it glides. The state's matrix is affine in such words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole {
    /// An integer is rounded up, or else down.
    pub rounds_up: bool,
    /// A float leans towards this value, at which the matrix is zero.
    pub centre: f64,
}

impl Realization {
    fn new(words: Vec<Word>, rows: Vec<Vec<f64>>, program: Program, about: String) -> Self {
        Self {
            words,
            rows,
            program,
            about,
            exact: None,
            tuning: None,
            settle: None,
            pinned_steady_state: None,
            longest_glide: f64::INFINITY,
        }
    }

    /// What the planner keeps low: cycles, or for a small filter, bytes.
    pub fn cost(&self, filter: &Filter) -> f64 {
        match filter.is_small {
            true => self.program.bytes(filter.target.main_core()),
            false => filter.target.cost(|core| self.program.cycles(core)),
        }
    }
}

/// Words with these names and ranges.
fn words(names: impl IntoIterator<Item = String>, ranges: &[(f64, f64)]) -> Vec<Word> {
    let word = |(name, &range)| Word {
        name,
        range,
        pole: None,
    };
    names.into_iter().zip(ranges).map(word).collect()
}

/// Qm.n, with the sign counted in m.
pub fn q_format(bits: u32, frac: i32) -> String {
    format!("Q{}.{frac}", bits as i32 - frac)
}
