//! The main job: a spec in, files out.

use std::path::{Path, PathBuf};

use super::args::{Generate, bad_usage};
use super::product::Product;
use super::{depfile, is_stdout, note, print};
use crate::diagnostic::{draw_all, printable};
use crate::error::Error;
use crate::files::{Inputs, Output, write_all};

pub fn run(args: &Generate) -> Result<(), Error> {
    let Some(path) = &args.spec else {
        bad_usage("name a spec, or write one with `biquad-gen init`")
    };
    let orders = orders(args, path);

    let mut inputs = Inputs::default();
    let mut spec = inputs.load(path)?;
    let built = spec.build();
    spec.verdict()?;
    if !spec.diagnostics.is_empty() {
        note(draw_all(&spec.diagnostics, &spec.sources) + "\n");
    }

    let mut outputs = Vec::new();
    for (product, place) in orders {
        let text = product.text(&spec, &built);
        match place {
            Some(path) => outputs.push(Output { path, text }),
            None => print(text.as_bytes())?,
        }
    }
    if args.check {
        check(&outputs)?;
    } else {
        if let Some(path) = args.depfile.clone() {
            let text = depfile::rule(&outputs, &inputs)?;
            outputs.push(Output { path, text });
        }
        write_all(&outputs, &inputs)?;
    }
    if !args.quiet {
        built.iter().for_each(|filter| note(filter.summary()));
    }
    Ok(())
}

/// Each product and its file; none stands for standard output.
fn orders(args: &Generate, spec: &Path) -> Vec<(Product, Option<PathBuf>)> {
    let file = args.output.clone().filter(|path| !is_stdout(path));
    let mut products = Vec::new();
    for &product in &args.emit {
        if !products.contains(&product) {
            products.push(product);
        }
    }
    if products.is_empty() {
        let implied = file.as_deref().map_or(Some(Product::C), Product::for_path);
        products.push(implied.unwrap_or_else(|| {
            bad_usage("the extension of --output does not say what to generate; add --emit")
        }));
    }

    if let Some(folder) = &args.out_dir {
        let place = |product: Product| {
            let mut name = spec.file_stem().unwrap_or_default().to_os_string();
            name.push(product.ending());
            (product, Some(folder.join(name)))
        };
        return products.into_iter().map(place).collect();
    }
    if products.len() > 1 {
        bad_usage("several kinds of output need --out-dir");
    }
    if file.is_none() && (args.check || args.depfile.is_some()) {
        bad_usage("--check and --depfile need a file, not standard output");
    }
    vec![(products[0], file)]
}

fn check(outputs: &[Output]) -> Result<(), Error> {
    let complain = |output: &Output| {
        let state = if output.path.exists() {
            "out of date"
        } else {
            "missing"
        };
        let path = printable(&output.path.to_string_lossy());
        format!("error: {path} is {state}; run the same command without --check")
    };
    let stale = outputs.iter().filter(|output| !output.is_current());
    let lines: Vec<_> = stale.map(complain).collect();
    if lines.is_empty() {
        Ok(())
    } else {
        Err(Error::drawn(lines.join("\n")))
    }
}
