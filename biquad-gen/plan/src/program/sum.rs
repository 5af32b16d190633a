//! Sums, written as they would be by hand.

use super::{Expr, Helper, Program, Ty};

/// A sum that is built up a line at a time.
pub struct Sum {
    name: String,
    var: Option<Expr>,
}

impl Sum {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            var: None,
        }
    }

    /// Replaces the sum so far, if there is one, with what `next` makes of it.
    pub fn update(&mut self, program: &mut Program, next: impl FnOnce(Option<Expr>) -> Expr) {
        let value = next(self.var.clone());
        match &self.var {
            Some(var) => program.set(var, value),
            None => self.var = Some(program.bind(&self.name, value)),
        }
    }

    /// Adds `factor` times `value`.
    pub fn add(&mut self, program: &mut Program, factor: i64, value: Expr) {
        self.update(program, |sum| plus(sum, factor, value));
    }

    /// Adds a product. The first of `helpers` is a multiply, which begins a sum, and the second is a
    /// multiply-add.
    pub fn add_product(
        &mut self,
        program: &mut Program,
        [multiply, accumulate]: [Helper; 2],
        coefficient: Expr,
        signal: Expr,
    ) {
        self.update(program, |sum| match sum {
            None => multiply.call([coefficient, signal]),
            Some(sum) => accumulate.call([sum, coefficient, signal]),
        });
    }

    pub fn value(self, ty: Ty) -> Expr {
        self.var.unwrap_or(Expr::constant(ty, 0.0))
    }
}

/// `sum + factor·value`, written without needless signs and ones.
pub fn plus(sum: Option<Expr>, factor: i64, value: Expr) -> Expr {
    let multiple = |factor: i64| match factor {
        1 => value.clone(),
        -1 => -value.clone(),
        _ => Expr::constant(value.ty, factor as f64) * value.clone(),
    };
    match sum {
        None => multiple(factor),
        Some(sum) if factor < 0 => sum - multiple(-factor),
        Some(sum) => sum + multiple(factor),
    }
}

/// The sum of the terms whose factor is not zero, if there are any.
pub fn combination(terms: impl IntoIterator<Item = (i64, Expr)>) -> Option<Expr> {
    let mut terms: Vec<(i64, Expr)> = terms.into_iter().filter(|term| term.0 != 0).collect();
    if let Some(first) = terms.iter().position(|term| term.0 > 0) {
        terms[..=first].rotate_right(1);
    }
    terms
        .into_iter()
        .fold(None, |sum, (factor, value)| Some(plus(sum, factor, value)))
}
