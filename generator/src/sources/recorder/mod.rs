//! [`Sources`] answers questions about files, and records them for the cache, the depfile and watch mode.

mod fingerprints;
mod forget;

use std::hash::{Hash, Hasher};
use std::io;
use std::mem::discriminant;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::diagnostics::{Code, Diagnostic, SourceText, display_path};
use crate::sources::file_systems::{EntryKind, FileSet, FileSystem, Stamp, WithArchives};
use crate::sources::outline::Outline;
use crate::sources::paths::{is_in_package, split_archive};
use crate::sources::text::decode;
pub use fingerprints::Fingerprints;

/// The answer about the content of a file that cannot be read.
pub const UNREADABLE: u64 = 0;

/// A question put to the file system.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Probe {
    Content(Utf8PathBuf),
    /// Less than the content, so that most edits to a file that no root needs change nothing.
    Outline(Utf8PathBuf),
    Kind(Utf8PathBuf),
    RealPath(Utf8PathBuf),
    Matches(FileSet),
    /// A file that we write.
    Output(Utf8PathBuf),
}

impl Probe {
    fn file_set(&self) -> Option<&FileSet> {
        if let Self::Matches(set) = self { Some(set) } else { None }
    }

    /// The file on the disk that is read for the answer, if any.
    pub fn input_file(&self) -> Option<&Utf8Path> {
        match self {
            Self::Content(path) | Self::Outline(path) if split_archive(path).is_none() => Some(path),
            Self::Kind(path) if path.as_str().ends_with(".zip") => Some(path),
            _ => None,
        }
    }

    /// Empty for a glob.
    pub fn path_text(&self) -> &str {
        self.path().map_or("", Utf8Path::as_str)
    }

    pub fn path(&self) -> Option<&Utf8Path> {
        match self {
            Self::Content(path)
            | Self::Outline(path)
            | Self::Kind(path)
            | Self::RealPath(path)
            | Self::Output(path) => Some(path),
            Self::Matches(_) => None,
        }
    }
}

/// Paths count as text here, which is many times quicker than step by step.
impl PartialEq for Probe {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Matches(one), Self::Matches(other)) => one == other,
            _ => discriminant(self) == discriminant(other) && self.path_text() == other.path_text(),
        }
    }
}

impl Eq for Probe {}

impl Hash for Probe {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Matches(set) => set.hash(state),
            _ => (discriminant(self), self.path_text()).hash(state),
        }
    }
}

/// A file that was read.
#[derive(Clone)]
pub struct Input {
    pub source: Arc<SourceText>,
    pub digest: u64,
}

pub type Memo<V> = Mutex<FxHashMap<String, V>>;

/// One run's view of the files. Each question is asked once, so the run sees one state of each file.
pub struct Sources {
    known: Arc<Known>,
    probes: Mutex<FxHashSet<Probe>>,
    recording: AtomicBool,
}

struct Matched {
    files: Arc<[Utf8PathBuf]>,
    digest: OnceLock<u64>,
    /// Those that were looked into, or looked for.
    folders: FxHashSet<Utf8PathBuf>,
}

/// The answers so far.
struct Known {
    file_system: Box<dyn FileSystem>,
    contents: Memo<Result<Input, Diagnostic>>,
    quick_digests: Memo<Option<u64>>,
    stamps: Memo<Option<Stamp>>,
    earlier: OnceLock<Fingerprints>,
    outlines: Memo<Arc<Outline>>,
    kinds: Memo<Option<EntryKind>>,
    real_paths: Memo<Utf8PathBuf>,
    matches: Mutex<FxHashMap<FileSet, Matched>>,
    is_warm: AtomicBool,
}

/// What a lock guards here is whole at every moment, so a panic elsewhere does it no harm.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where two threads ask at once, the first answer stands for both.
pub fn memoized<V: Clone>(memo: &Memo<V>, key: &str, compute: impl FnOnce() -> V) -> V {
    if let Some(known) = locked(memo).get(key) {
        return known.clone();
    }
    let value = compute();
    locked(memo).entry(key.to_owned()).or_insert(value).clone()
}

