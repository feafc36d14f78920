//! Finds the files of the program by their outlines: from some files, all that their imports and references lead to.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::diagnostics::limits::STACK_BYTES;
use crate::diagnostics::thread_count;
use crate::sources::{Directive, ImportStyle, Outline, Resolver, Sources, is_declarations, is_in_package};

/// Fewer files than this are done sooner than another thread starts.
pub const FILES_WORTH_HELP: usize = 8;
/// A thread takes megabytes for itself. One is started for more files than this.
const FILES_WORTH_A_SCANNER: usize = 64;
/// The file system sets the pace beyond this many.
const MOST_HELPERS: usize = 5;

struct File {
    outline: Arc<Outline>,
    /// In the order in which the compiler takes them.
    brings: Vec<Utf8PathBuf>,
}

#[derive(Default)]
struct Work {
    waiting: Vec<Utf8PathBuf>,
    seen: FxHashSet<String>,
    busy: usize,
    /// Waking none costs a system call too.
    asleep: usize,
    done: Vec<(Utf8PathBuf, File)>,
}

pub struct Scan<'a> {
    sources: &'a Sources,
    pub resolver: &'a Resolver<'a>,
    jsx_runtime: Option<String>,
    pub files: Files,
    pub copies: Copies,
}

/// Whether a scan follows imports into `node_modules`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Packages {
    Included,
    Excluded,
}

pub type Closure = Vec<(Utf8PathBuf, Arc<Outline>)>;

/// The files that have been scanned, by path.
#[derive(Default)]
pub struct Files(FxHashMap<String, File>);

impl Files {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, path: &Utf8Path) -> bool {
        self.0.contains_key(path.as_str())
    }

    /// The files that `path` brings in and that export types.
    pub fn typed_imports(&self, path: &Utf8Path) -> impl Iterator<Item = &Utf8PathBuf> {
        let brings = self.0.get(path.as_str()).into_iter().flat_map(|file| &file.brings);
        brings.filter(|next| self.0.get(next.as_str()).is_some_and(|file| file.outline.exports_types))
    }
}

/// Two copies of one version are one package.
#[derive(Default, Serialize, Deserialize)]
pub struct Copies {
    /// By a package's folder, that of its first copy.
    originals: FxHashMap<String, Utf8PathBuf>,
    by_identity: FxHashMap<String, Utf8PathBuf>,
}

impl Copies {
    /// Whether another scan has taken the same copy for the first, of each package that both have met.
    pub fn agrees_with(&self, other: &Self) -> bool {
        other.by_identity.iter().all(|(identity, first)| self.by_identity.get(identity).is_none_or(|own| own == first))
    }

    /// Takes over what another scan has found.
    pub fn adopt(&mut self, other: &Self) {
        for (own, others) in [(&mut self.originals, &other.originals), (&mut self.by_identity, &other.by_identity)] {
            for (key, first) in others {
                own.entry(key.clone()).or_insert_with(|| first.clone());
            }
        }
    }

    /// Each package that another copy stands for, with that copy.
    pub fn replaced(&self) -> std::collections::BTreeMap<&String, &Utf8PathBuf> {
        self.originals.iter().filter(|(copy, first)| *copy != first.as_str()).collect()
    }
}

impl<'a> Scan<'a> {
    pub fn new(sources: &'a Sources, resolver: &'a Resolver<'a>) -> Self {
        let jsx_runtime = resolver.config().jsx_runtime();
        Self { sources, resolver, jsx_runtime, files: Files::default(), copies: Copies::default() }
    }

