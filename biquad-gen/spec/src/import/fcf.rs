//! MATLAB's filter coefficient files: rows under `SOS Matrix:`, gains under `Scale Values:`.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::rows::{TextRow, cells};
use super::text::{Line, is_filler, number};
use super::{Importer, Signs, beside};

const EXPORT_FIX: &str = "in MATLAB, convert the filter to second-order sections and export it \
                          again in decimal format";

#[derive(Clone, Copy, PartialEq)]
enum FcfHeading {
    Matrix,
    Scales,
    Polynomial,
}

fn heading(line: &Line) -> Option<FcfHeading> {
    match line.plain().strip_suffix(':')?.trim_end() {
        "sos matrix" => Some(FcfHeading::Matrix),
        "scale values" => Some(FcfHeading::Scales),
        "numerator" | "denominator" => Some(FcfHeading::Polynomial),
        _ => None,
    }
}

pub fn marks(line: &Line) -> bool {
    heading(line).is_some_and(|heading| heading != FcfHeading::Polynomial)
}

/// The value and place of a comment such as `% Number of Sections : 2`.
fn property(lines: &[Line], name: &str) -> Option<(String, Span)> {
    lines.iter().find_map(|line| {
        let plain = line.plain();
        let (key, value) = plain.strip_prefix('%')?.split_once(':')?;
        (key.trim() == name).then(|| (value.trim_matches(is_filler).to_owned(), line.span))
    })
}

/// Applies to a file of polynomials too, which is read as a listing.
pub fn require_decimal(lines: &[Line]) -> Result<(), Diagnostic> {
    let is_fcf = lines.iter().any(|line| heading(line).is_some());
    match property(lines, "coefficient format") {
        Some((format, span)) if is_fcf && format != "decimal" => {
            let message = "only decimal coefficients can be read";
            Err(Diagnostic::error(span, message, EXPORT_FIX))
        }
        _ => Ok(()),
    }
}

pub fn read(lines: &[Line], reader: &mut Importer) -> Result<(), Diagnostic> {
    for line in lines.iter().take_while(|line| !marks(line)) {
        beside::check_title(line.code(), line.span, reader);
    }
    for (span, section) in sections(lines)? {
        reader.push_raw(span, section, Signs::Cookbook);
    }
    Ok(())
}

fn sections(lines: &[Line]) -> Result<Vec<(Span, [f64; 6])>, Diagnostic> {
    let error = |span, message: &str| Diagnostic::error(span, message, EXPORT_FIX);
    let mut headings: Vec<(FcfHeading, Span)> = Vec::new();
    let mut sections = Vec::new();
    let mut scales = Vec::new();
    for line in lines {
        let span = line.span;
        if let Some(heading) = heading(line) {
            if heading == FcfHeading::Polynomial {
                let message = "this file holds a polynomial as well as second-order sections";
                return Err(error(span, message));
            } else if headings.iter().any(|(seen, _)| *seen == heading) {
                return Err(error(span, "a second set of coefficients starts here"));
            }
            headings.push((heading, span));
            continue;
        }
        let cells = cells(line.code());
        match headings.last() {
            _ if cells.is_empty() => {}
            Some((FcfHeading::Matrix, _)) => {
                let row = TextRow { cells, span }.numbers()?.try_into();
                let message = "a row of the SOS matrix must have six numbers";
                sections.push((span, row.map_err(|_| error(span, message))?));
            }
            Some(_) => {
                let scale = number(line.code().trim_matches(is_filler)).filter(|s| *s != 0.0);
                let message = "expected one scale value, which is not zero";
                scales.push(scale.ok_or_else(|| error(span, message))?);
            }
            None => {}
        }
    }

    let count = sections.len();
    if let Some((stated, span)) = property(lines, "number of sections")
        && number(&stated).is_some_and(|stated| stated != count as f64)
    {
        return Err(error(
            span,
            &format!("the SOS matrix has {count} rows instead"),
        ));
    }
    if count == 0 || ![1, count, count + 1].contains(&scales.len()) {
        let message = format!(
            "{count} sections and {} scale values: expected one for all, one for each, or one more",
            scales.len()
        );
        let span = headings.last().map(|(_, span)| *span).unwrap_or_default();
        return Err(error(span, &message));
    }
    // Multiplied in, and not kept as decibels, so that a negative value keeps its sign.
    for (index, scale) in scales.into_iter().enumerate() {
        let (_, section): &mut (Span, [f64; 6]) = &mut sections[index.min(count - 1)];
        section[..3].iter_mut().for_each(|b| *b *= scale);
    }
    Ok(sections)
}
