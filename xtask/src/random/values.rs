//! Values that a schema should accept, and small changes to them that it may not.

use fastrand::Rng;
use serde_json::{Value, json};

const DEEPEST: usize = 6;
const MOST_PARTS: usize = 2000;
const TEXTS: &[&str] =
    &["", "x", "y", "xy", "x-y", "x1", "x1.5", "xx", "1", "a", "X", "x-x", "-", "x-yy", "x1-y", "true", "x1y"];
const KEYS: &[&str] = &["a", "b", "c", "d", "xA", "xB", "1"];

fn pick<'v, T>(rng: &mut Rng, choices: &'v [T]) -> &'v T {
    &choices[rng.usize(..choices.len())]
}

fn stray(rng: &mut Rng) -> Value {
    let text = *pick(rng, TEXTS);
    pick(
        rng,
        &[
            json!(null),
            json!(true),
            json!(false),
            json!(0),
            json!(1),
            json!(2),
            json!(4),
            json!(text),
            json!(text),
            json!([]),
            json!({}),
        ],
    )
    .clone()
}

fn instance(rng: &mut Rng, root: &Value, schema: &Value, depth: usize, room: &mut usize) -> Value {
    // A type may require itself, and in several places.
    if depth > 2 * DEEPEST || *room == 0 {
        return Value::Null;
    }
    *room -= 1;
    let choices = |keyword: &str| schema[keyword].as_array().filter(|choices| !choices.is_empty());
    if let Some(name) = schema["$ref"].as_str().and_then(|target| target.strip_prefix("#/definitions/")) {
        return instance(rng, root, &root["definitions"][name.replace("~1", "/")], depth, room);
    }
    if let Some(members) = choices("anyOf").or(choices("allOf")) {
        let member = pick(rng, members);
        return instance(rng, root, member, depth, room);
    }
    if let Some(value) = schema.get("const").or_else(|| Some(pick(rng, choices("enum")?))) {
        return value.clone();
    }
    let wants_more = |rng: &mut Rng| depth < DEEPEST && rng.bool();
    match choices("type").map_or(&schema["type"], |names| pick(rng, names)).as_str() {
        Some("null") => Value::Null,
        Some("boolean") => rng.bool().into(),
        Some("number") => rng.i32(0..5).into(),
        Some("string") => (*pick(rng, TEXTS)).into(),
        Some("array") => {
            let [least, most] = ["minItems", "maxItems"].map(|bound| schema[bound].as_u64());
            let length =
                (least.unwrap_or(0) + u64::from(wants_more(rng)) * rng.u64(1..3)).min(most.unwrap_or(u64::MAX));
            let item = |index| {
                if schema["items"].is_array() {
                    schema["items"].get(index).unwrap_or(&schema["additionalItems"])
                } else {
                    &schema["items"]
                }
            };
            (0..length as usize).map(|index| instance(rng, root, item(index), depth + 1, room)).collect()
        }
        Some("object") => {
            let declared =
                schema["properties"].as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value));
            let others = schema["patternProperties"]
                .as_object()
                .into_iter()
                .flat_map(|rules| rules.values())
                .chain(schema.get("additionalProperties").filter(|others| others.is_object()));
            let other_key = *pick(rng, KEYS);
            let mut object = serde_json::Map::new();
            for (key, value) in others.map(|value| (other_key, value)).chain(declared) {
                if choices("required").is_some_and(|required| required.contains(&key.into())) || wants_more(rng) {
                    object.insert(key.to_owned(), instance(rng, root, value, depth + 1, room));
                }
            }
            object.into()
        }
        _ => stray(rng),
    }
}

fn change(rng: &mut Rng, value: &mut Value) {
    match (value, rng.u8(..6)) {
        (Value::Array(items), 0) => _ = items.pop(),
        (Value::Array(items), 1) => {
            items.push(items.first().filter(|_| rng.bool()).cloned().unwrap_or_else(|| stray(rng)))
        }
        (Value::Array(items), 2..5) if !items.is_empty() => {
            let index = rng.usize(..items.len());
            change(rng, &mut items[index]);
        }
        (Value::Object(entries), 0) if !entries.is_empty() => {
            _ = entries.shift_remove(&pick(rng, &entries.keys().cloned().collect::<Vec<_>>()).clone())
        }
        (Value::Object(entries), 0 | 1) => _ = entries.insert((*pick(rng, KEYS)).to_owned(), stray(rng)),
        (Value::Object(entries), 2..5) if !entries.is_empty() => {
            let index = rng.usize(..entries.len());
            entries.values_mut().nth(index).into_iter().for_each(|inner| change(rng, inner));
        }
        (value, _) => *value = stray(rng),
    }
}

/// Distinct values on both sides of what a draft 7 schema accepts. Its references must not be percent-encoded.
pub fn values_near(seed: u64, schema: &Value) -> Vec<Value> {
    let mut rng = Rng::with_seed(seed);
    let mut values = Vec::new();
    for round in 0..16 {
        let mut value = instance(&mut rng, schema, schema, 0, &mut { MOST_PARTS });
        if round % 3 != 0 {
            change(&mut rng, &mut value);
        }
        if !values.contains(&value) {
            values.push(value);
        }
    }
    values
}
