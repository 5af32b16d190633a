//! What each core spends around a section's arithmetic, in cycles.
//!
//! These are averages over what GCC makes of many filters at -O2. `bench/run estimates` holds their
//! sum to the emulator.

use crate::program::Cycles;
use crate::structure::Exact;

pub struct Core {
    /// Its part of a count of operations.
    pub share: fn(Cycles) -> f64,
    /// Its place in [`Kernel::tile`](crate::kernel::Kernel::tile).
    pub tile: usize,
    /// Dual 16-bit multipliers, for a pass's program on pairs. Without them, blocks take the assembly
    /// of [`sweep16`] instead.
    pub has_pairs: bool,
    pub has_fpu: bool,
    /// Words and state that a section can hold in integer registers.
    pub registers: f64,

    /// Entering and leaving a function, with its sample and the address of its state.
    pub call: f64,
    /// Pushing and popping one register.
    pub save: f64,
    /// The part of a call that remains in a loop of calls: with few registers, little is inlined.
    pub repeated_call: f64,
    /// A turn of the loop over channels.
    pub channel: f64,
    /// Moving a single sample into a section's registers, and setting up its constants.
    pub section: f64,
    /// Each output after the first, on its way through a struct.
    pub output: f64,
    /// A struct of 16-bit outputs that is over a word long. Without unaligned access, it goes
    /// through `memcpy`.
    pub unaligned_copy: f64,

    /// Fetching a word: one of 16 bits or for the FPU, and one that is a 32-bit literal.
    pub word: [f64; 2],
    /// Finding a section's words, where they are not constants.
    pub lookup: f64,
    /// Loading or storing 32 bits of state. Neighbours share an instruction.
    pub state: f64,
    /// More for each of those, to index it by channel.
    pub indexed: f64,
    /// More for a signed 16-bit load, which in Thumb-1 needs its offset in a register.
    pub short_load: f64,

    /// Loading and storing a sample in a block: alone, and as half of a packed pair.
    pub sample: [f64; 2],
    /// A turn of the loop over tiles.
    pub turn: f64,
    /// Moving a variable along its delay line, where no unrolling renames it. On the M0+ this is
    /// part of its spill.
    pub rotate: f64,
    /// Passing a sample of an integer tile from one section to the next, on the stack.
    pub handover: f64,
    /// Each value beyond the registers, for a sample: in a section's own loop, and where the code
    /// of other sections competes for them.
    pub spill: [f64; 2],
    /// Saved in a section's own loop by each register left over, since the prices allow for moves.
    pub spare: f64,

    /// While a filter glides: entering that path, and for each section, counting its steps.
    pub glide: f64,
    /// Each value beyond the registers, for a sample. Most are only read.
    pub gliding_spill: f64,
}

/// The most registers that a function must preserve.
pub const MOST_SAVED: f64 = 9.0;

/// The words and state of all sections that the FPU holds beside a tile and its products.
pub const FPU_REGISTERS: f64 = 17.0;
/// Each one beyond those, for a sample.
pub const FPU_SPILL: f64 = 0.9;
/// In a single call, the stalls for each operation of a recursion; the scheduler hides the rest.
pub const FPU_STALL: f64 = 0.5;

/// A sample of a 16-bit section in the M0+'s assembly, and a visit to it: counted from its listing.
pub fn sweep16(exact: &Exact) -> (f64, f64) {
    let inputs = if exact.double_zero == 0 { 11.0 } else { 7.0 };
    let (outputs, turn) = (14.0 + f64::from(exact.in_halves), 5.0 / 4.0);
    (inputs + outputs + turn, 94.0)
}

pub const M0PLUS: Core = Core {
    share: |cycles| cycles.m0plus,
    tile: 1,
    has_pairs: false,
    has_fpu: false,
    registers: 4.0,
    call: 13.0,
    save: 2.0,
    repeated_call: 0.6,
    channel: 18.0,
    section: 3.0,
    output: 20.0,
    unaligned_copy: 80.0,
    // The price of a multiply already has most of this.
    word: [0.6, 0.6],
    lookup: 22.0,
    state: 1.2,
    indexed: 0.5,
    short_load: 1.5,
    sample: [4.1, 4.1],
    turn: 2.0,
    rotate: 0.0,
    handover: 0.0,
    spill: [0.9, 0.5],
    spare: 1.0,
    glide: 70.0,
    gliding_spill: 5.0,
};

pub const M4F: Core = Core {
    share: |cycles| cycles.m4f,
    tile: 0,
    has_pairs: true,
    has_fpu: true,
    registers: 9.0,
    call: 9.5,
    save: 1.0,
    repeated_call: 0.0,
    channel: 4.0,
    section: 2.7,
    output: 2.0,
    unaligned_copy: 0.0,
    word: [1.0, 1.7],
    lookup: 9.0,
    state: 0.85,
    indexed: 0.3,
    short_load: 0.0,
    sample: [3.4, 1.8],
    turn: 6.0,
    rotate: 0.4,
    handover: 1.5,
    spill: [1.6, 2.8],
    spare: 0.0,
    glide: 24.0,
    gliding_spill: 2.4,
};
