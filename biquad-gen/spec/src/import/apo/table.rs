//! REW's table of filters, whose rows say what its `Filter` lines do.

use biquad_model::diagnostic::Diagnostic;

use super::tokens::tokens;
use super::{filter, warn_of_equaliser};
use crate::import::text::{Line, is_filler, number};
use crate::import::{Importer, beside};
use crate::spelling::quoted;

/// The start of a heading, and the name of its parameter in a `Filter` line. The columns of
/// the bandwidth and the decay time only restate Q.
const PARAMETERS: [(&str, &str); 3] = [("freq", "fc"), ("gain", "gain"), ("q", "q")];
const FIX: &str = "write it like `1 True Auto PK 63.5 -4.2 3.1`";

pub fn marks(line: &Line) -> bool {
    let plain = line.plain();
    let has = |heading| plain.split(is_filler).any(|word| word == heading);
    ["number", "enabled", "control", "type"]
        .into_iter()
        .all(has)
}

pub fn read(lines: &[Line], reader: &mut Importer) -> Result<(), Diagnostic> {
    let mut headings: Option<(Vec<String>, Option<char>)> = None;
    let mut is_compound = false;
    for (at, line) in lines.iter().enumerate() {
        let is_name = lines.get(at + 1).is_some_and(marks) && !line.plain().contains([' ', ':']);
        match &headings {
            Some(_) if !is_compound && marks(line) && line.plain().contains("freq") => {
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

fn read_row(line: &Line, cells: &[String], headings: &[String], reader: &mut Importer) {
    let under = |heading: &str| {
        let mut columns = headings.iter().zip(cells);
        let found = columns.find(|(name, cell)| name.starts_with(heading) && !cell.is_empty());
        found.map(|(_, cell)| cell.as_str())
    };
    let kind = match (under("enabled"), under("type")) {
        (Some("false"), _) | (Some("true"), Some("none")) => return,
        (Some("true"), Some(kind)) => kind,
        _ if cells.iter().any(|cell| cell == "true")
            || under("number").and_then(number).is_some() =>
        {
            let message = "expected True or False under Enabled, and a filter type under Type";
            return reader.error(line.span, message, FIX);
        }
        _ => {
            let message = "this line is no row of the table, and is ignored";
            return reader.warn(line.span, message, "correct it, or put # before it");
        }
    };
    if let Some(cell) = cells.iter().skip(headings.len()).find(|c| !c.is_empty()) {
        let message = format!("{} stands under no heading", quoted(cell));
        return reader.error(line.span, message, FIX);
    }
    let mut words = tokens(&format!("on {}", kind.replace('_', " ")));
    for (heading, name) in PARAMETERS {
        let parameter = under(heading).map(|cell| tokens(&format!("{name} {cell}")));
        words.extend(parameter.unwrap_or_default());
    }
    filter::read(&words, line.span, None, reader);
}

/// A line's cells, in lower case. A line that lacks the `separator` of the headings is cut at blanks.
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
        .filter(|cell| separator.is_some() || !cell.is_empty())
        .collect()
}
