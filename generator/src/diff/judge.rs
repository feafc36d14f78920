//! Has the validator confirm a witness. It sees the schema's own keywords, and nothing of the terms or the solver.

use std::cell::OnceCell;

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::document::{Document, Schema, Target};
use super::solver::match_if_long;
use crate::diagnostics::abbreviate;
use crate::samples::{LONGEST_LIST, compile_with};

/// The keywords that 2020-12 spells as every dialect does, by what they hold.
const PLAIN: &str = "type nullable enum const multipleOf minLength maxLength pattern format minItems maxItems uniqueItems \
    minContains maxContains minProperties maxProperties required";
const WITH_SCHEMA: &str =
    "not if then else contains additionalProperties propertyNames unevaluatedProperties unevaluatedItems";

pub struct Judge<'d> {
    document: &'d Document,
    roots: Vec<Schema<'d>>,
    /// One for all roots: it takes an object, whose key is a root's position.
    validator: OnceCell<Result<jsonschema::Validator, String>>,
}

impl<'d> Judge<'d> {
    pub fn new(document: &'d Document, roots: Vec<Schema<'d>>) -> Self {
        Self { document, roots, validator: OnceCell::new() }
    }

    /// Fails with the validator's complaint about the schema.
    pub fn accepts(&self, root: usize, value: &Value) -> Result<bool, String> {
        let validator = self.validator.get_or_init(|| {
            let mut copy = Restatement { document: self.document, targets: IndexMap::new() };
            let roots: Map<_, _> =
                self.roots.iter().enumerate().map(|(at, root)| (at.to_string(), copy.reference(root))).collect();
            let mut definitions = Map::new();
            while let Some(target) = copy.targets.get_index(definitions.len()).map(|(_, target)| target.clone()) {
                definitions.insert(definitions.len().to_string(), copy.schema(&target));
            }
            let whole = [("properties", roots), ("$defs", definitions)].into_iter().collect();
            compile_with(&whole, jsonschema::Draft::Draft202012, match_if_long)
                .map_err(|error| abbreviate(&error.to_string(), 200))
        });
        Ok(validator.as_ref()?.is_valid(&json!({ root.to_string(): value })))
    }
}

/// A `oneOf` in short lists: one group alone has a member that fits, and some group has exactly one.
fn exactly_one(members: &[Value]) -> Value {
    if members.len() <= LONGEST_LIST {
        return json!({ "oneOf": members });
    }
    let groups = |keyword: &str| Vec::from_iter(members.chunks(LONGEST_LIST).map(|group| json!({ keyword: group })));
    json!({ "allOf": [exactly_one(&groups("anyOf")), { "anyOf": groups("oneOf") }] })
}

/// Writes schemas in 2020-12, without notes, and with references that are plain and local.
struct Restatement<'d> {
    document: &'d Document,
    targets: IndexMap<std::rc::Rc<str>, Schema<'d>>,
}

impl<'d> Restatement<'d> {
    fn reference(&mut self, target: &Schema<'d>) -> Value {
        let (at, _) = self.targets.insert_full(target.pointer.clone(), target.clone());
        json!({ "$ref": format!("#/$defs/{at}") })
    }

    fn list(&mut self, list: &Schema<'d>) -> Vec<Value> {
        list.items().iter().map(|member| self.schema(member)).collect()
    }

    fn schema(&mut self, schema: &Schema<'d>) -> Value {
        if !schema.is_object() {
            return schema.json.to_value();
        }
        let (mut copy, mut all_of) = (Map::new(), Vec::new());
        let is_in = |keywords: &str, keyword| keywords.split(' ').any(|one| one == keyword);
        for (keyword, value) in
            schema.json.entries().iter().filter_map(|entry| Some((entry.key.as_str(), schema.get(&entry.key)?)))
        {
            let (keyword, value) = match keyword {
                "minimum" if schema.is_set("exclusiveMinimum") => ("exclusiveMinimum", value.json.to_value()),
                "maximum" if schema.is_set("exclusiveMaximum") => ("exclusiveMaximum", value.json.to_value()),
                "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" if value.flag().is_none() => {
                    (keyword, value.json.to_value())
                }
                "oneOf" if value.items().len() > LONGEST_LIST => {
                    // Each member is used more than once, so it is not written in place.
                    all_of
                        .push(exactly_one(&Vec::from_iter(value.items().iter().map(|member| self.reference(member)))));
                    continue;
                }
                "anyOf" | "oneOf" => (keyword, self.list(&value).into()),
                "properties" | "patternProperties" => {
                    (keyword, value.entries().iter().map(|(key, value)| (*key, self.schema(value))).collect())
                }
                _ if is_in(PLAIN, keyword) => (keyword, value.json.to_value()),
                _ if is_in(WITH_SCHEMA, keyword) => (keyword, self.schema(&value)),
                _ => continue,
            };
            copy.insert(keyword.to_owned(), value);
        }
        let (prefix, rest) = schema.item_schemas();
        let prefix = prefix.map(|list| self.list(&list)).filter(|list| !list.is_empty());
        copy.extend(prefix.map(|list| ("prefixItems".to_owned(), list.into())));
        copy.extend(rest.map(|rest| ("items".to_owned(), self.schema(&rest))));
        all_of.extend(schema.get("allOf").iter().flat_map(|list| self.list(list)));
        for (key, demand) in schema.dependencies() {
            all_of.push(match demand.is_list() {
                true => json!({ "dependentRequired": { key: demand.json.to_value() } }),
                false => json!({ "dependentSchemas": { key: self.schema(&demand) } }),
            });
        }
        // The solver gives no witness whose verdict depends on a reference that is left out here.
        for reference in schema.references().filter(|reference| !self.document.is_dynamic(reference)) {
            if let Ok(Target::Local(target)) = self.document.resolve(&reference) {
                all_of.push(self.reference(&target));
            }
        }
        match all_of.len() {
            0 => {}
            1 if copy.is_empty() => return all_of.remove(0),
            _ => _ = copy.insert("allOf".to_owned(), all_of.into()),
        }
        copy.into()
    }
}
