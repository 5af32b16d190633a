//! Tunes fixed-point Direct Form 1 by interpolating its coefficients, which is safe because the stable
//! ones are a convex set. A coefficient that follows from the others by an equality is derived again at
//! run time.

use biquad_model::analysis::{Poly, Transfer, pow2};

use super::Sums;
use super::coefficients::{CoefficientFormat, Half, Parts};
use crate::program::{Expr, Op, Program, Ty, combination};
use crate::structure::direct::equalities::Quantizer;
use crate::structure::direct::{COEFFICIENTS, NAMES};
use crate::structure::{CoefficientSource, Parameter, SiteRow, Tunable, Tuner};
use biquad_model::equality::Factors;

#[derive(Debug)]
struct InterpolatedFixed {
    layout: CoefficientFormat,
    quantizer: Quantizer,
    ranges: Parts<[(f64, f64); 5]>,
}

pub fn new(sums: &Sums, quantizer: Quantizer) -> Tuner {
    Tuner::Table(Box::new(InterpolatedFixed {
        layout: sums.layout,
        quantizer,
        ranges: sums.ranges,
    }))
}

impl InterpolatedFixed {
    fn exact(&self, point: &[f64]) -> [i128; 5] {
        (self.quantizer)
            .complete(COEFFICIENTS.map(|coefficient| point[coefficient].round() as i128))
    }

    fn of_coefficients(
        &self,
        [b0, b1, b2, a1, a2]: [i128; 5],
        one: i128,
        row: &SiteRow,
    ) -> Transfer {
        let unit = pow2(-self.layout.total_bits());
        Transfer {
            b: Poly::from_coefficients([b0, b1, b2], unit / row.scale()),
            a: Poly::from_coefficients([one, a1, a2], unit),
        }
    }

    /// A derived coefficient, from the free ones.
    fn derive(&self, factors: &Factors, coefficients: &[Expr]) -> Expr {
        let [factors @ .., of_one] = factors;
        let mut constant = (of_one * pow2(self.layout.total_bits())) as i64;
        let mut parts = Vec::new();
        for (&factor, other) in factors.iter().zip(coefficients) {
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

impl Tunable for InterpolatedFixed {
    fn parameters(&self) -> Vec<Parameter> {
        let parameter = |coefficient: usize| Parameter {
            name: NAMES[coefficient],
            source: match self.quantizer.derived[coefficient] {
                Some(_) => CoefficientSource::Derived,
                None => CoefficientSource::Table {
                    fine_bits: self.layout.fine_bits,
                },
            },
        };
        COEFFICIENTS.map(parameter).into()
    }

    fn targets(&self, row: &SiteRow) -> Vec<f64> {
        (row.scaled()
            .coefficients()
            .map(|c| c * pow2(self.layout.total_bits())))
        .into()
    }

    fn nearest(&self, point: &[f64]) -> Vec<f64> {
        self.exact(point)
            .map(|coefficient| coefficient as f64)
            .into()
    }

    /// Interpolation may leave each free coefficient one unit off, and so a derived one several units
    /// off.
    fn admits(&self, points: &[Vec<f64>; 3]) -> bool {
        let in_range = |point: &Vec<f64>, coefficient: usize| {
            let spread = |[factors @ .., _]: Factors| factors.iter().map(|f| f.abs() as i128).sum();
            let margin: i128 = self.quantizer.derived[coefficient].map_or(0, spread);
            let (low, high) = self.ranges.main[coefficient];
            [-margin, margin].into_iter().all(|off| {
                let main = (point[coefficient] as i128 + off) >> self.layout.fine_bits;
                (low..=high).contains(&(main as f64))
            })
        };
        (points.iter()).all(|point| {
            COEFFICIENTS
                .into_iter()
                .all(|coefficient| in_range(point, coefficient))
        })
    }

    fn transfer(&self, point: &[f64], row: &SiteRow) -> Transfer {
        self.of_coefficients(self.exact(point), 1 << self.layout.total_bits(), row)
    }

    fn tolerances(&self, _: &[f64], row: &SiteRow) -> Vec<Transfer> {
        let origin = self.quantizer.complete([0; 5]);
        let nudged = |free: usize| {
            let moved = (self.quantizer)
                .complete(COEFFICIENTS.map(|coefficient| i128::from(coefficient == free)));
            self.of_coefficients(
                COEFFICIENTS.map(|coefficient| moved[coefficient] - origin[coefficient]),
                0,
                row,
            )
        };
        let is_free = |coefficient: &usize| self.quantizer.derived[*coefficient].is_none();
        COEFFICIENTS
            .into_iter()
            .filter(is_free)
            .map(nudged)
            .collect()
    }

    fn coefficients(&self, program: &mut Program, parameters: &[Expr], suffix: &str) -> Vec<Expr> {
        let free: Vec<Expr> = parameters.iter().map(|p| p.clone().cast(Ty::I64)).collect();
        let exact = COEFFICIENTS.map(|coefficient| match &self.quantizer.derived[coefficient] {
            None => free[coefficient].clone(),
            Some(equation) => match self.derive(equation, &free) {
                constant @ Expr { op: Op::Int(_), .. } => constant,
                value => program.bind(&format!("{}{suffix}", NAMES[coefficient]), value),
            },
        });
        let fine_bits = self.layout.fine_bits;
        let part = |part: Half, coefficient: usize| {
            let (low, high) = self.ranges.main[coefficient];
            let whole = exact[coefficient].clone();
            let value = match (part, &whole.op) {
                (Half::Main, Op::Int(value)) => Expr::int(Ty::I64, value >> fine_bits),
                (Half::Main, _) => (whole >> fine_bits).proven((low as i64, high as i64)),
                (Half::Fine, Op::Int(value)) => Expr::int(Ty::I64, value & ((1 << fine_bits) - 1)),
                (Half::Fine, _) => whole.low_bits(fine_bits),
            };
            value.cast(Ty::I32)
        };
        (self.layout).row(&Parts::from_fn(|which| {
            COEFFICIENTS.map(|coefficient| part(which, coefficient))
        }))
    }
}
