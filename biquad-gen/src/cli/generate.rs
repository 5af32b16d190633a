//! The main job: a spec in, files out.

use biquad_model::diagnostic::printable;

use super::args::{Generate, bad_usage};
use super::request::{Destination, Request};
use super::{complain, depfile, note, print, summary, warn};
use crate::files::{Inputs, Output, load, source_beside, write_all};
use crate::product::tables::{find_layout, layout_names};
use crate::{Error, File, Generator, export};

pub fn run(args: &Generate) -> Result<(), Error> {
    let request = Request::new(args);
    let mut inputs = Inputs::default();
    let mut spec = load(request.spec, &mut inputs)?;
    let own_layouts = export::layouts(&spec.layouts, &mut spec.diagnostics);
    let generator = Generator::of_spec(spec);
    if let Some(name) = &args.layout
        && find_layout(name, &own_layouts).is_none()
        && !generator.generate(&[]).has_errors()
    {
        let (name, names) = (printable(name), layout_names(&own_layouts));
        bad_usage(&format!("unknown layout `{name}`; {names}"));
    }

    let outcome = Error::check(generator.generate(&request.products()?))?;
    if outcome.diagnostics().len() > 0 {
        complain(&format!("{outcome}\n"));
    }
    let placed = |file: File| {
        let File { ending, text, .. } = file;
        let path = match &*ending {
            ".c" => source_beside(&request.path(".h"))?,
            ending => request.path(ending),
        };
        Ok(Output { path, text })
    };
    let mut outputs = (outcome.files.into_iter().map(placed)).collect::<Result<Vec<_>, _>>()?;

    if let Destination::Stdout = request.place {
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
    let built = generator.built();
    if !args.quiet && !built.is_empty() {
        note(summary::table(built));
    }
    Ok(())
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
