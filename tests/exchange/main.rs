//! Other tools' files, in and out, through the command.
#![cfg(feature = "cli")]

mod sos;
mod tables;

use std::process::Command;

use tempfile::TempDir;

/// A folder that holds `filters.toml`.
struct Project(TempDir);

struct Run {
    succeeded: bool,
    stdout: String,
    stderr: String,
}

impl Project {
    /// `keys` are those of a filter `f` at 48 kHz, with `; ` for line breaks.
    fn new(keys: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        let spec = format!("fs = 48000\n[filter.f]\n{}\n", keys.replace("; ", "\n"));
        project.write("filters.toml", spec);
        project
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn run(&self, program: &str, arguments: &str) -> Run {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace());
        let output = command.output().unwrap();
        Run {
            succeeded: output.status.success(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    fn emit(&self, arguments: &str) -> Run {
        let arguments = format!("filters.toml --quiet --emit {arguments}");
        self.run(env!("CARGO_BIN_EXE_biquad-gen"), &arguments)
    }

    /// What the program `main` in this folder prints.
    fn run_main(&self) -> String {
        self.run(self.0.path().join("main").to_str().unwrap(), "")
            .clean()
    }
}

impl Run {
    /// The output of a run that had no complaint.
    #[track_caller]
    fn clean(self) -> String {
        assert!(self.succeeded && self.stderr.is_empty(), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn warns(self, cause: &str) -> String {
        assert!(
            self.succeeded && self.stderr.contains(cause),
            "{}",
            self.stderr
        );
        self.stdout
    }

    #[track_caller]
    fn fails(self, cause: &str) {
        assert!(
            !self.succeeded && self.stderr.contains(cause),
            "{}",
            self.stderr
        );
        assert_eq!(self.stdout, "");
    }
}

/// The rows of numbers in `text`, without comment lines.
fn rows(text: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| {
        line.split_terminator(',')
            .map(|n| n.parse().unwrap())
            .collect()
    };
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(row)
        .collect()
}
