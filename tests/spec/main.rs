//! Specs as people write them: what they mean, and what is said about their faults.

mod analog;
mod encodings;
mod faults;
mod fuzz;
mod imports;
mod knobs;
mod limits;
mod mask;
mod meanings;
mod mutate;

use biquad_gen::Generator;
use biquad_model::filter::Filter;
use biquad_spec::{InputFile, Spec};

/// Checks a spec whose imports are looked up in `files`.
fn check_with(bytes: &[u8], files: &[(&str, &[u8])]) -> Spec {
    let file = |name: &str, bytes: &[u8]| InputFile {
        name: name.to_string(),
        bytes: bytes.to_vec(),
    };
    Spec::from_toml(file("filters.toml", bytes), &mut |path| {
        let found = files.iter().find(|(name, _)| *name == path);
        found
            .map(|(name, bytes)| file(name, bytes))
            .ok_or("no such file".to_string())
    })
}

fn check(text: &str) -> Spec {
    check_with(text.as_bytes(), &[])
}

/// Fails with the diagnostics as the command draws them, if one is an error.
fn verdict(spec: &Spec) -> Result<(), String> {
    let generator = Generator::of_spec(spec.clone());
    let outcome = generator.generate(&[]);
    match outcome.has_errors() {
        true => Err(outcome.to_string()),
        false => Ok(()),
    }
}

#[track_caller]
fn accepted(spec: Spec) -> Vec<Filter> {
    verdict(&spec).unwrap();
    spec.filters
}

#[track_caller]
fn filters(text: &str) -> Vec<Filter> {
    accepted(check(text))
}

#[track_caller]
fn refusal(spec: Spec) -> String {
    verdict(&spec).unwrap_err()
}

/// A spec of one filter at 48 kHz, with `;` for line breaks.
fn one(keys: &str) -> String {
    format!("fs = 48000\n[filter.x]\n{}\n", keys.replace("; ", "\n"))
}

/// Everything that checking decided, less the places in the text.
fn meaning(filters: &[Filter]) -> String {
    let all = format!("{filters:?}");
    let parts = all.split("Span {").map(|part| {
        part.split_once('}')
            .filter(|_| part.starts_with(" source"))
            .map_or(part, |(_, rest)| rest)
    });
    parts.collect()
}
