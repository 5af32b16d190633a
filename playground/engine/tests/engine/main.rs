//! The engine through its JSON, as the page calls it. These tests need no browser.

mod curves;
mod form;
mod macro_call;

use biquad_playground::Engine;
use serde_json::{Value, json};

fn ask(engine: &mut Engine, request: Value) -> Value {
    serde_json::from_str(&engine.answer(request.to_string().as_bytes())).unwrap()
}

fn built(spec: &str) -> Engine {
    let mut engine = Engine::default();
    let request = json!({ "build": { "spec": spec, "imports": {} } });
    let findings = ask(&mut engine, request);
    let mut marks = findings["marks"].as_array().unwrap().iter();
    assert!(
        marks.all(|mark| mark["is_error"] == false),
        "{spec}\n{findings}"
    );
    engine
}

fn recipes() -> Vec<&'static str> {
    let blocks = include_str!("../../../../docs/recipes.md").split("```toml");
    let specs: Vec<_> = blocks
        .skip(1)
        .map(|block| block.split("```").next().unwrap())
        .collect();
    assert!(specs.len() > 12);
    specs
}

#[test]
fn a_request_for_what_does_not_exist_gets_null() {
    assert_eq!(Engine::default().answer(b"\xff{"), "null");
    let output = json!({ "output": { "tab": "rust" } });
    assert_eq!(ask(&mut Engine::default(), output), Value::Null);

    let mut engine = built("[filter.f]\nfs = 8000\ntype = 'lowpass'\ntune.f0 = [10, 100]");
    let curves =
        |variant: usize, stop: usize| json!({ "curves": { "variant": variant, "stops": [stop] } });
    assert_eq!(ask(&mut engine, curves(0, 0)), Value::Null);
    assert_eq!(
        ask(&mut engine, json!({ "summary": { "filter": "g" } })),
        Value::Null
    );
    assert_ne!(
        ask(&mut engine, json!({ "summary": { "filter": "f" } })),
        Value::Null
    );
    assert_ne!(ask(&mut engine, curves(0, 0)), Value::Null);
    assert_eq!(ask(&mut engine, curves(1, 0)), Value::Null);
    assert_eq!(ask(&mut engine, curves(0, 999)), Value::Null);
}
