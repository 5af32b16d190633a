//! Splits text into comments, array literals and the lines between them. Nothing is left over, so
//! a reader that accounts for every item has seen every number.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::rows::{TextRow, cells};
use super::text::{Line, is_filler, is_spreadsheet_error};

const OPENING: [char; 2] = ['[', '{'];
const CLOSING: [char; 2] = [']', '}'];

/// A line without its comments.
pub type Statement = (String, Span);

pub enum Item {
    Comment(String, Span),
    Text(String, Span),
    Array(Array),
}

pub struct Array {
    /// What stands before it, such as `const float b[3] =`.
    pub label: String,
    pub span: Span,
    pub rows: Vec<TextRow>,
    /// No inner bracket or semicolon parts the rows, which are only its lines.
    pub is_list: bool,
    /// It is part of an expression, as in `[1 2 1] / 4`.
    pub is_operand: bool,
    pub has_brackets: bool,
}

impl Array {
    /// Numbers that follow a name without any brackets.
    pub fn list(label: String, span: Span, rows: Vec<TextRow>) -> Self {
        Self {
            label,
            span,
            rows,
            is_list: true,
            is_operand: false,
            has_brackets: false,
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &String> {
        self.rows.iter().flat_map(|row| &row.cells)
    }

    pub fn require_literal(&self) -> Result<(), Diagnostic> {
        if self.is_operand {
            let message = "this array is part of an expression, which is not evaluated";
            return Err(Diagnostic::error(
                self.span,
                message,
                "write out the resulting numbers",
            ));
        }
        Ok(())
    }
}

/// The text without its comments, with the offset and the place of each line.
#[derive(Default)]
struct StrippedText {
    text: String,
    lines: Vec<(usize, Span)>,
}

pub fn statements(lines: &[Line]) -> Result<Vec<Statement>, Diagnostic> {
    let code = StrippedText::new(lines, &mut Vec::new())?;
    let spans = code.lines.iter().map(|(_, span)| *span);
    Ok(code.text.lines().map(str::to_owned).zip(spans).collect())
}

pub fn items(lines: &[Line]) -> Result<Vec<Item>, Diagnostic> {
    let mut items = Vec::new();
    let code = StrippedText::new(lines, &mut items)?;
    let text = &code.text;
    let (mut start, mut at) = (0, 0);
    while let Some(found) = text[at..].find(['\n', '[', '{']) {
        at += found;
        let (before, rest) = (text[start..at].trim_end(), &text[at..]);
        if starts_array(before, rest) {
            // Earlier statements on the line are no part of the label.
            let dimensions = before.split_once('[').map_or(before, |(head, _)| head);
            let own = dimensions.rfind(';').map_or(0, |end| end + 1);
            code.add_text(start, start + own, &mut items);
            let (array, end) = code.array(&before[own..], at)?;
            items.push(Item::Array(array));
            (start, at) = (end, end);
            continue;
        }
        let is_label = || before.ends_with(['=', ']', '(']) || is_name(before);
        if rest.starts_with('\n') && !(is_label() && starts_array(before, rest.trim_start())) {
            code.add_text(start, at, &mut items);
            start = at + 1;
        }
        at += 1;
    }
    Ok(items)
}

fn is_name(text: &str) -> bool {
    text.ends_with(':') && text.split_whitespace().count() <= 2
}

/// Tells a literal from a subscript, a block of code or a title in brackets.
fn starts_array(before: &str, rest: &str) -> bool {
    if !rest.starts_with(OPENING) {
        return false;
    }
    let mut inner = rest.chars().filter(|c| !c.is_whitespace()).take(8);
    let first = inner.find(|c| !OPENING.contains(c));
    let has_number = first.is_some_and(|c| c.is_ascii_digit() || "+-.\u{2212}".contains(c));
    let is_placed = before.is_empty()
        || before.ends_with([':', '(', '&', '!', '*', ','])
        || (before.ends_with(']') && rest.starts_with('{'));
    (before.ends_with('=') && first != Some('"')) || (is_placed && has_number)
}

impl StrippedText {
    fn new(lines: &[Line], items: &mut Vec<Item>) -> Result<Self, Diagnostic> {
        let mut code = Self::default();
        let mut open = None;
        for line in lines {
            let (mut rest, mut kept) = (line.text, String::new());
            let mut comment = |text: &str| items.push(Item::Comment(text.to_owned(), line.span));
            let directive = rest
                .strip_prefix('#')
                .map(str::trim_start)
                .filter(|_| open.is_none());
            if let Some(definition) = directive.and_then(|d| d.strip_prefix("define"))
                && let Some((name, value)) = definition.trim().split_once(char::is_whitespace)
            {
                (kept, rest) = (format!("{name} = "), value);
            }
            while !rest.is_empty() {
                if open.is_some() {
                    let end = rest.split_once("*/");
                    comment(end.map_or(rest, |(text, _)| text));
                    open = open.filter(|_| end.is_none());
                    rest = end.map_or("", |(_, after)| after);
                    continue;
                }
                let (text, after) = rest.split_at(comment_start(rest));
                kept.extend([text, " "]);
                rest = after.strip_prefix("/*").unwrap_or_default();
                if after.starts_with("/*") {
                    open = Some(line.span);
                } else if !after.is_empty() {
                    comment(after);
                }
            }
            let kept = kept.trim().trim_end_matches('\\');
            if !kept.is_empty() {
                code.lines.push((code.text.len(), line.span));
                code.text.extend([kept, "\n"]);
            }
        }
        match open {
            Some(span) => Err(Diagnostic::error(
                span,
                "this comment never ends",
                "close it with `*/`",
            )),
            None => Ok(code),
        }
    }

    fn span(&self, offset: usize) -> Span {
        let after = self.lines.partition_point(|(start, _)| *start <= offset);
        self.lines[after.saturating_sub(1)].1
    }

    fn add_text(&self, start: usize, end: usize, items: &mut Vec<Item>) {
        let text = self.text[start..end].trim();
        if !text.chars().all(is_filler) {
            items.push(Item::Text(text.to_owned(), self.span(start)));
        }
    }

    /// Reads the literal at `open`, and gives the offset after it. A row ends with its line,
    /// except inside double brackets or after MATLAB's `...`.
    fn array(&self, label: &str, open: usize) -> Result<(Array, usize), Diagnostic> {
        let (mut rows, mut is_list) = (Vec::new(), true);
        let (mut depth, mut start) = (0_usize, open);
        for (at, c) in self.text[open..]
            .char_indices()
            .map(|(at, c)| (open + at, c))
        {
            match c {
                '[' | '{' => depth += 1,
                ']' | '}' => depth -= 1,
                ';' if depth < 2 => is_list = false,
                '\n' if depth < 2 && !self.text[..at].ends_with("...") => {}
                _ => continue,
            }
            is_list &= depth < 2;
            let text = &self.text[start..at];
            let cells = cells(&text.replace("...\n", " ").replace(['(', ')'], " "));
            if !cells.is_empty() {
                let span = self.span(at - text.trim_start_matches(is_filler).len());
                rows.push(TextRow { cells, span });
            }
            start = at + 1;
            if depth == 0 {
                let rest = self.text[start..].trim_start_matches([' ', '\t', ')', '\'']);
                let rest = rest.strip_prefix(", dtype").map_or(rest, |rest| {
                    rest.trim_start_matches(|c| !")\n".contains(c))
                        .trim_start_matches([')', ' '])
                });
                let factor = label.split_once('=').map_or("", |(_, value)| value);
                let is_operand = rest.starts_with(['*', '/', '+', '-'])
                    || rest.starts_with(".*")
                    || rest.starts_with("./")
                    || factor.contains(['*', '/', '-'])
                    || label.ends_with('*');
                let rest = rest
                    .trim_start_matches([' ', ',', ';'])
                    .trim_start_matches(CLOSING);
                let (label, span) = (label.trim().to_owned(), self.span(open));
                let array = Array {
                    label,
                    span,
                    rows,
                    is_list,
                    is_operand,
                    has_brackets: true,
                };
                return Ok((array, self.text.len() - rest.len()));
            }
        }
        let fix = "copy the whole array, up to its last bracket";
        Err(Diagnostic::error(
            self.span(self.text.len()),
            "a bracket is still open at the end",
            fix,
        ))
    }
}

fn comment_start(text: &str) -> usize {
    let starts = |&(at, mark): &(usize, &str)| match mark {
        "/" => text[at + 1..].starts_with(['/', '*']),
        "#" => !text[at..]
            .split(is_filler)
            .next()
            .is_some_and(is_spreadsheet_error),
        _ => true,
    };
    let mut marks = text.match_indices(['#', '%', '/']);
    marks.find(starts).map_or(text.len(), |(at, _)| at)
}
