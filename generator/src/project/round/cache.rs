//! The cache: what earlier runs built, and each answer of the file system that they depended on.
//!
//! The cache is disposable: one that is damaged, foreign or unwritable counts as empty.

use std::collections::{BTreeMap, BTreeSet};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::import_graph::ImportGraph;
use crate::diagnostics::{Diagnostic, side_by_side};
use crate::program::Surroundings;
use crate::project::current_folder;
use crate::project::job::Scan;
use crate::project::write::replace_file;
use crate::sources::{Fingerprints, Probe, Sources, UNREADABLE, digest_of, folder_of};

const FOLDER: &str = ".gen-schemas-cache";
/// Files to read or to look for.
const PROBES_WORTH_A_THREAD: usize = 400;

#[derive(Default, Serialize, Deserialize)]
pub struct Cache {
    /// By the digest of an entry's settings.
    pub records: BTreeMap<u64, Record>,
    /// Digests of a sample together with the schema that gave it the right verdict.
    pub passed_samples: BTreeSet<u64>,
    pub scans: BTreeMap<u64, Scan>,
    pub fingerprints: Fingerprints,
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
    /// The keys of the scans that it used. Their inputs are not among its own.
    pub scans: BTreeSet<u64>,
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

/// The inputs whose answers no longer hold. `sources` must not be recording.
pub fn changed_inputs<'i>(inputs: &'i [(Probe, u64)], sources: &Sources) -> Vec<&'i Probe> {
    // In watch mode the answers are at hand, and threads would only queue for them.
    let worth = if sources.is_warm() { usize::MAX } else { PROBES_WORTH_A_THREAD };
    let changed = side_by_side(inputs, worth, |(probe, answer)| (!sources.confirms(probe, *answer)).then_some(probe));
    changed.into_iter().flatten().collect()
}

/// `old` and `new` together, without those of `old` that have `changed`, which are in its order.
pub fn merged(old: &[(Probe, u64)], changed: &[&Probe], mut new: Vec<(Probe, u64)>) -> Vec<(Probe, u64)> {
    let mut changed = changed.iter().peekable();
    let mut all: Vec<_> =
        old.iter().filter(|(probe, _)| changed.next_if(|&&next| next == probe).is_none()).cloned().collect();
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

fn checksum(body: &[u8]) -> [u8; 8] {
    xxhash_rust::xxh3::xxh3_64_with_seed(body, tool_identity()).to_le_bytes()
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
        let path = file_for(config).filter(|path| is_plain_file(path))?;
        let (written_at, bytes) = (path.metadata().ok()?.modified().ok()?, std::fs::read(&path).ok()?);
        let (body, _) = bytes.split_last_chunk().filter(|(body, stored)| **stored == checksum(body))?;
        let mut cache: Self = postcard::from_bytes(body).ok()?;
        // git's rule for racy stamps. It goes by the file system's clock, which on a network drive is not ours.
        for file in cache.fingerprints.values_mut() {
            file.stamp.take_if(|stamp| !stamp.is_before(written_at));
        }
        Some(cache)
    }

    pub fn save(&self, config: &Utf8Path) -> Option<()> {
        let (path, mut bytes) = (file_for(config)?, postcard::to_extend(self, Vec::new()).ok()?);
        bytes.extend(checksum(&bytes));
        let ignore = path.with_file_name(".gitignore");
        if !is_plain_file(&ignore) {
            replace_file(&ignore, b"*\n").ok()?;
        }
        replace_file(&path, &bytes).ok()
    }
}
