//! Writes the setters that work out coefficients by formulas.
//!
//! Like sections share their routines. There is one for each knob, which stores the request, and one
//! that turns all the knobs into coefficients.

use std::sync::Arc;

use biquad_model::analysis::pow2;
use biquad_model::filter::{Control, Filter};
use biquad_plan::plan::{Plan, SetterGroup};
use biquad_plan::program::calculator::Columns;
use biquad_plan::program::{At, Expr, Helper, Op, Program, Routine, Slot, Stmt, Store, Ty};

use super::{Extent, Retune, TuningTable, Workshop};
use crate::kernel::table::with_rows;
use crate::kernel::title;

const KNOBS: &Store = &Store {
    name: "knobs",
    about: "The value of each knob that another setter or `select` needs.",
};

const TYPES: &Store = &Store {
    name: "types",
    about: "The type of each section whose type is tuned.",
};

/// Writes the programs of one group of like sections. Here a knob is named by its index among the knobs
/// of one section.
struct SetterWriter<'a> {
    retune: &'a Retune,
    filter: &'a Filter,
    group: &'a SetterGroup,
    /// For each section, the indices of its knobs in the filter's list.
    knobs: &'a [Vec<usize>],
    flag: Slot,
    /// Where the state keeps each knob's setting. It is empty if no other call needs the settings.
    kept: Vec<(Slot, Ty)>,
    columns: Columns,
}

impl SetterWriter<'_> {
    /// The expression for a constant of a knob, which may differ between sections.
    fn read(&mut self, knob: usize, of: impl Fn(usize) -> f64) -> Expr {
        let rows = self.knobs.len() * self.filter.presets.len();
        let values = self
            .knobs
            .iter()
            .cycle()
            .take(rows)
            .map(|own| of(own[knob]));
        self.columns.read(self.retune.work, values.collect())
    }

    /// The setting that a knob has until it is turned.
    fn start(&mut self, knob: usize) -> Expr {
        let (work, starts) = (self.retune.work, self.filter.starting_values());
        let scale = match self.kept[knob].1 {
            Ty::U32 => [1.0; 2],
            _ => [work.request_unit(), pow2(self.group.formulas.fracs[knob])],
        };
        let start = self.read(knob, |at| {
            work.nearest(starts[at] / scale[0] * scale[1]) + 0.0
        });
        match (self.kept[knob].1, &start.op) {
            (Ty::U32, Op::Int(_) | Op::Float(_)) => {
                Expr::new(Ty::U32, Op::Type(starts[self.knobs[0][knob]] as usize))
            }
            (ty, _) => start.cast(ty),
        }
    }

    /// The program that takes a knob's request. If the settings are kept, it stores the request and
    /// runs `then`. Otherwise it works out the coefficients at once.
    fn turn(&mut self, knob: usize, then: &[Stmt]) -> Program {
        let (retune, frac) = (self.retune, self.group.formulas.fracs[knob]);
        let (work, setter) = (retune.work, &retune.setters[self.knobs[0][knob]]);
        let mut program = Program::default();
        let request = if setter.choices.is_empty() {
            let end = |end: usize| self.read(knob, |at| retune.setters[at].range[end]);
            let ends = [0, 1].map(end).map(|end| end.cast(setter.request));
            let request = setter.clamped(&mut program, ends).cast(work);
            request.shifted_up(frac as u32)
        } else {
            program.bind("request", Expr::new(Ty::U32, Op::Input))
        };
        let Some(&(slot, ty)) = self.kept.get(knob) else {
            return self.update(program, |_| request.clone());
        };
        let others = (0..self.kept.len()).filter(|&other| other != knob);
        let start = |other: usize| Stmt::Store(self.kept[other].0, self.start(other));
        let starts: Vec<Stmt> = others.map(start).collect();
        let mut steps = vec![Stmt::Store(slot, request.clone())];
        steps.extend_from_slice(then);
        if !starts.is_empty() {
            steps.insert(0, Stmt::If(self.flag.is_zero(), starts));
        }
        let choices = setter.choices.iter().map(|&number| number as usize);
        let is_listed = (!setter.choices.is_empty()).then(|| request.is_among(choices));
        // A request that changes nothing is ignored, or repeating it would restart its glide for ever.
        let is_new = self.filter.glides().then(|| {
            let differs = Helper::Unequal.call([slot.load(ty), request]);
            Helper::Either.call([self.flag.is_zero(), differs])
        });
        match (is_listed.into_iter().chain(is_new)).reduce(|p, q| Helper::Both.call([p, q])) {
            Some(condition) => program.each.push(Stmt::If(condition, steps)),
            None => program.each.extend(steps),
        }
        program
    }

    /// Appends to `program` the formulas for the coefficients, with `input` as the value of each knob.
    fn update(&self, mut program: Program, input: impl Fn(usize) -> Expr) -> Program {
        let SetterGroup { sections, formulas } = self.group;
        let mut coefficients = formulas.program.clone();
        (self.retune).store(
            &mut coefficients,
            sections.start,
            sections.len(),
            formulas.coefficients.clone(),
        );
        program.append(coefficients);
        program.rewrite(&mut |expr| {
            if let Op::Coefficient(knob) = expr.op {
                *expr = input(knob);
            }
        });
        program.pruned()
    }
}

