//! The elements of arrays, tuples and parameter lists.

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

    /// The type of the argument at `position` (`getTypeAtPosition`).
    pub(in crate::types) fn element_at(&mut self, elements: &[Element<'a>], position: usize) -> Option<TypeId> {
        let fixed = fixed_start(elements);
        match position {
            _ if position < fixed => Some(self.element_read(elements[position])),
            _ if fixed < elements.len() => Some(self.elements_union(&elements[fixed..])),
            _ => None,
        }
    }

    /// The arguments from `position` on, as one tuple (`getRestTypeAtPosition`).
    pub(in crate::types) fn elements_from(&mut self, elements: &[Element<'a>], position: usize) -> TypeId {
        match &elements[position.min(fixed_start(elements))..] {
            [Element { ty, kind: ElementKind::Spread, .. }] => *ty,
            [Element { ty, kind: ElementKind::Rest, .. }] => self.array(*ty),
            rest => self.tuple(rest, false),
        }
    }

    /// The array or tuple type that an interface or a class extends.
    pub fn list_base(&mut self, ty: TypeId) -> Option<TypeId> {
        match self.kind(ty) {
            Type::Array { .. } | Type::Tuple { .. } => Some(ty),
            Type::Instance { .. } => {
                let members = self.members(ty);
                let bases = members.bases.iter().filter(|_| members.errors.is_empty() && !members.indexes.is_empty());
                bases.into_iter().find_map(|&base| self.list_base(base))
            }
            _ => None,
        }
    }
}
