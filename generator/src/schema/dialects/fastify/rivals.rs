//! Finds the schemas that are tried on a value which belongs to a rival: another member of a union around them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::branches::branches;
use crate::schema::graph::{Field, Graph, JsonType, KindCache, Kinds, NodeId, Object, Others, Shape};
use crate::schema::json::{Json, JsonMap};
use crate::schema::layout::Plan;

#[derive(Default)]
pub struct Rivals {
    /// The objects that are tried on another object's value.
    pub contested: FxHashSet<NodeId>,
    /// By an object or a list, and a part of it: the kinds of value that its rivals have there.
    pub kinds: FxHashMap<(NodeId, NodeId), Kinds>,
    /// The nodes that a root leads to through an `anyOf`, and past none. A node may be among both.
    pub inside_any_of: FxHashSet<NodeId>,
    pub outside_any_of: FxHashSet<NodeId>,
}

/// Where a part of an object or of a list is written.
#[derive(Clone, Copy)]
pub enum Slot<'g> {
    Property(&'g str),
    Pattern(&'g str),
    OtherProperties,
    Items,
    Position(usize),
    OtherItems,
}

impl<'g> Slot<'g> {
    pub fn all_of(shape: &'g Shape) -> Vec<(Self, NodeId)> {
        let mut slots = Vec::new();
        match shape {
            Shape::Object(object) => {
                slots.extend(object.fields.iter().map(|field| (Self::Property(&field.name), field.node)));
                slots.extend(object.patterns.iter().map(|field| (Self::Pattern(&field.pattern), field.node)));
                if let Others::Typed(others) = object.others {
                    slots.push((Self::OtherProperties, others));
                }
            }
            Shape::Array(element) => slots.push((Self::Items, *element)),
            Shape::Tuple(tuple) if tuple.is_uniform => slots.push((Self::Items, tuple.items[0])),
            Shape::Tuple(tuple) => {
                slots.extend(tuple.items.iter().enumerate().map(|(index, &item)| (Self::Position(index), item)));
                let rest = if tuple.items.is_empty() { Self::Items } else { Self::OtherItems };
                slots.extend(tuple.rest.map(|node| (rest, node)));
            }
            _ => {}
        }
        slots
    }

    pub fn find<'w, 'j>(self, written: &'w mut JsonMap<'j>) -> Option<&'w mut JsonMap<'j>> {
        let keyword = match self {
            Self::Property(_) => "properties",
            Self::Pattern(_) => "patternProperties",
            Self::OtherProperties => "additionalProperties",
            Self::Items | Self::Position(_) => "items",
            Self::OtherItems => "additionalItems",
        };
        let part = match (self, written.get_mut(keyword)?) {
            (Self::Property(name) | Self::Pattern(name), Json::Object(all)) => all.get_mut(name)?,
            (Self::Position(index), Json::Array(all)) => all.get_mut(index)?,
            (_, only) => only,
        };
        if let Json::Object(part) = part { Some(part) } else { None }
    }

    /// Whether one part of a value can be in both.
    fn meets(self, other: Self) -> bool {
        match (self, other) {
            (Self::Property(name), Self::Property(same)) => name == same,
            (Self::Position(index), Self::Position(same)) => index == same,
            _ => true,
        }
    }
}

/// A required property with fixed values, by which the members of a union may differ.
pub fn is_tag(graph: &Graph, field: &Field) -> bool {
    field.required && matches!(graph[graph.core(field.node)].shape, Shape::Values(_))
}

struct Search<'g> {
    graph: &'g Graph,
    plan: &'g Plan<'g>,
    /// Keys are not sorted, so tags can come first.
    has_tags_first: bool,
    cache: KindCache,
    /// Each node with a rival, where `None` is one that takes anything.
    pending: Vec<(NodeId, Option<NodeId>)>,
    found: Rivals,
}

impl Rivals {
    pub fn find(graph: &Graph, plan: &Plan<'_>, has_tags_first: bool) -> Self {
        let (cache, found) = (KindCache::default(), Self::default());
        let mut search = Search { graph, plan, has_tags_first, cache, pending: Vec::new(), found };
        search.visit_unions();
        let mut seen = FxHashSet::default();
        while let Some((node, rival)) = search.pending.pop() {
            if Some(node) != rival && seen.insert((node, rival)) {
                search.compare(node, rival);
            }
        }
        search.found
    }
}

