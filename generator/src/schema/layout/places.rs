//! From a place in a written schema back to the TypeScript that it comes from.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::{Links, Names, Plan};
use crate::diagnostics::Location;
use crate::program::Site;
use crate::schema::Options;
use crate::schema::graph::{Graph, NodeId, Object, Others, Shape};
use crate::sources::json::Located;

/// Follows a JSON pointer through the graph. Dialects merge and reorder unions, so a union's member is not found by its
/// position but by the keys and tags of the schema that the pointer passes through.
pub struct Places<'g> {
    graph: &'g Graph,
    top: Option<NodeId>,
    definitions: FxHashMap<String, NodeId>,
    /// The nodes that are written as a reference.
    defined: FxHashSet<NodeId>,
}

/// The TypeScript that a place in a schema comes from.
#[derive(Default)]
pub struct Trace {
    /// The tag of its keyword, or its declaration. Where that names a type which is written out in place, the type's
    /// declaration follows.
    pub own: Vec<Location>,
    /// The declarations that lead there from its definition, the nearest first.
    pub outer: Vec<Location>,
}

/// How far a pointer has been followed.
#[derive(Clone, Copy)]
struct Position {
    node: NodeId,
    site: Option<Site>,
}

impl<'g> Places<'g> {
    pub fn new(graph: &'g Graph, roots: &[(String, NodeId)], options: &Options, links: Option<&Links<'_>>) -> Self {
        let plan = Plan::new(graph, roots, options, links);
        let keys = Names::new(graph, &plan, roots, options).keys;
        Self {
            graph,
            top: plan.roots.first().copied(),
            defined: plan.definitions.keys().copied().collect(),
            definitions: keys.into_iter().map(|(node, key)| (key, node)).collect(),
        }
    }

    /// The TypeScript of what `steps` lead to from `schema`, which is `definition` or else the top.
    pub fn locate(&self, definition: Option<&str>, schema: &Located, steps: &[String], keyword: &str) -> Trace {
        let Some(&node) = definition.map_or(self.top.as_ref(), |name| self.definitions.get(name)) else {
            return Trace::default();
        };
        let (mut at, mut schema) = (Position { node, site: self.graph.visible(self.graph[node].site) }, schema);
        let (mut steps, mut outer) = (steps.iter().map(String::as_str), Vec::new());
        while let Some(step) = steps.next() {
            let Some(value) = schema.get(step) else { break };
            let has_names = matches!(step, "properties" | "patternProperties");
            let name = if has_names || !value.items().is_empty() { steps.next().unwrap_or_default() } else { "" };
            let inner = if has_names {
                value.get(name)
            } else {
                name.parse().map_or(Some(value), |at: usize| value.items().get(at))
            };
            if let Some((node, site)) = self.part(at.node, schema, step, name) {
                outer.push(at.site);
                at = Position { node, site: self.graph.visible(site).or(at.site) };
            }
            schema = inner.unwrap_or(value);
        }
        let sites = match self.tag(at.node, schema, keyword) {
            Some(tag) => [Some(tag), None],
            None => [at.site, self.alias_in_place(at.node, schema).filter(|alias| Some(*alias) != at.site)],
        };
        let locate = |site| self.graph.locate(site);
        Trace {
            own: sites.into_iter().filter_map(locate).collect(),
            outer: outer.into_iter().rev().filter_map(locate).collect(),
        }
    }

    /// The node, and all that judge the same value, outermost first.
    fn layers(&self, node: NodeId) -> Vec<NodeId> {
        let (mut stack, mut layers) = (vec![node], indexmap::IndexSet::new());
        while let Some(node) = stack.pop() {
            let shape = &self.graph[node].shape;
            let has_parts =
                matches!(shape, Shape::Object(_) | Shape::Array(_) | Shape::Tuple(_) | Shape::Comment { .. });
            if layers.insert(node) && !has_parts {
                let before = stack.len();
                shape.for_each_child(|child, _| stack.push(child));
                stack[before..].reverse();
            }
        }
        layers.into_iter().collect()
    }

