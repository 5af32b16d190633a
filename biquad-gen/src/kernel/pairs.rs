//! The plain q15 section on two packed samples, for cores with dual 16-bit multipliers.
//!
//! The sums are exact, so their order does not matter and the bits are those of `fixed`.

use super::Helper::{AddSaturating, MacLowHigh, MacPairs, Pair, Saturate16};
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty};
use super::state::Place;
use crate::plan::{FixedRecipe, Plan};

/// `None` where packing does not apply or would not pay.
pub fn program(recipe: &FixedRecipe, place: &Place, plan: &Plan) -> Option<Program> {
    let live = plan.members.len() > 1 || plan.tuning.is_some();
    let size = |columns: std::ops::Range<usize>| {
        recipe.ranges[columns]
            .iter()
            .map(|range| range.1.max(-range.0))
            .sum::<f64>()
    };
    let fits = |words: f64| (words + 1.0) * 32768.0 <= f64::from(i32::MAX);
    if !recipe.rounds || recipe.frac < 2 || live || !fits(size(0..3)) || !fits(size(3..5)) {
        return None;
    }
    let (input_line, output_line) = (place.input_line?, place.output_line?);
    let mut program = Program::default();
    let word = |column: usize| place.word(column).cast(Ty::I32);
    let b21 = program.keep("b2_b1", Pair.call([word(2), word(1)]));
    let b10 = program.keep("b1_b0", Pair.call([word(1), word(0)]));
    let a21 = program.keep("a2_a1", Pair.call([-word(4), -word(3)]));
    let xs = program.keep("x2_x1", Expr::new(Ty::I32, Op::LoadPair(input_line)));
    let ys = program.keep("y2_y1", Expr::new(Ty::I32, Op::LoadPair(output_line)));
    let new = program.bind("x0_xn", Expr::new(Ty::I32, Op::Input));

    let output = |program: &mut Program,
                  name: &str,
                  forward: [(_, &Expr, &Expr); 2],
                  back: &[(_, &Expr, &Expr)]| {
        let chain = |program: &mut Program,
                     part: &str,
                     start: i64,
                     steps: &[(super::Helper, &Expr, &Expr)]| {
            let mut sum = Sum::new(&format!("{name}_{part}"));
            for &(helper, a, b) in steps {
                sum.update(program, |sum| {
                    helper.call([
                        sum.unwrap_or(Expr::int(Ty::I32, start)),
                        a.clone(),
                        b.clone(),
                    ])
                });
            }
            sum.value(Ty::I32)
        };
        let half = 1 << (recipe.frac - 1);
        // A sum that needs 33 bits is made in halves. If joining them saturates, so does the output.
        let sum = match fits(size(0..5)) {
            true => chain(program, "acc", half, &[&forward[..], back].concat()),
            false => AddSaturating.call([
                chain(program, "b", half / 2, &forward),
                chain(program, "a", half / 2, back),
            ]),
        };
        program.bind(name, Saturate16(recipe.frac).call([sum]))
    };
    let y0 = output(
        &mut program,
        "y0",
        [(MacPairs, &xs, &b21), (MacLowHigh, &new, &b10)],
        &[(MacPairs, &ys, &a21)],
    );
    let back = [(MacLowHigh, &a21, &ys), (MacLowHigh, &y0, &a21)];
    let next = output(
        &mut program,
        "yn",
        [(MacLowHigh, &b21, &xs), (MacPairs, &new, &b10)],
        &back,
    );
    program.paragraph();
    program.set(&xs, new);
    program.set(&ys, Pair.call([y0, next]));
    program.each.push(Stmt::Output(ys.clone()));
    program.after.push(Stmt::StorePair(input_line, xs));
    program
        .after
        .extend(place.is_last.then_some(Stmt::StorePair(output_line, ys)));
    Some(program)
}
