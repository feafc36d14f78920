//! What a condition leaves of a reference's type (`narrowType`).

use std::sync::Arc;

use super::paths::{Accessed, object_of, unwrapped};
use super::*;
use crate::diagnostics::limits::CONDITION_ALIASES;
use crate::syntax::{self, VariableKind};

/// `===`, `==` or the negation of one, and how it came out.
#[derive(Clone, Copy)]
struct Equality {
    is_strict: bool,
    is_equal: bool,
}

/// A property whose test tells the members of a union apart.
pub(super) struct Discriminant<'a> {
    key: Key<'a>,
    is_optional_chain: bool,
    is_asserted: bool,
}

pub(super) fn string_literal(expr: &Expr) -> Option<&str> {
    if let ExprKind::Literal(syntax::Literal::String(text)) = &expr.kind { Some(text) } else { None }
}

pub(super) fn boolean_literal(expr: &Expr) -> Option<bool> {
    if let ExprKind::Literal(syntax::Literal::Boolean(value)) = expr.kind { Some(value) } else { None }
}

impl<'a> Evaluator<'a> {
    /// `ty`, where `test` is truthy, or falsy.
    pub(super) fn narrow(&mut self, query: &Query<'a>, ty: TypeId, test: Node<'a, Expr>, holds: bool) -> TypeId {
        match &test.syntax.kind {
            ExprKind::Name(..) if let Some(condition) = self.aliased_condition(query, test) => {
                self.flow.aliases_entered += 1;
                let narrowed = self.narrow(query, ty, condition, holds);
                self.flow.aliases_entered -= 1;
                narrowed
            }
            ExprKind::Name(..) | ExprKind::Member { .. } => self.narrow_by_truthiness(query, ty, test, holds),
            ExprKind::Call(_) => self.narrow_by_call(query, ty, test, holds),
            ExprKind::NonNull(inner) | ExprKind::Satisfies(inner, _) => self.narrow(query, ty, test.with(inner), holds),
            ExprKind::Unary("!", inner) => self.narrow(query, ty, test.with(inner), !holds),
            ExprKind::Binary(operator, sides) => self.narrow_by_binary(query, ty, operator, test.with(sides), holds),
            _ => ty,
        }
    }

