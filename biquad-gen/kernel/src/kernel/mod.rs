//! Puts a plan's sections together as one filter: its tables, its state and its programs. [`Machine`]
//! runs them, and the emitters print them in C and Rust.
//!
//! It uses the plan and the programs, and knows nothing of either language. Start with
//! [`FilterKernel::new`].

mod align;
mod cycles;
mod glide;
mod machine;
mod prime;
mod retune;
pub mod self_test;
pub mod share;
mod state;
mod stream;
mod table;
mod tile;

use std::ops::Range;

pub use cycles::{CoreCost, Cost};
pub use glide::Glide;
pub use machine::Machine;
pub use prime::Prime;
pub use retune::{Retune, Setter};
pub use state::{Extent, State, StateMember};
pub use stream::Leg;
pub use table::TuningTable;

use biquad_model::cores::{Lanes, Target};
use biquad_model::filter::Filter;
use biquad_plan::plan::{Plan, Quantized, Run};
use biquad_plan::program::range::{self, Ranges};
use biquad_plan::program::{Expr, Op, Program, Stmt, Ty};
use biquad_plan::structure::ExactSums;

/// Everything that one channel of a filter computes.
#[derive(Clone, Debug)]
pub struct FilterKernel {
    pub sample: Ty,
    /// The type in which samples are computed on. Tables other than the coefficients have it too.
    pub work: Ty,
    /// See [`Passing`](biquad_plan::plan::Passing).
    pub sweeps: bool,
    pub passed: Ty,
    pub coefficient_type: Ty,
    /// The most coefficients that a section has.
    pub row_length: usize,
    /// The table of coefficients, indexed by preset and then by section.
    pub coefficients: Vec<Vec<Vec<f64>>>,
    pub state: State,
    pub passes: Vec<Pass>,
    pub prime: Prime,
    pub retune: Option<Retune>,
    pub glide: Option<Glide>,
    pub tables: Vec<TuningTable>,
    /// The program of `select`, whose input is the number of a preset.
    pub select: Option<Program>,
    /// The number of outputs of a `state_variable` filter, or zero for any other.
    pub outputs: usize,
    channels: usize,
    target: Target,
    is_small: bool,
    lanes: Option<Lanes>,
    /// The sections from this one on have different coefficients in each preset.
    pub first_switched: usize,
}

/// One program, applied to each of a run of sections in turn.
#[derive(Clone, Debug)]
pub struct Pass {
    pub sections: Range<usize>,
    pub program: Program,
    pub exact: Option<ExactSums>,
}

impl Pass {
    /// The pass for only some of its sections.
    pub fn part(&self, sections: Range<usize>) -> Self {
        let (skipped, mut program) = (sections.start - self.sections.start, self.program.clone());
        program.move_slots(&mut |slot| {
            slot.index += skipped * slot.stride;
            if sections.len() <= 1 {
                slot.stride = 0;
            }
        });
        Self {
            sections,
            program,
            exact: None,
        }
    }
}

