//! Flags and subcommands.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand, ValueEnum, ValueHint};

use super::kind::OutputKind;

const EXAMPLES: &str = "\
Examples:
  biquad-gen init
  biquad-gen filters.toml --emit c -o filters.h
  biquad-gen filters.toml --emit c -o filters.h --split
  biquad-gen filters.toml --emit c,rust,report --out-dir generated
  biquad-gen filters.toml --emit c -o filters.h --check
  biquad-gen filters.toml -o filters.html
  biquad-gen run filters.toml hum in.wav out.wav

Exit status: 0 done; 1 bad spec, stale output or a failed read or write; 2 bad usage.";

/// Generates IIR filters for microcontrollers, in C and Rust, from a TOML spec
#[derive(Parser)]
#[command(name = "biquad-gen", version, after_help = EXAMPLES)]
#[command(args_conflicts_with_subcommands = true, arg_required_else_help = true)]
pub struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub generate: Generate,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a commented starter spec
    Init {
        /// The file to create, or - for standard output
        #[arg(default_value = "filters.toml")]
        path: PathBuf,
    },
    /// Filter a WAV or CSV file with the exact kernel
    Run(RunArgs),
    /// Print a JSON Schema of the spec, for completion in editors
    Schema,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("place").args(["output", "out_dir"]))]
pub struct Generate {
    /// The TOML file that describes the filters
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    pub spec: Option<PathBuf>,

    /// What to generate, separated by commas [default: by the extension of --output, else c]
    #[arg(long, value_name = "KIND", value_delimiter = ',', ignore_case = true)]
    pub emit: Vec<OutputKind>,

    /// The layout of --emit table: a built-in one, or one that the spec defines
    #[arg(long, value_name = "NAME")]
    pub layout: Option<String>,

    /// The language of --emit table [default: rust if --output ends in .rs, else c]
    #[arg(long, requires = "layout", ignore_case = true)]
    pub lang: Option<Lang>,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,

    /// Write files named after the spec into this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out_dir: Option<PathBuf>,

    /// With --emit c: keep the header to the interface, and write the code to a .c file beside it
    #[arg(long, requires = "place")]
    pub split: bool,

    /// Write nothing, and exit with 1 if a file is missing or out of date
    #[arg(long, requires = "place")]
    pub check: bool,

    /// Also write a Make rule that lists the spec and its imports
    #[arg(long, value_name = "FILE", requires = "place", value_hint = ValueHint::FilePath)]
    pub depfile: Option<PathBuf>,

    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(clap::Args)]
pub struct RunArgs {
    /// The TOML file that describes the filters
    #[arg(value_hint = ValueHint::FilePath)]
    pub spec: PathBuf,

    /// The filter to run
    pub name: String,

    /// WAV, or CSV with a column for each channel; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub input: PathBuf,

    /// A .wav or .csv file for the filter's own samples; - is CSV on standard output
    #[arg(value_hint = ValueHint::FilePath)]
    pub output: PathBuf,

    /// Select this preset [default: the first]
    #[arg(long, value_name = "NAME")]
    pub preset: Option<String>,

    /// The output of a state_variable to write [default: the first]
    #[arg(long, value_name = "OUTPUT")]
    pub tap: Option<String>,

    /// Turn a knob first, such as bass_gain_db=-3 or band.2.type=notch; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,

    /// Turn the filter's only frequency knob first
    #[arg(long, value_name = "HZ")]
    pub f0: Option<f64>,

    /// The CSV columns to filter, by heading or from 1, separated by commas [default: all]
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    pub columns: Vec<String>,

    /// In CSV, 1.0 is full scale [default in fixed point: raw samples]
    #[arg(long)]
    pub normalized: bool,

    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write KEY=VALUE, such as gain_db=-3")?;
    let (key, value) = (key.trim(), value.trim());
    if value.parse::<f64>().is_err() && !key.to_ascii_lowercase().contains("type") {
        return Err("the value must be a number, without a unit");
    }
    Ok((key.to_owned(), value.to_owned()))
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Lang {
    C,
    Rust,
}

/// Ends the process as clap does for the mistakes that it finds itself.
pub fn bad_usage(message: &str) -> ! {
    Args::command()
        .error(ErrorKind::ArgumentConflict, message)
        .exit()
}
