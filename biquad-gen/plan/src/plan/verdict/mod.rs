//! Drives the search, checks what it proposes, and gives a plan or says why there is none.
//!
//! Start with [`plan`]. `tiers` finds the best plan for one problem, and this file varies the problem
//! to share kernels or to quieten changes. It may use all the rest of the planner.

mod tiers;

use biquad_model::design::Reading;
use biquad_model::diagnostic::{Diagnostic, Spanned};
use biquad_model::filter::{Control, Filter, Knob, Precision, Structure};

use super::advice::Excuse;
use super::hazard::MOST_SWITCH_PEAK;
use super::limits::{Limits, Miss};
use super::problem::Problem;
use super::{Plan, Quantized, advice, hazard, sharing, switching};
use tiers::best;

/// If a glide peaks above this many times the signal, the filter is planned again with other
/// coefficients.
const MOST_SWELL: f64 = 2.0;

/// The best plan that one tier gives, and what it misses.
struct TierResult {
    /// `None` if it cannot be built at all.
    plan: Option<Plan>,
    /// Every section as built, indexed by part and by case.
    built: Vec<Vec<Vec<Quantized>>>,
    /// Each miss, with the index of its preset.
    misses: Vec<(usize, Miss)>,
    /// The demands that it misses. They steer the search, but never refuse a filter.
    shortfalls: Vec<Reading>,
    /// The kernel of the last section, or of the section that cannot be built.
    kernel: String,
}

impl TierResult {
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

    /// Plans `problem`, and takes the result if it is better. Returns whether it was.
    fn improve(&mut self, problem: &Problem) -> Result<bool, Vec<Diagnostic>> {
        let other = best(problem)?;
        let is_better = other.is_better_than(self);
        if is_better {
            *self = other;
        }
        Ok(is_better)
    }

    /// Finds and records the switch peak, for a change that `glides` or for one that is made at once.
    fn switched(&mut self, problem: &Problem, glides: bool) -> f64 {
        let Some(plan) = &mut self.plan else {
            return 0.0;
        };
        let peak = switching::worst_peak(problem, plan, &self.built, glides);
        plan.switch_peak = Some(peak);
        peak.sure
    }

    /// Plans `problem`, and takes the result if it has a lower switch peak than `peak` and misses
    /// nothing more.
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

    /// Records `reason` for each run that has none, because it is still on its lowest rung.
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
    if filter.lanes().is_some() && best.plan.as_ref().is_some_and(sharing::spreads_f64) {
        let separate = problem.first_runs(false);
        let shared = std::mem::replace(&mut problem.runs, separate);
        match Some(self::best(&problem)?).filter(|other| other.sound().is_some()) {
            Some(separate) => best = separate,
            None => problem.runs = shared,
        }
    }
    let mut cases = problem.parts.iter().flat_map(|part| &part.cases);
    if best.sound().is_none() && cases.any(|case| !case.demands.is_empty()) {
        // A step up for a demand can be a step down for a limit. The limits come first, so try without
        // the demands.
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
            let reason = "Direct Form 1 can thump, latch or diverge when its coefficients change";
            run.reason.get_or_insert_with(|| reason.to_owned());
        }
    }
    let is_refused = best.misses.iter().any(|(_, miss)| miss.is_final());
    let excuse = (best.plan.is_some() && is_refused).then(|| excuse(&problem));
    // The search has aimed at the noise that the format allows, and the spec may have asked for less.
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

/// Of the plans that are hardly slower than `separate`, the one in which the most sections share their
/// code. With `optimize = "size"` it is the one with the least flash.
fn with_shared_kernels(
    problem: &mut Problem,
    separate: &TierResult,
) -> Result<Option<TierResult>, Vec<Diagnostic>> {
    let Some(plan) = separate.sound() else {
        return Ok(None);
    };
    let (filter, mut chosen) = (problem.filter, None::<TierResult>);
    for runs in sharing::proposals(problem, plan) {
        problem.runs = runs;
        let mut shared = best(problem)?;
        let rival = chosen.as_ref().and_then(TierResult::sound).unwrap_or(plan);
        if (shared.sound()).is_some_and(|shared| sharing::is_worth_it(shared, rival, filter))
            && shared.shortfalls.len() <= separate.shortfalls.len()
            && (plan.switch_peak)
                .is_none_or(|peak| shared.switched(problem, filter.glides()) <= 1.05 * peak.sure)
        {
            chosen = Some(shared);
            if !filter.is_small {
                break;
            }
        }
    }
    Ok(chosen)
}

fn noise_miss(filter: &Filter, noise: f64, aim: f64) -> Miss {
    let limit = Limits::of(filter).noise.unwrap_or(aim);
    match filter.precision {
        Precision::Auto => Miss::of_best(noise, limit, filter),
        Precision::Plain => Miss::noise(noise, limit, filter),
    }
}

/// Finds the switch peak of `best`. If it thumps, this plans again with more coefficients, and takes
/// that plan if it is quieter. A glide causes a new plan only if it would swell, so that `glide_ms`
/// seldom changes a filter's bits.
fn quietest(problem: &mut Problem, mut best: TierResult) -> Result<TierResult, Vec<Diagnostic>> {
    let filter = problem.filter;
    // More coefficients can make up for a change of frequency or of Q, but not for a change of type.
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
