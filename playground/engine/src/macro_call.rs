//! A spec as a call of `biquads!`.

use biquad_gen::product;
use biquad_model::filter::Name;
use biquad_spec::keys::KEYS;
use biquad_spec::spelling::is_one_of;
use toml_edit::{Item, TableLike, Value};

use crate::built::{Imports, generator};
use crate::document::{Document, KeyPath};
use crate::files::SPEC_NAME;

/// A filter's name, and each of its keys with its value.
type FilterKeys = (String, Vec<(String, Item)>);

/// `rust` is what the spec generates. A macro has no defaults, so they are written into each filter.
/// Where that would change the result, the call reads the spec's file instead.
pub fn macro_call(spec: &str, imports: &Imports, rust: &str) -> String {
    let is_same = |filters: &Vec<FilterKeys>| {
        let generator = generator(&toml(filters), imports);
        let files = generator.generate(&[product::rust()]).files;
        files.first().is_some_and(|file| file.text == rust)
    };
    let filters = Document::parse(spec).map(|document| without_defaults(&document, imports));
    let Some(filters) = filters.filter(is_same) else {
        return format!("biquad_macros::include_filters!({SPEC_NAME:?});\n");
    };
    let mut call = "biquad_macros::biquads! {\n".to_owned();
    for (name, keys) in &filters {
        call += &format!("    pub type {} = biquad!(\n", Name::new(name).camel);
        for (key, item) in keys {
            let value = match item.clone().into_value() {
                Ok(Value::Array(list)) if list.iter().any(Value::is_inline_table) => {
                    let line = |table| format!("            {},\n", argument(table));
                    format!("[\n{}        ]", list.iter().map(line).collect::<String>())
                }
                value => value.map_or(String::new(), |value| argument(&value)),
            };
            call += &format!("        {} = {value},\n", word(key));
        }
        call += "    );\n";
    }
    call + "}\n"
}

/// Each filter with the top level's keys that it can use, which are those that the checker accepts
/// in its own table.
fn without_defaults(document: &Document, imports: &Imports) -> Vec<FilterKeys> {
    let keys = |path: &KeyPath| -> Vec<(String, Item)> {
        let entries = document.table(path).into_iter().flat_map(TableLike::iter);
        (entries.map(|(name, item)| (name.to_owned(), item.clone()))).collect()
    };
    let mut defaults = keys(&KeyPath::new());
    defaults.retain(|(name, _)| KEYS.iter().any(|key| is_one_of(name, key.spellings)));
    let fill = |(name, path): (String, KeyPath)| {
        let own = keys(&path);
        let is_new = |(key, _): &&(String, Item)| {
            let known = KEYS.iter().find(|known| is_one_of(key, known.spellings));
            known.is_some_and(|known| !own.iter().any(|(own, _)| is_one_of(own, known.spellings)))
        };
        let mut taken: Vec<_> = defaults.iter().filter(is_new).cloned().collect();
        loop {
            let filter = (name.clone(), [&own[..], &taken].concat());
            let generator = generator(&toml(std::slice::from_ref(&filter)), imports);
            let outcome = generator.generate(&[]);
            // The heading is line 1, and each key has a line of its own.
            let errors = outcome.diagnostics().filter(|found| found.is_error());
            let mut refused =
                errors.filter_map(|error| error.place().start.line.checked_sub(2 + own.len()));
            match refused.find(|&at| at < taken.len()) {
                Some(at) => _ = taken.remove(at),
                None => return (name, [taken, own].concat()),
            }
        }
    };
    document.filters().into_iter().map(fill).collect()
}

/// With one line for each heading and each key.
fn toml(filters: &[FilterKeys]) -> String {
    let quoted = |text: &str| toml_edit::Key::new(text).to_string();
    let mut text = String::new();
    for (name, keys) in filters {
        text += &format!("[filter.{}]\n", quoted(name));
        for (key, item) in keys {
            let value = item.clone().into_value().ok();
            let value = value
                .map(|value| spell(&value, &quoted, &|text| serde_json::json!(text).to_string()));
            text += &format!("{} = {}\n", quoted(key), value.unwrap_or_default());
        }
    }
    text
}

fn argument(value: &Value) -> String {
    spell(value, &word, &word)
}

/// On one line, with these ways to write a key and a string.
fn spell(value: &Value, key: &dyn Fn(&str) -> String, string: &dyn Fn(&str) -> String) -> String {
    match value {
        Value::String(text) => string(text.value()),
        Value::Integer(number) => number.value().to_string(),
        Value::Float(number) => format!("{:?}", number.value()),
        Value::Boolean(flag) => flag.value().to_string(),
        Value::Datetime(date) => string(&date.value().to_string()),
        Value::Array(items) => {
            let items: Vec<_> = items.iter().map(|item| spell(item, key, string)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::InlineTable(table) => {
            let entry = |(name, value)| format!("{} = {}", key(name), spell(value, key, string));
            format!(
                "{{ {} }}",
                table.iter().map(entry).collect::<Vec<_>>().join(", ")
            )
        }
    }
}

/// Without quotes, if a macro would read it as the same text.
fn word(text: &str) -> String {
    let is_identifier = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    match is_identifier && !["true", "false"].contains(&text) {
        true => text.to_owned(),
        false => format!("{text:?}"),
    }
}
