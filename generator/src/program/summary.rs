//! What a program needs from the scan of all its files. It is small, so entries share it and the cache keeps it.

use std::sync::{Arc, Mutex};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::reach::{Layer, may_name_package};
use super::scan::{Closure, Copies, Files, Packages, Scan};
use crate::sources::{Directive, ImportStyle, Outline, Resolver, Sources, is_in_package, is_javascript};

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
    pub(super) scanned: Files,
}

impl ScanSummary {
    /// Scans one layer, for any program with the same [`Resolver::scan_key`].
    pub fn new(sources: &Sources, resolver: &Resolver<'_>, roots: &[Utf8PathBuf], layer: Layer) -> Self {
        let mut scan = Scan::new(sources, resolver);
        let summary = scan.summarize(roots, layer);
        Self { copies: scan.copies, scanned: scan.files, ..summary }
    }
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
        let own = self.closure(&starts, Packages::Excluded);
        let whole = self.whole_program(starts);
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

    /// The files that the compiler would load.
    fn whole_program(&mut self, mut starts: Vec<Utf8PathBuf>) -> Closure {
        let resolver = self.resolver;
        let names = match &resolver.config().types {
            Some(names) => names.clone(),
            None if resolver.compiler().has_old_defaults() => vec!["*".to_owned()],
            None => Vec::new(),
        };
        for name in names {
            let packages = if name == "*" { resolver.installed_types() } else { vec![name] };
            starts.extend(packages.iter().filter_map(|package| resolver.resolve_types(None, package, None)));
        }
        self.closure(&starts, Packages::Included)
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