impl Sources {
    pub fn new(file_system: impl FileSystem + 'static) -> Self {
        let known = Known {
            file_system: Box::new(WithArchives::new(file_system)),
            contents: Memo::default(),
            quick_digests: Memo::default(),
            stamps: Memo::default(),
            earlier: OnceLock::new(),
            outlines: Memo::default(),
            kinds: Memo::default(),
            real_paths: Memo::default(),
            matches: Mutex::default(),
            is_warm: AtomicBool::new(false),
        };
        Self { known: Arc::new(known), probes: Mutex::default(), recording: AtomicBool::new(true) }
    }

    /// The same view, with a record of questions of its own.
    pub fn recording_apart(&self) -> Self {
        Self { known: self.known.clone(), probes: Mutex::default(), recording: AtomicBool::new(true) }
    }

    /// For a call that keeps no cache, and so has no use for [`Self::take_probes`].
    pub fn unrecorded(self) -> Self {
        Self { recording: AtomicBool::new(false), ..self }
    }

    /// Runs `ask` without recording: for questions that no result depends on.
    pub fn quietly<T>(&self, ask: impl FnOnce() -> T) -> T {
        let was_recording = self.recording.swap(false, Ordering::Relaxed);
        let answer = ask();
        self.recording.store(was_recording, Ordering::Relaxed);
        answer
    }

    fn record(&self, probe: impl FnOnce() -> Probe) {
        if self.recording.load(Ordering::Relaxed) {
            let probe = probe();
            // No watcher and no build system can look into a zip file.
            let archive = probe.path().and_then(split_archive).map(|(archive, _)| Probe::Kind(archive));
            locked(&self.probes).extend(archive.into_iter().chain([probe]));
        }
    }

    fn load(&self, path: &Utf8Path) -> Result<Input, Diagnostic> {
        memoized(&self.known.contents, path.as_str(), || {
            self.stamp_before_reading(path);
            let bytes = self.known.file_system.read(path).map_err(|error| unreadable(path, &error))?;
            let digest = xxh3_64(&bytes);
            Ok(Input { source: Arc::new(decode(path, bytes)?), digest })
        })
    }

    pub fn read(&self, path: &Utf8Path) -> Result<Input, Diagnostic> {
        self.record(|| Probe::Content(path.to_owned()));
        self.load(path)
    }

    /// What stands where a schema is to be written. Git may have turned its line ends into CRLF, which is no change.
    pub fn read_output(&self, path: &Utf8Path) -> Option<Vec<u8>> {
        self.record(|| Probe::Output(path.to_owned()));
        let mut bytes = self.known.file_system.read_output(path).ok()?;
        if memchr::memchr(b'\r', &bytes).is_some() {
            bytes.retain(|&byte| byte != b'\r');
        }
        Some(bytes)
    }

    /// What a file imports and what it declares for others.
    pub fn outline(&self, path: &Utf8Path) -> Arc<Outline> {
        // Packages are not edited, and their content is quicker to confirm than their outline.
        self.record(|| {
            if is_in_package(path) { Probe::Content(path.to_owned()) } else { Probe::Outline(path.to_owned()) }
        });
        memoized(&self.known.outlines, path.as_str(), || {
            let outline = match self.load(path) {
                Ok(input) => Outline::of(&input.source),
                // A file in a legacy code page matters only if it declares globals; then it is read, and reported.
                Err(_) => {
                    let bytes = self.known.file_system.read(path).unwrap_or_default();
                    Outline::of(&SourceText::new(path, String::from_utf8_lossy(&bytes)))
                }
            };
            Arc::new(outline)
        })
    }

