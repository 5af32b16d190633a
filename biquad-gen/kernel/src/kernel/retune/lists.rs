//! Joins the setters of a list of `f0`. Its sections have one setter for each key, which takes an
//! index.

use biquad_model::filter::Knob;
use biquad_plan::program::{At, Call, Program, Stmt};

use super::Setter;

/// Gives each setter of a list the program that serves them all.
pub fn join(knobs: &[Knob], setters: &mut [Setter]) {
    for first in knobs.iter().filter(|knob| knob.index == Some(0)) {
        let own: Vec<usize> = (0..knobs.len())
            .filter(|&at| knobs[at].name == first.name)
            .collect();
        let calls = |(index, &at): (usize, &usize)| (index, setters[at].program.each.clone());
        let calls: Vec<(usize, Vec<Stmt>)> = own.iter().enumerate().map(calls).collect();
        let are_alike = |p: &(usize, Vec<Stmt>), q: &(usize, Vec<Stmt>)| by_index(p) == by_index(q);
        let branch = |like: &[(usize, Vec<Stmt>)]| {
            let (start, calls) = &like[0];
            let calls = if like.len() > 1 {
                by_index(&like[0])
            } else {
                calls.clone()
            };
            Stmt::Listed(*start..start + like.len(), calls)
        };
        let program = Program {
            each: calls.chunk_by(are_alike).map(branch).collect(),
            ..Program::default()
        };
        (own.iter()).for_each(|&at| setters[at].program.clone_from(&program));
    }
}

/// Rewrites the calls for one index so that each finds its section from the index. Calls that are then
/// equal can share a branch.
fn by_index((index, calls): &(usize, Vec<Stmt>)) -> Vec<Stmt> {
    let relative = |stmt: &Stmt| match stmt {
        Stmt::Call(Call {
            routine,
            at: At::Place(place),
            ..
        }) => routine.call(At::Index(*place as isize - *index as isize)),
        _ => stmt.clone(),
    };
    calls.iter().map(relative).collect()
}
