//! Takes one checked filter through design, planning and kernel construction.

use crate::diagnostic::Diagnostic;
use crate::spec::Filter;

/// A filter that is ready to print and to run.
#[derive(Clone, Debug)]
pub struct Built {
    pub spec: Filter,
    pub warnings: Vec<Diagnostic>,
}

pub fn build(filter: &Filter) -> Result<Built, Vec<Diagnostic>> {
    Ok(Built {
        spec: filter.clone(),
        warnings: Vec::new(),
    })
}

impl Built {
    /// One line for the terminal.
    pub fn summary(&self) -> String {
        format!("{}: {}", self.spec.name.written, self.spec.format.name())
    }
}
