//! An output too long to hold in memory, which replaces the old file only when it is whole.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use super::Inputs;
use super::output::{Staging, destination};
use crate::error::Error;

/// Leaves no trace unless it is committed.
pub struct Draft<'a> {
    path: &'a Path,
    file: File,
    /// None for a device or a pipe, which is written to directly.
    place: Option<PathBuf>,
    stage: Staging,
}

impl<'a> Draft<'a> {
    pub fn new(path: &'a Path, inputs: &Inputs) -> Result<Self, Error> {
        let place = destination(path, &inputs.real_paths())?;
        let mut stage = Staging::default();
        let file = match &place {
            Some(place) => stage.create(place),
            None => OpenOptions::new().write(true).open(path),
        };
        Ok(Self {
            path,
            file: file.map_err(|why| Error::file("write", path, why))?,
            place,
            stage,
        })
    }

    /// A handle to write through; close it before the commit.
    pub fn file(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    pub fn commit(mut self) -> Result<(), Error> {
        if let Some(place) = &self.place {
            let moved = self
                .file
                .sync_all()
                .and_then(|()| fs::rename(&self.stage.files[0], place));
            moved.map_err(|why| Error::file("write", self.path, why))?;
        }
        self.stage.keep();
        Ok(())
    }
}
