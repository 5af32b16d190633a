//! The checked-in output of examples/filters.toml.

use std::process::Command;

use crate::support::tools::{repository, succeed};

#[test]
fn generated_files_are_up_to_date() {
    let arguments = "examples/filters.toml --emit c,rust --out-dir examples/generated --check";
    let mut command = Command::new(env!("CARGO_BIN_EXE_biquad-gen"));
    succeed(
        command
            .args(arguments.split(' '))
            .current_dir(repository("")),
    );
}
