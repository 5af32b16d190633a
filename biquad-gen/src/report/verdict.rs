//! A report's sentences.

use biquad_emit::comment::{FLUSHES, SUBNORMALS, past_boost, upward};
use biquad_model::analysis::decibels;
use biquad_model::filter::Format;
use biquad_plan::plan::MOST_SWITCH_PEAK;
use serde::Serialize;

use super::model::{Arithmetic, FilterReport, Margin, MaskReport, PresetReport};
use super::number::{count, db, dbfs, fixed, hertz, significant};

/// One figure beside its limit.
#[derive(Serialize)]
pub struct Headline {
    pub label: &'static str,
    pub value: String,
    pub detail: String,
    pub is_miss: bool,
}

impl FilterReport {
    pub fn verdict(&self) -> &'static str {
        match (self.errors.keeps_limits, self.arithmetic) {
            (true, Arithmetic::Generated) => "Keeps its limits",
            (false, Arithmetic::Generated) => "Misses its limits",
            (true, Arithmetic::Cmsis) => "Keeps its limits in CMSIS-DSP",
            (false, Arithmetic::Cmsis) => "Misses its limits in CMSIS-DSP",
        }
    }

    /// Such as "q15, 2 biquads, 3 presets".
    pub fn outline(&self) -> String {
        let biquads = self.presets.iter().map(|preset| preset.sections.len());
        let mut parts = vec![
            self.format.name().to_owned(),
            count(biquads.max().unwrap_or(0), "biquad"),
        ];
        if self.presets.iter().all(|preset| preset.fs == self.fs) {
            parts.push(format!("fs = {}", hertz(self.fs, 12)));
        }
        parts.extend((self.channels > 1).then(|| count(self.channels, "channel")));
        parts.extend(
            self.has_presets()
                .then(|| count(self.presets.len(), &self.preset_label().to_lowercase())),
        );
        parts.extend(self.tuning.as_ref().map(|_| "tunable".to_owned()));
        parts.join(", ")
    }

    pub fn has_presets(&self) -> bool {
        self.presets[0].name.is_some()
    }

    /// Whether it has knobs that leave this preset flat until they are turned, so that the start has
    /// nothing to show.
    pub fn starts_flat(&self, preset: &PresetReport) -> bool {
        let is_flat = |&[b0, b1, b2, a0, a1, a2]: &[f64; 6]| {
            let gaps = [b1 * a0 - a1 * b0, b2 * a0 - a2 * b0];
            gaps.iter().all(|gap| gap.abs() <= 1e-14 * b0.abs())
        };
        self.tuning.is_some() && preset.sos.iter().all(is_flat)
    }

    /// What each of `presets` is to the user.
    pub fn preset_label(&self) -> &'static str {
        if self.has_outputs { "Output" } else { "Preset" }
    }

    pub fn presets_label(&self) -> &'static str {
        if self.has_outputs {
            "Outputs"
        } else {
            "Presets"
        }
    }

    pub fn headlines(&self) -> Vec<Headline> {
        let (errors, limits) = (self.errors, self.limits);
        let place = match (&self.tuning, &self.presets[..]) {
            (Some(_), _) => "at the worst setting".to_owned(),
            (None, [only]) => format!("at {}", hertz(only.worst_error_hz, 4)),
            (None, _) => format!("in the worst {}", self.preset_label().to_lowercase()),
        };
        let typical = (errors.typical_noise_dbfs).map_or("measured".to_owned(), |noise| {
            format!("at most, and typically {}", dbfs(noise))
        });
        let noise = match limits.noise_dbfs {
            None => format!("{typical}, for an input of rms 1; part of the response error"),
            Some(limit) => format!("{typical}; limit {}", dbfs(limit)),
        };
        let mut headlines = vec![
            Headline {
                label: "Response error",
                value: db(upward(errors.response_error_db)),
                detail: format!("{place}; limit {}", db(limits.response_error_db)),
                is_miss: errors.response_error_db > limits.response_error_db,
            },
            Headline {
                label: "Noise",
                value: dbfs(upward(errors.noise_dbfs)),
                detail: noise,
                is_miss: limits
                    .noise_dbfs
                    .is_some_and(|most| errors.noise_dbfs > most),
            },
        ];
        headlines.extend(errors.error_bound_lsb.map(|lsb| Headline {
            label: "Proven error",
            value: bound(lsb),
            detail: self.condition(),
            is_miss: false,
        }));
        headlines.extend(errors.error_bound_db.map(|bound| Headline {
            label: "Proven error",
            value: db(upward(bound)),
            detail: match bound.is_finite() {
                true => format!("of the input's peak, {}", self.condition()),
                false => "none, since the roundings could feed each other".to_owned(),
            },
            is_miss: false,
        }));
        headlines.extend(masks(self));
        headlines.extend(shortfall(self));
        headlines.extend(self.glide.as_ref().map(|glide| Headline {
            label: "Glide",
            value: format!("{} ms", significant(glide.ms, 9)),
            detail: format!("or {} for each change", count(glide.samples, "sample")),
            is_miss: false,
        }));
        let peaks = self.switch_peak_db.zip(self.lone_switch_peak_db);
        headlines.extend(peaks.map(|(peak, lone)| Headline {
            label: "Switch peak",
            value: db(peak),
            detail: match lone < peak - 0.05 {
                true => format!(
                    "after one change, and {} with the other sections flat; a thump above {}",
                    db(lone),
                    db(thump_db())
                ),
                false => format!("after one change; a thump above {}", db(thump_db())),
            },
            is_miss: lone > thump_db(),
        }));
        headlines.push(Headline {
            label: "State",
            value: count(self.state_bytes, "byte"),
            detail: match self.arithmetic {
                Arithmetic::Generated => "on a 32-bit target".to_owned(),
                Arithmetic::Cmsis => "without the instance struct".to_owned(),
            },
            is_miss: false,
        });
        headlines
    }

    fn condition(&self) -> String {
        let mut text = match self.errors.error_bound_holds_always {
            Some(false) => "only while nothing clips, from rest",
            _ => "for every input, from rest",
        }
        .to_owned();
        let switches = self.presets.len() > 1 && !self.has_outputs;
        text += match (self.tuning.is_some(), switches) {
            (true, true) => ", until a knob is turned or the preset changed",
            (true, false) => ", until a knob is turned",
            (false, true) => ", without a change of preset",
            (false, false) => "",
        };
        if let Some(limit) = self.limits.max_error_lsb {
            text += &format!("; limit {limit} LSB");
        }
        text
    }

    /// What a reader should know before using the filter.
    pub fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        let peaks = self.presets.iter().map(|preset| preset.peak_gain_db);
        let peak = peaks.fold(0.0, f64::max);
        let loud = (self.tuning.as_ref()).filter(|tuning| tuning.peak_gain_db >= 0.05);
        if let Some(tuning) = loud {
            cautions.push(format!(
                "At the loudest setting the gain peaks at +{}. With scale_db = {}, a steady \
                 full-scale sine {} at any setting.",
                db(tuning.peak_gain_db),
                significant(tuning.safe_scale_db, 9),
                match self.format.is_fixed() {
                    true => "does not clip",
                    false => "stays within ±1",
                }
            ));
        } else if self.format.is_fixed() && peak >= 0.05 {
            cautions.push(format!(
                "The gain peaks at +{}, so a sine above {} can overload the output.",
                db(peak),
                dbfs(-peak)
            ));
        }
        let piled = self.tuning.iter().filter(|tuning| tuning.passes_max_boost);
        cautions.extend(piled.map(|one| past_boost(self.format, one.boost_db, one.max_boost_db)));
        if !self.format.is_fixed() {
            cautions.push(SUBNORMALS.to_owned());
            cautions.extend(self.uses_lanes.then(|| FLUSHES.to_owned()));
        }
        if self.arithmetic == Arithmetic::Cmsis && self.format == Format::Q31 {
            cautions.push("CMSIS-DSP's q31 kernels wrap on overload.".to_owned());
        }
        cautions
    }
}

