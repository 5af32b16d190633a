//! The setters. Each interpolates its knob's factors, and has the structure turn them into words.
//! Where a section has several knobs, each leaves its factors in the state, and one update that they
//! share turns the products into words.

mod lookup;
mod write;

use crate::plan::{Entry, Factor, Plan, Scale, Tuning};
use crate::program::{Program, Ty, range};
use crate::spec::Filter;
use write::Writer;

#[derive(Clone, Debug)]
pub struct Retune {
    /// One for each knob.
    pub setters: Vec<Setter>,
    /// By flag.
    pub updates: Vec<Option<Program>>,
    pub tables: Vec<Vec<Vec<f64>>>,
    /// The sections from this one on are tuned.
    pub first: usize,
    /// For each of those, the flag that says whether a setter has written its words.
    pub flags: Vec<usize>,
    /// What the state keeps for the setters.
    pub factors: Vec<Kept>,
}

#[derive(Clone, Debug)]
pub struct Setter {
    /// Takes the request, and stores the words or else the factors.
    pub program: Program,
    pub request: Ty,
    /// As requests.
    pub range: [f64; 2],
    /// The knobs of one written section share a flag.
    pub flag: usize,
    /// Where among the factors it leaves its request, for `select` to make again.
    pub kept: Option<usize>,
}

/// A value that a knob's setter leaves in the state.
#[derive(Clone, Debug)]
pub struct Kept {
    source: Source,
    pub knob: usize,
    /// By preset, until a setter has run.
    pub start: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    /// For the other setters of its section.
    Factor {
        table: usize,
        entry: Entry,
        fades: bool,
    },
    /// For `select`.
    Request,
}

impl Source {
    fn of(table: usize, &Factor { entry, fades, .. }: &Factor) -> Self {
        Self::Factor {
            table,
            entry,
            fades,
        }
    }
}

/// The flag of a written section that has knobs.
fn flag_of(filter: &Filter, section: usize) -> usize {
    let earlier = &filter.presets[0].sections[..section];
    earlier
        .iter()
        .filter(|other| !other.tune.is_empty())
        .count()
}

/// Whether a knob's section has others.
fn is_shared(filter: &Filter, knob: usize) -> bool {
    let section = &filter.presets[0].sections[filter.knobs[knob].section];
    section.tune.len() > 1
}

/// The factors that move and that another setter needs, then the requests that `select` needs.
fn kept(tuning: &Tuning, filter: &Filter, work: Ty) -> Vec<Kept> {
    let mut all: Vec<Kept> = Vec::new();
    for (index, table) in tuning.tables.iter().enumerate() {
        let factors = table.sections.iter().flat_map(|(_, own)| own).flatten();
        for factor in factors.filter(|_| is_shared(filter, table.knob)) {
            let source = Source::of(index, factor);
            let moves = factor.fades || matches!(factor.entry, Entry::Column { .. });
            if moves && all.iter().all(|kept| kept.source != source) {
                all.push(Kept {
                    source,
                    knob: table.knob,
                    start: factor.start.clone(),
                });
            }
        }
    }
    if filter.is_switched() {
        let request = |(knob, start)| Kept {
            source: Source::Request,
            knob,
            start: vec![Scale::request(work, start); filter.presets.len()],
        };
        all.extend(
            filter
                .starting_values()
                .into_iter()
                .enumerate()
                .map(request),
        );
    }
    all
}

impl Retune {
    pub fn new(plan: &Plan, tuning: &Tuning, filter: &Filter, word: Ty, work: Ty) -> Self {
        let stages = plan.presets[0].ideal[tuning.first..].iter();
        let retune = Self {
            setters: Vec::new(),
            updates: Vec::new(),
            tables: (tuning.tables.iter())
                .map(|table| table.rows.clone())
                .collect(),
            first: tuning.first,
            flags: stages.map(|stage| flag_of(filter, stage.origin)).collect(),
            factors: kept(tuning, filter, work),
        };
        let writer = Writer {
            retune: &retune,
            plan,
            tuning,
            filter,
            word,
            work,
        };
        let setters: Vec<_> = (0..filter.knobs.len())
            .map(|knob| writer.setter(knob))
            .collect();
        let update = |own: &[Setter]| (own.len() > 1).then(|| writer.update(own[0].flag));
        let updates = setters
            .chunk_by(|p, q| p.flag == q.flag)
            .map(update)
            .collect();
        Self {
            setters,
            updates,
            ..retune
        }
    }

    pub fn flag_count(&self) -> usize {
        self.updates.len()
    }

    /// The places among the factors that belong to the setters with this flag.
    pub fn factors_of(&self, flag: usize) -> impl Iterator<Item = usize> {
        (0..self.factors.len()).filter(move |&at| self.setters[self.factors[at].knob].flag == flag)
    }

    fn sections_of(&self, flag: usize) -> impl Iterator<Item = usize> {
        let sections = (self.first..).zip(&self.flags);
        sections.filter_map(move |(section, &own)| (own == flag).then_some(section))
    }

    /// Fixed point: whether no step of any setter can overflow.
    pub fn cannot_overflow(&self, presets: usize) -> bool {
        let tables: Vec<_> = self
            .tables
            .iter()
            .map(|rows| range::of_columns(rows))
            .collect();
        let of_factor = |kept: &Kept| {
            let Source::Factor {
                table,
                entry,
                fades,
            } = kept.source
            else {
                // No program reads a request.
                return (0.0, 0.0);
            };
            let (low, high) = match entry {
                Entry::Column { index, .. } => tables[table][index],
                Entry::Constant(value) => (value, value),
                Entry::Derived => (0.0, 0.0),
            };
            if fades {
                (low.min(0.0), high.max(0.0))
            } else {
                (low, high)
            }
        };
        let factors: Vec<_> = self.factors.iter().map(of_factor).collect();
        let setters = self
            .setters
            .iter()
            .map(|setter| (&setter.program, setter.request));
        let updates = self
            .updates
            .iter()
            .flatten()
            .map(|update| (update, Ty::I32));
        setters.chain(updates).all(|(program, request)| {
            let ranges = range::Ranges {
                input: request.limits(),
                tables: &tables,
                factors: &factors,
                last_preset: presets as i64 - 1,
                ..Default::default()
            };
            range::fits(program, &ranges)
        })
    }

    fn place(&self, table: usize, factor: &Factor) -> Option<usize> {
        let source = Source::of(table, factor);
        self.factors.iter().position(|kept| kept.source == source)
    }
}
