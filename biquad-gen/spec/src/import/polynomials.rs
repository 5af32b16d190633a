//! A numerator and a denominator given apart: two polynomials, or two arrays with a row a stage.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::label::Label;
use super::rows::TextRow;
use super::scan::Array;
use super::{ImportLayout, Importer, Signs, letters};
use crate::polynomial::sections;

pub fn push(span: Span, b: &[f64], a: &[f64], reader: &mut Importer) {
    let mut diagnostics = Vec::new();
    let shapes = sections(b, a, span, &mut diagnostics);
    for diagnostic in diagnostics {
        reader.report(diagnostic);
    }
    for shape in shapes.into_iter().flatten() {
        reader.push(span, shape);
    }
}

/// The Schur-Cohn test: whether every root is inside the unit circle.
pub fn is_stable(a: &[f64]) -> bool {
    const LONGEST: usize = 2 * super::MAX_SECTIONS + 1;
    let mut a = a.to_vec();
    while let [first, .., last] = a[..] {
        let k = last / first;
        if a.len() > LONGEST || k.is_nan() || k.abs() >= 1.0 {
            return false;
        }
        let stepped = a
            .iter()
            .zip(a.iter().rev())
            .map(|(x, mirror)| x - k * mirror);
        a = stepped.take(a.len() - 1).collect();
    }
    true
}

fn numbers(array: &Array) -> Result<Vec<Vec<f64>>, Diagnostic> {
    array.require_literal()?;
    array.rows.iter().map(TextRow::numbers).collect()
}

fn is_matrix(array: &Array) -> bool {
    !array.is_list && array.rows.len() > 1 && array.rows.iter().any(|row| row.cells.len() > 1)
}

pub fn read(
    numerator: &Array,
    denominator: &Array,
    reader: &mut Importer,
) -> Result<(), Diagnostic> {
    let (b, a) = (numbers(numerator)?, numbers(denominator)?);
    let is_lettered = !Label::new(&numerator.label).is_spelt_out();
    if is_matrix(numerator) || is_matrix(denominator) {
        let firsts = b
            .iter()
            .zip(&a)
            .filter_map(|(b, a)| Some([*b.first()?, *a.first()?]));
        if is_lettered && letters::seem_swapped(firsts) {
            letters::doubt(numerator.span, ImportLayout::Sections, reader);
        }
        return stages(numerator, &b, &a, reader);
    }
    let (b, a) = (b.concat(), a.concat());
    let is_stated = reader.options.layout == Some(ImportLayout::Polynomials);
    reader.used_layout = is_stated;
    if a.is_empty() || b.is_empty() {
        let span = if b.is_empty() {
            numerator.span
        } else {
            denominator.span
        };
        return Err(Diagnostic::error(
            span,
            "this polynomial has no numbers",
            "list its coefficients after the name",
        ));
    } else if a.len() + 1 == b.len() && a[0] != 1.0 && !is_stated {
        let message = "the denominator seems to leave out a0: it is one shorter than the \
                       numerator, and does not start with 1";
        let fix = "write it as 1, a1, a2, ... with the feedback subtracted, or add import_layout \
                   = \"polynomials\" if it is complete";
        return Err(Diagnostic::error(denominator.span, message, fix));
    }
    let may_lack_its_one = b.len() + 1 == a.len() && a[0].fract() != 0.0;
    if is_lettered && (may_lack_its_one || letters::seem_swapped([[b[0], a[0]]].into_iter())) {
        letters::doubt(numerator.span, ImportLayout::Polynomials, reader);
    }
    push(numerator.span, &b, &a, reader);
    Ok(())
}

/// MATLAB's C header puts a stage that is only a gain before each section and after the last.
fn stages(
    numerator: &Array,
    b: &[Vec<f64>],
    a: &[Vec<f64>],
    reader: &mut Importer,
) -> Result<(), Diagnostic> {
    let error = |message: &str, fix: &str| Err(Diagnostic::error(numerator.span, message, fix));
    if b.len() != a.len() || b.iter().chain(a).any(|row| row.len() != 3) {
        let message = "these seem to be the numerators and denominators of sections, but not \
                       three numbers of each for every section";
        return error(
            message,
            "give rows of b0, b1, b2 and as many rows of a0, a1, a2",
        );
    }
    let mut sections: Vec<(Span, [f64; 6])> = Vec::new();
    let mut gain = 1.0;
    for ((b, a), row) in b.iter().zip(a).zip(&numerator.rows) {
        if b[1..] != [0.0; 2] || a[1..] != [0.0; 2] {
            sections.push((
                row.span,
                [gain * b[0], gain * b[1], gain * b[2], a[0], a[1], a[2]],
            ));
            gain = 1.0;
        } else if a[0] == 1.0 {
            gain *= b[0];
        } else {
            let message = "this seems to be a fixed-point MATLAB header, whose arrays do not \
                           show their scales";
            return error(
                message,
                "export it again as double-precision floating point",
            );
        }
    }
    match sections.last_mut() {
        Some((_, last)) => last[..3].iter_mut().for_each(|b| *b *= gain),
        None => sections.push((numerator.span, [gain, 0.0, 0.0, 1.0, 0.0, 0.0])),
    }
    reader.used_signs = true;
    for (span, section) in sections {
        reader.push_raw(
            span,
            section,
            reader.options.signs.unwrap_or(Signs::Cookbook),
        );
    }
    Ok(())
}
