//! Where the system watches whole trees, as Windows and macOS do: which trees, and what is polled instead.
//!
//! A watch for each folder will not do there. Windows lets no folder above a watched one be renamed, and macOS allows
//! some twenty watches. Nor can the folders above the project be watched, since that would take in the whole disk.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

/// Those of `folders` that are in none of the others. The root of a file system is never one.
pub fn outermost<'f>(folders: impl Iterator<Item = &'f Utf8Path>) -> FxHashSet<Utf8PathBuf> {
    let mut roots: Vec<&Utf8Path> = Vec::new();
    // In this order, a folder comes right before all that it holds.
    for folder in BTreeSet::from_iter(folders) {
        if folder.parent().is_some() && !roots.last().is_some_and(|root| folder.starts_with(root)) {
            roots.push(folder);
        }
    }
    roots.into_iter().map(Utf8Path::to_owned).collect()
}

#[derive(Clone, Copy)]
enum Role {
    /// Its watch tells of all that happens in it, but not that another folder has taken its place.
    Root,
    Listed,
    Asked,
}

/// Differs after a change that matters. `None` where nothing is at `path`.
type Stamp = Option<SystemTime>;

fn stamp(path: &Path, role: Role) -> Stamp {
    let metadata = path.symlink_metadata().ok()?;
    let time = match role {
        Role::Root => metadata.created().ok(),
        // A folder is modified whenever a name in it comes or goes.
        Role::Asked if metadata.is_dir() => None,
        Role::Asked | Role::Listed => metadata.modified().ok(),
    };
    Some(time.unwrap_or(SystemTime::UNIX_EPOCH))
}

/// The paths of which no watch would tell: the roots of the trees, and what is outside them.
#[derive(Default)]
pub struct Polled(Vec<(PathBuf, Role, Stamp)>);

impl Polled {
    pub fn new(watched: &FxHashSet<Utf8PathBuf>, paths: &FxHashSet<PathBuf>, listed: &FxHashSet<PathBuf>) -> Self {
        let mut polled = Vec::new();
        for path in paths.union(listed) {
            let role = match watched.iter().find(|root| path.starts_with(root)) {
                Some(root) if path == root => Role::Root,
                Some(_) => continue,
                None if listed.contains(path) => Role::Listed,
                None => Role::Asked,
            };
            polled.push((path.clone(), role, stamp(path, role)));
        }
        Self(polled)
    }

    /// Whether any path is polled that `earlier` did not poll.
    pub fn adds_to(&self, earlier: &Self) -> bool {
        let known: FxHashSet<_> = earlier.0.iter().map(|(path, ..)| path).collect();
        self.0.iter().any(|(path, ..)| !known.contains(path))
    }

    pub fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, role, last)| stamp(path, *role) != *last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trees_are_the_outermost_folders_but_never_the_whole_disk() {
        let folders = ["/", "/home/app/src", "/home/app-two", "/home/app", "/home/app/src/deep", "/store/zod"];
        let mut roots = Vec::from_iter(outermost(folders.into_iter().map(Utf8Path::new)));
        roots.sort_unstable();
        assert_eq!(roots, ["/home/app", "/home/app-two", "/store/zod"]);
    }

    #[test]
    fn polling_notices_only_what_was_asked_about_outside_the_trees() {
        let scratch = tempfile::tempdir().unwrap();
        let above = Utf8Path::from_path(scratch.path()).unwrap();
        std::fs::create_dir(above.join("app")).unwrap();
        std::fs::write(above.join("app/main.ts"), "first").unwrap();
        let paths = ["", "app", "app/main.ts", "package.json"].map(|name| above.join(name).into());
        let watched = FxHashSet::from_iter([above.join("app")]);
        let polled = Polled::new(&watched, &FxHashSet::from_iter(paths), &FxHashSet::default());
        for (name, is_noticed) in [("app/main.ts", false), ("other.txt", false), ("package.json", true)] {
            std::fs::write(above.join(name), "").unwrap();
            assert_eq!(polled.has_changed(), is_noticed, "{name}");
        }
    }
}
