//! Finds the filter in a table or in source code, and accounts for everything else there.

use biquad_model::diagnostic::{Diagnostic, Span};

use super::label::{Label, LabelRole};
use super::rows::{TextRow, cells, is_numeric, names_a_section, value};
use super::scan::{Array, Item};
use super::table::{self, ColumnOrder, ListedRows};
use super::{ImportLayout, Importer, beside, polynomials};
use crate::spelling::quoted;

const SECOND_FIX: &str = "give each filter a file of its own, or join the sections in one array";

/// A file's content, sorted by what each piece may be.
#[derive(Default)]
struct Contents {
    /// Arrays with a name, and polynomials with a label.
    named: Vec<Array>,
    /// Rows of numbers without one.
    rows: Vec<TextRow>,
    /// Whether `rows` are the lines of a single array.
    is_list: bool,
    header: Option<ColumnOrder>,
    /// The first text among or after `rows`.
    intruder: Option<TextRow>,
}

/// `header` is one that was found in a comment.
pub fn read(
    items: Vec<Item>,
    header: Option<ColumnOrder>,
    reader: &mut Importer,
) -> Result<(), Diagnostic> {
    Contents::new(items, header, reader)?.read(reader)
}

fn role(array: &Array) -> LabelRole {
    Label::new(&array.label).role()
}

/// The start of a polynomial without brackets: `b = 1 2 1`, or `Numerator:` above its numbers.
fn labelled(text: &str, span: Span) -> Option<Array> {
    let (label, rest) = Label::split(text);
    let cells = cells(&rest.replace(['(', ')'], " "));
    let is_polynomial = matches!(label.role(), LabelRole::Numerator | LabelRole::Denominator);
    let is_count = label.words.len() > 1 && cells.len() == 1;
    let has_numbers = cells.first().is_none_or(|cell| is_numeric(cell)) && !text.contains('[');
    let is_declaration = cells.is_empty() && text.ends_with(';') && text.contains(' ');
    (is_polynomial && label.is_plain() && has_numbers && !is_count && !is_declaration)
        .then(|| Array::list(label.name, span, vec![TextRow { cells, span }]))
}

impl Contents {
    fn new(
        items: Vec<Item>,
        header: Option<ColumnOrder>,
        reader: &mut Importer,
    ) -> Result<Self, Diagnostic> {
        let mut listing = Self {
            header,
            ..Self::default()
        };
        let (mut in_polynomial, mut in_gain) = (false, false);
        for item in items {
            match item {
                Item::Comment(text, span) => beside::check_remark(&text, span, reader),
                Item::Array(array) => {
                    (in_polynomial, in_gain) = (false, false);
                    listing.add_array(array)?;
                }
                Item::Text(text, span) => {
                    let mut row = TextRow {
                        cells: cells(&text),
                        span,
                    };
                    let is_bare = row.cells.first().is_none_or(|cell| is_numeric(cell));
                    if let Some(array) = labelled(&text, span) {
                        (in_polynomial, in_gain) = (true, false);
                        listing.named.push(array);
                    } else if let Some(array) = listing
                        .named
                        .last_mut()
                        .filter(|_| in_polynomial && is_bare)
                    {
                        array.rows.push(row);
                    } else if in_gain && is_bare && row.cells.len() == 1 {
                        // This is the value of a gain whose heading has already been reported.
                    } else if !is_bare
                        && !row.is_labelled()
                        && beside::check_text(&text, span, reader)
                    {
                        (in_polynomial, in_gain) =
                            (false, !text.contains(|c: char| c.is_ascii_digit()));
                    } else if row.is_data() {
                        if let Some(note) = row.take_note() {
                            beside::check_remark(&note, span, reader);
                        }
                        (listing.is_list, in_gain) = (false, false);
                        listing.rows.push(row);
                    } else if listing.rows.is_empty() {
                        listing.header = table::read_header(&row)?.or(listing.header);
                    } else {
                        listing.intruder.get_or_insert(row);
                    }
                }
            }
        }
        Ok(listing)
    }

