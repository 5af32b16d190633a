//! Coefficients that each have a name, as in `a0 = 0.25`: earlevel's five lines, constants in
//! source code, and miniDSP's text, which has `biquad1,` above each section and negated feedback.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::letters::{self, A0, B0, NAMES, Named};
use super::rows::value;
use super::scan::Statement;
use super::text::{Line, is_filler};
use super::{Importer, Signs, beside};
use crate::spelling::quoted;

const TYPES: [&str; 5] = ["f32", "f64", "float", "double", "float32_t"];
const UNUSED: [Option<f64>; 6] = [Some(1.0), Some(0.0), Some(0.0), None, Some(0.0), Some(0.0)];
const FIX: &str = "a section is b0, b1, b2, a1 and a2, or earlevel's a0, a1, a2, b1 and b2, each \
                   with `=` and a decimal number; expressions are not evaluated";

enum Scalar {
    /// A coefficient: its name without the last two characters, those two in lower case, and its value
    /// if that is a plain number.
    Coefficient(String, String, Option<f64>),
    Word(String),
}

#[derive(Default)]
struct ScalarBlock {
    /// The number after `biquad`.
    label: Option<u32>,
    span: Span,
    values: [Option<f64>; 6],
}

pub fn starts_with_b0(line: &Line) -> bool {
    let plain = line.plain().replace(char::is_whitespace, "");
    let has_number = |rest: &str| !rest.starts_with(char::is_alphabetic);
    plain.strip_prefix("b0=").is_some_and(has_number)
        || (plain.starts_with("biquad") && plain.contains("b0="))
}

pub fn is_minidsp_label(line: &Line) -> bool {
    let first = words(&line.plain()).into_iter().next();
    first.is_some_and(|word| label(&word).is_some())
}

/// Whether three or more coefficients are given a number, under both letters.
pub fn marks(code: &[Statement]) -> bool {
    let name = |term| match term {
        Scalar::Coefficient(_, name, Some(_)) => Some(name),
        _ => None,
    };
    let terms = code.iter().flat_map(|(text, _)| terms(text));
    let names: Vec<_> = terms.filter_map(name).collect();
    let has = |letter| names.iter().any(|name| name.starts_with(letter));
    names.len() >= 3 && has('a') && has('b')
}

pub fn read_minidsp(lines: &[Line], reader: &mut Importer) -> Result<(), Diagnostic> {
    let statement = |line: &Line| (line.code().to_lowercase(), line.span);
    let code: Vec<_> = lines.iter().map(statement).collect();
    push(&blocks(&code, true, reader)?, reader)
}

pub fn read(code: &[Statement], reader: &mut Importer) -> Result<(), Diagnostic> {
    push(&blocks(code, false, reader)?, reader)
}

fn push(blocks: &[ScalarBlock], reader: &mut Importer) -> Result<(), Diagnostic> {
    let Some(first) = blocks.first() else {
        return Ok(());
    };
    let left_out = [A0, B0].into_iter().find(|&at| first.values[at].is_none());
    for ScalarBlock { span, values, .. } in blocks {
        if let Some(at) = (0..6).find(|&at| values[at].is_none() != (Some(at) == left_out)) {
            let has = values[at].map_or("no", |_| "an extra");
            let message = format!("this section has {has} {}", NAMES[at]);
            return Err(Diagnostic::error(*span, message, FIX));
        }
    }
    let all = blocks.iter().map(|block| (block.span, block.values));
    let mut sections: Vec<Named> = all.filter(|(_, values)| *values != UNUSED).collect();
    if sections.is_empty() {
        sections.push((first.span, UNUSED));
    }
    match (first.label, left_out) {
        (Some(_), Some(A0)) => {
            for (span, values) in sections {
                reader.push_raw(span, values.map(|c| c.unwrap_or(1.0)), Signs::Negated);
            }
            Ok(())
        }
        (Some(_), None) if reader.options.signs.is_none() => Err(letters::signs_needed(first.span)),
        _ => {
            letters::check(&sections, reader);
            letters::push(&sections, reader)
        }
    }
}

