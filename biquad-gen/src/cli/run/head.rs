//! Finds where the samples start, below any titles, settings, headings and units.

use std::io;

use super::cells::{labelled, looks_numeric};
use super::lines::Splitter;
use super::signal::fault;

/// A line that is neither blank nor a comment.
pub struct CsvRow {
    pub number: u64,
    pub text: String,
}

pub struct Head {
    /// How many rows lie above the samples.
    pub rows: usize,
    /// The cells in each row of samples, and which of them are wanted.
    pub width: usize,
    pub columns: Vec<usize>,
    /// The names in every row, if its cells are `name:value`.
    pub labels: Option<Vec<String>>,
    /// Whether a heading or labels show that there is more than one column.
    pub names_columns: bool,
    pub remarks: Vec<String>,
}

/// What a row is like, when cut at its own delimiter.
struct Outline {
    width: usize,
    starts_with_number: bool,
    has_number: bool,
    /// Whether it numbers the channels, as `x-axis,1,2` does.
    numbers_channels: bool,
    is_oscilloscope: bool,
}

impl Outline {
    fn of(row: &CsvRow, splitter: &mut Splitter) -> Self {
        let cells = splitter.cells(&row.text);
        let first = cells.iter().find(|cell| !cell.is_empty());
        let starts_with_number = first.is_none_or(|cell| looks_numeric(cell));
        let is_oscilloscope = first.is_some_and(|cell| cell.eq_ignore_ascii_case("x-axis"));
        let counts_up = cells
            .iter()
            .skip(1)
            .zip(1..)
            .all(|(cell, k)| cell.parse() == Ok(k));
        Self {
            width: cells.len(),
            starts_with_number,
            // A title may well have a number among its words.
            has_number: starts_with_number
                || splitter.delimiter != b' ' && cells.iter().any(|cell| looks_numeric(cell)),
            numbers_channels: is_oscilloscope || cells.len() > 2 && counts_up,
            is_oscilloscope,
        }
    }
}

/// `rows` are the first of the file, and `wanted` is `--columns`.
pub fn find(rows: &[CsvRow], wanted: &[String]) -> io::Result<Head> {
    let mut splitters = Splitters::default();
    let outlines: Vec<_> = rows
        .iter()
        .map(|row| Outline::of(row, splitters.for_row(row)))
        .collect();
    if let Some(head) = of_labelled(rows, &outlines, wanted)? {
        return Ok(head);
    }
    let (settings, mut doubt) = settings(&outlines);
    let mut odd_heading = None;
    for (k, row) in rows.iter().enumerate().skip(settings) {
        let splitter = splitters.for_row(row);
        let cells = splitter.cells(&row.text);
        // Nearest first: units may stand between the names and the samples.
        let above = rows[..k]
            .iter()
            .rev()
            .take(3)
            .map(|row| splitter.cells(&row.text));
        let fitting = above
            .enumerate()
            .filter(|(up, names)| *up == 0 || names.len() >= cells.len());
        let headings: Vec<_> = fitting.map(|(_, names)| names).collect();
        let columns = columns(wanted, &headings, cells.len());
        let is_data = match &columns {
            Ok(columns) if !wanted.is_empty() => columns.iter().any(|&k| looks_numeric(&cells[k])),
            // The headings may have settings beside them.
            Err(_) if self::columns(wanted, std::slice::from_ref(&cells), cells.len()).is_ok() => {
                false
            }
            _ => outlines[k].has_number,
        };
        if !is_data {
            let mut words = cells.iter().flat_map(|cell| cell.split_whitespace());
            odd_heading = words.any(|word| word.parse::<f64>().is_ok()).then_some(k);
            // A time with no sample beside it.
            if cells
                .first()
                .is_some_and(|cell| looks_numeric(cell) && !cell.contains(char::is_alphabetic))
            {
                doubt.get_or_insert(k);
            }
            continue;
        }
        let named = headings.first().map_or(0, Vec::len);
        if columns.is_err() && self::columns(wanted, &headings, named).is_ok() {
            return fault(format!(
                "line {}: a chosen column is empty; fill the gap, or delete the row",
                row.number
            ));
        }
        let columns = columns?;
        let doubts = doubt
            .into_iter()
            .chain(odd_heading.filter(|&k| Some(k) != doubt));
        let mut remarks: Vec<_> = doubts.map(|k| taken_for_heading(&rows[k])).collect();
        remarks.extend(
            wanted
                .iter()
                .find_map(|one| mistaken_number(one, &headings)),
        );
        if !outlines[k].starts_with_number
            && outlines
                .get(k + 1)
                .is_some_and(|next| next.starts_with_number)
        {
            remarks.push(format!(
                "line {} was taken for samples; put # before it if it is a heading",
                row.number
            ));
        }
        return Ok(Head {
            rows: k,
            width: cells.len(),
            columns,
            labels: None,
            names_columns: named > 1,
            remarks,
        });
    }
    if rows
        .iter()
        .filter(|row| labelled(&row.text).is_some())
        .count()
        > 1
    {
        return fault(
            "it seems to hold `name:value` lines whose names vary; give every line the same names",
        );
    }
    fault("it holds no samples; expected WAV, or text with a row of numbers for each frame")
}

