//! Checks the presets of a filter with knobs. Each must list the same tuned sections, or be a bypass.

use std::mem::discriminant;

use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Preset, Section, Shape};

fn is_tuned(section: &Section) -> bool {
    !section.tune.is_empty()
}

/// Gives each tuned section the same index in all presets, so that a knob can name it.
pub fn align(presets: &mut [Preset]) -> Result<(), Diagnostic> {
    let tuned = |preset: &Preset| -> Vec<Section> {
        let sections = preset.sections.iter();
        sections.filter(|one| is_tuned(one)).cloned().collect()
    };
    let Some(wanted) = presets.iter().map(tuned).find(|own| !own.is_empty()) else {
        return Ok(());
    };
    for preset in presets.iter_mut() {
        if preset.is_bypass() {
            let bypassed = |section: &Section| Section {
                shape: Shape::Bypassed(section.shape.clone().into()),
                ..section.clone()
            };
            preset.sections = wanted.iter().map(bypassed).collect();
        } else if let Some(fix) = difference(&wanted, &tuned(preset)) {
            let cause = "this preset cannot be combined with `tune`";
            return Err(Diagnostic::error(preset.span, cause, fix));
        }
    }
    for nth in 0..wanted.len() {
        let place = |preset: &Preset| {
            let mut places =
                (0..preset.sections.len()).filter(|&at| is_tuned(&preset.sections[at]));
            places.nth(nth).unwrap_or(0)
        };
        let last = presets.iter().map(place).max().unwrap_or(0);
        for preset in presets.iter_mut() {
            let (own, absent) = (place(preset), Section::new(preset.span, Shape::Absent));
            (preset.sections).splice(own..own, vec![absent; last - own]);
        }
    }
    let longest = presets.iter().map(|one| one.sections.len()).max();
    for preset in presets {
        let absent = Section::new(preset.span, Shape::Absent);
        preset.sections.resize(longest.unwrap_or(0), absent);
    }
    Ok(())
}

/// Advice on making one preset's tuned sections like another's, or `None` if one set of setters already
/// serves both.
fn difference(first: &[Section], other: &[Section]) -> Option<String> {
    let name = |section: &Section| section.name.as_ref().map(|name| name.value.snake.clone());
    let key = |section: &Section| {
        let ranges = section.tune.iter();
        let ranges: Vec<_> = ranges
            .map(|one| (one.control, one.ends, one.types))
            .collect();
        (name(section), section.index, ranges)
    };
    if !first.iter().map(key).eq(other.iter().map(key)) {
        let fix = "each preset must list the same tuned sections, in the same order and with the \
                   same `name` and `tune`, or be a bypass: `sections = []`";
        return Some(fix.to_owned());
    }
    first.iter().zip(other).find_map(|(p, q)| {
        let is_alike = match (&p.shape, &q.shape) {
            (Shape::Cookbook(p), Shape::Cookbook(q)) => {
                (p.response, discriminant(&p.width), &p.harmonics)
                    == (q.response, discriminant(&q.width), &q.harmonics)
            }
            (Shape::Classic(p), Shape::Classic(q)) => {
                (p.family, p.order, discriminant(&p.band))
                    == (q.family, q.order, discriminant(&q.band))
            }
            _ => false,
        };
        if !is_alike {
            let fix = "a tuned section must have the same type, family, order, harmonics and key \
                       for its width in every preset; `tune.type` changes its type";
            return Some(fix.to_owned());
        }
        let mut controls = p.tune.iter().map(|range| range.control);
        let moved = controls.find(|&key| p.shape.setting(key) != q.shape.setting(key))?;
        Some(format!(
            "a knob keeps its value across `select`, so `{}` must be the same in every preset",
            moved.name()
        ))
    })
}
