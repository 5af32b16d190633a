//! Everything that one kernel must serve: the presets, or samples of the tuning range.

use std::ops::Range;

use super::assess::Frame;
use super::{Limits, Node, Row};
use crate::analysis::{Freedom, Transfer, order};
use crate::design::{Biquad, Stage, design, retuned};
use crate::diagnostic::Diagnostic;
use crate::spec::Filter;

/// A longer cascade runs its inner sections in a loop, which keeps the code small.
const MOST_SEPARATE_SECTIONS: usize = 10;
/// Intervals into which a tuning range is cut while choosing kernels.
const TUNING_INTERVALS: usize = 8;

pub struct Problem<'a> {
    pub filter: &'a Filter,
    pub limits: Limits,
    /// The presets, then samples of the tuning range. All have the same number of sections.
    pub cases: Vec<Case>,
    pub runs: Vec<Range<usize>>,
    /// Where each section of a tuned filter stands in its design.
    places: Vec<usize>,
}

pub struct Case {
    pub stages: Vec<Stage>,
    pub transfers: Vec<Transfer>,
    pub frame: Frame,
}

impl<'a> Problem<'a> {
    pub fn new(filter: &'a Filter) -> Result<Self, Vec<Diagnostic>> {
        let (mut designs, mut errors) = (Vec::new(), Vec::new());
        for preset in &filter.presets {
            match design(preset) {
                Ok(stages) => designs.push(stages),
                Err(found) => errors.extend(found),
            }
        }
        if !errors.is_empty() {
            errors.dedup();
            return Err(errors);
        }
        let mut problem = Self {
            filter,
            limits: Limits::of(filter),
            cases: Vec::new(),
            runs: Vec::new(),
            places: Vec::new(),
        };
        let freedom = if problem.filter.is_live() {
            Freedom::WithinSections
        } else {
            Freedom::Full
        };
        let (first, places) = order(&designs[0], freedom);
        let origins =
            |stages: &[Stage]| stages.iter().map(|stage| stage.origin).collect::<Vec<_>>();
        let mut arranged = vec![first];
        for stages in &designs[1..] {
            arranged.push(match origins(stages) == origins(&designs[0]) {
                true => places.iter().map(|&place| stages[place]).collect(),
                false => order(stages, freedom).0,
            });
        }
        problem.places = places;
        if let Some([low, high]) = filter.tune.map(|tune| tune.value) {
            for step in 0..=TUNING_INTERVALS {
                let share = step as f64 / TUNING_INTERVALS as f64;
                arranged.push(problem.at(low * libm::pow(high / low, share))?);
            }
            for share in [0.25, 0.5, 0.75] {
                arranged.push(problem.at(low + (high - low) * share)?);
            }
        }
        let count = arranged.iter().map(Vec::len).max().unwrap_or(0);
        let through = Stage::new(
            Biquad {
                b: [1.0, 0.0, 0.0],
                a: [1.0, 0.0, 0.0],
            },
            usize::MAX,
        );
        for mut stages in arranged {
            stages.resize(count, through);
            let transfers = transfers(&stages);
            problem.cases.push(Case {
                frame: Frame::new(&transfers, None),
                stages,
                transfers,
            });
        }
        problem.runs = match count <= MOST_SEPARATE_SECTIONS {
            true => (0..count).map(|k| k..k + 1).collect(),
            false => vec![0..1, 1..count - 1, count - 1..count],
        };
        Ok(problem)
    }

    pub fn is_tuned(&self) -> bool {
        self.filter.tune.is_some()
    }

    pub fn sections(&self) -> usize {
        self.cases[0].stages.len()
    }

    /// A tuned filter's sections at `f0`, in the order in which they run.
    pub fn at(&self, f0: f64) -> Result<Vec<Stage>, Vec<Diagnostic>> {
        let stages = design(&retuned(&self.filter.presets[0], f0))?;
        Ok(self.places.iter().map(|&place| stages[place]).collect())
    }
}

pub fn transfers(stages: &[Stage]) -> Vec<Transfer> {
    stages.iter().map(|stage| stage.biquad.into()).collect()
}

pub fn row(stages: &[Stage], nodes: &[Node], section: usize) -> Row {
    Row {
        ideal: stages[section].biquad,
        input_exponent: nodes[section].exponent,
        output_exponent: nodes[section + 1].exponent,
    }
}
