//! Tunes fixed-point Direct Form 1 by interpolating its coefficients, which is safe because the stable
//! ones are a convex set. A coefficient that follows from the others by an equality is derived again at
//! run time.

use biquad_model::analysis::{Poly, Transfer, pow2};

use super::Sums;
use super::words::{Layout, Part, Parts};
use crate::program::{Expr, Op, Program, Ty, combination};
use crate::structure::direct::lattice::{Equation, Lattice};
use crate::structure::direct::{NAMES, WORDS, flatten};
use crate::structure::{Parameter, Row, Source, Tunable, Tuner};

#[derive(Debug)]
struct Interpolated {
    layout: Layout,
    lattice: Lattice,
    ranges: Parts<[(f64, f64); 5]>,
}

pub fn new(sums: &Sums, lattice: Lattice) -> Tuner {
    Tuner::Table(Box::new(Interpolated {
        layout: sums.layout,
        lattice,
        ranges: sums.ranges,
    }))
}

impl Interpolated {
    fn exact(&self, point: &[f64]) -> [i128; 5] {
        (self.lattice).complete(WORDS.map(|word| point[word].round() as i128))
    }

    fn of_words(&self, [b0, b1, b2, a1, a2]: [i128; 5], one: i128, row: &Row) -> Transfer {
        let unit = pow2(-self.layout.total_bits());
        Transfer {
            b: Poly::from_words([b0, b1, b2], unit / row.scale()),
            a: Poly::from_words([one, a1, a2], unit),
        }
    }

    /// A derived word, from the free ones.
    fn derive(&self, equation: &Equation, words: &[Expr]) -> Expr {
        let [factors @ .., of_one] = equation;
        let mut constant = (of_one * pow2(self.layout.total_bits())) as i64;
        let mut parts = Vec::new();
        for (&factor, other) in factors.iter().zip(words) {
            match other.op {
                Op::Int(value) => constant += factor as i64 * value,
                _ => parts.push((factor as i64, other.clone())),
            }
        }
        let Some(varying) = combination(parts) else {
            return Expr::int(Ty::I64, constant);
        };
        let constant = (constant.signum(), Expr::int(Ty::I64, constant.abs()));
        combination([(1, varying), constant]).expect("the varying part is there")
    }
}

impl Tunable for Interpolated {
    fn parameters(&self) -> Vec<Parameter> {
        let parameter = |word: usize| Parameter {
            name: NAMES[word],
            source: match self.lattice.derived[word] {
                Some(_) => Source::Derived,
                None => Source::Table {
                    fine_bits: self.layout.fine_bits,
                },
            },
        };
        WORDS.map(parameter).into()
    }

    fn targets(&self, row: &Row) -> Vec<f64> {
        (flatten(&row.scaled()).map(|c| c * pow2(self.layout.total_bits()))).into()
    }

    fn nearest(&self, point: &[f64]) -> Vec<f64> {
        self.exact(point).map(|word| word as f64).into()
    }

    /// Interpolation may leave each free coefficient one unit off, and so a derived one several units
    /// off.
    fn admits(&self, points: &[Vec<f64>; 3]) -> bool {
        let in_range = |point: &Vec<f64>, word: usize| {
            let reach = |[factors @ .., _]: Equation| factors.iter().map(|f| f.abs() as i128).sum();
            let margin: i128 = self.lattice.derived[word].map_or(0, reach);
            let (low, high) = self.ranges.main[word];
            [-margin, margin].into_iter().all(|off| {
                let main = (point[word] as i128 + off) >> self.layout.fine_bits;
                (low..=high).contains(&(main as f64))
            })
        };
        (points.iter()).all(|point| WORDS.into_iter().all(|word| in_range(point, word)))
    }

    fn transfer(&self, point: &[f64], row: &Row) -> Transfer {
        self.of_words(self.exact(point), 1 << self.layout.total_bits(), row)
    }

    fn tolerances(&self, _: &[f64], row: &Row) -> Vec<Transfer> {
        let origin = self.lattice.complete([0; 5]);
        let nudged = |free: usize| {
            let moved = (self.lattice).complete(WORDS.map(|word| i128::from(word == free)));
            self.of_words(WORDS.map(|word| moved[word] - origin[word]), 0, row)
        };
        let is_free = |word: &usize| self.lattice.derived[*word].is_none();
        WORDS.into_iter().filter(is_free).map(nudged).collect()
    }

    fn words(&self, program: &mut Program, parameters: &[Expr], suffix: &str) -> Vec<Expr> {
        let free: Vec<Expr> = parameters.iter().map(|p| p.clone().cast(Ty::I64)).collect();
        let exact = WORDS.map(|word| match &self.lattice.derived[word] {
            None => free[word].clone(),
            Some(equation) => match self.derive(equation, &free) {
                constant @ Expr { op: Op::Int(_), .. } => constant,
                value => program.bind(&format!("{}{suffix}", NAMES[word]), value),
            },
        });
        let fine_bits = self.layout.fine_bits;
        let part = |part: Part, word: usize| {
            let (low, high) = self.ranges.main[word];
            let whole = exact[word].clone();
            let value = match (part, &whole.op) {
                (Part::Main, Op::Int(value)) => Expr::int(Ty::I64, value >> fine_bits),
                (Part::Main, _) => (whole >> fine_bits).proven((low as i64, high as i64)),
                (Part::Fine, Op::Int(value)) => Expr::int(Ty::I64, value & ((1 << fine_bits) - 1)),
                (Part::Fine, _) => whole.low_bits(fine_bits),
            };
            value.cast(Ty::I32)
        };
        (self.layout).row(&Parts::from_fn(|which| WORDS.map(|word| part(which, word))))
    }
}
