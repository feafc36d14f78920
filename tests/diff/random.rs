//! Random schemas with every keyword, against a validator that is set up without us.

use fastrand::Rng;
use gen_schemas::Direction;
use serde_json::{Map, Value, json};

const KEYS: [&str; 4] = ["a", "b", "ab", "c"];
const TYPES: [&str; 7] = ["null", "boolean", "integer", "number", "string", "array", "object"];
const PATTERNS: [&str; 5] = ["^a", "b$", "^[ab]*$", "^.$", "^(a|c)$"];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn value(rng: &mut Rng, depth: usize) -> Value {
    match rng.u8(..if depth == 0 { 5 } else { 11 }) {
        0 => json!(pick(rng, &[None, Some(true), Some(false)])),
        1 => rng.i32(-1..5).into(),
        2 => pick(rng, &[0.5, 1.5, 2.25]).into(),
        3 | 4 => pick(rng, &["", "a", "b", "c", "ab", "ba", "abc"]).into(),
        5..8 => (0..rng.usize(..4)).map(|_| value(rng, depth - 1)).collect(),
        _ => (0..rng.usize(..4)).map(|_| (pick(rng, &KEYS), value(rng, depth - 1))).collect(),
    }
}

/// With `is_part`, it judges a part of the value, so it may refer to the top.
fn schema(rng: &mut Rng, depth: usize, is_part: bool) -> Value {
    match rng.u8(..12) {
        0 => rng.bool().into(),
        1 | 2 if is_part => json!({ "$ref": "#" }),
        _ => (0..rng.usize(1..4)).flat_map(|_| keywords(rng, depth)).collect(),
    }
}

fn keywords(rng: &mut Rng, depth: usize) -> Map<String, Value> {
    let part = |rng: &mut Rng| schema(rng, depth - 1, true);
    let operand = |rng: &mut Rng| schema(rng, depth - 1, false);
    let made = match rng.u8(..if depth == 0 { 12 } else { 28 }) {
        0..3 => json!({ "type": pick(rng, &TYPES) }),
        3 => json!({ "type": [pick(rng, &TYPES[..3]), pick(rng, &TYPES[3..])] }),
        4 => json!({ "enum": [value(rng, 0), value(rng, 1), value(rng, 0)] }),
        5 => json!({ pick(rng, &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"]): rng.i32(0..4) }),
        6 => json!({ "multipleOf": pick(rng, &[0.5, 2.0, 3.0]) }),
        7 => json!({ pick(rng, &["minLength", "maxLength", "minItems", "maxItems"]): rng.i32(0..4) }),
        8 => json!({ pick(rng, &["minProperties", "maxProperties"]): rng.i32(0..3) }),
        9 => json!({ "pattern": pick(rng, &PATTERNS) }),
        10 => json!({ "required": [pick(rng, &KEYS)] }),
        11 if rng.bool() => json!({ "uniqueItems": true }),
        11 => json!({ "dependentRequired": { pick(rng, &KEYS): [pick(rng, &KEYS)] } }),
        12..15 => {
            json!({ "type": "object", "properties": { pick(rng, &KEYS): part(rng), pick(rng, &KEYS): part(rng) } })
        }
        15 => json!({ "additionalProperties": part(rng) }),
        16 => json!({ "patternProperties": { pick(rng, &PATTERNS): part(rng) } }),
        17 => json!({ "propertyNames": operand(rng) }),
        18 => json!({ "type": "array", "items": part(rng) }),
        19 => json!({ "prefixItems": [part(rng), part(rng)] }),
        20 => json!({ "contains": part(rng) }),
        21..24 => json!({ pick(rng, &["anyOf", "anyOf", "oneOf", "allOf"]): [operand(rng), operand(rng)] }),
        24 => json!({ "not": operand(rng) }),
        25 => json!({ "if": operand(rng), "then": operand(rng), pick(rng, &["else", "x-nothing"]): operand(rng) }),
        26 => json!({ "required": ["a"], "properties": { "a": { "enum": [0, 1, "a"] } }, "allOf": [
            { "if": { "properties": { "a": { "const": rng.i32(0..3) } } }, "then": operand(rng) },
            { "if": { "properties": { "a": { "enum": [1, "a"] } } }, "then": operand(rng) },
        ] }),
        _ => json!({ pick(rng, &["unevaluatedProperties", "unevaluatedItems"]): part(rng) }),
    };
    made.as_object().unwrap().clone()
}

/// Adds or removes keywords in one schema within this one.
fn change(rng: &mut Rng, schema: &mut Value) {
    let Value::Object(entries) = schema else { return *schema = json!(*schema != true) };
    let mut inner: Vec<&mut Value> = Vec::new();
    if rng.u8(..3) == 0 {
        return match rng.bool() && !entries.is_empty() {
            true => _ = entries.shift_remove(&rng.choice(entries.keys()).unwrap().clone()),
            false => entries.extend(keywords(rng, 1)),
        };
    }
    for (keyword, value) in entries {
        match (keyword.as_str(), value) {
            ("properties" | "patternProperties", Value::Object(map)) => inner.extend(map.values_mut()),
            ("anyOf" | "oneOf" | "allOf" | "prefixItems", Value::Array(list)) => inner.extend(list),
            ("not" | "if" | "then" | "items" | "contains" | "additionalProperties", value) => inner.push(value),
            _ => {}
        }
    }
    rng.choice(inner).into_iter().for_each(|inner| change(rng, inner));
}

#[test]
fn every_witness_is_true_and_no_break_goes_unreported() {
    let rounds = std::env::var("DIFF_ROUNDS").map_or(1_000, |rounds| rounds.parse().unwrap());
    let mut rng = Rng::with_seed(0);
    let values: Vec<_> = (0..1_500).map(|at| value(&mut rng, 1 + at % 3)).collect();
    let (mut breaking, mut doubtful) = (0, 0);
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let old = schema(&mut rng, 3, false);
        let mut new = old.clone();
        while new == old {
            change(&mut rng, &mut new);
        }
        let [before, after] = [&old, &new].map(|schema| jsonschema::draft202012::new(schema).unwrap());
        let breaks = |value: &Value| before.is_valid(value) && !after.is_valid(value);
        let comparison = gen_schemas::diff(&old, &new, Direction::Narrowing).unwrap();
        for report in comparison.reports.iter().filter(|report| report.is_error()) {
            assert!(breaks(&report.witness().unwrap()), "seed {seed}:\n{old}\n{new}\n{}", report.to_report());
        }
        if comparison.reports.is_empty() {
            assert_eq!(values.iter().find(|value| breaks(value)), None, "seed {seed}:\n{old}\n{new}");
        }
        breaking += u64::from(comparison.is_breaking());
        doubtful += u64::from(comparison.reports.iter().any(|report| !report.is_error()));
    }
    assert!(breaking > rounds / 5 && doubtful < rounds / 20, "{breaking} break, and {doubtful} are in doubt");
}
