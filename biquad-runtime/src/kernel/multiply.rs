//! Multiplies. The portable form of each is its definition.

#[cfg(thumb2)]
use super::instruction;
#[cfg(any(thumb2, narrow))]
use super::instructions;

/// `c` itself. C keeps it in a high register on Cortex-M0, which Rust has no way to ask for.
#[inline(always)]
pub const fn hold(c: i32) -> i32 {
    c
}

/// Returns the coefficients unchanged, and hides their values for a loop over tiles. If the optimiser
/// knew them, it would build each again at every use, in two instructions, and not keep it in a
/// register.
#[inline(always)]
pub fn hold_all<T>(coefficients: &T, tile: usize) -> &T {
    match cfg!(thumb2) && tile > 1 {
        true => core::hint::black_box(coefficients),
        false => coefficients,
    }
}

/// `x << SHIFT`, which fits.
#[inline(always)]
pub fn shift_up<const SHIFT: u32>(x: i32) -> i32 {
    super::opaque(x * (1 << SHIFT))
}

/// `2 * middle - x`, which fits though twice `middle` may not.
#[inline(always)]
pub fn reflect(middle: i32, x: i32) -> i32 {
    #[cfg(thumb2)]
    return instruction!("rsb {}, {}, {}, lsl #1", x, middle);
    #[cfg(not(thumb2))]
    return middle.wrapping_mul(2).wrapping_sub(x);
}

/// `c * x`
#[inline(always)]
pub fn mul_short(c: i32, x: i32) -> i32 {
    #[cfg(narrow)]
    {
        let mut product = c;
        instructions!("muls {0}, {1}, {0}", inout(reg) product, in(reg) x);
        product
    }
    #[cfg(not(narrow))]
    return c * x;
}

/// `acc + c * x`
#[inline(always)]
pub fn mac_short(acc: i32, c: i32, x: i32) -> i32 {
    #[cfg(narrow)]
    {
        let mut acc = acc;
        instructions!("muls {1}, {2}, {1}", "adds {0}, {1}", inout(reg) acc, inout(reg) c => _, in(reg) x);
        acc
    }
    #[cfg(not(narrow))]
    return acc + c * x;
}

/// `c * x >> 16`, for a 16-bit `c`.
#[inline(always)]
pub fn mul_upper(c: i32, x: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smulwb {}, {}, {}", x, c & 0xffff);
    #[cfg(narrow)]
    {
        let mut x = x;
        instructions!(
            "uxth {low}, {x}", "asrs {x}, #16", "muls {low}, {c}, {low}", "muls {x}, {c}, {x}",
            "asrs {low}, #16", "adds {x}, {low}",
            x = inout(reg) x, low = out(reg) _, c = in(reg) c
        );
        x
    }
    // A product's upper word is one instruction on most cores, such as RISC-V's `mulh`.
    #[cfg(not(any(dsp, narrow)))]
    return mul_high(c << 16, x);
}

/// `acc + mul_upper(c, x)`
#[inline(always)]
pub fn mac_upper(acc: i32, c: i32, x: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smlawb {}, {}, {}, {}", x, c & 0xffff, acc);
    #[cfg(narrow)]
    {
        let mut acc = acc;
        instructions!(
            "uxth {part}, {x}", "muls {part}, {c}, {part}", "asrs {part}, #16", "adds {acc}, {part}",
            "asrs {part}, {x}, #16", "muls {part}, {c}, {part}", "adds {acc}, {part}",
            acc = inout(reg) acc, part = out(reg) _, c = in(reg) c, x = in(reg) x
        );
        acc
    }
    #[cfg(not(any(dsp, narrow)))]
    return acc + mul_upper(c, x);
}

/// `c * x >> 32`
#[inline(always)]
pub fn mul_high(c: i32, x: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smmul {}, {}, {}", c, x);
    #[cfg(narrow)]
    {
        // Four 16 x 16 bit products, each carried into the next.
        let mut x = x;
        instructions!(
            "uxth {x_low}, {x}", "asrs {x}, #16", "movs {part}, {c_low}",
            "muls {part}, {x_low}, {part}", "muls {x_low}, {c_high}, {x_low}",
            "muls {c_low}, {x}, {c_low}", "muls {x}, {c_high}, {x}",
            "lsrs {part}, #16", "adds {x_low}, {part}", "uxth {part}, {x_low}", "adds {c_low}, {part}",
            "asrs {x_low}, #16", "asrs {c_low}, #16", "adds {x}, {x_low}", "adds {x}, {c_low}",
            x = inout(reg) x, c_low = inout(reg) c & 0xffff => _, c_high = in(reg) c >> 16,
            x_low = out(reg) _, part = out(reg) _
        );
        x
    }
    #[cfg(not(any(dsp, narrow)))]
    return ((i64::from(c) * i64::from(x)) >> 32) as i32;
}

/// `acc + mul_high(c, x)`
#[inline(always)]
pub fn mac_high(acc: i32, c: i32, x: i32) -> i32 {
    #[cfg(dsp)]
    return instruction!("smmla {}, {}, {}, {}", c, x, acc);
    #[cfg(not(dsp))]
    return acc + mul_high(c, x);
}

/// The 64-bit product.
#[inline(always)]
pub fn mul(c: i32, x: i32) -> i64 {
    #[cfg(thumb2)]
    {
        let (low, high): (u32, i32);
        instructions!("smull {}, {}, {}, {}", lateout(reg) low, lateout(reg) high, in(reg) c, in(reg) x);
        (i64::from(high) << 32) | i64::from(low)
    }
    #[cfg(not(thumb2))]
    return mac(0, c, x);
}

/// `acc + c * x`
#[cfg_attr(all(narrow, small), inline(never))]
#[cfg_attr(not(all(narrow, small)), inline(always))]
pub fn mac(acc: i64, c: i32, x: i32) -> i64 {
    #[cfg(any(thumb2, narrow))]
    {
        let (mut low, mut high) = (acc as u32, (acc >> 32) as i32);
        #[cfg(thumb2)]
        instructions!("smlal {}, {}, {}, {}", inout(reg) low, inout(reg) high, in(reg) c, in(reg) x);
        // Four 16 x 16 bit products: the outer two are added at once, then each inner one.
        #[cfg(narrow)]
        instructions!(
            "uxth {x_low}, {x}", "asrs {x}, #16", "movs {part}, {c_low}",
            "muls {part}, {x_low}, {part}", "muls {c_low}, {x}, {c_low}",
            "muls {x_low}, {c_high}, {x_low}", "muls {x}, {c_high}, {x}",
            "adds {low}, {part}", "adcs {high}, {x}",
            "lsls {part}, {c_low}, #16", "asrs {c_low}, #16", "adds {low}, {part}", "adcs {high}, {c_low}",
            "lsls {part}, {x_low}, #16", "asrs {x_low}, #16", "adds {low}, {part}", "adcs {high}, {x_low}",
            low = inout(reg) low, high = inout(reg) high, x = inout(reg) x => _,
            c_low = inout(reg) c & 0xffff => _, c_high = in(reg) c >> 16,
            x_low = out(reg) _, part = out(reg) _
        );
        (i64::from(high) << 32) | i64::from(low)
    }
    #[cfg(not(any(thumb2, narrow)))]
    return acc + i64::from(c) * i64::from(x);
}

/// `acc + (x << SHIFT)`, for a shift of up to 32.
#[inline(always)]
pub fn add_shifted<const SHIFT: u32>(acc: i64, x: i32) -> i64 {
    acc + (i64::from(x) << SHIFT)
}
