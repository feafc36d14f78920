//! What a schema needs to know about the type of a property.

use crate::syntax::MappedType;
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// `ty`, the type of `property`, as far as it fits the index signatures of `members`.
    pub fn under_indexes(&mut self, ty: TypeId, property: &Property<'a>, members: &Members<'a>) -> TypeId {
        let key = self.key_type(property);
        self.index_value(members, key).map_or(ty, |value| self.narrowed_to(ty, value))
    }

    /// `ty & bound`, but `ty` as written where it fits the bound already.
    pub fn narrowed_to(&mut self, ty: TypeId, bound: TypeId) -> TypeId {
        let present = self.without_undefined(ty);
        if or_error!(self.assignable(present, bound)) { ty } else { self.meet(&[ty, bound]) }
    }

    /// Whether a property's type was not written for it, but made by a mapped type or an intersection.
    pub fn is_mapped_value(&self, ty: TypeId) -> bool {
        matches!(self.get(ty), Type::Lazy(Thunk::MappedValue { .. } | Thunk::Meet(_)))
    }

    /// The `T` of `[K in keyof T]`, where it is a type parameter and no key is renamed.
    pub fn whole_source(&mut self, node: Node<'a, MappedType>, env: Env) -> Option<TypeId> {
        homomorphic_param(&node).filter(|_| node.rename.is_none()).map(|param| self.argument(env, node.file, param))
    }
}
