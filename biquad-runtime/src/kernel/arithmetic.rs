//! Multiplies and saturation. The portable form of each is its definition.

#[cfg(thumb2)]
use super::instruction;

/// `c` itself. C keeps it in a high register on Cortex-M0, which Rust has no way to ask for.
#[inline(always)]
pub const fn hold(c: i32) -> i32 {
    c
}

/// `x << SHIFT`, which fits.
#[inline(always)]
pub const fn shift_up<const SHIFT: u32>(x: i32) -> i32 {
    x * (1 << SHIFT)
}

/// `c * x`
#[inline(always)]
pub const fn mul_short(c: i32, x: i32) -> i32 {
    c * x
}

/// `acc + c * x`
#[inline(always)]
pub const fn mac_short(acc: i32, c: i32, x: i32) -> i32 {
    acc + c * x
}

/// The 64-bit product.
#[inline(always)]
pub fn mul(c: i32, x: i32) -> i64 {
    mac(0, c, x)
}

/// `acc + c * x`
#[inline(always)]
pub fn mac(acc: i64, c: i32, x: i32) -> i64 {
    if cfg!(narrow) {
        mac_by_halves(acc, c, x)
    } else {
        acc + i64::from(c) * i64::from(x)
    }
}

/// For cores that would otherwise call a library for a 64 by 64 bit product.
#[inline(always)]
fn mac_by_halves(acc: i64, c: i32, x: i32) -> i64 {
    let (c_low, c_high, x_low, x_high) = (c & 0xffff, c >> 16, x & 0xffff, x >> 16);
    let outer = (i64::from(c_high * x_high) << 32) | i64::from(c_low as u32 * x_low as u32);
    // The whole fits, but a partial sum may not.
    acc.wrapping_add(outer)
        .wrapping_add(i64::from(c_high * x_low) << 16)
        .wrapping_add(i64::from(c_low * x_high) << 16)
}

/// `c * x >> 16`, for a 16-bit `c`.
#[inline(always)]
pub fn mul_upper(c: i32, x: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smulwb {}, {}, {}", x, c);
    #[cfg(not(dsp))]
    return c * (x >> 16) + ((c * (x & 0xffff)) >> 16);
}

/// `acc + mul_upper(c, x)`
#[inline(always)]
pub fn mac_upper(acc: i32, c: i32, x: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smlawb {}, {}, {}, {}", x, c, acc);
    #[cfg(not(dsp))]
    return acc + mul_upper(c, x);
}

/// `x >> SHIFT`, saturated to 16 bits.
#[inline(always)]
pub fn saturate16<const SHIFT: u32>(x: i32) -> i32 {
    #[cfg(thumb2)]
    return instruction!(".if {2}\n ssat {0}, #16, {1}, asr #{2}\n .else\n ssat {0}, #16, {1}\n .endif", x; SHIFT);
    #[cfg(not(thumb2))]
    return unless_saturated(
        x >> SHIFT,
        i32::from((x >> SHIFT) as i16) == x >> SHIFT,
        x,
        i16::MAX.into(),
    );
}

/// `acc >> SHIFT`, saturated to 32 bits.
#[inline(always)]
pub fn saturate32<const SHIFT: u32>(acc: i64) -> i32 {
    let (high, y) = ((acc >> 32) as i32, (acc >> SHIFT) as i32);
    #[cfg(dsp)]
    if (27..=31).contains(&SHIFT) {
        // QDADD adds twice its last operand, and saturates.
        let part = doubled(high, 30u32.saturating_sub(SHIFT));
        let sum = instruction!("qdadd {}, {}, {}", (acc as u32).wrapping_shr(SHIFT), part);
        return if SHIFT < 31 {
            instruction!("qdadd {}, {}, {}", sum, part)
        } else {
            sum
        };
    }
    let fits = SHIFT >= 32 || y >> 32u32.saturating_sub(SHIFT).min(31) == high;
    unless_saturated(y, fits, high, i32::MAX)
}

/// `x << SHIFT`, saturated.
#[inline(always)]
pub fn grow<const SHIFT: u32>(x: i32) -> i32 {
    if cfg!(dsp) && SHIFT <= 3 {
        return doubled(x, SHIFT);
    }
    unless_saturated(x << SHIFT, (x << SHIFT) >> SHIFT == x, x, i32::MAX)
}

#[inline(always)]
fn doubled(x: i32, times: u32) -> i32 {
    let x = if times > 0 { add_saturating(x, x) } else { x };
    let x = if times > 1 { add_saturating(x, x) } else { x };
    if times > 2 { add_saturating(x, x) } else { x }
}

/// `y` if it fits, or else the end of the range that has the sign of `sign`.
#[inline(always)]
fn unless_saturated(y: i32, fits: bool, sign: i32, most: i32) -> i32 {
    #[cold]
    #[inline(always)]
    fn rare() {}
    if fits {
        y
    } else {
        rare();
        (sign >> 31) ^ most
    }
}

/// The saturated sum.
#[inline(always)]
pub fn add_saturating(a: i32, b: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("qadd {}, {}, {}", a, b);
    #[cfg(not(dsp))]
    return a.saturating_add(b);
}

/// `x` held to a range. NaN gives `low`.
#[inline(always)]
pub fn clamp<T: PartialOrd>(x: T, low: T, high: T) -> T {
    if x > low {
        if x < high { x } else { high }
    } else {
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [i32; 10] = [
        i32::MIN,
        -0x7fff_8001,
        -65536,
        -32769,
        -1,
        0,
        1,
        65535,
        0x1234_8765,
        i32::MAX,
    ];

    #[test]
    fn partial_products_add_up_to_the_whole() {
        for (c, x) in EDGES.into_iter().flat_map(|c| EDGES.map(|x| (c, x))) {
            assert_eq!(mac_by_halves(-7, c, x), i64::from(c) * i64::from(x) - 7);
            let short = i32::from(c as i16);
            assert_eq!(
                i64::from(mul_upper(short, x)),
                (i64::from(short) * i64::from(x)) >> 16
            );
        }
    }

    #[test]
    fn saturation_is_a_clamp() {
        let clamped = |value: i64| value.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        for (a, b) in EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b))) {
            let acc = i64::from(a) * i64::from(b);
            assert_eq!(saturate32::<0>(acc), clamped(acc));
            assert_eq!(saturate32::<29>(acc), clamped(acc >> 29));
            assert_eq!(saturate32::<40>(acc), clamped(acc >> 40));
            assert_eq!(grow::<5>(a), clamped(i64::from(a) << 5));
            assert_eq!(saturate16::<1>(a), (a >> 1).clamp(-32768, 32767));
        }
    }
}
