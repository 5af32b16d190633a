//! What the floating-point kernels share. Every product is rounded before it is added, on every
//! target.

use biquad_model::analysis::Transfer;

use super::tunable::change;
use super::{CoefficientSource, Parameter, SectionKernel, Site, SiteRow, Tunable, Tuner};
use crate::program::{Expr, Op, Program, Role, Store, Ty, combination, range};

/// Builds the program of a float kernel.
pub struct FloatWriter {
    pub program: Program,
    /// The type of the coefficients and of the samples.
    pub sample: Ty,
    /// The type of the arithmetic. If it is wider than the samples, each coefficient is stored as the
    /// sum of two floats.
    pub ty: Ty,
    names: Vec<&'static str>,
    rows: Vec<Vec<f64>>,
    ranges: Vec<(f64, f64)>,
}

impl FloatWriter {
    /// Rounds the coefficients `names`. `values` has a row of them for each row of the site.
    pub fn new(site: &Site, ty: Ty, names: &[&'static str], values: &[Vec<f64>]) -> Self {
        let sample = site.sample();
        let row = |values: &Vec<f64>| {
            let main = values.iter().map(|&value| sample.round(value));
            let fine = values.iter().map(|&v| sample.round(v - sample.round(v)));
            main.chain(fine.filter(|_| ty != sample)).collect()
        };
        let rows: Vec<Vec<f64>> = values.iter().map(row).collect();
        Self {
            program: Program::default(),
            sample,
            ty,
            names: names.to_vec(),
            ranges: range::of_columns(&rows),
            rows,
        }
    }

    /// A writer with the same coefficients and an empty program.
    pub fn blank(&self) -> Self {
        Self {
            program: Program::default(),
            names: self.names.clone(),
            rows: Vec::new(),
            ranges: self.ranges.clone(),
            ..*self
        }
    }

    fn column(&self, name: &str) -> usize {
        let column = self.names.iter().position(|known| *known == name);
        column.expect("a kernel reads its own coefficients")
    }

    /// A coefficient's value, where it is the same in every row.
    pub fn constant(&self, name: &str) -> Option<f64> {
        let parts = self.ranges[self.column(name)..].iter();
        let parts = parts.step_by(self.names.len());
        parts.map(|&(low, high)| (low == high).then_some(low)).sum()
    }

    /// The ratio of two coefficients, if it is the same in every row.
    pub fn ratio(&self, over: &str, under: &str) -> Option<f64> {
        let ratio = |row: &Vec<f64>| row[self.column(over)] / row[self.column(under)];
        Some(ratio(&self.rows[0])).filter(|&first| self.rows.iter().all(|row| ratio(row) == first))
    }

    pub fn coefficient(&mut self, name: &str) -> Expr {
        let part = |column: usize| Expr::new(self.sample, Op::Coefficient(column)).cast(self.ty);
        let column = self.column(name);
        let coefficient = match self.ty == self.sample {
            true => part(column),
            false => part(column) + part(column + self.names.len()),
        };
        self.program.keep(name, coefficient)
    }

    /// `sign` times a coefficient times `signal`, as a term of a sum. Zero and one cost nothing.
    pub fn times(&mut self, sign: i64, name: &str, signal: Expr) -> (i64, Expr) {
        match self.constant(name) {
            Some(whole @ (-1.0 | 0.0 | 1.0)) => (sign * whole as i64, signal),
            _ => (sign, self.coefficient(name) * signal),
        }
    }

    pub fn sum(&self, terms: impl IntoIterator<Item = (i64, Expr)>) -> Expr {
        combination(terms).unwrap_or(Expr::constant(self.ty, 0.0))
    }

    pub fn input(&mut self) -> Expr {
        self.program.bind("x0", Expr::new(self.sample, Op::Input))
    }

    pub fn past_inputs(&mut self) -> [Expr; 2] {
        self.program.line('x', self.sample, Role::Input, (0, 0))
    }

    pub fn own(&mut self, name: &str, store: &'static Store) -> Expr {
        self.program
            .remember(name, self.ty, Role::Own(store), (0, 0))
    }

    /// The program, with `y0` as its output.
    pub fn into_program(mut self, y0: Expr) -> Program {
        self.program.output(y0.cast(self.sample));
        self.program.pruned()
    }

    pub fn finish(mut self, y0: Expr, about: String) -> SectionKernel {
        let main = self.names.iter().map(|name| name.to_string());
        let fine = self.names.iter().map(|name| format!("{name}_fine"));
        let coefficients = super::coefficients(main.chain(fine), &self.ranges);
        let rows = std::mem::take(&mut self.rows);
        SectionKernel::new(coefficients, rows, self.into_program(y0), about)
    }

    /// Tunes by interpolating the coefficients themselves, which suits a structure whose stable
    /// coefficients are a convex set.
    pub fn tuning(&self, coefficients: impl FloatCoefficients + 'static) -> Tuner {
        let parameter = |&name: &&'static str| Parameter {
            name,
            source: (self.constant(name)).map_or(
                CoefficientSource::Table { fine_bits: 0 },
                CoefficientSource::Constant,
            ),
        };
        Tuner::Table(Box::new(InterpolatedFloat {
            coefficients,
            ty: self.sample,
            parameters: self.names.iter().map(parameter).collect(),
        }))
    }
}

/// From a section to a structure's coefficients, and back.
pub trait FloatCoefficients: std::fmt::Debug + Send + Sync {
    fn of(&self, row: &SiteRow) -> Vec<f64>;
    fn transfer(&self, coefficients: &[f64]) -> Transfer;
}

#[derive(Debug)]
struct InterpolatedFloat<W> {
    coefficients: W,
    ty: Ty,
    parameters: Vec<Parameter>,
}

impl<W> InterpolatedFloat<W> {
    fn rounded(&self, point: &[f64]) -> Vec<f64> {
        point
            .iter()
            .map(|&coefficient| self.ty.round(coefficient))
            .collect()
    }
}

impl<W: FloatCoefficients> Tunable for InterpolatedFloat<W> {
    fn parameters(&self) -> Vec<Parameter> {
        self.parameters.clone()
    }

    fn targets(&self, row: &SiteRow) -> Vec<f64> {
        self.coefficients.of(row)
    }

    fn nearest(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }

    fn admits(&self, _: &[Vec<f64>; 3]) -> bool {
        true
    }

    fn transfer(&self, point: &[f64], _: &SiteRow) -> Transfer {
        self.coefficients.transfer(&self.rounded(point))
    }

    /// Interpolation rounds twice more. A coefficient that is a whole number is one that the knob does
    /// not move, so it is exact.
    fn tolerances(&self, point: &[f64], _: &SiteRow) -> Vec<Transfer> {
        let coefficients = self.rounded(point);
        let moved = |at: usize| {
            let amount = 2.0 * self.ty.unit_roundoff() * coefficients[at].abs();
            change(
                |coefficients| self.coefficients.transfer(coefficients),
                &coefficients,
                at,
                amount,
            )
        };
        let moving = (0..coefficients.len()).filter(|&at| coefficients[at].fract() != 0.0);
        moving.map(moved).collect()
    }

    fn coefficients(&self, _: &mut Program, parameters: &[Expr], _: &str) -> Vec<Expr> {
        parameters.to_vec()
    }
}
