//! How far the loops over a block are unrolled.

use biquad_model::cores::{Core, Feature, Target};
use biquad_plan::plan::MOST_SEPARATE_SECTIONS;
use biquad_plan::program::{Helper, Op};

use super::{FilterKernel, Glide, Pass};

/// The most instructions for products that an unrolled loop may hold, if its coefficients change.
const CHANGING_LOOP_SIZE: usize = 1024;

impl FilterKernel {
    /// Whether blocks are taken a tile of samples at a time, where the build does not ask for small
    /// code.
    pub fn is_tiled(&self) -> bool {
        !self.is_small && self.target != Target::Portable
    }

    /// Whether a loop over like sections is unrolled too.
    pub fn unrolls_sections(&self) -> bool {
        self.is_tiled()
            && self.sections() <= MOST_SEPARATE_SECTIONS
            && !self.loops_over_changing_sections()
    }

    /// Coefficients that change are not constants, so unrolling a loop over such sections gains little.
    /// The flash is better spent on a large tile, for which coefficients and state are loaded once.
    fn loops_over_changing_sections(&self) -> bool {
        let first_tuned = (self.retune.as_ref()).map_or(usize::MAX, |retune| retune.first);
        let first = first_tuned.min(self.first_switched);
        (self.passes.iter()).any(|pass| pass.sections.len() > 1 && pass.sections.start >= first)
    }

    /// The samples in one turn of a section's loop during a glide, on most cores.
    pub fn gliding_tile(&self) -> usize {
        let passes = self.glide.iter().flat_map(|glide| &glide.passes);
        let size = size(passes.map(|pass| (pass, 1)), self.target.main_core());
        match self.is_tiled() {
            true => Glide::CHUNK.min(2 * fitting(size, CHANGING_LOOP_SIZE)),
            false => 1,
        }
    }

    /// The samples in one turn of the block loop.
    ///
    /// Unrolling pays because the state moves on by renaming variables, and because coefficients are
    /// loaded less often. The tile is smaller where one sample is already much code. Rust takes no more
    /// than eight.
    pub fn tile(&self, core: &Core) -> usize {
        let copies = |pass: &Pass| match self.unrolls_sections() {
            true => pass.sections.len(),
            false => 1,
        };
        let size = size(self.passes.iter().map(|pass| (pass, copies(pass))), core);
        let tile = fitting(size, core.loop_size);
        let has_few_registers = core.has(Feature::Thumb1) || core.has(Feature::EightBits);
        let is_exact = self.passes.iter().any(|pass| pass.exact.is_some());
        match (self.sweeps, has_few_registers) {
            _ if !self.is_tiled() => 1,
            (true, true) if is_exact && core.has(Feature::Thumb1) => 4,
            (true, true) => tile,
            (true, false) => tile.max(2),
            (false, true) => 1,
            _ if self.loops_over_changing_sections() => 2 * fitting(size, CHANGING_LOOP_SIZE),
            _ => tile.clamp(2, if self.sample.is_float() { 8 } else { 4 }),
        }
    }
}

/// Estimates the instructions for the products of one sample. Each pass comes with the number of its
/// copies in the code.
fn size<'a>(passes: impl Iterator<Item = (&'a Pass, usize)>, core: &Core) -> usize {
    let ([short, upper, high, long, float], mut total) = (core.product_sizes, 0);
    for (pass, copies) in passes {
        pass.program.walk(&mut |expr| {
            total += copies
                * match expr.op {
                    Op::Call(Helper::MulShort | Helper::MacShort, _) => short,
                    Op::Call(Helper::MulUpper | Helper::MacUpper, _) => upper,
                    Op::Call(Helper::MulHigh | Helper::MacHigh, _) => high,
                    Op::Call(Helper::MulLong | Helper::MacLong, _) => long,
                    Op::Call(Helper::Product, _) => float,
                    _ => 0,
                };
        });
    }
    total
}

/// How many times `size` fits into `budget`, rounded down to 1, 2, 4 or 8.
fn fitting(size: usize, budget: usize) -> usize {
    1 << (budget / size.max(1)).clamp(1, 8).ilog2()
}
