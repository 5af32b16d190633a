//! How C spells things.

use std::ops::Range;

use biquad_emit::fpu::Instruction;
use biquad_emit::print::{Binding, Body, Language, Shift, Text, helper_name, list};
use biquad_model::filter::Name;
use biquad_plan::program::{Helper, Routine, Ty, Var};

/// With `IN_LANES`, each float is a vector of floats.
pub struct C<const IN_LANES: bool = false>;

impl<const IN_LANES: bool> Language for C<IN_LANES> {
    const STATE: &'static str = "s->";
    const BRACKETS: [char; 2] = ['{', '}'];
    const PRESET: &'static str = "(size_t)s->preset";
    const SWITCH: &'static str = "s->preset = index;";
    const DEPTH: usize = 0;
    const NAMES_PRODUCTS: bool = false;
    const ALWAYS_HAS_TILES: bool = false;

    fn access(body: Body, stride: &str) -> (String, [String; 2], usize) {
        let assign = |to: &str| [format!("{to} = "), ";".to_owned()];
        match body {
            Body::Tile | Body::Chunk => ("v[i]".into(), assign("v[i]"), 2),
            Body::Sweep => (
                format!("in[i{stride}]"),
                assign(&format!("out[i{stride}]")),
                3,
            ),
            Body::LateSweep => (format!("in[i{stride}]"), assign("held"), 3),
            Body::Loop => (
                format!("in[i{stride}]"),
                assign(&format!("out[i{stride}]")),
                2,
            ),
            Body::Lanes => ("v".into(), assign("v"), 4),
            Body::Pairs => ("v[i]".into(), assign("v[i]"), 4),
            Body::Lone => ("*in".into(), assign("*out"), 2),
            Body::Settle => ("x".into(), assign("x"), 1),
        }
    }

    fn last_output(stride: &str) -> [String; 2] {
        [
            format!("if (i > 0) {{ out[(i - 1){stride}] = "),
            "; }".to_owned(),
        ]
    }

    fn output(name: &str, ty: &str, is_mutable: bool) -> [String; 2] {
        let constant = if is_mutable { "" } else { "const " };
        [format!("{constant}{ty} {name} = "), ";".to_owned()]
    }

    fn result() -> [String; 2] {
        ["return ", ";"].map(str::to_owned)
    }

