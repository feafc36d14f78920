//! For build tools: a result together with what it depends on.

use std::collections::BTreeMap;

use camino::{Utf8Path, Utf8PathBuf};

use super::Generator;
use crate::diagnostics::{Diagnostic, MessageFormat, Style, catching_bugs, render};
use crate::project::{Job, Outcome, Workspace, make_one};
use crate::sources::{EntryKind, Memory, Probe, Sources, split_archive};

/// What came of [`Generator::attempt`].
#[non_exhaustive]
pub struct Attempt {
    /// The schema's text, unless there is an error.
    pub text: Option<String>,
    /// The errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// What the result depends on, whether it is a schema or an error.
    pub inputs: Inputs,
}

/// Everything that a call asked of the file system, with the answers. Paths are absolute.
#[derive(Default)]
pub struct Inputs {
    memory: BTreeMap<Utf8PathBuf, String>,
    asked: Outcome,
    missing: Vec<Utf8PathBuf>,
}

impl Inputs {
    fn of(sources: &Sources, memory: BTreeMap<Utf8PathBuf, String>) -> Self {
        let probes = sources.take_probes();
        let paths = probes.iter().filter_map(Probe::path).filter(|path| split_archive(path).is_none());
        // Nothing can appear below a file, and a watcher that is told to look there may stop for good.
        let may_appear = |path: &&Utf8Path| {
            sources.kind(path).is_none()
                && path.ancestors().find_map(|step| sources.kind(step)) != Some(EntryKind::File)
        };
        let mut missing: Vec<_> = paths.filter(may_appear).map(Utf8Path::to_owned).collect();
        missing.sort_unstable();
        missing.dedup();
        let probes = probes.iter().map(|probe| (probe.clone(), sources.answer(probe))).collect();
        Self { memory, missing, asked: Outcome { probes, folders: sources.listed_folders(), ..Outcome::default() } }
    }

    /// The files that were read from the disk.
    pub fn files(&self) -> impl Iterator<Item = &Utf8Path> {
        let is_missing = |file: &Utf8Path| self.missing.binary_search_by(|other| other.as_path().cmp(file)).is_ok();
        self.asked.input_files().into_iter().filter(move |file| !self.memory.contains_key(*file) && !is_missing(file))
    }

    /// Those of the files whose whole text counts. The others were only scanned, for their imports and globals.
    pub fn whole_files(&self) -> impl Iterator<Item = &Utf8Path> {
        let is_read = |file: &Utf8Path| self.asked.probes.contains_key(&Probe::Content(file.to_owned()));
        self.files().filter(move |&file| is_read(file) || file.extension() == Some("zip"))
    }

    /// The paths at which something was looked for in vain.
    pub fn missing(&self) -> impl Iterator<Item = &Utf8Path> {
        self.missing.iter().map(Utf8PathBuf::as_path)
    }

    /// The folders in which a new file may matter.
    pub fn folders(&self) -> impl Iterator<Item = &Utf8Path> {
        self.asked.folders.iter().map(Utf8PathBuf::as_path)
    }

    /// Whether every answer still holds, so that the same call would give the same result.
    pub fn are_current(&self) -> bool {
        let sources = Sources::new(Memory(self.memory.clone())).unrecorded();
        let confirm = || self.asked.probes.iter().all(|(probe, answer)| sources.confirms(probe, *answer));
        // A call that asked nothing failed before it began.
        !self.asked.probes.is_empty() && catching_bugs(String::new, confirm).unwrap_or(false)
    }
}

impl Generator {
    /// Like [`generate`](Self::generate), for a tool that must know when to call again.
    pub fn attempt(&self, types: &[&str]) -> Attempt {
        let attempt = self.with_job(types, |job, workspace| {
            let (text, diagnostics) = match self.text(job, workspace) {
                Ok((text, warnings)) => (Some(text), warnings),
                Err(errors) => (None, errors),
            };
            Ok(Attempt { text, diagnostics, inputs: Inputs::of(workspace.sources, self.memory_in(&job.base)) })
        });
        attempt.unwrap_or_else(|error| Attempt { text: None, diagnostics: error.0, inputs: Inputs::default() })
    }

    fn text(&self, job: &Job, workspace: Workspace<'_>) -> Result<(String, Vec<Diagnostic>), Vec<Diagnostic>> {
        let built = job.build(workspace)?;
        let transforms = Some(&self.extensions.transforms).filter(|all| !all.lock().is_ok_and(|all| all.is_empty()));
        let output = make_one(&built, &built.roots, &job.options, transforms).map_err(|error| vec![error])?;
        Ok((output.text, [built.warnings, output.warnings].concat()))
    }
}

impl Diagnostic {
    /// The report as the command prints it, without colours.
    pub fn to_report(&self) -> String {
        render(self, MessageFormat::Human, Style::Plain)
    }

    /// The line of JSON that `--message-format json` prints.
    pub fn to_json(&self) -> String {
        render(self, MessageFormat::Json, Style::Plain)
    }
}
