//! Prints programs as source code. What C and Rust spell alike is here, and the rest is behind
//! [`Language`]. This module uses only the programs and the layout of the state. Start with
//! [`Printer`].

mod language;
mod table;

use std::cell::Cell;
use std::marker::PhantomData;

use biquad_kernel::kernel::{Extent, StateMember};
use biquad_model::cores::Feature;
use biquad_model::filter::{Filter, Name};
use biquad_plan::program::{At, Binary, Call, Expr, Helper, Op, Program, Slot, Stmt, Ty};

pub use language::{Binding, Body, Language, Shift, Text};
pub use table::{row, rows};

/// A power of two from this one on is written as a shift, since few readers know its digits.
const LEAST_POWER: i64 = 4096;

/// The shortest digits that give `value` again in `ty`.
pub fn number<L: Language>(ty: Ty, value: f64) -> String {
    let digits = match ty {
        Ty::F32 => format!("{:?}", value as f32),
        Ty::F64 => format!("{value:?}"),
        _ => (value as i64).to_string(),
    };
    L::literal(ty, digits)
}

pub struct Printer<'a, L> {
    pub program: &'a Program,
    pub fields: &'a [StateMember],
    pub filter: &'a Filter,
    /// The type of the setters' tables.
    pub work: Ty,
    /// Whether to use the spellings that are fast on 8-bit cores.
    pub suits_8_bits: bool,
    /// What follows a field's name to pick the channel, if there are several.
    pub channel: &'a str,
    /// The multiplication that turns a count of frames into a count of samples.
    pub stride: &'a str,
    /// What [`Op::Input`] is called.
    pub input: &'a str,
    /// The text before and after the value of [`Stmt::Output`]. Several outputs use these entries in
    /// turn.
    pub outputs: &'a [[String; 2]],
    pub turn: Cell<usize>,
    pub language: PhantomData<L>,
}

