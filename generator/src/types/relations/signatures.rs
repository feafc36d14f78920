//! Assignability of functions.

use crate::types::inference::Inference;
use crate::types::operators::{fixed_start, min_length};
use crate::types::*;

/// Where the compiler lets types be related in either direction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Variance {
    Strict,
    /// In the parameters of a method.
    Method,
    /// In the result of a callback that a method takes.
    MethodCallback,
}

impl Variance {
    fn of(source: &Signature<'_>, target: &Signature<'_>) -> Self {
        if source.is_method || target.is_method { Self::Method } else { Self::Strict }
    }
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn fits_signatures(&mut self, offered: &[Signature<'a>], wanted: &[Signature<'a>]) -> bool {
        // Overloads, and two instances of one method, are compared with `any` for their type parameters.
        let erases = offered.len() > 1 || wanted.len() > 1 || offered.iter().zip(wanted).any(|(a, b)| a.node == b.node);
        let mut prepared = |signatures: &[Signature<'a>]| {
            signatures.iter().map(|one| if erases { self.erased_signature(one) } else { *one }).collect::<Vec<_>>()
        };
        let (offered, wanted) = (prepared(offered), prepared(wanted));
        let fits = |this: &mut Self, source: &Signature<'a>, target: &Signature<'a>| {
            (target.is_abstract || !source.is_abstract)
                && this.fits_signature(source, target, Variance::of(source, target))
        };
        wanted.iter().all(|target| offered.iter().any(|source| fits(self, source, target)))
    }

    /// The signature of a parameter that takes one plain function, and whether it also takes nothing.
    fn callback(&mut self, ty: TypeId) -> Option<(Signature<'a>, bool)> {
        let present = self.non_nullish(ty);
        let members = matches!(self.kind(present), Type::Shape { .. }).then(|| self.members(present))?;
        let [only] = members.calls else { return None };
        (members.properties.is_empty() && only.predicate.is_none()).then_some((*only, present != ty))
    }

    fn takes(&mut self, given: TypeId, taken: TypeId, variance: Variance) -> bool {
        match (variance, self.callback(given), self.callback(taken)) {
            (Variance::Method, Some((a, x)), Some((b, y))) if x == y => {
                self.fits_signature(&a, &b, Variance::MethodCallback)
            }
            _ => self.assignable(given, taken) || (variance == Variance::Method && self.assignable(taken, given)),
        }
    }

    fn fits_signature(&mut self, source: &Signature<'a>, target: &Signature<'a>, variance: Variance) -> bool {
        let to = self.parameter_elements(target);
        let source = if source.type_params.len() == target.type_params.len() {
            self.instantiate_signature(source, target.type_params)
        } else {
            let mut inference = Inference::new(source.type_params);
            let from = self.parameter_elements(source);
            self.infer_parameters(&mut inference, &to, &from);
            let values = self.inferred_arguments(&inference, source, true);
            self.instantiate_signature(source, &values)
        };
        let from = self.parameter_elements(&source);
        if fixed_start(&to) == to.len() && min_length(&from) > to.len() {
            return false;
        }
        let spread_at =
            |elements: &[Element<'a>]| elements.iter().position(|element| element.kind == ElementKind::Spread);
        let spread = spread_at(&from).into_iter().chain(spread_at(&to)).min();
        let takes_each = (0..spread.unwrap_or(from.len().max(to.len()))).all(|position| {
            self.element_at(&to, position)
                .zip(self.element_at(&from, position))
                .is_none_or(|(given, taken)| self.takes(given, taken, variance))
        });
        let takes_rest = spread.is_none_or(|position| {
            let (given, taken) = (self.elements_from(&to, position), self.elements_from(&from, position));
            position >= from.len()
                || self.element_type(given).is_some_and(|element| self.resolve(element) == TypeId::ANY)
                || self.takes(given, taken, variance)
        });
        takes_each
            && takes_rest
            && target
                .predicate
                .is_none_or(|wanted| source.predicate.is_some_and(|offered| self.assignable(offered, wanted)))
            && (matches!(self.kind(target.returns), Type::Void | Type::Any)
                || self.assignable(source.returns, target.returns)
                || (variance == Variance::MethodCallback && self.assignable(target.returns, source.returns)))
    }
}
