//! Tables for other tools.

use biquad_core::Job;
use biquad_model::diagnostic::{Diagnostic, Span, printable};
use biquad_model::filter::Filter;

use crate::Product;
use crate::export::{self, Layout, TableLanguage};

/// What becomes of several filters in a format that cannot keep them apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Several {
    /// Each filter and preset gets a file, with its name after the spec's.
    Apart,
    /// They share one file, with a warning.
    Together,
}

/// Tables and instances for CMSIS-DSP: `NAME_cmsis.h`.
pub fn cmsis() -> Product {
    Product::of_designs(|job| {
        let text = export::cmsis(&job.spec.filters, job.origin, &mut job.diagnostics);
        job.add("_cmsis.h", text);
    })
}

/// The ideal design as CSV in scipy's layout: `NAME.csv`, or a file for each of several filters and
/// presets.
pub fn sos() -> Product {
    sos_of(Several::Apart)
}

pub fn sos_of(several: Several) -> Product {
    Product::of_designs(move |job| add(job, several, ".csv", export::sos))
}

/// Coefficient arrays in a layout that is built in or that the spec defines: `NAME_LAYOUT.h` or `.rs`.
/// A layout of plain text gives `.txt` files, one for each filter and preset.
pub fn table(layout: &str, language: TableLanguage) -> Product {
    table_of(layout, language, Several::Apart)
}

pub fn table_of(name: &str, language: TableLanguage, several: Several) -> Product {
    let name = name.to_owned();
    Product::of_designs(move |job| {
        let own = export::layouts(&job.spec.layouts, &mut job.diagnostics);
        let Some(layout) = find_layout(&name, &own) else {
            let cause = format!("unknown layout `{}`", printable(&name));
            let error = Diagnostic::error(Span::default(), cause, layout_names(&own));
            return job.diagnostics.push(error);
        };
        let (extension, origin) = (layout.extension(language), job.origin);
        let several = match extension {
            "txt" => several,
            _ => Several::Together,
        };
        let ending = format!("_{}.{extension}", layout.name);
        add(job, several, &ending, |filters, diagnostics| {
            export::table(filters, &layout, language, origin, diagnostics)
        });
    })
}

fn add(
    job: &mut Job,
    several: Several,
    ending: &str,
    export: impl Fn(&[Filter], &mut Vec<Diagnostic>) -> String,
) {
    let parts = export::separately(&job.spec.filters);
    if several == Several::Together || parts.len() < 2 {
        let text = export(&job.spec.filters, &mut job.diagnostics);
        return job.add(ending, text);
    }
    for part in parts.chunks(1) {
        let text = export(part, &mut job.diagnostics);
        job.add(&format!("_{}{ending}", part[0].name.snake), text);
    }
}

/// The layout called `name`, among the spec's `own` or built in.
pub fn find_layout(name: &str, own: &[Layout]) -> Option<Layout> {
    let mut all = own.iter().cloned().chain(export::builtin_layouts());
    all.find(|layout| layout.name.eq_ignore_ascii_case(name))
}

/// The fix for a layout that is missing or unknown.
pub fn layout_names(own: &[Layout]) -> String {
    let all = (export::builtin_layouts().into_iter()).chain(own.iter().cloned());
    let names: Vec<_> = all.map(|layout| layout.name).collect();
    format!(
        "choose from {}, or define one under [layout.NAME]",
        names.join(", ")
    )
}