impl Retune {
    /// Adds a group's routines, and adds calls of them to the setters of its sections.
    pub(super) fn compute(
        &mut self,
        plan: &Plan,
        filter: &Filter,
        shop: &mut Workshop,
        (index, group): (usize, &SetterGroup),
    ) {
        let (sections, work) = (&group.sections, self.work);
        let stages = plan.presets[0].ideal[sections.clone()].iter();
        let knobs: Vec<Vec<usize>> = stages.map(|one| filter.knobs_of(one.origin)).collect();
        let (count, own) = (sections.len(), knobs[0].len());
        let control = |knob: usize| filter.knobs[knobs[0][knob]].range.control;
        let is_typed = control(own - 1) == Control::Type;
        let mut kept = Vec::new();
        if own > 1 || is_typed || filter.is_switched() || filter.glides() {
            let numbers = own - usize::from(is_typed);
            for (store, ty, length) in [(KNOBS, work, numbers), (TYPES, Ty::U32, own - numbers)] {
                let first = (length > 0).then(|| {
                    shop.state
                        .reserve(store, Extent::Shared, ty, [length, count])
                });
                kept.extend((0..length).filter_map(|at| Some((first?.offset(at), ty))));
            }
        }
        let flag = self.flag(sections.start, count);
        let mut writer = SetterWriter {
            retune: self,
            filter,
            group,
            knobs: &knobs,
            flag,
            kept: kept.clone(),
            columns: group.formulas.columns.clone(),
        };
        let whose = title(sections);
        let routine = |name: &str, about: &str, input, program, rows: &Option<Stmt>| {
            Arc::new(Routine {
                name: format!("{name}_{}", index + 1),
                about: format!("{about} of {whose}."),
                input,
                output: None,
                sections: count,
                reads_coefficients_of: None,
                program: with_rows(program, rows.as_ref()),
            })
        };
        // Write each knob's program once and discard it, so that all columns are known before the table
        // is added.
        (0..own).for_each(|knob| _ = writer.turn(knob, &[]));
        let what = format!("the setters of {whose}");
        let rows = TuningTable::add(shop.tables, &writer.columns.0, count, &what);

        let update = (!kept.is_empty()).then(|| {
            let program = writer.update(Program::default(), |knob| kept[knob].0.load(kept[knob].1));
            routine("update", "Works out the coefficients", None, program, &rows).call(At::Own)
        });
        let mut then: Vec<Stmt> = update.iter().cloned().collect();
        if let Some(glide) = shop.glide {
            let [pause, aim] = glide.calls(sections);
            let each = [vec![pause], then, vec![aim]].concat();
            let program = Program {
                each,
                ..Program::default()
            };
            then = vec![
                routine(
                    "move",
                    "Starts a glide to the new coefficients",
                    None,
                    program,
                    &None,
                )
                .call(At::Own),
            ];
        }
        let turns: Vec<Program> = (0..own).map(|knob| writer.turn(knob, &then)).collect();
        for (knob, program) in turns.into_iter().enumerate() {
            let (key, setter) = (control(knob).name(), &self.setters[knobs[0][knob]]);
            let (name, about) = (format!("turn_{key}"), format!("Sets {key}"));
            let turn = routine(
                &name,
                &about,
                Some((setter.unit, setter.request)),
                program,
                &rows,
            );
            let mut first = 0;
            for same in knobs.chunk_by(|p, q| p == q) {
                let section = &filter.presets[0].sections[filter.knobs[same[0][knob]].section];
                let setter = &mut self.setters[same[0][knob]].program;
                match count == 1 && section.shape.biquads() == 1 && section.index.is_none() {
                    true => setter.clone_from(&turn.program),
                    false => setter.each.push(turn.call_for(first..first + same.len())),
                }
                first += same.len();
            }
        }
        if let Some(update) = update.filter(|_| filter.is_switched()) {
            let renewal = Stmt::If(flag.is_set(), vec![update]);
            self.renewals.push(match count {
                1 => renewal,
                _ => Stmt::For(0..count, vec![renewal]),
            });
        }
    }
}
