//! Models the cycles of a whole filter: the planner's count of operations, and the loads, loops and
//! calls that generated C puts around them.
//!
//! The prices come from `biquad_model::cores`. Start with [`FilterKernel::cycles`], and see `work` for
//! one section's share.

mod work;

use biquad_model::cores::{CORTEX_M0, CORTEX_M4, Core, Feature, Fpu};
use biquad_plan::program::Ty;
use biquad_plan::structure::ExactSums;

use super::{FilterKernel, Glide, Leg, Pass};
use work::Workload;

/// The most registers that a function must preserve.
const MOST_SAVED: f64 = 9.0;
/// How many coefficients and state variables fit in the FPU's registers, beside a tile and its
/// products.
const FPU_REGISTERS: f64 = 17.0;
/// The cycles a sample that each further one costs.
const FPU_SPILL: f64 = 0.9;
/// The share of its usual time that arithmetic takes where products are chained to their sums.
const CHAINED: f64 = 0.85;
/// In a single call, the share of the waits within a recursion that the compiler cannot fill with other
/// work.
const FPU_STALL: f64 = 0.5;

/// Modelled cycles for a sample of one channel, in C built at -O2.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// On the core that the spec names.
    pub core: Option<CoreCost>,
    /// The cycles of this plan on these two cores, even if the generated code has no path for them.
    pub m0plus: CoreCost,
    pub m4f: CoreCost,
}

/// Rounded for printing: to tenths under 20, and to whole cycles above.
#[derive(Clone, Copy, Debug)]
pub struct CoreCost {
    /// In blocks of [`Cost::BLOCK`] frames.
    pub block: f64,
    /// With a call for each frame.
    pub single: f64,
}

impl Cost {
    pub const BLOCK: usize = 64;

    /// The figures for the named core, or else for the two that the planner weighs.
    pub fn leading(self, core: Option<&'static Core>) -> Vec<(&'static Core, CoreCost)> {
        match core.zip(self.core) {
            Some(named) => vec![named],
            None => vec![(&CORTEX_M0, self.m0plus), (&CORTEX_M4, self.m4f)],
        }
    }
}

impl FilterKernel {
    /// `cycles` gives a core's cycles in blocks and in single calls.
    fn cost(&self, cycles: impl Fn(&Core) -> [f64; 2]) -> Cost {
        let rounded = |cycles: f64| {
            let steps = if cycles < 20.0 { 10.0 } else { 1.0 };
            (cycles * steps).round() / steps
        };
        let on = |core| {
            let [block, single] = cycles(core).map(rounded);
            CoreCost { block, single }
        };
        Cost {
            core: self.target.core().map(on),
            m0plus: on(&CORTEX_M0),
            m4f: on(&CORTEX_M4),
        }
    }

    pub fn cycles(&self) -> Cost {
        self.cost(|core| [self.in_blocks(core), self.in_calls(core, 1.0)])
    }