    fn add_array(&mut self, array: Array) -> Result<(), Diagnostic> {
        let label = Label::new(&array.label);
        let is_numbered = label.name.ends_with(|c: char| c.is_ascii_digit());
        let is_row = names_a_section(&label.name)
            && is_numbered
            && label.role() == LabelRole::Other
            && matches!(&array.rows[..], [row] if matches!(row.cells.len(), 5 | 6));
        if is_row || label.name.is_empty() || label.name == "array" {
            array.require_literal()?;
            self.is_list = array.is_list && self.rows.is_empty();
            self.rows.extend(array.rows);
        } else {
            self.named.push(array);
        }
        Ok(())
    }

    fn read(mut self, reader: &mut Importer) -> Result<(), Diagnostic> {
        if let Some([b, a]) = self.take_polynomials(reader)? {
            if let Some(other) = self
                .named
                .iter()
                .find(|array| is_table(array) && role(array) == LabelRole::Other)
            {
                return Err(second(other));
            }
            let is_variable = |array: &Array| !array.has_brackets && array.cells().count() == 1;
            if is_variable(&b) && is_variable(&a) {
                return Ok(());
            }
            self.check_rest(reader)?;
            return polynomials::read(&b, &a, reader);
        }
        let mut table = ListedRows {
            rows: Vec::new(),
            header: self.header.take(),
            is_list: self.is_list,
            is_sections: false,
        };
        let is_only = |array: &Array| {
            self.rows.is_empty()
                && is_attempt(array)
                && role(array) != LabelRole::Gain
                && !is_state(array)
        };
        let found = self.named.iter().position(is_table);
        if let Some(index) = found.or_else(|| self.named.iter().position(is_only)) {
            let array = self.named.remove(index);
            let label = Label::new(&array.label);
            if label.has(&["fir", "taps"]) {
                return Err(lone(&array));
            } else if let Some(other) = self.named.iter().find(|array| is_table(array)) {
                return Err(second(other));
            }
            array.require_literal()?;
            table.is_sections = label.has(&["sos", "sections", "biquads"]);
            (table.rows, table.is_list) = (array.rows, array.is_list);
        } else {
            if self.rows.iter().map(|row| row.cells.len()).sum::<usize>() < 3 {
                // A number or two can stand in any text, and needs no report.
                return Ok(());
            } else if let Some(row) = self.intruder.take() {
                row.numbers()?;
                return Err(beside::stray(row.span));
            }
            table.is_sections = self.rows.iter().any(TextRow::is_labelled);
            table.rows = std::mem::take(&mut self.rows);
        }
        self.check_rest(reader)?;
        table::read(&table, reader)
    }

    fn check_rest(&self, reader: &mut Importer) -> Result<(), Diagnostic> {
        for array in &self.named {
            beside::check_array(array, reader);
        }
        self.rows
            .first()
            .map_or(Ok(()), |row| Err(beside::stray(row.span)))
    }

    /// Removes the numerator and the denominator, if the file has them.
    fn take_polynomials(&mut self, reader: &Importer) -> Result<Option<[Array; 2]>, Diagnostic> {
        let staged = self.drop_lengths()?;
        let with = |wanted| -> Vec<usize> {
            let is_wanted =
                |&i: &usize| role(&self.named[i]) == wanted && !is_state(&self.named[i]);
            (0..self.named.len()).filter(is_wanted).collect()
        };
        let (b, a) = match (
            &with(LabelRole::Numerator)[..],
            &with(LabelRole::Denominator)[..],
            &staged[..],
        ) {
            (&[b], &[a], _) | (_, _, &[b, a]) => (b, a),
            ([_, again, ..], [_, ..], _)
            | ([_, ..], [_, again, ..], _)
            | (_, _, [_, _, again, ..]) => {
                return Err(second(&self.named[*again]));
            }
            ([only, ..], [], _) | ([], [only, ..], _)
                if Label::new(&self.named[*only].label).is_plain() =>
            {
                return Err(lone(&self.named[*only]));
            }
            _ => return Ok(None),
        };
        // `filter_a` and `filter_b` may as well be two tables.
        let numbers: Vec<_> = self.named[a]
            .cells()
            .filter_map(|cell| value(cell))
            .collect();
        let is_sections = match numbers.len() {
            count if count % 6 == 0 && table::holds_a0(numbers.chunks(6), 3) => true,
            count => {
                count % 5 == 0
                    && !polynomials::is_stable(&numbers)
                    && reader.options.signs.is_some()
            }
        };
        let label = Label::new(&self.named[a].label);
        let is_letter = label.words.len() > 1 && label.has(&["a"]) && self.named[a].is_list;
        if is_sections && is_letter && reader.options.layout != Some(ImportLayout::Polynomials) {
            return Ok(None);
        }
        let later = self.named.remove(a.max(b));
        let earlier = self.named.remove(a.min(b));
        Ok(Some(if b < a {
            [earlier, later]
        } else {
            [later, earlier]
        }))
    }

