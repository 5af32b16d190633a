//! The ladder of one site: the kernels that every structure offers for it, in order of cost.

use std::iter::Peekable;
use std::sync::Arc;

use super::Quantized;
use super::limits::Miss;
use crate::structure::{STRUCTURES, SectionKernel, Site, SiteRow};

/// A rung's name, and its kernel unless that does not fit.
type TriedRung = (String, Option<SectionKernel>);

pub struct Ladder<'a> {
    pub site: &'a Site<'a>,
    /// The remaining rungs of each structure. A kernel is not written until the one below it has been
    /// taken.
    structures: Vec<Peekable<Box<dyn Iterator<Item = TriedRung> + 'a>>>,
}

/// A kernel, and what it makes of each row of its site.
pub struct Candidate {
    pub kernel: Arc<SectionKernel>,
    pub rows: Vec<Quantized>,
}

impl<'a> Ladder<'a> {
    pub fn new(site: &'a Site) -> Self {
        let rungs = |ladder: &fn(&Site) -> crate::structure::Rungs| {
            let rungs = ladder(site).into_iter();
            let attempts = rungs.map(move |rung| (rung.name(site), rung.realize(site)));
            (Box::new(attempts) as Box<dyn Iterator<Item = TriedRung>>).peekable()
        };
        Self {
            site,
            structures: STRUCTURES.iter().map(rungs).collect(),
        }
    }

    fn examine(&self, kernel: SectionKernel) -> Result<Candidate, Miss> {
        let site = self.site;
        if kernel
            .rows
            .iter()
            .flatten()
            .any(|coefficient| !coefficient.is_finite())
        {
            return Err(Miss::DoesNotFit);
        }
        let outputs = 0..site.filter.outputs.len();
        let programs: Vec<_> = outputs.map(|at| kernel.program.with_output(at)).collect();
        let built = |(row, coefficients): (&SiteRow, &Vec<f64>)| {
            let program = programs.get(row.output).unwrap_or(&kernel.program);
            Quantized::new(site, row, program, coefficients)
        };
        let rows: Option<Vec<Quantized>> = site.rows.iter().zip(&kernel.rows).map(built).collect();
        let rows = rows.ok_or(Miss::NotABiquad)?;
        let is_stable =
            |row: &Quantized| row.is_stable() && (!site.must_be_safe() || row.is_safe_to_change());
        if !rows.iter().all(is_stable) {
            return Err(Miss::Unstable);
        }
        if site.is_live() && kernel.longest_glide < site.filter.longest_glide() {
            return Err(Miss::Glide(kernel.longest_glide));
        }
        Ok(Candidate {
            kernel: kernel.into(),
            rows,
        })
    }
}

impl Candidate {
    /// Whether the section's own state, which the proof for the nodes does not cover, has room for
    /// every input.
    pub fn holds_its_state(&self, site: &Site) -> bool {
        let [(least, _), _] = site.ranges();
        let holds = |row: &Quantized| row.holds_its_state(&self.kernel.program, -(least as f64));
        !site.format().is_fixed() || self.rows.iter().all(holds)
    }
}

impl Iterator for Ladder<'_> {
    /// A kernel's name, and the kernel or what is wrong with it.
    type Item = (String, Result<Candidate, Miss>);

    fn next(&mut self) -> Option<Self::Item> {
        let filter = self.site.filter;
        let cost = |(_, kernel): &TriedRung| kernel.as_ref().map_or(0.0, |k| k.cost(filter));
        let costs = (self.structures.iter_mut().enumerate())
            .filter_map(|(index, rungs)| Some((index, cost(rungs.peek()?))));
        let (cheapest, _) = costs.min_by(|p, q| p.1.total_cmp(&q.1))?;
        let (name, kernel) = self.structures[cheapest].next()?;
        let kernel = kernel.ok_or(Miss::DoesNotFit);
        Some((name, kernel.and_then(|kernel| self.examine(kernel))))
    }
}
