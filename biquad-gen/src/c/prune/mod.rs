//! Cuts generated C down to one core's path and the portable one.
//!
//! It does the part of the preprocessor's work that the named core decides. `BQG_GNU` comes to mean a
//! GNU C compiler that builds for that core, so for any other compiler the code is as under
//! `BQG_PORTABLE`. Conditions that are then known are removed, and a macro that is left with one
//! meaning is replaced by it.
//!
//! Start with `prune`. This module works on text, and uses only the descriptions of the cores.

mod condition;
mod tree;

use std::collections::{BTreeMap, BTreeSet};

use biquad_model::cores::{CORES, Core, Feature, Target};
use biquad_model::filter::Name;

use super::helpers::names;
use condition::Condition::{self, Known, Open};
use tree::{CodeItem, ItemKind};

/// The macros that users define or name, which are the same for all filters.
const USERS: [&str; 7] = [
    "BQG_CODE",
    "BQG_TABLE",
    "BQG_SMALL",
    "BQG_PORTABLE",
    "BQG_UNIQUE",
    "BQG_QUOTED",
    "BQG_NUMBERED",
];
/// The condition under which `base.h` defines `BQG_GNU`.
const GNU: &str = "defined(__GNUC__) && !defined(BQG_PORTABLE)";

enum Macro {
    /// Only the compiler can tell what it means.
    Open,
    /// It stands for this text.
    Text(String),
    /// It takes arguments, and gives the first or does nothing.
    Identity,
    Nothing,
}

pub struct Pruner {
    core: Option<&'static Core>,
    macros: BTreeMap<String, Macro>,
}

impl Pruner {
    /// `None` if every path stays.
    pub fn new(target: Target) -> Option<Self> {
        target.name()?;
        let on_core = |feature| if target.has(feature) { "BQG_GNU" } else { "0" };
        let mut known = vec![
            // Its portable code suits Thumb-1 with any compiler.
            (
                "BQG_NARROW",
                if target.has(Feature::Thumb1) {
                    "1"
                } else {
                    "0"
                },
            ),
            ("BQG_THUMB1", on_core(Feature::Thumb1)),
            ("BQG_THUMB2", on_core(Feature::Thumb2)),
            ("BQG_DSP", on_core(Feature::Dsp)),
            ("BQG_SAT", on_core(Feature::Thumb2)),
        ];
        known.extend((!target.has(Feature::Vfp)).then_some(("BQG_FPU", "0")));
        let known = known
            .into_iter()
            .map(|(name, text)| (name.into(), Macro::Text(text.into())));
        Some(Self {
            core: target.core(),
            macros: known.collect(),
        })
    }

    /// Each text must come after those whose macros it uses.
    pub fn prune(&mut self, text: &str) -> String {
        let own = match self.core {
            Some(core) => format!(
                "/* The path for the {}. Other cores and compilers take portable C. */\n#if {GNU} && {}",
                core.title, core.test
            ),
            None => "#if 0".to_owned(),
        };
        let items = tree::parse(&text.replace(&format!("#if {GNU}"), &own));
        let mut items = self.items(items, &[], true);
        tree::tidy(&mut items);
        // The filters' own code opens with a blank line.
        if !text.starts_with('\n') {
            tree::trim(&mut items);
        }
        tree::print(&items)
    }

    /// Prunes some lines. `refuted` has the conditions that are known to be false here, and
    /// `is_certain` says whether these lines are sure to be compiled.
    fn items(
        &mut self,
        items: Vec<CodeItem>,
        refuted: &[String],
        is_certain: bool,
    ) -> Vec<CodeItem> {
        let mut kept = Vec::new();
        for mut item in items {
            if let Some([name, parameters, body]) = item.definition()
                && is_ours(name)
            {
                let meaning = match (parameters, body) {
                    _ if matches!(self.macros.get(name), Some(Macro::Text(_))) => continue,
                    _ if !is_certain || !item.comment.is_empty() => Macro::Open,
                    // Keep a macro that stands for several others, since its expansion would only be
                    // longer.
                    _ if names(&self.expanded(body))
                        .filter(|name| is_ours(name))
                        .count()
                        > 1 =>
                    {
                        Macro::Open
                    }
                    ("", _) => Macro::Text(self.expanded(body)),
                    (_, "(void)0") => Macro::Nothing,
                    _ if body == parameters || format!("({body})") == parameters => Macro::Identity,
                    _ => Macro::Open,
                };
                let stays = matches!(meaning, Macro::Open);
                self.macros.insert(name.to_owned(), meaning);
                if !stays {
                    continue;
                }
            }
            match item.kind {
                ItemKind::Line(line) => {
                    let expanded = self.expanded(&line);
                    if line.is_empty() || !matches!(expanded.trim(), "" | ";") {
                        item.kind = ItemKind::Line(expanded);
                        kept.push(item);
                    }
                }
                ItemKind::Group(branches) => {
                    let mut left = self.group(branches, refuted, is_certain);
                    if let Some(first) = left.first_mut() {
                        first.comment.insert_str(0, &item.comment);
                    }
                    kept.extend(left);
                }
            }
        }
        kept
    }