impl<L: Language> Printer<'_, L> {
    pub fn lines(&self, stmts: &[Stmt], indent: usize) -> String {
        let line = |text: String| format!("{:indent$}{text}\n", "");
        let block = |head: String, then: &[Stmt]| {
            line(head) + &self.lines(then, indent + 4) + "\n" + &line("}".into())
        };
        let snake = &self.filter.name.snake;
        let stmt = |stmt: &Stmt| match stmt {
            Stmt::Break(comment) if comment.is_empty() => "\n".to_owned(),
            Stmt::Break(comment) => format!("\n{}", line(L::comment(comment))),
            Stmt::Let(var, value) => {
                let value = match &value.op {
                    Op::Cast(inner) if L::widens(inner.ty, value.ty) => inner,
                    _ => value,
                };
                line(L::declare(&self.program.vars[*var], &self.text(value).0))
            }
            Stmt::Set(var, value) => line(self.assignment(*var, value)),
            Stmt::Store(slot, value) => {
                line(format!("{} = {};", self.slot(*slot), self.text(value).0))
            }
            Stmt::StorePair(slot, value) => line(L::store_pair(
                &self.slot(*slot),
                &self.slot(slot.offset(1)),
                &self.text(value).0,
            )),
            Stmt::If(condition, then) => block(L::branch(&self.text(condition).0), then),
            Stmt::Select(count, then) => {
                let (first, condition) = L::select(*count);
                first.map(line).unwrap_or_default() + &block(L::branch(&condition), then)
            }
            Stmt::Switch => line(L::SWITCH.to_owned()),
            Stmt::Listed(indices, then) => {
                let condition = match indices.len() {
                    1 => format!("index == {}", indices.start),
                    _ if indices.start == 0 => format!("index < {}", indices.end),
                    _ => L::is_within(indices),
                };
                block(L::branch(&condition), then)
            }
            Stmt::For(at, then) => block(L::repeat(at), then),
            Stmt::Call(Call {
                routine,
                at,
                argument,
            }) => {
                let at = match *at {
                    At::Own => "at".to_owned(),
                    At::After(offset) => format!("at + {offset}"),
                    At::Place(place) => place.to_string(),
                    At::Index(0) => "index".to_owned(),
                    At::Index(offset @ 1..) => format!("index + {offset}"),
                    At::Index(offset) => format!("index - {}", -offset),
                };
                let at = Some(at).filter(|_| routine.sections > 1);
                let argument = argument.iter().map(|value| self.text(value).0);
                let arguments = at.into_iter().chain(argument).collect();
                line(L::invoke(snake, routine, arguments) + ";")
            }
            Stmt::Outputs(values) => {
                let values = values.each_ref().map(|value| self.text(value).0);
                L::outputs(self.stride, values)
                    .into_iter()
                    .map(line)
                    .collect()
            }
            Stmt::Rows {
                table,
                columns,
                first,
            } => line(L::rows(
                snake,
                &table_number(*table),
                self.work,
                *columns,
                &self.text(first).0,
            )),
            Stmt::Output(value) => {
                let turn = self.turn.replace(self.turn.get() + 1);
                line(self.outputs[turn % self.outputs.len()].join(&self.text(value).0))
            }
        };
        stmts
            .iter()
            .map(stmt)
            .collect::<String>()
            .trim_end()
            .to_owned()
    }

    fn assignment(&self, var: usize, value: &Expr) -> String {
        let name = &self.program.vars[var].name;
        let is_state = |stmt: &Stmt| matches!(stmt, Stmt::Let(loaded, _) if *loaded == var);
        if value.ty == Ty::I64
            && self.program.before.iter().any(is_state)
            && let Some(text) = L::wide_state(&self.text(value))
        {
            return format!("{name} = {text};");
        }
        match &value.op {
            Op::Proven(inner, _) | Op::Exact(inner) => self.assignment(var, inner),
            Op::Binary(op, left, right)
                if left.op == Op::Var(var) && self.shift(value).is_none() =>
            {
                format!("{name} {}= {};", symbol(*op), self.text(right).0)
            }
            _ => format!("{name} = {};", self.text(value).0),
        }
    }

    fn slot(&self, slot: Slot) -> String {
        self::slot::<L>(self.fields, self.channel, slot)
    }

    /// The language's own spelling of `expr`, if that is a shift by several bits.
    fn shift(&self, expr: &Expr) -> Option<Text> {
        let Op::Binary(op, value, by) = &expr.op else {
            return None;
        };
        let (direction, bits) = match (op, &by.op) {
            _ if !self.suits_8_bits || expr.ty != Ty::I32 => return None,
            (Binary::Shr, &Op::Int(bits @ 2..)) => (Shift::Right, bits as u32),
            (Binary::Mul, &Op::Int(by @ 4..)) if by.count_ones() == 1 => (Shift::Left, by.ilog2()),
            _ => return None,
        };
        L::shift(direction, &self.text(value), bits)
    }

    /// The language's own spelling of `expr`, if that takes 32 bits from the middle of a 64-bit
    /// variable.
    fn middle_word(&self, expr: &Expr) -> Option<Text> {
        match &expr.op {
            Op::Proven(inner, _) => self.middle_word(inner),
            Op::Binary(Binary::Shr, whole, by) => match (&whole.op, &by.op) {
                (Op::Var(_), &Op::Int(bits @ 1..32)) => L::middle_word(&self.text(whole).0, bits),
                _ => None,
            },
            _ => None,
        }
    }

    /// A condition or a choice, which needs no helper. `ty` is that of its first argument.
    fn logic(helper: Helper, ty: Ty, arguments: &[Text]) -> Option<Text> {
        let side = |at: usize, least| arguments[at].binding(least);
        let (symbol, own, least) = match helper {
            Helper::Choose => {
                let [condition, then, otherwise] = [0, 1, 2].map(|at| side(at, Binding::Either));
                return Some(Text(
                    L::choice(&condition, &then, &otherwise),
                    Binding::Choice,
                ));
            }
            Helper::Unequal if ty.is_float() => {
                return Some(L::floats_differ(
                    &side(0, Binding::Sum),
                    &side(1, Binding::Sum),
                ));
            }
            Helper::Equal => ("==", Binding::Comparison, Binding::Sum),
            Helper::Unequal => ("!=", Binding::Comparison, Binding::Sum),
            Helper::Either => ("||", Binding::Either, Binding::Either),
            Helper::Both => ("&&", Binding::Both, Binding::Both),
            _ => return None,
        };
        Some(Text(
            format!("{} {symbol} {}", side(0, least), side(1, least)),
            own,
        ))
    }

    fn text(&self, expr: &Expr) -> Text {
        if let Some(text) = self.shift(expr) {
            return text;
        }
        let signed = |text: String| match text.starts_with('-') {
            true => Text(text, Binding::Prefix),
            false => Text::atom(text),
        };
        match &expr.op {
            Op::Int(value @ LEAST_POWER..) if value.count_ones() == 1 => Text(
                format!("{} << {}", L::one(expr.ty), value.ilog2()),
                Binding::Bits,
            ),
            Op::Int(value) => signed(L::literal(expr.ty, value.to_string())),
            Op::Float(value) if value.to_bits() == 0 => Text::atom(number::<L>(expr.ty, 0.0)),
            Op::Float(value) => L::float_in_code(signed(number::<L>(expr.ty, *value))),
            Op::Var(var) => Text::atom(self.program.vars[*var].name.clone()),
            Op::Input if self.input.starts_with('*') => {
                Text(self.input.to_owned(), Binding::Prefix)
            }
            Op::Input => Text::atom(self.input.to_owned()),
            Op::Load(slot) => Text::atom(self.slot(*slot)),
            Op::LoadPair(slot) => {
                Text::atom(L::load_pair(&self.slot(*slot), &self.slot(slot.offset(1))))
            }
            Op::Coefficient(column) => Text::atom(format!("c[{column}]")),
            Op::Gain(column) => Text::atom(format!("gains[{column}]")),
            Op::Table(table, row, column) => {
                Text::atom(format!("rows{}[{row}][{column}]", table_number(*table)))
            }
            Op::At => Text::atom("at".to_owned()),
            Op::Apply(routine, argument) => Text::atom(L::invoke(
                &self.filter.name.snake,
                routine,
                vec![self.text(argument).0],
            )),
            Op::Preset => Text(L::PRESET.to_owned(), Binding::Cast),
            Op::Type(number) => {
                let kind = Name::new(self.filter.types[*number].name());
                L::number_of(L::of_types(&self.filter.name, &kind))
            }
            Op::Proven(inner, _) | Op::Exact(inner) => self.text(inner),
            Op::Neg(inner) => Text(
                format!("-{}", self.text(inner).binding(Binding::Atom)),
                Binding::Prefix,
            ),
            Op::Cast(inner) => match (&inner.op, inner.ty, expr.ty) {
                (Op::Binary(Binary::Shr, whole, by), Ty::I64, Ty::I32) if by.op == Op::Int(32) => {
                    L::upper_word(self.text(whole))
                }
                (_, Ty::I64, Ty::I32) if self.filter.target.has(Feature::Helium) => self
                    .middle_word(inner)
                    .unwrap_or_else(|| L::cast(self.text(inner), inner.ty, expr.ty)),
                (Op::Binary(..), Ty::U32, Ty::F32 | Ty::F64) => {
                    L::cast(L::hidden(self.text(inner)), inner.ty, expr.ty)
                }
                _ => L::cast(self.text(inner), inner.ty, expr.ty),
            },
            Op::Call(helper, arguments) => {
                let texts: Vec<Text> = arguments.iter().map(|one| self.text(one)).collect();
                Self::logic(*helper, arguments[0].ty, &texts)
                    .unwrap_or_else(|| L::call(*helper, expr.ty, texts))
            }
            Op::Binary(op @ (Binary::Shr | Binary::Shl | Binary::And), left, right) => {
                let right = match (op, &right.op) {
                    (Binary::And, Op::Int(mask)) => format!("{mask:#x}"),
                    _ => self.text(right).binding(Binding::Prefix),
                };
                Text(
                    format!(
                        "{} {} {right}",
                        self.text(left).binding(Binding::Prefix),
                        symbol(*op)
                    ),
                    Binding::Bits,
                )
            }
            Op::Binary(op, left, right) => {
                let (own, tighter) = match op {
                    Binary::Mul | Binary::Div => (Binding::Product, Binding::Cast),
                    _ => (Binding::Sum, Binding::Product),
                };
                // A compiler would turn x + x into a product with a constant that no table holds.
                let right = match expr.ty.is_float() && left == right {
                    true => L::hidden(self.text(right)),
                    false => self.text(right),
                };
                Text(
                    format!(
                        "{} {} {}",
                        self.text(left).binding(own),
                        symbol(*op),
                        right.binding(tighter)
                    ),
                    own,
                )
            }
        }
    }
}

