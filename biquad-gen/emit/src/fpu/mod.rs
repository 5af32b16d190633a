//! Writes an f32 filter's block loop as a listing: FPU instructions for a Cortex-M, in an order that
//! avoids stalls.
//!
//! Rust needs a listing on every such core, because LLVM would chain each product to its sum, which is
//! slower. C uses the same listing on a core that streams. Start with [`loops`], which builds a `graph`
//! and has `listing` schedule it. This module uses the kernels and `print`.

mod graph;
mod listing;

use std::ops::Range;

use biquad_kernel::built::Built;
use biquad_kernel::kernel::{Cost, Pass};
use biquad_model::cores::Feature;
use biquad_model::sort::Sort;
use biquad_plan::program::Ty;

use super::pass::coefficients;
use super::print::{Language, number, slot};
use graph::{Carried, Graph, Invariant, Tile};
pub use listing::Instruction;
use listing::{LEAD, Listing};

/// The lengths of a tile that are tried, in frames, the fastest first.
const TILES: [usize; 2] = [8, 4];
const STREAMING_TILES: [usize; 3] = [8, 4, 2];
/// A graph with more values than this takes a smaller tile, which keeps its listing short.
const MOST_VALUES: usize = 144;
/// This keeps a listing that streams within the 4,095 characters that C99 allows a string.
const MOST_INSTRUCTIONS: usize = 180;
/// The cycles that a loop spends outside its listing: `TURN` for each tile, and `SWEEP` once for the
/// block.
const TURN: f64 = 4.0;
const SWEEP: f64 = 40.0;

/// A loop over the whole block, for as many sections as the registers can hold at once.
pub struct Loop {
    /// `at_once` is the number of sections in the listing. The loop is called `count` times, each time
    /// for the next sections.
    pub at_once: usize,
    pub count: usize,
    /// The name and the value of each variable that points to a row of coefficients.
    pub rows: Vec<(String, String)>,
    pub tile: usize,
    /// `state` and `coefficients` are what is loaded into the registers. `stores` says where each
    /// element of the state goes afterwards, if anywhere.
    pub state: Vec<String>,
    pub coefficients: Vec<String>,
    pub stores: Vec<Option<String>>,
    pub about: String,
    pub lines: Vec<String>,
    /// The modelled cycles for one sample of one section.
    cycles: f64,
}

/// The loops for some of the filter's sections, or `None` if any of them cannot be listed.
pub fn loops<L: Language>(built: &Built, sections: Range<usize>) -> Option<Vec<Loop>> {
    let kernel = &built.kernel;
    (kernel.suits_a_listing() && built.spec.target.has(Feature::Vfp)).then_some(())?;
    let streams = built.spec.target.main_core().streams();
    let pass_of = |section: usize| {
        &kernel.passes[(kernel.passes).partition_point(|pass| pass.sections.end <= section)]
    };
    let once = |sections: Range<usize>| {
        let lone = |at: usize| pass_of(at).part(at..at + 1);
        Loop::new::<L>(built, &sections.map(lone).collect::<Vec<_>>(), 1)
    };
    let (mut loops, mut first) = (Vec::new(), sections.start);
    while first < sections.end {
        // Like sections that are called in a loop do not share a listing with other sections.
        let run = pass_of(first);
        let is_lone = |&at: &usize| pass_of(at).sections.len() == 1;
        let alike = run.sections.end.min(sections.end) - first;
        let left = match is_lone(&first) {
            true => (first..sections.end).take_while(is_lone).count(),
            false => alike,
        };
        let most = if streams || is_lone(&first) { left } else { 1 };
        let mut options: Vec<Loop> = (1..=most)
            .map_while(|count| once(first..first + count))
            .collect();
        if streams {
            // Choose the number of sections to a listing that is cheapest in all, including those that
            // are left over.
            let prices: Vec<f64> = options.iter().map(|option| option.cycles).collect();
            let total = |option: &Loop| {
                let rest = left % option.at_once;
                (left - rest) as f64 * option.cycles + rest as f64 * prices[rest.max(1) - 1]
            };
            options.order_by(|p, q| total(q).total_cmp(&total(p)));
        }
        let mut next = options.pop()?;
        let at_once = next.at_once;
        // A repeated loop works in place. So where listings stream, it cannot take the first section,
        // which reads the input buffer, or a number of sections that it does not divide.
        if alike > at_once && (!streams || first > 0 && alike % at_once == 0) {
            let member = |at: usize| run.part(at..at + alike - at_once + 1);
            let members: Vec<Pass> = (first..first + at_once).map(member).collect();
            next = Loop::new::<L>(built, &members, alike / at_once)?;
        }
        first += next.at_once * next.count;
        loops.push(next);
    }
    Some(loops)
}

