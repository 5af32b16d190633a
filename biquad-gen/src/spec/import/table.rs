//! Second-order sections as scipy, MATLAB and spreadsheets write them: a row for each section.

use super::rows::{Row, cells, rows};
use super::text::{Line, is_filler, is_spreadsheet_error, number, quoted};
use super::{Reader, Signs};
use crate::diagnostic::Diagnostic;

const NAMES: [&str; 6] = ["b0", "b1", "b2", "a0", "a1", "a2"];
const A0: usize = 3;
const ROW_FIX: &str = "a row is b0, b1, b2, a0, a1, a2; with decimal commas, part the cells by \
                       semicolons or tabs";

/// For each column, its place in `NAMES`.
type Columns = Vec<usize>;

pub fn read(lines: &[Line], reader: &mut Reader) {
    let rows = rows(lines, reader);
    let (head, body) = rows.split_at(rows.iter().position(is_data).unwrap_or(rows.len()));
    let Some(first) = body.first() else { return };
    let mut header = read_comments(lines, reader);
    for row in head {
        header = read_head(row, reader).or(header);
    }
    let mut table = Vec::new();
    for row in body {
        match numbers(row) {
            Ok(numbers) => table.push((row.span, numbers)),
            Err(error) => reader.report(error),
        }
    }
    let width = table.first().map_or(0, |(_, numbers)| numbers.len());
    for (span, numbers) in table.iter().filter(|(_, numbers)| numbers.len() != width) {
        let count = numbers.len();
        let message = format!("this row has {count} numbers, but the first has {width}");
        reader.error(*span, message, ROW_FIX);
    }
    if reader.errors > 0 {
        return;
    }

    let counts_from = |n: usize| (table.iter().zip(n..)).all(|(row, i)| row.1[0] == i as f64);
    let ones_in = |column: usize| table.iter().all(|(_, numbers)| numbers[column] == 1.0);
    let indexed = (counts_from(0) || counts_from(1))
        && match (&header, width) {
            (Some(columns), _) => width == columns.len() + 1,
            (None, 7) => table.len() > 1 || ones_in(1 + A0),
            (None, 6) => !ones_in(A0) && (table.len() > 1 || reader.options.signs.is_some()),
            (None, _) => false,
        };
    let skip = usize::from(indexed);
    let columns = match (header, width - skip) {
        (Some(columns), count) if columns.len() == count => columns,
        (None, 5) => vec![0, 1, 2, 4, 5],
        (None, 6) => {
            if !ones_in(skip + A0) {
                let message = "the fourth column is read as a0, but is not 1 in every row";
                let fix = "if that is right, put the header b0, b1, b2, a0, a1, a2 above the rows";
                reader.warn(first.span, message, fix);
            }
            (0..6).collect()
        }
        (header, _) => {
            let expected = header.map_or(6, |columns| columns.len());
            let message = format!("expected {expected} numbers in a row, found {width}");
            return reader.error(first.span, message, ROW_FIX);
        }
    };
    reader.used_signs = true;
    let signs = match columns.len() {
        5 => reader.required_signs(first.span),
        _ => reader.options.signs.or(Some(Signs::Cookbook)),
    };
    let Some(signs) = signs else { return };
    for (span, numbers) in table {
        let mut section = [1.0; 6];
        for (&place, &value) in columns.iter().zip(&numbers[skip..]) {
            section[place] = value;
        }
        reader.push_raw(span, section, signs);
    }
}

/// A row with a typing error is still data, so that it is reported and not skipped as a title.
fn is_data(row: &Row) -> bool {
    let is_numeric = |cell: &&String| {
        value(cell).is_some() || cell.parse::<f64>().is_ok() || is_spreadsheet_error(cell)
    };
    let count = row.cells.iter().filter(is_numeric).count();
    let is_pandas_header = row.cells == ["0", "1", "2", "3", "4", "5"];
    !is_pandas_header && (count == row.cells.len() || (count >= 4 && 2 * count > row.cells.len()))
}

/// Allows the suffix of a C float.
fn value(cell: &str) -> Option<f64> {
    number(cell.strip_suffix(['f', 'F']).unwrap_or(cell))
}

