//! The reports.

use biquad_core::Job;

use crate::Product;
use crate::report::{self, FilterReport};

/// A form of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// `NAME.md`
    Markdown,
    /// `NAME.json`, for programs.
    Json,
    /// `NAME.html`, one page with plots.
    Html,
}

/// The report on the generated code, in each of `forms`. The filters are measured once for all.
pub fn reports(forms: &[Report]) -> Product {
    let forms = forms.to_vec();
    Product::of_kernels(move |job| {
        let filters: Vec<_> = job.built.iter().map(report::of_generated).collect();
        add(job, &filters, &forms);
    })
}

/// The same for the tables of [`cmsis`](super::cmsis), as CMSIS-DSP runs them. It leaves out a filter
/// that `cmsis` refuses, so ask for both.
pub fn cmsis_reports(forms: &[Report]) -> Product {
    let forms = forms.to_vec();
    Product::of_designs(move |job| {
        let filters = job.spec.filters.iter().filter_map(report::of_cmsis);
        add(job, &filters.collect::<Vec<_>>(), &forms);
    })
}

fn add(job: &mut Job, filters: &[FilterReport], forms: &[Report]) {
    for form in forms {
        match form {
            Report::Markdown => job.add(".md", report::markdown(filters, job.origin)),
            Report::Json => job.add(".json", report::json(filters)),
            Report::Html => job.add(".html", report::html(filters, job.origin)),
        }
    }
}
