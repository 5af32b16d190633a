//! Saturates a q31 output during the next sample.
//!
//! The output is shifted up by saturating doublings, each of which waits for the one before. Where that
//! would stall the core, they are spread among the multiplies of the next sample.

use biquad_kernel::built::Built;
use biquad_plan::program::{Expr, Helper, Op, Program, Stmt, Ty, Var};

/// With more doublings than this, a comparison is faster.
const MOST_DOUBLINGS: u32 = 3;

/// Rewrites a sweep's program so that it has two outputs: first `held`, which is the previous sample's
/// output after its doublings, and then its own output before them. Also returns the number of
/// doublings.
pub fn doubling(built: &Built, program: &Program) -> Option<(Program, u32)> {
    let stalls = built.spec.target.main_core().latency.saturation > 1.0;
    (stalls && built.kernel.sweeps && built.kernel.is_tiled()).then_some(())?;
    let mut program = program.clone();
    let Some(Stmt::Output(output)) = program.each.last_mut() else {
        return None;
    };
    let Op::Call(Helper::Grow(bits @ 1..=MOST_DOUBLINGS), value) = output.op.clone() else {
        return None;
    };
    *output = value[0].clone();

    // The templates declare both of these variables.
    let [held, turn] = [("held", Ty::I32), ("i", Ty::Index)].map(|(name, ty)| {
        program.vars.push(Var {
            name: name.to_owned(),
            ty,
            mutable: true,
        });
        (
            program.vars.len() - 1,
            Expr::new(ty, Op::Var(program.vars.len() - 1)),
        )
    });
    let double = Stmt::Set(held.0, Helper::Double.call([held.1.clone(), turn.1]));
    let multiplies = |&at: &usize| {
        use Helper::{MacHigh, MacLong, MulHigh, MulLong};
        program.each[at].uses(|op| matches!(op, Op::Call(MulHigh | MacHigh | MulLong | MacLong, _)))
    };
    let places: Vec<usize> = (0..program.each.len() - 1).filter(multiplies).collect();
    // Direct Form 1 has freed a register by its second multiply, so the doublings start there. The
    // store soon frees that register again.
    let first = usize::from(places.len() > 4);
    let turn = |doubling: usize| first + doubling * (places.len() - first) / bits as usize;
    let stored = places.get(turn(bits as usize - 1) + 1);
    let stored = stored.map_or(program.each.len() - 1, |place| place + 1);
    program.each.insert(stored, Stmt::Output(held.1));
    for doubling in (0..bits as usize).rev() {
        program
            .each
            .insert(places.get(turn(doubling))? + 1, double.clone());
    }
    Some((program, bits))
}
