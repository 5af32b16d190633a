//! The settings of a tuned filter for which its kernels are chosen and its errors are judged.

use biquad_model::filter::{Control, Filter, Section};

use super::plain;

/// The number of intervals for `f0`, when it is a section's only knob.
const INTERVALS: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    /// The index of one of the filter's variants.
    pub preset: usize,
    /// The value of each knob.
    pub values: Vec<f64>,
}

impl Setting {
    pub fn with(&self, knob: usize, value: f64) -> Self {
        let mut setting = self.clone();
        setting.values[knob] = value;
        setting
    }

    /// Whether this setting only repeats another. That is so if one of `knobs` raises the gain of a
    /// section whose type has no gain.
    pub fn repeats(&self, filter: &Filter, knobs: &[usize]) -> bool {
        let is_idle = |gain: usize| {
            let own = knobs.iter().map(|&at| (&filter.knobs[at], self.values[at]));
            let mut own = own.filter(|(knob, _)| knob.section == filter.knobs[gain].section);
            own.any(|(knob, value)| {
                knob.range.control == Control::Type && !filter.types[value as usize].has_gain()
            })
        };
        knobs.iter().any(|&at| {
            let range = filter.knobs[at].range;
            range.control == Control::GainDb && self.values[at] > range.ends[0] && is_idle(at)
        })
    }
}

/// The settings at which one section is sampled. They differ from `start` in that section's knobs.
/// Coefficients and errors are largest where each knob is at an end, or where f0 is at fs/4.
pub fn samples(filter: &Filter, knobs: &[usize], start: &Setting) -> Vec<Setting> {
    let (preset, mut all) = (&filter.variants()[start.preset], vec![start.clone()]);
    let mut centre = start.clone();
    for &at in knobs {
        let knob = &filter.knobs[at];
        let [low, high] = knob.range.ends;
        let values = match (knob.range.control, knobs.len()) {
            _ if !filter.changes_safely() => plain::table_samples(knob),
            (Control::F0, count) => {
                let quarter = Some(preset.fs / 4.0).filter(|hz| (low..high).contains(hz));
                let inner = quarter.unwrap_or(knob.at(0.6));
                // A harmonic that fades out near fs/2 is at its highest frequency with full strength
                // where the fade starts.
                let dropping = preset.sections[knob.section]
                    .dropping(preset.fs)
                    .into_iter();
                let fades = dropping.map(|(_, harmonic)| Section::FADE[0] * preset.fs / harmonic);
                let steps = knob.steps(if count == 1 { INTERVALS } else { 1 });
                steps.into_iter().chain([inner]).chain(fades).collect()
            }
            (Control::Type, _) => knob.choices.clone(),
            _ => vec![low, high],
        };
        let turned = |setting: &Setting| -> Vec<Setting> {
            values
                .iter()
                .map(|&value| setting.with(at, value))
                .collect()
        };
        all = all.iter().flat_map(turned).collect();
        centre.values[at] = match knob.range.control {
            Control::GainDb => 0.0f64.clamp(low, high),
            Control::Type => start.values[at],
            _ => knob.at(0.5),
        };
    }
    all.retain(|setting| !setting.repeats(filter, knobs));
    let has_centre = knobs
        .iter()
        .any(|&at| filter.knobs[at].range.control != Control::F0);
    all.extend(has_centre.then_some(centre));
    all
}
