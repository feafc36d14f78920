//! Finds an entry's samples, and checks those that have not passed before.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use camino::Utf8PathBuf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Cache, Record, answered};
use super::entry::{Evaluated, Updated};
use super::outputs::is_file_name;
use crate::diagnostics::{Code, Diagnostic, display_path, side_by_side};
use crate::program::Origin;
use crate::project::config::TYPE_PLACEHOLDER;
use crate::project::job::{Choice, Plan, Scans, Workspace};
use crate::project::{Entry, Placed, open_stream};
use crate::samples::{DataFormat, Validator};
use crate::sources::{Disk, FileSet, FileSystem, Input, Probe, Sources, digest_of, join, unreadable};

const SAMPLES_WORTH_A_THREAD: usize = 16;

#[derive(Clone, Copy, Hash)]
enum Expected {
    Valid,
    Invalid,
}

enum Content {
    Loaded(Input),
    /// JSON Lines may be far larger than memory should be, so they stay on the disk. With their digest.
    Lines(Utf8PathBuf, u64),
}

struct Sample {
    content: Content,
    /// The position of its type among the entry's; `None` where any of them will do.
    root: Option<usize>,
    expected: Expected,
    /// Stands for all that the verdict depends on.
    key: u64,
}

impl Sample {
    fn check(&self, validator: &Validator) -> Vec<Diagnostic> {
        match (&self.content, self.expected) {
            (Content::Lines(path, _), _) => match open_stream(Some(path)) {
                Ok(mut stream) => validator.check_lines(path, &mut stream),
                Err(error) => vec![unreadable(path, &error)],
            },
            (Content::Loaded(Input { source, .. }), Expected::Valid) => {
                validator.check(source, DataFormat::of(&source.path))
            }
            (Content::Loaded(Input { source, .. }), Expected::Invalid) => validator.check_refused(source),
        }
    }

    /// A file that was written while it was checked must not pass under the key of its old content.
    fn is_as_found(&self) -> bool {
        match &self.content {
            Content::Loaded(_) => true,
            Content::Lines(path, digest) => Disk.quick_digest(path) == Some(*digest),
        }
    }
}

/// For each type, the files that have its name in their path and might match `pattern`.
///
/// With `s/{type}.*.json`, a glob for each type would list the same folder again. `None` where that is not so, or where
/// a `*` in the place of `{type}` would not match every such file.
fn candidates_by_type(
    sources: &Sources,
    entry: &Entry,
    pattern: &str,
    names: &[String],
) -> Option<Vec<Vec<Utf8PathBuf>>> {
    let (before, after) = pattern.split_once(TYPE_PLACEHOLDER)?;
    let lists_for_each_type = [before, after.split('/').next()?].iter().any(|part| part.contains(['*', '?', '[', '{']));
    let is_plain = |name: &String| !name.contains(['[', '{', '(']) && !name.starts_with('.');
    let has_group = |text: &str| text.contains('(') || text.matches('{').count() > text.matches('}').count();
    if !lists_for_each_type || has_group(before) || after.contains('(') || !names.iter().all(is_plain) {
        return None;
    }
    let mut by_name = FxHashMap::<_, Vec<_>>::default();
    for (root, name) in names.iter().enumerate() {
        by_name.entry(name.as_str()).or_default().push(root);
    }
    let lengths: BTreeSet<_> = names.iter().map(String::len).collect();
    let mut candidates = vec![Vec::new(); names.len()];
    for path in sources.matches(&FileSet::of_globs(&entry.job.base, [pattern.replace(TYPE_PLACEHOLDER, "?*")])).iter() {
        let text = path.as_str();
        let parts =
            (0..text.len()).flat_map(|start| lengths.iter().filter_map(move |length| text.get(start..start + length)));
        for &root in parts.filter_map(|part| by_name.get(part)).flatten() {
            candidates[root].push(path.clone());
        }
    }
    Some(candidates)
}

