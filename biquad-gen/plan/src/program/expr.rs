//! Typed expressions. Integer arithmetic is exact, and nothing may wrap.

use std::ops::{Add, Div, Mul, Neg, Shr, Sub};
use std::panic::Location;
use std::sync::Arc;

use biquad_model::analysis::pow2;

use super::{Helper, Routine};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    /// For storage only: C would promote it to an `int` of unknown width.
    I16,
    I32,
    I64,
    U32,
    /// The index of a row of a table.
    Index,
    F32,
    F64,
}

impl Ty {
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn bits(self) -> i32 {
        8 * self.bytes() as i32
    }

    /// The largest relative error of a float's rounding: half a unit in the last place of 1.
    pub fn unit_roundoff(self) -> f64 {
        pow2(if self == Self::F32 { -24 } else { -53 })
    }

    /// The nearest value that a float type holds.
    pub fn round(self, value: f64) -> f64 {
        match self {
            Self::F32 => f64::from(value as f32),
            _ => value,
        }
    }

    /// The nearest value that this type holds, whether it is a float or an integer.
    pub fn nearest(self, value: f64) -> f64 {
        match self.is_float() {
            true => self.round(value),
            false => value.round(),
        }
    }

    /// The unit of a setter's request in hertz or decibels, for samples of this type.
    pub fn request_unit(self) -> f64 {
        if self.is_float() { 1.0 } else { 1e-3 }
    }

    /// Converts a value in hertz or decibels to the request that such a setter takes.
    pub fn request(self, value: f64) -> f64 {
        self.nearest(if self.is_float() {
            value
        } else {
            value * 1000.0
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::I16 => 2,
            Self::I64 | Self::F64 => 8,
            _ => 4,
        }
    }

    /// The least and greatest value of an integer type.
    pub fn limits(self) -> (i64, i64) {
        match self {
            Self::I16 => (i16::MIN.into(), i16::MAX.into()),
            Self::I32 => (i32::MIN.into(), i32::MAX.into()),
            Self::U32 => (0, u32::MAX.into()),
            Self::Index => (0, u16::MAX.into()),
            Self::I64 | Self::F32 | Self::F64 => (i64::MIN, i64::MAX),
        }
    }
}

/// An element of the state. In a run of sections, each is `stride` further on than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub field: usize,
    pub index: usize,
    pub stride: usize,
}

impl Slot {
    pub fn load(self, ty: Ty) -> Expr {
        Expr::new(ty, Op::Load(self))
    }

    /// The condition that this flag or count is zero.
    pub fn is_zero(self) -> Expr {
        Helper::Equal.call([self.load(Ty::U32), Expr::int(Ty::U32, 0)])
    }

    pub fn is_set(self) -> Expr {
        Helper::Unequal.call([self.load(Ty::U32), Expr::int(Ty::U32, 0)])
    }

