//! Checks what the search proposes, and gives a plan or says why there is none.

use super::advice::Excuse;
use super::assess::Spectra;
use super::hazard::MOST_SWITCH_PEAK;
use super::limits::{Limits, Miss};
use super::problem::{Problem, transfers};
use super::scaling::{self, Passing, Tier};
use super::search::{Margins, Search};
use super::{Plan, PresetPlan, Quantized, advice, bound, hazard, sharing, switching, tuning};
use crate::analysis::largest;
use crate::design::Reading;
use crate::diagnostic::{Diagnostic, Spanned};
use crate::spec::{Control, Filter, Format, Knob, Precision, Structure};
use crate::structure::{Node, needs_every_bit};

/// Room left above the ideal filter's largest signal, for coefficient error and noise.
const FIRST_HEADROOM: f64 = 1.03;
const HEADROOM_ROUNDS: usize = 3;
const MARGIN_ROUNDS: usize = 8;
/// A glide that peaks above this many times the signal is worth other words.
const MOST_SWELL: f64 = 2.0;

/// The best that one tier can do.
struct Attempt {
    /// `None` if it cannot be built at all.
    plan: Option<Plan>,
    /// Every section as built, by part and case.
    built: Vec<Vec<Vec<Quantized>>>,
    /// What is wrong, and in which preset.
    misses: Vec<(usize, Miss)>,
    /// The demands that it misses. They steer the search, but never refuse a filter.
    shortfalls: Vec<Reading>,
    /// The kernel of the last section, or of the section that cannot be built.
    kernel: String,
}

impl Attempt {
    fn failed(kernel: String, miss: Miss) -> Self {
        Self {
            plan: None,
            built: Vec::new(),
            misses: vec![(0, miss)],
            shortfalls: Vec::new(),
            kernel,
        }
    }

    /// The plan, if it keeps every limit.
    fn sound(&self) -> Option<&Plan> {
        self.plan.as_ref().filter(|_| self.misses.is_empty())
    }

    fn is_better_than(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|attempt| {
            let misses = || attempt.misses.iter().map(|(_, miss)| miss);
            (
                attempt.plan.is_none(),
                misses().any(Miss::is_final),
                misses().count(),
            )
        });
        own < others
    }

    /// Becomes the best plan for `problem`, if that is better. Says whether it was.
    fn improve(&mut self, problem: &Problem) -> Result<bool, Vec<Diagnostic>> {
        let other = best(problem)?;
        let is_better = other.is_better_than(self);
        if is_better {
            *self = other;
        }
        Ok(is_better)
    }

    /// Finds the loudest change, whether it `glides` or is made at once.
    fn switched(&mut self, problem: &Problem, glides: bool) -> f64 {
        let Some(plan) = &mut self.plan else {
            return 0.0;
        };
        let peak = switching::worst_peak(problem, plan, &self.built, glides);
        plan.switch_peak = Some(peak);
        peak.sure
    }

    /// Becomes the best plan for `problem`, if that lowers `peak` and loses nothing.
    fn quieten(
        &mut self,
        problem: &Problem,
        peak: f64,
        glides: bool,
    ) -> Result<(), Vec<Diagnostic>> {
        let mut other = best(problem)?;
        if other.misses.is_empty() && other.shortfalls.len() <= self.shortfalls.len() {
            let own = other.switched(problem, glides);
            if own < 0.9 * peak || own <= MOST_SWITCH_PEAK && MOST_SWITCH_PEAK < peak {
                *self = other;
            }
        }
        Ok(())
    }

    /// Gives `reason` to each run that is still on its lowest rung.
    fn because(mut self, reason: &str) -> Self {
        for run in self.plan.iter_mut().flat_map(|plan| &mut plan.runs) {
            run.reason.get_or_insert_with(|| reason.to_owned());
        }
        self
    }
}

