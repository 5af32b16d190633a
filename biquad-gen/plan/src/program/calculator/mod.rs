//! The calculator, which writes a setter's formulas as a program in floats or in 32-bit integers.
//!
//! One program serves several sections and presets, which are the rows of its table. Whatever depends
//! on no knob is worked out here, and becomes a literal or a column of that table. An integer gets the
//! most fraction bits that its interval allows, and is rounded down.
//!
//! Every number is also evaluated for a list of samples, each of which is one setting of the knobs for
//! one row. That gives the error that each rounding can add to it.
//!
//! Start with [`Calculator`]. This module uses only the rest of `program`.

mod columns;
mod estimate;
mod functions;

use biquad_model::analysis::{floor_log2, largest, pow2};

use super::range::{self, Ranges};
use super::{Expr, Helper, Op, Program, Ty};
pub use columns::Columns;
pub use estimate::Estimate;

#[derive(Clone, Debug)]
pub struct Operand {
    /// The code that computes it, or `None` if it depends on no knob and so is known now.
    expr: Option<Expr>,
    /// Fraction bits of an integer.
    frac: i32,
    pub samples: Vec<Estimate>,
}

pub struct Calculator {
    pub ty: Ty,
    pub program: Program,
    pub columns: Columns,
    /// Whether no step so far can overflow.
    pub fits: bool,
    /// The table row that each sample belongs to.
    rows: Vec<usize>,
    /// The range of each input, which the program reads as an [`Op::Coefficient`].
    inputs: Vec<(f64, f64)>,
    roundings: usize,
}

impl Operand {
    pub fn known(values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            expr: None,
            frac: 0,
            samples: values.into_iter().map(Estimate::exact).collect(),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.samples.iter().map(|sample| sample.value)
    }

    pub fn least(&self) -> f64 {
        self.values().fold(f64::INFINITY, f64::min)
    }

    /// The weight of its last bit.
    pub fn unit(&self) -> f64 {
        pow2(-self.frac)
    }

    pub fn frac(&self) -> i32 {
        self.frac
    }

    /// Its code. A known number has code only after [`Calculator::in_format`].
    pub fn expr(&self) -> Expr {
        self.expr.clone().expect("the number has been given code")
    }

    /// Whether both are one variable, or one known value.
    pub fn is_same(&self, other: &Self) -> bool {
        (&self.expr, self.frac) == (&other.expr, other.frac) && self.values().eq(other.values())
    }

    /// Its value, if it is known and the same in every row.
    fn constant(&self) -> Option<f64> {
        let first = self.samples[0].value;
        (self.expr.is_none() && self.values().all(|value| value == first)).then_some(first)
    }

    fn with(self, expr: Expr, frac: i32) -> Self {
        let expr = Some(expr);
        Self { expr, frac, ..self }
    }

    /// The result of an operation on two numbers. `function` gives that result, and its derivative with
    /// respect to each.
    fn combined(&self, other: &Self, function: impl Fn(f64, f64) -> [f64; 3]) -> Self {
        let pairs = self.samples.iter().zip(&other.samples);
        Self {
            expr: None,
            frac: 0,
            samples: pairs.map(|(p, q)| p.combined(q, &function)).collect(),
        }
    }

    /// The result of a function of this number. `function` gives that result, and its derivative.
    fn mapped(&self, function: impl Fn(f64) -> [f64; 2]) -> Self {
        self.combined(self, |value, _| {
            let [result, slope] = function(value);
            [result, slope, 0.0]
        })
    }

    /// An integer plus this many of its last bits.
    pub fn raised(&self, bits: i64) -> Self {
        let raised = self.mapped(|value| [value + bits as f64 * self.unit(), 1.0]);
        raised.with(self.expr() + Expr::int(Ty::I32, bits), self.frac)
    }
}

impl Calculator {
    pub fn new(ty: Ty, rows: Vec<usize>) -> Self {
        Self {
            ty,
            program: Program::default(),
            columns: Columns::default(),
            fits: true,
            rows,
            inputs: Vec::new(),
            roundings: 0,
        }
    }

