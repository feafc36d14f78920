//! The order in which a walk through the compiler's program meets the root files' declarations.

use std::cmp::Reverse;

use indexmap::IndexSet;

use super::scan::Packages;
use super::{Node, Program, Root};
use crate::syntax::{DeclarationKind, Export};

impl<'a> Program<'a> {
    /// A file comes after those that it imports, and `export *` counts where it stands.
    pub fn sort_as_met(&mut self, roots: &mut [Root]) {
        let mut paths = self.root_paths().to_vec();
        if !self.setup.roots.is_empty() {
            // As the npm package `glob` lists them: backwards, and a folder's files before its folders.
            paths.sort_by_cached_key(|path| {
                let folders: Vec<_> =
                    path.parent().into_iter().flatten().map(|name| Reverse(name.to_owned())).collect();
                (folders, Reverse(path.clone()))
            });
        }
        let is_root: rustc_hash::FxHashSet<_> = paths.iter().collect();
        let mut names = IndexSet::<&str>::new();
        for (path, _) in self.scan.closure(&paths, Packages::Excluded).iter().filter(|(path, _)| is_root.contains(path))
        {
            let Ok(file) = self.load_root(path) else { continue };
            let top = &self.module(file).scopes[0];
            let own = top
                .declarations
                .iter()
                .filter(|one| one.export != Export::No || !matches!(one.kind, DeclarationKind::Import { .. }));
            let mut met: Vec<_> = own.map(|one| (one.id.span.start, one.id.name.as_str())).collect();
            for star in &top.star_exports {
                let passed_on = self.import(Node { file, syntax: star }).and_then(|module| self.export_names(module));
                met.extend(passed_on.into_iter().flatten().map(|name| (star.span.start, name)));
            }
            met.sort_by_cached_key(|(start, _)| *start);
            names.extend(met.into_iter().map(|(_, name)| name));
        }
        roots.sort_by_cached_key(|root| {
            root.name.split('.').next().and_then(|name| names.get_index_of(name)).unwrap_or(usize::MAX)
        });
    }
}
