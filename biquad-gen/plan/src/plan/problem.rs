//! Lists everything that the kernels must serve: each preset, and samples of the knobs' ranges.

use std::ops::Range;

use biquad_model::analysis::{Freedom, Transfer, move_gain, order, own_gains};
use biquad_model::design::{Biquad, Demand, Law, Stage, design};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Control, Filter, Precision, Preset, Response};
use biquad_model::sort::Sort;

use super::assess::Spectra;
use super::surroundings::{self, Surroundings};
use super::{Limits, Setting, settings};

pub struct Problem<'a> {
    pub filter: &'a Filter,
    /// The limits that the search aims for.
    pub limits: Limits,
    /// The parts cover all the sections, in order. A filter without knobs is one part.
    pub parts: Vec<Part>,
    /// Whether the search aims for the demands too.
    pub has_demands: bool,
    /// The most response error that a tuning table should add.
    pub table_error: f64,
    pub runs: Vec<Range<usize>>,
    /// See [`Site::thumps`](crate::structure::Site::thumps).
    pub thumps: bool,
    /// See [`Site::is_straight`](crate::structure::Site::is_straight).
    pub is_straight: bool,
    /// For a filter that changes, the index that each section of the running order has in the first
    /// preset's design.
    pub places: Vec<usize>,
    /// The number of sections without a knob. They run first.
    pub untuned: usize,
    /// The number of sections whose coefficients never change. They run first too.
    pub unchanging: usize,
    /// See [`Tuning::boost`](super::Tuning::boost).
    pub boost: f64,
    /// For each tuned section and each preset, how the section follows its knobs.
    pub laws: Vec<Vec<Law>>,
}

/// Sections that are judged together: those of one written section with knobs, or all that have none.
pub struct Part {
    pub sections: Range<usize>,
    /// The indices of its knobs in the filter's list.
    pub knobs: Vec<usize>,
    /// First a case for each variant as it starts, and then one for each sampled setting.
    pub cases: Vec<Case>,
    /// The gain that the other parts can put before it and after it.
    pub surroundings: Option<Surroundings>,
}

/// A part at one setting.
pub struct Case {
    pub stages: Vec<Stage>,
    pub transfers: Vec<Transfer>,
    pub spectra: Spectra,
    pub setting: Setting,
    /// The depths, stop bands and ripples.
    pub demands: Vec<Demand>,
}

impl Case {
    fn new(filter: &Filter, stages: Vec<Stage>, setting: Setting) -> Self {
        let mut origins: Vec<usize> = stages.iter().map(|stage| stage.origin).collect();
        origins.retain(|&origin| origin != usize::MAX && filter.precision == Precision::Auto);
        origins.order_by(Ord::cmp);
        origins.dedup();
        let (preset, transfers) = (
            filter.turned(setting.preset, &setting.values),
            Transfer::of_stages(&stages),
        );
        Self {
            demands: (origins
                .iter()
                .flat_map(|&at| Demand::of(&preset, at, &stages)))
            .collect(),
            spectra: Spectra::new(&transfers, None),
            stages,
            transfers,
            setting,
        }
    }
}

impl<'a> Problem<'a> {
    pub fn new(filter: &'a Filter) -> Result<Self, Vec<Diagnostic>> {
        super::size::check(filter)?;
        let (mut designs, mut errors) = (Vec::new(), Vec::new());
        for preset in filter.variants() {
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
            limits: Limits::of(filter).attainable(filter),
            parts: Vec::new(),
            has_demands: true,
            table_error: f64::INFINITY,
            runs: Vec::new(),
            thumps: false,
            is_straight: false,
            places: Vec::new(),
            untuned: designs.iter().map(Vec::len).max().unwrap_or(0),
            unchanging: 0,
            boost: 0.0,
            laws: Vec::new(),
        };
        if filter.is_live() {
            problem.places = order(&designs[0], Freedom::WithinSections).1;
        }
        problem.add_untuned(&designs);
        let origins: Vec<usize> = (problem.places.iter().skip(problem.untuned))
            .map(|&place| designs[0][place].origin)
            .collect();
        for own in origins.chunk_by(|p, q| p == q) {
            problem.add_tuned(own[0], own.len())?;
        }
        if filter.is_tuned() {
            problem.boost = surroundings::apply(filter, &mut problem.parts);
        }
        problem.runs = problem.first_runs(true);
        Ok(problem)
    }

    fn starts(&self) -> Vec<Setting> {
        let values = self.filter.starting_values();
        let start = |preset| Setting {
            preset,
            values: values.clone(),
        };
        (0..self.filter.variants().len()).map(start).collect()
    }

