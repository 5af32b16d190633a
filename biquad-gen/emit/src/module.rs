//! Puts generated Rust together from its templates. The larger ones each have a type, because the
//! compiler is slow to check one long function.

use askama::Template;
use biquad_kernel::built::Built;

use super::rust::Rust;
use super::view::View;
use super::{Origin, fpu, glide, pass};

#[derive(Template)]
#[template(path = "module.rs.txt", escape = "none")]
struct Module<'a> {
    origin: &'a Origin,
    filters: Vec<View>,
}

#[derive(Template)]
#[template(path = "filter.rs.txt", escape = "none")]
struct FilterTemplate<'a> {
    f: &'a View,
}

#[derive(Template)]
#[template(path = "section.rs.txt", escape = "none")]
struct SectionTemplate<'a> {
    f: &'a View,
    pass: &'a pass::PassView,
}

#[derive(Template)]
#[template(path = "run.rs.txt", escape = "none")]
struct RunTemplate<'a> {
    f: &'a View,
}

#[derive(Template)]
#[template(path = "glide.rs.txt", escape = "none")]
struct GlideTemplate<'a> {
    f: &'a View,
    glide: &'a glide::GlideView,
}

#[derive(Template)]
#[template(path = "fpu.rs.txt", escape = "none")]
struct FpuTemplate<'a> {
    f: &'a View,
}

/// Items only, with no inner attributes and no `use`, so that the text can be included anywhere.
pub fn rust(built: &[Built], origin: &Origin) -> String {
    let view = |built: &Built| View {
        fpu: fpu::loops::<Rust>(built, 0..built.kernel.sections()).unwrap_or_default(),
        ..View::new::<Rust>(built)
    };
    let filters = built.iter().map(view).collect();
    format!("{}\n", Module { origin, filters })
}
