//! Takes one checked filter through design, planning and kernel construction.

use biquad_model::analysis::{decibels, largest};
use biquad_model::diagnostic::Diagnostic;
use biquad_model::filter::{Filter, Precision};
use biquad_plan::plan::{self, Figures, Plan};

use crate::kernel::FilterKernel;
use crate::shortfall::{self, Finding};

/// The share of its tolerance that a demand may use at the sampled settings, which leaves the rest
/// for those between them.
const SAMPLED_SHARE: f64 = 0.5;
/// A finer table must lower the excess by at least this factor. Otherwise the error comes from the
/// setter's own arithmetic, and the table is not worth its flash.
const LEAST_GAIN: f64 = 0.9;
/// The most times that a tuned filter is planned again for its demands.
const MOST_TRIES: usize = 6;

/// A filter that is ready to print and to run.
#[derive(Clone, Debug)]
pub struct Built {
    pub spec: Filter,
    pub plan: Plan,
    pub kernel: FilterKernel,
    /// How well it meets each depth, stop band and ripple of the spec.
    pub findings: Vec<Finding>,
    pub warnings: Vec<Diagnostic>,
}

pub fn build(filter: &Filter) -> Result<Built, Vec<Diagnostic>> {
    let mut built = attempt(filter, f64::INFINITY)?;
    if filter.precision == Precision::Auto {
        built = with_finer_tables(built);
    }
    let warnings: Vec<_> = built.shortfalls().map(|one| one.warning(filter)).collect();
    built.warnings.extend(warnings);
    built.warnings.extend(plan::warnings_of_steps(filter));
    Ok(built)
}

/// The planner meets the demands with coefficients that it rounds itself. But a direct form's setter
/// takes them from a table, so this plans again with a finer table for as long as that is needed and
/// helps.
fn with_finer_tables(mut best: Built) -> Built {
    let excess = |built: &Built| {
        let sampled = built.findings.iter().filter(|finding| finding.is_sampled);
        largest(sampled.map(|finding| finding.reading.excess()))
    };
    for _ in 0..MOST_TRIES {
        let missed_by = excess(&best) / SAMPLED_SHARE;
        let Some(tuning) = (best.plan.tuning.as_ref())
            .filter(|tuning| tuning.table_error > 0.0 && missed_by > 1.0)
        else {
            break;
        };
        // At best the excess falls with the square of the table's error, as it does at a null that is
        // off in frequency.
        let finer = attempt(&best.spec, 0.7 * tuning.table_error / missed_by.sqrt());
        let is_better = |finer: &Built| {
            excess(finer) <= SAMPLED_SHARE.max(LEAST_GAIN * excess(&best))
                && finer.warnings.len() <= best.warnings.len()
        };
        match finer.ok().filter(is_better) {
            Some(finer) => best = finer,
            None => break,
        }
    }
    best
}

fn attempt(filter: &Filter, table_error: f64) -> Result<Built, Vec<Diagnostic>> {
    let (plan, warnings) = plan::plan(filter, table_error)?;
    let kernel = FilterKernel::new(&plan, filter).ok_or_else(|| {
        vec![Diagnostic::error(
            filter.span,
            format!(
                "biquad-gen cannot show that its kernel for `{}` never overflows",
                filter.name.written
            ),
            "try another format, and report this spec as a bug",
        )]
    })?;
    Ok(Built {
        spec: filter.clone(),
        findings: shortfall::findings(filter, &plan, &kernel),
        plan,
        kernel,
        warnings,
    })
}

impl Built {
    /// The most boost that the knobs can give, if that is more than `max_boost_db`.
    pub fn excess_boost_db(&self) -> Option<f64> {
        let boost = decibels(self.plan.tuning.as_ref()?.boost);
        // The margin keeps two bands of 12 dB from counting as more than 24 dB.
        (boost > self.spec.max_boost_db + 0.05).then_some(boost)
    }

    /// The demands that it misses.
    pub fn shortfalls(&self) -> impl Iterator<Item = &Finding> {
        (self.findings.iter()).filter(|finding| !finding.reading.is_met())
    }

    /// The figures of each preset, and then those of the worst setting of the knobs.
    pub fn figures(&self) -> impl Iterator<Item = &Figures> {
        let presets = self.plan.presets.iter().map(|preset| &preset.figures);
        presets.chain(self.plan.tuning.iter().map(|tuning| &tuning.worst))
    }

    /// The figures with the worst response error.
    pub fn worst(&self) -> &Figures {
        self.figures()
            .max_by(|p, q| p.response_error().total_cmp(&q.response_error()))
            .expect("a filter has a preset")
    }
}
