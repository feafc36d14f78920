//! What can be said of a type's values at run time: what `typeof` gives, and whether they are truthy (`TypeFacts`).

use std::ops::BitOr;

use crate::types::*;

/// A set of possibilities. A type has a fact if some value of it may be so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::types) struct Facts(u16);

impl BitOr for Facts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Facts {
    pub const NONE: Self = Self(0);
    const STRING: Self = Self(1);
    const NUMBER: Self = Self(1 << 1);
    const BIGINT: Self = Self(1 << 2);
    const BOOLEAN: Self = Self(1 << 3);
    const SYMBOL: Self = Self(1 << 4);
    pub const OBJECT: Self = Self(1 << 5);
    pub const FUNCTION: Self = Self(1 << 6);
    pub const UNDEFINED: Self = Self(1 << 7);
    pub const NULL: Self = Self(1 << 8);
    pub const TRUTHY: Self = Self(1 << 9);
    pub const FALSY: Self = Self(1 << 10);
    pub const NULLISH: Self = Self(Self::UNDEFINED.0 | Self::NULL.0);
    const ANY_SORT: Self = Self(Self::TRUTHY.0 - 1);
    pub const PRESENT: Self = Self::NULLISH.others();
    const EITHER: Self = Self(Self::TRUTHY.0 | Self::FALSY.0);

