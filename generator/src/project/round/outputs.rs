//! The files that an entry makes, and how they compare with what is there.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use imara_diff::{Algorithm, BasicLineDiffPrinter, Diff, InternedInput, UnifiedDiffConfig};
use rustc_hash::{FxHashMap, FxHashSet};
use schemars::Schema;
use schemars::transform::Transform;

use crate::diagnostics::limits::LARGE_OUTPUT_BYTES;
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, abbreviate, count, display_path};
use crate::project::Entry;
use crate::project::config::{Compare, TYPE_PLACEHOLDER};
use crate::project::job::Built;
use crate::samples::{DataFormat, read_data};
use crate::schema::{Layout, Links, NodeId, Options, path_name, to_text};
use crate::sources::json::Located;
use crate::sources::{Probe, Sources, folder_of, join, name_of};

/// Lines of a diff that `--check` shows.
const DIFF_LINES: usize = 16;
/// Characters of each.
const DIFF_WIDTH: usize = 120;

pub type Transforms = Mutex<Vec<Box<dyn Transform + Send>>>;

pub struct Output {
    pub path: Utf8PathBuf,
    /// There is one where transforms were given, if only an empty list.
    pub schema: Option<Schema>,
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}

/// One file's schema and text.
pub fn make_one(
    built: &Built,
    roots: &[(String, NodeId)],
    options: &Options,
    transforms: Option<&Transforms>,
) -> Result<Output, Diagnostic> {
    make_linked(built, roots, options, None, transforms)
}

fn make_linked(
    built: &Built,
    roots: &[(String, NodeId)],
    options: &Options,
    links: Option<&Links<'_>>,
    transforms: Option<&Transforms>,
) -> Result<Output, Diagnostic> {
    let mut output = spell(built, roots, options, links, transforms)?;
    if output.text.len() > LARGE_OUTPUT_BYTES && options.layout == Layout::Declared {
        let names: Vec<_> = roots.iter().map(|(name, _)| name.as_str()).collect();
        let (subject, size) = (abbreviate(&names.join(", "), 60), output.text.len() >> 20);
        let help = "`--layout compact`, or `layout = \"compact\"` in schemas.toml, writes each repeated shape once";
        let warning = Diagnostic::new(Code::LargeOutput, format!("the schema of `{subject}` takes {size} MiB"));
        output.warnings.push(warning.with_help(help.to_owned()));
    }
    Ok(output)
}

fn spell(
    built: &Built,
    roots: &[(String, NodeId)],
    options: &Options,
    links: Option<&Links<'_>>,
    transforms: Option<&Transforms>,
) -> Result<Output, Diagnostic> {
    let path = Utf8PathBuf::new();
    if transforms.is_none()
        && let Some((text, warnings)) = built.plain_text(roots, options, links)
    {
        return Ok(Output { path, schema: None, text, warnings });
    }
    let document = built.document(roots, options, links)?;
    let mut schema = Schema::try_from(document.schema).unwrap_or_default();
    if let Some(transforms) = transforms {
        for transform in transforms.lock().unwrap_or_else(PoisonError::into_inner).iter_mut() {
            transform.transform(&mut schema);
        }
    }
    Ok(Output { path, text: to_text(schema.as_value(), options), schema: Some(schema), warnings: document.warnings })
}

/// An export's name may be any string, such as `"../x"`.
pub fn is_file_name(name: &str) -> bool {
    !name.trim_matches('.').is_empty() && !name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c))
}

/// For each of the entry's files, the positions of its roots.
pub fn groups(entry: &Entry, roots: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let (count, size) = match entry.out.text.as_str() {
        "" => (0, 0),
        out if out.contains(TYPE_PLACEHOLDER) => (roots, 1),
        _ => (1, roots),
    };
    (0..count).map(move |first| first..first + size)
}

/// The file for a group of roots, given the name of its `only` one.
pub fn path_for(entry: &Entry, only: Option<&str>) -> Utf8PathBuf {
    let name = only.map_or_else(|| TYPE_PLACEHOLDER.to_owned(), path_name);
    join(&entry.job.base, entry.out.text.replace(TYPE_PLACEHOLDER, &name))
}

