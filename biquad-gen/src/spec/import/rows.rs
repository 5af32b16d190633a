//! Cuts a table or an array literal into rows and cells.

use super::Reader;
use super::text::{Line, is_filler, number};
use crate::diagnostic::Span;

const OPENING: [char; 2] = ['[', '{'];
const CLOSING: [char; 2] = [']', '}'];

pub struct Row {
    /// Holds an empty string if a cell between two others is empty.
    pub cells: Vec<String>,
    pub span: Span,
}

/// A row ends with its line, except that numpy wraps long rows inside double brackets, and MATLAB
/// ends them with `;` and continues them with `...`.
pub fn rows(lines: &[Line], reader: &mut Reader) -> Vec<Row> {
    let mut rows = Rows::default();
    let mut depth = 0_usize;
    for line in lines {
        let code = line.code().trim();
        let literal = if depth > 0 { Some(code) } else { literal(code) };
        let Some(code) = literal else {
            code.chars().for_each(|c| rows.add(c, line.span));
            rows.end();
            continue;
        };
        let continued = code.strip_suffix("...");
        for c in continued.unwrap_or(code).chars() {
            match c {
                _ if OPENING.contains(&c) => depth += 1,
                _ if CLOSING.contains(&c) => depth = depth.saturating_sub(1),
                ';' if depth < 2 => {}
                _ => {
                    rows.add(if c == ')' { ' ' } else { c }, line.span);
                    continue;
                }
            }
            rows.end();
        }
        if depth < 2 && continued.is_none() {
            rows.end();
        } else {
            rows.add(' ', line.span);
        }
    }
    rows.end();
    if let (1.., Some(last)) = (depth, lines.last()) {
        let fix = "copy the whole array, up to its last bracket";
        reader.error(last.span, "a bracket is still open at the end", fix);
    }
    rows.done
}

/// The array literal that starts on this line, without any `sos = np.array(` before it.
fn literal(code: &str) -> Option<&str> {
    let value = code.split_once('=').map_or(code, |(_, value)| value).trim();
    let value = value.split_once("array(").map_or(value, |(_, rest)| rest);
    let inner = value.strip_prefix(OPENING)?;
    let is_title = inner.starts_with(char::is_alphabetic);
    (!is_title).then_some(value)
}

#[derive(Default)]
struct Rows {
    done: Vec<Row>,
    text: String,
    span: Option<Span>,
}

impl Rows {
    fn add(&mut self, c: char, line: Span) {
        if !is_filler(c) {
            self.span.get_or_insert(line).end = line.end;
        }
        self.text.push(c);
    }

    fn end(&mut self) {
        let (text, span) = (std::mem::take(&mut self.text), self.span.take());
        let cells = cells(&text);
        if let Some(span) = span.filter(|_| !cells.is_empty()) {
            self.done.push(Row { cells, span });
        }
    }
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