impl FilterKernel {
    /// Returns `None` if a step of `prime` or of a setter could overflow. The planner has already
    /// checked the sections themselves.
    pub fn new(plan: &Plan, filter: &Filter) -> Option<Self> {
        let sample = Ty::of_samples(filter.format);
        let work = Ty::of_work(filter.format);
        let coefficient_type = plan.coefficient_type(filter.format);
        let lengths = plan.runs.iter().map(|run| run.kernel.coefficients.len());
        let row_length = lengths.max().unwrap_or(0);
        let row = |section: &Quantized| {
            let mut row = section.coefficients.clone();
            row.resize(row_length, 0.0);
            row
        };

        let mut state = State::new(plan, sample);
        if filter.has_presets() {
            state.reserve(state::PRESET, Extent::Preset, Ty::U32, [1, 1]);
        }
        // The fields that are read at rest go first in the state, where short offsets reach them.
        let mut retune = (plan.tuning.as_ref()).map(|tuning| {
            Retune::new(
                plan,
                tuning,
                filter,
                &mut state,
                [coefficient_type, work],
                row_length,
            )
        });
        let mut tables = Vec::new();
        let mut glide = (filter.glides())
            .then(|| Glide::new(plan, filter, &mut state, &mut tables, coefficient_type));
        if let Some(retune) = &mut retune {
            let shop = &mut retune::Workshop {
                state: &mut state,
                tables: &mut tables,
                glide: glide.as_ref(),
            };
            retune.write(plan, filter, shop)?;
        }
        let select = filter.has_presets().then(|| {
            let renewals = retune.iter().flat_map(|retune| retune.renewals.clone());
            let mut then: Vec<Stmt> = [Stmt::Switch].into_iter().chain(renewals).collect();
            if let Some([pauses, aims]) = glide.as_ref().map(Glide::all_calls) {
                then = [pauses, then, aims].concat();
            }
            Program {
                each: vec![Stmt::Select(filter.presets.len(), then)],
                ..Program::default()
            }
        });
        let link = |run: usize, program: &Program, loads: bool| {
            let mut program = program.clone();
            // The table's type may be narrower than the type that the program computes in.
            program.rewrite(&mut |expr| {
                if matches!(expr.op, Op::Coefficient(_)) {
                    *expr = Expr::new(coefficient_type, expr.op.clone()).cast(expr.ty);
                }
            });
            state.linked(run, program, loads)
        };
        let pass = |(index, run): (usize, &Run)| Pass {
            sections: run.sections.clone(),
            program: link(index, &run.kernel.program, true),
            exact: (run.kernel.exact.as_ref())
                .filter(|_| filter.sample_bits.is_none() && !filter.is_small)
                .map(|exact| ExactSums {
                    pairs: link(index, &exact.pairs, true),
                    ..*exact
                }),
        };
        let mut passes: Vec<Pass> = plan.runs.iter().enumerate().map(pass).collect();
        let mut prime = Prime::new(plan, filter, &state, |run, settle| link(run, settle, false));
        align::input(&mut prime.program, filter);
        align::input(&mut passes.first_mut()?.program, filter);
        align::output(&mut passes.last_mut()?.program, filter);
        if let Some(glide) = &mut glide {
            glide.add_passes(&passes);
            prime.program.each.splice(0..0, glide.end());
        }
        let kernel = Self {
            sample,
            work,
            sweeps: plan.passing.sweeps,
            passed: plan.passing.ty,
            coefficient_type,
            row_length,
            coefficients: (plan.presets[..filter.presets.len()].iter())
                .map(|preset| preset.sections.iter().map(row).collect())
                .collect(),
            passes,
            prime,
            retune,
            glide,
            tables,
            select,
            outputs: filter.outputs.len(),
            channels: filter.channels,
            target: filter.target,
            is_small: filter.is_small,
            lanes: filter.lanes(),
            first_switched: if filter.is_switched() {
                plan.unchanging
            } else {
                usize::MAX
            },
            state,
        };
        (sample.is_float() || kernel.cannot_overflow()).then_some(kernel)
    }

    fn cannot_overflow(&self) -> bool {
        let prime = Ranges {
            input: self.sample.limits(),
            output: self.passed.limits(),
            gains: &range::of_columns(&self.prime.gains),
            ..Ranges::default()
        };
        range::fits(&self.prime.program, &prime)
    }

    pub fn sections(&self) -> usize {
        self.coefficients[0].len()
    }

    /// The size of the generated state type on a 32-bit target.
    pub fn state_bytes(&self) -> usize {
        self.state.bytes(self.channels)
    }

    pub fn setters(&self) -> &[Setter] {
        self.retune.as_ref().map_or(&[], |retune| &retune.setters)
    }

    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        let passes = self.passes.iter().chain(&self.prime.passes);
        passes
            .chain(self.glide.iter().flat_map(|glide| &glide.passes))
            .flat_map(|pass| {
                let pairs = pass.exact.as_ref().map(|exact| &exact.pairs);
                std::iter::once(&pass.program).chain(pairs)
            })
            .chain([&self.prime.program])
            .chain(self.setters().iter().map(|setter| &setter.program))
    }
}

/// The name of some sections in a comment, such as "sections 2 to 4".
pub fn title(sections: &Range<usize>) -> String {
    match sections.len() {
        1 => format!("section {}", sections.end),
        _ => format!("sections {} to {}", sections.start + 1, sections.end),
    }
}
