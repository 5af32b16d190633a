//! Checks one value against its key's definition, with no regard to other keys.

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};
use biquad_model::filter::{Range, Response, Types};
use biquad_model::number::figure;
use biquad_model::sort::Sort;

use super::keys::{CHOICES, CONTROLS, Key, Quantity, Spellings, Unit, ValueKind};
use super::limits;
use super::spelling::{is_one_of, nearest, quoted};
use super::tree::{Entries, SpecValue};

/// A value of the kind that its key takes.
#[derive(Clone, Debug)]
pub enum Datum<'a> {
    Number(f64),
    Numbers(Vec<f64>),
    /// A keyword, in its first spelling.
    Keyword(&'static str),
    Keywords(Vec<&'static str>),
    Flag(bool),
    Name(&'a str),
    Ranges(Vec<Range>),
    Path(&'a str),
    Sections(&'a [Spanned<SpecValue>]),
    Presets(&'a Entries),
}

pub fn read(key: Key, entry: &Spanned<SpecValue>) -> Result<Datum<'_>, Diagnostic> {
    let span = entry.span;
    let wrong = |what: &str| Err(must_be(key, span, what));
    match (key.definition().kind, &entry.value) {
        (ValueKind::Each(quantity), SpecValue::Array(items)) => match items.len() {
            1..=limits::BIQUADS => numbers(key, quantity, items),
            _ => wrong(&format!("a number, or a list of 1 to {}", limits::BIQUADS)),
        },
        (ValueKind::Number(quantity) | ValueKind::Each(quantity), _) => {
            number(key, quantity, entry).map(Datum::Number)
        }
        (ValueKind::Integer(min, max), _) => {
            let value = finite(key, Unit::None, entry)?;
            if value.fract() != 0.0 || !(f64::from(min)..=f64::from(max)).contains(&value) {
                return wrong(&format!("a whole number from {min} to {max}"));
            }
            Ok(Datum::Number(value))
        }
        (ValueKind::Numbers(..), SpecValue::Array(items))
            if matches!(key, Key::B | Key::A) && has_decimal_commas(items) =>
        {
            wrong("written with decimal points, and with the same space after each comma")
        }
        (ValueKind::Numbers(quantity, least, most), SpecValue::Array(items))
            if (least..=most).contains(&items.len()) =>
        {
            numbers(key, quantity, items)
        }
        (ValueKind::Numbers(_, least, most), _) => {
            wrong(&format!("a list of {least} to {most} numbers"))
        }
        (ValueKind::Edges(quantity), SpecValue::Array(items)) if matches!(items.len(), 1 | 2) => {
            numbers(key, quantity, items)
        }
        (ValueKind::Edges(_), SpecValue::Array(_)) => wrong("one frequency, or a list of two"),
        (ValueKind::Edges(quantity), _) => numbers(key, quantity, std::slice::from_ref(entry)),
        (ValueKind::Keyword(keywords), SpecValue::Text(text)) => {
            keyword(key, keywords, text, span).map(Datum::Keyword)
        }
        (ValueKind::Keyword(_), _) => wrong("a word"),
        (ValueKind::Keywords(keywords), SpecValue::Array(items)) if !items.is_empty() => {
            different_keywords(key, keywords, items).map(Datum::Keywords)
        }
        (ValueKind::Keywords(_), _) => wrong("a list of one or more words"),
        (ValueKind::Name, SpecValue::Text(text)) => Ok(Datum::Name(text)),
        (ValueKind::Name, _) => wrong("a word"),
        (ValueKind::Flag, SpecValue::Bool(flag)) => Ok(Datum::Flag(*flag)),
        (ValueKind::Flag, SpecValue::Text(text)) if is_one_of(text, &["true", "false"]) => {
            Ok(Datum::Flag(is_one_of(text, &["true"])))
        }
        (ValueKind::Flag, _) => wrong("true or false"),
        (ValueKind::Path, SpecValue::Text(path)) if path.contains(char::is_control) => {
            Err(Diagnostic::error(
                span,
                "the path holds a control character",
                "a backslash in double quotes starts an escape: write paths with `/`",
            ))
        }
        (ValueKind::Path, SpecValue::Text(path)) if !path.is_empty() => Ok(Datum::Path(path)),
        (ValueKind::Path, _) => wrong("the path of a file"),
        (ValueKind::Sections, SpecValue::Array(items)) => Ok(Datum::Sections(items)),
        (ValueKind::Sections, _) => wrong("a list of tables"),
        (ValueKind::Presets, SpecValue::Table(table)) if !table.is_empty() => {
            Ok(Datum::Presets(table))
        }
        (ValueKind::Presets, _) => wrong("a table of one or more named tables"),
        (ValueKind::Tune, _) => tune(entry),
    }
}

/// The likes of `[0,5, 1, 0,5]`: whole numbers, some joined in pairs by a bare comma.
fn has_decimal_commas(items: &[Spanned<SpecValue>]) -> bool {
    let is_whole =
        |item: &Spanned<SpecValue>| matches!(item.value, SpecValue::Number(n) if n.fract() == 0.0);
    let joined: Vec<_> = (items.windows(2))
        .map(|pair| pair[1].span.start == pair[0].span.end + 1)
        .collect();
    items.len() > 3
        && items.iter().all(is_whole)
        && joined.contains(&true)
        && !joined.windows(2).any(|two| two[0] && two[1])
}

fn must_be(key: Key, span: Span, what: &str) -> Diagnostic {
    let cause = format!("{} must be {what}", key.name());
    Diagnostic::error(span, cause, format!("for example {}", key.example()))
}

fn tune(entry: &Spanned<SpecValue>) -> Result<Datum<'_>, Diagnostic> {
    let wrong = |span| {
        let what = "a table with the lowest and highest f0, q, gain_db or depth_db, or a list for type, and nothing else";
        must_be(Key::Tune, span, what)
    };
    let table = match &entry.value {
        SpecValue::Table(table) if !table.is_empty() => table,
        _ => return Err(wrong(entry.span)),
    };
    let mut ranges: Vec<Range> = Vec::new();
    for (name, range) in table.iter() {
        let is_named = |(_, key): &&(_, Key)| is_one_of(&name.value, key.definition().spellings);
        let &(control, key) = CONTROLS.iter().find(is_named).ok_or(wrong(name.span))?;
        if ranges.iter().any(|known| known.control == control) {
            let cause = format!("{} is given twice", key.name());
            return Err(Diagnostic::error(name.span, cause, "keep one range"));
        }
        let SpecValue::Array(items) = &range.value else {
            return Err(wrong(range.span));
        };
        let (mut ends, mut types) = ([0.0; 2], Types::default());
        match (key.definition().kind, &items[..]) {
            (ValueKind::Keyword(_), [_, _, ..]) => {
                let names = different_keywords(key, CHOICES, items)?;
                types = Types::new(names.into_iter().filter_map(Response::named));
            }
            (ValueKind::Keyword(_), _) => {
                let fix = "for example `tune = { type = [\"peaking\", \"off\"] }`";
                let cause = "`tune.type` must list two or more types";
                return Err(Diagnostic::error(range.span, cause, fix));
            }
            (ValueKind::Number(quantity) | ValueKind::Each(quantity), [low, high]) => {
                ends = [number(key, quantity, low)?, number(key, quantity, high)?];
                if ends[0] >= ends[1] {
                    let what = format!("a range from a lower to a higher {}", key.name());
                    return Err(must_be(Key::Tune, range.span, &what));
                }
            }
            _ => return Err(wrong(range.span)),
        }
        ranges.push(Range {
            control,
            ends,
            types,
            span: range.span,
        });
    }
    ranges.order_by_key(|range| range.control);
    Ok(Datum::Ranges(ranges))
}

fn different_keywords(
    key: Key,
    keywords: &[Spellings],
    items: &[Spanned<SpecValue>],
) -> Result<Vec<&'static str>, Diagnostic> {
    let mut found = Vec::new();
    for item in items {
        let SpecValue::Text(text) = &item.value else {
            return Err(must_be(key, item.span, "a list of words"));
        };
        let keyword = keyword(key, keywords, text, item.span)?;
        if found.contains(&keyword) {
            let cause = format!("{keyword} is listed twice");
            return Err(Diagnostic::error(item.span, cause, "list each once"));
        }
        found.push(keyword);
    }
    Ok(found)
}

fn keyword(
    key: Key,
    keywords: &[Spellings],
    text: &str,
    span: Span,
) -> Result<&'static str, Diagnostic> {
    if let Some(spellings) = keywords.iter().find(|spellings| is_one_of(text, spellings)) {
        return Ok(spellings[0]);
    }
    let names: Vec<_> = keywords.iter().map(|spellings| spellings[0]).collect();
    let choices = format!("one of {}", names.join(", "));
    let candidates = keywords
        .iter()
        .flat_map(|all| all.iter().map(|&one| (one, all[0])));
    let fix = match nearest(text, candidates) {
        Some(name) => format!("did you mean `{name}`? It is {choices}"),
        None if !text.is_ascii() => {
            format!("it holds characters that are not ASCII; use {choices}")
        }
        None => format!("use {choices}"),
    };
    let cause = format!("unknown {} {}", key.name(), quoted(text));
    Err(Diagnostic::error(span, cause, fix))
}

fn numbers(
    key: Key,
    of: Quantity,
    items: &[Spanned<SpecValue>],
) -> Result<Datum<'static>, Diagnostic> {
    let values = items.iter().map(|item| number(key, of, item));
    values.collect::<Result<_, _>>().map(Datum::Numbers)
}

