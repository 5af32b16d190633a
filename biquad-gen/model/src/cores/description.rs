//! The form of a core's description.
//!
//! Cycles are averages over what a compiler makes of many filters at -O2. `bench/run` sets their sums
//! beside an emulator's count.

#[derive(Debug, PartialEq)]
pub struct Core {
    /// Its name in a spec, and then other names for it and its kin.
    pub spellings: &'static [&'static str],
    /// Its name in reports, and in a narrow column.
    pub title: &'static str,
    pub short_title: &'static str,
    /// The preprocessor's condition that is true when a GNU C compiler builds for this core.
    pub test: &'static str,
    /// The prefixes of the macros that such a compiler predefines.
    pub macros: &'static [&'static str],
    pub features: &'static [Feature],
    /// How many coefficients and state variables a section can hold in integer registers.
    pub registers: f64,
    pub fpu: Option<Fpu>,
    pub prices: Prices,
    pub latency: Latency,
    pub overhead: Overhead,
    /// Roughly the instructions for a product of each kind: short, upper, high, long and float.
    pub product_sizes: [usize; 5],
    /// The most instructions for products that an unrolled loop may hold.
    pub loop_size: usize,
}

/// What a core must have for some of the generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// No long multiply, and few registers that most instructions can reach.
    Thumb1,
    Thumb2,
    /// Saturating sums, and dual 16-bit multipliers.
    Dsp,
    /// Arm's floating-point instructions.
    Vfp,
    /// Vectors of four floats.
    Helium,
    /// Registers of 8 bits, so that a shift takes a loop.
    EightBits,
}

/// A unit for f32 arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fpu {
    /// Cycles until another instruction can use a result.
    pub latency: usize,
    /// Whether blocks run in a listing that has each load and store among the arithmetic, in C as in
    /// Rust. Otherwise only Rust has a listing, which moves a whole tile at once.
    pub streams: bool,
    /// Whether a load or a store can share its cycle with another instruction. Such a core also starts
    /// a product and its sum in one cycle.
    pub issues_two: bool,
}

/// The cycles that an operation keeps the core busy. Without an FPU, floats are calls to GCC's library.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prices {
    /// For f32, and for f64.
    pub float_sum: [f64; 2],
    pub float_product: [f64; 2],
    pub conversion: f64,
    /// Any other operation on 32 bits.
    pub simple: f64,
    pub mask: f64,
    /// A sum that has a shift for an operand, beyond that shift's own price.
    pub shifted_sum: f64,
    /// A product with a constant that takes several shifts and sums.
    pub multiple: f64,
    /// On 64 bits.
    pub long_sum: f64,
    pub long_shift: f64,
    /// Each kind of helper that multiplies: alone, and with a sum.
    pub short: [f64; 2],
    pub upper: [f64; 2],
    pub high: [f64; 2],
    pub long: [f64; 2],
    /// The helpers of the same names.
    pub saturate16: f64,
    pub limit: f64,
    /// `Saturate32` with a shift that a few saturating doublings can finish, and with any other shift.
    pub saturate32: [f64; 2],
    /// `Grow` for each bit of its shift, and at most.
    pub grow: [f64; 2],
    pub reflect: f64,
    pub add_saturating: f64,
    pub clamp: f64,
}

/// The cycles that an integer result takes to reach the next operation, where that is beyond its price.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Latency {
    pub product: f64,
    /// How much later than its factors a multiply needs the sum that it adds to.
    pub addend: f64,
    pub saturation: f64,
}

impl Latency {
    pub const NONE: Self = Self {
        product: 0.0,
        addend: 0.0,
        saturation: 0.0,
    };
}

/// The cycles around a section's arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overhead {
    /// What the planner adds to a kernel's cost before it knows the loops: for each sample, and for
    /// each value that finds no register.
    pub ladder: [f64; 2],

    /// Entering and leaving a function, with its sample and the address of its state.
    pub call: f64,
    /// Pushing and popping one register.
    pub save: f64,
    /// The share of a call's cost that remains in a loop of calls. With few registers, little is
    /// inlined.
    pub repeated_call: f64,
    /// A turn of the loop over channels.
    pub channel: f64,
    /// Moving a single sample into a section's registers, and setting up its constants.
    pub section: f64,
    /// Each output after the first, on its way through a struct.
    pub output: f64,
    /// Returning a struct of 16-bit outputs that is longer than 32 bits. Without unaligned access, it
    /// goes through `memcpy`.
    pub unaligned_copy: f64,

    /// Fetching a coefficient: one of 16 bits or for the FPU, and one that is a 32-bit literal.
    pub coefficient: [f64; 2],
    /// Finding a section's coefficients, where they are not constants.
    pub lookup: f64,
    /// Loading or storing 32 bits of state. Neighbours share an instruction.
    pub state: f64,
    /// The extra cost of each such load or store when it is indexed by channel.
    pub indexed: f64,
    /// The extra cost of a signed 16-bit load, which in Thumb-1 needs its offset in a register.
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
    /// For each sample and each value that finds no register: in a section's own loop, and where other
    /// sections compete for the registers.
    pub spill: [f64; 2],
    /// What each spare register saves in a section's own loop, since the prices allow for moves.
    pub spare: f64,

    /// While a filter glides: entering that path, and for each section, counting its steps.
    pub glide: f64,
    /// During a glide, for each sample and each value that finds no register. Most such values are only
    /// read.
    pub gliding_spill: f64,
}

impl Core {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// Whether blocks of f32 samples run in a listing of its FPU's instructions, in C too.
    pub fn streams(&self) -> bool {
        self.fpu.is_some_and(|fpu| fpu.streams)
    }
}
