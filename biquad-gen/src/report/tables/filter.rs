//! The tables that describe a whole filter, and not one of its presets.

use biquad_emit::comment::upward;
use biquad_kernel::kernel::{CoreCost, Cost};
use biquad_model::cores::Target;

use super::{Table, or_none};
use crate::report::model::{FilterReport, KernelReport, KnobReport};
use crate::report::number::{NONE, count, db, dbfs, fixed, hertz, radius, significant};
use crate::report::verdict::bound;

pub fn presets(filter: &FilterReport) -> Table {
    let columns = "|>fs|>Response error|>At|>Noise|>Proven error|>Pole radius|Limits";
    let columns = filter.preset_label().to_owned() + columns;
    let mut table = Table::new(filter.presets_label(), &columns);
    for preset in &filter.presets {
        let (Some(name), errors) = (&preset.name, preset.errors) else {
            continue;
        };
        table.row(&[
            name,
            &hertz(preset.fs, 12),
            &db(upward(errors.response_error_db)),
            &hertz(preset.worst_error_hz, 4),
            &dbfs(upward(errors.noise_dbfs)),
            &(errors.error_bound_lsb.map(bound))
                .unwrap_or_else(|| or_none(errors.error_bound_db, |bound| db(upward(bound)))),
            &radius(preset.pole_radius),
            if errors.keeps_limits {
                "kept"
            } else {
                "missed"
            },
        ]);
    }
    table
}

pub fn knobs(filter: &FilterReport) -> Table {
    let mut table = Table::new("Knobs", "Knob|Section|>Range|>Starts at|>Worst setting");
    let Some(tuning) = &filter.tuning else {
        return table;
    };
    for knob in tuning
        .knobs
        .iter()
        .filter(|knob| knob.index.unwrap_or(0) == 0)
    {
        let own = || tuning.knobs.iter().filter(|other| other.name == knob.name);
        // The knobs of a list share a row.
        let values = |of: fn(&KnobReport) -> f64, digits| {
            let values = || own().map(of);
            match (
                values().fold(f64::INFINITY, f64::min),
                values().fold(f64::NEG_INFINITY, f64::max),
            ) {
                (low, high) if low == high => knob.spell(low, digits),
                _ if knob.types.is_some() => "various".to_owned(),
                (low, high) => format!(
                    "{} to {}",
                    significant(low, digits),
                    knob.spell(high, digits)
                ),
            }
        };
        let ([low, high], first) = (knob.range, knob.spec_section + 1);
        let kind = knob.written.split(',').next().unwrap_or_default();
        let (name, section) = match own().count() - 1 {
            last if knob.index.is_some() => (
                format!("{}[0 to {last}]", knob.name),
                format!("{first} to {}: {}", first + last, kind.replace(" 0:", ":")),
            ),
            _ => (knob.name.clone(), format!("{first}: {kind}")),
        };
        table.row(&[
            &name,
            &section,
            &match &knob.types {
                Some(types) => types.join(", "),
                None => format!("{} to {}", significant(low, 9), knob.spell(high, 9)),
            },
            &values(|knob| knob.start, 6),
            &values(|knob| knob.worst, 4),
        ]);
    }
    table.note =
        "The worst setting is where each section adds most to the response error".to_owned();
    if let Some(name) = &tuning.worst_preset {
        table.note += &format!(", in {} {name}", filter.preset_label().to_lowercase());
    }
    table.note += ".";
    table
}

pub fn tuning(filter: &FilterReport) -> Table {
    let columns = ">Worst response error|>Worst noise|>Peak gain|>Headroom|>Safe scale_db|>Tables";
    let mut table = Table::new("Over all settings", columns);
    if let Some(tuning) = &filter.tuning {
        table.row(&[
            &db(upward(tuning.response_error_db)),
            &dbfs(upward(tuning.noise_dbfs)),
            &db(tuning.peak_gain_db),
            &db(tuning.headroom_db),
            &fixed(tuning.safe_scale_db, 1, ""),
            &count(tuning.table_bytes, "byte"),
        ]);
        table.note = "The safe scale_db keeps a steady full-scale sine within full scale at any \
                      setting. The other tables describe the filter as it starts, at the spec's \
                      values."
            .into();
    }
    table
}

pub fn kernels(filter: &FilterReport) -> Table {
    let columns = "Biquad|Kernel|Formats|Why not a cheaper one";
    let mut table = Table::new("Arithmetic", columns);
    for KernelReport {
        sections,
        name,
        formats,
        reason,
    } in &filter.kernels
    {
        let place = match sections[..] {
            [first, .., last] => format!("{} to {}", first + 1, last + 1),
            _ => (sections[0] + 1).to_string(),
        };
        table.row(&[&place, name, formats, reason.as_deref().unwrap_or(NONE)]);
    }
    table
}

pub fn cycles(filter: &FilterReport) -> Table {
    let columns = format!("Core|>In blocks of {}|>In single calls", Cost::BLOCK);
    let columns = columns + "|>Gliding, in blocks|>Gliding, in single calls";
    let mut table = Table::new("Modelled cycles a sample", &columns);
    if let Some(resting) = filter.cycles {
        let core = filter.core.core();
        let cells = |own: CoreCost| [own.block, own.single].map(|cycles| cycles.to_string());
        for (at, (named, own)) in resting.leading(core).into_iter().enumerate() {
            let gliding =
                (filter.glide.as_ref()).map(|glide| cells(glide.cycles.leading(core)[at].1));
            let ([block, single], [first, second]) =
                (cells(own), gliding.unwrap_or([NONE; 2].map(String::from)));
            table.row(&[named.title, &block, &single, &first, &second]);
        }
        table.note = format!(
            "For one channel, in C built by {} at -O2, with zero wait states.",
            biquad_emit::comment::compiler(filter.uses_lanes)
        );
        if filter.core == Target::Portable {
            table.note += " They are for each core's own multiplies: portable code takes more.";
        }
        if filter.glide.is_some() {
            table.note += " A deadline must allow for every section gliding at once.";
        }
    }
    table
}
