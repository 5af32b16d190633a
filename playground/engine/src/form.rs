//! The form, which shows a few keys of the spec and writes them back. The spec's text is its only
//! memory.

use std::collections::BTreeMap;

use biquad_model::filter::Response;
use biquad_spec::keys::{CHOICES, KEYS, Key, Spellings, ValueKind};
use biquad_spec::spelling::is_one_of;
use serde::{Deserialize, Serialize};
use toml_edit::{Item, Value};

use crate::document::{Document, KeyPath, Scopes, Selection};

const WIDTHS: [Key; 4] = [Key::Q, Key::BwOctaves, Key::BwHz, Key::Slope];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FormField {
    Type,
    Fs,
    F0,
    Width,
    /// Which key gives the width.
    WidthKey,
    Gain,
    Format,
    Core,
}

#[derive(Deserialize)]
pub struct FormEdit {
    field: FormField,
    /// Empty to remove the key.
    value: String,
}

#[derive(Serialize)]
pub struct Form {
    filters: Vec<String>,
    filter: String,
    /// A title for each of a cascade's sections.
    sections: Vec<String>,
    /// The fields that apply. A key that is left out has an empty value.
    fields: BTreeMap<FormField, String>,
}

/// A key, for the editor's completions and the form's menus.
#[derive(Serialize)]
pub struct Help {
    name: &'static str,
    meaning: &'static str,
    example: &'static str,
    keywords: Vec<&'static str>,
}

pub fn keys() -> Vec<Help> {
    let help = KEYS.iter().map(|known| Help {
        name: known.key.name(),
        meaning: known.meaning,
        example: known.example,
        keywords: keywords(known.key)
            .iter()
            .map(|keyword| keyword[0])
            .collect(),
    });
    help.collect()
}

fn keywords(key: Key) -> &'static [Spellings] {
    match key.definition().kind {
        ValueKind::Keyword(keywords) => keywords,
        _ => &[],
    }
}

impl FormField {
    fn keys(self) -> &'static [Key] {
        match self {
            Self::Type => &[Key::Type],
            Self::Fs => &[Key::Fs],
            Self::F0 => &[Key::F0],
            Self::Width | Self::WidthKey => &WIDTHS,
            Self::Gain => &[Key::GainDb],
            Self::Format => &[Key::Format],
            Self::Core => &[Key::Core],
        }
    }
}

/// The form for one selected filter, preset and section.
struct Sheet {
    document: Document,
    scopes: Scopes,
}

/// Gives nothing for a spec that is not TOML, or that has no filter.
pub fn read(spec: &str, place: &Selection) -> Option<Form> {
    use FormField::*;
    let sheet = Sheet::open(spec, place)?;
    let (document, scopes) = (&sheet.document, &sheet.scopes);
    let title = |(at, section): (usize, &KeyPath)| {
        let tables = [section.clone(), KeyPath::new()];
        let text = |key| Some(text(document, &document.find(&tables, &[key])?));
        let title = text(Key::Name).or_else(|| text(Key::Type));
        format!("{}: {}", at + 1, title.unwrap_or_default())
    };
    let value = |field: FormField| match (field, sheet.find(field.keys())) {
        (WidthKey, found) => found.map_or(Key::Q, |(key, _)| key).name().to_owned(),
        (_, found) => found.map_or(String::new(), |found| text(document, &found)),
    };
    let fields = [Type, Fs, F0, Width, WidthKey, Gain, Format, Core].into_iter();
    let fields = fields.filter(|&field| sheet.applies(field) || sheet.own(field).is_some());
    Some(Form {
        filters: (document.filters().into_iter())
            .map(|(name, _)| name)
            .collect(),
        filter: scopes.name.clone(),
        sections: scopes.sections.iter().enumerate().map(title).collect(),
        fields: fields.map(|field| (field, value(field))).collect(),
    })
}

/// Gives the spec's new text. A key changes where it stands, even if other filters share it.
pub fn write(
    spec: &str,
    place: &Selection,
    FormEdit { field, value }: &FormEdit,
) -> Option<String> {
    let mut sheet = Sheet::open(spec, place)?;
    match (field, sheet.find(field.keys())) {
        (FormField::WidthKey, found) => {
            let key = *WIDTHS.iter().find(|key| key.name() == value)?;
            match found {
                Some((_, path)) => sheet.document.rename(&path, key.name())?,
                None => sheet.add(key, example(key)?)?,
            }
        }
        (_, None) if value.trim().is_empty() => (),
        (_, Some((_, path))) if value.trim().is_empty() => sheet.document.remove(&path)?,
        (_, Some((_, path))) => sheet.document.replace(&path, parse(value))?,
        (_, None) => sheet.add(field.keys()[0], parse(value))?,
    }
    if *field == FormField::Type {
        sheet.suit_the_type()?;
    }
    Some(sheet.document.0.to_string())
}

