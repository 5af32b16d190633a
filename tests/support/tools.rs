//! Runs compilers and emulators, and fails loudly.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder that outlives the test, so that a failing command can be run again.
pub fn folder(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(env!("CARGO_CRATE_NAME"))
        .join(name.trim_start_matches("targets::").replace("::", "-"));
    fs::create_dir_all(&path).unwrap();
    path
}

/// Leaves an unchanged file alone, so that cargo does not rebuild.
pub fn write(folder: &Path, name: &str, text: &str) {
    let path = folder.join(name);
    if fs::read_to_string(&path).ok().as_deref() != Some(text) {
        fs::write(path, text).unwrap();
    }
}

/// `line` is split at spaces.
pub fn command(folder: &Path, line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).current_dir(folder).stdin(Stdio::null());
    command
}

/// Compilers give the cause first, and cargo last.
fn ends(text: &str) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    if lines.len() > 80 {
        lines.splice(50..lines.len() - 29, ["..."]);
    }
    lines.join("\n")
}

#[track_caller]
fn finish(command: &mut Command, success: bool) -> (String, String) {
    let Output {
        status,
        stdout,
        stderr,
    } = match command.output() {
        Ok(output) => output,
        Err(error) => panic!("cannot run {command:?}: {error}; .ci/run installs the tools"),
    };
    let [stdout, stderr] =
        [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).to_string());
    assert!(
        status.success() == success,
        "{command:?} ended with {status}\n{}\n{}",
        ends(&stdout),
        ends(&stderr)
    );
    (stdout, stderr)
}

/// All that the command printed.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let (stdout, stderr) = finish(command, true);
    stdout + &stderr
}

/// What the command printed on stderr.
#[track_caller]
pub fn fail(command: &mut Command) -> String {
    finish(command, false).1
}
