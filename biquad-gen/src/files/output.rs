//! Replaces a set of files together: each is written beside its place, and only then are all moved.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::Inputs;
use crate::error::Error;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub struct Output {
    pub path: PathBuf,
    pub text: String,
}

impl Output {
    /// Whether the file already holds the text.
    pub fn is_current(&self) -> bool {
        let fits = |file: fs::Metadata| file.is_file() && file.len() == self.text.len() as u64;
        fs::metadata(&self.path).is_ok_and(fits)
            && fs::read(&self.path).is_ok_and(|bytes| bytes == self.text.as_bytes())
    }

    fn error(&self, why: impl std::fmt::Display) -> Error {
        Error::file("write", &self.path, why)
    }
}

/// Writes the outputs that differ from what is there, or none of them.
pub fn write_all(outputs: &[Output], inputs: &Inputs) -> Result<(), Error> {
    let read = inputs.real_paths();
    let mut files: Vec<(&Output, PathBuf)> = Vec::new();
    let mut streams = Vec::new();
    for output in outputs {
        let Some(place) = destination(&output.path, &read)? else {
            streams.push(output);
            continue;
        };
        if files
            .iter()
            .any(|(_, other)| other.starts_with(&place) || place.starts_with(other))
        {
            return Err(output.error("another output goes there too; give each its own path"));
        }
        files.push((output, place));
    }
    files.retain(|(output, _)| !output.is_current());

    let mut stage = Staging::default();
    for (output, place) in &files {
        stage
            .add(place, &output.text)
            .map_err(|why| output.error(why))?;
    }
    for output in streams {
        let stream = OpenOptions::new().append(true).open(&output.path);
        let written = stream.and_then(|mut stream| stream.write_all(output.text.as_bytes()));
        written.map_err(|why| output.error(why))?;
    }
    for ((output, place), staged) in files.iter().zip(&stage.files) {
        fs::rename(staged, place).map_err(|why| output.error(why))?;
    }
    stage.keep();
    Ok(())
}

/// As [`resolve`], but refuses a file among those `read`.
pub(super) fn destination(path: &Path, read: &[PathBuf]) -> Result<Option<PathBuf>, Error> {
    let place = resolve(path).map_err(|why| Error::file("write", path, why))?;
    if place.as_ref().is_some_and(|place| read.contains(place)) {
        return Err(Error::file(
            "write",
            path,
            "it is one of the inputs; choose another path",
        ));
    }
    Ok(place)
}

/// The regular file, existing or not, that `path` leads to through any links. Nothing for a
/// device, a pipe or an open descriptor, which must be written to and never replaced.
fn resolve(path: &Path) -> io::Result<Option<PathBuf>> {
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), names_folder)
        else {
            return Err(io::Error::other("it names a folder"));
        };
        let folder = real_folder(folder);
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return Ok(None);
        }
        path = folder.join(name);
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
            Ok(found) => return Ok(found.is_file().then_some(path)),
            Err(why) if why.kind() == io::ErrorKind::NotFound => return Ok(Some(path)),
            Err(why) => return Err(why),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Like `canonicalize`, for a folder that may not exist yet.
fn real_folder(folder: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for part in folder.components() {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
        }
        if real.has_root() {
            real = fs::canonicalize(&real).unwrap_or(real);
        }
    }
    real
}

/// Temporary files and new folders, which are removed if they are still listed at the end.
#[derive(Default)]
pub(super) struct Staging {
    pub files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Staging {
    fn add(&mut self, place: &Path, text: &str) -> io::Result<()> {
        let mut file = self.create(place)?;
        file.write_all(text.as_bytes())?;
        // Some file systems report a full disk only now.
        file.sync_all()
    }

    /// Once the files have been moved.
    pub fn keep(&mut self) {
        self.files.clear();
        self.folders.clear();
    }

    /// An empty file beside `place`, with its permissions.
    pub fn create(&mut self, place: &Path) -> io::Result<fs::File> {
        let permissions = fs::metadata(place).map(|old| old.permissions()).ok();
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::other("it is read-only"));
        }
        let missing = place
            .ancestors()
            .skip(1)
            .take_while(|folder| !folder.exists());
        for folder in missing.collect::<Vec<_>>().into_iter().rev() {
            fs::create_dir_all(folder)?;
            self.folders.push(folder.to_path_buf());
        }

        let mut attempt = self.files.len();
        let (path, file) = loop {
            let path =
                place.with_file_name(format!(".biquad-gen-{}-{attempt}.tmp", std::process::id()));
            match fs::File::create_new(&path) {
                Err(why) if why.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                created => break (path, created?),
            }
        };
        self.files.push(path);
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(file)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // The error that led here is the one to report.
        for file in &self.files {
            let _ = fs::remove_file(file);
        }
        for folder in self.folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}
