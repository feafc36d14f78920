//! git: its index or a revision as a file system, and the pre-commit hook.

mod hook;
mod index;
mod managers;
mod repository;
mod script;
mod snapshot;

use camino::{Utf8Path, Utf8PathBuf};

use crate::sources::{Disk, FileSystem};
pub use hook::{Caller, install_hook};
pub use index::Index;
pub use script::shell_quoted;

/// The folder that GitHub takes an annotation's path to start from: the top of the job's checkout.
pub fn annotation_base(folder: &Utf8Path) -> Utf8PathBuf {
    let workspace = std::env::var("GITHUB_WORKSPACE").ok().map(|path| Disk.real_path(path.as_str().into()));
    let workspace = workspace.as_deref().filter(|workspace| folder.starts_with(workspace));
    // The workspace comes first, since the nearest top may be a submodule's.
    let top = workspace.into_iter().chain(folder.ancestors()).find(|top| Disk.kind(&top.join(".git")).is_some());
    top.or(workspace).unwrap_or(folder).to_owned()
}