    /// The group with only the branches that can be taken, or the lines of the one that must.
    fn group(
        &mut self,
        branches: Vec<(Option<String>, Vec<CodeItem>)>,
        refuted: &[String],
        is_certain: bool,
    ) -> Vec<CodeItem> {
        let (mut open, mut refuted) = (Vec::new(), refuted.to_vec());
        for (text, inner) in branches {
            let term = |term: &str| match self.term(term) {
                Open(text) if refuted.contains(&text) => Known(false),
                other => other,
            };
            match text.map_or(Known(true), |text| condition::simplified(&text, &term)) {
                Known(false) => {}
                Known(true) if open.is_empty() => return self.items(inner, &refuted, is_certain),
                Known(true) => {
                    open.push((None, self.items(inner, &refuted, false)));
                    break;
                }
                Open(text) => {
                    open.push((Some(text.clone()), self.items(inner, &refuted, false)));
                    refuted.push(text);
                }
            }
        }
        let mut group = vec![CodeItem {
            comment: String::new(),
            kind: ItemKind::Group(open),
        }];
        tree::tidy(&mut group);
        group
    }

    fn term(&self, term: &str) -> Condition {
        let asked = term
            .strip_prefix("defined(")
            .and_then(|rest| rest.strip_suffix(')'));
        let name = asked.or(term.split(' ').next()).unwrap_or(term);
        let is_of = |core: &Core| core.macros.iter().any(|start| name.starts_with(start));
        // The helpers ask about a core only where `BQG_GNU` holds.
        let is_foreign =
            (name == "__SSE2__" || CORES.into_iter().any(is_of)) && !self.core.is_some_and(is_of);
        match self.macros.get(name) {
            None if is_ours(name) || is_foreign || term == "0" => Known(false),
            None | Some(Macro::Open) => Open(term.to_owned()),
            _ if asked.is_some() => Known(true),
            Some(Macro::Text(text)) if text == "0" || text == "1" => Known(text == "1"),
            _ => Open(self.expanded(term)),
        }
    }

    /// `line` with each macro replaced whose meaning is known.
    fn expanded(&self, line: &str) -> String {
        let (mut done, mut rest) = (String::new(), line);
        while let Some((before, name, after)) = next_name(rest) {
            done += before;
            rest = after;
            match (self.macros.get(name), arguments(after)) {
                (Some(Macro::Text(text)), _) if text.is_empty() => {
                    rest = after.trim_start_matches(' ')
                }
                (Some(Macro::Text(text)), _) => done += text,
                (Some(Macro::Nothing), Some(inner)) => rest = &after[inner.len() + 2..],
                (Some(Macro::Identity), Some(inner)) if !inner.contains(['(', ' ', '-']) => {
                    done += inner;
                    rest = &after[inner.len() + 2..];
                }
                (Some(Macro::Identity), Some(_)) => {}
                _ => done += name,
            }
        }
        done + rest
    }
}

fn is_ours(name: &str) -> bool {
    (name.starts_with("BQG_") || name.starts_with("bqg_")) && !USERS.contains(&name)
}

/// The first identifier in `text`, with the text on either side of it.
fn next_name(text: &str) -> Option<(&str, &str, &str)> {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (before, rest) = text.split_at(text.find(is_letter)?);
    let (name, after) = rest.split_at(rest.find(|c| !is_letter(c)).unwrap_or(rest.len()));
    Some((before, name, after))
}

/// What stands in the brackets with which `text` starts.
fn arguments(text: &str) -> Option<&str> {
    let (inner, mut depth) = (text.strip_prefix('(')?, 1);
    let closes = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    };
    Some(&inner[..inner.find(closes)?])
}

pub fn without_unused_macros(text: &str) -> String {
    fn uses(items: &[CodeItem], used: &mut BTreeSet<String>) {
        for item in items {
            let mut note = |text: &str| used.extend(names(text).map(str::to_owned));
            match (&item.kind, item.definition()) {
                (_, Some([.., body])) => note(body),
                (ItemKind::Line(line), _) => note(line),
                (ItemKind::Group(branches), _) => {
                    branches
                        .iter()
                        .flat_map(|(text, _)| text)
                        .for_each(|text| note(text));
                    branches.iter().for_each(|(_, inner)| uses(inner, used));
                }
            }
        }
    }
    fn remove(items: &mut Vec<CodeItem>, used: &BTreeSet<String>) -> bool {
        let count = items.len();
        items.retain(|item| {
            (item.definition()).is_none_or(|[name, ..]| !is_ours(name) || used.contains(name))
        });
        let mut has_removed = items.len() < count;
        for item in items {
            if let ItemKind::Group(branches) = &mut item.kind {
                branches
                    .iter_mut()
                    .for_each(|(_, inner)| has_removed |= remove(inner, used));
            }
        }
        has_removed
    }
    let mut items = tree::parse(text);
    loop {
        let mut used = BTreeSet::new();
        uses(&items, &mut used);
        let has_removed = remove(&mut items, &used);
        tree::tidy(&mut items);
        if !has_removed {
            return tree::print(&items).trim_start().to_owned();
        }
    }
}

/// Puts the name of `owner` before each helper's name. Comments stay as they are.
pub fn renamed(text: &str, owner: &Name) -> String {
    let (mut done, mut rest) = (String::new(), text);
    while let Some((before, name, after)) = next_name(rest) {
        if let Some(start) = before.find("/*") {
            let end = rest[start..]
                .find("*/")
                .map_or(rest.len(), |end| start + end + 2);
            done += &rest[..end];
            rest = &rest[end..];
            continue;
        }
        done += before;
        done += &match name {
            _ if !is_ours(name) => name.to_owned(),
            _ if name.starts_with('B') => format!("{}_{name}", owner.upper),
            _ => format!("{}_{}", owner.snake, name.replacen("_op_", "_", 1)),
        };
        rest = after;
    }
    done + rest
}
