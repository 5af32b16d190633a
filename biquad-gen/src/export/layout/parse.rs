//! Checks a spec's own `[layout.NAME]` tables.

use std::ops::RangeInclusive;

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};
use biquad_spec::spelling::same;
use biquad_spec::tree::{Entry, SpecValue};

use super::{COEFFICIENTS, Layout, LayoutWord, Style, Wire, WordFormat, builtin_layouts};

type Checked<T> = Result<T, Diagnostic>;

const KEYS: [&str; 6] = [
    "order",
    "word",
    "byte_order",
    "bytes",
    "padding",
    "max_sections",
];
const MAX_SLOTS: usize = 16;
const ORDER_FIX: &str = r#"write a list such as order = ["b0", "b1/2", "b2", "-a1/2", "-a2"]; "0" is a word of padding"#;
const WORD_FIX: &str = r#"write "f32", "f64", or a quoted Qm.n of 8 to 32 bits whose m counts the sign, such as word = "Q2.30""#;

/// The layouts in `entries`, the contents of the spec's `layout` table. Faulty ones are left out.
pub fn layouts(entries: &[Entry], diagnostics: &mut Vec<Diagnostic>) -> Vec<Layout> {
    let mut known = builtin_layouts();
    let builtin = known.len();
    for (name, body) in entries {
        let mut reader = LayoutReader::default();
        let checked_name = reader.keep(check_name(name, &known));
        let layout = reader.layout(checked_name.unwrap_or_default(), name.span, body);
        known.extend(layout.filter(|_| reader.errors.is_empty()));
        diagnostics.append(&mut reader.errors);
    }
    known.split_off(builtin)
}

fn check_name(name: &Spanned<String>, known: &[Layout]) -> Checked<String> {
    let lower = name.value.to_ascii_lowercase();
    let legal = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    if !lower.starts_with(|c: char| c.is_ascii_alphanumeric()) || !lower.chars().all(legal) {
        let fix = "use ASCII letters and digits, with `-` or `_` between them";
        Err(Diagnostic::error(
            name.span,
            "this cannot name a layout",
            fix,
        ))
    } else if known.iter().any(|layout| layout.name == lower) {
        let message = format!("there is already a layout named `{lower}`");
        Err(Diagnostic::error(name.span, message, "choose another name"))
    } else {
        Ok(lower)
    }
}

#[derive(Default)]
struct LayoutReader<'a> {
    values: Vec<(&'static str, &'a Spanned<SpecValue>)>,
    errors: Vec<Diagnostic>,
}

impl<'a> LayoutReader<'a> {
    fn layout(&mut self, name: String, span: Span, body: &'a Spanned<SpecValue>) -> Option<Layout> {
        let SpecValue::Table(entries) = &body.value else {
            let fix = "write [layout.NAME], then `order` and `word` below it";
            self.error(body.span, "a layout must be a table", fix);
            return None;
        };
        entries.iter().for_each(|entry| self.collect(entry));
        for (key, fix) in [("order", ORDER_FIX), ("word", WORD_FIX)] {
            if self.get(key).is_none() {
                self.error(span, &format!("this layout has no `{key}`"), fix);
            }
        }
        let order = self.get("order").and_then(|value| self.keep(order(value)));
        let word = self.get("word").and_then(|value| self.keep(word(value)));
        let max_sections = self.whole("max_sections", 1..=4096).map(|n| n as usize);
        let wire = self.wire(word?);
        Some(Layout {
            name,
            order: order?,
            word: word?,
            wire,
            max_sections,
            style: Style::Const,
            parts: "",
            note: "",
        })
    }

    fn collect(&mut self, (key, value): &'a Entry) {
        match KEYS.into_iter().find(|known| same(known, &key.value)) {
            Some(known) if self.get(known).is_none() => self.values.push((known, value)),
            Some(known) => self.error(key.span, &format!("`{known}` is given twice"), "keep one"),
            None => {
                let fix = format!("the keys of a layout are {}", KEYS.join(", "));
                self.error(key.span, "unknown key in a layout", &fix);
            }
        }
    }

