//! Glides: a section's coefficients go to their new values in a straight line, one step for each
//! sample.
//!
//! A call that changes coefficients first *pauses* their section, which notes where they are now, and
//! afterwards *aims* it at the new ones. While a section has steps left, a copy of its program runs
//! that takes the coefficients from its ramp. After the last step it is at rest again, with the
//! coefficients that it would have without a glide. `docs/changing.md` shows why every step is safe.
//!
//! This module works on finished programs, so it uses no structure. Start with [`Glide::new`]; `ramp`
//! has the arithmetic.

mod ramp;

use std::ops::Range;
use std::sync::Arc;

use biquad_model::filter::Filter;
use biquad_plan::plan::{Plan, Run};
use biquad_plan::program::calculator::Columns;
use biquad_plan::program::{At, Expr, Helper, Op, Program, Routine, Slot, Stmt, Store, Ty};

use super::table::with_rows;
use super::{Extent, Pass, State, TuningTable, title};
use ramp::{Pace, Ramp};

const RAMPS: &Store = &Store {
    name: "ramps",
    about: "For each section that changes, the line along which its coefficients glide.",
};
const LEFT: &Store = &Store {
    name: "left",
    about: "The samples for which each section that changes will still glide.",
};
const GLIDING: &Store = &Store {
    name: "gliding",
    about: "The samples until every glide has ended.",
};

#[derive(Clone, Debug)]
pub struct Glide {
    /// The sections that change.
    pub sections: Range<usize>,
    /// For each run of those sections, its program during a glide. The caller counts the steps down.
    pub passes: Vec<Pass>,
    /// The field of the state that counts each section's remaining steps.
    pub left: usize,
    /// The largest of those counts. The caller counts it down too, unless it is the only one.
    pub gliding: Slot,
    groups: Vec<GlideGroup>,
}

/// Neighbouring sections whose coefficients glide alike, and so share their routines.
#[derive(Clone, Debug)]
struct GlideGroup {
    sections: Range<usize>,
    ramp: Ramp,
    /// The routine that pauses one of the sections, and the routine that aims it.
    routines: [Arc<Routine>; 2],
}

impl Glide {
    /// The most frames that pass through the cascade together while it glides.
    pub const CHUNK: usize = 16;

    /// Reserves the state and writes the routines, but adds no passes yet. `coefficient` is the type of
    /// the stored coefficients.
    pub fn new(
        plan: &Plan,
        filter: &Filter,
        state: &mut State,
        tables: &mut Vec<TuningTable>,
        coefficient: Ty,
    ) -> Self {
        let (work, sections) = (
            Ty::of_work(filter.format),
            plan.unchanging..plan.presets[0].sections.len(),
        );
        let mut columns = Columns::default();
        let samples: Vec<f64> =
            (filter.presets.iter().map(|one| filter.glide_samples(one))).collect();
        let pace = Pace::new(work, &samples, &mut columns);
        let steps = columns.read(work, samples.iter().map(|count| count - 1.0).collect());
        let steps = match steps.op {
            Op::Float(count) => Expr::constant(Ty::U32, count),
            _ => steps.cast(Ty::U32),
        };
        let rows = TuningTable::add(tables, &columns.0, 1, "the length of a glide");

        let runs = &plan.runs[plan
            .runs
            .partition_point(|run| run.sections.start < sections.start)..];
        let ramp = |run: &Run| Ramp::new(&run.kernel.coefficients, [coefficient, work], &pace);
        let length = runs.iter().map(|run| ramp(run).length()).max().unwrap_or(0);
        let left = state.reserve(LEFT, Extent::Shared, Ty::U32, [1, sections.len()]);
        let gliding = match sections.len() {
            1 => left,
            _ => state.reserve(GLIDING, Extent::Single, Ty::U32, [1, 1]),
        };
        let ramps = state.reserve(RAMPS, Extent::Rows(length), work, [length, sections.len()]);
        let group = |(index, like): (usize, &[Run])| {
            let own = like[0].sections.start..like[like.len() - 1].sections.end;
            let place = |first: Slot| place(first, own.start - sections.start, own.len());
            let ramp = like
                .iter()
                .map(ramp)
                .reduce(Ramp::or)
                .expect("a group has a run");
            let ramp = ramp.at(place(ramps));
            let mut aim = ramp.aim();
            aim.each.push(Stmt::Store(place(left), steps.clone()));
            (aim.each).extend((gliding != left).then(|| Stmt::Store(gliding, steps.clone())));
            let routine = |name: &str, about: String, program| {
                Arc::new(Routine {
                    name: format!("{name}_{}", index + 1),
                    about,
                    input: None,
                    output: None,
                    sections: own.len(),
                    reads_coefficients_of: Some(own.start),
                    program: with_rows(program, rows.as_ref()),
                })
            };
            let whose = title(&own);
            let routines = [
                routine(
                    "pause",
                    format!("Notes where the coefficients of {whose} are, before a change."),
                    ramp.pause(place(left)),
                ),
                routine(
                    "aim",
                    format!(
                        "Sets the coefficients of {whose} gliding from where they were to the new ones."
                    ),
                    aim,
                ),
            ];
            GlideGroup {
                sections: own,
                ramp,
                routines,
            }
        };
        // Tuned sections keep their coefficients in the state, so they cannot share routines with the
        // others.
        let first_tuned = plan.tuning.as_ref().map(|tuning| tuning.first);
        let like = runs
            .chunk_by(|p, q| Some(q.sections.start) != first_tuned && ramp(p).is_like(&ramp(q)));
        Self {
            groups: like.enumerate().map(group).collect(),
            passes: Vec::new(),
            left: left.field,
            gliding,
            sections,
        }
    }

