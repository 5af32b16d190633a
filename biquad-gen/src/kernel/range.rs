//! Interval analysis: shows that no step of a fixed-point kernel overflows its type, on any input.
//!
//! It is an induction. Every word of the state is assumed within its range, and one sample must
//! leave it there. A node that does not saturate rests on the planner's l1 bound, which programs
//! cite with [`Op::Proven`].

use super::fixed::LINK_BITS;
use super::ir::{Binary, Expr, Op, Program, Slot, Stmt, Ty};
use super::{Helper, Kernel};
use crate::plan::{Node, Plan, Recipe};

type Interval = (i128, i128);

#[derive(Default)]
struct Analysis {
    vars: Vec<Interval>,
    state: Vec<Vec<Interval>>,
    words: Vec<Interval>,
    gains: Vec<Interval>,
    table: Vec<Interval>,
    count: usize,
    input: Interval,
    /// The node after the section.
    node: Interval,
}

fn of_type(ty: Ty) -> Interval {
    (ty.limits().0.into(), ty.limits().1.into())
}

fn of_node(node: &Node) -> Interval {
    (
        -node.bound as i128,
        (node.bound as i128).min((1 << (node.bits - 1)) - 1),
    )
}

fn passed_through(node: &Node) -> Interval {
    let ((low, high), bits) = (of_node(node), if node.linked { LINK_BITS } else { 0 });
    (low << bits, ((high + 1) << bits) - 1)
}

fn hull(values: impl IntoIterator<Item = i128>) -> Interval {
    values
        .into_iter()
        .fold((i128::MAX, i128::MIN), |(low, high), value| {
            (low.min(value), high.max(value))
        })
}

fn columns(rows: &[&Vec<f64>]) -> Vec<Interval> {
    (0..rows.first().map_or(0, |row| row.len()))
        .map(|column| hull(rows.iter().map(|row| row[column] as i128)))
        .collect()
}

fn within(
    inner: Interval,
    outer: Interval,
    what: &dyn std::fmt::Debug,
) -> Result<Interval, String> {
    match outer.0 <= inner.0 && inner.1 <= outer.1 {
        true => Ok(inner),
        false => Err(format!("{what:?} spans {inner:?}, beyond {outer:?}")),
    }
}

pub fn check(kernel: &Kernel, plan: &Plan) -> Result<(), String> {
    let mut analysis = Analysis {
        state: kernel
            .state
            .fields
            .iter()
            .map(|field| vec![(0, 0); field.length])
            .collect(),
        gains: columns(&kernel.dc_gains.iter().collect::<Vec<_>>()),
        ..Analysis::default()
    };
    for (line, node) in kernel.state.lines.iter().zip(&plan.nodes) {
        line.iter()
            .for_each(|line| analysis.state[line.field][line.index..][..2].fill(of_node(node)));
    }
    for ((run, pass), own) in plan.runs.iter().zip(&kernel.passes).zip(&kernel.state.own) {
        let Recipe::Fixed(recipe) = &run.recipe else {
            continue;
        };
        if let Some(own) = own {
            analysis.state[own.field][own.index..][..own.stride * run.sections.len()]
                .fill((0, (1 << recipe.frac) - 1));
        }
        for (count, section) in run.sections.clone().enumerate() {
            analysis.count = count;
            analysis.words = match plan.tuning {
                Some(_) => recipe
                    .ranges
                    .iter()
                    .map(|range| (range.0 as i128, range.1 as i128))
                    .collect(),
                None => columns(
                    &kernel
                        .coefficients
                        .iter()
                        .map(|rows| &rows[section])
                        .collect::<Vec<_>>(),
                ),
            };
            analysis.node = of_node(&plan.nodes[section + 1]);
            let input = if section == 0 {
                of_type(kernel.sample)
            } else {
                passed_through(&plan.nodes[section])
            };
            let output = if section + 1 == kernel.sections() {
                of_type(kernel.sample)
            } else {
                passed_through(&plan.nodes[section + 1])
            };
            analysis.program(&pass.program, input, output)?;
            if let Some(pairs) = &pass.pairs {
                analysis.program(pairs, of_type(Ty::I32), of_type(Ty::I32))?;
            }
        }
    }
    analysis.count = 0;
    analysis.program(&kernel.prime, of_type(kernel.sample), (0, 0))?;
    if let Some(retune) = &kernel.retune {
        analysis.table = columns(&retune.table.iter().collect::<Vec<_>>());
        analysis.program(&retune.program, of_type(retune.request), (0, 0))?;
    }
    Ok(())
}