    fn wire(&mut self, word: WordFormat) -> Option<Wire> {
        if self.get("byte_order").is_none() {
            for key in ["bytes", "padding"] {
                if let Some(value) = self.get(key) {
                    let message = format!("`{key}` has no effect without `byte_order`");
                    self.error(
                        value.span,
                        &message,
                        r#"add byte_order = "big" or "little""#,
                    );
                }
            }
            return None;
        }
        let fewest = word.bits().div_ceil(8);
        let bytes = self
            .whole("bytes", fewest..=fewest.max(4))
            .unwrap_or(fewest);
        let spare = 8 * bytes - word.bits();
        let (shift, extension) =
            match self.choice("padding", &["sign", "zeros_above", "zeros_below"]) {
                Some("zeros_above") => (0, 0),
                Some("zeros_below") => (spare, 0),
                _ => (0, spare),
            };
        Some(Wire {
            big_endian: self.choice("byte_order", &["big", "little"])? == "big",
            bytes,
            shift,
            extended_bits: word.bits() + extension,
        })
    }

    fn get(&self, key: &str) -> Option<&'a Spanned<SpecValue>> {
        let found = self.values.iter().find(|(known, _)| *known == key);
        found.map(|(_, value)| *value)
    }

    fn whole(&mut self, key: &str, range: RangeInclusive<u32>) -> Option<u32> {
        let value = self.get(key)?;
        let number = match &value.value {
            SpecValue::Number(number) => Some(*number as u32).filter(|n| f64::from(*n) == *number),
            SpecValue::Text(text) => text.trim().parse().ok(),
            _ => None,
        };
        let number = number.filter(|n| range.contains(n));
        if number.is_none() {
            let fix = format!(
                "write a whole number from {} to {}",
                range.start(),
                range.end()
            );
            self.error(value.span, &format!("`{key}` is out of range"), &fix);
        }
        number
    }

    fn choice(&mut self, key: &str, choices: &[&'static str]) -> Option<&'static str> {
        let value = self.get(key)?;
        let written = text(value).unwrap_or_default();
        let chosen = choices
            .iter()
            .copied()
            .find(|choice| same(choice, &written));
        if chosen.is_none() {
            let fix = format!("write one of \"{}\"", choices.join("\", \""));
            self.error(value.span, &format!("unknown value for `{key}`"), &fix);
        }
        chosen
    }

    fn keep<T>(&mut self, result: Checked<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    fn error(&mut self, span: Span, message: &str, fix: &str) {
        self.errors.push(Diagnostic::error(span, message, fix));
    }
}

fn text(value: &Spanned<SpecValue>) -> Option<String> {
    match &value.value {
        SpecValue::Text(text) => Some(text.trim().to_ascii_lowercase()),
        _ => None,
    }
}

fn order(value: &Spanned<SpecValue>) -> Checked<Vec<LayoutWord>> {
    let error = |span, message: &str| Diagnostic::error(span, message, ORDER_FIX);
    let items = match &value.value {
        SpecValue::Array(items) if items.len() <= MAX_SLOTS => items,
        _ => {
            let message = format!("`order` must be a list of at most {MAX_SLOTS} words");
            return Err(error(value.span, &message));
        }
    };
    let slot = |item: &Spanned<SpecValue>| {
        let padding = (item.value == SpecValue::Number(0.0)).then(|| "0".to_owned());
        let slot = text(item)
            .or(padding)
            .and_then(|text| LayoutWord::parse(&text));
        let message = "expected b0, b1, b2, a1 or a2, perhaps negated or divided by a power of two";
        slot.ok_or_else(|| error(item.span, message))
    };
    let slots = items.iter().map(slot).collect::<Checked<Vec<_>>>()?;
    for (index, name) in COEFFICIENTS.iter().enumerate() {
        if slots
            .iter()
            .filter(|s| s.coefficient == Some(index))
            .count()
            != 1
        {
            let message = format!("`order` must hold {name} exactly once");
            return Err(error(value.span, &message));
        }
    }
    Ok(slots)
}

fn word(value: &Spanned<SpecValue>) -> Checked<WordFormat> {
    let fixed = |text: &str| {
        let (integer, fraction) = text.strip_prefix('q').unwrap_or(text).split_once('.')?;
        let bits = |digits: &str| digits.parse::<u8>().ok().map(u32::from);
        let (integer, fraction) = (bits(integer)?, bits(fraction)?);
        (integer > 0 && (8..=32).contains(&(integer + fraction)))
            .then_some(WordFormat::Fixed { integer, fraction })
    };
    // A bare number is refused because 2.30 and 2.3 would be the same.
    let word = text(value).and_then(|text| match text.as_str() {
        "f32" => Some(WordFormat::F32),
        "f64" => Some(WordFormat::F64),
        other => fixed(other),
    });
    word.ok_or_else(|| Diagnostic::error(value.span, "this is not a word format", WORD_FIX))
}
