//! The setters, and what they keep in the state. Each leaves a section's words there and sets a flag,
//! until which the section uses its stored ones.

mod formulas;
mod lists;
mod lookup;

use biquad_model::filter::{Control, Filter, Knob};
use biquad_plan::plan::{Method, Plan, Tuning};
use biquad_plan::program::{Expr, Helper, Op, Program, Slot, Stmt, Store, Ty};

use super::state::{Extent, State};
use super::{Glide, Table};

const WORDS: &Store = &Store {
    name: "words",
    about: "The coefficients of each tuned section, once its flag in `tuned` is set.",
};
const TUNED: &Store = &Store {
    name: "tuned",
    about: "Whether a setter has been called for each of them.",
};

#[derive(Clone, Debug)]
pub struct Retune {
    /// One for each knob.
    pub setters: Vec<Setter>,
    /// What `select` does to keep the knobs' values at another rate.
    pub renewals: Vec<Stmt>,
    /// The sections from this one on are tuned.
    pub first: usize,
    /// The fields of the state that hold their flags and their words.
    pub fields: [usize; 2],
    word: Ty,
    work: Ty,
    row_length: usize,
}

#[derive(Clone, Debug)]
pub struct Setter {
    /// Takes the request.
    pub program: Program,
    pub request: Ty,
    /// The name of the request.
    pub unit: &'static str,
    /// As requests.
    pub range: [f64; 2],
    /// See [`Knob::index`].
    pub index: Option<usize>,
    /// The only requests that it heeds, if it takes the number of a type.
    pub choices: Vec<f64>,
}

/// What the setters add to, and what they call.
pub struct Workshop<'a> {
    pub state: &'a mut State,
    pub tables: &'a mut Vec<Table>,
    pub glide: Option<&'a Glide>,
}

impl Setter {
    /// With no program yet.
    fn new(knob: &Knob, work: Ty) -> Self {
        let (request, units) = match knob.range.control {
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
            unit: units[usize::from(work.is_float())],
            range: knob.range.ends.map(|end| work.request(end)),
            index: knob.index,
            choices: knob.choices.clone(),
        }
    }

    /// The request, held to a range.
    fn clamped(&self, program: &mut Program, [low, high]: [Expr; 2]) -> Expr {
        let request = Expr::new(self.request, Op::Input);
        program.bind("request", Helper::Clamp.call([request, low, high]))
    }
}

impl Retune {
    /// With room in the state for its words, but with setters that do nothing yet.
    pub fn new(
        plan: &Plan,
        tuning: &Tuning,
        filter: &Filter,
        state: &mut State,
        [word, work]: [Ty; 2],
        row_length: usize,
    ) -> Self {
        let count = plan.presets[0].sections.len() - tuning.first;
        let words = state.reserve(WORDS, Extent::Rows(row_length), word, [row_length, count]);
        let flags = state.reserve(TUNED, Extent::Shared, Ty::U32, [1, count]);
        Self {
            setters: filter
                .knobs
                .iter()
                .map(|knob| Setter::new(knob, work))
                .collect(),
            renewals: Vec::new(),
            first: tuning.first,
            fields: [flags.field, words.field],
            word,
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

    /// The flag of the first of `count` sections.
    fn flag(&self, section: usize, count: usize) -> Slot {
        Slot {
            field: self.fields[0],
            index: section - self.first,
            stride: usize::from(count > 1),
        }
    }

    /// Ends a program that has found the words of one of `count` sections from `section` on.
    fn store(&self, program: &mut Program, section: usize, count: usize, words: Vec<Expr>) {
        let flag = self.flag(section, count);
        let row = Slot {
            field: self.fields[1],
            index: flag.index * self.row_length,
            stride: flag.stride * self.row_length,
        };
        let store = |(at, word): (usize, Expr)| Stmt::Store(row.offset(at), word.cast(self.word));
        program
            .each
            .extend(words.into_iter().enumerate().map(store));
        program.each.push(Stmt::Store(flag, Expr::int(Ty::U32, 1)));
    }
}
