//! Divides the sections into runs, and describes each run to the structures as a [`Site`].

use std::f64::consts::PI;
use std::ops::Range;

use biquad_model::analysis::amplitude;
use biquad_model::design::Stage;
use biquad_model::filter::{Control, Precision, Response, Section};

use super::problem::{Case, Problem};
use super::{Passing, Setting};
use crate::structure::{Change, Node, Site, SiteRow};

/// A longer cascade runs its inner sections in a loop, which keeps the code small.
pub const MOST_SEPARATE_SECTIONS: usize = 10;

impl<'a> Problem<'a> {
    /// The runs that the search starts from. If `shares` is set, like tuned sections get one kernel,
    /// and so do sections that can fill a vector together.
    pub fn first_runs(&self, shares: bool) -> Vec<Range<usize>> {
        let count = self.sections();
        // A shared kernel rounds in other places, which would change the bits of `plain`.
        let lanes =
            (self.filter.lanes()).filter(|_| shares && self.filter.precision == Precision::Auto);
        let starts_run = |&at: &usize| {
            let is_outer = at <= 1 || at + 1 >= count;
            let is_long = count > MOST_SEPARATE_SECTIONS;
            if let Some(lanes) = lanes.filter(|_| at < self.untuned) {
                let span = match at < self.unchanging {
                    true => 0..self.unchanging,
                    false => self.unchanging..self.untuned,
                };
                let place = at - span.start;
                let starts_vector = place.is_multiple_of(lanes.sections());
                return place == 0 || place >= lanes.taken(span.len()) || starts_vector && !is_long;
            }
            if at <= self.untuned || at == count || !self.filter.changes_safely() {
                return is_outer || !is_long || at == self.untuned;
            }
            let may_share = match self.part_of(at).sections.start == at {
                true => {
                    shares
                        && [at - 1, at]
                            .iter()
                            .all(|&at| self.part_of(at).sections.len() == 1)
                }
                false => is_long,
            };
            // In fixed point, the first and the last section convert samples, so they cannot share a
            // kernel with inner ones.
            let is_apart = is_outer && self.filter.format.is_fixed();
            is_apart || !(may_share && self.are_like(at - 1, at))
        };
        let starts: Vec<usize> = (0..=count).filter(starts_run).collect();
        starts.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    /// Whether two tuned sections follow the same knobs by the same formulas.
    pub fn are_like(&self, first: usize, second: usize) -> bool {
        let [one, other] =
            [first, second].map(|at| (self.controls(at), self.part_of(at).cases.len()));
        self.law(first, 0).is_like(&self.law(second, 0)) && one == other
    }

    pub fn row(&self, section: usize, stage: &Stage, setting: &Setting, nodes: &[Node]) -> SiteRow {
        let mut row = SiteRow::new(stage.biquad, &nodes[section..]);
        if !self.filter.outputs.is_empty() {
            row.output = setting.preset;
        }
        if section >= self.untuned {
            let (law, fs) = (
                self.law(section, 0),
                self.filter.variants()[setting.preset].fs,
            );
            let value = |control| self.value(section, setting, control).unwrap_or(0.0);
            let highest = if law.fades { Section::FADE[1] } else { 0.5 };
            row.cosine = Some(libm::cos(
                PI * highest.min(law.harmonic * value(Control::F0) / fs),
            ));
            if self.response(section, setting) == Some(Response::Peaking)
                && self.controls(section).contains(&Control::GainDb)
            {
                row.widening = amplitude(-value(Control::GainDb) / 2.0);
            }
        }
        row
    }

    /// The site of each run.
    pub fn sites(&self, nodes: &[Node]) -> Vec<Site<'a>> {
        let widest = |nodes: &[Node]| Node {
            bound: nodes.iter().map(|node| node.bound).fold(0.0, f64::max),
            ..nodes[0]
        };
        let row = |case: usize, section: usize| {
            let part = self.part_of(section);
            let Case {
                stages, setting, ..
            } = &part.cases[case];
            self.row(
                section,
                &stages[section - part.sections.start],
                setting,
                nodes,
            )
        };
        let site = |run: &Range<usize>| Site {
            filter: self.filter,
            input: widest(&nodes[run.clone()]),
            output: widest(&nodes[run.start + 1..=run.end]),
            is_first: run.start == 0,
            is_last: run.end == self.sections(),
            passed: Passing::of(self.filter, nodes).ty,
            rows: (0..self.part_of(run.start).cases.len())
                .flat_map(|case| run.clone().map(move |section| row(case, section)))
                .collect(),
            sections: run.len(),
            change: match run.start {
                start if start >= self.untuned => Change::Tuned,
                start if start >= self.unchanging => Change::Switched,
                _ => Change::Never,
            },
            controls: self.controls(run.start),
            thumps: self.thumps,
            is_straight: self.is_straight || self.controls(run.start).contains(&Control::Type),
        };
        self.runs.iter().map(site).collect()
    }
}