    pub fn constant(&self, value: f64) -> Operand {
        Operand::known(self.rows.iter().map(|_| value))
    }

    /// Declares the next input, with `frac` fraction bits. `range` is that of the stored integer, and
    /// `doubt` is its relative error.
    pub fn input(&mut self, values: Operand, frac: i32, range: (f64, f64), doubt: f64) -> Operand {
        let expr = Expr::new(self.ty, Op::Coefficient(self.inputs.len()));
        self.inputs.push(range);
        self.rounded(values.with(expr, frac), |value| [0.0, doubt * value.abs()])
    }

    /// Declares the next input as the number of a type.
    pub fn input_type(&mut self) -> Expr {
        let expr = Expr::new(Ty::U32, Op::Coefficient(self.inputs.len()));
        self.inputs.push((0.0, 0.0));
        self.program.bind("type_knob", expr)
    }

    /// Chooses `then` where a condition holds, and `otherwise` elsewhere. `holds` has the condition's
    /// value in each sample.
    pub fn choose(
        &mut self,
        (condition, holds): (Expr, &[bool]),
        then: &Operand,
        otherwise: &Operand,
    ) -> Operand {
        let frac = self.finest(then).min(self.finest(otherwise)).min(30);
        let [then, otherwise] = [then, otherwise].map(|side| self.in_format(side, frac));
        let pick = |(at, &holds): (usize, &bool)| {
            let side = if holds { &then } else { &otherwise };
            side.samples[at].clone()
        };
        Operand {
            expr: Some(Helper::Choose.call([condition, then.expr(), otherwise.expr()])),
            frac: then.frac,
            samples: holds.iter().enumerate().map(pick).collect(),
        }
    }

    /// Gives the number a variable, so that it can be used twice.
    pub fn name(&mut self, name: &str, mut number: Operand) -> Operand {
        let is_simple = |expr: &Expr| matches!(expr.op, Op::Var(_) | Op::Int(_) | Op::Float(_));
        if let Some(expr) = number.expr.as_mut().filter(|expr| !is_simple(expr)) {
            let is_free = |name: &String| self.program.vars.iter().all(|var| var.name != *name);
            let numbered = (2..).map(|count| format!("{name}{count}"));
            let name = std::iter::once(name.to_owned())
                .chain(numbered)
                .find(is_free);
            *expr = self.program.bind(&name.unwrap_or_default(), expr.clone());
        }
        number
    }

    /// The least and greatest value that an integer can have.
    pub fn interval(&mut self, expr: &Expr) -> (i64, i64) {
        let ranges = Ranges {
            coefficients: &self.inputs,
            table: &self.columns.ranges(),
            ..Ranges::default()
        };
        let found = range::after(&self.program, expr, &ranges);
        self.fits &= found.is_some();
        found.unwrap_or((1, 1))
    }

    /// Records a rounding. For a value, `error` gives the middle of the error's range and the distance
    /// from there to either end.
    fn rounded(&mut self, mut number: Operand, error: impl Fn(f64) -> [f64; 2]) -> Operand {
        for sample in &mut number.samples {
            sample.round(self.roundings, error(sample.value));
        }
        self.roundings += 1;
        number
    }

    /// Records the rounding of the operation that made this number.
    fn inexact(&mut self, number: Operand) -> Operand {
        let (ty, half) = (self.ty, number.unit() / 2.0);
        self.rounded(number, |value| match ty.is_float() {
            true => [0.0, ty.unit_roundoff() * value.abs()],
            false => [-half, half],
        })
    }

    /// The most fraction bits that it has, or can be given.
    fn finest(&self, number: &Operand) -> i32 {
        match number.expr {
            None => {
                let most = largest(number.values().map(f64::abs));
                floor_log2(f64::from(i32::MAX) / most.max(1e-30))
            }
            Some(_) => number.frac,
        }
    }

    /// Gives the number code even if it is known, with as many fraction bits as fit.
    pub fn coded(&mut self, number: &Operand) -> Operand {
        self.in_format(number, self.finest(number))
    }

