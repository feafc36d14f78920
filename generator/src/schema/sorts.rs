//! Which sorts of JSON value a node takes.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::graph::{Graph, JsonType, NodeId, Shape};

/// A set of JSON types.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Sorts(u8);

impl Sorts {
    const ALL: Self = Self(u8::MAX);

    pub fn only(sort: JsonType) -> Self {
        Self(1 << sort as u8)
    }

    pub fn has(self, sort: JsonType) -> bool {
        self.0 & Self::only(sort).0 != 0
    }

    /// Whether nothing is known about the node, or no value fits it. Neither says anything about a tag on it.
    pub fn is_moot(self) -> bool {
        self == Self::ALL || self == Self::default()
    }

    pub fn is_known_to_have(self, sort: JsonType) -> bool {
        self.has(sort) && !self.is_moot()
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The sort that the value of a `type` keyword names.
pub fn sort_named(name: &Value) -> Option<JsonType> {
    use JsonType::*;
    let name = if name == "integer" { "number" } else { name.as_str()? };
    [Null, Boolean, Number, String, Array, Object].into_iter().find(|sort| sort.name() == name)
}

#[derive(Default)]
pub struct SortFinder(FxHashMap<NodeId, Sorts>);

impl SortFinder {
    pub fn of(&mut self, graph: &Graph, node: NodeId) -> Sorts {
        if let Some(&known) = self.0.get(&node) {
            return known;
        }
        // An alias may be a member of itself through a promise.
        self.0.insert(node, Sorts::default());
        let named = |name: Option<&Value>| name.and_then(sort_named).map(Sorts::only);
        let sorts = match &graph[node].shape {
            Shape::Never => Sorts::default(),
            Shape::Any | Shape::Comment { .. } => Sorts::ALL,
            Shape::Given(schema) => named(schema.get("type")).unwrap_or(Sorts::ALL),
            Shape::Types(types) => types.iter().copied().map(Sorts::only).fold(Sorts::default(), Sorts::and),
            Shape::Values(values) => {
                values.iter().map(JsonType::of).map(Sorts::only).fold(Sorts::default(), Sorts::and)
            }
            Shape::Text { .. } => Sorts::only(JsonType::String),
            Shape::Array(_) | Shape::Tuple(_) => Sorts::only(JsonType::Array),
            Shape::Object(_) | Shape::Tagged { .. } => Sorts::only(JsonType::Object),
            Shape::AnyOf(members) | Shape::AllOf(members) => {
                members.iter().map(|&member| self.of(graph, member)).fold(Sorts::default(), Sorts::and)
            }
            Shape::Named(named) => self.of(graph, named.body),
            Shape::Annotated(inner, notes) => {
                let own = named(notes.get("type").map(|keyword| &keyword.value));
                let own = own.unwrap_or_else(|| self.of(graph, *inner));
                if notes.nullable { own.and(Sorts::only(JsonType::Null)) } else { own }
            }
        };
        self.0.insert(node, sorts);
        sorts
    }
}
