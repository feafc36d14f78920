//! One `[[schema]]` of the config, and the files that its `out` stands for.

use camino::{Utf8Path, Utf8PathBuf};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Placed, TYPE_PLACEHOLDER};
use crate::diagnostics::relative_path;
use crate::diff::Direction;
use crate::program::split_given_name;
use crate::project::Job;
use crate::sources::{FileSet, Sources, join};

#[derive(Clone)]
pub struct Entry {
    pub job: Job,
    /// Empty for an entry that has only a module.
    pub out: Placed,
    pub samples: Vec<Placed>,
    pub invalid_samples: Vec<Placed>,
    pub prunes: bool,
    pub compare: Compare,
    pub allows_breaks: bool,
    pub direction: Direction,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Compare {
    /// A file is up to date if it has the same bytes.
    #[default]
    Bytes,
    /// A file is up to date if it holds the same JSON value.
    Json,
}

impl Entry {
    /// One with the default settings, as the command line gives it.
    pub fn new(job: Job, out: Placed) -> Self {
        Self {
            job,
            out,
            samples: Vec::new(),
            invalid_samples: Vec::new(),
            prunes: false,
            compare: Compare::default(),
            allows_breaks: false,
            direction: Direction::default(),
        }
    }

    /// What its `types` are called. `*` stays as it is.
    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.job
            .types
            .iter()
            .map(|wanted| split_given_name(&wanted.text).map_or(wanted.text.as_str(), |(name, _)| name))
    }

    /// What stands for its outputs in a message: `out`, or else the module.
    pub fn label(&self) -> &Placed {
        self.job.module.as_ref().filter(|_| self.out.text.is_empty()).unwrap_or(&self.out)
    }

    /// The innermost folder that holds all outputs.
    pub fn out_folder(&self) -> Utf8PathBuf {
        let out = Utf8Path::new(&self.out.text);
        let folder = out.ancestors().skip(1).find(|folder| !folder.as_str().contains(TYPE_PLACEHOLDER));
        join(&self.job.base, folder.unwrap_or(out))
    }

    /// `out`, from [`Self::out_folder`] on.
    fn out_pattern(&self, folder: &Utf8Path) -> String {
        relative_path(&join(&self.job.base, &self.out.text), folder)
    }

    /// The name that stands in `path` where `out` has `{type}`.
    pub fn type_of(&self, path: &Utf8Path) -> Option<String> {
        let folder = self.out_folder();
        path.starts_with(&folder).then(|| type_in(&relative_path(path, &folder), &self.out_pattern(&folder)))?
    }

    /// The existing files whose path fits an `out` with `{type}`, each with the name that stands there.
    pub fn files_that_fit_out(&self, sources: &Sources) -> Vec<(Utf8PathBuf, String)> {
        if !self.out.text.contains(TYPE_PLACEHOLDER) {
            return Vec::new();
        }
        let folder = self.out_folder();
        let pattern = self.out_pattern(&folder);
        // `out` is no glob, so a bracket or a brace in it is just some character.
        let glob = pattern.replace(TYPE_PLACEHOLDER, "*").replace(['[', ']', '{', '}', '(', '!'], "?");
        let files = sources.matches(&FileSet::of_globs(&folder, [glob]));
        let named = |path: &Utf8PathBuf| Some((path.clone(), type_in(&relative_path(path, &folder), &pattern)?));
        files.iter().filter_map(named).collect()
    }
}

fn type_in(path: &str, pattern: &str) -> Option<String> {
    let (times, start) = (pattern.matches(TYPE_PLACEHOLDER).count(), pattern.find(TYPE_PLACEHOLDER)?);
    let length = path.len().checked_sub(pattern.len() - times * TYPE_PLACEHOLDER.len())? / times;
    path.get(start..start + length).filter(|name| pattern.replace(TYPE_PLACEHOLDER, name) == path).map(str::to_owned)
}
