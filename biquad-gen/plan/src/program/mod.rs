//! The small language in which kernels and setters are written, over typed integers and floats. A
//! kernel is straight-line code.
//!
//! A program is the only source of facts about a kernel. [`interpret`] runs it, [`range`] shows that it
//! cannot overflow, [`Linear`] finds its response and its roundings, and [`cycles`] counts its cost.
//!
//! Start with [`Program`] and [`Expr`]. This module knows nothing of structures or of the planner.

pub mod calculator;
mod cost;
mod expr;
mod helper;
pub mod interpret;
mod linear;
mod lone;
pub mod range;
mod routine;
mod sum;
#[cfg(feature = "trace-claims")]
pub mod trace;

pub use cost::{cycles, is_shift, operation};
pub use expr::{Binary, Expr, Op, Slot, Ty};
pub use helper::Helper;
pub use linear::{Combination, Linear, RoundingError};
pub use routine::{At, Call, Routine};
pub use sum::{Sum, combination, plus};

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Let(usize, Expr),
    Set(usize, Expr),
    Store(Slot, Expr),
    StorePair(Slot, Expr),
    /// Runs the statements if the condition holds.
    If(Expr, Vec<Stmt>),
    /// Runs the statements if the input is below this number of presets, and is not the current preset.
    Select(usize, Vec<Stmt>),
    /// Within `Select`, makes the input the current preset.
    Switch,
    /// Runs the statements if a setter's index is in this range.
    Listed(std::ops::Range<usize>, Vec<Stmt>),
    Call(Call),
    /// Runs the statements with each of these values of [`Op::At`].
    For(std::ops::Range<usize>, Vec<Stmt>),
    /// Selects the first of the rows that [`Op::Table`] reads.
    Rows {
        table: usize,
        columns: usize,
        first: Expr,
    },
    /// Gives the output. A filter with several outputs has one such statement for each, in their order.
    Output(Expr),
    /// Gives two samples of one channel, which other channels lie between.
    Outputs([Expr; 2]),
    /// Starts a paragraph; the comment may be empty.
    Break(String),
}

/// The expressions of a statement, as shared or as mutable references.
macro_rules! expressions {
    ($stmt:expr, $one:path) => {
        match $stmt {
            Stmt::Let(_, value)
            | Stmt::Set(_, value)
            | Stmt::Store(_, value)
            | Stmt::StorePair(_, value)
            | Stmt::If(value, _)
            | Stmt::Call(Call {
                argument: Some(value),
                ..
            })
            | Stmt::Rows { first: value, .. }
            | Stmt::Output(value) => $one(value),
            Stmt::Outputs(values) => values,
            _ => Default::default(),
        }
    };
}

impl Stmt {
    /// Whether one of its own expressions has such an operation.
    pub fn uses(&self, is_wanted: impl Fn(&Op) -> bool) -> bool {
        let mut found = false;
        (self.expressions().iter())
            .for_each(|expr| expr.walk(&mut |part| found |= is_wanted(&part.op)));
        found
    }

    /// Adds this statement to `all`, and then the statements within it.
    fn unfold<'a>(&'a self, all: &mut Vec<&'a Self>) {
        all.push(self);
        if let Self::If(_, then)
        | Self::Select(_, then)
        | Self::Listed(_, then)
        | Self::For(_, then) = self
        {
            then.iter().for_each(|inner| inner.unfold(all));
        }
    }

    fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        (self.expressions_mut().iter_mut()).for_each(|expr| expr.rewrite(change));
        if let Self::If(_, then)
        | Self::Select(_, then)
        | Self::Listed(_, then)
        | Self::For(_, then) = self
        {
            then.iter_mut().for_each(|inner| inner.rewrite(change));
        }
    }

    pub fn expressions(&self) -> &[Expr] {
        expressions!(self, std::slice::from_ref)
    }

    fn expressions_mut(&mut self) -> &mut [Expr] {
        expressions!(self, std::slice::from_mut)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    pub name: String,
    pub ty: Ty,
    pub mutable: bool,
}

