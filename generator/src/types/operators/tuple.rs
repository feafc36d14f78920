//! Tuples: spreads worked in, and their parts.

use crate::diagnostics::limits::{TUPLE_ELEMENTS, UNION_MEMBERS};
use crate::program::FileId;
use crate::syntax::{TupleElement, TypeKind, TypeNode};
use crate::types::*;

impl<'a> Element<'a> {
    pub fn new(ty: TypeId, kind: ElementKind) -> Self {
        Self { ty, kind, label: None }
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.kind, ElementKind::Rest | ElementKind::Spread)
    }
}

/// How many elements stand before the first one of variable length.
pub fn fixed_start(elements: &[Element<'_>]) -> usize {
    elements.iter().take_while(|element| !element.is_variable()).count()
}

/// How many stand after the last one of variable length; none where there is no such element.
pub fn fixed_end(elements: &[Element<'_>]) -> usize {
    elements.iter().rev().position(Element::is_variable).unwrap_or(0)
}

pub fn min_length(elements: &[Element<'_>]) -> usize {
    elements.iter().filter(|element| element.kind == ElementKind::Required).count()
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn eval_tuple(
        &mut self,
        file: FileId,
        nodes: &'a [TupleElement],
        readonly: bool,
        env: Env,
    ) -> TypeId {
        let element = |element: &'a TupleElement| {
            let node = Node { file, syntax: &element.ty };
            let kind = match (element.rest, element.optional) {
                (true, _) => ElementKind::Spread,
                (_, true) => ElementKind::Optional,
                _ => ElementKind::Required,
            };
            // In a generic, a lazy element would tie each step of a tuple-building loop to the one before.
            let ty = if element.rest || env != Env::EMPTY { self.eval(node, env) } else { self.deferred(node, env) };
            Element { ty, kind, label: element.label.as_deref() }
        };
        let elements: Vec<_> = nodes.iter().map(element).collect();
        let tuple = self.tuple(&elements, readonly);
        match (nodes, self.get(tuple)) {
            // `[...T[]]` is `T[]` in every relation, but the peer spells it as a tuple.
            ([TupleElement { ty: TypeNode { kind: TypeKind::Array { .. }, .. }, .. }], Type::Array { element, .. })
                if env == Env::EMPTY =>
            {
                let elements = self.alloc(&[Element::new(element, ElementKind::Rest)]);
                self.intern(Type::Tuple { elements, readonly })
            }
            _ => tuple,
        }
    }

    pub(in crate::types) fn tuple(&mut self, elements: &[Element<'a>], readonly: bool) -> TypeId {
        let mut flat = Vec::with_capacity(elements.len());
        for (index, &element) in elements.iter().enumerate() {
            if element.kind != ElementKind::Spread {
                flat.push(element);
                continue;
            }
            match self.kind(element.ty) {
                Type::Error(_) => return self.resolve(element.ty),
                Type::Tuple { elements: inner, .. } => flat.extend_from_slice(inner),
                Type::Union(_) | Type::Never => return self.spread_union(elements, index, readonly),
                _ if self.is_generic(element.ty) => flat.push(element),
                kind => {
                    let Some(ty) = self.element_type(element.ty).or((kind == Type::Any).then_some(TypeId::ANY)) else {
                        let message =
                            format!("cannot spread `{}` in a tuple: it is not an array type", self.brief(element.ty));
                        return self.failure(Code::Unsupported, message);
                    };
                    flat.push(Element { ty, kind: ElementKind::Rest, ..element });
                }
            }
            if flat.len() > TUPLE_ELEMENTS {
                return self.past_limit(format!("this tuple has more than {TUPLE_ELEMENTS} elements"));
            }
        }
        self.settle_variable_part(&mut flat);
        if let [Element { ty: element, kind: ElementKind::Rest, label: None }] = flat[..] {
            return self.intern(Type::Array { element, readonly });
        }
        let elements = self.alloc(&flat);
        self.intern(Type::Tuple { elements, readonly })
    }

    fn spread_union(&mut self, elements: &[Element<'a>], index: usize, readonly: bool) -> TypeId {
        let spreads = elements.iter().filter(|element| element.kind == ElementKind::Spread);
        if spreads.fold(1_usize, |size, element| size.saturating_mul(self.leaves(element.ty).len())) > UNION_MEMBERS {
            return self.past_limit(format!("this tuple expands to more than {UNION_MEMBERS} members"));
        }
        self.map_union(elements[index].ty, &mut |this, ty| {
            let mut one = elements.to_vec();
            one[index].ty = ty;
            this.tuple(&one, readonly)
        })
    }

    /// No optional element may precede a required one, and all from the first rest to the last one become one.
    fn settle_variable_part(&mut self, elements: &mut Vec<Element<'a>>) {
        let last_required = elements.iter().rposition(|element| element.kind == ElementKind::Required).unwrap_or(0);
        for element in elements[..last_required].iter_mut().filter(|element| element.kind == ElementKind::Optional) {
            (element.ty, element.kind) = (self.union([element.ty, TypeId::UNDEFINED]), ElementKind::Required);
        }
        let first_rest = elements.iter().position(|element| element.kind == ElementKind::Rest);
        let last_loose =
            elements.iter().rposition(|element| matches!(element.kind, ElementKind::Rest | ElementKind::Optional));
        if let Some((first, last)) = first_rest.zip(last_loose).filter(|(first, last)| first < last) {
            elements[first].ty = self.elements_union(&elements[first..=last]);
            elements.drain(first + 1..=last);
        }
    }

    /// What reading the element gives.
    pub(in crate::types) fn element_read(&mut self, element: Element<'a>) -> TypeId {
        match element.kind {
            ElementKind::Optional => self.union([element.ty, TypeId::UNDEFINED]),
            ElementKind::Spread => self.indexed(element.ty, TypeId::NUMBER),
            _ => element.ty,
        }
    }

    pub fn elements_union(&mut self, elements: &[Element<'a>]) -> TypeId {
        let types: Vec<_> = elements.iter().map(|&element| self.element_read(element)).collect();
        self.union(types)
    }

    /// An array as one rest element, or a tuple's elements, and whether it is readonly.
    pub fn as_elements(&mut self, ty: TypeId) -> Option<(&'a [Element<'a>], bool)> {
        match self.kind(ty) {
            Type::Array { element, readonly } => {
                Some((self.alloc(&[Element::new(element, ElementKind::Rest)]), readonly))
            }
            Type::Tuple { elements, readonly } => Some((elements, readonly)),
            _ => None,
        }
    }

    /// What a number index gives, for an array or anything like one.
    pub(in crate::types) fn element_type(&mut self, ty: TypeId) -> Option<TypeId> {
        match self.kind(ty) {
            Type::Array { element, .. } => Some(element),
            Type::Tuple { elements, .. } => Some(self.elements_union(elements)),
            Type::Instance { .. } | Type::Intersection(_) => {
                self.members(ty).indexes.iter().find(|index| index.key == TypeId::NUMBER).map(|index| index.value)
            }
            _ => None,
        }
    }

    /// The array with the elements of something like one.
    pub fn array_like(&mut self, ty: TypeId) -> Option<TypeId> {
        self.element_type(ty).map(|element| self.array(element))
    }

    pub(in crate::types) fn tuple_length(&mut self, elements: &[Element<'a>]) -> TypeId {
        if fixed_start(elements) < elements.len() {
            return TypeId::NUMBER;
        }
        let lengths: Vec<_> =
            (min_length(elements)..=elements.len()).map(|length| self.number(length as f64)).collect();
        self.union(lengths)
    }
}
