//! From the candidates of a type parameter to its value.

use super::*;
use crate::types::relations::Relation;

impl<'a> Evaluator<'a> {
    /// For `infer`, candidates add up: to a union, or in contravariant places to an intersection.
    /// The compiler has `getTypeFromInference`.
    pub(in crate::types) fn combined_candidates(&mut self, slot: &Slot) -> Option<TypeId> {
        match (&slot.lower[..], &slot.upper[..]) {
            ([], []) => None,
            ([], [only]) | ([only], _) => Some(*only),
            ([], upper) => Some(self.intersection(upper)),
            (lower, _) => Some(self.union_of_subtypes(lower.to_vec())),
        }
    }

    /// The type arguments of a call, as far as the candidates so far say (`getInferredTypes`).
    pub(in crate::types) fn chosen_arguments(&mut self, inference: &mut Inference) -> Vec<TypeId> {
        (0..inference.slots.len()).map(|index| self.chosen(inference, index)).collect()
    }

    /// The parameters of `inference` that `ty` mentions.
    fn mentioned_slots(&mut self, inference: &Inference, ty: TypeId) -> Vec<usize> {
        let mentioned = self.free_params(ty);
        (0..inference.slots.len()).filter(|&index| mentioned.contains(&inference.slots[index].param)).collect()
    }

    /// `ty` with the values that its parameters have by now. With `fixes`, they keep these values for good.
    pub(in crate::types) fn with_chosen(&mut self, inference: &mut Inference, ty: TypeId, fixes: bool) -> TypeId {
        let mut bindings = Vec::new();
        for index in self.mentioned_slots(inference, ty) {
            let slot = &mut inference.slots[index];
            if fixes && !std::mem::replace(&mut slot.is_fixed, true) {
                slot.chosen = None;
            }
            bindings.push((inference.slots[index].param, self.chosen(inference, index)));
        }
        // A lazy part may have the others in scope.
        bindings.extend(inference.slots.iter().map(|slot| (slot.param, TypeId::UNKNOWN)));
        let substitution = self.env(bindings);
        self.instantiate(ty, substitution)
    }

    /// The values of the parameters that have candidates, and `otherwise` for the rest, if that is given.
    pub(in crate::types) fn known_arguments(&mut self, inference: &mut Inference, otherwise: Option<TypeId>) -> Env {
        let count = inference.slots.len();
        let binding = |index: usize| {
            let slot = &inference.slots[index];
            let (param, is_known) = (slot.param, slot.has_candidates() || slot.is_fixed);
            Some((param, if is_known { self.chosen(inference, index) } else { otherwise? }))
        };
        let bindings: Vec<_> = (0..count).filter_map(binding).collect();
        self.env(bindings)
    }

    fn chosen(&mut self, inference: &mut Inference, index: usize) -> TypeId {
        if let Some(known) = inference.slots[index].chosen {
            return known;
        }
        if !inference.choosing.insert(index) {
            return TypeId::UNKNOWN;
        }
        let value = self.try_deeper(|this| this.choose(inference, index)).unwrap_or_else(|error| error);
        inference.choosing.remove(&index);
        *inference.slots[index].chosen.insert(value)
    }

    fn choose(&mut self, inference: &mut Inference, index: usize) -> Result<TypeId, TypeId> {
        let slot = inference.slots[index].clone();
        let (lower, upper) = (self.covariant_inference(inference, &slot)?, self.contravariant_inference(&slot)?);
        let prefers_lower = match (lower, upper) {
            (Some(lower), Some(_)) => {
                !matches!(self.kind(lower), Type::Never | Type::Any) && self.serves_all(inference, &slot, lower)?
            }
            _ => lower.is_some(),
        };
        let (first, second) = if prefers_lower { (lower, upper) } else { (upper, lower) };
        let default = self
            .param_scope(slot.param)
            .and_then(|(param, env)| Some((param.with(param.syntax.default.as_ref()?), env)));
        let default = |this: &mut Self, inference: &mut Inference| {
            let default = default.map(|(node, env)| this.eval(node, env))?;
            Some(this.with_chosen(inference, default, false))
        };
        let found = first.or_else(|| default(self, inference));
        // The constraint may mention the parameter itself.
        inference.slots[index].chosen = Some(found.unwrap_or(TypeId::UNKNOWN));
        let is_whole_argument =
            slot.is_parameter && slot.priority == Priority::DIRECT && slot.lower.len() == 1 && upper.is_none();
        let is_sure =
            (inference.trusts_arguments && is_whole_argument) || (inference.keeps_candidates && first.is_some());
        let Some(constraint) = self.constraint(slot.param).filter(|_| !is_sure) else {
            return Ok(found.unwrap_or(TypeId::UNKNOWN));
        };
        let constraint = self.with_chosen(inference, constraint, false);
        for choice in found.into_iter().chain(second) {
            // In a call that compiles, what stops the check is no reason to doubt the candidate.
            if self
                .assignable(choice, constraint)
                .or_else(|error| if inference.trusts_arguments { Ok(true) } else { Err(error) })?
            {
                return Ok(choice);
            }
            let fitting = if slot.priority == Priority::RESULT {
                self.try_filter(choice, |this, leaf| this.assignable(leaf, constraint))
            } else {
                TypeId::NEVER
            };
            if fitting != TypeId::NEVER {
                return Ok(fitting);
            }
        }
        inference.has_fallen_back |= first.is_some() && slot.priority < Priority::RESULT;
        Ok(constraint)
    }

