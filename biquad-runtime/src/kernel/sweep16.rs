//! A whole 16-bit section in assembly for Cortex-M0, where no compiler finds registers for it all. r4
//! to r7 hold the past samples, and the high registers hold the coefficients. It leaves r9 alone, which
//! a platform may reserve, so b1 stays on the stack. Its sums are exact, so the bits are the same as in
//! portable code.

use core::cell::Cell;

use super::{Lane, Read};

/// Whether blocks of 16-bit sections are filtered by [`Lane::sweep16`].
pub const SWEEP16: bool = cfg!(all(narrow, not(any(small, unoptimised))));

/// One sample. The older of each delay line's registers becomes the newer.
#[cfg(narrow)]
#[rustfmt::skip]
macro_rules! step {
    ($n:literal, $x2:literal, $x1:literal, $y2:literal, $y1:literal) => { concat!(
        ".if {zero}\n lsls r2, ", $x1, ", #1\n",
        ".if {zero} > 0\n adds r2, ", $x2, ", r2\n .else\n subs r2, ", $x2, ", r2\n .endif\n",
        "ldrsh ", $x2, ", [r1, r0]\n adds r2, ", $x2, "\n mov r3, r8\n muls r2, r3, r2\n",
        ".else\n mov r2, r10\n muls r2, ", $x2, ", r2\n ldr r3, [sp, #8]\n muls r3, ", $x1, ", r3\n adds r2, r3\n",
        "ldrsh ", $x2, ", [r1, r0]\n mov r3, r8\n muls r3, ", $x2, ", r3\n adds r2, r3\n .endif\n",
        "mov r3, r12\n muls ", $y2, ", r3, ", $y2, "\n mov r3, r11\n muls r3, ", $y1, ", r3\n",
        "adds r3, ", $y2, "\n add r3, lr\n subs r2, r3\n .if {halves}\n bvs 6", $n, "f\n .endif\n",
        "asrs r2, #{frac}\n sxth ", $y2, ", r2\n cmp ", $y2, ", r2\n bne 7", $n, "f\n",
        "8", $n, ": strh ", $y2, ", [r1]\n adds r1, #{step}",
    )};
}

/// The saturation of that sample. A sum that overflowed has the wrong sign.
#[cfg(narrow)]
#[rustfmt::skip]
macro_rules! clip {
    ($n:literal, $y:literal) => { concat!(
        "6", $n, ": mvns r2, r2\n 7", $n, ": asrs r2, #31\n movs ", $y, ", #1\n lsls ", $y, ", #15\n",
        "subs ", $y, ", #1\n eors ", $y, ", r2\n b 8", $n, "b",
    )};
}

impl<const CHANNELS: usize> Lane<CHANNELS, 4> {
    /// Filters each whole tile by the coefficients b0, b1, b2, a1 and a2, which have `FRAC` fraction
    /// bits. `past` has two inputs and two outputs, older first. Does nothing unless [`SWEEP16`].
    ///
    /// - `HALVES`: the sum may need 33 bits.
    /// - `ZERO`: b1 is 2 × `ZERO` × b0 and b2 is b0, unless it is 0.
    /// - `KEEPS`: it stores its past outputs too, as no next section will.
    #[inline(always)]
    #[rustfmt::skip]
    pub fn sweep16<const FRAC: u32, const HALVES: bool, const ZERO: i32, const KEEPS: bool>(
        self,
        coefficients: &[i16; 5],
        past: &mut [i16],
        input: &[impl Read<i16>],
        output: &[Cell<i16>],
    ) {
        let _found = self.whole_tiles(input, output).zip(past.first_chunk_mut::<4>());
        let _ = coefficients;
        #[cfg(narrow)]
        if let Some(((from, to, tiles), past)) = _found {
            let ends = [past.as_mut_ptr(), to.wrapping_add(4 * CHANNELS * tiles) as *mut i16];
            // SAFETY: `Read<i16>` is sealed to i16 and its cell, `whole_tiles` has bounded both
            // buffers, and the arrays have what is loaded. Every other register is saved.
            #[allow(unsafe_code)]
            unsafe {
                core::arch::asm!(
                    "push {{r4-r7}}", "mov r5, r8", "mov r6, r10", "mov r7, r11", "push {{r5-r7}}",
                    "ldrh r5, [r2, #2]", "sxth r5, r5",
                    "ldm r3, {{r3, r4}}", "push {{r3-r5}}", "subs r0, r1",
                    "ldrh r4, [r2, #0]", "sxth r4, r4", "mov r8, r4",
                    "ldrh r4, [r2, #4]", "sxth r4, r4", "mov r10, r4",
                    "ldrh r4, [r2, #6]", "sxth r4, r4", "mov r11, r4",
                    "ldrh r4, [r2, #8]", "sxth r4, r4", "mov r12, r4",
                    "movs r4, #1", "lsls r4, #{frac} - 1", "negs r4, r4", "mov lr, r4",
                    "ldrh r4, [r3, #0]", "sxth r4, r4", "ldrh r5, [r3, #2]", "sxth r5, r5",
                    "ldrh r6, [r3, #4]", "sxth r6, r6", "ldrh r7, [r3, #6]", "sxth r7, r7",
                    "4:",
                    step!(0, "r4", "r5", "r6", "r7"), step!(1, "r5", "r4", "r7", "r6"),
                    step!(2, "r4", "r5", "r6", "r7"), step!(3, "r5", "r4", "r7", "r6"),
                    "ldr r3, [sp, #4]", "cmp r1, r3", "bne 4b", "b 5f",
                    clip!(0, "r6"), clip!(1, "r7"), clip!(2, "r6"), clip!(3, "r7"),
                    "5: pop {{r2, r3}}", "strh r4, [r2]", "strh r5, [r2, #2]",
                    ".if {keeps}", "strh r6, [r2, #4]", "strh r7, [r2, #6]", ".endif",
                    "pop {{r4-r7}}", "mov r8, r5", "mov r10, r6", "mov r11, r7", "pop {{r4-r7}}",
                    step = const 2 * CHANNELS, frac = const FRAC, halves = const HALVES as u8,
                    zero = const ZERO, keeps = const KEEPS as u8,
                    inout("r0") from => _, inout("r1") to => _, inout("r2") coefficients.as_ptr() => _,
                    inout("r3") ends.as_ptr() => _, out("r12") _, out("lr") _,
                );
            }
        }
    }
}
