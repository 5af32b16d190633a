//! Two 16-bit samples in a word, for the dual multiplier.

#[cfg(dsp)]
use super::instruction;

/// Whether packing pays on this target.
pub const PAIRS: bool = cfg!(all(dsp, not(small)));

/// The low halves of `low` and `high` in one word.
#[inline(always)]
pub const fn pair(low: i32, high: i32) -> i32 {
    (low & 0xffff) | (high << 16)
}

/// Two samples in one word, the first in the low half.
#[inline(always)]
pub const fn join([low, high]: [i16; 2]) -> i32 {
    pair(low as i32, high as i32)
}

/// Undoes [`join`].
#[inline(always)]
pub const fn split(pair: i32) -> [i16; 2] {
    [pair as i16, (pair >> 16) as i16]
}

/// The high half of `pair`, then `next`.
#[inline(always)]
pub const fn slide(pair: i32, next: i32) -> i32 {
    (pair as u32 >> 16) as i32 | (next << 16)
}

/// `acc + a.low * b.low + a.high * b.high`
#[inline(always)]
pub fn mac_pairs(acc: i32, a: i32, b: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smlad {}, {}, {}, {}", a, b, acc);
    #[cfg(not(dsp))]
    return acc + i32::from(a as i16) * i32::from(b as i16) + (a >> 16) * (b >> 16);
}

/// `acc + a.low * b.high`
#[inline(always)]
pub fn mac_low_high(acc: i32, a: i32, b: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smlabt {}, {}, {}, {}", a, b, acc);
    #[cfg(not(dsp))]
    return acc + i32::from(a as i16) * (b >> 16);
}
