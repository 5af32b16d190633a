//! REW's table of filters, whose rows say what its `Filter` lines do.

use super::tokens::tokens;
use super::{filter, warn_of_equaliser};
use crate::diagnostic::Diagnostic;
use crate::spec::import::text::{Line, is_filler, number, quoted};
use crate::spec::import::{Reader, beside};

const HEADINGS: [&str; 4] = ["number", "enabled", "control", "type"];
/// The start of a heading, and the name of its parameter in a `Filter` line.
const PARAMETERS: [(&str, &str); 3] = [("freq", "fc"), ("gain", "gain"), ("q", "q")];
const FIX: &str = "write it like `1 True Auto PK 63.5 -4.2 3.1`";

pub fn marks(line: &Line) -> bool {
    let plain = line.plain();
    let words = plain.split(is_filler).filter(|word| !word.is_empty());
    words.take(HEADINGS.len()).eq(HEADINGS)
}

pub fn read(lines: &[Line], reader: &mut Reader) -> Result<(), Diagnostic> {
    let mut headings: Option<(Vec<String>, Option<char>)> = None;
    let mut is_compound = false;
    for (at, line) in lines.iter().enumerate() {
        let is_name = lines.get(at + 1).is_some_and(marks) && !line.plain().contains([' ', ':']);
        match &headings {
            Some(_) if marks(line) && !is_compound => {
                let fix = "give each channel a file of its own";
                return Err(Diagnostic::error(
                    line.span,
                    "a second table starts here",
                    fix,
                ));
            }
            _ if marks(line) => {
                let separator = line.plain().chars().find(|c| "\t;,|".contains(*c));
                (headings, is_compound) = (Some((cells(line, separator), separator)), false);
            }
            None if is_name && line.plain() != "generic" => warn_of_equaliser(line.span, reader),
            None if line.plain().starts_with("notes") => {}
            None => beside::check_title(line.code(), line.span, reader),
            Some(_) if line.plain() == "compound_filters" => is_compound = true,
            Some(_) if line.code().is_empty() => {}
            Some((names, separator)) => read_row(line, &cells(line, *separator), names, reader),
        }
    }
    Ok(())
}

fn read_row(line: &Line, cells: &[String], headings: &[String], reader: &mut Reader) {
    let is_numbered = cells.first().is_some_and(|cell| number(cell).is_some());
    let kind = match cells {
        [_, enabled, ..] if enabled == "false" => return,
        [_, enabled, _, kind, ..] if enabled == "true" => kind,
        _ if is_numbered || cells.iter().any(|cell| cell == "true") => {
            let message = "expected a number, True or False, the control and a filter type";
            return reader.error(line.span, message, FIX);
        }
        _ => {
            let message = "this line is no row of the table, and is ignored";
            return reader.warn(line.span, message, "correct it, or put # before it");
        }
    };
    let mut words = tokens(&format!("on {}", kind.replace('_', " ")));
    for (at, cell) in cells.iter().enumerate().skip(HEADINGS.len()) {
        let heading = headings.get(at);
        let names = |(start, _): &&(&str, &str)| heading.is_some_and(|h| h.starts_with(start));
        match PARAMETERS.iter().find(names) {
            _ if cell.is_empty() || kind == "none" => {}
            Some((_, name)) => words.extend(tokens(&format!("{name} {cell}"))),
            // The bandwidth and the decay time follow from Q.
            None if heading.is_some() => {}
            None => {
                let message = format!("{} stands under no heading", quoted(cell));
                return reader.error(line.span, message, FIX);
            }
        }
    }
    filter::read(&words, line.span, None, reader);
}

/// In lower case. Blanks part the cells of a line that lacks the `separator` of the headings.
fn cells(line: &Line, separator: Option<char>) -> Vec<String> {
    let text = line.code().to_lowercase();
    let separator = separator.filter(|separator| text.contains(*separator));
    let mut is_quoted = false;
    let cells = text.split(|c: char| {
        is_quoted ^= c == '"';
        separator.map_or(c.is_whitespace(), |s| c == s && !is_quoted)
    });
    cells
        .map(|cell| cell.trim_matches(|c| c != ',' && is_filler(c)).to_owned())
        .skip_while(String::is_empty)
        .filter(|cell| separator.is_some() || !cell.is_empty())
        .collect()
}
