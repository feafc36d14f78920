//! Pairs of schemas, and the words for what lies between them.

use gen_schemas::Direction;
use serde_json::{Map, Value, json};

/// The messages of the reports, with each witness after its message.
fn reports(old: &Value, new: &Value, direction: Direction) -> Vec<String> {
    let comparison = gen_schemas::diff(old, new, direction).unwrap();
    let line = |report: &gen_schemas::Diagnostic| match report.witness() {
        Some(witness) => format!("{report}: {witness}"),
        None => report.to_string(),
    };
    comparison.reports.iter().map(line).collect()
}

/// Each row is the old schema, the new one, and the reports about narrowing.
#[track_caller]
fn check(rows: Value) {
    let wrong = rows.as_array().unwrap().iter().filter_map(|row| {
        let [old, new, expected @ ..] = &row.as_array().unwrap()[..] else { panic!("{row}") };
        let found = reports(old, new, Direction::Narrowing);
        (found != expected).then(|| format!("{old}\n{new}\n{}\n", found.join("\n")))
    });
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[track_caller]
fn assert_same(old: Value, new: Value) {
    let comparison = gen_schemas::diff(&old, &new, Direction::Both).unwrap();
    assert_eq!(comparison.summary(), "no change", "{:?}", reports(&old, &new, Direction::Both));
}

/// A closed object whose properties are all required.
fn record(properties: Value) -> Value {
    let required: Vec<_> = properties.as_object().unwrap().keys().collect();
    json!({ "type": "object", "required": required, "properties": properties, "additionalProperties": false })
}

fn to(name: &str) -> Value {
    json!({ "$ref": format!("#/$defs/{name}") })
}

#[test]
fn numbers() {
    check(json!([
        [{ "type": "number" }, { "type": "integer" }, "the root must now be a whole number: 0.5"],
        [{ "type": "integer", "exclusiveMinimum": 0 }, { "minimum": 1 }],
        [{ "type": "number", "minimum": 1 }, { "minimum": 1, "exclusiveMinimum": true }, "the root must now be more than 1: 1"],
        [{ "type": "integer", "minimum": 1, "maximum": 3 }, { "enum": [3, 2, 1.0] }],
        [{ "type": "number", "multipleOf": 0.3 }, { "multipleOf": 0.1 }],
        [{ "type": "integer", "multipleOf": 4 }, { "multipleOf": 6 }, "the root must now be a multiple of 6: 4"],
        [{ "type": "integer", "minimum": 0 }, { "format": "int32" }, "the root must now be at most 2147483647: 2147483648"],
        [{ "type": "number", "maximum": 1e300 }, { "maximum": 1e299 }, "the root must now be at most 1e+299: 2e+299"],
    ]));
}

#[test]
fn strings() {
    check(json!([
        [{ "type": "string", "pattern": "^[a-f]{2}$" }, { "pattern": "^\\w+$", "maxLength": 2 }],
        [{ "type": "string", "pattern": "^\\d{4,5}$" }, { "pattern": "^\\d{4}$" }, "the root must now match /^\\d{4}$/: \"00000\""],
        [{ "type": "string", "pattern": "^(on|off)$" }, { "enum": ["on", "off"] }],
        [{ "type": "string" }, { "enum": ["a", "b"] }, "the root no longer accepts every `string`: \"\""],
        [{ "type": "string", "format": "uri" }, { "format": "uri-reference" }],
        [{ "type": "string", "format": "date" }, { "format": "date-time" }, "the root must now be in the format `date-time`: \"2020-01-31\""],
        [{ "type": "string", "format": "email" }, { "maxLength": 14 }, "the root must now have at most 14 characters: \"aaa@example.com\""],
        [{ "type": "string", "format": "ipv6" }, { "maxLength": 50 }, "cannot tell whether data breaks: the root must now have at most 50 characters"],
        [{ "type": "string", "format": "uuid" }, { "maxLength": 50 }],
        [{ "type": "string", "format": "date-time" }, { "pattern": "^\\d{4}-", "minLength": 20 }],
        [{ "type": "string", "format": "email" }, { "minLength": 1 }],
        [{ "type": "string" }, { "format": "colour" }],
        [
            { "type": "string", "pattern": "^(?=.*z)", "examples": ["xyz"] }, { "maxLength": 2 },
            "the root must now have at most 2 characters: \"xyz\""
        ],
    ]));
}

#[test]
fn a_pattern_that_backtracks_is_not_run_on_a_long_string_of_our_own() {
    let long = |pattern| json!({ "type": "string", "minLength": 60, "pattern": pattern });
    check(json!([
        [long(""), long("^([a-z]+-?)+!$"), format!("the root must now match /^([a-z]+-?)+!$/: \"{}\"", "a".repeat(60))],
        [long("^(?=(a+)+b)"), { "maxLength": 70 }, "cannot tell whether data breaks: the root must now have at most 70 characters"],
    ]));
}

#[test]
fn arrays() {
    let list = |items| json!({ "type": "array", "items": items });
    check(json!([
        [list(json!({ "type": ["string", "null"] })), list(json!({ "type": "string" })), "`[]` no longer accepts `null`: [null]"],
        [list(json!([{ "const": 1 }, { "const": 2 }])), { "prefixItems": [true, { "const": 3 }] }, "`[1]` no longer accepts `2`: [1,2]"],
        [list(json!({ "const": 1 })), { "uniqueItems": true }, "the root must now have unique items: [1,1]"],
        [{ "type": "array", "items": { "type": "boolean" }, "uniqueItems": true }, { "maxItems": 2 }],
        [{ "type": "array", "items": { "const": 1 }, "minItems": 1 }, { "contains": { "type": "number" } }],
        [
            list(json!({ "enum": [1, 2] })), { "anyOf": [list(json!({ "const": 1 })), list(json!({ "const": 2 }))] },
            "`[]` no longer accepts `2`: [2,1]"
        ],
    ]));
}

#[test]
fn objects() {
    let text = json!({ "type": "string" });
    check(json!([
        [record(json!({ "a": text })), record(json!({})), "`a` is no longer allowed: {\"a\":\"a\"}"],
        [{ "type": "object" }, { "properties": { "a": text } }, "`a` no longer accepts every value: {\"a\":0}"],
        [{ "type": "object" }, { "properties": { "a": text }, "required": ["a"] }, "`a` is now required: {}"],
        [{ "type": "object" }, { "additionalProperties": false }, "the root no longer allows other properties: {\"a\":\"a\"}"],
        [{ "type": "object", "patternProperties": { "^x-": text }, "additionalProperties": false }, { "additionalProperties": text }],
        [{ "type": "object", "propertyNames": { "enum": ["a", "b"] } }, { "maxProperties": 2 }],
        [{ "type": "object" }, { "dependencies": { "a": ["b"] } }, "`b` is now required: {\"a\":\"a\"}"],
        [
            { "type": "object", "allOf": [{ "properties": { "a": text, "b": text } }], "unevaluatedProperties": false },
            { "type": "object", "allOf": [{ "properties": { "a": text } }], "unevaluatedProperties": false },
            "`b` is no longer allowed: {\"b\":\"a\"}"
        ],
    ]));
}

#[test]
fn spelling_is_no_change() {
    let (one, two) = (json!({ "const": 1 }), json!({ "const": 2 }));
    assert_same(
        record(json!({ "a": { "enum": [1, 2] } })),
        json!({ "oneOf": [record(json!({ "a": two })), record(json!({ "a": one }))] }),
    );
    assert_same(
        json!({ "type": "boolean", "nullable": true }),
        json!({ "enum": [null, true, false], "title": "Flag" }),
    );
    assert_same(
        json!({ "const": { "a": [1] } }),
        record(json!({ "a": { "type": "array", "items": one, "minItems": 1, "maxItems": 1 } })),
    );
    assert_same(json!({ "not": { "not": one } }), one.clone());
    assert_same(
        json!({ "items": { "$ref": "other.json#/a" } }),
        json!({ "items": to("A"), "$defs": { "A": { "$ref": "./other.json#/a" } } }),
    );
    assert_same(
        json!({ "$id": "https://example.com/a", "items": { "$ref": "b#one" }, "$defs": { "B": { "$id": "b", "$anchor": "one", "const": 1 } } }),
        json!({ "items": { "$ref": "#/definitions/A<\"b\">" }, "definitions": { "A<\"b\">": one } }),
    );
    let list = |next| json!({ "anyOf": [{ "type": "null" }, record(json!({ "next": next }))] });
    assert_same(
        list(json!({ "$ref": "#" })),
        json!({ "$ref": "#/$defs/Even", "$defs": { "Even": list(list(to("Even"))) } }),
    );
    // No value is infinitely deep.
    assert_same(record(json!({ "next": { "$ref": "#" } })), json!(false));
}

#[test]
fn a_break_is_reported_once_and_only_where_a_whole_document_shows_it() {
    let with = |name: &str, root: Value, money: Value| json!({ "$ref": "#/$defs/Root", "$defs": { "Root": root, name: money } });
    let money = |kind| record(json!({ "sum": { "type": kind } }));
    let twice = |name| json!({ "type": "object", "properties": { "a": to(name), "b": { "items": { "anyOf": [to(name), { "type": "null" }] } } } });
    let hidden = json!({ "anyOf": [record(json!({ "a": to("Money") })), record(json!({ "a": true }))] });
    let also_shown =
        json!({ "type": "object", "properties": { "hidden": hidden, "shown": { "items": { "items": to("Money") } } } });
    let row =
        |root: &Value| [with("Money", root.clone(), money("number")), with("Money", root.clone(), money("integer"))];
    let ([a, b], [c, d], [e, f]) = (row(&twice("Money")), row(&hidden), row(&also_shown));
    check(json!([
        [a, b, "`Money.sum` must now be a whole number: {\"a\":{\"sum\":0.5}}"],
        [
            a,
            with("Price", twice("Price"), money("integer")),
            "`Price.sum` must now be a whole number: {\"a\":{\"sum\":0.5}}"
        ],
        [c, d],
        [e, f, "`Money.sum` must now be a whole number: {\"shown\":[[{\"sum\":0.5}]]}"],
    ]));
}

#[test]
fn members_of_a_union_are_told_apart() {
    let shape = |kind: &str, size: &str| record(json!({ "kind": { "const": kind }, "size": { "type": size } }));
    let by_if = |kinds: &[(&str, &str)]| {
        let rule = |(kind, size): &(&str, &str)| json!({ "if": { "properties": { "kind": { "const": kind } } }, "then": shape(kind, size) });
        let tags: Vec<_> = kinds.iter().map(|(kind, _)| kind).collect();
        json!({ "type": "object", "required": ["kind"], "properties": { "kind": { "enum": tags } }, "allOf": kinds.iter().map(rule).collect::<Value>() })
    };
    let lost = "the root no longer accepts `{ kind: \"a\", size }`: {\"kind\":\"a\",\"size\":0}";
    let narrowed = "`size` must now be a whole number: {\"kind\":\"b\",\"size\":0.5}";
    let both = json!({ "oneOf": [shape("a", "number"), shape("b", "number")] });
    check(json!([
        [both, { "anyOf": [shape("c", "number"), shape("b", "integer")] }, lost, narrowed],
        [by_if(&[("a", "number"), ("b", "number")]), by_if(&[("b", "integer")]), lost, narrowed],
        [
            { "oneOf": [{ "type": "integer" }, { "type": "string" }] }, { "oneOf": [{ "type": "integer" }, { "type": "string" }, { "const": 7 }] },
            "the root must now match only one member of its `oneOf`: 7"
        ],
    ]));
    assert_same(both, by_if(&[("b", "number"), ("a", "number")]));
}

#[test]
fn a_witness_holds_only_what_it_must() {
    let tree = |value| record(json!({ "kids": { "type": "array", "items": { "$ref": "#" } }, "value": value }));
    check(json!([[
        tree(json!({ "enum": [0, 1] })),
        tree(json!({ "const": 1 })),
        "`value` no longer accepts `0`: {\"kids\":[],\"value\":0}"
    ]]));
}

#[test]
fn members_of_a_one_of_that_overlap_are_one_cause_and_no_limit() {
    let member = |at: usize, more: &[usize]| {
        let options: Map<_, _> = [at].iter().chain(more).map(|at| (format!("option{at}"), json!(true))).collect();
        json!({ "properties": { "tag": { "const": at }, "options": { "properties": options, "additionalProperties": false } } })
    };
    let all = |last: &[usize]| {
        let members: Vec<_> = (0..12).map(|at| member(at, &[])).chain([member(12, last)]).collect();
        json!({ "type": "object", "oneOf": members })
    };
    let comparison = gen_schemas::diff(&all(&[]), &all(&[0, 1, 2]), Direction::Narrowing).unwrap();
    let messages: Vec<_> = comparison.reports.iter().map(|report| report.message()).collect();
    assert_eq!(messages, ["the root must now match only one member of its `oneOf`"]);
}

#[test]
fn a_reference_beside_properties_does_not_name_the_root() {
    let with = |required| json!({ "$ref": "#/$defs/Base", "properties": { "a": true }, "required": required, "$defs": { "Base": { "type": "object" } } });
    check(json!([[with(json!([])), with(json!(["a"])), "`a` is now required: {}"]]));
}

#[test]
fn a_schema_in_the_paths_of_an_openapi_document_does_not_change_unnoticed() {
    let api = |summary, schema| {
        let paths =
            json!({ "/a": { "get": { "summary": summary, "parameters": [{ "name": "id", "schema": schema }] } } });
        json!({ "openapi": "3.1.0", "paths": paths, "components": { "schemas": { "Id": { "type": "string" } } } })
    };
    check(json!([
        [api("Reads", to("Id")), api("Gets", to("Id"))],
        [api("Reads", to("Id")), api("Reads", json!(false)), "cannot tell whether data breaks: `paths` has changed"],
    ]));
}

#[test]
fn a_collection_is_compared_root_by_root() {
    let all = |definitions| json!({ "$defs": definitions });
    let (text, holder) = (json!({ "type": "string" }), |name| record(json!({ "id": to(name) })));
    let old = all(json!({ "Order": holder("Id"), "Id": text, "Refund": holder("Reason"), "Reason": text }));
    check(json!([
        [old, all(json!({ "Order": holder("Key"), "Key": text })), "`Refund` was removed: {\"id\":\"a\"}"],
        [old, { "components": { "schemas": { "Refund": record(json!({ "id": text })), "Order": true, "Gift": text } } }],
        [{ "$ref": "#/$defs/Id", "$defs": { "Id": text } }, old],
        [{ "$ref": "#/$defs/Name", "$defs": { "Name": text } }, old, "`Name` was removed: \"a\""],
    ]));
}

#[test]
fn what_cannot_be_known_is_never_called_compatible_or_a_break() {
    let remote = |address| json!({ "$ref": address });
    let doubt = |words| format!("cannot tell whether data breaks: {words}");
    check(json!([
        [remote("a.json"), remote("b.json"), doubt("the root is no longer described by `a.json`")],
        [remote("a.json"), true],
        // Nothing may fit `a.json`, and then no old data exists.
        [record(json!({ "a": remote("a.json") })), record(json!({ "a": remote("a.json"), "b": true })), doubt("`b` is now required")],
        [{ "type": "array", "contains": true, "maxContains": 3 }, { "contains": true, "maxContains": 4 }, doubt("the root must now meet `minContains` or `maxContains`")],
        [{ "type": "array" }, { "maxItems": 1e12 }, doubt("the root must now have at most 1000000000000 items")],
    ]));
}

#[test]
fn schemas_that_explode_or_never_end_stop_at_a_limit() {
    let chain = |length: usize, link: &dyn Fn(Value) -> Value, end: &str| {
        let mut definitions: Map<_, _> =
            (0..length).map(|at| (at.to_string(), link(to(&(at + 1).to_string())))).collect();
        definitions.insert(length.to_string(), json!({ "type": end }));
        json!({ "$ref": "#/$defs/0", "$defs": definitions })
    };
    let summary = |length, link: &dyn Fn(Value) -> Value, ends: [&str; 2]| {
        let [old, new] = ends.map(|end| chain(length, link, end));
        gen_schemas::diff(&old, &new, Direction::Narrowing).map(|comparison| comparison.summary())
    };
    let (doubling, nesting) = (|next: Value| record(json!({ "a": next, "b": next })), |next| json!({ "items": next }));
    assert_eq!(summary(60, &doubling, ["integer", "number"]).unwrap(), "no break; 1 compatible change");
    assert_eq!(summary(60, &doubling, ["number", "integer"]).unwrap(), "1 change of which we cannot tell");
    assert_eq!(summary(12_000, &nesting, ["number", "integer"]).unwrap(), "1 change of which we cannot tell");
    let error = summary(12_000, &|next| next, ["number", "integer"]).unwrap_err();
    assert!(error.diagnostics()[0].message().contains("limit"), "{error:?}");
}

#[test]
fn the_validator_confirms_witnesses_in_long_lists() {
    let witnesses = |old: Value, new: Value| {
        let comparison = gen_schemas::diff(&old, &new, Direction::Narrowing).unwrap();
        Vec::from_iter(comparison.reports.iter().map(|report| report.witness().map(|witness| witness.to_string())))
    };
    let numbers = |more: &[u32]| Vec::from_iter((0..200).chain(more.to_vec()).map(|n| json!({ "const": n })));
    for keyword in ["anyOf", "oneOf"] {
        let found = witnesses(json!({ keyword: numbers(&[500]) }), json!({ keyword: numbers(&[]) }));
        assert_eq!(found, [Some("500".to_owned())], "{keyword}");
    }
    // The two members that overlap are far apart, or neighbours.
    for twice in [5, 199] {
        let found = witnesses(json!({ "oneOf": numbers(&[]) }), json!({ "oneOf": numbers(&[twice]) }));
        assert_eq!(found, [Some(twice.to_string())]);
    }
    let at_least =
        |end: u32| json!({ "enum": [199, 200], "allOf": Vec::from_iter((0..=end).map(|n| json!({ "minimum": n }))) });
    assert_eq!(witnesses(at_least(199), at_least(200)), [Some("199".to_owned())]);
}
