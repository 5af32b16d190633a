//! What a generator can be asked for.

use std::fmt;

use biquad_emit::Origin;
use biquad_kernel::built::Built;
use biquad_model::diagnostic::Diagnostic;
use biquad_spec::Spec;

use crate::outcome::File;

/// A kind of output, such as a C header. It gives one file or several.
pub struct Product {
    pub(crate) needs_kernels: bool,
    pub(crate) make: Box<dyn Fn(&mut Job)>,
}

/// For the project's own crates. Any release may change these.
#[doc(hidden)]
impl Product {
    /// A product that is made from the built filters.
    pub fn of_kernels(make: impl Fn(&mut Job) + 'static) -> Self {
        Self {
            needs_kernels: true,
            make: Box::new(make),
        }
    }

    /// A product for another tool's arithmetic. A filter that our kernels refuse does not stop it.
    pub fn of_designs(make: impl Fn(&mut Job) + 'static) -> Self {
        Self {
            needs_kernels: false,
            make: Box::new(make),
        }
    }
}

impl fmt::Debug for Product {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Product").finish_non_exhaustive()
    }
}

/// What products are made from, and what they have given so far.
#[doc(hidden)]
pub struct Job<'a> {
    pub spec: &'a Spec,
    /// Empty unless a product needs kernels.
    pub built: &'a [Built],
    pub origin: &'a Origin,
    pub files: Vec<File>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Job<'_> {
    /// Adds a file whose name is the spec's stem and then `ending`.
    pub fn add(&mut self, ending: &str, text: String) {
        let name = &self.origin.spec_name;
        let stem = name.rsplit_once('.').map_or(&**name, |(stem, _)| stem);
        self.files.push(File {
            name: format!("{stem}{ending}"),
            text,
            ending: ending.to_owned(),
        });
    }
}

/// Rust items, for `include!` or `mod`: `NAME.rs`.
pub fn rust() -> Product {
    Product::of_kernels(|job| job.add(".rs", biquad_emit::rust(job.built, job.origin)))
}
