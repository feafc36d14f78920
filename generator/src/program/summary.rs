//! What a program needs from the scan of all its files. It is small, so entries share it and the cache keeps it.

use std::sync::{Arc, Mutex};

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::reach::{Layer, may_name_package};
use super::scan::{Closure, Copies, Files, Packages, Scan};
use crate::sources::{Directive, ImportStyle, Outline, Resolver, Sources, digest_of, is_in_package, is_javascript};

#[derive(Default, Serialize, Deserialize)]
pub struct ScanSummary {
    /// In the compiler's order: the files that declare something for others, or all files of the spare layer.
    pub(super) files: Vec<Utf8PathBuf>,
    /// The same, for the project's own files alone.
    pub(super) own_files: Vec<Utf8PathBuf>,
    /// A package declares or augments one of the project's own modules.
    pub(super) packages_add_to_own: bool,
    pub(super) copies: Copies,
    /// These two only tell what to parse ahead.
    #[serde(skip)]
    pub(super) files_with_types: Mutex<Vec<Utf8PathBuf>>,
    #[serde(skip)]
    pub(super) scanned: Arc<Files>,
}

/// Where a scan starts.
#[derive(Clone, Copy, Hash)]
pub enum ScanStart {
    /// At all three of the following, in their order.
    Everything(Layer),
    ProjectFiles,
    /// The roots that the tsconfig does not include.
    UnlistedRoots,
    /// The packages that the option `types` brings in.
    TypePackages,
}

impl ScanStart {
    /// Two scans with the same key have the same summary.
    pub fn key(self, resolver: &Resolver<'_>, roots: &[Utf8PathBuf]) -> u64 {
        let unlisted = match self {
            Self::Everything(_) | Self::UnlistedRoots => resolver.unlisted_roots(roots),
            Self::ProjectFiles | Self::TypePackages => Vec::new(),
        };
        digest_of(&(self, resolver.project_key(roots), unlisted))
    }
}

impl ScanSummary {
    pub fn new(sources: &Sources, resolver: &Resolver<'_>, roots: &[Utf8PathBuf], start: ScanStart) -> Self {
        let mut scan = Scan::new(sources, resolver);
        let summary = match start {
            ScanStart::Everything(layer) => scan.summarize(roots, layer),
            ScanStart::ProjectFiles => scan.summarize_from(resolver.project_files(roots), Vec::new(), Layer::Program),
            ScanStart::UnlistedRoots => scan.summarize_from(resolver.unlisted_roots(roots), Vec::new(), Layer::Program),
            ScanStart::TypePackages => scan.summarize_from(Vec::new(), type_packages(resolver), Layer::Program),
        };
        Self { copies: scan.copies, scanned: Arc::new(scan.files), ..summary }
    }

    /// The summary of a program, made of the scans that `shared` gives.
    ///
    /// Roots outside the tsconfig are scanned apart, so that their entries still share the scan of the project.
    pub fn of_program(
        resolver: &Resolver<'_>,
        roots: &[Utf8PathBuf],
        layer: Layer,
        shared: impl Fn(ScanStart) -> Arc<Self>,
    ) -> Arc<Self> {
        if layer == Layer::Program && resolver.has_project_files(roots) && !resolver.unlisted_roots(roots).is_empty() {
            let parts = [ScanStart::ProjectFiles, ScanStart::UnlistedRoots, ScanStart::TypePackages].map(&shared);
            if let Some(joined) = Self::join(&parts, &roots[0]) {
                return Arc::new(joined);
            }
        }
        shared(ScanStart::Everything(layer))
    }

    /// What one scan would find that takes the starts of `parts` in turn. `None` where that is not sure.
    ///
    /// A scan lists each file after its imports, and leaves out what it has listed. So it gives the parts' lists in a row.
    fn join(parts: &[Arc<Self>], first_root: &Utf8Path) -> Option<Self> {
        let mut joined = Self::default();
        let mut files_with_types = Vec::new();
        for part in parts {
            if part.packages_add_to_own || !joined.copies.agrees_with(&part.copies) {
                return None;
            }
            joined.copies.adopt(&part.copies);
            if let Ok(mut files) = part.files_with_types.lock() {
                files_with_types.append(&mut files);
            }
            if part.scanned.contains(first_root) {
                joined.scanned = part.scanned.clone();
            }
        }
        let files: IndexSet<_> = parts.iter().flat_map(|part| &part.files).collect();
        let own_files: IndexSet<_> = parts.iter().flat_map(|part| &part.own_files).collect();
        Some(Self {
            files: files.into_iter().cloned().collect(),
            own_files: own_files.into_iter().cloned().collect(),
            files_with_types: Mutex::new(files_with_types),
            ..joined
        })
    }
}

