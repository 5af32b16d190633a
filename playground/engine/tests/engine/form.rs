use biquad_gen::Generator;
use biquad_playground::Engine;
use serde_json::{Value, json};

use crate::{ask, recipes};

const TYPES: &str =
    "lowpass highpass bandpass bandpass_skirt notch allpass peaking lowshelf highshelf";

/// At the last preset and section that the specs here have.
fn place() -> Value {
    json!({ "filter": "f", "preset": 1, "section": 1 })
}

fn fields(spec: &str) -> Value {
    let request = json!({ "form": { "spec": spec, "place": place() } });
    ask(&mut Engine::default(), request)["fields"].take()
}

fn edit(spec: &str, field: &str, value: &str) -> String {
    let change = json!({ "field": field, "value": value });
    let request = json!({ "edit": { "spec": spec, "place": place(), "change": change } });
    let answer = ask(&mut Engine::default(), request);
    answer.as_str().unwrap().to_owned()
}

#[test]
fn a_key_changes_where_it_stands_and_all_else_stays() {
    let spec = "Sample-Rate = 8000 # shared\n\n[filter.f] # mine\ntype = 'LPF'\n# corner\nFc  = 10 # Hz\nq = 2 # sharp\nformat = 'q31'\n";
    let shown = json!({
        "type": "lowpass", "fs": "8000", "f0": "10", "width": "2", "width_key": "q", "format": "q31", "core": "",
    });
    assert_eq!(fields(spec), shown);
    for (field, value, old, new) in [
        ("fs", "44.1k", "8000", "\"44.1k\""),
        ("f0", " 2.5e1", "= 10", "= 2.5e1"),
        ("width_key", "bw_hz", "q = 2", "bw_hz = 2"),
        ("width", "", "q = 2 # sharp\n", ""),
        ("core", "avr", "'q31'\n", "'q31'\ncore = \"avr\"\n"),
    ] {
        assert_eq!(edit(spec, field, value), spec.replace(old, new));
    }
}

#[test]
fn it_finds_the_section_in_each_way_of_writing_one() {
    for spec in [
        "[filter.f]\nsections = [{ f0 = 1 }, { type = 'notch', f0 = 50 }]\n",
        "[[filter.f.sections]]\nf0 = 1\n\n[[filter.f.sections]]\ntype = 'notch'\nf0 = 50\n",
        "filter.a.f0 = 1\nfilter.f.type = 'notch'\nfilter.f.f0 = 50\n",
        "filter = { f = { type = 'notch', f0 = 50 } }\n",
        "[filter.f]\ntype = 'notch'\nf0 = 1\npresets = { a = {}, b = { f0 = 50 } }\n",
        "[filter.f.presets]\na.import = 'x'\nb.sections = [{ type = 'notch', f0 = 50 }]\n",
    ] {
        assert_eq!(edit(spec, "f0", "60"), spec.replace("50", "60"));
        let added = edit(&edit(spec, "width", "7"), "fs", "999");
        let shown = fields(&edit(&added, "width_key", "bw_hz"));
        let found = ["f0", "width", "width_key", "fs"].map(|field| shown[field].clone());
        assert_eq!(found, ["50", "7", "bw_hz", "999"], "{added}");
    }
    let imported = fields("[filter.f]\nfs = 1\nimport = 'x'");
    assert_eq!(imported, json!({ "fs": "1", "format": "", "core": "" }));
}

#[test]
fn any_change_of_type_gives_a_spec_without_errors() {
    let mut specs = vec!["[filter.f]\nfs = 48000\ntype = 'riaa'\n".to_owned()];
    specs.push(edit(
        &edit(&specs[0], "type", "lowshelf"),
        "width_key",
        "slope",
    ));
    specs.extend(
        TYPES
            .split(' ')
            .map(|first| edit(&specs[0], "type", first))
            .collect::<Vec<_>>(),
    );
    assert_eq!(specs.len(), 11);
    for spec in &specs {
        for second in TYPES.split(' ') {
            let generator = Generator::new("f.toml", edit(spec, "type", second));
            let outcome = generator.generate(&[]);
            assert_eq!(
                outcome.diagnostics().len(),
                0,
                "{spec}\n{second}\n{outcome}"
            );
        }
    }
}

#[test]
fn whatever_is_typed_stays_one_value() {
    for typed in [
        "1\nq = 2",
        "1 # 2",
        "\"",
        "'''",
        "\\",
        "{ a = 1 }",
        "[1,",
        "true",
        "\0é",
        "1, q = 2",
    ] {
        for spec in recipes() {
            let spec = edit(spec, "fs", typed);
            let shown = fields(&spec)["fs"].clone();
            assert_eq!(shown, typed, "{spec}");
        }
    }
}
