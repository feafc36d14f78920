//! Lets a document have a `"$schema"` key at its top, and only there.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::schema::graph::{Annotations, Case, Field, Graph, JsonType, Named, NodeId, Object, Shape};
use crate::sources::regex::Regex;

const KEY: &str = "$schema";

impl Graph {
    /// Replaces each root by a copy whose top objects take the key. The originals stay, for the uses further in.
    pub fn allow_schema_key(&mut self, roots: &mut [(String, NodeId)]) {
        let text = self.add(Shape::Types(vec![JsonType::String]), None);
        let mut copier = Copier { graph: self, text, copies: FxHashMap::default() };
        for (_, root) in roots {
            *root = copier.with_key(*root);
        }
    }
}

struct Copier<'c> {
    graph: &'c mut Graph,
    /// The type of the key's value.
    text: NodeId,
    copies: FxHashMap<NodeId, NodeId>,
}

impl Copier<'_> {
    /// The node itself where it has no object that needs the key.
    fn with_key(&mut self, node: NodeId) -> NodeId {
        if let Some(&known) = self.copies.get(&node) {
            return known;
        }
        self.copies.insert(node, node);
        let shape = match &self.graph[node].shape {
            Shape::Object(object) => self.object(object).map(Shape::Object),
            Shape::Given(schema) => given(schema).map(Shape::Given),
            _ => self.with_copied_members(node),
        };
        let Some(shape) = shape else { return node };
        let copy = self.graph.add(shape, self.graph[node].site);
        self.graph.top_copies.insert(copy);
        self.copies.insert(node, copy);
        copy
    }

    fn with_copied_members(&mut self, node: NodeId) -> Option<Shape> {
        let members = self.graph.alternatives_of(node);
        let copies: Vec<_> = members.iter().map(|&member| self.with_key(member)).collect();
        Some(match &self.graph[node].shape {
            _ if copies == members => return None,
            Shape::Named(named) => {
                Shape::Named(Box::new(Named { body: copies[0], name: named.name.clone(), ..**named }))
            }
            Shape::Annotated(_, notes) => self.annotated(copies[0], (**notes).clone()),
            Shape::Tagged { key, cases } => {
                let cases = cases.iter().zip(copies).map(|(case, node)| Case { node, ..case.clone() });
                Shape::Tagged { key: key.clone(), cases: cases.collect() }
            }
            Shape::AllOf(_) => Shape::AllOf(copies),
            _ => Shape::AnyOf(copies),
        })
    }

    /// `None` for a type that declares the key itself.
    fn object(&self, object: &Object) -> Option<Object> {
        if object.fields.iter().any(|field| field.name == KEY) {
            return None;
        }
        let mut object = object.clone();
        object.fields.push(Field {
            name: KEY.to_owned(),
            node: self.text,
            required: false,
            is_null_when_absent: false,
            is_required_by_decorator: false,
            site: None,
        });
        for field in &mut object.patterns {
            if Regex::new(&field.pattern).is_ok_and(|regex| regex.is_match(KEY) == Ok(true)) {
                field.pattern = format!(r"^(?!\{KEY}$){}", field.pattern.trim_start_matches('^'));
            }
        }
        if let Some(keys) = &object.keys
            && let Some(first_rule) = keys.keywords.iter().find(|keyword| keyword.is_constraint())
        {
            let rules = keys.keywords.iter().map(|keyword| (keyword.name.clone(), keyword.value.clone()));
            object.keys = Some(Arc::new(Annotations::of("anyOf", key_or(rules.collect()), first_rule.site)));
        }
        Some(object)
    }

    /// The tags that are about an object's keys must overlook this one.
    fn annotated(&mut self, mut inner: NodeId, mut notes: Annotations) -> Shape {
        if let Some(names) = notes.keywords.iter_mut().find(|keyword| keyword.name == "propertyNames") {
            names.value = json!({ "anyOf": key_or(names.value.take()) });
        }
        let is_count = |name: &str| matches!(name, "minProperties" | "maxProperties");
        let counts: Vec<_> = notes.keywords.extract_if(.., |keyword| is_count(&keyword.name)).collect();
        if let Some(first) = counts.first() {
            let (mut with, mut without) =
                (json!({ "required": [KEY] }), json!({ "properties": { KEY: { "not": {} } } }));
            for count in &counts {
                with[&count.name] = count.value.as_u64().unwrap_or_default().saturating_add(1).into();
                without[&count.name] = count.value.clone();
            }
            let either = Annotations::of("anyOf", json!([with, without]), first.site);
            inner = self.graph.add(Shape::Annotated(inner, Arc::new(either)), None);
        }
        Shape::Annotated(inner, Arc::new(notes))
    }
}

/// The members of an `anyOf` for the name of a key.
fn key_or(rules: Value) -> Value {
    json!([{ "enum": [KEY] }, rules])
}

/// A schema that a user wrote, if it restricts the keys that it does not name.
fn given(schema: &Value) -> Option<Value> {
    schema.get("additionalProperties")?;
    let mut copy = schema.clone();
    let properties = copy.as_object_mut()?.entry("properties").or_insert_with(|| json!({}));
    properties.as_object_mut()?.entry(KEY).or_insert_with(|| json!({ "type": "string" }));
    Some(copy)
}