impl Search<'_> {
    fn visit_unions(&mut self) {
        let mut stack: Vec<_> = self.plan.roots.iter().map(|&root| (root, false)).collect();
        while let Some((node, is_inside)) = stack.pop() {
            let side = if is_inside { &mut self.found.inside_any_of } else { &mut self.found.outside_any_of };
            if !side.insert(node) {
                continue;
            }
            let shape = &self.graph[node].shape;
            let is_any_of = match shape {
                Shape::AnyOf(members) => branches(self.graph, self.plan, members).len() > 1,
                Shape::Tagged { .. } => true,
                Shape::Annotated(_, notes) => notes.nullable,
                _ => false,
            };
            if is_any_of {
                self.pair(node, &[Some(node)]);
            }
            shape.for_each_child(|child, _| stack.push((self.plan.stand_in(child), is_inside || is_any_of)));
        }
    }

    /// The objects and lists that a value of the node is held against. `None` takes any of them.
    fn containers(&self, node: NodeId) -> Vec<Option<NodeId>> {
        let (mut containers, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![node]);
        while let Some(node) = stack.pop().map(|node| self.plan.stand_in(node)) {
            match &self.graph[node].shape {
                _ if !seen.insert(node) => {}
                Shape::Object(_) | Shape::Array(_) | Shape::Tuple(_) => containers.push(Some(node)),
                Shape::Any | Shape::Given(_) | Shape::Comment { .. } => containers.push(None),
                Shape::Types(types) if types.contains(&JsonType::Object) => containers.push(None),
                _ => stack.extend(self.graph.alternatives_of(node)),
            }
        }
        containers
    }

    fn pair(&mut self, node: NodeId, rivals: &[Option<NodeId>]) {
        let rivals: Vec<_> =
            rivals.iter().flat_map(|rival| rival.map_or(vec![None], |rival| self.containers(rival))).collect();
        for own in self.containers(node).into_iter().flatten() {
            self.pending.extend(rivals.iter().map(|&rival| (own, rival)));
        }
    }

    fn compare(&mut self, node: NodeId, rival: Option<NodeId>) {
        let graph = self.graph;
        let (shape, rival_shape) = (&graph[node].shape, rival.map(|rival| &graph[rival].shape));
        let mut slots = Slot::all_of(shape);
        let mut is_rival_open = rival.is_none();
        match (shape, rival_shape) {
            (Shape::Object(object), Some(Shape::Object(other))) => {
                self.found.contested.insert(node);
                is_rival_open = other.others == Others::Anything;
                // Ajv looks for the required keys first, and then at the tags.
                if object.fields.iter().any(|field| field.required && lacks(other, &field.name)) {
                    return;
                }
                if self.has_tags_first && differ_by_tag(graph, object, other) {
                    let tags = object.fields.iter().filter(|field| is_tag(graph, field));
                    slots = tags.map(|field| (Slot::Property(&field.name), field.node)).collect();
                }
            }
            (Shape::Object(_), None) => _ = self.found.contested.insert(node),
            (Shape::Object(_), _) | (_, Some(Shape::Object(_))) => return,
            _ => {}
        }
        let rival_slots = rival_shape.map(Slot::all_of).unwrap_or_default();
        for (slot, child) in slots {
            let mut met: Vec<_> = rival_slots.iter().filter(|(other, _)| slot.meets(*other)).collect();
            let is_listed = matches!(slot, Slot::Property(_)) && matches!(met.first(), Some((Slot::Property(_), _)));
            if is_listed {
                met.truncate(1);
            }
            let mut rivals: Vec<_> = met.into_iter().map(|(_, rival)| Some(*rival)).collect();
            rivals.extend((is_rival_open && !is_listed).then_some(None));
            for rival in &rivals {
                let kinds = rival.map_or(Kinds::ALL, |rival| self.cache.of(graph, rival));
                let known = self.found.kinds.entry((node, child)).or_default();
                *known = known.and(kinds);
            }
            // A value that fits the same schema is not changed by it.
            rivals.retain(|&rival| rival != Some(child));
            self.pair(child, &rivals);
        }
    }
}

fn lacks(object: &Object, name: &str) -> bool {
    object.others == Others::Refused
        && object.patterns.is_empty()
        && object.fields.iter().all(|field| field.name != name)
}

fn differ_by_tag(graph: &Graph, object: &Object, other: &Object) -> bool {
    let values = |field: &Field| match &graph[graph.core(field.node)].shape {
        Shape::Values(values) => Some(values),
        _ => None,
    };
    object.fields.iter().filter(|field| is_tag(graph, field)).any(|tag| {
        let theirs = other.fields.iter().find(|field| field.name == tag.name).and_then(values);
        values(tag).zip(theirs).is_some_and(|(own, theirs)| !own.iter().any(|value| theirs.contains(value)))
    })
}
