//! `--set` and `--f0`, checked against a filter's knobs.

use biquad_model::diagnostic::printable;
use biquad_model::filter::{Control, Filter, Knob, Range};
use biquad_spec::keys::CHOICES;
use biquad_spec::spelling::is_one_of;

use crate::cli::args::RunArgs;
use crate::error::Error;
use crate::report::knobs::unit;

/// Each knob that was named, with its value, in the order given.
pub fn requests(args: &RunArgs, filter: &Filter) -> Result<Vec<(usize, f64)>, Error> {
    let f0 = args.f0.map(|hz| (None, hz.to_string()));
    let set = args
        .set
        .iter()
        .map(|(key, text)| (Some(&**key), text.clone()));
    let mut requests: Vec<(usize, f64)> = Vec::new();
    for (key, text) in f0.into_iter().chain(set) {
        let at = find(filter, key)?;
        let (knob, name) = (&filter.knobs[at], filter.knobs[at].label());
        let value = value(filter, knob, &text).map_err(|range| {
            let flag = key.map_or("--f0 ".to_owned(), |_| format!("--set {name}="));
            Error::new(&format!(
                "{flag}{} is outside the range of `{}`, {range}; widen `tune`",
                printable(&text),
                filter.name.written,
            ))
        })?;
        if requests.iter().any(|request| request.0 == at) {
            return Err(Error::new(&format!("`{name}` is set twice; keep one")));
        }
        requests.push((at, value));
    }
    Ok(requests)
}

/// The error is the knob's range in words.
fn value(filter: &Filter, knob: &Knob, text: &str) -> Result<f64, String> {
    let Range {
        control,
        ends: [low, high],
        types,
        ..
    } = knob.range;
    if control != Control::Type {
        let value = text
            .parse()
            .ok()
            .filter(|value| (low..=high).contains(value));
        return value.ok_or_else(|| format!("{low} to {high}{}", unit(control)));
    }
    let spellings = CHOICES.iter().find(|spellings| is_one_of(text, spellings));
    let named = types
        .iter()
        .find(|one| spellings.is_some_and(|all| all[0] == one.name()));
    let number = named.and_then(|&one| filter.types.number(one));
    let names: Vec<&str> = types.iter().map(|one| one.name()).collect();
    number
        .map(|number| number as f64)
        .ok_or_else(|| names.join(", "))
}

/// A key without its index, which may stand in brackets or between dots, and that index.
fn without_index(key: &str) -> (String, Option<usize>) {
    let mut parts: Vec<&str> = key
        .split(['.', '[', ']'])
        .filter(|part| !part.is_empty())
        .collect();
    let place = parts.iter().position(|part| part.parse::<usize>().is_ok());
    let index = place.and_then(|place| parts.remove(place).parse().ok());
    (parts.join("."), index)
}

/// `--f0` has no key, and means the only frequency that can be tuned.
fn find(filter: &Filter, key: Option<&str>) -> Result<usize, Error> {
    let (name, knobs) = (&filter.name.written, &filter.knobs);
    if knobs.is_empty() {
        return Err(Error::new(&format!(
            "`{name}` cannot be retuned; give it `tune = {{ KEY = [LOW, HIGH] }}` for a key \
             such as `f0`, or change the value in the spec"
        )));
    }
    let is_meant = |&at: &usize| {
        let (knob, control) = (&knobs[at], knobs[at].range.control);
        let Some(key) = key else {
            return control == Control::F0;
        };
        let (key, index) = match knob.index {
            Some(_) => without_index(key),
            None => (key.to_owned(), None),
        };
        let section = filter.presets[0].sections[knob.section].name.as_ref();
        let dotted = section.map(|name| format!("{}.{}", name.value.written, control.name()));
        let is_named = key.replace('.', "_").eq_ignore_ascii_case(&knob.name)
            || dotted.is_some_and(|dotted| dotted.eq_ignore_ascii_case(&key));
        is_named && index == knob.index
    };
    let meant: Vec<usize> = (0..knobs.len()).filter(is_meant).collect();
    let fault = match (&meant[..], key) {
        ([only], _) => return Ok(*only),
        (_, Some(key)) => format!("has no knob named `{}`", printable(key)),
        ([], None) => "has no frequency for --f0 to tune".to_owned(),
        (_, None) => "has several frequencies that --f0 could tune".to_owned(),
    };
    let spelt = |knob: &Knob| {
        let last = knobs.iter().filter(|one| one.name == knob.name).count() - 1;
        let indices = knob.index.map(|_| format!("[0] to [{last}]"));
        knob.name.clone() + &indices.unwrap_or_default()
    };
    let all: Vec<String> = knobs
        .iter()
        .filter(|knob| knob.leads())
        .map(spelt)
        .collect();
    Err(Error::new(&format!(
        "`{name}` {fault}; --set takes {}",
        all.join(", ")
    )))
}