/// The cheapest plan within the filter's limits, with its warnings. A tuning table aims to add no
/// more than `table_error` to the response error, even if the limit allows it.
pub fn plan(filter: &Filter, table_error: f64) -> Result<(Plan, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut problem = Problem::new(filter)?;
    problem.table_error = table_error;
    let mut best = best(&problem)?;
    let separate = problem.first_runs(false);
    if best.sound().is_none() && separate != problem.runs {
        // Like sections with very different ranges may each need formats of their own.
        let shared = std::mem::replace(&mut problem.runs, separate);
        if !best.improve(&problem)? {
            problem.runs = shared;
        }
    }
    let mut cases = problem.parts.iter().flat_map(|part| &part.cases);
    if best.sound().is_none() && cases.any(|case| !case.demands.is_empty()) {
        // A step up for a demand can be a step down for a limit, and the limits come first.
        problem.has_demands = false;
        problem.has_demands = !best.improve(&problem)?;
    }
    if filter.is_live() {
        best = quietest(&mut problem, best)?;
    }
    if let Some(shared) = with_shared_kernels(&mut problem, &best)? {
        best = shared;
    }
    if filter.structure.is_none() && filter.changes_safely() {
        let runs = best.plan.iter_mut().flat_map(|plan| &mut plan.runs);
        for run in runs.filter(|run| run.sections.start >= problem.unchanging) {
            let reason = "Direct Form 1 can thump, latch or diverge when its words change";
            run.reason.get_or_insert_with(|| reason.to_owned());
        }
    }
    let is_refused = best.misses.iter().any(|(_, miss)| miss.is_final());
    let excuse = (best.plan.is_some() && is_refused).then(|| excuse(&problem));
    // The search has aimed at what the format allows, which may be more than was asked for.
    if let Some(plan) = &best.plan {
        let noises = plan.judged().into_iter().map(|figures| figures.noise());
        for (preset, noise) in noises.enumerate() {
            let is_known = |(at, miss): &(usize, Miss)| {
                *at == preset && matches!(miss, Miss::Noise { .. } | Miss::Format { .. })
            };
            let limit = (plan.limits.noise).filter(|&limit| noise > limit);
            let limit = limit.filter(|_| !best.misses.iter().any(is_known));
            (best.misses).extend(limit.map(|limit| (preset, noise_miss(filter, noise, limit))));
        }
    }
    let explained = |&(preset, miss): &(usize, Miss)| match excuse.flatten() {
        Some(excuse) if miss.is_final() => advice::excuse(filter, preset, miss, excuse),
        _ => advice::explain(filter, preset, &best.kernel, miss),
    };
    let mut diagnostics: Vec<Diagnostic> = best.misses.iter().map(explained).collect();
    let Some(plan) = best
        .plan
        .filter(|_| !diagnostics.iter().any(Diagnostic::is_error))
    else {
        return Err(diagnostics);
    };
    diagnostics.extend(hazard::warnings(
        filter,
        &plan,
        &best.built[best.built.len() - 1],
    ));
    Ok((plan, diagnostics))
}

/// The plan in which the most sections share their code, of those that are hardly slower.
fn with_shared_kernels(
    problem: &mut Problem,
    separate: &Attempt,
) -> Result<Option<Attempt>, Vec<Diagnostic>> {
    let Some(plan) = separate.sound() else {
        return Ok(None);
    };
    for runs in sharing::proposals(problem, plan) {
        problem.runs = runs;
        let shared = best(problem)?;
        if (shared.sound()).is_some_and(|shared| sharing::is_worth_it(shared, plan))
            && shared.shortfalls.len() <= separate.shortfalls.len()
        {
            return Ok(Some(shared));
        }
    }
    Ok(None)
}

fn noise_miss(filter: &Filter, noise: f64, aim: f64) -> Miss {
    let limit = Limits::of(filter).noise.unwrap_or(aim);
    match filter.precision {
        Precision::Auto => Miss::of_best(noise, limit, filter),
        Precision::Plain => Miss::noise(noise, limit, filter),
    }
}

/// `best` with its switch peak, or a plan with other words if `best` thumps and that one is quieter.
/// A glide has a say only where it would swell, so that it mostly leaves a filter's bits alone.
fn quietest(problem: &mut Problem, mut best: Attempt) -> Result<Attempt, Vec<Diagnostic>> {
    let filter = problem.filter;
    // More words make up for a change of frequency or of Q, but not of type.
    let moves = |knob: &Knob| matches!(knob.range.control, Control::F0 | Control::Q);
    let may_help = filter.changes_safely()
        && filter.types.is_empty()
        && (filter.is_switched() || filter.knobs.iter().any(moves));
    if may_help || !filter.glides() {
        let peak = best.switched(problem, false);
        if may_help && peak > MOST_SWITCH_PEAK {
            problem.thumps = true;
            best.quieten(problem, peak, false)?;
        }
    }
    if filter.glides() {
        let peak = best.switched(problem, true);
        if filter.types.is_empty() && peak > MOST_SWELL {
            problem.is_straight = true;
            best.quieten(problem, peak, true)?;
        }
    }
    Ok(best)
}

