//! The FPU of a Cortex-M. Left to itself, LLVM joins each product to its sum in a VMLA, which is
//! slower than the two instructions, and stable Rust cannot pass a float to assembly to stop it.

/// Whether blocks are filtered by [`fpu_loop`](crate::fpu_loop).
pub const FPU: bool = cfg!(fpu);

/// Changes no value. It makes the optimiser believe that `products` may have another use, so that it
/// does not chain them to their sums. The frame pointer is then set up only on the way to that use,
/// which is never reached.
#[inline(always)]
pub fn apart<const N: usize>(products: [f32; N]) {
    #[cfg(fpu)]
    // SAFETY: both pieces of assembly are empty.
    #[allow(unsafe_code)]
    unsafe {
        core::arch::asm!("/* {} */", label {
            let bits = products.into_iter().sum::<f32>().to_bits();
            unsafe {
                core::arch::asm!("/* {} */", in(reg) bits, out("lr") _, options(nomem, nostack));
            }
        }, options(nomem, nostack, preserves_flags));
    }
    let _ = products;
}

/// The only instructions and registers that a listing may name. It takes the names from this module, to
/// which no other crate can add.
#[allow(missing_docs, non_camel_case_types)]
pub mod listing {
    pub use Operation::*;
    pub use Register::*;

    #[rustfmt::skip]
    #[derive(Clone, Copy)]
    pub enum Register {
        s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, s12, s13, s14, s15,
        s16, s17, s18, s19, s20, s21, s22, s23, s24, s25, s26, s27, s28, s29, s30, s31,
    }

    pub enum Operation {
        vadd,
        vsub,
        vmul,
        vmla,
        vmls,
        vnmls,
        vneg,
        vmov,
    }

    /// The offset of the furthest sample that a listing loads or stores.
    pub const fn furthest(mut samples: &[usize]) -> usize {
        let mut most = 0;
        while let [first, rest @ ..] = samples {
            if *first > most {
                most = *first;
            }
            samples = rest;
        }
        most
    }

    /// How many registers, from s0 on, take in all of `named` and the first `least`.
    pub const fn registers(mut named: &[Register], mut least: usize) -> usize {
        while let [first, rest @ ..] = named {
            if *first as usize >= least {
                least = *first as usize + 1;
            }
            named = rest;
        }
        least
    }
}

/// Gives a function `(lane, input, output, state, coefficients) -> state` that runs the listed
/// instructions on each whole tile.
///
/// The state is in the registers from s0 on. The coefficients follow it, and then the tile's outputs.
/// The inputs start two registers after the outputs.
///
/// It expands among the user's items and traits, so it spells every path in full and calls no method.
#[cfg(fpu)]
#[doc(hidden)]
#[macro_export]
macro_rules! fpu_loop {
    ($($operation:ident $($register:ident),+;)*) => {{
        #[inline(always)]
        fn run<
            const CHANNELS: ::core::primitive::usize,
            const TILE: ::core::primitive::usize,
            const STATE: ::core::primitive::usize,
            const COEFFICIENTS: ::core::primitive::usize,
        >(
            lane: $crate::kernel::Lane<CHANNELS, TILE>,
            input: &[impl $crate::kernel::Read<::core::primitive::f32>],
            output: &[::core::cell::Cell<::core::primitive::f32>],
            mut state: [::core::primitive::f32; STATE],
            coefficients: &[::core::primitive::f32; COEFFICIENTS],
        ) -> [::core::primitive::f32; STATE] {
            const _: &[$crate::kernel::listing::Operation] =
                &[$($crate::kernel::listing::$operation),*];
            let ::core::option::Option::Some((from, to, tiles)) =
                $crate::kernel::Lane::whole_tiles(lane, input, output)
            else {
                return state;
            };
            // SAFETY: the listing is arithmetic on registers, each of which is clobbered or saved.
            // `Read<f32>` is sealed to f32 and its cell, `whole_tiles` has bounded both buffers, and
            // the other transfers are as long as their arrays.
            unsafe {
                ::core::arch::asm!(
                    // Runs an instruction for each of `count` registers, from `first` on.
                    ".macro bqg_each first, count, instruction, pointer",
                    ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31",
                    ".if \\n >= \\first && \\n < \\first + \\count",
                    "\\instruction s\\n, [\\pointer, #{stride} * (\\n - \\first)]",
                    ".endif",
                    ".endr",
                    ".endm",
                    ".if {last} > 15", "vpush {{s16-s{last}}}", ".endif",
                    "vldm {state}, {{s0-s{last_state}}}",
                    "vldm {coefficients}, {{s{first_coefficient}-s{last_coefficient}}}",
                    "2:",
                    ".if {stride} == 4",
                    "vldm {from}!, {{s{first_input}-s{last_input}}}",
                    ".else",
                    "bqg_each {first_input}, {tile}, vldr, {from}",
                    "add {from}, #{stride} * {tile}",
                    ".endif",
                    $(::core::concat!(
                        ::core::stringify!($operation), ".f32 ", ::core::stringify!($($register),+)
                    ),)*
                    "subs {tiles}, #1",
                    ".if {stride} == 4",
                    "vstm {to}!, {{s{first_output}-s{last_output}}}",
                    ".else",
                    "bqg_each {first_output}, {tile}, vstr, {to}",
                    "add {to}, #{stride} * {tile}",
                    ".endif",
                    "bne 2b",
                    "vstm {state}, {{s0-s{last_state}}}",
                    ".if {last} > 15", "vpop {{s16-s{last}}}", ".endif",
                    ".purgem bqg_each",
                    from = inout(reg) from => _,
                    to = inout(reg) to => _,
                    tiles = inout(reg) tiles => _,
                    state = in(reg) &raw mut state,
                    coefficients = in(reg) &raw const *coefficients,
                    stride = const 4 * CHANNELS,
                    tile = const TILE,
                    last_state = const STATE - 1,
                    first_coefficient = const STATE,
                    last_coefficient = const STATE + COEFFICIENTS - 1,
                    first_output = const STATE + COEFFICIENTS,
                    last_output = const STATE + COEFFICIENTS + TILE - 1,
                    first_input = const STATE + COEFFICIENTS + 2,
                    last_input = const STATE + COEFFICIENTS + TILE + 1,
                    last = const $crate::kernel::listing::registers(
                        &[$($($crate::kernel::listing::$register),+),*],
                        STATE + COEFFICIENTS + TILE + 2,
                    ) - 1,
                    out("d0") _, out("d1") _, out("d2") _, out("d3") _,
                    out("d4") _, out("d5") _, out("d6") _, out("d7") _,
                );
            }
            state
        }
        run
    }};
}

/// Where [`FPU`] is false, the function is never called.
#[cfg(not(fpu))]
#[doc(hidden)]
#[macro_export]
macro_rules! fpu_loop {
    ($($listing:tt)*) => {
        |_, _, _, state, _| state
    };
}
