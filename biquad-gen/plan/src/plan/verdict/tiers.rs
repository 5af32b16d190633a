//! Finds the best plan for one problem. In each tier in turn, it searches by estimates and then checks
//! the result in full.

use biquad_model::analysis::{Transfer, largest};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Filter, Format, Precision, Structure};

use super::{TierResult, noise_miss};
use crate::plan::assess::Spectra;
use crate::plan::limits::{Limits, Miss};
use crate::plan::problem::Problem;
use crate::plan::scaling::{self, Passing, Tier};
use crate::plan::search::{Margins, Search};
use crate::plan::{Plan, PresetPlan, bound, tuning};
use crate::structure::{Node, needs_every_bit};

/// The first room to leave above the ideal filter's largest signal, for coefficient error and noise.
const FIRST_HEADROOM: f64 = 1.03;
const HEADROOM_ROUNDS: usize = 3;
const MARGIN_ROUNDS: usize = 8;
/// The factor by which a round first widens the margin of each limit that was missed.
const WIDENING: f64 = 1.1;
/// A widening that no kernel can satisfy, so that the search climbs to the top of every ladder.
const WIDEST: f64 = 1e30;

/// The plan of the first tier in which the limits can be met, or else that of the last tier.
pub fn best(problem: &Problem) -> Result<TierResult, Vec<Diagnostic>> {
    let filter = problem.filter;
    if !filter.format.is_fixed() {
        return attempt(problem, Tier::Sample, &[]);
    }
    let gains = scaling::worst_gains(problem);
    let in_tier = |tier| attempt(problem, tier, &gains);
    if filter.precision == Precision::Plain {
        return in_tier(Tier::Sample);
    }
    let mut reason = None;
    // Only Direct Form 1 has a kernel with 16-bit state.
    let changes = problem.unchanging == 0 || filter.is_tuned();
    if filter.format == Format::Q15 && filter.may_have(Structure::Df1, changes) {
        let mut miss = Miss::Clips;
        if gains[problem.sections()] * FIRST_HEADROOM * filter.inner_scale()
            < filter.format.full_scale()
        {
            let narrow = in_tier(Tier::Sample)?;
            let mut presets = narrow.plan.iter().flat_map(|plan| &plan.presets);
            let shortfall = narrow.shortfalls.first().copied().map(Miss::Demand);
            match narrow.misses.first().map(|first| first.1).or(shortfall) {
                Some(first) => miss = first,
                None if presets.all(|preset| preset.never_clips()) => return Ok(narrow),
                None => {}
            }
        }
        reason = Some(format!("16-bit state would leave {miss}"));
    }
    if needs_every_bit(filter) {
        let tier = if problem.sections() > 1 {
            Tier::Linked
        } else {
            Tier::Headroom
        };
        return Ok(in_tier(tier)?.because("32-bit signals would not be transparent at 0 dB"));
    }
    let wide = in_tier(Tier::Headroom)?;
    if let (Some((_, miss)), 2..) = (wide.misses.first(), problem.sections()) {
        let reason = format!("32 bits between sections would leave {miss}");
        return Ok(in_tier(Tier::Linked)?.because(&reason));
    }
    Ok(match reason {
        Some(reason) => wide.because(&reason),
        None => wide,
    })
}

fn attempt(problem: &Problem, tier: Tier, gains: &[f64]) -> Result<TierResult, Vec<Diagnostic>> {
    let format = problem.filter.format;
    let mut headroom = Some(FIRST_HEADROOM);
    for round in 1.. {
        let nodes = match format.is_fixed() {
            true => scaling::nodes(problem, tier, gains, headroom),
            false => vec![scaling::sample_node(format); problem.sections() + 1],
        };
        let sites = problem.sites(&nodes);
        let mut attempt = match Search::new(problem, &sites) {
            Ok(mut search) => refine(problem, &nodes, &mut search)?,
            Err((kernel, miss)) => return Ok(TierResult::failed(kernel, miss)),
        };
        let Some(plan) = attempt.plan.as_mut().filter(|_| format.is_fixed()) else {
            return Ok(attempt);
        };
        // Skip the proof of ranges for a plan that will be refused anyway.
        let may_stand = problem.filter.precision == Precision::Plain || problem.filter.is_live();
        if !may_stand && attempt.misses.iter().any(|(_, miss)| miss.is_final()) {
            return Ok(attempt);
        }
        // The nodes of a filter that changes may saturate in a transient, but must have room for a
        // steady signal.
        let wants_room = headroom.is_some() && tier != Tier::Sample;
        let excess = prove_ranges(plan, problem.filter, wants_room);
        if excess <= 1.0 {
            let clipping = plan.presets.iter().position(|preset| !preset.never_clips());
            attempt.misses.extend(
                clipping
                    .filter(|_| problem.limits.bound.is_some())
                    .map(|preset| (preset, Miss::Clips)),
            );
            return Ok(attempt);
        }
        headroom = headroom
            .map(|headroom| headroom * excess * 1.1)
            .filter(|&headroom| round < HEADROOM_ROUNDS && headroom < 4.0);
    }
    unreachable!("without headroom every node saturates, so none can exceed its bound")
}

