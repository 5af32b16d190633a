//! Fixed-point sections: words, multiplies and roundings for one rung of the ladder.

mod sums;
mod words;

use super::lattice::{Lattice, flatten, offsets};
use super::limits::Miss;
use super::rung::{Shaping, Width};
use super::terms::{Signals, Term};
use super::{Node, Quantized, Rounding, Row, Size, Spectrum, Words, hardest};
use crate::analysis::{Poly, Transfer, abs_sum, pow2};
use crate::design::Biquad;
use words::Layout;

/// A state with this many bits below the sample's last loses nothing of note to the output.
const MOST_RESTORED_EXPONENT: i32 = 8;

/// y = (Σ terms + (Σ fine terms >> fine_bits) + feedback) >> frac, plus the whole parts.
#[derive(Clone, Debug)]
pub struct FixedRecipe {
    pub multiply: Multiply,
    /// Fraction bits of the coefficient words.
    pub frac: u32,
    /// Further fraction bits in the fine words.
    pub fine_bits: u32,
    pub terms: Vec<Term>,
    pub fine_terms: Vec<Term>,
    /// Signals that are added as they are.
    pub plain: Signals,
    pub feedback: Feedback,
    /// The factor of the fine sum's own last remainder, if that is carried too. Other remainders
    /// then go through the fine words as well.
    pub fine_feedback: Option<i64>,
    /// Round to nearest; otherwise down.
    pub rounds: bool,
    /// The least and greatest value of each word, over all that share the kernel.
    pub ranges: [(f64, f64); 10],
    /// The filter's output is taken from the sum, which has more bits than the state.
    pub output_from_sum: bool,
    /// Whether the input, and the output, come with a remainder.
    pub links: [bool; 2],
    pub(super) lattice: Lattice,
    layout: Layout,
    tuned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multiply {
    /// Exact products in a 32-bit sum.
    Short,
    /// Bits 16 and up of each 32 × 16 product, in a 32-bit sum.
    Upper,
    /// Exact products in a 64-bit sum.
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feedback {
    /// Integer factors of the last two remainders.
    Taps([i64; 2]),
    /// The remainders go through a1 and a2.
    Exact,
}

impl Feedback {
    /// How many remainders are kept.
    pub fn order(self) -> usize {
        match self {
            Self::Taps([0, 0]) => 0,
            Self::Taps([_, 0]) => 1,
            _ => 2,
        }
    }
}

/// Where a run of sections stands.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub input: Node,
    pub output: Node,
    pub is_last: bool,
    pub frac_bits: Option<u32>,
    /// Coefficients change at run time.
    pub live: bool,
    pub tuned: bool,
}

/// Quantizes `rows` for one kernel. `None` if the rung adds nothing here.
pub(super) fn realize(
    width: Width,
    shaping: Shaping,
    rows: &[Row],
    setting: &Setting,
) -> Option<Result<(FixedRecipe, Vec<Quantized>), Miss>> {
    let upper = (Width::Upper..=Width::UpperFine).contains(&width);
    let skipped = (upper && (setting.live || setting.output.clamps))
        || (setting.tuned && matches!(width, Width::LongMiddle | Width::LongFinest));
    let poles = hardest(rows);
    let first_order = [poles.side() as i64, 0];
    let [_, a1, a2] = poles.coefficients();
    let feedback = match shaping {
        Shaping::None => Feedback::Taps([0, 0]),
        Shaping::First => Feedback::Taps(first_order),
        Shaping::Second => Feedback::Taps([-a1.round() as i64, -a2.round() as i64]),
        Shaping::Exact | Shaping::Total => Feedback::Exact,
    };
    if skipped || (shaping == Shaping::Second && feedback.order() < 2) {
        return None;
    }
    let scaled: Vec<Biquad> = rows.iter().map(scaled).collect();
    let attempt = |frac: u32| {
        let layout = Layout::new(
            width,
            frac,
            &scaled,
            poles,
            !setting.tuned && !setting.input.linked,
        );
        let lattice =
            |sections: &[Biquad]| Lattice::new(sections, layout.total_bits(), layout.steps());
        let shared = lattice(&scaled);
        let quantize = |section: &Biquad| match setting.tuned {
            true => shared.quantize(section),
            false => lattice(&[*section]).quantize(section),
        };
        let exact: Vec<[i128; 5]> = scaled.iter().map(quantize).collect();
        let words: Vec<Words> = exact.iter().map(|&words| layout.split(words)).collect();
        let mut recipe = FixedRecipe {
            multiply: Multiply::Long,
            frac,
            fine_bits: layout.fine_bits,
            terms: Vec::new(),
            fine_terms: Vec::new(),
            plain: [0; 5],
            feedback,
            fine_feedback: None,
            rounds: width == Width::Narrow && shaping == Shaping::None && frac > 0,
            ranges: layout.ranges(&words, setting.tuned)?,
            output_from_sum: setting.is_last
                && feedback == Feedback::Exact
                && (1 - frac as i32..MOST_RESTORED_EXPONENT).contains(&setting.output.exponent),
            links: [setting.input.linked, setting.output.linked],
            lattice: shared,
            layout,
            tuned: setting.tuned,
        };
        sums::choose(&mut recipe, width, &words, setting)?;
        if shaping == Shaping::Total && recipe.feeds_fine_sum() {
            recipe.fine_feedback = Some(first_order[0]);
        }
        let sections = exact
            .iter()
            .zip(rows)
            .map(|(&words, row)| recipe.describe(words, row))
            .collect();
        Some((recipe, sections))
    };
    let found = match setting.frac_bits {
        Some(frac) => attempt(frac),
        None => words::fractions(width, &scaled).find_map(attempt),
    };
    Some(found.ok_or(Miss::DoesNotFit))
}

/// The ideal section between its scaled nodes.
fn scaled(row: &Row) -> Biquad {
    row.ideal
        .scaled(pow2(row.output_exponent - row.input_exponent))
}

impl FixedRecipe {
    /// The names of the remainders that a section keeps: of its outputs, inputs and fine sum.
    pub fn remainders(&self) -> [&'static [&'static str]; 3] {
        [
            &["e1", "e2"][..self.feedback.order()],
            &["f1", "f2"][..2 * usize::from(self.links[0])],
            &["r1"][..usize::from(self.fine_feedback.is_some())],
        ]
    }

