//! The command line.

mod args;
mod depfile;
mod generate;
mod product;
mod request;
mod run;

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::Error;
use crate::files::{Inputs, Output, write_all};
use crate::spec::schema::schema;
use args::{Args, Command};

const STARTER: &str = include_str!("starter.toml");

/// Runs the command. Bad usage ends the process with status 2.
pub fn main() -> ExitCode {
    let args = Args::parse();
    let outcome = match args.command {
        None => generate::run(&args.generate),
        Some(Command::Run(args)) => run::run(&args),
        Some(Command::Init { path }) => init(&path),
        Some(Command::Schema) => print(schema().as_bytes()),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "biquad-gen", &mut script);
            print(&script)
        }
    };
    outcome.map_or_else(
        |error| {
            note(error);
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn init(path: &Path) -> Result<(), Error> {
    if is_stdout(path) {
        return print(STARTER.as_bytes());
    }
    if fs::symlink_metadata(path).is_ok() {
        return Err(Error::file("create", path, "it exists; name another file"));
    }
    let output = Output {
        path: path.to_path_buf(),
        text: STARTER.to_string(),
    };
    write_all(&[output], &Inputs::default())?;
    let path = crate::diagnostic::printable(&path.to_string_lossy());
    note(format!(
        "Wrote {path}. Next: biquad-gen {path} --emit c -o filters.h"
    ));
    Ok(())
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

// `print!` and `eprintln!` panic on a closed pipe or a full disk.

fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
    written.map_err(|why| Error::new(&format!("cannot write to standard output: {why}")))
}

fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
