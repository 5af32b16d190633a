//! One built spec, and all that the page shows of it.

use std::collections::BTreeMap;

use biquad_gen::internal::{Curves, Summary};
use biquad_gen::{Diagnostic, Generator, product};
use serde::{Deserialize, Serialize};

use crate::files::{Bytes, SPEC_NAME, base_name};
use crate::macro_call::macro_call;

/// More marks than this would bury the spec.
const MOST_MARKS: usize = 100;

/// The files that were dropped on the page, by name.
pub type Imports = BTreeMap<String, Bytes>;

pub struct BuiltSpec {
    spec: String,
    imports: Imports,
    generator: Generator,
    /// The filter on show, by its place among those that were built.
    shown: Option<(usize, Summary)>,
}

#[derive(Serialize)]
pub struct Findings {
    marks: Vec<EditorMark>,
    /// How many more there are.
    unmarked: usize,
}

#[derive(Serialize)]
struct EditorMark {
    is_error: bool,
    message: String,
    fix: String,
    /// The line and the column of its start, and of its end.
    place: [[usize; 2]; 2],
    /// The command's drawing of it, if it lies in an imported file, which the page does not show.
    excerpt: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tab {
    Header,
    Split,
    Rust,
    Macro,
    Cmsis,
    Report,
}

#[derive(Serialize)]
pub struct TabOutput {
    /// The command line that makes the same files from the spec.
    command: Option<String>,
    /// Each file's name and text. There are none if there is an error.
    files: Vec<(String, String)>,
    /// The errors and warnings that are this tab's own, as the command draws them.
    messages: String,
}

/// The page has no folders, so only the last part of an import's path counts.
pub fn generator(spec: &str, imports: &Imports) -> Generator {
    Generator::with_imports(SPEC_NAME, spec, |path| {
        let found = imports.get(base_name(path)).map(|bytes| bytes.0.clone());
        found.ok_or_else(|| "drop a file of that name on the page".to_owned())
    })
}

impl BuiltSpec {
    pub fn new(spec: String, imports: Imports) -> Self {
        Self {
            generator: generator(&spec, &imports),
            spec,
            imports,
            shown: None,
        }
    }

    /// Builds the filters.
    pub fn findings(&self) -> Findings {
        let mark = |found: Diagnostic| EditorMark {
            is_error: found.is_error(),
            message: found.message().to_owned(),
            fix: found.fix().to_owned(),
            place: [found.place().start, found.place().end].map(|at| [at.line, at.column]),
            excerpt: found.is_in_an_import().then(|| found.to_string()),
        };
        let outcome = self.generator.plan();
        Findings {
            marks: outcome.diagnostics().take(MOST_MARKS).map(mark).collect(),
            unmarked: outcome.diagnostics().len().saturating_sub(MOST_MARKS),
        }
    }

    /// Picks the filter whose curves are wanted. Gives nothing if it could not be built.
    pub fn show(&mut self, filter: &str) -> Option<&Summary> {
        let all = self.generator.built();
        let at = all.iter().position(|one| one.spec.name.written == filter);
        self.shown = at.map(|at| (at, Summary::of(&all[at])));
        self.shown.as_ref().map(|(_, summary)| summary)
    }

    pub fn curves(&self, variant: usize, stops: &[usize]) -> Option<Curves> {
        let (at, summary) = self.shown.as_ref()?;
        summary.curves(&self.generator.built()[*at], variant, stops)
    }

    pub fn output(&self, tab: Tab) -> TabOutput {
        let (product, options) = match tab {
            Tab::Header => (product::c(), "-o filters.h"),
            Tab::Split => (
                product::split_c("filters.h").expect("C can include this name"),
                "--split -o filters.h",
            ),
            Tab::Rust | Tab::Macro => (product::rust(), "-o filters.rs"),
            Tab::Cmsis => (product::cmsis(), "--emit cmsis -o filters_cmsis.h"),
            Tab::Report => (
                product::reports(&[product::Report::Html]),
                "-o filters.html",
            ),
        };
        let outcome = self.generator.generate(&[product]);
        let drawn = |found: Diagnostic| found.to_string();
        let marked: Vec<String> = (self.generator.plan().diagnostics())
            .take(MOST_MARKS)
            .map(drawn)
            .collect();
        let own = outcome.diagnostics().take(MOST_MARKS).map(drawn);
        let own: Vec<String> = own.filter(|text| !marked.contains(text)).collect();
        let files = outcome.files.into_iter();
        let (command, files) = match tab {
            Tab::Macro => {
                let call = |rust: String| macro_call(&self.spec, &self.imports, &rust);
                let calls = files.map(|file| ("macro_call.rs".to_owned(), call(file.text)));
                (None, calls.collect())
            }
            _ => (
                Some(format!("biquad-gen {SPEC_NAME} {options}")),
                files.map(|file| (file.name, file.text)).collect(),
            ),
        };
        TabOutput {
            command,
            files,
            messages: own.join("\n"),
        }
    }
}