/// Records where each preset may first clip. Returns the largest ratio of a node's proven range to its
/// room. Nodes that saturate count only if `wants_room` is set.
fn prove_ranges(plan: &mut Plan, filter: &Filter, wants_room: bool) -> f64 {
    let mut excess = 0.0;
    for index in 0..plan.presets.len() {
        let ranges = bound::ranges(plan, &plan.presets[index].sections, filter);
        let filled = || {
            let nodes = ranges.iter().zip(&plan.nodes[1..]);
            nodes.map(|(range, node): (_, &Node)| ((range + 1.0) / node.bound, node.clamps))
        };
        let unproven = filled()
            .filter(|(_, clamps)| !clamps || wants_room)
            .map(|(share, _)| if share.is_nan() { f64::INFINITY } else { share });
        excess = largest(unproven.chain([excess]));
        plan.presets[index].first_clipping =
            filled().position(|(share, _)| share > 1.0 || share.is_nan());
    }
    excess
}

/// Searches by estimates and then checks in full. Each time that the check fails, it searches again
/// with wider margins.
fn refine(
    problem: &Problem,
    nodes: &[Node],
    search: &mut Search,
) -> Result<TierResult, Vec<Diagnostic>> {
    // A setter needs a share of the response limit for itself.
    let mut margins = Margins {
        response: if problem.filter.is_tuned() { 1.6 } else { 1.0 },
        noise: 1.0,
        bound: 1.2,
    };
    search.climb(margins, None);
    let mut attempt = check(problem, nodes, search)?;
    for round in 1..=MARGIN_ROUNDS {
        let Some(&(_, found)) = attempt.misses.first() else {
            break;
        };
        let mut moved = false;
        let mut widening = if round == MARGIN_ROUNDS {
            WIDEST
        } else {
            WIDENING
        };
        // Square the widening until some section takes a better kernel.
        while !moved && widening < WIDEST * WIDEST {
            for (_, miss) in &attempt.misses {
                match miss {
                    Miss::Noise { .. } | Miss::Format { .. } => margins.noise *= widening,
                    Miss::Bound { lsb, limit } => {
                        margins.bound *= widening * (lsb / limit).min(4.0)
                    }
                    _ => margins.response *= widening,
                }
            }
            moved = search.climb(margins, Some(found));
            widening *= widening;
        }
        if !moved {
            break;
        }
        attempt = check(problem, nodes, search)?;
    }
    Ok(attempt)
}

/// Calls `of` for each case of each part.
fn each_case<T>(problem: &Problem, of: impl Fn(usize, usize) -> T) -> Vec<Vec<T>> {
    let cases = |part: usize| 0..problem.parts[part].cases.len();
    let of_part = |part: usize| cases(part).map(|case| of(part, case)).collect();
    (0..problem.parts.len()).map(of_part).collect()
}

fn check(
    problem: &Problem,
    nodes: &[Node],
    search: &Search,
) -> Result<TierResult, Vec<Diagnostic>> {
    let limits = problem.limits;
    let built = each_case(problem, |part, case| search.sections(part, case));
    let preset = |index: usize| {
        let ideal = problem.stages(index);
        let sections: Vec<_> = built.iter().flat_map(|part| part[index].clone()).collect();
        PresetPlan {
            figures: Spectra::measure(&Transfer::of_stages(&ideal), &sections),
            ideal,
            sections,
            first_clipping: Some(0),
            error_bound: None,
        }
    };
    let mut plan = Plan {
        nodes: nodes.to_vec(),
        passing: Passing::of(problem.filter, nodes),
        runs: search.runs(),
        unchanging: problem.unchanging,
        presets: (0..problem.filter.variants().len()).map(preset).collect(),
        tuning: None,
        limits: Limits::of(problem.filter),
        switch_peak: None,
    };
    let kernel = plan.runs[plan.runs.len() - 1].name.clone();
    if problem.filter.is_tuned() {
        let sampled = each_case(problem, |part, case| search.figures(part, case));
        let Some(tuning) = tuning::fit(problem, &plan, &built, &sampled)? else {
            let miss = match problem.filter.changes_safely() {
                true => Miss::DoesNotFit,
                false => Miss::Unstable,
            };
            return Ok(TierResult::failed(kernel, miss));
        };
        plan.tuning = Some(tuning);
    }
    let mut misses = Vec::new();
    for (preset, figures) in plan.judged().iter().enumerate() {
        // Written so that a NaN counts as a miss.
        let within = |figure: f64, limit: f64| figure <= limit;
        if !within(figures.response_error(), limits.response) {
            let miss = match figures.typical_error <= limits.response {
                true => Miss::worst_case(figures, limits.response),
                false => Miss::response(figures.response_error(), limits.response),
            };
            misses.push((preset, miss));
        }
        if let Some(limit) = (limits.noise).filter(|&limit| !within(figures.noise(), limit)) {
            misses.push((preset, noise_miss(problem.filter, figures.noise(), limit)));
        }
        if let Some(limit) = limits.bound {
            let lsb = bound::error_bound(&plan.presets[preset], problem.filter);
            plan.presets[preset].error_bound = Some(lsb);
            misses.extend((!within(lsb, limit)).then_some((preset, Miss::Bound { lsb, limit })));
        }
    }
    Ok(TierResult {
        plan: Some(plan),
        built,
        misses,
        shortfalls: search.shortfalls(),
        kernel,
    })
}
