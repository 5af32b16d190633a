//! Writes the setters, and reserves what they keep in the state.
//!
//! A setter stores a section's new coefficients in the state and sets a flag. Until then, the section
//! uses its row of the constant table. Start with [`Retune::write`]: `formulas` serves the
//! state-variable form, and `lookup` the direct forms. This module uses the plan's tuning and the
//! glides.

mod formulas;
mod lists;
mod lookup;

use biquad_model::filter::{Control, Filter, Knob};
use biquad_plan::plan::{Method, Plan, Tuning};
use biquad_plan::program::{Expr, Helper, Op, Program, Slot, Stmt, Store, Ty};

use super::state::{Extent, State};
use super::{Glide, TuningTable};

const COEFFICIENTS: &Store = &Store {
    name: "words",
    about: "The coefficients of each tuned section, once its flag in `tuned` is set.",
};
const TUNED: &Store = &Store {
    name: "tuned",
    about: "For each tuned section, whether a setter has been called.",
};

#[derive(Clone, Debug)]
pub struct Retune {
    /// One for each knob.
    pub setters: Vec<Setter>,
    /// The statements with which `select` works the coefficients out again, so that the knobs keep
    /// their values at another sample rate.
    pub renewals: Vec<Stmt>,
    /// The sections from this one on are tuned.
    pub first: usize,
    /// The field of the state that holds their flags, and the field that holds their coefficients.
    pub fields: [usize; 2],
    coefficient: Ty,
    work: Ty,
    row_length: usize,
}

#[derive(Clone, Debug)]
pub struct Setter {
    /// Its input is the request.
    pub program: Program,
    pub request: Ty,
    /// The name of the parameter, which is its unit.
    pub unit: &'static str,
    /// The ends of the range, in that unit.
    pub range: [f64; 2],
    /// See [`Knob::index`].
    pub index: Option<usize>,
    /// If it takes the number of a type, the numbers that it accepts.
    pub choices: Vec<f64>,
}

/// What writing the setters adds to, and the glide that they start.
pub struct Workshop<'a> {
    pub state: &'a mut State,
    pub tables: &'a mut Vec<TuningTable>,
    pub glide: Option<&'a Glide>,
}

impl Setter {
    /// Its program is still empty.
    fn new(knob: &Knob, work: Ty) -> Self {
        let (request, [integer_unit, float_unit]) = match knob.range.control {
            Control::F0 => (Ty::U32, ["millihertz", "hertz"]),
            Control::Q => (work, ["thousandths", "q"]),
            Control::GainDb | Control::DepthDb => (work, ["millidecibels", "decibels"]),
            Control::Type => (Ty::U32, ["kind"; 2]),
        };
        Self {
            program: Program::default(),
            request: if work.is_float() && knob.choices.is_empty() {
                work
            } else {
                request
            },
            unit: if work.is_float() {
                float_unit
            } else {
                integer_unit
            },
            range: knob.range.ends.map(|end| work.request(end)),
            index: knob.index,
            choices: knob.choices.clone(),
        }
    }

    /// The request, clamped to a range.
    fn clamped(&self, program: &mut Program, [low, high]: [Expr; 2]) -> Expr {
        let request = Expr::new(self.request, Op::Input);
        program.bind("request", Helper::Clamp.call([request, low, high]))
    }
}

impl Retune {
    /// Reserves room in the state for the coefficients. The setters' programs are still empty.
    pub fn new(
        plan: &Plan,
        tuning: &Tuning,
        filter: &Filter,
        state: &mut State,
        [coefficient, work]: [Ty; 2],
        row_length: usize,
    ) -> Self {
        let count = plan.presets[0].sections.len() - tuning.first;
        let coefficients = state.reserve(
            COEFFICIENTS,
            Extent::Rows(row_length),
            coefficient,
            [row_length, count],
        );
        let flags = state.reserve(TUNED, Extent::Shared, Ty::U32, [1, count]);
        Self {
            setters: filter
                .knobs
                .iter()
                .map(|knob| Setter::new(knob, work))
                .collect(),
            renewals: Vec::new(),
            first: tuning.first,
            fields: [flags.field, coefficients.field],
            coefficient,
            work,
            row_length,
        }
    }

    /// Writes the setters. `None` if a step could overflow.
    pub fn write(&mut self, plan: &Plan, filter: &Filter, shop: &mut Workshop) -> Option<()> {
        match &plan.tuning.as_ref()?.method {
            Method::Table(table) => self.interpolate(plan, table, shop.tables)?,
            Method::Formulas(groups) => (groups.iter().enumerate())
                .for_each(|group| self.compute(plan, filter, shop, group)),
        }
        lists::join(&filter.knobs, &mut self.setters);
        Some(())
    }

    /// The slot of the flags of `count` sections from `section` on.
    fn flag(&self, section: usize, count: usize) -> Slot {
        Slot {
            field: self.fields[0],
            index: section - self.first,
            stride: usize::from(count > 1),
        }
    }

    /// Appends the statements that store new coefficients and set the flag, for one of `count` sections
    /// from `section` on.
    fn store(&self, program: &mut Program, section: usize, count: usize, coefficients: Vec<Expr>) {
        let flag = self.flag(section, count);
        let row = Slot {
            field: self.fields[1],
            index: flag.index * self.row_length,
            stride: flag.stride * self.row_length,
        };
        let store = |(at, coefficient): (usize, Expr)| {
            Stmt::Store(row.offset(at), coefficient.cast(self.coefficient))
        };
        program
            .each
            .extend(coefficients.into_iter().enumerate().map(store));
        program.each.push(Stmt::Store(flag, Expr::int(Ty::U32, 1)));
    }
}
