//! Two polynomials side by side, in columns headed `b` and `a`, as pyfda writes them.

use biquad_model::diagnostic::Diagnostic;

use super::label::{Label, LabelRole};
use super::rows::{TextRow, cells, is_numeric};
use super::scan::{Array, Item};
use super::text::is_filler;

pub struct Heading {
    /// Its place among the file's items.
    at: usize,
    /// How many cells a row has.
    width: usize,
    /// The place and the name of the numerator's column, then of the denominator's.
    columns: [(usize, String); 2],
}

fn row_of(item: &Item) -> Option<Vec<String>> {
    let Item::Text(text, _) = item else {
        return None;
    };
    Some(cells(text)).filter(|cells| cells.iter().any(|cell| is_numeric(cell)))
}

pub fn heading(items: &[Item]) -> Option<Heading> {
    items.iter().enumerate().find_map(|(at, item)| {
        let Item::Text(text, _) = item else {
            return None;
        };
        let mut names = cells(text);
        if names.len() > 4 || text.contains('=') || row_of(item).is_some() {
            return None;
        }
        let rows: Vec<_> = items[at + 1..].iter().map_while(row_of).take(3).collect();
        let first = rows.first()?;
        if first.len() == names.len() + 1 && text.starts_with([',', ';']) {
            // pandas leaves its index without a name.
            names.insert(0, String::new());
        }
        let column = |role| {
            let at = names.iter().position(|n| Label::new(n).role() == role)?;
            Some((at, names[at].clone()))
        };
        let columns = [
            column(LabelRole::Numerator)?,
            column(LabelRole::Denominator)?,
        ];
        let width = names.len();
        // A title such as `Rows: b, a` may stand above two polynomials that are written across.
        let is_title = width > 2 && rows.len() < 3 && first[0] != "0";
        (first.len() <= width && !is_title).then_some(Heading { at, width, columns })
    })
}

/// Replaces the heading and the rows under it with an array for each polynomial.
pub fn as_arrays(mut items: Vec<Item>, heading: Heading) -> Result<Vec<Item>, Diagnostic> {
    let Heading { at, width, columns } = heading;
    let mut rest = items.split_off(at).into_iter().peekable();
    let Some(Item::Text(names, span)) = rest.next() else {
        return Ok(items);
    };
    let mut arrays = columns.map(|(at, name)| (at, Array::list(name, span, Vec::new())));
    while let Some(Item::Text(text, span)) = rest.next_if(|item| row_of(item).is_some()) {
        let cells = cells(&text);
        // Unless commas part the headings, `0,5` alone in its row is one number.
        let is_parted = |c: char| is_filler(c) && (c != ',' || names.contains(','));
        if cells.len() != width || !text.trim_matches(is_filler).contains(is_parted) {
            let message = format!("expected {width} cells in this row, one under each heading");
            let fix = "give b and a in every row, with zeros at the end of the shorter column";
            return Err(Diagnostic::error(span, message, fix));
        }
        for (at, array) in &mut arrays {
            let cells = vec![cells[*at].clone()];
            array.rows.push(TextRow { cells, span });
        }
    }
    items.extend(arrays.map(|(_, array)| Item::Array(array)));
    items.extend(rest);
    Ok(items)
}