fn number(key: Key, quantity: Quantity, entry: &Spanned<SpecValue>) -> Result<f64, Diagnostic> {
    let Quantity { unit, min, max } = quantity;
    let value = finite(key, unit, entry)?;
    if (min..=max).contains(&value) {
        return Ok(value);
    }
    let what = if min > 0.0 && value <= 0.0 {
        "above zero".to_string()
    } else if max < 0.0 && value >= 0.0 {
        "below zero".to_string()
    } else {
        format!("from {} to {}", figure(min), figure(max))
    };
    Err(must_be(key, entry.span, &what))
}

fn finite(key: Key, unit: Unit, entry: &Spanned<SpecValue>) -> Result<f64, Diagnostic> {
    let value = match &entry.value {
        SpecValue::Number(value) => Some(*value),
        SpecValue::Text(text)
            if text.contains(',') && text.contains(|c: char| c.is_ascii_digit()) =>
        {
            return Err(Diagnostic::error(
                entry.span,
                format!(
                    "{} has a decimal comma or a thousands separator",
                    quoted(text)
                ),
                "use a decimal point and no separators, as in 0.707 or 48000",
            ));
        }
        SpecValue::Text(text) => with_unit(text, unit),
        _ => None,
    };
    let what = match (value, unit) {
        (Some(value), _) if value.is_finite() => return Ok(value),
        (Some(_), _) => "a finite number",
        (None, Unit::None) => "a number",
        (None, Unit::Hertz) => "a number of Hz, or a string with mHz, Hz, kHz or MHz",
        (None, Unit::Decibels) => "a number of dB",
        (None, Unit::Octaves) => "a number of octaves",
        (None, Unit::Milliseconds) => "a number of milliseconds, or a string with ms or s",
        (None, Unit::Lsb) => "a number of LSB",
        (None, Unit::Slope) => "a number, or a string such as \"6 dB/oct\"",
    };
    Err(must_be(key, entry.span, what))
}

