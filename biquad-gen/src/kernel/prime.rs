//! `prime`: the state that a constant input leaves, which is that input times a gain for each word.

use super::Helper;
use super::ir::{Expr, Op, Program, Slot, Stmt, Ty};
use super::state::State;
use crate::analysis::{floor_log2, largest, pow2};
use crate::plan::{Form, Member, Plan, Recipe};

/// The program, and for each preset the gains that it reads.
pub fn program(plan: &Plan, state: &State, sample: Ty) -> (Program, Vec<Vec<f64>>) {
    let by_preset: Vec<Vec<(Slot, f64)>> = plan
        .members
        .iter()
        .map(|member| gains(plan, state, member))
        .collect();
    let mut program = Program::default();
    let mut table = vec![Vec::new(); by_preset.len()];
    let mut known: Vec<(Vec<f64>, Expr)> = Vec::new();
    let mut stores = Vec::new();
    for (at, &(slot, _)) in by_preset[0].iter().enumerate() {
        let gains: Vec<f64> = by_preset
            .iter()
            .map(|gains| rounded(gains[at].1, sample))
            .collect();
        let ty = state.fields[slot.field].ty;
        let value = if let Some((_, value)) = known.iter().find(|(other, _)| *other == gains) {
            value.clone()
        } else if gains.iter().all(|&gain| gain == 0.0) {
            Expr::constant(ty, 0.0)
        } else if gains.iter().all(|&gain| gain == 1.0) {
            Expr::new(sample, Op::Input)
        } else {
            let level = level(&gains, sample, ty, &mut table).cast(if sample.is_float() {
                sample
            } else {
                ty
            });
            let level = program.bind(&format!("level{}", known.len() + 1), level);
            known.push((gains, level.clone()));
            level
        };
        stores.push(Stmt::Store(Slot { stride: 0, ..slot }, value.cast(ty)));
    }
    program.each.extend(stores);
    (program, table)
}

/// A gain as the code will hold it, if that is as an f32.
fn rounded(gain: f64, sample: Ty) -> f64 {
    match sample {
        Ty::F32 => (gain as f32).clamp(f32::MIN, f32::MAX).into(),
        _ => gain,
    }
}

/// The input times the current preset's entry in `gains`.
fn level(gains: &[f64], sample: Ty, stored: Ty, table: &mut [Vec<f64>]) -> Expr {
    let same = gains.iter().all(|&gain| gain == gains[0]);
    let mut factor = |ty: Ty, word: &dyn Fn(f64) -> f64| {
        if same {
            return Expr::constant(ty, word(gains[0]));
        }
        table
            .iter_mut()
            .zip(gains)
            .for_each(|(row, &gain)| row.push(word(gain)));
        Expr::new(ty, Op::Gain(table[0].len() - 1))
    };
    let x = Expr::new(sample, Op::Input);
    if sample.is_float() && gains.iter().all(|&gain| gain == -1.0) {
        return -x;
    }
    if sample.is_float() {
        return factor(sample, &|gain| gain) * x;
    }
    let bits = floor_log2(largest(gains.iter().map(|gain| gain.abs())));
    let room = 8 * (stored.bytes() - sample.bytes()) as i32;
    let x = x.cast(Ty::I32);
    if same && gains[0] == pow2(bits) && (-31..=room).contains(&bits) {
        return if bits < 0 {
            x >> bits.unsigned_abs()
        } else {
            x.shifted_up(bits as u32)
        };
    }
    let shift = (30 - bits).clamp(1, 61);
    let most = f64::from(i32::MAX);
    let word = factor(Ty::I32, &|gain| {
        (gain * pow2(shift)).round().clamp(-most, most)
    });
    let sum = Helper::MacLong.call([Expr::int(Ty::I64, 1 << (shift - 1)), word, x]);
    let level = Helper::Saturate32(shift as u32).call([sum]);
    if stored == Ty::I16 {
        Helper::Saturate16(0).call([level])
    } else {
        level
    }
}

/// Every word of the state, with its steady value for an input of one.
fn gains(plan: &Plan, state: &State, member: &Member) -> Vec<(Slot, f64)> {
    let mut levels = vec![1.0];
    for section in &member.sections {
        let level = levels[levels.len() - 1] * section.transfer.at_end(1.0);
        levels.push(if (level - 1.0).abs() < 1e-12 {
            1.0
        } else {
            level
        });
    }
    let mut gains = Vec::new();
    for ((line, level), node) in state.lines.iter().zip(&levels).zip(&plan.nodes) {
        gains.extend(
            line.iter()
                .flat_map(|line| [0, 1].map(|at| (line.offset(at), level * pow2(node.exponent)))),
        );
    }
    for (run, own) in plan.runs.iter().zip(&state.own) {
        let Some(own) = own else { continue };
        for (count, section) in run.sections.clone().enumerate() {
            let (x, y, words) = (
                levels[section],
                levels[section + 1],
                member.sections[section].words,
            );
            let mut values = vec![0.0; own.stride];
            if let Recipe::Float(recipe) = &run.recipe {
                match recipe.form {
                    Form::Df1 => {}
                    Form::Double => values.fill(y),
                    Form::Df2t => values = vec![y - words[0] * x, words[2] * x - words[4] * y],
                    Form::Delta { side, .. } => {
                        values[0] = if side > 0.0 { 2.0 * words[2] * x } else { 0.0 };
                        if recipe.rebases() {
                            values[own.stride - 2..].fill(words[0] * x);
                        }
                    }
                }
            }
            gains.extend(
                values
                    .into_iter()
                    .enumerate()
                    .map(|(at, value)| (own.offset(count * own.stride + at), value)),
            );
        }
    }
    gains
}
