//! The plain q15 section on two packed samples, for cores with dual 16-bit multipliers.
//!
//! The sums are exact, so their order does not matter and the bits are those of `fixed`.

use super::Helper::{self, AddSaturating, MacLowHigh, MacPairs, Pack, Pair, Saturate16, Slide};
use super::ir::{Expr, Op, Program, Stmt, Sum, Ty};
use super::state::Place;
use crate::plan::FixedRecipe;

type Step<'a> = (Helper, &'a Expr, &'a Expr);

/// Whether products with the words in `columns` always fit a 32-bit sum.
fn fits(recipe: &FixedRecipe, columns: std::ops::Range<usize>) -> bool {
    let size: f64 = recipe.ranges[columns]
        .iter()
        .map(|range| range.1.max(-range.0))
        .sum();
    (size + 1.0) * 32768.0 <= f64::from(i32::MAX)
}

/// `None` where packing does not apply.
pub fn program(recipe: &FixedRecipe, place: &Place, channels: usize) -> Option<Program> {
    if !recipe.rounds || recipe.frac < 2 || !fits(recipe, 0..3) || !fits(recipe, 3..5) {
        return None;
    }
    let (input_line, output_line) = (place.input_line?, place.output_line?);
    let mut program = Program::default();
    let word = |column: usize| place.word(column).cast(Ty::I32);
    let b21 = program.keep("b2_b1", Pair.call([word(2), word(1)]));
    let b10 = program.keep("b1_b0", Pair.call([word(1), word(0)]));
    let a21 = program.keep("minus_a2_a1", Pair.call([-word(4), -word(3)]));
    let xs = program.keep("x2_x1", Expr::new(Ty::I32, Op::LoadPair(input_line)));
    let ys = program.keep("y2_y1", Expr::new(Ty::I32, Op::LoadPair(output_line)));
    let first = |program: &mut Program, input: &Expr| {
        let forward = [(MacPairs, &xs, &b21), (MacLowHigh, input, &b10)];
        output(program, recipe, "y0", forward, &[(MacPairs, &ys, &a21)])
    };

    let x0 = program.bind("x0", Expr::new(Ty::I32, Op::Input));
    let y0 = first(&mut program, &x0);
    program.set(&xs, Slide.call([xs.clone(), x0]));
    program.set(&ys, Slide.call([ys.clone(), y0.clone()]));
    program.each.push(Stmt::Output(y0.cast(Ty::I16)));
    program.lone = std::mem::take(&mut program.each);

    let new = program.bind("x0_xn", Expr::new(Ty::I32, Op::Input));
    let y0 = first(&mut program, &new);
    let forward = [(MacLowHigh, &b21, &xs), (MacPairs, &new, &b10)];
    let back = [(MacLowHigh, &a21, &ys), (MacLowHigh, &y0, &a21)];
    let next = output(&mut program, recipe, "yn", forward, &back);
    program.set(&xs, new);
    program.set(&ys, Pack.call([y0.clone(), next.clone()]));
    program.each.push(match channels {
        1 => Stmt::Output(ys.clone()),
        _ => Stmt::Outputs([y0, next].map(|y| y.cast(Ty::I16))),
    });

    program.after.push(Stmt::StorePair(input_line, xs));
    program
        .after
        .extend(place.is_last.then_some(Stmt::StorePair(output_line, ys)));
    Some(program)
}

fn output(
    program: &mut Program,
    recipe: &FixedRecipe,
    name: &str,
    forward: [Step; 2],
    back: &[Step],
) -> Expr {
    let mut chain = |part: &str, start: i64, steps: &[Step]| {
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
    let sum = match fits(recipe, 0..5) {
        true => chain("acc", half, &[&forward[..], back].concat()),
        false => AddSaturating.call([chain("b", half / 2, &forward), chain("a", half / 2, back)]),
    };
    program.bind(name, Saturate16(recipe.frac).call([sum]))
}
