//! Chooses how many fraction bits the coefficients get, and how each is cut into a main and a fine
//! part.

use std::ops::Index;

use biquad_model::analysis::{floor_log2, largest, pow2};
use biquad_model::design::Biquad;

use super::FixedDirect;
use crate::structure::direct::{A1, COEFFICIENTS, NAMES};

/// A coefficient is (main part + fine part / 2^fine_bits) / 2^frac.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    Main,
    Fine,
}

#[derive(Clone, Copy, Debug)]
pub struct Parts<T> {
    pub main: T,
    pub fine: T,
}

impl Half {
    /// The column of this part of a coefficient in the table.
    pub fn column(self, coefficient: usize) -> usize {
        match self {
            Self::Main => coefficient,
            Self::Fine => COEFFICIENTS.len() + coefficient,
        }
    }
}

impl<T> Parts<T> {
    pub fn from_fn(make: impl Fn(Half) -> T) -> Self {
        Self {
            main: make(Half::Main),
            fine: make(Half::Fine),
        }
    }
}

impl<T> Index<Half> for Parts<T> {
    type Output = T;

    fn index(&self, part: Half) -> &T {
        match part {
            Half::Main => &self.main,
            Half::Fine => &self.fine,
        }
    }
}

/// The numbers of fraction bits worth trying, most first.
pub fn fractions(rung: FixedDirect, sections: &[Biquad]) -> impl Iterator<Item = u32> {
    let size = largest(sections.iter().flat_map(Biquad::coefficients).map(f64::abs)).max(0.25);
    let fitting = |bits: i32| bits - 2 - floor_log2(size);
    let (most, tries) = match rung {
        FixedDirect::Narrow => (fitting(16).min(15), 2),
        FixedDirect::Upper { split: false } => (fitting(16).min(16), 2),
        FixedDirect::Upper { split: true } => (16, usize::from(fitting(32) >= 16)),
        FixedDirect::Long { .. } => (fitting(32).min(31), 4),
    };
    (1..=most.max(0) as u32).rev().take(tries)
}

#[derive(Clone, Copy, Debug)]
pub struct CoefficientFormat {
    pub frac: u32,
    pub fine_bits: u32,
    /// The largest magnitude that a stored part may have.
    most: f64,
    /// Whether the numerator is so small that its main parts can be zero.
    fine_numerator: bool,
}

impl CoefficientFormat {
    pub fn new(
        rung: FixedDirect,
        frac: u32,
        sections: &[Biquad],
        may_move_numerator: bool,
    ) -> Self {
        let (most, fine_bits) = match rung {
            FixedDirect::Narrow | FixedDirect::Upper { split: false } => (i16::MAX.into(), 0),
            FixedDirect::Upper { split: true } => (i32::MAX.into(), 0),
            FixedDirect::Long { fine_bits, .. } => (i32::MAX.into(), fine_bits),
        };
        let numerator = largest(sections.iter().flat_map(|section| section.b).map(f64::abs));
        let fits_fine_coefficients = numerator * pow2((frac + fine_bits) as i32) <= 0.98 * pow2(29);
        Self {
            frac,
            fine_bits,
            most,
            fine_numerator: may_move_numerator && fine_bits > 0 && fits_fine_coefficients,
        }
    }

    pub fn total_bits(&self) -> i32 {
        (self.frac + self.fine_bits) as i32
    }

    /// A row of the table: the main parts, and then any fine ones.
    pub fn row<T: Clone>(&self, parts: &Parts<[T; 5]>) -> Vec<T> {
        let fine = parts.fine.iter().filter(|_| self.fine_bits > 0);
        parts.main.iter().chain(fine).cloned().collect()
    }

    pub fn names(&self) -> Vec<String> {
        self.row(&Parts {
            main: NAMES.map(str::to_owned),
            fine: NAMES.map(|name| format!("{name}_fine")),
        })
    }

    pub fn split(&self, exact: [i128; 5]) -> Parts<[f64; 5]> {
        let shift = self.fine_bits;
        let mut main = exact.map(|coefficient| (coefficient + (1 << shift >> 1)) >> shift);
        if self.fine_numerator {
            main[..A1].fill(0);
        }
        Parts {
            main: main.map(|coefficient| coefficient as f64),
            fine: COEFFICIENTS
                .map(|coefficient| (exact[coefficient] - (main[coefficient] << shift)) as f64),
        }
    }

    /// The range of each stored part over `rows`, or `None` if one does not fit. A tuned filter gets a
    /// margin for the frequencies between its samples.
    pub fn ranges(&self, rows: &[Parts<[f64; 5]>], tuned: bool) -> Option<Parts<[(f64, f64); 5]>> {
        let hull = |part: Half, coefficient: usize| {
            let values = || rows.iter().map(|row| row[part][coefficient]);
            (
                values().fold(f64::INFINITY, f64::min),
                values().fold(f64::NEG_INFINITY, f64::max),
            )
        };
        let mut ranges =
            Parts::from_fn(|part| COEFFICIENTS.map(|coefficient| hull(part, coefficient)));
        let fits = |&(low, high): &(f64, f64)| -self.most <= low && high <= self.most;
        if !ranges.main.iter().chain(&ranges.fine).all(fits) {
            return None;
        }
        let fine_most = pow2(self.fine_bits as i32) - 1.0;
        for (main, fine) in ranges.main.iter_mut().zip(&mut ranges.fine) {
            if tuned && [*main, *fine] != [(0.0, 0.0); 2] {
                let margin = ((main.1 - main.0) / 4.0).ceil() + 64.0;
                *main = (
                    (main.0 - margin).max(-self.most),
                    (main.1 + margin).min(self.most),
                );
                *fine = (-fine_most, fine_most);
            }
        }
        Some(ranges)
    }
}
