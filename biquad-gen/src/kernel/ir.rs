//! The language of kernels: straight-line code over typed integers and floats.
//!
//! Integer arithmetic is exact. Nothing may wrap, and `range` checks that nothing does.

use std::ops::{Add, Mul, Neg, Shr, Sub};

use super::Helper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    /// For storage only: C would promote it to an `int` of unknown width.
    I16,
    I32,
    I64,
    U32,
    /// A row of a table.
    Index,
    F32,
    F64,
}

impl Ty {
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::I16 => 2,
            Self::I64 | Self::F64 => 8,
            _ => 4,
        }
    }

    /// The least and greatest value of an integer type.
    pub fn limits(self) -> (i64, i64) {
        match self {
            Self::I16 => (i16::MIN.into(), i16::MAX.into()),
            Self::I32 => (i32::MIN.into(), i32::MAX.into()),
            Self::U32 => (0, u32::MAX.into()),
            Self::Index => (0, u16::MAX.into()),
            Self::I64 | Self::F32 | Self::F64 => (i64::MIN, i64::MAX),
        }
    }
}

/// An element of the state. In a run of sections, each is `stride` further on than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub field: usize,
    pub index: usize,
    pub stride: usize,
}

impl Slot {
    pub fn offset(self, by: usize) -> Self {
        Self {
            index: self.index + by,
            ..self
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub ty: Ty,
    pub op: Op,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Int(i64),
    Float(f64),
    Var(usize),
    /// The sample, or the frequency in `set_f0`.
    Input,
    Load(Slot),
    /// Two neighbouring 16-bit elements, the first in the low half.
    LoadPair(Slot),
    /// One of the section's coefficient words.
    Word(usize),
    /// One of the current preset's DC gains.
    Gain(usize),
    /// A row, counted from [`Stmt::Rows`], and a column of the tuning table.
    Table(usize, usize),
    Neg(Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// To the expression's type. The value fits, but for rounding to a float or down to an index.
    Cast(Box<Expr>),
    Call(Helper, Vec<Expr>),
    /// The planner has proven the value within these limits, or else within the output node's.
    Proven(Box<Expr>, Option<(i64, i64)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// Rounds down.
    Shr,
    And,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Let(usize, Expr),
    Set(usize, Expr),
    Store(Slot, Expr),
    StorePair(Slot, Expr),
    /// Stores a section's coefficient word, in `set_f0`.
    Tune {
        section: usize,
        column: usize,
        value: Expr,
    },
    /// Picks the first row for [`Op::Table`], in a table with this many columns.
    Rows(Expr, usize),
    Output(Expr),
    /// Two samples that do not lie side by side.
    Outputs([Expr; 2]),
    /// Starts a paragraph; the comment may be empty.
    Break(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    pub name: String,
    pub ty: Ty,
    pub mutable: bool,
}

/// `before` runs once, `each` for every sample, then `after` once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub vars: Vec<Var>,
    pub before: Vec<Stmt>,
    pub each: Vec<Stmt>,
    /// Where `each` takes two samples: what takes its place for a lone one.
    pub lone: Vec<Stmt>,
    pub after: Vec<Stmt>,
}

impl Program {
    /// Calls `visit` on every expression and each of its parts.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        for stmt in self
            .before
            .iter()
            .chain(&self.each)
            .chain(&self.lone)
            .chain(&self.after)
        {
            match stmt {
                Stmt::Let(_, value)
                | Stmt::Set(_, value)
                | Stmt::Store(_, value)
                | Stmt::StorePair(_, value)
                | Stmt::Tune { value, .. }
                | Stmt::Rows(value, _)
                | Stmt::Output(value) => value.walk(visit),
                Stmt::Outputs(values) => values.iter().for_each(|value| value.walk(visit)),
                Stmt::Break(_) => {}
            }
        }
    }

    pub fn uses(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found |= wanted(&expr.op));
        found
    }

    fn declare(&mut self, name: &str, value: Expr) -> (Expr, Stmt) {
        let index = self.vars.len();
        self.vars.push(Var {
            name: name.to_owned(),
            ty: value.ty,
            mutable: false,
        });
        (
            Expr {
                ty: value.ty,
                op: Op::Var(index),
            },
            Stmt::Let(index, value),
        )
    }

    /// A variable that is set up once, or the one of this name that already is.
    pub fn keep(&mut self, name: &str, value: Expr) -> Expr {
        if let Some(index) = self.vars.iter().position(|var| var.name == name) {
            return Expr {
                ty: value.ty,
                op: Op::Var(index),
            };
        }
        let (var, stmt) = self.declare(name, value);
        self.before.push(stmt);
        var
    }

    /// A variable of the current sample.
    pub fn bind(&mut self, name: &str, value: Expr) -> Expr {
        let (var, stmt) = self.declare(name, value);
        self.each.push(stmt);
        var
    }

    pub fn set(&mut self, var: &Expr, value: Expr) {
        let Op::Var(index) = var.op else {
            unreachable!("only variables are assigned")
        };
        self.vars[index].mutable = true;
        self.each.push(Stmt::Set(index, value));
    }

    /// Moves the declaration of `var`, the first statement for a sample, down to its first use.
    pub fn sink(&mut self, var: &Expr) {
        let reads = |stmt: &Stmt| {
            Self {
                each: vec![stmt.clone()],
                ..Self::default()
            }
            .uses(|op| *op == var.op)
        };
        let first_use = self.each.iter().position(reads).unwrap_or(self.each.len());
        self.each[..first_use].rotate_left(1);
    }

    /// Drops variables that nothing reads, such as y2 in a first-order section.
    pub fn pruned(mut self) -> Self {
        while let Some(unread) = (0..self.vars.len())
            .find(|&var| self.declares(var) && !self.uses(|op| *op == Op::Var(var)))
        {
            for stmts in [&mut self.before, &mut self.each, &mut self.lone] {
                stmts.retain(
                    |stmt| !matches!(stmt, Stmt::Let(var, _) | Stmt::Set(var, _) if *var == unread),
                );
            }
        }
        self
    }

    fn declares(&self, wanted: usize) -> bool {
        let mut stmts = self.before.iter().chain(&self.each).chain(&self.lone);
        stmts.any(|stmt| matches!(stmt, Stmt::Let(var, _) if *var == wanted))
    }

    pub fn paragraph(&mut self) {
        self.each.push(Stmt::Break(String::new()));
    }
}

/// A sum that is built up a line at a time, as it would be by hand.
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

impl Expr {
    pub fn new(ty: Ty, op: Op) -> Self {
        Self { ty, op }
    }

    pub fn int(ty: Ty, value: i64) -> Self {
        Self::new(ty, Op::Int(value))
    }

    pub fn constant(ty: Ty, value: f64) -> Self {
        Self::new(
            ty,
            if ty.is_float() {
                Op::Float(value)
            } else {
                Op::Int(value as i64)
            },
        )
    }

    pub fn cast(self, ty: Ty) -> Self {
        match self.op {
            _ if self.ty == ty => self,
            Op::Int(value) => Self::int(ty, value),
            _ => Self::new(ty, Op::Cast(Box::new(self))),
        }
    }

    pub fn proven(self, limits: Option<(i64, i64)>) -> Self {
        Self::new(self.ty, Op::Proven(Box::new(self), limits))
    }

    /// Times 2^`bits`. A multiply, because C may not shift a negative value left.
    pub fn shifted_up(self, bits: u32) -> Self {
        let factor = Self::int(self.ty, 1 << bits);
        if bits == 0 { self } else { self * factor }
    }

    pub fn shifted_down(self, bits: Self) -> Self {
        let bits = bits.cast(self.ty);
        self.binary(Binary::Shr, bits)
    }

    pub fn low_bits(self, bits: u32) -> Self {
        let mask = Self::int(self.ty, (1 << bits) - 1);
        self.binary(Binary::And, mask)
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        debug_assert_eq!(self.ty, other.ty);
        Self::new(self.ty, Op::Binary(op, Box::new(self), Box::new(other)))
    }

    fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match &self.op {
            Op::Neg(inner) | Op::Cast(inner) | Op::Proven(inner, _) => inner.walk(visit),
            Op::Binary(_, left, right) => [left, right].iter().for_each(|part| part.walk(visit)),
            Op::Call(_, arguments) => arguments.iter().for_each(|part| part.walk(visit)),
            _ => {}
        }
    }
}

impl Add for Expr {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.binary(Binary::Add, other)
    }
}

impl Sub for Expr {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.binary(Binary::Sub, other)
    }
}

impl Mul for Expr {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match self.ty.is_float() {
            true => Helper::Product.call([self, other]),
            false => self.binary(Binary::Mul, other),
        }
    }
}

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(self.ty, Op::Neg(Box::new(self)))
    }
}

impl Shr<u32> for Expr {
    type Output = Self;
    fn shr(self, bits: u32) -> Self {
        let count = Self::int(self.ty, bits.into());
        if bits == 0 {
            self
        } else {
            self.binary(Binary::Shr, count)
        }
    }
}