    pub fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        self.record(|| Probe::Kind(path.to_owned()));
        memoized(&self.known.kinds, path.as_str(), || self.known.file_system.kind(path))
    }

    pub fn is_file(&self, path: &Utf8Path) -> bool {
        self.kind(path) == Some(EntryKind::File)
    }

    pub fn is_folder(&self, path: &Utf8Path) -> bool {
        self.kind(path) == Some(EntryKind::Folder)
    }

    pub fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        self.record(|| Probe::RealPath(path.to_owned()));
        memoized(&self.known.real_paths, path.as_str(), || self.known.file_system.real_path(path))
    }

    /// The files of `set`, sorted.
    pub fn matches(&self, set: &FileSet) -> Arc<[Utf8PathBuf]> {
        self.record(|| Probe::Matches(set.clone()));
        if let Some(known) = locked(&self.known.matches).get(set) {
            return known.files.clone();
        }
        let mut folders = FxHashSet::default();
        let files = set.list(&*self.known.file_system, &mut folders).into();
        locked(&self.known.matches)
            .entry(set.clone())
            .or_insert(Matched { files, digest: OnceLock::new(), folders })
            .files
            .clone()
    }

    /// The files and folders in `folder`. No probe stands for this, so no schema may depend on it.
    pub fn names_in(&self, folder: &Utf8Path) -> Vec<String> {
        self.known.file_system.list(folder).into_iter().map(|(name, _)| name).collect()
    }

    /// The nearest file called `name` in `folder` or above it.
    pub fn find_upward(&self, folder: &Utf8Path, name: &str) -> Option<Utf8PathBuf> {
        folder.ancestors().map(|ancestor| ancestor.join(name)).find(|path| self.is_file(path))
    }

    /// A digest of the answer to `probe`.
    pub fn answer(&self, probe: &Probe) -> u64 {
        match probe {
            Probe::Content(path) => self.read(path).map_or(UNREADABLE, |input| input.digest),
            Probe::Outline(path) => digest_of(&(&self.outline(path).facts, self.load(path).is_ok())),
            Probe::Kind(path) => self.kind(path).map_or(0, |kind| 1 + kind as u64),
            Probe::RealPath(path) => digest_of(&self.real_path(path).as_str()),
            Probe::Matches(set) => {
                let files = self.matches(set);
                let digest = || digest_of(&files.iter().map(|file| file.as_str()).collect::<Vec<_>>());
                locked(&self.known.matches).get(set).map_or_else(digest, |matched| *matched.digest.get_or_init(digest))
            }
            Probe::Output(path) => self.read_output(path).map_or(0, |bytes| xxh3_64(&bytes)),
        }
    }

    /// Whether `probe` still has an earlier `answer`.
    pub fn confirms(&self, probe: &Probe, answer: u64) -> bool {
        match probe {
            Probe::Content(path) => self.confirms_content(path, answer),
            Probe::Outline(path) if let Some(known) = self.unchanged_outline(path) => known == answer,
            Probe::Output(path) if self.is_file(path) && self.quick_digest(path) == Some(answer) => true,
            _ => self.answer(probe) == answer,
        }
    }

    fn confirms_content(&self, path: &Utf8Path, digest: u64) -> bool {
        let is_digest_of = |input: &Result<Input, _>| input.as_ref().map_or(UNREADABLE, |input| input.digest) == digest;
        let loaded = locked(&self.known.contents).get(path.as_str()).map(is_digest_of);
        loaded.unwrap_or_else(|| self.quick_digest(path) == Some(digest) || is_digest_of(&self.read(path)))
    }

    /// The questions asked since the last call.
    pub fn take_probes(&self) -> FxHashSet<Probe> {
        std::mem::take(&mut locked(&self.probes))
    }

    pub fn all_files_read(&self) -> FxHashSet<Probe> {
        locked(&self.known.contents).keys().map(|path| Probe::Content(path.into())).collect()
    }

    /// Every folder that a glob has looked into, or looked for.
    pub fn listed_folders(&self) -> FxHashSet<Utf8PathBuf> {
        locked(&self.known.matches).values().flat_map(|matched| &matched.folders).cloned().collect()
    }

    /// The same, for the globs among `probes` alone.
    pub fn folders_listed_for<'p>(&self, probes: impl Iterator<Item = &'p Probe>) -> FxHashSet<Utf8PathBuf> {
        let matches = locked(&self.known.matches);
        probes
            .filter_map(|probe| matches.get(probe.file_set()?))
            .flat_map(|matched| &matched.folders)
            .cloned()
            .collect()
    }
}

pub fn digest_of(value: &impl Hash) -> u64 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub fn unreadable(path: &Utf8Path, error: &io::Error) -> Diagnostic {
    let code = if error.kind() == io::ErrorKind::FileTooLarge { Code::Limit } else { Code::Unreadable };
    Diagnostic::new(code, format!("cannot read {}: {error}", display_path(path)))
}
