//! Decides how the setters find their coefficients, and judges the filter over all its settings.
//!
//! Start with [`fit`]. `formulas` serves the state-variable form, and `table` the direct forms. This
//! module uses the structures through their `Tuner`.

mod formulas;
mod table;

pub use formulas::SetterGroup;
pub use table::{FittedCurves, FittedTable, Fitter, Scale, Storage};

use biquad_model::analysis::{largest, pow2};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::Control;

use super::problem::{Case, Part, Problem};
use super::{Figures, Plan, Quantized, Setting};
use crate::program::Ty;
use crate::structure::Tuner;

/// The share of a setter's worst-case rounding error that is typical at some setting.
const TYPICAL_SHARE: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Tuning {
    pub method: Method,
    /// The sections from this one on are tuned.
    pub first: usize,
    /// The worst figures over all settings within `max_boost_db`.
    pub worst: Figures,
    /// The part of the response error that a table adds.
    pub table_error: f64,
    /// The setting that has each section's knobs where that section adds most to the response error.
    pub worst_setting: Setting,
    /// A gain that the filter is known to reach at some setting.
    pub loudest: f64,
    /// The most gain that the knobs can give a leading or a trailing part of the cascade.
    pub boost: f64,
    /// Whether the state that a constant input leaves depends on the setting.
    pub moves_steady_state: bool,
}

#[derive(Clone, Debug)]
pub enum Method {
    Formulas(Vec<SetterGroup>),
    Table(FittedTable),
}

/// What one part of the cascade adds at most to the figures of the whole.
struct Worst {
    figures: Figures,
    /// The setting at which it adds most to the response error.
    setting: Setting,
}

pub type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

impl Worst {
    /// For each case, `sampled` has the figures with the nearest coefficients, and `errors` has the
    /// response error with a setter's. `between` is the margin for the settings between the cases.
    fn of(cases: &[Case], sampled: &[Figures], errors: &[f64], between: f64) -> Self {
        let whole = |&at: &usize| errors[at] + sampled[at].float_error;
        let worst = (0..cases.len()).max_by(|p, q| whole(p).total_cmp(&whole(q)));
        let mut figures = sampled.iter().copied().fold(sampled[0], Figures::or);
        // A NaN must count as a miss.
        let errors = errors.iter().map(|error| error.min(f64::MAX));
        figures.coefficient_error = between * largest(errors);
        figures.typical_error =
            (figures.typical_error).max(TYPICAL_SHARE * figures.coefficient_error);
        figures.float_error *= between;
        figures.inner_noise *= 1.0 + (between - 1.0) / 10.0;
        Self {
            figures,
            setting: cases[worst.unwrap_or(0)].setting.clone(),
        }
    }
}

/// Returns `None` if no setter keeps the filter stable and its coefficients in range. `built` has the
/// sections with the nearest coefficients, and `sampled` their figures, both indexed by part and by
/// case.
pub fn fit(
    problem: &Problem,
    plan: &Plan,
    built: &[Vec<Vec<Quantized>>],
    sampled: &[Vec<Figures>],
) -> Result<Option<Tuning>> {
    let found = match plan.tuner(problem.untuned) {
        Tuner::Table(_) => table::fit(problem, plan, &sampled[0])?
            .map(|(table, worst, error)| (Method::Table(table), vec![worst], error)),
        Tuner::Formulas(_) => formulas::write(problem, plan, sampled)
            .map(|(groups, parts)| (Method::Formulas(groups), parts, 0.0)),
    };
    let Some((method, parts, table_error)) = found else {
        return Ok(None);
    };
    let error = |worst: &&Worst| worst.figures.response_error();
    let most = parts.iter().max_by(|p, q| error(p).total_cmp(&error(q)));
    let mut worst_setting = most.unwrap_or(&parts[0]).setting.clone();
    for (part, worst) in problem.parts.iter().zip(&parts) {
        for &knob in &part.knobs {
            let (range, value) = (problem.filter.knobs[knob].range, worst.setting.values[knob]);
            worst_setting.values[knob] = match range.control {
                Control::Type => value,
                _ => value.clamp(range.ends[0], range.ends[1]),
            };
        }
    }
    let in_series = Figures::in_series(parts.iter().map(|worst| worst.figures));
    let starts = plan.presets.iter().map(|preset| preset.figures);
    let moves = |(part, built): (&Part, &Vec<Vec<Quantized>>)| {
        let sample = Ty::of_samples(problem.filter.format);
        moves_steady_state(plan, part.sections.start, built, sample)
    };
    Ok(Some(Tuning {
        method,
        first: problem.untuned,
        worst: Figures {
            peak: plan.presets[0].figures.peak,
            ..starts.fold(in_series, Figures::or)
        },
        table_error,
        worst_setting,
        loudest: largest(sampled.iter().flatten().map(|figures| figures.peak)),
        boost: problem.boost,
        moves_steady_state: problem.parts.iter().zip(built).any(moves),
    }))
}

/// Whether some case's steady state differs from the first case's by more than a bit or two. The cases
/// hold the sections from `first` on.
fn moves_steady_state(plan: &Plan, first: usize, cases: &[Vec<Quantized>], sample: Ty) -> bool {
    let steady =
        |section: &Quantized| [section.steady_state(), vec![section.steady_output()]].concat();
    (0..cases[0].len()).any(|index| {
        let start = steady(&cases[0][index]);
        let tolerance = match sample.is_float() {
            true => 4.0 * sample.unit_roundoff() * largest(start.iter().map(|gain| gain.abs())),
            false if first + index == 0 => 2.0 / pow2(sample.bits() - 1),
            false => 2.0 / plan.nodes[first + index].passed_range().1 as f64,
        };
        let moved = |case: &Vec<Quantized>| {
            let gaps = steady(&case[index]).into_iter().zip(&start);
            largest(gaps.map(|(gain, start)| (gain - start).abs())) > tolerance
        };
        cases[1..].iter().any(moved)
    })
}
