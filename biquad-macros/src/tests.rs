//! What cannot be seen from a crate that uses the macros.

#[path = "../../tests/spec/mutate.rs"]
mod mutate;

use std::fs;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::quote;

use crate::expand;

const SEEDS: &[&str] = &[
    "notch, f0 = 1000, fs = 44.1 kHz, q = 0.707_f32, format = q15, self_test = true",
    "fs = 8000, sections = [{ low-pass, f0 = 900Hz }, { type = \"peaking\", f0 = 500, gain_db = -3, q = 1 }]",
    "r#type = raw, fs = 0x100, b = [0.5, +0, 0], a = [1, -0.5, 0], channels = 2u8",
    "lowpass, fs = 8000, presets = { slow = { f0 = 500 }, fast = { f0 = 1e3, order = 3 } }",
    "/// Docs.\n#[cfg(test)] pub(crate) type A = biquad!<lowpass, f0=900, fs=8000>;\n\
     type B = biquad!(highpass, fs = 8000, tune = { f0 = [900, 1000] });",
];

#[test]
fn any_arguments_expand_without_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    mutate::fuzz(SEEDS, 3000, |bytes| {
        let Ok(tokens) = String::from_utf8_lossy(bytes).parse::<TokenStream>() else {
            return false;
        };
        let expansions = [expand::value, expand::types, expand::file]
            .map(|expand| expand(tokens.clone(), folder.path()).to_string());
        assert!(!expansions[0].is_empty());
        expansions
            .iter()
            .any(|text| !text.contains("compile_error"))
    });
}

#[test]
fn nesting_is_bounded() {
    let text = format!("a = {}{}", "[".repeat(200), "]".repeat(200));
    let expansion = expand::value(text.parse().unwrap(), Path::new("")).to_string();
    assert!(expansion.contains("nested too deeply"), "{expansion}");
}

#[test]
fn faults_in_files_come_with_an_excerpt() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text| fs::write(folder.path().join(name), text).unwrap();
    write("bad.toml", "[filter.a]\nfs = 100\ntype = 'lpf'\nf0 = 50\n");
    write("bad.txt", "Filter: ON PK Fc 50 Hz Gain 1 dB Q 1\n");
    for (expansion, words) in [
        (
            expand::file(quote!("bad.toml"), folder.path()),
            "4 | f0 = 50",
        ),
        (
            expand::file(quote!("absent.toml"), folder.path()),
            "relative to the crate",
        ),
        (
            expand::value(quote!(fs = 100, import = "bad.txt"), folder.path()),
            "1 | Filter: ON PK",
        ),
    ] {
        let text = expansion.to_string();
        assert_eq!(text.matches("compile_error").count(), 1, "{text}");
        assert!(text.contains(words), "{text}");
    }
}
