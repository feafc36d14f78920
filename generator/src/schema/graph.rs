//! A schema before it has definitions or a dialect.

use std::sync::Arc;

use serde_json::Value;

use super::conventions::Spelling;
use crate::diagnostics::{Location, SourceText};
use crate::program::Site;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

#[derive(Default)]
pub struct Graph {
    pub(super) nodes: Vec<Node>,
    /// By file; the first is the prelude.
    pub(super) sources: Vec<Arc<SourceText>>,
    /// It holds JSON that users wrote and that may not be a valid schema.
    pub has_foreign_parts: bool,
    /// The annotated nodes with a `@default` or `@example` in a file that the user can edit.
    pub exemplified: Vec<NodeId>,
}

pub struct Node {
    pub shape: Shape,
    pub site: Option<Site>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum JsonType {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

impl JsonType {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(_) => Self::Boolean,
            Value::Number(_) => Self::Number,
            Value::String(_) => Self::String,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Array => "array",
            Self::Object => "object",
        }
    }
}

pub enum Shape {
    Any,
    Never,
    Types(Vec<JsonType>),
    Values(Vec<Value>),
    /// A string with a `pattern` or a `format`, and the type that it stands for.
    Text {
        keyword: &'static str,
        value: String,
        written: String,
    },
    Array(NodeId),
    Tuple(Tuple),
    Object(Object),
    AnyOf(Vec<NodeId>),
    AllOf(Vec<NodeId>),
    Tagged {
        key: String,
        cases: Vec<Case>,
    },
    /// A function or a host object, under `--functions comment`.
    Comment {
        text: String,
        arguments: Option<NodeId>,
    },
    /// From an override or a hook.
    Given(Value),
    Annotated(NodeId, Arc<Annotations>),
    Named(Box<Named>),
}

pub struct Named {
    pub body: NodeId,
    pub spelling: Spelling,
    pub is_exposed: bool,
    /// An instance of a generic alias that computes its result.
    pub is_helper: bool,
}

pub struct Tuple {
    pub items: Vec<NodeId>,
    pub min: usize,
    pub rest: Option<NodeId>,
    /// All items are of the first one's type.
    pub is_uniform: bool,
}

#[derive(Default)]
pub struct Object {
    pub fields: Vec<Field>,
    pub patterns: Vec<PatternField>,
    pub others: Others,
    pub others_site: Option<Site>,
    /// What the comment on an index signature's key type says about keys.
    pub keys: Option<Arc<Annotations>>,
    /// Made from several types. The peer sorts `required` then, and always writes `properties`.
    pub is_merged: bool,
}

pub struct Field {
    pub name: String,
    pub node: NodeId,
    pub required: bool,
    pub site: Option<Site>,
}

pub struct PatternField {
    pub pattern: String,
    pub node: NodeId,
    pub site: Option<Site>,
}

/// What properties that nothing else covers may be.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Others {
    #[default]
    Refused,
    Anything,
    Typed(NodeId),
}

/// One alternative of a union with a `@discriminator`.
pub struct Case {
    pub values: Vec<Value>,
    pub tag: NodeId,
    pub node: NodeId,
}

/// What a comment adds to a schema.
#[derive(Default, Clone)]
pub struct Annotations {
    pub keywords: Vec<Keyword>,
    /// Where each of the `examples` was written, if each has a tag of its own.
    pub example_sites: Vec<Site>,
    pub nullable: bool,
    pub discriminator: Option<(String, Site)>,
}

#[derive(Clone)]
pub struct Keyword {
    pub name: String,
    pub value: Value,
    pub site: Option<Site>,
}

impl Annotations {
    pub fn get(&self, name: &str) -> Option<&Keyword> {
        self.keywords.iter().find(|keyword| keyword.name == name)
    }
}

/// The values that a keyword constrains: `None` for one that only informs, `Some(None)` for all values.
pub fn constrained_by(keyword: &str) -> Option<Option<JsonType>> {
    Some(match keyword {
        "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" | "multipleOf" => Some(JsonType::Number),
        "minLength" | "maxLength" | "pattern" | "format" => Some(JsonType::String),
        "minItems" | "maxItems" | "uniqueItems" | "contains" => Some(JsonType::Array),
        "minProperties" | "maxProperties" | "propertyNames" | "required" => Some(JsonType::Object),
        "type" | "const" | "enum" | "not" | "if" | "then" | "else" | "$ref" | "allOf" | "anyOf" | "oneOf" => None,
        _ => return None,
    })
}

impl Shape {
    /// Calls `visit` with each child, and the property that leads to it.
    pub fn for_each_child<'s>(&'s self, mut visit: impl FnMut(NodeId, Option<&'s str>)) {
        let mut unnamed = |child: &NodeId| visit(*child, None);
        match self {
            Self::Array(child) | Self::Annotated(child, _) => unnamed(child),
            Self::Named(named) => unnamed(&named.body),
            Self::Comment { arguments, .. } => arguments.iter().for_each(unnamed),
            Self::AnyOf(children) | Self::AllOf(children) => children.iter().for_each(unnamed),
            Self::Tuple(tuple) if tuple.is_uniform => unnamed(&tuple.items[0]),
            Self::Tuple(tuple) => tuple.items.iter().chain(&tuple.rest).for_each(unnamed),
            Self::Tagged { cases, .. } => cases.iter().flat_map(|case| [&case.node, &case.tag]).for_each(unnamed),
            Self::Object(object) => {
                object.fields.iter().for_each(|field| visit(field.node, Some(&field.name)));
                object.patterns.iter().for_each(|field| visit(field.node, None));
                if let Others::Typed(child) = object.others {
                    visit(child, None);
                }
            }
            Self::Any | Self::Never | Self::Types(_) | Self::Values(_) | Self::Text { .. } | Self::Given(_) => {}
        }
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Graph {
    pub(super) fn add(&mut self, shape: Shape, site: Option<Site>) -> NodeId {
        self.nodes.push(Node { shape, site });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// `None` in the prelude, which users cannot open.
    pub fn locate(&self, site: Option<Site>) -> Option<Location> {
        site.filter(|site| site.file.0 != 0).map(|site| self.sources[site.file.0 as usize].locate(site.span))
    }

    /// The node under any names and comments.
    pub fn core(&self, mut id: NodeId) -> NodeId {
        loop {
            match &self[id].shape {
                Shape::Annotated(inner, _) => id = *inner,
                Shape::Named(named) => id = named.body,
                _ => return id,
            }
        }
    }

    /// The names of the declared types in it, without their arguments.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().filter_map(|node| {
            if let Shape::Named(named) = &node.shape { named.spelling.text.split('<').next() } else { None }
        })
    }

    pub(super) fn named(&self, id: NodeId) -> Option<&Named> {
        if let Shape::Named(named) = &self[id].shape { Some(named) } else { None }
    }
}
