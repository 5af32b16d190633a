//! Fills the model from a built filter, or from the tables for CMSIS-DSP.

use std::f64::consts::TAU;

use biquad_emit::comment::db;
use biquad_kernel::built::Built;
use biquad_model::analysis::{Grid, l1, largest, magnitude};
use biquad_model::design::{Biquad, Reading, Stage, describe, design};
use biquad_model::filter::{Filter, Format, Preset};
use biquad_plan::plan::{self, Figures};

use super::features::features;
use super::measure::measure;
use super::model::{
    Arithmetic, Errors, FilterReport, GlideReport, KernelReport, LimitsReport, Measured,
    PresetReport, Probe, SectionReport,
};
use super::response::readings;
use super::subject::Subject;
use crate::export::{CmsisFigures, CmsisTable, cmsis_figures};

pub fn of_generated(built: &Built) -> FilterReport {
    of_built(built, measure)
}

/// The same without running the kernel, which takes most of the time. Nothing in `measured` is filled
/// in.
pub fn unmeasured(built: &Built) -> FilterReport {
    of_built(built, |_| Measured::default())
}

fn of_built(built: &Built, measure: fn(&Subject) -> Measured) -> FilterReport {
    let (filter, plan) = (&built.spec, &built.plan);
    let format = filter.format;
    let errors = |figures: &Figures| Errors {
        keeps_limits: figures.response_error() <= plan.limits.response
            && plan.limits.noise.is_none_or(|most| figures.noise() <= most),
        response_error_db: db(figures.response_error()),
        noise_dbfs: db(match format.is_fixed() {
            true => figures.noise() / filter.inner_scale(),
            false => figures.float_error * figures.peak,
        }),
        typical_noise_dbfs: Some(db(match format.is_fixed() {
            true => figures.typical_noise / filter.inner_scale(),
            false => figures.typical_float_error * figures.peak,
        })),
        error_bound_lsb: None,
        error_bound_db: None,
        error_bound_holds_always: None,
    };
    let preset = |(index, planned): (usize, &plan::PresetPlan)| {
        let prove = || {
            format
                .is_fixed()
                .then(|| plan::error_bound(planned, filter))
        };
        let bound = planned.error_bound.or_else(prove);
        let errors = Errors {
            error_bound_lsb: bound,
            error_bound_db: (!format.is_fixed()).then(|| db(plan::float_error_bound(planned))),
            error_bound_holds_always: bound.map(|_| planned.never_clips()),
            ..errors(&planned.figures)
        };
        let own = built.shortfalls().filter(|finding| finding.preset == index);
        let shortfalls = own
            .map(|finding| Reading {
                section: filter.variants()[index]
                    .written_place(finding.reading.section)
                    .unwrap_or(0),
                ..finding.reading
            })
            .collect();
        let subject = Subject::generated(built, index);
        preset(&subject, errors, shortfalls, measure(&subject))
    };
    let kernel = |run: &plan::Run| KernelReport {
        sections: run.sections.clone().collect(),
        name: run.name.clone(),
        formats: run.kernel.about.clone(),
        reason: run.reason.clone(),
    };
    let mut report = assemble(
        filter,
        Arithmetic::Generated,
        plan.presets.iter().enumerate().map(preset).collect(),
        plan.runs.iter().map(kernel).collect(),
        built.kernel.state_bytes(),
    );
    report.uses_lanes = built.kernel.uses_lanes();
    report.cycles = Some(built.kernel.cycles());
    report.glide =
        (filter.glide_ms.zip(built.kernel.cycles_gliding())).map(|(ms, cycles)| GlideReport {
            ms: ms.value,
            samples: filter.glide_samples(&filter.presets[0]) as usize,
            cycles,
        });
    report.switch_peak_db = plan.switch_peak.map(|peak| db(peak.most));
    report.lone_switch_peak_db = plan.switch_peak.map(|peak| db(peak.sure));
    if let Some(tuning) = &plan.tuning {
        let worst = errors(&tuning.worst);
        report.errors = worse(report.errors, worst);
        report.tuning = Some(super::knobs::tuning(built, tuning, worst));
    }
    report
}

