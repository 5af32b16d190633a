//! An f32 filter's block loop as instructions for a Cortex-M's FPU. Only Rust needs them: in C, a
//! helper can keep a product from its sum.

mod graph;
mod listing;

use std::ops::Range;

use super::pass::words;
use super::print::{number, slot};
use super::rust::Rust;
use crate::built::Built;
use crate::program::Ty;
use graph::{Graph, Word};
use listing::{LEAD, Listing};

/// The tiles to choose from, the faster first.
const TILES: [usize; 2] = [8, 4];
/// A graph with more values than this takes the smaller tile, which keeps its listing short.
const MOST_VALUES: usize = 144;
/// A load reaches 1,020 bytes, which must span a tile.
const MOST_CHANNELS: usize = 32;

/// As many sections as the registers hold. Each such loop sweeps the whole block.
pub struct Loop {
    passes: Range<usize>,
    /// Each variable that `words` takes from, and its value.
    pub rows: Vec<(String, String)>,
    /// More than one if it is called for each of a run of sections.
    pub count: usize,
    pub tile: usize,
    /// What the registers hold, and where the state goes afterwards.
    pub state: String,
    pub words: String,
    pub stores: String,
    pub about: String,
    pub lines: Vec<String>,
}

/// Empty if a part of the filter has no such form.
pub fn loops(built: &Built) -> Vec<Loop> {
    let (kernel, channels) = (&built.kernel, built.spec.channels);
    if kernel.sample != Ty::F32 || kernel.outputs > 0 || channels > MOST_CHANNELS {
        return Vec::new();
    }
    let (mut loops, mut first) = (Vec::new(), 0);
    while first < kernel.passes.len() {
        // A pass that is called in a loop has the registers to itself.
        let lone = kernel.passes[first..].iter();
        let most = lone.take_while(|pass| pass.sections.len() == 1).count();
        let ends = first + 1..=first + most.max(1);
        let longer = ends.map_while(|end| Loop::new(built, first..end));
        let Some(longest) = longer.last() else {
            return Vec::new();
        };
        first = longest.passes.end;
        loops.push(longest);
    }
    loops
}

impl Loop {
    fn new(built: &Built, passes: Range<usize>) -> Option<Self> {
        let (kernel, channels) = (&built.kernel, built.spec.channels);
        let attempt = |tile: usize| {
            let graph = Graph::new(&kernel.passes[passes.clone()], tile)?;
            (tile == TILES[1] || graph.values.len() <= MOST_VALUES).then_some(())?;
            let carried = graph.carried.iter().map(|kept| (kept.slot, kept.is_stored));
            Some((tile, carried.collect::<Vec<_>>(), Listing::new(graph)?))
        };
        let (tile, carried, listing) = TILES.into_iter().find_map(attempt)?;

        let channel = if channels > 1 { "[channel]" } else { "" };
        let place = |&(at, _): &(_, bool)| slot::<Rust>(&kernel.state.fields, channel, at);
        let store = |kept: &(_, bool)| if kept.1 { place(kept) } else { "_".into() };
        let sections = |pass: usize| &kernel.passes[passes.start + pass].sections;
        let row = |pass: usize| format!("c{}", sections(pass).start + 1);
        let is_read = |&wanted: &usize| {
            (listing.words.iter())
                .any(|word| matches!(word, Word::Stored { pass, .. } if *pass == wanted))
        };
        let word = |word: &Word| match *word {
            Word::Stored { pass, column } => format!("{}[{column}]", row(pass)),
            Word::Literal(value) => number::<Rust>(Ty::F32, value),
        };
        let instruction = |(name, registers): &(&str, Vec<usize>)| {
            let registers: Vec<String> = registers.iter().map(|at| format!("s{at}")).collect();
            format!("{:19}", format!("{name} {};", registers.join(", ")))
        };
        let line = |some: &[_]| {
            let instructions: Vec<String> = some.iter().map(instruction).collect();
            instructions.join(" ").trim_end().to_owned()
        };
        let outputs = carried.len() + listing.words.len();
        Some(Self {
            count: sections(0).len(),
            rows: ((0..passes.len()).filter(is_read))
                .map(|pass| (row(pass), words::<Rust>(built, sections(pass))))
                .collect(),
            tile,
            state: list(carried.iter().map(place)),
            stores: list(carried.iter().map(store)),
            words: list(listing.words.iter().map(word)),
            about: format!(
                "The state is in s0 on, the words in s{} on, the outputs in s{outputs} on and the inputs in s{} on.",
                carried.len(),
                outputs + LEAD,
            ),
            lines: listing.instructions.chunks(5).map(line).collect(),
            passes,
        })
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
