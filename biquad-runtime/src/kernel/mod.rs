//! What generated code calls. It is not for use by hand, but checked-in files depend on it, so an
//! item here keeps its meaning for as long as [`check_format`] accepts the format that uses it.

mod arithmetic;
mod block;
mod pairs;
mod self_test;

pub use arithmetic::*;
pub use block::{Lane, Read, Sample, cells, cut, tile};
pub use pairs::*;
pub use self_test::{Number, SelfTest};

/// Stops the build if generated code is of a format that this runtime does not serve.
pub const fn check_format(format: u32) {
    assert!(
        format == 1,
        "this filter was generated for another version of biquad-runtime: update that crate"
    );
}

/// One Arm instruction that reads the given registers and writes one.
#[cfg(thumb2)]
macro_rules! instruction {
    ($text:literal, $($input:expr),+ $(; $constant:expr)?) => {{
        let result: i32;
        // SAFETY: build.rs has checked that the core has the instruction. It touches no memory,
        // and of the flags at most sets Q, which compiled code never reads.
        #[allow(unsafe_code)]
        unsafe {
            core::arch::asm!($text, lateout(reg) result, $(in(reg) $input,)+ $(const $constant,)? options(pure, nomem, nostack, preserves_flags));
        }
        result
    }};
}
#[cfg(thumb2)]
use instruction;
