//! The tables behind the setters.
//!
//! Each knob's range is cut into segments, and on a segment each factor of a section's parameters
//! follows a parabola. A parabola stays inside the triangle of its three Bézier points, so checking
//! those points covers every setting in between.

mod curves;
mod factors;
mod measure;
mod plain;
mod scale;
mod table;

pub use factors::FACTOR_BITS;
pub use scale::Scale;
pub use table::{Entry, Factor, Table};

use super::problem::Problem;
use super::{Figures, Plan, Quantized, Setting};
use crate::analysis::{largest, pow2};
use crate::diagnostic::Diagnostic;
use crate::program::Ty;
use crate::spec::Precision;
use curves::{Curves, Fitter};
use factors::Factors;

/// Of the most that a setter's roundings can do together, the share to expect at some setting.
const TYPICAL_SHARE: f64 = 0.25;
/// Times that the tables are made finer, if their products would leave a word's range.
const REFINEMENTS: i32 = 3;

#[derive(Clone, Debug)]
pub struct Tuning {
    /// In the order of the knobs. A harmonic that drops out has its own.
    pub tables: Vec<Table>,
    /// The sections from this one on are tuned.
    pub first: usize,
    /// The worst figures over all settings.
    pub worst: Figures,
    /// The part of the response error that interpolation adds.
    pub table_error: f64,
    /// The setting at which one cause of response error, rounding or a table, is largest.
    pub worst_setting: Setting,
    /// The highest peak gain at any setting.
    pub loudest: f64,
    /// Whether a constant input leaves one state at one setting, and another at another.
    pub moves_steady_state: bool,
}

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

impl Tuning {
    pub fn words(&self) -> usize {
        self.tables
            .iter()
            .flat_map(|table| &table.rows)
            .map(Vec::len)
            .sum()
    }
}

/// The smallest tables that keep the response limit, or the best ones. `None` if none are stable.
/// For each of the problem's cases, `cases` has the sections as built and `sampled` their figures.
pub fn fit(
    problem: &Problem,
    plan: &Plan,
    cases: &[Vec<Quantized>],
    sampled: &[Figures],
) -> Result<Option<Tuning>> {
    let factors = Factors::new(problem, plan)?;
    let fitters = factors.axes.iter().map(|axis| Fitter::new(&factors, axis));
    let fitters = fitters.collect::<Result<Vec<_>>>()?;
    let (floor, case) = measure::floor(&factors, sampled)?;
    let curves = match problem.filter.precision {
        Precision::Plain => plain::curves(&fitters[0])?.map(|only| vec![only]),
        Precision::Auto => smallest(&factors, &fitters, floor.response_error())?,
    };
    let Some(curves) = curves else {
        return Ok(None);
    };
    // The tables' errors may all meet at one setting.
    let (mut error, mut highest) = (
        0.0,
        (floor.response_error(), problem.cases[case].setting.clone()),
    );
    for (fitter, curves) in fitters.iter().zip(&curves) {
        let found = fitter.interpolation_error(curves, f64::INFINITY)?;
        error += found.0;
        if found.0 > highest.0 {
            highest = found;
        }
    }
    let mut worst = floor;
    let starts = sampled[..plan.presets.len()]
        .iter()
        .map(|start| start.coefficient_error);
    worst.coefficient_error = largest(starts.chain([floor.coefficient_error + error]));
    worst.typical_error = (floor.typical_float_error + error / measure::BETWEEN)
        .max(floor.typical_error)
        .max(TYPICAL_SHARE * floor.coefficient_error);
    let tables = fitters
        .iter()
        .zip(&curves)
        .map(|(fitter, curves)| Table::new(fitter, curves));
    Ok(Some(Tuning {
        tables: tables.collect::<Result<_>>()?,
        first: problem.untuned,
        worst,
        table_error: error,
        worst_setting: highest.1,
        loudest: largest(sampled.iter().map(|figures| figures.peak)),
        moves_steady_state: moves_steady_state(plan, cases, factors.sample),
    }))
}

/// `floor` is the error that no table can lessen. The tables share what it leaves of the limit.
fn smallest(factors: &Factors, fitters: &[Fitter], floor: f64) -> Result<Option<Vec<Curves>>> {
    // Far below the floor, a larger table would only cost flash.
    let allowed = (factors.plan.limits.response - floor).max(0.1 * floor);
    let problem = factors.problem;
    let allowed = allowed.min(problem.table_error);
    for refinement in 0..=REFINEMENTS {
        let (mut left, mut all) = (allowed * pow2(-4 * refinement), Vec::new());
        // The frequencies' tables are the long ones, so they get what the others leave.
        for (at, fitter) in fitters.iter().enumerate().rev() {
            let share = left / (at + 1) as f64;
            let Some(curves) = fitter.smallest(share, floor)? else {
                return Ok(None);
            };
            if at > 0 {
                left -= fitter
                    .interpolation_error(&curves, f64::INFINITY)?
                    .0
                    .min(share);
            }
            all.push(curves);
        }
        all.reverse();
        if (problem.untuned..problem.sections()).all(|at| curves::admits(factors, &all, at)) {
            return Ok(Some(all));
        }
    }
    Ok(None)
}

/// Whether some case's steady state differs from the first's by more than its last bit or two.
fn moves_steady_state(plan: &Plan, cases: &[Vec<Quantized>], sample: Ty) -> bool {
    let steady =
        |section: &Quantized| [section.steady_state(), vec![section.steady_output()]].concat();
    (0..cases[0].len()).any(|index| {
        let start = steady(&cases[0][index]);
        let tolerance = match sample.is_float() {
            true => 4.0 * sample.unit_roundoff() * largest(start.iter().map(|gain| gain.abs())),
            false if index == 0 => 2.0 / pow2(sample.bits() - 1),
            false => 2.0 / plan.nodes[index].passed_range().1 as f64,
        };
        let moved = |case: &Vec<Quantized>| {
            let gaps = steady(&case[index]).into_iter().zip(&start);
            largest(gaps.map(|(gain, start)| (gain - start).abs())) > tolerance
        };
        cases[1..].iter().any(moved)
    })
}
