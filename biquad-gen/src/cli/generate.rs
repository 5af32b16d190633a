//! The main job: a spec in, files out.

use super::args::Generate;
use super::product::{Material, Product};
use super::request::{self, Place, Request};
use super::{complain, depfile, note, print, summary, warn};
use crate::diagnostic::{Diagnostic, draw_all, printable};
use crate::emit;
use crate::error::Error;
use crate::export;
use crate::files::{Inputs, Output, split, write_all};
use crate::report;
use crate::spec::Filter;

pub fn run(args: &Generate) -> Result<(), Error> {
    let request = Request::new(args);
    let mut inputs = Inputs::default();
    let mut spec = inputs.load(request.spec)?;
    let own_layouts = export::layouts(&spec.layouts, &mut spec.diagnostics);
    let wants = |kind: fn(Product) -> bool| request.products.iter().copied().any(kind);
    let for_cmsis = request.products.contains(&Product::Cmsis);
    let built = if wants(Product::needs_kernels) || wants(Product::is_report) && !for_cmsis {
        spec.build()
    } else {
        Vec::new()
    };
    spec.verdict()?;

    let layout = args
        .layout
        .as_ref()
        .map(|name| request::layout(name, &own_layouts));
    let reports = match (wants(Product::is_report), for_cmsis) {
        (false, _) => Vec::new(),
        (true, false) => built.iter().map(report::of_generated).collect(),
        (true, true) => spec.filters.iter().filter_map(report::of_cmsis).collect(),
    };
    let material = Material {
        filters: &spec.filters,
        built: &built,
        reports: &reports,
        origin: &spec.origin(),
        layout: layout.as_ref(),
        language: request.language,
    };
    let mut outputs = Vec::new();
    for &product in &request.products {
        if product == Product::C && args.split {
            let texts = |name: &str| emit::c_split(&built, material.origin, name);
            outputs.extend(split(&request.path(&product.ending(material)), texts)?);
        } else {
            outputs.extend(make(product, material, &request, &mut spec.diagnostics));
        }
    }
    spec.verdict()?;
    if !spec.diagnostics.is_empty() {
        complain(&(draw_all(&spec.diagnostics, &spec.sources) + "\n"));
    }

    if let Place::Stdout = request.place {
        outputs
            .iter()
            .try_for_each(|output| print(output.text.as_bytes()))?;
    } else if args.check {
        check(&outputs)?;
    } else {
        if let Some(path) = args.depfile.clone() {
            let text = depfile::rule(&outputs, &inputs)?;
            for warning in depfile::warnings(&outputs, &inputs) {
                warn(&warning);
            }
            outputs.push(Output { path, text });
        }
        write_all(&outputs, &inputs)?;
    }
    if !args.quiet && !built.is_empty() {
        note(summary::table(&built));
    }
    Ok(())
}

fn make(
    product: Product,
    material: Material,
    request: &Request,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Output> {
    let mut output = |material: Material, infix: &str| Output {
        text: product.text(material, diagnostics),
        path: request.path(&format!("{infix}{}", product.ending(material))),
    };
    let is_folder = matches!(request.place, Place::Folder(_));
    let parts = if is_folder && product.holds_one_filter(material) {
        export::separately(material.filters)
    } else {
        Vec::new()
    };
    if parts.len() < 2 {
        return vec![output(material, "")];
    }
    let each = |filters: &[Filter]| {
        output(
            Material {
                filters,
                ..material
            },
            &format!("_{}", filters[0].name.snake),
        )
    };
    parts.chunks(1).map(each).collect()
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
