//! The cache: what earlier runs built, and each answer of the file system that they depended on.
//!
//! The cache is disposable: one that is damaged, foreign or unwritable counts as empty.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::import_graph::ImportGraph;
use crate::diagnostics::Diagnostic;
use crate::program::Surroundings;
use crate::project::current_folder;
use crate::project::job::KeptScan;
use crate::project::write::replace_file;
use crate::sources::{Probe, Sources, UNREADABLE, digest_of, folder_of};

const FOLDER: &str = ".gen-schemas-cache";

#[derive(Default, Serialize, Deserialize)]
pub struct Cache {
    /// By the digest of an entry's settings.
    pub records: BTreeMap<u64, Record>,
    /// Digests of a sample together with the schema that gave it the right verdict.
    pub passed_samples: BTreeSet<u64>,
}

/// The last build of one entry.
#[derive(Serialize, Deserialize)]
pub struct Record {
    /// Sorted by path.
    pub inputs: Vec<(Probe, u64)>,
    /// One build of all roots asked these questions. Otherwise some may be left over from earlier builds.
    pub is_exact: bool,
    pub outputs: Vec<CachedOutput>,
    pub types: Vec<String>,
    /// Those of evaluation, which belong to no one output.
    pub warnings: Vec<Diagnostic>,
    /// Between them, these roots use every override that is used.
    pub override_users: Vec<String>,
    /// The current folder, from which the warnings name files.
    pub folder: Option<Utf8PathBuf>,
    pub surroundings: Surroundings,
    pub imports: ImportGraph,
    /// It lasts only as long as the process.
    #[serde(skip)]
    pub scan: Mutex<Option<KeptScan>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct CachedOutput {
    pub path: Utf8PathBuf,
    /// Of its text.
    pub digest: u64,
    /// Stands for the declarations that are its roots.
    pub identity: Option<u64>,
    /// The files that hold those.
    pub files: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

/// The probes with their answers, sorted, and without those that a file's content settles.
pub fn answered(sources: &Sources, probes: FxHashSet<Probe>) -> Vec<(Probe, u64)> {
    let is_read = |path: &Utf8PathBuf| probes.contains(&Probe::Content(path.clone())) && sources.read(path).is_ok();
    let is_settled = |probe: &Probe| match probe {
        Probe::Outline(path) => is_read(path),
        Probe::Kind(path) => {
            is_read(path) || (probes.contains(&Probe::Outline(path.clone())) && sources.read(path).is_ok())
        }
        _ => false,
    };
    let mut answered: Vec<_> =
        probes.iter().filter(|probe| !is_settled(probe)).map(|probe| (probe.clone(), sources.answer(probe))).collect();
    answered.sort_unstable_by(|(a, x), (b, y)| (a.path_text(), x).cmp(&(b.path_text(), y)));
    answered
}

/// `old` and `new` together. Those of `old` that have `changed`, in its order, stay only where `new_answer` has an answer.
pub fn merged(
    old: &[(Probe, u64)],
    changed: &[&Probe],
    new_answer: impl Fn(&Probe) -> Option<u64>,
    mut new: Vec<(Probe, u64)>,
) -> Vec<(Probe, u64)> {
    let mut changed = changed.iter().peekable();
    let mut all = Vec::with_capacity(old.len());
    for (probe, answer) in old {
        let has_changed = changed.next_if(|&&next| next == probe).is_some();
        if let Some(answer) = if has_changed { new_answer(probe) } else { Some(*answer) } {
            all.push((probe.clone(), answer));
        }
    }
    // A glob has no path, and there may be one for each root.
    let globs: FxHashSet<_> = all.iter().map(|(probe, _)| probe).take_while(|probe| probe.path().is_none()).collect();
    new.retain(|(probe, _)| {
        let Some(path) = probe.path() else { return !globs.contains(probe) };
        let from = all.partition_point(|(other, _)| other.path_text() < path.as_str());
        let mut namesakes = all[from..].iter().take_while(|(other, _)| other.path_text() == path.as_str());
        let settles = |other: &Probe, answer| match (other, probe) {
            (Probe::Content(_), Probe::Outline(_) | Probe::Kind(_)) => answer != UNREADABLE,
            _ => other == probe,
        };
        !namesakes.any(|(other, answer)| settles(other, *answer))
    });
    if !new.is_empty() {
        all.append(&mut new);
        all.sort_by(|(a, _), (b, _)| a.path_text().cmp(b.path_text()));
    }
    all
}

impl Record {
    pub fn scan(&self) -> MutexGuard<'_, Option<KeptScan>> {
        self.scan.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether its warnings read right in the current folder.
    pub fn is_usable_here(&self) -> bool {
        self.all_warnings().next().is_none() || self.folder == current_folder().ok()
    }

    pub fn all_warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings.iter().chain(self.outputs.iter().flat_map(|output| &output.warnings))
    }
}

/// Tells this build of the tool from any other, also between releases.
fn tool_identity() -> u64 {
    let program = std::env::current_exe().and_then(std::fs::metadata).ok();
    digest_of(&(env!("CARGO_PKG_VERSION"), program.map(|program| (program.len(), program.modified().ok()))))
}

fn checksum(body: &str) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64_with_seed(body.as_bytes(), tool_identity()))
}

/// `None` where the cache's folder is a link. A repository may hold one that leads anywhere.
fn file_for(config: &Utf8Path) -> Option<Utf8PathBuf> {
    let folder = folder_of(config).join(FOLDER);
    (!folder.is_symlink()).then(|| folder.join(format!("{}.cache", config.file_name().unwrap_or_default())))
}

/// Reading a pipe or a device may never end.
fn is_plain_file(path: &Utf8Path) -> bool {
    path.symlink_metadata().is_ok_and(|file| file.is_file())
}

impl Cache {
    pub fn load(config: &Utf8Path) -> Option<Self> {
        let text = std::fs::read_to_string(file_for(config).filter(|path| is_plain_file(path))?).ok()?;
        let (_, body) = text.split_once('\n').filter(|(stored, body)| *stored == checksum(body))?;
        serde_json::from_str(body).ok()
    }

    pub fn save(&self, config: &Utf8Path) -> Option<()> {
        let (path, body) = (file_for(config)?, serde_json::to_string(self).ok()?);
        let ignore = path.with_file_name(".gitignore");
        if !is_plain_file(&ignore) {
            replace_file(&ignore, b"*\n").ok()?;
        }
        replace_file(&path, format!("{}\n{body}", checksum(&body)).as_bytes()).ok()
    }
}