    /// Whether `value` fits a place that takes the parameter, and holds the candidates of those that extend it.
    fn serves_all(&mut self, inference: &Inference, slot: &Slot, value: TypeId) -> Verdict {
        Ok(slot.upper.iter().try_any(|&upper| self.assignable(value, upper))?
            && inference.slots.iter().try_all(|other| {
                let is_bound = other.param == slot.param || self.constraint(other.param) == Some(slot.param);
                Ok(!is_bound || other.lower.iter().try_all(|&candidate| self.assignable(candidate, value))?)
            })?)
    }

    fn contravariant_inference(&mut self, slot: &Slot) -> Result<Option<TypeId>, TypeId> {
        let Some((&first, rest)) = slot.upper.split_first() else { return Ok(None) };
        if slot.priority.combines() {
            return Ok(Some(self.intersection(&slot.upper)));
        }
        let narrower =
            |narrowest, &next| Ok(if self.related(next, narrowest, Relation::Subtype)? { next } else { narrowest });
        rest.iter().try_fold(first, narrower).map(Some)
    }

    fn covariant_inference(&mut self, inference: &Inference, slot: &Slot) -> Result<Option<TypeId>, TypeId> {
        if slot.lower.is_empty() {
            return Ok(None);
        }
        // Literals of objects and arrays add up, whatever the other candidates do.
        let (literals, mut candidates): (Vec<_>, Vec<_>) =
            slot.lower.iter().partition(|&&ty| slot.lower.len() > 1 && self.holds_literal_object(ty));
        if !literals.is_empty() {
            candidates.push(self.union_of_subtypes(literals));
        }
        let keeps_literals = self.is_const_param(slot.param)
            || self.constraint(slot.param).is_some_and(|constraint| self.has_primitive_constraint(constraint));
        let has_fresh = candidates.iter().any(|&candidate| self.widen_literals(candidate) != self.force(candidate));
        let widens = has_fresh
            && !keeps_literals
            && slot.is_top_level
            && (slot.is_fixed || !inference.returns.is_some_and(|returns| self.is_at_top(returns, slot.param, 0)));
        for candidate in &mut candidates {
            *candidate = if keeps_literals {
                self.regular(*candidate)
            } else if widens {
                self.widen_literals(*candidate)
            } else {
                *candidate
            };
        }
        let widest = if slot.priority.combines() {
            self.union_of_subtypes(candidates)
        } else {
            self.common_supertype(&candidates)?
        };
        Ok(Some(self.widen_objects(widest)))
    }

    /// Whether `param` is `ty`, one of its members or one of its branches (`isTypeParameterAtTopLevel`).
    fn is_at_top(&mut self, ty: TypeId, param: TypeId, branches: usize) -> bool {
        match self.kind(ty) {
            Type::Union(parts) | Type::Intersection(parts) => {
                parts.iter().any(|&part| self.is_at_top(part, param, branches))
            }
            Type::Conditional { node, env } if branches <= crate::diagnostics::limits::CONDITIONALS_ENTERED => {
                [&node.syntax.then, &node.syntax.otherwise].into_iter().any(|branch| {
                    let branch = self.lazy(Thunk::Node(node.with(branch), env));
                    self.is_at_top(branch, param, branches + 1)
                })
            }
            _ => self.resolve(ty) == param,
        }
    }

    /// Literals of one primitive add up; of other types, the first that holds the rest. `null` and `undefined` join it.
    /// The compiler has `getCommonSupertype`.
    fn common_supertype(&mut self, candidates: &[TypeId]) -> Result<TypeId, TypeId> {
        if let [only] = candidates {
            return Ok(*only);
        }
        let all = self.union(candidates.iter().copied());
        let present: Vec<_> =
            candidates.iter().map(|&candidate| self.non_nullish(candidate)).filter(|&ty| ty != TypeId::NEVER).collect();
        let leaves: Vec<_> = present.iter().flat_map(|&ty| self.leaves(ty)).collect();
        let mut bases = leaves.into_iter().map(|leaf| {
            let leaf = self.resolve(leaf);
            self.primitive_of(leaf).filter(|&base| base != leaf)
        });
        if bases.next().is_none_or(|first| first.is_some() && bases.all(|base| base == first)) {
            return Ok(all);
        }
        let mut widest = present[0];
        for &next in &present[1..] {
            if self.related(widest, next, Relation::Subtype)? {
                widest = next;
            }
        }
        let absent: Vec<_> = candidates.iter().flat_map(|&ty| self.leaves(ty)).collect();
        let absent: Vec<_> =
            absent.into_iter().filter(|&leaf| matches!(self.kind(leaf), Type::Null | Type::Undefined)).collect();
        Ok(self.union([widest].into_iter().chain(absent)))
    }
}