    pub fn offset(self, by: usize) -> Self {
        Self {
            index: self.index + by,
            ..self
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub ty: Ty,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Int(i64),
    Float(f64),
    Var(usize),
    /// The sample, or the argument of a setter.
    Input,
    Load(Slot),
    /// Two neighbouring 16-bit elements, the first in the low half.
    LoadPair(Slot),
    /// One of the section's coefficients, by its place in the row.
    Coefficient(usize),
    /// One of the current preset's DC gains.
    Gain(usize),
    /// A setter's table, a row counted from its [`Stmt::Rows`](super::Stmt::Rows), and a column.
    Table(usize, usize, usize),
    /// The index of the section that a routine has been called for.
    At,
    /// The number of the current preset.
    Preset,
    /// The number of one of the filter's types.
    Type(usize),
    Neg(Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// A conversion to the expression's type. The value fits, except that it may be rounded to a float,
    /// or down to an index.
    Cast(Box<Expr>),
    Call(Helper, Vec<Expr>),
    /// The output of a routine that reads nothing but its input.
    Apply(Arc<Routine>, Box<Expr>),
    Proven(Box<Expr>, Claim),
    /// Marks a float expression whose roundings cancel or change nothing, for as long as the
    /// coefficients stay the same.
    Exact(Box<Expr>),
}

/// A claim that a value lies within `limits`, by an argument that interval analysis cannot make, such
/// as an l1 norm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    pub limits: (i64, i64),
    /// The line of the generator's source that makes the claim.
    pub place: &'static Location<'static>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// Floats only.
    Div,
    /// Rounds down.
    Shr,
    /// Of a value that is not negative.
    Shl,
    And,
}

impl Expr {
    pub fn new(ty: Ty, op: Op) -> Self {
        Self { ty, op }
    }

    pub fn int(ty: Ty, value: i64) -> Self {
        Self::new(ty, Op::Int(value))
    }

    pub fn constant(ty: Ty, value: f64) -> Self {
        Self::new(
            ty,
            if ty.is_float() {
                Op::Float(ty.round(value))
            } else {
                Op::Int(value as i64)
            },
        )
    }

    pub fn cast(self, ty: Ty) -> Self {
        match self.op {
            _ if self.ty == ty => self,
            Op::Int(value) => Self::int(ty, value),
            _ => Self::new(ty, Op::Cast(Box::new(self))),
        }
    }

    /// Claims that the value lies within `limits`. For each call of this, `claims.rs` in the kernel
    /// crate needs a filter that drives the value to its extremes.
    #[track_caller]
    pub fn proven(self, limits: (i64, i64)) -> Self {
        let place = Location::caller();
        Self::new(self.ty, Op::Proven(Box::new(self), Claim { limits, place }))
    }

    /// The condition that it is the number of one of these types.
    pub fn is_among(&self, types: impl IntoIterator<Item = usize>) -> Self {
        let is = |number| Helper::Equal.call([self.clone(), Self::new(self.ty, Op::Type(number))]);
        let either = |p, q| Helper::Either.call([p, q]);
        (types.into_iter().map(is).reduce(either)).expect("a list of types is never empty")
    }

    pub fn exact(self) -> Self {
        Self::new(self.ty, Op::Exact(Box::new(self)))
    }

    /// Times 2^`bits`. A multiply, because C may not shift a negative value left.
    pub fn shifted_up(self, bits: u32) -> Self {
        let factor = Self::int(self.ty, 1 << bits);
        if bits == 0 { self } else { self * factor }
    }

    pub fn shifted_down(self, bits: Self) -> Self {
        let bits = bits.cast(self.ty);
        self.binary(Binary::Shr, bits)
    }

    pub fn shifted_up_by(self, bits: Self) -> Self {
        self.binary(Binary::Shl, bits)
    }

    pub fn low_bits(self, bits: u32) -> Self {
        let mask = Self::int(self.ty, (1 << bits) - 1);
        self.binary(Binary::And, mask)
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        assert_eq!(self.ty, other.ty);
        Self::new(self.ty, Op::Binary(op, Box::new(self), Box::new(other)))
    }

    /// Calls `change` on each part, and then on the whole.
    pub(super) fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        match &mut self.op {
            Op::Neg(inner) | Op::Cast(inner) | Op::Exact(inner) => inner.rewrite(change),
            Op::Proven(inner, _) | Op::Apply(_, inner) => inner.rewrite(change),
            Op::Binary(_, left, right) => {
                left.rewrite(change);
                right.rewrite(change);
            }
            Op::Call(_, arguments) => arguments.iter_mut().for_each(|part| part.rewrite(change)),
            _ => {}
        }
        change(self);
    }

    /// Calls `visit` on each operand of the outermost operation.
    pub fn each_operand(&self, mut visit: impl FnMut(&Self)) {
        match &self.op {
            Op::Neg(inner) | Op::Cast(inner) | Op::Exact(inner) => visit(inner),
            Op::Proven(inner, _) | Op::Apply(_, inner) => visit(inner),
            Op::Binary(_, left, right) => [left, right].iter().for_each(|part| visit(part)),
            Op::Call(_, arguments) => arguments.iter().for_each(visit),
            _ => {}
        }
    }

    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.each_operand(|part| part.walk(visit));
    }
}

impl Add for Expr {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.binary(Binary::Add, other)
    }
}

impl Sub for Expr {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.binary(Binary::Sub, other)
    }
}

impl Mul for Expr {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match self.ty.is_float() {
            true => Helper::Product.call([self, other]),
            false => self.binary(Binary::Mul, other),
        }
    }
}

impl Div for Expr {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.binary(Binary::Div, other)
    }
}

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(self.ty, Op::Neg(Box::new(self)))
    }
}

impl Shr<u32> for Expr {
    type Output = Self;
    fn shr(self, bits: u32) -> Self {
        let count = Self::int(self.ty, bits.into());
        match (bits, self.ty) {
            (0, _) => self,
            // C linters report a signed shift by 31 as undefined.
            (31, Ty::I32) => self >> 30 >> 1,
            _ => self.binary(Binary::Shr, count),
        }
    }
}
