//! One pass over a config: make what is out of date, check the samples, then write or compare.

mod cache;
mod depfile;
mod entry;
pub mod outputs;
mod sample_sets;
mod staleness;
mod uses;

use std::collections::BTreeSet;

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::job::Workspace;
use super::write::is_stream;
use super::{Config, Entry, write_files};
use crate::diagnostics::{Diagnostic, display_path, side_by_side};
use crate::schema::Hook;
use crate::sources::{Probe, Sources};
use crate::syntax::ParseCache;
use cache::{Cache, Product, Record, answered};
pub use depfile::write_depfile;
use entry::{Attempt, Failed, Made};
use outputs::Transforms;

#[derive(Default)]
pub struct RoundOptions<'o> {
    /// Write nothing, and report what is stale with this command as the cure.
    pub check: Option<String>,
    /// The outputs are judged in git's index, so the cure includes staging them.
    pub is_staged: bool,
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
    /// Each output that was made again, and why.
    pub remade: Vec<(Utf8PathBuf, String)>,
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

    /// The files that were read, sorted.
    pub fn input_files(&self) -> Vec<&Utf8Path> {
        let read = self.probes.keys().filter(|probe| matches!(probe, Probe::Content(_) | Probe::Outline(_)));
        let mut files: Vec<_> = read.filter_map(Probe::path).collect();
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
    spent: (Vec<Made>, Vec<Record>),
}

struct Round<'r> {
    /// Its sources do not record: each piece of work keeps a record of its own.
    workspace: Workspace<'r>,
    options: &'r RoundOptions<'r>,
    cache: &'r Cache,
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
        let mut cache = self.cache.take().or_else(|| path.map(Cache::load)).unwrap_or_default();
        let workspace = Workspace { sources, parses: &self.parses, hook: options.hook };
        let outcome = Outcome { probes: answered(sources, asked).into_iter().collect(), ..Outcome::default() };
        let mut round = Round { workspace, options, cache: &cache, outcome };
        let learnt = match &config {
            Ok(config) => round.run(config),
            Err(errors) => {
                round.outcome.diagnostics.extend(errors.iter().cloned());
                None
            }
        };
        let outcome = Outcome { folders: sources.folders_listed_for(round.outcome.probes.keys()), ..round.outcome };
        // A round that could not make its schemas learnt nothing worth keeping.
        if let Some((mut made, passed_samples)) = learnt {
            let is_news = made.iter().any(|made| made.renewed.is_some())
                || made.len() != cache.records.len()
                || passed_samples != cache.passed_samples;
            let record =
                |made: &mut Made| Some((made.key, made.renewed.take().or_else(|| cache.records.remove(&made.key))?));
            let records = made.iter_mut().filter_map(record).collect();
            let old = std::mem::replace(&mut cache, Cache { records, passed_samples });
            self.spent = (made, old.records.into_values().collect());
            self.unsaved = path.filter(|_| is_news && options.check.is_none()).map(Utf8Path::to_owned);
        }
        self.cache = Some(cache);
        outcome
    }

    /// Writes the cache, if the last round has changed it.
    pub fn save(&mut self) {
        if let Some((path, cache)) = self.unsaved.take().zip(self.cache.as_ref()) {
            cache.save(&path);
        }
    }

    pub fn free_spent(&mut self) {
        self.spent = Default::default();
    }
}

impl Round<'_> {
    /// Unless it fails, returns what each entry made, and the keys of the samples that passed.
    fn run(&mut self, config: &Config) -> Option<(Vec<Made>, BTreeSet<u64>)> {
        let Self { workspace, options, cache, .. } = *self;
        let worth = if options.is_in_order() { usize::MAX } else { 1 };
        let attempts = side_by_side(&config.entries, worth, |entry| entry::make(entry, cache, workspace, options));
        let made: Vec<_> = attempts.into_iter().map(|attempt| self.note(attempt)).collect();
        let made = made.into_iter().collect::<Option<Vec<_>>>()?;
        let pairs: Vec<_> = config.entries.iter().zip(&made).collect();
        let with_samples = pairs.iter().filter(|(entry, _)| entry.samples.len() + entry.invalid_samples.len() > 0);
        let check = |(entry, made): &&(&Entry, &Made)| sample_sets::check_all(entry, made, cache, workspace);
        let mut passed = BTreeSet::new();
        for checked in side_by_side(&with_samples.collect::<Vec<_>>(), worth, check) {
            passed.extend(checked.passed);
            self.outcome.samples += checked.total;
            self.outcome.samples_checked += checked.checked;
            self.outcome.diagnostics.extend(checked.reports);
            self.outcome.probes.extend(checked.inputs);
        }
        let outputs = pairs.iter().flat_map(|(entry, made)| {
            made.record(cache).products.iter().map(|product| (product.path.as_path(), &entry.out.at))
        });
        self.outcome.outputs = outputs.clone().map(|(path, _)| path.to_owned()).collect();
        let clashes = outputs::clashes(workspace.sources, outputs, self.outcome.probes.keys());
        if !clashes.is_empty() {
            self.outcome.diagnostics.extend(clashes);
            return None;
        }
        self.write(&made);
        Some((made, passed))
    }

    fn note(&mut self, Attempt { result, remade }: Attempt) -> Option<Made> {
        self.outcome.remade.extend(remade);
        match result {
            Ok(made) => {
                let record = made.record(self.cache);
                self.outcome.probes.reserve(record.inputs.len() + record.products.len());
                self.outcome.probes.extend(record.inputs.iter().cloned());
                self.outcome.diagnostics.extend(record.all_warnings().cloned());
                Some(made)
            }
            Err(Failed { diagnostics, inputs }) => {
                self.outcome.probes.extend(inputs);
                self.outcome.diagnostics.extend(diagnostics);
                None
            }
        }
    }

    fn write(&mut self, made: &[Made]) {
        let sources = self.workspace.sources;
        let mut changed = Vec::new();
        for made in made {
            let mut texts = made.texts.iter().peekable();
            for (index, Product { path, digest, .. }) in made.record(self.cache).products.iter().enumerate() {
                let text = texts.next_if(|(position, _)| *position == index).map(|(_, text)| text);
                if let Some(text) = text.filter(|_| is_stream(path)) {
                    changed.push((path.as_path(), text.as_str(), None));
                    continue;
                }
                self.outcome.probes.insert(Probe::Output(path.clone()), *digest);
                let Some(text) = text else { continue };
                let old = sources.read_output(path);
                if old.as_deref() != Some(text.as_bytes()) {
                    changed.push((path.as_path(), text.as_str(), old));
                }
            }
        }
        let result = match &self.options.check {
            None => write_files(changed.iter().map(|(path, text, _)| (*path, *text))).map_err(|error| vec![error]),
            Some(command) => {
                let cure = |path| {
                    if self.options.is_staged {
                        format!("{command} && git add {}", super::hint_quoted(&display_path(path)))
                    } else {
                        command.clone()
                    }
                };
                Err(changed
                    .iter()
                    .map(|(path, text, old)| outputs::stale(path, old.as_deref(), text, &cure(path)))
                    .collect())
            }
        };
        match result {
            Ok(()) => self.outcome.written = changed.into_iter().map(|(path, ..)| path.to_owned()).collect(),
            Err(errors) => {
                self.outcome.diagnostics.extend(errors);
                let as_they_are = changed
                    .into_iter()
                    .filter(|(path, ..)| !is_stream(path))
                    .map(|(path, _, old)| (Probe::Output(path.to_owned()), old.map_or(0, |bytes| xxh3_64(&bytes))));
                self.outcome.probes.extend(as_they_are);
            }
        }
    }
}
