//! Schemas from overrides and hooks, brought into the subset.

use super::*;

/// Keywords whose parts are spelt anew.
const STRUCTURE: [&str; 6] = ["type", "properties", "required", "additionalProperties", "items", "anyOf"];

impl Speller<'_> {
    pub(super) fn given(&mut self, given: &Value) -> Spelt {
        let entries = given.as_object().into_iter().flatten();
        let keywords = entries.map(|(name, value)| Keyword { name: name.clone(), value: value.clone(), site: None });
        let notes = Annotations { keywords: keywords.collect(), ..Annotations::default() };
        let mut spelt = self.given_structure(given);
        for keyword in notes.keywords.iter().filter(|keyword| !STRUCTURE.contains(&keyword.name.as_str())) {
            match constrained_by(&keyword.name) {
                Some(_) if spelt.schema.contains_key("anyOf") => self.drop_rule(&mut spelt, keyword),
                Some(_) => self.apply(&mut spelt, keyword),
                None => {}
            }
        }
        spelt.describe(&notes);
        spelt
    }

    fn given_structure(&mut self, given: &Value) -> Spelt {
        let names = &given["type"];
        let is = |name: &str| names == name || names.as_array().is_some_and(|names| names.contains(&name.into()));
        let listed = given["enum"].as_array().map(Vec::as_slice).or(given.get("const").map(std::slice::from_ref));
        let mut written = match (&given["anyOf"], &given["properties"], listed) {
            (Value::Array(members), ..) => {
                return schema([("anyOf", members.iter().map(|member| self.given(member).finish()).collect())]).into();
            }
            (_, Value::Object(properties), _) if is("object") && !given["additionalProperties"].is_object() => {
                let property = |(name, property): (&String, &Value)| {
                    self.count_property(name);
                    let mut spelt = self.given(property);
                    if !given["required"].as_array().is_some_and(|required| required.contains(&name.as_str().into())) {
                        self.allow_null(&mut spelt);
                    }
                    (name.clone(), spelt.finish().into())
                };
                closed(properties.iter().map(property).collect())
            }
            (.., Some(values)) if names.is_null() => return typed(values.iter().map(JsonType::of)).into(),
            _ if names.is_null() || is("object") => {
                let help = "give the override a `type`, and for an object list its `properties`";
                return self.refuse("an override that takes a value of any shape", help);
            }
            _ => Schema::new(),
        };
        written.shift_insert(0, "type".to_owned(), names.clone());
        if is("array") {
            written.insert("items".to_owned(), self.given(&given["items"]).finish().into());
        }
        written.into()
    }
}
