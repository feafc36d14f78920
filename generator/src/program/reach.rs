//! Which files declare what for others. What packages declare is indexed and applied only once it can matter.

use std::cell::LazyCell;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scan::{Closure, FILES_WORTH_HELP, Packages};
use super::{Program, Setup};
use crate::sources::{Directive, ImportStyle, Laziness, Outline, digest_of, is_in_package, is_javascript, laziness};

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

    fn starts(&self) -> Vec<Utf8PathBuf> {
        let listed = self.setup.resolver.project_files(self.setup.roots);
        listed.into_iter().chain(self.setup.roots.iter().cloned()).collect()
    }

    pub(super) fn scan_own_files(&mut self) {
        let (starts, setup) = (self.starts(), self.setup);
        let files = self.scan.closure(&starts, Packages::Excluded);
        // From a single root file, the imports of each file that is loaded are the better guide.
        if setup.roots.len() != 1 {
            self.parse_ahead(files.iter().rev().filter(|(_, outline)| outline.exports_types).map(|(path, _)| path));
        }
        if laziness() == Laziness::Never || self.packages_add_to(&files) {
            self.scan_packages();
        } else {
            self.enter(Layer::Program, &files);
        }
    }

    /// Whether a package declares or augments a module of the project's `own` files.
    fn packages_add_to(&mut self, own: &[(Utf8PathBuf, Arc<Outline>)]) -> bool {
        let resolver = self.setup.resolver;
        let is_own = |path: &Utf8Path| own.iter().any(|(other, _)| other.as_str() == path.as_str());
        let adds_to_own = |path: &Utf8Path, outline: &Outline, name: &str| {
            if !outline.facts.is_module && !resolver.forces_module(path) {
                return !may_name_package(name) && !name.contains('*');
            }
            let target = resolver.resolve_typed(path, name, ImportStyle::Plain);
            target.or_else(|| resolver.resolve_leniently(path, name)).is_some_and(|target| !is_in_package(&target))
        };
        self.whole_program().iter().any(|(path, outline)| {
            outline.facts.modules.iter().any(|name| adds_to_own(path, outline, name)) && !is_own(path)
        })
    }

    /// The files that the compiler would load.
    fn whole_program(&mut self) -> Closure {
        let resolver = self.setup.resolver;
        let names = match &resolver.config().types {
            Some(names) => names.clone(),
            None if resolver.compiler().has_old_defaults() => vec!["*".to_owned()],
            None => Vec::new(),
        };
        let mut starts = self.starts();
        for name in names {
            let packages = if name == "*" { resolver.installed_types() } else { vec![name] };
            starts.extend(packages.iter().filter_map(|package| resolver.resolve_types(None, package, None)));
        }
        self.scan.closure(&starts, Packages::Included)
    }

    pub(super) fn parse_ahead<'p>(&self, paths: impl Iterator<Item = &'p Utf8PathBuf>) {
        let Setup { sources, parses, parses_ahead, .. } = self.setup;
        if *parses_ahead && self.scan.file_count() > FILES_WORTH_HELP {
            // Whether a file is parsed ahead changes no result, so reading it for that is not recorded.
            sources.quietly(|| parses.parse_ahead(paths.filter_map(|path| sources.read(path).ok())));
        }
    }

    /// Makes the whole program known. It is called before anything is looked at that a package could add to.
    pub(super) fn scan_packages(&mut self) {
        if std::mem::replace(&mut self.reach.is_whole, true) {
            return;
        }
        let files = self.whole_program();
        self.enter(Layer::Program, &files);
    }

    /// Makes the packages in the type roots known that the program leaves out, unless `types` says that it must.
    pub(super) fn scan_spares(&mut self) {
        self.scan_packages();
        let resolver = self.setup.resolver;
        if std::mem::replace(&mut self.reach.has_spares, true) || resolver.config().types.is_some() {
            return;
        }
        let starts: Vec<_> =
            resolver.installed_types().iter().filter_map(|name| resolver.resolve_types(None, name, None)).collect();
        let mut files = self.scan.closure(&starts, Packages::Included).to_vec();
        files.retain(|(path, _)| !self.index(Layer::Program).files.contains(path.as_str()));
        self.enter(Layer::Spare, &files);
    }

    /// Indexes the files, and applies the augmentations among them.
    fn enter(&mut self, layer: Layer, files: &[(Utf8PathBuf, Arc<Outline>)]) {
        let (mut index, mut augmenting) = (Index::default(), Vec::new());
        index.files.reserve(files.len());
        for (path, outline) in files {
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
