//! Runs programs. What it computes is the definition that C and Rust are held to.

use super::{At, Binary, Expr, Helper, Op, Routine, Slot, Stmt, Ty};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Int(i64),
    /// An f32 is held as the f64 of the same value.
    Float(f64),
}

impl Default for Value {
    fn default() -> Self {
        Self::Int(0)
    }
}

impl Value {
    /// Rounds to `ty`. For a sum, product or quotient of two f32, rounding first to f64 changes
    /// nothing.
    pub fn new(ty: Ty, value: f64) -> Self {
        match ty {
            Ty::F32 => Self::Float((value as f32).into()),
            Ty::F64 => Self::Float(value),
            _ => Self::Int(value as i64),
        }
    }

    pub fn real(self) -> f64 {
        match self {
            Self::Int(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    fn int(self) -> i64 {
        match self {
            Self::Int(value) => value,
            Self::Float(value) => value as i64,
        }
    }
}

/// Finds the coefficients that a section uses, given the state, the preset and the section.
pub type Lookup<'a> = &'a dyn Fn(&[Vec<Value>], usize, usize) -> Vec<f64>;

/// What a program can see and change.
#[derive(Default)]
pub struct Environment<'a> {
    pub vars: &'a mut [Value],
    pub state: &'a mut [Vec<Value>],
    pub coefficients: &'a [f64],
    pub lookup: Option<Lookup<'a>>,
    pub gains: &'a [f64],
    pub tables: &'a [&'a [Vec<f64>]],
    /// The rows that the last [`Stmt::Rows`] selected.
    pub rows: &'a [Vec<f64>],
    pub preset: usize,
    /// Each output, if there are several.
    pub outputs: Vec<Value>,
    /// The section's index in its run, or among the sections of a routine.
    pub count: usize,
    /// The index argument of a setter.
    pub index: usize,
    /// The input, and then the output.
    pub sample: Value,
}

impl Environment<'_> {
    /// Runs a routine's program with variables of its own, and gives its output.
    pub fn call(&mut self, routine: &Routine, count: usize, sample: Value) -> Value {
        let coefficients = (self.lookup.zip(routine.reads_coefficients_of))
            .map(|(lookup, first)| lookup(self.state, self.preset, first + count));
        let program = &routine.program;
        let mut inner = Environment {
            coefficients: &coefficients.unwrap_or_default(),
            vars: &mut vec![Value::default(); program.vars.len()],
            state: self.state,
            outputs: Vec::new(),
            count,
            sample,
            ..*self
        };
        inner.run(&program.each);
        self.preset = inner.preset;
        inner.sample
    }

    pub fn run(&mut self, stmts: &[Stmt]) {
        for stmt in stmts {
            match stmt {
                Stmt::Let(var, value) | Stmt::Set(var, value) => self.vars[*var] = self.eval(value),
                Stmt::Store(slot, value) => self.store(*slot, self.eval(value)),
                Stmt::StorePair(slot, value) => {
                    let pair = self.eval(value).int();
                    self.store(*slot, Value::Int((pair as i16).into()));
                    self.store(slot.offset(1), Value::Int(pair >> 16));
                }
                Stmt::If(condition, then) if self.eval(condition).int() != 0 => self.run(then),
                Stmt::Listed(indices, then) if indices.contains(&self.index) => self.run(then),
                Stmt::Select(count, then) => {
                    let wanted = self.sample.int() as usize;
                    if wanted < *count && wanted != self.preset {
                        self.run(then);
                    }
                }
                Stmt::Switch => self.preset = self.sample.int() as usize,
                Stmt::Call(call) => {
                    let argument = call.argument.as_ref().map(|value| self.eval(value));
                    let at = match call.at {
                        At::Own => self.count,
                        At::After(offset) => self.count + offset,
                        At::Place(at) => at,
                        At::Index(offset) => self.index.wrapping_add_signed(offset),
                    };
                    self.call(&call.routine, at, argument.unwrap_or_default());
                }
                Stmt::For(sections, then) => {
                    for at in sections.clone() {
                        self.count = at;
                        self.run(then);
                    }
                }
                Stmt::Output(value) => {
                    self.sample = self.eval(value);
                    self.outputs.push(self.sample);
                }
                Stmt::Outputs(_) => {
                    unreachable!("the program for one sample is the one that runs here")
                }
                Stmt::Rows { table, first, .. } => {
                    self.rows = &self.tables[*table][self.eval(first).int() as usize..]
                }
                Stmt::Break(_) | Stmt::If(..) | Stmt::Listed(..) => {}
            }
        }
    }

