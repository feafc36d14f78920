//! Translates the keywords of older drafts into those of a later one.

use serde_json::{Value, json};

use super::{Draft, Schema};

/// The inclusive and the exclusive keyword for a bound, and on which side of it the values lie.
pub const BOUNDS: [(&str, &str, f64); 2] =
    [("minimum", "exclusiveMinimum", 1.0), ("maximum", "exclusiveMaximum", -1.0)];

/// Rewrites one schema's own keywords, of whichever draft, as `target` has them. `target` is draft 7 or later.
pub fn upgrade(schema: &mut Schema, target: Draft) {
    for (inclusive, exclusive, _) in BOUNDS {
        // Draft 4 has `minimum: 0, exclusiveMinimum: true` for `exclusiveMinimum: 0`.
        let Some(&Value::Bool(is_exclusive)) = schema.get(exclusive) else { continue };
        if is_exclusive && let Some(limit) = schema.shift_remove(inclusive) {
            schema.insert(exclusive.to_owned(), limit);
        } else {
            schema.shift_remove(exclusive);
        }
    }
    if target < Draft::Of2020 {
        return;
    }
    if schema.get("items").is_some_and(Value::is_array) {
        for (old, new) in [("items", "prefixItems"), ("additionalItems", "items")] {
            if let Some(value) = schema.shift_remove(old) {
                schema.insert(new.to_owned(), value);
            }
        }
    }
    schema.shift_remove("additionalItems");
    if let Some(Value::Object(rules)) = schema.shift_remove("dependencies") {
        let (names, schemas): (Schema, Schema) = rules.into_iter().partition(|(_, rule)| rule.is_array());
        for (keyword, rules) in [("dependentRequired", names), ("dependentSchemas", schemas)] {
            if !rules.is_empty() {
                add_rule(schema, keyword, rules.into());
            }
        }
    }
}

/// Adds `null` to the types, which is all that OpenAPI's `nullable` does.
pub fn allow_null(schema: &mut Schema) {
    match schema.get_mut("type") {
        Some(Value::Array(names)) if !names.contains(&"null".into()) => names.push("null".into()),
        Some(name) if name.is_string() && name != "null" => *name = Value::Array(vec![name.take(), "null".into()]),
        _ => {}
    }
}

/// Adds a rule, beside any that has the same keyword.
pub fn add_rule(schema: &mut Schema, keyword: &str, value: Value) {
    if schema.contains_key(keyword) {
        add_to_all_of(schema, json!({ keyword: value }));
    } else {
        schema.insert(keyword.to_owned(), value);
    }
}

pub fn add_to_all_of(schema: &mut Schema, part: Value) {
    if let Value::Array(parts) = schema.entry("allOf").or_insert_with(|| Value::Array(Vec::new())) {
        parts.push(part);
    }
}
