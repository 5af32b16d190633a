//! Takes one checked filter through design, planning and kernel construction.

use crate::diagnostic::Diagnostic;
use crate::kernel::Kernel;
use crate::plan::{self, Figures, Plan};
use crate::spec::Filter;

/// A filter that is ready to print and to run.
#[derive(Clone, Debug)]
pub struct Built {
    pub spec: Filter,
    pub plan: Plan,
    pub kernel: Kernel,
    pub warnings: Vec<Diagnostic>,
}

pub fn build(filter: &Filter) -> Result<Built, Vec<Diagnostic>> {
    let (plan, warnings) = plan::plan(filter)?;
    let kernel = Kernel::new(&plan, filter).ok_or_else(|| {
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
        plan,
        kernel,
        warnings,
    })
}

impl Built {
    /// Of each preset, and of the worst place in the tuning range.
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
