//! Chooses the format of the input and of the output.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use biquad_model::filter::Filter;
use indicatif::{ProgressBar, ProgressStyle};

use super::signal::{ByteStream, SampleSource, fault};
use super::{csv, wav};
use crate::cli::args::RunArgs;
use crate::cli::is_stdout;
use crate::error::Error;

/// A smaller file is done before a bar could be read.
const LONG_FILE_BYTES: u64 = 1 << 20;

/// Tells WAV from text by content.
pub fn source(args: &RunArgs, filter: &Filter) -> Result<Box<dyn SampleSource>, Error> {
    let open = || -> io::Result<Box<dyn SampleSource>> {
        let mut rest = bytes(args)?;
        let mut start = Vec::new();
        rest.by_ref().take(4).read_to_end(&mut start)?;
        let all: ByteStream = BufReader::new(Box::new(Cursor::new(start.clone()).chain(rest)));
        let is_wav = matches!(&start[..], b"RIFF" | b"RIFX" | b"RF64");
        if !is_wav && extension(&args.input) != "wav" {
            return Ok(Box::new(csv::CsvReader::new(all, &start, args, filter)?));
        }
        if !args.columns.is_empty() {
            return fault("--columns is for CSV, and this is a WAV file");
        }
        Ok(Box::new(wav::WavReader::new(all, filter)?))
    };
    open().map_err(|why| Error::file("read", &args.input, why))
}

/// indicatif draws only on a terminal, and clears the bar when it is dropped.
fn bytes(args: &RunArgs) -> io::Result<Box<dyn Read>> {
    if args.input == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    let file = File::open(&args.input)?;
    let length = file.metadata()?.len();
    if args.quiet || length < LONG_FILE_BYTES || is_stdout(&args.output) {
        return Ok(Box::new(file));
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let bar = ProgressBar::new(length).with_style(style.map_err(io::Error::other)?);
    Ok(Box::new(bar.wrap_read(file)))
}

/// By the output's extension; without one, like the input.
pub fn wants_wav(args: &RunArgs, source: &dyn SampleSource) -> Result<bool, Error> {
    match &*extension(&args.output) {
        "wav" => Ok(true),
        "csv" | "txt" => Ok(false),
        "" => Ok(source.rate().is_some()),
        _ => Err(Error::file(
            "write",
            &args.output,
            "its name must end in .wav, .csv or .txt",
        )),
    }
}

fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}