    pub fn feeds_fine_sum(&self) -> bool {
        !self.fine_terms.is_empty() && self.frac >= self.fine_bits
    }

    /// The ideal coefficients in units of the last bit.
    pub(super) fn targets(&self, row: &Row) -> [f64; 5] {
        flatten(&scaled(row)).map(|c| c * pow2(self.layout.total_bits()))
    }

    /// What a section with these whole coefficients does.
    pub(super) fn describe(&self, exact: [i128; 5], row: &Row) -> Quantized {
        let a_unit = pow2(-self.layout.total_bits());
        let b_unit = a_unit * pow2(row.input_exponent - row.output_exponent);
        let transfer = |[b0, b1, b2, a1, a2]: [i128; 5], one: i128| Transfer {
            b: Poly::from_words([b0, b1, b2], b_unit),
            a: Poly::from_words([one, a1, a2], a_unit),
        };
        let [b0, b1, b2, a1, a2] = offsets(exact, self.targets(row));
        let words = self.layout.split(exact);
        // Interpolation may leave each free word one unit from where it was checked.
        let origin = self.lattice.complete([0; 5]);
        let nudge = |word: usize| {
            let moved = self
                .lattice
                .complete(std::array::from_fn(|i| i128::from(i == word)));
            transfer(std::array::from_fn(|i| moved[i] - origin[i]), 0)
        };
        let free = (0..5).filter(|&word| self.tuned && self.lattice.derived[word].is_none());
        let built = transfer(exact, 1 << self.layout.total_bits());
        Quantized {
            words,
            transfer: built,
            error: Biquad {
                b: [b0, b1, b2].map(|b| b * b_unit),
                a: [0.0, a1 * a_unit, a2 * a_unit],
            },
            roundings: self.roundings(&words, built, row),
            doubts: free.map(nudge).collect(),
        }
    }

