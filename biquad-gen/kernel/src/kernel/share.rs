//! Finds neighbouring sections whose code differs only in where their state lies, so that they can
//! share one function. Code that is to be small calls it in a loop.

use biquad_plan::program::{Op, Program, Slot, Stmt};
use biquad_plan::structure::ExactSums;

use super::{FilterKernel, Pass};

#[derive(Clone)]
pub struct Shared {
    pub pass: Pass,
    /// The stores that only the last section makes. For the others, the next section makes them.
    pub last_stores: Vec<Stmt>,
}

/// Returns these passes with like neighbours joined.
pub fn passes(kernel: &FilterKernel, passes: &[Pass]) -> Vec<Shared> {
    // Tuned sections keep their coefficients elsewhere, and the first section of a sweep reads another
    // buffer, so neither can join the section before it.
    let first_tuned = (kernel.retune.as_ref()).map_or(usize::MAX, |retune| retune.first);
    let mut all: Vec<Shared> = Vec::new();
    for mut pass in passes.iter().cloned() {
        // Claims of a range do not show in generated code, so they must not keep two programs apart.
        pass.program.rewrite(&mut |expr| {
            if let Op::Proven(inner, _) = &expr.op {
                *expr = (**inner).clone();
            }
        });
        let may_join = |before: &&mut Shared| {
            pass.sections.start != first_tuned
                && before.last_stores.is_empty()
                && (before.pass.sections.start > 0 || !kernel.sweeps)
        };
        let joined = (all.last_mut().filter(may_join))
            .and_then(|before| join(&before.pass, &pass).map(|both| *before = both));
        if joined.is_none() {
            all.push(Shared {
                pass,
                last_stores: Vec::new(),
            });
        }
    }
    all
}

fn join(first: &Pass, second: &Pass) -> Option<Shared> {
    let counts = [first, second].map(|pass| pass.sections.len());
    let mut program = second.program.clone();
    let is_stored_by_first = |stmt: &Stmt| {
        let mut earlier = first.program.after.iter();
        earlier.any(|earlier| earlier.expressions() == stmt.expressions())
    };
    let last_stores;
    (program.after, last_stores) = program.after.into_iter().partition(is_stored_by_first);
    if counts[1] > 1 && !last_stores.is_empty() {
        return None;
    }
    let constants = |exact: &ExactSums| (exact.frac, exact.in_halves, exact.double_zero);
    let exact = match (&first.exact, &second.exact) {
        (None, None) => None,
        (Some(one), Some(other)) if constants(one) == constants(other) => Some(ExactSums {
            pairs: strided(&one.pairs, &other.pairs, counts)?,
            ..*one
        }),
        _ => return None,
    };
    let pass = Pass {
        sections: first.sections.start..second.sections.end,
        program: strided(&first.program, &program, counts)?,
        exact,
    };
    Some(Shared { pass, last_stores })
}

/// One program that serves both, if they differ only in slots that lie evenly apart. `counts` has the
/// number of sections that each serves.
fn strided(first: &Program, second: &Program, counts: [usize; 2]) -> Option<Program> {
    let mut later = Vec::new();
    second.clone().move_slots(&mut |slot| later.push(*slot));
    let mut later = later.into_iter();
    let mut both = first.clone();
    both.move_slots(&mut |slot| {
        if counts[0] == 1 {
            slot.stride = (later.next()).map_or(0, |next| next.index.saturating_sub(slot.index));
        }
    });
    let mut expected = both.clone();
    expected.move_slots(&mut |slot| {
        *slot = Slot {
            stride: if counts[1] > 1 { slot.stride } else { 0 },
            ..slot.offset(counts[0] * slot.stride)
        }
    });
    (expected == *second).then_some(both)
}
