//! Makes any JSON Schema one that OpenAPI takes. What cannot be said is left out, so that more is accepted, never less.

use serde_json::{Value, json};

use super::Dialect;
use super::draft::{Draft, Entry, Json, draft};
use super::foreign::{BOUNDS, Schema, add_part, allow_null, flags_to_bounds, schema, subschemas};
use super::graph::JsonType;
use super::render::Renderer;
use crate::program::Site;

/// The keywords of a schema in OpenAPI 3.0. Others must start with `x-`.
const KEYWORDS_30: &str = "$ref title description type format pattern default deprecated readOnly writeOnly required \
    multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength minItems maxItems uniqueItems \
    minProperties maxProperties enum allOf anyOf oneOf not items properties additionalProperties nullable discriminator \
    example externalDocs xml";
/// The rules that OpenAPI 3.0 has nothing for.
const UNSAYABLE_30: &str = "if contains propertyNames dependentRequired dependentSchemas unevaluatedItems \
    unevaluatedProperties $dynamicRef $recursiveRef";
/// These say nothing without those, or nothing about a value.
const IDLE_30: &str = "then else minContains maxContains $comment $anchor $dynamicAnchor $recursiveAnchor";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|other| other == name)
}

/// Adds a rule beside any that has the same keyword.
fn demand(written: &mut Schema, keyword: &str, value: Value) {
    if written.contains_key(keyword) {
        add_part(written, json!({ keyword: value }));
    } else {
        written.insert(keyword.to_owned(), value);
    }
}

fn rename(written: &mut Schema, old: &str, new: &str) {
    if let Some(value) = written.shift_remove(old) {
        written.insert(new.to_owned(), value);
    }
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
pub(super) fn conform_30<'g>(written: &mut Draft<'g>) {
    let type_name = |written: &Draft<'g>| written.get("type").and_then(Json::as_str);
    let is_on = |written: &Draft<'_>, name| written.get(name) == Some(&true.into());
    if type_name(written) == Some("null") {
        written.extend([("type", "object".into()), ("nullable", true.into())]);
        let only_null = ("enum", Json::list([Json::Null]));
        if written.has("enum") { add_to_all_of(written, only_null) } else { written.extend([only_null]) }
    }
    if type_name(written) == Some("array") && !written.has("items") {
        written.set("items", Draft::default());
    }
    let fits = |value: &Json<'_>, name: &str| match value.sort() {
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
                conform_30(member);
            }
        }
    }
}

fn add_to_all_of<'g>(written: &mut Draft<'g>, rule: Entry<'g>) {
    match written.get_mut("allOf") {
        Some(Json::Array(parts)) => parts.push(Json::object([rule])),
        Some(_) => {}
        None => written.set("allOf", Json::list([Json::object([rule])])),
    }
}

/// Restates the keywords of older drafts in those of 2020-12.
fn modernise(written: &mut Schema) {
    flags_to_bounds(written);
    if written.get("items").is_some_and(Value::is_array) {
        rename(written, "items", "prefixItems");
        rename(written, "additionalItems", "items");
    }
    if let Some(Value::Object(rules)) = written.shift_remove("dependencies") {
        let (names, schemas): (Schema, Schema) = rules.into_iter().partition(|(_, rule)| rule.is_array());
        for (keyword, rules) in [("dependentRequired", names), ("dependentSchemas", schemas)] {
            if !rules.is_empty() {
                demand(written, keyword, rules.into());
            }
        }
    }
    // An identifier would change what the references below it mean.
    written.retain(|name, _| !is_among("$schema $id id definitions $defs additionalItems", name));
}

fn spell_types_30(written: &mut Schema) {
    let Some(Value::Array(mut names)) = written.get("type").cloned() else { return };
    let is_nullable = names.len() > 1 && names.contains(&"null".into());
    names.retain(|name| !is_nullable || name != "null");
    let mut members: Vec<_> = names.into_iter().map(|name| schema([("type", name)])).collect();
    if let Some(first) = members.first_mut().filter(|_| is_nullable || written.get("nullable") == Some(&true.into())) {
        first.insert("nullable".to_owned(), true.into());
    }
    written.retain(|name, _| name != "type" && name != "nullable");
    match members.len() {
        1 => written.extend(members.remove(0)),
        _ => demand(written, "anyOf", members.into()),
    }
}

fn spell_values_30(written: &mut Schema) {
    if let Some(only) = written.shift_remove("const") {
        demand(written, "enum", json!([only]));
    }
    if written.get("enum") == Some(&json!([])) {
        written.shift_remove("enum");
        demand(written, "not", json!({}));
    }
    for (inclusive, exclusive, side) in BOUNDS {
        let Some(limit) = written.get(exclusive).filter(|limit| limit.is_number()).cloned() else { continue };
        let signed = |bound: &Value| bound.as_f64().map(|bound| bound * side);
        if written.get(inclusive).and_then(signed) <= signed(&limit) {
            written.extend(schema([(inclusive, limit), (exclusive, true.into())]));
        } else {
            written.shift_remove(exclusive);
        }
    }
    if let Some(first) = written.shift_remove("examples").and_then(|examples| examples.get(0).cloned()) {
        written.entry("example").or_insert(first);
    }
    written.get_mut("deprecated").into_iter().for_each(|flag| *flag = (*flag != false).into());
    written.retain(|name, value| name != "required" || *value != json!([]));
}

