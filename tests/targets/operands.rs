//! The C helpers on their own, with the worst operands: a filter's signals seldom reach those.

use std::path::Path;

use crate::support::tools::{command, repository, succeed};

/// Builds driver.elf from operands.c and a board's file.
pub fn build(folder: &Path, compiler: &str, board: &str, libraries: &str) {
    let mut build = command(folder, &format!("{compiler} -o driver.elf -I"));
    build.arg(repository("templates/c/helpers"));
    build.arg(repository("tests/targets/operands.c"));
    build.arg(repository(&format!("tests/support/boards/{board}.c")));
    succeed(build.args(libraries.split_whitespace()));
}

pub fn judge(printed: &str) {
    let is_ours = |line: &&str| *line == "done" || line.to_lowercase().starts_with("bqg_");
    let mut lines: Vec<_> = printed.lines().filter(is_ours).collect();
    lines.sort_unstable();
    lines.dedup();
    assert_eq!(lines, ["done"]);
}
