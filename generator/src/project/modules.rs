//! An entry's generated module as an output: its files, and keeping them apart from the user's sources.

use std::sync::Arc;

use camino::Utf8PathBuf;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::job::{Built, Job};
use super::outputs::Output;
use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::module::{check_path, declarations_path};
use crate::program::GENERATED_HEADER;
use crate::sources::{Sources, digest_of, join};

/// The module files of a whole config. None of them is a root, whatever the globs match.
#[derive(Clone, Default, Serialize)]
pub struct GeneratedFiles {
    /// It stands for the paths in the cache's key.
    digest: u64,
    #[serde(skip)]
    paths: Arc<FxHashSet<Utf8PathBuf>>,
}

impl GeneratedFiles {
    pub fn of<'j>(jobs: impl IntoIterator<Item = &'j Job>) -> Self {
        let paths: Vec<_> = jobs.into_iter().flat_map(Job::module_files).collect();
        Self { digest: digest_of(&paths), paths: Arc::new(paths.into_iter().collect()) }
    }

    pub fn paths(&self) -> &FxHashSet<Utf8PathBuf> {
        &self.paths
    }
}

impl Job {
    /// For a job that stands alone: the same job, which also makes a module at `path`.
    pub fn with_module(self, path: &str) -> Result<Self, Diagnostic> {
        // Outside of tools nobody wants a guard for each exported function.
        let star_takes_functions = self.star_takes_functions && self.options.dialect.features().is_for_tools;
        let job = Self { module: Some(path.to_owned().into()), star_takes_functions, ..self };
        job.check_module()?;
        Ok(Self { generated: GeneratedFiles::of([&job]), ..job })
    }

    pub fn check_module(&self) -> Result<(), Diagnostic> {
        let Some(module) = &self.module else { return Ok(()) };
        check_path(module.text.as_str().into()).map_err(|error| error.at(module.at.clone(), ""))
    }

    /// The module, and beside JavaScript its `.d.ts`.
    pub fn module_files(&self) -> Vec<Utf8PathBuf> {
        let Some(path) = self.module.as_ref().map(|module| join(&self.base, &module.text)) else { return Vec::new() };
        let declarations = declarations_path(&path);
        [path].into_iter().chain(declarations).collect()
    }

    /// One for each of [`Self::module_files`]. All of the job's roots must have been built.
    pub fn make_module(&self, built: &Built) -> Result<Vec<Output>, Vec<Diagnostic>> {
        let paths = self.module_files();
        let Some(path) = paths.first() else { return Ok(Vec::new()) };
        let mut module = built.module(&self.options, path)?;
        let texts = [module.code].into_iter().chain(module.declarations);
        let output = |(path, text)| Output { path, schema: None, text, warnings: std::mem::take(&mut module.warnings) };
        Ok(paths.into_iter().zip(texts).map(output).collect())
    }

    /// Holds a module's new text against its file, whose own text it takes where a formatter has only touched line ends.
    pub fn reconcile(&self, sources: &Sources, output: &mut Output) -> Result<(), Diagnostic> {
        let (path, old) = (&output.path, sources.read_output(&output.path).unwrap_or_default());
        let old = String::from_utf8_lossy(&old);
        // Prettier drops the last semicolon even of a statement that it is told to ignore.
        fn bare(line: &str) -> &str {
            line.trim_end_matches(';')
        }
        if old.lines().map(bare).eq(output.text.lines().map(bare)) {
            output.text = old.into_owned();
            return Ok(());
        }
        // A module lies among the user's code, so a slip in its name must not cost a source file.
        if old.trim().is_empty() || old.contains(GENERATED_HEADER) {
            return Ok(());
        }
        let message = format!("{} exists, and is not a generated module", display_path(path));
        Err(Diagnostic::new(Code::OutputClash, message)
            .at(self.module.as_ref().and_then(|module| module.at.clone()), "")
            .with_help("choose another name for the module, or delete the file".to_owned()))
    }
}
