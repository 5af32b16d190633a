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

/// The same for values that are not constants.
#[inline(always)]
pub fn pack(low: i32, high: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("pkhbt {}, {}, {}, lsl #16", low, high);
    #[cfg(not(dsp))]
    return pair(low, high);
}

/// Two samples that are neighbours in memory, loaded as one word.
#[inline(always)]
pub fn join([low, high]: [i16; 2]) -> i32 {
    super::opaque(pair(low.into(), high.into()))
}

/// Undoes [`join`].
#[inline(always)]
pub const fn split(pair: i32) -> [i16; 2] {
    [pair as i16, (pair >> 16) as i16]
}

/// The high half of `pair`, then `next`.
#[inline(always)]
pub fn slide(pair: i32, next: i32) -> i32 {
    pack(pair >> 16, next)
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
