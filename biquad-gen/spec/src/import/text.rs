//! Lines and numbers, as editors and spreadsheets in any locale leave them.

use biquad_model::diagnostic::Span;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Line<'_> {
    /// In lower case, without the quotes and empty cells that a spreadsheet adds.
    pub fn plain(&self) -> String {
        self.text.trim_matches(is_filler).to_lowercase()
    }

    /// The text before any comment.
    pub fn code(&self) -> &str {
        if self.text.split(is_filler).take(2).any(is_spreadsheet_error) {
            return self.text;
        }
        let end = ["#", "%", "//"].iter().filter_map(|m| self.text.find(m));
        &self.text[..end.min().unwrap_or(self.text.len())]
    }
}

/// Such as `#REF!` or `#N/A`, which would otherwise turn its row into a comment.
pub fn is_spreadsheet_error(cell: &str) -> bool {
    let name = cell.strip_prefix('#').unwrap_or_default();
    let is_marked = name.ends_with(['!', '?']) || name.starts_with("N/") || name == "NV";
    is_marked && name.contains(char::is_uppercase) && !name.contains(char::is_lowercase)
}

pub fn is_filler(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"' | '|')
}

/// The lines that hold something, trimmed.
pub fn lines(text: &str, source: usize) -> Vec<Line<'_>> {
    let invisible = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    let mut offset = 0;
    let lines = text.split(['\n', '\r']).map(|whole| {
        let rest = whole.trim_start_matches(invisible);
        let start = offset + whole.len() - rest.len();
        offset += whole.len() + 1;
        let text = rest.trim_end_matches(invisible);
        let end = start + text.len();
        let span = Span { source, start, end };
        Line { text, span }
    });
    let is_blank = |text: &str| text.chars().all(is_filler) || text.starts_with("```");
    lines.filter(|line| !is_blank(line.text)).collect()
}

/// A finite number whose decimal mark is a point or a comma.
pub fn number(text: &str) -> Option<f64> {
    let text = text
        .replace(',', ".")
        .replace(['\u{2212}', '\u{2013}'], "-");
    text.parse().ok().filter(|value: &f64| value.is_finite())
}
