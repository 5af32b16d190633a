//! What users stored with the release of generated-Rust format 2. The spec in `format2/` is that
//! release's own, and must not change. `biquad-macros` holds its generated Rust.

use std::process::Command;

use crate::tools::{repository, succeed};

#[test]
fn its_specs_still_build() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_biquad-gen"));
    command.arg(repository("tests/release/format2/corpus.toml"));
    let module = succeed(command.args(["--emit", "rust"]));
    assert_eq!(module.matches("pub const fn new()").count(), 92);
}
