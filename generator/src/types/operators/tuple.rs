//! Tuples, with their spreads worked in.

use crate::diagnostics::limits::{TUPLE_ELEMENTS, UNION_MEMBERS};
use crate::types::*;

impl<'a> Evaluator<'a> {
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
}
