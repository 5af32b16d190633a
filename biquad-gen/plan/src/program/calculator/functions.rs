//! Sines, powers of two, quotients and roots for the calculator. Each polynomial is a routine, which
//! all the sections of a filter share.

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use biquad_model::analysis::{floor_log2, largest, pow2};

use super::{Calculator, Operand};
use crate::program::{Expr, Helper, Op, Program, Routine, Ty};

/// Fraction bits of a polynomial's argument, which is less than a half.
const ARGUMENT_FRAC: i32 = 32;

/// A polynomial that interpolates a function at the Chebyshev points of an interval.
struct Polynomial {
    ty: Ty,
    /// In rising powers.
    coefficients: Vec<f64>,
    /// Fraction bits of the coefficients and of the result.
    frac: i32,
}

impl Polynomial {
    fn fit(function: impl Fn(f64) -> f64, [low, high]: [f64; 2], terms: usize) -> Vec<f64> {
        let point = |at: usize| {
            let swing = libm::cos(PI * (at as f64 + 0.5) / terms as f64);
            (low + high + (high - low) * swing) / 2.0
        };
        let points: Vec<f64> = (0..terms).map(point).collect();
        // Find Newton's divided differences, and then multiply them out.
        let mut all: Vec<f64> = points.iter().map(|&point| function(point)).collect();
        for order in 1..terms {
            for at in (order..terms).rev() {
                all[at] = (all[at] - all[at - 1]) / (points[at] - points[at - order]);
            }
        }
        for order in (0..terms - 1).rev() {
            (order..terms - 1).for_each(|at| all[at] -= points[order] * all[at + 1]);
        }
        all
    }

    fn new(ty: Ty, coefficients: Vec<f64>, frac: i32) -> Self {
        let rounded = |value: f64| match ty.is_float() {
            true => ty.round(value),
            false => (value * pow2(frac)).round() * pow2(-frac),
        };
        Self {
            ty,
            coefficients: coefficients.into_iter().map(rounded).collect(),
            frac: if ty.is_float() { 0 } else { frac },
        }
    }

    /// Writes its evaluation by Horner's rule.
    fn write(&self, program: &mut Program, x: &Expr) -> Expr {
        let constant = |at: usize| Expr::constant(self.ty, self.coefficients[at] * pow2(self.frac));
        let last = self.coefficients.len() - 1;
        (0..last).rev().fold(constant(last), |sum, at| {
            let sum = match at + 1 < last {
                true => program.bind(&format!("p{}", at + 1), sum),
                false => sum,
            };
            match self.ty.is_float() {
                true => constant(at) + sum * x.clone(),
                false => Helper::MacHigh.call([constant(at), sum, x.clone()]),
            }
        })
    }

    /// Its value at `x`, and the most that the roundings of Horner's rule and of `x` add to that.
    fn at(&self, x: f64) -> [f64; 2] {
        let step = |[sum, error]: [f64; 2], coefficient: &f64| {
            let next = coefficient + sum * x;
            let own = match self.ty.is_float() {
                true => self.ty.unit_roundoff() * (2.0 * (sum * x).abs() + next.abs()),
                false => pow2(-self.frac) + sum.abs() * pow2(-ARGUMENT_FRAC),
            };
            [next, error * x.abs() + own]
        };
        self.coefficients.iter().rev().fold([0.0; 2], step)
    }

    /// Its largest relative error against `function` on an interval, apart from those roundings.
    fn miss(&self, function: impl Fn(f64) -> f64, [low, high]: [f64; 2]) -> f64 {
        let points = (0..=48).map(|step| low + (high - low) * f64::from(step) / 48.0);
        1.05 * largest(points.map(|x| (self.at(x)[0] / function(x) - 1.0).abs()))
    }
}

fn routine(
    name: &str,
    about: &str,
    ty: Ty,
    body: impl Fn(&mut Program, Expr) -> Expr,
) -> Arc<Routine> {
    let mut program = Program::default();
    let result = body(&mut program, Expr::new(ty, Op::Input));
    program.output(result);
    Arc::new(Routine {
        name: name.to_owned(),
        about: about.to_owned(),
        input: Some(("x", ty)),
        output: Some(ty),
        sections: 1,
        reads_coefficients_of: None,
        program,
    })
}

fn int(value: i64) -> Expr {
    Expr::int(Ty::I32, value)
}

