//! The one table of JSON Schema's keywords, and the one walk over a schema's subschemas.

use serde_json::Value;

use super::{JsonType, Schema};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Draft {
    Four,
    Seven,
    Of2019,
    Of2020,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It refuses values of this type, or of any type, and means the same beside any other schema.
    Constraint(Option<JsonType>),
    /// It describes what is inside a value, or leads elsewhere at run time.
    Structure,
    /// What a reader is shown.
    Documentation,
    /// Any other note, which refuses nothing.
    Annotation,
    /// It identifies or stores schemas.
    Core,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// A number, a flag, a text or names.
    Setting,
    /// JSON data, in which nothing is a keyword.
    Data,
    Schema,
    /// A list of schemas. `items` may also have one by itself.
    Schemas,
    /// An object whose keys are the user's names.
    NamedSchemas,
}

#[derive(Clone, Copy)]
pub struct Definition {
    pub role: Role,
    pub holds: Holds,
    /// The first draft that has it.
    pub since: Draft,
    pub is_in_openapi_30: bool,
}

/// `None` for a keyword of the user's own.
#[rustfmt::skip]
pub fn lookup(name: &str) -> Option<Definition> {
    use {Draft::*, Holds::*, Role::*};
    const ANY: Role = Constraint(None);
    const NUMBERS: Role = Constraint(Some(JsonType::Number));
    const STRINGS: Role = Constraint(Some(JsonType::String));
    const ARRAYS: Role = Constraint(Some(JsonType::Array));
    const OBJECTS: Role = Constraint(Some(JsonType::Object));
    let (role, holds, since, is_in_openapi_30) = match name {
        "type" | "$ref"                                         => (ANY,           Setting,      Four,   true),
        "enum"                                                  => (ANY,           Data,         Four,   true),
        "const"                                                 => (ANY,           Data,         Seven,  false),
        "not"                                                   => (ANY,           Schema,       Four,   true),
        "allOf" | "anyOf" | "oneOf"                             => (ANY,           Schemas,      Four,   true),
        "if" | "then" | "else"                                  => (ANY,           Schema,       Seven,  false),
        "minimum" | "maximum" | "multipleOf"                    => (NUMBERS,       Setting,      Four,   true),
        "exclusiveMinimum" | "exclusiveMaximum"                 => (NUMBERS,       Setting,      Four,   true),
        "minLength" | "maxLength" | "pattern" | "format"        => (STRINGS,       Setting,      Four,   true),
        "minItems" | "maxItems" | "uniqueItems"                 => (ARRAYS,        Setting,      Four,   true),
        "contains"                                              => (ARRAYS,        Schema,       Seven,  false),
        "minProperties" | "maxProperties" | "required"          => (OBJECTS,       Setting,      Four,   true),
        "propertyNames"                                         => (OBJECTS,       Schema,       Seven,  false),
        "items"                                                 => (Structure,     Schemas,      Four,   true),
        "prefixItems"                                           => (Structure,     Schemas,      Of2020, false),
        "additionalItems"                                       => (Structure,     Schema,       Four,   false),
        "minContains" | "maxContains"                           => (Structure,     Setting,      Of2019, false),
        "properties"                                            => (Structure,     NamedSchemas, Four,   true),
        "patternProperties" | "dependencies"                    => (Structure,     NamedSchemas, Four,   false),
        "additionalProperties"                                  => (Structure,     Schema,       Four,   true),
        "dependentSchemas"                                      => (Structure,     NamedSchemas, Of2019, false),
        "dependentRequired" | "$recursiveRef"                   => (Structure,     Setting,      Of2019, false),
        "unevaluatedItems" | "unevaluatedProperties"            => (Structure,     Schema,       Of2019, false),
        "$dynamicRef"                                           => (Structure,     Setting,      Of2020, false),
        "nullable"                                              => (Structure,     Setting,      Four,   true),
        "title" | "description"                                 => (Documentation, Setting,      Four,   true),
        "markdownDescription" | "fullDescription"               => (Documentation, Setting,      Four,   false),
        "default" | "example"                                   => (Documentation, Data,         Four,   true),
        "examples"                                              => (Documentation, Data,         Seven,  false),
        "deprecated"                                            => (Documentation, Setting,      Of2019, true),
        "readOnly" | "writeOnly"                                => (Annotation,    Setting,      Seven,  true),
        "contentMediaType" | "contentEncoding"                  => (Annotation,    Setting,      Seven,  false),
        "contentSchema"                                         => (Annotation,    Schema,       Of2019, false),
        "discriminator" | "externalDocs" | "xml"                => (Annotation,    Setting,      Four,   true),
        "$schema"                                               => (Core,          Setting,      Four,   false),
        "$id" | "$comment"                                      => (Core,          Setting,      Seven,  false),
        "$anchor" | "$recursiveAnchor"                          => (Core,          Setting,      Of2019, false),
        "$dynamicAnchor"                                        => (Core,          Setting,      Of2020, false),
        "definitions"                                           => (Core,          NamedSchemas, Four,   false),
        "$defs"                                                 => (Core,          NamedSchemas, Of2019, false),
        _ => return None,
    };
    Some(Definition { role, holds, since, is_in_openapi_30 })
}