    /// Adds the part that has no knobs. It runs before every section that changes, where it is as safe
    /// and as cheap as in any other filter.
    fn add_untuned(&mut self, designs: &[Vec<Stage>]) {
        let filter = self.filter;
        let sections = &filter.presets[0].sections;
        let is_tuned = |place: &usize| !sections[designs[0][*place].origin].tune.is_empty();
        self.places.order_by_key(is_tuned);
        let tuned = self.places.iter().filter(|place| is_tuned(place)).count();
        self.untuned -= tuned;
        let own = self.places.len() - tuned;
        if filter.is_tuned() {
            // Leave room, since another preset may have more sections without a knob.
            (self.places).splice(own..own, vec![usize::MAX; self.untuned - own]);
        }
        let common = common_cascade(filter);
        self.unchanging = match &common {
            Some(common) => common.len(),
            None if filter.is_switched() => 0,
            None => self.untuned,
        };
        self.untuned += usize::from(common.is_some());
        let case = |(stages, setting): (&Vec<Stage>, Setting)| {
            let gain = filter.variants()[setting.preset].gain();
            let stages = match (&common, filter.is_tuned(), filter.is_switched()) {
                (Some(common), ..) => [
                    &common[..],
                    &[Stage::new(Biquad::BYPASS.scaled(gain), usize::MAX)],
                ]
                .concat(),
                (_, true, true) => self.without_knobs(stages, &designs[0], gain),
                (_, true, false) => {
                    order(&self.without_knobs(stages, stages, gain), Freedom::Full).0
                }
                _ => self.arranged(stages, &designs[0], gain, self.untuned),
            };
            Case::new(filter, stages, setting)
        };
        if self.untuned > 0 {
            let cases = designs.iter().zip(self.starts()).map(case).collect();
            self.parts.push(Part {
                sections: 0..self.untuned,
                knobs: Vec::new(),
                cases,
                surroundings: None,
            });
        }
    }

    /// Adds the part for one written section with knobs, which has `count` biquads.
    fn add_tuned(&mut self, origin: usize, count: usize) -> Result<(), Vec<Diagnostic>> {
        let (filter, first) = (
            self.filter,
            self.parts.last().map_or(0, |part| part.sections.end),
        );
        let (knobs, starts) = (filter.knobs_of(origin), self.starts());
        let samples = starts
            .iter()
            .flat_map(|start| settings::samples(filter, &knobs, start));
        let settings: Vec<Setting> = starts.iter().cloned().chain(samples).collect();
        let of_preset = |preset: &Preset| Law::all(&preset.sections[origin], filter.presets[0].fs);
        let laws: Vec<Vec<Law>> = filter.presets.iter().map(of_preset).collect();
        let of_section = |at: usize| laws.iter().map(|all| all[at]).collect();
        let laws: Vec<_> = self
            .own_order(first..first + count)
            .map(of_section)
            .collect();
        self.laws.extend(laws);
        self.parts.push(Part {
            sections: first..first + count,
            knobs,
            cases: Vec::new(),
            surroundings: None,
        });
        let part = self.parts.len() - 1;
        for setting in settings {
            let case = Case::new(filter, self.design(part, &setting)?, setting);
            self.parts[part].cases.push(case);
        }
        Ok(())
    }

    /// For each biquad of a tuned part, its index in the design of its written section.
    fn own_order(&self, sections: Range<usize>) -> impl Iterator<Item = usize> {
        let places = &self.places[sections];
        let first = places.iter().min().copied().unwrap_or(0);
        places.iter().map(move |place| place - first)
    }

    /// The sections of a tuned part, in the order in which they run.
    pub fn design(&self, part: usize, setting: &Setting) -> Result<Vec<Stage>, Vec<Diagnostic>> {
        let Part {
            sections, knobs, ..
        } = &self.parts[part];
        let origin = self.filter.knobs[knobs[0]].section;
        let stages = design(&self.filter.alone(setting.preset, origin, &setting.values))?;
        let placed = |at: usize| Stage {
            origin,
            ..stages[at]
        };
        Ok(self.own_order(sections.clone()).map(placed).collect())
    }

    /// The running order of one preset's sections. It is the first preset's if possible, so that each
    /// section keeps its state across `select`.
    fn places_of(&self, stages: &[Stage], first: &[Stage]) -> Vec<usize> {
        let origin = |stage: &Stage| stage.origin;
        match stages.iter().map(origin).eq(first.iter().map(origin)) {
            true => self.places.clone(),
            false => order(stages, Freedom::WithinSections).1,
        }
    }

