//! How Rust spells things.

use std::ops::Range;

use biquad_model::filter::Name;
use biquad_plan::program::{Helper, Routine, Ty, Var};

use super::fpu::Instruction;
use super::print::{Binding, Body, Language, Text, helper_name, list};

pub struct Rust;

impl Language for Rust {
    const STATE: &'static str = "self.";
    const BRACKETS: [char; 2] = ['[', ']'];
    const PRESET: &'static str = "self.preset as usize";
    const SWITCH: &'static str = "self.preset = preset;";
    const DEPTH: usize = 1;
    const NAMES_PRODUCTS: bool = true;
    const ALWAYS_HAS_TILES: bool = true;

    fn access(body: Body, _: &str) -> (String, [String; 2], usize) {
        match body {
            Body::Tile | Body::Chunk => ("*sample".into(), ["*sample = ".into(), ";".into()], 2),
            Body::Sweep | Body::LateSweep | Body::Loop => {
                ("x.read()".into(), Default::default(), 2)
            }
            Body::Pairs => ("x".into(), ["op::split(".into(), ")".into()], 3),
            Body::Lone => ("x.read()".into(), Default::default(), 3),
            Body::Settle | Body::Lanes => ("x".into(), ["let y = ".into(), ";".into()], 1),
        }
    }

    fn last_output(_: &str) -> [String; 2] {
        ["if let Some(last) = last { last.set(", ") }"].map(str::to_owned)
    }

    fn output(name: &str, ty: &str, is_mutable: bool) -> [String; 2] {
        let mutable = if is_mutable { "mut " } else { "" };
        [format!("let {mutable}{name}: {ty} = "), ";".to_owned()]
    }

    fn result() -> [String; 2] {
        Default::default()
    }

    fn ty(ty: Ty) -> &'static str {
        match ty {
            Ty::I16 => "i16",
            Ty::I32 => "i32",
            Ty::I64 => "i64",
            Ty::U32 => "u32",
            Ty::Index => "usize",
            Ty::F32 => "f32",
            Ty::F64 => "f64",
        }
    }

    fn literal(_: Ty, digits: String) -> String {
        digits
    }

    fn upper_word(whole: Text) -> Text {
        let whole = whole.binding(Binding::Prefix);
        Text(format!("({whole} >> 32) as i32"), Binding::Cast)
    }

    fn cast(value: Text, from: Ty, to: Ty) -> Text {
        match (from, to) {
            (Ty::I16, _) | (Ty::I32 | Ty::U32, Ty::I64) | (Ty::F32 | Ty::U32, Ty::F64) => {
                Text::atom(format!("{}::from({})", Self::ty(to), value.0))
            }
            _ => Text(
                format!("{} as {}", value.binding(Binding::Cast), Self::ty(to)),
                Binding::Cast,
            ),
        }
    }

    fn call(helper: Helper, _: Ty, arguments: Vec<Text>) -> Text {
        if let (Helper::Product, [left, right]) = (helper, &arguments[..]) {
            // Rust never fuses a product with a sum.
            return Text(
                format!(
                    "{} * {}",
                    left.binding(Binding::Product),
                    right.binding(Binding::Cast)
                ),
                Binding::Product,
            );
        }
        let (name, shift) = helper_name(helper);
        let shift = shift.map_or_else(String::new, |shift| format!("::<{shift}>"));
        let owner = if helper == Helper::AtLeast {
            "i32"
        } else {
            "op"
        };
        Text::atom(format!("{owner}::{name}{shift}({})", list(arguments)))
    }

    fn wide_state(value: &Text) -> Option<String> {
        Some(format!("op::now({})", value.0))
    }

    fn declare(var: &Var, value: &str) -> String {
        format!(
            "let {}{}: {} = {value};",
            if var.mutable { "mut " } else { "" },
            var.name,
            Self::ty(var.ty)
        )
    }

    fn load_pair(low: &str, high: &str) -> String {
        format!("op::join([{low}, {high}])")
    }

    fn store_pair(low: &str, high: &str, value: &str) -> String {
        format!("[{low}, {high}] = op::split({value});")
    }

    fn outputs(_: &str, values: [String; 2]) -> Vec<String> {
        vec![format!("[{}]", values.join(", "))]
    }

    fn rows(_: &str, number: &str, _: Ty, _: usize, first: &str) -> String {
        format!("let rows{number} = &Self::TABLE{number}[{first}..];")
    }

    fn stored_coefficients(_: &str, indices: &str) -> String {
        format!("&Self::COEFFICIENTS{indices}")
    }

    fn tuned_coefficients(row: &str, stored: &str) -> String {
        format!("if self.tuned[{row}] != 0 {{ &self.words[{row}] }} else {{ {stored} }}")
    }

    fn branch(condition: &str) -> String {
        format!("if {condition} {{")
    }

    fn repeat(at: &Range<usize>) -> String {
        format!("for at in {at:?} {{")
    }

    fn select(_: usize) -> (Option<String>, String) {
        (None, "preset != self.preset".to_owned())
    }

    fn is_within(indices: &Range<usize>) -> String {
        format!("({indices:?}).contains(&index)")
    }

    fn choice(condition: &str, then: &str, otherwise: &str) -> String {
        format!("if {condition} {{ {then} }} else {{ {otherwise} }}")
    }

    fn types(filter: &Name) -> String {
        format!("{}Type", filter.camel)
    }

    fn of_types(filter: &Name, kind: &Name) -> String {
        format!("{}::{}", Self::types(filter), kind.camel)
    }

    fn number_of(kind: String) -> Text {
        Text(format!("{kind} as u32"), Binding::Cast)
    }

    fn invoke(_: &str, routine: &Routine, arguments: Vec<String>) -> String {
        let owner = routine.output.map_or("self.", |_| "Self::");
        format!("{owner}{}({})", routine.name, arguments.join(", "))
    }

    fn listing(instructions: &[Instruction]) -> String {
        let text = |one: &Instruction| {
            let sample = one.sample.map(|at| format!(" [{at}]")).unwrap_or_default();
            format!(
                "{:19}",
                format!("{} {}{sample};", one.name, one.names(", "))
            )
        };
        let texts: Vec<String> = instructions.iter().map(text).collect();
        texts.join(" ").trim_end().to_owned()
    }

    fn comment(text: &str) -> String {
        format!("// {text}")
    }

    fn widens(_: Ty, _: Ty) -> bool {
        false
    }
}
