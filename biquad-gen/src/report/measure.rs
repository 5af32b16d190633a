//! Runs the real kernel, for the faults that coefficients do not show.

use std::f64::consts::{PI, TAU};

use biquad_emit::comment::db;
use biquad_model::analysis::largest;
use biquad_model::filter::{Format, Preset, Response, Shape};

use super::model::{Measured, Pair, StepResponse, Tone};
use super::subject::{SectionPair, Subject};
use crate::noise::{LEVEL, rms, rms_error, sample, white};

/// The most samples times sections in one test. More than four presets share four times this.
const BUDGET: usize = 1 << 20;
/// Samples over which a level is taken.
const WINDOW: usize = 2048;
const MOST_TONES: usize = 8;
const PLOT_COLUMNS: usize = 400;

struct Bench<'a> {
    subject: &'a Subject<'a>,
    format: Format,
    /// The peak of each test signal, in the units of the samples.
    level: f64,
    /// The length of a test: until the transient is lost in the rounding, or the budget is spent.
    samples: usize,
    /// The samples that the linear filter's transient needs.
    needed: usize,
    budget: usize,
}

pub fn measure(subject: &Subject) -> Measured {
    let format = subject.filter.format;
    let time_constant = |part: &SectionPair| 1.0 / part.built.a.poles()[0].0.max(1e-18);
    let slowest = largest(subject.parts.iter().map(time_constant));
    let all: f64 = subject.parts.iter().map(time_constant).sum();
    // The decay from full scale to one LSB, as a natural logarithm.
    let nepers = match format {
        Format::Q15 => 11.0,
        Format::F32 => 17.0,
        Format::Q31 => 22.0,
        Format::F64 => 37.0,
    };
    // The last eighth of a test is judged, so the transient must be over before it.
    let needed = ((nepers * slowest * 8.0 / 7.0 + 3.0 * all) as usize).saturating_add(16);
    let sharers = subject.parts.len() * subject.filter.variants().len().div_ceil(4);
    let budget = (BUDGET / sharers).max(WINDOW);
    let level = match format.is_fixed() {
        true => (LEVEL * subject.filter.full_scale() / subject.peak.max(1.0))
            .round()
            .max(1.0),
        false => LEVEL,
    };
    let bench = Bench {
        subject,
        format,
        level,
        samples: needed.max(4 * WINDOW).min(budget),
        needed,
        budget,
    };
    let settles = needed <= budget;
    let busy = ((4.0 * slowest) as usize).min(budget / 4).max(2 * WINDOW);
    let (input, noise, idle_output) = bench.noise(busy, settles);
    let (step_output, step, samples) = bench.step();
    let dbfs = |level: f64| db(level / subject.filter.full_scale());
    let scale = if format.is_fixed() { 1.0 } else { input };
    let notches = notches(&subject.preset)
        .into_iter()
        .filter(|_| settles)
        .take(MOST_TONES);
    Measured {
        settles,
        samples,
        noise_input_dbfs: dbfs(input),
        noise_dbfs: dbfs(noise),
        predicted_noise_dbfs: subject.predicted_noise.map(|noise| dbfs(noise * scale)),
        step_input: level,
        step_output,
        idle_output,
        tones: notches.filter_map(|hz| bench.tone(hz)).collect(),
        step,
    }
}

fn notches(preset: &Preset) -> Vec<f64> {
    let mut all = Vec::new();
    for section in &preset.sections {
        if let Shape::Cookbook(spec) = &section.shape
            && spec.response == Response::Notch
        {
            let heard = spec
                .harmonics
                .iter()
                .filter(|&&k| !section.has_dropped(k, preset.fs));
            all.extend(heard.map(|multiple| multiple * spec.f0));
        }
    }
    all
}

