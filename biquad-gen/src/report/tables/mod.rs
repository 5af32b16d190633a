//! The report's model as tables of plain text, which Markdown and HTML both show. Start with
//! [`of_filter`] and [`of_preset`]. This module uses only the model.

mod filter;

use biquad_emit::comment::upward;
use biquad_model::filter::Format;

use super::model::{FilterReport, Pair, PresetReport, ReadQuantity};
use super::number::{NONE, db, dbfs, fixed, hertz, level, radius, seconds, significant};
use filter::{cycles, kernels, knobs, presets, tuning};

pub struct Table {
    pub title: &'static str,
    pub head: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub note: String,
    numeric: Vec<bool>,
}

impl Table {
    /// Columns are separated by `|`; those of numbers start with `>`.
    fn new(title: &'static str, columns: &str) -> Self {
        let name = |column: &str| column.trim_start_matches('>').to_owned();
        Self {
            title,
            head: columns.split('|').map(name).collect(),
            rows: Vec::new(),
            note: String::new(),
            numeric: columns.split('|').map(|c| c.starts_with('>')).collect(),
        }
    }

    fn row(&mut self, cells: &[&str]) {
        self.rows
            .push(cells.iter().map(|&cell| cell.to_owned()).collect());
    }

    /// Whether it needs the whole width of a page.
    pub fn is_wide(&self) -> bool {
        self.head.len() > 4 || !self.numeric.contains(&true)
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.numeric[column]
    }
}

fn or_none(value: Option<f64>, spell: impl Fn(f64) -> String) -> String {
    value.map_or(NONE.to_owned(), spell)
}

/// The tables about a filter as a whole.
pub fn of_filter(filter: &FilterReport) -> Vec<Table> {
    tidy(vec![
        presets(filter),
        knobs(filter),
        tuning(filter),
        kernels(filter),
        cycles(filter),
    ])
}

pub fn of_preset(preset: &PresetReport, filter: &FilterReport) -> Vec<Table> {
    if filter.starts_flat(preset) {
        return tidy(vec![
            measured(preset, filter.format),
            probes(preset),
            biquads(preset, filter.format),
        ]);
    }
    tidy(vec![
        achieved(preset),
        analog(preset),
        measured(preset, filter.format),
        probes(preset),
        masks(preset),
        biquads(preset, filter.format),
        coefficients(preset, filter.format),
    ])
}

/// Drops the tables and columns that say nothing.
fn tidy(mut tables: Vec<Table>) -> Vec<Table> {
    tables.retain(|table| !table.rows.is_empty());
    for table in &mut tables {
        for column in (0..table.head.len()).rev() {
            if table.rows.iter().all(|row| row[column] == NONE) {
                table.numeric.remove(column);
                for row in table.rows.iter_mut().chain([&mut table.head]) {
                    row.remove(column);
                }
            }
        }
    }
    tables
}

fn achieved(preset: &PresetReport) -> Table {
    let mut table = Table::new("Ideal and built", "Section|Quantity|>Ideal|>Built");
    let mut previous = None;
    for feature in &preset.features {
        let label = match feature.quantity {
            ReadQuantity::F0Hz => "f0",
            ReadQuantity::FLowHz => "Lower edge",
            ReadQuantity::FHighHz => "Upper edge",
            ReadQuantity::BandwidthHz => "Bandwidth",
            ReadQuantity::Q => "Q",
            ReadQuantity::DepthDb => "Notch depth",
            ReadQuantity::GainDb => "Filter's gain at f0",
        };
        let Pair { ideal, built } = feature.values.map(|&value| match feature.quantity {
            ReadQuantity::DepthDb if value == f64::INFINITY => "infinite".to_owned(),
            ReadQuantity::DepthDb => db(value),
            ReadQuantity::GainDb => fixed(value, 4, " dB"),
            ReadQuantity::Q => significant(value, 6),
            _ => hertz(value, 7),
        });
        let is_new = previous.replace(feature.spec_section) != Some(feature.spec_section);
        let section = match is_new || feature.quantity == ReadQuantity::F0Hz {
            true => section_name(preset, Some(feature.spec_section)),
            false => String::new(),
        };
        table.row(&[&section, label, &ideal, &built]);
    }
    let dc = preset.dc_gain.map(|&gain| significant(gain, 7));
    table.row(&["Whole filter", "DC gain", &dc.ideal, &dc.built]);
    table
}

/// Such as "2: peaking".
fn section_name(preset: &PresetReport, index: Option<usize>) -> String {
    index.map_or("unused".to_owned(), |index| {
        let kind = preset.written[index].split(',').next().unwrap_or_default();
        format!("{}: {kind}", index + 1)
    })
}

fn measured(preset: &PresetReport, format: Format) -> Table {
    let mut table = Table::new("Running the kernel", "Test|>Expected|>Measured");
    let run = &preset.measured;
    let predicted = or_none(run.predicted_noise_dbfs, dbfs);
    table.row(&[
        &format!(
            "Rounding noise, on white noise of {}",
            dbfs(run.noise_input_dbfs)
        ),
        &predicted,
        &dbfs(run.noise_dbfs),
    ]);
    let step = run.step_output.map(|&y| level(y, format));
    let state = if run.settles { "Settled" } else { "Unsettled" };
    let label = format!("{state} step of {}", level(run.step_input, format));
    table.row(&[&label, &step.ideal, &step.built]);
    if let Some(idle) = run.idle_output {
        let idle = if format.is_fixed() {
            level(idle, format)
        } else {
            significant(idle, 2)
        };
        table.row(&[
            "Peak output in silence, after noise",
            &level(0.0, format),
            &idle,
        ]);
    }
    for tone in &run.tones {
        let ideal = super::response::readings(&preset.transfers, tone.hz, preset.fs).ideal;
        let gain = |gain_db: f64| {
            if gain_db > -300.0 {
                db(gain_db)
            } else {
                "none".to_owned()
            }
        };
        let label = format!("Tone left at {}", hertz(tone.hz, 7));
        table.row(&[&label, &gain(ideal.gain_db), &gain(tone.gain_db)]);
    }
    if !run.settles {
        table.note = format!(
            "This filter is too slow to settle in the {} samples that a report runs. The step is \
             compared at the last of them; the idle output and tones are not measured.",
            run.samples
        );
    }
    table
}

