//! The one way from a spec to files, for the command, `Builder`, the macros and the playground.

use std::cell::OnceCell;

use biquad_emit::Origin;
use biquad_kernel::built::{self, Built};
use biquad_model::diagnostic::Diagnostic;
use biquad_spec::{InputFile, Spec, limits};

use crate::outcome::Outcome;
use crate::product::{Job, Product};

/// A spec, from which files can be generated. It uses no file system and no terminal.
///
/// Its filters are planned once, when the first product needs them.
#[derive(Debug)]
pub struct Generator {
    spec: Spec,
    /// The filters that could be built, and what building found.
    built: OnceCell<(Vec<Built>, Vec<Diagnostic>)>,
}

impl Generator {
    /// Reads a spec without imports. Messages call it `name`, and the files are named after that.
    pub fn new(name: &str, spec: impl AsRef<[u8]>) -> Self {
        Self::with_imports(name, spec, |_| Err("no files were given".to_owned()))
    }

    /// The same for a spec with imports. `read` takes a path as the spec writes it, and gives that
    /// file's bytes or says why it cannot.
    pub fn with_imports(
        name: &str,
        spec: impl AsRef<[u8]>,
        mut read: impl FnMut(&str) -> Result<Vec<u8>, String>,
    ) -> Self {
        let file = |name: &str, bytes| InputFile {
            name: name.to_owned(),
            bytes,
        };
        let mut import = |path: &str| {
            let bytes = read(path)?;
            limits::check_size(&bytes, limits::IMPORT_BYTES)?;
            Ok(file(path, bytes))
        };
        let spec = file(name, spec.as_ref().to_vec());
        Self::of_spec(Spec::from_toml(spec, &mut import))
    }

    /// Makes the files of each product in turn, or none if there is an error. With no products, it
    /// only checks the spec's keys and values.
    ///
    /// Each call stands alone: a filter that one product refuses may suit another.
    pub fn generate(&self, products: &[Product]) -> Outcome<'_> {
        let mut job = Job {
            spec: &self.spec,
            built: &[],
            origin: &Origin::of(&self.spec.sources[0].name),
            files: Vec::new(),
            diagnostics: self.spec.diagnostics.clone(),
        };
        if products.iter().any(|product| product.needs_kernels) {
            let (built, diagnostics) = self.build();
            job.built = built;
            job.diagnostics.extend_from_slice(diagnostics);
        }
        if !job.diagnostics.iter().any(Diagnostic::is_error) {
            products.iter().for_each(|product| (product.make)(&mut job));
        }
        Outcome::new(job.files, job.diagnostics, &self.spec.sources)
    }

    /// Builds every filter that passed checking, even if others did not, so that the user gets all
    /// the errors at once.
    fn build(&self) -> &(Vec<Built>, Vec<Diagnostic>) {
        self.built.get_or_init(|| {
            let (mut all, mut diagnostics) = (Vec::new(), Vec::new());
            for filter in &self.spec.filters {
                match built::build(filter) {
                    Ok(built) => {
                        diagnostics.extend_from_slice(&built.warnings);
                        all.push(built);
                    }
                    Err(errors) => diagnostics.extend(errors),
                }
            }
            (all, diagnostics)
        })
    }
}

/// For the project's own crates. Any release may change these.
#[doc(hidden)]
impl Generator {
    pub fn of_spec(spec: Spec) -> Self {
        Self {
            spec,
            built: OnceCell::new(),
        }
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The filters that a product has had built so far.
    pub fn built(&self) -> &[Built] {
        self.built.get().map_or(&[], |(built, _)| built)
    }

    /// Builds the filters, and makes no file.
    pub fn plan(&self) -> Outcome<'_> {
        self.generate(&[Product::of_kernels(|_| ())])
    }
}
