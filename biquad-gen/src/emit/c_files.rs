//! Puts C together: as one header, or as a header and a source file.

use askama::Template;

use super::c::C;
use super::view::View;
use super::{Origin, guard, helpers};
use crate::built::Built;

#[derive(Template)]
#[template(path = "c/header.h", escape = "none")]
struct Header<'a> {
    origin: &'a Origin,
    guard: String,
    filters: &'a [View],
    /// What stands ahead of a prototype.
    linkage: &'static str,
    /// `None` if it has a file of its own.
    code: Option<String>,
}

#[derive(Template)]
#[template(path = "c/source.c", escape = "none")]
struct Source<'a> {
    origin: &'a Origin,
    guard: &'a str,
    header: &'a str,
    code: String,
}

#[derive(Template)]
#[template(path = "c/code.h", escape = "none")]
struct Code {
    helpers: String,
    has_f64_samples: bool,
    definitions: String,
}

#[derive(Template)]
#[template(path = "c/definitions.h", escape = "none")]
struct Definitions<'a> {
    filters: &'a [View],
    is_split: bool,
    /// What stands ahead of a function that users call.
    entry: &'static str,
}

/// One self-contained header.
pub fn c(built: &[Built], origin: &Origin) -> String {
    let filters = &views(built);
    let mut header = Header {
        origin,
        guard: String::new(),
        filters,
        linkage: "static ",
        code: Some(code(filters, false)),
    };
    header.guard = guard(&header.to_string());
    format!("{header}\n")
}

/// A header with the interface alone, and a source file that includes it by the name `header`.
pub fn c_split(built: &[Built], origin: &Origin, header: &str) -> [String; 2] {
    let filters = &views(built);
    let code = code(filters, true);
    let mut interface = Header {
        origin,
        guard: String::new(),
        filters,
        linkage: "",
        code: None,
    };
    interface.guard = guard(&format!("{interface}{code}"));
    let source = Source {
        origin,
        guard: &interface.guard,
        header,
        code,
    };
    [format!("{interface}\n"), source.to_string()]
}

fn views(built: &[Built]) -> Vec<View> {
    built.iter().map(View::new::<C>).collect()
}

fn code(filters: &[View], is_split: bool) -> String {
    let definitions = Definitions {
        filters,
        is_split,
        entry: if is_split { "BQG_PLACED" } else { "BQG_ENTRY" },
    };
    let definitions = definitions.to_string();
    let code = Code {
        helpers: helpers::needed_by(&definitions),
        has_f64_samples: filters.iter().any(|view| view.sample == "double"),
        definitions,
    };
    code.to_string()
}