impl Loop {
    fn new<L: Language>(built: &Built, passes: &[Pass], count: usize) -> Option<Self> {
        let (kernel, channels) = (&built.kernel, built.spec.channels);
        let fpu = built.spec.target.main_core().fpu?;
        let attempt = |&frames: &usize| {
            let tile = Tile {
                frames,
                in_step: kernel.channels_in_step(),
                channels,
            };
            let graph = Graph::new(passes, tile)?;
            let is_short = |graph: &Graph| match fpu.streams {
                true => graph.instructions() <= MOST_INSTRUCTIONS,
                false => graph.values.len() <= MOST_VALUES || frames == TILES[1],
            };
            let place = |kept: &Carried| {
                let channel = match (channels, kept.channel) {
                    (1, _) => String::new(),
                    (_, 0) => "[channel]".to_owned(),
                    (_, later) => format!("[channel + {later}]"),
                };
                (
                    slot::<L>(&kernel.state.fields, &channel, kept.slot),
                    kept.is_stored,
                )
            };
            let mut carried: Vec<_> = graph.carried.iter().map(place).collect();
            carried.resize(carried.len().max(1), (number::<L>(Ty::F32, 0.0), false));
            let graphs = fpu
                .issues_two
                .then(|| graph.clone().chained())
                .into_iter()
                .chain([graph]);
            let listings = graphs
                .filter(is_short)
                .filter_map(|graph| Listing::new(graph, fpu));
            Some((
                frames,
                carried,
                listings.min_by_key(|listing| listing.cycles)?,
            ))
        };
        let tiles: &[usize] = match (fpu.streams, passes.len()) {
            (true, 1) => &STREAMING_TILES,
            _ => &TILES,
        };
        let (tile, carried, listing) = tiles.iter().find_map(attempt)?;

        let row = |pass: usize| format!("c{}", passes[pass].sections.start + 1);
        let is_read = |&wanted: &usize| {
            (listing.coefficients.iter())
                .any(|coefficient| matches!(coefficient, Invariant::Stored { pass, .. } if *pass == wanted))
        };
        let coefficient = |coefficient: &Invariant| match *coefficient {
            Invariant::Stored { pass, column } => format!("{}[{column}]", row(pass)),
            Invariant::Literal(value) => number::<L>(Ty::F32, value),
        };
        let (first_coefficient, outputs) =
            (carried.len(), carried.len() + listing.coefficients.len());
        Some(Self {
            at_once: passes.len(),
            count,
            cycles: ((listing.cycles as f64 + TURN) / tile as f64 + SWEEP / Cost::BLOCK as f64)
                / passes.len() as f64,
            rows: ((0..passes.len()).filter(is_read))
                .map(|pass| (row(pass), coefficients::<L>(built, &passes[pass].sections)))
                .collect(),
            tile,
            stores: (carried.iter().cloned())
                .map(|(place, is_stored)| is_stored.then_some(place))
                .collect(),
            state: carried.into_iter().map(|(place, _)| place).collect(),
            coefficients: listing.coefficients.iter().map(coefficient).collect(),
            about: match fpu.streams {
                true => format!(
                    "The state starts at s0, and the coefficients at s{first_coefficient}. The loop takes {tile} frames at a time."
                ),
                false => format!(
                    "The state starts at s0, the coefficients at s{first_coefficient}, the outputs at s{outputs} and the inputs at s{}.",
                    outputs + LEAD,
                ),
            },
            lines: listing.instructions.chunks(5).map(L::listing).collect(),
        })
    }

    /// In Rust, the pattern that receives the state after the loop.
    pub fn pattern(&self) -> String {
        let places = self
            .stores
            .iter()
            .map(|place| place.as_deref().unwrap_or("_"));
        places.collect::<Vec<_>>().join(", ")
    }
}

impl Instruction {
    pub fn names(&self, separator: &str) -> String {
        let names: Vec<String> = self.registers.iter().map(|at| format!("s{at}")).collect();
        names.join(separator)
    }
}