/// A variable that outlives the call. Its place in the filter's state is settled when the
/// sections are put together, and the statements that load and store it are added then.
#[derive(Clone, Debug, PartialEq)]
pub struct Memory {
    pub var: usize,
    pub role: Role,
    /// Fixed point: the range of its value between samples.
    pub range: (i64, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input(Past),
    /// A past output. The next section may use the same element as its past input.
    Output(Past),
    /// An element of the named array of the state.
    Own(&'static Store),
}

/// A part of a delay line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Past {
    Newer,
    Older,
    /// Both 16-bit values packed in one word, with the older in the low half.
    Both,
}

/// An array of the state. All that is kept in it has one type.
#[derive(Debug, PartialEq, Eq)]
pub struct Store {
    pub name: &'static str,
    pub about: &'static str,
}

/// `before` runs once, `each` for every sample, then `after` once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub vars: Vec<Var>,
    pub memory: Vec<Memory>,
    pub before: Vec<Stmt>,
    pub each: Vec<Stmt>,
    /// If `each` takes two samples at once, the statements that take a single one.
    pub lone: Vec<Stmt>,
    pub after: Vec<Stmt>,
}

impl Program {
    fn stmts(&self) -> impl Iterator<Item = &Stmt> {
        let mut all = Vec::new();
        let parts = [&self.before, &self.each, &self.lone, &self.after];
        (parts.into_iter().flatten()).for_each(|stmt| stmt.unfold(&mut all));
        all.into_iter()
    }

