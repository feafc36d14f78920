//! The walk over an object type: its properties, its signatures and its index signatures.

use super::*;
use crate::types::operators::fixed_start;

impl<'a> Evaluator<'a> {
    pub(super) fn match_object(
        &mut self,
        inference: &mut Inference,
        mut source: TypeId,
        pattern: TypeId,
        flow: Flow,
    ) -> Inferred {
        let resolved = self.resolve(source);
        if self.match_arguments(inference, resolved, pattern, flow)? {
            return Ok(());
        }
        if let Type::Mapped { node, env } = self.get(pattern)
            && self.is_generic(pattern)
        {
            return self.match_mapped(inference, source, node, env, flow);
        }
        if self.get(resolved).is_waiting() && !inference.is_of_conditional {
            source = self.base_constraint(source);
        }
        match (self.kind(source), self.get(pattern)) {
            (Type::Union(members), _) => {
                members.iter().try_for_each(|&member| self.infer_in(inference, member, pattern, flow))
            }
            (kind, _) if matches!(kind, Type::Any | Type::Unknown | Type::Never) || kind.is_waiting() => Ok(()),
            (_, Type::Array { .. } | Type::Tuple { .. }) => self.match_list(inference, source, pattern, flow),
            _ => self.match_members(inference, source, pattern, flow),
        }
    }

    pub(super) fn match_members(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        flow: Flow,
    ) -> Inferred {
        let (offered, wanted) = (self.members(source), self.members(pattern));
        if let Some(&error) = offered.errors.first() {
            return Err(error);
        }
        if self.lacks_something(offered, wanted, true) && self.lacks_something(wanted, offered, false) {
            return Ok(());
        }
        for property in wanted.properties {
            if let Some(found) = offered.get(property.key).filter(|_| self.has_params(property.ty)) {
                let [from, to] = [found, property]
                    .map(|one| if self.checks.exact_optional_properties { one.ty } else { self.read_type(one) });
                self.infer_in(inference, from, to, flow)?;
            }
        }
        for (from, to) in [(offered.calls, wanted.calls), (offered.constructs, wanted.constructs)] {
            // Overloads pair up from the last.
            for (index, target) in to.iter().enumerate().filter(|_| !from.is_empty()) {
                self.match_signature(inference, &from[(from.len() + index).saturating_sub(to.len())], target, flow)?;
            }
        }
        for index in wanted.indexes.iter().filter(|index| self.has_params(index.value)).collect::<Vec<_>>() {
            let mut values =
                if self.has_implicit_index(source) { self.covered_values(offered, index.key) } else { Vec::new() };
            // An enum also maps its numbers back to their names.
            if matches!(self.kind(source), Type::Static { symbol, .. } if self.is_enum(symbol))
                && offered.properties.iter().any(|member| self.numeric_value(member.ty).is_some())
            {
                values.push(TypeId::STRING);
            }
            let implicit = (!values.is_empty()).then(|| self.union(values));
            for value in implicit.into_iter().chain(self.index_value(offered, index.key)) {
                self.infer_in(inference, value, index.value, flow)?;
            }
        }
        Ok(())
    }

    /// Whether `offered` lacks a property that `wanted` requires or, `by_tags`, has another literal for one.
    fn lacks_something(&mut self, offered: &Members<'a>, wanted: &Members<'a>, by_tags: bool) -> bool {
        wanted.properties.iter().filter(|property| !property.optional).any(|property| match offered.get(property.key) {
            None => self.universal_property(offered, property.key).is_none(),
            Some(found) => {
                let is_tag = by_tags && matches!(self.get(property.ty), Type::Literal(_));
                is_tag && ![property.ty, TypeId::ANY].contains(&self.resolve(found.ty))
            }
        })
    }

    fn match_signature(
        &mut self,
        inference: &mut Inference,
        source: &Signature<'a>,
        target: &Signature<'a>,
        flow: Flow,
    ) -> Inferred {
        let (source, target) = (self.base_signature(source), self.erased_signature(target));
        let backwards = Flow {
            is_bivariant: flow.is_bivariant || (target.is_method && !inference.is_of_conditional),
            ..flow.reversed()
        };
        if let Some((from, to)) = source.this.zip(target.this) {
            self.infer_in(inference, from, to, backwards)?;
        }
        if target.params.iter().any(|param| self.has_params(param.ty)) {
            let (from, to) = (self.parameter_elements(&source), self.parameter_elements(&target));
            self.match_parameters(inference, &from, &to, backwards)?;
        }
        let (from, to) = source.predicate.zip(target.predicate).unwrap_or((source.returns, target.returns));
        self.infer_in(inference, from, to, flow)
    }

    pub(super) fn match_parameters(
        &mut self,
        inference: &mut Inference,
        from: &[Element<'a>],
        to: &[Element<'a>],
        flow: Flow,
    ) -> Inferred {
        let fixed = fixed_start(to);
        for position in 0..fixed {
            if let Some((offered, wanted)) = self.element_at(from, position).zip(self.element_at(to, position)) {
                self.infer_in(inference, offered, wanted, flow)?;
            }
        }
        if fixed < to.len() {
            let (offered, wanted) = (self.elements_from(from, fixed), self.elements_from(to, fixed));
            self.infer_in(inference, offered, wanted, flow)?;
        }
        Ok(())
    }
}
