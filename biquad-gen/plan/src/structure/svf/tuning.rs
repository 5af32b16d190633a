//! Chooses the formats of a tuned section's coefficients, which must hold them at every setting.

use biquad_model::analysis::{floor_log2, largest, pow2};

use super::coefficients::SvfCoefficient::{self, C1, C2, C3};
use super::coefficients::{Coupling, PerCoefficient, SvfForm};
use crate::structure::{SiteRow, Tuner};

/// Room for the values that a coefficient takes between the sampled settings.
const MARGIN: f64 = 1.5;

/// The coefficients that a setter must make for one kernel, and their formats.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub(super) form: SvfForm,
    /// The power of two by which each coefficient is scaled: in fixed point, its fraction bits.
    pub(super) fracs: PerCoefficient<i32>,
    /// Fixed point: the range of each stored coefficient.
    pub(super) ranges: Vec<(f64, f64)>,
}

impl Recipe {
    /// Whether one setter can serve both. The coefficients that place the poles must have the same
    /// formats, because they are rounded safely in those. Any other can be rescaled.
    pub fn is_like(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|one| {
            let SvfForm {
                coupling,
                levelling,
                lead,
                ..
            } = one.form;
            let fracs = [C1, C2, C3].map(|coefficient| one.fracs[coefficient]);
            (coupling, levelling, lead, one.form.stored(), fracs)
        });
        own == others
    }

    /// The stored coefficients of a section, unrounded.
    pub fn ideal(&self, row: &SiteRow) -> Vec<f64> {
        let coefficients = self.form.coefficients_of(&self.form.shape(row));
        let stored = self.form.stored().into_iter();
        stored
            .map(|coefficient| coefficients[coefficient] * pow2(self.fracs[coefficient]))
            .collect()
    }
}

/// A magnitude that a coefficient stays below over the whole range.
pub fn size(form: &SvfForm, rows: &[PerCoefficient<f64>], coefficient: SvfCoefficient) -> f64 {
    let most = largest(rows.iter().map(|row| row[coefficient].abs()));
    let moves = rows.iter().any(|row| row[coefficient].abs() < 0.999 * most);
    let size = most * if moves { MARGIN } else { 1.01 };
    match coefficient {
        C1 if form.coupling == Coupling::Parallel => {
            // c1 has its peak of a half where g is one, which may lie between two samples.
            let sides =
                [true, false].map(|high| rows.iter().any(|row| high == (row[C3] > row[C1])));
            if sides == [true; 2] {
                0.5
            } else {
                size.min(0.5)
            }
        }
        C1 | C2 | C3 => size.min(1.0),
        _ => size,
    }
}

/// The range of each stored coefficient over all settings, given its range over the sampled ones.
pub fn ranges(
    form: &SvfForm,
    fracs: &PerCoefficient<i32>,
    sizes: &PerCoefficient<f64>,
    sampled: &[(f64, f64)],
) -> Vec<(f64, f64)> {
    let range = |(coefficient, &(low, high)): (SvfCoefficient, &(f64, f64))| {
        let most = ((sizes[coefficient] * pow2(fracs[coefficient])).ceil() - 1.0)
            .max(high)
            .max(-low);
        match coefficient.is_in_loop() {
            // Allow all that its bits can hold. A setter's interval analysis can then mostly show that
            // it needs no clamp.
            true => (0.0, pow2(floor_log2(most.max(1.0)) + 1) - 1.0),
            false => (-most, most),
        }
    };
    form.stored().into_iter().zip(sampled).map(range).collect()
}

pub fn recipe(form: &SvfForm, fracs: PerCoefficient<i32>, ranges: &[(f64, f64)]) -> Tuner {
    Tuner::Formulas(Box::new(Recipe {
        form: form.clone(),
        fracs,
        ranges: ranges.to_vec(),
    }))
}
