//! Finds an entry's samples, and checks those that have not passed before.

use std::collections::{BTreeMap, BTreeSet};

use super::outputs::is_file_name;
use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::project::config::TYPE_PLACEHOLDER;
use crate::project::job::Built;
use crate::project::{Entry, Placed};
use crate::samples::DataFormat;
use crate::sources::{FileSet, Input, Sources, digest_of, join};

pub struct Sample {
    pub input: Input,
    /// The position of its type among the entry's; `None` where any of them will do.
    root: Option<usize>,
    must_fit: bool,
    /// Stands for all that the verdict depends on.
    pub key: u64,
}

/// `schema_of` gives a digest of the schema that a type's samples are checked with.
pub fn find(
    sources: &Sources,
    entry: &Entry,
    types: &[String],
    schema_of: impl Fn(Option<usize>) -> u64,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Sample> {
    let names: Vec<_> = types.iter().map(|name| crate::schema::path_name(name)).collect();
    let mut found = BTreeMap::new();
    // A file that both lists match is an invalid sample: `samples/**` may well hold `samples/invalid`.
    for (patterns, must_fit) in [(&entry.samples, true), (&entry.invalid_samples, false)] {
        let exclusions = || patterns.iter().filter(|pattern| pattern.text.starts_with('!'));
        for pattern in patterns.iter().filter(|pattern| !pattern.text.starts_with('!')) {
            let roots: Vec<_> = match pattern.text.contains(TYPE_PLACEHOLDER) {
                true => (0..types.len()).filter(|&root| is_file_name(&names[root])).map(Some).collect(),
                false => vec![None],
            };
            let mut has_matched = false;
            for root in roots {
                let glob =
                    |pattern: &Placed| pattern.text.replace(TYPE_PLACEHOLDER, root.map_or("*", |root| &names[root]));
                let files =
                    sources.matches(&FileSet::of_globs(&entry.job.base, exclusions().chain([pattern]).map(glob)));
                has_matched |= !files.is_empty();
                found.extend(files.iter().map(|path| ((root, path.clone()), must_fit)));
            }
            if !has_matched {
                let is_folder = sources.is_folder(&join(&entry.job.base, &pattern.text));
                let help = if is_folder {
                    Some(format!("write `{}/*.json`", pattern.text.trim_end_matches('/')))
                } else {
                    pattern.at.as_ref().map(|config| format!("paths are relative to {}", display_path(config.path())))
                };
                errors.push(
                    Diagnostic::new(Code::NoSamples, format!("no sample matches `{}`", pattern.text))
                        .at(pattern.at.clone(), "")
                        .with_help(help),
                );
            }
        }
    }
    let mut samples = Vec::new();
    for ((root, path), must_fit) in found {
        match sources.read(&path) {
            Ok(input) => samples.push(Sample {
                key: digest_of(&(
                    schema_of(root),
                    root.map(|root| &types[root]),
                    must_fit,
                    input.digest,
                    path.extension(),
                )),
                input,
                root,
                must_fit,
            }),
            Err(error) => errors.push(error),
        }
    }
    samples
}

/// Adds the keys of the samples that pass to `passed`, and returns the reports of the others.
pub fn check(entry: &Entry, built: &Built, samples: &[&Sample], passed: &mut BTreeSet<u64>) -> Vec<Diagnostic> {
    let mut reports = Vec::new();
    for group in samples.chunk_by(|a, b| a.root == b.root) {
        let roots = group[0].root.map_or_else(|| built.roots.clone(), |root| vec![built.roots[root].clone()]);
        let validator = match built.validator(roots, &entry.job.options) {
            Ok(validator) => validator,
            Err(error) => {
                reports.push(error);
                continue;
            }
        };
        for sample in group {
            let source = &sample.input.source;
            let faults = if sample.must_fit {
                validator.check(source, DataFormat::of(&source.path))
            } else {
                validator.check_refused(source)
            };
            passed.extend(faults.is_empty().then_some(sample.key));
            reports.extend(faults);
        }
    }
    reports
}
