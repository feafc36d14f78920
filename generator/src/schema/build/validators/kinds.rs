//! What is left of a field's type when its checks let only some kinds of value pass.

use crate::schema::build::Builder;
use crate::schema::build::json_forms::JsonForm;
use crate::schema::build::objects::Builtin;
use crate::schema::graph::{JsonType, Kinds, NodeId, Shape};
use crate::types::{Type, TypeId};

/// What `unknown` is made of, beside arrays.
const OPEN: [(JsonType, TypeId); 5] = [
    (JsonType::String, TypeId::STRING),
    (JsonType::Number, TypeId::NUMBER),
    (JsonType::Boolean, TypeId::BOOLEAN),
    (JsonType::Object, TypeId::OBJECT),
    (JsonType::Null, TypeId::NULL),
];

/// Some of a type's values, which are all checked in the same way.
pub struct Part {
    /// `None` where it has all the values of the type.
    pub node: Option<NodeId>,
    /// The members of its union.
    pub leaves: Vec<TypeId>,
    /// Those of its elements, if it is a list and a check is for each of them.
    pub elements: Option<Vec<TypeId>>,
    /// False for the `null` that `@IsOptional` lets past.
    pub is_checked: bool,
}

impl Builder<'_, '_> {
    /// `each` is what passes the checks for each element, if there are any.
    pub(super) fn parts_of_kinds(
        &mut self,
        ty: TypeId,
        kinds: Kinds,
        each: Option<Kinds>,
        is_optional: bool,
    ) -> Vec<Part> {
        let ty = self.evaluator.without_undefined(ty);
        let null = Kinds::only(JsonType::Null);
        let single_kinds = each.map_or(kinds, |each| kinds.shared_with(each).without(JsonType::Array));
        let list_kinds = each.map_or(Kinds::default(), |_| kinds.shared_with(Kinds::only(JsonType::Array)));
        let mut parts = Vec::new();
        if self.is_open(ty) {
            let single_kinds = if is_optional { single_kinds.without(JsonType::Null) } else { single_kinds };
            parts.extend(self.part_of(ty, single_kinds));
            parts.extend(each.filter(|_| list_kinds.has(JsonType::Array)).map(|each| self.list_of(ty, each)));
            parts.extend(self.part_of(ty, null).filter(|_| is_optional).map(|part| Part { is_checked: false, ..part }));
        } else {
            let lists = self.only_kinds(ty, list_kinds);
            let singles = self.only_kinds(ty, single_kinds.without(JsonType::Null));
            let null = if is_optional { null } else { single_kinds.shared_with(null) };
            if lists == TypeId::NEVER && singles == TypeId::NEVER {
                // The checks are for what a transformation makes of the value, or are a mistake that `narrow` reports.
                parts.extend(self.part_of(ty, Kinds::ALL.without(JsonType::Null).and(null)));
            } else if let Some(each) = each.filter(|_| lists != TypeId::NEVER) {
                parts = self.lists_among(ty, singles == TypeId::NEVER, null, each);
                if singles != TypeId::NEVER {
                    parts.extend(self.part_of(ty, single_kinds.and(null)));
                }
            } else {
                parts.extend(self.part_of(ty, single_kinds.and(null)));
            }
        }
        if parts.is_empty() {
            parts.push(Part { node: None, leaves: self.evaluator.leaves(ty), elements: None, is_checked: true });
        }
        parts
    }

