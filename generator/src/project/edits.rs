//! Which lines of the sources are new since a git revision, and so may be what changed a schema.

use std::cell::RefCell;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Index;
use crate::diagnostics::Location;
use crate::schema::Trace;
use crate::sources::{FileSystem, Sources, decode};

pub struct Edits<'e> {
    revision: &'e Index,
    sources: &'e Sources,
    by_file: RefCell<FxHashMap<Utf8PathBuf, FxHashSet<usize>>>,
}

impl<'e> Edits<'e> {
    pub fn new(revision: &'e Index, sources: &'e Sources) -> Self {
        Self { revision, sources, by_file: RefCell::default() }
    }

    /// The numbers of the lines whose text the file did not have. `None` for a file that was not committed.
    fn new_lines(&self, path: &Utf8Path) -> Option<FxHashSet<usize>> {
        let bytes = self.revision.read_output(path).ok().filter(|_| self.revision.is_committed(path))?;
        let (before, now) = (decode(path, bytes).ok()?, self.sources.read(path).ok()?.source);
        let known: FxHashSet<_> = before.text.lines().map(str::trim).collect();
        Some(now.text.lines().zip(1..).filter(|(line, _)| !known.contains(line.trim())).map(|(_, at)| at).collect())
    }

    fn has(&self, at: &Location) -> bool {
        let mut by_file = self.by_file.borrow_mut();
        let lines =
            by_file.entry(at.path().to_owned()).or_insert_with(|| self.new_lines(at.path()).unwrap_or_default());
        lines.contains(&at.line())
    }

    /// What a report about a place points at. A declaration that is as it was has changed through a type argument or a
    /// helper, so the nearest edit on the `way` to it comes first.
    pub fn cause(&self, Trace { own, outer }: Trace, way: impl Iterator<Item = Trace>) -> Vec<Location> {
        if own.iter().any(|at| self.has(at)) {
            return own;
        }
        let way = way.flat_map(|trace| trace.own.into_iter().chain(trace.outer));
        let around: Vec<_> = outer.into_iter().chain(way).collect();
        // What a built-in helper makes has no declaration of its own.
        match around.iter().find(|at| self.has(at)).or(around.first().filter(|_| own.is_empty())) {
            Some(cause) => [cause].into_iter().chain(own.last()).cloned().collect(),
            None => own,
        }
    }
}
