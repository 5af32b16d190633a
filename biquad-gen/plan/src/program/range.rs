//! Interval analysis, which shows that no step of a fixed-point program overflows its type on any
//! input.
//!
//! It is an induction. Every remembered variable is assumed to be within its range, and one sample must
//! leave it there. A value that does not saturate rests on an l1 bound, which the program claims with
//! [`Op::Proven`] and the planner checks.

use super::{Binary, Expr, Helper, Op, Program, Stmt, Ty};

type Interval = (i128, i128);

/// The range of the signal in a short product, of which the AVR helper multiplies only three bytes.
const SHORT_OPERAND: (i64, i64) = (-(1 << 23), (1 << 23) - 1);

/// The ranges of all that a program reads, and of what it may give.
#[derive(Default)]
pub struct Ranges<'a> {
    pub input: (i64, i64),
    pub output: (i64, i64),
    pub coefficients: &'a [(f64, f64)],
    pub gains: &'a [(f64, f64)],
    /// The columns of the one table that it reads.
    pub table: &'a [(f64, f64)],
}

/// The least and greatest value in each column.
pub fn of_columns(rows: &[Vec<f64>]) -> Vec<(f64, f64)> {
    let column = |at: usize| {
        let values = rows.iter().map(|row| row[at]);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(value), high.max(value))
        })
    };
    (0..rows.first().map_or(0, Vec::len)).map(column).collect()
}

/// Whether `program` is sure not to overflow.
pub fn fits(program: &Program, ranges: &Ranges) -> bool {
    Analysis::new(program, ranges).program(program).is_some()
}

/// The range of `expr` after the statements of `program`, unless a step of either can overflow.
pub fn after(program: &Program, expr: &Expr, ranges: &Ranges) -> Option<(i64, i64)> {
    let mut analysis = Analysis::new(program, ranges);
    analysis.run(&program.each)?;
    analysis
        .eval(expr)
        .map(|(low, high)| (low as i64, high as i64))
}

struct Analysis<'a> {
    ranges: &'a Ranges<'a>,
    vars: Vec<Interval>,
    input: Interval,
}

fn widened((low, high): (i64, i64)) -> Interval {
    (low.into(), high.into())
}

fn within(inner: Interval, outer: (i64, i64)) -> Option<Interval> {
    let outer = widened(outer);
    (outer.0 <= inner.0 && inner.1 <= outer.1).then_some(inner)
}

impl<'a> Analysis<'a> {
    fn new(program: &Program, ranges: &'a Ranges) -> Self {
        Self {
            ranges,
            vars: vec![(0, 0); program.vars.len()],
            input: widened(ranges.input),
        }
    }

    fn program(&mut self, program: &Program) -> Option<()> {
        self.run(&program.before)?;
        for body in [&program.each, &program.lone] {
            for kept in &program.memory {
                self.vars[kept.var] = widened(kept.range);
            }
            self.run(body)?;
            for kept in &program.memory {
                within(self.vars[kept.var], kept.range)?;
            }
            // `each` takes a packed pair of samples, but `lone` takes a single one.
            self.input = widened(Ty::I16.limits());
        }
        Some(())
    }

    fn run(&mut self, stmts: &[Stmt]) -> Option<()> {
        for stmt in stmts {
            match stmt {
                Stmt::Let(var, value) | Stmt::Set(var, value) => {
                    self.vars[*var] = self.eval(value)?
                }
                Stmt::Output(value) => _ = within(self.eval(value)?, self.ranges.output)?,
                _ => {
                    for value in stmt.expressions() {
                        self.eval(value)?;
                    }
                }
            }
        }
        Some(())
    }

    fn eval(&self, expr: &Expr) -> Option<Interval> {
        within(self.exact(expr)?, expr.ty.limits())
    }

