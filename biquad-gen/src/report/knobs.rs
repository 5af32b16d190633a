//! What a report says of a tuned filter's knobs.

use biquad_kernel::built::Built;
use biquad_model::analysis::{amplitude, decibels};
use biquad_model::design::describe;
use biquad_model::filter;
use biquad_model::filter::Control;
use biquad_plan::plan;

use super::families::{families, shown_variant};
use super::loudest::loudest;
use super::model::{Errors, KnobReport, TuningReport};
use super::number::significant;

/// A margin for the peak that the search misses, and for a noise floor near the default limit.
const MARGIN_DB: f64 = 0.01;

/// `worst` has the errors over all settings.
pub fn tuning(built: &Built, tuning: &plan::Tuning, worst: Errors) -> TuningReport {
    let (filter, setting) = (&built.spec, &tuning.worst_setting);
    let start = filter.starting_values();
    let preset = &filter.variants()[shown_variant(filter)];
    let knob = |(at, knob): (usize, &filter::Knob)| {
        let types = knob.range.types;
        let place = knob.choices.len().checked_sub(1);
        let own = |value: f64| {
            let place = knob.choices.iter().position(|&choice| choice == value);
            place.map_or(value, |place| place as f64)
        };
        KnobReport {
            name: knob.name.clone(),
            index: knob.index,
            spec_section: preset.written_place(knob.section).unwrap_or(0),
            key: knob.range.control,
            types: place.map(|_| types.iter().map(|one| one.name()).collect()),
            range: place.map_or(knob.range.ends, |last| [0.0, last as f64]),
            start: own(start[at]),
            worst: own(setting.values[at]),
            written: describe(&preset.sections[knob.section]),
        }
    };
    let knobs: Vec<KnobReport> = filter.knobs.iter().enumerate().map(knob).collect();
    let f0 = knobs
        .iter()
        .find(|knob| knob.name == "f0" && knob.index.is_none());

    let peak = loudest(filter).max(tuning.loudest);
    // With another `scale_db` the coefficients are rounded anew, and may then use all of the limit.
    let error = amplitude(worst.response_error_db).max(built.plan.limits.response);
    let room = -decibels(peak * (1.0 + error)) - MARGIN_DB;
    let downward = |db: f64| (db * 10.0).floor() / 10.0 + 0.0;
    let written_db = filter
        .presets
        .iter()
        .map(|one| one.scale_db - one.preamp_db);
    let written_db = written_db.fold(f64::INFINITY, f64::min);
    let worst_preset = filter.variants()[setting.preset].name.as_ref();
    let tables = built.kernel.tables.iter();
    TuningReport {
        f0_hz: f0.map(|knob| knob.range),
        worst_f0_hz: f0.map(|knob| knob.worst),
        worst_preset: worst_preset.map(|name| name.written.clone()),
        response_error_db: worst.response_error_db,
        noise_dbfs: worst.noise_dbfs,
        table_bytes: tables
            .flat_map(|table| &table.rows)
            .map(Vec::len)
            .sum::<usize>()
            * built.kernel.work.bytes(),
        max_boost_db: filter.max_boost_db,
        boost_db: decibels(tuning.boost),
        passes_max_boost: built.excess_boost_db().is_some(),
        peak_gain_db: decibels(peak),
        headroom_db: downward(room),
        safe_scale_db: downward(written_db + room),
        knobs,
        families: families(filter),
    }
}

impl KnobReport {
    /// A value of this knob, with its unit.
    pub fn spell(&self, value: f64, digits: usize) -> String {
        match &self.types {
            Some(types) => types[value as usize].to_owned(),
            None => significant(value, digits) + unit(self.key),
        }
    }
}

/// With the blank that goes before it.
pub fn unit(control: Control) -> &'static str {
    match control {
        Control::F0 => " Hz",
        Control::Q | Control::Type => "",
        Control::GainDb | Control::DepthDb => " dB",
    }
}