    /// `start` and all that it leads to, each file after those that it brings in, as the compiler orders them.
    pub fn closure(&mut self, start: &[Utf8PathBuf], packages: Packages) -> Closure {
        let is_wanted = |path: &Utf8Path| {
            !path.as_str().ends_with(".json") && (packages == Packages::Included || !is_in_package(path))
        };
        let known = self.files.0.values().flat_map(|scanned| &scanned.brings);
        let is_due = |path: &&Utf8PathBuf| !self.files.0.contains_key(path.as_str()) && is_wanted(path);
        self.read(start.iter().chain(known).filter(is_due).cloned().collect(), &is_wanted);
        let (mut ordered, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<_> = start.iter().rev().map(|path| (path.clone(), false)).collect();
        while let Some((path, is_entered)) = stack.pop() {
            let path = if is_entered { path } else { self.original(path) };
            if !is_entered && (!is_wanted(&path) || !seen.insert(path.to_string())) {
                continue;
            }
            // The same file of another copy may not have been reached.
            if !self.files.0.contains_key(path.as_str()) {
                self.read(vec![path.clone()], &is_wanted);
            }
            let Some(scanned) = self.files.0.get(path.as_str()) else { continue };
            if is_entered {
                ordered.push((path, scanned.outline.clone()));
            } else {
                stack.push((path, true));
                let unseen = scanned.brings.iter().rev().filter(|next| !seen.contains(next.as_str()));
                stack.extend(unseen.map(|next| (next.clone(), false)));
            }
        }
        ordered
    }

    /// `path`, or the same file in the first copy of its package.
    pub fn original(&mut self, path: Utf8PathBuf) -> Utf8PathBuf {
        let Some(root) = crate::sources::package_root(&path) else { return path };
        if !self.copies.originals.contains_key(root.as_str()) {
            let first = self
                .resolver
                .identity_of(root)
                .map(|identity| self.copies.by_identity.entry(identity).or_insert(root.into()));
            self.copies.originals.insert(root.to_string(), first.map_or_else(|| root.into(), |first| first.clone()));
        }
        let first = Some(&self.copies.originals[root.as_str()]).filter(|first| first.as_str() != root.as_str());
        let same = first.and_then(|first| Some(first.join(path.strip_prefix(root).ok()?)));
        same.filter(|same| self.sources.is_file(same)).unwrap_or(path)
    }

    /// Scans these files and all that they lead to, on several threads once there are enough of them.
    fn read(&mut self, start: Vec<Utf8PathBuf>, is_wanted: &(impl Fn(&Utf8Path) -> bool + Sync)) {
        if start.is_empty() {
            return;
        }
        let mut work = Work::default();
        work.waiting = start.into_iter().filter(|path| work.seen.insert(path.to_string())).collect();
        let shared = (Mutex::new(work), Condvar::new());
        let wants_help = |work: &Work| {
            work.waiting.len() > FILES_WORTH_HELP && self.files.count() + work.seen.len() > FILES_WORTH_A_SCANNER
        };
        std::thread::scope(|scope| {
            self.work(&shared, is_wanted, wants_help);
            if !shared.0.lock().unwrap_or_else(PoisonError::into_inner).waiting.is_empty() {
                for _ in 1..thread_count().min(MOST_HELPERS + 1) {
                    let _ = std::thread::Builder::new()
                        .stack_size(STACK_BYTES)
                        .spawn_scoped(scope, || self.work(&shared, is_wanted, |_| false));
                }
                self.work(&shared, is_wanted, |_| false);
            }
        });
        let done = shared.0.into_inner().unwrap_or_else(PoisonError::into_inner).done;
        self.files.0.extend(done.into_iter().map(|(path, scanned)| (path.into_string(), scanned)));
    }

    /// Takes files until none is left, or until `pauses` says so.
    fn work(
        &self,
        (work, changed): &(Mutex<Work>, Condvar),
        is_wanted: &impl Fn(&Utf8Path) -> bool,
        pauses: impl Fn(&Work) -> bool,
    ) {
        let lock = || work.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let idle = |work: &mut Work| work.waiting.is_empty() && work.busy > 0;
            let mut state = lock();
            state.asleep += 1;
            state = changed.wait_while(state, idle).unwrap_or_else(PoisonError::into_inner);
            state.asleep -= 1;
            if pauses(&state) {
                return;
            }
            let Some(path) = state.waiting.pop() else { return };
            state.busy += 1;
            drop(state);
            // After a panic the others must not wait for this file for ever.
            let scanned = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.scan_one(&path)));
            let mut state = lock();
            state.busy -= 1;
            if state.asleep > 0 {
                changed.notify_all();
            }
            let scanned = scanned.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            for next in &scanned.brings {
                if !state.seen.contains(next.as_str()) && !self.files.0.contains_key(next.as_str()) && is_wanted(next) {
                    state.seen.insert(next.to_string());
                    state.waiting.push(next.clone());
                }
            }
            state.done.push((path, scanned));
        }
    }

    fn scan_one(&self, path: &Utf8Path) -> File {
        let (outline, resolver) = (self.sources.outline(path), self.resolver);
        let facts = &outline.facts;
        let referenced = facts.directives.iter().filter_map(|directive| match directive {
            Directive::Path(written) => resolver.resolve_path(path, written),
            Directive::Types(name, mode) => resolver.resolve_types(Some(path), name, *mode),
            Directive::Lib(_) => None,
        });
        let runtime = self.jsx_runtime.iter().filter(|_| facts.is_module && !is_declarations(path.as_str()));
        let mut seen = FxHashSet::default();
        let written = facts.imports.iter().map(|(specifier, style)| (specifier, *style));
        let imports = runtime
            .map(|specifier| (specifier, ImportStyle::Plain))
            .chain(written)
            .filter(|import| seen.insert(*import));
        let imported = imports.filter_map(|(specifier, style)| {
            resolver.resolve_typed(path, specifier, style).or_else(|| resolver.resolve_leniently(path, specifier))
        });
        File { brings: referenced.chain(imported).collect(), outline: outline.clone() }
    }
}
