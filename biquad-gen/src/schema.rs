//! A JSON Schema of the spec, for completion in editors.

use biquad_spec::keys::{CHOICES, CONTROLS, KEYS, Key, Nesting, Quantity, ValueKind};
use biquad_spec::{VERSION, limits};
use serde_json::{Map, Value, json};

/// A JSON Schema of the spec, for completion in editors.
///
/// Editors offer each key and keyword in its first spelling. The schema lets other spellings pass,
/// since it cannot ignore letter case as the checker does.
pub fn schema() -> String {
    let mut top = table(Nesting::Filter);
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
        "filter": table(Nesting::Filter),
        "preset": table(Nesting::Preset),
        "section": table(Nesting::Section),
    });
    format!("{top:#}\n")
}

fn table(level: Nesting) -> Value {
    let mut properties = Map::new();
    for known in KEYS.iter().filter(|known| known.is_allowed_in(level)) {
        let mut property = value(known.kind);
        property["description"] = json!(known.meaning);
        properties.insert(known.key.name().into(), property);
    }
    json!({ "type": "object", "properties": properties })
}

fn value(kind: ValueKind) -> Value {
    match kind {
        ValueKind::Number(quantity) => number(quantity),
        ValueKind::Integer(min, max) => {
            json!({ "type": ["integer", "string"], "minimum": min, "maximum": max })
        }
        ValueKind::Numbers(quantity, least, most) => list(number(quantity), least, most),
        ValueKind::Edges(of) => json!({ "anyOf": [number(of), list(number(of), 1, 2)] }),
        ValueKind::Each(of) => {
            json!({ "anyOf": [number(of), list(number(of), 1, limits::BIQUADS)] })
        }
        ValueKind::Keyword(keywords) => {
            let names: Vec<_> = keywords.iter().map(|spellings| spellings[0]).collect();
            json!({ "anyOf": [{ "enum": names }, { "type": "string" }] })
        }
        ValueKind::Flag => json!({ "type": ["boolean", "string"] }),
        ValueKind::Keywords(keywords) => {
            list(value(ValueKind::Keyword(keywords)), 1, keywords.len())
        }
        ValueKind::Name | ValueKind::Path => json!({ "type": "string" }),
        ValueKind::Sections => list(reference("section"), 0, limits::BIQUADS),
        ValueKind::Presets => named("preset", limits::PRESETS),
        ValueKind::Tune => {
            let range = |(_, key): &(_, Key)| {
                let setting = match key.definition().kind {
                    ValueKind::Number(of) | ValueKind::Each(of) => list(number(of), 2, 2),
                    _ => list(value(ValueKind::Keyword(CHOICES)), 2, CHOICES.len()),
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
