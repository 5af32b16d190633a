//! Tells what kind of file this is, before any reader judges its content.

use biquad_model::diagnostic::Diagnostic;

use super::rows::{cells, is_numeric, value};
use super::scan::{self, Item, Statement};
use super::text::Line;
use super::{apo, columns, fcf, foreign, scalars, winfilter};

/// The reader that a file needs, with whatever was parsed in choosing it.
pub enum Recognised {
    Fcf,
    MiniDsp,
    Apo,
    RewTable,
    Scalars(Vec<Statement>),
    WinFilter(Vec<Item>),
    Columns(Vec<Item>, columns::Heading),
    /// Rows, arrays or polynomials, if the file holds a filter at all.
    Listing(Vec<Item>),
    Unknown,
}

/// Fails if the file is known to be of a kind that is not read.
pub fn format(lines: &[Line]) -> Result<Recognised, Diagnostic> {
    let any = |marks: fn(&Line) -> bool| lines.iter().any(marks);
    fcf::require_decimal(lines)?;
    if any(fcf::marks) {
        return Ok(Recognised::Fcf);
    } else if any(scalars::starts_with_b0) && any(scalars::is_minidsp_label) {
        return Ok(Recognised::MiniDsp);
    } else if any(apo::marks) {
        return Ok(Recognised::Apo);
    } else if any(apo::table::marks) {
        return Ok(Recognised::RewTable);
    }

    let whole = || lines.iter().map(|line| (line.text, line.span));
    let scanned = scan::statements(lines).and_then(|code| Ok((code, scan::items(lines)?)));
    let (code, items) = match scanned {
        Ok(scanned) => scanned,
        Err(error) => {
            foreign::refuse(whole())?;
            // A bracket or a comment that is left open is no fault in prose.
            let has_rows = any(|line| is_row(&line.text.replace(['[', '{'], " ")));
            return has_rows
                .then_some(error)
                .map_or(Ok(Recognised::Unknown), Err);
        }
    };
    if winfilter::marks(&items) {
        return Ok(Recognised::WinFilter(items));
    }
    foreign::refuse(code.iter().map(|(text, span)| (text.as_str(), *span)))?;
    let has_table = items.iter().any(holds_numbers);
    if let Some(heading) = columns::heading(&items) {
        return Ok(Recognised::Columns(items, heading));
    } else if scalars::marks(&code) && (!has_table || any(scalars::starts_with_b0)) {
        return Ok(Recognised::Scalars(code));
    } else if !has_table {
        // Beside a table, a tool's name in a comment only says where the numbers came from, so it is no
        // reason to refuse the file.
        foreign::refuse(whole())?;
    }
    Ok(Recognised::Listing(items))
}

fn holds_numbers(item: &Item) -> bool {
    let is_nonzero = |cell: &&String| value(cell).is_some_and(|value| value != 0.0);
    match item {
        Item::Array(array) => array.cells().filter(is_nonzero).count() > 1,
        Item::Text(text, _) => is_row(text),
        Item::Comment(..) => false,
    }
}

fn is_row(text: &str) -> bool {
    let cells = cells(text);
    let is_run = |run: &[String]| run.iter().all(|cell| is_numeric(cell));
    !cells.is_empty() && (is_run(&cells) || cells.windows(3).any(is_run))
}
