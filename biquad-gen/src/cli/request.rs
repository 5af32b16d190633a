//! What the flags ask for, once those that imply or exclude each other are settled.

use std::path::{Path, PathBuf};

use super::args::{Generate, Lang, bad_usage};
use super::is_stdout;
use super::kind::OutputKind;
use crate::product::tables::{Several, layout_names, sos_of, table_of};
use crate::product::{self, TableLanguage};
use crate::{Error, Product};

#[derive(Clone, Copy)]
pub enum Destination<'a> {
    Stdout,
    File(&'a Path),
    Folder(&'a Path),
}

pub struct Request<'a> {
    pub spec: &'a Path,
    /// There is one kind, unless the output goes to a folder.
    pub kinds: Vec<OutputKind>,
    pub place: Destination<'a>,
    /// The language of a table.
    language: TableLanguage,
    layout: &'a str,
    splits: bool,
}

impl<'a> Request<'a> {
    /// Ends the process if the flags do not agree.
    pub fn new(args: &'a Generate) -> Self {
        let Some(spec) = &args.spec else {
            bad_usage("name a spec, or write one with `biquad-gen init`")
        };
        let place = match (&args.output, &args.out_dir) {
            (Some(path), _) if !is_stdout(path) => Destination::File(path),
            (_, Some(folder)) => Destination::Folder(folder),
            _ => Destination::Stdout,
        };
        let implied = match place {
            Destination::File(path) => OutputKind::for_path(path),
            _ => Some(OutputKind::C),
        };

        let mut kinds = Vec::new();
        for &kind in &args.emit {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        if kinds.is_empty() {
            let table = args.layout.as_ref().map(|_| OutputKind::Table);
            kinds.push(table.or(implied).unwrap_or_else(|| {
                bad_usage("the extension of --output does not say what to generate; add --emit")
            }));
        }

        if kinds.len() > 1 && !matches!(place, Destination::Folder(_)) {
            bad_usage("several kinds of output need --out-dir");
        }
        if matches!(place, Destination::Stdout)
            && (args.check || args.split || args.depfile.is_some())
        {
            bad_usage("--check, --split and --depfile need a file, not standard output");
        }
        if args.split && !kinds.contains(&OutputKind::C) {
            bad_usage("--split is for --emit c");
        }
        match (kinds.contains(&OutputKind::Table), &args.layout) {
            (true, None) => bad_usage(&format!(
                "--emit table needs --layout; {}",
                layout_names(&[])
            )),
            (false, Some(_)) => bad_usage("--layout is for --emit table"),
            _ => {}
        }
        let language = match (args.lang, implied) {
            (Some(Lang::Rust), _) | (None, Some(OutputKind::Rust)) => TableLanguage::Rust,
            _ => TableLanguage::C,
        };
        Self {
            spec,
            kinds,
            place,
            language,
            layout: args.layout.as_deref().unwrap_or_default(),
            splits: args.split,
        }
    }

    /// The reports are one product, which stands where the first of them was asked for.
    pub fn products(&self) -> Result<Vec<Product>, Error> {
        let several = match self.place {
            Destination::Folder(_) => Several::Apart,
            _ => Several::Together,
        };
        let forms: Vec<_> = self.kinds.iter().filter_map(|kind| kind.report()).collect();
        let mut products = Vec::new();
        for kind in &self.kinds {
            products.push(match kind {
                OutputKind::C if self.splits => product::split_c_at(&self.path(".h"))?,
                OutputKind::C => product::c(),
                OutputKind::Rust => product::rust(),
                OutputKind::Cmsis => product::cmsis(),
                OutputKind::Sos => sos_of(several),
                OutputKind::Table => table_of(self.layout, self.language, several),
                OutputKind::Report | OutputKind::Json | OutputKind::Html => {
                    if kind.report() != Some(forms[0]) {
                        continue;
                    } else if self.kinds.contains(&OutputKind::Cmsis) {
                        product::cmsis_reports(&forms)
                    } else {
                        product::reports(&forms)
                    }
                }
            });
        }
        Ok(products)
    }

    /// Where an output goes. In a folder, `ending` follows the spec's stem.
    pub fn path(&self, ending: &str) -> PathBuf {
        match self.place {
            Destination::Stdout => PathBuf::new(),
            Destination::File(path) => path.to_path_buf(),
            Destination::Folder(folder) => {
                let mut name = self.spec.file_stem().unwrap_or_default().to_os_string();
                name.push(ending);
                folder.join(name)
            }
        }
    }
}