    /// The `test` of `const name = test`, if the reference cannot have changed since.
    fn aliased_condition(&mut self, query: &Query<'a>, name: Node<'a, Expr>) -> Option<Node<'a, Expr>> {
        if self.flow.aliases_entered >= CONDITION_ALIASES || self.matches(query.path, name) {
            return None;
        }
        let variable = self.unannotated_variable(name).filter(|one| one.is_const() && one.whole.is_none())?;
        let value = variable.with(variable.syntax.value.as_deref()?);
        self.is_constant_reference(query).then_some(value)
    }

    fn narrow_by_binary(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        operator: &str,
        sides: Node<'a, [Arc<Expr>; 2]>,
        holds: bool,
    ) -> TypeId {
        let [left, right] = sides.syntax.each_ref().map(|side| sides.with(&**side));
        match operator {
            "=" => {
                let ty = self.narrow(query, ty, right, holds);
                self.narrow_by_truthiness(query, ty, left, holds)
            }
            "===" | "==" | "!==" | "!=" => {
                let equality =
                    Equality { is_strict: operator.len() == 3, is_equal: operator.starts_with('=') == holds };
                self.narrow_by_comparison(query, ty, [left, right], equality)
            }
            "instanceof" => self.narrow_by_instanceof(query, ty, [left, right], holds),
            "in" if self.matches(query.path, right) => self.narrow_by_in(query, ty, left, holds),
            // The graph takes these apart, except in a constant, an assertion or a `switch (true)`.
            "&&" | "||" => {
                let by_left = self.narrow(query, ty, left, holds);
                if (operator == "&&") == holds {
                    return self.narrow(query, by_left, right, holds);
                }
                let by_right = self.narrow(query, ty, right, holds);
                let either = self.union([by_left, by_right]);
                self.as_part_of(either, ty)
            }
            _ => ty,
        }
    }

    /// Applies a test of `subject` to the reference itself, or to the discriminant of it that `subject` is.
    pub(super) fn narrow_subject(
        &mut self,
        query: &Query<'a>,
        mut ty: TypeId,
        subject: Node<'a, Expr>,
        rules_out_undefined: bool,
        narrow: Mapper<'_, 'a>,
    ) -> TypeId {
        if self.matches(query.path, subject) {
            return narrow(self, ty);
        }
        if rules_out_undefined && self.chain_contains(query.path, unwrapped(subject)) {
            ty = self.with_facts(ty, Facts::PRESENT);
        }
        match self.discriminant(query, ty, subject) {
            Some(discriminant) => self.narrow_by_discriminant(ty, &discriminant, narrow),
            None => ty,
        }
    }

    fn narrow_by_truthiness(&mut self, query: &Query<'a>, ty: TypeId, test: Node<'a, Expr>, holds: bool) -> TypeId {
        self.narrow_subject(query, ty, test, holds, &mut |this, ty| this.with_facts(ty, Facts::truthy(holds)))
    }

    pub(super) fn narrow_by_presence(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        test: Node<'a, Expr>,
        holds: bool,
    ) -> TypeId {
        let facts = if holds { Facts::PRESENT } else { Facts::NULLISH };
        self.narrow_subject(query, ty, test, false, &mut |this, ty| this.with_facts(ty, facts))
    }

    fn narrow_by_comparison(
        &mut self,
        query: &Query<'a>,
        mut ty: TypeId,
        [left, right]: [Node<'a, Expr>; 2],
        equality: Equality,
    ) -> TypeId {
        let (both_ways, is_equal) = ([(left, right), (right, left)], equality.is_equal);
        for (subject, value) in both_ways {
            if let (ExprKind::Unary("typeof", operand), Some(name)) = (&subject.syntax.kind, string_literal(&value)) {
                let is_defined = is_equal == (name != "undefined");
                let narrow: Mapper<'_, 'a> = &mut |this, ty| this.narrow_by_type_name(ty, name, is_equal);
                return self.narrow_subject(query, ty, subject.with(operand), is_defined, narrow);
            }
        }
        for (subject, value) in both_ways {
            if self.matches(query.path, subject) {
                let value = self.operand_type(query, value);
                return self.narrow_by_equality(ty, value, equality);
            }
        }
        for (subject, value) in both_ways {
            if self.chain_contains(query.path, subject) {
                let value = self.operand_type(query, value);
                ty = self.narrow_by_chain_comparison(ty, value, equality);
            }
        }
        for (subject, value) in both_ways {
            if let Some(discriminant) = self.discriminant(query, ty, subject) {
                let value = self.operand_type(query, value);
                return self.narrow_by_discriminant(ty, &discriminant, &mut |this, property| {
                    this.narrow_by_equality(property, value, equality)
                });
            }
        }
        for (subject, value) in both_ways {
            match (object_of(subject), boolean_literal(&value)) {
                (None, Some(expected)) => return self.narrow(query, ty, subject, expected == is_equal),
                (Some(object), _)
                    if is_equal
                        && self.matches(query.path, object)
                        && self.accessed(subject) == Some(Accessed::Key(Key::Name("constructor"))) =>
                {
                    return self.narrow_by_constructor(query, ty, value);
                }
                _ => {}
            }
        }
        ty
    }

    /// After `reference?.key === value` (`narrowTypeByOptionalChainContainment`).
    fn narrow_by_chain_comparison(&mut self, ty: TypeId, value: TypeId, equality: Equality) -> TypeId {
        let is_present = self.leaves(value).into_iter().all(|leaf| {
            let kind = self.kind(leaf);
            let is_skip = kind == Type::Undefined || (kind == Type::Null && !equality.is_strict);
            if equality.is_equal { !is_skip && !matches!(kind, Type::Any | Type::Unknown) } else { is_skip }
        });
        if is_present { self.with_facts(ty, Facts::PRESENT) } else { ty }
    }

    fn narrow_by_equality(&mut self, ty: TypeId, value: TypeId, Equality { is_strict, is_equal }: Equality) -> TypeId {
        let (kind, is_open) = (self.kind(value), self.leaves(ty).into_iter().any(|leaf| self.is_empty_object(leaf)));
        match kind {
            _ if self.resolve(ty) == TypeId::ANY => ty,
            Type::Error(_) => self.unknown_narrowing(ty, value),
            Type::Null | Type::Undefined => {
                let exactly = if kind == Type::Null { Facts::NULL } else { Facts::UNDEFINED };
                let equal = if is_strict { exactly } else { Facts::NULLISH };
                self.with_facts(ty, if is_equal { equal } else { equal.others() })
            }
            _ if !is_equal && !kind.is_unit() => ty,
            _ if !is_equal => {
                self.filter(ty, |this, leaf| !this.unit_of(leaf).is_some_and(|unit| this.overlaps(unit, value)))
            }
            _ if is_strict
                && (is_open || self.resolve(ty) == TypeId::UNKNOWN)
                && let Some(ground) = self.ground_type(value) =>
            {
                ground
            }
            _ => {
                let coerces = !is_strict && self.is_coercible(value);
                let kept = self.filter(ty, |this, leaf| {
                    let is_boolean = matches!(this.kind(leaf), Type::Literal(Literal::Boolean(_)));
                    this.overlaps(leaf, value) || (coerces && (is_boolean || this.is_coercible(leaf)))
                });
                self.with_literals_of(kept, value)
            }
        }
    }

    fn is_coercible(&mut self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Type::String | Type::Number) || self.is_boolean(ty)
    }

    pub(super) fn is_boolean(&mut self, ty: TypeId) -> bool {
        self.leaves(ty).len() == 2 && self.includes(ty, TypeId::TRUE) && self.includes(ty, TypeId::FALSE)
    }

    /// What an `unknown` is known to be once it equals a value of this type.
    pub(super) fn ground_type(&mut self, value: TypeId) -> Option<TypeId> {
        let kind = self.kind(value);
        let is_primitive = self.is_primitive(value) || self.is_boolean(value) || kind.is_nullish();
        if is_primitive || kind == Type::Object || self.is_empty_object(value) {
            return Some(value);
        }
        kind.is_object().then_some(TypeId::OBJECT)
    }

    /// The one value of a type, whatever it is branded with (`extractUnitType`).
    pub(super) fn unit_of(&mut self, ty: TypeId) -> Option<TypeId> {
        let constraint = self.base_constraint(ty);
        match self.kind(constraint) {
            Type::Intersection(parts) => parts.iter().find_map(|&part| self.unit_of(part)),
            kind => kind.is_unit().then(|| self.resolve(constraint)),
        }
    }

    /// Whether two types may have a value in common (`areTypesComparable`). Where that cannot be told, they may.
    pub(super) fn overlaps(&mut self, a: TypeId, b: TypeId) -> bool {
        let [a, b] = [a, b].map(|ty| self.base_constraint(ty)).map(|ty| self.resolve(ty));
        match (self.get(a), self.get(b)) {
            (Type::Never, _) | (_, Type::Never) => false,
            _ if a == b => true,
            (Type::Union(members), _) => members.iter().any(|&member| self.overlaps(member, b)),
            (_, Type::Union(members)) => members.contains(&a) || members.iter().any(|&member| self.overlaps(a, member)),
            (Type::Literal(_), Type::Literal(_)) => false,
            (Type::EnumMember { value, .. }, Type::Literal(_)) => self.overlaps(value, b),
            (Type::Literal(_), Type::EnumMember { value, .. }) => self.overlaps(a, value),
            (Type::Intersection(parts), _) if self.is_primitive(b) => {
                parts.iter().any(|&part| self.is_primitive(part) && self.overlaps(part, b))
            }
            (_, Type::Intersection(_)) if self.is_primitive(a) => self.overlaps(b, a),
            _ => self.assignable(a, b) != Ok(false) || self.assignable(b, a) != Ok(false),
        }
    }

    /// A primitive that equals one of some literals is one of those (`replacePrimitivesWithLiterals`).
    pub(super) fn with_literals_of(&mut self, ty: TypeId, values: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| {
            let resolved = this.resolve(leaf);
            let (Type::String | Type::Number | Type::BigInt | Type::Template { .. }) = this.get(resolved) else {
                return leaf;
            };
            let alike = this.filter(values, |this, value| {
                let value = this.resolve(value);
                this.primitive_of(value) == this.primitive_of(resolved)
            });
            let has_literal = this.leaves(alike).into_iter().any(|value| this.kind(value).is_unit());
            if has_literal { alike } else { leaf }
        })
    }

    fn narrow_by_in(&mut self, query: &Query<'a>, ty: TypeId, name: Node<'a, Expr>, holds: bool) -> TypeId {
        let name = self.operand_type(query, name);
        let Some((key, _)) = self.as_key(name) else { return ty };
        let may_be = |this: &mut Self, leaf, is_present: bool| {
            let members = this.members(leaf);
            match members.get(key) {
                Some(property) => is_present || property.optional,
                None => !is_present || !members.errors.is_empty() || this.index_value(members, name).is_some(),
            }
        };
        if self.leaves(ty).into_iter().any(|leaf| may_be(self, leaf, true)) {
            return self.filter(ty, |this, leaf| may_be(this, leaf, holds));
        }
        if !holds {
            return ty;
        }
        let added = self.record(&[Property::new(key, TypeId::UNKNOWN)], &[]);
        self.intersection(&[ty, added])
    }

    /// The access that a name stands for, after `const kind = shape.kind` or `const { kind } = shape`.
    fn aliased_access(&mut self, query: &Query<'a>, name: Node<'a, Expr>) -> Option<Node<'a, Expr>> {
        let variable = self.unannotated_variable(name)?;
        let whole = variable.whole.map(|whole| paths::Root::Local(variable.file, whole));
        let is_sibling = variable.kind == VariableKind::Parameter && whole == Some(query.path.root);
        Some(variable.with(variable.syntax.value.as_deref().filter(|_| variable.is_const() || is_sibling)?))
    }

    /// `getDiscriminantPropertyAccess`.
    pub(super) fn discriminant(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        subject: Node<'a, Expr>,
    ) -> Option<Discriminant<'a>> {
        let is_union = |this: &mut Self, ty| matches!(this.kind(ty), Type::Union(_));
        let union =
            if is_union(self, query.declared) && self.is_subset(ty, query.declared) { query.declared } else { ty };
        if !is_union(self, union) {
            return None;
        }
        let discriminant = self.tested_property(query, unwrapped(subject))?;
        let mut types = Vec::new();
        for member in self.leaves(union) {
            if let Some(property) = self.members(member).get(discriminant.key) {
                let read = self.read_type(property);
                types.push(self.erase(read));
            }
        }
        let is_literal = |this: &mut Self, ty| {
            matches!(this.kind(ty), Type::Template { .. } | Type::Error(_))
                || (ty != TypeId::NEVER && this.leaves(ty).into_iter().all(|leaf| this.kind(leaf).is_unit()))
        };
        let discriminates = types.iter().any(|&ty| ty != types[0])
            && types.iter().any(|&ty| is_literal(self, ty))
            && !types.iter().any(|&ty| self.is_generic(ty));
        discriminates.then_some(discriminant)
    }

    /// The property of the reference that `subject` reads (`getCandidateDiscriminantPropertyAccess`).
    fn tested_property(&mut self, query: &Query<'a>, subject: Node<'a, Expr>) -> Option<Discriminant<'a>> {
        if let paths::Root::Arguments(function) = query.path.root {
            let symbol = self.symbol_named(subject)?;
            let (_, index) = self.as_parameter(symbol).filter(|(own, _)| *own == function)?;
            let key = Key::Name(self.alloc_str(&index.to_string()));
            return Some(Discriminant { key, is_optional_chain: false, is_asserted: false });
        }
        let access = self.aliased_access(query, subject).unwrap_or(subject);
        let object = object_of(access).filter(|&object| self.matches(query.path, object))?;
        let Accessed::Key(key) = self.accessed(access)? else { return None };
        let is_asserted = matches!(object.kind, ExprKind::NonNull(_));
        Some(Discriminant { key, is_optional_chain: access.is_optional_chain(), is_asserted })
    }

    /// What reading the key gives, where the type is sure to allow that.
    fn read_key(&mut self, ty: TypeId, key: Key<'a>) -> Option<TypeId> {
        let members = self.members(ty);
        if let Some(property) = members.get(key) {
            return Some(self.read_type(property));
        }
        let name = self.key_type(&Property::new(key, TypeId::NEVER));
        let is_literal = matches!(self.kind(ty), Type::Record { is_literal: true, .. });
        let indexed = self.index_value(members, name).map(|value| self.union([value, TypeId::UNDEFINED]));
        indexed.or(is_literal.then_some(TypeId::UNDEFINED))
    }

    pub(super) fn narrow_by_discriminant(
        &mut self,
        ty: TypeId,
        by: &Discriminant<'a>,
        narrow: Mapper<'_, 'a>,
    ) -> TypeId {
        if !self.has_facts(ty, Facts::PRESENT) {
            return ty;
        }
        let mut values = Vec::new();
        for member in self.leaves(ty) {
            match self.read_key(member, by.key) {
                Some(value) => values.push(value),
                None if self.kind(member).is_nullish() && by.is_optional_chain => values.push(TypeId::UNDEFINED),
                None if self.kind(member).is_nullish() && by.is_asserted => {}
                None => return ty,
            }
        }
        let values = self.union(values);
        let left = narrow(self, values);
        let left = self.resolve(left);
        let left = or_error!(self.checked(left));
        self.filter(ty, |this, member| {
            let value = this.read_key(member, by.key).unwrap_or(TypeId::UNKNOWN);
            this.overlaps(value, left)
        })
    }
}
