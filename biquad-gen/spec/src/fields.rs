//! Tables of known keys, stacked so that nearer ones override farther ones. Each key remembers
//! whether anything took it, which is how keys with no effect are found.

use std::cell::{Cell, OnceCell};

use biquad_model::diagnostic::{Diagnostic, Span, Spanned};

use super::keys::{KEYS, Key, NEAR_MISSES, Nesting};
use super::spelling::{is_one_of, nearest, quoted, same};
use super::tree::Entry;
use super::value::{self, Datum};

pub struct Field<'a> {
    pub key: Key,
    pub key_span: Span,
    pub span: Span,
    /// Nothing if the key or its value was faulty, which has been reported.
    pub datum: Option<Datum<'a>>,
    /// Whether it stands at the top level, where a filter that cannot use it passes it over.
    pub is_default: bool,
    used: Cell<bool>,
    why_unused: OnceCell<String>,
}

/// The keys of one table.
pub struct Fields<'a> {
    fields: Vec<Field<'a>>,
    has_unknown: bool,
}

impl<'a> Fields<'a> {
    pub fn read(
        entries: impl IntoIterator<Item = &'a Entry>,
        level: Nesting,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut this = Self {
            fields: Vec::new(),
            has_unknown: false,
        };
        let mut guesses = Vec::new();
        for entry @ (name, value) in entries {
            if diagnostics.len() >= super::limits::DIAGNOSTICS {
                this.has_unknown = true;
                break;
            }
            let known = KEYS
                .iter()
                .find(|known| is_one_of(&name.value, known.spellings));
            let Some(known) = known else {
                let guess = guess(&name.value);
                diagnostics.push(unknown(name, guess, level));
                guesses.extend(guess.map(|key| (key, entry)));
                this.has_unknown |= guess.is_none();
                continue;
            };
            if !known.is_allowed_in(level) {
                diagnostics.push(misplaced(known.key, name.span, level));
            } else if this.get(known.key).is_some() {
                let cause = format!("{} is given twice", known.key.name());
                let fix = "another key in this table means the same; remove one";
                diagnostics.push(Diagnostic::error(name.span, cause, fix));
            } else {
                let datum = value::read(known.key, value).map_err(|error| diagnostics.push(error));
                this.push(known.key, entry, datum.ok());
            }
        }
        // A misspelt key stands in for the one that was meant, so that the right key is not reported as
        // missing too.
        for (key, entry) in guesses {
            if this.get(key).is_none() {
                this.push(key, entry, None);
            }
        }
        this
    }

    fn push(&mut self, key: Key, (name, value): &Entry, datum: Option<Datum<'a>>) {
        self.fields.push(Field {
            key,
            key_span: name.span,
            span: value.span,
            datum,
            is_default: false,
            used: Cell::new(false),
            why_unused: OnceCell::new(),
        });
    }

    pub fn into_defaults(mut self) -> Self {
        self.fields
            .iter_mut()
            .for_each(|field| field.is_default = true);
        self
    }

    fn get(&self, key: Key) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.key == key)
    }

    /// Reports the keys that nothing took.
    pub fn finish(&self, diagnostics: &mut Vec<Diagnostic>) {
        for field in &self.fields {
            if field.used.get() || field.datum.is_none() {
                continue;
            }
            let place = if field.is_default {
                "on any filter"
            } else {
                "here"
            };
            let cause = format!("{} has no effect {place}", field.key.name());
            let fix = field.why_unused.get().map_or("remove it", String::as_str);
            diagnostics.push(Diagnostic::error(field.key_span, cause, fix));
        }
    }
}

fn guess(word: &str) -> Option<Key> {
    let near_miss = NEAR_MISSES.iter().find(|(miss, _)| same(word, miss));
    let candidates = KEYS
        .iter()
        .flat_map(|known| known.spellings.iter().map(|&one| (one, known.key)));
    near_miss
        .map(|&(_, key)| key)
        .or_else(|| nearest(word, candidates))
}

fn unknown(name: &Spanned<String>, guess: Option<Key>, level: Nesting) -> Diagnostic {
    let fix = match guess {
        Some(Key::BwHz) => "did you mean `bw_hz`, or `bw_octaves`?".to_string(),
        Some(key) => format!("did you mean `{}`?", key.name()),
        None => {
            let allowed = KEYS.iter().filter(|known| known.is_allowed_in(level));
            let names: Vec<_> = allowed.map(|known| known.spellings[0]).collect();
            format!("the keys here are {}", names.join(", "))
        }
    };
    Diagnostic::error(
        name.span,
        format!("unknown key {}", quoted(&name.value)),
        fix,
    )
}

