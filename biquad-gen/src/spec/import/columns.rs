//! Two polynomials side by side, in columns headed `b` and `a`, as pyfda writes them.

use super::label::{Label, Role};
use super::rows::{Row, cells, is_numeric};
use super::scan::{Array, Item};
use super::text::is_filler;
use crate::diagnostic::Diagnostic;

/// The place of the heading, and how many numbers the rows under it have: two, or three with an
/// index.
pub fn heading(items: &[Item]) -> Option<(usize, usize)> {
    let width = |pair: &[Item]| {
        let [Item::Text(heading, _), Item::Text(first, _)] = pair else {
            return None;
        };
        let (names, first) = (cells(heading), cells(first));
        let [.., left, right] = &names[..] else {
            return None;
        };
        let roles = [left, right].map(|name| Label::new(name).role());
        let is_pair = roles.contains(&Role::Numerator) && roles.contains(&Role::Denominator);
        let is_indexed = names.len() == 3 || heading.starts_with([',', ';']);
        let fits = first.len() == names.len() || (is_indexed && first.len() == 3);
        let is_numbers = first.iter().all(|cell| is_numeric(cell));
        (is_pair && fits && first.len() <= 3 && is_numbers).then_some(first.len())
    };
    let mut pairs = items.windows(2).enumerate();
    pairs.find_map(|(at, pair)| Some((at, width(pair)?)))
}

/// Replaces the heading and the rows under it with an array for each column.
pub fn as_arrays(mut items: Vec<Item>) -> Result<Vec<Item>, Diagnostic> {
    let Some((at, width)) = heading(&items) else {
        return Ok(items);
    };
    let mut rest = items.split_off(at).into_iter().peekable();
    let Some(Item::Text(heading, span)) = rest.next() else {
        return Ok(items);
    };
    let names = cells(&heading);
    let column = |name: &String| Array::list(name.clone(), span, Vec::new());
    let mut arrays = [&names[names.len() - 2], &names[names.len() - 1]].map(column);
    let has_number = |text: &str| cells(text).iter().any(|cell| is_numeric(cell));
    let is_row = |item: &Item| matches!(item, Item::Text(text, _) if has_number(text));
    while let Some(Item::Text(text, span)) = rest.next_if(is_row) {
        let cells = cells(&text);
        // Unless commas part the headings, `0,5` alone in its row is one number.
        let is_parted = |c: char| is_filler(c) && (c != ',' || heading.contains(','));
        if cells.len() != width || !text.trim_matches(is_filler).contains(is_parted) {
            let message = format!("expected {width} numbers in this row, as in the first");
            let fix = "give b and a in every row, with zeros at the end of the shorter column";
            return Err(Diagnostic::error(span, message, fix));
        }
        for (array, cell) in arrays.iter_mut().zip(&cells[width - 2..]) {
            let cells = vec![cell.clone()];
            array.rows.push(Row { cells, span });
        }
    }
    items.extend(arrays.map(Item::Array).into_iter().chain(rest));
    Ok(items)
}
