//! Simplifies a condition of the C preprocessor, of whose terms some are known.

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Known(bool),
    Open(String),
}

use Condition::{Known, Open};

/// `term` gives what is known of a piece without `&&`, `||` and `!`, such as `defined(X)` or `X & 4`.
pub fn simplified(text: &str, term: &dyn Fn(&str) -> Condition) -> Condition {
    let text = text.trim();
    // One true operand decides `||`, and one false one `&&`.
    for (operator, decides) in [("||", true), ("&&", false)] {
        let parts = split(text, operator);
        if parts.len() == 1 {
            continue;
        }
        let mut open = Vec::new();
        for part in parts {
            match simplified(part, term) {
                Known(value) if value == decides => return Known(decides),
                Open(text) if !open.contains(&text) => open.push(text),
                _ => {}
            }
        }
        return match open.len() {
            0 => Known(!decides),
            1 => Open(open.remove(0)),
            _ => Open(
                open.iter()
                    .map(|text| operand(text))
                    .collect::<Vec<_>>()
                    .join(&format!(" {operator} ")),
            ),
        };
    }
    if let Some(negated) = text.strip_prefix('!') {
        return match simplified(negated, term) {
            Known(value) => Known(!value),
            Open(text) => Open(format!("!{}", operand(&text))),
        };
    }
    match text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
    {
        Some(inner) => simplified(inner, term),
        None => term(text),
    }
}

/// `text`, in brackets if it has one of the operators that bind loosely.
fn operand(text: &str) -> String {
    match ["||", "&&", " & "]
        .iter()
        .any(|operator| split(text, operator).len() > 1)
    {
        true => format!("({text})"),
        false => text.to_owned(),
    }
}

/// The parts between those uses of `operator` that are outside all brackets.
fn split<'a>(text: &'a str, operator: &str) -> Vec<&'a str> {
    let (mut parts, mut depth, mut start) = (Vec::new(), 0, 0);
    for (at, letter) in text.char_indices() {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        if depth == 0 && at >= start && text[at..].starts_with(operator) {
            parts.push(&text[start..at]);
            start = at + operator.len();
        }
    }
    parts.push(&text[start..]);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_terms_are_folded_away() {
        let term = |text: &str| match text {
            "T" => Known(true),
            "F" => Known(false),
            _ => Open(text.to_owned()),
        };
        for (text, expected) in [
            ("A && F", Known(false)),
            ("A || !F", Known(true)),
            ("T && (F || defined(A))", Open("defined(A)".into())),
            ("A && A && (B & 4) && T", Open("A && (B & 4)".into())),
            ("A && (F || !(B || C))", Open("A && !(B || C)".into())),
            ("(A || B) && (C || F)", Open("(A || B) && C".into())),
        ] {
            assert_eq!(simplified(text, &term), expected, "{text}");
        }
    }
}
