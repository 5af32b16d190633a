//! Generated C as its lines and its conditional groups, each with the comment that stands ahead of it.

use std::fmt::{self, Display, Formatter};
use std::str::Lines;

pub struct CodeItem {
    /// Whole lines.
    pub comment: String,
    pub kind: ItemKind,
}

pub enum ItemKind {
    /// With any lines that continue it.
    Line(String),
    /// Each branch has a condition, unless it is the `#else`.
    Group(Vec<(Option<String>, Vec<CodeItem>)>),
}

pub fn parse(text: &str) -> Vec<CodeItem> {
    block(&mut text.lines()).0
}

/// Reads up to a directive that ends a branch, and returns that directive too.
fn block<'a>(lines: &mut Lines<'a>) -> (Vec<CodeItem>, &'a str) {
    let (mut items, mut comment) = (Vec::new(), String::new());
    while let Some(line) = lines.next() {
        let is_in_comment = !comment.is_empty() && !comment.trim_end().ends_with("*/");
        if is_in_comment || line.starts_with("/*") {
            comment += &format!("{line}\n");
            continue;
        }
        let kind = match line.split(' ').next() {
            Some("#elif" | "#else" | "#endif") => return (items, line),
            Some("#if" | "#ifdef" | "#ifndef") => {
                let (mut branches, mut opening) = (Vec::new(), line);
                while !matches!(opening, "#endif" | "") {
                    let (inner, next) = block(lines);
                    branches.push((condition(opening), inner));
                    opening = next;
                }
                ItemKind::Group(branches)
            }
            _ => {
                let mut text = line.to_owned();
                while text.ends_with('\\') {
                    // Longer names would leave the backslashes out of line.
                    let start = text.trim_end_matches(['\\', ' ']);
                    text = format!("{start} \\\n{}", lines.next().unwrap_or_default());
                }
                ItemKind::Line(text)
            }
        };
        let comment = std::mem::take(&mut comment);
        items.push(CodeItem { comment, kind });
    }
    (items, "")
}

fn condition(directive: &str) -> Option<String> {
    let (name, rest) = directive.split("/*").next()?.split_once(' ')?;
    Some(match name {
        "#ifdef" => format!("defined({rest})"),
        "#ifndef" => format!("!defined({rest})"),
        _ => rest.trim().to_owned(),
    })
}

impl CodeItem {
    pub fn is_blank(&self) -> bool {
        self.comment.is_empty() && matches!(&self.kind, ItemKind::Line(line) if line.is_empty())
    }

    /// If it defines a macro: its name, its parameters in their brackets, and its body.
    pub fn definition(&self) -> Option<[&str; 3]> {
        let ItemKind::Line(line) = &self.kind else {
            return None;
        };
        let rest = line.strip_prefix("#define ")?;
        let (name, rest) = rest.split_at(rest.find(['(', ' ']).unwrap_or(rest.len()));
        let parameters = rest.find(')').filter(|_| rest.starts_with('('));
        let (parameters, body) = rest.split_at(parameters.map_or(0, |end| end + 1));
        Some([name, parameters, body.trim()])
    }
}

/// Without groups that hold nothing, and without needless blank lines.
pub fn tidy(items: &mut Vec<CodeItem>) {
    items.retain_mut(|item| {
        let ItemKind::Group(branches) = &mut item.kind else {
            return true;
        };
        for (_, inner) in branches.iter_mut() {
            tidy(inner);
            trim(inner);
        }
        while branches.pop_if(|(_, inner)| inner.is_empty()).is_some() {}
        !branches.is_empty()
    });
    items.dedup_by(|later, earlier| later.is_blank() && earlier.is_blank());
}

/// Without blank lines at either end.
pub fn trim(items: &mut Vec<CodeItem>) {
    items.pop_if(|item| item.is_blank());
    if items.first().is_some_and(CodeItem::is_blank) {
        items.remove(0);
    }
}

pub fn print(items: &[CodeItem]) -> String {
    items.iter().map(CodeItem::to_string).collect()
}

impl Display for CodeItem {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}", self.comment)?;
        let branches = match &self.kind {
            ItemKind::Line(line) => return writeln!(f, "{line}"),
            ItemKind::Group(branches) => branches,
        };
        for (at, (condition, inner)) in branches.iter().enumerate() {
            let named = |start: &str| {
                let name = condition.as_ref()?.strip_prefix(start)?.strip_suffix(')');
                name.filter(|name| at == 0 && !name.contains(' '))
            };
            match (condition, named("defined("), named("!defined(")) {
                (_, Some(name), _) => writeln!(f, "#ifdef {name}"),
                (_, _, Some(name)) => writeln!(f, "#ifndef {name}"),
                (Some(text), ..) if at == 0 => writeln!(f, "#if {text}"),
                (Some(text), ..) => writeln!(f, "#elif {text}"),
                (None, ..) => writeln!(f, "#else"),
            }?;
            write!(f, "{}", print(inner))?;
        }
        writeln!(f, "#endif")
    }
}
