//! What earlier runs made, with every question to the file system that it rests on.
//!
//! The cache is disposable: one that is damaged, foreign or unwritable counts as empty.

use std::collections::{BTreeMap, BTreeSet};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::diagnostics::{Diagnostic, display_path};
use crate::project::write_files;
use crate::sources::{Probe, Sources, digest_of, folder_of};

const FOLDER: &str = ".gen-schemas-cache";

#[derive(Default, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cache {
    /// By the digest of an entry's settings.
    pub records: BTreeMap<u64, Record>,
    /// Digests of a sample together with the schema that gave it the right verdict.
    pub passed_samples: BTreeSet<u64>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub inputs: Vec<(Probe, u64)>,
    /// Each file with the digest of its text.
    pub outputs: Vec<(Utf8PathBuf, u64)>,
    pub types: Vec<String>,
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
    answered.sort_unstable_by(|(a, x), (b, y)| {
        (a.path().map(Utf8Path::as_str), x).cmp(&(b.path().map(Utf8Path::as_str), y))
    });
    answered
}

impl Record {
    /// Why the outputs must be made again, if they must.
    pub fn staleness(&self, sources: &Sources) -> Option<String> {
        let changed =
            self.inputs.iter().find(|(probe, answer)| !sources.confirms(probe, *answer)).map(|(probe, _)| match probe
                .path()
            {
                Some(path) if sources.kind(path).is_none() => format!("{} is gone", display_path(path)),
                Some(path) if matches!(probe, Probe::Kind(_)) => format!("{} is new", display_path(path)),
                Some(path) => format!("{} changed", display_path(path)),
                None => "a glob or a tsconfig matches other files".to_owned(),
            });
        changed.or_else(|| {
            let (path, _) =
                self.outputs.iter().find(|(path, digest)| !sources.confirms(&Probe::Output(path.clone()), *digest))?;
            Some(format!("{} was edited or deleted", display_path(path)))
        })
    }
}

/// Tells this build of the tool from any other, also between releases.
fn tool_identity() -> u64 {
    let program = std::env::current_exe().and_then(std::fs::metadata).ok();
    digest_of(&(env!("CARGO_PKG_VERSION"), program.map(|program| (program.len(), program.modified().ok()))))
}

fn seal(body: &str) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64_with_seed(body.as_bytes(), tool_identity()))
}

fn file_for(config: &Utf8Path) -> Utf8PathBuf {
    folder_of(config).join(FOLDER).join(format!("{}.cache", config.file_name().unwrap_or_default()))
}

impl Cache {
    pub fn load(config: &Utf8Path) -> Self {
        let path = file_for(config);
        let text = path.is_file().then(|| std::fs::read_to_string(path).ok()).flatten().unwrap_or_default();
        let body = text.split_once('\n').filter(|(mark, body)| *mark == seal(body));
        body.and_then(|(_, body)| serde_json::from_str(body).ok()).unwrap_or_default()
    }

    pub fn save(&self, config: &Utf8Path) {
        let (path, body) = (file_for(config), serde_json::to_string(self).unwrap_or_default());
        let ignore = path.with_file_name(".gitignore");
        let ignore = (!ignore.is_file()).then_some((ignore.as_path(), "*\n"));
        let _ = write_files(ignore.into_iter().chain([(path.as_path(), format!("{}\n{body}", seal(&body)).as_str())]));
    }
}
