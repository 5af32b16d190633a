//! Standard output and standard error, with errors and warnings in colour on a terminal.
//!
//! `print!` and `eprintln!` panic on a closed pipe or a full disk, so the command writes here.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anstream::ColorChoice;
use anstyle::{AnsiColor, Style};
use biquad_model::diagnostic::printable;

use crate::error::Error;

const LEVELS: [(&str, Style); 2] = [
    ("error:", AnsiColor::Red.on_default().bold()),
    ("warning:", AnsiColor::Yellow.on_default().bold()),
];
const CAUSE: Style = Style::new().bold();
const MARGIN: Style = AnsiColor::BrightBlue.on_default().bold();

/// Holds for clap's messages too. anstream heeds `NO_COLOR` itself, but other variables, such as
/// `CI`, would have it colour a dumb terminal or a pipe.
pub fn choose_colour() {
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if is_dumb || !io::stderr().is_terminal() {
        ColorChoice::Never.write_global();
    }
}

pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
    written.map_err(|why| Error::new(&format!("cannot write to standard output: {why}")))
}

pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// A warning that has no place in a spec.
pub fn warn(message: &str) {
    complain(&format!("warning: {}", printable(message)));
}

/// Errors and warnings, as [`Error`] and [`draw`](biquad_model::diagnostic::draw) lay them out.
pub fn complain(drawn: &str) {
    // The stream drops the colours where they are not wanted.
    let _ = anstream::stderr().write_all(painted(drawn).as_bytes());
}

/// The user's text holds no line break and never starts a line, so the start tells what a line is.
fn painted(drawn: &str) -> String {
    let mut level = Style::new();
    let paint = |line: &str| {
        for (label, style) in LEVELS {
            if let Some(cause) = line.strip_prefix(label) {
                level = style;
                return format!("{level}{label}{level:#}{CAUSE}{cause}{CAUSE:#}\n");
            }
        }
        let unnumbered = line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit());
        let mut signs = ["-->", "|", "="].into_iter();
        let Some(rest) = signs.find_map(|sign| unnumbered.strip_prefix(sign)) else {
            return format!("{line}\n");
        };
        let margin = &line[..line.len() - rest.len()];
        // The marks under an excerpt, and the fix beside them.
        let is_marked = margin.trim_start() == "|" && !rest.is_empty();
        let style = if is_marked { level } else { Style::new() };
        format!("{MARGIN}{margin}{MARGIN:#}{style}{rest}{style:#}\n")
    };
    drawn.split('\n').map(paint).collect()
}
