//! Has the validator confirm a witness. It sees the schema's own keywords, and nothing of the terms or the solver.

use std::cell::OnceCell;

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::document::{Document, Schema, Target};
use crate::diagnostics::abbreviate;
use crate::samples::{Compiled, LONGEST_LIST, compile, undecided_message};
use crate::schema::json::keywords::{self, Holds};
use crate::schema::json::{Draft, add_to_all_of, upgrade};

pub struct Judge<'d> {
    document: &'d Document,
    roots: Vec<Schema<'d>>,
    /// One for all roots: it takes an object, whose key is a root's position.
    validator: OnceCell<Result<Compiled, String>>,
}

impl<'d> Judge<'d> {
    pub fn new(document: &'d Document, roots: Vec<Schema<'d>>) -> Self {
        Self { document, roots, validator: OnceCell::new() }
    }

    /// Fails with the validator's complaint about the schema.
    pub fn accepts(&self, root: usize, value: &Value) -> Result<bool, String> {
        let validator = self.validator.get_or_init(|| {
            let mut copy = Bundler { document: self.document, targets: IndexMap::new() };
            let roots: Map<_, _> =
                self.roots.iter().enumerate().map(|(at, root)| (at.to_string(), copy.reference(root))).collect();
            let mut definitions = Map::new();
            while let Some(target) = copy.targets.get_index(definitions.len()).map(|(_, target)| target.clone()) {
                definitions.insert(definitions.len().to_string(), copy.schema(&target));
            }
            let whole = [("properties", roots), ("$defs", definitions)].into_iter().collect();
            compile(&whole, jsonschema::Draft::Draft202012).map_err(|error| abbreviate(&error.to_string(), 200))
        });
        validator
            .as_ref()?
            .accepts(&json!({ root.to_string(): value }))
            .map_err(|undecided| undecided_message(&undecided))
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

/// Copies schemas into one document of 2020-12, without notes, and with references that are plain and local.
struct Bundler<'d> {
    document: &'d Document,
    targets: IndexMap<std::rc::Rc<str>, Schema<'d>>,
}

impl<'d> Bundler<'d> {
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
        let (mut copy, mut parts) = (Map::new(), Vec::new());
        for keyword in schema.json.entries().iter().map(|entry| entry.key.as_str()) {
            let is_copied = keywords::is_validating(keyword) && !keyword.starts_with('$');
            let Some(value) = schema.get(keyword).filter(|_| is_copied) else { continue };
            let value = match keywords::lookup(keyword).map(|known| known.holds) {
                _ if keyword == "oneOf" && value.items().len() > LONGEST_LIST => {
                    // Each member is used more than once, so it is not written in place.
                    parts.push(exactly_one(&Vec::from_iter(value.items().iter().map(|member| self.reference(member)))));
                    continue;
                }
                Some(Holds::Schemas) if value.is_list() => self.list(&value).into(),
                Some(Holds::Schema | Holds::Schemas) => self.schema(&value),
                Some(Holds::NamedSchemas) => {
                    value.entries().iter().map(|(key, value)| (*key, self.schema(value))).collect()
                }
                _ => value.json.to_value(),
            };
            copy.insert(keyword.to_owned(), value);
        }
        upgrade(&mut copy, Draft::Of2020);
        // The validator refuses these when they are empty.
        copy.retain(|keyword, value| !(matches!(keyword.as_str(), "prefixItems" | "allOf") && *value == json!([])));
        // The solver gives no witness whose verdict depends on a reference that is left out here.
        for reference in schema.references().filter(|reference| !self.document.is_dynamic(reference)) {
            if let Ok(Target::Local(target)) = self.document.resolve(&reference) {
                parts.push(self.reference(&target));
            }
        }
        if copy.is_empty() && parts.len() == 1 {
            return parts.remove(0);
        }
        for part in parts {
            add_to_all_of(&mut copy, part);
        }
        copy.into()
    }
}
