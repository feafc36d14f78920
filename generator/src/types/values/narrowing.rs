//! What a condition leaves of a union. A test that is not followed is an error wherever it could matter.

use super::*;
use crate::syntax::{LocalId, Narrowing, Test};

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

    fn signatures_of(&mut self, fact: Node<'a, Narrowing>, link: LocalId) -> &'a Members<'a> {
        let link = self.program.local(fact.file, link);
        let callee =
            self.program.followed_value(link).map_or(TypeId::UNKNOWN, |callee| self.value_of(callee, Env::EMPTY));
        self.members(callee)
    }

    /// What is left where a guard for `guarded` has passed, or has failed.
    fn narrow_to(&mut self, ty: TypeId, guarded: TypeId, holds: bool) -> TypeId {
        self.map_union(
            ty,
            &mut |this, leaf| match this.resolve(leaf) != TypeId::ANY && this.assignable(leaf, guarded) {
                fits if fits == holds => leaf,
                false if this.assignable(guarded, leaf) => guarded,
                _ => TypeId::NEVER,
            },
        )
    }

    /// A callback such as `x => x !== null` is a type guard if its test splits the parameter's type cleanly.
    pub(in crate::types) fn implied_predicate(
        &mut self,
        function: Node<'a, Function>,
        param: TypeId,
    ) -> Option<TypeId> {
        let fact = function.with(function.syntax.implied_test.as_deref()?);
        let narrowed = self.narrow(param, fact, function.at(function.span));
        let kept = if narrowed == param || self.is_error(narrowed) { Vec::new() } else { self.leaves(narrowed) };
        let is_certain = |&leaf: &TypeId| match &fact.syntax.test {
            Test::Truthy => fact.property.is_none() && self.truthiness(leaf).is_some(),
            Test::Equals(_) => fact.property.is_some() || !fact.holds || self.kind(leaf).is_unit(),
            _ => true,
        };
        (!kept.is_empty() && kept.iter().all(is_certain)).then_some(narrowed)
    }

    pub(super) fn narrow(&mut self, ty: TypeId, fact: Node<'a, Narrowing>, site: Site) -> TypeId {
        let kind = self.kind(ty);
        let is_followed = match &fact.test {
            Test::Asserted(callee)
                if !self
                    .signatures_of(fact, *callee)
                    .calls
                    .iter()
                    .any(|one| one.node.is_some_and(|node| node.asserts)) =>
            {
                return ty;
            }
            Test::Asserted(_) => false,
            Test::Guarded(callee) | Test::InstanceOf(callee) => {
                let members = self.signatures_of(fact, *callee);
                let is_guard = matches!(fact.test, Test::Guarded(_));
                let signature = if is_guard {
                    members.calls.iter().find(|one| one.predicate.is_some())
                } else {
                    members.constructs.first()
                };
                match signature.map(|signature| self.erased_signature(signature)) {
                    None if is_guard && members.is_callable() => return ty,
                    Some(signature) if fact.property.is_none() => {
                        return self.narrow_to(ty, signature.predicate.unwrap_or(signature.returns), fact.holds);
                    }
                    Some(_) => return ty,
                    None => false,
                }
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
            Test::Asserted(_) | Test::Guarded(_) | Test::InstanceOf(_) | Test::Opaque => None,
        }
    }
}
