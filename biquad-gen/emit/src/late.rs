//! A q31 section's output is saturated by doublings, each of which waits for the one before. Where that
//! stalls the core, the doublings go among the multiplies of the next sample.

use biquad_kernel::built::Built;
use biquad_plan::program::{Expr, Helper, Op, Program, Stmt, Ty, Var};

/// With more doublings than this, a comparison is faster.
const MOST_DOUBLINGS: u32 = 3;

/// A sweep's program with two outputs: `held`, the last sample's, once it is doubled, and then its own
/// as it is. Gives the number of doublings too.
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

    // The templates declare both.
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
    // By its second multiply, a direct form has freed a register. The store soon frees that again.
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