/// The files of the packages that the compiler loads with no import.
fn type_packages(resolver: &Resolver<'_>) -> Vec<Utf8PathBuf> {
    let names = match &resolver.config().types {
        Some(names) => names.clone(),
        None if resolver.compiler().has_old_defaults() => vec!["*".to_owned()],
        None => Vec::new(),
    };
    let mut files = Vec::new();
    for name in names {
        let packages = if name == "*" { resolver.installed_types() } else { vec![name] };
        files.extend(packages.iter().filter_map(|package| resolver.resolve_types(None, package, None)));
    }
    files
}

fn declares_for_others(path: &Utf8Path, outline: &Outline) -> bool {
    let facts = &outline.facts;
    !facts.globals.is_empty()
        || !facts.modules.is_empty()
        || facts.directives.iter().any(|directive| matches!(directive, Directive::Lib(_)))
        || (!facts.is_module && is_javascript(path.as_str()))
}

impl Scan<'_> {
    pub(super) fn summarize(&mut self, roots: &[Utf8PathBuf], layer: Layer) -> ScanSummary {
        let starts = [self.resolver.project_files(roots), roots.to_vec()].concat();
        self.summarize_from(starts, type_packages(self.resolver), layer)
    }

    fn summarize_from(&mut self, starts: Vec<Utf8PathBuf>, packages: Vec<Utf8PathBuf>, layer: Layer) -> ScanSummary {
        let own = self.closure(&starts, Packages::Excluded);
        let whole = self.closure(&[starts, packages].concat(), Packages::Included);
        if layer == Layer::Spare {
            return ScanSummary { files: self.spare_files(&whole), ..ScanSummary::default() };
        }
        let declaring = |files: &Closure| {
            files
                .iter()
                .filter(|(path, outline)| declares_for_others(path, outline))
                .map(|(path, _)| path.clone())
                .collect()
        };
        let with_types = own.iter().rev().filter(|(_, outline)| outline.exports_types);
        ScanSummary {
            files: declaring(&whole),
            own_files: declaring(&own),
            packages_add_to_own: self.packages_add_to(&own, &whole),
            files_with_types: Mutex::new(with_types.map(|(path, _)| path.clone()).collect()),
            ..ScanSummary::default()
        }
    }

    fn spare_files(&mut self, program: &Closure) -> Vec<Utf8PathBuf> {
        let resolver = self.resolver;
        let starts: Vec<_> =
            resolver.installed_types().iter().filter_map(|name| resolver.resolve_types(None, name, None)).collect();
        let loaded: FxHashSet<_> = program.iter().map(|(path, _)| path.as_str()).collect();
        let installed = self.closure(&starts, Packages::Included);
        installed.iter().map(|(path, _)| path).filter(|path| !loaded.contains(path.as_str())).cloned().collect()
    }

    fn packages_add_to(&self, own: &[(Utf8PathBuf, Arc<Outline>)], whole: &[(Utf8PathBuf, Arc<Outline>)]) -> bool {
        let resolver = self.resolver;
        let with_modules = own.iter().filter(|(_, outline)| !outline.facts.modules.is_empty());
        let own: FxHashSet<_> = with_modules.map(|(path, _)| path.as_str()).collect();
        let adds_to_own = |path: &Utf8Path, outline: &Outline, name: &str| {
            if !outline.facts.is_module && !resolver.forces_module(path) {
                return !may_name_package(name) && !name.contains('*');
            }
            let target = resolver.resolve_typed(path, name, ImportStyle::Plain);
            target.or_else(|| resolver.resolve_leniently(path, name)).is_some_and(|target| !is_in_package(&target))
        };
        whole.iter().any(|(path, outline)| {
            outline.facts.modules.iter().any(|name| adds_to_own(path, outline, name)) && !own.contains(path.as_str())
        })
    }
}
