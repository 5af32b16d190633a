//! Reads Equalizer APO's configuration text, which AutoEq and REW also write.
//!
//! Start with `read` in this file, which takes the lines in turn. `filter` reads one `Filter` line, and
//! `table` reads REW's table.

mod filter;
mod kind;
pub mod table;
#[cfg(test)]
mod tests;
mod tokens;

use biquad_model::diagnostic::Span;

use super::Importer;
use super::text::{Line, is_filler, number};
use crate::spelling::quoted;
use tokens::tokens;

/// Commands that change the sound in ways that one cascade of biquads cannot.
const UNSUPPORTED: [&str; 13] = [
    "channel",
    "convolution",
    "copy",
    "delay",
    "else",
    "elseif",
    "endif",
    "eval",
    "graphiceq",
    "if",
    "include",
    "loudnesscorrection",
    "vstplugin",
];
const MAX_GAIN_DB: f64 = 200.0;

/// The key and the parameters of a line, in lower case. A comment has neither.
fn command(line: &Line) -> (String, String) {
    let plain = line.plain();
    let code = plain.split('#').next().unwrap_or_default();
    let (key, parameters) = code
        .split_once(':')
        .or_else(|| without_colon(code))
        .unwrap_or((code, ""));
    let trimmed = |text: &str| text.trim_matches(is_filler).to_owned();
    (trimmed(key), trimmed(parameters))
}

/// Splits `filter 1 on pk ...`, but not a note such as `filter 1 on the left`.
fn without_colon(code: &str) -> Option<(&str, &str)> {
    let rest = code.strip_prefix("filter")?;
    let parameters = rest.trim_start_matches(|c: char| c.is_ascii_digit() || is_filler(c));
    let words = tokens(parameters);
    let words: Vec<_> = words.iter().map(String::as_str).collect();
    let is_filter = match words[..] {
        ["off"] | ["on" | "off", "none" | "iir", ..] => true,
        ["on" | "off", ref rest @ ..] => kind::split(rest).is_some() || rest.contains(&"fc"),
        _ => false,
    };
    is_filter.then(|| code.split_at(code.len() - parameters.len()))
}

fn is_switched(parameters: &str) -> bool {
    matches!(parameters.split(is_filler).next(), Some("on" | "off"))
}

pub fn marks(line: &Line) -> bool {
    let (key, parameters) = command(line);
    key.starts_with("filter") && is_switched(&parameters)
}

pub fn read(lines: &[Line], reader: &mut Importer) {
    // Titles and REW's notes are free text, up to the first filter.
    let mut in_head = true;
    let mut decimal_mark = None;
    for line in lines {
        let (key, parameters) = command(line);
        let span = line.span;
        let words = tokens(&format!("{key} {parameters}"));
        let has = |wanted: &str| words.iter().any(|word| word == wanted);
        let is_numbered = |rest: &str| rest.chars().all(|c| c.is_ascii_digit() || is_filler(c));
        let is_filter = key.strip_prefix("filter").is_some_and(|rest| {
            is_switched(&parameters) || (!parameters.is_empty() && is_numbered(rest) && !in_head)
        });
        match key.as_str() {
            "" if parameters.is_empty() => {}
            _ if is_filter => {
                in_head = false;
                filter::read(&tokens(&parameters), span, decimal_mark, reader);
            }
            "preamp" => preamp(&parameters, line, reader),
            "channel" if parameters == "all" => {}
            _ if UNSUPPORTED.contains(&key.as_str()) => reader.error(
                span,
                format!("the command {} cannot be imported", quoted(&key)),
                "keep only the Preamp and Filter lines of one channel; put # before the rest",
            ),
            "device" | "stage" => reader.warn(
                span,
                "this selection is ignored: every filter in the file is imported",
                "put # before this line, and before filters that are meant for something else",
            ),
            "equaliser" | "equalizer" if parameters != "generic" => warn_of_equaliser(span, reader),
            "notes" | "dated" | "equaliser" | "equalizer" => {}
            _ if key.starts_with("room eq") => {
                decimal_mark = key.chars().find(|c| matches!(c, '.' | ','));
            }
            _ if (has("on") && has("fc")) || is_gain(&words) => reader.error(
                span,
                "this line looks like a filter or a gain, but is no known command",
                "start it with `Filter:` or `Preamp:`, or put # before it",
            ),
            _ if in_head => {}
            _ => reader.warn(
                span,
                "this line is no known command, and is ignored",
                "correct it, or put # before it",
            ),
        }
    }
}

fn warn_of_equaliser(span: Span, reader: &mut Importer) {
    reader.warn(
        span,
        "REW fitted these filters to an equaliser that may define Q and shelves otherwise",
        "they are read as Equalizer APO would; export for the Generic equaliser to be sure",
    );
}

fn is_gain(words: &[String]) -> bool {
    matches!(words, [_, value, unit] if number(value).is_some() && unit == "db")
}

fn preamp(parameters: &str, line: &Line, reader: &mut Importer) {
    let gain = match &tokens(parameters)[..] {
        [value] => number(value),
        [value, unit] if unit == "db" => number(value),
        _ => None,
    };
    match gain.filter(|gain| (gain + reader.imported.scale_db).abs() <= MAX_GAIN_DB) {
        Some(gain) => reader.imported.scale_db += gain,
        None => reader.error(
            line.span,
            format!("expected a gain within ±{MAX_GAIN_DB} dB"),
            "write it like `Preamp: -6.1 dB`",
        ),
    }
}