/// The file for one of the entry's [`groups`], or for one of its shared types.
pub fn make_for(
    entry: &Entry,
    built: &Built,
    roots: &[(String, NodeId)],
    transforms: Option<&Transforms>,
) -> Result<Output, Diagnostic> {
    let only = if let [(name, _)] = roots { Some(name.as_str()) } else { None };
    let name = only.map_or_else(|| TYPE_PLACEHOLDER.to_owned(), path_name);
    if entry.out.text.contains(TYPE_PLACEHOLDER) && !is_file_name(&name) {
        let message = format!("the type name `{name}` cannot be part of a file name");
        return Err(Diagnostic::new(Code::OutputClash, message).at(entry.out.at.clone(), ""));
    }
    let id = entry.job.options.id.as_ref().map(|id| id.replace(TYPE_PLACEHOLDER, &name));
    let options = Options { id, ..entry.job.options.clone() };
    let output = make_linked(built, roots, &options, entry.links(built, roots).as_ref(), transforms)?;
    Ok(Output { path: path_for(entry, only), ..output })
}

/// The roots of each of the entry's files.
pub fn roots_by_file<'b>(entry: &Entry, built: &'b Built) -> impl Iterator<Item = &'b [(String, NodeId)]> + use<'b> {
    groups(entry, built.roots.len()).map(|group| &built.roots[group]).chain(entry.shared_types(built).chunks(1))
}

/// The entry's files, one at a time, so that only one schema is in memory.
pub fn make<'e>(
    entry: &'e Entry,
    built: &'e Built,
    transforms: Option<&'e Transforms>,
) -> impl Iterator<Item = Result<Output, Diagnostic>> + 'e {
    roots_by_file(entry, built).map(move |roots| make_for(entry, built, roots, transforms))
}

/// Errors for outputs that share a path, on any file system, or that would overwrite an input.
pub fn clashes<'p>(
    sources: &Sources,
    outputs: impl Iterator<Item = (&'p Utf8Path, &'p Option<Location>)>,
    probes: impl Iterator<Item = &'p Probe>,
) -> Vec<Diagnostic> {
    let real = |path: &Utf8Path| sources.real_path(folder_of(path)).join(path.file_name().unwrap_or_default());
    let outputs: Vec<_> = outputs.map(|(path, at)| (path, at, sources.real_path(&real(path)))).collect();
    let names: FxHashSet<_> = outputs.iter().map(|(.., target)| name_of(target).to_lowercase()).collect();
    let inputs = probes.filter(|probe| matches!(probe, Probe::Content(_) | Probe::Outline(_))).filter_map(Probe::path);
    let namesakes = inputs.filter(|input| match name_of(input) {
        // There is one for each file of the program, so most are spared a copy.
        name if name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) => names.contains(name),
        name => names.contains(&name.to_lowercase()),
    });
    let inputs: FxHashSet<_> = namesakes.map(|input| real(input).as_str().to_lowercase()).collect();
    let mut seen = FxHashMap::default();
    let mut errors = Vec::new();
    for (path, at, target) in outputs {
        let folded = target.as_str().to_lowercase();
        if inputs.contains(&folded) {
            errors.push(
                Diagnostic::new(Code::OutputClash, format!("the output {} is also an input", display_path(path)))
                    .at(at.clone(), "")
                    .with_help("choose another `out`".to_owned()),
            );
        } else if let Some((first, first_at)) = seen.insert(folded, (path, at)) {
            let message = match first == path {
                true => format!("two schemas would be written to {}", display_path(path)),
                false => format!(
                    "{} and {} are the same file on case-insensitive file systems",
                    display_path(first),
                    display_path(path)
                ),
            };
            let error = Diagnostic::new(Code::OutputClash, message)
                .at(at.clone(), "")
                .at(first_at.clone().filter(|_| first_at != at), "also written by this");
            errors.push(error.with_help("give each its own `out`, or rename one of the types".to_owned()));
        }
    }
    errors
}

