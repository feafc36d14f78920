//! JSON, with or without comments, parsed into values that know their spans.

mod parser;
mod tape;

use serde_json::Value;

use crate::diagnostics::Span;
use crate::diagnostics::limits::DATA_DEPTH;
pub use crate::sources::text::scanner::end_of_string_or_comment;
pub use parser::{parse, parse_to_tape};
pub use tape::{Cursor, Items, Kind, Members, Tape};

#[derive(Debug, Clone)]
pub struct Located {
    pub span: Span,
    pub kind: LocatedKind,
}

#[derive(Debug, Clone)]
pub enum LocatedKind {
    Scalar(Value),
    Array(Vec<Located>),
    Object(Vec<Entry>),
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub key: String,
    pub key_span: Span,
    pub value: Located,
}

#[derive(Debug)]
pub struct Malformed {
    pub message: String,
    pub span: Span,
    pub is_limit: bool,
}

impl Malformed {
    pub fn new(message: impl Into<String>, span: Span) -> Self {
        Self { message: message.into(), span, is_limit: false }
    }

    pub fn too_deep(span: Span) -> Self {
        Self { message: format!("values nest deeper than the limit of {DATA_DEPTH} levels"), span, is_limit: true }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Strict,
    /// Comments and trailing commas.
    Jsonc,
    /// Those, and the odd white space that the compiler lets pass in a tsconfig.
    Commented,
}

impl Located {
    /// A value that comes from no file.
    pub fn unplaced(value: &Value) -> Self {
        let entry = |(key, value): (&String, &Value)| Entry {
            key: key.clone(),
            key_span: Span::default(),
            value: Self::unplaced(value),
        };
        let kind = match value {
            Value::Array(items) => LocatedKind::Array(items.iter().map(Self::unplaced).collect()),
            Value::Object(entries) => LocatedKind::Object(entries.iter().map(entry).collect()),
            scalar => LocatedKind::Scalar(scalar.clone()),
        };
        Self { span: Span::default(), kind }
    }

    pub fn to_value(&self) -> Value {
        match &self.kind {
            LocatedKind::Scalar(value) => value.clone(),
            LocatedKind::Array(items) => items.iter().map(Self::to_value).collect(),
            LocatedKind::Object(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.value.to_value())).collect()
            }
        }
    }

    pub fn entries(&self) -> &[Entry] {
        if let LocatedKind::Object(entries) = &self.kind { entries } else { &[] }
    }

    pub fn items(&self) -> &[Located] {
        if let LocatedKind::Array(items) = &self.kind { items } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Located> {
        self.entries().iter().rfind(|entry| entry.key == key).map(|entry| &entry.value)
    }

    pub fn as_str(&self) -> Option<&str> {
        if let LocatedKind::Scalar(value) = &self.kind { value.as_str() } else { None }
    }
}

/// A number as JavaScript would hold it; `None` where JSON has no spelling for it.
pub fn number(value: f64) -> Option<Value> {
    const LARGEST_EXACT_INTEGER: f64 = 9_007_199_254_740_992.0;
    if value.fract() == 0.0 && value.abs() <= LARGEST_EXACT_INTEGER {
        return Some(Value::from(value as i64));
    }
    serde_json::Number::from_f64(value).map(Value::Number)
}

/// A number in a data file. Where `JSON.parse` gives an infinity, the largest number stands in for it.
pub fn parsed_number(value: f64) -> Value {
    number(value.clamp(f64::MIN, f64::MAX)).unwrap_or_default()
}

/// The offset of the first bracket past the depth limit, in JSON or JSON5. Parsers of both recurse.
pub fn too_deep_at(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut at, mut depth) = (0, 0_usize);
    while at < bytes.len() {
        match bytes[at] {
            b'[' | b'{' if depth == DATA_DEPTH => return Some(at),
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => at = end_of_string_or_comment(bytes, at).map_or(at, |end| end - 1),
        }
        at += 1;
    }
    None
}
