//! The reports, held to figures from scipy and to mathematical properties.
#![cfg(feature = "cli")]

mod analog;
mod cycles;
mod figures;
mod kernel;
mod knobs;
mod mask;
mod pages;

use std::fs;
use std::process::Command;

use serde_json::Value;

/// 1 kHz at 44.1 kHz with Q = 1/√2.
const NOTCH: &str = "fs = 44100\ntype = 'notch'\nf0 = 1000\nq = 0.7071067811865476\n";

/// The file with this extension that `--emit kinds` makes of `spec`.
fn emit(spec: &str, kinds: &str, extension: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("filters.toml"), spec).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_biquad-gen"))
        .args(["filters.toml", "--emit", kinds, "--out-dir", "."])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{spec}\n{stderr}");
    fs::read_to_string(folder.path().join("filters").with_extension(extension)).unwrap()
}

fn filter_with(keys: &str, kinds: &str) -> Value {
    let text = emit(&format!("[filter.f]\n{keys}"), kinds, "json");
    let mut document: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(document["version"], 1);
    document["filters"][0].take()
}

/// The JSON report of the one filter with these keys.
fn filter(keys: &str) -> Value {
    filter_with(keys, "json")
}

fn preset(keys: &str) -> Value {
    filter(keys)["presets"][0].take()
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (number(value) - expected).abs() <= tolerance,
        "{value} is not {expected}"
    );
}

#[track_caller]
fn feature<'a>(preset: &'a Value, quantity: &str) -> &'a Value {
    let mut features = preset["features"].as_array().unwrap().iter();
    features
        .find(|feature| feature["quantity"] == quantity)
        .unwrap()
}
