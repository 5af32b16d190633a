//! TOML text to the unchecked tree.

use std::ops::Range;

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};
use biquad_model::sort::Sort;
use toml::de::{DeTable, DeValue};

use super::limits;
use super::tree::{Entries, SpecValue};

/// Lines with syntax errors that are reported; later ones mostly follow from earlier ones.
const MOST_ERRORS: usize = 20;

pub fn parse(text: &str) -> Result<Entries, Vec<Diagnostic>> {
    let (document, errors) = DeTable::parse_recoverable(text);
    if errors.is_empty() {
        return table(document.get_ref(), 0).map_err(|error| vec![error]);
    }

    let mut errors: Vec<_> = errors
        .iter()
        .map(|error| (error.span().unwrap_or(0..0), error.message()))
        .collect();
    errors.order_by_key(|(range, _)| range.start);
    let mut diagnostics = Vec::new();
    let mut next_line = 0;
    for (range, message) in errors {
        if range.start < next_line || diagnostics.len() == MOST_ERRORS {
            continue;
        }
        let (before, after) = text.split_at_checked(range.start).unwrap_or((text, ""));
        let start = before.rfind('\n').map_or(0, |at| at + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        next_line = end + 1;
        if message.contains("recurs") {
            return Err(vec![too_deep(span(range))]);
        }
        let (cause, fix) = habit(&text[start..end], before.len() - start, message).unwrap_or((
            message,
            "a spec is TOML: lines of `key = value` under `[filter.NAME]`",
        ));
        diagnostics.push(Diagnostic::error(span(range), cause, fix));
    }
    Err(diagnostics)
}

/// Names the habit from other formats that broke `line` at byte `at`.
fn habit(line: &str, at: usize, message: &str) -> Option<(&'static str, &'static str)> {
    let code = line.split('#').next().unwrap_or(line);
    let (before, rest) = line.split_at(at);
    let digit_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    let near = &line.as_bytes()[at.saturating_sub(12)..line.len().min(at + 12)];
    let starts_value = before.trim_end().ends_with(['=', ',', '[']) && before.contains('=');

    Some(if message.contains("duplicate") {
        ("this name is defined twice", "remove or rename one of them")
    } else if code.trim_start().starts_with("```") {
        (
            "a Markdown code fence is not part of the spec",
            "remove this line",
        )
    } else if code.contains(['“', '”', '„', '‘', '’']) {
        (
            "curly quotes do not make a string",
            "use straight quotes: \"",
        )
    } else if code.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}', '\u{3000}']) {
        (
            "this line holds a no-break space or an invisible character",
            "type the line again with plain spaces",
        )
    } else if code.contains(['−', '–']) {
        (
            "a typographic dash is not a minus sign",
            "use the plain `-`",
        )
    } else if message.contains("escape") || message.contains("unicode") {
        (
            "a backslash in double quotes starts an escape",
            "write paths with `/`, or in single quotes",
        )
    } else if code.trim_start().starts_with([';', '%']) || code.contains("//") {
        ("this is not a TOML comment", "start comments with `#`")
    } else if near.windows(3).any(digit_comma) && !code.contains("= [") || decimal_in_table(code) {
        (
            "a number cannot hold a decimal comma or a thousands separator",
            "use a decimal point and no separators, as in 0.707 or 48000",
        )
    } else if code.trim_end().ends_with([';', ',']) && !code.contains(['{', '[']) {
        ("a line cannot end in `;` or `,`", "remove it")
    } else if !code.contains('=') && code.contains(':') {
        ("keys take `=`, not `:`", "write `key = value`")
    } else if starts_value && rest.trim_start_matches(['-', '+']).starts_with('.') {
        (
            "a number needs a digit before its point",
            "write 0.5, not .5",
        )
    } else if has_bare_word(before, rest) {
        (
            "words, and numbers with a unit, need quotes",
            "write them as in `type = \"notch\"` or `f0 = \"1 kHz\"`; `true` and `false` are lower case",
        )
    } else {
        return None;
    })
}

/// `{ q = 0,7 }`: a comma between digits, straight after `key =`.
fn decimal_in_table(code: &str) -> bool {
    code.split('=').skip(1).any(|value| {
        let value = value.trim_start().trim_start_matches(['-', '+']);
        let rest = value.trim_start_matches(|c: char| c.is_ascii_digit());
        let fraction = rest.strip_prefix(',').filter(|_| rest.len() < value.len());
        fraction.is_some_and(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))
    })
}

/// Whether the value at which parsing stopped is a word, or ends in a unit.
fn has_bare_word(before: &str, rest: &str) -> bool {
    let Some((_, head)) = before.rsplit_once('=') else {
        return false;
    };
    let tail = rest.split([',', '}', ']', '#']).next().unwrap_or(rest);
    let value = format!("{head}{tail}");
    let is_letter = |c: char| c.is_ascii_alphabetic();
    !value.contains(['"', '\''])
        && (value.trim().starts_with(is_letter) || value.trim().ends_with(is_letter))
}

fn too_deep(span: Span) -> Diagnostic {
    let fix = format!("the limit is {} levels", limits::NESTING);
    Diagnostic::error(span, "tables and arrays are nested too deeply", fix)
}

fn bounded(text: &str, span: Span) -> Result<String, Diagnostic> {
    if text.len() > limits::TEXT_BYTES {
        let fix = format!("the limit is {} bytes", limits::TEXT_BYTES);
        return Err(Diagnostic::error(span, "this text is too long", fix));
    }
    Ok(text.to_string())
}

fn span(range: Range<usize>) -> Span {
    Span {
        source: 0,
        start: range.start,
        end: range.end,
    }
}

fn table(entries: &DeTable, depth: usize) -> Result<Entries, Diagnostic> {
    let mut table = Entries::new();
    for (key, entry) in entries {
        let span = span(key.span());
        let key = Spanned {
            value: bounded(key.get_ref(), span)?,
            span,
        };
        table.push((key, value(entry, depth + 1)?));
    }
    table.order_by_key(|(key, _)| key.span.start);
    Ok(table)
}

fn value(entry: &toml::Spanned<DeValue>, depth: usize) -> Result<Spanned<SpecValue>, Diagnostic> {
    let span = span(entry.span());
    if depth > limits::NESTING {
        return Err(too_deep(span));
    }
    let value = match entry.get_ref() {
        DeValue::String(text) => SpecValue::Text(bounded(text, span)?),
        DeValue::Integer(integer) => {
            let parsed = i128::from_str_radix(integer.as_str(), integer.radix());
            SpecValue::Number(parsed.map_or(f64::INFINITY, |integer| integer as f64))
        }
        DeValue::Float(float) => SpecValue::Number(float.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(flag) => SpecValue::Bool(*flag),
        DeValue::Datetime(date) => SpecValue::Text(date.to_string()),
        DeValue::Array(items) => {
            let items = items.iter().map(|item| value(item, depth + 1));
            SpecValue::Array(items.collect::<Result<_, _>>()?)
        }
        DeValue::Table(entries) => SpecValue::Table(table(entries, depth)?),
    };
    Ok(Spanned { value, span })
}