    /// Removes the lengths that MATLAB's C header puts before each array of stages, and gives the
    /// places of those arrays.
    fn drop_lengths(&mut self) -> Result<Vec<usize>, Diagnostic> {
        let (mut kept, mut staged): (Vec<Array>, _) = (Vec::new(), Vec::new());
        for array in std::mem::take(&mut self.named) {
            let length = |cell: &String| cell.parse().ok().filter(|n| (1..=3_usize).contains(n));
            let before = kept.last().filter(|last| role(last) != LabelRole::Gain);
            let lengths: Option<Vec<_>> =
                before.and_then(|last| last.cells().map(length).collect());
            let is_staged = !array.is_list && array.rows.iter().all(|row| row.cells.len() == 3);
            if let Some(lengths) =
                lengths.filter(|l| is_staged && l.len() > 1 && l.len() == array.rows.len())
            {
                for (row, length) in array.rows.iter().zip(lengths) {
                    if row.cells[length..]
                        .iter()
                        .any(|cell| value(cell) != Some(0.0))
                    {
                        let message = format!(
                            "this stage has more coefficients than its stated length of {length}"
                        );
                        return Err(Diagnostic::error(
                            row.span,
                            message,
                            "export the header again",
                        ));
                    }
                }
                kept.pop();
                staged.push(kept.len());
            }
            kept.push(array);
        }
        self.named = kept;
        Ok(staged)
    }
}

fn is_state(array: &Array) -> bool {
    let label = Label::new(&array.label);
    (label.role() == LabelRole::Other || !label.is_plain())
        && array.cells().all(|cell| value(cell) == Some(0.0))
}

/// Whether the array seems meant to hold coefficients, if only as names such as `B0`.
fn is_attempt(array: &Array) -> bool {
    let has_digit = |cell: &&String| cell.contains(char::is_numeric);
    let count = array.cells().filter(has_digit).count();
    count >= if array.is_list { 5 } else { 3 } && 2 * count >= array.cells().count()
}

/// Whether the array is long enough, and numeric enough, to be meant as sections.
fn is_table(array: &Array) -> bool {
    let count = array.cells().filter(|cell| is_numeric(cell)).count();
    let total = array.cells().count();
    let fits = total.is_multiple_of(5) || total.is_multiple_of(6) || !array.is_list;
    count >= 4 && fits && role(array) != LabelRole::Gain && !is_state(array)
}

fn second(array: &Array) -> Diagnostic {
    let name = quoted(&Label::new(&array.label).name);
    Diagnostic::error(
        array.span,
        format!("{name} seems to be a second filter in this file"),
        SECOND_FIX,
    )
}

fn lone(array: &Array) -> Diagnostic {
    let name = quoted(&Label::new(&array.label).name);
    let message = match role(array) {
        LabelRole::Denominator => format!("{name} is a denominator, but no numerator was found"),
        _ => format!("{name} has no denominator, so it seems to be an FIR filter"),
    };
    let fix =
        "only IIR filters are built: give both `b = [...]` and `a = [...]`, or rows of sections";
    Diagnostic::error(array.span, message, fix)
}
