//! Second-order sections as a table: a row for each section, or all of them in one flat list.

use biquad_model::diagnostic::{Diagnostic, Span};
use biquad_model::sort::Sort;

use super::letters::{self, A0, NAMES, Named};
use super::rows::{TextRow, cells};
use super::text::{Line, is_filler, number};
use super::{ImportLayout, Importer, cmsis, polynomials};

const NOTES: [&str; 7] = ["note", "comment", "desc", "remark", "name", "label", "type"];
const ROW_FIX: &str = "a row is b0, b1, b2, a0, a1, a2; with decimal commas, part the cells by \
                       semicolons or tabs";

const HEADER_FIX: &str = "name the columns in a header, with b0, b1, b2 for the numerator and a0, a1, a2 for the denominator";

/// For each column, its place in `NAMES`.
pub type ColumnOrder = Vec<usize>;
pub type Numbers = Vec<(Span, Vec<f64>)>;

pub struct ListedRows {
    pub rows: Vec<TextRow>,
    pub header: Option<ColumnOrder>,
    /// The rows are only the lines of one list, and may break anywhere.
    pub is_list: bool,
    /// A name or a label says that these are sections.
    pub is_sections: bool,
}

pub fn read(table: &ListedRows, reader: &mut Importer) -> Result<(), Diagnostic> {
    reader.used_layout = true;
    match reader.options.layout {
        Some(ImportLayout::Cmsis(word, shift)) => cmsis::read(&table.rows, word, shift, reader),
        _ => read_decimal(table, reader)
            .map_err(|error| cmsis::keys_needed(&table.rows, reader).unwrap_or(error)),
    }
}

fn read_decimal(table: &ListedRows, reader: &mut Importer) -> Result<(), Diagnostic> {
    let numbers = |row: &TextRow| Ok((row.span, row.numbers()?));
    let mut rows = table
        .rows
        .iter()
        .map(numbers)
        .collect::<Result<Numbers, Diagnostic>>()?;
    let Some(&(span, _)) = rows.first() else {
        return Ok(());
    };
    match (reader.options.layout, &rows[..]) {
        (Some(ImportLayout::Polynomials), [(_, b), (_, a)]) if table.header.is_none() => {
            polynomials::push(span, b, a, reader);
            return Ok(());
        }
        (Some(ImportLayout::Polynomials), _) => {
            let message = "expected two rows, the polynomials b and a, with no column names";
            let fix = "label them `b = [...]` and `a = [...]`, or remove `import_layout`";
            return Err(Diagnostic::error(span, message, fix));
        }
        (None, [(_, b), (_, a)])
            if table.header.is_none() && !table.is_sections && may_be_polynomials(b, a, reader) =>
        {
            let message = "these two rows may be the polynomials b and a of one filter, rather \
                           than two sections";
            let fix = "add import_layout = \"polynomials\" if they are b and a, as scipy and \
                       MATLAB give by default, or \"sections\" if each row is a biquad";
            return Err(Diagnostic::error(span, message, fix));
        }
        _ => {}
    }
    let is_one_line = matches!(&rows[..], [(_, row)] if row.len() > 7);
    if table.is_list || is_one_line || rows.iter().all(|(_, row)| row.len() == 1) {
        rows = regrouped(rows, table.header.as_ref().map(Vec::len))?;
    }
    sections(&rows, table.header.clone(), reader)
}

/// Whether `column` is 1 throughout, or the one power of two that integer words are scaled by.
pub fn holds_a0<'a>(mut rows: impl Iterator<Item = &'a [f64]> + Clone, column: usize) -> bool {
    let is_scale = |a0: f64| a0 >= 64.0 && (a0 as u64).is_power_of_two();
    let first = rows.clone().next().and_then(|row| row.get(column).copied());
    first.is_some_and(|a0| {
        rows.all(|row| {
            row.get(column) == Some(&a0) && (a0 == 1.0 || is_scale(a0) && has_only_integers(row))
        })
    })
}

fn has_only_integers(row: &[f64]) -> bool {
    row.iter().all(|value| value.fract() == 0.0)
}

