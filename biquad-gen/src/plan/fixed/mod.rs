//! Fixed-point sections: words, multiplies and roundings for one rung of the ladder.

mod sums;
mod words;

use super::lattice::{Lattice, flatten, offsets};
use super::limits::Miss;
use super::rung::{Shaping, Width};
use super::terms::{Signals, Term};
use super::{Node, Quantized, Rounding, Row, Size, Spectrum, Words, hardest};
use crate::analysis::{Poly, Transfer, pow2};
use crate::design::Biquad;
use words::Layout;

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
    /// Round to nearest; otherwise down.
    pub rounds: bool,
    /// The least and greatest value of each word, over all that share the kernel.
    pub ranges: [(f64, f64); 10],
    /// The filter's output is taken from the sum, which has more bits than the state.
    pub output_from_sum: bool,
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
        Shaping::Exact => Feedback::Exact,
    };
    if skipped || (shaping == Shaping::Second && feedback.order() < 2) {
        return None;
    }
    let scaled: Vec<Biquad> = rows.iter().map(scaled).collect();
    let attempt = |frac: u32| {
        let layout = Layout::new(width, frac, &scaled, poles, setting.tuned);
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
            rounds: width == Width::Narrow && shaping == Shaping::None,
            ranges: layout.ranges(&words, setting.tuned)?,
            output_from_sum: setting.is_last
                && feedback == Feedback::Exact
                && (1 - frac as i32..0).contains(&setting.output.exponent),
            lattice: shared,
            layout,
            tuned: setting.tuned,
        };
        sums::choose(&mut recipe, width, &words, setting)?;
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
            roundings: self.roundings(&words, built.a, pow2(-row.output_exponent)),
            doubts: free.map(nudge).collect(),
        }
    }

    /// `lsb` is the state's last bit in LSB of the samples.
    fn roundings(&self, words: &Words, denominator: Poly, lsb: f64) -> Vec<Rounding> {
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
        let mut roundings = vec![match self.feedback {
            _ if self.rounds => Rounding {
                size: Size::Absolute {
                    spread: lsb / 2.0,
                    bias: 0.0,
                },
                path: Spectrum::new(&[Poly::ONE]),
            },
            Feedback::Taps([e1, e2]) => floor(lsb, Poly::new([1.0, -e1 as f64, -e2 as f64])),
            // With the remainder restored at the output, only what the fine words add is left.
            Feedback::Exact if self.output_from_sum => {
                let missing = Poly::new([0.0, words[8], words[9]]);
                floor(lsb, missing.scaled(-unit * pow2(-(self.fine_bits as i32))))
            }
            Feedback::Exact => floor(lsb, Poly::new([1.0, words[3] * unit, words[4] * unit])),
        }];
        let shifts = has_fine + f64::from(self.feedback == Feedback::Exact);
        if shifts > 0.0 {
            roundings.push(floor(shifts * unit * lsb, Poly::ONE));
        }
        if self.output_from_sum {
            roundings.push(floor(1.0, denominator));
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
