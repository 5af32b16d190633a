//! Checks a whole spec: its version, defaults and list of filters.

use std::borrow::Borrow;
use std::collections::HashMap;

use biquad_model::diagnostic::{Diagnostic, SourceFile, Span, Spanned};
use biquad_model::filter::{Filter, Response};

use super::fields::Fields;
use super::keys::{KEYS, Nesting};
use super::names::Identifiers;
use super::spelling::{is_one_of, quoted, same};
use super::tree::{Entries, Entry, SpecValue};
use super::{decode, limits, syntax};

/// The format version that this program reads.
pub const VERSION: u32 = 1;

/// An input file before decoding.
pub struct InputFile {
    /// What messages call it.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Fetches the file that an `import` key names, or says why it cannot.
pub type ReadImport<'a> = &'a mut dyn FnMut(&str) -> Result<InputFile, String>;

/// All that checking found. Filters with errors are left out.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    pub filters: Vec<Filter>,
    /// The `[layout.NAME]` tables, unchecked.
    pub layouts: Entries,
    pub sources: Vec<SourceFile>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Spec {
    pub fn from_toml(file: InputFile, read: ReadImport) -> Self {
        let mut source = SourceFile {
            name: file.name,
            ..SourceFile::default()
        };
        let refusal = |cause: String, fix| vec![Diagnostic::error(Span::default(), cause, fix)];
        let tree = limits::check_size(&file.bytes, limits::SPEC_BYTES)
            .map_err(|why| refusal(format!("the spec cannot be read: {why}"), "split it"))
            .and_then(|()| {
                decode(&file.bytes).map_err(|why| {
                    let cause = format!("the spec cannot be read as text: {why}");
                    refusal(cause, "save it as UTF-8")
                })
            })
            .and_then(|text| {
                source.text = text;
                syntax::parse(&source.text)
            });
        match tree {
            Ok(tree) => Self::from_tree(&tree, source, read),
            Err(diagnostics) => Self {
                sources: vec![source],
                diagnostics,
                ..Self::default()
            },
        }
    }

    pub fn from_tree(tree: &Entries, source: SourceFile, read: ReadImport) -> Self {
        let mut checker = Checker {
            read,
            sources: vec![source],
            imports: HashMap::new(),
            identifiers: Identifiers::default(),
            diagnostics: Vec::new(),
            biquads: 0,
            tuned: 0,
            imported_bytes: 0,
            outputs: None,
        };
        let mut layouts = Entries::new();
        let filters = checker.document(tree, &mut layouts);
        Self {
            filters,
            layouts,
            sources: checker.sources,
            diagnostics: checker.diagnostics,
        }
    }
}

pub(super) struct Checker<'r> {
    pub read: ReadImport<'r>,
    pub sources: Vec<SourceFile>,
    /// The index in `sources` of each path that has been read.
    pub imports: HashMap<String, usize>,
    pub identifiers: Identifiers,
    pub diagnostics: Vec<Diagnostic>,
    // Defaults and presets multiply, so a small file can ask for a great deal of work.
    pub biquads: usize,
    pub tuned: usize,
    pub imported_bytes: usize,
    /// The outputs of a `state_variable` in the filter that is being read.
    pub outputs: Option<Spanned<Vec<Response>>>,
}

