//! The pure core behind the command, the `Builder` and the macros: a checked spec in, text and
//! diagnostics out.

use crate::built::{self, Built};
use crate::diagnostic::{Diagnostic, draw_all};
use crate::emit::Origin;
use crate::error::Error;
use crate::spec::Spec;

impl Spec {
    /// Builds every filter that passed checking, even if others did not, so that the user gets
    /// all the errors at once.
    pub fn build(&mut self) -> Vec<Built> {
        let mut all = Vec::new();
        for filter in &self.filters {
            match built::build(filter) {
                Ok(built) => {
                    self.diagnostics.extend_from_slice(&built.warnings);
                    all.push(built);
                }
                Err(diagnostics) => self.diagnostics.extend(diagnostics),
            }
        }
        all
    }

    /// Puts the diagnostics in order, errors first, and fails with all of them if there is one.
    pub fn verdict(&mut self) -> Result<(), Error> {
        self.diagnostics.sort();
        self.diagnostics.dedup();
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::drawn(draw_all(&self.diagnostics, &self.sources)));
        }
        Ok(())
    }

    /// What generated files say they were made from.
    pub fn origin(&self) -> Origin {
        let path = self.sources.first().map_or("", |source| &source.name);
        let name = path.rsplit(std::path::is_separator).next().unwrap_or(path);
        Origin {
            spec_name: name.to_string(),
        }
    }
}
