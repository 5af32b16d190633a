//! What a generator gives.

use std::fmt;
use std::ops::Range;

use biquad_model::diagnostic::{self, SourceFile, Span, draw, draw_all};
use biquad_model::sort::Sort;

/// A generated file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// The name that `--out-dir` would give it, without a folder.
    pub name: String,
    /// Its contents, which are the same on every host.
    pub text: String,
    /// What follows the spec's stem in the name.
    #[doc(hidden)]
    pub ending: String,
}

/// Files and diagnostics. `Display` draws the first fifty diagnostics as the command does.
#[derive(Debug)]
#[must_use = "it may hold errors"]
pub struct Outcome<'a> {
    /// In the order of the products. Empty if there is an error.
    pub files: Vec<File>,
    diagnostics: Vec<diagnostic::Diagnostic>,
    sources: &'a [SourceFile],
}

impl<'a> Outcome<'a> {
    pub(crate) fn new(
        files: Vec<File>,
        mut diagnostics: Vec<diagnostic::Diagnostic>,
        sources: &'a [SourceFile],
    ) -> Self {
        diagnostics.order_by(Ord::cmp);
        diagnostics.dedup();
        let mut outcome = Self {
            files,
            diagnostics,
            sources,
        };
        if outcome.has_errors() {
            outcome.files.clear();
        }
        outcome
    }

    /// Whether a diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics().any(|one| one.is_error())
    }

    /// The errors and then the warnings, each in the order of their places.
    pub fn diagnostics(&self) -> impl ExactSizeIterator<Item = Diagnostic<'_>> {
        let sources = self.sources;
        (self.diagnostics.iter()).map(move |found| Diagnostic { found, sources })
    }
}

impl fmt::Display for Outcome<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&draw_all(&self.diagnostics, self.sources))
    }
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// It counts from 1.
    pub line: usize,
    /// It counts characters, from 1.
    pub column: usize,
}

/// An error or a warning. `Display` draws it with an excerpt of its file, as the command does.
#[derive(Clone, Copy, Debug)]
pub struct Diagnostic<'a> {
    found: &'a diagnostic::Diagnostic,
    sources: &'a [SourceFile],
}

impl<'a> Diagnostic<'a> {
    /// Whether it stops the files from being made.
    pub fn is_error(&self) -> bool {
        self.found.is_error()
    }

    /// The cause. It may quote the spec, so escape it as you would any text from a user.
    pub fn message(&self) -> &'a str {
        &self.found.message
    }

    /// What would work. It too may quote the spec.
    pub fn fix(&self) -> &'a str {
        &self.found.fix
    }

    /// What to mark in the spec. For a fault in an imported file, that is its `import`.
    pub fn place(&self) -> Range<Position> {
        let Span { start, end, .. } = self.span();
        let position = |at| {
            let (line, column) = self.sources[0].line_and_column(at);
            Position { line, column }
        };
        position(start)..position(end.max(start))
    }

    /// The place in the units of the spec's reader: bytes in a file, and tokens in a macro.
    #[doc(hidden)]
    pub fn span(&self) -> Span {
        let source = self.sources.get(self.found.span.source);
        (source.and_then(|source| source.imported_at)).unwrap_or(self.found.span)
    }

    /// Whether it lies in an imported file. `Display` then shows the place there.
    pub fn is_in_an_import(&self) -> bool {
        self.found.span.source > 0
    }

    /// Whether it lies in a file, and not among a macro's arguments.
    #[doc(hidden)]
    pub fn has_excerpt(&self) -> bool {
        let source = self.sources.get(self.found.span.source);
        source.is_some_and(|source| !source.text.is_empty())
    }
}

impl fmt::Display for Diagnostic<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&draw(self.found, self.sources))
    }
}
