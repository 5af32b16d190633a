//! The promises about numbers, checked by running kernels beside the ideal f64 filter.
//!
//! `BIQUAD_FUZZ_SECONDS` and `BIQUAD_FUZZ_SEED` turn the seeded runs into long ones.

mod bands;
mod bound;
mod changing;
mod choice;
mod converter;
mod demands;
#[path = "../support/draw.rs"]
mod draw;
mod equalizers;
#[cfg(feature = "cli")]
mod figures;
mod first_order;
mod gliding;
mod knobs;
mod limits;
#[path = "../support/outline.rs"]
mod outline;
mod running;
mod steps;
mod structure;
mod wild;

use std::f64::consts::PI;

use biquad_gen::Generator;
use biquad_kernel::built::Built;
use biquad_kernel::kernel::Machine;
use biquad_model::design::{Stage, design};
use biquad_plan::plan::Run;
use biquad_plan::program::Linear;
use num_complex::Complex64;

/// Builds one filter from its keys, with `;` for line breaks.
fn attempt(keys: &str) -> Result<Built, String> {
    let text = format!("[filter.x]\n{}\n", keys.replace("; ", "\n"));
    let generator = Generator::new("filters.toml", text);
    match generator.plan() {
        outcome if outcome.has_errors() => Err(outcome.to_string()),
        _ => Ok(generator.built()[0].clone()),
    }
}

#[track_caller]
fn build(keys: &str) -> Built {
    attempt(keys).unwrap_or_else(|error| panic!("{keys}\n{error}"))
}

/// Nothing if no kernel can keep the limits, which must be the only reason for a refusal.
#[track_caller]
fn unless_beyond_reach(keys: &str) -> Option<Built> {
    let refused = |error: &String| {
        assert!(
            error.contains("the best arithmetic leaves"),
            "{keys}\n{error}"
        );
        println!("{keys}\n{}", error.lines().next().unwrap());
    };
    attempt(keys).inspect_err(refused).ok()
}

/// The value that a refusal offers for `key`.
fn offered<'a>(error: &'a str, key: &str) -> &'a str {
    let (_, rest) = error.split_once(&format!("set `{key} = ")).expect(error);
    rest.split_once('`').unwrap().0
}

fn run(built: &Built, input: &[f64]) -> Vec<f64> {
    let mut samples = input.to_vec();
    Machine::new(&built.kernel).process_in_place(&mut samples);
    samples
}

/// A value as a setter takes it, and the value that this stands for.
fn request(built: &Built, hz: f64) -> (f64, f64) {
    match built.spec.format.name() {
        "f64" => (hz, hz),
        "f32" => (hz, f64::from(hz as f32)),
        _ => ((hz * 1000.0).round(), (hz * 1000.0).round() / 1000.0),
    }
}

/// The design as written, in textbook Direct Form 1.
struct Ideal {
    sections: Vec<([f64; 3], [f64; 3])>,
    /// x1, x2, y1, y2.
    state: Vec<[f64; 4]>,
}

impl Ideal {
    fn new(built: &Built) -> Self {
        Self::at(built, 0, None)
    }

    fn at(built: &Built, preset: usize, f0: Option<f64>) -> Self {
        Self::of(&design(&built.spec.turned(preset, f0.as_slice())).unwrap())
    }

    fn of(stages: &[Stage]) -> Self {
        Self {
            sections: stages
                .iter()
                .map(|stage| (stage.biquad.b, stage.biquad.a))
                .collect(),
            state: vec![[0.0; 4]; stages.len()],
        }
    }

    fn select(&mut self, built: &Built, preset: usize, f0: Option<f64>) {
        self.sections = Self::at(built, preset, f0).sections;
    }

    fn process(&mut self, mut x: f64) -> f64 {
        for ((b, a), state) in self.sections.iter().zip(&mut self.state) {
            let [x1, x2, y1, y2] = *state;
            let y = b[0] * x + b[1] * x1 + b[2] * x2 - a[1] * y1 - a[2] * y2;
            *state = [x, x1, y, y1];
            x = y;
        }
        x
    }

    fn run(mut self, input: &[f64]) -> Vec<f64> {
        input.iter().map(|&x| self.process(x)).collect()
    }