impl Bench<'_> {
    /// `x` times the level, as the format holds it.
    fn sample(&self, x: f64) -> f64 {
        sample(self.format, x * self.level)
    }

    /// The output for `start` and then a constant. Rounding can make a kernel creep long after
    /// the linear filter is at rest, so the constant lasts until that has stopped too.
    fn hold(&self, start: &[f64], constant: f64) -> Vec<f64> {
        let mut length = self.samples;
        loop {
            let mut output = start.to_vec();
            output.resize(start.len() + length, constant);
            (self.subject.run)(&mut output);
            let mut eighths = output.rchunks(length / 8).map(|part| {
                let ends =
                    [f64::min, f64::max].map(|pick| part.iter().copied().fold(part[0], pick));
                ((ends[0] + ends[1]) / 2.0, ends[1] - ends[0])
            });
            let creeps = (eighths.next().zip(eighths.next()))
                .is_some_and(|(last, before)| (last.0 - before.0).abs() > last.1 / 4.0 + 1.0);
            if !creeps || length == self.budget {
                return output;
            }
            length = self.budget.min(4 * length);
        }
    }

    /// White noise, then silence: the rms input, the rms error of the arithmetic alone, and the
    /// largest output that remains.
    fn noise(&self, length: usize, then_silence: bool) -> (f64, f64, Option<f64>) {
        let input = white(self.format, self.level, length);
        let output = if then_silence {
            self.hold(&input, 0.0)
        } else {
            let mut output = input.clone();
            (self.subject.run)(&mut output);
            output
        };
        let mut exact = self.subject.unrounded();
        let error = rms_error(&output, input.iter().map(|&x| exact.process(x)), length / 4);
        let tail = output.iter().rev().take((output.len() - length) / 8);
        let idle = then_silence.then(|| largest(tail.map(|y| y.abs())));
        (rms(&input), error, idle)
    }

    /// The last output, the curves, and how many samples were run.
    fn step(&self) -> (Pair<f64>, StepResponse, usize) {
        let built = self.hold(&[], self.level);
        let samples = built.len();
        let mut exact = self.subject.ideal();
        let ideal: Vec<f64> = built.iter().map(|_| exact.process(self.level)).collect();
        let error: Vec<f64> = built.iter().zip(&ideal).map(|(y, e)| y - e).collect();
        let outputs = Pair { ideal, built };
        let last = outputs.map(|output| output[samples - 1]);
        let swing = |y: &f64| (y - last.ideal).abs();
        let visible = 0.005 * largest(outputs.ideal.iter().map(swing));
        let moving = outputs.ideal.iter().rposition(|y| swing(y) > visible);
        let shown = (moving.unwrap_or(0) * 5 / 4 + 8).min(samples);
        let last_change = outputs.built.iter().rposition(|&y| y != last.built);
        let errors_shown = (last_change.unwrap_or(0) * 5 / 4)
            .max(self.needed)
            .min(samples);
        let step = StepResponse {
            outputs: outputs.map(|output| thinned(&output[..shown])),
            error: thinned(&error[..errors_shown]),
        };
        (last, step, samples)
    }

    /// Nothing if the budget does not hold a few cycles.
    fn tone(&self, hz: f64) -> Option<Tone> {
        let w = TAU * hz / self.subject.preset.fs;
        // Enough cycles to tell the tone from DC and from its own image.
        let window = ((8.0 * TAU / w.min(PI - w)) as usize).max(WINDOW);
        if window > self.budget {
            return None;
        }
        let sine = |n: usize| self.sample(libm::sin(w * n as f64));
        let mut output: Vec<f64> = (0..self.needed + window).map(sine).collect();
        (self.subject.run)(&mut output);
        let (mut re, mut im) = (0.0, 0.0);
        for (n, y) in output[self.needed..].iter().enumerate() {
            let hann = 1.0 - libm::cos(TAU * n as f64 / window as f64);
            let (sin, cos) = libm::sincos(w * n as f64);
            re += y * hann * cos;
            im += y * hann * sin;
        }
        let amplitude = 2.0 * libm::hypot(re, im) / window as f64;
        Some(Tone {
            hz,
            gain_db: db(amplitude / self.level),
        })
    }
}

/// The lowest and highest sample of each column, which keeps the envelope of a fast ring.
fn thinned(samples: &[f64]) -> Vec<(f64, f64)> {
    let width = samples.len().div_ceil(PLOT_COLUMNS);
    let mut points = Vec::new();
    for start in (0..samples.len()).step_by(width) {
        let column = start..samples.len().min(start + width);
        let by_level = |p: &usize, q: &usize| samples[*p].total_cmp(&samples[*q]);
        let mut ends = [column.clone().min_by(by_level), column.max_by(by_level)];
        ends.sort();
        points.extend(ends.into_iter().flatten().map(|n| (n as f64, samples[n])));
    }
    points.dedup();
    points
}
