//! What generated code calls. It is not for use by hand, but checked-in files depend on it, so an item
//! here keeps its meaning for as long as [`check_format`] accepts the format that uses it.
//!
//! Each operation has a portable form, which defines it, and faster forms for some cores. Start with
//! `multiply`; `block` has the loops. This module uses nothing but `core`.

mod block;
mod fpu;
mod multiply;
mod pairs;
mod sample;
mod saturate;
mod self_test;
mod stream;
mod sweep16;

pub use crate::{fpu_loop, fpu_stream};
pub use block::{Lane, SMALL, cells, cut, frames, lead, sections, tile};
pub use fpu::{FPU, apart, listing};
pub use multiply::*;
pub use pairs::*;
pub use sample::{Read, Sample};
pub use saturate::*;
pub use self_test::{Number, SelfTest};
pub use sweep16::SWEEP16;

/// Stops the build if generated code is of a format that this runtime does not serve.
pub const fn check_format(format: u32) {
    assert!(
        matches!(format, 1..=3),
        "this filter was generated for another version of biquad-runtime: update that crate"
    );
}

/// Changes no value. Between sections, it keeps the optimiser from loading the state of all of them at
/// once, for which it has no registers.
#[inline(always)]
pub fn fence<T>(_filter: &mut T) {
    #[cfg(all(any(thumb2, narrow), not(small)))]
    // SAFETY: the assembly is empty.
    #[allow(unsafe_code)]
    unsafe {
        core::arch::asm!("/* {} */", in(reg) _filter, options(nostack, preserves_flags));
    }
}

/// Returns `state` unchanged, and makes the optimiser work it out here. It would otherwise put that off
/// until the next sample, and hold its parts in twice as many registers.
#[inline(always)]
pub fn now(state: i64) -> i64 {
    let [low, high] = [opaque(state as i32), opaque((state >> 32) as i32)];
    (i64::from(high) << 32) | i64::from(low as u32)
}

/// Returns `value` unchanged, and hides from the optimiser where it came from.
#[inline(always)]
fn opaque(value: i32) -> i32 {
    #[cfg(any(thumb2, narrow))]
    {
        let mut value = value;
        instructions!("/* {} */", inout(reg) value);
        value
    }
    #[cfg(not(any(thumb2, narrow)))]
    return value;
}

/// Arm instructions on registers alone. They stay in the order written, which is chosen to need
/// few registers; left to itself, LLVM interleaves samples until it runs out.
#[cfg(any(thumb2, narrow))]
macro_rules! instructions {
    ($($everything:tt)*) => {
        // SAFETY: build.rs has checked that the core has these instructions. Each use names every
        // register that it changes, and touches no memory.
        #[allow(unsafe_code)]
        unsafe {
            core::arch::asm!($($everything)*, options(nomem, nostack))
        }
    };
}
#[cfg(any(thumb2, narrow))]
use instructions;

/// One instruction that reads the given registers and writes the first that it names.
#[cfg(thumb2)]
macro_rules! instruction {
    ($text:literal, $($input:expr),+ $(; $constant:expr)?) => {{
        let result: i32;
        $crate::kernel::instructions!($text, lateout(reg) result $(, in(reg) $input)+ $(, const $constant)?);
        result
    }};
}
#[cfg(thumb2)]
use instruction;
