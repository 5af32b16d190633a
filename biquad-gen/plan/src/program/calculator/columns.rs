//! Collects the constants of a program that serves several sections or presets.

use crate::program::{Expr, Op, Ty};

/// The constants that differ between rows. Each column has one constant's value in every row.
#[derive(Clone, Debug, Default)]
pub struct Columns(pub Vec<Vec<f64>>);

impl Columns {
    /// The expression for a constant with these values: a literal if they are all the same, and
    /// otherwise a read of the first table.
    pub fn read(&mut self, ty: Ty, values: Vec<f64>) -> Expr {
        if values.iter().all(|&value| value == values[0]) {
            return Expr::constant(ty, values[0]);
        }
        let known = self.0.iter().position(|column| *column == values);
        let column = known.unwrap_or(self.0.len());
        self.0.extend(known.is_none().then_some(values));
        Expr::new(ty, Op::Table(0, 0, column))
    }

    pub(super) fn ranges(&self) -> Vec<(f64, f64)> {
        let range = |column: &Vec<f64>| {
            let ends = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
            column.iter().fold((column[0], column[0]), ends)
        };
        self.0.iter().map(range).collect()
    }
}
