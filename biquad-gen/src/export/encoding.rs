//! Rounds sections to the words of a layout.

use biquad_model::biquad::{A2, B0, B1, B2};
use biquad_model::design::{Biquad, Stage};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::equality::{Equality, sum};

use super::cascade::Cascade;
use super::layout::{COEFFICIENTS, LayoutWord, WordFormat};

/// b0 + b2 = 1 + a2. Where b1 = a1, the gain is then one at both DC and fs/2.
const EQUAL_ENDS: Equality = Equality([1.0, 0.0, 1.0, 0.0, -1.0, -1.0]);

/// The word format and the order and factors of the words in a section.
#[derive(Clone, Copy)]
pub struct Encoding<'a> {
    pub order: &'a [LayoutWord],
    pub word: WordFormat,
}

impl Encoding<'_> {
    /// The words of a section that `round` has given. Those of a fixed-point format are whole.
    pub fn words(self, biquad: &Biquad) -> Vec<f64> {
        let values = biquad.coefficients();
        let word = |slot: &LayoutWord| slot.coefficient.map_or(0.0, |i| values[i] * slot.factor);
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
        for (i, value) in stage.biquad.coefficients().into_iter().enumerate() {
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

    /// Rounds each coefficient to nearest, as vendors' tools do, except those that an equality decides.
    /// So zeros at DC and fs/2 stay in place, and a notch or a peak keeps its unity gain there.
    fn nearest(self, ideal: &Biquad) -> Biquad {
        let values = ideal.coefficients();
        let mut rounded = std::array::from_fn(|i| self.snap(i, values[i]));
        let holds = |equality: Equality| self.word != WordFormat::F64 && equality.holds_in(ideal);
        let derived = |mut all: [f64; 5], i: usize, equality: Equality| {
            all[i] = self.snap(i, sum(equality.solved_for(i), all));
            all
        };
        for zero in [1.0, -1.0].map(Equality::zero_at) {
            if holds(zero) && holds(Equality::symmetry(1.0)) {
                rounded = derived(rounded, B1, zero);
            } else if holds(zero) && holds(Equality::zero(B2)) {
                rounded = derived(rounded, B0, zero);
            }
        }
        let biquad =
            |[b0, b1, b2, a1, a2]: [f64; 5]| Biquad::normalised([b0, b1, b2], [1.0, a1, a2]);
        let balanced = biquad(derived(rounded, A2, EQUAL_ENDS));
        match holds(Equality::middles(1.0)) && holds(EQUAL_ENDS) && balanced.is_stable() {
            true => balanced,
            false => biquad(rounded),
        }
    }

    /// The nearest value that coefficient `i` can take. The most negative word is never used, and
    /// the end of the range becomes the largest word, as 1.0 does in vendors' Q1.31 tables.
    fn snap(self, i: usize, value: f64) -> f64 {
        match self.word {
            WordFormat::F32 => f64::from(value as f32),
            WordFormat::F64 => value,
            WordFormat::Fixed { .. } => {
                let step = 1.0 / (self.factor(i) * self.unity());
                let largest = self.range(i) - step;
                (libm::round(value / step) * step).clamp(-largest, largest)
            }
        }
    }

    fn range(self, i: usize) -> f64 {
        match self.word {
            WordFormat::Fixed { integer, .. } => f64::from(1_u32 << (integer - 1)) / self.factor(i),
            WordFormat::F32 => f64::from(f32::MAX) / 2.0,
            WordFormat::F64 => f64::MAX / 2.0,
        }
    }

    fn factor(self, i: usize) -> f64 {
        let slot = self.order.iter().find(|slot| slot.coefficient == Some(i));
        slot.map_or(1.0, |slot| slot.factor.abs())
    }

    fn unity(self) -> f64 {
        match self.word {
            WordFormat::Fixed { fraction, .. } => f64::from(1_u32 << fraction),
            WordFormat::F32 | WordFormat::F64 => 1.0,
        }
    }

    /// A word as a decimal literal; `f32_suffix` is C's `f`, or nothing.
    pub fn literal(self, word: f64, f32_suffix: &str) -> String {
        match self.word {
            WordFormat::Fixed { .. } => format!("{word}"),
            WordFormat::F32 => format!("{:?}{f32_suffix}", word as f32),
            WordFormat::F64 => format!("{word:?}"),
        }
    }

    /// Such as "b0, b1/2, b2, -a1/2, -a2".
    pub fn columns(self) -> String {
        let names: Vec<_> = self.order.iter().map(LayoutWord::to_string).collect();
        names.join(", ")
    }
}