pub fn role(name: &str) -> Option<Role> {
    lookup(name).map(|keyword| keyword.role)
}

/// Whether the keyword has a part in the verdict on a value.
pub fn is_validating(name: &str) -> bool {
    matches!(role(name), Some(Role::Constraint(_) | Role::Structure))
}

/// Whether the keyword can refuse a value by itself. The others only change what one beside them means.
pub fn can_refuse(name: &str) -> bool {
    is_validating(name)
        && !matches!(name, "then" | "else" | "additionalItems" | "minContains" | "maxContains" | "nullable")
}

/// Whether the keyword is a bound, and `a` lets less through than `b`.
pub fn is_tighter(name: &str, a: Option<f64>, b: Option<f64>) -> bool {
    let (Some(a), Some(b), Some(Role::Constraint(_))) = (a, b, role(name)) else { return false };
    match name {
        _ if name.starts_with("min") || name == "exclusiveMinimum" => a > b,
        _ if name.starts_with("max") || name == "exclusiveMaximum" => a < b,
        _ => false,
    }
}

/// The schemas right inside a schema, each with its keyword. An OpenAPI document's components count.
pub fn subschemas(schema: &mut Schema) -> impl Iterator<Item = (&str, &mut Value)> {
    schema.iter_mut().flat_map(|(keyword, value)| {
        let (holds, value) = match keyword.as_str() {
            "components" => (Some(Holds::NamedSchemas), value.get_mut("schemas")),
            _ => (lookup(keyword).map(|keyword| keyword.holds), Some(value)),
        };
        let inner: Vec<&mut Value> = match (holds, value) {
            // `dependencies` also has lists of names.
            (Some(Holds::NamedSchemas), Some(Value::Object(named))) => {
                named.values_mut().filter(|inner| !inner.is_array()).collect()
            }
            (Some(Holds::Schemas), Some(Value::Array(list))) => list.iter_mut().collect(),
            (Some(Holds::Schema | Holds::Schemas), Some(only)) => vec![only],
            _ => Vec::new(),
        };
        inner.into_iter().map(move |inner| (keyword.as_str(), inner))
    })
}

/// Calls `visit` with a schema and with each one below it, the innermost first.
pub fn walk(schema: &mut Value, visit: &mut impl FnMut(&mut Schema)) {
    let Value::Object(schema) = schema else { return };
    for (_, inner) in subschemas(schema) {
        walk(inner, visit);
    }
    visit(schema);
}

/// Whether a schema, or one below it, has a `$ref` that passes `test`.
pub fn has_reference(schema: &mut Value, test: impl Fn(&str) -> bool) -> bool {
    let mut found = false;
    walk(schema, &mut |schema| found |= schema.get("$ref").and_then(Value::as_str).is_some_and(&test));
    found
}