    fn ty(ty: Ty) -> &'static str {
        match ty {
            Ty::I16 => "int16_t",
            Ty::I32 => "int32_t",
            Ty::I64 => "int64_t",
            Ty::U32 => "uint32_t",
            Ty::Index => "size_t",
            Ty::F32 if IN_LANES => "bqg_lanes",
            Ty::F32 => "float",
            Ty::F64 => "double",
        }
    }

    fn literal(ty: Ty, digits: String) -> String {
        match ty {
            Ty::F32 if IN_LANES => format!("bqg_op_all_lanes({digits}f)"),
            Ty::F32 => digits + "f",
            Ty::U32 => digits + "u",
            _ => digits,
        }
    }

    fn one(ty: Ty) -> String {
        format!("({})1", Self::ty(ty))
    }

    fn float_in_code(literal: Text) -> Text {
        Text::atom(format!("BQG_CONST({})", literal.0))
    }

    fn hidden(value: Text) -> Text {
        Text::atom(format!("BQG_HIDE({})", value.0))
    }

    fn upper_word(whole: Text) -> Text {
        // If it were shifted as signed, GCC would keep it 64 bits wide, and its next multiply too.
        let whole = whole.binding(Binding::Prefix);
        Text(
            format!("(int32_t)((uint64_t){whole} >> 32)"),
            Binding::Prefix,
        )
    }

    fn middle_word(name: &str, first: i64) -> Option<Text> {
        // GCC would move the halves through the stack, into the pair of registers that ASRL needs.
        let high = format!("(uint32_t)((uint64_t){name} >> 32) << {}", 32 - first);
        let text = format!("(int32_t)((uint32_t){name} >> {first} | {high})");
        Some(Text(text, Binding::Prefix))
    }

    fn cast(value: Text, _: Ty, to: Ty) -> Text {
        Text(
            format!("({}){}", Self::ty(to), value.binding(Binding::Prefix)),
            Binding::Prefix,
        )
    }

    fn call(helper: Helper, ty: Ty, arguments: Vec<Text>) -> Text {
        if let (Helper::AtLeast, [Text(x, _), Text(low, _)]) = (helper, &arguments[..]) {
            return Text::atom(format!("({x} > {low} ? {x} : {low})"));
        }
        let (name, shift) = helper_name(helper);
        let name = match (helper, ty) {
            // These are macros: the shift must reach the instruction as a constant.
            (Helper::Saturate16(_) | Helper::Limit(_) | Helper::Clamp, _) => {
                format!("BQG_{}", name.to_uppercase())
            }
            (_, Ty::F32) if IN_LANES => format!("bqg_op_{name}_lanes"),
            (_, Ty::F32) => format!("bqg_op_{name}_f32"),
            (_, Ty::F64) => format!("bqg_op_{name}_f64"),
            _ => format!("bqg_op_{name}"),
        };
        let shift = match helper {
            Helper::Hold => ", tile".to_owned(),
            _ => shift.map_or_else(String::new, |shift| format!(", {shift}")),
        };
        Text::atom(format!("{name}({}{shift})", list(arguments)))
    }

    fn shift(direction: Shift, value: &Text, bits: u32) -> Option<Text> {
        let name = match direction {
            Shift::Left => "BQG_SHL",
            Shift::Right => "BQG_SHR",
        };
        Some(Text::atom(format!("{name}({}, {bits})", value.0)))
    }

    fn declare(var: &Var, value: &str) -> String {
        format!(
            "{}{} {} = {value};",
            if var.mutable { "" } else { "const " },
            Self::ty(var.ty),
            var.name
        )
    }

    fn load_pair(low: &str, _: &str) -> String {
        format!("bqg_op_load_pair(&{low})")
    }

    fn store_pair(low: &str, _: &str, value: &str) -> String {
        format!("bqg_op_store_pair(&{low}, {value});")
    }

    fn outputs(stride: &str, [first, second]: [String; 2]) -> Vec<String> {
        vec![
            format!("out[2 * i{stride}] = {first};"),
            format!("out[(2 * i + 1){stride}] = {second};"),
        ]
    }

    fn rows(filter: &str, number: &str, ty: Ty, columns: usize, first: &str) -> String {
        format!(
            "const {} (*rows{number})[{columns}] = &BQG_READ({filter}_table{number})[{first}];",
            Self::ty(ty)
        )
    }

    fn stored_coefficients(filter: &str, indices: &str) -> String {
        format!("BQG_READ({filter}_coefficients){indices}")
    }

    fn tuned_coefficients(row: &str, stored: &str) -> String {
        format!("s->tuned[{row}] ? s->words[{row}] : {stored}")
    }

    fn branch(condition: &str) -> String {
        format!("if ({condition}) {{")
    }

    fn repeat(at: &Range<usize>) -> String {
        format!("for (size_t at = {}; at < {}; at++) {{", at.start, at.end)
    }

    fn select(count: usize) -> (Option<String>, String) {
        // C++ warns of a comparison with a number that the enumeration cannot hold.
        let index = "const uint32_t index = (uint32_t)preset;".to_owned();
        (
            Some(index),
            format!("index < {count}u && index != s->preset"),
        )
    }

    fn is_within(indices: &Range<usize>) -> String {
        format!("index >= {} && index < {}", indices.start, indices.end)
    }

    fn choice(condition: &str, then: &str, otherwise: &str) -> String {
        format!("{condition} ? {then} : {otherwise}")
    }

    fn floats_differ(left: &str, right: &str) -> Text {
        // Strict builds warn of any test of floats for equality.
        Text(
            format!("{left} < {right} || {left} > {right}"),
            Binding::Either,
        )
    }

    fn types(filter: &Name) -> String {
        format!("{}_type", filter.snake)
    }

    fn of_types(filter: &Name, kind: &Name) -> String {
        format!("{}_TYPE_{}", filter.upper, kind.upper)
    }

    fn number_of(kind: String) -> Text {
        Text(format!("(uint32_t){kind}"), Binding::Prefix)
    }

    fn invoke(filter: &str, routine: &Routine, mut arguments: Vec<String>) -> String {
        if routine.output.is_none() {
            arguments.insert(0, "s".to_owned());
        }
        format!("{filter}_{}({})", routine.name, arguments.join(", "))
    }

    fn listing(instructions: &[Instruction]) -> String {
        let text = |one: &Instruction| {
            let (name, names) = (one.name, one.names(","));
            let text = match (one.sample, name) {
                (Some(at), "vldr") => format!("{name} {names},[%[in],#{}]", 4 * at),
                (Some(at), _) => format!("{name} {names},[%[out],#{}]", 4 * at),
                (None, _) => format!("{name}.f32 {names}"),
            };
            format!("{:25}", format!("\"{text}\\n\""))
        };
        let texts: Vec<String> = instructions.iter().map(text).collect();
        texts.join(" ").trim_end().to_owned()
    }

    fn comment(text: &str) -> String {
        format!("/* {text} */")
    }

    fn widens(from: Ty, to: Ty) -> bool {
        (from, to) == (Ty::I16, Ty::I32)
    }
}