fn may_be_polynomials(b: &[f64], a: &[f64], reader: &Importer) -> bool {
    let a0_in = |column| holds_a0([b, a].into_iter(), column);
    let is_monic = a.first() == Some(&1.0);
    match (b.len(), a.len()) {
        (6, 5..=7) if a0_in(A0) => false,
        (7, 7) if a0_in(1 + A0) => false,
        (5, 5) if reader.options.signs.is_none() => is_monic || polynomials::is_stable(a),
        (5, 5) | (6, 6) => is_monic && polynomials::is_stable(a),
        _ => is_monic || (a.len() > 1 && polynomials::is_stable(a)),
    }
}

/// Cuts a flat list into rows of five or six.
fn regrouped(rows: Numbers, named: Option<usize>) -> Result<Numbers, Diagnostic> {
    let placed = rows
        .iter()
        .flat_map(|(span, row)| row.iter().map(|value| (*span, *value)));
    let (spans, values): (Vec<Span>, Vec<f64>) = placed.unzip();
    let count = values.len();
    let lines_of = |width| rows.iter().all(|(_, row)| row.len() == width);
    let width = match named {
        _ if lines_of(7) && holds_a0(values.chunks(7), 1 + A0) => 7,
        Some(width) if lines_of(width + 1) => width + 1,
        Some(width) if count % width == 0 => width,
        None if count % 6 == 0 && (lines_of(6) || holds_a0(values.chunks(6), A0)) => 6,
        None if count % 5 == 0 => 5,
        _ => {
            let message = format!(
                "this list of {count} numbers seems to be an FIR filter or one polynomial, not \
                 sections of five, or of six with a0 = 1"
            );
            let fix =
                "give each section a row, or label two polynomials `b = [...]` and `a = [...]`";
            return Err(Diagnostic::error(rows[0].0, message, fix));
        }
    };
    let starts = spans.into_iter().step_by(width);
    Ok(starts
        .zip(values.chunks(width).map(<[f64]>::to_vec))
        .collect())
}

fn sections(
    table: &Numbers,
    header: Option<ColumnOrder>,
    reader: &mut Importer,
) -> Result<(), Diagnostic> {
    let Some((first, width)) = table.first().map(|(span, row)| (*span, row.len())) else {
        return Ok(());
    };
    if let Some((span, row)) = table.iter().find(|(_, row)| row.len() != width) {
        let message = format!(
            "this row has {} numbers, but the first has {width}",
            row.len()
        );
        return Err(Diagnostic::error(*span, message, ROW_FIX));
    }
    let rows = || table.iter().map(|(_, row)| &row[..]);
    let counts_from = |n: usize| {
        rows()
            .zip(n..)
            .all(|(row, i)| row.first() == Some(&(i as f64)))
    };
    let indexed = (counts_from(0) || counts_from(1))
        && match (&header, width) {
            (Some(columns), _) => width == columns.len() + 1,
            (None, 7) => table.len() > 1 || holds_a0(rows(), 1 + A0),
            (None, 6) => {
                !holds_a0(rows(), A0) && (table.len() > 1 || reader.options.signs.is_some())
            }
            (None, _) => false,
        };
    let skip = usize::from(indexed);
    let rows = || rows().map(|row| &row[skip..]);
    let is_named = header.is_some();
    let columns = match (header, width - skip) {
        (Some(columns), count) if columns.len() == count => columns,
        (None, 5) => vec![0, 1, 2, 4, 5],
        (None, 6) => {
            let is_padded = letters::are_integers(rows()) && rows().all(|row| row[1] == 0.0);
            let is_bandpass =
                rows().all(|row| row[0] == -row[2] && row[0] != row[A0] && row[A0] != 0.0);
            if is_padded && !is_bandpass {
                let message = "the second column is all zeros, like the padding of a q15 table";
                return Err(Diagnostic::error(first, message, HEADER_FIX));
            } else if !holds_a0(rows(), A0) {
                let is_faulty = |row: &&[f64]| !polynomials::is_stable(&row[A0..]);
                if reader.options.signs.is_none() && rows().filter(is_faulty).count() > 1 {
                    let message = "these rows are no sections: the fourth column is not 1, and \
                                   the last three are no stable denominator";
                    return Err(Diagnostic::error(first, message, HEADER_FIX));
                }
                let message = "the fourth column is read as a0, but is not 1 in every row";
                reader.warn(first, message, HEADER_FIX);
            }
            (0..6).collect()
        }
        (header, _) => {
            let expected = header.map_or(6, |columns| columns.len());
            let message = format!("expected {expected} numbers in a row, found {width}");
            let fix = format!("{ROW_FIX}; label polynomials `b = [...]` and `a = [...]`");
            return Err(Diagnostic::error(first, message, fix));
        }
    };
    let named = |((span, _), row): (&(Span, _), &[f64])| {
        let mut section = [None; 6];
        for (&place, &value) in columns.iter().zip(row) {
            section[place] = Some(value);
        }
        (*span, section)
    };
    let sections: Vec<Named> = table.iter().zip(rows()).map(named).collect();
    if is_named {
        letters::check(&sections, reader);
    }
    letters::push(&sections, reader)
}

