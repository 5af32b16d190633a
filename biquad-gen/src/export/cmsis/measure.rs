//! The error of a table when CMSIS-DSP runs it.

use biquad_model::design::{Biquad, Reading};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::Format;
use biquad_plan::plan::Limits;

use super::kernel::direct;
use super::{CmsisTable, remedy};
use crate::export::cascade::{Cascade, decibels};
use crate::noise::{LEVEL, rms, rms_error, sample, white};

/// What CMSIS-DSP makes of one filter or preset, beside the spec's limits.
#[derive(Clone, Debug)]
pub struct CmsisFigures {
    /// The CMSIS-DSP function that the figures are for.
    pub function: &'static str,
    /// From rounding the coefficients; for floats, the arithmetic's error is added.
    pub response_error_db: f64,
    pub response_limit_db: f64,
    /// The worst rms error of the arithmetic on noise, on constants and in silence after noise.
    pub noise_dbfs: f64,
    /// Fixed point only.
    pub noise_limit_dbfs: Option<f64>,
    /// Floats: that error as a share of the peak gain times the rms input.
    pub float_error: f64,
    /// The peak gain of the ideal filter.
    pub peak: f64,
    /// The depths, stop bands and ripples that the table misses.
    pub shortfalls: Vec<Reading>,
}

impl CmsisFigures {
    pub(super) fn measure(cascade: &Cascade, table: &CmsisTable) -> Self {
        let format = cascade.filter.format;
        let peak = cascade.peak_gain();
        let (mut noise, mut relative) = (0.0_f64, 0.0_f64);
        for (input, settled) in stimuli(table, LEVEL / peak.max(1.0), format) {
            let mut exact = input.clone();
            for Biquad { b, a } in &table.built {
                direct([b[0], b[1], b[2], -a[1], -a[2]], &mut exact, |x| x);
            }
            let error = rms_error(&table.run(&input), exact, settled);
            noise = noise.max(error / format.full_scale());
            if !format.is_fixed() {
                relative = relative.max(error / (peak * rms(&input)));
            }
        }
        let noise_limit = Limits::of(&cascade.filter).noise;
        Self {
            function: table.kernel.names().process,
            response_error_db: decibels(cascade.response_error(&table.built) + relative),
            response_limit_db: cascade.response_limit_db(),
            noise_dbfs: decibels(noise),
            noise_limit_dbfs: noise_limit.map(|lsb| decibels(lsb / format.full_scale())),
            float_error: relative,
            peak,
            shortfalls: cascade.shortfalls(&table.stages, &table.built),
        }
    }

    pub fn keeps_limits(&self) -> bool {
        self.response_error_db <= self.response_limit_db
            && !self.is_too_noisy()
            && self.shortfalls.is_empty()
    }

    pub(super) fn is_too_noisy(&self) -> bool {
        self.noise_limit_dbfs
            .is_some_and(|limit| self.noise_dbfs > limit)
    }

    /// Such as "response error -71.2 dB (limit -60.0), noise -85.0 dBFS (limit -90.3)".
    pub fn summary(&self) -> String {
        let limit = |limit: f64| format!(" (limit {limit:.1})");
        let shortfall = self.shortfalls.first().map(|one| format!(", and {one}"));
        format!(
            "response error {:.1} dB{}, noise {:.1} dBFS{}{}",
            self.response_error_db,
            limit(self.response_limit_db),
            self.noise_dbfs,
            self.noise_limit_dbfs.map(limit).unwrap_or_default(),
            shortfall.unwrap_or_default()
        )
    }

    pub(super) fn warning(&self, cascade: &Cascade) -> Option<Diagnostic> {
        let (name, function, summary) = (cascade.name(), self.function, self.summary());
        let message = format!("`{name}` misses its limits in {function}: {summary}");
        let fix = remedy(cascade.filter.format);
        (!self.keeps_limits()).then(|| Diagnostic::warning(cascade.filter.span, message, fix))
    }
}

impl CmsisTable {
    /// CMSIS-DSP's output from rest. Fixed-point samples are whole numbers.
    pub fn run(&self, input: &[f64]) -> Vec<f64> {
        let mut samples = input.to_vec();
        for biquad in &self.built {
            let words = self.words(biquad);
            if let [b0, .., b1, b2, a1, a2] = words[..] {
                let post_shift = self.post_shift().unwrap_or(0);
                self.kernel
                    .run([b0, b1, b2, a1, a2], post_shift, &mut samples);
            }
        }
        samples
    }
}

/// Inputs of at most `level` times full scale, each with the sample from which it is judged.
fn stimuli(table: &CmsisTable, level: f64, format: Format) -> [(Vec<f64>, usize); 4] {
    let radius = table
        .built
        .iter()
        .map(Biquad::pole_radius)
        .fold(0.0, f64::max);
    let longest = ((1 << 23) / table.built.len()).min(1 << 20);
    let length = ((20.0 / (1.0 - radius)) as usize).clamp(1 << 13, longest);
    let peak = level * format.full_scale();
    let constant = |share: f64| vec![sample(format, share * peak); length];
    let noise = white(format, peak, length);
    let mut burst = noise.clone();
    burst[length / 4..].fill(0.0);
    let tail = length - length / 4;
    [
        (noise, 0),
        (constant(0.9), tail),
        (constant(-0.37), tail),
        (burst, tail),
    ]
}
