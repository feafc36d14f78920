//! `keyof` and indexed access.

use crate::types::operators::fixed_start;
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

    /// The keys of the members of a resolved type, as far as they are known (`getLiteralTypeFromProperties`).
    pub(in crate::types) fn known_keys(&mut self, ty: TypeId) -> TypeId {
        let members = self.members(ty);
        let mut keys = members.errors.to_vec();
        keys.extend(members.properties.iter().filter(|one| one.is_public).map(|one| self.key_type(one)));
        for index in members.indexes {
            keys.push(index.key);
            if self.resolve(index.key) == TypeId::STRING && !matches!(self.get(ty), Type::Mapped { .. }) {
                keys.push(TypeId::NUMBER);
            }
        }
        self.union(keys)
    }

    pub(in crate::types) fn key_type(&mut self, property: &Property<'a>) -> TypeId {
        match property.key {
            Key::Name(name) if property.is_numeric => self.number(name.parse().unwrap_or_default()),
            Key::Name(name) => self.intern(Type::Literal(Literal::String(name))),
            Key::Symbol(symbol) => symbol,
        }
    }

    /// The property that a literal type names, and whether it names it by a number.
    pub(in crate::types) fn as_key(&mut self, ty: TypeId) -> Option<(Key<'a>, bool)> {
        match self.kind(ty) {
            Type::Literal(Literal::String(name)) => Some((Key::Name(name), false)),
            Type::Literal(Literal::Number(bits)) => {
                Some((Key::Name(self.alloc_str(&number_text(f64::from_bits(bits)))), true))
            }
            Type::EnumMember { value, .. } => self.as_key(value),
            Type::UniqueSymbol(_) => Some((Key::Symbol(self.resolve(ty)), false)),
            _ => None,
        }
    }

    /// What reading the property gives: its type, and `undefined` if it is optional.
    pub fn read_type(&mut self, property: &Property<'a>) -> TypeId {
        let ty = self.force(property.ty);
        if property.optional { self.or_undefined(ty) } else { ty }
    }

    pub(in crate::types) fn or_undefined(&mut self, ty: TypeId) -> TypeId {
        match self.get(ty) {
            Type::Documented { doc, role, inner } => {
                let inner = self.or_undefined(inner);
                self.documented(Some(doc), role, inner)
            }
            _ => self.union([ty, TypeId::UNDEFINED]),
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

    /// A member that every function, or every object, has.
    pub(in crate::types) fn universal_property(
        &mut self,
        members: &Members<'a>,
        key: Key<'a>,
    ) -> Option<&'a Property<'a>> {
        let owners =
            ["Object", "CallableFunction"].into_iter().enumerate().take(1 + usize::from(members.is_callable()));
        owners.rev().find_map(|(index, name)| {
            let owner = self.operators.universal[index].unwrap_or_else(|| self.builtin(name, &[]));
            self.operators.universal[index] = Some(owner);
            self.members(owner).get(key)
        })
    }

    /// Whether an index signature with the key type `index` covers `key` (`isApplicableIndexType`).
    pub fn index_covers(&mut self, index: TypeId, key: TypeId) -> bool {
        match (self.kind(index), self.kind(key)) {
            (Type::Number, Type::Literal(Literal::String(name))) => is_numeric_name(name),
            (Type::Number, Type::Template { texts: ["", ""], holes: [TypeId::NUMBER] }) => true,
            // A key that cannot be evaluated is reported where it is declared.
            (Type::String, _) => {
                [TypeId::STRING, TypeId::NUMBER].into_iter().any(|one| self.assignable(key, one) == Ok(true))
            }
            _ => self.assignable(key, index) == Ok(true),
        }
    }

    /// What the index signatures give for `key`. One for `string` counts only where no other does.
    /// The compiler has `getApplicableIndexInfo`.
    pub(in crate::types) fn index_value(&mut self, members: &Members<'a>, key: TypeId) -> Option<TypeId> {
        let mut covering: Vec<_> = members.indexes.iter().filter(|index| self.index_covers(index.key, key)).collect();
        if covering.len() > 1 {
            covering.retain(|index| self.resolve(index.key) != TypeId::STRING);
        }
        let values: Vec<_> = covering.iter().map(|index| self.force(index.value)).collect();
        match values[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.intersection(&values)),
        }
    }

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

    /// The error for an access that `try_indexed` refused.
    pub(in crate::types) fn missing_property(&mut self, object: TypeId, key: TypeId, site: Site) -> TypeId {
        let message = format!(
            "`{}` has no property `{}`",
            self.brief(object),
            self.text_of(key).unwrap_or_else(|| self.brief(key))
        );
        let keys = self.keyof(object);
        let help = self.nearest_literal(key, keys);
        self.error(Fault::new(Code::UnknownProperty, message, site).with_help(help))
    }
}
