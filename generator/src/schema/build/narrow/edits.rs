//! Changes to some members of a type, which leave the type itself as it is for its other users.

use super::*;
use crate::schema::graph::{Case, Tuple};

pub enum Edit<'e> {
    /// Numbers get this `type`.
    Numbers(&'e Keyword),
    /// Dates and the like get this format in the place of their own.
    Format(&'e str),
    /// Objects get this `additionalProperties`.
    Others(&'e Keyword),
    /// The elements of lists get these keywords, which may go down so many levels more.
    Elements(&'e Annotations, usize),
}

type Copies = FxHashMap<NodeId, NodeId>;
/// An element, the keywords that it is given, and how far down those may go. Without sharing, copies multiply by level.
pub type ElementKey = (NodeId, Vec<(String, Value, Option<Site>)>, usize);

impl Narrower<'_> {
    /// The node itself where the edit changes nothing, and otherwise a copy, which has no name.
    pub(super) fn edited(&mut self, node: NodeId, edit: &Edit<'_>) -> NodeId {
        self.edited_once(node, edit, &mut Copies::default())
    }

    fn edited_once(&mut self, node: NodeId, edit: &Edit<'_>, copies: &mut Copies) -> NodeId {
        if let Some(&known) = copies.get(&node) {
            return known;
        }
        copies.insert(node, node);
        let copy = self.edited_leaf(node, edit, copies).unwrap_or_else(|| self.with_edited_members(node, edit, copies));
        copies.insert(node, copy);
        copy
    }

    /// The node without the names around it that get no definition.
    pub(super) fn without_private_names(&mut self, node: NodeId) -> NodeId {
        match &self.graph[node].shape {
            Shape::Named(named) if !named.is_exposed => self.without_private_names(named.body),
            Shape::Annotated(inner, notes) => {
                let (inner, notes) = (*inner, notes.clone());
                let bare = self.without_private_names(inner);
                if bare == inner { node } else { self.add_copy(node, Shape::Annotated(bare, notes)) }
            }
            _ => node,
        }
    }

    fn add_copy(&mut self, original: NodeId, shape: Shape) -> NodeId {
        let copy = self.graph.add(shape, self.graph[original].site);
        if let Some(&difference) = self.graph.differences.get(&original) {
            self.graph.differences.insert(copy, difference);
        }
        self.visited.insert(copy);
        copy
    }

    fn with_edited_members(&mut self, node: NodeId, edit: &Edit<'_>, copies: &mut Copies) -> NodeId {
        let members = self.graph.alternatives_of(node);
        let edited: Vec<_> = members.iter().map(|&member| self.edited_once(member, edit, copies)).collect();
        let shape = match &self.graph[node].shape {
            _ if edited == members => return node,
            Shape::Annotated(_, notes) => {
                let mut notes = (**notes).clone();
                let is_replaced = |name: &str| name == "format" && matches!(edit, Edit::Format(_));
                notes.keywords.retain(|keyword| keyword.name != "$id" && !is_replaced(&keyword.name));
                Shape::Annotated(edited[0], Arc::new(notes))
            }
            Shape::AnyOf(_) => Shape::AnyOf(edited),
            Shape::AllOf(_) => Shape::AllOf(edited),
            Shape::Tagged { key, cases } => {
                let cases = cases.iter().zip(edited).map(|(case, node)| Case { node, ..case.clone() });
                Shape::Tagged { key: key.clone(), cases: cases.collect() }
            }
            _ => return edited[0],
        };
        self.add_copy(node, shape)
    }

    fn edited_leaf(&mut self, node: NodeId, edit: &Edit<'_>, copies: &mut Copies) -> Option<NodeId> {
        let shape = match (edit, &self.graph[node].shape) {
            (Edit::Numbers(keyword), Shape::Types(types)) if types.contains(&JsonType::Number) => {
                let copy = self.graph.add_primitives(types.clone(), (*keyword).clone());
                self.visited.insert(copy);
                return Some(copy);
            }
            (Edit::Numbers(keyword), Shape::Values(values))
                if keyword.value == "integer" && values.iter().all(Value::is_number) =>
            {
                let notes = Annotations { keywords: vec![(*keyword).clone()], ..Annotations::default() };
                Shape::Annotated(node, Arc::new(notes))
            }
            (Edit::Numbers(keyword), Shape::Annotated(inner, notes)) if let Some(own) = notes.get("type") => {
                // A tag that says `integer` is not undone; the default for all numbers is.
                if JsonType::named(&own.value) != Some(JsonType::Number)
                    || (own.value == "integer" && own.site.is_some())
                {
                    return Some(node);
                }
                let mut notes = (**notes).clone();
                notes.keywords.retain(|other| other.name != "type" && other.name != "$id");
                notes.keywords.push((*keyword).clone());
                Shape::Annotated(*inner, Arc::new(notes))
            }
            (Edit::Numbers(_), Shape::Object(object)) => {
                let (object, values) = (object.clone(), self.counts_in(node)?);
                let values = self.edited_once(values, edit, copies);
                Shape::Object(Object { others: Others::Typed(values), ..object })
            }
            (Edit::Format(format), Shape::Text { keyword: "format", value, written }) if value != format => {
                Shape::Text { keyword: "format", value: (*format).to_owned(), written: written.clone() }
            }
            (Edit::Others(keyword), Shape::Object(object)) => {
                let object = Object { others_site: keyword.site, says_open: keyword.value == true, ..object.clone() };
                let others = match &keyword.value {
                    Value::Bool(true) => Others::Anything,
                    Value::Bool(false) => Others::Refused,
                    schema => Others::Typed(self.graph.add(Shape::Given(schema.clone()), keyword.site)),
                };
                Shape::Object(Object { others, ..object })
            }
            (Edit::Elements(notes, levels), Shape::Array(element)) => {
                Shape::Array(self.element(*element, notes, *levels))
            }
            (Edit::Elements(notes, levels), Shape::Tuple(tuple)) => {
                let tuple = tuple.clone();
                let mut narrow = |item| self.element(item, notes, *levels);
                let items = tuple.items.iter().copied().map(&mut narrow).collect();
                Shape::Tuple(Tuple { items, rest: tuple.rest.map(narrow), ..tuple })
            }
            _ => return None,
        };
        Some(self.add_copy(node, shape))
    }

    fn element(&mut self, element: NodeId, notes: &Annotations, levels: usize) -> NodeId {
        let keywords = notes.keywords.iter().map(|keyword| (keyword.name.clone(), keyword.value.clone(), keyword.site));
        let key = (element, keywords.collect(), levels);
        if let Some(&known) = self.elements.get(&key) {
            return known;
        }
        let mut notes = notes.clone();
        // In a list of several types, a `type` is only for those of its kind.
        if let Some(kind) = notes.get("type").and_then(|keyword| JsonType::named(&keyword.value)) {
            let is_plain = |leaf: &NodeId| matches!(self.graph[*leaf].shape, Shape::Types(_) | Shape::Values(_));
            if self.graph.leaves(element).iter().all(is_plain) && !self.kinds_of(element).has(kind) {
                notes.keywords.retain(|keyword| keyword.name != "type");
            }
        }
        let shape = self.narrowed(element, notes, levels);
        let copy = self.add_copy(element, shape);
        self.elements.insert(key, copy);
        copy
    }
}
