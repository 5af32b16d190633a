//! Writes one set of formulas for each group of like neighbours, and judges each part of the cascade
//! with the coefficients that those formulas give.

use std::ops::Range;

use biquad_model::analysis::Transfer;
use biquad_model::filter::{Control, Shape, Width};

use super::{Case, Figures, Part, Plan, Problem, Worst};
use crate::program::Ty;
use crate::structure::{Formulas, Recipe, SampledSetting, Tuner, Uncertain};

/// The margin for the settings between the samples. It can be small, because every rounding counts at
/// its worst in each sample, and its effect is largest at the ends of the ranges.
const BETWEEN: f64 = 1.05;

/// Neighbouring sections whose setters share their code. Its table has a row for each of them, for
/// each preset in turn.
#[derive(Clone, Debug)]
pub struct SetterGroup {
    pub sections: Range<usize>,
    pub formulas: Formulas,
}

fn recipe(plan: &Plan, section: usize) -> &Recipe {
    match plan.tuner(section) {
        Tuner::Formulas(recipe) => recipe,
        Tuner::Table(_) => unreachable!("a filter's setters are all of one kind"),
    }
}

/// Returns the groups, and the worst figures of each part, or `None` if a step could overflow.
pub fn write(
    problem: &Problem,
    plan: &Plan,
    sampled: &[Vec<Figures>],
) -> Option<(Vec<SetterGroup>, Vec<Worst>)> {
    let filter = problem.filter;
    let tuned: Vec<usize> = (problem.untuned..problem.sections()).collect();
    let are_like =
        |&p: &usize, &q: &usize| problem.are_like(p, q) && recipe(plan, p).is_like(recipe(plan, q));
    // The sections as a setter builds them, indexed by section and by case.
    let mut built: Vec<Vec<Uncertain>> = vec![Vec::new(); problem.untuned];
    let mut groups = Vec::new();
    for like in tuned.chunk_by(are_like) {
        let sections = like[0]..like[0] + like.len();
        let of_section = |&section: &usize| {
            let cases = problem.part_of(section).cases.iter();
            let sections = &sections;
            cases.map(move |case| sample_of(problem, plan, sections, section, case))
        };
        let samples: Vec<SampledSetting> = like.iter().flat_map(of_section).collect();
        let controls = problem.controls(like[0]);
        let (formulas, all) = Formulas::new(
            Ty::of_work(filter.format),
            filter.types,
            &controls,
            &samples,
        )?;
        built.extend(all.chunks(all.len() / like.len()).map(<[_]>::to_vec));
        groups.push(SetterGroup { sections, formulas });
    }
    let worst = |(part, sampled): (&Part, &Vec<Figures>)| {
        let error = |(index, case): (usize, &Case)| match part.knobs.is_empty() {
            true => sampled[index].coefficient_error,
            false => {
                let own = built[part.sections.clone()].iter();
                error(case, &own.map(|cases| &cases[index]).collect::<Vec<_>>())
            }
        };
        let errors: Vec<f64> = part.cases.iter().enumerate().map(error).collect();
        let between = if part.knobs.is_empty() { 1.0 } else { BETWEEN };
        Worst::of(&part.cases, sampled, &errors, between)
    };
    Some((
        groups,
        problem.parts.iter().zip(sampled).map(worst).collect(),
    ))
}

/// The most that a part adds to the response error, with the coefficients that a setter gives.
fn error(case: &Case, built: &[&Uncertain]) -> f64 {
    let transfers: Vec<Transfer> = built.iter().map(|one| one.transfer).collect();
    let rounding = |(at, one): (usize, &&Uncertain)| case.spectra.tolerance_of(at, one);
    // The ideal section is only as good as its f64 coefficients, and a resonance magnifies that.
    let doubt = |Transfer { a, .. }: &Transfer| {
        let twice_q = (a.dc * a.nyquist).sqrt() / a.odd;
        (2.0 + twice_q) * f64::EPSILON / a.dc.min(a.nyquist).min(a.odd)
    };
    case.spectra.error_of(&transfers)
        + built.iter().enumerate().map(rounding).sum::<f64>()
        + case.transfers.iter().map(doubt).sum::<f64>()
}

fn sample_of<'a>(
    problem: &Problem,
    plan: &'a Plan,
    group: &Range<usize>,
    section: usize,
    case: &Case,
) -> SampledSetting<'a> {
    let (filter, part, setting) = (problem.filter, problem.part_of(section), &case.setting);
    let (stage, variant) = (
        &case.stages[section - part.sections.start],
        &filter.variants()[setting.preset],
    );
    let preset = if filter.is_switched() {
        setting.preset
    } else {
        0
    };
    let (ty, shape) = (
        Ty::of_samples(filter.format),
        &variant.sections[stage.origin].shape,
    );
    let knob = |&at: &usize| {
        let range = filter.knobs[at].range;
        let start = shape.setting(range.control).unwrap_or(range.ends[0]);
        [
            ty.request(range.ends[0]),
            ty.request(range.ends[1]),
            start / ty.request_unit(),
        ]
    };
    let law = problem.law(section, setting.preset);
    let mut values =
        Control::NUMBERS.map(|control| problem.value(section, setting, control).unwrap_or(0.0));
    if let (Width::Q(q), None) = (law.width, law.response) {
        values[Control::Q as usize] = q;
    }
    SampledSetting {
        recipe: recipe(plan, section),
        law,
        row: problem.row(section, stage, setting, &plan.nodes),
        place: preset * group.len() + section - group.start,
        fs: variant.fs,
        gain: if problem.places[section] == 0 && stage.origin == 0 {
            variant.gain()
        } else {
            1.0
        },
        values,
        response: problem.response(section, setting),
        is_bypassed: matches!(shape, Shape::Bypassed(_)),
        knobs: part.knobs.iter().map(knob).collect(),
    }
}