/// An element of the state. `channel` follows the name of a field that each channel has.
pub fn slot<L: Language>(fields: &[StateMember], channel: &str, slot: Slot) -> String {
    let StateMember { name, extent, .. } = fields[slot.field];
    let place = match extent {
        Extent::Channel => format!("{channel}[{}]", index(slot)),
        Extent::Rows(columns) => {
            let row = Slot {
                index: slot.index / columns,
                stride: slot.stride / columns,
                ..slot
            };
            format!("[{}][{}]", index(row), slot.index % columns)
        }
        Extent::Shared => format!("[{}]", index(slot)),
        Extent::Single | Extent::Preset => String::new(),
    };
    format!("{}{name}{place}", L::STATE)
}

pub fn index(slot: Slot) -> String {
    match (slot.stride, slot.index) {
        (0, index) => index.to_string(),
        (1, 0) => "at".to_owned(),
        (1, index) => format!("at + {index}"),
        (stride, 0) => format!("{stride} * at"),
        (stride, index) => format!("{stride} * at + {index}"),
    }
}

/// The suffix that tells the setters' tables apart.
pub fn table_number(table: usize) -> String {
    match table {
        0 => String::new(),
        _ => (table + 1).to_string(),
    }
}

fn symbol(op: Binary) -> &'static str {
    match op {
        Binary::Add => "+",
        Binary::Sub => "-",
        Binary::Mul => "*",
        Binary::Div => "/",
        Binary::Shr => ">>",
        Binary::Shl => "<<",
        Binary::And => "&",
    }
}

