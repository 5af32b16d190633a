//! What is known of each processor core: its names, its path in generated C, and its prices in cycles.
//!
//! A core is one file here and one entry in [`CORES`]. This folder uses no other. Start with
//! `description.rs`, which says what each figure means.

mod avr;
mod cortex_m0;
mod cortex_m3;
mod cortex_m4;
mod cortex_m55;
mod cortex_m7;
mod description;
mod lanes;
mod rv32;
mod xtensa;

pub use cortex_m0::CORTEX_M0;
pub use cortex_m4::CORTEX_M4;
pub use description::*;
pub use lanes::Lanes;

/// In the order in which messages list them.
pub const CORES: [&Core; 8] = [
    &CORTEX_M0,
    &cortex_m3::CORTEX_M3,
    &CORTEX_M4,
    &cortex_m7::CORTEX_M7,
    &cortex_m55::CORTEX_M55,
    &rv32::RV32,
    &xtensa::XTENSA,
    &avr::AVR,
];

const PORTABLE: &str = "portable";

/// What the key `core` takes: each name, and then its other spellings.
pub const NAMES: [&[&str]; CORES.len() + 1] = {
    let (mut names, mut at) = ([&[PORTABLE] as &[&str]; CORES.len() + 1], 0);
    while at < CORES.len() {
        names[at] = CORES[at].spellings;
        at += 1;
    }
    names
};

/// What a filter is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// The spec names no core, so the code has a path for each.
    Any,
    /// The code has no core's path.
    Portable,
    Core(&'static Core),
}

impl Target {
    /// `name` is the first of some spellings in [`NAMES`].
    pub fn named(name: &str) -> Self {
        let core = CORES.into_iter().find(|core| core.spellings[0] == name);
        core.map_or(Self::Portable, Self::Core)
    }

    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Any => None,
            Self::Portable => Some(PORTABLE),
            Self::Core(core) => Some(core.spellings[0]),
        }
    }

    pub fn core(self) -> Option<&'static Core> {
        match self {
            Self::Core(core) => Some(core),
            _ => None,
        }
    }

    /// The core that decides a choice which must be the same for all cores, such as the order of float
    /// operations.
    pub fn main_core(self) -> &'static Core {
        self.core().unwrap_or(&CORTEX_M4)
    }

    /// Whether the code has a path for cores with this feature.
    pub fn has(self, feature: Feature) -> bool {
        match self {
            Self::Any => feature != Feature::Helium,
            Self::Portable => false,
            Self::Core(core) => core.has(feature),
        }
    }

    /// The cost that the planner minimises. Without a named core it is a geometric mean, so that a
    /// tenth saved on a Cortex-M0+ is worth a tenth lost on an M4F.
    pub fn cost(self, cycles: impl Fn(&Core) -> f64) -> f64 {
        match self {
            Self::Core(core) => cycles(core),
            _ => (cycles(&CORTEX_M0) * cycles(&CORTEX_M4)).sqrt(),
        }
    }
}
