//! Puts C together, as one header or as a header and a source file.
//!
//! It uses the emit crate and the templates in `templates/c`. Start with [`c`]; `helpers` adds the
//! helpers that the code names, and `prune` cuts both down to one core.

mod guard;
mod helpers;
mod language;
mod legs;
mod prune;
mod view;

use askama::Template;
use biquad_emit::Origin;
use biquad_kernel::built::Built;
use biquad_model::cores::Target;

pub use guard::guard;
use legs::LegView;
use view::CView;

#[derive(Template)]
#[template(path = "c/header.h", escape = "none")]
struct HeaderTemplate<'a> {
    origin: &'a Origin,
    guard: String,
    filters: &'a [CView],
    /// The keyword before each prototype.
    linkage: &'static str,
    /// `None` if it has a file of its own.
    code: Option<String>,
}

#[derive(Template)]
#[template(path = "c/source.c", escape = "none")]
struct SourceTemplate<'a> {
    origin: &'a Origin,
    guard: &'a str,
    header: &'a str,
    code: String,
}

#[derive(Template)]
#[template(path = "c/code.h", escape = "none")]
struct CodeTemplate {
    /// Whether any filter has a path for a core, so that the macros which steer those paths are worth
    /// describing.
    has_paths: bool,
    /// For each target that the filters name: its helpers, and then its filters.
    groups: String,
}

#[derive(Template)]
#[template(path = "c/definitions.h", escape = "none")]
struct Definitions<'a> {
    filters: Vec<&'a CView>,
    is_split: bool,
    /// The keyword before each function that users call.
    entry: &'static str,
}

/// One self-contained header.
pub fn c(built: &[Built], origin: &Origin) -> String {
    let filters = &views(built);
    let mut header = HeaderTemplate {
        origin,
        guard: String::new(),
        filters,
        linkage: "static ",
        code: Some(code(built, filters, false)),
    };
    header.guard = guard(&header.to_string());
    format!("{header}\n")
}

/// A header with the interface alone, and a source file that includes it by the name `header`.
pub fn c_split(built: &[Built], origin: &Origin, header: &str) -> [String; 2] {
    let filters = &views(built);
    let code = code(built, filters, true);
    let mut interface = HeaderTemplate {
        origin,
        guard: String::new(),
        filters,
        linkage: "",
        code: None,
    };
    interface.guard = guard(&format!("{interface}{code}"));
    let source = SourceTemplate {
        origin,
        guard: &interface.guard,
        header,
        code,
    };
    [format!("{interface}\n"), source.to_string()]
}

fn views(built: &[Built]) -> Vec<CView> {
    built.iter().map(CView::new).collect()
}

fn code(built: &[Built], filters: &[CView], is_split: bool) -> String {
    let mut targets = Vec::new();
    let mut groups = Vec::new();
    for Built { spec, .. } in built {
        if targets.contains(&spec.target) {
            continue;
        }
        targets.push(spec.target);
        let definitions = Definitions {
            filters: (filters.iter().filter(|view| view.target == spec.target)).collect(),
            is_split,
            entry: if is_split { "BQG_PLACED" } else { "BQG_ENTRY" },
        };
        let has_f64_samples = definitions
            .filters
            .iter()
            .any(|view| view.sample == "double");
        let code = definitions.to_string();
        groups.push(helpers::with_helpers(
            &code,
            spec.target,
            &spec.name,
            has_f64_samples,
        ));
    }
    let code = CodeTemplate {
        has_paths: targets != [Target::Portable],
        groups: groups.join("\n"),
    };
    code.to_string()
}
