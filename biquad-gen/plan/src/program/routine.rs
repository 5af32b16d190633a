//! Programs that have a name, so that users and other programs can call them.

use std::ops::Range;
use std::sync::Arc;

use super::{Expr, Op, Program, Stmt, Ty};

#[derive(Clone, Debug, PartialEq)]
pub struct Routine {
    pub name: String,
    /// The text of its comment.
    pub about: String,
    /// The name and type of [`Op::Input`], if it takes one.
    pub input: Option<(&'static str, Ty)>,
    /// The type of its result. A routine that has one does not touch the state.
    pub output: Option<Ty>,
    /// How many sections it serves. If there are several, the caller says which one it means.
    pub sections: usize,
    /// If it reads the coefficients in use, the index in the cascade of its first section.
    pub reads_coefficients_of: Option<usize>,
    pub program: Program,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub routine: Arc<Routine>,
    pub at: At,
    pub argument: Option<Expr>,
}

/// Which of a routine's sections a call is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum At {
    /// The caller's own [`Op::At`].
    Own,
    /// The caller's own [`Op::At`] plus this.
    After(usize),
    Place(usize),
    /// A setter's index plus this.
    Index(isize),
}

impl Routine {
    /// A call of this routine. If it takes an input, the caller passes on its own.
    pub fn call(self: &Arc<Self>, at: At) -> Stmt {
        Stmt::Call(Call {
            argument: self.input.map(|(_, ty)| Expr::new(ty, Op::Input)),
            at,
            routine: self.clone(),
        })
    }

    /// A call for each of these sections.
    pub fn call_for(self: &Arc<Self>, sections: Range<usize>) -> Stmt {
        match sections.len() {
            1 => self.call(At::Place(sections.start)),
            _ => Stmt::For(sections, vec![self.call(At::Own)]),
        }
    }

    pub fn apply(self: &Arc<Self>, argument: Expr) -> Expr {
        let ty = self
            .output
            .expect("only a routine with a result is applied");
        Expr::new(ty, Op::Apply(self.clone(), Box::new(argument)))
    }
}

impl Program {
    /// Adds to `all` each routine that this program calls, with the number of its calls. A routine
    /// comes after those that it calls itself.
    pub fn callees(&self, all: &mut Vec<(Arc<Routine>, usize)>) {
        let mut note = |routine: &Arc<Routine>| match all
            .iter_mut()
            .find(|(known, _)| known.name == routine.name)
        {
            Some((_, calls)) => *calls += 1,
            None => {
                routine.program.callees(all);
                all.push((routine.clone(), 1));
            }
        };
        self.walk(&mut |expr| {
            if let Op::Apply(routine, _) = &expr.op {
                note(routine);
            }
        });
        for stmt in self.stmts() {
            if let Stmt::Call(call) = stmt {
                note(&call.routine);
            }
        }
    }
}
