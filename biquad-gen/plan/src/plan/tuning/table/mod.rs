//! The table behind `set_f0` in a direct form.
//!
//! The range is cut into segments, and on a segment each of a section's parameters follows a parabola.
//! A parabola stays inside the triangle of its three Bézier points, so checking those points covers
//! every setting in between.
//!
//! Start with [`fit`]. This module knows a structure only through its `Tunable`.

mod columns;
mod curves;
mod measure;
mod scale;

pub use columns::{FittedTable, Storage};
pub use curves::{FittedCurves, Fitter};
pub use scale::Scale;

use biquad_model::filter::Precision;

use super::{Plan, Problem, Result, Worst};
use crate::plan::{Figures, plain};

/// Finds the smallest table that keeps the response limit, or else the best one. Returns it with its
/// figures and the part of the response error that it adds, or `None` if no table is stable. `sampled`
/// has each case's figures.
pub fn fit(
    problem: &Problem,
    plan: &Plan,
    sampled: &[Figures],
) -> Result<Option<(FittedTable, Worst, f64)>> {
    let fitter = Fitter::new(problem, plan);
    let mut worst = fitter.floor(sampled)?;
    let floor = worst.figures.response_error();
    let curves = match problem.filter.precision {
        Precision::Plain => plain::table::curves(&fitter)?,
        Precision::Auto => {
            // An error far below the floor would only cost flash.
            let allowed = (plan.limits.response - floor).max(0.1 * floor);
            fitter.smallest(allowed.min(problem.table_error), floor)?
        }
    };
    let Some(curves) = curves else {
        return Ok(None);
    };
    let (error, f0) = fitter.interpolation_error(&curves, f64::INFINITY)?;
    if error > floor {
        worst.setting.values = vec![f0];
    }
    let figures = &mut worst.figures;
    figures.coefficient_error += error;
    figures.typical_error =
        (figures.typical_error).max(figures.typical_float_error + error / measure::BETWEEN);
    Ok(Some((FittedTable::new(&fitter, &curves), worst, error)))
}
