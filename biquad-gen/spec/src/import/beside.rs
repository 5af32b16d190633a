//! Reports the numbers beside a filter's coefficients that may belong to it, such as a gain.

use biquad_model::analysis::decibels;
use biquad_model::diagnostic::{Diagnostic, Span};

use super::label::{Label, LabelRole};
use super::rows::{TextRow, cells, value};
use super::scan::Array;
use super::text::is_filler;
use super::{ImportLayout, Importer, cmsis};
use crate::spelling::quoted;

/// Names of what a filter was designed from, which its coefficients already hold.
const DESIGN: [&str; 16] = [
    "fs",
    "fc",
    "f",
    "q",
    "freq",
    "frequency",
    "cutoff",
    "rate",
    "ripple",
    "pi",
    "version",
    "hz",
    "wn",
    "bw",
    "bandwidth",
    "attenuation",
];
const UNUSED_FIX: &str = "if it scales the filter, set `scale_db`; then remove it from the file";

fn numbers_in(expression: &str) -> Vec<f64> {
    let text = expression.replace(['(', ')', '[', ']', '{', '}', '*', '/'], " ");
    cells(&text).iter().filter_map(|cell| value(cell)).collect()
}

fn gain(label: &Label, written: &str, span: Span, is_certain: bool, reader: &mut Importer) {
    let (name, written) = (quoted(&label.name), written.trim());
    let message = match written {
        "" => format!("{name} is a separate gain, which is not applied"),
        _ => format!(
            "{name} is a separate gain of {}, which is not applied",
            quoted(written)
        ),
    };
    let fix = match value(written).filter(|gain| *gain > 0.0 && !label.has(&["db"])) {
        _ if label.has(&["shift", "postshift"]) => {
            "multiply every coefficient but a0 by 2 to this power, then remove the line".to_owned()
        }
        Some(gain) => format!(
            "set scale_db = {:.4} if it multiplies the signal once, or that times the number of \
             sections if it applies to each; then remove it from the file",
            decibels(gain)
        ),
        None => "unless the coefficients include it, set `scale_db` to the whole gain in dB; then \
                 remove it from the file"
            .to_owned(),
    };
    if is_certain && !reader.options.is_scaled {
        reader.asides.push(Diagnostic::error(span, message, fix));
    } else {
        reader.asides.push(Diagnostic::warning(span, message, fix));
    }
}

/// Checks a line that holds no coefficients, and returns whether it states a gain.
pub fn check_text(text: &str, span: Span, reader: &mut Importer) -> bool {
    if let Some(shift) = cmsis::stated_shift(text) {
        reader.post_shift.get_or_insert((span, shift));
        if matches!(reader.options.layout, Some(ImportLayout::Cmsis(..))) {
            return true;
        }
    }
    let mut is_gain = false;
    let is_code = text.contains('=');
    for statement in text.split(|c| is_code && c == ';') {
        let (label, written) = Label::split(statement);
        let written = written.trim_matches(is_filler);
        let is_comparison = is_code && !statement.contains(['=', ':']) || written.starts_with('=');
        if is_comparison && statement.contains(['<', '>', '=', '+']) {
            continue;
        }
        let numbers = numbers_in(written);
        if label.role() == LabelRole::Gain {
            let is_decibels = label.has(&["db"]) || written.to_lowercase().contains("db");
            let is_exponent = is_decibels || label.has(&["shift", "postshift"]);
            let is_neutral = value(written.trim_end_matches([' ', 'd', 'B']))
                .is_some_and(|gain| gain == 0.0 || (gain == 1.0 && !is_exponent));
            let is_heading = written.is_empty()
                && !text.ends_with(';')
                && (label.words.len() == 1 || text.ends_with([':', '=']));
            let has_digits = written.contains(|c: char| c.is_ascii_digit());
            let is_stated = is_heading || has_digits || (is_code && !written.is_empty());
            if is_stated && !is_neutral {
                let is_certain = (is_heading || has_digits) && !is_decibels;
                gain(&label, written, span, is_certain, reader);
            }
            is_gain |= is_stated;
        } else if is_code && numbers.iter().any(|n| n.fract() != 0.0) && !label.has(&DESIGN) {
            let message = format!("{} is not used", quoted(statement.trim()));
            reader
                .asides
                .push(Diagnostic::warning(span, message, UNUSED_FIX));
        }
    }
    is_gain
}

/// Checks a line above coefficients whose format has no place for numbers there.
pub fn check_title(text: &str, span: Span, reader: &mut Importer) {
    let row = TextRow {
        cells: cells(text),
        span,
    };
    if !check_text(text, span, reader) && !row.cells.is_empty() && row.is_data() {
        reader.asides.push(stray(span));
    }
}

pub fn stray(span: Span) -> Diagnostic {
    let fix = "move them in with the others, or remove them";
    Diagnostic::error(
        span,
        "these numbers stand apart from the filter's coefficients",
        fix,
    )
}

/// Checks a comment or a note. A gain in dB there describes the design.
pub fn check_remark(text: &str, span: Span, reader: &mut Importer) {
    let (label, written) = Label::split(text);
    let is_factor =
        value(written.trim().trim_end_matches(';')).is_some_and(|gain| gain != 1.0 && gain != 0.0);
    if is_factor && label.words.len() <= 3 && label.has(&["gain", "scale"]) && !label.has(&["db"]) {
        gain(
            &label,
            written.trim().trim_end_matches(';'),
            span,
            false,
            reader,
        );
    }
}

/// Checks an array that is not read as coefficients. Zeros are a filter's state.
pub fn check_array(array: &Array, reader: &mut Importer) {
    let label = Label::new(&array.label);
    let numbers: Vec<_> = array.cells().filter_map(|cell| value(cell)).collect();
    let is_literal = numbers.len() == array.cells().count();
    if label.role() == LabelRole::Gain {
        if array.is_operand || !is_literal || numbers.iter().any(|gain| *gain != 1.0) {
            let written = array.cells().cloned().collect::<Vec<_>>().join(" ");
            gain(&label, &written, array.span, true, reader);
        }
    } else if numbers
        .iter()
        .any(|n| n.fract() != 0.0 || (is_literal && *n != 0.0))
        && !label.has(&DESIGN)
    {
        let message = format!("the array {} is not used", quoted(&label.name));
        reader
            .asides
            .push(Diagnostic::warning(array.span, message, UNUSED_FIX));
    }
}
