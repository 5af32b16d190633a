//! A filter's setters and their tables, as pieces of text.

use super::code::Code;
use super::print::{Language, number, table_number};
use super::view::{row, rows};
use crate::built::Built;
use crate::kernel::{Retune, self_test};
use crate::spec::Control;

pub struct Tune {
    pub setters: Vec<Setter>,
    pub tables: Vec<Table>,
    /// Each with its flag.
    pub updates: Vec<(usize, Code)>,
    /// How many sections are tuned, and how many flags they have.
    pub sections: usize,
    pub flags: usize,
    pub factors: usize,
    /// Their values until a setter runs, by preset.
    pub starts: String,
}

pub struct Setter {
    pub name: String,
    pub upper: String,
    pub request: &'static str,
    /// The parameter's name, which is its unit.
    pub unit: &'static str,
    pub range: [String; 2],
    pub flag: usize,
    /// Those that the other setters of its section leave.
    pub factors: Vec<usize>,
    pub updates: bool,
    /// Where `select` finds its last request.
    pub kept: Option<usize>,
    /// What the self-test sets it to.
    pub requests: String,
    pub code: Code,
}

pub struct Table {
    pub number: String,
    pub about: String,
    pub rows: usize,
    pub columns: usize,
    pub text: String,
}

impl Tune {
    pub fn new<L: Language>(built: &Built, retune: &Retune) -> Self {
        let (kernel, knobs, indent) = (&built.kernel, &built.spec.knobs, 4 * L::DEPTH + 4);
        let is_float = kernel.sample.is_float();
        let setter = |(index, setter): (usize, &crate::kernel::Setter)| {
            let unit = match knobs[index].range.control {
                Control::F0 => ["millihertz", "hertz"],
                Control::Q => ["thousandths", "q"],
                Control::GainDb => ["millidecibels", "decibels"],
            }[usize::from(is_float)];
            let is_others = |&at: &usize| retune.factors[at].knob != index;
            Setter {
                name: knobs[index].name.clone(),
                upper: knobs[index].name.to_ascii_uppercase(),
                request: L::ty(setter.request),
                unit,
                range: setter.range.map(|end| number::<L>(setter.request, end)),
                flag: setter.flag,
                factors: retune.factors_of(setter.flag).filter(is_others).collect(),
                updates: retune.updates[setter.flag].is_some(),
                kept: setter.kept,
                requests: row::<L>(
                    setter.request,
                    &self_test::requests(kernel, index),
                    indent + 4,
                ),
                code: Code::plain::<L>(built, &setter.program, unit, Vec::new()),
            }
        };
        let table = |(index, table): (usize, &crate::plan::Table)| {
            let knob = &knobs[table.knob].name;
            Some(Table {
                number: table_number(index),
                about: match is_float {
                    true if !table.has_powers => format!(
                        "What varies with {knob}: at the ends of each segment of the range, and between them the factor of t (1 - t)."
                    ),
                    true => format!(
                        "For each segment of the range, the factors of 1, t and t^2 in what varies with {knob}."
                    ),
                    false => format!(
                        "Bezier points of what varies with {knob}: each segment of the range shares its end rows."
                    ),
                },
                rows: table.rows.len(),
                columns: table.rows.first()?.len(),
                text: rows::<L>(kernel.work, &table.rows, indent),
            })
        };
        let tables = built.plan.tuning.iter().flat_map(|tuning| &tuning.tables);
        let starts = |preset: usize| {
            retune
                .factors
                .iter()
                .map(|kept| kept.start[preset])
                .collect()
        };
        let starts: Vec<Vec<f64>> = (0..kernel.coefficients.len()).map(starts).collect();
        Self {
            setters: retune.setters.iter().enumerate().map(setter).collect(),
            tables: tables.enumerate().filter_map(table).collect(),
            updates: (retune.updates.iter().enumerate())
                .filter_map(|(flag, update)| {
                    Some((
                        flag,
                        Code::plain::<L>(built, update.as_ref()?, "", Vec::new()),
                    ))
                })
                .collect(),
            sections: retune.flags.len(),
            flags: retune.flag_count(),
            factors: retune.factors.len(),
            starts: rows::<L>(kernel.work, &starts, indent),
        }
    }
}

impl Setter {
    /// An end of the range as the body of a C macro.
    pub fn c_end(&self, end: usize) -> String {
        match &self.range[end] {
            negative if negative.starts_with('-') => format!("({negative})"),
            text => text.clone(),
        }
    }
}