/// The columns that a row above the table names, if it is a header.
pub fn read_header(row: &TextRow) -> Result<Option<ColumnOrder>, Diagnostic> {
    header(&row.cells).map_err(|()| {
        let fix = "name the numerator b0, b1, b2 and the denominator a0, a1, a2, with no other \
                   column but a leading index and trailing notes; `import_signs` says if a1 and \
                   a2 are negated";
        Diagnostic::error(row.span, "these column names are not understood", fix)
    })
}

/// `Ok(None)` if the cells are no header, `Err` if they are one with other columns.
fn header(cells: &[String]) -> Result<Option<ColumnOrder>, ()> {
    let plain = |cell: &String| cell.to_lowercase().replace(['_', '[', ']', '(', ')'], "");
    let is_coefficient = |name: &String| {
        let name = name.trim_start_matches('-').as_bytes();
        matches!(name, [b'a' | b'b', b'0'..=b'3', ..])
    };
    let names = cells.iter().map(plain);
    let mut names: Vec<_> = names.skip_while(|name| !is_coefficient(name)).collect();
    let is_note = |name: &String| NOTES.iter().any(|note| name.starts_with(note));
    if names.iter().rposition(is_coefficient) < names.iter().position(is_note) {
        names.truncate(names.iter().position(is_note).unwrap_or(names.len()));
    }
    if names.iter().filter(|name| is_coefficient(name)).count() < 5 {
        return Ok(None);
    }
    if names == ["b1", "b2", "b3", "a1", "a2", "a3"] {
        return Ok(Some((0..6).collect()));
    }
    let place = |name: &String| NAMES.iter().position(|known| known == name).ok_or(());
    let columns = names
        .iter()
        .map(place)
        .collect::<Result<ColumnOrder, ()>>()?;
    let mut sorted = columns.clone();
    sorted.order_by(Ord::cmp);
    match sorted[..] {
        [0, 1, 2, 3, 4, 5] | [0, 1, 2, 4, 5] | [1, 2, 3, 4, 5] => Ok(Some(columns)),
        _ => Err(()),
    }
}

/// Checks the comments `NAME: fs = 48000 Hz` that `--emit sos` and `--emit cmsis` write, and finds
/// a header that `numpy.savetxt` has put in a comment.
pub fn read_comments(
    lines: &[Line],
    reader: &mut Importer,
) -> Result<Option<ColumnOrder>, Diagnostic> {
    let mut columns = None;
    let mut filters = 0;
    for line in lines {
        let plain = line.plain();
        let comment = plain.strip_prefix(['#', '%']).map(str::trim);
        let found = comment.and_then(|comment| header(&cells(comment)).unwrap_or_default());
        columns = found.or(columns);
        let is_sos = comment.is_some_and(|comment| comment.starts_with("filter "));
        let is_ours = is_sos || plain.contains(" hz, for arm_biquad_");
        let Some((_, rate)) = plain.split_once(": fs = ").filter(|_| is_ours) else {
            continue;
        };
        filters += usize::from(is_sos);
        if filters > 1 {
            let message = "a second filter starts here";
            let fix = "give each filter a file of its own, or delete this line to cascade them";
            return Err(Diagnostic::error(line.span, message, fix));
        }
        let rate = rate.split(|c| c != ',' && is_filler(c)).next();
        if let Some(rate) = rate.and_then(number) {
            reader.check_rate(line.span, rate);
        }
    }
    Ok(columns)
}
