//! The width and scale of the signals between fixed-point sections.

use biquad_model::analysis::{
    Path, Reach, Transfer, abs_sum, floor_log2, l1_of_prefixes, largest, pow2,
};
use biquad_model::filter::{Filter, Format, Precision};

use super::plain;
use super::problem::Problem;
use crate::program::Ty;
use crate::structure::Node;

/// In q15, a node takes the scale of a coarser one that is within this many bits. A section between
/// nodes of one scale keeps its equal coefficients equal.
const COMMON_SCALE_BITS: i32 = 3;
/// A node leaves room for the sums beside it, up to this many times its own bound.
const MOST_GUARD: f64 = 8.0;
/// After several sections with knobs, a node has room for this many times the loudest steady sine.
const CREST: f64 = 3.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// The state is as wide as the samples, and the last section's is the saturated output.
    Sample,
    /// The state is 32 bits with room for every input, so that only the output clamps.
    Headroom,
    /// As `Headroom`, and each section also passes on the bits that it drops. This is for cascades that
    /// would magnify that rounding.
    Linked,
}

/// For each node, the largest magnitude that any input can cause in the ideal filter, in full scales.
/// After several sections with knobs it is an estimate, which holds within `max_boost_db`.
pub fn worst_gains(problem: &Problem) -> Vec<f64> {
    let norms = |sections: &[Transfer]| l1_of_prefixes(sections, &Reach::all(sections));
    let most = |all: &mut dyn Iterator<Item = Vec<f64>>| {
        let both = |p: Vec<f64>, q: Vec<f64>| p.iter().zip(q).map(|(p, q)| p.max(q)).collect();
        all.reduce(both).unwrap_or_default()
    };
    let (mut gains, mut alone) = (vec![1.0], 0.0f64);
    for part in &problem.parts {
        let own = most(&mut part.cases.iter().map(|case| match &case.stages[..] {
            [only] if part.surroundings.is_some() => vec![Path::from(only.biquad).l1_bound()],
            _ => norms(&case.transfers),
        }));
        let ahead = gains[part.sections.start];
        gains.extend(own.iter().map(|norm| norm * ahead));
        if let (Some(surroundings), false) = (&part.surroundings, part.knobs.is_empty()) {
            alone = alone.max(gains[problem.untuned] * own[own.len() - 1]);
            let last = &mut gains[part.sections.end];
            *last = last.min(alone.max(CREST * surroundings.gain_to_here));
        }
    }
    if problem.parts.len() > 1 {
        let starts = 0..problem.filter.presets.len();
        let starts =
            starts.map(|at| [vec![1.0], norms(&Transfer::of_stages(&problem.stages(at)))].concat());
        gains = most(&mut starts.chain([gains]));
    }
    // Give the nodes between like sections one scale, so that their inputs need no multiply.
    for run in problem
        .runs
        .iter()
        .filter(|run| problem.part_of(run.start).sections.end < run.end)
    {
        let nodes = &mut gains[run.start..=run.end];
        nodes.fill(largest(nodes.iter().copied()));
    }
    gains
}

/// A node that holds samples as they are.
pub fn sample_node(format: Format) -> Node {
    let bits = if format == Format::Q15 { 16 } else { 32 };
    Node {
        bits,
        exponent: 0,
        bound: format.full_scale(),
        clamps: true,
        linked: false,
    }
}

/// Chooses the nodes so that each has room for `margin` times its entry in `gains`. With no margin,
/// they all saturate.
pub fn nodes(problem: &Problem, tier: Tier, gains: &[f64], margin: Option<f64>) -> Vec<Node> {
    let format = problem.filter.format;
    let sample = sample_node(format);
    let last = problem.sections();
    // Nothing is proven across a change of coefficients, so such sections saturate.
    let proven = margin.map_or(0, |_| problem.unchanging);
    let clamps = |node: usize| node > proven;
    let margin = margin.unwrap_or(1.0);
    let size = |node: usize| {
        gains[node] * problem.filter.inner_scale() * if node == 0 { 1.0 } else { margin }
    };
    let place = |node: usize, bits: u32, exponent: i32| {
        let bound = if clamps(node) {
            pow2(bits as i32 - 1)
        } else {
            (size(node) * pow2(exponent)).ceil()
        };
        Node {
            bits,
            exponent,
            bound,
            clamps: clamps(node),
            linked: tier == Tier::Linked && 0 < node && node < last,
        }
    };
    let fitting =
        |size: f64, bits: u32| floor_log2((pow2(bits as i32 - 1) - 2.0) / size).clamp(-200, 200);
    let mut nodes: Vec<Node> = (0..=last)
        .map(|node| place(node, sample.bits, fitting(size(node), sample.bits)))
        .collect();
    nodes[0] = sample;
    match (tier, format) {
        (Tier::Sample, Format::Q15) if problem.filter.precision == Precision::Plain => {
            nodes = plain::q15_nodes(problem);
        }
        (Tier::Sample, _) => nodes[last] = sample,
        (_, Format::Q15) => {
            // A 32-bit sum needs more room than the nodes beside it. No kernel has such a sum where the
            // nodes saturate.
            let sum = |section: usize| {
                let cases = problem.parts[0]
                    .cases
                    .iter()
                    .filter(|_| !clamps(section + 1));
                let biquads = cases.map(|case| case.stages[section].biquad);
                let sums = biquads.map(|c| {
                    (abs_sum(&c.b) + 0.5) * size(section) + abs_sum(&c.a) * size(section + 1)
                });
                sums.fold(0.0, f64::max)
            };
            let own = |node: usize| {
                let beside = (node.saturating_sub(1)..last.min(node + 1))
                    .map(sum)
                    .fold(size(node), f64::max);
                fitting(beside.min(MOST_GUARD * size(node)), 32)
            };
            let owns: Vec<i32> = (0..=last).map(own).collect();
            let shared = |own: i32| {
                let near = owns
                    .iter()
                    .copied()
                    .filter(|other| (own - COMMON_SCALE_BITS..own).contains(other));
                near.min().unwrap_or(own)
            };
            nodes = owns
                .iter()
                .enumerate()
                .map(|(node, &own)| place(node, 32, shared(own)))
                .collect();
            nodes[last] = place(last, 32, nodes[last].exponent.min(24));
        }
        _ => nodes[last] = place(last, 32, nodes[last].exponent.min(0)),
    }
    nodes
}

/// How samples get from one section to the next.
#[derive(Clone, Copy, Debug)]
pub struct Passing {
    /// The type that every section takes and gives.
    pub ty: Ty,
    /// Whether each section filters the whole block in turn and passes it on in the output buffer, so
    /// that its coefficients and state stay in registers.
    ///
    /// Otherwise a few samples at a time go through all sections. Floats have registers enough for
    /// that, 32-bit nodes do not fit a q15 buffer, and small code wants one loop for all sections.
    pub sweeps: bool,
}

impl Passing {
    pub fn of(filter: &Filter, nodes: &[Node]) -> Self {
        let sample = Ty::of_samples(filter.format);
        let fits_buffer = nodes[0].bits as i32 == sample.bits() || nodes.len() == 2;
        let (ty, sweeps) = match filter.format.is_fixed() {
            false => (sample, false),
            true if nodes[1].linked => (Ty::I64, false),
            true if fits_buffer && !(filter.is_small && filter.outputs.is_empty()) => {
                (sample, true)
            }
            true => (Ty::I32, false),
        };
        Self { ty, sweeps }
    }
}