    /// Gives the number code with `frac` fraction bits, if it is an integer. It saturates if it does
    /// not fit them.
    pub fn in_format(&mut self, number: &Operand, frac: i32) -> Operand {
        let (ty, most) = (self.ty, f64::from(i32::MAX));
        let frac = if ty.is_float() { 0 } else { frac };
        let Some(expr) = number.expr.clone() else {
            let stored = |value: f64| match ty.is_float() {
                true => ty.round(value) + 0.0,
                false => (value * pow2(frac)).round().clamp(-most, most) + 0.0,
            };
            let mut column = vec![0.0; self.rows.iter().max().map_or(0, |last| last + 1)];
            for (&row, value) in self.rows.iter().zip(number.values()) {
                column[row] = stored(value);
            }
            let rounded = Operand::known(number.values().map(|value| stored(value) * pow2(-frac)));
            return rounded.with(self.columns.read(ty, column), frac);
        };
        let bits = (frac - number.frac).unsigned_abs().min(31);
        if frac < number.frac {
            return self.inexact(number.clone().with(expr >> bits, frac));
        } else if bits == 0 {
            return number.clone();
        }
        let (low, high) = self.interval(&expr);
        let shifted = match bits < 31 && holds((low << bits, high << bits)) {
            true => expr.shifted_up(bits),
            false => Helper::Grow(bits).call([expr]),
        };
        number.clone().with(shifted, frac)
    }

    pub fn times(&mut self, p: &Operand, q: &Operand) -> Operand {
        let exact = p.combined(q, |p, q| [p * q, q, p]);
        for (factor, other) in [(p, q), (q, p)] {
            match (factor.constant(), other.expr.clone()) {
                (Some(0.0), _) => return self.constant(0.0),
                (Some(value), Some(expr)) => {
                    let bits = if self.ty.is_float() {
                        0
                    } else {
                        floor_log2(value.abs())
                    };
                    if value.abs() == pow2(bits) {
                        let signed = if value < 0.0 { -expr } else { expr };
                        return exact.with(signed, other.frac - bits);
                    }
                }
                _ => {}
            }
        }
        match (&p.expr, &q.expr) {
            (None, None) => exact,
            _ => self.product(p, q, None, f64::INFINITY),
        }
    }

    /// A product that the program works out. An integer gets `frac` fraction bits, or else all that
    /// fit. The caller guarantees that the product is less than `below`.
    pub fn product(&mut self, p: &Operand, q: &Operand, frac: Option<i32>, below: f64) -> Operand {
        let [p, q] = [p, q].map(|factor| self.coded(factor));
        let exact = p.combined(&q, |p, q| [p * q, q, p]);
        if self.ty.is_float() {
            return self.inexact(exact.with(p.expr() * q.expr(), 0));
        }
        let (factors, all) = ([p.expr(), q.expr()], p.frac + q.frac);
        let whole = Helper::MulLong.call(factors.clone());
        let (low, unproven) = self.interval(&whole);
        let high = unproven.min(((below * pow2(all)).ceil() as i64).saturating_sub(1));
        // If the format is free, leave room for the caller to round up by one.
        let spare = i64::from(frac.is_none());
        let least =
            (0..32).find(|&bits| holds((low >> bits, (high >> bits).saturating_add(spare))));
        let least = least.unwrap_or(32);
        let bits = frac.map_or(least, |frac| (all - frac).clamp(0, 62));
        let (down, limits) = (bits as u32, (low >> bits, high >> bits));
        let value = match bits {
            _ if bits < least => Helper::Saturate32(down).call([whole]),
            32.. => Helper::MulHigh.call(factors) >> (down - 32),
            _ => whole >> down,
        };
        let value = match high < unproven {
            true => value.proven(limits),
            false => value,
        };
        let product = self.inexact(exact.with(value.cast(Ty::I32), all - bits));
        self.in_format(&product, frac.unwrap_or(product.frac))
    }

