//! Proposes to give neighbouring sections one kernel.
//!
//! In fixed point, like sections each get their own shifts, which keep them from sharing code. With one
//! kernel they have the same shifts, and code that is to be small can run them in a loop.

use std::ops::Range;

use biquad_model::filter::{Filter, Precision};

use super::problem::Problem;
use super::{Plan, Run};
use crate::program::Ty;

/// The factor by which sharing may slow a cascade down.
const PRICE: f64 = 1.06;
/// Sharing must save this many runs, since a loop is about as much code as one more section.
const LEAST_RUNS_SAVED: usize = 2;
/// Kernels whose costs differ by more than this factor are not worth trying as one.
const LIKE_COSTS: f64 = 1.25;
/// Roughly the bytes of a loop over sections, and of a library's f64 arithmetic.
const LOOP_BYTES: f64 = 40.0;
const F64_BYTES: f64 = 2000.0;

/// Ways to join the plan's runs, those that join the most first.
pub fn proposals(problem: &Problem, plan: &Plan) -> Vec<Vec<Range<usize>>> {
    let filter = problem.filter;
    let is_slower_for_nothing = !filter.format.is_fixed() || filter.is_live();
    if filter.precision == Precision::Plain || !filter.is_small && is_slower_for_nothing {
        return Vec::new();
    }
    let transfers = &problem.parts[0].cases[0].transfers;
    let side = |run: &Run| transfers[run.sections.start].a.side();
    let joined = |outer: [bool; 2], are_alike: &dyn Fn(&Run, &Run) -> bool| -> Vec<Range<usize>> {
        let may_join = |p: &Run, q: &Run| {
            (outer[0] || p.sections.start > 0)
                && (outer[1] || q.sections.end < problem.sections())
                && q.sections.start < problem.untuned
                && q.sections.start != problem.unchanging
        };
        let span = |like: &[Run]| like[0].sections.start..like[like.len() - 1].sections.end;
        let runs = plan.runs.chunk_by(|p, q| may_join(p, q) && are_alike(p, q));
        runs.map(span).collect()
    };
    // In fixed point, the first and the last section convert samples, so they cannot share a kernel
    // with inner ones.
    let outer = [filter.is_small && !filter.format.is_fixed(); 2];
    let cost = |run: &Run| run.kernel.cost(filter);
    let mut proposals = vec![
        joined(outer, &|p, q| {
            cost(p).max(cost(q)) <= LIKE_COSTS * cost(p).min(cost(q))
        }),
        joined(outer, &|p, q| p.name == q.name && side(p) == side(q)),
    ];
    if filter.is_small {
        proposals.insert(0, joined(outer, &|_, _| true));
    }
    proposals.dedup();
    let saved = if filter.is_small { 1 } else { LEAST_RUNS_SAVED };
    proposals.retain(|runs| runs.len() + saved <= plan.runs.len());
    proposals
}

pub fn is_worth_it(shared: &Plan, rival: &Plan, filter: &Filter) -> bool {
    let cycles = |plan: &Plan| -> f64 {
        let each = plan.runs_by_section();
        each.map(|run| run.kernel.cost(filter)).sum()
    };
    match filter.is_small {
        true => flash(shared, filter) < flash(rival, filter),
        false => cycles(shared) <= PRICE * cycles(rival),
    }
}

/// Estimates the bytes of the kernels and their table. Code without a loop has its coefficients inline,
/// and needs no table.
fn flash(plan: &Plan, filter: &Filter) -> f64 {
    let code: f64 = plan.runs.iter().map(|run| run.kernel.cost(filter)).sum();
    let loops = plan
        .runs
        .iter()
        .filter(|run| run.sections.len() > 1)
        .count();
    let columns = plan
        .runs
        .iter()
        .map(|run| run.kernel.coefficients.len())
        .max();
    let rows = plan.runs_by_section().count() * filter.presets.len();
    let table = rows * columns.unwrap_or(0) * plan.coefficient_type(filter.format).bytes();
    let has_table = loops > 0 || filter.is_live();
    code + LOOP_BYTES * loops as f64
        + table as f64 * f64::from(has_table)
        + F64_BYTES * f64::from(plan.runs.iter().any(has_f64))
}

fn has_f64(run: &Run) -> bool {
    run.kernel.program.vars.iter().any(|var| var.ty == Ty::F64)
}

/// Whether some sections may compute in f64 only because one that shares their kernel must.
pub fn spreads_f64(plan: &Plan) -> bool {
    (plan.runs.iter()).any(|run| run.sections.len() > 1 && has_f64(run))
}
