//! A filter's setters, with their tables and the routines that they call, as pieces of text.

use std::sync::Arc;

use biquad_kernel::built::Built;
use biquad_kernel::kernel::{self, self_test};
use biquad_model::filter::Name;
use biquad_plan::program::Routine;

use super::code::PrintedProgram;
use super::pass::coefficients;
use super::print::{Language, number, row, rows, table_number};

pub struct Tune {
    pub setters: Vec<SetterView>,
    pub tables: Vec<TableView>,
    /// A routine comes after those that it calls.
    pub routines: Vec<TuningFunction>,
}

pub struct SetterView {
    pub name: String,
    pub upper: String,
    pub request: String,
    /// How many sections it serves, if it takes an index.
    pub count: Option<usize>,
    pub about: String,
    /// The parameter's name, which is its unit.
    pub unit: &'static str,
    /// `None` if it takes a type.
    pub range: Option<[String; 2]>,
    pub trials: Vec<Trial>,
    pub code: PrintedProgram,
}

/// The values to which the self-test sets one knob.
pub struct Trial {
    pub name: String,
    /// The index argument that goes before the request, if the setter takes one.
    pub index: String,
    pub requests: String,
}

pub struct TuningFunction {
    pub name: String,
    pub about: String,
    /// The name and the type of its parameter.
    pub input: Option<(&'static str, &'static str)>,
    pub output: Option<&'static str>,
    pub sections: usize,
    /// The expression for the coefficients in use, if it reads them.
    pub coefficients: Option<String>,
    /// Whether it must not be inlined, because copies in its callers would waste flash.
    pub is_shared: bool,
    pub code: PrintedProgram,
}

pub struct TableView {
    pub number: String,
    pub about: String,
    pub rows: usize,
    pub columns: usize,
    pub text: String,
}

impl Tune {
    pub fn new<L: Language>(built: &Built) -> Self {
        let (kernel, knobs, indent) = (&built.kernel, &built.spec.knobs, 4 * L::DEPTH + 4);
        let setter = |(at, setter): (usize, &kernel::Setter)| {
            let (knob, is_type) = (&knobs[at], !setter.choices.is_empty());
            let own = || (at..knobs.len()).filter(|&other| knobs[other].name == knob.name);
            let count = knob.index.map(|_| own().count());
            let input = match is_type {
                true => L::number_of(setter.unit.to_owned()).0,
                false => setter.unit.to_owned(),
            };
            SetterView {
                name: knob.name.clone(),
                upper: knob.name.to_ascii_uppercase(),
                request: match is_type {
                    true => L::types(&built.spec.name),
                    false => L::ty(setter.request).to_owned(),
                },
                count,
                about: about(setter, count),
                unit: setter.unit,
                range: (!is_type).then(|| setter.range.map(|end| number::<L>(setter.request, end))),
                trials: own().map(|at| Trial::new::<L>(built, at)).collect(),
                code: PrintedProgram::plain::<L>(built, &setter.program, &input, Vec::new()),
            }
        };
        let table = |(index, table): (usize, &kernel::TuningTable)| TableView {
            number: table_number(index),
            about: table.about.clone(),
            rows: table.rows.len(),
            columns: table.rows[0].len(),
            text: rows::<L>(kernel.work, &table.rows, indent),
        };
        let function = |(routine, calls): (Arc<Routine>, usize)| {
            let input = routine.input.map(|(name, ty)| (name, L::ty(ty)));
            let name = input.map_or("", |(name, _)| name);
            TuningFunction {
                name: routine.name.clone(),
                about: routine.about.clone(),
                input,
                output: routine.output.map(L::ty),
                sections: routine.sections,
                coefficients: (routine.reads_coefficients_of)
                    .map(|first| coefficients::<L>(built, &(first..first + routine.sections))),
                is_shared: routine.output.is_none()
                    && (calls > 1 || routine.sections > 1 && input.is_some()),
                code: PrintedProgram::plain::<L>(built, &routine.program, name, vec![L::result()]),
            }
        };
        let mut routines = Vec::new();
        let setters = || (kernel.setters().iter().enumerate()).filter(|(at, _)| knobs[*at].leads());
        for program in setters()
            .map(|(_, setter)| &setter.program)
            .chain(&kernel.select)
        {
            program.callees(&mut routines);
        }
        Self {
            setters: setters().map(setter).collect(),
            tables: kernel.tables.iter().enumerate().map(table).collect(),
            routines: routines.into_iter().map(function).collect(),
        }
    }
}

impl Trial {
    fn new<L: Language>(built: &Built, at: usize) -> Self {
        let (knob, setter) = (&built.spec.knobs[at], &built.kernel.setters()[at]);
        let requests = self_test::requests(&built.kernel, at);
        let kind = |&number: &f64| {
            let kind = Name::new(built.spec.types[number as usize].name());
            L::of_types(&built.spec.name, &kind)
        };
        let [open, close] = L::BRACKETS;
        Self {
            name: knob.name.clone() + &knob.index.map_or(String::new(), |at| at.to_string()),
            index: knob.index.map_or(String::new(), |at| format!("{at}, ")),
            requests: match setter.choices.is_empty() {
                true => row::<L>(setter.request, &requests, 4 * L::DEPTH + 8),
                false => format!(
                    "{open}{}{close}",
                    requests.iter().map(kind).collect::<Vec<_>>().join(", ")
                ),
            },
        }
    }
}

impl SetterView {
    /// The ends of the range as the bodies of C macros.
    pub fn c_range(&self) -> Option<[String; 2]> {
        let body = |end: String| {
            if end.starts_with('-') {
                format!("({end})")
            } else {
                end
            }
        };
        Some(self.range.clone()?.map(body))
    }
}

/// The comment that says what a setter does with a request.
fn about(setter: &kernel::Setter, count: Option<usize>) -> String {
    let fault = match (setter.choices.is_empty(), setter.request.is_float()) {
        (false, _) => "A type that `tune` does not list for it is ignored.",
        (_, true) => "A request outside the range, or NaN, is clamped.",
        (_, false) => "A request outside the range is clamped.",
    };
    let index = count.map(|count| format!(" An index from {count} on is ignored."));
    format!(
        "Retunes and keeps the state. {fault}{}",
        index.unwrap_or_default()
    )
}
