//! What the types of a program rest on, for making only some of its roots again.
//!
//! The evaluator's caches hide what a second root needs. But a type can lead out of its file only through an import or a
//! global, and the first time that one is followed is seen here. So a root rests on its own files, on those that the
//! followed imports lead to, and on the shared ones.

use std::hash::Hash;

use camino::Utf8Path;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::reach::Layer;
use super::{FileId, Program, Root};
use crate::sources::digest_of;

#[derive(Default)]
pub(super) struct Notes {
    imports: FxHashSet<(FileId, String)>,
    shared: FxHashSet<String>,
}

pub struct Usage {
    /// A file, and one that a name of it was looked for in.
    pub imports: Vec<(String, String)>,
    /// The files that count without being imported: libraries, and those with globals or `declare module`.
    pub shared: Vec<String>,
}

/// Which declaration a root is.
pub struct Origin {
    pub name: String,
    pub file: Option<String>,
    /// `None` for a type expression, which no file holds.
    pub identity: Option<u64>,
}

/// What all roots have in common: which files declare what for others.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Surroundings {
    has_packages: bool,
    has_spares: bool,
    digest: u64,
}

impl Program<'_> {
    pub(super) fn note_import(&mut self, importer: FileId, path: &Utf8Path) {
        self.notes.imports.insert((importer, path.to_string()));
    }

    pub(super) fn note_shared(&mut self, path: &Utf8Path) {
        self.notes.shared.insert(path.to_string());
    }

    pub fn origin(&self, root: &Root) -> Origin {
        let declarations = &self.symbol(root.symbol).declarations;
        let first = declarations.first().filter(|first| !self.is_expression_file(first.file));
        // The other declarations are in the same file or in shared ones.
        let file = first.map(|first| self.source(first.file).path.to_string());
        let identity = first.map(|first| digest_of(&(&root.name, root.is_function, &file, first.id.span)));
        Origin { name: root.name.clone(), file, identity }
    }

    /// `settings` stands for how the program was set up.
    pub fn surroundings(&self, settings: &impl Hash) -> Surroundings {
        let indexes = [Layer::Program, Layer::Spare].map(|layer| self.index(layer).digest);
        let (has_packages, has_spares) = self.extent();
        Surroundings { has_packages, has_spares, digest: digest_of(&(settings, indexes, self.scan.copies.replaced())) }
    }

    /// Scans as much as had been scanned for `earlier`, so that the two can be compared.
    pub fn scan_as_far_as(&mut self, earlier: Surroundings) {
        if earlier.has_spares {
            self.scan_spares();
        } else if earlier.has_packages {
            self.scan_packages();
        }
    }

    /// For when evaluation is over.
    pub fn take_usage(&mut self) -> Usage {
        let Notes { imports, shared } = std::mem::take(&mut self.notes);
        let imports = imports.into_iter().map(|(file, path)| (self.source(file).path.to_string(), path)).collect();
        Usage { imports, shared: shared.into_iter().collect() }
    }
}
