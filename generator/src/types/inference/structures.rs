//! The walk over an object type: its properties, its signatures and its index signatures.

use super::*;

impl<'a> Evaluator<'a> {
    pub(super) fn infer_from_object(
        &mut self,
        inference: &mut Inference,
        mut source: TypeId,
        pattern: TypeId,
        at: Position,
    ) -> Inferred {
        let resolved = self.resolve(source);
        if self.infer_from_type_args(inference, resolved, pattern, at)? {
            return Ok(());
        }
        if let Type::Mapped { node, env } = self.get(pattern)
            && self.is_generic(pattern)
        {
            return self.infer_to_mapped(inference, source, node, env, at);
        }
        if self.get(resolved).is_deferred() && !inference.is_of_conditional {
            source = self.base_constraint(source);
        }
        match (self.kind(source), self.get(pattern)) {
            (Type::Union(members), _) => {
                members.iter().try_for_each(|&member| self.infer_in(inference, member, pattern, at))
            }
            (kind, _) if matches!(kind, Type::Any | Type::Unknown | Type::Never) || kind.is_deferred() => Ok(()),
            (_, Type::Array { .. } | Type::Tuple { .. }) => self.infer_to_list(inference, source, pattern, at),
            _ => self.infer_from_members(inference, source, pattern, at),
        }
    }

    pub(super) fn infer_from_members(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        at: Position,
    ) -> Inferred {
        let (offered, wanted) = (self.members(source), self.members(pattern));
        if let Some(&error) = offered.errors.first() {
            return Err(error);
        }
        if self.has_unmatched_property(offered, wanted, true) && self.has_unmatched_property(wanted, offered, false) {
            return Ok(());
        }
        for property in wanted.properties {
            if let Some(found) = offered.get(property.key).filter(|_| self.has_params(property.ty)) {
                let [from, to] = [found, property]
                    .map(|one| if self.checks.exact_optional_properties { one.ty } else { self.read_type(one) });
                self.infer_in(inference, from, to, at)?;
            }
        }
        for (from, to) in [(offered.calls, wanted.calls), (offered.constructs, wanted.constructs)] {
            // Overloads pair up from the last.
            for (index, target) in to.iter().enumerate().filter(|_| !from.is_empty()) {
                self.infer_from_signature(inference, &from[(from.len() + index).saturating_sub(to.len())], target, at)?;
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
                self.infer_in(inference, value, index.value, at)?;
            }
        }
        Ok(())
    }

    /// Whether `offered` lacks a property that `wanted` requires or, `by_tags`, has another literal for one.
    fn has_unmatched_property(&mut self, offered: &Members<'a>, wanted: &Members<'a>, by_tags: bool) -> bool {
        wanted.properties.iter().filter(|property| !property.optional).any(|property| match offered.get(property.key) {
            None => self.universal_property(offered, property.key).is_none(),
            Some(found) => {
                let is_tag = by_tags && matches!(self.get(property.ty), Type::Literal(_));
                is_tag && ![property.ty, TypeId::ANY].contains(&self.resolve(found.ty))
            }
        })
    }

    fn infer_from_signature(
        &mut self,
        inference: &mut Inference,
        source: &Signature<'a>,
        target: &Signature<'a>,
        at: Position,
    ) -> Inferred {
        let (source, target) = (self.base_signature(source), self.erased_signature(target));
        let backwards = Position {
            is_bivariant: at.is_bivariant || (target.is_method && !inference.is_of_conditional),
            ..at.reversed()
        };
        if let Some((from, to)) = source.this.zip(target.this) {
            self.infer_in(inference, from, to, backwards)?;
        }
        if target.params.iter().any(|param| self.has_params(param.ty)) {
            let (from, to) = (self.parameter_elements(&source), self.parameter_elements(&target));
            self.infer_from_params(inference, &from, &to, backwards)?;
        }
        let (from, to) = source.predicate.zip(target.predicate).unwrap_or((source.returns, target.returns));
        self.infer_in(inference, from, to, at)
    }

    pub(super) fn infer_from_params(
        &mut self,
        inference: &mut Inference,
        from: &[Element<'a>],
        to: &[Element<'a>],
        at: Position,
    ) -> Inferred {
        let fixed = fixed_start(to);
        for position in 0..fixed {
            if let Some((offered, wanted)) = self.element_at(from, position).zip(self.element_at(to, position)) {
                self.infer_in(inference, offered, wanted, at)?;
            }
        }
        if fixed < to.len() {
            let (offered, wanted) = (self.elements_from(from, fixed), self.elements_from(to, fixed));
            self.infer_in(inference, offered, wanted, at)?;
        }
        Ok(())
    }
}
