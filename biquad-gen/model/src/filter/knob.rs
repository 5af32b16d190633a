//! What can be set at run time.

use super::{Preset, Types};
use crate::diagnostic::Span;

/// A key of a section that can be set at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    F0,
    Q,
    GainDb,
    DepthDb,
    Type,
}

impl Control {
    /// Those that are numbers.
    pub const NUMBERS: [Self; 4] = [Self::F0, Self::Q, Self::GainDb, Self::DepthDb];

    pub fn name(self) -> &'static str {
        match self {
            Self::F0 => "f0",
            Self::Q => "q",
            Self::GainDb => "gain_db",
            Self::DepthDb => "depth_db",
            Self::Type => "type",
        }
    }

    pub fn is_in_decibels(self) -> bool {
        matches!(self, Self::GainDb | Self::DepthDb)
    }
}

/// One entry of `tune`.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub control: Control,
    /// The lower end and then the upper. Both are zero for `type`.
    pub ends: [f64; 2],
    /// The types to choose from. It is empty for any other key.
    pub types: Types,
    pub span: Span,
}

impl Range {
    /// What `ranges` let `type` be set to.
    pub fn types(ranges: &[Self]) -> Types {
        ranges.last().map_or_else(Types::default, |last| last.types)
    }
}

#[derive(Clone, Debug)]
pub struct Knob {
    /// What follows `set_`: `f0`, or `bass_gain_db`.
    pub name: String,
    /// The index that its setter takes, if its section comes from a list of `f0`.
    pub index: Option<usize>,
    /// The index of its section among those written, with each list of `f0` counted out.
    pub section: usize,
    pub range: Range,
    /// The values that a type can have, as places in [`Filter::types`](super::Filter::types).
    pub choices: Vec<f64>,
}

impl Knob {
    /// Its name, and any index in brackets.
    pub fn label(&self) -> String {
        let index = self.index.map(|index| format!("[{index}]"));
        self.name.clone() + &index.unwrap_or_default()
    }

    /// Whether it is the only knob of its setter, or the first of a list.
    pub fn leads(&self) -> bool {
        self.index.unwrap_or(0) == 0
    }

    /// The value at a share of the range: evenly in decibels, or else by equal ratios.
    pub fn at(&self, share: f64) -> f64 {
        let [low, high] = self.range.ends;
        match self.range.control {
            Control::GainDb | Control::DepthDb => low + (high - low) * share,
            Control::F0 | Control::Q => low * libm::pow(high / low, share),
            Control::Type => {
                self.choices[(share * (self.choices.len() - 1) as f64).round() as usize]
            }
        }
    }

    /// From one end of the range to the other, or every type.
    pub fn steps(&self, intervals: usize) -> Vec<f64> {
        if self.range.control == Control::Type {
            return self.choices.clone();
        }
        let below = (0..intervals).map(|step| self.at(step as f64 / intervals as f64));
        below.chain([self.range.ends[1]]).collect()
    }

    pub fn suit_a_direct_form(knobs: &[Self], presets: &[Preset]) -> bool {
        match (knobs, presets) {
            ([], _) => true,
            ([knob], [preset]) if knob.range.control == Control::F0 && knob.index.is_none() => {
                matches!(&preset.sections[..], [only] if only.dropping(preset.fs).is_empty())
            }
            _ => false,
        }
    }
}
