//! One pass over a config: make what is out of date, check the samples, then write or compare.

mod cache;
mod depfile;
pub mod outputs;
mod sample_sets;

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::job::{Built, Workspace};
use super::write::is_stream;
use super::{Config, Entry, write_files};
use crate::diagnostics::{Diagnostic, display_path};
use crate::schema::Hook;
use crate::sources::{Probe, Sources, digest_of};
use crate::syntax::ParseCache;
use cache::{Cache, Record, answered};
pub use depfile::write_depfile;
use outputs::Transforms;

#[derive(Default)]
pub struct RoundOptions<'o> {
    /// Write nothing, and report what is stale with this command as the cure.
    pub check: Option<String>,
    /// The outputs are judged in git's index, so the cure includes staging them.
    pub is_staged: bool,
    pub use_disk_cache: bool,
    pub hook: Option<&'o Hook>,
    pub transforms: Option<&'o Transforms>,
    /// Is told the `out` of each schema that is being made.
    pub on_progress: Option<&'o dyn Fn(&str)>,
}

#[derive(Default)]
pub struct Outcome {
    pub diagnostics: IndexSet<Diagnostic>,
    pub outputs: Vec<Utf8PathBuf>,
    pub written: Vec<Utf8PathBuf>,
    /// For each entry that was made again, its `out` and why.
    pub remade: Vec<(String, String)>,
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
}

/// One entry's share of a round.
struct Made {
    key: u64,
    record: Record,
    /// Absent where the cache was enough.
    built: Option<Built>,
    texts: Vec<String>,
}

struct Round<'r> {
    workspace: Workspace<'r>,
    options: &'r RoundOptions<'r>,
    old: &'r Cache,
    new: Cache,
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
        let path = config.as_ref().ok().and_then(|config| config.path.as_deref()).filter(|_| options.use_disk_cache);
        let old = self.cache.take().or_else(|| path.map(Cache::load)).unwrap_or_default();
        let workspace = Workspace { sources, parses: &self.parses, hook: options.hook };
        let mut round = Round { workspace, options, old: &old, new: Cache::default(), outcome: Outcome::default() };
        round.note_probes();
        match &config {
            Ok(config) => round.run(config),
            Err(errors) => round.outcome.diagnostics.extend(errors.iter().cloned()),
        }
        let Round { new, mut outcome, .. } = round;
        outcome.folders = sources.listed_folders();
        // A round that could not make its schemas learnt nothing worth keeping.
        let is_news = !new.records.is_empty() && new != old;
        if let Some(path) = path.filter(|_| is_news && options.check.is_none()) {
            new.save(path);
        }
        self.cache = Some(if is_news { new } else { old });
        outcome
    }
}

impl Round<'_> {
    /// Moves the probes since the last call into the outcome, and returns them.
    fn note_probes(&mut self) -> Vec<(Probe, u64)> {
        let sources = self.workspace.sources;
        let inputs = sources.quietly(|| answered(sources, sources.take_probes()));
        self.outcome.probes.extend(inputs.iter().cloned());
        inputs
    }

    fn run(&mut self, config: &Config) {
        let made: Vec<_> = config.entries.iter().map(|entry| self.make(entry)).collect();
        let Some(mut made) = made.into_iter().collect::<Option<Vec<_>>>() else { return };
        self.outcome.outputs =
            made.iter().flat_map(|made| &made.record.outputs).map(|(path, _)| path.clone()).collect();
        for (entry, made) in config.entries.iter().zip(&mut made) {
            self.check_samples(entry, made);
        }
        self.note_probes();
        let outputs = config
            .entries
            .iter()
            .zip(&made)
            .flat_map(|(entry, made)| made.record.outputs.iter().map(|(path, _)| (path.as_path(), &entry.out.at)));
        let sources = self.workspace.sources;
        let clashes =
            sources.quietly(|| outputs::clashes(sources, outputs, &self.outcome.input_files().into_iter().collect()));
        if clashes.is_empty() {
            sources.quietly(|| self.write(&made));
            self.new.records = made.into_iter().map(|made| (made.key, made.record)).collect();
        }
        self.outcome.diagnostics.extend(clashes);
    }

    fn make(&mut self, entry: &Entry) -> Option<Made> {
        let sources = self.workspace.sources;
        let key = digest_of(&serde_json::to_string(&(&entry.job, &entry.out)).ok());
        let known = self.old.records.get(&key);
        let reason = match known {
            Some(record) => sources.quietly(|| record.staleness(sources)),
            None => Some("the cache has nothing for these settings".to_owned()),
        };
        let made = match (known, reason) {
            (Some(record), None) => {
                self.outcome.probes.extend(record.inputs.iter().cloned());
                Ok(Made { key, record: record.clone(), built: None, texts: Vec::new() })
            }
            (_, reason) => {
                self.outcome.remade.push((entry.out.text.clone(), reason.unwrap_or_default()));
                self.remake(entry, key)
            }
        };
        self.outcome
            .diagnostics
            .extend(made.as_ref().map_or_else(|errors| errors, |made| &made.record.warnings).iter().cloned());
        made.ok()
    }

    fn remake(&mut self, entry: &Entry, key: u64) -> Result<Made, Vec<Diagnostic>> {
        self.options.on_progress.inspect(|tell| tell(&entry.out.text));
        let built = entry.job.build(self.workspace);
        let inputs = self.note_probes();
        let built = built?;
        let types = built.roots.iter().map(|(name, _)| name.clone()).collect();
        let mut record = Record { inputs, outputs: Vec::new(), types, warnings: built.warnings.clone() };
        let mut texts = Vec::new();
        for output in outputs::make(entry, &built, self.options.transforms) {
            let output = output.map_err(|error| vec![error])?;
            record.outputs.push((output.path, xxh3_64(output.text.as_bytes())));
            record.warnings.extend(output.warnings);
            texts.push(output.text);
        }
        Ok(Made { key, record, built: Some(built), texts })
    }

    fn check_samples(&mut self, entry: &Entry, made: &mut Made) {
        let outputs = &made.record.outputs;
        let whole = digest_of(&(made.key, outputs));
        let schema_of = |root: Option<usize>| {
            root.filter(|_| outputs.len() > 1).map_or(whole, |root| digest_of(&(made.key, outputs[root].1)))
        };
        let mut reports = Vec::new();
        let samples = sample_sets::find(self.workspace.sources, entry, &made.record.types, schema_of, &mut reports);
        let (passed, unchecked): (Vec<_>, Vec<_>) =
            samples.iter().partition(|sample| self.old.passed_samples.contains(&sample.key));
        self.new.passed_samples.extend(passed.iter().map(|sample| sample.key));
        self.outcome.samples += samples.len();
        self.outcome.samples_checked += unchecked.len();
        if !unchecked.is_empty() {
            // Reports point into the TypeScript, which the cache does not hold.
            match made.built.take().map_or_else(|| entry.job.build(self.workspace), Ok) {
                Ok(built) => {
                    reports.extend(sample_sets::check(entry, &built, &unchecked, &mut self.new.passed_samples))
                }
                Err(errors) => reports.extend(errors),
            }
        }
        self.outcome.diagnostics.extend(reports);
    }

    fn write(&mut self, made: &[Made]) {
        let sources = self.workspace.sources;
        let mut changed = Vec::new();
        for made in made {
            for (index, (path, digest)) in made.record.outputs.iter().enumerate() {
                let text = made.texts.get(index);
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
