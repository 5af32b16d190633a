//! The curves that show what each setter does.

use biquad_model::filter::{Control, Filter, Knob, Response, Shape};

use super::knobs::unit;
use super::loudest::transfers;
use super::model::CurveFamily;
use super::number::significant;

/// Between the curves of a knob's sweep.
const INTERVALS: usize = 4;

/// The first variant in which the knobs can be heard.
pub fn shown_variant(filter: &Filter) -> usize {
    let place = filter.knobs[0].section;
    let mut shapes = filter
        .variants()
        .iter()
        .map(|one| &one.sections[place].shape);
    (shapes.position(|shape| !matches!(shape, Shape::Bypassed(_)))).unwrap_or(0)
}

/// One family for each setter. Of a list of sections, the middle one is swept. But if the knob is the
/// gain, every section of the list is shown at both its ends.
pub fn families(filter: &Filter) -> Vec<CurveFamily> {
    let family = |first: &Knob| {
        let is_own = |&at: &usize| filter.knobs[at].name == first.name;
        let own: Vec<usize> = (0..filter.knobs.len()).filter(is_own).collect();
        match (first.index, first.range.control) {
            (Some(_), Control::GainDb) => bands(filter, &own),
            _ => sweep(filter, own[own.len() / 2]),
        }
    };
    let firsts = filter.knobs.iter().filter(|knob| knob.leads());
    firsts.map(family).collect()
}

/// The setting in which a knob is swept. It has the spec's values, except that another knob of the same
/// section is moved if it would hide this one. Also returns those moves as text.
fn audible(filter: &Filter, swept: usize) -> (Vec<f64>, String) {
    let (mut values, mut label) = (filter.starting_values(), String::new());
    let own = filter.knobs_of(filter.knobs[swept].section);
    for at in own.into_iter().filter(|&at| at != swept) {
        let (knob, [low, high]) = (&filter.knobs[at], filter.knobs[at].range.ends);
        let shows = |&number: &f64| match filter.knobs[swept].range.control {
            Control::GainDb => filter.types[number as usize].has_gain(),
            _ => filter.types[number as usize] != Response::Off,
        };
        let moved = match knob.range.control {
            Control::Type if !shows(&values[at]) => knob.choices.iter().copied().find(shows),
            key if key.is_in_decibels() && values[at] == 0.0 => {
                Some(if high > 0.0 { high } else { low })
            }
            _ => None,
        };
        if let Some(value) = moved {
            values[at] = value;
            label += &format!(", at {}", spell(filter, knob, value));
        }
    }
    (values, label)
}

fn spell(filter: &Filter, knob: &Knob, value: f64) -> String {
    let digits = if value.abs() < 1000.0 { 3 } else { 4 };
    match knob.range.control {
        Control::Type => filter.types[value as usize].name().to_owned(),
        key => significant(value, digits) + unit(key),
    }
}

fn title(filter: &Filter, what: String) -> String {
    match &filter.variants()[shown_variant(filter)].name {
        Some(name) => format!("{what}, for {}", name.written),
        None => what,
    }
}

fn sweep(filter: &Filter, at: usize) -> CurveFamily {
    let (knob, (mut values, moves)) = (&filter.knobs[at], audible(filter, at));
    let curve = |value: f64| {
        values[at] = value;
        let turned = filter.turned(shown_variant(filter), &values);
        (spell(filter, knob, value), transfers(&turned))
    };
    CurveFamily {
        curves: knob.steps(INTERVALS).into_iter().map(curve).collect(),
        title: title(filter, format!("Sweep of {}{moves}", knob.label())),
    }
}

/// Each of these gain knobs at each of its ends.
fn bands(filter: &Filter, knobs: &[usize]) -> CurveFamily {
    let first = &filter.knobs[knobs[0]];
    let curve = |at: usize, end: f64| {
        let (mut values, _) = audible(filter, at);
        values[at] = end;
        let turned = filter.turned(shown_variant(filter), &values);
        (spell(filter, first, end), transfers(&turned))
    };
    let of_end = |end: f64| knobs.iter().map(move |&at| curve(at, end));
    CurveFamily {
        curves: first.range.ends.into_iter().flat_map(of_end).collect(),
        title: title(filter, format!("Each {} at its ends", first.name)),
    }
}
