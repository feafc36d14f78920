//! OpenAPI 3.0: a cut of draft 4 with one type for each schema, `nullable` for `null`, and no tuples or key patterns.

use serde_json::{Value, json};

use super::draft04::add_respelt;
use super::openapi::{self, OpenApi31, Version, component};
use crate::program::Site;
use crate::schema::graph::{Annotations, Case, JsonType, Keyword, NodeId, Object, Others};
use crate::schema::json::keywords::{self, Role};
use crate::schema::json::{BOUNDS, Draft, Entry, Json, JsonMap, Schema, add_rule};
use crate::schema::options::Features;
use crate::schema::render::{Backend, Renderer, Standard};

pub const FEATURES: Features = Features { draft: Draft::Four, ..openapi::FEATURES };

const TUPLE_POSITIONS: &str = "the type at each position of a tuple";

pub struct OpenApi30;

impl Backend for OpenApi30 {
    fn finish<'g>(&self, _out: &mut Renderer<'g>, _node: NodeId, written: &mut JsonMap<'g>) {
        conform(written);
    }

    fn types<'g>(&self, out: &mut Renderer<'g>, types: &[JsonType]) -> JsonMap<'g> {
        match types {
            // `nullable` counts only beside a `type`.
            [JsonType::Null] => {
                JsonMap::of([("type", "object".into()), ("nullable", true.into()), ("enum", Json::list([Json::Null]))])
            }
            [_] => Standard.types(out, types),
            _ => {
                let members = types.iter().map(|&one| self.types(out, &[one])).collect();
                out.any_of(members)
            }
        }
    }

    fn values<'g>(&self, out: &mut Renderer<'g>, values: Vec<Json<'g>>) -> JsonMap<'g> {
        match &Json::kinds(&values)[..] {
            [JsonType::Null] => self.types(out, &[JsonType::Null]),
            [_] => Standard.values(out, values),
            kinds => {
                let of_kind = |kind| values.iter().filter(|value| value.kind() == kind).cloned().collect();
                let members = kinds.iter().map(|&kind| self.values(out, of_kind(kind))).collect();
                out.any_of(members)
            }
        }
    }

    fn enum_descriptions_keyword(&self) -> &'static str {
        OpenApi31.enum_descriptions_keyword()
    }

    fn add_positions<'g>(
        &self,
        out: &mut Renderer<'g>,
        items: &[NodeId],
        rest: Option<NodeId>,
        written: &mut JsonMap<'g>,
    ) {
        if items.is_empty() {
            return written.set("items", JsonMap::default());
        }
        out.loosen(None, TUPLE_POSITIONS, "any of the tuple's types is accepted at each position");
        written.set("items", self.union(out, &[items, rest.as_slice()].concat()));
    }

    fn add_key_patterns<'g>(&self, out: &mut Renderer<'g>, object: &'g Object, written: &mut JsonMap<'g>) {
        out.loosen(object.patterns[0].site, "constraints on the keys of an object", "any key is accepted");
        let others = if let Others::Typed(others) = object.others { Some(others) } else { None };
        let members: Vec<_> = object.patterns.iter().map(|field| field.node).chain(others).collect();
        let union = self.union(out, &members);
        if object.others != Others::Anything {
            written.set("additionalProperties", union);
        }
    }

    /// `T | null` is `T` with `nullable`, wherever a member can take that.
    fn simplify_union<'g>(&self, out: &mut Renderer<'g>, members: &mut Vec<Json<'g>>) {
        let null = Json::from(self.types(out, &[JsonType::Null]));
        let can_take = |member: &Json<'g>| {
            *member != null
                && member.get("type").is_some()
                && ["allOf", "oneOf", "anyOf"].iter().all(|name| member.get(name).is_none())
        };
        if let (Some(at), Some(host)) =
            (members.iter().position(|member| *member == null), members.iter().position(can_take))
        {
            if let Json::Object(host) = &mut members[host] {
                self.allow_null(host);
            }
            members.remove(at);
        }
    }

    fn tagged<'g>(&self, out: &mut Renderer<'g>, key: &'g str, cases: &'g [Case]) -> JsonMap<'g> {
        OpenApi31.tagged(out, key, cases)
    }

    fn given<'g>(&self, out: &mut Renderer<'g>, given: &'g Value, site: Option<Site>) -> JsonMap<'g> {
        component(out, given, site, self)
    }

    fn keyword<'g>(
        &self,
        out: &mut Renderer<'g>,
        tag: &'g Keyword,
        value: &'g Value,
        all: &Annotations,
        entries: &mut Vec<Entry<'g>>,
    ) {
        match tag.name.as_str() {
            _ if add_respelt(out, tag, value, all, entries) => {}
            // Only the finished schema can be held against `type` and `default`.
            "deprecated" | "type" | "default" => Standard.keyword(out, tag, value, all, entries),
            name @ ("nullable" | "discriminator" | "example" | "externalDocs" | "xml") => {
                entries.push((out.keep_text(format!("x-{name}")), value.into()));
            }
            name => entries.extend(component(out, &json!({ name: value }), tag.site, self)),
        }
    }

    fn allow_null(&self, written: &mut JsonMap<'_>) {
        written.add_null_value();
        written.set("nullable", true);
    }
}

