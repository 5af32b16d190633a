//! The facts of a report. Every field that is not skipped is part of `--emit json`, is described in
//! `docs/reports.md`, and can never be renamed or removed.

use biquad_kernel::kernel::{CoreCost, Cost};
use biquad_model::analysis::{Complex, Transfer};
use biquad_model::cores::Target;
use biquad_model::design;
use biquad_model::filter::{Control, Format};
use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub struct FilterReport {
    pub name: String,
    /// Of the first preset, as is `sos`.
    pub fs: f64,
    #[serde(serialize_with = "format_name")]
    pub format: Format,
    pub sample_bits: Option<u32>,
    pub channels: usize,
    #[serde(serialize_with = "core_name")]
    pub core: Target,
    pub arithmetic: Arithmetic,
    pub sos: Vec<[f64; 6]>,
    /// The worst over the presets and the tuning range.
    #[serde(flatten)]
    pub errors: Errors,
    pub limits: LimitsReport,
    pub state_bytes: usize,
    /// None for CMSIS-DSP.
    #[serde(serialize_with = "optional_cycles")]
    pub cycles: Option<Cost>,
    pub kernels: Vec<KernelReport>,
    pub tuning: Option<TuningReport>,
    pub glide: Option<GlideReport>,
    /// None if the filter never changes.
    pub switch_peak_db: Option<f64>,
    /// See [`SwitchPeak::sure`](biquad_plan::plan::SwitchPeak::sure).
    #[serde(skip)]
    pub lone_switch_peak_db: Option<f64>,
    /// Whether C runs its blocks in Helium lanes.
    #[serde(skip)]
    pub uses_lanes: bool,
    /// Whether `presets` holds the outputs of a `state_variable`.
    pub has_outputs: bool,
    /// One without a name if the spec has none.
    pub presets: Vec<PresetReport>,
}

#[derive(Serialize)]
struct Cycles {
    core: Option<CoreCycles>,
    m0plus: CoreCycles,
    m4f: CoreCycles,
}

#[derive(Serialize)]
struct CoreCycles {
    block: f64,
    single: f64,
}

fn cycles<S: Serializer>(cost: &Cost, serializer: S) -> Result<S::Ok, S::Error> {
    optional_cycles(&Some(*cost), serializer)
}

fn optional_cycles<S: Serializer>(cost: &Option<Cost>, serializer: S) -> Result<S::Ok, S::Error> {
    let of_core = |CoreCost { block, single }| CoreCycles { block, single };
    let cycles = cost.map(|cost| Cycles {
        core: cost.core.map(of_core),
        m0plus: of_core(cost.m0plus),
        m4f: of_core(cost.m4f),
    });
    cycles.serialize(serializer)
}

fn core_name<S: Serializer>(target: &Target, serializer: S) -> Result<S::Ok, S::Error> {
    target.name().serialize(serializer)
}

