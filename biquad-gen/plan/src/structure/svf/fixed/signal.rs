//! Fixed-point values that know their scale.

use crate::program::{Expr, Ty};

/// `expr` is a value, in the units of the section's input node, times 2^`exponent`.
#[derive(Clone, Debug)]
pub struct FixedSignal {
    pub expr: Expr,
    pub exponent: i32,
    /// An estimate of the largest value, from which a sum's scale is chosen.
    pub largest: f64,
}

impl FixedSignal {
    /// The same value in another scale. A shift that is too long for the type is cut short, and the
    /// planner's checks then reject the kernel.
    pub fn at(&self, exponent: i32) -> Expr {
        let most = self.expr.ty.bits() - 2;
        match (exponent - self.exponent).clamp(-most, most) {
            up @ 0.. => self.expr.clone().shifted_up(up as u32),
            down => self.expr.clone() >> down.unsigned_abs(),
        }
    }

    /// The same value in another scale and another type. The shift is made in the wider of the two
    /// types.
    pub fn to(&self, ty: Ty, exponent: i32) -> Expr {
        match ty {
            Ty::I64 => {
                let expr = self.expr.clone().cast(ty);
                Self { expr, ..*self }.at(exponent)
            }
            _ => self.at(exponent).cast(ty),
        }
    }
}