impl Analysis {
    fn program(
        &mut self,
        program: &Program,
        input: Interval,
        output: Interval,
    ) -> Result<(), String> {
        self.vars = vec![(0, 0); program.vars.len()];
        self.input = input;
        self.run(&program.before, output)?;
        let start = self.vars.clone();
        for body in [&program.each, &program.lone] {
            self.run(body, output)?;
            self.input = of_type(Ty::I16);
            for stmt in &program.before {
                if let Stmt::Let(var, _) = stmt {
                    within(self.vars[*var], start[*var], &program.vars[*var].name)?;
                }
            }
            self.vars.clone_from(&start);
        }
        self.run(&program.after, output)
    }

    fn slot(&self, slot: Slot) -> Interval {
        self.state[slot.field][slot.index + slot.stride * self.count]
    }

    fn run(&mut self, stmts: &[Stmt], output: Interval) -> Result<(), String> {
        for stmt in stmts {
            match stmt {
                Stmt::Let(var, value) | Stmt::Set(var, value) => {
                    self.vars[*var] = self.eval(value)?
                }
                Stmt::Store(slot, value) => _ = within(self.eval(value)?, self.slot(*slot), stmt)?,
                Stmt::Output(value) => _ = within(self.eval(value)?, output, stmt)?,
                // Pairs hold what the program for one sample would have stored.
                Stmt::StorePair(_, value) | Stmt::Rows(value, _) | Stmt::Tune { value, .. } => {
                    _ = self.eval(value)?
                }
                Stmt::Outputs([first, second]) => _ = self.eval(first).and(self.eval(second))?,
                Stmt::Break(_) => {}
            }
        }
        Ok(())
    }

    fn eval(&self, expr: &Expr) -> Result<Interval, String> {
        within(self.exact(expr)?, of_type(expr.ty), expr)
    }

    /// The range of the mathematical result, whether or not it fits the type.
    fn exact(&self, expr: &Expr) -> Result<Interval, String> {
        Ok(match &expr.op {
            Op::Int(value) => ((*value).into(), (*value).into()),
            Op::Float(_) => return Err("a float in a fixed-point kernel".into()),
            Op::Var(var) => self.vars[*var],
            Op::Input => self.input,
            Op::Load(slot) => self.slot(*slot),
            Op::LoadPair(_) => of_type(Ty::I32),
            Op::Word(column) => self.words[*column],
            Op::Gain(column) => self.gains[*column],
            Op::Table(_, column) => self.table[*column],
            Op::Cast(inner) => self.eval(inner)?,
            Op::Neg(inner) => self.eval(inner).map(|(low, high)| (-high, -low))?,
            Op::Proven(inner, limits) => {
                let (low, high) = self.exact(inner)?;
                let limits = limits.map_or(self.node, |(low, high)| (low.into(), high.into()));
                (low.max(limits.0), high.min(limits.1))
            }
            Op::Binary(Binary::And, value, mask) => (0, self.eval(value).and(self.eval(mask))?.1),
            Op::Binary(op, left, right) => corners(
                [self.eval(left)?, self.eval(right)?, (0, 0)],
                |[a, b, _]| op.apply(a, b),
            ),
            Op::Call(helper, arguments) => {
                let mut ranges = [(0, 0); 3];
                for (range, argument) in ranges.iter_mut().zip(arguments) {
                    *range = self.eval(argument)?;
                }
                call(*helper, ranges, expr)?
            }
        })
    }
}

/// The range of a function that is monotonic in each argument.
fn corners(ranges: [Interval; 3], function: impl Fn([i128; 3]) -> i128) -> Interval {
    let corner = |bits: usize| {
        std::array::from_fn(|i| {
            if bits >> i & 1 == 0 {
                ranges[i].0
            } else {
                ranges[i].1
            }
        })
    };
    hull((0..8).map(corner).map(function))
}

fn call(helper: Helper, [a, b, c]: [Interval; 3], expr: &Expr) -> Result<Interval, String> {
    let short = of_type(Ty::I16);
    let is_known = |range: Interval| range.0 == range.1;
    let low = |pair: Interval| {
        if is_known(pair) {
            ((pair.0 as i16).into(), (pair.0 as i16).into())
        } else {
            short
        }
    };
    let high = |pair: Interval| (pair.0 >> 16, pair.1 >> 16);
    let mac = |ranges| corners(ranges, |[sum, p, q]| sum + p * q);
    let halves: &[Interval] = match helper {
        Helper::MulUpper => &[a],
        Helper::MacUpper => &[b],
        Helper::Pair | Helper::Pack => &[a, b],
        Helper::Slide => &[b],
        _ => &[],
    };
    halves
        .iter()
        .try_for_each(|&half| within(half, short, expr).map(drop))?;
    Ok(match helper {
        Helper::Pair if !(is_known(a) && is_known(b)) => of_type(Ty::I32),
        Helper::Pack | Helper::Slide => of_type(Ty::I32),
        Helper::MacPairs => mac([mac([a, low(b), low(c)]), high(b), high(c)]),
        Helper::MacLowHigh => mac([a, low(b), high(c)]),
        _ => corners([a, b, c], |values| helper.apply(values)),
    })
}
