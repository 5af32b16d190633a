//! Unchecked keys and values: the one shape that TOML and macro arguments are both read into.

use biquad_model::diagnostic::Spanned;

pub type Entry = (Spanned<String>, Spanned<SpecValue>);
/// Entries in the order written.
pub type Entries = Vec<Entry>;

#[derive(Clone, Debug, PartialEq)]
pub enum SpecValue {
    Number(f64),
    Text(String),
    Bool(bool),
    Array(Vec<Spanned<SpecValue>>),
    Table(Entries),
}
