//! A loop on the FPU whose listing loads and stores each sample itself. A Cortex-M7 does that beside
//! its arithmetic, for nothing.

/// Gives a function `(lane, input, output, state, coefficients) -> state` that runs the listed
/// instructions on each whole tile.
///
/// The state is in the registers from s0 on, and the coefficients follow it. `vldr s9 [2];` loads the
/// input that lies two samples after the lane's first in the tile, and `vstr` stores an output.
///
/// It expands among the user's items and traits, so it spells every path in full and calls no method.
#[cfg(fpu)]
#[doc(hidden)]
#[macro_export]
macro_rules! fpu_stream {
    (@text vldr $register:ident [$sample:literal]) => {
        ::core::concat!("vldr ", ::core::stringify!($register), ", [{from}, #4 * ", $sample, "]")
    };
    (@text vstr $register:ident [$sample:literal]) => {
        ::core::concat!("vstr ", ::core::stringify!($register), ", [{to}, #4 * ", $sample, "]")
    };
    (@text $operation:ident $($register:ident),+) => {
        ::core::concat!(::core::stringify!($operation), ".f32 ", ::core::stringify!($($register),+))
    };
    (@check $transfer:ident [$sample:literal]) => {};
    (@check $operation:ident) => {
        const _: $crate::kernel::listing::Operation = $crate::kernel::listing::$operation;
    };
    ($($operation:ident $($register:ident),+ $([$sample:literal])?;)*) => {{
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
            $($crate::fpu_stream!(@check $operation $([$sample])?);)*
            let furthest = const { $crate::kernel::listing::furthest(&[$($($sample,)?)*]) };
            let ::core::option::Option::Some((from, to, tiles)) =
                $crate::kernel::Lane::whole_tiles(lane, input, output)
            else {
                return state;
            };
            if furthest >= TILE * CHANNELS - lane.0 {
                return state;
            }
            // SAFETY: the listing is arithmetic on registers, each of which is clobbered or saved, and
            // transfers that the test above keeps within a tile. `Read<f32>` is sealed to f32 and its
            // cell, `whole_tiles` has bounded both buffers, and the other transfers are as long as
            // their arrays.
            unsafe {
                ::core::arch::asm!(
                    ".if {last} > 15", "vpush {{s16-s{last}}}", ".endif",
                    "vldm {state}, {{s0-s{last_state}}}",
                    "vldm {coefficients}, {{s{first_coefficient}-s{last_coefficient}}}",
                    "2:",
                    $($crate::fpu_stream!(@text $operation $($register),+ $([$sample])?),)*
                    "subs {tiles}, #1",
                    "add {from}, #{step}",
                    "add {to}, #{step}",
                    "bne 2b",
                    "vstm {state}, {{s0-s{last_state}}}",
                    ".if {last} > 15", "vpop {{s16-s{last}}}", ".endif",
                    from = inout(reg) from => _,
                    to = inout(reg) to => _,
                    tiles = inout(reg) tiles => _,
                    state = in(reg) &raw mut state,
                    coefficients = in(reg) &raw const *coefficients,
                    step = const 4 * CHANNELS * TILE,
                    last_state = const STATE - 1,
                    first_coefficient = const STATE,
                    last_coefficient = const STATE + COEFFICIENTS - 1,
                    last = const $crate::kernel::listing::registers(
                        &[$($($crate::kernel::listing::$register),+),*],
                        STATE + COEFFICIENTS,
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

/// Where [`FPU`](super::FPU) is false, the function is never called.
#[cfg(not(fpu))]
#[doc(hidden)]
#[macro_export]
macro_rules! fpu_stream {
    ($($listing:tt)*) => {
        |_, _, _, state, _| state
    };
}
