//! Tuples.

use super::*;
use crate::diagnostics::Code;
use crate::schema::graph::Tuple;
use crate::types::{Element, ElementKind};

impl<'a> Builder<'_, 'a> {
    fn element(&mut self, element: &Element<'a>) -> NodeId {
        let node = self.node(element.ty);
        let Some(label) = element.label else { return node };
        self.noted(node, Annotations::of("title", label.into(), None))
    }

    pub(super) fn tuple(&mut self, elements: &[Element<'a>]) -> Shape {
        let fixed = elements.iter().take_while(|element| !element.is_variable()).count();
        let min = elements.iter().filter(|element| element.kind == ElementKind::Required).count();
        let items: Vec<_> = elements[..fixed].iter().map(|element| self.element(element)).collect();
        let rest = match &elements[fixed..] {
            [] => None,
            [rest] => Some(self.element(rest)),
            tail => {
                let union = self.evaluator.elements_union(tail);
                if tail.iter().any(|element| element.ty != tail[0].ty) {
                    let warning = Diagnostic::new(
                        Code::Loosened,
                        "JSON Schema cannot express tuple elements after a rest element",
                    );
                    self.diagnostics.insert(
                        warning.at(self.use_location(), "from the rest element on, any of the types is accepted"),
                    );
                }
                Some(self.node(union))
            }
        };
        let is_uniform = items.first().is_some_and(|first| items.iter().chain(&rest).all(|item| item == first));
        Shape::Tuple(Tuple { items, min, rest, is_uniform })
    }
}
