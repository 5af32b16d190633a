//! Checked filters, which are what the spec's reader gives to all later stages. Every number here is
//! finite and in range, and defaults are filled in.
//!
//! Start with [`Filter`], which holds presets, which hold sections. This module uses `analog`, `cores`
//! and `diagnostic`.

mod knob;
mod shape;

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::analysis::{amplitude, largest};
use crate::cores::{Lanes, Target};
use crate::diagnostic::{Span, Spanned};
pub use knob::*;
pub use shape::*;

#[derive(Clone, Debug)]
pub struct Filter {
    pub name: Name,
    pub span: Span,
    pub format: Format,
    /// Fixed point: the bits of a sample, if they are fewer than its word has.
    pub sample_bits: Option<u32>,
    pub precision: Precision,
    pub target: Target,
    /// Whether the spec has `optimize = "size"`.
    pub is_small: bool,
    /// As written.
    pub structure: Option<Spanned<Structure>>,
    /// Only with `plain` fixed point.
    pub frac_bits: Option<Spanned<u32>>,
    pub limits: WrittenLimits,
    /// With knobs, the limits hold while no leading or trailing part of the cascade has more gain than
    /// this.
    pub max_boost_db: f64,
    pub channels: usize,
    /// The default comes first. A filter without `select` has one preset, which has no name.
    pub presets: Vec<Preset>,
    /// What can be set at run time. Excludes `max_error_lsb`.
    pub knobs: Vec<Knob>,
    /// Every type that `tune.type` lists in any section. The value of such a knob is an index into this
    /// list.
    pub types: Types,
    /// As written.
    pub glide_ms: Option<Spanned<f64>>,
    /// What a `state_variable` gives at once, each as the cookbook filter of that name.
    pub outputs: Vec<Preset>,
    pub self_test: bool,
    /// Frequencies in Hz at which reports give gain, phase and delay.
    pub report_at: Vec<f64>,
}

impl Filter {
    /// Whether the generated code has `select`, even if that has only one preset to take.
    pub fn has_presets(&self) -> bool {
        self.presets[0].name.is_some()
    }

    /// Whether it has more than one preset.
    pub fn is_switched(&self) -> bool {
        self.presets.len() > 1
    }

    /// The variants are what is held to the limits and reported: each output if it has several, and
    /// otherwise each preset.
    pub fn variants(&self) -> &[Preset] {
        match self.outputs.is_empty() {
            true => &self.presets,
            false => &self.outputs,
        }
    }

    pub fn is_tuned(&self) -> bool {
        !self.knobs.is_empty()
    }

    /// Whether coefficients change at run time.
    pub fn is_live(&self) -> bool {
        self.is_switched() || self.is_tuned()
    }

    /// How its blocks are spread over the lanes of a vector, if they may run in vectors.
    pub fn lanes(&self) -> Option<Lanes> {
        let applies = self.format == Format::F32 && !self.is_small && self.outputs.is_empty();
        Lanes::new(self.target, self.channels).filter(|_| applies)
    }

    /// Whether a change takes time.
    pub fn glides(&self) -> bool {
        self.glide_ms.is_some_and(|ms| ms.value > 0.0)
    }

    /// How many samples a glide takes at a preset's rate. The last of them has the new coefficients.
    pub fn glide_samples(&self, preset: &Preset) -> f64 {
        (self.glide_ms.map_or(0.0, |ms| ms.value) * preset.fs / 1000.0).round()
    }

    /// The most samples that a glide takes in any preset.
    pub fn longest_glide(&self) -> f64 {
        largest(self.presets.iter().map(|one| self.glide_samples(one)))
    }

    /// The sample value that stands for 1.0.
    pub fn full_scale(&self) -> f64 {
        (self.sample_bits).map_or(self.format.full_scale(), |bits| {
            f64::from(1u32 << (bits - 1))
        })
    }

    /// The format, or else the samples' bits, for messages.
    pub fn samples_name(&self) -> String {
        (self.sample_bits).map_or(self.format.name().into(), |bits| format!("int{bits}"))
    }