fn format_name<S: Serializer>(format: &Format, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(format.name())
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Arithmetic {
    Generated,
    Cmsis,
}

#[derive(Clone, Copy, Serialize)]
pub struct Errors {
    pub keeps_limits: bool,
    pub response_error_db: f64,
    pub noise_dbfs: f64,
    /// On a busy signal.
    pub typical_noise_dbfs: Option<f64>,
    pub error_bound_lsb: Option<f64>,
    /// Floats: relative to the input's peak.
    pub error_bound_db: Option<f64>,
    /// If not, the bound holds while nothing clips.
    pub error_bound_holds_always: Option<bool>,
}

#[derive(Clone, Copy, Serialize)]
pub struct LimitsReport {
    pub response_error_db: f64,
    pub noise_dbfs: Option<f64>,
    pub max_error_lsb: Option<f64>,
}

#[derive(Serialize)]
pub struct KernelReport {
    /// Indices into each preset's `sections`.
    pub sections: Vec<usize>,
    pub name: String,
    pub formats: String,
    pub reason: Option<String>,
}

#[derive(Serialize)]
pub struct GlideReport {
    pub ms: f64,
    /// At the first preset's rate.
    pub samples: usize,
    /// While every section glides.
    #[serde(serialize_with = "cycles")]
    pub cycles: Cost,
}

#[derive(Serialize)]
pub struct TuningReport {
    /// Of the knob named `f0`, as is `worst_f0_hz`.
    pub f0_hz: Option<[f64; 2]>,
    pub worst_f0_hz: Option<f64>,
    pub knobs: Vec<KnobReport>,
    /// The preset or output of the worst setting.
    pub worst_preset: Option<String>,
    pub response_error_db: f64,
    pub noise_dbfs: f64,
    pub table_bytes: usize,
    /// The highest at any setting.
    pub peak_gain_db: f64,
    /// What the output has left with a full-scale sine, at the loudest setting.
    pub headroom_db: f64,
    /// With this `scale_db`, the headroom is not negative.
    pub safe_scale_db: f64,
    pub max_boost_db: f64,
    /// The most that the knobs can give a leading or a trailing part of the cascade.
    pub boost_db: f64,
    pub passes_max_boost: bool,
    #[serde(skip)]
    pub families: Vec<CurveFamily>,
}

#[derive(Serialize)]
pub struct KnobReport {
    /// What follows `set_`.
    pub name: String,
    /// What its setter takes first, for a list of `f0`.
    pub index: Option<usize>,
    /// The index of its section in the first preset that is not a bypass.
    pub spec_section: usize,
    #[serde(serialize_with = "control_name")]
    pub key: Control,
    /// For a knob that sets the type, the types. Its other figures are then indices into this list.
    pub types: Option<Vec<&'static str>>,
    pub range: [f64; 2],
    pub start: f64,
    /// Its value in the setting with the worst response error.
    pub worst: f64,
    /// Its section in words.
    #[serde(skip)]
    pub written: String,
}

/// Ideal curves that show what one setter does.
pub struct CurveFamily {
    pub title: String,
    /// Each with what it is called.
    pub curves: Vec<(String, Vec<Transfer>)>,
}

fn control_name<S: Serializer>(control: &Control, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(control.name())
}

fn shortfalls<S: Serializer>(all: &[design::Reading], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Shortfall {
        spec_section: usize,
        key: &'static str,
        value: f64,
        gain_db: f64,
        hz: f64,
    }
    serializer.collect_seq(all.iter().map(|reading| {
        let (key, value) = reading.level.key();
        Shortfall {
            spec_section: reading.section,
            key,
            value,
            gain_db: reading.gain_db,
            hz: reading.hz,
        }
    }))
}

#[derive(Serialize)]
pub struct PresetReport {
    pub name: Option<String>,
    pub fs: f64,
    pub sos: Vec<[f64; 6]>,
    #[serde(flatten)]
    pub errors: Errors,
    pub worst_error_hz: f64,
    pub pole_radius: f64,
    pub peak_gain_db: f64,
    /// For the worst input there is, not only for sines.
    pub worst_gain_db: f64,
    pub dc_gain: Pair<f64>,
    pub features: Vec<ReadBack>,
    pub report_at: Vec<Probe>,
    /// None unless a section follows an analog curve.
    pub analog: Option<Comparison>,
    pub masks: Vec<MaskReport>,
    /// The depths, stop bands and ripples that it misses.
    #[serde(serialize_with = "shortfalls")]
    pub shortfalls: Vec<design::Reading>,
    pub measured: Measured,
    pub sections: Vec<SectionReport>,
    /// The spec's sections in words.
    #[serde(skip)]
    pub written: Vec<String>,
    #[serde(skip)]
    pub transfers: Pair<Vec<Transfer>>,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Pair<T> {
    pub ideal: T,
    pub built: T,
}

impl<T> Pair<T> {
    pub fn map<U>(&self, mut f: impl FnMut(&T) -> U) -> Pair<U> {
        Pair {
            ideal: f(&self.ideal),
            built: f(&self.built),
        }
    }
}

/// A parameter of the spec, read back from the coefficients.
#[derive(Serialize)]
pub struct ReadBack {
    pub spec_section: usize,
    pub quantity: ReadQuantity,
    #[serde(flatten)]
    pub values: Pair<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ReadQuantity {
    F0Hz,
    FLowHz,
    FHighHz,
    BandwidthHz,
    Q,
    DepthDb,
    GainDb,
}

#[derive(Serialize)]
pub struct Probe {
    pub hz: f64,
    #[serde(flatten)]
    pub values: Pair<ResponseReading>,
}

/// Not finite at a null of the response.
#[derive(Serialize)]
pub struct ResponseReading {
    pub gain_db: f64,
    pub phase_lag_deg: f64,
    pub phase_delay_s: f64,
    pub group_delay_s: f64,
}

#[derive(Serialize)]
pub struct Comparison {
    pub band_hz: [f64; 2],
    /// Built less analog, where that is largest in size, as is `phase_gap_deg`.
    pub magnitude_gap_db: f64,
    pub magnitude_gap_hz: f64,
    pub phase_gap_deg: f64,
    pub phase_gap_hz: f64,
    #[serde(skip)]
    pub points: Vec<AnalogPoint>,
}

pub struct AnalogPoint {
    pub hz: f64,
    pub analog: Complex,
    pub built: Complex,
}

#[derive(Serialize)]
pub struct MaskReport {
    pub spec_section: usize,
    pub order: u32,
    pub ripple_db: f64,
    pub stop_db: f64,
    pub is_met: bool,
    pub pass: Margin,
    pub stop: Margin,
    /// The section's own biquads, and their ideal peak gain, which stands for 0 dB.
    #[serde(skip)]
    pub own: (Pair<Vec<Transfer>>, f64),
}

#[derive(Serialize)]
pub struct Margin {
    pub bands_hz: Vec<[f64; 2]>,
    /// Negative where the response crosses the mask.
    pub margin_db: Pair<f64>,
    /// Where the built margin is least.
    pub worst_hz: f64,
    pub tolerance_db: f64,
    #[serde(skip)]
    pub is_met: bool,
}

/// From running the kernel. Levels are in LSB, or the value itself in floats.
#[derive(Default, Serialize)]
pub struct Measured {
    /// Whether the filter comes to rest within `samples`.
    pub settles: bool,
    pub samples: usize,
    pub noise_input_dbfs: f64,
    pub noise_dbfs: f64,
    pub predicted_noise_dbfs: Option<f64>,
    pub step_input: f64,
    pub step_output: Pair<f64>,
    pub idle_output: Option<f64>,
    pub tones: Vec<Tone>,
    #[serde(skip)]
    pub step: StepResponse,
}

/// Sample numbers and levels, thinned for plotting.
#[derive(Default)]
pub struct StepResponse {
    pub outputs: Pair<Vec<(f64, f64)>>,
    pub error: Vec<(f64, f64)>,
}

#[derive(Serialize)]
pub struct Tone {
    pub hz: f64,
    pub gain_db: f64,
}

/// One biquad. Coefficients are b0, b1, b2, a1 and a2.
#[derive(Serialize)]
pub struct SectionReport {
    /// None where a preset has fewer sections than another.
    pub spec_section: Option<usize>,
    pub ideal: [f64; 5],
    pub built: [f64; 5],
    pub error: [f64; 5],
    #[serde(rename = "words")]
    pub coefficients: Vec<f64>,
    pub pole_radius: f64,
    pub output_format: String,
    pub headroom_db: Option<f64>,
}