impl Version for OpenApi30 {
    fn enter(&self, value: &mut Value, lost: &mut Vec<String>) {
        if value.is_boolean() {
            *value = any_of(vec![value.take()]);
        }
        let Value::Object(written) = value else { return };
        for (placed, others, what) in [
            ("prefixItems", "items", TUPLE_POSITIONS),
            ("patternProperties", "additionalProperties", "`patternProperties`"),
        ] {
            let mut members: Vec<_> = match written.shift_remove(placed) {
                Some(Value::Array(members)) => members,
                Some(Value::Object(members)) => members.into_values().collect(),
                _ => continue,
            };
            let length = members.len() as u64;
            let rest = written.shift_remove(others).unwrap_or(Value::Bool(true));
            let is_full = written.get("maxItems").and_then(Value::as_u64).is_some_and(|most| most <= length);
            match others {
                "items" if is_full => {}
                "items" if rest == false => _ = written.insert("maxItems".to_owned(), length.into()),
                _ => members.push(rest),
            }
            written.insert(others.to_owned(), any_of(members));
            lost.push(what.to_owned());
        }
        // Other notes become extensions, and `const` becomes an `enum`.
        let must_go = |name: &str| {
            let is_rule_or_core = keywords::is_validating(name) || keywords::role(name) == Some(Role::Core);
            is_rule_or_core && !is_keyword(name) && name != "const"
        };
        let rules = written.keys().filter(|name| must_go(name) && keywords::can_refuse(name));
        lost.extend(rules.map(|name| format!("`{name}`")));
        written.retain(|name, _| !must_go(name));
    }

    fn leave(&self, written: &mut Schema) {
        split_types(written);
        respell_values(written);
        let extension =
            |name: String| if is_keyword(&name) || name.starts_with("x-") { name } else { format!("x-{name}") };
        *written = std::mem::take(written).into_iter().map(|(name, value)| (extension(name), value)).collect();
        let mut conforming = JsonMap::from(&*written);
        conform(&mut conforming);
        *written = conforming.to_map();
    }
}

fn is_keyword(name: &str) -> bool {
    keywords::lookup(name).is_some_and(|known| known.is_in_openapi_30)
}

fn any_of(mut members: Vec<Value>) -> Value {
    members.retain(|member| member != false);
    match members.len() {
        _ if members.contains(&Value::Bool(true)) => json!({}),
        0 => json!({ "not": {} }),
        1 => members.remove(0),
        _ => json!({ "anyOf": members }),
    }
}

