//! What the flags ask for, once those that imply or exclude each other are settled.

use std::path::{Path, PathBuf};

use super::args::{Generate, Lang, bad_usage};
use super::is_stdout;
use super::product::Product;
use crate::diagnostic::printable;
use crate::export::{Language, Layout, builtin_layouts};

#[derive(Clone, Copy)]
pub enum Place<'a> {
    Stdout,
    File(&'a Path),
    Folder(&'a Path),
}

pub struct Request<'a> {
    pub spec: &'a Path,
    /// One, unless the place is a folder.
    pub products: Vec<Product>,
    pub place: Place<'a>,
    /// Of a table.
    pub language: Language,
}

impl<'a> Request<'a> {
    /// Ends the process if the flags do not agree.
    pub fn new(args: &'a Generate) -> Self {
        let Some(spec) = &args.spec else {
            bad_usage("name a spec, or write one with `biquad-gen init`")
        };
        let place = match (&args.output, &args.out_dir) {
            (Some(path), _) if !is_stdout(path) => Place::File(path),
            (_, Some(folder)) => Place::Folder(folder),
            _ => Place::Stdout,
        };
        let implied = match place {
            Place::File(path) => Product::for_path(path),
            _ => Some(Product::C),
        };

        let mut products = Vec::new();
        for &product in &args.emit {
            if !products.contains(&product) {
                products.push(product);
            }
        }
        if products.is_empty() {
            let table = args.layout.as_ref().map(|_| Product::Table);
            products.push(table.or(implied).unwrap_or_else(|| {
                bad_usage("the extension of --output does not say what to generate; add --emit")
            }));
        }

        if products.len() > 1 && !matches!(place, Place::Folder(_)) {
            bad_usage("several kinds of output need --out-dir");
        }
        if matches!(place, Place::Stdout) && (args.check || args.split || args.depfile.is_some()) {
            bad_usage("--check, --split and --depfile need a file, not standard output");
        }
        if args.split && !products.contains(&Product::C) {
            bad_usage("--split is for --emit c");
        }
        match (products.contains(&Product::Table), &args.layout) {
            (true, None) => bad_usage(&format!(
                "--emit table needs --layout; {}",
                layout_names(&[])
            )),
            (false, Some(_)) => bad_usage("--layout is for --emit table"),
            _ => {}
        }
        let language = match (args.lang, implied) {
            (Some(Lang::Rust), _) | (None, Some(Product::Rust)) => Language::Rust,
            _ => Language::C,
        };
        Self {
            spec,
            products,
            place,
            language,
        }
    }

    /// Where an output goes. In a folder, `ending` follows the spec's stem.
    pub fn path(&self, ending: &str) -> PathBuf {
        match self.place {
            Place::Stdout => PathBuf::new(),
            Place::File(path) => path.to_path_buf(),
            Place::Folder(folder) => {
                let mut name = self.spec.file_stem().unwrap_or_default().to_os_string();
                name.push(ending);
                folder.join(name)
            }
        }
    }
}

/// The layout called `name`, built in or among the spec's `own`. Ends the process if there is none.
pub fn layout(name: &str, own: &[Layout]) -> Layout {
    let mut all = own.iter().cloned().chain(builtin_layouts());
    all.find(|layout| layout.name.eq_ignore_ascii_case(name))
        .unwrap_or_else(|| {
            bad_usage(&format!(
                "unknown layout `{}`; {}",
                printable(name),
                layout_names(own)
            ))
        })
}

fn layout_names(own: &[Layout]) -> String {
    let all = builtin_layouts().into_iter().chain(own.iter().cloned());
    let names: Vec<_> = all.map(|layout| layout.name).collect();
    format!(
        "choose from {}, or define one under [layout.NAME]",
        names.join(", ")
    )
}
