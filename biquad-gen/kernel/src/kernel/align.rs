//! Handles `sample_bits`, where a sample does not fill its word. An input is clamped and shifted up,
//! and an output is rounded, shifted down and saturated.

use biquad_model::filter::Filter;
use biquad_plan::program::{Expr, Helper, Op, Program, Stmt, Ty};

/// Adds the clamp and the shift to a program that takes the filter's input.
pub fn input(program: &mut Program, filter: &Filter) {
    let Some(bits) = filter.sample_bits else {
        return;
    };
    program.rewrite(&mut |expr| {
        if expr.op == Op::Input {
            let held = Helper::Limit(bits).call([expr.clone().cast(Ty::I32)]);
            *expr = held.shifted_up(filter.lift()).cast(expr.ty);
        }
    });
}

/// Adds the rounding and the saturation to a program that gives the filter's output.
pub fn output(program: &mut Program, filter: &Filter) {
    let Some(bits) = filter.sample_bits else {
        return;
    };
    let (lift, sample) = (filter.lift(), Ty::of_samples(filter.format));
    for stmt in &mut program.each {
        let Stmt::Output(value) = stmt else { continue };
        let word = match &value.op {
            Op::Cast(inner) if inner.ty == Ty::I32 => (**inner).clone(),
            _ => value.clone().cast(Ty::I32),
        };
        let half = Expr::int(Ty::I32, (1 << lift) / 2);
        let rounded = match (sample, lift) {
            // In q31 the shifted value fills its word, so saturating the sum saturates the sample too.
            (Ty::I32, _) => Helper::AddSaturating.call([word, half]) >> lift,
            (_, 0) => Helper::Limit(bits).call([word]),
            _ => Helper::Limit(bits).call([(word + half) >> lift]),
        };
        *value = rounded.cast(value.ty);
    }
}
