//! Writes a first `schemas.toml`, from files that it has tried.

use std::cmp::Reverse;

use camino::{Utf8Path, Utf8PathBuf};

use super::CONFIG_NAME;
use crate::diagnostics::{Code, Diagnostic, relative_path};
use crate::project::outputs::is_file_name;
use crate::project::{Job, Workspace, write_files};
use crate::schema::{Options, Reader, Reading};
use crate::sources::{Disk, FileSet, Sources};
use crate::syntax::ParseCache;
use crate::types::quoted;

const FILES_TRIED: usize = 30;
const FILES_CHOSEN: usize = 5;
/// Names that suggest a file holds data types.
const HINTS: [&str; 8] = ["type", "model", "schema", "api", "dto", "entit", "interface", "config"];
const NOT_SOURCES: [&str; 9] =
    ["!dist", "!build", "!out", "!coverage", "!**/*.test.*", "!**/*.spec.*", "!**/__tests__", "!test", "!tests"];

/// The packages that tell which reader a project has, the surest first.
const READERS: [(&str, Reader); 6] = [
    ("@modelcontextprotocol/sdk", Reader::Mcp),
    ("fastify", Reader::Fastify),
    ("@anthropic-ai/sdk", Reader::Anthropic),
    ("openai", Reader::OpenAi),
    ("quicktype", Reader::Codegen),
    ("quicktype-core", Reader::Codegen),
];

fn likely_reader(sources: &Sources, folder: &Utf8Path) -> Option<(&'static str, Reader)> {
    let manifest = sources.read(&folder.join("package.json")).ok()?;
    let manifest: serde_json::Value = serde_json::from_str(&manifest.source.text).ok()?;
    let has = |name| ["dependencies", "devDependencies"].iter().any(|list| manifest[list].get(name).is_some());
    READERS.into_iter().find(|(name, _)| has(*name))
}

/// The config's lines about its reader. One that is only likely is proposed, since it may refuse some of the types.
fn reader_lines(given: Option<Reader>, likely: Option<(&str, Reader)>) -> String {
    const ALL: &str = r#"# A preset of options: "fastify", "codegen", "editor", "openai", "anthropic" or "mcp"."#;
    match (given, likely) {
        (Some(reader), _) => format!("{ALL}\nfor = \"{reader}\""),
        (None, Some((package, reader))) => {
            let is_for_tools = Options::for_reader(reader).dialect.features().is_for_tools;
            let caveat = if is_for_tools { ", with only object types and functions in `types`" } else { "" };
            format!("{ALL}\n# package.json has {package}, so you may want this{caveat}:\n# for = \"{reader}\"")
        }
        (None, None) => format!("{ALL}\n# for = \"editor\""),
    }
}

/// The files that export types, the likeliest first.
fn candidates(sources: &Sources, folder: &Utf8Path) -> Vec<String> {
    let files = sources.matches(&FileSet {
        typescript_only: true,
        ..FileSet::of_globs(folder, NOT_SOURCES.into_iter().chain(["**/*"]))
    });
    let rank = |path: &Utf8PathBuf| {
        let source = sources.read(path).ok()?.source;
        let exports: usize = ["export interface ", "export type ", "export enum ", "export class "]
            .iter()
            .map(|start| source.text.matches(start).count())
            .sum();
        let name = relative_path(path, folder);
        (exports > 0).then(|| (Reverse((HINTS.iter().any(|hint| name.to_lowercase().contains(hint)), exports)), name))
    };
    let mut ranked: Vec<_> = files.iter().filter_map(rank).collect();
    ranked.sort();
    ranked.into_iter().map(|(_, name)| name).collect()
}

pub struct Initialized {
    pub path: Utf8PathBuf,
    /// How many types the config describes.
    pub types: usize,
    /// A package of the project, and the reader that the config proposes for it.
    pub proposal: Option<(&'static str, Reader)>,
}

pub fn init(folder: &Utf8Path, reader: Option<Reader>) -> Result<Initialized, Vec<Diagnostic>> {
    let path = folder.join(CONFIG_NAME);
    if path.symlink_metadata().is_ok() {
        return Err(vec![Diagnostic::new(Code::Usage, format!("{CONFIG_NAME} already exists, and was not changed"))]);
    }
    let (sources, parses) = (Sources::new(Disk).unrecorded(), ParseCache::default());
    let workspace = Workspace { sources: &sources, parses: &parses, hook: None };
    let (mut roots, mut types, mut first_errors) = (Vec::new(), 0, None);
    for candidate in candidates(&sources, folder).into_iter().take(FILES_TRIED) {
        roots.push(candidate);
        let mut job = Job::new(folder.to_owned(), roots.clone(), ["*".to_owned()]);
        job.options = reader.map_or_else(Options::default, Options::for_reader);
        job.options.with.extend([Reading::MoreTags, Reading::EditorDocs]);
        let names = match job.build(workspace) {
            Ok(built) => built.roots,
            Err(errors) => {
                first_errors.get_or_insert(errors);
                Vec::new()
            }
        };
        let files: rustc_hash::FxHashSet<_> =
            names.iter().filter(|(name, _)| is_file_name(name)).map(|(name, _)| name.to_lowercase()).collect();
        if files.len() == names.len() && names.len() > types {
            types = names.len();
        } else {
            roots.pop();
        }
        if roots.len() == FILES_CHOSEN {
            break;
        }
    }
    if roots.is_empty() {
        let error =
            Diagnostic::new(Code::Usage, "found no TypeScript file here that exports a type to generate a schema for");
        let error = error.with_help("run this in the project's folder, with its packages installed".to_owned());
        return Err(first_errors.into_iter().flatten().chain([error]).collect());
    }
    let roots: Vec<_> = roots.iter().map(|root| quoted(root)).collect();
    let proposal = likely_reader(&sources, folder).filter(|_| reader.is_none());
    let reader_lines = reader_lines(reader, proposal);
    let text = format!(
        r#"# `gen-schemas` writes these schemas, `--watch` keeps them current, and `--check` verifies them.

[[schema]]
# The files that export the types. Globs such as "src/api/*.ts" work too.
roots = [{}]
# Names such as ["Order", "Refund"], or "*" for every exported type. A function's name stands for its parameters.
types = ["*"]
# Without {{type}}, all types share one file.
out = "schemas/{{type}}.json"
# Also writes type guards and parsers, such as isOrder() and parseOrder().
# module = "src/checks.ts"
{reader_lines}
# Deletes the file of a type that was renamed or removed.
prune = true
# A formatter such as Prettier may reformat the files.
compare = "json"
# Opt-in features. The others are "enum-names", "read-only", "class-members", "to-json",
# "collections" and "validators".
with = ["more-tags", "editor-docs"]
# Sample data that must be valid, and sample data that must be rejected.
# samples = ["samples/{{type}}/*.json"]
# invalid-samples = ["samples/{{type}}/invalid/*.json"]
"#,
        roots.join(", ")
    );
    write_files([(path.as_path(), text.as_str())]).map_err(|error| vec![error])?;
    Ok(Initialized { path, types, proposal })
}
