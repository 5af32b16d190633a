//! How the four lanes of a vector of floats are shared among a filter's channels and sections.

use super::{Feature, Target};

#[derive(Clone, Copy, Debug)]
pub struct Lanes {
    /// The number of channels that run side by side, which divides the filter's number of channels.
    pub channels: usize,
}

impl Lanes {
    const COUNT: usize = 4;
    /// An operation on a vector takes as long as two on single floats, so fewer lanes gain nothing.
    const LEAST_IN_USE: usize = 3;

    pub fn new(target: Target, channels: usize) -> Option<Self> {
        let channels = (1..=Self::COUNT).rfind(|&width| channels.is_multiple_of(width))?;
        target.has(Feature::Helium).then_some(Self { channels })
    }

    /// The number of like sections that fill a vector. Each runs one sample behind the one before.
    pub fn sections(self) -> usize {
        Self::COUNT / self.channels
    }

    /// How many of `count` like sections, from the first on, are worth running in vectors.
    pub fn taken(self, count: usize) -> usize {
        let rest = count % self.sections();
        match rest * self.channels >= Self::LEAST_IN_USE {
            true => count,
            false => count - rest,
        }
    }
}
