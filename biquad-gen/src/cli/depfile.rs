//! Dependencies in the syntax that Make, Ninja and CMake share.

use std::path::Path;

use biquad_model::diagnostic::printable;

use crate::error::Error;
use crate::files::{Inputs, Output};

pub fn rule(outputs: &[Output], inputs: &Inputs) -> Result<String, Error> {
    let targets = outputs.iter().map(|output| target(&output.path));
    let targets = targets.collect::<Result<Vec<_>, _>>()?;
    let needs = inputs.paths.iter().map(|path| word(path));
    let needs = needs.collect::<Result<Vec<_>, _>>()?;
    let mut text = format!("{}: {}\n", targets.join(" "), needs.join(" "));
    // Without a rule of its own, an import that has since been deleted would stop Make.
    // Ninja stops at the `\%` that such a rule would need, so a name with `%` goes without.
    for import in inputs
        .paths
        .iter()
        .skip(1)
        .filter(|path| !has_percent(path))
    {
        text += &format!("{}:\n", target(import)?);
    }
    Ok(text)
}

fn has_percent(path: &Path) -> bool {
    path.to_string_lossy().contains('%')
}

/// One for each path that some build tool misreads, however it is escaped.
pub fn warnings(outputs: &[Output], inputs: &Inputs) -> Vec<String> {
    let targets = outputs.iter().map(|output| warning(&output.path, true));
    let needs = inputs.paths.iter().map(|path| warning(path, false));
    targets.chain(needs).flatten().collect()
}

fn warning(path: &Path, is_target: bool) -> Option<String> {
    let percent = (is_target && has_percent(path)).then_some('%');
    let path = &*path.to_string_lossy();
    let first_of = |set: &str| path.chars().find(|&c| set.contains(c));
    let by_cmake = if cfg!(windows) { "#$" } else { "#$:" };
    let ninja = first_of("\"&'*<>?^`")
        .or(percent)
        .map(|c| format!("Ninja cannot read `{c}`"));
    let cmake = first_of(by_cmake).map(|c| format!("CMake does not pass on `{c}`"));
    let wildcard = (path.contains('[') && path.contains(']'))
        .then(|| "Make takes `[...]` for a wildcard".to_owned());
    let member = (path.contains('(') && path.ends_with(')'))
        .then(|| "Make takes a final `(...)` for a member of an archive".to_owned());
    let causes: Vec<_> = [ninja, cmake, wildcard, member]
        .into_iter()
        .flatten()
        .collect();
    (!causes.is_empty()).then(|| {
        format!(
            "{}: in a depfile, {}, so such a build may run every time, miss a change or stop; \
             rename the file or its folder",
            printable(path),
            causes.join(" and ")
        )
    })
}

/// In a target, `%` would make a pattern rule.
fn target(path: &Path) -> Result<String, Error> {
    Ok(word(path)?.replace('%', "\\%"))
}

fn word(path: &Path) -> Result<String, Error> {
    let refuse = |why: &str| Error::file("make a depfile for", path, why);
    let text = path
        .to_str()
        .ok_or_else(|| refuse("the path is not UTF-8"))?;
    let mut word = String::new();
    for c in text.chars() {
        match c {
            _ if std::path::is_separator(c) => word.push('/'),
            ':' if cfg!(windows) => word.push(c),
            ' ' | '#' | ':' => word.extend(['\\', c]),
            '$' => word.push_str("$$"),
            _ if c.is_control() || ";=|\\".contains(c) => {
                return Err(refuse(&format!(
                    "Make cannot spell {c:?} in a path; rename the file"
                )));
            }
            _ => word.push(c),
        }
    }
    Ok(word)
}