    /// One preset's sections that have no knob, in their running order. `gain` is the overall gain,
    /// with its sign.
    fn without_knobs(&self, stages: &[Stage], first: &[Stage], gain: f64) -> Vec<Stage> {
        let written = &self.filter.presets[0].sections;
        let is_tuned = |stage: &Stage| !written[stage.origin].tune.is_empty();
        let placed = self.places_of(stages, first).into_iter();
        let placed = placed.filter_map(|place| stages.get(place).copied());
        let mut own: Vec<Stage> = placed.filter(|stage| !is_tuned(stage)).collect();
        own.resize(self.untuned, Stage::new(Biquad::BYPASS, usize::MAX));
        // The design gives the overall gain to its first section. A tuned section may keep it only if
        // it is the first in every preset.
        if is_tuned(&stages[0]) && stages[0].origin > 0 {
            own[0].biquad = own[0].biquad.scaled(gain);
        }
        own
    }

    /// One preset's sections in their running order, padded to `count`. `gain` is the overall gain,
    /// with its sign.
    fn arranged(&self, stages: &[Stage], first: &[Stage], gain: f64, count: usize) -> Vec<Stage> {
        if !self.filter.is_live() {
            return order(stages, Freedom::Full).0;
        }
        let places = self.places_of(stages, first);
        let mut arranged: Vec<Stage> = places.iter().map(|&place| stages[place]).collect();
        arranged.resize(count, Stage::new(Biquad::BYPASS, usize::MAX));
        // Move all gain to the end, where a change of it disturbs no state.
        if self.filter.changes_safely() {
            let own = own_gains(stages, gain);
            let mut gains: Vec<f64> = places.iter().map(|&place| own[place]).collect();
            gains.resize(count, 1.0);
            move_gain(&mut arranged, &gains, own.iter().product());
        }
        arranged
    }

    pub fn part_index(&self, section: usize) -> usize {
        (self.parts).partition_point(|part| part.sections.end <= section)
    }

    pub fn part_of(&self, section: usize) -> &Part {
        &self.parts[self.part_index(section)]
    }

    /// The whole cascade of a variant, with the knobs at the spec's values.
    pub fn stages(&self, variant: usize) -> Vec<Stage> {
        let parts = self.parts.iter();
        parts
            .flat_map(|part| part.cases[variant].stages.clone())
            .collect()
    }

    /// How a tuned section follows its knobs in one variant. The outputs of a filter share one law.
    pub fn law(&self, section: usize, variant: usize) -> Law {
        let laws = &self.laws[section - self.untuned];
        laws[variant.min(laws.len() - 1)]
    }

    /// The type of a tuned section, if it is one of the cookbook's.
    pub fn response(&self, section: usize, setting: &Setting) -> Option<Response> {
        match self.value(section, setting, Control::Type) {
            Some(number) => Some(self.filter.types[number as usize]),
            None => self.law(section, setting.preset).response,
        }
    }

    /// The keys of a section that have knobs.
    pub fn controls(&self, section: usize) -> Vec<Control> {
        let knobs = self.part_of(section).knobs.iter();
        knobs
            .map(|&knob| self.filter.knobs[knob].range.control)
            .collect()
    }

    /// The value of a key of a tuned section: from the setting if it has a knob, and otherwise as
    /// written.
    pub fn value(&self, section: usize, setting: &Setting, control: Control) -> Option<f64> {
        let (knobs, own) = (&self.filter.knobs, &self.part_of(section).knobs);
        let turned = own.iter().find(|&&at| knobs[at].range.control == control);
        let written = &self.filter.variants()[setting.preset].sections[knobs[own[0]].section];
        (turned.map(|&at| setting.values[at])).or_else(|| written.shape.setting(control))
    }

    pub fn sections(&self) -> usize {
        self.parts.last().map_or(0, |part| part.sections.end)
    }
}

/// If the presets differ only in their gain, returns their common sections without that gain, in the
/// best order.
fn common_cascade(filter: &Filter) -> Option<Vec<Stage>> {
    let bare = |preset: &Preset| {
        let (scale_db, invert) = (0.0, false);
        design(&Preset {
            scale_db,
            invert,
            ..preset.clone()
        })
        .ok()
    };
    let first =
        bare(&filter.presets[0]).filter(|_| filter.changes_safely() && !filter.is_tuned())?;
    let key = |stage: &Stage| (stage.biquad, stage.origin);
    let is_same = |other: Vec<Stage>| other.iter().map(key).eq(first.iter().map(key));
    let mut others = filter.presets[1..].iter();
    (others.all(|other| bare(other).is_some_and(is_same))).then(|| order(&first, Freedom::Full).0)
}