    /// The range of the mathematical result, whether or not it fits the type.
    fn exact(&self, expr: &Expr) -> Option<Interval> {
        let whole = |(low, high): (f64, f64)| (low as i128, high as i128);
        Some(match &expr.op {
            Op::Int(value) => widened((*value, *value)),
            Op::Float(_) | Op::Exact(_) => return None,
            Op::Var(var) => self.vars[*var],
            Op::Input => self.input,
            Op::Load(_) | Op::LoadPair(_) => widened(expr.ty.limits()),
            Op::Coefficient(column) => whole(self.ranges.coefficients[*column]),
            Op::Gain(column) => whole(self.ranges.gains[*column]),
            Op::Table(_, _, column) => whole(self.ranges.table[*column]),
            Op::Preset | Op::At | Op::Type(_) => return None,
            Op::Call(Helper::Equal | Helper::Unequal | Helper::Either | Helper::Both, _) => (0, 1),
            Op::Apply(routine, argument) => {
                let mut inner = Analysis::new(&routine.program, self.ranges);
                inner.input = self.eval(argument)?;
                let (result, steps) = routine.program.each.split_last()?;
                inner.run(steps)?;
                inner.eval(result.expressions().first()?)?
            }
            Op::Cast(inner) => self.eval(inner)?,
            Op::Neg(inner) => self.eval(inner).map(|(low, high)| (-high, -low))?,
            Op::Proven(inner, claim) => {
                let ((low, high), limits) = (self.exact(inner)?, widened(claim.limits));
                (low.max(limits.0), high.min(limits.1))
            }
            Op::Binary(Binary::And, value, mask) => (0, self.eval(value).and(self.eval(mask))?.1),
            Op::Binary(op, left, right) => {
                let (left, right) = (self.eval(left)?, self.eval(right)?);
                if matches!(op, Binary::Shr | Binary::Shl) {
                    within(right, (0, (expr.ty.bits() - 1).into()))?;
                }
                corners(&[left, right], |[a, b, _]| op.apply(a, b))
            }
            Op::Call(helper, arguments) => {
                let mut ranges = [(0, 0); 3];
                for (range, argument) in ranges.iter_mut().zip(arguments) {
                    *range = self.eval(argument)?;
                }
                call(*helper, ranges)?
            }
        })
    }
}

/// The range of a function that is monotonic in each argument.
fn corners(ranges: &[Interval], function: impl Fn([i128; 3]) -> i128) -> Interval {
    let (mut low, mut high) = (i128::MAX, i128::MIN);
    for bits in 0..1 << ranges.len() {
        let mut corner = [0; 3];
        for (at, range) in ranges.iter().enumerate() {
            corner[at] = if bits >> at & 1 == 0 {
                range.0
            } else {
                range.1
            };
        }
        let value = function(corner);
        (low, high) = (low.min(value), high.max(value));
    }
    (low, high)
}

fn call(helper: Helper, [a, b, c]: [Interval; 3]) -> Option<Interval> {
    let is_known = |range: Interval| range.0 == range.1;
    let low = |pair: Interval| match is_known(pair) {
        true => ((pair.0 as i16).into(), (pair.0 as i16).into()),
        false => widened(Ty::I16.limits()),
    };
    let high = |pair: Interval| (pair.0 >> 16, pair.1 >> 16);
    let mac = |ranges: [Interval; 3]| corners(&ranges, |[sum, p, q]| sum + p * q);
    let halves: &[Interval] = match helper {
        Helper::MulUpper => &[a],
        Helper::MacUpper => &[b],
        Helper::Pair | Helper::Pack => &[a, b],
        Helper::Slide => &[b],
        _ => &[],
    };
    for &half in halves {
        within(half, Ty::I16.limits())?;
    }
    match helper {
        Helper::MulShort => _ = within(b, SHORT_OPERAND)?,
        Helper::MacShort => _ = within(c, SHORT_OPERAND)?,
        _ => {}
    }
    // A core without a multiply-add forms the product on its own first.
    if helper == Helper::MacShort {
        within(mac([(0, 0), b, c]), Ty::I32.limits())?;
    }
    Some(match helper {
        Helper::Pair if !(is_known(a) && is_known(b)) => widened(Ty::I32.limits()),
        Helper::Pack | Helper::Slide => widened(Ty::I32.limits()),
        Helper::MacPairs => mac([mac([a, low(b), low(c)]), high(b), high(c)]),
        Helper::MacLowHigh => mac([a, low(b), high(c)]),
        _ => corners(&[a, b, c], |values| helper.apply(values)),
    })
}