/// Writes one file, unless it is among those that `sources` has read.
pub fn write_beside_inputs(sources: &Sources, path: &Utf8Path, text: &str) -> Result<(), Diagnostic> {
    let probes = sources.take_probes();
    match clashes(sources, [(path, &None)].into_iter(), probes.iter()).pop() {
        Some(clash) => Err(clash),
        None => crate::project::write_files([(path, text)]),
    }
}

/// What an output's file holds, if that is one well-formed value.
pub fn parse_output(path: &Utf8Path, bytes: &[u8]) -> Option<Located> {
    let format = DataFormat::of(path).filter(|format| *format == DataFormat::Yaml).unwrap_or(DataFormat::Json);
    let [value] = read_data(&SourceText::new(path, str::from_utf8(bytes).ok()?), Some(format)).ok()?.try_into().ok()?;
    Some(value)
}

/// Under `compare = "json"`, the text of the output's file, if a formatter has changed only its layout.
pub fn formatted_text(sources: &Sources, entry: &Entry, output: &Output) -> Option<String> {
    if entry.compare == Compare::Bytes {
        return None;
    }
    let on_disk = sources.read_output(&output.path).filter(|bytes| bytes != output.text.as_bytes())?;
    let value_of = |bytes| parse_output(&output.path, bytes).map(|value| value.to_value());
    if value_of(&on_disk)? == value_of(output.text.as_bytes())? { String::from_utf8(on_disk).ok() } else { None }
}

/// The report of `--check` for one file. `fix` is what to run.
pub fn stale(entry: &Entry, path: &Utf8Path, old: Option<&[u8]>, new: &str, fix: &str) -> Diagnostic {
    let Some(old) = old else {
        return Diagnostic::new(Code::Stale, format!("{} is missing", display_path(path)))
            .with_help(format!("run `{fix}`"));
    };
    let old_value = parse_output(path, old).map(|value| value.to_value());
    let is_only_formatted =
        old_value.is_some() && old_value == parse_output(path, new.as_bytes()).map(|new| new.to_value());
    let hint = is_only_formatted
        .then(|| "only the formatting differs; `compare = \"json\"` in schemas.toml allows that".to_owned());
    // A formatter's changes would hide the real ones.
    let old = match old_value.filter(|_| entry.compare == Compare::Json) {
        Some(value) => to_text(&value, &entry.job.options).into(),
        None => String::from_utf8_lossy(old),
    };
    let diff = unified_diff(&old, new);
    let shown: Vec<_> = diff.lines().take(DIFF_LINES).collect();
    let mut lines: Vec<_> = shown.iter().map(|line| around_change(line, &shown)).collect();
    let hidden = diff.lines().count() - lines.len();
    if hidden > 0 {
        lines.push(format!("… and {}", count(hidden, "more line")));
    }
    Diagnostic::new(Code::Stale, format!("{} is out of date", display_path(path)))
        .with_help(format!("run `{fix}`\n{}", lines.join("\n")))
        .with_help(hint)
}

fn unified_diff(old: &str, new: &str) -> String {
    let input = InternedInput::new(old, new);
    let mut diff = Diff::compute(Algorithm::Myers, &input);
    diff.postprocess_lines(&input);
    let mut config = UnifiedDiffConfig::default();
    config.context_len(1);
    diff.unified_diff(&BasicLineDiffPrinter(&input.interner), config, &input).to_string()
}

/// A line of a diff, cut to size. A long one loses the start that it shares with a line of the other side.
fn around_change(line: &str, others: &[&str]) -> String {
    let (sign, text) = line.split_at(line.floor_char_boundary(1));
    let other_sign = if sign == "-" { '+' } else { '-' };
    let shared_with = |other: &str| text.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let shared = others.iter().filter_map(|other| other.strip_prefix(other_sign)).map(shared_with).max();
    match shared.filter(|&shared| matches!(sign, "-" | "+") && shared > DIFF_WIDTH * 3 / 4) {
        Some(shared) => {
            let rest: String = text.chars().skip(shared - DIFF_WIDTH / 3).take(DIFF_WIDTH).collect();
            abbreviate(&format!("{sign}…{rest}"), DIFF_WIDTH)
        }
        None => abbreviate(line, DIFF_WIDTH),
    }
}
