//! JSDoc comments as schema keywords.

use serde_json::Value;

use super::graph::{Annotations, Keyword};
use super::{JsDoc, Options};
use crate::diagnostics::{Code, Diagnostic, abbreviate};
use crate::program::Site;
use crate::sources::json::{number, too_deep_at};
use crate::syntax::jsdoc::{self, Tag};
use crate::types::{Doc, Evaluator};

/// What a tag's value must be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Text,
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

fn known_tag(name: &str) -> Option<(&str, Kind)> {
    Some(match name {
        "id" => ("$id", Kind::Text),
        "ref" => ("$ref", Kind::Text),
        "comment" => ("$comment", Kind::Text),
        "title" | "description" | "format" | "contentMediaType" | "contentEncoding" => (name, Kind::Text),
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

/// The value, or what was expected instead.
fn read_value(text: &str, kind: Kind) -> Result<Value, String> {
    let value = match kind {
        Kind::Text | Kind::Pattern | Kind::TypeName => Value::from(text),
        _ if text.is_empty() => Value::Bool(true),
        _ => parse_value(text).unwrap_or_else(|| Value::from(text)),
    };
    let (fits, expected) = match kind {
        Kind::Text | Kind::Anything => (true, ""),
        Kind::Pattern => {
            return regress::Regex::new(text).map(|_| value).map_err(|error| format!("a regular expression ({error})"));
        }
        Kind::TypeName => (
            ["integer", "number", "string", "boolean", "object", "array", "null"].contains(&text),
            "the name of a JSON Schema type",
        ),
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

/// Wrapped lines are joined; blank lines and list items keep their breaks.
fn unwrap_lines(text: String) -> String {
    let mut bytes = text.into_bytes();
    let mut from = 1;
    while let Some(at) = bytes.get(from..).and_then(|rest| memchr::memchr(b'\n', rest)).map(|at| at + from) {
        if bytes[at - 1] != b'\n' && !matches!(bytes.get(at + 1), None | Some(b'\n' | b'*' | b'-')) {
            bytes[at] = b' ';
        }
        from = at + 1;
    }
    String::from_utf8(bytes).unwrap_or_default()
}

/// The peer gets `{@link Name}` from the compiler in pieces, and joins them with spaces.
fn spread_links(text: String) -> String {
    let mut spread = String::new();
    let mut rest = text.as_str();
    while let Some((before, (link, after))) =
        rest.split_once("{@link").and_then(|(before, link)| Some((before, link.split_once('}')?)))
    {
        let (kind, target) = link.split_once(char::is_whitespace).unwrap_or((link, ""));
        let target = target.split_once('|').map_or_else(
            || target.to_owned(),
            |(address, label)| format!("{} {}", address.trim_end(), label.trim_start()),
        );
        spread += &format!("{before} {{@link{kind}  {} }} ", target.trim());
        rest = after;
    }
    if spread.is_empty() { text } else { (spread + rest).trim().to_owned() }
}

pub struct Reader<'r, 'a> {
    pub evaluator: &'r Evaluator<'a>,
    pub options: &'r Options,
    pub warnings: Vec<Diagnostic>,
    /// A tag holds a schema, or is one of the user's own.
    pub has_foreign_parts: bool,
}

impl Reader<'_, '_> {
    /// Merged declarations' comments add up. An overridden member lends its description where there is none, and its
    /// tags only after `@inheritDoc`.
    pub fn read(&mut self, doc: Doc<'_>) -> Annotations {
        let (mut description, mut tags) = (String::new(), Vec::<(Tag<'_>, Site)>::new());
        for Doc { site, is_inherited, .. } in doc.chain() {
            let parsed = jsdoc::parse(&self.evaluator.source(site.file).text, site.span);
            if description.is_empty() {
                description = parsed.description;
            } else if !is_inherited && !parsed.description.is_empty() && parsed.description != description {
                description = format!("{description} \n {}", parsed.description);
            }
            let placed = parsed
                .tags
                .into_iter()
                .map(|tag| (Site { span: tag.span, ..site }, tag))
                .map(|(site, tag)| (tag, site));
            if !is_inherited {
                tags.extend(placed);
            } else if tags.iter().any(|(tag, _)| tag.name.eq_ignore_ascii_case("inheritDoc")) {
                tags.splice(..0, placed);
            }
        }
        let mut annotations = Annotations::default();
        if self.options.js_doc == JsDoc::Extended {
            self.read_extended(doc, description, &tags, &mut annotations);
        }
        for (tag, site) in &tags {
            let is_extra = self.options.validation_keywords.iter().any(|extra| extra == tag.name);
            if tag.name == "discriminator" {
                annotations.discriminator = Some((tag.text.clone(), *site));
            } else if let Some((name, kind)) = known_tag(tag.name).or(is_extra.then_some((tag.name, Kind::Anything))) {
                self.has_foreign_parts |= is_extra || matches!(kind, Kind::Schema | Kind::Names);
                self.add_tag(name, kind, tag, *site, &mut annotations);
            }
        }
        self.check_ranges(&annotations);
        annotations
    }

    fn read_extended(
        &mut self,
        doc: Doc<'_>,
        description: String,
        tags: &[(Tag<'_>, Site)],
        annotations: &mut Annotations,
    ) {
        let site = doc.site;
        let mut add = |name: &str, value: Value, site| {
            annotations.keywords.push(Keyword { name: name.to_owned(), value, site: Some(site) })
        };
        if !description.is_empty() {
            let description = spread_links(description);
            let markdown = self.options.markdown_description.then(|| description.clone());
            add("description", unwrap_lines(description).into(), site);
            markdown.into_iter().for_each(|markdown| add("markdownDescription", markdown.into(), site));
        }
        if self.options.full_description && !doc.is_inherited {
            add("fullDescription", jsdoc::full_text(&self.evaluator.source(site.file).text, site.span).into(), site);
        }
        let named = |name| tags.iter().filter(move |(tag, _)| tag.name == name);
        // An `@example` that is not JSON is a code sample, and no business of the schema's.
        let examples: Vec<_> =
            named("example").filter_map(|(tag, site)| Some((parse_value(&tag.text)?, *site))).collect();
        if let Some(&(_, site)) = examples.first() {
            annotations.example_sites = examples.iter().map(|(_, site)| *site).collect();
            add("examples", examples.into_iter().map(|(value, _)| value).collect(), site);
        }
        annotations.nullable = named("nullable").next().is_some();
        if let Some((tag, site)) = named("asType").next() {
            self.add_tag("type", Kind::TypeName, tag, *site, annotations);
        }
    }

    fn add_tag(&mut self, name: &str, kind: Kind, tag: &Tag<'_>, site: Site, annotations: &mut Annotations) {
        match read_value(&tag.text, kind) {
            Ok(value) => {
                let keyword = Keyword { name: name.to_owned(), value, site: Some(site) };
                match annotations.keywords.iter_mut().find(|earlier| earlier.name == name) {
                    Some(earlier) => *earlier = keyword,
                    None => annotations.keywords.push(keyword),
                }
            }
            Err(expected) => self.warnings.push(
                Diagnostic::new(
                    Code::InvalidTag,
                    format!(
                        "`@{}` needs {expected}, but has `{}`",
                        tag.name,
                        abbreviate(&tag.text.replace('\n', " "), 60)
                    ),
                )
                .at(self.evaluator.locate(site), "left out of the schema")
                .with_help(
                    tag.text
                        .contains('\n')
                        .then(|| "a tag's value runs to the next tag, so put prose before the tags".to_owned()),
                ),
            ),
        }
    }

    fn check_ranges(&mut self, annotations: &Annotations) {
        for low in annotations
            .keywords
            .iter()
            .filter(|keyword| keyword.name.starts_with("min") || keyword.name == "exclusiveMinimum")
        {
            let highs = match low.name.as_str() {
                "minimum" | "exclusiveMinimum" => vec!["maximum".to_owned(), "exclusiveMaximum".to_owned()],
                name => vec![name.replacen("min", "max", 1)],
            };
            for high in highs.iter().filter_map(|name| annotations.get(name)) {
                let is_strict = low.name.starts_with("exclusive") || high.name.starts_with("exclusive");
                if low
                    .value
                    .as_f64()
                    .zip(high.value.as_f64())
                    .is_some_and(|(low, high)| low > high || (is_strict && low == high))
                {
                    let message = format!(
                        "no value meets both `@{} {}` and `@{} {}`",
                        low.name, low.value, high.name, high.value
                    );
                    let [low, high] =
                        [low, high].map(|keyword| keyword.site.and_then(|site| self.evaluator.locate(site)));
                    self.warnings.push(
                        Diagnostic::new(Code::EmptyRange, message)
                            .at(low, "the lower bound")
                            .at(high, "the upper bound"),
                    );
                }
            }
        }
    }
}