/// The routine for an integer reciprocal. It starts from a cubic and takes two steps of Newton's
/// method, each of which ends below the true value.
fn reciprocal() -> Arc<Routine> {
    let about = "At most 2^61 / x, and within two of it, for x from 2^30 on.";
    routine("reciprocal", about, Ty::I32, |program, x| {
        let cubic = Polynomial::fit(|w| 1.0 / (0.75 + w), [-0.25, 0.25], 4);
        let w = program.bind("w", (x.clone() - int(3 << 29)).shifted_up(1));
        let r0 = Polynomial::new(Ty::I32, cubic, 28).write(program, &w);
        let r0 = program.bind("r0", r0);
        // The cubic's relative error is at most 1/577, which is 1/T4(3), and each step squares that.
        let miss = int((1 << 27) - 1) - Helper::MulHigh.call([x.clone(), r0.clone()]);
        let miss = miss.proven((-(1 << 27) / 570, (1 << 27) / 570));
        let r1 = Helper::MacHigh.call([r0.clone(), r0, miss.shifted_up(5)]);
        let r1 = program.bind("r1", r1.proven((1 << 27, (1 << 29) - 1)));
        let miss = Expr::int(Ty::I64, 1 << 59) - Helper::MulLong.call([x, r1.clone()]);
        let miss = program.bind("miss", (miss >> 27).proven((0, 1 << 14)).cast(Ty::I32));
        let r2 = program.bind("r2", r1.shifted_up(2));
        let r3 = Helper::MacHigh.call([r2.clone(), r2, miss]);
        r3.proven((1 << 29, i32::MAX.into()))
    })
}

impl Calculator {
    /// The number of terms that the type needs: `double` for f64, and `single` for all others.
    fn terms(&self, single: usize, double: usize) -> usize {
        if self.ty == Ty::F64 { double } else { single }
    }

    /// Calls a routine that approximates `function` of `x`. Its result has `frac` fraction bits, and
    /// errs by up to `error`.
    fn approximate(
        &mut self,
        x: &Operand,
        function: impl Fn(f64) -> f64,
        (routine, frac): (Arc<Routine>, i32),
        error: impl Fn(f64) -> f64,
    ) -> Operand {
        if x.expr.is_none() {
            return Operand::known(x.values().map(function));
        }
        let slope = |x: f64| (function(x + 1e-5) - function(x - 1e-5)) / 2e-5;
        let x = self.in_format(x, ARGUMENT_FRAC);
        let mut result = x.mapped(|x| [function(x), slope(x)]);
        for (sample, x) in result.samples.iter_mut().zip(x.values()) {
            sample.round(self.roundings, [0.0, error(x)]);
        }
        self.roundings += 1;
        result.with(routine.apply(x.expr()), frac)
    }

    /// sin(π·x)/x, for x from zero to a half.
    pub fn sinc(&mut self, x: &Operand) -> Operand {
        let sinc = |x: f64| if x == 0.0 { PI } else { libm::sin(PI * x) / x };
        let (of_square, range, ty) = (|z: f64| sinc(z.sqrt()), [0.0, 0.25], self.ty);
        let polynomial = Polynomial::fit(of_square, range, self.terms(5, 9));
        let polynomial = Polynomial::new(ty, polynomial, 28);
        let about = match ty.is_float() {
            true => "sin(pi x) / x, for x from 0 to 0.5.",
            false => "sin(pi x) / x in Q4.28, for x from 0 to 0.5 in Q0.32.",
        };
        let routine = routine("sinc", about, ty, |program, x| {
            let square = match ty.is_float() {
                true => x.clone() * x,
                false => Helper::MulHigh.call([x.clone(), x]),
            };
            let square = program.bind("square", square);
            polynomial.write(program, &square)
        });
        let miss = polynomial.miss(of_square, range);
        let error = |x: f64| miss * sinc(x) + polynomial.at(x * x)[1];
        self.approximate(x, sinc, (routine, polynomial.frac), error)
    }

    /// 2^x, which is exactly one if x is zero. A large x is halved until it is in range, and the result
    /// is squared as many times.
    pub fn exp2(&mut self, name: &str, x: &Operand) -> Operand {
        let (range, ty) = ([-0.5, 0.5], self.ty);
        let rest = Polynomial::fit(|x| libm::expm1(x * LN_2) / x, range, self.terms(6, 12));
        let polynomial = Polynomial::new(ty, [vec![1.0], rest].concat(), 30);
        let about = match ty.is_float() {
            true => "2^x, for x from -0.5 to 0.5.",
            false => "2^x in Q2.30, for x from -0.5 to 0.5 in Q0.32.",
        };
        let routine = routine("exp2", about, ty, |program, x| {
            polynomial.write(program, &x)
        });
        let miss = polynomial.miss(libm::exp2, range);
        let error = |x: f64| miss * libm::exp2(x) + polynomial.at(x)[1];
        let most = 1.001 * largest(x.values().map(f64::abs));
        let halvings = (floor_log2(most.max(0.25)) + 2) * i32::from(x.expr.is_some());
        let x = self.times(x, &self.constant(pow2(-halvings)));
        let mut power = self.approximate(&x, libm::exp2, (routine, polynomial.frac), error);
        for left in (1..=halvings).rev() {
            let root = self.name(&format!("{name}_root{left}"), power);
            power = self.times(&root, &root);
        }
        self.name(name, power)
    }

