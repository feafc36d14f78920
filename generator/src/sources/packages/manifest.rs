//! `package.json`.

use camino::Utf8Path;
use serde_json::{Map, Value};

use super::Compiler;
use crate::diagnostics::Span;
use crate::sources::json;
use crate::sources::recorder::Sources;

#[derive(Debug, Default)]
pub struct Manifest(Value);

/// `@scope/name/a/b` as `@scope/name` and `a/b`.
pub fn split_specifier(specifier: &str) -> (&str, &str) {
    match specifier.match_indices('/').nth(usize::from(specifier.starts_with('@'))) {
        Some((slash, _)) => (&specifier[..slash], &specifier[slash + 1..]),
        None => (specifier, ""),
    }
}

/// What `@scope/name` is called below `@types`.
pub fn types_name(specifier: &str) -> String {
    specifier.strip_prefix('@').map_or_else(|| specifier.to_owned(), |scoped| scoped.replacen('/', "__", 1))
}

impl Manifest {
    /// As for the compiler, it may have comments, and a malformed one counts as empty.
    pub fn read(sources: &Sources, folder: &Utf8Path) -> Option<Self> {
        let path = folder.join("package.json");
        let input = sources.is_file(&path).then(|| sources.read(&path).ok())??;
        let text = &input.source.text;
        let commented =
            || Some(json::parse(text, Span::new(0, text.len()), json::Flavour::Commented).ok()??.to_value());
        Some(Self(serde_json::from_str(text).ok().or_else(commented).unwrap_or_default()))
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.as_str().filter(|text| !text.is_empty())
    }

    /// A value that JavaScript takes for true.
    pub fn truthy(&self, name: &str) -> Option<&Value> {
        self.0.get(name).filter(|value| !value.is_null() && **value != false && **value != "")
    }

    /// `"typings": null` marks a stub in `@types` for a package that now has its own.
    pub fn is_stub(&self) -> bool {
        self.0.get("typings").is_some_and(Value::is_null)
    }

    /// The rules of `typesVersions` that hold for the compiler, which is asked for only if there are any.
    pub fn versioned_paths<'c>(&self, compiler: impl Fn() -> &'c Compiler) -> Option<&Map<String, Value>> {
        let mut versions = self.0.get("typesVersions")?.as_object()?.iter();
        versions.find(|(range, _)| compiler().is_within(range))?.1.as_object()
    }
}
