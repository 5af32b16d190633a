//! Rounds sections to the words of a layout.

use biquad_model::design::{Biquad, Stage};
use biquad_model::diagnostic::Diagnostic;

use super::cascade::Cascade;
use super::layout::{COEFFICIENTS, Slot, Word};

/// The word format and the order and factors of the words in a section.
#[derive(Clone, Copy)]
pub struct Encoding<'a> {
    pub order: &'a [Slot],
    pub word: Word,
}

fn coefficients(&Biquad { b, a }: &Biquad) -> [f64; 5] {
    [b[0], b[1], b[2], a[1], a[2]]
}

impl Encoding<'_> {
    /// The words of a section that `round` has given. Those of a fixed-point format are whole.
    pub fn words(self, biquad: &Biquad) -> Vec<f64> {
        let values = coefficients(biquad);
        let word = |slot: &Slot| slot.coefficient.map_or(0.0, |i| values[i] * slot.factor);
        let words = self.order.iter().map(word);
        words.map(|value| value * self.unity() + 0.0).collect()
    }

    /// The largest factor by which the numerator can be multiplied and still fit.
    pub fn numerator_room(self, biquad: &Biquad) -> f64 {
        let room = |i: usize| self.range(i) / biquad.b[i].abs();
        room(0).min(room(1)).min(room(2))
    }

    /// Rounds a stage, or says why its words would not be the filter. `remedy` is the way out
    /// when the words are too short.
    pub fn round(self, stage: &Stage, of: &Cascade, remedy: &str) -> Result<Biquad, Diagnostic> {
        let word = self.word;
        let error = |message: String, fix: &str| {
            let message = format!("a section of `{}` {message}", of.name());
            Err(Diagnostic::error(of.span(stage), message, fix))
        };
        for (i, value) in coefficients(&stage.biquad).into_iter().enumerate() {
            // The margin forgives the rounding of a numerator that was scaled to fit.
            if value.abs() > self.range(i) * (1.0 + 1e-12) {
                let name = COEFFICIENTS[i];
                let fix = match i {
                    0..3 => {
                        "lower the gain with `scale_db`, and restore it after the filter".into()
                    }
                    _ => format!("give the word another integer bit, or store {name}/2"),
                };
                return error(
                    format!("has {name} = {value:.6}, which does not fit {word}"),
                    &fix,
                );
            }
        }
        let rounded = self.nearest(&stage.biquad);
        if !rounded.is_stable() {
            error(format!("is unstable when rounded to {word}"), remedy)
        } else if rounded.b == [0.0; 3] {
            error(
                format!("is silent when rounded to {word}: b0, b1 and b2 are all 0"),
                remedy,
            )
        } else {
            Ok(rounded)
        }
    }

    /// Keeps zeros at DC and fs/2 in place, and the unity gain there of a notch or a peak.
    fn nearest(self, ideal: &Biquad) -> Biquad {
        let Biquad { b, a } = *ideal;
        let values = coefficients(ideal);
        let [mut b0, mut b1, b2, a1, a2] = std::array::from_fn(|i| self.snap(i, values[i]));
        if b[0] == b[2] && b[1].abs() == 2.0 * b[0].abs() {
            b1 = self.snap(1, (2.0 * b0).copysign(b[1]));
        } else if b[2] == 0.0 && b[1].abs() == b[0].abs() {
            b0 = self.snap(0, b1.copysign(b[0]));
        }
        let with = |a2| Biquad::normalised([b0, b1, b2], [1.0, a1, a2]);
        let unity_at_ends = b[1] == a[1] && (b[0] + b[2] - 1.0 - a[2]).abs() < 1e-14;
        let balanced = with(self.snap(4, b0 + b2 - 1.0));
        if unity_at_ends && self.word != Word::F64 && balanced.is_stable() {
            balanced
        } else {
            with(a2)
        }
    }

    /// The nearest value that coefficient `i` can take. The most negative word is never used, and
    /// the end of the range becomes the largest word, as 1.0 does in vendors' Q1.31 tables.
    fn snap(self, i: usize, value: f64) -> f64 {
        match self.word {
            Word::F32 => f64::from(value as f32),
            Word::F64 => value,
            Word::Fixed { .. } => {
                let step = 1.0 / (self.factor(i) * self.unity());
                let largest = self.range(i) - step;
                (libm::round(value / step) * step).clamp(-largest, largest)
            }
        }
    }

    fn range(self, i: usize) -> f64 {
        match self.word {
            Word::Fixed { integer, .. } => f64::from(1_u32 << (integer - 1)) / self.factor(i),
            Word::F32 => f64::from(f32::MAX) / 2.0,
            Word::F64 => f64::MAX / 2.0,
        }
    }

    fn factor(self, i: usize) -> f64 {
        let slot = self.order.iter().find(|slot| slot.coefficient == Some(i));
        slot.map_or(1.0, |slot| slot.factor.abs())
    }

    fn unity(self) -> f64 {
        match self.word {
            Word::Fixed { fraction, .. } => f64::from(1_u32 << fraction),
            Word::F32 | Word::F64 => 1.0,
        }
    }

    /// A word as a decimal literal; `f32_suffix` is C's `f`, or nothing.
    pub fn literal(self, word: f64, f32_suffix: &str) -> String {
        match self.word {
            Word::Fixed { .. } => format!("{word}"),
            Word::F32 => format!("{:?}{f32_suffix}", word as f32),
            Word::F64 => format!("{word:?}"),
        }
    }

    /// Such as "b0, b1/2, b2, -a1/2, -a2".
    pub fn columns(self) -> String {
        let names: Vec<_> = self.order.iter().map(Slot::to_string).collect();
        names.join(", ")
    }
}
