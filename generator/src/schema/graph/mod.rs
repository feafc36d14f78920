//! A schema as a graph of nodes, before it has definitions or text. Each node remembers its place in the TypeScript.

mod kinds;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

pub use super::json::JsonType;
use super::json::keywords::{self, Role};
use crate::diagnostics::{Location, SourceText};
use crate::program::{FileId, Site};
use crate::types::Printed;
pub use kinds::{KindCache, Kinds};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

#[derive(Default)]
pub struct Graph {
    pub(super) nodes: Vec<Node>,
    /// By file; the first is the prelude.
    pub(super) sources: Vec<Arc<SourceText>>,
    /// The prelude, and the compiler's `lib` files.
    pub(super) standard_files: FxHashSet<FileId>,
    /// For a node of values, what the source says about each.
    pub(super) labels: FxHashMap<NodeId, Vec<Label>>,
    /// The nodes that `allow-schema-key` has made for the top of a document.
    pub(super) top_copies: FxHashSet<NodeId>,
    /// The names that roots were given, as in `Name=Expression`.
    pub given_names: FxHashSet<String>,
    /// It holds JSON that users wrote and that may not be a valid schema.
    pub has_foreign_parts: bool,
    /// The annotated nodes with a `@default` or `@example` in a file that the user can edit.
    pub exemplified: Vec<NodeId>,
    /// For a module: the named nodes whose type can be imported.
    pub exports: FxHashMap<NodeId, Export>,
    /// For a module: the nodes whose type is not just their JSON.
    pub differences: FxHashMap<NodeId, Difference>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Export {
    pub file: camino::Utf8PathBuf,
    /// With the namespaces around it: `Api.Order`.
    pub name: String,
}

#[derive(Clone, Copy)]
pub struct Difference {
    /// What the type has in the place of the JSON.
    pub instance: Option<Instance>,
    /// The type claims more than the JSON, or that instance, has.
    pub is_lossy: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Instance {
    Date,
    Url,
    RegExp,
    Set,
    Map,
    /// A `Map` whose keys are numbers.
    NumberMap,
}

pub struct Node {
    pub shape: Shape,
    pub site: Option<Site>,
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

/// A type's name as the peer writes it: `Page<(Order|null)>`.
pub type TypeName = Printed;

impl TypeName {
    /// The name that a root was asked for by.
    pub fn of_root(name: &str, site: Option<Site>) -> Self {
        Self { text: name.to_owned(), names: site.map(|site| (0, site)).into_iter().collect(), is_sketchy: false }
    }
}

pub struct Named {
    pub body: NodeId,
    pub name: TypeName,
    pub is_exposed: bool,
    /// An instance of a generic alias that computes its result.
    pub is_helper: bool,
}

#[derive(Clone)]
pub struct Tuple {
    pub items: Vec<NodeId>,
    pub min: usize,
    pub rest: Option<NodeId>,
    /// All items are of the first one's type.
    pub is_uniform: bool,
}

#[derive(Default, Clone)]
pub struct Object {
    pub fields: Vec<Field>,
    pub patterns: Vec<PatternField>,
    pub others: Others,
    pub others_site: Option<Site>,
    /// What the comment on an index signature's key type says about keys.
    pub keys: Option<Arc<Annotations>>,
    /// A tag says that it is open, and so does the schema.
    pub says_open: bool,
    /// For one that is made from several types.
    pub merge: Option<Merge>,
}

/// What decides the peer's spelling of an object that is made from several types.
#[derive(Clone)]
pub struct Merge {
    /// Without these, `properties` and `required` come last.
    pub has_own_fields: bool,
    pub has_own_required: bool,
    pub sorts_required: bool,
    /// The fields' positions as they are to be written; empty where keys are sorted anyway.
    pub order: Vec<usize>,
}

impl Object {
    pub fn fields_in_order(&self) -> impl Iterator<Item = &Field> {
        let order = self.merge.as_ref().map_or(&[][..], |merge| &merge.order);
        (0..self.fields.len()).map(move |index| &self.fields[order.get(index).copied().unwrap_or(index)])
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Label {
    pub name: Option<String>,
    pub description: Option<String>,
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub node: NodeId,
    pub required: bool,
    /// The dialect requires it though the type does not, so its node is one that adds `null`.
    pub is_null_when_absent: bool,
    /// The type lets it be absent, but a class-validator decorator does not.
    pub is_required_by_decorator: bool,
    pub site: Option<Site>,
}

#[derive(Clone)]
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
#[derive(Clone)]
pub struct Case {
    pub values: Vec<Value>,
    pub tag: NodeId,
    pub node: NodeId,
}

/// What a comment adds to a schema.
#[derive(Default, Clone)]
pub struct Annotations {
    pub keywords: Vec<Keyword>,
    /// Where each of the `examples` was written.
    pub example_sites: Vec<Site>,
    /// The text of each, where that is the example if the type is a string.
    pub example_texts: Vec<Option<String>>,
    /// The comment was written for another type, of which this one is a part.
    pub is_carried: bool,
    pub nullable: bool,
    pub discriminator: Option<(String, Site)>,
}

#[derive(Clone)]
pub struct Keyword {
    pub name: String,
    pub value: Value,
    pub site: Option<Site>,
}

/// What the name of a keyword for an array's elements starts with, until `narrow` has put it on them.
pub const ITEMS: &str = "items.";

impl Keyword {
    /// One that no tag stands behind.
    pub fn new(name: &str, value: impl Into<Value>) -> Self {
        Self { name: name.to_owned(), value: value.into(), site: None }
    }

    pub fn is_constraint(&self) -> bool {
        constrained_by(&self.name).is_some()
    }
}

impl Annotations {
    pub fn of(name: &str, value: Value, site: Option<Site>) -> Self {
        Self { keywords: vec![Keyword { name: name.to_owned(), value, site }], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.keywords.is_empty() && !self.nullable && self.discriminator.is_none()
    }

    /// A keyword that is there already keeps its position.
    pub fn set(&mut self, name: &str, value: Value, site: impl Into<Option<Site>>) {
        let keyword = Keyword { name: name.to_owned(), value, site: site.into() };
        match self.keywords.iter_mut().find(|earlier| earlier.name == name) {
            Some(earlier) => *earlier = keyword,
            None => self.keywords.push(keyword),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Keyword> {
        self.keywords.iter().find(|keyword| keyword.name == name)
    }
}

/// The values that a keyword constrains: `None` for one that only informs, `Some(None)` for all values.
pub fn constrained_by(keyword: &str) -> Option<Option<JsonType>> {
    match keywords::role(keyword) {
        Some(Role::Constraint(kind)) => Some(kind),
        _ if keyword.starts_with(ITEMS) => Some(Some(JsonType::Array)),
        _ => None,
    }
}

impl Shape {
    /// Calls `visit` with each child, and the property that leads to it.
    pub fn for_each_child<'s>(&'s self, mut visit: impl FnMut(NodeId, Option<&'s str>)) {
        match self {
            Self::Array(child) | Self::Annotated(child, _) | Self::Comment { arguments: Some(child), .. } => {
                visit(*child, None)
            }
            Self::Named(named) => visit(named.body, None),
            Self::AnyOf(children) | Self::AllOf(children) => {
                for &child in children {
                    visit(child, None);
                }
            }
            Self::Tuple(tuple) if tuple.is_uniform => visit(tuple.items[0], None),
            Self::Tuple(tuple) => {
                for &child in tuple.items.iter().chain(&tuple.rest) {
                    visit(child, None);
                }
            }
            Self::Tagged { cases, .. } => {
                for case in cases {
                    visit(case.node, None);
                    visit(case.tag, None);
                }
            }
            Self::Object(object) => {
                for field in &object.fields {
                    visit(field.node, Some(&field.name));
                }
                for field in &object.patterns {
                    visit(field.node, None);
                }
                if let Others::Typed(child) = object.others {
                    visit(child, None);
                }
            }
            Self::Comment { .. }
            | Self::Any
            | Self::Never
            | Self::Types(_)
            | Self::Values(_)
            | Self::Text { .. }
            | Self::Given(_) => {}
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

    /// A union of primitives, whose numbers have the keyword as their `type`.
    pub(super) fn add_primitives(&mut self, mut types: Vec<JsonType>, number_type: Keyword) -> NodeId {
        types.retain(|&kind| kind != JsonType::Number);
        let nullable = types == [JsonType::Null];
        let notes = Annotations { keywords: vec![number_type], nullable, ..Annotations::default() };
        let plain = self.add(Shape::Types(vec![JsonType::Number]), None);
        let numbers = self.add(Shape::Annotated(plain, Arc::new(notes)), None);
        if nullable || types.is_empty() {
            return numbers;
        }
        let others = self.add(Shape::Types(types), None);
        self.add(Shape::AnyOf(vec![numbers, others]), None)
    }

    /// The nodes that a value is held against as a whole: what a name or a comment is on, or the members of a union.
    pub(super) fn alternatives_of(&self, id: NodeId) -> Vec<NodeId> {
        match &self[id].shape {
            Shape::Annotated(inner, _) => vec![*inner],
            Shape::Named(named) => vec![named.body],
            Shape::AnyOf(members) | Shape::AllOf(members) => members.clone(),
            Shape::Tagged { cases, .. } => cases.iter().map(|case| case.node).collect(),
            _ => Vec::new(),
        }
    }

    /// Where [`Self::alternatives_of`] ends.
    pub(super) fn leaves(&self, id: NodeId) -> Vec<NodeId> {
        let (mut leaves, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![id]);
        while let Some(node) = stack.pop() {
            if seen.insert(node) {
                let inner = self.alternatives_of(node);
                if inner.is_empty() {
                    leaves.push(node);
                }
                stack.extend(inner);
            }
        }
        leaves
    }

    /// `None` in the prelude, which users cannot open.
    pub fn locate(&self, site: Option<Site>) -> Option<Location> {
        site.filter(|site| site.file.0 != 0).map(|site| self.sources[site.file.0 as usize].locate(site.span))
    }

    /// A place in the standard library, such as the body of `Record`, would tell the user nothing.
    pub fn visible(&self, site: Option<Site>) -> Option<Site> {
        site.filter(|site| site.file.0 != 0 && !self.standard_files.contains(&site.file))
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
            if let Shape::Named(named) = &node.shape { named.name.text.split('<').next() } else { None }
        })
    }

    pub(super) fn named(&self, id: NodeId) -> Option<&Named> {
        if let Shape::Named(named) = &self[id].shape { Some(named) } else { None }
    }
}
