//! The keys of `schemas.toml` that shape a schema, given as JSON by a program.

use serde_json::{Map, Value, json};

use super::settings::{Settings, keys};
use crate::diagnostics::{Code, Diagnostic, Error, abbreviate, did_you_mean};
use crate::schema::Options;

/// The keys that say what is read and written, which a program does by other means.
const NOT_OPTIONS: [&str; 11] = [
    "roots",
    "types",
    "out",
    "module",
    "tsconfig",
    "samples",
    "invalid-samples",
    "prune",
    "compare",
    "direction",
    "allow-breaking",
];

fn kebab_case(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_ascii_uppercase() { format!("-{}", c.to_ascii_lowercase()) } else { c.into() })
        .collect()
}

fn camel_case(key: &str) -> String {
    let mut words = key.split('-');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
}

fn explain(name: &str, value: &Value) -> Diagnostic {
    let mut keys = keys();
    keys.retain(|key| !NOT_OPTIONS.contains(&key.name.as_str()));
    let Some(key) = keys.iter().find(|key| key.name == kebab_case(name)) else {
        let spell = |key: &str| if name.contains('-') { key.to_owned() } else { camel_case(key) };
        let names: Vec<_> = keys.iter().map(|key| spell(&key.name)).collect();
        return Diagnostic::new(Code::Config, format!("unknown option `{name}`"))
            .with_help(did_you_mean(name, names.iter().map(String::as_str)));
    };
    let found = abbreviate(&value.to_string(), 60);
    Diagnostic::new(Code::Config, format!("`{name}` must be {}, not `{found}`", key.expected()))
        .with_help(key.suggest(value))
}

impl Options {
    /// The options that these keys of `schemas.toml` give. A key may also be in camel case, as `jsDoc` for `js-doc`.
    ///
    /// # Errors
    /// One for each unknown key and wrong value.
    pub fn from_keys(keys: &Map<String, Value>) -> Result<Self, Error> {
        let (mut valid, mut errors) = (Map::new(), Vec::new());
        for (name, value) in keys {
            let key = kebab_case(name);
            if NOT_OPTIONS.contains(&key.as_str())
                || serde_json::from_value::<Settings>(json!({ &key: value })).is_err()
            {
                errors.push(explain(name, value));
            } else {
                valid.insert(key, value.clone());
            }
        }
        if !errors.is_empty() {
            return Err(Error(errors));
        }
        let settings = Settings::read(valid);
        Ok(settings.map_err(|error| Diagnostic::new(Code::Config, error.to_string()))?.options())
    }
}
