//! A plan as small typed programs. Each is written once, here; [`Machine`] runs it, [`range`]
//! shows that it cannot overflow, and `emit` spells it in C and Rust.

mod fixed;
mod float;
mod helper;
mod interpret;
pub mod ir;
mod machine;
mod pairs;
mod prime;
mod range;
mod retune;
pub mod self_test;
mod state;

use std::ops::Range;

pub use helper::Helper;
pub use machine::Machine;
pub use state::{Field, State};

use crate::plan::{Plan, Recipe};
use crate::spec::{Filter, Format};
use ir::{Program, Ty};

/// Everything that one channel of a filter computes.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub sample: Ty,
    /// The type of arithmetic on samples, and of tables other than the coefficients.
    pub work: Ty,
    /// Each section takes a whole block in turn, passing it on in the output buffer, so that its
    /// words and state stay in registers. Otherwise a few samples at a time go through
    /// all sections: floats have the registers for that, and 32-bit nodes do not fit a q15 buffer.
    pub sweeps: bool,
    /// What a section takes and gives.
    pub passed: Ty,
    pub word: Ty,
    /// Five, or ten with fine words.
    pub row_length: usize,
    /// By preset, then by section.
    pub coefficients: Vec<Vec<Vec<f64>>>,
    pub state: State,
    pub passes: Vec<Pass>,
    /// Takes the sample.
    pub prime: Program,
    /// By preset: the factors that `prime` needs and that differ between presets.
    pub dc_gains: Vec<Vec<f64>>,
    pub retune: Option<Retune>,
    channels: usize,
    has_presets: bool,
}

/// One program, applied to each of a run of sections in turn.
#[derive(Clone, Debug)]
pub struct Pass {
    pub sections: Range<usize>,
    pub program: Program,
    /// The same on two packed 16-bit samples at once.
    pub pairs: Option<Program>,
}

#[derive(Clone, Debug)]
pub struct Retune {
    /// Takes the frequency and stores the words.
    pub program: Program,
    pub request: Ty,
    pub table: Vec<Vec<f64>>,
}

impl Kernel {
    /// The error says which step could overflow; the planner is meant to rule that out.
    pub fn new(plan: &Plan, filter: &Filter) -> Result<Self, String> {
        let format = filter.format;
        let sample = match format {
            Format::Q15 => Ty::I16,
            Format::Q31 => Ty::I32,
            Format::F32 => Ty::F32,
            Format::F64 => Ty::F64,
        };
        let work = if sample == Ty::I16 { Ty::I32 } else { sample };
        let all_words = || {
            plan.members
                .iter()
                .flat_map(|member| &member.sections)
                .map(|section| &section.words)
        };
        let mut ranges = Vec::new();
        for run in &plan.runs {
            if let Recipe::Fixed(recipe) = &run.recipe {
                ranges.extend(recipe.ranges.into_iter().enumerate());
            }
        }
        ranges.extend(
            all_words().flat_map(|words| words.iter().map(|&word| (word, word)).enumerate()),
        );
        let has_fine = ranges.iter().any(|&(column, range)| column >= 5 && range != (0.0, 0.0))
            || plan.runs.iter().any(|run| matches!(&run.recipe, Recipe::Float(recipe) if recipe.form == crate::plan::Form::Double));
        let short = ranges
            .iter()
            .all(|(_, range)| range.1.max(-range.0) <= f64::from(i16::MAX));
        let word = if short { sample } else { work };
        let row_length = if has_fine { 10 } else { 5 };
        let rows = |member: &crate::plan::Member| {
            member
                .sections
                .iter()
                .map(|section| section.words[..row_length].to_vec())
                .collect()
        };

        let state = State::new(plan, sample);
        let linked = plan.nodes[1].linked;
        let sweeps =
            format.is_fixed() && !linked && (state.fields[0].ty == sample || plan.nodes.len() == 2);
        let passed = match (sweeps, linked) {
            (true, _) => sample,
            (_, true) => Ty::I64,
            _ => work,
        };
        // Words that change at run time would have to be packed at every call.
        let live = filter.is_live();
        let pass = |(index, run): (usize, &crate::plan::Run)| {
            let place = state.place(plan, index, word);
            let (program, pairs) = match &run.recipe {
                Recipe::Fixed(recipe) => (
                    fixed::program(recipe, &place, format, passed),
                    pairs::program(recipe, &place, filter.channels).filter(|_| !live),
                ),
                Recipe::Float(recipe) => (float::program(recipe, &place, sample), None),
            };
            Pass {
                sections: run.sections.clone(),
                program,
                pairs,
            }
        };
        let passes: Vec<Pass> = plan.runs.iter().enumerate().map(pass).collect();
        let (prime, dc_gains) = prime::program(plan, &state, sample);
        let retune = plan
            .tuning
            .as_ref()
            .map(|tuning| retune::program(plan, tuning, word, row_length));
        let coefficients = plan.members.iter().map(rows).collect();
        let kernel = Self {
            sample,
            work,
            sweeps,
            passed,
            word,
            row_length,
            coefficients,
            state,
            passes,
            prime,
            dc_gains,
            retune,
            channels: filter.channels,
            has_presets: filter.presets[0].name.is_some(),
        };
        if format.is_fixed() {
            range::check(&kernel, plan)?;
        }
        Ok(kernel)
    }

    pub fn sections(&self) -> usize {
        self.coefficients[0].len()
    }

    /// The size of the generated state type on a 32-bit target.
    pub fn state_bytes(&self) -> usize {
        let fields = self
            .state
            .fields
            .iter()
            .map(|field| (field.ty.bytes(), self.channels * field.length));
        let preset = self.has_presets.then_some((4, 1));
        let words = (self.word.bytes(), self.sections() * self.row_length);
        let tuned = self.retune.iter().flat_map(|_| [words, (4, 1)]);
        let (mut size, mut alignment) = (0usize, 1);
        for (bytes, count) in fields.chain(preset).chain(tuned) {
            size = size.next_multiple_of(bytes) + bytes * count;
            alignment = alignment.max(bytes);
        }
        size.next_multiple_of(alignment)
    }

    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        let passes = self
            .passes
            .iter()
            .flat_map(|pass| std::iter::once(&pass.program).chain(&pass.pairs));
        passes
            .chain([&self.prime])
            .chain(self.retune.iter().map(|retune| &retune.program))
    }
}