    /// The cycles while every section glides.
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
        Some(self.cost(|core| {
            let works = passes
                .iter()
                .map(|pass| Workload::new(self, pass, core, true));
            let works: Vec<Workload> = works.collect();
            let single = self.calls_of(core, &works, 1.0)
                + core.overhead.glide * (1 + self.sections()) as f64;
            let each = |work: &Workload| {
                let moves = core.overhead.sample[0]
                    + core.overhead.turn / 2.0
                    + work.spills(core) * core.overhead.gliding_spill;
                work.count
                    * (work.arithmetic
                        + moves
                        + (work.visit + core.overhead.glide) / Glide::CHUNK as f64)
            };
            let block = match self.outputs {
                0 => {
                    2.0 * (core.overhead.sample[0] + core.overhead.turn / 2.0)
                        + works.iter().map(each).sum::<f64>()
                }
                _ => single,
            };
            [block, single]
        }))
    }

    fn uses_fpu(&self, core: &Core) -> bool {
        core.fpu.is_some() && self.sample == Ty::F32
    }

    fn works(&self, core: &Core, is_single: bool) -> Vec<Workload> {
        let work = |pass| Workload::new(self, pass, core, is_single);
        self.passes.iter().map(work).collect()
    }

    /// The cycles when each sample is filtered on its own, so that every section loads and stores its
    /// state each time. Each frame pays for `calls` calls.
    fn in_calls(&self, core: &Core, calls: f64) -> f64 {
        self.calls_of(core, &self.works(core, true), calls)
    }

    fn calls_of(&self, core: &Core, works: &[Workload], calls: f64) -> f64 {
        let (mut total, mut pressure) = (0.0, 0.0f64);
        for work in works {
            let delays = work.spills(core) * core.overhead.spill[1]
                + work.recursion * (latency(core) - 1.0) * FPU_STALL;
            total += work.count * (work.arithmetic + work.visit + core.overhead.section + delays);
            pressure = pressure.max(work.pressure);
        }
        total += calls * (core.overhead.call + core.overhead.save * pressure.min(MOST_SAVED))
            / self.channels as f64;
        if self.channels > 1 {
            total += core.overhead.channel;
        }
        if self.sample == Ty::I16 && self.outputs > 2 {
            total += core.overhead.unaligned_copy;
        }
        total + core.overhead.output * self.outputs.saturating_sub(1) as f64
    }

    fn in_blocks(&self, core: &Core) -> f64 {
        if self.outputs > 0 || self.is_small {
            return self.in_calls(core, core.overhead.repeated_call);
        }
        let (works, tile, legs) = (self.works(core, false), self.tile(core) as f64, self.legs());
        let entry = (core.overhead.call + core.overhead.save * MOST_SAVED) / Cost::BLOCK as f64;
        entry
            + match core.fpu.filter(|fpu| fpu.streams && !legs.is_empty()) {
                Some(fpu) => legs.iter().map(|leg| self.in_leg(leg, fpu, &works)).sum(),
                None if self.sweeps => self.in_sweeps(core, &works, tile),
                None => self.in_one_pass(core, &works, tile),
            }
    }

    fn in_leg(&self, leg: &Leg, fpu: Fpu, works: &[Workload]) -> f64 {
        let work = |section: usize| {
            &works[(self.passes).partition_point(|pass| pass.sections.end <= section)]
        };
        // The state and the coefficients are copied once on their way into a sweep.
        let visit = |work: &Workload| {
            2.0 * (work.coefficients + work.loaded + work.stored) / Cost::BLOCK as f64
        };
        match leg {
            Leg::InLanes {
                sections, at_once, ..
            } => {
                let (work, channels) = (work(sections.start), self.channels_in_legs() as f64);
                // A vector operation takes two cycles. Loads overlap the arithmetic, but moves between
                // lanes do not.
                let step = 2.0 * work.arithmetic + if *at_once > 1 { 4.0 } else { 0.5 };
                let steps = 1.0 + (at_once - 1) as f64 / Cost::BLOCK as f64;
                sections.len() as f64 * (step * steps / *at_once as f64 / channels + visit(work))
            }
            Leg::Listed(sections) => {
                let in_step = self.channels_in_step();
                let sweep = |works: &[&Workload]| {
                    let is_chained = fpu.issues_two && works.len() * in_step > 1;
                    let arithmetic = works.iter().map(|work| work.arithmetic).sum::<f64>()
                        * if is_chained { CHAINED } else { 1.0 };
                    let recursion = works.iter().map(|work| work.recursion).fold(0.0, f64::max);
                    let waits = fpu.latency as f64 * recursion / in_step as f64;
                    let visits: f64 = works.iter().copied().map(visit).sum();
                    // At the last sample of a tile, the FPU has no other sample to work on while it
                    // waits.
                    let drain = fpu.latency as f64 * works.len() as f64 / 6.0;
                    (arithmetic + if fpu.issues_two { 1.0 } else { 2.0 }).max(waits)
                        + drain
                        + visits
                };
                let works: Vec<&Workload> = sections.clone().map(work).collect();
                works.chunks(4 - in_step).map(sweep).sum()
            }
        }
    }

    /// The cycles when each section loads its state once for the block, and has its own loop over the
    /// samples.
    fn in_sweeps(&self, core: &Core, works: &[Workload], tile: f64) -> f64 {
        let sweep = |(pass, work): (&Pass, &Workload)| {
            let in_assembly = core.has(Feature::Thumb1) && self.coefficient_type == Ty::I16;
            if let Some((sample, visit)) = pass.exact.as_ref().filter(|_| in_assembly).map(sweep16)
            {
                return work.count * (sample + visit / Cost::BLOCK as f64);
            }
            let sample = core.overhead.sample[usize::from(work.is_packed && self.channels == 1)];
            let rotations = if tile == 1.0 { work.loaded } else { 0.0 };
            let moves = sample
                + work.spills(core) * core.overhead.spill[0]
                + rotations * core.overhead.rotate;
            let saved = (core.registers - work.pressure).max(0.0) * core.overhead.spare;
            let shared = core.overhead.turn / tile + work.visit / Cost::BLOCK as f64;
            work.count * (work.arithmetic + moves + shared - saved)
        };
        self.passes.iter().zip(works).map(sweep).sum()
    }

    /// The cycles when one loop takes each tile through all sections. A section loads its state for
    /// each tile, unless it can stay in the FPU's registers for the block.
    fn in_one_pass(&self, core: &Core, works: &[Workload], tile: f64) -> f64 {
        let uses_fpu = self.uses_fpu(core);
        let (mut arithmetic, mut recursion, mut held) = (0.0, 0.0f64, 0.0);
        let mut moves = core.overhead.sample[0] + core.overhead.turn / tile;
        for work in works {
            arithmetic += work.count * work.arithmetic;
            recursion = recursion.max(work.recursion);
            held += work.stored
                + if work.is_constant {
                    work.coefficients
                } else {
                    0.0
                };
            moves += work.count
                * match uses_fpu {
                    true if work.is_constant => work.visit / Cost::BLOCK as f64,
                    // A tile too large for the registers passes through memory.
                    true => {
                        work.visit / tile
                            + if tile > 8.0 {
                                core.overhead.sample[0]
                            } else {
                                0.0
                            }
                    }
                    false => {
                        work.visit / tile
                            + core.overhead.handover
                            + work.spills(core) * core.overhead.spill[1]
                    }
                };
        }
        if uses_fpu {
            moves += (held - FPU_REGISTERS).max(0.0) * FPU_SPILL;
        }
        // Other sections' arithmetic fills the waits of the longest recursion.
        moves + f64::max(arithmetic, latency(core) * recursion)
    }
}

fn latency(core: &Core) -> f64 {
    core.fpu.map_or(1.0, |fpu| fpu.latency as f64)
}

/// The cycles of the Thumb-1 assembly for a 16-bit section, counted from its listing: for each sample,
/// and once for the block.
fn sweep16(exact: &ExactSums) -> (f64, f64) {
    let inputs = if exact.double_zero == 0 { 11.0 } else { 7.0 };
    let (outputs, turn) = (14.0 + f64::from(exact.in_halves), 5.0 / 4.0);
    (inputs + outputs + turn, 94.0)
}