    fn group(&self, section: usize) -> &GlideGroup {
        &self.groups[(self.groups).partition_point(|group| group.sections.end <= section)]
    }

    /// The calls that pause and aim a section, in a routine that serves `sections`.
    pub fn calls(&self, sections: &Range<usize>) -> [Stmt; 2] {
        let group = self.group(sections.start);
        let at = match (sections.start - group.sections.start, sections.len()) {
            (first, 1) => At::Place(first),
            (0, _) => At::Own,
            (first, _) => At::After(first),
        };
        group.routines.each_ref().map(|routine| routine.call(at))
    }

    /// The calls that pause every section, and those that aim every section.
    pub fn all_calls(&self) -> [Vec<Stmt>; 2] {
        let call =
            |group: &GlideGroup, at: usize| group.routines[at].call_for(0..group.sections.len());
        [0, 1].map(|at| self.groups.iter().map(|group| call(group, at)).collect())
    }

    /// The statements that end every glide at once.
    pub fn end(&self) -> Vec<Stmt> {
        let clear = |slot: Slot| Stmt::Store(slot, Expr::int(Ty::U32, 0));
        let each = Slot {
            field: self.left,
            index: 0,
            stride: 1,
        };
        let all =
            (self.sections.len() > 1).then(|| Stmt::For(0..self.sections.len(), vec![clear(each)]));
        all.into_iter().chain([clear(self.gliding)]).collect()
    }

    /// Makes the passes for a glide from the passes that run at rest.
    pub fn add_passes(&mut self, passes: &[Pass]) {
        let moving = |pass: &Pass| {
            let (sections, group) = (pass.sections.clone(), self.group(pass.sections.start));
            let first = sections.start - group.sections.start;
            let ramp = group
                .ramp
                .clone()
                .at(place(group.ramp.row(), first, sections.len()));
            Pass {
                program: gliding(&pass.program, &ramp),
                sections,
                exact: None,
            }
        };
        let changing = passes
            .iter()
            .filter(|pass| self.sections.contains(&pass.sections.start));
        self.passes = changing.map(moving).collect();
    }
}

/// The slot of `count` sections from `first` on, in an array whose first section is at `all`.
fn place(all: Slot, first: usize, count: usize) -> Slot {
    Slot {
        stride: if count > 1 { all.stride } else { 0 },
        ..all.offset(first * all.stride)
    }
}

/// A copy of the program `resting` whose coefficients take a step before each sample.
fn gliding(resting: &Program, ramp: &Ramp) -> Program {
    let mut program = resting.clone();
    let each = std::mem::take(&mut program.each);
    let is_coefficient = |stmt: &Stmt| stmt.uses(|op| matches!(op, Op::Coefficient(_)));
    let uses: Vec<Stmt>;
    (uses, program.before) = program.before.into_iter().partition(is_coefficient);
    let coefficients = ramp.step(&mut program);
    program.each.extend(uses);
    let prepared = program.each.len();
    program.each.extend(each);
    // Each coefficient is worked out where it is first needed, so that it holds a register only
    // briefly.
    for at in (0..prepared).rev() {
        if let Stmt::Let(var, _) = program.each[at] {
            let reads = |stmt: &Stmt| stmt.uses(|op| *op == Op::Var(var));
            let first = program.each[at + 1..].iter().position(reads);
            program.each[at..=at + first.unwrap_or(0)].rotate_left(1);
        }
    }
    program.rewrite(&mut |expr| match &expr.op {
        Op::Coefficient(column) => *expr = coefficients[*column].clone(),
        // A stored coefficient may be narrower than the one that glides.
        Op::Cast(inner) if inner.ty == expr.ty => *expr = (**inner).clone(),
        Op::Call(Helper::Hold, held) => *expr = held[0].clone(),
        _ => {}
    });
    // Replace each variable that is only another name for a coefficient.
    for stmt in program.each.clone() {
        if let Stmt::Let(var, value) = stmt
            && coefficients.contains(&value)
        {
            program.rewrite(&mut |expr| {
                if expr.op == Op::Var(var) {
                    *expr = value.clone();
                }
            });
        }
    }
    program.pruned()
}
