//! An output that is one file, which appears whole or not at all.

use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::folder::refuse_inside_revision;
use super::manifest;
use super::paths::{patiently, resolved};
use crate::base::error::{Error, InFile, Result};

pub struct SingleFile {
    target: PathBuf,
    /// Beside the target.
    unfinished: TempPath,
}

impl SingleFile {
    pub fn begin(target: &Path, force: bool) -> Result<Self> {
        let whole = resolved(target).in_file(target)?;
        let folder = whole.parent().unwrap_or(&whole);
        refuse_inside_revision(&whole)?;
        if folder.join(manifest::FILE_NAME).exists() {
            return Err(Error::in_file(
                target,
                "this is inside a run folder, which holds only the run; choose another place",
            ));
        } else if whole.exists() && !force {
            return Err(Error::in_file(
                target,
                "the file is there already; add --force to replace it, or choose another name",
            ));
        }
        std::fs::create_dir_all(folder).in_file(folder)?;
        let unfinished =
            tempfile::Builder::new().prefix(".zakhireh-").tempfile_in(folder).in_file(folder)?.into_temp_path();
        Ok(Self { target: whole, unfinished })
    }

    /// Fails if it would take the place of one of the command's own inputs.
    pub fn spare_input(&self, input: &Path) -> Result<()> {
        match resolved(input).is_ok_and(|input| input == self.target) {
            true => Err(Error::in_file(input, "this is an input, which would be lost; choose another name")),
            false => Ok(()),
        }
    }

    /// Where to write it.
    pub fn path(&self) -> &Path {
        &self.unfinished
    }

    pub fn commit(self) -> Result<()> {
        let fault =
            |error| format!("the file could not be written ({error}); close it in other programs, and run again");
        patiently(|| std::fs::rename(&self.unfinished, &self.target)).map_err(fault).in_file(&self.target)
    }
}
