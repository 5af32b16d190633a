//! What a reader of generated code finds, and where.

use std::collections::BTreeMap;

use crate::support::suite::{CORPUS, Suite};

const ONE_FILTER: [&str; 4] = [
    "format = 'q31'; type = 'notch'; f0 = 1000; q = 0.707",
    "format = 'q15'; channels = 2; self_test = true; max_error_lsb = 1; type = 'lowpass'; f0 = 90",
    "type = 'peaking'; tune = { f0 = [100, 8000], q = [0.5, 4], gain_db = [-12, 12] }",
    "format = 'q15'; type = 'notch'; q = 30; presets = { eu = { f0 = 50 }, us = { f0 = 60 } }",
];

fn suite(keys: &str) -> Suite {
    Suite::new(&format!(
        "[filter.f]\nfs = 48000\n{}",
        keys.replace("; ", "\n")
    ))
}

#[test]
fn a_header_starts_with_the_whole_interface() {
    for keys in ONE_FILTER {
        let header = suite(keys).header();
        let (interface, code) = header.split_once("/* =====").unwrap();
        assert!(interface.lines().count() <= 60, "{interface}");
        for line in code.lines().filter(|line| line.starts_with("BQG_ENTRY")) {
            let prototype = line
                .replace("BQG_ENTRY", "static")
                .replace("BQG_RESTRICT ", "");
            assert!(interface.contains(&format!("{prototype};")), "{line}");
        }
    }
}

#[test]
fn a_split_header_has_nothing_else() {
    for keys in ONE_FILTER {
        let [header, _] = suite(keys).split("f.h");
        assert!(header.lines().count() < 80, "{header}");
        assert!(
            !header.contains("asm") && !header.contains("bqg_"),
            "{header}"
        );
    }
}

#[test]
fn every_helper_is_used() {
    for filter in &CORPUS.filters {
        let filters = vec![filter.clone()];
        let header = Suite { filters }.header();
        // For each: how often it is defined, on one path or another, and how often it is named.
        let mut counts = BTreeMap::<&str, (usize, usize)>::new();
        for line in header.lines() {
            let words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            for (at, name) in words.filter(|word| word.starts_with("bqg_op_")).enumerate() {
                let defines = at == 0 && !line.starts_with(' ') && !line.starts_with("#define BQG");
                let count = counts.entry(name).or_default();
                *count = (count.0 + usize::from(defines), count.1 + 1);
            }
        }
        counts.retain(|_, (defined, named)| defined == named);
        assert!(counts.is_empty(), "{}: {counts:?}", filter.spec.name.snake);
    }
}

#[test]
fn rust_has_its_public_methods_first() {
    for filter in &CORPUS.filters {
        let filters = vec![filter.clone()];
        let module = Suite { filters }.module();
        let private = module.find("\n    fn ").unwrap();
        assert!(
            !module[private..].contains("pub fn"),
            "{}",
            filter.spec.name.snake
        );
    }
}

/// `scipy.signal.butter(2, 1000, fs=48000)`, to twelve digits.
#[test]
fn a_sections_comment_has_scipys_coefficients() {
    let suite = suite("format = 'q15'; type = 'lowpass'; order = 2; f0 = 1000");
    for text in [suite.header(), suite.module()] {
        assert!(
            text.contains(" b = [0.00391612666055, 0.00783225332109, 0.00391612666055]\n"),
            "{text}"
        );
        assert!(
            text.contains(" a = [1, -1.8153410827, 0.831005589347]\n"),
            "{text}"
        );
    }
}
