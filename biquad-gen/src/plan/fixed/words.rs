//! How many fraction bits coefficients get, and how they are cut into words.

use crate::analysis::{Poly, floor_log2, largest, pow2};
use crate::design::Biquad;
use crate::plan::Words;
use crate::plan::lattice::flatten;
use crate::plan::rung::Width;

/// The numbers of fraction bits worth trying, most first.
pub fn fractions(width: Width, sections: &[Biquad]) -> impl Iterator<Item = u32> {
    let size = largest(sections.iter().flat_map(flatten).map(f64::abs)).max(0.25);
    let fitting = |word_bits: i32| word_bits - 2 - floor_log2(size);
    let (most, tries) = match width {
        Width::Narrow => (fitting(16).min(15), 2),
        Width::Upper => (fitting(16).min(16), 2),
        Width::UpperSplit | Width::UpperFine if fitting(32) >= 16 => (16, 1),
        Width::UpperSplit | Width::UpperFine => (0, 0),
        _ => (fitting(32).min(31), 4),
    };
    (1..=most.max(0) as u32).rev().take(tries)
}

/// A coefficient is (word + fine word / 2^fine_bits) / 2^frac.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    width: Width,
    frac: u32,
    pub fine_bits: u32,
    /// The numerator is small enough to live in the fine words alone.
    fine_numerator: bool,
    /// 1 or −1: the end of the band that the poles are nearer.
    pub side: i128,
}

impl Layout {
    pub fn new(
        width: Width,
        frac: u32,
        sections: &[Biquad],
        poles: Poly,
        may_move_numerator: bool,
    ) -> Self {
        let side = poles.side();
        let room = |size: f64, word_bits: i32| {
            floor_log2(0.98 / size.max(1e-30)) + word_bits - 1 - frac as i32
        };
        let numerator = largest(sections.iter().flat_map(|section| section.b).map(f64::abs));
        let (wanted, numerator_room) = match width {
            Width::UpperFine => {
                let ends = sections
                    .iter()
                    .map(|section| Poly::new(section.a).at_end(side));
                let bits = room(largest(ends), 16);
                (
                    if bits >= 1 { bits.min(12) } else { 8 },
                    room(numerator, 16),
                )
            }
            Width::LongMiddle | Width::LongFine => (15, room(numerator, 30)),
            Width::LongFinest => (28, room(numerator, 30)),
            _ => (0, 0),
        };
        // The cheaper rungs give up some fine bits to multiply the numerator only once.
        let flexible = matches!(width, Width::UpperFine | Width::LongMiddle);
        let fine_numerator =
            may_move_numerator && numerator_room >= if flexible { 1 } else { wanted.max(1) };
        let fine_bits = if fine_numerator {
            wanted.min(numerator_room)
        } else {
            wanted
        } as u32;
        Self {
            width,
            frac,
            fine_bits,
            fine_numerator,
            side: side as i128,
        }
    }

    pub fn total_bits(&self) -> i32 {
        (self.frac + self.fine_bits) as i32
    }

    pub fn steps(&self) -> [f64; 5] {
        let middle_only = matches!(self.width, Width::UpperFine | Width::LongMiddle);
        let outer = if middle_only {
            pow2(self.fine_bits as i32)
        } else {
            1.0
        };
        let b = if self.fine_numerator { 1.0 } else { outer };
        [b, 1.0, b, 1.0, outer]
    }

    pub fn split(&self, exact: [i128; 5]) -> Words {
        let shift = self.fine_bits;
        let mut coarse = exact.map(|word| (word + (1 << shift >> 1)) >> shift);
        if self.fine_numerator {
            coarse[..3].fill(0);
        }
        if self.width == Width::UpperFine {
            // Where it fits, a middle word cancels the outer ones at z = side and leaves the small
            // sum there to its fine word.
            for (middle, outer) in [
                (1, coarse[0] + coarse[2]),
                (3, (1 << self.frac) + coarse[4]),
            ] {
                let cancelling = -self.side * outer;
                if (exact[middle] - (cancelling << shift)).abs() <= i128::from(i16::MAX) {
                    coarse[middle] = cancelling;
                }
            }
        }
        std::array::from_fn(|i| match i {
            0..5 => coarse[i] as f64,
            _ => (exact[i - 5] - (coarse[i - 5] << shift)) as f64,
        })
    }

    /// The range of each word over `rows`, or `None` if one does not fit. A tuned filter gets a
    /// margin for the coefficients between its sampled frequencies.
    pub fn ranges(&self, rows: &[Words], tuned: bool) -> Option<[(f64, f64); 10]> {
        let short = matches!(self.width, Width::Narrow | Width::Upper);
        let most = if short {
            f64::from(i16::MAX)
        } else {
            f64::from(i32::MAX)
        };
        let mut ranges = [(f64::INFINITY, f64::NEG_INFINITY); 10];
        for (column, range) in ranges.iter_mut().enumerate() {
            for row in rows {
                *range = (range.0.min(row[column]), range.1.max(row[column]));
            }
            if range.0 < -most || range.1 > most {
                return None;
            }
        }
        let fine_most = pow2(self.fine_bits as i32) - 1.0;
        for column in (0..5).filter(|_| tuned) {
            let (low, high) = ranges[column];
            if rows
                .iter()
                .any(|row| row[column] != 0.0 || row[column + 5] != 0.0)
            {
                let margin = ((high - low) / 4.0).ceil() + 64.0;
                ranges[column] = ((low - margin).max(-most), (high + margin).min(most));
                ranges[column + 5] = (-fine_most, fine_most);
            }
        }
        Some(ranges)
    }
}
