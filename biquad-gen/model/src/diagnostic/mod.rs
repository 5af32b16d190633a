//! Errors and warnings as data, so that one list serves terminals, rustc and the playground. Start with
//! [`Diagnostic`]; `draw` prints one with an excerpt. This module uses no other.

mod draw;

pub use draw::{SourceFile, draw, draw_all, printable};

/// A stretch of input: bytes of a decoded file, or tokens of a macro call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    /// Which source: 0 is the spec, imported files follow.
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

/// A value and where the user wrote it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

/// Whether a diagnostic stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// A place, a cause and a fix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    /// The cause, in the user's terms.
    pub message: String,
    /// What would work; shown under the excerpt.
    pub fix: String,
}

impl Diagnostic {
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn error(span: Span, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            span,
            message: message.into(),
            fix: fix.into(),
        }
    }

    pub fn warning(span: Span, message: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message, fix)
        }
    }
}
