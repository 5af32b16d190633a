//! Spreads a cascade's gain over its sections, so that the numerators fit a fixed-point format.

use biquad_model::analysis::{Grid, Transfer, arrange, floor_log2, largest, pow2};
use biquad_model::design::Stage;

use super::encoding::Encoding;

/// A cascade ordered and scaled so that a steady sine clips no prefix before the output.
pub struct Arrangement {
    stages: Vec<Stage>,
    /// For each stage, the factor by which its output can rise with that still true.
    headroom: Vec<f64>,
}

impl Arrangement {
    pub fn new(stages: &[Stage]) -> Self {
        let stages = arrange(stages);
        let sections = Transfer::of_stages(&stages);
        let grid = Grid::for_cascade(&sections);
        let ceiling = grid.peak(&sections).max(1.0);
        let mut prefix = vec![1.0; grid.points.len()];
        let headroom = |section| {
            let gains = prefix.iter_mut().zip(grid.gains(section));
            gains.for_each(|(product, gain)| *product *= gain);
            (ceiling / largest(prefix.iter().copied())).max(1.0)
        };
        let headroom = sections.iter().map(headroom).collect();
        Self { stages, headroom }
    }

    /// Returns stages whose numerators fit, and the gain that had to be left out for that, which is
    /// exactly 1 if none.
    ///
    /// Excess gain first moves towards the input, as far as headroom allows and by powers of two, which
    /// keep a section's equalities. What still does not fit moves towards the output.
    pub fn fitted(&self, encoding: Encoding) -> (Vec<Stage>, f64) {
        let mut stages = self.stages.clone();
        for later in (1..stages.len()).rev() {
            let room = encoding.numerator_room(&stages[later].biquad).min(1.0);
            let moved = pow2(-floor_log2(room)).min(self.headroom[later - 1]);
            stages[later].biquad = stages[later].biquad.scaled(1.0 / moved);
            stages[later - 1].biquad = stages[later - 1].biquad.scaled(moved);
        }
        let mut missing = 1.0_f64;
        for Stage { biquad, .. } in &mut stages {
            let gain = missing.min(encoding.numerator_room(biquad));
            *biquad = biquad.scaled(gain);
            missing /= gain;
        }
        (stages, if missing > 1.0 + 1e-12 { missing } else { 1.0 })
    }
}
