//! Brings a schema from an override or a hook into the subset.

use serde_json::Value;

use super::constraints::{describe, drop_rule, with_description};
use super::{Strict, closed};
use crate::schema::graph::{Annotations, Keyword};
use crate::schema::json::{Json, JsonMap};
use crate::schema::render::{Renderer, type_names};

/// Keywords whose parts are written anew.
const STRUCTURE: [&str; 6] = ["type", "properties", "required", "additionalProperties", "items", "anyOf"];

impl Strict {
    pub(super) fn user_schema<'g>(&self, out: &mut Renderer<'g>, given: &'g Value) -> JsonMap<'g> {
        let entries = given.as_object().into_iter().flatten();
        let keywords = entries.map(|(name, value)| Keyword::new(name, value.clone()));
        let notes = Annotations { keywords: keywords.collect(), ..Annotations::default() };
        let mut written = self.structure(out, given);
        for rule in
            notes.keywords.iter().filter(|rule| rule.is_constraint() && !STRUCTURE.contains(&rule.name.as_str()))
        {
            if written.has("anyOf") { drop_rule(out, &mut written, rule) } else { self.apply(out, &mut written, rule) }
        }
        describe(out, &mut written, &notes);
        written
    }

    fn subschema<'g>(&self, out: &mut Renderer<'g>, given: &'g Value) -> JsonMap<'g> {
        let written = self.user_schema(out, given);
        with_description(out, written)
    }

    fn structure<'g>(&self, out: &mut Renderer<'g>, given: &'g Value) -> JsonMap<'g> {
        let names = &given["type"];
        let is = |name: &str| names == name || names.as_array().is_some_and(|names| names.contains(&name.into()));
        let listed = given["enum"].as_array().map(Vec::as_slice).or(given.get("const").map(std::slice::from_ref));
        let mut written = match (&given["anyOf"], &given["properties"], listed) {
            (Value::Array(members), ..) => {
                return JsonMap::of([("anyOf", Json::list(members.iter().map(|member| self.subschema(out, member))))]);
            }
            (_, Value::Object(entries), _) if is("object") && !given["additionalProperties"].is_object() => {
                let (mut properties, mut required) = (JsonMap::default(), Vec::new());
                for (name, property) in entries {
                    let mut written = self.user_schema(out, property);
                    let is_required =
                        given["required"].as_array().is_some_and(|all| all.contains(&name.as_str().into()));
                    if !is_required && out.features.requires_every_property {
                        self.or_null(out, &mut written);
                    }
                    if is_required || out.features.requires_every_property {
                        required.push(name.as_str());
                    }
                    self.subset.check_property(out, name, is_required, &written);
                    properties.set(name, with_description(out, written));
                }
                closed(properties, required)
            }
            (.., Some(values)) if names.is_null() => {
                return JsonMap::of([("type", type_names(&Json::kinds(Json::list(values).as_list())))]);
            }
            _ if names.is_null() || is("object") => {
                let help = "give the override a `type`, and for an object list its `properties`";
                return out.refuse("an override that accepts a value of any shape", help);
            }
            _ => JsonMap::default(),
        };
        written.set_at(0, "type", names);
        if is("array") {
            written.set("items", self.subschema(out, &given["items"]));
        }
        written
    }
}
