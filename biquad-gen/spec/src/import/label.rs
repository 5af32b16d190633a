//! What a name says about the numbers that follow it.

use super::rows::is_numeric;
use super::text::is_filler;

const TYPES: [&str; 8] = [
    "const",
    "static",
    "float",
    "double",
    "int",
    "let",
    "final",
    "constexpr",
];

const NUMERATORS: [&str; 3] = ["num", "numerator", "numerators"];
const DENOMINATORS: [&str; 4] = ["den", "denom", "denominator", "denominators"];

const GAINS: [&str; 9] = [
    "gain",
    "gains",
    "scale",
    "scales",
    "scaling",
    "postshift",
    "multiply",
    "multiplier",
    "preamp",
];

#[derive(Clone, Copy, PartialEq)]
pub enum LabelRole {
    Numerator,
    Denominator,
    Gain,
    Other,
}

pub struct Label {
    /// As written, without any type or dimensions.
    pub name: String,
    /// In lower case: `iirCoeffs_B` is `iir`, `coeffs` and `b`, and `ACoef` is `a` and `coef`.
    pub words: Vec<String>,
}

impl Label {
    pub fn new(text: &str) -> Self {
        let head = text.split(['=', ':']).next().unwrap_or_default();
        let outside = head
            .split('[')
            .map(|part| part.split_once(']').map_or(part, |(_, after)| after));
        let head = outside.collect::<Vec<_>>().join(" ");
        let parts = head.split(|c: char| !c.is_alphanumeric() && c != '_');
        let is_kept =
            |part: &&str| !part.is_empty() && !TYPES.contains(part) && !part.ends_with("_t");
        let name = parts.filter(is_kept).collect::<Vec<_>>().join(" ");
        let mut spaced = String::new();
        for (c, last) in name.chars().zip(" ".chars().chain(name.chars())) {
            if c.is_uppercase() && last.is_lowercase() {
                spaced.push(' ');
            }
            spaced.extend(c.to_lowercase());
        }
        let spaced = format!(" {}", spaced.replace('_', " "))
            .replace(" acoef", " a coef")
            .replace(" bcoef", " b coef");
        let words = spaced.split_whitespace();
        let words = words.map(str::to_owned).collect();
        Self { name, words }
    }

    /// Splits a statement such as `gain = 0.5`, `b: 1 2 1` or `a,1,-0.5` before its value.
    pub fn split(text: &str) -> (Self, &str) {
        let mut at = 0;
        for word in text.split_inclusive(is_filler) {
            if let Some(mark) = word.find(['=', ':']) {
                return (Self::new(&text[..at + mark]), &text[at + mark + 1..]);
            } else if word.split(is_filler).next().is_some_and(is_numeric) {
                break;
            }
            at += word.len();
        }
        (Self::new(&text[..at]), &text[at..])
    }

    pub fn has(&self, names: &[&str]) -> bool {
        let mut bare = self
            .words
            .iter()
            .map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
        bare.any(|word| names.contains(&word))
    }

    /// Whether the name says its role and nothing else, as `b` and `Numerator coefficients` do.
    pub fn is_plain(&self) -> bool {
        let is_telling = |word: &&String| !word.starts_with("coef");
        self.words.iter().filter(is_telling).count() == 1
    }

    /// Whether a whole word, such as `numerator`, gives its role. A letter gives it only by convention.
    pub fn is_spelt_out(&self) -> bool {
        self.has(&NUMERATORS) || self.has(&DENOMINATORS)
    }

    pub fn role(&self) -> LabelRole {
        let has_letter = |letter: &str| self.words.iter().any(|word| word == letter);
        let b = has_letter("b") || self.has(&["bb"]) || self.has(&NUMERATORS);
        let a = has_letter("a") || self.has(&["aa"]) || self.has(&DENOMINATORS);
        let is_gain = self.has(&GAINS)
            || self.words.last().is_some_and(|word| word == "shift")
            || (self.words.len() == 1 && self.has(&["g", "k"]))
            || self
                .words
                .iter()
                .any(|word| word.ends_with("gain") && word != "again");
        match (b, a) {
            _ if is_gain => LabelRole::Gain,
            (true, false) => LabelRole::Numerator,
            (false, true) => LabelRole::Denominator,
            _ => LabelRole::Other,
        }
    }
}
