//! The margins of each section that was given by a mask, with its coefficients as built.

use biquad_model::design::{Demand, Stage};
use biquad_model::filter::{Section, Shape};

use super::model::{Margin, MaskReport};
use super::subject::{Subject, transfers};

pub fn masks(subject: &Subject) -> Vec<MaskReport> {
    let stages: Vec<Stage> = subject.parts.iter().map(|part| part.ideal).collect();
    let whole = subject.transfers();
    let margin = |demand: &Demand| {
        let readings = whole.map(|biquads| demand.read(&stages, biquads));
        Margin {
            bands_hz: demand.bands_hz.clone(),
            margin_db: readings.map(|reading| reading.margin_db()),
            worst_hz: readings.built.hz,
            tolerance_db: demand.level.tolerance_db(),
            is_met: readings.built.is_met(),
        }
    };
    let report = |(spec_section, section): (usize, &Section)| {
        let (Some(mask), Shape::Classic(classic)) = (&section.mask, &section.shape) else {
            return None;
        };
        let demands = Demand::of(&subject.preset, spec_section, &stages);
        let [pass, stop] = [0, 1].map(|side| margin(&demands[side]));
        let parts = subject.parts.iter();
        let own = transfers(parts.filter(|part| part.ideal.origin == spec_section));
        Some(MaskReport {
            spec_section,
            order: classic.order,
            ripple_db: mask.ripple_db,
            stop_db: mask.stop_db,
            is_met: pass.is_met && stop.is_met,
            pass,
            stop,
            own: (own, demands[0].unity),
        })
    };
    let sections = subject.preset.sections.iter().enumerate();
    sections.filter_map(report).collect()
}
