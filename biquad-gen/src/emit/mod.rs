//! Spells built filters in C and Rust.

mod c;
mod code;
pub mod comment;
mod fpu;
mod pass;
mod print;
mod rust;
mod share;
mod tune;
mod view;

use std::collections::BTreeSet;

use askama::Template;

use crate::built::Built;
use crate::program::{Helper, Op, Ty};
use view::View;

/// Where a generated file comes from, for its head.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The spec's file name, without its folder. The user's text: see [`Origin::name`].
    pub spec_name: String,
}

impl Origin {
    /// The name with only such characters as mean nothing in a comment, a shell or a CSV cell.
    pub fn name(&self) -> String {
        let harmless = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        self.spec_name
            .chars()
            .map(|c| if harmless(c) { c } else { '_' })
            .collect()
    }

    fn stem(&self) -> String {
        let name = self.name();
        name.rsplit_once('.')
            .map_or(&*name, |(stem, _)| stem)
            .to_owned()
    }
}

#[derive(Template)]
#[template(path = "c/header.h", escape = "none")]
struct Header<'a> {
    origin: &'a Origin,
    guard: u32,
    filters: Vec<View>,
    helpers: BTreeSet<&'static str>,
}

impl Header<'_> {
    fn has_self_test(&self) -> bool {
        self.filters.iter().any(|view| view.self_test.is_some())
    }

    fn needs(&self, group: &str) -> bool {
        self.helpers.contains(group)
    }
}

/// The groups of C helpers that some kernel needs.
fn helper_groups(built: &[Built]) -> BTreeSet<&'static str> {
    let mut groups = BTreeSet::new();
    for program in built.iter().flat_map(|built| built.kernel.programs()) {
        program.walk(&mut |expr| {
            groups.insert(match &expr.op {
                _ if expr.ty == Ty::F32 => "f32",
                _ if expr.ty == Ty::F64 => "f64",
                Op::Call(Helper::MulUpper | Helper::MacUpper, _) => "upper",
                Op::Call(Helper::MulHigh | Helper::MacHigh, _) => "high",
                Op::Call(Helper::Reflect, _) => "reflect",
                Op::Call(Helper::Limit(_), _) => "limit",
                Op::Call(Helper::Quotient(_), _) => "quotient",
                Op::Call(Helper::MulLong | Helper::MacLong | Helper::Saturate32(_), _) => "long",
                Op::Call(Helper::MacPairs, _) => "pairs",
                Op::Call(Helper::Log2, _) => "log2",
                Op::Call(Helper::MulShort | Helper::MacShort, _) => "short",
                Op::Call(Helper::Saturate16(_), _) => "saturate16",
                _ => "fixed",
            });
        });
    }
    groups
}

#[derive(Template)]
#[template(path = "rust/module.rs.txt", escape = "none")]
struct Module<'a> {
    origin: &'a Origin,
    filters: Vec<View>,
}

/// One self-contained header.
pub fn c(built: &[Built], origin: &Origin) -> String {
    let filters: Vec<View> = built.iter().map(View::new::<c::C>).collect();
    // Headers that differ get different guards, so a clash of names is an error and not a silence.
    let text = filters
        .iter()
        .flat_map(|view| view.snake.bytes().chain(view.coefficients.bytes()));
    let guard = text.fold(0x811c_9dc5, |hash: u32, byte| {
        (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
    });
    format!(
        "{}\n",
        Header {
            origin,
            guard,
            filters,
            helpers: helper_groups(built)
        }
    )
}

/// Items only, with no inner attributes and no `use`, so that the text can be included anywhere.
pub fn rust(built: &[Built], origin: &Origin) -> String {
    let view = |built: &Built| View {
        fpu: fpu::loops(built),
        ..View::new::<rust::Rust>(built)
    };
    let filters = built.iter().map(view).collect();
    format!("{}\n", Module { origin, filters })
}
