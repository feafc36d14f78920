//! A round is one run over a config: it rebuilds the dirty outputs, checks the samples, then writes or compares.

mod cache;
mod changes;
mod depfile;
mod emit;
mod entry;
mod import_graph;
mod leftovers;
pub mod outputs;
mod sample_sets;

use std::collections::BTreeSet;

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::job::{Scans, Workspace};
use super::{Config, hint_quoted};
use crate::diagnostics::{Code, Diagnostic, display_path, side_by_side};
use crate::schema::Hook;
use crate::sources::{Probe, Sources};
use crate::syntax::ParseCache;
use cache::Cache;
pub(super) use cache::{answered, changed_inputs};
pub use depfile::write_depfile;
use entry::{Failed, Updated};
use outputs::Transforms;

/// Fewer files are read again sooner than the cache is written for their stamps' sake.
const STAMPS_WORTH_SAVING: usize = 64;

/// What a round does with an output that differs from its file.
#[derive(Default, PartialEq)]
pub enum Mode {
    #[default]
    Write,
    /// Reports it, and advises to run this command.
    Check(String),
    /// The same for git's index, so the advice includes `git add`.
    CheckStaged(String),
}

impl Mode {
    /// What a check advises to run for a stale file.
    fn fix_for(&self, path: &Utf8Path) -> Option<String> {
        match self {
            Self::Write => None,
            Self::Check(command) => Some(command.clone()),
            Self::CheckStaged(command) => Some(format!("{command} && git add {}", hint_quoted(&display_path(path)))),
        }
    }
}

#[derive(Default)]
pub struct RoundOptions<'o> {
    pub mode: Mode,
    pub use_disk_cache: bool,
    /// The outcome's probes must be those of a run without a cache, and no more.
    pub wants_exact_inputs: bool,
    pub hook: Option<&'o Hook>,
    pub transforms: Option<&'o Transforms>,
    /// Is told the `out` of each schema that is being made.
    pub on_progress: Option<&'o (dyn Fn(&str) + Sync)>,
}

impl RoundOptions<'_> {
    /// A caller's hook or transform may count on the order of its calls.
    fn is_in_order(&self) -> bool {
        self.hook.is_some() || self.transforms.is_some_and(|all| !all.lock().is_ok_and(|all| all.is_empty()))
    }
}

#[derive(Default)]
pub struct Outcome {
    pub diagnostics: IndexSet<Diagnostic>,
    pub outputs: Vec<Utf8PathBuf>,
    pub written: Vec<Utf8PathBuf>,
    /// The leftovers that `prune` has deleted.
    pub removed: Vec<Utf8PathBuf>,
    /// How many of the `stale` reports are about leftovers.
    pub leftovers: usize,
    /// Advice that is no warning, so that `--deny-warnings` does not count it.
    pub notes: IndexSet<String>,
    /// Each output that was rebuilt, and why.
    pub rebuilt: Vec<(Utf8PathBuf, String)>,
    pub samples: usize,
    /// Those that the cache had no verdict for.
    pub samples_checked: usize,
    /// Everything that the round asked of the file system, with the answers that hold now.
    pub probes: FxHashMap<Probe, u64>,
    pub folders: FxHashSet<Utf8PathBuf>,
}

impl Outcome {
    /// A round that a bug cut short still depends on what it had read.
    pub fn after_bug(sources: &Sources, bug: Diagnostic) -> Self {
        let probes = answered(sources, sources.all_files_read()).into_iter().collect();
        Self { diagnostics: [bug].into(), probes, folders: sources.listed_folders(), ..Self::default() }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn has_failed_to_write(&self) -> bool {
        self.diagnostics.iter().any(|report| report.kind() == Code::Unwritable)
    }

    /// The files that were read, sorted, without our own modules.
    pub fn input_files(&self) -> Vec<&Utf8Path> {
        let mut files: Vec<_> = self.probes.keys().filter_map(Probe::input_file).collect();
        let outputs: FxHashSet<_> = self.outputs.iter().map(Utf8PathBuf::as_path).collect();
        files.retain(|file| !outputs.contains(file));
        files.sort_unstable_by_key(|path| path.as_str());
        files.dedup_by_key(|path| path.as_str());
        files
    }
}

/// What lasts from one round of watch mode to the next.
#[derive(Default)]
pub struct Session {
    parses: ParseCache,
    cache: Option<Cache>,
    /// The config beside which the cache is still to be saved.
    unsaved: Option<Utf8PathBuf>,
    /// What the last round no longer needs. Freeing it can wait until the round has been reported.
    garbage: (Vec<Updated>, Cache),
}

struct Round<'r> {
    /// Its sources do not record: each piece of work keeps a record of its own.
    workspace: Workspace<'r>,
    options: &'r RoundOptions<'r>,
    cache: &'r Cache,
    scans: &'r Scans<'r>,
    outcome: Outcome,
}

