//! Single keywords, checked one at a time so that a report can point at the tag.

use jsonschema::Draft;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::patterns::Pattern;
use super::verdict::{Compiled, compile, is_multiple};
use crate::diagnostics::{abbreviate, count};
use crate::schema::graph::{Annotations, JsonType, constrained_by};
use crate::sources::json::{Cursor, Kind};

pub fn json_type(value: Cursor<'_>) -> JsonType {
    match value.kind() {
        Kind::Null => JsonType::Null,
        Kind::Bool(_) => JsonType::Boolean,
        Kind::Number => JsonType::Number,
        Kind::String => JsonType::String,
        Kind::Array => JsonType::Array,
        Kind::Object => JsonType::Object,
    }
}

/// Patterns and small schemas, each compiled once.
#[derive(Default)]
pub struct Checks {
    patterns: FxHashMap<String, Option<Pattern>>,
    schemas: FxHashMap<String, Option<Compiled>>,
}

impl Checks {
    pub fn matches(&mut self, pattern: &str, text: &str) -> bool {
        if !self.patterns.contains_key(pattern) {
            self.patterns.insert(pattern.to_owned(), Pattern::new(pattern).ok());
        }
        self.patterns[pattern].as_ref().is_none_or(|pattern| pattern.is_found_in(text))
    }

    fn compiled(&mut self, schema: &Value) -> Option<&Compiled> {
        let compile = || compile(schema, Draft::Draft202012).or_else(|_| compile(schema, Draft::Draft7)).ok();
        self.schemas.entry(schema.to_string()).or_insert_with(compile).as_ref()
    }

    /// The validator's own words, where the schema refuses the value.
    pub fn refusal(&mut self, schema: &Value, value: Cursor<'_>) -> Option<String> {
        self.compiled(schema)?.first_error(value).map(|error| abbreviate(&error.to_string(), 160))
    }

    /// What the keyword expects, where the value is not that. `notes` holds the keywords beside it.
    pub fn unmet(&mut self, name: &str, limit: &Value, notes: &Annotations, value: Cursor<'_>) -> Option<String> {
        if constrained_by(name)?.is_some_and(|applies_to| applies_to != json_type(value)) {
            return None;
        }
        let (size, unit) = match value.kind() {
            Kind::String => (value.name().chars().count() as f64, "character"),
            Kind::Array => (value.length() as f64, "item"),
            Kind::Object => (value.length() as f64, "key"),
            _ => (value.as_number().and_then(|number| number.as_f64()).unwrap_or_default(), ""),
        };
        let bound = limit.as_f64().unwrap_or_default();
        let text = limit.as_str().unwrap_or_default();
        let (is_met, expected) = match name {
            "minimum" => (size >= bound, format!("at least {limit}")),
            "maximum" => (size <= bound, format!("at most {limit}")),
            "exclusiveMinimum" => (size > bound, format!("more than {limit}")),
            "exclusiveMaximum" => (size < bound, format!("less than {limit}")),
            "minLength" | "minItems" | "minProperties" => {
                (size >= bound, format!("at least {}", count(bound as usize, unit)))
            }
            "maxLength" | "maxItems" | "maxProperties" => {
                (size <= bound, format!("at most {}", count(bound as usize, unit)))
            }
            "multipleOf" => {
                let quotient = size / bound;
                let is_rounding = (quotient - quotient.round()).abs() < 1e-9 * quotient.abs().min(1e6);
                let why =
                    if is_rounding { format!(" (JavaScript's division gives {quotient})") } else { String::new() };
                (is_multiple(size, bound), format!("a multiple of {limit}{why}"))
            }
            "pattern" => (self.matches(text, value.as_str()?), format!("a string that matches /{text}/")),
            "type" if text == "integer" => {
                (json_type(value) == JsonType::Number && size.fract() == 0.0, "a whole number".to_owned())
            }
            "type" => (json_type(value).name() == text, format!("`{text}`")),
            "const" => (value.to_value() == *limit, format!("`{limit}`")),
            "$ref" | "then" | "else" => return None,
            _ => {
                let branches = ["then", "else"]
                    .into_iter()
                    .filter(|_| name == "if")
                    .filter_map(|branch| Some((branch, notes.get(branch)?.value.clone())));
                let schema = branches.chain([(name, limit.clone())]).collect();
                let expected = match name {
                    "format" => format!("a string in the format `{text}`"),
                    "uniqueItems" => "unique items".to_owned(),
                    _ => format!("a value that meets `@{name}`"),
                };
                (self.compiled(&schema).is_none_or(|compiled| compiled.fits(value)), expected)
            }
        };
        (!is_met).then_some(expected)
    }
}
