//! The command, the `Builder`, and the build systems that call them.
#![cfg(feature = "cli")]

mod build_systems;
mod builder;
mod command;
#[cfg(unix)]
mod depfile;
mod exchange;
mod exports;
#[cfg(unix)]
mod files;
mod imports;
mod library;
#[path = "../spec/mutate.rs"]
mod mutate;
mod run_csv;
mod run_fuzz;
mod run_knobs;
mod run_wav;
mod split;
mod summary;
#[cfg(unix)]
mod terminal;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};

const PROGRAM: &str = env!("CARGO_BIN_EXE_biquad-gen");
const SPEC: &str = "fs = 8000\nformat = 'q15'\n[filter.hum]\ntype = 'notch'\nf0 = 1000\nq = 1\n";
const IMPORTING: &str = "[filter.room]\nfs = 8000\nimport = 'eq.txt'\n";
const EQ: &str = "Filter 1: ON PK Fc 1000 Hz Gain -4 dB Q 1\n";
/// Sixteen-bit coefficients miss the default limits here, which under `plain` is a warning.
const WARNING: &str =
    "[filter.low]\nfs = 48000\nformat = 'q15'\nprecision = 'plain'\ntype = 'lpf'\nf0 = 400\n";

/// A scratch folder that starts with `filters.toml`.
struct Project(tempfile::TempDir);

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Outcome {
    #[track_caller]
    fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn fails(self, status: i32, words: &str) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(words), "{}", self.stderr);
    }
}

#[track_caller]
fn outcome(command: &mut Command) -> Outcome {
    let output = command.output();
    output
        .unwrap_or_else(|why| panic!("cannot run {command:?}: {why}"))
        .into()
}

impl Project {
    fn new(spec: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write("filters.toml", spec);
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn modified(&self, name: &str) -> SystemTime {
        fs::metadata(self.path(name)).unwrap().modified().unwrap()
    }

    /// Makes a file an hour older, so that a later write shows on any file system.
    fn age(&self, name: &str) -> SystemTime {
        let file = fs::File::options()
            .write(true)
            .open(self.path(name))
            .unwrap();
        file.set_modified(self.modified(name) - Duration::from_secs(3600))
            .unwrap();
        self.modified(name)
    }

    fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        outcome(self.command(PROGRAM).args(arguments.split_whitespace()))
    }
}