/// Nothing if CMSIS-DSP cannot run the filter, which `export::cmsis` reports.
pub fn of_cmsis(filter: &Filter) -> Option<FilterReport> {
    // CMSIS-DSP's kernels take samples that fill their words, so levels and limits count in those.
    let filter = &Filter {
        sample_bits: None,
        ..filter.clone()
    };
    let tables: Vec<_> = cmsis_figures(filter).into_iter().flatten().collect();
    if tables.len() != filter.variants().len() {
        return None;
    }
    let report = |(spec, table): (_, &(CmsisTable, CmsisFigures))| {
        let figures = &table.1;
        let errors = Errors {
            keeps_limits: figures.keeps_limits(),
            response_error_db: figures.response_error_db,
            noise_dbfs: match filter.format.is_fixed() {
                true => figures.noise_dbfs,
                false => db(figures.float_error * figures.peak),
            },
            typical_noise_dbfs: None,
            error_bound_lsb: None,
            error_bound_db: None,
            error_bound_holds_always: None,
        };
        let shortfalls = figures.shortfalls.clone();
        let subject = Subject::cmsis(filter, spec, table);
        preset(&subject, errors, shortfalls, measure(&subject))
    };
    let kernel = |(spec, (table, figures)): (&Preset, &(CmsisTable, CmsisFigures))| {
        let owner = spec.name.as_ref().map(|name| format!(" of {}", name.snake));
        let pad = if filter.format == Format::Q15 {
            " 0,"
        } else {
            ""
        };
        let shift = table
            .post_shift()
            .map(|n| format!(", with postShift = {n}"));
        KernelReport {
            sections: (0..table.stages.len()).collect(),
            name: figures.function.to_owned(),
            formats: format!(
                "The coefficients{} are b0,{pad} b1, b2, -a1 and -a2{}.",
                owner.unwrap_or_default(),
                shift.unwrap_or_default()
            ),
            reason: None,
        }
    };
    let each = || filter.variants().iter().zip(&tables);
    let state_bytes = tables.iter().map(|(table, _)| table.state_bytes()).max()?;
    Some(assemble(
        filter,
        Arithmetic::Cmsis,
        each().map(report).collect(),
        each().map(kernel).collect(),
        state_bytes * filter.channels,
    ))
}

fn assemble(
    filter: &Filter,
    arithmetic: Arithmetic,
    presets: Vec<PresetReport>,
    kernels: Vec<KernelReport>,
    state_bytes: usize,
) -> FilterReport {
    let (limits, set) = (plan::Limits::of(filter), filter.limits);
    // A limit that the user set is given as written, not as it comes back from a ratio.
    let response = set.response_error_db.map(|limit| limit.value);
    let noise = set.noise_dbfs.map(|limit| limit.value);
    let all = presets.iter().map(|preset| preset.errors);
    FilterReport {
        name: filter.name.written.clone(),
        fs: presets[0].fs,
        format: filter.format,
        sample_bits: filter.sample_bits,
        channels: filter.channels,
        core: filter.target,
        arithmetic,
        sos: presets[0].sos.clone(),
        errors: all.fold(presets[0].errors, worse),
        limits: LimitsReport {
            response_error_db: response.unwrap_or(db(limits.response).round()),
            noise_dbfs: noise.or(limits.noise.map(|lsb| db(lsb / filter.inner_scale()))),
            max_error_lsb: limits.bound,
        },
        state_bytes,
        cycles: None,
        kernels,
        tuning: None,
        glide: None,
        switch_peak_db: None,
        lone_switch_peak_db: None,
        uses_lanes: false,
        has_outputs: !filter.outputs.is_empty(),
        presets,
    }
}

