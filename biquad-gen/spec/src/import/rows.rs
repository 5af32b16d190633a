//! Cuts a row into cells, and its cells into numbers.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::text::{is_filler, is_spreadsheet_error, number};
use crate::spelling::quoted;

#[derive(Clone)]
pub struct TextRow {
    /// Holds an empty string if a cell between two others is empty.
    pub cells: Vec<String>,
    pub span: Span,
}

impl TextRow {
    /// A row with a typing error is still data, so that it is reported and not skipped as a title.
    pub fn is_data(&self) -> bool {
        let count = self.cells.iter().filter(|cell| is_numeric(cell)).count();
        let leading = self.cells.iter().take_while(|cell| is_numeric(cell));
        let is_pandas_header =
            self.cells.len() > 5 && self.cells[..6] == ["0", "1", "2", "3", "4", "5"];
        let is_mostly = count >= 4 && 2 * count > self.cells.len();
        let has_run = self
            .cells
            .windows(5)
            .any(|run| run.iter().all(|cell| is_numeric(cell)));
        !is_pandas_header && (leading.count() == self.cells.len() || is_mostly || has_run)
    }

    /// Whether it starts with a label such as `Section`.
    pub fn is_labelled(&self) -> bool {
        self.cells.len() > 5 && names_a_section(&self.cells[0])
    }

    /// Every cell after any label.
    pub fn numbers(&self) -> Result<Vec<f64>, Diagnostic> {
        let number = |cell: &String| {
            value(cell).ok_or_else(|| {
                let message = match cell.as_str() {
                    "" => "a cell of this row is empty".to_owned(),
                    _ => format!("expected a finite number, found {}", quoted(cell)),
                };
                let fix = "write each coefficient as a decimal number; other text goes above \
                           the table or after a `#`";
                Diagnostic::error(self.span, message, fix)
            })
        };
        let cells = &self.cells[usize::from(self.is_labelled())..];
        cells.iter().map(number).collect()
    }

    /// Removes the words that follow a section's numbers. A mistyped number is no word.
    pub fn take_note(&mut self) -> Option<String> {
        let first = usize::from(self.is_labelled());
        let count = self.cells[first..]
            .iter()
            .position(|cell| !is_numeric(cell))?;
        let word = self.cells[first + count].to_lowercase();
        let letters = word.chars().filter(|c| c.is_alphabetic()).count();
        let is_word = letters >= 2 && !word.contains(['*', '+']) && !word.contains("0x");
        let count = count.saturating_sub(usize::from(matches!(&*word, "hz" | "khz" | "db")));
        (is_word && count >= 5).then(|| self.cells.split_off(first + count).join(" "))
    }
}

pub fn names_a_section(name: &str) -> bool {
    let name = name.to_lowercase();
    let labels = ["sec", "stage", "biquad", "bq", "sos", "row"];
    labels.iter().any(|label| name.starts_with(label))
}

/// Whether the cell stands where a number was meant.
pub fn is_numeric(cell: &str) -> bool {
    value(cell).is_some() || cell.parse::<f64>().is_ok() || is_spreadsheet_error(cell)
}

/// Allows the suffixes of C's and Rust's literals.
pub fn value(cell: &str) -> Option<f64> {
    let suffixes = ["_f32", "_f64", "f32", "f64", "f", "F", "L"];
    let bare = suffixes.iter().find_map(|suffix| cell.strip_suffix(suffix));
    number(bare.unwrap_or(cell))
}

/// A comma is a decimal mark only where something else parts the cells.
pub fn cells(row: &str) -> Vec<String> {
    let mut row = row.to_owned();
    if row.contains('"') && !row.contains([';', '\t']) {
        let unquoted = row
            .split('"')
            .enumerate()
            .map(|(index, part)| match index % 2 {
                0 => part.replace(',', ";"),
                _ => part.to_owned(),
            });
        row = unquoted.collect::<Vec<_>>().join(" ");
    }
    let row = row.trim_matches(is_filler);
    let words: Vec<_> = row.split(|c| c != ',' && is_filler(c)).collect();
    let mut cells = Vec::new();
    for word in words.iter().map(|word| word.trim_end_matches([',', ':'])) {
        if words.len() > 1 && !word.starts_with(',') && number(word).is_some() {
            cells.push(word.to_owned());
        } else if word.starts_with(',') && number(word).is_some() && !row.contains('.') {
            // ",5" may be 0.5 or a separator and 5.
            cells.push(format!("{word}?"));
        } else {
            cells.extend(word.split(',').filter(|c| !c.is_empty()).map(str::to_owned));
        }
    }
    let dense = row.replace(' ', "");
    if dense.contains(",,") || dense.contains(";;") {
        cells.insert(cells.len().min(1), String::new());
    }
    cells
}
