//! Spellings under which Ajv's `coerceTypes` changes no valid value. Each `type` coerces a value that it does not list.

use super::NOTES;
use crate::schema::graph::{JsonType, Kinds};
use crate::schema::json::{Json, JsonMap};

/// The types that Ajv turns into each other.
const COERCED: [JsonType; 5] = [JsonType::String, JsonType::Number, JsonType::Boolean, JsonType::Null, JsonType::Array];

/// A response is written as the first type that it can be turned into: an array as a string, a date as an object.
fn type_list(mut names: Vec<Json<'_>>) -> Json<'_> {
    names.sort_by_cached_key(|name| {
        ["array", "string"].iter().position(|first| name.as_str() == Some(first)).unwrap_or(2)
    });
    Json::Array(names)
}

/// One schema for several that each have types of their own.
pub fn merge(mut parts: Vec<JsonMap<'_>>) -> JsonMap<'_> {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let names = parts.iter().filter_map(|part| part.get("type")).flat_map(Json::as_list).cloned();
    let mut merged = JsonMap::of([("type", type_list(names.collect()))]);
    for (name, value) in parts.into_iter().flatten() {
        if !merged.has(name) && name != "default" {
            merged.set(name, value);
        }
    }
    merged
}

/// `null` becomes `""`, `0` or `false` in any member that comes before its own. Without a `type`, its own coerces nothing.
pub fn put_null_first(members: &mut Vec<Json<'_>>) {
    let (typed, untyped) =
        (Json::object([("type", "null".into())]), Json::object([("enum", Json::list([Json::Null]))]));
    let count = members.len();
    members.retain(|member| *member != typed && *member != untyped);
    if members.len() < count {
        members.insert(0, untyped);
    }
}

/// Makes a schema for values of the kinds `own` refuse those of the kinds `others` as they are, and not coerce them.
pub fn refuse_uncoerced(written: &mut JsonMap<'_>, own: Kinds, others: Kinds) {
    if written.has("type") {
        widen(written, others);
    } else if let Some(Json::Array(members)) = written.get_mut("anyOf") {
        for member in members {
            if let Json::Object(member) = member {
                refuse_uncoerced(member, own, others);
            }
        }
    } else if written.has("$ref") && !own.has(JsonType::Object) && !own.has(JsonType::Array) {
        // The serializer never ends on an `allOf` with a recursive part, which only those two kinds can be.
        let names = COERCED.into_iter().filter(|&kind| own.has(kind)).map(JsonType::name);
        let mut guard = JsonMap::of([("type", Json::list(names))]);
        if widen(&mut guard, others) {
            let (notes, rules): (JsonMap<'_>, JsonMap<'_>) =
                std::mem::take(written).into_iter().partition(|(name, _)| NOTES.contains(name));
            *written = notes;
            written.set("allOf", Json::list([guard, rules]));
        }
    }
}

/// Lets `type` take the other kinds too, and refuses them by bounds that nothing meets. Returns whether any was at risk.
fn widen(written: &mut JsonMap<'_>, others: Kinds) -> bool {
    let mut names = written.get("type").map_or(&[][..], Json::as_list).to_vec();
    let is_listed = |kind| names.iter().any(|name| JsonType::named(&name.to_value()) == Some(kind));
    let at_risk: Vec<_> = COERCED.into_iter().filter(|&kind| others.has(kind) && !is_listed(kind)).collect();
    if at_risk.is_empty() || names == ["object".into()] {
        return false;
    }
    if names == ["null".into()] {
        written.set("enum", Json::list([Json::Null]));
    }
    if written.has("enum") || written.has("const") {
        written.remove("type");
        return true;
    }
    let mut refused = Vec::new();
    for kind in at_risk {
        names.push(kind.name().into());
        match kind {
            JsonType::String => written.extend([("minLength", 1.into()), ("maxLength", 0.into())]),
            JsonType::Number => written.extend([("minimum", 1.into()), ("maximum", 0.into())]),
            JsonType::Array => written.extend([("minItems", 1.into()), ("maxItems", 0.into())]),
            JsonType::Boolean => refused.extend([Json::Bool(true), Json::Bool(false)]),
            _ => refused.push(Json::Null),
        }
    }
    written.set("type", type_list(names));
    if !refused.is_empty() {
        let refused = Json::object([("enum", Json::Array(refused))]);
        let earlier = written.remove("not");
        written
            .set("not", earlier.map_or(refused.clone(), |not| Json::object([("anyOf", Json::list([not, refused]))])));
    }
    true
}
