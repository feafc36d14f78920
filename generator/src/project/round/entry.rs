//! Brings one `[[schema]]` entry up to date: rebuilds its dirty outputs, and leaves the fresh ones alone.

use std::ops::Range;

use camino::{Utf8Path, Utf8PathBuf};
use xxhash_rust::xxh3::xxh3_64;

use super::cache::{Cache, CachedOutput, Record, answered, merged};
use super::changes::{Changes, DirtyReason, Freshness, identity_of};
use super::import_graph::ImportGraph;
use super::{RoundOptions, outputs};
use crate::diagnostics::{Diagnostic, side_by_side};
use crate::program::Origin;
use crate::project::job::{Built, Choice, Plan, Scans, Trace, Workspace};
use crate::project::{Entry, current_folder};
use crate::schema::NodeId;
use crate::sources::{Probe, digest_of, join};

const OUTPUTS_WORTH_A_THREAD: usize = 2;

/// Some of an entry's roots, evaluated.
pub struct Evaluated {
    pub built: Built,
    /// The positions of its roots among all of the entry's, in order.
    pub positions: Vec<usize>,
}

impl Evaluated {
    pub fn roots(&self, wanted: Range<usize>) -> Option<&[(String, NodeId)]> {
        let from = self.positions.partition_point(|&position| position < wanted.start);
        let found = from..from + wanted.len();
        let has_all = self.positions.get(found.clone())?.iter().copied().eq(wanted);
        has_all.then(|| &self.built.roots[found])
    }
}

/// An entry that is up to date in memory. Nothing has been written yet.
#[derive(Default)]
pub struct Updated {
    pub key: u64,
    /// `None` on a cache hit.
    pub new_record: Option<Record>,
    pub evaluated: Option<Evaluated>,
    pub rebuilt: Vec<Rebuilt>,
}

/// The new text of an output that was dirty.
pub struct Rebuilt {
    pub path: Utf8PathBuf,
    pub text: String,
    pub reason: String,
}

impl Updated {
    pub fn record<'u>(&'u self, cache: &'u Cache) -> &'u Record {
        self.new_record.as_ref().unwrap_or_else(|| &cache.records[&self.key])
    }
}

pub struct Failed {
    pub diagnostics: Vec<Diagnostic>,
    pub inputs: Vec<(Probe, u64)>,
    /// The entry's `out`, and why it was dirty.
    pub attempted: (Utf8PathBuf, String),
}

/// One build, with the questions that it asked the file system.
struct Build<'b> {
    result: Result<(Built, Trace), Vec<Diagnostic>>,
    inputs: Vec<(Probe, u64)>,
    /// For an incremental build, the changes since the record that it adds to.
    base: Option<&'b Changes<'b>>,
}

/// `workspace.sources` must not be recording.
pub fn update(
    entry: &Entry,
    cache: &Cache,
    scans: &Scans<'_>,
    workspace: Workspace<'_>,
    options: &RoundOptions<'_>,
) -> Result<Updated, Failed> {
    let key = digest_of(&serde_json::to_string(&(&entry.job, &entry.out, entry.compare)).ok());
    let record = cache.records.get(&key).filter(|record| record.is_usable_here());
    let changes = record.and_then(|record| Changes::since(record, workspace.sources, scans));
    if changes
        .as_ref()
        .is_some_and(|changes| changes.is_empty() && (changes.record.is_exact || !options.wants_exact_inputs))
    {
        for scan in &cache.records[&key].scans {
            scans.keep(*scan);
        }
        return Ok(Updated { key, ..Updated::default() });
    }
    if let Some(on_progress) = options.on_progress {
        on_progress(&entry.label().text);
    }
    Rebuild { entry, key, scans, workspace, options, changes: changes.as_ref() }.run()
}

struct Rebuild<'r> {
    entry: &'r Entry,
    key: u64,
    scans: &'r Scans<'r>,
    workspace: Workspace<'r>,
    options: &'r RoundOptions<'r>,
    /// `None` on a cache miss.
    changes: Option<&'r Changes<'r>>,
}

