//! The `exports` and `imports` of a `package.json`.

use std::cmp::Reverse;

use camino::{Utf8Path, Utf8PathBuf};
use serde_json::{Map, Value};

use super::{Format, Lookup, Strategy};
use crate::sources::{is_in_package, join};

/// A specifier's match with a key.
#[derive(Clone, Copy)]
struct Match<'m> {
    root: &'m Utf8Path,
    /// What the key's `*` stands for, or what follows a key that names a folder.
    rest: &'m str,
    is_pattern: bool,
    is_import: bool,
}

/// `None` lets the next choice be tried; `Some(None)` is a `null` target, which ends the search.
type Outcome = Option<Option<Utf8PathBuf>>;

fn leaves_package(path: &str) -> bool {
    path.split('/').any(|step| matches!(step, "." | ".." | "node_modules"))
}

impl Lookup<'_> {
    pub fn exported(self, root: &Utf8Path, exports: &Value, subpath: &str) -> Outcome {
        let key = if subpath.is_empty() { ".".to_owned() } else { format!("./{subpath}") };
        match exports.as_object().filter(|rules| rules.keys().any(|key| key.starts_with('.'))) {
            // Subpaths beside conditions are malformed, and only the main entry is read then.
            Some(rules) if !subpath.is_empty() && !self.is_lenient && rules.keys().any(|key| !key.starts_with('.')) => {
                None
            }
            Some(rules) if subpath.is_empty() && rules.get(".").is_some_and(Value::is_null) => None,
            Some(rules) => self.by_rules(root, rules, &key, false),
            None if subpath.is_empty() => {
                self.target(exports, Match { root, rest: "", is_pattern: false, is_import: false })
            }
            None => None,
        }
    }

    pub fn imported(self, folder: &Utf8Path, specifier: &str) -> Outcome {
        let (root, manifest) = self.installation.scope(folder)?;
        self.by_rules(root, manifest.truthy("imports")?.as_object()?, specifier, true)
    }

    /// A package may import itself by its name.
    pub fn own_export(self, folder: &Utf8Path, specifier: &str) -> Outcome {
        let (root, manifest) =
            self.installation.scope(folder).filter(|_| self.strategy != Strategy::Node10 || self.uses_exports)?;
        let rest = specifier.strip_prefix(manifest.field("name")?)?;
        let subpath = if rest.is_empty() { rest } else { rest.strip_prefix('/')? };
        self.types_first(|pass| pass.exported(root, manifest.truthy("exports")?, subpath))
    }

    fn by_rules(self, root: &Utf8Path, rules: &Map<String, Value>, key: &str, is_import: bool) -> Outcome {
        let whole = Match { root, rest: "", is_pattern: false, is_import };
        if let Some(target) = rules.get(key).filter(|_| !key.ends_with('/') && !key.contains('*')) {
            return self.target(target, whole);
        }
        let fitting = rules.iter().filter_map(|(rule, target)| {
            let (fixed, rest, is_pattern) = match rule.split_once('*') {
                Some((_, after)) if after.contains('*') => return None,
                Some((before, after)) => (before.len() + 1, key.strip_prefix(before)?.strip_suffix(after)?, true),
                None => (rule.len(), key.strip_prefix(rule.as_str()).filter(|_| rule.ends_with('/'))?, false),
            };
            Some((Reverse((fixed, is_pattern, rule.len())), target, Match { rest, is_pattern, ..whole }))
        });
        let (_, target, found) = fitting.min_by_key(|(rank, ..)| *rank)?;
        self.target(target, found)
    }

    fn holds(self, condition: &str) -> bool {
        let is_builtin = match condition {
            "default" | "types" => true,
            "import" => self.format == Format::Esm,
            "require" => self.format == Format::CommonJs,
            "node" => self.strategy != Strategy::Bundler,
            _ => condition.strip_prefix("types@").is_some_and(|range| self.installation.compiler().is_within(range)),
        };
        is_builtin || self.config.custom_conditions.iter().any(|custom| custom == condition)
    }

    fn target(self, target: &Value, found: Match<'_>) -> Outcome {
        match target {
            Value::String(written) => self.target_file(written, found).map(Some),
            Value::Array(choices) => choices.iter().find_map(|choice| self.target(choice, found)),
            Value::Object(choices) => {
                let mut holding = choices.iter().filter(|(condition, _)| self.holds(condition));
                holding.find_map(|(_, choice)| self.target(choice, found))
            }
            Value::Null if !self.is_lenient => Some(None),
            _ => None,
        }
    }

    fn target_file(self, written: &str, Match { root, rest, is_pattern, is_import }: Match<'_>) -> Option<Utf8PathBuf> {
        if !is_pattern && !rest.is_empty() && !written.ends_with('/') {
            return None;
        }
        let filled = if is_pattern { written.replace('*', rest) } else { format!("{written}{rest}") };
        if is_import && !written.starts_with(['.', '/']) {
            // It names another package, or another of these imports.
            return Self { import_hops: self.import_hops.checked_sub(1)?, ..self }.module(root, &filled);
        }
        if !self.is_lenient && (written.strip_prefix("./").is_none_or(leaves_package) || leaves_package(rest)) {
            return None;
        }
        let path = join(root, filled);
        let projects = self.projects.filter(|_| !is_in_package(&path));
        let source = projects.and_then(|projects| projects.source_of(self.installation.sources, path.as_str(), None));
        source.or_else(|| self.named_file(&path)).or_else(|| self.is_lenient.then(|| self.file(&path))?)
    }
}
