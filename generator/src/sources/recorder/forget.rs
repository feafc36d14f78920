//! For watch mode, which keeps one view of the files from round to round and drops only what has changed.

use std::sync::atomic::Ordering;

use camino::Utf8Path;
use rustc_hash::FxHashSet;

use super::{EntryKind, Probe, Sources, locked};

impl Sources {
    /// Whether it has served an earlier round, so that most answers are at hand.
    pub fn is_warm(&self) -> bool {
        self.known.is_warm.load(Ordering::Relaxed)
    }

    /// Whether an earlier answer says that there is a file at `path`.
    pub fn knows_file(&self, path: &Utf8Path) -> bool {
        let (known, path) = (&self.known, path.as_str());
        locked(&known.contents).get(path).is_some_and(Result::is_ok)
            || locked(&known.quick_digests).get(path).is_some_and(Option::is_some)
            || locked(&known.kinds).get(path) == Some(&Some(EntryKind::File))
    }

    /// Whether a glob has matched a path that ends so.
    pub fn has_matched(&self, name: &str) -> bool {
        locked(&self.known.matches)
            .values()
            .flat_map(|matched| matched.files.iter())
            .any(|file| file.as_str().ends_with(name))
    }

    pub fn forget_file(&self, path: &Utf8Path) {
        let (known, path) = (&self.known, path.as_str());
        locked(&known.contents).remove(path);
        locked(&known.quick_digests).remove(path);
        locked(&known.stamps).remove(path);
        locked(&known.outlines).remove(path);
        locked(&known.kinds).remove(path);
        locked(&known.real_paths).remove(path);
    }

    pub fn forget_matches(&self) {
        locked(&self.known.matches).clear();
    }

    /// Drops the answers about everything else: nobody would tell us when they change.
    pub fn forget_all_but<'p>(&self, probes: impl Iterator<Item = &'p Probe> + Clone) {
        let known = &self.known;
        known.is_warm.store(true, Ordering::Relaxed);
        let paths: FxHashSet<_> = probes.clone().filter_map(Probe::path).map(Utf8Path::as_str).collect();
        locked(&known.contents).retain(|path, _| paths.contains(path.as_str()));
        locked(&known.quick_digests).retain(|path, _| paths.contains(path.as_str()));
        locked(&known.stamps).retain(|path, _| paths.contains(path.as_str()));
        locked(&known.outlines).retain(|path, _| paths.contains(path.as_str()));
        locked(&known.kinds).retain(|path, _| paths.contains(path.as_str()));
        locked(&known.real_paths).retain(|path, _| paths.contains(path.as_str()));
        let sets: FxHashSet<_> = probes.filter_map(Probe::file_set).collect();
        locked(&known.matches).retain(|set, _| sets.contains(set));
    }
}
