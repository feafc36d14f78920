//! `keyof` and indexed access.

use crate::types::*;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn keyof(&mut self, ty: TypeId) -> TypeId {
        let reduced = self.reduce(ty);
        let keys_of_all =
            |this: &mut Self, parts: &[TypeId]| parts.iter().map(|&part| this.keyof(part)).collect::<Vec<_>>();
        match self.get(reduced) {
            Type::Error(_) => reduced,
            Type::Any | Type::Never => self.union([TypeId::STRING, TypeId::NUMBER, TypeId::SYMBOL]),
            Type::Unknown | Type::Null | Type::Undefined | Type::Void => TypeId::NEVER,
            Type::Union(members) => {
                let keys = keys_of_all(self, members);
                keys.into_iter().reduce(|common, more| self.intersection(&[common, more])).unwrap_or(TypeId::NEVER)
            }
            Type::Intersection(parts) => {
                let keys = keys_of_all(self, parts);
                self.union(keys)
            }
            Type::Mapped { node, env } if node.rename.is_none() => self.eval(node.with(&node.syntax.keys), env),
            _ if self.is_generic(reduced) => self.intern(Type::Keyof(reduced)),
            _ => self.known_keys(reduced),
        }
    }

    /// `object[key]` in an instance of a generic, where the compiler has `unknown` for a key that is not there.
    pub(in crate::types) fn indexed(&mut self, object: TypeId, key: TypeId) -> TypeId {
        self.try_indexed(object, key).unwrap_or(TypeId::UNKNOWN)
    }

    /// `object[key]`; fails with the key that the object lacks (`getIndexedAccessType`).
    pub(in crate::types) fn try_indexed(&mut self, object: TypeId, key: TypeId) -> Result<TypeId, TypeId> {
        let object = self.reduce(object);
        if let Type::Error(_) = self.get(object) {
            return Ok(object);
        }
        if self.is_generic(key) || (self.is_generic(object) && !self.is_fixed_element(object, key)) {
            let key = self.resolve(key);
            return Ok(if matches!(self.get(object), Type::Any | Type::Unknown) {
                object
            } else {
                self.intern(Type::Indexed(object, key))
            });
        }
        self.apparent_member(object, key)
    }

    /// `object[key]`, where a generic object has the members of its constraint.
    pub(in crate::types) fn apparent_member(&mut self, object: TypeId, key: TypeId) -> Result<TypeId, TypeId> {
        let (object, mut found) = (self.reduce(object), Vec::new());
        for key in self.leaves(key) {
            for object in self.leaves(object) {
                found.push(self.member_type(object, key).ok_or(key)?);
            }
        }
        Ok(self.union(found))
    }

    /// An access that waits, as far as it can be worked out already: into a mapped type, or into each part of an object.
    /// The compiler has `getSimplifiedType`.
    pub(in crate::types) fn simplified(&mut self, resolved: TypeId) -> TypeId {
        let Type::Indexed(object, key) = self.get(resolved) else { return resolved };
        let object = self.simplified(object);
        let each = |this: &mut Self, parts: &[TypeId]| {
            parts.iter().filter_map(|&part| this.try_indexed(part, key).ok()).collect::<Vec<_>>()
        };
        let simple = match self.get(object) {
            Type::Mapped { node, env }
                if node.rename.is_none() && (self.is_generic(object) || self.kind(key).is_deferred()) =>
            {
                let value = self.mapped_thunk(node, env, key, false);
                if node.optional == Some(true) { self.union([value, TypeId::UNDEFINED]) } else { value }
            }
            Type::Intersection(parts) if !self.is_generic(key) => {
                let parts = each(self, parts);
                self.intersection(&parts)
            }
            Type::Union(members) if !self.is_generic(key) => {
                let members = each(self, members);
                self.union(members)
            }
            _ => return resolved,
        };
        self.deeper_type(|this| match this.reduce(simple) {
            same if same == resolved => same,
            other => this.simplified(other),
        })
    }

    fn is_fixed_element(&mut self, object: TypeId, key: TypeId) -> bool {
        let (Type::Tuple { elements, .. }, Some((Key::Name(name), _))) = (self.get(object), self.as_key(key)) else {
            return false;
        };
        name.parse().is_ok_and(|index: usize| index < fixed_start(elements))
    }

    /// Neither `object` nor `key` is a union.
    fn member_type(&mut self, object: TypeId, key: TypeId) -> Option<TypeId> {
        let name = self.as_key(key).map(|(name, _)| name);
        let position = match name {
            Some(Key::Name(name)) if is_numeric_name(name) => name.parse::<usize>().ok(),
            _ => None,
        };
        match (self.kind(object), self.kind(key)) {
            (_, Type::Error(_)) => return Some(self.resolve(key)),
            (Type::Any | Type::Error(_), _) => return Some(self.resolve(object)),
            (Type::Array { element, .. }, Type::Number) => return Some(self.force(element)),
            // An enum's reverse mapping, which is not among its keys.
            (Type::Static { symbol, .. }, _)
                if self.is_enum(symbol) && self.assignable(key, TypeId::NUMBER) == Ok(true) =>
            {
                return Some(TypeId::STRING);
            }
            (Type::Tuple { elements, .. }, Type::Number) => return Some(self.elements_union(elements)),
            (Type::Tuple { elements, .. }, _) if name == Some(Key::Name("length")) => {
                return Some(self.tuple_length(elements));
            }
            (Type::Tuple { elements, .. }, _) if let Some(position) = position => {
                let fixed = fixed_start(elements);
                return Some(match position {
                    _ if position < fixed => self.element_read(elements[position]),
                    _ if fixed < elements.len() => self.elements_union(&elements[fixed..]),
                    _ => TypeId::UNDEFINED,
                });
            }
            _ => {}
        }
        let members = self.members(object);
        if let Some(property) = name.and_then(|name| members.get(name)) {
            return Some(self.read_type(property));
        }
        if let Some(&error) = members.errors.first() {
            return Some(error);
        }
        let inherited = name.and_then(|name| self.universal_property(members, name)).map(|property| property.ty);
        inherited.or_else(|| self.index_value(members, key)).or((self.kind(key) == Type::Any).then_some(TypeId::ANY))
    }
}
