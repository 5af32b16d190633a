//! What C and Rust spell differently.

use std::ops::Range;

use biquad_model::filter::Name;
use biquad_plan::program::{Helper, Routine, Ty, Var};

use crate::fpu::Instruction;

/// How tightly printed text binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Choice,
    Either,
    Both,
    Comparison,
    Bits,
    Sum,
    Product,
    Cast,
    Prefix,
    Atom,
}

pub struct Text(pub String, pub Binding);

impl Text {
    pub fn atom(text: String) -> Self {
        Self(text, Binding::Atom)
    }

    /// The text, in brackets if it binds less tightly than `least`.
    pub fn binding(&self, least: Binding) -> String {
        if self.1 < least {
            format!("({})", self.0)
        } else {
            self.0.clone()
        }
    }
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left,
    Right,
}

/// The kinds of loop in which the templates put a section's statements.
#[derive(Clone, Copy)]
pub enum Body {
    Tile,
    /// A loop over any number of samples, as during a glide.
    Chunk,
    Sweep,
    /// A sweep in which each output is saturated during the next sample.
    LateSweep,
    /// A sweep that takes one sample at a time.
    Loop,
    /// No loop: the variable `v` holds a sample in each lane.
    Lanes,
    Pairs,
    Lone,
    /// No loop: one value is passed through.
    Settle,
}

pub trait Language {
    /// The prefix that leads to a field of the state.
    const STATE: &'static str;
    /// The brackets around the elements of an array.
    const BRACKETS: [char; 2];
    /// The number of the current preset, as an index.
    const PRESET: &'static str;
    /// The statement that makes the argument of `select` the current preset.
    const SWITCH: &'static str;
    /// How many levels a filter's items are indented.
    const DEPTH: usize;
    /// Whether the last section must name its f32 products, so that the compiler does not chain them to
    /// their sums.
    const NAMES_PRODUCTS: bool;
    /// Whether a filter that is not tiled is still written as tiles of one sample.
    const ALWAYS_HAS_TILES: bool;

    /// For a kind of loop: the expression for the input, the text before and after the output, and the
    /// indentation.
    fn access(body: Body, stride: &str) -> (String, [String; 2], usize);
    /// The text before and after the output of the previous sample, for a sweep that saturates late.
    fn last_output(stride: &str) -> [String; 2];
    /// The text before and after an output that declares a variable.
    fn output(name: &str, ty: &str, is_mutable: bool) -> [String; 2];
    /// The text before and after a function's result.
    fn result() -> [String; 2];
    fn ty(ty: Ty) -> &'static str;
    /// A literal of this type. `digits` is the number as Rust prints it.
    fn literal(ty: Ty, digits: String) -> String;
    /// The number one, such that it can be shifted up to the top of an integer of this type.
    fn one(_ty: Ty) -> String {
        "1".to_owned()
    }
    /// Wraps a nonzero float constant that stands in a statement, and not in a table.
    fn float_in_code(literal: Text) -> Text {
        literal
    }
    /// Wraps a value from which the compiler could otherwise derive a float constant that no table
    /// holds.
    fn hidden(value: Text) -> Text {
        value
    }
    /// The upper half of a 64-bit value.
    fn upper_word(whole: Text) -> Text;
    /// The 32 bits of a 64-bit variable from bit `first` on, if the language has a faster way than a
    /// 64-bit shift.
    fn middle_word(_name: &str, _first: i64) -> Option<Text> {
        None
    }
    fn cast(value: Text, from: Ty, to: Ty) -> Text;
    fn call(helper: Helper, ty: Ty, arguments: Vec<Text>) -> Text;
    /// A 32-bit `value` shifted by a constant, if the language has a faster way for 8-bit cores than
    /// the operator.
    fn shift(_direction: Shift, _value: &Text, _bits: u32) -> Option<Text> {
        None
    }
    /// The new value of a 64-bit element of the state, if the language has a faster way to store it.
    fn wide_state(_value: &Text) -> Option<String> {
        None
    }
    fn declare(var: &Var, value: &str) -> String;
    fn load_pair(low: &str, high: &str) -> String;
    fn store_pair(low: &str, high: &str, value: &str) -> String;
    /// Statements that store two output samples of one channel.
    fn outputs(stride: &str, values: [String; 2]) -> Vec<String>;
    /// Declares `rows`: a setter's table from row `first` on. Both names end in `number`.
    fn rows(filter: &str, number: &str, ty: Ty, columns: usize, first: &str) -> String;
    /// A row of the filter's table of coefficients.
    fn stored_coefficients(filter: &str, indices: &str) -> String;
    /// A tuned section's coefficients: the row in the state once its flag is set, and until then the
    /// `stored` row.
    fn tuned_coefficients(row: &str, stored: &str) -> String;
    /// The line that opens a block which runs if `condition` holds.
    fn branch(condition: &str) -> String;
    /// The line that opens a loop in which `at` takes these values.
    fn repeat(at: &Range<usize>) -> String;
    /// The test that `preset` is below `count` and is not the current preset, with any statement that
    /// must come before it.
    fn select(count: usize) -> (Option<String>, String);
    /// The test that `index` lies in this range.
    fn is_within(indices: &Range<usize>) -> String;
    /// `then` if the condition holds, and else `otherwise`.
    fn choice(condition: &str, then: &str, otherwise: &str) -> String;
    /// The test that two floats differ. Neither is NaN.
    fn floats_differ(left: &str, right: &str) -> Text {
        Text(format!("{left} != {right}"), Binding::Comparison)
    }
    /// The name of the filter's enumeration of types.
    fn types(filter: &Name) -> String;
    /// One value of that enumeration.
    fn of_types(filter: &Name, kind: &Name) -> String;
    /// A value of that enumeration, converted to an integer.
    fn number_of(kind: String) -> Text;
    /// A call of one of the filter's routines.
    fn invoke(filter: &str, routine: &Routine, arguments: Vec<String>) -> String;
    /// One line of a listing for the FPU.
    fn listing(instructions: &[Instruction]) -> String;
    fn comment(text: &str) -> String;
    /// Whether a variable of type `to` can be given a `from` without a cast.
    fn widens(from: Ty, to: Ty) -> bool;
}
