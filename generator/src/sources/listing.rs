//! A folder's names, for questions that no glob can put.

use camino::Utf8Path;

use super::Sources;

impl Sources {
    /// The files and folders in `folder`. No probe stands for this, so no schema may depend on it.
    pub fn names_in(&self, folder: &Utf8Path) -> Vec<String> {
        self.known.file_system.list(folder).into_iter().map(|(name, _)| name).collect()
    }
}