impl<'r> Rebuild<'r> {
    fn run(&self) -> Result<Updated, Failed> {
        let Build { result, inputs, base } = self.build_incrementally();
        let (built, mut trace) = match result {
            Ok(built) => built,
            Err(diagnostics) => return Err(self.failed(diagnostics, inputs)),
        };
        let evaluated = Evaluated { built, positions: std::mem::take(&mut trace.chosen) };
        let groups: Vec<_> = outputs::groups(self.entry, trace.origins.len()).collect();
        let worth = if self.options.is_in_order() { usize::MAX } else { OUTPUTS_WORTH_A_THREAD };
        let (mut outputs, mut rebuilt) = (Vec::new(), Vec::new());
        let of_roots = side_by_side(&groups, worth, |group| self.output(group.clone(), &evaluated, &trace));
        let of_shared_types = side_by_side(self.entry.shared_types(&evaluated.built), worth, |shared| {
            let reason = self.changes.map_or(DirtyReason::NotCached, Changes::any_reason);
            self.rebuild(&evaluated.built, std::slice::from_ref(shared), &[], reason)
        });
        for result in of_roots.into_iter().chain(of_shared_types) {
            match result {
                Ok((output, new_text)) => {
                    outputs.push(output);
                    rebuilt.extend(new_text);
                }
                Err(error) => return Err(self.failed(vec![error], inputs)),
            }
        }
        match self.module(&evaluated, &trace) {
            Ok(files) => {
                for (output, new_text) in files {
                    outputs.push(output);
                    rebuilt.extend(new_text);
                }
            }
            Err(errors) => return Err(self.failed(errors, inputs)),
        }
        let imports = match base.filter(|_| evaluated.positions.len() < trace.origins.len()) {
            Some(base) => base.record.imports.updated(&base.edited, &trace.imports, &trace.shared),
            None => ImportGraph::default().updated(&[], &trace.imports, &trace.shared),
        };
        let record = Record {
            inputs,
            is_exact: base.is_none(),
            outputs,
            types: trace.origins.into_iter().map(|origin| origin.name).collect(),
            warnings: evaluated.built.warnings.clone(),
            override_users: trace.override_users,
            folder: current_folder().ok(),
            surroundings: trace.surroundings,
            imports,
            scans: trace.scans,
        };
        Ok(Updated { key: self.key, new_record: Some(record), evaluated: Some(evaluated), rebuilt })
    }

    fn failed(&self, diagnostics: Vec<Diagnostic>, inputs: Vec<(Probe, u64)>) -> Failed {
        let reason = self.changes.map_or(DirtyReason::NotCached, Changes::any_reason).text(self.workspace.sources);
        Failed { diagnostics, inputs, attempted: (join(&self.entry.job.base, &self.entry.label().text), reason) }
    }

    fn build(&self, choice: Option<Choice<'_>>) -> Build<'r> {
        let plan = Plan { choice, scans: self.scans.if_shared() };
        let sources = self.workspace.sources.recording_apart();
        let result = self.entry.job.build_traced(Workspace { sources: &sources, ..self.workspace }, plan);
        Build { result, inputs: answered(self.workspace.sources, sources.take_probes()), base: None }
    }

    /// Builds only the dirty roots, as far as that is sound.
    fn build_incrementally(&self) -> Build<'r> {
        let Some(changes) =
            self.changes.filter(|changes| changes.leaves_some_fresh() && !self.options.wants_exact_inputs)
        else {
            return self.build(None);
        };
        // Under `cross-refs`, what a file states depends on what all other roots need.
        if self.entry.has_cross_refs() {
            return self.build(None);
        }
        let wants = |origins: &[Origin]| self.roots_to_build(changes, origins);
        let build = self.build(Some(Choice { surroundings: Some(changes.record.surroundings), wants: &wants }));
        // A report is worded for the first root that meets its cause, so only a full build can word a new one.
        let has_new_reports = match &build.result {
            Ok((built, trace)) => trace.chosen.len() < trace.origins.len() && built.warnings != changes.record.warnings,
            Err(_) => true,
        };
        if has_new_reports {
            return self.build(None);
        }
        let inputs = merged(&changes.record.inputs, &changes.changed, build.inputs);
        Build { result: build.result, inputs, base: Some(changes) }
    }

