//! Checks what the search proposes, and gives a plan or says why there is none.

use super::assess::Frame;
use super::limits::Miss;
use super::problem::Problem;
use super::rung::Rung;
use super::scaling::{self, Tier};
use super::search::{Caution, Search};
use super::{Member, Node, Plan, Quantized, Run, bound, tune};
use crate::analysis::largest;
use crate::diagnostic::{Diagnostic, Severity};
use crate::spec::{Format, Precision};

/// Room left above the ideal filter's largest signal, for coefficient error and noise.
const FIRST_MARGIN: f64 = 1.03;
const MARGIN_ROUNDS: usize = 3;
const CAUTION_ROUNDS: usize = 8;

/// The best that one tier can do.
struct Attempt {
    /// `None` if it cannot be built at all.
    plan: Option<Plan>,
    /// What is wrong, and in which preset.
    misses: Vec<(usize, Miss)>,
    /// The kernel of the last section, or of the section that cannot be built.
    rung: Rung,
}

impl Attempt {
    /// Gives `reason` to each run that is still on this tier's lowest rung.
    fn because(mut self, reason: &str) -> Self {
        for run in self.plan.iter_mut().flat_map(|plan| &mut plan.runs) {
            run.reason.get_or_insert_with(|| reason.to_owned());
        }
        self
    }

    /// Why this attempt, whose arithmetic is called `name`, was passed over.
    fn fault(&self, name: &str) -> String {
        let miss = self
            .misses
            .first()
            .map_or(Miss::Recovery, |(_, miss)| *miss);
        format!("{name} would leave {miss}")
    }
}

/// The cheapest plan within the filter's limits, with its warnings.
pub fn plan(filter: &crate::spec::Filter) -> Result<(Plan, Vec<Diagnostic>), Vec<Diagnostic>> {
    let problem = Problem::new(filter)?;
    let best = if filter.format.is_fixed() {
        best_fixed(&problem)?
    } else {
        best_float(&problem)?
    };
    let diagnostics: Vec<Diagnostic> = best
        .misses
        .iter()
        .map(|&(preset, miss)| super::advice::explain(filter, preset, best.rung, miss))
        .collect();
    match best.plan {
        Some(plan) if diagnostics.iter().all(|d| d.severity == Severity::Warning) => {
            Ok((plan, diagnostics))
        }
        _ => Err(diagnostics),
    }
}

fn best_float(problem: &Problem) -> Result<Attempt, Vec<Diagnostic>> {
    if problem.filter.precision == Precision::Auto && problem.is_tuned() {
        let delta = attempt(problem, Tier::Headroom, &[])?;
        if delta.misses.is_empty() {
            return Ok(delta.because("\"plain\" would not keep the gain at DC exact as f0 moves"));
        }
    }
    attempt(problem, Tier::Sample, &[])
}

fn best_fixed(problem: &Problem) -> Result<Attempt, Vec<Diagnostic>> {
    let gains = scaling::worst_gains(problem);
    let in_tier = |tier| attempt(problem, tier, &gains);
    if problem.filter.precision == Precision::Plain {
        return in_tier(Tier::Sample);
    }
    let recovers = recovers(problem, &gains);
    // q31 has the same kernels with headroom as without, so only q15 has a reason to give.
    let is_q15 = problem.filter.format == Format::Q15;
    let mut reason = None;
    if recovers || is_q15 {
        let narrow = in_tier(Tier::Sample)?;
        if recovers && narrow.misses.is_empty() {
            return Ok(narrow);
        }
        reason = is_q15.then(|| narrow.fault("16-bit state"));
    }
    let wide = in_tier(Tier::Headroom)?;
    if !wide.misses.is_empty() && problem.sections() > 1 {
        return Ok(in_tier(Tier::Linked)?.because(&wide.fault("32 bits between sections")));
    }
    Ok(match reason {
        Some(reason) => wide.because(&reason),
        None => wide,
    })
}

/// Whether the last section may keep the saturated output as its state.
fn recovers(problem: &Problem, gains: &[f64]) -> bool {
    let last = problem.sections() - 1;
    gains[last + 1] * FIRST_MARGIN < 1.0
        || problem
            .cases
            .iter()
            .all(|case| scaling::recovers(case.transfers[last].a))
}

fn attempt(problem: &Problem, tier: Tier, gains: &[f64]) -> Result<Attempt, Vec<Diagnostic>> {
    let format = problem.filter.format;
    let mut margin = Some(FIRST_MARGIN);
    for round in 1.. {
        let nodes = match format.is_fixed() {
            true => scaling::nodes(problem, tier, gains, margin),
            false => vec![scaling::sample_node(format); problem.sections() + 1],
        };
        let mut search = match Search::new(problem, tier, nodes) {
            Ok(search) => search,
            Err((_, rung, miss)) => {
                return Ok(Attempt {
                    plan: None,
                    misses: vec![(0, miss)],
                    rung,
                });
            }
        };
        let mut attempt = refine(problem, &mut search)?;
        // Under `auto` a miss is final, and the proof would only cost time.
        let usable = attempt.misses.is_empty() || problem.filter.precision == Precision::Plain;
        let Some(plan) = attempt
            .plan
            .as_mut()
            .filter(|_| usable && format.is_fixed())
        else {
            return Ok(attempt);
        };
        let excess = prove_ranges(plan, format);
        if excess <= 1.0 {
            let clipping = plan.members.iter().position(|member| !member.never_clips);
            attempt.misses.extend(
                clipping
                    .filter(|_| problem.limits.bound.is_some())
                    .map(|preset| (preset, Miss::Clips)),
            );
            return Ok(attempt);
        }
        margin = margin
            .map(|margin| margin * excess * 1.1)
            .filter(|&margin| round < MARGIN_ROUNDS && margin < 4.0);
    }
    unreachable!("without a margin every node saturates, so none can exceed its bound")
}

