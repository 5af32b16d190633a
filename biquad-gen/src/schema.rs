//! A JSON Schema of the spec, for completion in editors.

use biquad_spec::keys::{CHOICES, CONTROLS, KEYS, Key, Kind, Level, Quantity};
use biquad_spec::{VERSION, limits};
use serde_json::{Map, Value, json};

/// A JSON Schema of the spec, for completion in editors.
///
/// Editors offer each key and word in its first spelling. The schema lets other spellings pass,
/// since it cannot ignore letter case as the checker does.
pub fn schema() -> String {
    let mut top = table(Level::Filter);
    top["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    top["title"] = json!("biquad-gen spec");
    top["properties"]["version"] = json!({
        "description": "The version of the spec format.",
        "const": VERSION,
    });
    top["properties"]["filter"] = named("filter", limits::FILTERS);
    top["properties"]["filter"]["description"] = json!("The filters, by name.");
    top["properties"]["layout"] = json!({
        "description": "Layouts of coefficient tables, by name.",
        "type": "object",
        "additionalProperties": { "type": "object" },
    });
    top["definitions"] = json!({
        "filter": table(Level::Filter),
        "preset": table(Level::Preset),
        "section": table(Level::Section),
    });
    format!("{top:#}\n")
}

fn table(level: Level) -> Value {
    let mut properties = Map::new();
    for known in KEYS.iter().filter(|known| known.is_allowed_in(level)) {
        let mut property = value(known.kind);
        property["description"] = json!(known.meaning);
        properties.insert(known.key.name().into(), property);
    }
    json!({ "type": "object", "properties": properties })
}

fn value(kind: Kind) -> Value {
    match kind {
        Kind::Number(quantity) => number(quantity),
        Kind::Integer(min, max) => {
            json!({ "type": ["integer", "string"], "minimum": min, "maximum": max })
        }
        Kind::Numbers(quantity, least, most) => list(number(quantity), least, most),
        Kind::Edges(of) => json!({ "anyOf": [number(of), list(number(of), 1, 2)] }),
        Kind::Each(of) => json!({ "anyOf": [number(of), list(number(of), 1, limits::BIQUADS)] }),
        Kind::Word(words) => {
            let names: Vec<_> = words.iter().map(|spellings| spellings[0]).collect();
            json!({ "anyOf": [{ "enum": names }, { "type": "string" }] })
        }
        Kind::Flag => json!({ "type": ["boolean", "string"] }),
        Kind::Words(words) => list(value(Kind::Word(words)), 1, words.len()),
        Kind::Name | Kind::Path => json!({ "type": "string" }),
        Kind::Sections => list(reference("section"), 0, limits::BIQUADS),
        Kind::Presets => named("preset", limits::PRESETS),
        Kind::Tune => {
            let range = |(_, key): &(_, Key)| {
                let setting = match key.definition().kind {
                    Kind::Number(of) | Kind::Each(of) => list(number(of), 2, 2),
                    _ => list(value(Kind::Word(CHOICES)), 2, CHOICES.len()),
                };
                (key.name().to_owned(), setting)
            };
            json!({ "type": "object", "properties": Map::from_iter(CONTROLS.iter().map(range)) })
        }
    }
}

fn number(Quantity { min, max, .. }: Quantity) -> Value {
    json!({ "type": ["number", "string"], "minimum": min, "maximum": max })
}

fn list(items: Value, least: usize, most: usize) -> Value {
    json!({ "type": "array", "items": items, "minItems": least, "maxItems": most })
}

fn named(definition: &str, most: usize) -> Value {
    json!({ "type": "object", "additionalProperties": reference(definition), "maxProperties": most })
}

fn reference(definition: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{definition}") })
}