    fn load(&self, slot: Slot) -> Value {
        self.state[slot.field][slot.index + slot.stride * self.count]
    }

    fn store(&mut self, slot: Slot, value: Value) {
        self.state[slot.field][slot.index + slot.stride * self.count] = value;
    }

    #[expect(
        clippy::disallowed_macros,
        reason = "these checks attack the proofs, and are no part of them"
    )]
    fn eval(&self, expr: &Expr) -> Value {
        let ty = expr.ty;
        let value = match &expr.op {
            Op::Var(var) => return self.vars[*var],
            Op::Int(value) => Value::Int(*value),
            Op::Float(value) => Value::Float(*value),
            Op::Input => self.sample,
            Op::Load(slot) => self.load(*slot),
            Op::LoadPair(slot) => Value::Int(
                (self.load(*slot).int() & 0xffff) | (self.load(slot.offset(1)).int() << 16),
            ),
            Op::Coefficient(column) => Value::new(ty, self.coefficients[*column]),
            Op::Gain(column) => Value::new(ty, self.gains[*column]),
            Op::Table(_, row, column) => Value::new(ty, self.rows[*row][*column]),
            Op::At => Value::Int(self.count as i64),
            Op::Apply(routine, argument) => {
                Environment::default().call(routine, 0, self.eval(argument))
            }
            Op::Preset => Value::Int(self.preset as i64),
            Op::Type(number) => Value::Int(*number as i64),
            Op::Exact(inner) => self.eval(inner),
            Op::Proven(inner, claim) => {
                let (value, (low, high)) = (self.eval(inner), claim.limits);
                #[cfg(feature = "trace-claims")]
                super::trace::record(claim, self.count, value.int());
                debug_assert!(
                    (low..=high).contains(&value.int()),
                    "{value:?} breaks {claim:?}"
                );
                value
            }
            Op::Cast(inner) if ty.is_float() => Value::new(ty, self.eval(inner).real()),
            Op::Cast(inner) => Value::Int(self.eval(inner).int()),
            Op::Neg(inner) => match self.eval(inner) {
                Value::Int(value) => Value::Int(-value),
                Value::Float(value) => Value::Float(-value),
            },
            Op::Binary(op, left, right) => match (op, self.eval(left), self.eval(right)) {
                (op, Value::Int(left), Value::Int(right)) => {
                    Value::Int(op.apply(left.into(), right.into()) as i64)
                }
                (Binary::Add, left, right) => Value::new(ty, left.real() + right.real()),
                (Binary::Sub, left, right) => Value::new(ty, left.real() - right.real()),
                (Binary::Div, left, right) => Value::new(ty, left.real() / right.real()),
                _ => unreachable!(
                    "float products are calls, and floats have no bits to shift or mask"
                ),
            },
            Op::Call(Helper::Choose, arguments) => {
                self.eval(&arguments[2 - self.eval(&arguments[0]).int() as usize])
            }
            Op::Call(Helper::Unequal, sides) => {
                Value::Int((self.eval(&sides[0]) != self.eval(&sides[1])).into())
            }
            Op::Call(helper, arguments) if ty.is_float() => {
                let argument = |at: usize| self.eval(&arguments[at]).real();
                match helper {
                    Helper::Clamp => Value::Float(argument(0).max(argument(1)).min(argument(2))),
                    _ => Value::new(ty, argument(0) * argument(1)),
                }
            }
            Op::Call(helper, arguments) => {
                let mut values = [0; 3];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = self.eval(argument).int().into();
                }
                Value::Int(helper.apply(values) as i64)
            }
        };
        debug_assert!(
            ty.is_float() || (ty.limits().0..=ty.limits().1).contains(&value.int()),
            "{expr:?} overflows"
        );
        value
    }
}

impl Binary {
    pub fn apply(self, left: i128, right: i128) -> i128 {
        match self {
            Self::Add => left + right,
            Self::Sub => left - right,
            Self::Mul => left * right,
            Self::Div => unreachable!("only floats are divided"),
            Self::Shr => left >> right,
            Self::Shl => left << right,
            Self::And => left & right,
        }
    }
}