/// A helper's name, the same in both languages, and its constant shift if it has one.
pub fn helper_name(helper: Helper) -> (&'static str, Option<u32>) {
    match helper {
        Helper::ShiftUp(shift) => ("shift_up", Some(shift)),
        Helper::Hold => ("hold", None),
        Helper::MulShort => ("mul_short", None),
        Helper::MacShort => ("mac_short", None),
        Helper::MulLong => ("mul", None),
        Helper::MacLong => ("mac", None),
        Helper::MulUpper => ("mul_upper", None),
        Helper::MacUpper => ("mac_upper", None),
        Helper::MulHigh => ("mul_high", None),
        Helper::MacHigh => ("mac_high", None),
        Helper::AddShifted(shift) => ("add_shifted", Some(shift)),
        Helper::Quotient(shift) => ("quotient", Some(shift)),
        Helper::Saturate16(shift) => ("saturate16", Some(shift)),
        Helper::Saturate32(shift) => ("saturate32", Some(shift)),
        Helper::Grow(shift) => ("grow", Some(shift)),
        Helper::AddSaturating => ("add_saturating", None),
        Helper::Double => ("double", None),
        Helper::Reflect => ("reflect", None),
        Helper::Limit(bits) => ("limit", Some(bits)),
        Helper::Slide => ("slide", None),
        Helper::Pack => ("pack", None),
        Helper::Pair => ("pair", None),
        Helper::MacPairs => ("mac_pairs", None),
        Helper::MacLowHigh => ("mac_low_high", None),
        Helper::Product => ("product", None),
        Helper::Log2 => ("log2", None),
        Helper::Clamp => ("clamp", None),
        Helper::AtLeast => ("max", None),
        Helper::Equal | Helper::Unequal | Helper::Either | Helper::Both | Helper::Choose => {
            unreachable!("conditions and choices are operators")
        }
    }
}

pub fn list(arguments: Vec<Text>) -> String {
    arguments
        .into_iter()
        .map(|argument| argument.0)
        .collect::<Vec<_>>()
        .join(", ")
}