    /// The sorts of value that are not these.
    pub const fn others(self) -> Self {
        Self(!self.0 & Self::ANY_SORT.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn truthy(is_truthy: bool) -> Self {
        if is_truthy { Self::TRUTHY } else { Self::FALSY }
    }

    /// The primitive for which `typeof` gives this name.
    pub fn primitive_named(name: &str) -> Option<TypeId> {
        PRIMITIVES.iter().find(|(_, own, _)| *own == name).map(|(ty, ..)| *ty)
    }

    /// The values for which `typeof` gives this name.
    pub fn of_typeof(name: &str) -> Self {
        match name {
            "object" => Self::OBJECT | Self::NULL,
            "function" => Self::FUNCTION,
            "undefined" => Self::UNDEFINED,
            _ => PRIMITIVES.iter().find(|(_, own, _)| *own == name).map_or(Self::OBJECT, |(_, _, facts)| *facts),
        }
    }
}

const PRIMITIVES: [(TypeId, &str, Facts); 5] = [
    (TypeId::STRING, "string", Facts::STRING),
    (TypeId::NUMBER, "number", Facts::NUMBER),
    (TypeId::BIGINT, "bigint", Facts::BIGINT),
    (TypeId::BOOLEAN, "boolean", Facts::BOOLEAN),
    (TypeId::SYMBOL, "symbol", Facts::SYMBOL),
];

/// What `unknown` is taken apart into.
const PARTS_OF_UNKNOWN: [TypeId; 3] = [TypeId::EMPTY_OBJECT, TypeId::NULL, TypeId::UNDEFINED];

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn facts(&mut self, ty: TypeId) -> Facts {
        let ty = self.base_constraint(ty);
        let resolved = self.resolve(ty);
        let primitive = PRIMITIVES.iter().find(|(own, ..)| Some(*own) == self.primitive_of(resolved));
        let sort = primitive.map_or(Facts::NONE, |(_, _, facts)| *facts);
        match self.get(resolved) {
            Type::Never => Facts::NONE,
            Type::Undefined | Type::Void => Facts::UNDEFINED | Facts::FALSY,
            Type::Null => Facts::NULL | Facts::FALSY,
            Type::Literal(Literal::String(text)) => sort | Facts::truthy(!text.is_empty()),
            Type::Literal(Literal::Number(bits)) => sort | Facts::truthy(bits != 0),
            Type::Literal(Literal::BigInt(digits)) => sort | Facts::truthy(digits != "0"),
            Type::Literal(Literal::Boolean(flag)) => sort | Facts::truthy(flag),
            Type::EnumMember { value, .. } => self.facts(value),
            Type::Symbol | Type::UniqueSymbol(_) | Type::Template { .. } => sort | Facts::TRUTHY,
            _ if primitive.is_some() => sort | Facts::EITHER,
            Type::Union(members) => members.iter().fold(Facts::NONE, |all, &member| all | self.facts(member)),
            // Beside a primitive, an object is only a brand.
            Type::Intersection(parts) if let Some(&part) = parts.iter().find(|&&part| self.is_primitive(part)) => {
                self.facts(part)
            }
            Type::Object | Type::Array { .. } | Type::Tuple { .. } => Facts::OBJECT | Facts::TRUTHY,
            _ if self.is_empty_object(resolved) => Facts::PRESENT | Facts::EITHER,
            kind if kind.is_object() || matches!(kind, Type::Intersection(_)) => {
                let is_function = matches!(kind, Type::Instance { symbol, .. } if self.is_builtin(symbol, "Function"));
                let is_callable =
                    is_function || (!matches!(kind, Type::Mapped { .. }) && self.members(ty).is_callable());
                Facts::TRUTHY | if is_callable { Facts::FUNCTION } else { Facts::OBJECT }
            }
            _ => Facts::ANY_SORT | Facts::EITHER,
        }
    }

    pub(in crate::types) fn has_facts(&mut self, ty: TypeId, wanted: Facts) -> bool {
        // No object is nullish, and to say more would take a look at its members.
        if self.kind(ty).is_object() && !wanted.meets(Facts::PRESENT) && !self.is_empty_object(ty) {
            return wanted.meets(Facts::TRUTHY);
        }
        let covers_objects = wanted.meets(Facts::OBJECT) && wanted.meets(Facts::FUNCTION);
        match self.kind(ty) {
            Type::Union(members) => members.iter().any(|&member| self.has_facts(member, wanted)),
            kind => (kind.is_object() && covers_objects) || self.facts(ty).meets(wanted),
        }
    }

    /// The members that may be so (`getAdjustedTypeWithFacts`). A type parameter loses what is nullish by `& {}`.
    pub(in crate::types) fn with_facts(&mut self, ty: TypeId, wanted: Facts) -> TypeId {
        let whole = self.split_unknown(ty);
        let kept = self.filter(whole, |this, leaf| this.has_facts(leaf, wanted));
        let mut kept = self.recombine_unknown(kept);
        if self.is_generic(kept) && (wanted == Facts::TRUTHY || wanted.meets(Facts::PRESENT)) {
            let mut allowed = vec![TypeId::EMPTY_OBJECT];
            for (part, fact) in [(TypeId::NULL, Facts::NULL), (TypeId::UNDEFINED, Facts::UNDEFINED)] {
                if wanted.meets(fact) {
                    allowed.push(part);
                }
            }
            let ruled_out = Facts(Facts::NULLISH.0 & !wanted.0);
            kept = self.map_union(kept, &mut |this, leaf| match allowed[..] {
                _ if !this.has_facts(leaf, ruled_out) => leaf,
                [_, other] if this.has_facts(leaf, Facts(Facts::NULLISH.0 & wanted.0)) => {
                    let (present, absent) = (this.non_nullable(leaf), this.intersection(&[leaf, other]));
                    this.union([present, absent])
                }
                _ => this.non_nullable(leaf),
            });
        }
        kept
    }

    fn non_nullable(&mut self, generic: TypeId) -> TypeId {
        let named = self.builtin("NonNullable", &[generic]);
        self.step(named).unwrap_or(named)
    }

    pub(in crate::types) fn split_unknown(&mut self, ty: TypeId) -> TypeId {
        if self.resolve(ty) == TypeId::UNKNOWN { self.union(PARTS_OF_UNKNOWN) } else { ty }
    }

    pub(in crate::types) fn recombine_unknown(&mut self, ty: TypeId) -> TypeId {
        let is_whole = matches!(self.kind(ty), Type::Union([_, _, _]))
            && PARTS_OF_UNKNOWN.iter().all(|&part| self.includes(ty, part));
        if is_whole { TypeId::UNKNOWN } else { ty }
    }
}