fn worse(p: Errors, q: Errors) -> Errors {
    let larger = |p: Option<f64>, q: Option<f64>| p.map(|p| p.max(q.unwrap_or(p)));
    let always = |holds: bool| holds && q.error_bound_holds_always != Some(false);
    Errors {
        keeps_limits: p.keeps_limits && q.keeps_limits,
        response_error_db: p.response_error_db.max(q.response_error_db),
        noise_dbfs: p.noise_dbfs.max(q.noise_dbfs),
        typical_noise_dbfs: larger(p.typical_noise_dbfs, q.typical_noise_dbfs),
        error_bound_lsb: larger(p.error_bound_lsb, q.error_bound_lsb),
        error_bound_db: larger(p.error_bound_db, q.error_bound_db),
        error_bound_holds_always: p.error_bound_holds_always.map(always),
    }
}

fn preset(
    subject: &Subject,
    mut errors: Errors,
    shortfalls: Vec<Reading>,
    measured: Measured,
) -> PresetReport {
    errors.keeps_limits &= shortfalls.is_empty();
    let (spec, transfers) = (&subject.preset, subject.transfers());
    let grid = Grid::new(transfers.ideal.iter().chain(&transfers.built).map(|s| s.a));
    let responses = transfers.map(|sections| grid.response(sections));
    let gap = |k: &usize| magnitude(responses.built[*k] - responses.ideal[*k]);
    let worst = (0..grid.points.len())
        .rev()
        .max_by(|p, q| gap(p).total_cmp(&gap(q)));
    let sections = sections(subject, &grid);
    let row = |&Stage { biquad, .. }: &Stage| {
        let Biquad { b, a } = biquad;
        [b[0], b[1], b[2], a[0], a[1], a[2]]
    };
    let probe = |&hz: &f64| Probe {
        hz,
        values: readings(&transfers, hz, spec.fs),
    };

    PresetReport {
        name: spec.name.as_ref().map(|name| name.written.clone()),
        fs: spec.fs,
        sos: design(spec).iter().flatten().map(row).collect(),
        errors,
        worst_error_hz: grid.points[worst.unwrap_or(0)].w / TAU * spec.fs,
        pole_radius: largest(sections.iter().map(|section| section.pole_radius)),
        peak_gain_db: db(grid.exact_peak(&transfers.built)),
        worst_gain_db: db(l1(&transfers.built, 1e-3 * subject.peak, 1)),
        dc_gain: transfers.map(|all| all.iter().map(|s| s.at_end(1.0)).product::<f64>() + 0.0),
        features: features(subject),
        report_at: subject.filter.report_at.iter().map(probe).collect(),
        analog: super::analog::compare(spec, &transfers),
        masks: super::mask::masks(subject),
        shortfalls,
        measured,
        sections,
        written: spec.sections.iter().map(describe).collect(),
        transfers,
    }
}

fn sections(subject: &Subject, grid: &Grid) -> Vec<SectionReport> {
    let mut gains = vec![1.0; grid.points.len()];
    let mut sections = Vec::new();
    for part in &subject.parts {
        for (gain, own) in gains.iter_mut().zip(grid.gains(&part.built)) {
            *gain *= own;
        }
        let headroom = db(part.room / largest(gains.iter().copied()));
        let (ideal, error, origin) = (
            part.ideal.biquad.coefficients(),
            part.error.coefficients(),
            part.ideal.origin,
        );
        sections.push(SectionReport {
            spec_section: (origin < subject.preset.sections.len()).then_some(origin),
            ideal,
            built: std::array::from_fn(|k| ideal[k] + error[k]),
            error,
            coefficients: part.coefficients.clone(),
            pole_radius: 1.0 - part.built.a.poles()[0].0,
            output_format: part.output_format.clone(),
            headroom_db: subject.filter.format.is_fixed().then_some(headroom),
        });
    }
    sections
}
