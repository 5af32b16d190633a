//! What the letters a and b stand for. The cookbook, scipy and MATLAB call the numerator b, but
//! earlevel's calculator and many textbooks call it a.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::{ImportLayout, Importer, Signs};

pub const NAMES: [&str; 6] = ["b0", "b1", "b2", "a0", "a1", "a2"];
pub const B0: usize = 0;
pub const A0: usize = 3;

/// A section's coefficients in the order of `NAMES`, of which b0 or a0 may be left out.
pub type Named = (Span, [Option<f64>; 6]);

/// Takes sections that all have the same names.
pub fn push(sections: &[Named], reader: &mut Importer) -> Result<(), Diagnostic> {
    let Some(&(span, first)) = sections.first() else {
        return Ok(());
    };
    let is_swapped = first[B0].is_none();
    let complete = |(_, values): &Named| {
        let mut section = values.map(|value| value.unwrap_or(1.0));
        section.rotate_left(if is_swapped { A0 } else { 0 });
        section
    };
    let rows: Vec<_> = sections.iter().map(complete).collect();
    if first.contains(&None) && are_integers(rows.iter().map(|row| &row[..])) {
        let message = "these seem to be fixed-point words, with no a0 to give their scale";
        let fix = "write rows of b0, b1, b2, a0, a1, a2 under that header, with a0 the word that \
                   stands for 1, such as 16384; CMSIS-DSP's tables need `import_layout` and \
                   `import_post_shift` instead";
        return Err(Diagnostic::error(span, message, fix));
    }
    reader.used_signs = true;
    let signs = match reader.options.signs {
        Some(signs) => signs,
        None if first[A0].is_none() => return Err(signs_needed(span)),
        None => Signs::Cookbook,
    };
    // A resonant section has a positive last coefficient if its feedback is subtracted. An a0 of 1
    // proves nothing, since the cookbook's names also give that if the line with b0 is lost.
    let is_usual = rows.iter().any(|row| row[5] > 0.0) && rows.iter().any(|row| row[0] != 1.0);
    if is_swapped && !is_usual && reader.options.signs.is_none() {
        let message = "a0, a1 and a2 are read as the numerator, and b1 and b2 as feedback that is \
                       subtracted, as in earlevel's calculator";
        let fix = "add import_signs = \"cookbook\" if that is right, or \"negated\" if the \
                   feedback is added; if b is the numerator, give b0 too";
        reader.warn(span, message, fix);
    }
    for (&(span, _), row) in sections.iter().zip(rows) {
        reader.push_raw(span, row, signs);
    }
    Ok(())
}

pub fn signs_needed(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        "these coefficients do not show the sign convention of a1 and a2",
        "add import_signs = \"cookbook\" if the feedback is subtracted (scipy, MATLAB, ESP-DSP), \
         or \"negated\" if it is added (CMSIS-DSP, miniDSP)",
    )
}

/// Whether the rows are fixed-point integers: whole numbers, with feedback that is far too large to be
/// meant as it stands.
pub fn are_integers<'a>(mut rows: impl Iterator<Item = &'a [f64]> + Clone) -> bool {
    let is_large = |row: &[f64]| row.iter().rev().take(2).any(|a| a.abs() >= 64.0);
    rows.clone().flatten().all(|value| value.fract() == 0.0) && rows.any(is_large)
}

/// Whether b starts as a denominator does in every pair of b0 and a0, while a does not.
pub fn seem_swapped(mut firsts: impl Iterator<Item = [f64; 2]> + Clone) -> bool {
    // In fixed point, 1 is a power of two or the largest integer.
    let is_power = |word: f64| word.fract() == 0.0 && (word as u64).is_power_of_two();
    let is_scale = |word: f64| word >= 64.0 && (is_power(word) || is_power(word + 1.0));
    let starts_with_one = |[b0, _]: [f64; 2]| b0 == 1.0 || b0 == 0.0 || is_scale(b0);
    let is_odd = |[b0, a0]: [f64; 2]| a0 != 1.0 && a0 != b0 && (b0 == 1.0 || !is_scale(a0));
    firsts.clone().all(starts_with_one) && firsts.any(is_odd)
}

/// Warns that a may be the numerator, unless the spec has `layout`, which says that b is.
pub fn doubt(span: Span, layout: ImportLayout, reader: &mut Importer) {
    if reader.options.layout == Some(layout) {
        reader.used_layout = true;
        return;
    }
    let message = "b is read as the numerator, but it looks like a denominator, and a does not \
                   start with 1: this may be the inverse of the filter that is meant";
    let word = match layout {
        ImportLayout::Polynomials => "polynomials",
        _ => "sections",
    };
    let fix = format!(
        "if a is the numerator, swap the letters a and b in the file, and start the denominator \
         with its 1; if b is, add import_layout = \"{word}\""
    );
    reader.warn(span, message, fix);
}

/// Warns if sections that name both b0 and a0 seem to have them the other way round.
pub fn check(sections: &[Named], reader: &mut Importer) {
    let both = |(_, values): &Named| Some([values[B0]?, values[A0]?]);
    if seem_swapped(sections.iter().filter_map(both)) {
        doubt(sections[0].0, ImportLayout::Sections, reader);
    }
}
