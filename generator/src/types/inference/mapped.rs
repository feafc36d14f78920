//! The walk over a mapped type whose keys are not known yet, which works the mapping backwards.

use super::*;
use crate::syntax::MappedType;

impl<'a> Evaluator<'a> {
    pub(super) fn infer_to_mapped(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<'a, MappedType>,
        env: Env,
        at: Position,
    ) -> Inferred {
        let keys = self.eval(node.with(&node.syntax.keys), env);
        if let Type::Mapped { node: other, env: from } = self.kind(source)
            && self.is_generic(source)
        {
            let (offered, key) = (self.eval(other.with(&other.syntax.keys), from), self.mapped_key(other, from));
            let (value, template) =
                (self.mapped_thunk(other, from, key, false), self.mapped_thunk(node, env, key, false));
            self.infer_in(inference, offered, keys, at)?;
            return self.infer_in(inference, value, template, at);
        }
        let is_object = self.kind(source).is_object() || matches!(self.kind(source), Type::Intersection(_));
        if node.rename.is_some() || !(is_object || self.is_primitive(source) || self.is_generic(source)) {
            return Ok(());
        }
        self.infer_to_keys(inference, source, (node, env), keys, at).map(drop)
    }

    /// Returns whether `keys` is of a form that says anything.
    fn infer_to_keys(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        mapped: (Node<'a, MappedType>, Env),
        keys: TypeId,
        at: Position,
    ) -> Verdict {
        let (node, env) = mapped;
        match self.kind(keys) {
            Type::Union(parts) | Type::Intersection(parts) => parts
                .iter()
                .try_fold(false, |found, &part| Ok(self.infer_to_keys(inference, source, mapped, part, at)? || found)),
            Type::Keyof(operand) => {
                if let Some(slot) = inference.slot_of(operand).filter(|&slot| !inference.slots[slot].is_fixed)
                    && let Some(original) = self.reverse_map(source, node, env, operand)
                {
                    let weakness =
                        if self.is_pending(source) { Priority::PARTIAL_HOMOMORPHIC } else { Priority::HOMOMORPHIC };
                    inference.offer(slot, original, at.weakened(weakness));
                }
                Ok(true)
            }
            Type::Param { .. } => {
                let offered = self.keyof(source);
                self.infer_in(inference, offered, keys, at.weakened(Priority::KEYS))?;
                // In `Pick<T, K>`, the keys lead on to `keyof T`.
                if self.constraint(keys).into_iter().try_any(|constraint| {
                    self.try_deeper(|this| this.infer_to_keys(inference, source, mapped, constraint, at))
                })? {
                    return Ok(true);
                }
                let members = self.members(source);
                let properties: Vec<_> = members.properties.iter().map(|property| self.read_type(property)).collect();
                let values = self.union(properties.into_iter().chain(members.indexes.iter().map(|index| index.value)));
                let key = self.mapped_key(node, env);
                let template = self.mapped_thunk(node, env, key, false);
                self.infer_in(inference, values, template, at).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    /// The type that a mapped type over the keys of `operand` would turn into `source`.
    fn reverse_map(&mut self, source: TypeId, node: Node<'a, MappedType>, env: Env, operand: TypeId) -> Option<TypeId> {
        let key = self.mapped_key(node, env);
        let (template, original) = (self.mapped_thunk(node, env, key, false), self.indexed(operand, key));
        let pattern = [template, original];
        let unmapped = |this: &mut Self, value| this.lazy(Thunk::ReverseMapped { value, pattern });
        if let Some((elements, readonly)) = self.as_elements(source) {
            let kind = |kind| {
                if kind == ElementKind::Optional && node.optional == Some(true) { ElementKind::Required } else { kind }
            };
            let elements: Vec<_> = elements
                .iter()
                .map(|&one| Element { ty: unmapped(self, one.ty), kind: kind(one.kind), ..one })
                .collect();
            return Some(self.tuple(&elements, readonly));
        }
        if self.is_primitive(source) {
            return Some(source);
        }
        let members = self.members(source);
        let is_unknown =
            members.properties.iter().all(|property| self.resolve_if_ready(property.ty) == TypeId::PENDING);
        if !members.properties.is_empty() && is_unknown {
            return None;
        }
        let property = |&property: &Property<'a>| Property {
            ty: unmapped(self, property.ty),
            optional: property.optional && node.optional != Some(true),
            readonly: property.readonly && node.readonly != Some(true),
            kind: PropertyKind::Field,
            ..property
        };
        let properties: Vec<_> = members.properties.iter().map(property).collect();
        let indexes: Vec<_> =
            members.indexes.iter().map(|&index| Index { value: unmapped(self, index.value), ..index }).collect();
        Some(self.record(&properties, &indexes))
    }

    fn resolve_if_ready(&mut self, ty: TypeId) -> TypeId {
        if self.is_pending(ty) { self.resolve(ty) } else { ty }
    }

    /// What `original` must be for `template` to come to `value`. It waits until it is read: the value may be recursive.
    pub(in crate::types) fn reverse_mapped_type(&mut self, value: TypeId, [template, original]: [TypeId; 2]) -> TypeId {
        let mut inference = Inference::new(&[original]);
        or_error!(self.infer(&mut inference, value, template));
        let found = self.combined_candidates(&inference.slots[0]).unwrap_or(TypeId::UNKNOWN);
        self.widen_objects(found)
    }
}