fn excuse(problem: &Problem) -> Option<Excuse> {
    let (filter, span) = (problem.filter, problem.filter.span);
    let structure = Some(Spanned {
        value: Structure::Df1,
        span,
    });
    let direct = Filter {
        structure,
        ..filter.clone()
    };
    let may_be_direct =
        filter.structure.is_none() && filter.changes_safely() && filter.suits_a_direct_form();
    if may_be_direct && keeps(&direct, problem.limits) {
        return Some(Excuse::Safety);
    }
    let mut sections = (0..filter.presets[0].sections.len()).map(|at| filter.of_section(at));
    (problem.parts.len() > 1 && sections.all(|one| keeps(&one, problem.limits)))
        .then_some(Excuse::Sum)
}

/// Whether a filter would be built, if it had these limits.
fn keeps(filter: &Filter, limits: Limits) -> bool {
    let attempt = Problem::new(filter).and_then(|problem| best(&Problem { limits, ..problem }));
    attempt.is_ok_and(|attempt| !attempt.misses.iter().any(|(_, miss)| miss.is_final()))
}

/// The first tier in which the limits can be met, or else the last.
fn best(problem: &Problem) -> Result<Attempt, Vec<Diagnostic>> {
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

fn attempt(problem: &Problem, tier: Tier, gains: &[f64]) -> Result<Attempt, Vec<Diagnostic>> {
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
            Err((kernel, miss)) => return Ok(Attempt::failed(kernel, miss)),
        };
        let Some(plan) = attempt.plan.as_mut().filter(|_| format.is_fixed()) else {
            return Ok(attempt);
        };
        // The proof would only cost time for a plan that is to be refused.
        let may_stand = problem.filter.precision == Precision::Plain || problem.filter.is_live();
        if !may_stand && attempt.misses.iter().any(|(_, miss)| miss.is_final()) {
            return Ok(attempt);
        }
        // The nodes of a filter that changes saturate for its transients, but not for its signal.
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

/// Notes which presets never clip. Gives the most by which a node can exceed its bound, if it
/// does not saturate or if the caller `wants_room` all the same.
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

/// Climbs by estimates, then checks in full, with wider margins each time the check fails.
fn refine(
    problem: &Problem,
    nodes: &[Node],
    search: &mut Search,
) -> Result<Attempt, Vec<Diagnostic>> {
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
        // The last round goes as high as the ladder does.
        let mut boost = if round == MARGIN_ROUNDS { 1e30 } else { 1.1 };
        while !moved && boost < 1e60 {
            for (_, miss) in &attempt.misses {
                match miss {
                    Miss::Noise { .. } | Miss::Format { .. } => margins.noise *= boost,
                    Miss::Bound { lsb, limit } => margins.bound *= boost * (lsb / limit).min(4.0),
                    _ => margins.response *= boost,
                }
            }
            moved = search.climb(margins, Some(found));
            boost *= boost;
        }
        if !moved {
            break;
        }
        attempt = check(problem, nodes, search)?;
    }
    Ok(attempt)
}

/// Something for each case of each part.
fn each_case<T>(problem: &Problem, of: impl Fn(usize, usize) -> T) -> Vec<Vec<T>> {
    let cases = |part: usize| 0..problem.parts[part].cases.len();
    let of_part = |part: usize| cases(part).map(|case| of(part, case)).collect();
    (0..problem.parts.len()).map(of_part).collect()
}

fn check(problem: &Problem, nodes: &[Node], search: &Search) -> Result<Attempt, Vec<Diagnostic>> {
    let (limits, format) = (problem.limits, problem.filter.format);
    let built = each_case(problem, |part, case| search.sections(part, case));
    let preset = |index: usize| {
        let ideal = problem.stages(index);
        let sections: Vec<_> = built.iter().flat_map(|part| part[index].clone()).collect();
        PresetPlan {
            figures: Spectra::measure(&transfers(&ideal), &sections),
            ideal,
            sections,
            first_clipping: Some(0),
            error_bound: None,
        }
    };
    let mut plan = Plan {
        nodes: nodes.to_vec(),
        passing: Passing::of(format, nodes),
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
            return Ok(Attempt::failed(kernel, miss));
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
    Ok(Attempt {
        plan: Some(plan),
        built,
        misses,
        shortfalls: search.shortfalls(),
        kernel,
    })
}
