//! Prints built filters in any [`print::Language`], and puts them together as Rust. `biquad-gen` does
//! the same for C.
//!
//! It uses the kernel and plan crates, and makes no decision about arithmetic. Start with
//! [`view::View`], which holds every piece of text that a template needs, and then read
//! `templates/filter.rs.txt`.
//!
//! This crate is a part of `biquad-gen`, and any release may change it.

#![expect(missing_docs, reason = "the items are public only for the other parts")]

pub mod code;
pub mod comment;
pub mod fpu;
pub mod glide;
mod late;
mod module;
pub mod pass;
pub mod print;
mod rust;
pub mod tune;
pub mod view;

pub use module::rust;

/// The spec that a generated file comes from, which its first lines name.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The spec's file name, without its folder. It is the user's text, so print it through
    /// [`Origin::name`].
    pub spec_name: String,
}

impl Origin {
    pub fn of(path: &str) -> Self {
        let name = path.rsplit(std::path::is_separator).next().unwrap_or(path);
        Self {
            spec_name: name.to_string(),
        }
    }

    /// The name, with `_` for every character that could mean something in a comment, a shell or a CSV
    /// cell.
    pub fn name(&self) -> String {
        let harmless = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        self.spec_name
            .chars()
            .map(|c| if harmless(c) { c } else { '_' })
            .collect()
    }

    pub fn stem(&self) -> String {
        let name = self.name();
        name.rsplit_once('.')
            .map_or(&*name, |(stem, _)| stem)
            .to_owned()
    }
}