    fn response(&self, w: f64) -> Complex64 {
        // About the nearer end of the band, so that roots close to it cancel no digits.
        let side = if w < PI / 2.0 { 1.0 } else { -1.0 };
        let half = if w < PI / 2.0 {
            w / 2.0
        } else {
            (PI - w) / 2.0
        };
        let step = Complex64::new(-2.0 * half.sin().powi(2), -side * w.sin());
        let at = |c: &[f64; 3]| {
            c[0] + side * c[1] + c[2] + step * (side * c[1] + 2.0 * c[2] + step * c[2])
        };
        self.sections.iter().map(|(b, a)| at(b) / at(a)).product()
    }

    /// A grid over the band, and a fine one at each pole.
    fn frequencies(&self) -> Vec<f64> {
        let even = (0..=50).map(|step| PI * f64::from(step) / 50.0);
        let near = |(angle, distance): (f64, f64)| {
            (-40..=40).map(move |step| (angle + distance * f64::from(step) / 10.0).clamp(0.0, PI))
        };
        even.chain(self.poles().into_iter().flat_map(near))
            .collect()
    }

    /// The largest gain for a sine.
    fn peak_gain(&self) -> f64 {
        let gains = self
            .frequencies()
            .into_iter()
            .map(|w| self.response(w).norm());
        gains.fold(0.0, f64::max)
    }

    /// Each pole pair's angle and its distance from the unit circle.
    fn poles(&self) -> Vec<(f64, f64)> {
        let pole = |(_, a): &(_, [f64; 3])| {
            let discriminant = a[1] * a[1] / 4.0 - a[2];
            match discriminant < 0.0 {
                true => ((-discriminant).sqrt().atan2(-a[1] / 2.0), 1.0 - a[2].sqrt()),
                false => (
                    0f64.atan2(-a[1]),
                    1.0 - a[1].abs() / 2.0 - discriminant.sqrt(),
                ),
            }
        };
        self.sections.iter().map(pole).collect()
    }

    /// Samples until every mode has fallen by a factor of e.
    fn time_constant(&self) -> f64 {
        self.poles()
            .iter()
            .map(|(_, distance)| 1.0 / distance)
            .fold(1.0, f64::max)
    }
}

/// The filter that the kernels make of `coefficients`, but for their roundings.
fn realized(built: &Built, coefficients: &[Vec<f64>]) -> Ideal {
    let section = |(run, coefficients): (&Run, &Vec<f64>)| {
        let linear = Linear::of(&run.kernel.program, coefficients);
        let path = linear.responses(&linear.output).to_input();
        (
            [0, 1, 2].map(|delay| path.tap(delay).high),
            [1.0, path.a[0].high, path.a[1].high],
        )
    };
    Ideal {
        sections: built
            .plan
            .runs_by_section()
            .zip(coefficients)
            .map(section)
            .collect(),
        state: Vec::new(),
    }
}

/// The largest distance of the response that `coefficients` give from the ideal one, over its peak.
fn response_error(built: &Built, coefficients: &[Vec<f64>], ideal: &Ideal) -> f64 {
    let actual = realized(built, coefficients);
    let gaps = ideal
        .frequencies()
        .into_iter()
        .map(|w| (actual.response(w) - ideal.response(w)).norm());
    gaps.fold(0.0, f64::max) / ideal.peak_gain()
}

/// `level` times `shape`, as the filter's samples.
fn signal(built: &Built, length: usize, level: f64, mut shape: impl FnMut(f64) -> f64) -> Vec<f64> {
    let format = built.spec.format;
    let sample = |x: f64| match format.name() {
        "f64" => x,
        "f32" => f64::from(x as f32),
        _ => clamp(built, (x * built.spec.full_scale()).round()),
    };
    (0..length)
        .map(|n| sample(level * shape(n as f64)))
        .collect()
}

fn noise(built: &Built, length: usize, level: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(1);
    signal(built, length, level, |_| 2.0 * random.f64() - 1.0)
}

fn clamp(built: &Built, y: f64) -> f64 {
    let format = built.spec.format;
    if format.is_fixed() {
        y.clamp(-built.spec.full_scale(), built.spec.full_scale() - 1.0)
    } else {
        y
    }
}

/// The output less the ideal filter's clamped output.
fn errors(built: &Built, input: &[f64]) -> Vec<f64> {
    let ideal = Ideal::new(built).run(input);
    run(built, input)
        .iter()
        .zip(ideal)
        .map(|(y, ideal)| y - clamp(built, ideal))
        .collect()
}

fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64).sqrt()
}

fn largest(values: &[f64]) -> f64 {
    assert!(values.iter().all(|x| x.is_finite()));
    values.iter().fold(0.0, |most, x| x.abs().max(most))
}