    /// The roots of the dirty outputs, and those that must repeat their warnings.
    fn roots_to_build(&self, changes: &Changes<'_>, origins: &[Origin]) -> Vec<bool> {
        let mut wanted = changes.roots_with_warnings(origins);
        for group in outputs::groups(self.entry, origins.len()) {
            let origins = &origins[group.clone()];
            if let Freshness::Dirty(_) = changes.freshness(&self.path(origins), origins) {
                wanted[group].fill(true);
            }
        }
        let is_dirty = |path: &Utf8PathBuf| matches!(changes.freshness(path, origins), Freshness::Dirty(_));
        if self.entry.job.module_files().iter().any(is_dirty) {
            wanted.fill(true);
        }
        wanted
    }

    fn path(&self, origins: &[Origin]) -> Utf8PathBuf {
        outputs::path_for(self.entry, if let [only] = origins { Some(&only.name) } else { None })
    }

    fn freshness(&self, path: &Utf8Path, origins: &[Origin], trace: &Trace) -> Freshness<'r> {
        match self.changes {
            None => Freshness::Dirty(DirtyReason::NotCached),
            Some(changes) if !trace.was_as_expected && trace.surroundings != changes.record.surroundings => {
                Freshness::Dirty(changes.any_reason())
            }
            Some(changes) => changes.freshness(path, origins),
        }
    }

    /// The files of the entry's module, which depend on all of its roots.
    fn module(
        &self,
        evaluated: &Evaluated,
        trace: &Trace,
    ) -> Result<Vec<(CachedOutput, Option<Rebuilt>)>, Vec<Diagnostic>> {
        let (job, mut fresh) = (&self.entry.job, Vec::new());
        for path in job.module_files() {
            let reason = match self.freshness(&path, &trace.origins, trace) {
                Freshness::Fresh(cached) => {
                    fresh.push((cached.clone(), None));
                    continue;
                }
                Freshness::Dirty(reason) => reason,
            };
            let mut files = Vec::new();
            for mut output in job.make_module(&evaluated.built)? {
                job.reconcile(self.workspace.sources, &mut output).map_err(|error| vec![error])?;
                files.push(self.recorded(output, &trace.origins, reason));
            }
            return Ok(files);
        }
        Ok(fresh)
    }

    /// The output for a group of roots: from the cache if it is fresh, and otherwise rebuilt.
    fn output(
        &self,
        group: Range<usize>,
        evaluated: &Evaluated,
        trace: &Trace,
    ) -> Result<(CachedOutput, Option<Rebuilt>), Diagnostic> {
        let origins = &trace.origins[group.clone()];
        let reason = match self.freshness(&self.path(origins), origins, trace) {
            Freshness::Fresh(_) if let Some(changes) = self.changes.filter(|_| self.entry.has_cross_refs()) => {
                changes.any_reason()
            }
            Freshness::Fresh(cached) => return Ok((cached.clone(), None)),
            Freshness::Dirty(reason) => reason,
        };
        let roots = evaluated.roots(group).expect("the roots of a dirty output are built");
        self.rebuild(&evaluated.built, roots, origins, reason)
    }

    fn rebuild(
        &self,
        built: &Built,
        roots: &[(String, NodeId)],
        origins: &[Origin],
        reason: DirtyReason<'_>,
    ) -> Result<(CachedOutput, Option<Rebuilt>), Diagnostic> {
        let mut output = outputs::make_for(self.entry, built, roots, self.options.transforms)?;
        if let Some(formatted) = outputs::formatted_text(self.workspace.sources, self.entry, &output) {
            output.text = formatted;
        }
        Ok(self.recorded(output, origins, reason))
    }

    fn recorded(
        &self,
        output: outputs::Output,
        origins: &[Origin],
        reason: DirtyReason<'_>,
    ) -> (CachedOutput, Option<Rebuilt>) {
        let cached = CachedOutput {
            path: output.path.clone(),
            digest: xxh3_64(output.text.as_bytes()),
            identity: identity_of(origins),
            files: origins.iter().filter_map(|origin| origin.file.clone()).collect(),
            warnings: output.warnings,
        };
        (cached, Some(Rebuilt { path: output.path, text: output.text, reason: reason.text(self.workspace.sources) }))
    }
}
