//! Dependencies in the syntax that Make, Ninja and CMake share.

use std::path::Path;

use crate::error::Error;
use crate::files::{Inputs, Output};

pub fn rule(outputs: &[Output], inputs: &Inputs) -> Result<String, Error> {
    let targets = outputs.iter().map(|output| target(&output.path));
    let targets = targets.collect::<Result<Vec<_>, _>>()?;
    let needs = inputs.paths.iter().map(|path| word(path));
    let needs = needs.collect::<Result<Vec<_>, _>>()?;
    let mut text = format!("{}: {}\n", targets.join(" "), needs.join(" "));
    // Without a rule of its own, an import that has since been deleted would stop Make.
    for import in inputs.paths.iter().skip(1) {
        text += &format!("{}:\n", target(import)?);
    }
    Ok(text)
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