    fn roundings(&self, words: &Words, built: Transfer, row: &Row) -> Vec<Rounding> {
        // The state's last bit, in LSB of the samples.
        let lsb = pow2(-row.output_exponent);
        let either_way = |spread: f64, zeros: Poly| Rounding {
            size: Size::Absolute { spread, bias: 0.0 },
            path: Spectrum::new(&[zeros]),
        };
        let floor = |size: f64, zeros: Poly| Rounding {
            size: Size::Absolute {
                spread: size / 2.0,
                bias: -size / 2.0,
            },
            path: Spectrum::new(&[zeros]),
        };
        let has_fine = f64::from(!self.fine_terms.is_empty());
        let unit = pow2(-(self.frac as i32));
        if self.multiply == Multiply::Upper {
            let fine = has_fine + self.fine_terms.len() as f64 * pow2(-(self.fine_bits as i32));
            return vec![floor(
                (self.terms.len() as f64 + fine) * 65536.0 * unit * lsb,
                Poly::ONE,
            )];
        }
        let fine_unit = pow2(-self.layout.total_bits());
        let restored = self.output_from_sum || self.links[1];
        let mut roundings = vec![match self.feedback {
            _ if self.rounds => either_way(lsb / 2.0, Poly::ONE),
            Feedback::Taps([e1, e2]) => floor(lsb, Poly::new([1.0, -e1 as f64, -e2 as f64])),
            Feedback::Exact if self.fine_feedback.is_some() => {
                floor(lsb, built.a.scaled(f64::from(!restored)))
            }
            // With the remainder restored further on, only what the fine words add is left.
            Feedback::Exact if restored => {
                let missing = Poly::new([0.0, words[8], words[9]]);
                floor(lsb, missing.scaled(-unit * pow2(-(self.fine_bits as i32))))
            }
            Feedback::Exact => floor(lsb, Poly::new([1.0, words[3] * unit, words[4] * unit])),
        }];
        let exact = f64::from(self.feedback == Feedback::Exact);
        // Remainders that are fed back join the fine sum if they can, and so lose less.
        let shifts = has_fine
            + exact
                * if self.feeds_fine_sum() {
                    pow2(-(self.fine_bits as i32))
                } else {
                    1.0
                };
        if let Some(tap) = self.fine_feedback {
            roundings.push(floor(unit * lsb, Poly::new([1.0, -tap as f64, 0.0])));
            roundings.push(floor(2.0 * fine_unit * lsb, Poly::ONE));
        } else if shifts > 0.0 {
            roundings.push(floor(shifts * unit * lsb, Poly::ONE));
        }
        if self.links[0] {
            // The input's remainder is cut to `frac` bits, and does not meet the fine words.
            roundings.push(floor(unit * pow2(-row.input_exponent), built.b));
            let unmet = abs_sum(&words[5..8]) * fine_unit * f64::from(self.fine_feedback.is_none());
            roundings.extend((unmet > 0.0).then(|| either_way(unmet * lsb, Poly::ONE)));
        }
        if self.output_from_sum && row.output_exponent <= 0 {
            roundings.push(either_way(0.5, built.a));
        }
        roundings
    }

    /// Whether every word of `exact`, give or take `margin` units, is within the kernel's ranges.
    pub(super) fn admits(&self, exact: [i128; 5], margin: [i128; 5]) -> bool {
        [-1, 1].into_iter().all(|sign| {
            let coarse = |i: usize| ((exact[i] + sign * margin[i]) >> self.fine_bits) as f64;
            (0..5).all(|i| self.ranges[i].0 <= coarse(i) && coarse(i) <= self.ranges[i].1)
        })
    }
}
