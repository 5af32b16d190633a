//! One channel through the kernel and the ideal filter, and how the two compare.

use biquad_kernel::kernel::Machine;
use biquad_model::analysis::decibels;
use biquad_model::filter::{Filter, Format};

use crate::report::exact::ExactCascade;
use crate::report::number::{count, dbfs, level, significant};

#[derive(Clone)]
pub struct Channel<'a> {
    machine: Machine<'a>,
    ideal: ExactCascade,
    filter: &'a Filter,
}

/// Sums over all channels.
#[derive(Default)]
pub struct Tally {
    pub samples: usize,
    inputs_clipped: usize,
    inputs_rounded: bool,
    /// Where the ideal output lies beyond full scale.
    overloads: usize,
    /// Where a float kernel's output is not a number any more.
    overflows: usize,
    ideal_peak: f64,
    error_peak: f64,
    error_energy: f64,
}

impl<'a> Channel<'a> {
    pub fn new(machine: Machine<'a>, ideal: ExactCascade, filter: &'a Filter) -> Self {
        Self {
            machine,
            ideal,
            filter,
        }
    }

    /// Filters every `stride`th sample in place.
    pub fn process(&mut self, samples: &mut [f64], stride: usize, tally: &mut Tally) {
        let (format, full_scale) = (self.filter.format, self.filter.full_scale());
        let clamp = |x: f64| match format.is_fixed() {
            true => x.clamp(-full_scale, full_scale - 1.0),
            false => x,
        };
        let mut convert = |&x: &f64| {
            let rounded = match format {
                Format::Q15 | Format::Q31 => x.round_ties_even(),
                Format::F32 => f64::from(x as f32),
                Format::F64 => x,
            };
            tally.inputs_rounded |= rounded != x;
            tally.inputs_clipped += usize::from(clamp(rounded) != rounded);
            clamp(rounded)
        };
        let inputs: Vec<f64> = samples.iter().step_by(stride).map(&mut convert).collect();
        let mut outputs = inputs.clone();
        self.machine.process_in_place(&mut outputs);
        for ((sample, x), y) in samples.iter_mut().step_by(stride).zip(inputs).zip(outputs) {
            let ideal = self.ideal.process(x);
            let error = (y - clamp(ideal)).abs();
            tally.samples += 1;
            tally.overloads += usize::from((ideal - clamp(ideal)).abs() > 0.5);
            tally.overflows += usize::from(!y.is_finite());
            tally.ideal_peak = tally.ideal_peak.max(ideal.abs());
            tally.error_peak = tally.error_peak.max(error);
            tally.error_energy += error * error;
            *sample = y;
        }
    }
}

impl Tally {
    pub fn warnings(&self, filter: &Filter) -> Vec<String> {
        let name = filter.samples_name();
        let mut warnings = Vec::new();
        if self.inputs_clipped > 0 {
            let samples = count(self.inputs_clipped, "input sample");
            warnings.push(format!("{samples} beyond the range of {name} clipped"));
        }
        if self.overloads > 0 {
            let excess = decibels(self.ideal_peak / filter.full_scale());
            warnings.push(format!(
                "{} clipped; lower the input or `scale_db` by {:.1} dB",
                count(self.overloads, "output sample"),
                (excess * 10.0).floor() / 10.0 + 0.1
            ));
        }
        if self.overflows > 0 {
            let samples = count(self.overflows, "output sample");
            warnings.push(format!("{samples} overflowed {name}; scale the input down"));
        }
        warnings
    }

    pub fn summary(&self, filter: &Filter, channels: usize, fs: f64) -> String {
        let (format, frames) = (filter.format, self.samples / channels);
        let in_dbfs = |value: f64| match value == 0.0 {
            true => "zero".to_owned(),
            false => dbfs(decibels(value / filter.full_scale())),
        };
        let rms = (self.error_energy / self.samples as f64).sqrt();
        let error = |value: f64| match format.is_fixed() && value != 0.0 {
            true => format!("{} ({})", level(value, format), in_dbfs(value)),
            false => in_dbfs(value),
        };
        let clipping = match (format.is_fixed(), self.overloads) {
            (true, 0) => "none".to_owned(),
            (true, samples) => count(samples, "sample"),
            (false, _) => "none, as floats do not clip".to_owned(),
        };
        let rounded = if self.inputs_rounded {
            ", input rounded to"
        } else {
            ", in"
        };
        format!(
            "{}: {} of {} ({} s){rounded} {}\n\
             clipping: {clipping}; the ideal output peaks at {}\n\
             error against the ideal filter: rms {}, peak {}",
            filter.name.written,
            count(frames, "frame"),
            count(channels, "channel"),
            significant(frames as f64 / fs, 4),
            filter.samples_name(),
            in_dbfs(self.ideal_peak),
            error(rms),
            error(self.error_peak),
        )
    }
}
