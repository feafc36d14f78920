//! Leftovers are the schema files of types that were renamed or removed. They are found without the cache.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use camino::{Utf8Path, Utf8PathBuf};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;

use super::Outcome;
use super::outputs::parse_output;
use crate::diff::is_same_name;
use crate::project::{Config, Entry};
use crate::schema::{Dialect, Options, identifier, path_name};
use crate::sources::Sources;
use crate::sources::json::Located;
use crate::syntax::is_identifier;

/// Each leftover, with an entry whose `out` it fits: one with `prune`, if there is any.
pub fn find<'c>(sources: &Sources, config: &'c Config, outcome: &Outcome) -> BTreeMap<Utf8PathBuf, &'c Entry> {
    let outputs: FxHashSet<_> = outcome.outputs.iter().map(|path| path.as_str()).collect();
    // A file in use may go by another name: through a link, or in another case.
    let in_use = LazyCell::new(|| {
        let paths = outcome.outputs.iter().map(Utf8PathBuf::as_path).chain(outcome.input_files());
        paths.map(|path| sources.real_path(path)).collect::<FxHashSet<_>>()
    });
    let (mut leftovers, mut searched) = (BTreeMap::new(), FxHashSet::default());
    for entry in &config.entries {
        // Many entries may share one folder.
        if !searched.insert((&entry.out.text, entry.prunes, is_root_in_place(&entry.job.options))) {
            continue;
        }
        for (path, name) in entry.files_that_fit_out(sources) {
            let is_leftover = !outputs.contains(path.as_str())
                && is_schema_of(sources, &path, &name, &entry.job.options)
                && !in_use.contains(&sources.real_path(&path));
            if is_leftover && (entry.prunes || !leftovers.contains_key(&path)) {
                leftovers.insert(path, entry);
            }
        }
    }
    leftovers
}

fn is_root_in_place(options: &Options) -> bool {
    !options.top_ref || options.dialect.features().is_for_tools
}

/// Whether the file is what we write for a type called `name`. In doubt it is not, since it may be deleted.
fn is_schema_of(sources: &Sources, path: &Utf8Path, name: &str, options: &Options) -> bool {
    let Some(schema) = sources.read_output(path).and_then(|bytes| parse_output(path, &bytes)) else { return false };
    let has = |key| schema.get(key).is_some();
    let reference = schema.get("$ref").and_then(Located::as_str).unwrap_or_default();
    let reference = percent_decode_str(reference).decode_utf8_lossy();
    let definition = reference.strip_prefix("#/definitions/").or(reference.strip_prefix("#/$defs/"));
    let is_named =
        |key: &str| path_name(key) == name || (name.split('.').all(is_identifier) && key == identifier(name));
    match (definition, reference.strip_prefix("#/components/schemas/")) {
        (Some(root), _) if options.top_ref || is_named(root) => has("$schema") && is_named(root),
        (_, Some(component)) if options.top_ref => is_same_name(component, name),
        // A root that is written in place has no name, so the layout of the file has to do.
        _ if !is_root_in_place(options) || !name.split('.').all(is_identifier) => false,
        _ if options.dialect == Dialect::Mcp => {
            let is_object = schema.get("type").and_then(Located::as_str) == Some("object");
            is_object && !has("$schema") && ["properties", "anyOf", "oneOf"].into_iter().any(has)
        }
        _ if options.dialect.features().is_for_tools => {
            !has("$schema") && ["type", "properties", "required", "additionalProperties"].into_iter().all(has)
        }
        _ => {
            let has_definitions = has("components") || (has("$schema") && (has("definitions") || has("$defs")));
            has_definitions && (options.unstable || schema.entries().is_sorted_by_key(|entry| &entry.key))
        }
    }
}
