//! Which tags are keywords, and how their values are read.

use serde_json::Value;

use super::regex;
use crate::sources::json::{number, too_deep_at};

/// What a tag's value must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    Word,
    Pattern,
    TypeName,
    Number,
    Positive,
    Count,
    Flag,
    List,
    Names,
    Schema,
    Anything,
}

/// The keyword of a tag that the peer knows.
pub fn known_tag(name: &str) -> Option<(&str, Kind)> {
    Some(match name {
        "id" => ("$id", Kind::Text),
        "ref" => ("$ref", Kind::Text),
        "comment" => ("$comment", Kind::Text),
        "title" | "description" | "contentMediaType" | "contentEncoding" => (name, Kind::Text),
        "format" => (name, Kind::Word),
        "pattern" => (name, Kind::Pattern),
        "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" => (name, Kind::Number),
        "multipleOf" => (name, Kind::Positive),
        "minLength" | "maxLength" | "minItems" | "maxItems" | "minProperties" | "maxProperties" => (name, Kind::Count),
        "uniqueItems" | "readOnly" | "writeOnly" => (name, Kind::Flag),
        "examples" => (name, Kind::List),
        "required" => (name, Kind::Names),
        "propertyNames" | "contains" | "if" | "then" | "else" => (name, Kind::Schema),
        "const" | "default" | "deprecated" => (name, Kind::Anything),
        _ => return None,
    })
}

/// The same under `more-tags`, which adds the tags of TSDoc and of typescript-json-schema.
pub fn further_tag(name: &str) -> Option<(&str, Kind)> {
    Some(match name {
        "defaultValue" => ("default", Kind::Anything),
        "type" => (name, Kind::TypeName),
        "enum" => (name, Kind::List),
        "additionalProperties" | "items" => (name, Kind::Schema),
        "$id" | "$ref" | "$comment" => (name, Kind::Text),
        _ => return known_tag(name),
    })
}

/// JSON5, with numbers as JavaScript holds them.
pub fn parse_value(text: &str) -> Option<Value> {
    fn normalize(value: &mut Value) {
        match value {
            Value::Number(digits) => *value = digits.as_f64().and_then(number).unwrap_or_default(),
            Value::Array(items) => items.iter_mut().for_each(normalize),
            Value::Object(entries) => entries.values_mut().for_each(normalize),
            _ => {}
        }
    }
    // A JSON reader takes integers of any size, and is quicker on the common case.
    let mut value = too_deep_at(text)
        .is_none()
        .then(|| serde_json::from_str(text).ok().or_else(|| json5::from_str(text).ok()))??;
    normalize(&mut value);
    Some(value)
}

/// What stands in the backticks or the fenced block that `text` starts with, if it has no others.
pub fn code_in(text: &str) -> Option<&str> {
    if let Some(block) = text.strip_prefix("```") {
        let code = block.strip_suffix("```")?;
        return Some(code.split_once('\n').map_or(code, |(_language, code)| code).trim());
    }
    let (code, after) = text.strip_prefix('`')?.split_once('`')?;
    (!after.contains('`')).then_some(code)
}

/// The value, or what was expected instead.
pub fn read(text: &str, kind: Kind) -> Result<Value, String> {
    let value = match kind {
        Kind::Text | Kind::Word | Kind::Pattern | Kind::TypeName => Value::from(text),
        _ if text.is_empty() => Value::Bool(true),
        _ => parse_value(text).unwrap_or_else(|| Value::from(text)),
    };
    checked(value, kind)
}

/// [`read`], which also takes values as people write them for other people.
pub fn read_loosely(text: &str, kind: Kind) -> Result<Value, String> {
    let text = match code_in(text) {
        Some("") if kind == Kind::Anything => return Ok("".into()),
        Some(code) if kind != Kind::Text => code,
        _ => text,
    };
    let first_word = text.split_whitespace().next().unwrap_or(text);
    match kind {
        Kind::Pattern if let Some((source, flags)) = regex::split_literal(text) => {
            regex::portable(source, flags).map(Value::from)
        }
        Kind::Word | Kind::TypeName | Kind::Number | Kind::Positive | Kind::Count => {
            read(first_word.strip_suffix([',', ';', ':', '.']).unwrap_or(first_word), kind)
        }
        _ => read(text, kind),
    }
}

/// The value as a schema can hold it, or what was expected instead.
pub fn checked(value: Value, kind: Kind) -> Result<Value, String> {
    const TYPES: [&str; 7] = ["integer", "number", "string", "boolean", "object", "array", "null"];
    let (fits, expected) = match kind {
        Kind::Anything => (true, ""),
        Kind::Pattern if let Some(source) = value.as_str() => return regex::portable(source, "").map(Value::from),
        Kind::Text | Kind::Word | Kind::Pattern => (value.is_string(), "a string"),
        Kind::TypeName => (TYPES.iter().any(|name| value == *name), "the name of a JSON Schema type"),
        Kind::Number => (value.is_number(), "a number"),
        Kind::Positive => (value.as_f64().is_some_and(|number| number > 0.0), "a number above zero"),
        Kind::Count => (value.is_u64(), "a whole number, zero or more"),
        Kind::Flag => (value.is_boolean(), "`true`, `false` or nothing"),
        Kind::List => (value.is_array(), "an array"),
        Kind::Names => {
            (value.as_array().is_some_and(|names| names.iter().all(Value::is_string)), "an array of property names")
        }
        Kind::Schema => (value.is_object() || value.is_boolean(), "a schema"),
    };
    if fits { Ok(value) } else { Err(expected.to_owned()) }
}
