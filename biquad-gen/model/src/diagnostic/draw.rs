//! Draws diagnostics with an excerpt of their source, as rustc does.

use super::{Diagnostic, Severity, Span};

/// Diagnostics drawn in one list; the rest are counted.
const MOST_SHOWN: usize = 50;
/// Characters of a line kept before the marked text, and from its start on.
const BEFORE: usize = 60;
const AFTER: usize = 80;
/// Characters kept of a message, which may quote the user's text.
const LONGEST_MESSAGE: usize = 1000;

/// A decoded input file.
#[derive(Clone, Debug, Default)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The `import` key that first named the file; nothing for the spec.
    pub imported_at: Option<Span>,
}

impl SourceFile {
    /// Where a byte lies. Both count from 1, and the column counts characters.
    pub fn line_and_column(&self, at: usize) -> (usize, usize) {
        let before = &self.text[..boundary(&self.text, at)];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let line = before.matches('\n').count() + 1;
        (line, before[line_start..].chars().count() + 1)
    }
}

/// Replaces what would move the cursor, end the line or reorder the text on a terminal.
pub fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\t' => ' ',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{200b}'..='\u{200f}' => '\u{fffd}',
        c if c.is_control() => '\u{fffd}',
        c => c,
    };
    text.chars().map(replace).collect()
}

/// The first diagnostics of a list, with a blank line between them and no final newline.
pub fn draw_all(diagnostics: &[Diagnostic], sources: &[SourceFile]) -> String {
    let shown = diagnostics.iter().take(MOST_SHOWN);
    let mut parts: Vec<_> = shown.map(|one| draw(one, sources)).collect();
    if diagnostics.len() > MOST_SHOWN {
        parts.push(format!("... and {} more", diagnostics.len() - MOST_SHOWN));
    }
    parts.join("\n\n")
}

/// One diagnostic, with no final newline. Any span will do, even one outside its source.
pub fn draw(diagnostic: &Diagnostic, sources: &[SourceFile]) -> String {
    let level = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    };
    let message = clipped(&diagnostic.message, LONGEST_MESSAGE);
    let fix = clipped(&diagnostic.fix, LONGEST_MESSAGE);
    let Some(source) = sources.get(diagnostic.span.source) else {
        return format!("{level}: {message}\n  = {fix}");
    };
    let (name, text) = (printable(&source.name), &source.text);
    if text.is_empty() {
        return format!("{level}: {message}\n --> {name}\n  = {fix}");
    }

    let start = boundary(text, diagnostic.span.start);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
    let end = boundary(text, diagnostic.span.end).clamp(start, line_end);
    let (line, column) = source.line_and_column(start);

    let hidden = (column - 1).saturating_sub(BEFORE);
    let kept: String = text[line_start..start].chars().skip(hidden).collect();
    let before = format!(
        "{}{}",
        if hidden > 0 { "..." } else { "" },
        printable(&kept)
    );
    let after = clipped(&text[start..line_end], AFTER);
    let indent = " ".repeat(before.chars().count());
    let marks = "^".repeat(text[start..end].chars().count().clamp(1, AFTER));
    let gutter = " ".repeat(line.to_string().len());
    format!(
        "{level}: {message}\n\
         {gutter}--> {name}:{line}:{column}\n\
         {gutter} |\n\
         {line} | {before}{after}\n\
         {gutter} | {indent}{marks} {fix}"
    )
}

fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => printable(&text[..cut]) + "...",
        None => printable(text),
    }
}

fn boundary(text: &str, at: usize) -> usize {
    let mut places = (0..=at.min(text.len())).rev();
    places.find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(text: &str, start: usize, end: usize) -> String {
        let source = SourceFile {
            name: "a.toml".into(),
            text: text.into(),
            imported_at: None,
        };
        let span = Span {
            source: 0,
            start,
            end,
        };
        draw(&Diagnostic::error(span, "cause", "fix"), &[source])
    }

    #[test]
    fn any_span_gives_five_clean_lines() {
        let text = "é\u{1b}[2J\n\n\tf0 = \u{202e}€\n";
        for start in 0..text.len() + 3 {
            for end in 0..text.len() + 3 {
                let drawn = drawn(text, start, end);
                assert_eq!(drawn.lines().count(), 5, "{drawn}");
                assert!(!drawn.contains(['\u{1b}', '\u{202e}', '\t']));
            }
        }
    }

    #[test]
    fn a_huge_line_is_cut_around_the_span() {
        let text = format!("{0}HERE{0}", "x".repeat(100_000));
        let drawn = drawn(&text, 100_000, 100_004);
        let lines: Vec<_> = drawn.lines().collect();
        assert_eq!(lines[1], " --> a.toml:1:100001");
        assert_eq!(lines[3].find("HERE"), lines[4].find("^^^^ fix"));
        assert!(drawn.len() < 400);
    }
}
