//! Text with a frame on each line and a channel in each column.

use std::io::{self, Write};

use biquad_model::filter::{Filter, Format};

use super::cells::{labelled, looks_numeric};
use super::head::{self, CsvRow, Head};
use super::lines::{Lines, Splitter};
use super::signal::{ByteStream, MOST_CHANNELS, SampleSource, Sink, fault, is_usable};
use crate::cli::args::RunArgs;

/// The rows in which the first sample is looked for. A flight log has hundreds of settings.
const MOST_HEADINGS: usize = 1000;
const SPLIT_DECIMALS: &str = "if its commas are decimal marks, write points instead";

pub struct CsvReader {
    lines: Lines,
    splitter: Splitter,
    head: Head,
    /// Rows of samples that were read to find the head.
    ahead: std::vec::IntoIter<CsvRow>,
    /// The line after the latest frame.
    next_line: u64,
    format: Format,
    name: String,
    full_scale: f64,
    /// Whether numbers count LSB.
    is_raw: bool,
    /// Whether every row so far would also read as one number with a decimal comma.
    may_be_decimals: bool,
    /// The first empty line in a file of one column, which may stand for a missing sample.
    gap: Option<u64>,
}

impl CsvReader {
    pub fn new(
        bytes: ByteStream,
        start: &[u8],
        args: &RunArgs,
        filter: &Filter,
    ) -> io::Result<Self> {
        let format = filter.format;
        let mut lines = Lines::new(bytes, start);
        let mut rows = Vec::new();
        while rows.len() <= MOST_HEADINGS {
            let Some(row) = next_row(&mut lines)? else {
                break;
            };
            rows.push(row);
        }
        let head = head::find(&rows, &args.columns)?;
        rows.drain(..head.rows);
        let (splitter, next_line) = (Splitter::for_line(&rows[0].text), rows[0].number);
        if head.columns.is_empty() {
            return fault(format!("line {next_line}: its cell is empty; fill the gap"));
        }
        if head.columns.len() > MOST_CHANNELS {
            let why = format!("it has more than {MOST_CHANNELS} columns");
            return fault(why + "; put each frame on a line of its own");
        }
        Ok(Self {
            lines,
            may_be_decimals: splitter.delimiter == b',' && !head.names_columns && head.width == 2,
            splitter,
            head,
            ahead: rows.into_iter(),
            next_line,
            format,
            name: filter.samples_name(),
            full_scale: filter.full_scale(),
            is_raw: format.is_fixed() && !args.normalized,
            gap: None,
        })
    }

    fn cells(&mut self, line: &str) -> Result<Vec<String>, String> {
        let Some(labels) = &self.head.labels else {
            return Ok(self.splitter.cells(line));
        };
        match labelled(line) {
            Some((names, values)) if names == *labels => Ok(values),
            _ => Err("it does not have the `name:value` cells of the first row, in their order; complete it, or delete it".into()),
        }
    }

    fn frame(&mut self, line: &str, samples: &mut Vec<f64>) -> Result<(), String> {
        let cells = self.cells(line)?;
        if cells.len() != self.head.width {
            let hint = if self.head.width.max(cells.len()) == 2 {
                SPLIT_DECIMALS
            } else {
                "fill the gap"
            };
            let (count, width) = (cells.len(), self.head.width);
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
        for &column in &self.head.columns {
            let cell = &cells[column];
            let shown: String = cell.chars().take(40).collect();
            let refuse = |why| format!("`{shown}` in column {} {why}", column + 1);
            samples.push(self.sample(cell).map_err(refuse)?);
        }
        Ok(())
    }

    fn sample(&self, cell: &str) -> Result<f64, String> {
        let (name, full_scale) = (&self.name, self.full_scale);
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
fn next_row(lines: &mut Lines) -> io::Result<Option<CsvRow>> {
    while let Some(line) = lines.next()? {
        let text = line.trim_start_matches(|c: char| c.is_whitespace() || ",;|\"".contains(c));
        let is_comment = line.trim_start().starts_with('#') && !looks_numeric(text);
        // A spreadsheet writes an empty cell of a single column as two quotes, which is not a blank
        // line.
        let is_blank = text.is_empty() && line.trim() != "\"\"";
        if !is_blank && !is_comment && !text.starts_with("```") {
            return Ok(Some(CsvRow {
                number: lines.number,
                text: line,
            }));
        }
    }
    Ok(None)
}

impl SampleSource for CsvReader {
    fn channels(&self) -> usize {
        self.head.columns.len()
    }

    fn rate(&self) -> Option<u32> {
        None
    }

    fn read(&mut self, samples: &mut Vec<f64>, frames: usize) -> io::Result<()> {
        for _ in 0..frames {
            let row = match self.ahead.next() {
                Some(row) => row,
                None => match next_row(&mut self.lines)? {
                    Some(row) => row,
                    None => break,
                },
            };
            if self.head.width == 1 && row.number > self.next_line {
                self.gap.get_or_insert(self.next_line);
            }
            self.next_line = row.number + 1;
            let frame = self.frame(&row.text, samples);
            frame.or_else(|why| fault(format!("line {}: {why}", row.number)))?;
        }
        Ok(())
    }

    fn remarks(&self) -> Vec<String> {
        let split = (self.may_be_decimals && !self.is_raw).then(|| {
            format!("the input was read as two channels of whole numbers; {SPLIT_DECIMALS}")
        });
        let gap = self
            .gap
            .map(|line| format!("lines without a sample were skipped, first line {line}"));
        let head = self.head.remarks.iter().cloned();
        head.chain(split).chain(gap).collect()
    }
}

/// Writes the shortest numbers that read back to the same bits.
pub struct CsvWriter {
    to: Box<dyn Write>,
    channels: usize,
    format: Format,
    /// The sample that is written as 1.
    unit: f64,
}

impl CsvWriter {
    pub fn new(to: Box<dyn Write>, channels: usize, format: Format, unit: f64) -> Self {
        Self {
            to,
            channels,
            format,
            unit,
        }
    }
}

impl Sink for CsvWriter {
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
