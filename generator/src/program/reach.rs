//! Which files declare what for others. What packages declare is indexed and applied only once it can matter.

use std::cell::LazyCell;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scan::{FILES_WORTH_HELP, Files, Packages};
use super::{Program, ScanSummary, Setup};
use crate::sources::{Directive, Laziness, digest_of, is_javascript, laziness};

/// Where a declaration that needs no import comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layer {
    /// The compiler's program.
    Program,
    /// What is installed, but left out by `types` or `lib`. It serves only names that the program lacks.
    Spare,
}

/// Which files declare what for others, in the order of the program.
#[derive(Default)]
pub struct Index {
    pub files: FxHashSet<String>,
    pub globals: FxHashMap<String, Vec<Arc<Utf8Path>>>,
    /// The globals that may be values.
    pub values: Vec<String>,
    /// `declare module` in scripts.
    pub ambient: FxHashMap<String, Vec<Arc<Utf8Path>>>,
    /// Those of `/// <reference lib>`.
    pub libraries: Vec<String>,
    /// Of all this but `files`, and of the files that augment modules.
    pub digest: u64,
}

#[derive(Default)]
pub struct Reach {
    /// By layer.
    indexes: [Index; 2],
    /// Of the layer [`Layer::Program`].
    summary: Arc<ScanSummary>,
    is_whole: bool,
    has_spares: bool,
}

/// Whether a package could know a module by this name. `@/x`, `~/x` and `#x` are a project's own.
pub fn may_name_package(specifier: &str) -> bool {
    specifier.strip_prefix('@').unwrap_or(specifier).starts_with(|c: char| c.is_alphanumeric() || c == '_')
        || specifier.starts_with('$')
}

impl Program<'_> {
    pub(super) fn index(&self, layer: Layer) -> &Index {
        &self.reach.indexes[layer as usize]
    }

    /// Whether the packages have been scanned, and the spare ones.
    pub(super) fn extent(&self) -> (bool, bool) {
        (self.reach.is_whole, self.reach.has_spares)
    }

    fn summarize(&mut self, layer: Layer) -> Arc<ScanSummary> {
        let Some(shared) = self.setup.shared_scan else {
            return Arc::new(self.scan.summarize(self.setup.roots, layer));
        };
        let summary = shared(layer);
        self.scan.copies.adopt(&summary.copies);
        summary
    }

    pub(super) fn scan_own_files(&mut self) {
        let summary = self.summarize(Layer::Program);
        self.reach.summary = summary.clone();
        // From a single root file, the imports of each file that is loaded are the better guide.
        if self.setup.roots.len() != 1 {
            let files = summary.files_with_types.lock().map(|mut files| std::mem::take(&mut *files));
            self.parse_ahead(files.unwrap_or_default().iter());
        }
        if laziness() == Laziness::Never || summary.packages_add_to_own {
            self.scan_packages();
        } else {
            self.enter(Layer::Program, &summary.own_files);
        }
    }

    /// Empty where the scan comes from the cache.
    pub(super) fn scanned_files(&self) -> &Files {
        if self.setup.shared_scan.is_some() { &self.reach.summary.scanned } else { &self.scan.files }
    }

    pub(super) fn parse_ahead<'p>(&self, paths: impl Iterator<Item = &'p Utf8PathBuf>) {
        let Setup { sources, parses, parses_ahead, .. } = self.setup;
        if *parses_ahead && self.scanned_files().count() > FILES_WORTH_HELP {
            // Whether a file is parsed ahead changes no result, so reading it for that is not recorded.
            sources.quietly(|| parses.parse_ahead(paths.filter_map(|path| sources.read(path).ok())));
        }
    }

    /// Makes the whole program known. It is called before anything is looked at that a package could add to.
    pub(super) fn scan_packages(&mut self) {
        if std::mem::replace(&mut self.reach.is_whole, true) {
            return;
        }
        let summary = self.reach.summary.clone();
        self.enter(Layer::Program, &summary.files);
    }

    /// Makes the packages in the type roots known that the program leaves out, unless `types` says that it must.
    pub(super) fn scan_spares(&mut self) {
        self.scan_packages();
        let resolver = self.setup.resolver;
        if std::mem::replace(&mut self.reach.has_spares, true) || resolver.config().types.is_some() {
            return;
        }
        let summary = self.summarize(Layer::Spare);
        self.enter(Layer::Spare, &summary.files);
    }

    /// Indexes the files, and applies the augmentations among them.
    fn enter(&mut self, layer: Layer, files: &[Utf8PathBuf]) {
        let (mut index, mut augmenting) = (Index::default(), Vec::new());
        index.files.reserve(files.len());
        for path in files {
            let outline = self.setup.sources.outline(path);
            let (facts, shared) = (&outline.facts, LazyCell::new(|| Arc::<Utf8Path>::from(path.as_path())));
            let is_module = facts.is_module || self.setup.resolver.forces_module(path);
            let mut globals = facts.globals.clone();
            // JSDoc declares names too.
            if !is_module && is_javascript(path.as_str()) && self.reach.is_whole {
                globals.extend(self.names_by_parsing(path));
            }
            let is_library = |directive: &Directive| matches!(directive, Directive::Lib(_));
            if !globals.is_empty() || !facts.modules.is_empty() || facts.directives.iter().any(is_library) {
                let declared = (&globals, &facts.modules, &facts.directives);
                index.digest = digest_of(&(index.digest, path.as_str(), is_module, declared));
            }
            let note = |table: &mut FxHashMap<String, Vec<Arc<Utf8Path>>>, name: &String| {
                let files = table.entry(name.clone()).or_default();
                if files.last() != Some(&*shared) {
                    files.push(Arc::clone(&shared));
                }
            };
            for (name, is_value) in globals {
                note(&mut index.globals, &name);
                if is_value {
                    index.values.push(name);
                }
            }
            if !is_module {
                for name in &facts.modules {
                    note(&mut index.ambient, name);
                }
            } else if !facts.modules.is_empty() && layer == Layer::Program {
                augmenting.push(path);
            }
            for directive in &facts.directives {
                if let Directive::Lib(name) = directive {
                    index.libraries.push(name.clone());
                }
            }
            index.files.insert(path.to_string());
        }
        self.reach.indexes[layer as usize] = index;
        for path in augmenting {
            self.load_for_others(path);
        }
    }

    fn names_by_parsing(&self, path: &Utf8Path) -> Vec<(String, bool)> {
        let Ok(input) = self.setup.sources.read(path) else { return Vec::new() };
        let module = self.setup.parses.parse(&input);
        module.scopes[0].declarations.iter().map(|declaration| (declaration.id.name.to_string(), true)).collect()
    }

    /// The files that `start` leads to, packages included.
    pub(super) fn import_closure(&mut self, start: &[Utf8PathBuf]) -> Vec<Utf8PathBuf> {
        self.scan_packages();
        self.scan.closure(start, Packages::Included).iter().map(|(path, _)| path.clone()).collect()
    }
}
