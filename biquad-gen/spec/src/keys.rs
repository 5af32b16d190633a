//! Every key of a spec: its spellings, its place, and the values it takes. The checker and the
//! JSON Schema both read this table.

use biquad_model::cores;
use biquad_model::filter::Control;

use super::limits;

/// The innermost kind of table that takes a key. The tables around that take it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nesting {
    Section,
    Preset,
    Filter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    Hertz,
    Decibels,
    Octaves,
    Lsb,
    Milliseconds,
    /// A plain number, or dB an octave, of which 12 make 1.
    Slope,
}

/// A number from `min` to `max`, both included.
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    pub unit: Unit,
    pub min: f64,
    pub max: f64,
}

/// A name, then its other spellings.
pub type Spellings = &'static [&'static str];

#[derive(Clone, Copy, Debug)]
pub enum ValueKind {
    Number(Quantity),
    Integer(u32, u32),
    /// A list with a least and a greatest length.
    Numbers(Quantity, usize, usize),
    /// One number, or a list of two.
    Edges(Quantity),
    /// One number, or a list with one for each of several like sections.
    Each(Quantity),
    Keyword(&'static [Spellings]),
    /// A list of different keywords.
    Keywords(&'static [Spellings]),
    Flag,
    Name,
    Path,
    Sections,
    Presets,
    Tune,
}

pub struct Definition {
    pub key: Key,
    pub spellings: Spellings,
    pub level: Nesting,
    pub kind: ValueKind,
    /// A value that would do, as TOML.
    pub example: &'static str,
    pub meaning: &'static str,
}

const fn quantity(unit: Unit, min: f64, max: f64) -> Quantity {
    Quantity { unit, min, max }
}

const fn number(unit: Unit, min: f64, max: f64) -> ValueKind {
    ValueKind::Number(quantity(unit, min, max))
}

const FREQUENCY: Quantity = quantity(Unit::Hertz, 1e-9, 1e12);
const HERTZ: ValueKind = ValueKind::Number(FREQUENCY);
const LIMIT_DB: ValueKind = number(Unit::Decibels, -400.0, -0.001);
const COEFFICIENTS: ValueKind = ValueKind::Numbers(
    quantity(Unit::None, -1e300, 1e300),
    1,
    limits::ORDER as usize + 1,
);

const TYPES: &[Spellings] = &[
    &["lowpass", "lpf", "lp", "highcut"],
    &["highpass", "hpf", "hp", "lowcut"],
    &["bandpass", "bpf", "bp"],
    &["bandpass_skirt", "bpf_skirt"],
    &["notch"],
    &["allpass", "apf", "ap"],
    &["peaking", "peaking_eq", "peak", "peq", "pk", "bell"],
    &["lowshelf", "low_shelving", "ls", "lsf"],
    &["highshelf", "high_shelving", "hs", "hsf"],
    &["bandstop", "band_reject", "bsf"],
    &["raw"],
    &["state_variable", "svf"],
    &["analog", "analogue"],
    &["lead_lag"],
    &["linkwitz_transform"],
    &["a_weighting"],
    &["c_weighting"],
    &["k_weighting"],
    &["riaa"],
    &["deemphasis"],
    &["preemphasis"],
    OFF,
];
const OFF: Spellings = &["off"];
/// What `tune.type` chooses among.
pub const CHOICES: &[Spellings] = &[
    TYPES[0], TYPES[1], TYPES[2], TYPES[3], TYPES[4], TYPES[5], TYPES[6], TYPES[7], TYPES[8], OFF,
];
const OUTPUTS: &[Spellings] = &[TYPES[0], TYPES[2], TYPES[1], TYPES[4]];
const FAMILIES: &[Spellings] = &[
    &["butterworth", "butter"],
    &["linkwitz_riley", "lr"],
    &["bessel"],
    &["chebyshev1", "cheby1", "chebyshev_i"],
    &["chebyshev2", "cheby2", "chebyshev_ii", "inverse_chebyshev"],
    &["elliptic", "ellip", "cauer"],
];
const FORMATS: &[Spellings] = &[
    &["q15", "q1.15", "int16", "int16_t", "i16"],
    &["q31", "q1.31", "int32", "int32_t", "i32"],
    &["int24", "int24_t", "i24", "s24"],
    &["f32", "float", "float32"],
    &["f64", "double", "float64"],
];

macro_rules! keys {
    ($($key:ident $spellings:tt $level:ident, $kind:expr, $example:literal, $meaning:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Key { $($key),* }

        pub const KEYS: &[Definition] = &[$(Definition {
            key: Key::$key,
            spellings: &$spellings,
            level: Nesting::$level,
            kind: $kind,
            example: $example,
            meaning: $meaning,
        }),*];
    };
}

keys! {
    Fs ["fs", "sample_rate", "sampling_rate"] Preset, number(Unit::Hertz, 1e-6, 1e12), "48000",
        "Sample rate in Hz.";
    ScaleDb ["scale_db"] Preset, number(Unit::Decibels, -200.0, 200.0), "-6",
        "Overall gain in dB.";
    Invert ["invert"] Preset, ValueKind::Flag, "true",
        "Negate the output.";
    Sections ["sections"] Preset, ValueKind::Sections, "[{ type = \"lowpass\", f0 = 1000 }]",
        "The cascade.";
    Import ["import"] Preset, ValueKind::Path, "\"eq.txt\"",
        "A file of sections, relative to the spec.";
    ImportSigns ["import_signs"] Preset, ValueKind::Keyword(&[&["cookbook"], &["negated"]]), "\"negated\"",
        "The sign of a1 and a2 in an imported table of five columns.";
    ImportLayout ["import_layout"] Preset,
        ValueKind::Keyword(&[&["polynomials"], &["sections"], &["cmsis-q15"], &["cmsis-q31"]]), "\"polynomials\"",
        "What imported numbers are, where the file does not show it.";
    ImportPostShift ["import_post_shift"] Preset, ValueKind::Integer(0, 31), "1",
        "The postShift of an imported CMSIS-DSP q15 or q31 table.";
    ImportShelves ["import_shelves"] Preset, ValueKind::Keyword(&[&["corner"], &["midpoint"]]), "\"corner\"",
        "What Fc means in imported LS and HS lines that have a Q.";

    Format ["format"] Filter, ValueKind::Keyword(FORMATS), "\"q15\"",
        "The type of the samples going in and out.";
    SampleBits ["sample_bits"] Filter, ValueKind::Integer(2, 32), "12",
        "Fixed point: samples have this many bits, right-aligned and signed.";
    Precision ["precision"] Filter, ValueKind::Keyword(&[&["auto"], &["plain"]]), "\"plain\"",
        "auto takes the cheapest kernel within the limits; plain is the textbook kernel.";
    Core ["core", "cpu"] Filter, ValueKind::Keyword(&cores::NAMES), "\"cortex-m4\"",
        "The core whose cycles the planner counts. The code then has only its path and the portable one.";
    Optimize ["optimize", "optimise"] Filter, ValueKind::Keyword(&[&["speed", "fast"], &["size", "small", "flash"]]), "\"size\"",
        "Whether to take the plan with the fewest cycles or the one with the least flash.";
    ResponseErrorDb ["response_error_db"] Filter, LIMIT_DB, "-60",
        "Limit on the error of the response, in dB relative to its peak.";
    NoiseDbfs ["noise_dbfs"] Filter, LIMIT_DB, "-90",
        "Fixed point: limit on rms arithmetic error, in dB relative to full scale.";
    MaxBoostDb ["max_boost_db"] Filter, number(Unit::Decibels, 0.0, 200.0), "36",
        "With knobs: the most gain of a leading or trailing part of the cascade that there is room for.";
    MaxErrorLsb ["max_error_lsb"] Filter, number(Unit::Lsb, 0.001, 4294967296.0), "1",
        "Fixed point: a proven bound on the output's error, for every input.";
    FracBits ["frac_bits"] Filter, ValueKind::Integer(0, 31), "13",
        "Plain fixed point: fraction bits of the coefficients.";
    Structure ["structure"] Filter,
        ValueKind::Keyword(&[&["df1"], &["df2t", "tdf2"], &["svf"]]), "\"svf\"",
        "df1, svf (state-variable) with auto, or df2t with plain floats. Left out, auto chooses.";
    Channels ["channels"] Filter, ValueKind::Integer(1, limits::CHANNELS), "2",
        "Interleaved channels, each with its own state.";
    Presets ["presets"] Filter, ValueKind::Presets, "{ eu = { f0 = 50 }, us = { f0 = 60 } }",
        "Named overrides of keys, switched at run time. The first is the default.";
    Tune ["tune"] Filter, ValueKind::Tune, "{ f0 = [40, 400] }",
        "What can be set at run time: ranges of f0, q, gain_db and depth_db, and a list for type. Also a key of a section.";
    GlideMs ["glide_ms"] Filter, number(Unit::Milliseconds, 0.0, 1e12), "20",
        "How long a change by a setter or select takes, in milliseconds. At 0 it is made at once.";
    SelfTest ["self_test"] Filter, ValueKind::Flag, "true",
        "Also emit a known-answer test.";
    ReportAt ["report_at"] Filter, ValueKind::Numbers(FREQUENCY, 1, limits::LIST), "[10, 100]",
        "Frequencies in Hz at which reports give gain, phase and delay.";

    Type ["type"] Section, ValueKind::Keyword(TYPES), "\"lowpass\"",
        "The kind of response.";
    Name ["name"] Section, ValueKind::Name, "\"bass\"",
        "Names a section in a list, and so its setters.";
    Outputs ["outputs"] Section, ValueKind::Keywords(OUTPUTS), "[\"lowpass\", \"highpass\"]",
        "What a state_variable filter gives at once.";
    F0 ["f0", "fc", "freq", "frequency", "cutoff"] Section, ValueKind::Each(FREQUENCY), "1000",
        "Centre, corner or shelf midpoint frequency in Hz. In sections, a list gives a like section for each.";
    GainDb ["gain_db", "db_gain"] Section, number(Unit::Decibels, -120.0, 120.0), "3",
        "Gain in dB of a peaking or shelving section.";
    Q ["q"] Section, number(Unit::None, 0.001, 1e6), "0.707",
        "Width as a quality factor.";
    BwOctaves ["bw_octaves", "bw_oct"] Section, number(Unit::Octaves, 1e-6, 20.0), "1",
        "Width in octaves.";
    BwHz ["bw_hz"] Section, HERTZ, "10",
        "Width in Hz.";
    Slope ["slope", "s"] Section, number(Unit::Slope, 0.001, 1000.0), "1",
        "Steepness of a shelf; 1, or \"12 dB/oct\", is the steepest without overshoot.";
    DepthDb ["depth_db"] Section, number(Unit::Decibels, 0.0, 300.0), "40",
        "Depth in dB of a notch of finite depth.";
    Harmonics ["harmonics"] Section,
        ValueKind::Numbers(quantity(Unit::None, 0.001, 1e6), 1, limits::LIST), "[1, 3, 5]",
        "Repeat the section at these multiples of f0.";
    Order ["order"] Section, ValueKind::Integer(1, limits::ORDER), "4",
        "Order of the analog prototype, as in scipy.signal.iirfilter; 1 or 2 for an allpass or a shelf.";
    Family ["family"] Section, ValueKind::Keyword(FAMILIES), "\"bessel\"",
        "The analog prototype of a filter with an order.";
    RippleDb ["ripple_db"] Section, number(Unit::Decibels, 1e-6, 40.0), "0.5",
        "Pass-band ripple in dB, for chebyshev1, elliptic and a mask.";
    StopDb ["stop_db"] Section, number(Unit::Decibels, 0.1, 300.0), "60",
        "Stop-band attenuation in dB, for chebyshev2, elliptic and a mask.";
    FLow ["f_low"] Section, HERTZ, "300",
        "Lower edge in Hz of a band with an order.";
    FHigh ["f_high"] Section, HERTZ, "3400",
        "Upper edge in Hz of a band with an order.";
    FPass ["f_pass"] Section, ValueKind::Edges(FREQUENCY), "1000",
        "A mask: the edge in Hz of the pass band, or a band filter's two. Replaces order and f0.";
    FStop ["f_stop"] Section, ValueKind::Edges(FREQUENCY), "2000",
        "A mask: the edge in Hz of the stop band, or a band filter's two.";
    B ["b"] Section, COEFFICIENTS, "[0.25, 0.5, 0.25]",
        "Numerator of a raw section: b0, b1, b2 and so on. Of an analog one: in falling powers of s.";
    A ["a"] Section, COEFFICIENTS, "[1, -0.5, 0.25]",
        "Denominator of a raw section: a0, a1, a2 and so on, with the cookbook's signs. Of an analog one: in falling powers of s.";
    Method ["method"] Section, ValueKind::Keyword(&[&["bilinear", "tustin"], &["matched"]]), "\"matched\"",
        "How an analog section is made digital: by the bilinear transform, or matched in magnitude.";
    Prewarp ["prewarp"] Section, HERTZ, "100",
        "The frequency in Hz at which the bilinear transform is exact.";
    FZero ["f_zero"] Section, HERTZ, "20",
        "The zero of a lead_lag, in Hz.";
    FPole ["f_pole"] Section, HERTZ, "200",
        "The pole of a lead_lag, in Hz.";
    Fp ["fp"] Section, HERTZ, "25",
        "The frequency in Hz to which a linkwitz_transform moves the resonance.";
    Qp ["qp"] Section, number(Unit::None, 0.001, 1e6), "0.707",
        "The quality factor that a linkwitz_transform gives the resonance.";
    TauUs ["tau_us"] Section, number(Unit::None, 0.001, 1e9), "50",
        "The time constant of a deemphasis or preemphasis, in microseconds.";
}

/// Names that leave a unit or a meaning open, each with the key that is most likely meant.
pub const NEAR_MISSES: &[(&str, Key)] = &[
    ("gain", Key::GainDb),
    ("bw", Key::BwHz),
    ("bandwidth", Key::BwHz),
    ("width", Key::BwHz),
    ("depth", Key::DepthDb),
    ("ripple", Key::RippleDb),
    ("rp", Key::RippleDb),
    ("rs", Key::StopDb),
    ("wp", Key::FPass),
    ("ws", Key::FStop),
    ("gpass", Key::RippleDb),
    ("gstop", Key::StopDb),
    ("attenuation", Key::StopDb),
    ("scale", Key::ScaleDb),
    ("preamp", Key::ScaleDb),
    ("rate", Key::Fs),
    ("f", Key::F0),
    ("fo", Key::F0),
    ("center", Key::F0),
    ("centre", Key::F0),
    ("kind", Key::Type),
    ("target", Key::Core),
    ("mcu", Key::Core),
    ("glide", Key::GlideMs),
    ("ramp_ms", Key::GlideMs),
    ("smoothing", Key::GlideMs),
];

/// What `tune` may hold.
pub const CONTROLS: [(Control, Key); 5] = [
    (Control::F0, Key::F0),
    (Control::Q, Key::Q),
    (Control::GainDb, Key::GainDb),
    (Control::DepthDb, Key::DepthDb),
    (Control::Type, Key::Type),
];

impl Definition {
    pub fn is_allowed_in(&self, level: Nesting) -> bool {
        match self.key {
            Key::Tune => level != Nesting::Preset,
            Key::Name => level == Nesting::Section,
            _ => self.level <= level,
        }
    }
}

impl Key {
    pub fn definition(self) -> &'static Definition {
        &KEYS[self as usize]
    }

    pub fn name(self) -> &'static str {
        self.definition().spellings[0]
    }

    /// `f0 = 1000`, in backticks.
    pub fn example(self) -> String {
        format!("`{} = {}`", self.name(), self.definition().example)
    }
}
