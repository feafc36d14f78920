//! What a condition leaves of a type. A test that is not followed is an error wherever it could matter.

use super::*;
use crate::syntax::{LocalId, Narrowing, Test};

/// The names that `typeof` gives primitives.
const PRIMITIVES: [(TypeId, &str); 6] = [
    (TypeId::STRING, "string"),
    (TypeId::NUMBER, "number"),
    (TypeId::BOOLEAN, "boolean"),
    (TypeId::BIGINT, "bigint"),
    (TypeId::SYMBOL, "symbol"),
    (TypeId::UNDEFINED, "undefined"),
];

impl<'a> Evaluator<'a> {
    /// `Some` where all values of the type are truthy, or all are falsy.
    fn truthiness(&mut self, leaf: TypeId) -> Option<bool> {
        match self.kind(leaf) {
            Type::Literal(Literal::String(text)) => Some(!text.is_empty()),
            Type::Literal(Literal::Number(bits)) => Some(bits != 0),
            Type::Literal(Literal::BigInt(digits)) => Some(digits != "0"),
            Type::Literal(Literal::Boolean(flag)) => Some(flag),
            Type::EnumMember { value, .. } => self.truthiness(value),
            Type::Intersection(parts) => {
                let primitive = parts.iter().copied().find(|&part| !self.kind(part).is_object());
                primitive.map_or(Some(true), |primitive| self.truthiness(primitive))
            }
            kind if kind.is_nullish() => Some(false),
            Type::Shape { .. } | Type::Record { is_literal: false, .. } if self.members(leaf).is_empty() => None,
            kind => (kind.is_object() || matches!(kind, Type::Object | Type::Symbol | Type::UniqueSymbol(_)))
                .then_some(true),
        }
    }

    /// Whether some value of the type may be truthy, or falsy.
    pub(super) fn may_be(&mut self, ty: TypeId, truthy: bool) -> bool {
        self.leaves(ty).into_iter().any(|leaf| self.truthiness(leaf) != Some(!truthy))
    }

    pub(super) fn truthy_part(&mut self, ty: TypeId) -> TypeId {
        let present = self.non_nullish(ty);
        self.filter(present, |this, leaf| this.truthiness(leaf) != Some(false))
    }

