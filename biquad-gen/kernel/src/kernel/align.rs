//! Samples that do not fill their words: held to their range and moved up on the way in, and rounded
//! and saturated on the way out.

use biquad_model::filter::Filter;
use biquad_plan::program::{Expr, Helper, Op, Program, Stmt, Ty};

/// For a program that takes the filter's input.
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

/// For a program that gives the filter's output.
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
            // These fill their words, so the sum's saturation is the sample's.
            (Ty::I32, _) => Helper::AddSaturating.call([word, half]) >> lift,
            (_, 0) => Helper::Limit(bits).call([word]),
            _ => Helper::Limit(bits).call([(word + half) >> lift]),
        };
        *value = rounded.cast(value.ty);
    }
}
