//! JSON, with or without comments, parsed into values that know their spans.

use jsonc_parser::ast;
use jsonc_parser::common::{Range, Ranged};
use jsonc_parser::{CollectOptions, ParseOptions};
use serde_json::Value;

use crate::diagnostics::Span;
use crate::diagnostics::limits::DATA_DEPTH;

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

/// Parses the part `within` of `text`. `None` where it holds no value at all.
pub fn parse(text: &str, within: Span, flavour: Flavour) -> Result<Option<Located>, Malformed> {
    let part = &text[within.range()];
    let offset = within.start as usize;
    if let Some(at) = too_deep_at(part) {
        return Err(Malformed::too_deep(Span::new(offset + at, offset + at + 1)));
    }
    let options = ParseOptions {
        allow_comments: flavour == Flavour::Commented,
        allow_trailing_commas: flavour == Flavour::Commented,
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        allow_hexadecimal_numbers: false,
        allow_unary_plus_numbers: false,
        allow_bare_decimal_point_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
    };
    match jsonc_parser::parse_to_ast(part, &CollectOptions::default(), &options) {
        Ok(parsed) => parsed.value.map(|value| convert(value, offset)).transpose(),
        Err(error) => Err(Malformed::new(error.kind().to_string(), span_of(error.range(), offset))),
    }
}

fn span_of(range: Range, offset: usize) -> Span {
    Span::new(range.start + offset, range.end + offset)
}

fn convert(value: ast::Value<'_>, offset: usize) -> Result<Located, Malformed> {
    let span = span_of(value.range(), offset);
    let kind = match value {
        ast::Value::StringLit(text) => LocatedKind::Scalar(text.value.into_owned().into()),
        ast::Value::NumberLit(digits) => {
            let value = digits.value.parse().ok().and_then(number);
            LocatedKind::Scalar(value.ok_or_else(|| Malformed::new("the number is too large", span))?)
        }
        ast::Value::BooleanLit(flag) => LocatedKind::Scalar(flag.value.into()),
        ast::Value::NullKeyword(_) => LocatedKind::Scalar(Value::Null),
        ast::Value::Array(array) => {
            LocatedKind::Array(array.elements.into_iter().map(|item| convert(item, offset)).collect::<Result<_, _>>()?)
        }
        ast::Value::Object(object) => {
            let entry = |property: ast::ObjectProp<'_>| {
                let key_span = span_of(property.name.range(), offset);
                Ok(Entry { key: property.name.into_string(), key_span, value: convert(property.value, offset)? })
            };
            LocatedKind::Object(object.properties.into_iter().map(entry).collect::<Result<_, _>>()?)
        }
    };
    Ok(Located { span, kind })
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

/// The offset just past the one-line string or the comment that starts at `start`, if one does.
pub fn end_of_string_or_comment(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = &bytes[start..];
    let length = match *rest {
        [b'/', b'/', ..] => memchr::memchr(b'\n', rest),
        [b'/', b'*', ..] => memchr::memchr_iter(b'/', rest).find(|&at| at > 2 && rest[at - 1] == b'*').map(|at| at + 1),
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            while at < rest.len() && rest[at] != quote && rest[at] != b'\n' {
                at += if rest[at] == b'\\' { 2 } else { 1 };
            }
            (at < rest.len()).then_some(at + 1)
        }
        _ => return None,
    };
    Some(start + length.unwrap_or(rest.len()))
}
