//! The command line: flags, files, the terminal and the exit status.
//!
//! Start with [`main`]. `generate` is the main job, and `run` filters a recording. This module may use
//! all the rest of the crate, and nothing uses it.

mod args;
mod depfile;
mod generate;
mod kind;
mod request;
mod run;
mod summary;
mod terminal;

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use biquad_model::diagnostic::printable;
use clap::{CommandFactory, Parser};

use crate::error::Error;
use crate::files::{Inputs, Output, write_all};
use crate::schema::schema;
use args::{Args, Command};
use terminal::{complain, note, print, warn};

const STARTER: &str = include_str!("starter.toml");

/// Runs the command. Bad usage ends the process with status 2.
pub fn main() -> ExitCode {
    terminal::choose_colour();
    let args = arguments();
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
            complain(&error.to_string());
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Parses the arguments. clap quotes a bad argument as it is, so on an error they are parsed again with
/// control characters replaced.
fn arguments() -> Args {
    Args::try_parse().unwrap_or_else(|error| {
        let words = std::env::args_os().map(|word| printable(&word.to_string_lossy()));
        Args::try_parse_from(words).err().unwrap_or(error).exit()
    })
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
    let path = printable(&path.to_string_lossy());
    note(format!(
        "Wrote {path}. Next: biquad-gen {path} --emit c -o filters.h"
    ));
    Ok(())
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}
