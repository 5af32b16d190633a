//! Writes `prime`, which sets the state that a constant input would leave. Each element of that state
//! is the input times a gain.

use biquad_model::analysis::{floor_log2, largest, pow2};
use biquad_model::filter::{Filter, Format, Precision};
use biquad_model::sort::Sort;
use biquad_plan::plan::{Plan, PresetPlan, Run, plain};
use biquad_plan::program::{Expr, Helper, Op, Program, Role, Slot, Stmt, Ty};

use super::Pass;
use super::state::State;

/// `program` sets the state of the first runs from gains. If there are `passes`, it also gives them
/// their input.
#[derive(Clone, Debug)]
pub struct Prime {
    /// Its input is the constant sample.
    pub program: Program,
    /// For each preset, the gains that `program` reads because they differ between presets.
    pub gains: Vec<Vec<f64>>,
    /// For the last runs, where stored gains will not do: each works out its own steady state, and
    /// passes its output on.
    pub passes: Vec<Pass>,
}

impl Prime {
    /// `link` adds to a run's program the statements that store its state.
    pub fn new(
        plan: &Plan,
        filter: &Filter,
        state: &State,
        link: impl Fn(usize, &Program) -> Program,
    ) -> Self {
        let sample = Ty::of_samples(filter.format);
        let moves = (plan.tuning.as_ref()).is_some_and(|tuning| tuning.moves_steady_state);
        // A stored gain leaves the state a bit or two off, and rounding can then lead it further away.
        // Only in q31 would the output show that.
        let must_be_exact = filter.format == Format::Q31 && filter.is_live_under_auto();
        let mut settling = plan
            .runs
            .iter()
            .rev()
            .take_while(|run| run.kernel.settle.is_some())
            .count();
        if !(moves || must_be_exact) || !filter.is_tuned() && settling < plan.runs.len() {
            settling = 0;
        }
        let first = plan.runs.len() - settling;
        let pass = |(index, run): (usize, &Run)| {
            let mut settle = run.kernel.settle.clone()?;
            let is_last = index + 1 == plan.runs.len() && run.sections.len() == 1;
            (settle.each).retain(|stmt| !(is_last && matches!(stmt, Stmt::Output(_))));
            Some(Pass {
                sections: run.sections.clone(),
                program: link(index, &settle),
                exact: None,
            })
        };
        let is_pinned = filter.precision == Precision::Plain && sample.is_float();
        let of_preset = |preset| {
            let (mut gains, level) = gains(&plan.runs[..first], state, preset, is_pinned);
            gains.extend((settling > 0).then_some((None, level)));
            gains
        };
        let presets = plan.presets[..filter.presets.len()].iter();
        let by_preset: Vec<_> = presets.map(of_preset).collect();
        let (program, gains) = program(&by_preset, state, [sample, plan.passing.ty]);
        Self {
            program,
            gains,
            passes: plan
                .runs
                .iter()
                .enumerate()
                .skip(first)
                .filter_map(pass)
                .collect(),
        }
    }
}

/// An element of the state, or `None` for the output, with its steady value for an input of one.
type SteadyValue = (Option<Slot>, f64);

