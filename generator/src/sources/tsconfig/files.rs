//! The files that a tsconfig selects. Asking for one of them does not list them all.

use std::sync::Arc;

use camino::Utf8PathBuf;
use rustc_hash::FxHashSet;

use crate::sources::paths::is_typescript;

/// Of two files that differ only in their extension, the one that comes first in its row is the other's source.
const RANKED_EXTENSIONS: [&[&str]; 3] =
    [&[".ts", ".tsx", ".d.ts", ".js", ".jsx"], &[".cts", ".d.cts", ".cjs"], &[".mts", ".d.mts", ".mjs"]];

#[derive(Default)]
pub struct ProjectFiles {
    /// Those under `files`.
    named: Vec<Utf8PathBuf>,
    named_set: FxHashSet<String>,
    /// Those of `include` and `exclude`, sorted.
    matches: Arc<[Utf8PathBuf]>,
}

impl ProjectFiles {
    pub(super) fn new(named: Vec<Utf8PathBuf>, matches: Arc<[Utf8PathBuf]>) -> Self {
        Self { named_set: named.iter().map(Utf8PathBuf::to_string).collect(), named, matches }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Utf8PathBuf> {
        self.named.iter().chain(self.matches.iter().filter(|path| !self.is_output(path.as_str())))
    }

    pub fn contains(&self, path: &str) -> bool {
        (self.is_matched(path) && !self.is_output(path)) || self.is_named(path)
    }

    fn is_named(&self, path: &str) -> bool {
        self.named_set.contains(path)
    }

    fn is_matched(&self, path: &str) -> bool {
        self.matches.binary_search_by(|other| other.as_str().cmp(path)).is_ok()
    }

    fn is_output(&self, path: &str) -> bool {
        RANKED_EXTENSIONS.iter().any(|row| {
            let rank = row.iter().rposition(|extension| path.ends_with(extension)).unwrap_or(0);
            // Declarations may describe the JavaScript beside them without replacing it.
            let mut better = row[..rank].iter().filter(|&&other| other != ".d.ts" || is_typescript(path));
            better.any(|other| {
                let source = [&path[..path.len() - row[rank].len()], other].concat();
                self.is_matched(&source) || self.is_named(&source)
            })
        })
    }
}