    /// `p` divided by a positive `q`. `name` is the stem for the names of the variables.
    pub fn over(&mut self, p: &Operand, name: &str, q: &Operand) -> Operand {
        if self.ty.is_float() && q.expr.is_some() && p.constant() != Some(0.0) {
            let p = self.coded(p);
            let exact = p.combined(q, |p, q| [p / q, 1.0 / q, -p / (q * q)]);
            return self.inexact(exact.with(p.expr() / q.expr(), 0));
        }
        // The samples may miss the least value of `q`, but not by a factor of 16.
        let reciprocal = self.reciprocal(name, q, q.least() / 16.0);
        self.times(p, &reciprocal)
    }

    /// The reciprocal. In integers it is never above the true value, and a `number` below `least` is
    /// first raised to that.
    pub fn reciprocal(&mut self, name: &str, number: &Operand, least: f64) -> Operand {
        let exact = |number: &Operand| number.mapped(|value| [1.0 / value, -1.0 / (value * value)]);
        if number.expr.is_none() || self.ty.is_float() {
            return exact(number);
        }
        let ends = [least.max(number.unit()), f64::MAX];
        let number = self.hold(&format!("{name}_divisor"), number, ends);
        let (low, high) = self.interval(&number.expr());
        let [first, last] = [low, high].map(|end| end.max(1).ilog2());
        let result = if first == last {
            reciprocal().apply(number.expr().shifted_up(30 - first))
        } else {
            let (unsigned, count) = (number.expr().cast(Ty::U32), |n: u32| {
                Expr::int(Ty::U32, n.into())
            });
            let top = Helper::Log2.call([unsigned.clone()]);
            let top = self.program.bind(&format!("{name}_top"), top);
            let normal = unsigned.shifted_up_by(count(30) - top.clone());
            let normal = normal.proven((1 << 30, i32::MAX.into())).cast(Ty::I32);
            let down = if first > 0 { top - count(first) } else { top };
            reciprocal().apply(normal).shifted_down(down)
        };
        let result = result.proven((0, (1 << (31 + first)) / low.max(1)));
        let result = exact(&number).with(result, 31 + first as i32 - number.frac);
        let result = self.rounded(result, |value| [-value * pow2(-30), value * pow2(-30)]);
        let result = self.inexact(result);
        self.name(&format!("per_{name}"), result)
    }

    /// The square root by Heron's method, which starts from the tangent in the middle of the range.
    pub fn sqrt(&mut self, name: &str, square: Operand) -> Operand {
        if square.expr.is_none() {
            return Operand::known(square.values().map(f64::sqrt));
        }
        let square = self.name(&format!("{name}_squared"), square);
        let middle = (square.least() * largest(square.values())).sqrt();
        let tangent = self.sum(&square, 1.0, &self.constant(middle));
        let mut root = self.times(&tangent, &self.constant(0.5 / middle.sqrt()));
        let enough = if self.ty == Ty::F64 { 1e-14 } else { 1e-7 };
        let spread = (middle / square.least()).sqrt();
        let next = |miss: &f64| Some(miss * miss / (2.0 + 2.0 * miss));
        let misses = std::iter::successors(Some((spread + 1.0 / spread) / 2.0 - 1.0), next);
        for step in 0..misses.take(16).take_while(|&miss| miss > enough).count() {
            let name = format!("{name}_guess{step}");
            let guess = self.name(&name, root);
            let quotient = self.over(&square, &name, &guess);
            let twice = self.sum(&guess, 1.0, &quotient);
            root = self.times(&twice, &self.constant(0.5));
        }
        root
    }
}

#[cfg(test)]
mod tests {
    use crate::program::interpret::{Environment, Value};

    #[test]
    fn the_reciprocal_falls_short_by_less_than_two() {
        let (routine, mut random) = (super::reciprocal(), fastrand::Rng::with_seed(1));
        let ends = (0..2000).flat_map(|step| [(1 << 30) + step, (1 << 31) - 1 - step]);
        for x in ends.chain((0..50_000).map(|_| random.i64(1 << 30..1 << 31))) {
            let r = Environment::default().call(&routine, 0, Value::Int(x));
            assert!(
                (0..2 * x).contains(&((1 << 61) - x * r.real() as i64)),
                "{x}"
            );
        }
    }
}
