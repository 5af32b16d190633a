//! C, Rust and the interpreter give the same bits.

use std::path::Path;

use crate::support::build::{c_object, check_c_on_host, run_on_host, rust_library};
use crate::support::random::RANDOM;
use crate::support::suite::{CORPUS, Language, Suite, share};
use crate::support::tools::folder;

#[test]
fn c_unrolled() {
    check_c_on_host(&share(3), "c-unrolled", "cc -std=c99 -O2");
}

#[test]
fn c_unoptimised() {
    check_c_on_host(&CORPUS, "c-unoptimised", "cc -std=c99 -O0");
}

#[test]
fn c_portable() {
    check_c_on_host(&share(0), "c-portable", "cc -std=c99 -O1 -DBQG_PORTABLE");
}

/// Runs the Rust alone, and then taking turns with C on one state.
fn check_rust(suite: &Suite, name: &str, profile: &[&str]) {
    let folder = folder(name);
    let library = rust_library(suite, &folder, None, profile);
    c_object(suite, &folder, "cc -std=c99");
    for language in [Language::Rust, Language::Both] {
        let parts = [Path::new("adapter.o"), &library];
        suite.judge(
            &folder,
            &run_on_host(suite, &folder, language, "cc", &parts),
        );
    }
}

const CHECKED: &[&str] = &[
    "opt-level=0",
    "overflow-checks=true",
    "debug-assertions=true",
];

#[test]
fn rust_with_overflow_checks() {
    check_rust(&CORPUS, "rust-checked", CHECKED);
}

#[test]
fn rust_optimised() {
    check_rust(&share(2), "rust-optimised", &[]);
}

#[test]
fn rust_small() {
    check_rust(&share(1), "rust-small", &["opt-level='s'"]);
}

#[test]
fn random_c() {
    check_c_on_host(&RANDOM, "random-c", "cc -std=c99 -O1");
}

#[test]
fn random_rust() {
    check_rust(&RANDOM, "random-rust", CHECKED);
}
