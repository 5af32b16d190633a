//! The operations that some core can do faster in a special way. The C header and `biquad-runtime` each
//! implement them several times, and [`Helper::apply`] defines what all of those must compute. Each
//! comment here starts with the arguments.

use super::{Expr, Op, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    /// (c): the value itself, kept in a register for the length of a loop.
    Hold,
    /// (x): shifted left once. The optimiser may not repeat the shift at each use.
    ShiftUp(u32),
    /// (c, x): the 32-bit product, for an x of up to 24 bits.
    MulShort,
    /// (acc, c, x): acc plus that product.
    MacShort,
    /// (c, x): the 64-bit product.
    MulLong,
    /// (acc, c, x): acc plus that product.
    MacLong,
    /// (c, x): bits 16 and up of the product, for a 16-bit c.
    MulUpper,
    /// (acc, c, x): acc plus those bits.
    MacUpper,
    /// (c, x): bits 32 and up of the product.
    MulHigh,
    /// (acc, c, x): acc plus those bits.
    MacHigh,
    /// (acc, x): a 64-bit sum plus a 32-bit x that is shifted left, by up to 32 bits.
    AddShifted(u32),
    /// (x): shifted right, and saturated to 16 bits.
    Saturate16(u32),
    /// (acc): shifted right, and saturated to 32 bits.
    Saturate32(u32),
    /// (x): saturated to this many bits.
    Limit(u32),
    /// (x): shifted left, and saturated to 32 bits.
    Grow(u32),
    /// (a, b): the saturated sum.
    AddSaturating,
    /// (x, turn): twice x, saturated, and kept in its place among the multiplies. In turn zero of the
    /// loop it is x.
    Double,
    /// (middle, x): 2·middle − x, which may fit though twice `middle` does not.
    Reflect,
    /// (low, high): two 16-bit constants packed in one word.
    Pair,
    /// (low, high): two samples packed in one word.
    Pack,
    /// (pair, next): a new pair, with the old high half as its low half and `next` as its high half.
    Slide,
    /// (acc, a, b): adds the product of the low halves and that of the high halves.
    MacPairs,
    /// (acc, a, b): adds the low half of a times the high half of b.
    MacLowHigh,
    /// (a, b): a float product that is rounded before it is used.
    Product,
    /// (n, d): n shifted left and divided by a positive d, rounded down, and saturated to 32 bits.
    Quotient(u32),
    /// (x): the place of the highest set bit, or zero.
    Log2,
    /// (x, low, high): NaN gives low.
    Clamp,
    /// (x, low): the larger of two integers.
    AtLeast,
    /// (a, b): this and the next three give a condition, which is one or zero.
    Equal,
    Unequal,
    Either,
    Both,
    /// (condition, a, b): a if the condition holds, and otherwise b.
    Choose,
}

impl Helper {
    pub fn call<const N: usize>(self, arguments: [Expr; N]) -> Expr {
        let ty = match self {
            Self::MulLong | Self::MacLong | Self::AddShifted(_) => Ty::I64,
            Self::Product | Self::Clamp | Self::Log2 => arguments[0].ty,
            Self::Choose => arguments[1].ty,
            _ => Ty::I32,
        };
        Expr::new(ty, Op::Call(self, arguments.into()))
    }

    /// Whether Rust has an operator or a method for it.
    pub fn is_operator(self) -> bool {
        use Helper::*;
        matches!(
            self,
            Product | AtLeast | Equal | Unequal | Either | Both | Choose
        )
    }

    /// The exact result for integers. Unused arguments are zero.
    pub fn apply(self, [a, b, c]: [i128; 3]) -> i128 {
        let saturate =
            |value: i128, bits: u32| value.clamp(-(1 << (bits - 1)), (1 << (bits - 1)) - 1);
        let (low, high) = (
            |word: i128| i128::from(word as i16),
            |word: i128| word >> 16,
        );
        match self {
            Self::Hold => a,
            Self::ShiftUp(shift) => a << shift,
            Self::MulShort | Self::MulLong | Self::Product => a * b,
            Self::MacShort | Self::MacLong => a + b * c,
            Self::MulUpper => (a * b) >> 16,
            Self::MacUpper => a + ((b * c) >> 16),
            Self::MulHigh => (a * b) >> 32,
            Self::MacHigh => a + ((b * c) >> 32),
            Self::AddShifted(shift) => a + (b << shift),
            Self::Saturate16(shift) => saturate(a >> shift, 16),
            Self::Saturate32(shift) => saturate(a >> shift, 32),
            Self::Limit(bits) => saturate(a, bits),
            Self::Grow(shift) => saturate(a << shift, 32),
            Self::AddSaturating => saturate(a + b, 32),
            Self::Double => saturate(a << b.min(1), 32),
            Self::Reflect => 2 * a - b,
            Self::Pair | Self::Pack => (a & 0xffff) | (b << 16),
            Self::Slide => ((a >> 16) & 0xffff) | (b << 16),
            Self::MacPairs => a + low(b) * low(c) + high(b) * high(c),
            Self::MacLowHigh => a + low(b) * high(c),
            Self::Quotient(shift) => saturate((a << shift).div_euclid(b), 32),
            Self::Log2 => (a | 1).ilog2().into(),
            Self::Clamp => a.clamp(b, c),
            Self::AtLeast => a.max(b),
            Self::Equal => (a == b).into(),
            Self::Unequal => (a != b).into(),
            Self::Either => a | b,
            Self::Both => a & b,
            Self::Choose => [c, b][a as usize],
        }
    }
}