    /// The lists among the members of `ty`. Where they are all that passes, `null` goes with them.
    fn lists_among(&mut self, ty: TypeId, are_alone: bool, null: Kinds, each: Kinds) -> Vec<Part> {
        let null = if are_alone { null } else { Kinds::default() };
        let Some(all) = self.part_of(ty, Kinds::only(JsonType::Array).and(null)) else { return Vec::new() };
        let (mut parts, mut elements, mut is_narrowed) = (Vec::new(), Vec::new(), false);
        for &leaf in &all.leaves {
            let types = match (self.json_form(leaf), self.evaluator.as_elements(leaf)) {
                (Some(JsonForm::Set(element)), _) => vec![element],
                (_, listed) => listed.into_iter().flat_map(|(listed, _)| listed).map(|element| element.ty).collect(),
            };
            let own: Vec<_> = types.into_iter().flat_map(|element| self.evaluator.leaves(element)).collect();
            elements.extend(&own);
            parts.push(match self.evaluator.kind(leaf) {
                Type::Array { element, .. } if self.part_of(element, each).is_some_and(|part| part.node.is_some()) => {
                    is_narrowed = true;
                    self.list_of(element, each)
                }
                kind => {
                    let is_checked = !matches!(kind, Type::Null);
                    Part { node: Some(self.node(leaf)), leaves: vec![leaf], elements: Some(own), is_checked }
                }
            });
        }
        if is_narrowed { parts } else { vec![Part { elements: Some(elements), ..all }] }
    }

    fn list_of(&mut self, element: TypeId, kinds: Kinds) -> Part {
        let (element, leaves) = match self.part_of(element, kinds) {
            Some(part) => (part.node.unwrap_or_else(|| self.node(element)), part.leaves),
            None => (self.node(TypeId::NEVER), Vec::new()),
        };
        Part {
            node: Some(self.add(Shape::Array(element))),
            leaves: Vec::new(),
            elements: Some(leaves),
            is_checked: true,
        }
    }

    /// `None` where `ty` has no value of these kinds.
    fn part_of(&mut self, ty: TypeId, kinds: Kinds) -> Option<Part> {
        let (node, leaves) = if self.is_open(ty) {
            let leaves: Vec<_> = OPEN.iter().filter(|(kind, _)| kinds.has(*kind)).map(|(_, ty)| *ty).collect();
            let mut members: Vec<_> = leaves.iter().map(|&leaf| self.node(leaf)).collect();
            if kinds.has(JsonType::Array) {
                let any = self.node(TypeId::UNKNOWN);
                members.push(self.add(Shape::Array(any)));
            }
            let node = match members[..] {
                [] => return None,
                [only] => Some(only),
                _ => (kinds != Kinds::ALL).then(|| self.add(Shape::AnyOf(members))),
            };
            (node, leaves)
        } else {
            let kept = Some(self.only_kinds(ty, kinds)).filter(|&kept| kept != TypeId::NEVER)?;
            ((kept != ty).then(|| self.node(kept)), self.evaluator.leaves(kept))
        };
        Some(Part { node, leaves, elements: None, is_checked: true })
    }

    fn is_open(&mut self, ty: TypeId) -> bool {
        matches!(self.evaluator.kind(ty), Type::Any | Type::Unknown)
    }

    /// The members of a union that are of these kinds. One that stays whole keeps its name.
    fn only_kinds(&mut self, ty: TypeId, kinds: Kinds) -> TypeId {
        let mut kept = self.evaluator.leaves(ty);
        let count = kept.len();
        kept.retain(|&leaf| kinds.has(self.kind_in_json(leaf)));
        if kept.len() == count {
            return ty;
        }
        let mut docs = Vec::new();
        let bare = self.evaluator.without_docs(ty, &mut docs);
        let inner = match (self.evaluator.get(bare), self.evaluator.step(bare)) {
            _ if kept.is_empty() => return TypeId::NEVER,
            (Type::Union(members), _) => {
                let members: Vec<_> = members.iter().map(|&member| self.only_kinds(member, kinds)).collect();
                self.evaluator.union(members)
            }
            (_, Some(body)) => self.only_kinds(body, kinds),
            (_, None) => self.evaluator.union(kept),
        };
        self.evaluator.with_docs(inner, docs)
    }

    fn kind_in_json(&mut self, leaf: TypeId) -> JsonType {
        match self.evaluator.kind(leaf) {
            Type::Intersection(parts) if let Some(primitive) = self.primitive_part(parts) => self.json_type(primitive),
            _ if matches!(self.builtin(leaf), Some(Builtin::Formatted(_))) => JsonType::String,
            _ if matches!(self.json_form(leaf), Some(JsonForm::Set(_))) => JsonType::Array,
            _ => self.json_type(leaf),
        }
    }
}