/// `schema_of` gives a digest of the schema that a type's samples are checked with.
fn find(
    sources: &Sources,
    entry: &Entry,
    types: &[String],
    schema_of: impl Fn(Option<usize>) -> u64,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Sample> {
    let names: Vec<_> = types.iter().map(|name| crate::schema::path_name(name)).collect();
    let mut found = BTreeMap::new();
    // A file that both lists match is an invalid sample: `samples/**` may well hold `samples/invalid`.
    for (patterns, expected) in [(&entry.samples, Expected::Valid), (&entry.invalid_samples, Expected::Invalid)] {
        let exclusions = || patterns.iter().filter(|pattern| pattern.text.starts_with('!'));
        for pattern in patterns.iter().filter(|pattern| !pattern.text.starts_with('!')) {
            let roots: Vec<_> = match pattern.text.contains(TYPE_PLACEHOLDER) {
                true => (0..types.len()).filter(|&root| is_file_name(&names[root])).map(Some).collect(),
                false => vec![None],
            };
            let (mut has_matched, candidates) = (false, candidates_by_type(sources, entry, &pattern.text, &names));
            for root in roots {
                let glob =
                    |pattern: &Placed| pattern.text.replace(TYPE_PLACEHOLDER, root.map_or("*", |root| &names[root]));
                let set = FileSet::of_globs(&entry.job.base, exclusions().chain([pattern]).map(glob));
                let files = match candidates.as_ref().zip(root) {
                    Some((candidates, root)) if candidates[root].is_empty() => continue,
                    Some((candidates, root)) => {
                        set.select(candidates[root].iter().map(|path| path.as_path()).collect()).into()
                    }
                    None => sources.matches(&set),
                };
                has_matched |= !files.is_empty();
                found.extend(files.iter().map(|path| ((root, path.clone()), expected)));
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
    for ((root, path), expected) in found {
        let is_streamed = matches!(expected, Expected::Valid) && DataFormat::of(&path) == Some(DataFormat::Jsonl);
        let (digest, content) = match is_streamed.then(|| sources.quick_digest(&path)).flatten() {
            Some(digest) => (digest, Content::Lines(path.clone(), digest)),
            None => match sources.read(&path) {
                Ok(input) => (input.digest, Content::Loaded(input)),
                Err(error) => {
                    errors.push(error);
                    continue;
                }
            },
        };
        let name = root.map(|root| &types[root]);
        let key = digest_of(&(schema_of(root), name, expected, digest, path.extension()));
        samples.push(Sample { content, root, expected, key });
    }
    samples
}

/// What came of an entry's samples.
#[derive(Default)]
pub struct Checked {
    pub reports: Vec<Diagnostic>,
    /// The keys of those that have the right verdict.
    pub passed: Vec<u64>,
    pub total: usize,
    /// Those that the cache had no verdict for.
    pub checked: usize,
    pub inputs: Vec<(Probe, u64)>,
}

/// `workspace.sources` must not be recording.
pub fn check_all(
    entry: &Entry,
    updated: &Updated,
    cache: &Cache,
    scans: &Scans<'_>,
    workspace: Workspace<'_>,
) -> Checked {
    let (record, sources) = (updated.record(cache), workspace.sources.recording_apart());
    let digests: Vec<_> = record.outputs.iter().map(|output| output.digest).collect();
    let whole = digest_of(&(updated.key, &digests));
    let schema_of = |root: Option<usize>| {
        root.filter(|_| entry.out.text.contains(TYPE_PLACEHOLDER) && !entry.has_cross_refs())
            .map_or(whole, |root| digest_of(&(updated.key, digests[root])))
    };
    let mut result = Checked::default();
    let samples = find(&sources, entry, &record.types, schema_of, &mut result.reports);
    let (passed, unchecked): (Vec<_>, Vec<_>) =
        samples.iter().partition(|sample| cache.passed_samples.contains(&sample.key));
    result.passed.extend(passed.iter().map(|sample| sample.key));
    (result.total, result.checked) = (samples.len(), unchecked.len());
    let roots_of = |group: &[&Sample]| group[0].root.map_or(0..record.types.len(), |root| root..root + 1);
    let groups: Vec<_> = unchecked.chunk_by(|a, b| a.root == b.root).map(|group| (roots_of(group), group)).collect();
    let has_all = |evaluated: &&Evaluated| groups.iter().all(|(roots, _)| evaluated.roots(roots.clone()).is_some());
    match updated.evaluated.as_ref().filter(has_all) {
        _ if groups.is_empty() => {}
        Some(evaluated) => check(entry, evaluated, &groups, &mut result),
        // Reports point into the TypeScript, which the cache does not hold.
        None => match evaluate(entry, record, &groups, scans, Workspace { sources: &sources, ..workspace }) {
            Ok(evaluated) => check(entry, &evaluated, &groups, &mut result),
            Err(errors) => result.reports.extend(errors),
        },
    }
    result.inputs = answered(workspace.sources, sources.take_probes());
    for sample in &samples {
        if let Content::Lines(path, digest) = &sample.content {
            result.inputs.push((Probe::Content(path.clone()), *digest));
        }
    }
    result
}

/// Samples with the positions of the roots that they are for.
type Group<'s> = (Range<usize>, &'s [&'s Sample]);

fn evaluate(
    entry: &Entry,
    record: &Record,
    groups: &[Group<'_>],
    scans: &Scans<'_>,
    workspace: Workspace<'_>,
) -> Result<Evaluated, Vec<Diagnostic>> {
    let needed: FxHashSet<_> = groups.iter().flat_map(|(roots, _)| roots.clone()).collect();
    let wants = |origins: &[Origin]| (0..origins.len()).map(|root| needed.contains(&root)).collect();
    let choice = (needed.len() < record.types.len()).then_some(Choice { surroundings: None, wants: &wants });
    let (built, trace) = entry.job.build_traced(workspace, Plan { choice, scans: scans.if_shared() })?;
    Ok(Evaluated { built, positions: trace.chosen })
}

fn check(entry: &Entry, evaluated: &Evaluated, groups: &[Group<'_>], result: &mut Checked) {
    let check_group = |(roots, samples): &Group<'_>| {
        // A root is missing only if a file has changed during the round.
        let roots = evaluated.roots(roots.clone()).unwrap_or_default().to_vec();
        let validator = evaluated.built.validator(roots, &entry.job.options)?;
        Ok(side_by_side(samples, SAMPLES_WORTH_A_THREAD, |sample| sample.check(&validator)))
    };
    for ((_, samples), verdicts) in groups.iter().zip(side_by_side(groups, 1, check_group)) {
        match verdicts {
            Ok(verdicts) => {
                for (sample, faults) in samples.iter().zip(verdicts) {
                    if faults.is_empty() && sample.is_as_found() {
                        result.passed.push(sample.key);
                    }
                    result.reports.extend(faults);
                }
            }
            Err(error) => result.reports.push(error),
        }
    }
}
