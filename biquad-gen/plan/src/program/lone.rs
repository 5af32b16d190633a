//! Orders a section's program for a single sample, so that it needs the fewest registers.

use super::{Op, Program, Stmt};

impl Program {
    /// Returns the program as one list of statements, in `each`. A value is loaded just before its
    /// first use, and is stored as soon as it is known.
    pub fn for_one_sample(&self) -> Self {
        let mut stmts = [&self.before[..], &self.each, &self.after].concat();
        stmts.retain(|stmt| !matches!(stmt, Stmt::Break(_)));
        for at in (0..stmts.len()).rev() {
            if matches!(stmts[at], Stmt::Let(..)) {
                let free = stmts[at + 1..]
                    .iter()
                    .take_while(|later| may_swap(&stmts[at], later));
                let end = at + free.count();
                stmts[at..=end].rotate_left(1);
            }
        }
        for at in 0..stmts.len() {
            let is_move =
                matches!(&stmts[at], Stmt::Set(_, value) if matches!(value.op, Op::Var(_)));
            if is_move || matches!(stmts[at], Stmt::Store(..)) {
                let free = stmts[..at]
                    .iter()
                    .rev()
                    .take_while(|earlier| may_swap(earlier, &stmts[at]));
                let start = at - free.count();
                stmts[start..=at].rotate_right(1);
            }
        }
        Self {
            vars: self.vars.clone(),
            each: stmts,
            ..Self::default()
        }
    }
}

fn may_swap(first: &Stmt, second: &Stmt) -> bool {
    let changes = |writer: &Stmt, other: &Stmt| match *writer {
        Stmt::Let(var, _) | Stmt::Set(var, _) => {
            other.uses(|op| *op == Op::Var(var))
                || matches!(*other, Stmt::Set(own, _) if own == var)
        }
        Stmt::Store(slot, _) => other.uses(|op| *op == Op::Load(slot)),
        // The caller may filter in place, so the output must wait until the input has been read.
        _ => other.uses(|op| *op == Op::Input),
    };
    !changes(first, second) && !changes(second, first)
}