fn probes(preset: &PresetReport) -> Table {
    let columns = "Frequency|Filter|>Gain|>Phase lag|>Phase delay|>Group delay";
    let mut table = Table::new("At chosen frequencies", columns);
    for probe in &preset.report_at {
        let Pair { ideal, built } = &probe.values;
        for (hz, which, reading) in [(&*hertz(probe.hz, 9), "ideal", ideal), ("", "built", built)] {
            table.row(&[
                hz,
                which,
                &match reading.gain_db.is_finite() {
                    true => fixed(reading.gain_db, 3, " dB"),
                    false => "none".to_owned(),
                },
                &fixed(reading.phase_lag_deg, 3, "°"),
                &seconds(reading.phase_delay_s),
                &seconds(reading.group_delay_s),
            ]);
        }
    }
    table
}

fn analog(preset: &PresetReport) -> Table {
    let mut table = Table::new("Against the analog curve", "Quantity|>Worst gap|>At");
    if let Some(gaps) = &preset.analog {
        let [low, high] = gaps.band_hz.map(|hz| hertz(hz, 5));
        table.row(&[
            "Magnitude",
            &fixed(gaps.magnitude_gap_db, 3, " dB"),
            &hertz(gaps.magnitude_gap_hz, 4),
        ]);
        table.row(&[
            "Phase",
            &fixed(gaps.phase_gap_deg, 2, "°"),
            &hertz(gaps.phase_gap_hz, 4),
        ]);
        table.note = format!(
            "Built less analog, from {low} to {high}, where the curve is within 100 dB of its peak."
        );
    }
    table
}

fn masks(preset: &PresetReport) -> Table {
    let columns = "Section|Band|Gain|>Ideal margin|>Built margin|>At|>Tolerance|Mask";
    let mut table = Table::new("Mask", columns);
    for mask in &preset.masks {
        let [ripple, stop] = [mask.ripple_db, mask.stop_db].map(|db| significant(db, 6));
        for (side, gain) in [
            (&mask.pass, format!("-{ripple} to 0 dB")),
            (&mask.stop, format!("under -{stop} dB")),
        ] {
            let band =
                |&[low, high]: &[f64; 2]| format!("{} to {}", significant(low, 7), hertz(high, 7));
            let bands: Vec<_> = side.bands_hz.iter().map(band).collect();
            table.row(&[
                &format!("{}: order {}", mask.spec_section + 1, mask.order),
                &bands.join(", "),
                &gain,
                &fixed(side.margin_db.ideal, 4, " dB"),
                &fixed(side.margin_db.built, 4, " dB"),
                &hertz(side.worst_hz, 5),
                &format!("{} dB", significant(side.tolerance_db, 3)),
                if side.is_met { "met" } else { "missed" },
            ]);
        }
    }
    table.note = "The ideal design touches its mask, so a margin may be negative by as much as \
                  the tolerance. Gains are those of the section alone, without scale_db."
        .to_owned();
    table
}

fn biquads(preset: &PresetReport, format: Format) -> Table {
    let columns = "Biquad|Section|>Pole radius|Output|>Headroom|Coefficients";
    let mut table = Table::new("Biquads, in running order", columns);
    for (k, section) in preset.sections.iter().enumerate() {
        let spelled = |&value: &f64| significant(value, if format == Format::F32 { 9 } else { 17 });
        table.row(&[
            &(k + 1).to_string(),
            &section_name(preset, section.spec_section),
            &radius(section.pole_radius),
            &section.output_format,
            &or_none(section.headroom_db, db),
            &section
                .coefficients
                .iter()
                .map(spelled)
                .collect::<Vec<_>>()
                .join(", "),
        ]);
    }
    table.note = format!(
        "The filter's gain is at most {} for a sine, and {} for any input.",
        db(upward(preset.peak_gain_db)),
        db(upward(preset.worst_gain_db))
    );
    if format.is_fixed() {
        table.note += " Headroom is what a word has left with a full-scale sine at the input.";
    }
    table
}

fn coefficients(preset: &PresetReport, format: Format) -> Table {
    let mut table = Table::new("Coefficients", "Biquad|Value|>b0|>b1|>b2|>a1|>a2");
    let digits = if format == Format::F64 { 17 } else { 12 };
    for (k, section) in preset.sections.iter().enumerate() {
        for (number, which, values, digits) in [
            (&*(k + 1).to_string(), "ideal", section.ideal, digits),
            ("", "built", section.built, digits),
            ("", "error", section.error, 2),
        ] {
            let [b0, b1, b2, a1, a2] = values.map(|value| significant(value, digits));
            table.row(&[number, which, &b0, &b1, &b2, &a1, &a2]);
        }
    }
    table.note = "Each biquad amounts to y = b0 x + b1 x1 + b2 x2 - a1 y1 - a2 y2.".to_owned();
    table
}
