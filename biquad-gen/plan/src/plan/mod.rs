//! The planner. From ideal sections and limits, it chooses their order, their scaling, and a kernel for
//! each.
//!
//! Start with `verdict`, which drives the rest: `problem` lists what the kernels must serve, `search`
//! picks them, and `assess` and `bound` judge them. It uses `structure` and `program`. A macro runs all
//! this unoptimised, so nothing here runs a kernel: every error comes from a closed form.

mod advice;
mod assess;
mod bound;
mod float_bound;
mod hazard;
mod ladder;
mod limits;
pub mod plain;
mod problem;
mod quantized;
mod scaling;
mod search;
mod settings;
mod sharing;
mod sites;
mod size;
mod steps;
mod surroundings;
mod switching;
mod tuning;
mod verdict;

use std::ops::Range;
use std::sync::Arc;

pub use assess::Figures;
pub use bound::error_bound;
pub use float_bound::float_error_bound;
pub use hazard::MOST_SWITCH_PEAK;
pub use limits::Limits;
pub use quantized::Quantized;
pub use scaling::Passing;
pub use settings::Setting;
pub use sites::MOST_SEPARATE_SECTIONS;
pub use steps::warnings as warnings_of_steps;
pub use switching::SwitchPeak;
pub use tuning::{FittedTable, Method, Scale, SetterGroup, Storage, Tuning};
pub use verdict::plan;

use crate::program::Ty;
use crate::structure::{Node, SectionKernel, Tunable, Tuner};
use biquad_model::design::Stage;
use biquad_model::filter::Format;

#[derive(Clone, Debug)]
pub struct Plan {
    /// The node at the input, and then the one after each section. They matter only in fixed point.
    pub nodes: Vec<Node>,
    pub passing: Passing,
    /// The runs cover all the sections, in order.
    pub runs: Vec<Run>,
    /// The number of leading sections whose coefficients never change.
    pub unchanging: usize,
    pub presets: Vec<PresetPlan>,
    pub tuning: Option<Tuning>,
    pub limits: Limits,
    /// The loudest change, if the filter has presets or knobs.
    pub switch_peak: Option<SwitchPeak>,
}

/// Neighbouring sections that one kernel serves. Only a cascade's inner sections share one.
#[derive(Clone, Debug)]
pub struct Run {
    pub sections: Range<usize>,
    pub kernel: Arc<SectionKernel>,
    /// What reports call the kernel.
    pub name: String,
    /// Why the next cheaper kernel would not do.
    pub reason: Option<String>,
}

/// The filter with one preset, or as it starts if it has none.
#[derive(Clone, Debug)]
pub struct PresetPlan {
    /// In the order in which they run.
    pub ideal: Vec<Stage>,
    pub sections: Vec<Quantized>,
    pub figures: Figures,
    /// The first section whose output some input may saturate, ahead of the filter's own output.
    pub first_clipping: Option<usize>,
    /// The proven error in LSB, where `max_error_lsb` called for it.
    pub error_bound: Option<f64>,
}

impl PresetPlan {
    /// Whether it is proven that, for every input, no signal saturates before the output does.
    pub fn never_clips(&self) -> bool {
        self.first_clipping.is_none()
    }
}

impl Plan {
    /// The figures that the limits apply to: of each preset, or the worst of the tuning range.
    pub fn judged(&self) -> Vec<Figures> {
        match &self.tuning {
            Some(tuning) => vec![tuning.worst],
            None => self.presets.iter().map(|preset| preset.figures).collect(),
        }
    }

    /// The type of the table of coefficients.
    pub fn coefficient_type(&self, format: Format) -> Ty {
        let mut coefficients = self.runs.iter().flat_map(|run| &run.kernel.coefficients);
        match coefficients
            .all(|coefficient| coefficient.range.1.max(-coefficient.range.0) <= f64::from(i16::MAX))
        {
            true => Ty::of_samples(format),
            false => Ty::of_work(format),
        }
    }

    /// How a section with a knob finds its coefficients.
    fn tuner(&self, section: usize) -> &Tuner {
        let tuner = self.run_of(section).kernel.tuning.as_ref();
        tuner.expect("a section with a knob has a kernel that can be tuned")
    }

    /// The same for a section whose setter reads a table.
    pub fn tunable(&self, section: usize) -> &dyn Tunable {
        match self.tuner(section) {
            Tuner::Table(tunable) => &**tunable,
            Tuner::Formulas(_) => unreachable!("a filter's setters are all of one kind"),
        }
    }

    pub fn run_of(&self, section: usize) -> &Run {
        &self.runs[self.runs.partition_point(|run| run.sections.end <= section)]
    }

    /// The run of each section in turn.
    pub fn runs_by_section(&self) -> impl Iterator<Item = &Run> {
        (self.runs.iter()).flat_map(|run| run.sections.clone().map(move |_| run))
    }
}