fn blocks(
    code: &[Statement],
    is_minidsp: bool,
    reader: &mut Importer,
) -> Result<Vec<ScalarBlock>, Diagnostic> {
    let mut blocks: Vec<ScalarBlock> = Vec::new();
    let mut first_stem = None;
    for (text, span) in code {
        let error = |message: String, fix| Err(Diagnostic::error(*span, message, fix));
        let block = |label| ScalarBlock {
            label,
            span: *span,
            ..ScalarBlock::default()
        };
        let (mut rest, mut is_title) = (String::new(), true);
        for term in terms(text) {
            let (stem, name, value) = match term {
                Scalar::Coefficient(stem, name, value) => (stem, name, value),
                Scalar::Word(word) => {
                    match label(&word).filter(|_| is_minidsp) {
                        Some(n) if blocks.last().is_some_and(|last| last.label >= Some(n)) => {
                            let message = "the numbering starts again, as if for a second channel";
                            let fix = "give each channel a file of its own, or number the \
                                       sections in order";
                            return error(message.into(), fix);
                        }
                        Some(n) => blocks.push(block(Some(n))),
                        None if !is_minidsp || word == "=" => rest.extend([&word, " "]),
                        None if blocks.is_empty() => break,
                        None => return error(format!("unexpected {}", quoted(&word)), FIX),
                    }
                    is_title &= !is_minidsp;
                    continue;
                }
            };
            is_title = false;
            rest.push(';');
            let Some(at) = NAMES.iter().position(|known| *known == name) else {
                let fix = "write the polynomials as `b = [...]` and `a = [...]`";
                return error(format!("{name} is no coefficient of a biquad"), fix);
            };
            let Some(value) = value else {
                return error(format!("{name} needs a finite number"), FIX);
            };
            if *first_stem.get_or_insert_with(|| stem.clone()) != stem {
                let name = quoted(&(stem + &name));
                let fix = "give each filter a file of its own, or use the same names for every \
                           section of a cascade";
                return error(format!("{name} seems to start a second filter"), fix);
            }
            let is_full = |last: &ScalarBlock| last.values.iter().flatten().count() >= 5;
            let is_over = |last: &ScalarBlock| last.label.is_none() && last.values[at].is_some();
            if blocks.last().is_none_or(|l| is_over(l) && is_full(l)) {
                blocks.push(block(None));
            }
            let last = blocks.len() - 1;
            if blocks[last].values[at].replace(value).is_some() {
                return error(format!("{name} is given twice in this section"), FIX);
            }
        }
        beside::check_title(if is_title { text } else { &rest }, *span, reader);
    }
    Ok(blocks)
}

fn label(word: &str) -> Option<u32> {
    word.strip_prefix("biquad")?.parse().ok()
}

/// Splits `lp_a0`, `lp.a0` or `lpA0` before its letter, but not `theta0`.
fn split_name(word: &str) -> Option<(&str, &str)> {
    let (stem, name) = word.split_at_checked(word.len().checked_sub(2)?)?;
    let is_name = matches!(name.as_bytes(), [b'a' | b'b' | b'A' | b'B', b'0'..=b'9']);
    let is_hump = stem.ends_with(char::is_lowercase) && name.starts_with(char::is_uppercase);
    let is_apart = is_hump || !stem.ends_with(char::is_alphanumeric);
    (is_name && is_apart && !stem.starts_with(char::is_numeric)).then_some((stem, name))
}

fn terms(text: &str) -> Vec<Scalar> {
    let words = words(text);
    let is_operator = |word: &String| matches!(word.as_str(), "*" | "/" | "+" | "-");
    let is_padding = |word: &&String| *word == "=" || TYPES.contains(&word.as_str());
    let (mut terms, mut rest) = (Vec::new(), &words[..]);
    while let [word, after @ ..] = rest {
        rest = after;
        let Some((stem, name)) = split_name(word) else {
            terms.push(Scalar::Word(word.clone()));
            continue;
        };
        let given = &after[after.iter().take_while(is_padding).count()..];
        let number = given.first().and_then(|word| value(word));
        let is_assigned = match after {
            [first, second, ..] if second == "=" => is_operator(first),
            [first, ..] => first == "=" || value(first).is_some(),
            [] => false,
        };
        terms.push(if is_assigned {
            rest = given.get(1..).unwrap_or_default();
            let number = number.filter(|_| !rest.first().is_some_and(is_operator));
            Scalar::Coefficient(stem.to_owned(), name.to_lowercase(), number)
        } else {
            Scalar::Word(word.clone())
        });
    }
    terms
}

/// Gives `=` for a colon too. A comma before a digit is a decimal mark, unless it follows a name.
fn words(text: &str) -> Vec<String> {
    let text = text.replace("biquad ", "biquad");
    let next = text.chars().skip(1).chain([' ']);
    let mut words = vec![String::new()];
    for (c, next) in text.chars().zip(next) {
        let last = words.len() - 1;
        let in_name = words[last].starts_with(char::is_alphabetic);
        match c {
            ',' if next.is_ascii_digit() && !in_name => words[last].push(c),
            '=' | ':' => words.extend(["=".into(), String::new()]),
            '*' | '/' => words.extend([c.into(), String::new()]),
            _ if is_filler(c) || "(){}'".contains(c) => words.push(String::new()),
            _ => words[last].push(c),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