    /// Calls `visit` on every expression and each of its parts.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        for expr in self.stmts().flat_map(Stmt::expressions) {
            expr.walk(visit);
        }
    }

    /// Calls `change` on every expression, after its parts.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Expr)) {
        let parts = [
            &mut self.before,
            &mut self.each,
            &mut self.lone,
            &mut self.after,
        ];
        (parts.into_iter().flatten()).for_each(|stmt| stmt.rewrite(change));
    }

    /// Calls `change` on every slot that is loaded, and then on every one that is stored.
    pub fn move_slots(&mut self, change: &mut impl FnMut(&mut Slot)) {
        self.rewrite(&mut |expr| {
            if let Op::Load(slot) | Op::LoadPair(slot) = &mut expr.op {
                change(slot);
            }
        });
        for stmt in &mut self.after {
            if let Stmt::Store(slot, _) | Stmt::StorePair(slot, _) = stmt {
                change(slot);
            }
        }
    }

    pub fn uses(&self, wanted: impl Fn(&Op) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |expr| found |= wanted(&expr.op));
        found
    }

    fn declare(&mut self, name: &str, ty: Ty) -> (usize, Expr) {
        let index = self.vars.len();
        self.vars.push(Var {
            name: name.to_owned(),
            ty,
            mutable: false,
        });
        (index, Expr::new(ty, Op::Var(index)))
    }

    /// Declares a variable that is set once before the samples, or returns the one that already has
    /// this name.
    pub fn keep(&mut self, name: &str, value: Expr) -> Expr {
        if let Some(index) = self.vars.iter().position(|var| var.name == name) {
            return Expr::new(value.ty, Op::Var(index));
        }
        let (index, var) = self.declare(name, value.ty);
        self.before.push(Stmt::Let(index, value));
        var
    }

    /// Declares a variable for the current sample.
    pub fn bind(&mut self, name: &str, value: Expr) -> Expr {
        let (index, var) = self.declare(name, value.ty);
        self.each.push(Stmt::Let(index, value));
        var
    }

    /// Declares a variable that starts as the last call left it.
    pub fn remember(&mut self, name: &str, ty: Ty, role: Role, range: (i64, i64)) -> Expr {
        let (var, expr) = self.declare(name, ty);
        self.memory.push(Memory { var, role, range });
        expr
    }

    /// Declares the last two values of a signal, newer first, with names such as x1 and x2.
    pub fn line(
        &mut self,
        letter: char,
        ty: Ty,
        role: fn(Past) -> Role,
        range: (i64, i64),
    ) -> [Expr; 2] {
        [(1, Past::Newer), (2, Past::Older)]
            .map(|(age, past)| self.remember(&format!("{letter}{age}"), ty, role(past), range))
    }

    /// Gives remembered variables values that do not depend on their old ones.
    pub fn overwrite(&mut self, vars: &[Expr], value: &Expr) {
        for var in vars {
            self.each.push(Stmt::Let(index_of(var), value.clone()));
        }
    }

    pub fn set(&mut self, var: &Expr, value: Expr) {
        self.vars[index_of(var)].mutable = true;
        self.each.push(Stmt::Set(index_of(var), value));
    }

    /// Moves a delay line on by one sample. `line` has the newest value first.
    pub fn advance(&mut self, line: &[Expr], newest: Expr) {
        for at in (1..line.len()).rev() {
            self.set(&line[at], line[at - 1].clone());
        }
        if let Some(first) = line.first() {
            self.set(first, newest);
        }
    }

    /// Moves the declaration of `var`, the first statement for a sample, down to its first use.
    pub fn sink(&mut self, var: &Expr) {
        let reads = |stmt: &Stmt| {
            let mut found = false;
            for expr in stmt.expressions() {
                expr.walk(&mut |part| found |= part.op == var.op);
            }
            found
        };
        let first_use = self.each.iter().position(reads).unwrap_or(self.each.len());
        self.each[..first_use].rotate_left(1);
    }

    /// Appends the statements for a sample of another program, which must remember nothing.
    pub fn append(&mut self, mut other: Self) {
        let first = self.vars.len();
        other.rewrite(&mut |expr| {
            if let Op::Var(var) = &mut expr.op {
                *var += first;
            }
        });
        for stmt in &mut other.each {
            if let Stmt::Let(var, _) | Stmt::Set(var, _) = stmt {
                *var += first;
            }
        }
        self.vars.extend(other.vars);
        self.each.extend(other.each);
    }

    /// Drops variables that nothing else reads and that are not remembered.
    pub fn pruned(mut self) -> Self {
        loop {
            let mut is_read = vec![false; self.vars.len()];
            self.memory.iter().for_each(|kept| is_read[kept.var] = true);
            for stmt in self.stmts() {
                for expr in stmt.expressions() {
                    expr.walk(&mut |part| {
                        if let Op::Var(var) = part.op {
                            is_read[var] |= !matches!(stmt, Stmt::Set(own, _) if *own == var);
                        }
                    });
                }
            }
            let before = self.stmts().count();
            for stmts in [&mut self.before, &mut self.each, &mut self.lone] {
                stmts.retain(
                    |stmt| !matches!(stmt, Stmt::Let(var, _) | Stmt::Set(var, _) if !is_read[*var]),
                );
            }
            if self.stmts().count() == before {
                return self;
            }
        }
    }

    /// Gives each f32 product of a sample a variable, if it has none. Returns all their names.
    pub fn name_products(&mut self) -> Vec<String> {
        let is_product =
            |expr: &Expr| expr.ty == Ty::F32 && matches!(expr.op, Op::Call(Helper::Product, _));
        let mut names = Vec::new();
        for mut stmt in std::mem::take(&mut self.each) {
            match &stmt {
                Stmt::Let(var, value) if is_product(value) && !self.vars[*var].mutable => {
                    names.push(self.vars[*var].name.clone());
                }
                _ => stmt.expressions_mut().iter_mut().for_each(|value| {
                    value.rewrite(&mut |part| {
                        if is_product(part) {
                            let name = format!("term{}", names.len() + 1);
                            *part = self.bind(&name, part.clone());
                            names.push(name);
                        }
                    })
                }),
            }
            self.each.push(stmt);
        }
        names
    }

    /// A copy of the program with only one of its outputs.
    pub fn with_output(&self, wanted: usize) -> Self {
        let (mut program, mut outputs) = (self.clone(), 0..);
        let is_kept =
            |stmt: &Stmt| !matches!(stmt, Stmt::Output(_)) || outputs.next() == Some(wanted);
        program.each.retain(is_kept);
        program.pruned()
    }

    pub fn paragraph(&mut self) {
        self.comment("");
    }

    pub fn comment(&mut self, text: &str) {
        self.each.push(Stmt::Break(text.to_owned()));
    }

    pub fn output(&mut self, value: Expr) {
        self.each.push(Stmt::Output(value));
    }
}

fn index_of(var: &Expr) -> usize {
    match var.op {
        Op::Var(index) => index,
        _ => unreachable!("only variables are assigned"),
    }
}
