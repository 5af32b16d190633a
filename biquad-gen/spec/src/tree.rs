//! Unchecked keys and values: the one shape that TOML and macro arguments are both read into.

use biquad_model::diagnostic::Spanned;

pub type Entry = (Spanned<String>, Spanned<Value>);
/// Entries in the order written.
pub type Table = Vec<Entry>;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
    Bool(bool),
    Array(Vec<Spanned<Value>>),
    Table(Table),
}
