//! The keys, properties and index signatures of an object type.

use crate::types::*;

impl<'a> Evaluator<'a> {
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

    /// A member that every function, or every object, has.
    pub(in crate::types) fn universal_property(
        &mut self,
        members: &Members<'a>,
        key: Key<'a>,
    ) -> Option<&'a Property<'a>> {
        let owners =
            ["Object", "CallableFunction"].into_iter().enumerate().take(1 + usize::from(members.is_callable()));
        owners.rev().find_map(|(index, name)| {
            let owner = self.queries.universal[index].unwrap_or_else(|| self.builtin(name, &[]));
            self.queries.universal[index] = Some(owner);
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

    /// The types of the properties and index signatures that an index signature for `key` would cover.
    pub(in crate::types) fn covered_values(&mut self, members: &Members<'a>, key: TypeId) -> Vec<TypeId> {
        let mut values = Vec::new();
        for property in members.properties {
            let name = self.key_type(property);
            if self.index_covers(key, name) {
                let ty = self.force(property.ty);
                values.push(if property.optional { self.without_undefined(ty) } else { ty });
            }
        }
        values
            .extend(members.indexes.iter().filter(|index| self.index_covers(key, index.key)).map(|index| index.value));
        values
    }

    /// Whether a type's properties are all that it has, so that they can stand in for an index signature.
    /// The compiler has `isObjectTypeWithInferableIndex`.
    pub(in crate::types) fn has_implicit_index(&mut self, ty: TypeId) -> bool {
        match self.kind(ty) {
            Type::Intersection(parts) => parts.iter().all(|&part| self.has_implicit_index(part)),
            Type::Shape { .. } | Type::Mapped { .. } | Type::Record { .. } | Type::Static { .. } => {
                !self.members(ty).is_callable()
            }
            _ => false,
        }
    }

    /// Whether the objects differ in this property, and it is a literal in some (`isDiscriminantProperty`).
    pub(in crate::types) fn discriminates(&mut self, key: Key<'a>, objects: &[TypeId]) -> bool {
        let found: Vec<_> = objects.iter().filter_map(|&object| self.members(object).get(key)).collect();
        let declared: Vec<_> = found.iter().map(|property| self.resolve(property.ty)).collect();
        declared.iter().any(|&ty| ty != declared[0])
            && declared.iter().any(|&ty| self.leaves(ty).into_iter().all(|leaf| self.kind(leaf).is_unit()))
    }
}
