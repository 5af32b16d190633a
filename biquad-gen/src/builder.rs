//! Generating from a build script.

use std::path::{Path, PathBuf};

use crate::files::{Inputs, Output, load, source_beside, write_all};
use crate::{Error, Generator, product};

#[derive(Clone, Copy, Debug)]
enum Artifact {
    C,
    SplitC,
    Rust,
}

/// Generates C and Rust from a spec, in a `build.rs`.
///
/// ```no_run
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let out_dir = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
/// biquad_gen::Builder::new("filters.toml")
///     .emit_c("c/filters.h")
///     .emit_rust(out_dir.join("filters.rs"))
///     .run()?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is generated until `run` is called"]
pub struct Builder {
    spec: PathBuf,
    outputs: Vec<(PathBuf, Artifact)>,
}

impl Builder {
    /// Starts from the TOML file at `spec`. In a build script, paths are relative to the crate's
    /// manifest.
    pub fn new(spec: impl AsRef<Path>) -> Self {
        Self {
            spec: spec.as_ref().to_path_buf(),
            outputs: Vec::new(),
        }
    }

    /// Asks for a C header at `path`.
    pub fn emit_c(self, path: impl AsRef<Path>) -> Self {
        self.emit(path.as_ref(), Artifact::C)
    }

    /// Asks for a C header with the interface alone at `path`, and for its code beside it, in a file
    /// of the same name that ends in `.c`.
    pub fn emit_c_split(self, path: impl AsRef<Path>) -> Self {
        self.emit(path.as_ref(), Artifact::SplitC)
    }

    /// Asks for Rust items at `path`, to be used with `include!` or `mod`.
    pub fn emit_rust(self, path: impl AsRef<Path>) -> Self {
        self.emit(path.as_ref(), Artifact::Rust)
    }

    fn emit(mut self, path: &Path, kind: Artifact) -> Self {
        self.outputs.push((path.to_path_buf(), kind));
        self
    }

    /// Builds the filters and writes the files that have changed, creating their folders. Tells
    /// cargo to watch the spec and its imports, and passes warnings on to it.
    ///
    /// # Errors
    ///
    /// If the spec has faults, or a file cannot be read or written. No file has then been touched.
    pub fn run(self) -> Result<(), Error> {
        let mut inputs = Inputs::default();
        let spec = load(&self.spec, &mut inputs);
        for path in &inputs.paths {
            // Cargo reads one instruction a line, and has no way to escape a line break.
            let line = path.to_str().filter(|line| !line.contains(['\n', '\r']));
            let why = "cargo needs a UTF-8 path with no line break";
            let line = line.ok_or_else(|| Error::file("watch", path, why))?;
            println!("cargo:rerun-if-changed={line}");
        }

        let generator = Generator::of_spec(spec?);
        // With no outputs, a build script still learns whether the filters would build.
        let diagnostics = Error::check(generator.plan())?.to_string();
        for line in diagnostics.lines() {
            println!(
                "cargo:warning={}",
                line.strip_prefix("warning: ").unwrap_or(line)
            );
        }

        let (mut products, mut paths) = (Vec::new(), Vec::new());
        for (path, kind) in &self.outputs {
            paths.push(path.clone());
            match kind {
                Artifact::C => products.push(product::c()),
                Artifact::Rust => products.push(product::rust()),
                Artifact::SplitC => {
                    products.push(product::split_c_at(path)?);
                    paths.push(source_beside(path)?);
                }
            }
        }
        let files = Error::check(generator.generate(&products))?.files;
        let texts = files.into_iter().map(|file| file.text);
        let outputs = (paths.into_iter().zip(texts)).map(|(path, text)| Output { path, text });
        write_all(&outputs.collect::<Vec<_>>(), &inputs)
    }
}
