//! Divides an f32 filter into legs, on a core that runs blocks in an FPU listing or in vectors.

use std::ops::Range;

use biquad_model::cores::Lanes;
use biquad_plan::program::Ty;

use super::FilterKernel;
use super::share::{self, Shared};

/// The offset of a load is at most 1,020 bytes, and that must span a tile.
const MOST_CHANNELS: usize = 32;

/// Neighbouring sections that run in one way. Each leg takes the whole block before the next starts.
pub enum Leg {
    Listed(Range<usize>),
    /// Those of the like sections `like` that `sections` names, with `at_once` of them in each vector.
    InLanes {
        like: Box<Shared>,
        sections: Range<usize>,
        at_once: usize,
    },
}

impl FilterKernel {
    /// Whether its blocks are nothing but f32 arithmetic, with every sample of a tile within the offset
    /// of an FPU load.
    pub fn suits_a_listing(&self) -> bool {
        let mut vars = self.passes.iter().flat_map(|pass| &pass.program.vars);
        let is_in_reach = self.channels <= MOST_CHANNELS && self.outputs == 0;
        self.sample == Ty::F32 && is_in_reach && !self.is_small && vars.all(|var| var.ty == Ty::F32)
    }

    /// Empty unless the filter's core streams.
    pub fn legs(&self) -> Vec<Leg> {
        let mut legs = Vec::new();
        if !self.suits_a_listing() || !self.target.main_core().streams() {
            return legs;
        }
        for like in share::passes(self, &self.passes) {
            let Range { mut start, end } = like.pass.sections;
            if let Some(lanes) = self.lanes {
                let taken = lanes.taken(end - start);
                let rest = taken % lanes.sections();
                for (count, at_once) in [(taken - rest, lanes.sections()), (rest, rest)] {
                    legs.extend((count > 0).then(|| Leg::InLanes {
                        like: like.clone().into(),
                        sections: start..start + count,
                        at_once,
                    }));
                    start += count;
                }
            }
            match legs.last_mut() {
                _ if start == end => {}
                Some(Leg::Listed(before)) => before.end = end,
                _ => legs.push(Leg::Listed(start..end)),
            }
        }
        legs
    }

    pub fn uses_lanes(&self) -> bool {
        (self.legs().iter()).any(|leg| matches!(leg, Leg::InLanes { .. }))
    }

    /// How many channels a listing interleaves, so that one channel's arithmetic fills the other's
    /// waits.
    pub fn channels_in_step(&self) -> usize {
        1 + usize::from(self.target.main_core().streams() && self.channels.is_multiple_of(2))
    }

    /// How many channels one call of the legs filters.
    pub fn channels_in_legs(&self) -> usize {
        (self.lanes).map_or(self.channels_in_step(), |Lanes { channels }| channels)
    }
}