impl Sheet {
    fn open(spec: &str, place: &Selection) -> Option<Self> {
        let document = Document::parse(spec)?;
        let scopes = document.scopes(place)?;
        Some(Self { document, scopes })
    }

    fn find(&self, keys: &[Key]) -> Option<(Key, KeyPath)> {
        self.document.find(self.scopes.of(keys[0]), keys)
    }

    /// Its key, unless that is a default at the top level, which a filter may pass over.
    fn own(&self, field: FormField) -> Option<(Key, KeyPath)> {
        self.find(field.keys()).filter(|(_, path)| path.len() > 1)
    }

    fn add(&mut self, key: Key, value: Value) -> Option<()> {
        (self.document).insert(self.scopes.home(key)?, key.name(), value)
    }

    /// The type, if it is one of the cookbook's and has an `f0`.
    fn response(&self) -> Option<Response> {
        let name = text(&self.document, &self.find(&[Key::Type])?);
        let is_cookbook = CHOICES.iter().any(|choice| choice[0] == name);
        let has_edges = self.find(&[Key::FPass, Key::FLow]).is_some();
        Response::named(&name).filter(|_| is_cookbook && !has_edges)
    }

    fn applies(&self, field: FormField) -> bool {
        match field {
            FormField::Fs | FormField::Format | FormField::Core => true,
            FormField::Type => !self.scopes.section.is_empty(),
            FormField::F0 => self.response().is_some(),
            FormField::Gain => self.response().is_some_and(Response::has_gain),
            FormField::Width | FormField::WidthKey => {
                self.response().is_some() && self.find(&[Key::Order]).is_none()
            }
        }
    }

    /// Adds the fields that a new type needs, and removes those that it cannot have. Any other key
    /// is the user's to remove.
    fn suit_the_type(&mut self) -> Option<()> {
        use Response::*;
        let Some(response) = self.response() else {
            return Some(());
        };
        let is_shelf = matches!(response, Lowshelf | Highshelf);
        if let Some((_, path)) = self.own(FormField::Gain).filter(|_| !response.has_gain()) {
            self.document.remove(&path)?;
        }
        if let Some((Key::Slope, path)) = self.own(FormField::Width).filter(|_| !is_shelf) {
            self.document.remove(&path)?;
        }
        let has_default_width = is_shelf || matches!(response, Lowpass | Highpass);
        let tune: Vec<KeyPath> = self
            .find(&[Key::Tune])
            .map(|(_, path)| path)
            .into_iter()
            .collect();
        for field in [FormField::F0, FormField::Width, FormField::Gain] {
            let keys = field.keys();
            let is_given = self
                .find(keys)
                .or(self.document.find(&tune, keys))
                .is_some();
            if self.applies(field) && !is_given && !(field == FormField::Width && has_default_width)
            {
                self.add(keys[0], example(keys[0])?)?;
            }
        }
        Some(())
    }
}

fn example(key: Key) -> Option<Value> {
    key.definition().example.parse().ok()
}

/// A number or a list is written as it was typed. Anything else is a string, such as `"3.3 kHz"`.
fn parse(text: &str) -> Value {
    let is_plain = |value: &Value| value.is_integer() || value.is_float() || value.is_array();
    let parsed = text.trim().parse().ok().filter(is_plain);
    parsed.unwrap_or_else(|| text.trim().into())
}

/// A value as the form shows it. A keyword is given in its first spelling.
fn text(document: &Document, (key, path): &(Key, KeyPath)) -> String {
    match document.item(path).and_then(Item::as_value) {
        Some(Value::String(text)) => {
            let known = keywords(*key)
                .iter()
                .find(|keyword| is_one_of(text.value(), keyword));
            known.map_or(text.value().clone(), |keyword| keyword[0].to_owned())
        }
        Some(value) => value.clone().decorated("", "").to_string(),
        None => String::new(),
    }
}
