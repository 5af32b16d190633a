//! How far the loops over a block are unrolled.

use super::{Glide, Kernel, Pass};
use crate::plan::MOST_SEPARATE_SECTIONS;
use crate::program::{Helper, Op};

impl Kernel {
    /// Whether a loop over like sections is unrolled, where code need not be small.
    pub fn unrolls_sections(&self) -> bool {
        self.sections() <= MOST_SEPARATE_SECTIONS && !self.loops_over_changing_sections()
    }

    /// Words that change are no constants, so unrolling such a loop gains little. The code is better
    /// spent on a large tile, for which words and state are loaded once.
    fn loops_over_changing_sections(&self) -> bool {
        let first_tuned = (self.retune.as_ref()).map_or(usize::MAX, |retune| retune.first);
        let first = first_tuned.min(self.first_switched);
        (self.passes.iter()).any(|pass| pass.sections.len() > 1 && pass.sections.start >= first)
    }

    /// Samples to a turn of a section's loop while it glides, on most cores.
    pub fn gliding_tile(&self) -> usize {
        let passes = self.glide.iter().flat_map(|glide| &glide.passes);
        let [fast, _] = products(passes.map(|pass| (pass, 1)));
        Glide::CHUNK.min(2 * fitting(fast, 1024))
    }

    /// Samples to a turn of the block loop: on most cores, and on those with few registers.
    ///
    /// Unrolling pays by rotating the state through names, and by loading coefficients less often. It
    /// is held back where one sample is already much code. Rust takes no more than eight.
    pub fn tile(&self) -> [usize; 2] {
        let copies = |pass: &Pass| match self.unrolls_sections() {
            true => pass.sections.len(),
            false => 1,
        };
        let [fast, narrow] = products(self.passes.iter().map(|pass| (pass, copies(pass))));
        match self.sweeps {
            true if self.passes.iter().any(|pass| pass.exact.is_some()) => {
                [fitting(fast, 400).max(2), 4]
            }
            true => [fitting(fast, 400).max(2), fitting(narrow, 600)],
            false if self.loops_over_changing_sections() => [2 * fitting(fast, 1024), 1],
            false => [
                fitting(fast, 400).clamp(2, if self.sample.is_float() { 8 } else { 4 }),
                1,
            ],
        }
    }
}

/// Roughly the instructions for one sample of these passes, each with its number of copies: with
/// hardware for every product, and without.
fn products<'a>(passes: impl Iterator<Item = (&'a Pass, usize)>) -> [usize; 2] {
    let (mut fast, mut narrow) = (0, 0);
    for (pass, copies) in passes {
        pass.program.walk(&mut |expr| {
            let cost = match expr.op {
                Op::Call(Helper::MulShort | Helper::MacShort, _) => (2, 5),
                Op::Call(Helper::MulUpper | Helper::MacUpper, _) => (2, 14),
                Op::Call(Helper::MulHigh | Helper::MacHigh, _) => (2, 48),
                Op::Call(Helper::MulLong | Helper::MacLong, _) => (2, 64),
                Op::Call(Helper::Product, _) => (2, 640),
                _ => (0, 0),
            };
            (fast, narrow) = (fast + copies * cost.0, narrow + copies * cost.1);
        });
    }
    [fast, narrow]
}

/// The power of two, up to eight, of times that `cost` fits into `budget`.
fn fitting(cost: usize, budget: usize) -> usize {
    1 << (budget / cost.max(1)).clamp(1, 8).ilog2()
}
