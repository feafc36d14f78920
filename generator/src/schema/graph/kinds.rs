//! Which of JSON's types a node takes.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Graph, JsonType, NodeId, Shape};

/// A set of JSON types.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const ALL: Self = Self(u8::MAX);

    pub fn only(kind: JsonType) -> Self {
        Self(1 << kind as u8)
    }

    pub fn has(self, kind: JsonType) -> bool {
        self.0 & Self::only(kind).0 != 0
    }

    /// Whether nothing is known about the node, or no value fits it. Neither says anything about a tag on it.
    pub fn is_unknown(self) -> bool {
        self == Self::ALL || self == Self::default()
    }

    pub fn is_known_to_have(self, kind: JsonType) -> bool {
        self.has(kind) && !self.is_unknown()
    }

    pub fn shared_with(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, kind: JsonType) -> Self {
        Self(self.0 & !Self::only(kind).0)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Default)]
pub struct KindCache(FxHashMap<NodeId, Kinds>);

impl KindCache {
    pub fn of(&mut self, graph: &Graph, node: NodeId) -> Kinds {
        if let Some(&known) = self.0.get(&node) {
            return known;
        }
        // An alias may be a member of itself through a promise.
        self.0.insert(node, Kinds::default());
        let named = |name: Option<&Value>| name.and_then(JsonType::named).map(Kinds::only);
        let kinds = match &graph[node].shape {
            Shape::Never => Kinds::default(),
            Shape::Any | Shape::Comment { .. } => Kinds::ALL,
            Shape::Given(schema) => named(schema.get("type")).unwrap_or(Kinds::ALL),
            Shape::Types(types) => types.iter().copied().map(Kinds::only).fold(Kinds::default(), Kinds::and),
            Shape::Values(values) => {
                values.iter().map(JsonType::of).map(Kinds::only).fold(Kinds::default(), Kinds::and)
            }
            Shape::Text { .. } => Kinds::only(JsonType::String),
            Shape::Array(_) | Shape::Tuple(_) => Kinds::only(JsonType::Array),
            Shape::Object(_) | Shape::Tagged { .. } => Kinds::only(JsonType::Object),
            Shape::AnyOf(members) | Shape::AllOf(members) => {
                members.iter().map(|&member| self.of(graph, member)).fold(Kinds::default(), Kinds::and)
            }
            Shape::Named(named) => self.of(graph, named.body),
            Shape::Annotated(inner, notes) => {
                let own = named(notes.get("type").map(|keyword| &keyword.value));
                let own = own.unwrap_or_else(|| self.of(graph, *inner));
                if notes.nullable { own.and(Kinds::only(JsonType::Null)) } else { own }
            }
        };
        self.0.insert(node, kinds);
        kinds
    }
}
