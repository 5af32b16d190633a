//! One preset of one filter, designed: the unit that every exporter writes a table for.

use std::collections::BTreeSet;

use biquad_model::analysis::{self, Grid, Transfer, largest, magnitude};
use biquad_model::design::{Biquad, Demand, Reading, Stage, describe, design};
use biquad_model::diagnostic::{Diagnostic, Span};
use biquad_model::filter::{Filter, Name, Preset};
use biquad_plan::plan::Limits;

const USE_CODE: &str = "use --emit c or --emit rust to have it";

/// One filter for each preset or output, named `FILTER_PRESET`.
pub fn separately(filters: &[Filter]) -> Vec<Filter> {
    let alone = |filter: &Filter, preset: &Preset| {
        let own = &filter.name;
        let joined = preset.name.as_ref().map(|name| Name {
            written: format!("{}.{}", own.written, name.written),
            snake: format!("{}_{}", own.snake, name.snake),
            upper: format!("{}_{}", own.upper, name.upper),
            camel: format!("{}{}", own.camel, name.camel),
        });
        Filter {
            name: joined.unwrap_or_else(|| own.clone()),
            span: preset.name.as_ref().map_or(filter.span, |_| preset.span),
            presets: vec![Preset {
                name: None,
                ..preset.as_written()
            }],
            report_at: filter.report_at.clone(),
            knobs: filter.knobs.clone(),
            outputs: Vec::new(),
            // Another tool's kernel takes samples that fill their words.
            sample_bits: None,
            ..*filter
        }
    };
    let presets = filters
        .iter()
        .flat_map(|f| f.variants().iter().map(move |p| (f, p)));
    presets
        .map(|(filter, preset)| alone(filter, preset))
        .collect()
}

pub struct Cascade {
    /// Has one preset.
    pub filter: Filter,
    /// The ideal sections, in the order written.
    pub stages: Vec<Stage>,
}

/// Designs every preset of every filter, leaving out those that fail.
pub fn cascades(filters: &[Filter], diagnostics: &mut Vec<Diagnostic>) -> Vec<Cascade> {
    let mut names = BTreeSet::new();
    let mut cascades = Vec::new();
    for filter in separately(filters) {
        if !names.insert(filter.name.snake.clone()) {
            let message = format!("two tables would be named `{}`", filter.name.snake);
            let fix = "a preset's table is named FILTER_PRESET; rename one of them";
            diagnostics.push(Diagnostic::error(filter.span, message, fix));
        }
        match design(&filter.presets[0]) {
            Ok(stages) => cascades.push(Cascade { filter, stages }),
            Err(errors) => diagnostics.extend(errors),
        }
    }
    cascades
}

impl Cascade {
    pub fn name(&self) -> &str {
        &self.filter.name.snake
    }

    pub fn fs(&self) -> f64 {
        self.filter.presets[0].fs
    }

    pub fn describe(&self, stage: &Stage) -> String {
        describe(&self.filter.presets[0].sections[stage.origin])
    }

    pub fn span(&self, stage: &Stage) -> Span {
        self.filter.presets[0].sections[stage.origin].span
    }

    pub fn peak_gain(&self) -> f64 {
        let ideal = self.transfers();
        Grid::for_cascade(&ideal).peak(&ideal)
    }

    /// The largest distance of `built` from the ideal response, relative to the ideal peak.
    pub fn response_error(&self, built: &[Biquad]) -> f64 {
        let ideal = self.transfers();
        let built: Vec<Transfer> = built.iter().map(|&biquad| biquad.into()).collect();
        let grid = Grid::new(ideal.iter().chain(&built).map(|section| section.a));
        let pairs = grid.response(&ideal).into_iter().zip(grid.response(&built));
        largest(pairs.map(|(ideal, built)| magnitude(built - ideal))) / grid.peak(&ideal)
    }

    /// The depths, stop bands and ripples that `stages` miss once they are rounded to `built`.
    pub fn shortfalls(&self, stages: &[Stage], built: &[Biquad]) -> Vec<Reading> {
        let built: Vec<Transfer> = built.iter().map(|&biquad| biquad.into()).collect();
        let preset = &self.filter.presets[0];
        let demands = (0..preset.sections.len()).flat_map(|at| Demand::of(preset, at, stages));
        let readings = demands.map(|demand| demand.read(stages, &built));
        readings.filter(|reading| !reading.is_met()).collect()
    }

    fn transfers(&self) -> Vec<Transfer> {
        Transfer::of_stages(&self.stages)
    }

    pub fn response_limit_db(&self) -> f64 {
        decibels(Limits::of(&self.filter).response)
    }

    pub fn warn_of_lost_knobs(&self, diagnostics: &mut Vec<Diagnostic>) {
        let message = "a table cannot be retuned, so it holds this filter with the spec's values";
        let span = self.filter.knobs.first().map(|knob| knob.range.span);
        diagnostics.extend(span.map(|span| Diagnostic::warning(span, message, USE_CODE)));
        let message = "a table cannot glide from one preset to another";
        let glide = (self.filter.glide_ms).filter(|_| span.is_none() && self.filter.glides());
        diagnostics.extend(glide.map(|key| Diagnostic::warning(key.span, message, USE_CODE)));
    }

    /// Warns of promises in the spec that only the generated code can keep.
    pub fn warn_of_lost_keys(&self, diagnostics: &mut Vec<Diagnostic>) {
        self.warn_of_lost_knobs(diagnostics);
        let message = "`max_error_lsb` is not proven for another tool's arithmetic";
        let bound = self.filter.limits.max_error_lsb;
        diagnostics.extend(bound.map(|key| Diagnostic::warning(key.span, message, USE_CODE)));
    }

    pub fn check_length(&self, most: usize, target: &str) -> Result<(), Diagnostic> {
        let count = self.stages.len();
        if count <= most {
            return Ok(());
        }
        Err(Diagnostic::error(
            self.filter.span,
            format!(
                "`{}` has {count} sections, but {target} takes at most {most}",
                self.name()
            ),
            "split it into several filters and run them one after another, or lower the order",
        ))
    }
}

/// For formats that cannot keep tables apart.
pub fn warn_if_several(cascades: &[Cascade], fix: &str, diagnostics: &mut Vec<Diagnostic>) {
    if let [_, second, ..] = cascades {
        let message = format!(
            "{} filters or presets share this output, and a reader would take them for one cascade",
            cascades.len()
        );
        diagnostics.push(Diagnostic::warning(second.filter.span, message, fix));
    }
}

/// Not below -300 dB, so that an exact result still prints as a number.
pub fn decibels(ratio: f64) -> f64 {
    analysis::decibels(ratio).clamp(-300.0, f64::INFINITY)
}
