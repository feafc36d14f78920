//! What a condition leaves of a union. A test that is not followed is an error wherever it could matter.

use super::*;
use crate::syntax::{Narrowing, Test};

impl<'a> Evaluator<'a> {
    /// `Some` where all values of the type are truthy, or all are falsy.
    fn truthiness(&mut self, leaf: TypeId) -> Option<bool> {
        match self.kind(leaf) {
            Type::Literal(Literal::String(text)) => Some(!text.is_empty()),
            Type::Literal(Literal::Number(bits)) => Some(bits != 0),
            Type::Literal(Literal::Boolean(flag)) => Some(flag),
            Type::EnumMember { value, .. } => self.truthiness(value),
            kind if kind.is_nullish() => Some(false),
            kind => (kind.is_object() || matches!(kind, Type::Object | Type::Symbol | Type::UniqueSymbol(_)))
                .then_some(true),
        }
    }

    pub(super) fn truthy_part(&mut self, ty: TypeId) -> TypeId {
        self.filter(ty, |this, leaf| this.truthiness(leaf) != Some(false))
    }

    pub(super) fn falsy_part(&mut self, ty: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| match this.resolve(leaf) {
            TypeId::STRING => this.string(""),
            TypeId::NUMBER => this.number(0.0),
            _ if this.truthiness(leaf) == Some(true) => TypeId::NEVER,
            _ => leaf,
        })
    }

    pub(super) fn narrow(&mut self, ty: TypeId, fact: Node<'a, Narrowing>, site: Site) -> TypeId {
        let kind = self.kind(ty);
        let is_followed = match &fact.test {
            Test::Asserted(callee) => {
                let callee = self.program.local(fact.file, *callee);
                let asserts = self.program.followed_value(callee).is_some_and(|callee| {
                    let callee = self.value_of(callee, Env::EMPTY);
                    self.members(callee).calls.iter().any(|signature| signature.node.is_some_and(|node| node.asserts))
                });
                if !asserts {
                    return ty;
                }
                false
            }
            Test::Opaque => false,
            Test::Typeof(name)
                if matches!(kind, Type::Unknown | Type::Any) && fact.property.is_none() && fact.holds =>
            {
                match name.as_str() {
                    "string" => return TypeId::STRING,
                    "number" => return TypeId::NUMBER,
                    "boolean" => return TypeId::BOOLEAN,
                    _ => false,
                }
            }
            _ => kind != Type::Unknown,
        };
        if !is_followed && matches!(kind, Type::Union(_) | Type::Unknown) {
            return self
                .unsupported(Unsupported::Construct("how the conditions and assignments before this narrow it"), site);
        }
        if !is_followed || !matches!(kind, Type::Union(_)) {
            return ty;
        }
        self.filter(ty, |this, leaf| {
            let tested = match &fact.syntax.property {
                Some(_) if this.kind(leaf).is_nullish() => Some(TypeId::UNDEFINED),
                Some(name) => this.members(leaf).get(Key::Name(name)).map(|property| this.read_type(property)),
                None => Some(leaf),
            };
            tested.is_none_or(|tested| {
                this.leaves(tested).into_iter().any(|value| this.passes(value, &fact.syntax.test) != Some(!fact.holds))
            })
        })
    }

    /// `Some` where all values of the type pass the test, or none does.
    fn passes(&mut self, leaf: TypeId, test: &'a Test) -> Option<bool> {
        let resolved = self.resolve(leaf);
        let kind = self.get(resolved);
        if matches!(kind, Type::Any | Type::Unknown | Type::Error(_)) {
            return None;
        }
        match test {
            Test::Truthy => self.truthiness(leaf),
            Test::Nullish { null, undefined } => {
                Some(if kind == Type::Null { *null } else { kind.is_nullish() && *undefined })
            }
            Test::Equals(literal) => {
                let literal = self.literal(literal);
                let value = if let Type::EnumMember { value, .. } = kind { value } else { resolved };
                if kind.is_unit() {
                    Some(value == literal)
                } else {
                    (!self.assignable(literal, value)).then_some(false)
                }
            }
            Test::Has(name) => self
                .members(leaf)
                .get(Key::Name(name))
                .map_or(Some(false), |property| (!property.optional).then_some(true)),
            Test::Typeof(name) => {
                let primitives = [
                    (TypeId::STRING, "string"),
                    (TypeId::NUMBER, "number"),
                    (TypeId::BOOLEAN, "boolean"),
                    (TypeId::BIGINT, "bigint"),
                    (TypeId::SYMBOL, "symbol"),
                    (TypeId::VOID, "undefined"),
                ];
                let primitive = primitives
                    .into_iter()
                    .find(|(primitive, _)| self.assignable(leaf, *primitive))
                    .map(|(_, name)| name);
                Some(
                    name == primitive
                        .unwrap_or_else(|| if self.members(leaf).is_callable() { "function" } else { "object" }),
                )
            }
            Test::Asserted(_) | Test::Opaque => None,
        }
    }
}