    /// `p` plus `sign` times `q`.
    pub fn sum(&mut self, p: &Operand, sign: f64, q: &Operand) -> Operand {
        let exact = |p: &Operand, q: &Operand| p.combined(q, |p, q| [p + sign * q, 1.0, sign]);
        if p.expr.is_none() && q.expr.is_none() {
            return exact(p, q);
        } else if q.constant() == Some(0.0) {
            return p.clone();
        } else if p.constant() == Some(0.0) {
            return self.times(&self.constant(sign), q);
        }
        let join = |p: Expr, q: Expr| if sign < 0.0 { p - q } else { p + q };
        let mut frac = self.finest(p).min(self.finest(q));
        if !self.ty.is_float() {
            let columns = self.columns.clone();
            let [p, q] = [p, q].map(|term| self.in_format(term, frac).expr().cast(Ty::I64));
            frac -= i32::from(!holds(self.interval(&join(p, q))));
            self.columns = columns;
        }
        let [p, q] = [p, q].map(|term| self.in_format(term, frac));
        let sum = exact(&p, &q).with(join(p.expr(), q.expr()), p.frac);
        match self.ty.is_float() {
            true => self.inexact(sum),
            false => sum,
        }
    }

    /// The upper half of the product of two integers. It is quicker, and has up to three bits fewer.
    pub fn upper_product(&mut self, p: &Operand, q: &Operand) -> Operand {
        let frac = self.finest(p) + self.finest(q) - 32;
        self.product(p, q, Some(frac), f64::INFINITY)
    }

    /// The sum of two integers of one format, in that same format. The caller guarantees that the sum
    /// is positive and less than `below`.
    pub fn sum_below(&mut self, p: &Operand, q: &Operand, below: f64) -> Operand {
        let limits = (0, (below * pow2(p.frac)) as i64 - 1);
        let (_, high) = self.interval(&(p.expr().cast(Ty::I64) + q.expr().cast(Ty::I64)));
        let sum = match holds((0, high.min(limits.1))) {
            true => (p.expr() + q.expr()).proven(limits),
            false => Helper::AddSaturating.call([p.expr(), q.expr()]),
        };
        p.combined(q, |p, q| [p + q, 1.0, 1.0]).with(sum, p.frac)
    }

    /// Clamps `number` between two known numbers, and gives it a variable called `name`.
    pub fn clamp(&mut self, name: &str, number: &Operand, ends: [&Operand; 2]) -> Operand {
        let held = |[low, high]: [&Operand; 2]| {
            let pick = |is_first: bool, p: f64, q: f64| match is_first {
                true => [p, 1.0, 0.0],
                false => [q, 0.0, 1.0],
            };
            let raised = number.combined(low, |p, q| pick(p >= q, p, q));
            raised.combined(high, |p, q| pick(p <= q, p, q))
        };
        let Some(expr) = &number.expr else {
            return held(ends);
        };
        if !self.ty.is_float() {
            let (low, high) = self.interval(expr);
            let [low, high] = [low, high].map(|end| end as f64 * number.unit());
            if ends[0].values().all(|end| end <= low) && high <= ends[1].least() {
                return self.name(name, number.clone());
            }
        }
        let free = self.name(&format!("free_{name}"), number.clone());
        let [low, high] = ends.map(|end| self.in_format(end, number.frac));
        let expr = match high.expr().op {
            Op::Int(most) if most == i64::from(i32::MAX) => {
                Helper::AtLeast.call([free.expr(), low.expr()])
            }
            _ => Helper::Clamp.call([free.expr(), low.expr(), high.expr()]),
        };
        self.name(name, held([&low, &high]).with(expr, number.frac))
    }

    /// Clamps `number` between two constants.
    pub fn hold(&mut self, name: &str, number: &Operand, ends: [f64; 2]) -> Operand {
        let [low, high] = ends.map(|end| self.constant(end));
        self.clamp(name, number, [&low, &high])
    }
}

fn holds((low, high): (i64, i64)) -> bool {
    Ty::I32.limits().0 <= low && high <= Ty::I32.limits().1
}
