//! What a whole filter costs: the planner's count of operations, and the loads, loops and calls
//! that generated C puts around them.

mod cores;
mod work;

use super::{Glide, Kernel, Pass};
use crate::program::{FPU_LATENCY, Ty};
use cores::{Core, FPU_REGISTERS, FPU_SPILL, FPU_STALL, M0PLUS, M4F, MOST_SAVED, sweep16};
use work::Work;

/// Modelled cycles for a sample of one channel, in C built by GCC at -O2.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize))]
pub struct Cost {
    pub m0plus: CoreCost,
    pub m4f: CoreCost,
}

/// Rounded for printing: to tenths under 20, and to whole cycles above.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "cli", derive(serde::Serialize))]
pub struct CoreCost {
    /// In blocks of [`Cost::BLOCK`] frames.
    pub block: f64,
    /// With a call for each frame.
    pub single: f64,
}

impl Cost {
    pub const BLOCK: usize = 64;

    /// From each core's cycles in blocks and in single calls.
    fn of(cycles: impl Fn(&Core) -> [f64; 2]) -> Self {
        let rounded = |cycles: f64| {
            let steps = if cycles < 20.0 { 10.0 } else { 1.0 };
            (cycles * steps).round() / steps
        };
        let [m0plus, m4f] = [&M0PLUS, &M4F].map(|core| {
            let [block, single] = cycles(core).map(rounded);
            CoreCost { block, single }
        });
        Self { m0plus, m4f }
    }
}

impl Kernel {
    pub fn cycles(&self) -> Cost {
        Cost::of(|core| [self.in_blocks(core), self.in_calls(core, 1.0)])
    }

    /// The same while every section glides.
    pub fn cycles_gliding(&self) -> Option<Cost> {
        let glide = self.glide.as_ref()?;
        let resting = self
            .passes
            .iter()
            .filter(|pass| pass.sections.end <= glide.sections.start);
        let plain = |pass: &Pass| Pass {
            exact: None,
            ..pass.clone()
        };
        let passes: Vec<Pass> = resting.chain(&glide.passes).map(plain).collect();
        Some(Cost::of(|core| {
            let works = passes.iter().map(|pass| Work::new(self, pass, core, true));
            let works: Vec<Work> = works.collect();
            let single =
                self.calls_of(core, &works, 1.0) + core.glide * (1 + self.sections()) as f64;
            let each = |work: &Work| {
                let moves =
                    core.sample[0] + core.turn / 2.0 + work.spills(core) * core.gliding_spill;
                work.count
                    * (work.arithmetic + moves + (work.visit + core.glide) / Glide::CHUNK as f64)
            };
            let block = match self.outputs {
                0 => 2.0 * (core.sample[0] + core.turn / 2.0) + works.iter().map(each).sum::<f64>(),
                _ => single,
            };
            [block, single]
        }))
    }

    fn uses_fpu(&self, core: &Core) -> bool {
        core.has_fpu && self.sample == Ty::F32
    }

    fn works(&self, core: &Core, is_single: bool) -> Vec<Work> {
        let work = |pass| Work::new(self, pass, core, is_single);
        self.passes.iter().map(work).collect()
    }

    /// Every section is visited for every sample. Each frame pays for `calls` calls.
    fn in_calls(&self, core: &Core, calls: f64) -> f64 {
        self.calls_of(core, &self.works(core, true), calls)
    }

    fn calls_of(&self, core: &Core, works: &[Work], calls: f64) -> f64 {
        let (mut total, mut pressure) = (0.0, 0.0f64);
        for work in works {
            let delays = work.spills(core) * core.spill[1] + work.recursion * FPU_STALL;
            total += work.count * (work.arithmetic + work.visit + core.section + delays);
            pressure = pressure.max(work.pressure);
        }
        total += calls * (core.call + core.save * pressure.min(MOST_SAVED)) / self.channels as f64;
        if self.channels > 1 {
            total += core.channel;
        }
        if self.sample == Ty::I16 && self.outputs > 2 {
            total += core.unaligned_copy;
        }
        total + core.output * self.outputs.saturating_sub(1) as f64
    }

    fn in_blocks(&self, core: &Core) -> f64 {
        if self.outputs > 0 {
            return self.in_calls(core, core.repeated_call);
        }
        let (works, tile) = (self.works(core, false), self.tile()[core.tile] as f64);
        let entry = (core.call + core.save * MOST_SAVED) / Cost::BLOCK as f64;
        entry
            + match self.sweeps {
                true => self.in_sweeps(core, &works, tile),
                false => self.in_one_pass(core, &works, tile),
            }
    }

    /// Each section is visited once for the block, and has its own loop over the samples.
    fn in_sweeps(&self, core: &Core, works: &[Work], tile: f64) -> f64 {
        let sweep = |(pass, work): (&Pass, &Work)| {
            let in_assembly = !core.has_pairs && self.word == Ty::I16;
            if let Some((sample, visit)) = pass.exact.as_ref().filter(|_| in_assembly).map(sweep16)
            {
                return work.count * (sample + visit / Cost::BLOCK as f64);
            }
            let sample = core.sample[usize::from(work.is_packed && self.channels == 1)];
            let rotations = if tile == 1.0 { work.loaded } else { 0.0 };
            let moves = sample + work.spills(core) * core.spill[0] + rotations * core.rotate;
            let saved = (core.registers - work.pressure).max(0.0) * core.spare;
            let shared = core.turn / tile + work.visit / Cost::BLOCK as f64;
            work.count * (work.arithmetic + moves + shared - saved)
        };
        self.passes.iter().zip(works).map(sweep).sum()
    }

    /// One loop takes each tile through all sections. Each is visited once for the tile, unless it
    /// can stay in the FPU for the block.
    fn in_one_pass(&self, core: &Core, works: &[Work], tile: f64) -> f64 {
        let uses_fpu = self.uses_fpu(core);
        let (mut arithmetic, mut recursion, mut held) = (0.0, 0.0f64, 0.0);
        let mut moves = core.sample[0] + core.turn / tile;
        for work in works {
            arithmetic += work.count * work.arithmetic;
            recursion = recursion.max(work.recursion);
            held += work.stored + if work.is_constant { work.words } else { 0.0 };
            moves += work.count
                * match uses_fpu {
                    true if work.is_constant => work.visit / Cost::BLOCK as f64,
                    // A tile too large for the registers passes through memory.
                    true => work.visit / tile + if tile > 8.0 { core.sample[0] } else { 0.0 },
                    false => work.visit / tile + core.handover + work.spills(core) * core.spill[1],
                };
        }
        if uses_fpu {
            moves += (held - FPU_REGISTERS).max(0.0) * FPU_SPILL;
        }
        // Other sections' arithmetic fills the waits of the longest recursion.
        moves + f64::max(arithmetic, FPU_LATENCY * recursion)
    }
}
