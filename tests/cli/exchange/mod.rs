//! Other tools' files, in and out.

mod sos;
mod tables;

use crate::{Outcome, Project, outcome};

impl Project {
    /// `keys` are those of a filter `f` at 48 kHz, with `; ` for line breaks.
    fn of(keys: &str) -> Self {
        Self::new(&format!(
            "fs = 48000\n[filter.f]\n{}\n",
            keys.replace("; ", "\n")
        ))
    }

    fn emit(&self, arguments: &str) -> Outcome {
        self.run(&format!("filters.toml --quiet --emit {arguments}"))
    }

    /// What a program prints, which must have no complaint.
    fn call(&self, program: impl AsRef<std::path::Path>, arguments: &str) -> String {
        outcome(self.command(program).args(arguments.split_whitespace())).clean()
    }
}

impl Outcome {
    /// The output of a run that had no complaint.
    #[track_caller]
    fn clean(self) -> String {
        assert_eq!(self.stderr, "");
        self.succeeds().stdout
    }

    #[track_caller]
    fn warns(self, cause: &str) -> String {
        assert!(self.stderr.contains(cause), "{}", self.stderr);
        self.succeeds().stdout
    }

    #[track_caller]
    fn refuses(self, cause: &str) {
        assert_eq!(self.stdout, "");
        self.fails(1, cause);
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