/// The worst over every mask of every preset.
fn masks(filter: &FilterReport) -> Option<Headline> {
    let all = || filter.presets.iter().flat_map(|preset| &preset.masks);
    let worst = |side: fn(&MaskReport) -> &Margin| {
        let margins = all().map(|mask| side(mask).margin_db.built);
        margins.reduce(f64::min).map(|db| fixed(db, 3, " dB"))
    };
    let (pass, stop) = (worst(|mask| &mask.pass)?, worst(|mask| &mask.stop)?);
    let is_met = all().all(|mask| mask.is_met);
    Some(Headline {
        label: "Mask",
        value: if is_met { "met" } else { "not met" }.to_owned(),
        detail: format!("with margins of {pass} in the pass band and {stop} in the stop band"),
        is_miss: !is_met,
    })
}

/// The worst over every preset.
fn shortfall(filter: &FilterReport) -> Option<Headline> {
    let all = filter.presets.iter().flat_map(|preset| &preset.shortfalls);
    let worst = all.max_by(|p, q| p.excess().total_cmp(&q.excess()))?;
    Some(Headline {
        label: "Shortfall",
        value: format!("{} dB", significant(-worst.margin_db(), 3)),
        detail: format!("since section {} has {worst}", worst.section + 1),
        is_miss: true,
    })
}

fn thump_db() -> f64 {
    decibels(MOST_SWITCH_PEAK)
}

pub fn bound(lsb: f64) -> String {
    format!("{} LSB", significant(lsb, 15))
}

impl PresetReport {
    /// The spec's sections, or as many as make a short paragraph.
    pub fn design(&self) -> Vec<String> {
        const MOST: usize = 12;
        let mut lines: Vec<String> = self.written.iter().take(MOST).cloned().collect();
        if self.written.len() > MOST {
            lines.push(format!("and {} more", self.written.len() - MOST));
        }
        lines
    }
}