    /// With `sample_bits`, the number of bits by which a sample is shifted up for the kernels. In q15,
    /// two spare bits stay as headroom, which lets most filters keep a 16-bit state.
    pub fn lift(&self) -> u32 {
        match (self.format, self.sample_bits) {
            (Format::Q15, Some(bits)) => 14u32.saturating_sub(bits),
            (_, bits) => bits.map_or(0, |bits| 32 - bits),
        }
    }

    /// One LSB of the user's samples, in the LSB of the kernels and the plan.
    pub fn step(&self) -> f64 {
        f64::from(1u32 << self.lift())
    }

    /// Full scale, in the LSB of the kernels and the plan.
    pub fn inner_scale(&self) -> f64 {
        self.full_scale() * self.step()
    }

    /// A direct form tunes only the `f0` of one section, which stays below fs/2, without presets.
    pub fn suits_a_direct_form(&self) -> bool {
        Knob::suit_a_direct_form(&self.knobs, &self.presets) && self.outputs.is_empty()
    }

    /// The indices in `knobs` of one written section's knobs.
    pub fn knobs_of(&self, section: usize) -> Vec<usize> {
        let is_own = |&at: &usize| self.knobs[at].section == section;
        (0..self.knobs.len()).filter(is_own).collect()
    }

    /// What a message calls one of the variants.
    pub fn subject(&self, preset: usize) -> String {
        match &self.variants()[preset].name {
            Some(name) => format!("preset `{}` of `{}`", name.written, self.name.written),
            None => format!("`{}`", self.name.written),
        }
    }

    /// The value of a key of a shape, as a knob would have it.
    pub fn setting(&self, shape: &Shape, control: Control) -> Option<f64> {
        match control {
            Control::Type => Some(self.types.number(shape.response()?)? as f64),
            _ => shape.setting(control),
        }
    }

    fn turn(&self, shape: &mut Shape, control: Control, value: f64) {
        if control == Control::Type {
            shape.set_response(self.types[value as usize]);
        } else if let Some(setting) = shape.setting_mut(control) {
            *setting = value;
        }
    }

    /// Each knob's value in the spec.
    pub fn starting_values(&self) -> Vec<f64> {
        let start = |knob: &Knob| {
            let shape = &self.presets[0].sections[knob.section].shape;
            (self.setting(shape, knob.range.control)).unwrap_or(knob.range.ends[0])
        };
        self.knobs.iter().map(start).collect()
    }

    /// A variant with each knob turned to its entry in `values`.
    pub fn turned(&self, preset: usize, values: &[f64]) -> Preset {
        let mut preset = self.variants()[preset].clone();
        for (knob, &value) in self.knobs.iter().zip(values) {
            let shape = &mut preset.sections[knob.section].shape;
            self.turn(shape, knob.range.control, value);
        }
        preset
    }

    /// The same with only one of its sections.
    pub fn alone(&self, preset: usize, section: usize, values: &[f64]) -> Preset {
        let mut only = self.variants()[preset].only(section);
        for knob in self.knobs_of(section) {
            let control = self.knobs[knob].range.control;
            self.turn(&mut only.sections[0].shape, control, values[knob]);
        }
        only
    }

    /// One section and its knobs, as a filter.
    pub fn of_section(&self, section: usize) -> Self {
        let knob = |at: usize| Knob {
            section: 0,
            ..self.knobs[at].clone()
        };
        Self {
            name: self.name.clone(),
            presets: self.presets.iter().map(|one| one.only(section)).collect(),
            knobs: self.knobs_of(section).into_iter().map(knob).collect(),
            outputs: self.outputs.iter().map(|one| one.only(section)).collect(),
            report_at: Vec::new(),
            ..*self
        }
    }

    pub fn is_live_under_auto(&self) -> bool {
        self.is_live() && self.precision == Precision::Auto
    }

    /// Whether it has presets or knobs, and must get a kernel that is safe to change.
    /// `docs/changing.md` says what that promises.
    pub fn changes_safely(&self) -> bool {
        self.is_live_under_auto() && self.required_structure() != Some(Structure::Df1)
    }

    /// Whether a section may have this structure. Only the state-variable form has several outputs, and
    /// only it can be safe to change.
    pub fn may_have(&self, structure: Structure, changes: bool) -> bool {
        let is_bound = changes && self.changes_safely() || !self.outputs.is_empty();
        let required = self
            .required_structure()
            .or(is_bound.then_some(Structure::Svf));
        required.is_none_or(|required| required == structure)
    }