impl Checker<'_> {
    pub fn error(&mut self, span: Span, cause: impl Into<String>, fix: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, cause, fix));
    }

    pub fn keep<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    pub fn is_exhausted(&self) -> bool {
        self.excess().is_some()
    }

    fn excess(&self) -> Option<String> {
        if self.biquads > limits::BIQUADS_IN_ALL {
            Some(format!("{} second-order sections", limits::BIQUADS_IN_ALL))
        } else if self.tuned > limits::TUNED_IN_ALL {
            Some(format!(
                "{} second-order sections with knobs",
                limits::TUNED_IN_ALL
            ))
        } else if self.imported_bytes > limits::IMPORT_BYTES_IN_ALL {
            Some(format!(
                "{} MiB of imports",
                limits::IMPORT_BYTES_IN_ALL >> 20
            ))
        } else if self.diagnostics.len() >= limits::DIAGNOSTICS {
            Some(format!("{} errors and warnings", limits::DIAGNOSTICS))
        } else {
            None
        }
    }

    fn document(&mut self, tree: &Entries, layouts: &mut Entries) -> Vec<Filter> {
        let (mut tables, mut defaults) = (Vec::new(), Vec::new());
        let mut is_well_formed = true;
        for entry @ (key, value) in tree {
            let is_key = || {
                KEYS.iter()
                    .any(|known| is_one_of(&key.value, known.spellings))
            };
            if same(&key.value, "version") {
                if !self.version(value) {
                    return Vec::new();
                }
            } else if same(&key.value, "filter") {
                let named = self.named_tables(entry, "filter");
                is_well_formed &= named.is_some();
                tables.extend(named.unwrap_or_default());
            } else if same(&key.value, "layout") {
                layouts.extend_from_slice(self.named_tables(entry, "layout").unwrap_or_default());
            } else if matches!(value.value, SpecValue::Table(_)) && !is_key() {
                let cause = format!("unknown table {}", quoted(&key.value));
                self.error(
                    key.span,
                    cause,
                    "a filter's table is headed `[filter.NAME]`",
                );
                is_well_formed = false;
            } else {
                defaults.push(entry);
            }
        }
        let defaults =
            Fields::read(defaults, Nesting::Filter, &mut self.diagnostics).into_defaults();
        if tables.is_empty() && is_well_formed {
            let fix = "put each filter's keys under a heading such as `[filter.hum]`";
            self.error(Span::default(), "the spec has no filters", fix);
        }
        if self.has_too_many(layouts, "layouts", limits::LAYOUTS) {
            layouts.clear();
        }
        if self.has_too_many(&tables, "filters", limits::FILTERS) {
            return Vec::new();
        }

        let mut filters = Vec::new();
        for (name, entry) in &tables {
            if let SpecValue::Table(table) = &entry.value {
                filters.extend(self.filter(name, table, &defaults));
            }
            if let Some(excess) = self.excess() {
                let fix = "checking stopped here; mend or split the spec";
                self.error(name.span, format!("the spec has more than {excess}"), fix);
                return Vec::new();
            }
        }
        if is_well_formed && !tables.is_empty() {
            defaults.finish(&mut self.diagnostics);
        }
        filters
    }

    fn has_too_many(&mut self, tables: &[impl Borrow<Entry>], what: &str, limit: usize) -> bool {
        let Some((name, _)) = tables.get(limit).map(Borrow::borrow) else {
            return false;
        };
        let cause = format!("the spec has {} {what}", tables.len());
        self.error(
            name.span,
            cause,
            format!("the limit is {limit}; split the spec"),
        );
        true
    }

    fn version(&mut self, entry: &Spanned<SpecValue>) -> bool {
        let is_known = match &entry.value {
            SpecValue::Number(number) => *number == f64::from(VERSION),
            SpecValue::Text(text) => text.trim().parse() == Ok(f64::from(VERSION)),
            _ => false,
        };
        if !is_known {
            let fix = format!("this biquad-gen reads `version = {VERSION}`");
            self.error(entry.span, "unknown version of the spec format", fix);
        }
        is_known
    }

    /// The tables under `filter` or `layout`.
    fn named_tables<'a>(&mut self, (key, entry): &'a Entry, what: &str) -> Option<&'a [Entry]> {
        let stray = match &entry.value {
            SpecValue::Table(table) => {
                match table
                    .iter()
                    .find(|(_, entry)| !matches!(entry.value, SpecValue::Table(_)))
                {
                    Some((stray, _)) => stray,
                    None => return Some(table),
                }
            }
            _ => key,
        };
        let fix = format!("put its keys under a heading `[{what}.NAME]`, in single brackets");
        self.error(
            stray.span,
            format!("each {what} needs a table with a name"),
            fix,
        );
        None
    }
}
