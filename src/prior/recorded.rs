//! The files that a stored run read, as they are now.

use std::path::{Path, PathBuf};

use super::stored::StoredRun;
use crate::output::file::Digest;
use crate::output::manifest::{Input, Role};

#[derive(PartialEq)]
pub enum InputState {
    /// With where it is.
    Unchanged(PathBuf),
    Changed,
    /// That says nothing against the run.
    Missing,
}

impl StoredRun {
    /// Where a path that it recorded may lead: from where the run was made, or from here.
    pub fn places_of(&self, path: &Path) -> impl Iterator<Item = PathBuf> + use<> {
        let base = self.manifest.options.as_ref().map(|options| self.folder.join(&options.base));
        let is_here = |base: &PathBuf| base.canonicalize().ok() == Path::new(".").canonicalize().ok();
        let from_base = base.filter(|base| path.is_relative() && !is_here(base)).map(|base| base.join(path));
        from_base.into_iter().chain([path.to_owned()]).filter(|place| place.exists())
    }

    pub fn state_of(&self, input: &Input) -> InputState {
        let mut state = InputState::Missing;
        for place in self.places_of(Path::new(&input.path)) {
            match Digest::of(&place) {
                Ok(digest) if digest == input.digest && !has_damaged_tables(input, &place) => {
                    return InputState::Unchanged(place);
                }
                Ok(_) => state = InputState::Changed,
                Err(_) => {}
            }
        }
        state
    }
}

/// A prior run's tables are checked with its `run.json`.
fn has_damaged_tables(input: &Input, place: &Path) -> bool {
    let folder = place.parent().filter(|_| input.role == Role::Prior);
    let Some(prior) = folder.and_then(|folder| StoredRun::open(folder).ok()) else { return false };
    let mut files = prior.manifest.outputs.keys().filter(|name| prior.folder.join(name).exists());
    files.any(|name| prior.check(name).is_err())
}