    /// The structure that the spec asks for, if any.
    pub fn required_structure(&self) -> Option<Structure> {
        let plain = (self.precision == Precision::Plain).then_some(Structure::Df1);
        self.structure.map(|written| written.value).or(plain)
    }
}

/// A name that is a legal identifier in C, C++ and Rust in each of its spellings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// As the user wrote it.
    pub written: String,
    /// `mains_hum`, the prefix of C functions and types.
    pub snake: String,
    /// `MAINS_HUM`, the prefix of C constants.
    pub upper: String,
    /// `MainsHum`, the Rust type or enum variant.
    pub camel: String,
}

impl Name {
    /// For text that is known to make identifiers.
    pub fn new(written: &str) -> Self {
        let snake = written.to_snake_case();
        Self {
            written: written.to_owned(),
            upper: snake.to_ascii_uppercase(),
            camel: written.to_upper_camel_case(),
            snake,
        }
    }
}

/// The type of the samples going in and out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Q15,
    Q31,
    F32,
    F64,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Q15 => "q15",
            Self::Q31 => "q31",
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    pub fn is_fixed(self) -> bool {
        matches!(self, Self::Q15 | Self::Q31)
    }

    /// The sample value that stands for 1.0.
    pub fn full_scale(self) -> f64 {
        match self {
            Self::Q15 => 32768.0,
            Self::Q31 => 2147483648.0,
            Self::F32 | Self::F64 => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Auto,
    Plain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    Df1,
    /// Only with `plain` floats.
    Df2t,
    /// Only with `auto`.
    Svf,
}

/// The limits that the user set; the planner knows the defaults.
#[derive(Clone, Copy, Debug, Default)]
pub struct WrittenLimits {
    pub response_error_db: Option<Spanned<f64>>,
    /// Fixed point only.
    pub noise_dbfs: Option<Spanned<f64>>,
    /// Fixed point only.
    pub max_error_lsb: Option<Spanned<f64>>,
}

/// One set of parameters. Presets of a filter may differ in their number of sections.
#[derive(Clone, Debug)]
pub struct Preset {
    pub name: Option<Name>,
    pub span: Span,
    pub fs: f64,
    /// Includes `preamp_db`.
    pub scale_db: f64,
    /// What an imported file adds to the `scale_db` that is written.
    pub preamp_db: f64,
    pub invert: bool,
    /// Never empty.
    pub sections: Vec<Section>,
}

impl Preset {
    /// This preset with only one of its sections. The first section has the overall gain.
    fn only(&self, section: usize) -> Self {
        let mut only = self.sections[section].clone();
        if only.shape == Shape::Absent {
            only.shape = Shape::BYPASS;
        }
        Self {
            name: self.name.clone(),
            scale_db: if section == 0 { self.scale_db } else { 0.0 },
            invert: section == 0 && self.invert,
            sections: vec![only],
            ..*self
        }
    }

    /// The index that a section has in [`Self::as_written`], or `None` if it was added to line up the
    /// presets' knobs.
    pub fn written_place(&self, section: usize) -> Option<usize> {
        let is_written = |one: &&Section| !matches!(one.shape, Shape::Absent | Shape::Bypassed(_));
        self.sections.get(section).filter(is_written)?;
        Some(self.sections[..section].iter().filter(is_written).count())
    }

    /// With only the sections that the spec lists for it.
    pub fn as_written(&self) -> Self {
        let written = (0..self.sections.len()).filter(|&at| self.written_place(at).is_some());
        let mut sections: Vec<Section> = written.map(|at| self.sections[at].clone()).collect();
        if sections.is_empty() {
            sections.push(Section::new(self.span, Shape::BYPASS));
        }
        Self {
            name: self.name.clone(),
            sections,
            ..*self
        }
    }

    pub fn is_bypass(&self) -> bool {
        matches!(&self.sections[..], [only] if only.shape == Shape::BYPASS)
    }

    /// The overall gain, with its sign.
    pub fn gain(&self) -> f64 {
        amplitude(self.scale_db) * if self.invert { -1.0 } else { 1.0 }
    }
}