    pub(super) fn falsy_part(&mut self, ty: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| match this.resolve(leaf) {
            TypeId::STRING => this.string(""),
            TypeId::NUMBER => this.number(0.0),
            TypeId::BIGINT => this.intern(Type::Literal(Literal::BigInt("0"))),
            TypeId::ANY | TypeId::UNKNOWN => leaf,
            resolved if this.truthiness(leaf) == Some(false) || this.is_error(resolved) => leaf,
            _ => TypeId::NEVER,
        })
    }

    /// The value that a test names.
    fn tested_with(&mut self, fact: Node<'a, Narrowing>, link: LocalId, site: Site) -> TypeId {
        let link = self.program.local(fact.file, link);
        match self.program.followed_value(link) {
            Some(value) => self.value_of(value, Env::EMPTY),
            None => self.not_followed(site),
        }
    }

    fn not_followed(&mut self, site: Site) -> TypeId {
        self.unsupported(Unsupported::Construct("how the conditions and assignments before this narrow it"), site)
    }

    /// What is left where a guard for `guarded` has passed, or has failed. `fits` says whether a type is such a one.
    fn narrow_to(
        &mut self,
        ty: TypeId,
        guarded: TypeId,
        holds: bool,
        fits: fn(&mut Self, TypeId, TypeId) -> Verdict,
    ) -> TypeId {
        if matches!(self.kind(ty), Type::Any | Type::Unknown) {
            return if holds { guarded } else { ty };
        }
        let narrowed = self.map_union(ty, &mut |this, leaf| match or_error!(fits(this, leaf, guarded)) {
            is_such if is_such == holds => leaf,
            false => this.try_filter(guarded, |this, part| fits(this, part, leaf)),
            true => TypeId::NEVER,
        });
        if holds && narrowed == TypeId::NEVER { self.intersection(&[ty, guarded]) } else { narrowed }
    }

    /// A callback such as `x => x !== null` is a type guard if its test splits the parameter's type cleanly.
    pub(in crate::types) fn implied_predicate(
        &mut self,
        function: Node<'a, Function>,
        param: TypeId,
        env: Env,
    ) -> Option<TypeId> {
        let [otherwise, then] = function.syntax.implied_test.as_deref()?;
        let site = function.at(function.span);
        let narrowed = self.narrow_by_all(param, function.file, then, site);
        if self.resolve(narrowed) == self.resolve(param) {
            return None;
        }
        let returns = self.lazy(Thunk::Returned(function, env));
        if !(self.includes(returns, TypeId::TRUE)
            && self.includes(returns, TypeId::FALSE)
            && self.leaves(returns).len() == 2)
        {
            return None;
        }
        // A discriminant narrows only a union, so the members that fail the test are taken from the whole.
        let (passing, all) = (self.leaves(narrowed), self.leaves(param));
        let overlap = if passing.iter().all(|leaf| all.contains(leaf)) {
            let failing = self.narrow_by_all(param, function.file, otherwise, site);
            self.filter(failing, |this, leaf| passing.contains(&leaf) || this.is_error(leaf))
        } else {
            self.narrow_by_all(narrowed, function.file, otherwise, site)
        };
        matches!(self.kind(overlap), Type::Never | Type::Error(_))
            .then(|| if self.is_error(overlap) { overlap } else { narrowed })
    }

    pub(super) fn narrow_by_all(&mut self, ty: TypeId, file: FileId, facts: &'a [Narrowing], site: Site) -> TypeId {
        facts.iter().fold(ty, |ty, syntax| {
            self.narrow_generic(ty, &mut |this, ty| this.narrow(ty, Node { file, syntax }, site))
        })
    }

    /// `narrow` of `ty`, in which a type parameter is intersected with what that leaves of its constraint.
    pub(super) fn narrow_generic(&mut self, ty: TypeId, narrow: Mapper<'_, 'a>) -> TypeId {
        if !self.is_generic(ty) {
            return narrow(self, ty);
        }
        let plain = self.filter(ty, |this, leaf| !this.kind(leaf).is_deferred());
        let mut parts = vec![narrow(self, plain)];
        for leaf in self.leaves(ty).into_iter().filter(|&leaf| self.kind(leaf).is_deferred()).collect::<Vec<_>>() {
            let constraint = self.base_constraint(leaf);
            let left = narrow(self, constraint);
            parts.push(if self.resolve(left) == self.resolve(constraint) {
                leaf
            } else {
                self.intersection(&[leaf, left])
            });
        }
        self.union(parts)
    }

    fn narrow(&mut self, ty: TypeId, fact: Node<'a, Narrowing>, site: Site) -> TypeId {
        let (kind, is_whole) = (self.kind(ty), fact.property.is_none());
        match &fact.syntax.test {
            _ if matches!(kind, Type::Error(_) | Type::Never) => ty,
            Test::Either(branches) => {
                let both = branches.each_ref().map(|facts| self.narrow_by_all(ty, fact.file, facts, site));
                let both = self.union(both);
                if self.leaves(ty).into_iter().all(|leaf| self.leaves(both).contains(&leaf)) { ty } else { both }
            }
            Test::Asserted(callee) | Test::Guarded(callee) | Test::InstanceOf(callee) => {
                let callee = self.tested_with(fact, *callee, site);
                self.narrow_by_call(ty, fact, callee, site)
            }
            Test::Opaque if matches!(kind, Type::Union(_) | Type::Unknown) => self.not_followed(site),
            Test::Opaque => ty,
            _ if !is_whole && !matches!(kind, Type::Union(_)) => ty,
            Test::Equals(literal) => {
                let literal = self.literal(literal);
                self.narrow_by_value(ty, fact, literal)
            }
            Test::Same(link) => match self.tested_with(fact, *link, site) {
                value if self.kind(value).is_unit() => {
                    let value = self.resolve(value);
                    self.narrow_by_value(ty, fact, value)
                }
                value if (!fact.holds && !self.is_error(value)) || !matches!(kind, Type::Union(_) | Type::Unknown) => {
                    ty
                }
                _ => self.not_followed(site),
            },
            Test::Typeof(name) if matches!(kind, Type::Unknown | Type::Any) && fact.holds => {
                match PRIMITIVES.iter().find(|(_, other)| name == other) {
                    Some((primitive, _)) => *primitive,
                    None if kind == Type::Any => ty,
                    None if name == "object" => self.union([TypeId::OBJECT, TypeId::NULL]),
                    None => self.builtin("Function", &[]),
                }
            }
            Test::Truthy if kind == Type::Unknown && fact.holds => TypeId::EMPTY_OBJECT,
            Test::Nullish { null, undefined } if kind == Type::Unknown => {
                let parts = [(TypeId::EMPTY_OBJECT, false), (TypeId::NULL, *null), (TypeId::UNDEFINED, *undefined)];
                self.union(parts.into_iter().filter(|(_, passes)| *passes == fact.holds).map(|(part, _)| part))
            }
            Test::Has(name)
                if is_whole
                    && fact.holds
                    && kind != Type::Any
                    && !self.leaves(ty).into_iter().any(|leaf| self.may_have(leaf, name)) =>
            {
                let added = self.record(&[Property::new(Key::Name(name), TypeId::UNKNOWN)], &[]);
                self.intersection(&[ty, added])
            }
            test => self.filter_tested(ty, fact, |this, value| Ok(this.passes(value, test))),
        }
    }

    fn may_have(&mut self, ty: TypeId, name: &str) -> bool {
        let members = self.members(ty);
        members.get(Key::Name(name)).is_some() || !members.indexes.is_empty()
    }

    /// The members of `ty` for which the test may come out as the fact says. `passes` is `None` where it may go either way.
    fn filter_tested(
        &mut self,
        ty: TypeId,
        fact: Node<'a, Narrowing>,
        passes: impl Fn(&mut Self, TypeId) -> Result<Option<bool>, TypeId>,
    ) -> TypeId {
        self.try_filter(ty, |this, leaf| {
            let tested = match &fact.syntax.property {
                Some(_) if this.kind(leaf).is_nullish() => Some(TypeId::UNDEFINED),
                Some(name) => this.members(leaf).get(Key::Name(name)).map(|property| this.read_type(property)),
                None => Some(leaf),
            };
            tested.into_iter().try_all(|tested| {
                this.leaves(tested).into_iter().try_any(|value| Ok(passes(this, value)? != Some(!fact.holds)))
            })
        })
    }

    /// After a comparison with the one value of the resolved type `unit`.
    fn narrow_by_value(&mut self, ty: TypeId, fact: Node<'a, Narrowing>, unit: TypeId) -> TypeId {
        let value_of = |this: &Self, ty| if let Type::EnumMember { value, .. } = this.get(ty) { value } else { ty };
        let narrowed = self.filter_tested(ty, fact, |this, leaf| {
            let leaf = this.resolve(leaf);
            match this.get(leaf).is_unit() {
                true => Ok(Some(value_of(this, leaf) == value_of(this, unit))),
                false => Ok((!this.is_generic(leaf) && !this.assignable(unit, leaf)?).then_some(false)),
            }
        });
        if !fact.holds || fact.property.is_some() {
            return narrowed;
        }
        let primitive = self.primitive_of(unit);
        self.map_union(narrowed, &mut |this, leaf| {
            if [primitive, Some(TypeId::UNKNOWN)].contains(&Some(this.resolve(leaf))) { unit } else { leaf }
        })
    }

    /// After `instanceof`, or after the value was passed to a function that may be a guard or an assertion.
    fn narrow_by_call(&mut self, ty: TypeId, fact: Node<'a, Narrowing>, callee: TypeId, site: Site) -> TypeId {
        let members = self.members(callee);
        let signature = match fact.test {
            Test::InstanceOf(_) => members.constructs.first(),
            Test::Guarded(_) => members.calls.iter().find(|one| one.predicate.is_some()),
            _ => members.calls.iter().find(|one| one.node.is_some_and(|node| node.asserts)),
        };
        let is_open = matches!(self.kind(ty), Type::Union(_) | Type::Unknown);
        let Some(signature) = signature.filter(|_| fact.property.is_none()) else {
            return members.errors.first().copied().filter(|_| is_open).unwrap_or(ty);
        };
        if let Test::InstanceOf(_) = fact.test {
            let made = self.erased_signature(signature).returns;
            return self.narrow_to(ty, made, fact.holds, |this, source, target| {
                let is_list = this.as_elements(source).is_some() && this.as_elements(target).is_some();
                Ok(is_list
                    || this.derives_from(source, target)
                    || (!this.is_primitive(source) && this.identical(source, target)?))
            });
        }
        let given = [Parameter { name: "", ty, optional: false, rest: false }];
        let given = Signature { params: self.alloc(&given), ..*signature };
        let signature = or_error!(self.instantiate_for(signature, &given, false));
        let asserted =
            signature.node.and_then(|node| node.syntax.asserted.as_ref().map(|asserted| node.with(asserted)));
        match (signature.predicate, asserted) {
            (Some(guarded), _) => self.narrow_to(ty, guarded, fact.holds, Self::assignable),
            (_, Some(asserted)) if declarations::is_closed(&asserted) && signature.params.len() == 1 => {
                let asserted = self.eval(asserted, Env::EMPTY);
                self.narrow_to(ty, asserted, true, Self::assignable)
            }
            _ if is_open => self.not_followed(site),
            _ => ty,
        }
    }

    /// `Some` where all values of the type pass the test, or none does.
    fn passes(&mut self, leaf: TypeId, test: &'a Test) -> Option<bool> {
        let kind = self.kind(leaf);
        match test {
            _ if matches!(kind, Type::Any | Type::Unknown | Type::Error(_)) || kind.is_deferred() => None,
            Test::Truthy => self.truthiness(leaf),
            Test::Nullish { null, undefined } => {
                Some(if kind == Type::Null { *null } else { kind.is_nullish() && *undefined })
            }
            Test::Has(name) => match self.members(leaf).get(Key::Name(name)) {
                Some(property) => (!property.optional).then_some(true),
                None => (!self.may_have(leaf, name)).then_some(false),
            },
            Test::Typeof(name) => {
                let parts = if let Type::Intersection(parts) = kind { parts } else { std::slice::from_ref(&leaf) };
                let primitive = parts.iter().find_map(|&part| {
                    let part = self.resolve(part);
                    self.primitive_of(part)
                        .or(matches!(part, TypeId::UNDEFINED | TypeId::VOID).then_some(TypeId::UNDEFINED))
                });
                match PRIMITIVES.iter().find(|(other, _)| Some(*other) == primitive) {
                    Some((_, own)) => Some(name == own),
                    None if kind == Type::Null || self.as_elements(leaf).is_some() => Some(name == "object"),
                    None if kind != Type::Object && self.members(leaf).is_empty() => {
                        (name == "undefined").then_some(false)
                    }
                    None => Some(name == if self.members(leaf).is_callable() { "function" } else { "object" }),
                }
            }
            _ => None,
        }
    }
}
