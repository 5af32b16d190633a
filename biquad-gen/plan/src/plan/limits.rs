//! The limits in force, and the ways to miss them.

use std::fmt;

use biquad_model::analysis::{amplitude, decibels};
use biquad_model::design::Reading;
use biquad_model::filter::{Filter, Format};

use super::Figures;

/// The user's limits with the defaults filled in.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// A share of the ideal filter's peak gain.
    pub response: f64,
    /// The rms noise, in LSB of the samples as the kernels see them. Fixed point only.
    pub noise: Option<f64>,
    /// The proven error, in LSB of the user's samples.
    pub bound: Option<f64>,
}

/// The lowest noise limit that can be kept, in LSB. The output's own rounding can be half an LSB on
/// every sample, and this is 0.04 dB above that.
const LEAST_NOISE: f64 = 0.5025;
/// Noise up to this many LSB comes mostly from the output's rounding, which no kernel can lessen.
const MOSTLY_OUTPUT_NOISE: f64 = 0.72;

/// With `sample_bits`, the output is rounded twice: to its word, and then to the sample's bits.
fn least_noise(filter: &Filter) -> f64 {
    LEAST_NOISE * (filter.step() + f64::from(filter.lift().min(1)))
}

impl Limits {
    /// These limits, with the noise limit raised to what the format allows.
    pub fn attainable(self, filter: &Filter) -> Self {
        Self {
            noise: self.noise.map(|limit| limit.max(least_noise(filter))),
            ..self
        }
    }

    pub fn of(filter: &Filter) -> Self {
        let set = filter.limits;
        let response_db = match filter.format {
            _ if filter.is_tuned() => -50.0,
            Format::Q15 => -60.0,
            _ => -80.0,
        };
        let noise = match filter.format {
            _ if filter.sample_bits.is_some() => Some(filter.step()),
            Format::Q15 => Some(1.0),
            Format::Q31 => Some(256.0),
            Format::F32 | Format::F64 => None,
        };
        let set_noise = set
            .noise_dbfs
            .map(|db| amplitude(db.value) * filter.inner_scale());
        Self {
            response: amplitude(set.response_error_db.map_or(response_db, |db| db.value)),
            noise: set_noise.or(noise),
            bound: set.max_error_lsb.map(|lsb| lsb.value),
        }
    }
}

/// Why some arithmetic will not do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Miss {
    Response {
        db: f64,
        limit: f64,
    },
    /// The response limit is typically kept, but missed if all roundings fall the worst way.
    WorstCase {
        db: f64,
        typical: f64,
        limit: f64,
    },
    Noise {
        dbfs: f64,
        limit: f64,
    },
    /// The noise limit is missed because of the rounding of the output itself.
    Format {
        dbfs: f64,
        limit: f64,
    },
    Bound {
        lsb: f64,
        limit: f64,
    },
    /// The state can saturate, so no bound holds for every input.
    Clips,
    /// A written depth, stop band or ripple is not met.
    Demand(Reading),
    /// The coefficients are proven safe only in a glide of up to this many samples.
    Glide(f64),
    Unstable,
    DoesNotFit,
    NotABiquad,
}

impl Miss {
    pub fn response(error: f64, limit: f64) -> Self {
        Self::Response {
            db: decibels(error),
            limit: decibels(limit),
        }
    }

    pub fn worst_case(figures: &Figures, limit: f64) -> Self {
        Self::WorstCase {
            db: decibels(figures.response_error()),
            typical: decibels(figures.typical_error),
            limit: decibels(limit),
        }
    }

    /// Whether it can be a reason to refuse the filter.
    pub fn is_final(&self) -> bool {
        !matches!(self, Self::WorstCase { .. } | Self::Format { .. })
    }

    /// Whether it means that there is no kernel at all.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Unstable | Self::DoesNotFit | Self::NotABiquad)
    }

    pub fn noise(lsb: f64, limit: f64, filter: &Filter) -> Self {
        let dbfs = |lsb| decibels(lsb / filter.inner_scale());
        Self::Noise {
            dbfs: dbfs(lsb),
            limit: dbfs(limit),
        }
    }

    /// The miss to report when even the best kernel has more noise than `wanted`.
    pub fn of_best(lsb: f64, wanted: f64, filter: &Filter) -> Self {
        match Self::noise(lsb, wanted, filter) {
            Self::Noise { dbfs, limit }
                if wanted < least_noise(filter) || lsb < MOSTLY_OUTPUT_NOISE * filter.step() =>
            {
                Self::Format { dbfs, limit }
            }
            miss => miss,
        }
    }
}

/// The text completes the sentences "... would leave" and "... leaves".
impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Response { db, limit } => {
                write!(f, "a response error of {db:.1} dB (limit {limit:.1} dB)")
            }
            Self::WorstCase { db, typical, limit } => write!(
                f,
                "a response error of {typical:.1} dB typically, but up to {db:.1} dB (limit {limit:.1} dB)"
            ),
            Self::Noise { dbfs, limit } | Self::Format { dbfs, limit } => {
                write!(f, "noise of up to {dbfs:.1} dBFS (limit {limit:.1} dBFS)")
            }
            Self::Bound { lsb, limit } => {
                write!(f, "an error of up to {lsb:.2} LSB (limit {limit} LSB)")
            }
            Self::Clips => f.write_str("state that can saturate"),
            Self::Demand(reading) => reading.fmt(f),
            Self::Glide(_) => f.write_str("coefficients too coarse for so long a glide"),
            Self::NotABiquad => f.write_str("a response of more than second order"),
            Self::Unstable => f.write_str("a pole on or outside the unit circle"),
            Self::DoesNotFit => f.write_str("a coefficient too large for its format"),
        }
    }
}