/// Converts one schema that a user wrote.
struct Converter<'c, 'g> {
    renderer: &'c mut Renderer<'g>,
    whole: &'c Value,
    /// The references into `whole` that are being written out.
    open: Vec<String>,
    /// What was left out.
    lost: Vec<String>,
}

impl Converter<'_, '_> {
    fn convert(&mut self, value: &mut Value) {
        let is_30 = self.renderer.dialect == Dialect::OpenApi30;
        if let Some(flag) = value.as_bool().filter(|_| is_30) {
            *value = any_of(vec![flag.into()]);
        }
        let Value::Object(written) = value else { return };
        modernise(written);
        if is_30 {
            self.loosen_30(written);
        }
        let mut unsure = Vec::new();
        for (keyword, inner) in subschemas(written) {
            let lost_before = self.lost.len();
            if !(keyword == "additionalProperties" && inner.is_boolean()) {
                self.convert(inner);
            }
            unsure.extend((self.lost.len() > lost_before).then(|| keyword.to_owned()));
        }
        // Under these, a part that accepts more may make the whole accept less.
        let has_lost = |keyword: &str| unsure.iter().any(|other| other == keyword);
        written.retain(|name, _| !((name == "not" || name == "if") && has_lost(name)));
        if let Some(members) = has_lost("oneOf").then(|| written.shift_remove("oneOf")).flatten() {
            demand(written, "anyOf", members);
        }
        self.follow_reference(written);
        if is_30 {
            spell_types_30(written);
            spell_values_30(written);
            *written = std::mem::take(written).into_iter().map(|(name, value)| (name_30(&name), value)).collect();
            let mut conforming = Draft::from(&*written);
            conform_30(&mut conforming);
            *written = conforming.to_map();
        } else if written.shift_remove("nullable") == Some(Value::Bool(true)) {
            allow_null(written);
        }
    }

    fn loosen_30(&mut self, written: &mut Schema) {
        for (placed, others) in [("prefixItems", "items"), ("patternProperties", "additionalProperties")] {
            let mut members: Vec<_> = match written.shift_remove(placed) {
                Some(Value::Array(members)) => members,
                Some(Value::Object(members)) => members.into_values().collect(),
                _ => continue,
            };
            let length = members.len() as u64;
            let rest = written.shift_remove(others).unwrap_or(Value::Bool(true));
            let is_full = written.get("maxItems").and_then(Value::as_u64).is_some_and(|most| most <= length);
            match others == "items" {
                true if is_full => {}
                true if rest == false => _ = written.insert("maxItems".to_owned(), length.into()),
                _ => members.push(rest),
            }
            written.insert(others.to_owned(), any_of(members));
            self.lost.push(
                if others == "items" { "which type each place of a tuple has" } else { "`patternProperties`" }
                    .to_owned(),
            );
        }
        self.lost.extend(written.keys().filter(|name| is_among(UNSAYABLE_30, name)).map(|name| format!("`{name}`")));
        written.retain(|name, _| !is_among(UNSAYABLE_30, name) && !is_among(IDLE_30, name));
    }

    /// A component has no definitions of its own, so those are written out. Ours go by their place in `components`.
    fn follow_reference(&mut self, written: &mut Schema) {
        let target = written.get("$ref").and_then(Value::as_str).map(str::to_owned);
        let Some(target) = target.filter(|target| target.starts_with('#') && !target.starts_with("#/components/"))
        else {
            return;
        };
        written.shift_remove("$ref");
        let pointer = percent_encoding::percent_decode_str(&target[1..]).decode_utf8_lossy();
        let name = ["/definitions/", "/$defs/"].into_iter().find_map(|folder| pointer.strip_prefix(folder));
        match self.whole.pointer(&pointer).filter(|_| !pointer.is_empty() && !self.open.contains(&target)) {
            Some(own) => {
                let mut own = own.clone();
                self.open.push(target);
                self.convert(&mut own);
                self.open.pop();
                add_part(written, own);
            }
            None => match name.and_then(|name| self.renderer.pointer_to_name(name)) {
                Some(pointer) => _ = written.insert("$ref".to_owned(), pointer.into()),
                None => self.lost.push(format!("the reference `{target}`")),
            },
        }
    }
}

/// The name that a keyword goes by in OpenAPI 3.0.
fn name_30(name: &str) -> String {
    if is_among(KEYWORDS_30, name) || name.starts_with("x-") { name.to_owned() } else { format!("x-{name}") }
}

impl<'g> Renderer<'g> {
    /// A schema that a user wrote at `site`, in the dialect.
    pub(super) fn foreign(&mut self, given: &Value, site: Option<Site>) -> Draft<'g> {
        let mut value = given.clone();
        if self.dialect.is_openapi() {
            let mut converter = Converter { renderer: self, whole: given, open: Vec::new(), lost: Vec::new() };
            converter.convert(&mut value);
            for what in converter.lost {
                self.loosen(site, &what, "left out of the schema");
            }
        }
        match self.keep(value) {
            Value::Object(written) => written.into(),
            Value::Bool(false) => draft([("not", Json::object([]))]),
            _ => Draft::default(),
        }
    }
}