/// One for each delimiter, as they are slow to make.
#[derive(Default)]
struct Splitters(Vec<Splitter>);

impl Splitters {
    fn for_row(&mut self, row: &CsvRow) -> &mut Splitter {
        let delimiter = Splitter::delimiter_of(&row.text);
        let known = self.0.iter().position(|one| one.delimiter == delimiter);
        let index = known.unwrap_or_else(|| {
            self.0.push(Splitter::for_line(&row.text));
            self.0.len() - 1
        });
        &mut self.0[index]
    }
}

fn taken_for_heading(row: &CsvRow) -> String {
    format!("line {} was taken for a heading", row.number)
}

/// How many rows to pass over although some hold numbers, as `"rate",500` and `x-axis,1,2` do, and
/// the first of them that might be samples.
fn settings(rows: &[Outline]) -> (usize, Option<usize>) {
    if let [names, units, first, ..] = rows {
        let is_table = names.width == units.width && !units.has_number && first.starts_with_number;
        if is_table && names.starts_with_number && names.numbers_channels {
            return (1, Some(0));
        }
    }
    let numeric = rows.iter().position(|row| row.starts_with_number);
    // If the rows of samples start with text too, only a heading and a change of width set them apart
    // from the settings.
    let after_heading = || {
        let first = rows.iter().position(|row| row.has_number)?;
        let is_start = |&k: &usize| {
            !rows[k - 1].has_number
                && rows[k].has_number
                && rows[k].width == rows[k - 1].width
                && rows[k].width > rows[first].width
        };
        (first + 1..rows.len()).find(is_start)
    };
    let Some(start) = numeric.or_else(after_heading) else {
        return (0, None);
    };
    let Some(last) = rows[..start].iter().rposition(|row| row.has_number) else {
        return (0, None);
    };
    let width = rows[start].width;
    let is_headed = rows[last + 1..start].iter().any(|row| row.width >= width);
    let is_alone = !rows[..last]
        .iter()
        .any(|row| row.has_number && row.width == width);
    let is_apart = rows[last].width != width || rows[last].numbers_channels && is_alone;
    if !is_headed && !is_apart {
        return (0, None);
    }
    let is_doubtful = |row: &Outline| {
        row.has_number && !row.is_oscilloscope && (row.width == width || !is_headed)
    };
    (last + 1, rows[..start].iter().position(is_doubtful))
}

/// Rows of `name:value` cells are samples if their names repeat; a few above a table are settings.
fn of_labelled(
    rows: &[CsvRow],
    outlines: &[Outline],
    wanted: &[String],
) -> io::Result<Option<Head>> {
    let names: Vec<_> = rows
        .iter()
        .map(|row| labelled(&row.text).map(|(names, _)| names))
        .collect();
    let repeats =
        |&k: &usize| names[k].is_some() && (rows.len() == 1 || names.get(k + 1) == Some(&names[k]));
    let Some(repeated) = (0..rows.len()).find(repeats) else {
        return Ok(None);
    };
    let is_alike = |other: &Option<Vec<String>>| *other == names[repeated];
    let plain = names
        .iter()
        .zip(outlines)
        .skip(repeated)
        .filter(|(names, row)| names.is_none() && row.has_number);
    if plain.count() >= names.iter().filter(|names| is_alike(names)).count() {
        return Ok(None);
    }
    let start = names.iter().position(is_alike).unwrap_or(repeated);
    let labels = names[start].clone().unwrap_or_default();
    let odd = rows[..start]
        .iter()
        .filter(|row| row.text.contains(|c: char| c.is_ascii_digit()));
    Ok(Some(Head {
        rows: start,
        width: labels.len(),
        columns: columns(wanted, std::slice::from_ref(&labels), labels.len())?,
        labels: Some(labels),
        names_columns: true,
        remarks: odd.take(3).map(taken_for_heading).collect(),
    }))
}

fn headed(wanted: &str, headings: &[Vec<String>]) -> Option<usize> {
    let is_it = |name: &String| {
        name.eq_ignore_ascii_case(wanted)
            || name.trim_matches(['\'', '"']).eq_ignore_ascii_case(wanted)
    };
    headings
        .iter()
        .find_map(|names| names.iter().position(is_it))
}

/// A warning if `wanted` counts to one column and is the heading of another.
fn mistaken_number(wanted: &str, headings: &[Vec<String>]) -> Option<String> {
    let counted = wanted.parse::<usize>().ok().filter(|&n| n > 0)?;
    let other = headed(wanted, headings)? + 1;
    (other != counted).then(|| format!("--columns {counted} counts from the left; the column headed `{counted}` is number {other}"))
}

/// Each of `wanted` is a heading, or a number from 1. Without any, all columns.
fn columns(wanted: &[String], headings: &[Vec<String>], width: usize) -> io::Result<Vec<usize>> {
    if wanted.is_empty() {
        return Ok((0..width).collect());
    }
    let find = |wanted: &String| {
        let numbered = wanted.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        match numbered.or_else(|| headed(wanted, headings)) {
            Some(column) if column < width => Ok(column),
            _ => fault(format!(
                "it has no column `{wanted}`; give a heading, or a number from 1 to {width}"
            )),
        }
    };
    wanted.iter().map(find).collect()
}
