//! Reads sections from other tools' files, and reports whatever is ambiguous or left out.
//!
//! Start with [`parse`]. `recognise` tells the file's format, and each format then has a reader of its
//! own. This module knows nothing of the spec but a few options, and gives checked sections.

mod apo;
mod beside;
mod cmsis;
mod columns;
mod fcf;
mod foreign;
mod label;
mod letters;
mod listing;
mod polynomials;
mod recognise;
mod rows;
mod scalars;
mod scan;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod winfilter;

pub use cmsis::IntegerFormat;
pub use foreign::binary;

use biquad_model::diagnostic::{Diagnostic, Severity, Span};
use biquad_model::filter::{Section, Shape};

use super::limits::BIQUADS as MAX_SECTIONS;
use recognise::Recognised;
use text::Line;

/// Beyond this the file is of some other kind, and more messages would not help.
const MAX_MESSAGES: usize = 20;

/// What the spec says about readings that a file leaves open.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The key `import_signs`, for five-column tables.
    pub signs: Option<Signs>,
    /// The key `import_shelves`, for `LS` and `HS` lines with a Q.
    pub shelves: Option<Shelves>,
    /// The key `import_layout`, for numbers that do not show what they are.
    pub layout: Option<ImportLayout>,
    /// Whether the spec has `scale_db`, which may stand for a gain beside the table.
    pub is_scaled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImportLayout {
    Polynomials,
    Sections,
    /// With the key `import_post_shift`, which is at most the word's fraction bits.
    Cmsis(IntegerFormat, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signs {
    Cookbook,
    Negated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shelves {
    Corner,
    Midpoint,
}

#[derive(Clone, Debug, Default)]
pub struct Imported {
    /// Checked against `fs`, like sections written in a spec.
    pub sections: Vec<Section>,
    pub scale_db: f64,
}

/// Reads decoded `text`, whose spans are in `source`. Gives `None` if it pushed an error.
pub fn parse(
    text: &str,
    source: usize,
    fs: f64,
    options: Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Imported> {
    let lines = text::lines(text, source);
    let start = Span {
        source,
        ..Span::default()
    };
    let first = lines.first().map_or(start, |line| line.span);
    let mut reader = Importer {
        fs,
        options,
        ..Importer::default()
    };
    if let Err(error) = read(&lines, &mut reader) {
        reader.report(error);
    } else if reader.errors == 0 && reader.imported.sections.is_empty() {
        reader.error(
            first,
            "no filter was found in this file",
            "expected Equalizer APO, AutoEq or REW text with a filter that is ON, rows of b0 b1 \
             b2 a0 a1 a2, named coefficients, polynomials b and a, a C array or a MATLAB .fcf file",
        );
    }
    if reader.errors == 0 {
        for aside in std::mem::take(&mut reader.asides) {
            reader.report(aside);
        }
        for (key, is_set, is_used) in [
            ("import_signs", options.signs.is_some(), reader.used_signs),
            (
                "import_layout",
                options.layout.is_some(),
                reader.used_layout,
            ),
            (
                "import_shelves",
                options.shelves.is_some(),
                reader.used_shelves,
            ),
        ] {
            if is_set && !is_used {
                let message = format!("`{key}` has no effect on this kind of file");
                reader.warn(first, message, "remove the key from the spec");
            }
        }
    }
    diagnostics.append(&mut reader.diagnostics);
    (reader.errors == 0).then_some(reader.imported)
}

fn read(lines: &[Line], reader: &mut Importer) -> Result<(), Diagnostic> {
    let format = recognise::format(lines)?;
    reader.used_shelves = matches!(format, Recognised::Apo | Recognised::RewTable);
    match format {
        Recognised::Fcf => fcf::read(lines, reader)?,
        Recognised::MiniDsp => scalars::read_minidsp(lines, reader)?,
        Recognised::Apo => apo::read(lines, reader),
        Recognised::RewTable => apo::table::read(lines, reader)?,
        Recognised::Scalars(code) => scalars::read(&code, reader)?,
        Recognised::WinFilter(items) => winfilter::read(items, reader)?,
        Recognised::Columns(items, heading) => {
            listing::read(columns::as_arrays(items, heading)?, None, reader)?
        }
        Recognised::Listing(items) => {
            let header = table::read_comments(lines, reader)?;
            listing::read(items, header, reader)?;
        }
        Recognised::Unknown => {}
    }
    Ok(())
}

/// What every format's parser reads its settings from and writes its findings to.
#[derive(Default)]
struct Importer {
    fs: f64,
    options: Options,
    imported: Imported,
    diagnostics: Vec<Diagnostic>,
    /// Messages about the text beside the filter. They are given only if a filter is read.
    asides: Vec<Diagnostic>,
    /// CMSIS-DSP's postShift, if the file states it.
    post_shift: Option<(Span, u32)>,
    errors: usize,
    warnings: usize,
    used_signs: bool,
    used_layout: bool,
    used_shelves: bool,
    overflowed: bool,
}

impl Importer {
    fn report(&mut self, diagnostic: Diagnostic) {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= MAX_MESSAGES {
            self.diagnostics.push(diagnostic);
        }
    }

    fn error(&mut self, span: Span, message: impl Into<String>, fix: impl Into<String>) {
        self.report(Diagnostic::error(span, message, fix));
    }

    fn warn(&mut self, span: Span, message: impl Into<String>, fix: impl Into<String>) {
        self.report(Diagnostic::warning(span, message, fix));
    }

    fn push(&mut self, span: Span, shape: Shape) {
        if self.imported.sections.len() < MAX_SECTIONS {
            self.imported.sections.push(Section::new(span, shape));
        } else if !std::mem::replace(&mut self.overflowed, true) {
            let message = format!("this file has more than {MAX_SECTIONS} sections");
            self.error(span, message, "split it into several filters");
        }
    }

    /// Takes b0, b1, b2, a0, a1, a2.
    fn push_raw(&mut self, span: Span, [b0, b1, b2, a0, a1, a2]: [f64; 6], signs: Signs) {
        let (b, a) = match signs {
            Signs::Cookbook => ([b0, b1, b2], [a0, a1, a2]),
            Signs::Negated => ([b0, b1, b2], [a0, -a1, -a2]),
        };
        if a0 == 0.0 {
            let fix = "the order is b0, b1, b2, a0, a1, a2, and a0 is usually 1";
            self.error(span, "a0 is zero in this section", fix);
        } else if !b.iter().all(|b| b.is_finite()) {
            let fix = "check the numbers against their source";
            self.error(span, "this section's gain is beyond the range of f64", fix);
        } else {
            self.push(span, Shape::Raw { b, a });
        }
    }

    /// Takes the sample rate that the file states.
    fn check_rate(&mut self, span: Span, rate: f64) {
        let fs = self.fs;
        if rate != fs {
            let message = format!("these sections were designed for fs = {rate} Hz");
            let fix = format!(
                "at fs = {fs} Hz all their frequencies move; set fs = {rate}, or correct this line"
            );
            self.asides.push(Diagnostic::warning(span, message, fix));
        }
    }
}