/// The numbers of a row, after any label such as `Section`.
pub fn numbers(row: &Row) -> Result<Vec<f64>, Diagnostic> {
    let is_label = |cell: &String| {
        let name = cell.to_lowercase();
        let labels = ["sec", "stage", "biquad", "bq", "sos", "row"];
        labels.iter().any(|label| name.starts_with(label))
    };
    let labelled = row.cells.len() > 5 && is_label(&row.cells[0]);
    let number = |cell: &String| {
        value(cell).ok_or_else(|| {
            let message = match cell.as_str() {
                "" => "a cell of this row is empty".to_owned(),
                _ => format!("expected a finite number, found {}", quoted(cell)),
            };
            let fix = "a file holds one table of numbers; other text goes above it or after a `#`";
            Diagnostic::error(row.span, message, fix)
        })
    };
    let cells = &row.cells[usize::from(labelled)..];
    cells.iter().map(number).collect()
}

/// Skips a title, but nothing that would change the meaning of the rows.
fn read_head(row: &Row, reader: &mut Reader) -> Option<Columns> {
    let text = row.cells.join(" ").to_lowercase();
    let mut words = text.split([' ', '=', ':']).filter(|word| !word.is_empty());
    let names_gain = matches!(words.next(), Some("g" | "k" | "gain" | "scale"));
    if names_gain && words.next().is_none_or(|word| number(word).is_some()) {
        let fix = "multiply the first row's b0, b1 and b2 by it, or set `scale_db`; then remove it";
        reader.error(row.span, "a separate gain is not supported here", fix);
    }
    header(&row.cells).unwrap_or_else(|()| {
        let fix = "name the numerator b0, b1, b2 and the denominator a0, a1, a2, with no other \
                   column but a leading index; `import_signs` says if a1 and a2 are negated";
        reader.error(row.span, "these column names are not understood", fix);
        None
    })
}

/// `Ok(None)` if the cells are no header, `Err` if they are one with other columns.
fn header(cells: &[String]) -> Result<Option<Columns>, ()> {
    let plain = |cell: &String| cell.to_lowercase().replace(['_', '[', ']', '(', ')'], "");
    let is_coefficient = |name: &String| {
        let name = name.trim_start_matches('-').as_bytes();
        matches!(name, [b'a' | b'b', b'0'..=b'3', ..])
    };
    let names = cells.iter().map(plain);
    let names: Vec<_> = names.skip_while(|name| !is_coefficient(name)).collect();
    if names.iter().filter(|name| is_coefficient(name)).count() < 5 {
        return Ok(None);
    }
    if names == ["b1", "b2", "b3", "a1", "a2", "a3"] {
        return Ok(Some((0..6).collect()));
    }
    let place = |name: &String| NAMES.iter().position(|known| known == name).ok_or(());
    let columns = names.iter().map(place).collect::<Result<Columns, ()>>()?;
    let mut sorted = columns.clone();
    sorted.sort_unstable();
    match sorted[..] {
        [0, 1, 2, 3, 4, 5] | [0, 1, 2, 4, 5] => Ok(Some(columns)),
        _ => Err(()),
    }
}

/// Checks the `# filter NAME: fs = 48000 Hz` lines that `--emit sos` writes, and finds a header
/// that `numpy.savetxt` has put in a comment.
fn read_comments(lines: &[Line], reader: &mut Reader) -> Option<Columns> {
    let mut columns = None;
    let mut filters = 0;
    for line in lines {
        let plain = line.plain();
        let Some(comment) = plain.strip_prefix(['#', '%']).map(str::trim) else {
            continue;
        };
        columns = header(&cells(comment)).unwrap_or_default().or(columns);
        let named = comment.strip_prefix("filter ");
        let Some((_, rate)) = named.and_then(|rest| rest.split_once(": fs = ")) else {
            continue;
        };
        filters += 1;
        let rate = rate
            .split(|c| c != ',' && is_filler(c))
            .next()
            .and_then(number);
        if filters > 1 {
            let fix = "give each filter a file of its own, or delete this line to cascade them";
            reader.error(line.span, "a second filter starts here", fix);
        } else if let Some(rate) = rate.filter(|rate| *rate != reader.fs) {
            let message = format!("these sections were designed for fs = {rate} Hz");
            let fs = reader.fs;
            let fix = format!("at fs = {fs} Hz all their frequencies move; set fs = {rate}");
            reader.warn(line.span, message, fix);
        }
    }
    columns
}
