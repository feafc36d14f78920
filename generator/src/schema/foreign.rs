//! Schemas that users wrote, in whichever dialect: overrides, and the tags that hold a schema.

use serde_json::{Map, Value};

pub type Schema = Map<String, Value>;

pub(super) fn schema<const N: usize>(entries: [(&str, Value); N]) -> Schema {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// The schemas right inside a schema, each with its keyword. Data, such as that of `const`, is passed over.
pub fn subschemas(schema: &mut Schema) -> impl Iterator<Item = (&str, &mut Value)> {
    schema.iter_mut().flat_map(|(keyword, value)| {
        let inner: Vec<&mut Value> = match (keyword.as_str(), value) {
            (
                "properties" | "patternProperties" | "definitions" | "$defs" | "dependencies" | "dependentSchemas",
                Value::Object(named),
            ) => named.values_mut().filter(|inner| !inner.is_array()).collect(),
            ("allOf" | "anyOf" | "oneOf" | "items" | "prefixItems", Value::Array(list)) => list.iter_mut().collect(),
            (
                "items"
                | "additionalItems"
                | "unevaluatedItems"
                | "contains"
                | "additionalProperties"
                | "unevaluatedProperties"
                | "propertyNames"
                | "not"
                | "if"
                | "then"
                | "else"
                | "contentSchema",
                only,
            ) => vec![only],
            _ => Vec::new(),
        };
        inner.into_iter().map(move |inner| (keyword.as_str(), inner))
    })
}

/// The keywords for a bound, and on which side of it the values lie.
pub(super) const BOUNDS: [(&str, &str, f64); 2] =
    [("minimum", "exclusiveMinimum", 1.0), ("maximum", "exclusiveMaximum", -1.0)];

/// Turns draft 4's `minimum: 0, exclusiveMinimum: true` into `exclusiveMinimum: 0`.
pub fn flags_to_bounds(schema: &mut Schema) {
    for (inclusive, exclusive, _) in BOUNDS {
        if let Some(&Value::Bool(is_exclusive)) = schema.get(exclusive) {
            match is_exclusive.then(|| schema.shift_remove(inclusive)).flatten() {
                Some(limit) => schema.insert(exclusive.to_owned(), limit),
                None => schema.shift_remove(exclusive),
            };
        }
    }
}

/// Adds `null` to the types, which is all that `nullable` does.
pub fn allow_null(schema: &mut Schema) {
    match schema.get_mut("type") {
        Some(Value::Array(names)) if !names.contains(&"null".into()) => names.push("null".into()),
        Some(name) if name.is_string() && name != "null" => *name = Value::Array(vec![name.take(), "null".into()]),
        _ => {}
    }
}

/// Moves a `$ref` that has siblings into `allOf`, for the readers that would ignore them.
pub fn set_reference_apart(schema: &mut Schema) {
    if schema.len() > 1
        && let Some(target) = schema.shift_remove("$ref")
    {
        add_part(schema, serde_json::json!({ "$ref": target }));
    }
}

pub(super) fn add_part(schema: &mut Schema, part: Value) {
    if let Value::Array(parts) = schema.entry("allOf").or_insert_with(|| Value::Array(Vec::new())) {
        parts.push(part);
    }
}
