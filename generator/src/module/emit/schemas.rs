//! The JSON Schemas in a module: that of the entry's dialect as an object, and two drafts as text.

use serde_json::Value;

use super::code::{is_plain_name, safe_in_script, string};
use crate::schema::graph::Shape;
use crate::schema::{Dialect, DiscriminatorType, Graph, NodeId, Options, path_name, render_text, to_text};

/// A longer schema is written on one line.
const READABLE_BYTES: usize = 4096;

/// A JavaScript expression for the root's schema, and its type.
pub fn schema_object(graph: &Graph, root: &(String, NodeId), options: &Options) -> (String, String) {
    let id = options.id.as_ref().map(|id| id.replace("{type}", &path_name(&root.0)));
    let text = |minify| {
        render_text(graph, std::slice::from_ref(root), &Options { id: id.clone(), minify, ..options.clone() }, None).0
    };
    let short = text(true);
    let mut members = Vec::new();
    if short.len() <= READABLE_BYTES || !options.top_ref || options.dialect.features().is_for_tools {
        let top: serde_json::Map<String, Value> = serde_json::from_str(&short).unwrap_or_default();
        members.extend(top.iter().filter_map(|(keyword, value)| member_type(keyword, value)));
    }
    members.push("[keyword: string]: unknown".to_owned());
    let json = if short.len() <= READABLE_BYTES { text(false) } else { short };
    (with_computed_proto(safe_in_script(json)), format!("{{ {} }}", members.join("; ")))
}

/// What SDKs want to know about the top of a schema.
fn member_type(keyword: &str, value: &Value) -> Option<String> {
    let ty = match (keyword, value) {
        ("type", Value::String(name)) => string(name),
        ("properties", Value::Object(all)) if all.values().all(Value::is_object) => {
            "{ [name: string]: object }".to_owned()
        }
        ("required", Value::Array(_)) => "string[]".to_owned(),
        ("additionalProperties", Value::Bool(flag)) => flag.to_string(),
        (_, Value::String(_)) if is_plain_name(keyword) => "string".to_owned(),
        _ => return None,
    };
    Some(format!("{keyword}: {ty}"))
}

/// In an object literal, `"__proto__": …` would set the prototype.
fn with_computed_proto(json: String) -> String {
    const KEY: &str = "\"__proto__\":";
    let (mut written, mut rest) = (String::new(), json.as_str());
    while let Some((before, after)) = rest.split_once(KEY) {
        // After a backslash, the quote is inside a longer key.
        written.extend([before, if before.ends_with('\\') { KEY } else { "[\"__proto__\"]:" }]);
        rest = after;
    }
    if written.is_empty() { json } else { written + rest }
}

/// A string literal with the root's schema in a draft, written in place.
pub fn schema_text(graph: &Graph, root: &(String, NodeId), options: &Options, dialect: Dialect) -> String {
    let discriminator_type = match options.discriminator_type {
        DiscriminatorType::OpenApi => DiscriminatorType::JsonSchema,
        other => other,
    };
    let options = Options {
        dialect,
        discriminator_type,
        reader: None,
        id: None,
        top_ref: false,
        ref_encode: true,
        minify: true,
        // Its reader is often a language model, which follows the order of the properties.
        unstable: true,
        ..options.clone()
    };
    let mut json = render_text(graph, std::slice::from_ref(root), &options, None).0;
    if names_another_type(graph, root.1)
        && let Ok(mut schema) = serde_json::from_str(&json)
    {
        write_top_in_place(&mut schema);
        json = to_text(&schema, &options);
    }
    let json = safe_in_script(json);
    let mut literal = String::with_capacity(json.len() + json.len() / 16);
    let mut from = 0;
    literal.push('\'');
    for at in memchr::memchr2_iter(b'\\', b'\'', json.as_bytes()) {
        literal.extend([&json[from..at], "\\"]);
        from = at;
    }
    literal + &json[from..] + "'"
}

/// Whether the root is only another name for a type that has a definition.
fn names_another_type(graph: &Graph, root: NodeId) -> bool {
    let mut node = root;
    loop {
        node = match &graph[node].shape {
            Shape::Named(named) if node != root && named.is_exposed => return true,
            Shape::Named(named) => named.body,
            Shape::Annotated(inner, _) => *inner,
            _ => return false,
        };
    }
}

/// Copies the keywords that the top refers to into it, unless one of them would contradict a rule of its own.
fn write_top_in_place(schema: &mut Value) {
    while let Some(pointer) = schema["$ref"].as_str().and_then(|target| target.strip_prefix('#')) {
        let pointer = percent_encoding::percent_decode_str(pointer).decode_utf8_lossy();
        let Some(Value::Object(target)) = schema.pointer(&pointer).filter(|_| !pointer.is_empty()).cloned() else {
            return;
        };
        let Value::Object(top) = schema else { return };
        let is_rule = |name: &String| name != "$ref" && crate::schema::json::keywords::is_validating(name);
        if target.keys().any(|name| is_rule(name) && top.contains_key(name)) || target.get("$ref") == top.get("$ref") {
            return;
        }
        top.shift_remove("$ref");
        for (name, value) in target.into_iter().filter(|(name, _)| name != "$id" && name != "$anchor") {
            top.entry(name).or_insert(value);
        }
    }
}
