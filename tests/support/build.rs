//! The commands that turn a suite into a program.

use std::path::{Path, PathBuf};

use super::suite::{Language, Suite};
use super::tools::{command, folder, repository, succeed};

pub const WARNINGS: &str =
    "-Wall -Wextra -Wconversion -Wshadow -Wdouble-promotion -pedantic -Werror";

/// Compiles the suite's C to adapter.o.
pub fn c_object(suite: &Suite, folder: &Path, compiler: &str) {
    suite.write_c(folder);
    succeed(command(folder, compiler).args(["-c", "adapter.c"]));
}

/// Builds the suite's Rust for `target`, or for the host, with these settings of the profile.
pub fn rust_library(
    suite: &Suite,
    folder: &Path,
    target: Option<&str>,
    profile: &[&str],
) -> PathBuf {
    suite.write_rust(folder);
    let mut cargo = command(folder, "cargo");
    if let Some(target) = target {
        cargo = command(folder, "bash");
        cargo.arg(repository("scripts/cargo-cross")).arg(target);
    }
    cargo.args(["build", "--quiet", "--release", "--target-dir=target"]);
    for setting in profile {
        cargo.arg(format!("--config=profile.release.{setting}"));
    }
    succeed(&mut cargo);
    let built = folder.join("target").join(target.unwrap_or(""));
    built.join("release/libadapter.a")
}

/// Links the driver with `parts` on the host, and runs it.
pub fn run_on_host(
    suite: &Suite,
    folder: &Path,
    language: Language,
    compiler: &str,
    parts: &[&Path],
) -> String {
    suite.write_driver(folder, language, "host");
    let mut link = command(folder, &format!("{compiler} -o driver driver.c board.c"));
    succeed(link.args(parts).args(["-lpthread", "-ldl", "-lm"]));
    succeed(&mut std::process::Command::new(folder.join("driver")))
}

pub fn check_c_on_host(suite: &Suite, name: &str, compiler: &str) {
    let folder = folder(name);
    c_object(suite, &folder, compiler);
    let object = Path::new("adapter.o");
    let linker = compiler.replace(WARNINGS, "");
    let printed = run_on_host(suite, &folder, Language::C, &linker, &[object]);
    suite.judge(&folder, &printed);
}