/// Reads `"44.1 kHz"`, `"-3dB"` or `"0.707"`.
fn with_unit(text: &str, unit: Unit) -> Option<f64> {
    let text = text.trim().replace('−', "-").replace('_', "");
    if let (Unit::Slope, Some((level, per))) = (unit, text.split_once('/')) {
        let is_octave = is_one_of(per.trim(), &["oct", "octave"]);
        return Some(with_unit(level, Unit::Decibels).filter(|_| is_octave)? / 12.0);
    }
    let digits = text.trim_end_matches(char::is_alphabetic);
    let suffix = &text[digits.len()..];
    let power = match (unit, suffix.to_ascii_lowercase().as_str()) {
        (_, "")
        | (Unit::Hertz, "hz")
        | (Unit::Decibels, "db" | "dbfs")
        | (Unit::Octaves, "oct" | "octave" | "octaves")
        | (Unit::Milliseconds, "ms")
        | (Unit::Lsb, "lsb") => 0,
        (Unit::Hertz, "k" | "khz") | (Unit::Milliseconds, "s") => 3,
        (Unit::Hertz, "mhz") if suffix.starts_with('M') => 6,
        (Unit::Hertz, "mhz") if suffix == "mHz" => -3,
        _ => return None,
    };
    // Moving the exponent, unlike multiplying, makes "1.001 kHz" exactly 1001.
    let digits = digits.trim_end();
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let exponent = exponent.parse::<i32>().ok()?.checked_add(power)?;
    format!("{mantissa}e{exponent}").parse().ok()
}