fn misplaced(key: Key, span: Span, level: Nesting) -> Diagnostic {
    if key == Key::Name {
        let fix = "a filter or preset takes its name from its table; remove the key";
        return Diagnostic::error(span, "only a section in `sections` has a `name`", fix);
    }
    let place = if level == Nesting::Section {
        "section"
    } else {
        "preset"
    };
    let cause = format!("{} cannot be set for one {place}", key.name());
    Diagnostic::error(span, cause, "move it to the filter's own table")
}

/// The tables in which one filter, preset or section looks up its keys, the nearest first.
pub struct Scope<'s, 'a> {
    layers: Vec<&'s Fields<'a>>,
    faulty: Cell<bool>,
}

impl<'s, 'a> Scope<'s, 'a> {
    pub fn new(layers: Vec<&'s Fields<'a>>) -> Self {
        let faulty = Cell::new(false);
        Self { layers, faulty }
    }

    /// Whether a key that was taken had a faulty value.
    pub fn is_faulty(&self) -> bool {
        self.faulty.get()
    }

    /// Whether a key that seems to be missing may only be misspelt beyond recognition.
    pub fn has_unknown(&self) -> bool {
        self.layers.first().is_some_and(|layer| layer.has_unknown)
    }

    pub fn peek(&self, key: Key) -> Option<&'s Field<'a>> {
        self.layers.iter().find_map(|layer| layer.get(key))
    }

    /// Whether the key is set somewhere nearer than the top level.
    pub fn insists_on(&self, key: Key) -> bool {
        self.peek(key).is_some_and(|field| !field.is_default)
    }

    /// Those of `keys` that stand in the nearest table that has any, in the order written.
    pub fn nearest_of(&self, keys: &[Key]) -> Vec<&'s Field<'a>> {
        let of = |layer: &&'s Fields<'a>| -> Vec<_> {
            let fields = layer.fields.iter();
            fields.filter(|field| keys.contains(&field.key)).collect()
        };
        let mut found = self.layers.iter().map(of);
        found.find(|fields| !fields.is_empty()).unwrap_or_default()
    }

    /// Counts `keys` as used. A value that is overridden still counts.
    pub fn excuse(&self, keys: &[Key]) {
        self.each(keys).for_each(|field| field.used.set(true));
    }

    /// Records why `keys` have no effect. That is reported only if nothing uses them.
    pub fn refuse(&self, keys: &[Key], why: &str) {
        for field in self.each(keys) {
            field.why_unused.get_or_init(|| why.to_string());
        }
    }

    fn each(&self, keys: &[Key]) -> impl Iterator<Item = &'s Field<'a>> {
        let fields = self.layers.iter().flat_map(|layer| &layer.fields);
        fields.filter(|field| keys.contains(&field.key))
    }

    pub fn take(&self, key: Key) -> Option<Spanned<&'s Datum<'a>>> {
        let field = self.peek(key)?;
        self.excuse(&[key]);
        self.faulty.set(self.faulty.get() || field.datum.is_none());
        let (value, span) = (field.datum.as_ref()?, field.span);
        Some(Spanned { value, span })
    }

    pub fn number(&self, key: Key) -> Option<Spanned<f64>> {
        let Spanned { value, span } = self.take(key)?;
        match *value {
            Datum::Number(value) => Some(Spanned { value, span }),
            _ => None,
        }
    }

    pub fn numbers(&self, key: Key) -> Option<Spanned<&'s [f64]>> {
        let Spanned { value, span } = self.take(key)?;
        match value {
            Datum::Numbers(value) => Some(Spanned { value, span }),
            _ => None,
        }
    }

    pub fn flag(&self, key: Key) -> bool {
        self.take(key)
            .is_some_and(|flag| matches!(flag.value, Datum::Flag(true)))
    }

    pub fn keyword(&self, key: Key) -> Option<&'static str> {
        match self.take(key)?.value {
            Datum::Keyword(word) => Some(word),
            _ => None,
        }
    }
}

/// The keys that a section takes.
pub fn section_keys() -> Vec<Key> {
    let known = KEYS.iter().filter(|known| known.level == Nesting::Section);
    known.map(|known| known.key).collect()
}
