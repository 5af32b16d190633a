//! Files that are dropped on the page: a spec, or another tool's design.

use biquad_gen::Generator;
use biquad_spec::keys::Key;
use biquad_spec::limits::{IMPORT_BYTES, check_size};
use serde::{Deserialize, Serialize};
use toml_edit::{Item, Table, Value};

use crate::document::{Document, KeyPath, Selection};

/// What messages and generated files call the spec.
pub const SPEC_NAME: &str = "filters.toml";

/// In JSON it is a string with a character for each byte.
#[derive(Deserialize)]
#[serde(from = "String")]
pub struct Bytes(pub Vec<u8>);

impl From<String> for Bytes {
    fn from(text: String) -> Self {
        Self(text.chars().map(|byte| byte as u8).collect())
    }
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Opened {
    /// The file is a spec, with this text.
    Spec(String),
    /// The file is an import of this spec, and of this filter if one was added for it.
    Import {
        spec: String,
        filter: Option<String>,
    },
    Refused(String),
}

pub fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A file that the spec does not import yet gets a filter, with the rate, the format and the core of
/// the one at `place`. That is added to the spec if `keep` is set, and otherwise replaces it.
pub fn open(spec: &str, place: &Selection, keep: bool, name: &str, bytes: &Bytes) -> Opened {
    if name.to_ascii_lowercase().ends_with(".toml") {
        let generator = Generator::new(name, &bytes.0);
        return match &generator.spec().sources[0].text[..] {
            "" => Opened::Refused(generator.generate(&[]).to_string()),
            text => Opened::Spec(text.to_owned()),
        };
    }
    if let Err(why) = check_size(&bytes.0, IMPORT_BYTES) {
        return Opened::Refused(format!("cannot import {name}: {why}"));
    }
    let Some(mut document) = Document::parse(spec) else {
        return Opened::Refused(format!(
            "mend the spec's syntax, and then open {name} again"
        ));
    };
    if imports(document.0.as_item())
        .iter()
        .any(|known| known == name)
    {
        return Opened::Import {
            spec: spec.to_owned(),
            filter: None,
        };
    }

    let mut table = Table::new();
    table["fs"] = 48000.into();
    let scopes = document.scopes(place);
    for key in [Key::Fs, Key::Format, Key::Core] {
        let tables: &[KeyPath] = scopes.as_ref().map_or(&[], |scopes| scopes.of(key));
        let found = document.find(tables, &[key]);
        if let Some(value) = found.and_then(|(_, path)| document.item(&path)?.as_value()) {
            table[key.name()] = value.clone().decorated(" ", "").into();
        }
    }
    table["import"] = name.into();
    if !keep {
        document.0.clear();
        document.0.set_trailing("");
    }
    let taken: Vec<String> = document.filters().into_iter().map(|one| one.0).collect();
    let mut names =
        std::iter::once("imported".to_owned()).chain((2..).map(|n| format!("imported{n}")));
    let filter = names.find(|name| !taken.contains(name)).unwrap_or_default();
    let before = document.0.to_string();
    let spec = format!("{}\n\n[filter.{filter}]\n{table}", before.trim_end());
    Opened::Import {
        spec: spec.trim_start().to_owned(),
        filter: Some(filter),
    }
}

/// The names of the files that any `import` within this table has.
pub fn imports(item: &Item) -> Vec<String> {
    let mut names = Vec::new();
    for (key, item) in item
        .as_table_like()
        .into_iter()
        .flat_map(|table| table.iter())
    {
        match item.as_value() {
            Some(Value::String(path)) if biquad_spec::spelling::same(key, Key::Import.name()) => {
                names.push(base_name(path.value()).to_owned());
            }
            _ => names.extend(imports(item)),
        }
    }
    names
}