impl Session {
    /// `load` reads the config through `sources`, so that it is among the round's inputs.
    pub fn run(
        &mut self,
        sources: &Sources,
        load: impl FnOnce() -> Result<Config, Vec<Diagnostic>>,
        options: &RoundOptions<'_>,
    ) -> Outcome {
        sources.take_probes();
        let config = load();
        let (asked, sources) = (sources.take_probes(), &sources.recording_apart().unrecorded());
        let path = config.as_ref().ok().and_then(|config| config.path.as_deref()).filter(|_| options.use_disk_cache);
        let mut cache = self.cache.take().or_else(|| Cache::load(path?)).unwrap_or_default();
        if path.is_some() {
            sources.use_fingerprints(std::mem::take(&mut cache.fingerprints));
        }
        let is_single_build =
            path.is_none() && !sources.is_warm() && config.as_ref().is_ok_and(|config| config.entries.len() == 1);
        let scans = Scans::new(sources, &cache.scans);
        let scans = if is_single_build { scans.unshared() } else { scans };
        let workspace = Workspace { sources, parses: &self.parses, hook: options.hook };
        let outcome = Outcome { probes: answered(sources, asked).into_iter().collect(), ..Outcome::default() };
        let mut round = Round { workspace, options, cache: &cache, scans: &scans, outcome };
        let finished = match &config {
            Ok(config) => round.run(config),
            Err(errors) => {
                round.outcome.diagnostics.extend(errors.iter().cloned());
                None
            }
        };
        let (mut outcome, scans) = (round.outcome, scans.into_used());
        for scan in scans.values() {
            outcome.probes.reserve(scan.inputs.len());
            outcome.probes.extend(scan.inputs.iter().cloned());
        }
        outcome.folders = sources.folders_listed_for(outcome.probes.keys());
        // A round that could not build its schemas leaves the cache as it is.
        if let Some((mut entries, passed_samples)) = finished {
            let has_changed = entries.iter().any(|entry| entry.new_record.is_some())
                || entries.len() != cache.records.len()
                || passed_samples != cache.passed_samples
                || (!sources.is_warm() && sources.count_new_stamps() >= STAMPS_WORTH_SAVING);
            let mut old = std::mem::replace(&mut cache, Cache { passed_samples, scans, ..Cache::default() });
            for Updated { key, new_record, .. } in &mut entries {
                cache
                    .records
                    .extend(new_record.take().or_else(|| old.records.remove(key)).map(|record| (*key, record)));
            }
            self.garbage = (entries, old);
            self.unsaved = path.filter(|_| has_changed && options.mode == Mode::Write).map(Utf8Path::to_owned);
        }
        self.cache = Some(cache);
        outcome
    }

    /// Writes the cache, if the last round has changed it.
    pub fn save(&mut self, sources: &Sources, outcome: &Outcome) {
        if let Some((path, cache)) = self.unsaved.take().zip(self.cache.as_mut()) {
            cache.fingerprints = sources.fingerprints(outcome.probes.keys());
            cache.save(&path);
        }
    }

    pub fn free_garbage(&mut self) {
        self.garbage = Default::default();
    }
}

impl Round<'_> {
    /// Unless it fails, returns the entries, and the keys of the samples that passed.
    fn run(&mut self, config: &Config) -> Option<(Vec<Updated>, BTreeSet<u64>)> {
        let Self { workspace, options, cache, scans, .. } = *self;
        let worth = if options.is_in_order() { usize::MAX } else { 1 };
        let mut updated = Vec::new();
        for result in
            side_by_side(&config.entries, worth, |entry| entry::update(entry, cache, scans, workspace, options))
        {
            self.add_to_outcome(&result);
            updated.extend(result.ok());
        }
        if updated.len() < config.entries.len() {
            return None;
        }
        let mut with_samples: Vec<_> = config.entries.iter().zip(&updated).collect();
        with_samples.retain(|(entry, _)| entry.samples.len() + entry.invalid_samples.len() > 0);
        let mut passed = BTreeSet::new();
        for checked in side_by_side(&with_samples, worth, |(entry, updated)| {
            sample_sets::check_all(entry, updated, cache, scans, workspace)
        }) {
            passed.extend(checked.passed);
            self.outcome.samples += checked.total;
            self.outcome.samples_checked += checked.checked;
            self.outcome.diagnostics.extend(checked.reports);
            self.outcome.probes.extend(checked.inputs);
        }
        let outputs = config.entries.iter().zip(&updated).flat_map(|(entry, updated)| {
            updated.record(cache).outputs.iter().map(|output| (output.path.as_path(), &entry.label().at))
        });
        self.outcome.outputs = outputs.clone().map(|(path, _)| path.to_owned()).collect();
        // The user's code imports a module, so the program may well hold it.
        let is_module =
            |path: &Utf8Path| config.entries.first().is_some_and(|entry| entry.job.generated.paths().contains(path));
        let inputs = self.outcome.probes.keys().filter(|probe| !probe.path().is_some_and(is_module));
        let clashes = outputs::clashes(workspace.sources, outputs, inputs);
        if !clashes.is_empty() {
            self.outcome.diagnostics.extend(clashes);
            return None;
        }
        self.emit(config, &updated);
        Some((updated, passed))
    }

    fn add_to_outcome(&mut self, result: &Result<Updated, Failed>) {
        match result {
            Ok(updated) => {
                let record = updated.record(self.cache);
                self.outcome.rebuilt.extend(updated.rebuilt.iter().map(|one| (one.path.clone(), one.reason.clone())));
                self.outcome.probes.reserve(record.inputs.len() + record.outputs.len());
                self.outcome.probes.extend(record.inputs.iter().cloned());
                self.outcome.diagnostics.extend(record.all_warnings().cloned());
            }
            Err(failed) => {
                self.outcome.rebuilt.push(failed.attempted.clone());
                self.outcome.probes.extend(failed.inputs.iter().cloned());
                self.outcome.diagnostics.extend(failed.diagnostics.iter().cloned());
            }
        }
    }
}