/// Mends, at no loss, what OpenAPI 3.0 forbids in one schema's own keywords.
fn conform<'g>(written: &mut JsonMap<'g>) {
    let type_name = |written: &JsonMap<'g>| written.get("type").and_then(Json::as_str);
    let is_on = |written: &JsonMap<'_>, name| written.get(name) == Some(&true.into());
    if type_name(written) == Some("null") {
        written.extend([("type", "object".into()), ("nullable", true.into())]);
        let only_null = ("enum", Json::list([Json::Null]));
        if written.has("enum") { add_to_all_of(written, only_null) } else { written.extend([only_null]) }
    }
    if type_name(written) == Some("array") && !written.has("items") {
        written.set("items", JsonMap::default());
    }
    let fits = |value: &Json<'_>, name: &str| match value.kind() {
        JsonType::Null => is_on(written, "nullable"),
        JsonType::Number if name == "integer" => value.as_f64().is_some_and(|number| number.fract() == 0.0),
        kind => kind.name() == name,
    };
    let misfits = written.get("default").zip(type_name(written)).is_some_and(|(value, name)| !fits(value, name));
    let clashes = is_on(written, "readOnly") && is_on(written, "writeOnly");
    for (is_due, extension) in [(misfits, "x-default"), (clashes, "x-readOnly"), (clashes, "x-writeOnly")] {
        if is_due && let Some(value) = written.remove(&extension["x-".len()..]) {
            written.set(extension, value);
        }
    }
    if written.entries().len() > 1
        && let Some(target) = written.remove("$ref")
    {
        add_to_all_of(written, ("$ref", target));
    }
    if let Some(Json::Array(members)) = written.get_mut("anyOf") {
        for member in members {
            if let Json::Object(member) = member {
                conform(member);
            }
        }
    }
}

fn add_to_all_of<'g>(written: &mut JsonMap<'g>, rule: Entry<'g>) {
    match written.get_mut("allOf") {
        Some(Json::Array(parts)) => parts.push(Json::object([rule])),
        Some(_) => {}
        None => written.set("allOf", Json::list([Json::object([rule])])),
    }
}

fn split_types(written: &mut Schema) {
    let Some(Value::Array(mut names)) = written.get("type").cloned() else { return };
    let is_nullable = names.len() > 1 && names.contains(&"null".into());
    names.retain(|name| !is_nullable || name != "null");
    let mut members: Vec<_> = names.into_iter().map(|name| Schema::from_iter([("type".to_owned(), name)])).collect();
    if let Some(first) = members.first_mut().filter(|_| is_nullable || written.get("nullable") == Some(&true.into())) {
        first.insert("nullable".to_owned(), true.into());
    }
    written.retain(|name, _| name != "type" && name != "nullable");
    match members.len() {
        1 => written.extend(members.remove(0)),
        _ => add_rule(written, "anyOf", members.into()),
    }
}

fn respell_values(written: &mut Schema) {
    if let Some(only) = written.shift_remove("const") {
        add_rule(written, "enum", json!([only]));
    }
    if written.get("enum") == Some(&json!([])) {
        written.shift_remove("enum");
        add_rule(written, "not", json!({}));
    }
    for (inclusive, exclusive, side) in BOUNDS {
        let Some(limit) = written.get(exclusive).filter(|limit| limit.is_number()).cloned() else { continue };
        let signed = |bound: &Value| bound.as_f64().map(|bound| bound * side);
        if written.get(inclusive).and_then(signed) <= signed(&limit) {
            written.extend([(inclusive.to_owned(), limit), (exclusive.to_owned(), true.into())]);
        } else {
            written.shift_remove(exclusive);
        }
    }
    if let Some(first) = written.shift_remove("examples").and_then(|examples| examples.get(0).cloned()) {
        written.entry("example").or_insert(first);
    }
    if let Some(flag) = written.get_mut("deprecated") {
        *flag = (*flag != false).into();
    }
    written.retain(|name, value| name != "required" || *value != json!([]));
}
