//! Comparing functions.

use super::*;

/// Where the compiler lets types be related in either direction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bivariance {
    None,
    /// In the parameters of a method.
    Method,
    /// In the result of a callback that a method takes.
    MethodCallback,
}

impl<'a> Evaluator<'a> {
    pub(super) fn signatures_related(
        &mut self,
        offered: &[Signature<'a>],
        wanted: &[Signature<'a>],
        relation: Relation,
    ) -> Verdict {
        if wanted.is_empty() {
            return Ok(true);
        }
        // Overloads, and two instances of one method, are compared with `any` for their type parameters.
        let is_same_method = offered.len() == wanted.len()
            && offered.iter().zip(wanted).all(|(a, b)| a.node.is_some() && a.node == b.node);
        let erases = is_same_method || offered.len() > 1 || wanted.len() > 1;
        let mut fits = |source: &Signature<'a>, target: &Signature<'a>| {
            let [source, target] = [source, target].map(|one| if erases { self.erased_signature(one) } else { *one });
            let bivariance = if target.is_method { Bivariance::Method } else { Bivariance::None };
            Ok((target.is_abstract || !source.is_abstract)
                && self.signature_related(&source, &target, bivariance, relation)?)
        };
        match is_same_method {
            true => offered.iter().zip(wanted).try_all(|(source, target)| fits(source, target)),
            false => wanted.iter().try_all(|target| offered.iter().try_any(|source| fits(source, target))),
        }
    }

    /// The signature of a parameter that takes one plain function, and whether it also takes nothing.
    fn callback(&mut self, ty: TypeId) -> Option<(Signature<'a>, bool)> {
        let present = self.non_nullish(ty);
        let only = self.sole_call_signature(present)?;
        only.predicate.is_none().then_some((only, present != ty))
    }

    fn takes(&mut self, given: TypeId, taken: TypeId, bivariance: Bivariance, relation: Relation) -> Verdict {
        if given == taken {
            return Ok(true);
        }
        if bivariance == Bivariance::Method
            && let Some(((a, x), (b, y))) = self.callback(given).zip(self.callback(taken))
            && x == y
        {
            return self.try_deeper(|this| this.signature_related(&a, &b, Bivariance::MethodCallback, relation));
        }
        Ok(self.related(given, taken, relation)?
            || (bivariance == Bivariance::Method && self.related(taken, given, relation)?))
    }

    fn signature_related(
        &mut self,
        source: &Signature<'a>,
        target: &Signature<'a>,
        bivariance: Bivariance,
        relation: Relation,
    ) -> Verdict {
        if source.type_params.len() == target.type_params.len() {
            let alike = self.instantiate_signature(source, target.type_params);
            let fits = self.compare_signatures(&alike, target, bivariance, relation)?;
            if fits || source.type_params.is_empty() {
                return Ok(fits);
            }
        }
        let source = self.instantiate_for(source, target, true)?;
        self.compare_signatures(&source, target, bivariance, relation)
    }

    fn compare_signatures(
        &mut self,
        source: &Signature<'a>,
        target: &Signature<'a>,
        bivariance: Bivariance,
        relation: Relation,
    ) -> Verdict {
        let (from, to) = (self.parameter_elements(source), self.parameter_elements(target));
        if fixed_start(&to) == to.len() && self.required_count(&from) > to.len() {
            return Ok(false);
        }
        let spread_at =
            |elements: &[Element<'a>]| elements.iter().position(|element| element.kind == ElementKind::Spread);
        let spread = spread_at(&from).into_iter().chain(spread_at(&to)).min();
        let takes_this = |this: &mut Self, (taken, given): (TypeId, TypeId)| {
            Ok(this.resolve(taken) == TypeId::VOID
                || this.related(taken, given, relation)?
                || this.related(given, taken, relation)?)
        };
        let takes_rest = |this: &mut Self, position| {
            let (given, taken) = (this.elements_from(&to, position), this.elements_from(&from, position));
            this.mark_unreliable(taken);
            Ok(position >= from.len()
                || this.element_type(given).is_some_and(|element| this.resolve(element) == TypeId::ANY)
                || this.takes(given, taken, bivariance, relation)?)
        };
        Ok(source.this.zip(target.this).into_iter().try_all(|pair| takes_this(self, pair))?
            && (0..spread.unwrap_or(from.len().max(to.len()))).try_all(|position| {
                let pair = self.element_at(&to, position).zip(self.element_at(&from, position));
                pair.into_iter().try_all(|(given, taken)| self.takes(given, taken, bivariance, relation))
            })?
            && spread.into_iter().try_all(|position| takes_rest(self, position))?
            && match (source.predicate, target.predicate) {
                (offered, Some(wanted)) => {
                    offered.into_iter().try_any(|offered| self.related(offered, wanted, relation))?
                }
                _ => {
                    matches!(self.kind(target.returns), Type::Void | Type::Any)
                        || self.related(source.returns, target.returns, relation)?
                        || (bivariance == Bivariance::MethodCallback
                            && self.related(target.returns, source.returns, relation)?)
                }
            })
    }
}
