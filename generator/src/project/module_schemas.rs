//! An entry with only a `module` has no schema in git, so `--against` generates one from the sources of each side.

use std::collections::BTreeMap;

use camino::Utf8PathBuf;

use super::config::TYPE_PLACEHOLDER;
use super::job::{Scans, Workspace};
use super::outputs::{self, Transforms};
use super::{Config, Entry, Placed};
use crate::diagnostics::{Code, Diagnostic};

/// The schemas that a revision's modules stand for.
#[derive(Default)]
pub struct ModuleSchemas {
    pub by_path: BTreeMap<Utf8PathBuf, ModuleSchema>,
    /// One for each entry whose sources of that time cannot be evaluated.
    pub warnings: Vec<Diagnostic>,
}

pub struct ModuleSchema {
    pub text: String,
    pub root: String,
    /// The position of its entry in the config.
    pub entry: usize,
}

fn with_out(entry: &Entry) -> Option<Entry> {
    let module = entry.job.module.as_ref().filter(|_| entry.out.text.is_empty())?;
    // No real file can have a path below another file.
    let out = Placed { text: format!("{}/{TYPE_PLACEHOLDER}.json", module.text), at: module.at.clone() };
    let mut entry = Entry { out, ..entry.clone() };
    entry.job.options.cross_refs = false;
    Some(entry)
}

/// The config as if each such entry had a schema file for each of its types.
pub fn with_outs(config: &Config) -> Config {
    let entries = config.entries.iter().map(|entry| with_out(entry).unwrap_or_else(|| entry.clone()));
    Config { path: config.path.clone(), entries: entries.collect() }
}

impl ModuleSchemas {
    pub fn generate(
        config: &Config,
        workspace: Workspace<'_>,
        transforms: Option<&Transforms>,
        revision: &str,
    ) -> Self {
        let (mut schemas, scans) = (Self::default(), Scans::uncached(workspace.sources));
        for (position, original) in config.entries.iter().enumerate() {
            let Some(entry) = with_out(original) else { continue };
            if let Err(errors) = schemas.add(&entry, position, workspace, &scans, transforms) {
                let message = format!("cannot compare the types of {} with {revision}", original.label().text);
                let cause = errors.iter().find(|report| report.is_error());
                let help =
                    cause.map(|error| format!("its sources at that revision give an error: {}", error.message()));
                schemas.warnings.push(Diagnostic::new(Code::CannotTell, message).with_help(help));
            }
        }
        schemas
    }

    fn add(
        &mut self,
        entry: &Entry,
        position: usize,
        workspace: Workspace<'_>,
        scans: &Scans<'_>,
        transforms: Option<&Transforms>,
    ) -> Result<(), Vec<Diagnostic>> {
        let built = entry.job.build_sharing(workspace, Some(scans))?;
        for root in built.roots.chunks(1) {
            let output = outputs::make_for(entry, &built, root, transforms).map_err(|error| vec![error])?;
            let schema = ModuleSchema { text: output.text, root: root[0].0.clone(), entry: position };
            self.by_path.insert(output.path, schema);
        }
        Ok(())
    }
}
