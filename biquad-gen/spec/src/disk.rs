//! Reads a spec and its imports, and remembers which files those were. Nothing else in this crate
//! touches the file system.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use biquad_model::diagnostic::SourceFile;

use crate::tree::Entries;
use crate::{InputFile, Spec, limits};

/// The files that a result depends on.
#[derive(Debug, Default)]
pub struct Inputs {
    /// The spec first. Includes files that could not be read.
    pub paths: Vec<PathBuf>,
}

impl Inputs {
    /// Reads and checks a spec, which may be a pipe.
    pub fn load(&mut self, path: &Path) -> io::Result<Spec> {
        self.paths.push(path.to_path_buf());
        let file = read(path, limits::SPEC_BYTES)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Ok(Spec::from_toml(file, &mut |name| self.import(folder, name)))
    }

    /// Checks a macro's arguments, whose imports are relative to `folder`.
    pub fn check(&mut self, tree: &Entries, source: SourceFile, folder: &Path) -> Spec {
        Spec::from_tree(tree, source, &mut |name| self.import(folder, name))
    }

    /// Without links, and only of the files that exist.
    pub fn real_paths(&self) -> Vec<PathBuf> {
        self.paths.iter().flat_map(fs::canonicalize).collect()
    }

    fn import(&mut self, folder: &Path, name: &str) -> Result<InputFile, String> {
        // A spec that was written on Windows must build elsewhere too.
        let path = folder.join(name.replace('\\', "/"));
        if !self.paths.contains(&path) {
            self.paths.push(path.clone());
        }
        // Opening a pipe or a device could block for ever.
        let file = fs::metadata(&path).and_then(|metadata| {
            if !metadata.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            read(&path, limits::IMPORT_BYTES)
        });
        file.map_err(|why| format!("{}: {why}", path.display()))
    }
}

fn read(path: &Path, limit: usize) -> io::Result<InputFile> {
    let mut bytes = Vec::new();
    fs::File::open(path)?
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)?;
    limits::check_size(&bytes, limit).map_err(io::Error::other)?;
    let name = path.display().to_string();
    Ok(InputFile { name, bytes })
}
