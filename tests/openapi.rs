//! Users' own schemas, in any draft, as they come out in OpenAPI.

use gen_schemas::{Dialect, Generator};
use serde_json::{Value, json};

/// What an override becomes, and whether it was loosened.
fn converted(given: &Value, dialect: Dialect) -> (Value, bool) {
    let source = "export type Own = 1; export type Other = 2; export type Root = { own: Own; other?: Other };";
    let generator = Generator::from_sources([("main.ts", source)]).options(|options| {
        options.dialect = dialect;
        options.overrides.insert("Own".to_owned(), given.clone());
    });
    let generated = generator.generate(&["Root"]).unwrap();
    generator.validator("Root").unwrap();
    let is_loosened = generated.warnings.iter().any(|warning| warning.code() == "loosened");
    (generated.schema.as_value()["components"]["schemas"]["Own"].clone(), is_loosened)
}

#[test]
fn openapi_30_says_the_same_in_its_own_words() {
    for (given, expected) in [
        (json!({ "type": ["string", "null"] }), json!({ "type": "string", "nullable": true })),
        (
            json!({ "type": ["array", "null", "integer"] }),
            json!({ "anyOf": [{ "type": "array", "nullable": true, "items": {} }, { "type": "integer" }] }),
        ),
        (
            json!({ "const": 1, "examples": [1], "$comment": "", "unit": "m" }),
            json!({ "enum": [1], "example": 1, "x-unit": "m" }),
        ),
        (
            json!({ "exclusiveMinimum": 0, "minimum": 1, "exclusiveMaximum": 9 }),
            json!({ "minimum": 1, "maximum": 9, "exclusiveMaximum": true }),
        ),
        (
            json!({ "properties": { "const": true, "no": false }, "required": [], "additionalProperties": false }),
            json!({ "properties": { "const": {}, "no": { "not": {} } }, "additionalProperties": false }),
        ),
        (json!({ "type": "boolean", "default": "auto" }), json!({ "type": "boolean", "x-default": "auto" })),
        (json!({ "default": { "const": 1 } }), json!({ "default": { "const": 1 } })),
        (json!({ "$ref": "#/$defs/A", "$defs": { "A": { "const": 1 } } }), json!({ "allOf": [{ "enum": [1] }] })),
        (
            json!({ "$ref": "#/definitions/Other", "maximum": 1 }),
            json!({ "maximum": 1, "allOf": [{ "$ref": "#/components/schemas/Other" }] }),
        ),
    ] {
        assert_eq!(converted(&given, Dialect::OpenApi30), (expected, false), "{given}");
    }
}

#[test]
fn what_openapi_30_cannot_say_only_ever_accepts_more() {
    let (text, number) = (json!({ "type": "string" }), json!({ "type": "number" }));
    for (given, expected) in [
        (
            json!({ "prefixItems": [text, number], "items": false }),
            json!({ "maxItems": 2, "items": { "anyOf": [text, number] } }),
        ),
        (json!({ "items": [text] }), json!({ "items": {} })),
        (
            json!({ "patternProperties": { "^a": text }, "additionalProperties": false }),
            json!({ "additionalProperties": text }),
        ),
        (json!({ "type": "object", "not": { "propertyNames": text } }), json!({ "type": "object" })),
        (json!({ "oneOf": [{ "contains": text }, number] }), json!({ "anyOf": [{}, number] })),
        (json!({ "if": text, "then": false, "dependencies": { "a": ["b"] } }), json!({})),
        (
            json!({ "$ref": "#/$defs/A", "$defs": { "A": { "items": { "$ref": "#/$defs/A" } } } }),
            json!({ "allOf": [{ "items": {} }] }),
        ),
    ] {
        assert_eq!(converted(&given, Dialect::OpenApi30), (expected, true), "{given}");
    }
}

#[test]
fn openapi_31_takes_older_drafts_and_its_own_forerunner() {
    for (given, expected) in [
        (json!({ "items": [{}], "additionalItems": false }), json!({ "prefixItems": [{}], "items": false })),
        (json!({ "minimum": 0, "exclusiveMinimum": true }), json!({ "exclusiveMinimum": 0 })),
        (json!({ "type": "string", "nullable": true }), json!({ "type": ["string", "null"] })),
        (json!({ "$id": "a", "dependencies": { "a": ["b"] } }), json!({ "dependentRequired": { "a": ["b"] } })),
    ] {
        assert_eq!(converted(&given, Dialect::OpenApi31), (expected, false), "{given}");
    }
}
