//! `biquad-gen run`, which filters a recording with the exact kernel, in constant memory.
//!
//! `open` chooses between `wav` and `csv`, and `channel` runs the kernel and the ideal filter side by
//! side. Start with `run` in this file. It uses the kernel crate's interpreter.

mod cells;
mod channel;
mod csv;
mod head;
mod knobs;
mod lines;
mod open;
mod signal;
mod wav;

use std::io::{BufWriter, Write};

use biquad_kernel::built::Built;
use biquad_model::design::design;
use biquad_model::diagnostic::{Diagnostic, printable};
use biquad_model::filter::Name;

use super::args::RunArgs;
use super::{complain, is_stdout, note, warn};
use crate::files::{Draft, Inputs, load};
use crate::report::exact::ExactCascade;
use crate::{Error, Generator};
use channel::{Channel, Tally};
use signal::{SampleSource, Sink};

/// Samples in memory at a time, over all channels.
const BLOCK: usize = 1 << 14;

pub fn run(args: &RunArgs) -> Result<(), Error> {
    let mut inputs = Inputs::default();
    let built = build(args, &mut inputs)?;
    let preset = preset(args, &built)?;
    let channel = channel(args, &built, preset)?;
    let (format, fs) = (built.spec.format, built.spec.variants()[preset].fs);

    let mut source = open::source(args, &built.spec)?;
    inputs.paths.push(args.input.clone());
    if let Some(rate) = source.rate() {
        check_rate(args, &built, fs, rate)?;
    }
    let unwritable = |why| Error::file("write", &args.output, why);
    let (channels, is_wav) = (source.channels(), open::wants_wav(args, &*source)?);
    let unit = if args.normalized {
        built.spec.full_scale()
    } else {
        1.0
    };
    let text = |to| csv::CsvWriter::new(to, channels, format, unit);
    let tally = if is_stdout(&args.output) {
        let to: Box<dyn Write> = Box::new(BufWriter::new(std::io::stdout().lock()));
        stream(args, &mut *source, &mut text(to), channel)?
    } else {
        let draft = Draft::new(&args.output, &inputs)?;
        let to = BufWriter::new(draft.file().map_err(unwritable)?);
        let mut sink: Box<dyn Sink> = match is_wav {
            true => {
                Box::new(wav::WavWriter::new(to, channels, &built.spec, fs).map_err(unwritable)?)
            }
            false => Box::new(text(Box::new(to))),
        };
        let tally = stream(args, &mut *source, &mut *sink, channel)?;
        drop(sink);
        draft.commit()?;
        tally
    };

    let remarks = source.remarks();
    // Clears the progress bar.
    drop(source);
    let warnings = remarks.into_iter().chain(tally.warnings(&built.spec));
    warnings.for_each(|warning| warn(&warning));
    if !args.quiet {
        let outputs = &built.spec.outputs[..];
        if let ([first, _, ..], None) = (outputs, &args.tap) {
            let name = first.name.as_ref().map_or("first", |name| &name.written);
            note(format!(
                "note: this is the {name} output; --tap chooses another"
            ));
        }
        note(tally.summary(&built.spec, channels, fs));
    }
    Ok(())
}

fn stream(
    args: &RunArgs,
    source: &mut dyn SampleSource,
    sink: &mut dyn Sink,
    channel: Channel,
) -> Result<Tally, Error> {
    let unwritable = |why| Error::file("write", &args.output, why);
    let count = source.channels();
    let mut channels = vec![channel; count];
    let (mut block, mut tally) = (Vec::new(), Tally::default());
    loop {
        block.clear();
        let read = source.read(&mut block, BLOCK / count);
        read.map_err(|why| Error::file("read", &args.input, why))?;
        if block.is_empty() {
            break;
        }
        for (k, channel) in channels.iter_mut().enumerate() {
            channel.process(&mut block[k..], count, &mut tally);
        }
        sink.write(&block).map_err(unwritable)?;
    }
    if tally.samples == 0 {
        return Err(Error::file("read", &args.input, "it holds no samples"));
    }
    sink.finish().map_err(unwritable)?;
    Ok(tally)
}

