//! Text with a frame on each line and a channel in each column.

use std::io::{self, Write};

use super::MOST_CHANNELS;
use super::lines::{Lines, Splitter};
use super::signal::{Bytes, Sink, Source, fault, is_usable};
use crate::cli::args::Run;
use crate::spec::Format;

/// Titles and headings above the first sample.
const MOST_HEADINGS: usize = 100;
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/", "#VALUE", "#REF", "#NUM", "#NAME", "#NULL"];
const SPLIT_DECIMALS: &str = "if its commas are decimal marks, write points instead";

pub struct Reader {
    lines: Lines,
    splitter: Splitter,
    /// The cells in each row, and which of them are samples.
    width: usize,
    columns: Vec<usize>,
    first: Option<Vec<String>>,
    format: Format,
    /// Whether numbers count LSB.
    is_raw: bool,
    /// Whether every row so far would also read as one number with a decimal comma.
    may_be_decimals: bool,
    /// Lines that were passed over, though they may stand for samples: a heading with a number in
    /// it, and the first gap in a single column.
    odd_heading: Option<u64>,
    gap: Option<u64>,
}

impl Reader {
    pub fn new(bytes: Bytes, start: &[u8], args: &Run, format: Format) -> io::Result<Self> {
        let mut lines = Lines::new(bytes, start);
        let (mut heading, mut odd_heading) = (None::<String>, None);
        for _ in 0..=MOST_HEADINGS {
            let Some(line) = next_row(&mut lines)? else {
                break;
            };
            let mut splitter = Splitter::for_line(&line);
            let cells = splitter.cells(&line);
            let names = heading
                .as_ref()
                .map(|line| splitter.cells(line))
                .unwrap_or_default();
            let columns = columns(&args.columns, &names, cells.len());
            let is_number = |&k: &usize| looks_numeric(&cells[k]);
            let is_data = match &columns {
                Ok(columns) if !args.columns.is_empty() => columns.iter().any(is_number),
                // A title may well have a number among its words.
                _ if splitter.delimiter == b' ' => cells.is_empty() || is_number(&0),
                _ => cells.iter().any(|cell| looks_numeric(cell)),
            };
            if !is_data {
                let mut words = cells.iter().flat_map(|cell| cell.split_whitespace());
                let is_odd = words.any(|word| word.parse::<f64>().is_ok());
                odd_heading = is_odd.then_some(lines.number);
                heading = Some(line);
                continue;
            }
            let columns = columns?;
            if columns.is_empty() {
                return fault(format!(
                    "line {}: its cell is empty; fill the gap",
                    lines.number
                ));
            }
            if columns.len() > MOST_CHANNELS {
                let why = format!("it has more than {MOST_CHANNELS} columns");
                return fault(why + "; put each frame on a line of its own");
            }
            let is_raw = format.is_fixed() && !args.normalized;
            return Ok(Self {
                lines,
                width: cells.len(),
                may_be_decimals: splitter.delimiter == b',' && names.len() < 2 && cells.len() == 2,
                splitter,
                columns,
                first: Some(cells),
                format,
                is_raw,
                odd_heading,
                gap: None,
            });
        }
        fault("it holds no samples; expected WAV, or text with a row of numbers for each frame")
    }

    fn frame(&mut self, cells: &[String], samples: &mut Vec<f64>) -> Result<(), String> {
        if cells.len() != self.width {
            let hint = if self.width.max(cells.len()) == 2 {
                SPLIT_DECIMALS
            } else {
                "fill the gap"
            };
            let (count, width) = (cells.len(), self.width);
            return Err(format!(
                "its cells number {count}, and the first row's {width}; {hint}"
            ));
        }
        if self.may_be_decimals {
            let is_digits = |cell: &str| cell.bytes().all(|c| c.is_ascii_digit());
            self.may_be_decimals =
                is_digits(cells[0].trim_start_matches('-')) && is_digits(&cells[1]);
            if self.may_be_decimals
                && (cells[0] == "-0" || cells[1].len() > 1 && cells[1].starts_with('0'))
            {
                return Err(format!(
                    "`{}` reads as two channels; {SPLIT_DECIMALS}",
                    cells.join(",")
                ));
            }
        }
        for &column in &self.columns {
            let cell = &cells[column];
            let shown: String = cell.chars().take(40).collect();
            let refuse = |why| format!("`{shown}` in column {} {why}", column + 1);
            samples.push(self.sample(cell).map_err(refuse)?);
        }
        Ok(())
    }