/// Notes which members never clip. Gives the most by which a node that does not saturate can
/// exceed its bound.
fn prove_ranges(plan: &mut Plan, format: Format) -> f64 {
    let mut excess = 0.0;
    for member in &mut plan.members {
        let ranges = bound::ranges(&member.sections, &plan.nodes, format);
        let filled = || {
            ranges
                .iter()
                .zip(&plan.nodes[1..])
                .map(|(range, node): (_, &Node)| ((range + 1.0) / node.bound, node.clamps))
        };
        member.never_clips = filled().all(|(share, _)| share <= 1.0);
        let unproven = filled()
            .filter(|(_, clamps)| !clamps)
            .map(|(share, _)| if share.is_nan() { f64::INFINITY } else { share });
        excess = largest(unproven.chain([excess]));
    }
    excess
}

/// Climbs by estimates, then checks in full, with more caution each time the check fails.
fn refine(problem: &Problem, search: &mut Search) -> Result<Attempt, Vec<Diagnostic>> {
    // A tuning table needs a share of the response limit for itself.
    let mut caution = Caution {
        response: if problem.is_tuned() { 1.6 } else { 1.0 },
        noise: 1.0,
        bound: 1.2,
    };
    search.climb(caution);
    let mut attempt = check(problem, search)?;
    for round in 1..=CAUTION_ROUNDS {
        if attempt.misses.is_empty() {
            break;
        }
        let mut moved = false;
        // The last round goes as high as the ladder does.
        let mut boost = if round == CAUTION_ROUNDS { 1e30 } else { 1.1 };
        while !moved && boost < 1e60 {
            for (_, miss) in &attempt.misses {
                match miss {
                    Miss::Noise { .. } => caution.noise *= boost,
                    Miss::Bound { lsb, limit } => caution.bound *= boost * (lsb / limit).min(4.0),
                    _ => caution.response *= boost,
                }
            }
            moved = search.climb(caution);
            boost *= boost;
        }
        if !moved {
            break;
        }
        let before: Vec<Rung> = attempt
            .plan
            .iter()
            .flat_map(|plan| plan.runs.iter().map(|run| run.rung))
            .collect();
        // Report the figure that was checked, not the inflated estimate.
        for (choice, rung) in search
            .choices
            .iter_mut()
            .zip(before)
            .filter(|(choice, rung)| choice.rung != *rung)
        {
            choice.passed = Some((rung, attempt.misses[0].1));
        }
        attempt = check(problem, search)?;
    }
    Ok(attempt)
}

fn check(problem: &Problem, search: &Search) -> Result<Attempt, Vec<Diagnostic>> {
    let (limits, format) = (problem.limits, problem.filter.format);
    let run = |(choice, sections): (&super::search::Choice, &std::ops::Range<usize>)| Run {
        sections: sections.clone(),
        recipe: choice.recipe.clone(),
        rung: choice.rung,
        name: choice.rung.name(format),
        reason: choice
            .passed
            .map(|(rung, miss)| format!("\"{}\" would leave {miss}", rung.name(format))),
    };
    let runs: Vec<Run> = search.choices.iter().zip(&problem.runs).map(run).collect();
    let rung = runs[runs.len() - 1].rung;
    let mut plan = Plan {
        nodes: search.nodes.clone(),
        runs,
        members: Vec::new(),
        tuning: None,
        limits,
    };
    for (index, case) in problem.cases[..problem.filter.presets.len()]
        .iter()
        .enumerate()
    {
        let sections: Vec<Quantized> = search
            .choices
            .iter()
            .flat_map(|choice| choice.sections[index].clone())
            .collect();
        let figures = Frame::measure(&case.transfers, &sections, search.output_rounding());
        plan.members.push(Member {
            ideal: case.stages.clone(),
            sections,
            figures,
            never_clips: false,
            error_bound: None,
        });
    }
    let mut judged: Vec<_> = plan.members.iter().map(|member| member.figures).collect();
    if problem.is_tuned() {
        let Some(tuning) = tune::fit(problem, &plan, search.output_rounding())? else {
            return Ok(Attempt {
                plan: None,
                misses: vec![(0, Miss::Unstable)],
                rung,
            });
        };
        judged = vec![tuning.worst];
        plan.tuning = Some(tuning);
    }
    let mut misses = Vec::new();
    for (preset, figures) in judged.iter().enumerate() {
        // Written so that a NaN counts as a miss.
        let within = |figure: f64, limit: f64| figure <= limit;
        if !within(figures.response_error(), limits.response) {
            misses.push((
                preset,
                Miss::response(figures.response_error(), limits.response),
            ));
        }
        if let Some(limit) = limits
            .noise
            .filter(|&limit| !within(figures.noise(), limit))
        {
            misses.push((preset, Miss::noise(figures.noise(), limit, format)));
        }
        if let Some(limit) = limits.bound {
            let lsb = bound::error_bound(&plan.members[preset], format);
            plan.members[preset].error_bound = Some(lsb);
            misses.extend((!within(lsb, limit)).then_some((preset, Miss::Bound { lsb, limit })));
        }
    }
    Ok(Attempt {
        plan: Some(plan),
        misses,
        rung,
    })
}