/// Builds the named filter alone.
fn build(args: &RunArgs, inputs: &mut Inputs) -> Result<Built, Error> {
    let mut spec = load(&args.spec, inputs)?;
    if !spec.diagnostics.iter().any(Diagnostic::is_error) {
        let names = spec.filters.iter().map(|filter| &filter.name);
        let index = find("filter", &args.name, names.collect())?;
        spec.filters = vec![spec.filters.swap_remove(index)];
    } else {
        spec.filters.clear();
    }
    let generator = Generator::of_spec(spec);
    let outcome = Error::check(generator.plan())?;
    if outcome.diagnostics().len() > 0 {
        complain(&format!("{outcome}\n"));
    }
    Ok(generator.built()[0].clone())
}

fn find(what: &str, wanted: &str, names: Vec<&Name>) -> Result<usize, Error> {
    let is_it = |name: &&Name| name.written.eq_ignore_ascii_case(wanted) || name.snake == wanted;
    names.iter().position(is_it).ok_or_else(|| {
        let all: Vec<&str> = names.iter().map(|name| &*name.written).collect();
        let fix = match all.is_empty() {
            true => "there are none to choose from".to_owned(),
            false => format!("choose from {}", all.join(", ")),
        };
        Error::new(&format!("no {what} is named `{wanted}`; {fix}"))
    })
}

/// The outputs of a `state_variable` stand among the presets too.
fn preset(args: &RunArgs, built: &Built) -> Result<usize, Error> {
    let (filter, name) = (&built.spec, &built.spec.name.written);
    let (what, wanted) = match (filter.outputs.is_empty(), &args.preset, &args.tap) {
        (true, wanted, None) => ("preset", wanted),
        (false, None, wanted) => ("output", wanted),
        (true, _, Some(_)) => {
            let fault = format!("`{name}` is not a `state_variable`; leave out --tap");
            return Err(Error::new(&fault));
        }
        (false, Some(_), _) => {
            let fault = format!("`{name}` has outputs, not presets; choose one with --tap");
            return Err(Error::new(&fault));
        }
    };
    let names = filter.variants().iter().flat_map(|preset| &preset.name);
    (wanted.as_ref()).map_or(Ok(0), |wanted| find(what, wanted, names.collect()))
}

fn channel<'a>(args: &RunArgs, built: &'a Built, preset: usize) -> Result<Channel<'a>, Error> {
    let (filter, mut values) = (&built.spec, built.spec.starting_values());
    let mut machine = biquad_kernel::kernel::Machine::new(&built.kernel);
    machine.select(preset);
    let unit = if filter.format.is_fixed() { 1e3 } else { 1.0 };
    for (knob, value) in knobs::requests(args, filter)? {
        let is_type = !filter.knobs[knob].choices.is_empty();
        machine.set(knob, if is_type { value } else { value * unit });
        values[knob] = value;
    }
    machine.arrive();
    let spec = filter.turned(preset, &values);
    let stages = design(&spec).map_err(|faults| Error::new(&faults[0].message))?;
    let ideal = ExactCascade::new(stages.iter().map(|stage| stage.biquad));
    Ok(Channel::new(machine, ideal, filter))
}

/// A WAV file's rate is a whole number, so the nearest one will do.
fn check_rate(args: &RunArgs, built: &Built, fs: f64, rate: u32) -> Result<(), Error> {
    let fits = |fs: f64| (fs - f64::from(rate)).abs() <= 0.5;
    if fits(fs) {
        return Ok(());
    }
    let fitting = built.spec.variants().iter().find(|preset| fits(preset.fs));
    let fix = match fitting.and_then(|preset| preset.name.as_ref()) {
        Some(name) => format!("add --preset {}", name.snake),
        None => format!("resample the file, or set `fs = {rate}`"),
    };
    Err(Error::new(&format!(
        "{} is sampled at {rate} Hz, but `{}` is designed for {fs} Hz; {fix}",
        printable(&args.input.to_string_lossy()),
        built.spec.name.written
    )))
}