    fn sample(&self, cell: &str) -> Result<f64, String> {
        let (name, full_scale) = (self.format.name(), self.format.full_scale());
        if cell.is_empty() {
            return Err("is empty; fill the gap".into());
        }
        let text = cell.replace(',', ".").replace('−', "-");
        let value = text
            .parse::<f64>()
            .ok()
            .filter(|&value| is_usable(value * full_scale, self.format));
        let Some(value) = value else {
            return Err(
                "is not a plain number; write it like -1234.5, or choose other columns \
                 with --columns"
                    .into(),
            );
        };
        let digits = text.trim_start_matches(['-', '+']);
        let may_be_thousands = digits.split_once('.').is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && rest.len() == 3
                && rest.bytes().all(|c| c.is_ascii_digit())
        });
        // Where commas stand in quotes, they are as likely to group digits as to mark decimals.
        let is_quoted_comma = cell.contains(',') && matches!(self.splitter.delimiter, b',' | b' ');
        if may_be_thousands && (self.is_raw || is_quoted_comma) {
            return Err(match self.is_raw {
                true => {
                    "may be in thousands; write raw samples as plain integers, \
                         or add --normalized if 1.0 is full scale"
                }
                false => "may be in thousands; write numbers with a decimal point and no grouping",
            }
            .into());
        }
        if !self.is_raw {
            Ok(value * full_scale)
        } else if value.fract() != 0.0 {
            Err(format!(
                "is not a raw {name} sample; add --normalized if 1.0 is full scale, or choose other columns \
                 with --columns"
            ))
        } else if !(-full_scale..full_scale).contains(&value) {
            Err(format!(
                "is outside the range of {name}, -{full_scale} to {}",
                full_scale - 1.0
            ))
        } else {
            Ok(value)
        }
    }
}

/// The next line that is neither blank nor a comment.
fn next_row(lines: &mut Lines) -> io::Result<Option<String>> {
    while let Some(line) = lines.next()? {
        let text = line.trim_start_matches(|c: char| c.is_whitespace() || ",;|\"".contains(c));
        let is_comment = line.trim_start().starts_with('#') && !looks_numeric(text);
        // A spreadsheet writes the empty cell of a single column so.
        let is_blank = text.is_empty() && line.trim() != "\"\"";
        if !is_blank && !is_comment && !text.starts_with("```") {
            return Ok(Some(line));
        }
    }
    Ok(None)
}

/// Includes what stands for a missing number, so that it is refused and not taken for a heading.
fn looks_numeric(cell: &str) -> bool {
    let bare = cell.trim_start_matches(['-', '+', '−', '.', '(', '\'', '=', '$']);
    bare.starts_with(|c: char| c.is_numeric())
        || ["nan", "inf", "na", "n/a", "null"]
            .iter()
            .any(|word| bare.eq_ignore_ascii_case(word))
        || SPREADSHEET_ERRORS
            .iter()
            .any(|error| cell.starts_with(error))
}

/// Each of `wanted` is a heading, or a number from 1. Without any, all columns.
fn columns(wanted: &[String], names: &[String], width: usize) -> io::Result<Vec<usize>> {
    if wanted.is_empty() {
        return Ok((0..width).collect());
    }
    let find = |wanted: &String| {
        let numbered = wanted.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        let named = || {
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted))
        };
        match numbered.or_else(named) {
            Some(column) if column < width => Ok(column),
            _ => fault(format!(
                "it has no column `{wanted}`; give a heading, or a number from 1 to {width}"
            )),
        }
    };
    wanted.iter().map(find).collect()
}

impl Source for Reader {
    fn channels(&self) -> usize {
        self.columns.len()
    }

    fn rate(&self) -> Option<u32> {
        None
    }

    fn read(&mut self, samples: &mut Vec<f64>, frames: usize) -> io::Result<()> {
        for _ in 0..frames {
            let expected = self.lines.number + 1;
            let cells = match self.first.take() {
                Some(cells) => cells,
                None => match next_row(&mut self.lines)? {
                    Some(line) => self.splitter.cells(&line),
                    None => break,
                },
            };
            if self.width == 1 && self.lines.number > expected {
                self.gap.get_or_insert(expected);
            }
            let frame = self.frame(&cells, samples);
            frame.or_else(|why| fault(format!("line {}: {why}", self.lines.number)))?;
        }
        Ok(())
    }

    fn remarks(&self) -> Vec<String> {
        let split = (self.may_be_decimals && !self.is_raw).then(|| {
            format!("the input was read as two channels of whole numbers; {SPLIT_DECIMALS}")
        });
        let heading = self
            .odd_heading
            .map(|line| format!("line {line} was taken for a heading"));
        let gap = self
            .gap
            .map(|line| format!("lines without a sample were skipped, first line {line}"));
        [split, heading, gap].into_iter().flatten().collect()
    }
}

/// Writes the shortest numbers that read back to the same bits.
pub struct Writer {
    to: Box<dyn Write>,
    channels: usize,
    format: Format,
    /// The sample that is written as 1.
    unit: f64,
}

impl Writer {
    pub fn new(to: Box<dyn Write>, channels: usize, format: Format, unit: f64) -> Self {
        Self {
            to,
            channels,
            format,
            unit,
        }
    }
}

impl Sink for Writer {
    fn write(&mut self, samples: &[f64]) -> io::Result<()> {
        for (k, &y) in samples.iter().enumerate() {
            let end = if (k + 1) % self.channels == 0 {
                '\n'
            } else {
                ','
            };
            match self.format {
                Format::F32 => write!(self.to, "{:?}{end}", y as f32),
                _ if self.format.is_fixed() && self.unit == 1.0 => write!(self.to, "{y}{end}"),
                _ => write!(self.to, "{:?}{end}", y / self.unit),
            }?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.to.flush()
    }
}