    /// How well an object explains a schema: its keys, and the values of its tags.
    fn likeness(&self, object: &Object, schema: &Located) -> isize {
        let properties = schema.get("properties").map_or(&[][..], Located::entries);
        let properties: FxHashMap<_, _> = properties.iter().map(|entry| (entry.key.as_str(), &entry.value)).collect();
        let has_tag = |values: &[Value], written: &Located| {
            let first = written.get("const").or_else(|| written.get("enum")?.items().first());
            first.is_some_and(|first| values.contains(&first.to_value()))
        };
        let points = object.fields.iter().map(|field| {
            match (properties.get(&*field.name), &self.graph[self.graph.core(field.node)].shape) {
                (None, _) => -2,
                (Some(written), Shape::Values(values)) if has_tag(values, written) => 3,
                _ => 2,
            }
        });
        points.sum()
    }

    /// Among the layers, the object that `schema` was written for, and its node.
    fn object(&self, node: NodeId, schema: &Located) -> Option<(NodeId, &'g Object)> {
        let objects = self.layers(node).into_iter().rev().filter_map(|layer| match &self.graph[layer].shape {
            Shape::Object(object) => Some((layer, object)),
            _ => None,
        });
        match objects.collect::<Vec<_>>() {
            few if few.len() <= 1 => few.first().copied(),
            many => many.into_iter().max_by_key(|(_, object)| self.likeness(object, schema)),
        }
    }

    /// What `keyword` of `schema` leads to, with `name` after it, and where that is declared.
    fn part(&self, node: NodeId, schema: &Located, keyword: &str, name: &str) -> Option<(NodeId, Option<Site>)> {
        let object = || self.object(node, schema).map(|(_, object)| object);
        match keyword {
            "properties" => {
                object()?.fields.iter().find(|field| field.name == name).map(|field| (field.node, field.site))
            }
            "patternProperties" => {
                object()?.patterns.iter().find(|field| field.pattern == name).map(|field| (field.node, field.site))
            }
            "additionalProperties" => object().and_then(|object| {
                if let Others::Typed(node) = object.others { Some((node, object.others_site)) } else { None }
            }),
            "items" | "prefixItems" | "additionalItems" => self.layers(node).into_iter().find_map(|layer| {
                let item = match (&self.graph[layer].shape, name.parse::<usize>()) {
                    (Shape::Array(item), Err(_)) => Some(*item),
                    (Shape::Tuple(tuple), Ok(index)) => tuple.items.get(index).copied(),
                    (Shape::Tuple(tuple), Err(_)) => tuple.rest.or(tuple.items.first().copied()),
                    _ => None,
                };
                item.map(|item| (item, None))
            }),
            _ => None,
        }
    }

    /// The JSDoc tag that gave `schema` its `keyword`.
    fn tag(&self, node: NodeId, schema: &Located, keyword: &str) -> Option<Site> {
        let value = schema.get(keyword)?.to_value();
        self.layers(node).into_iter().find_map(|layer| {
            let Shape::Annotated(_, notes) = &self.graph[layer].shape else { return None };
            self.graph.visible(notes.get(keyword).filter(|tag| tag.value == value)?.site)
        })
    }

    /// The declaration of the named type that `schema` spells out, though the node only refers to it.
    fn alias_in_place(&self, node: NodeId, schema: &Located) -> Option<Site> {
        let is_object = schema.get("type").and_then(Located::as_str) == Some("object");
        let core = if is_object { self.object(node, schema)?.0 } else { self.graph.core(node) };
        let mut names = self.layers(node).into_iter().filter(|&layer| {
            self.graph.core(layer) == core && self.graph.named(layer).is_some_and(|named| !named.is_helper)
        });
        let outermost = names.next().filter(|layer| !self.defined.contains(layer) && schema.get("$ref").is_none())?;
        self.graph.visible(self.graph[names.next_back().unwrap_or(outermost)].site)
    }
}