/// Returns the program, and for each preset the gains that it reads.
fn program(
    by_preset: &[Vec<SteadyValue>],
    state: &State,
    [sample, passed]: [Ty; 2],
) -> (Program, Vec<Vec<f64>>) {
    let mut program = Program::default();
    let mut table = vec![Vec::new(); by_preset.len()];
    let mut known: Vec<(Vec<f64>, Expr)> = Vec::new();
    let mut stores = Vec::new();
    for (at, &(slot, _)) in by_preset[0].iter().enumerate() {
        let gains: Vec<f64> = by_preset
            .iter()
            .map(|gains| rounded(gains[at].1, sample))
            .collect();
        let ty = slot.map_or(passed, |slot| state.fields[slot.field].ty);
        let is_wide = ty == Ty::I64;
        let is_known = |(other, value): &&(Vec<f64>, Expr)| {
            *other == gains && is_wide == (value.ty == Ty::I64)
        };
        let value = if let Some((_, value)) = known.iter().find(is_known) {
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
        stores.push(match slot {
            Some(slot) => Stmt::Store(Slot { stride: 0, ..slot }, value.cast(ty)),
            None => Stmt::Output(value.cast(ty)),
        });
    }
    program.each.extend(stores);
    (program, table)
}

/// A gain as generated code will hold it. An integer factor has at most 61 fraction bits.
fn rounded(gain: f64, sample: Ty) -> f64 {
    match sample {
        Ty::F32 => (gain as f32).clamp(f32::MIN, f32::MAX).into(),
        Ty::I16 | Ty::I32 if gain.abs() < pow2(-62) => 0.0,
        _ => gain,
    }
}

/// The expression for the input times the current preset's entry in `gains`. It adds a column to
/// `table` if the entries differ.
fn level(gains: &[f64], sample: Ty, stored: Ty, table: &mut [Vec<f64>]) -> Expr {
    let same = gains.iter().all(|&gain| gain == gains[0]);
    let mut factor = |ty: Ty, coefficient: &dyn Fn(f64) -> f64| {
        if same {
            return Expr::constant(ty, coefficient(gains[0]));
        }
        table
            .iter_mut()
            .zip(gains)
            .for_each(|(row, &gain)| row.push(coefficient(gain)));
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
    let scaled = |value: Expr, bits: i32| match bits {
        ..0 => value >> bits.unsigned_abs(),
        _ => value.shifted_up(bits as u32),
    };
    if same && gains[0] == pow2(bits) && (-31..=room).contains(&bits) {
        return scaled(
            x.cast(if stored == Ty::I64 { stored } else { Ty::I32 }),
            bits,
        );
    }
    let shift = (30 - bits).clamp(if stored == Ty::I64 { -31 } else { 1 }, 61);
    let most = f64::from(i32::MAX);
    let coefficient = factor(Ty::I32, &|gain| {
        (gain * pow2(shift)).round().clamp(-most, most)
    });
    if stored == Ty::I64 {
        return scaled(Helper::MulLong.call([coefficient, x]), -shift);
    }
    let sum = Helper::MacLong.call([Expr::int(Ty::I64, 1 << (shift - 1)), coefficient, x]);
    let level = Helper::Saturate32(shift as u32).call([sum]);
    if stored == Ty::I16 {
        Helper::Saturate16(0).call([level])
    } else {
        level
    }
}

/// The steady value of every element of the state of these runs, and their steady output, for an input
/// of one.
fn gains(
    runs: &[Run],
    state: &State,
    preset: &PresetPlan,
    is_pinned: bool,
) -> (Vec<SteadyValue>, f64) {
    let (mut gains, mut level) = (Vec::new(), 1.0);
    for (index, run) in runs.iter().enumerate() {
        let memory = &run.kernel.program.memory;
        let slots = state.slots(index, memory);
        for (count, section) in preset.sections[run.sections.clone()].iter().enumerate() {
            let gain = match is_pinned {
                true => plain::dc_gain(section),
                false => section.steady_output(),
            };
            let (x, y) = (level, snapped(level * gain));
            let values = match run.kernel.pinned_steady_state {
                Some(pinned) => pinned(&section.coefficients, x, y),
                None => (section.steady_state().iter().zip(memory))
                    .map(|(gain, kept)| match kept.role {
                        Role::Output(_) if is_pinned => y,
                        _ => snapped(x * gain),
                    })
                    .collect(),
            };
            let stored = slots.iter().zip(values).filter(|((_, stores), _)| *stores);
            gains
                .extend(stored.map(|((slot, _), value)| (slot.offset(count * slot.stride), value)));
            level = y;
        }
    }
    gains.order_by_key(|(slot, _)| (slot.field, slot.index));
    (
        gains
            .into_iter()
            .map(|(slot, gain)| (Some(slot), gain))
            .collect(),
        level,
    )
}

/// Makes a gain an exact power of two if only rounding keeps it from being one, since that saves a
/// multiply.
fn snapped(gain: f64) -> f64 {
    let power = pow2(floor_log2(1.5 * gain));
    if (gain - power).abs() < 1e-12 * power {
        power
    } else {
        gain
    }
}
