//! Narrowing by other code: type guards, assertion functions, calls that never return, and `instanceof`.

use super::conditions::boolean_literal;
use super::paths::{Accessed, Root, object_of};
use super::*;
use crate::syntax::{Call, DeclarationKind, Function, Head, Subject};
use crate::types::relations::Relation;

/// What a call says about the flow (`getEffectsSignature`).
#[derive(Clone, Copy)]
pub(super) enum Effect {
    None,
    NeverReturns,
    /// `x is T`, or `asserts x is T`.
    Is(Subject, TypeId),
    /// `asserts x`.
    Holds(Subject),
    /// The callee is this error.
    Unknown(TypeId),
}

fn argument<'a>(call: Node<'a, Call>, subject: Subject) -> Option<Node<'a, Expr>> {
    match subject {
        Subject::This => object_of(call.with(&call.syntax.callee)),
        Subject::Parameter(index) => call.syntax.arguments.get(usize::from(index)).map(|one| call.with(one)),
    }
}

impl<'a> Evaluator<'a> {
    fn cached_effect(&mut self, call: Node<'a, Expr>, env: Env, find: impl FnOnce(&mut Self) -> Effect) -> Effect {
        if let Some(&known) = self.flow.effects.get(&(call, env)) {
            return known;
        }
        let (effect, rests_on) = self.provisionally(|this| this.deeper(find));
        if let (Ok(effect), None) = (effect, rests_on) {
            self.flow.effects.insert((call, env), effect);
        }
        effect.unwrap_or_else(Effect::Unknown)
    }

    /// Of a call that stands as a statement.
    pub(super) fn statement_effect(&mut self, statement: Node<'a, Expr>, env: Env) -> Effect {
        let ExprKind::Call(call) = &statement.syntax.kind else { return Effect::None };
        self.cached_effect(statement, env, |this| {
            let Some(callee) = this.explicit_type(statement.with(&call.callee), env) else { return Effect::None };
            let callee = this.resolve(callee);
            if this.is_error(callee) {
                return Effect::Unknown(callee);
            }
            let signatures = this.members(callee).calls;
            if !signatures.iter().any(|signature| signature.asserts() || this.never_returns(signature)) {
                return Effect::None;
            }
            let signature = match signatures {
                [only] if only.type_params.is_empty() => Ok(*only),
                _ => this.resolved_signature(statement.with(call), env, callee),
            };
            match signature {
                Ok(one) if one.asserts() => {
                    one.asserted.map_or(Effect::Holds(one.subject), |ty| Effect::Is(one.subject, ty))
                }
                Ok(one) if this.never_returns(&one) => Effect::NeverReturns,
                Ok(_) => Effect::None,
                Err(error) => Effect::Unknown(error),
            }
        })
    }

    fn never_returns(&mut self, signature: &Signature<'a>) -> bool {
        signature.node.is_some_and(|node| node.returns.is_some()) && self.resolve(signature.returns) == TypeId::NEVER
    }

    /// The type of a dotted name, if every part of it is declared and none is inferred (`getTypeOfDottedName`).
    fn explicit_type(&mut self, name: Node<'a, Expr>, env: Env) -> Option<TypeId> {
        let symbol = match &name.syntax.kind {
            ExprKind::Super => return self.bound(env, TypeId::SUPER),
            ExprKind::Name(path, _) if matches!(path.head, Head::This) => return self.bound(env, TypeId::THIS),
            ExprKind::Name(path, _) => match self.program.resolve_path(name.with(path), crate::program::Meaning::Value)
            {
                Ok((symbol, _)) => symbol,
                // What a missing module exports may well assert something. A missing global, such as `console`, does not.
                Err(Fault::At { code: Code::UnknownName, .. }) => return None,
                Err(fault) if self.program.is_gap_in_package(&fault) => return None,
                Err(fault) => return Some(self.error(fault)),
            },
            ExprKind::Member { object, key, .. } => match self.namespace_member(name.with(object), key) {
                Some(member) => member,
                None => return self.explicit_property(name, env),
            },
            _ => return None,
        };
        let is_inferred = self.program.symbol(symbol).declarations.iter().any(|one| match &one.kind {
            DeclarationKind::Variable(variable) => variable.annotation.is_none(),
            DeclarationKind::Parameter(id, index) => self.function(one.file, *id).params[*index].annotation.is_none(),
            _ => false,
        });
        (!is_inferred).then(|| self.value_of(symbol, env))
    }

    fn explicit_property(&mut self, access: Node<'a, Expr>, env: Env) -> Option<TypeId> {
        let (object, Accessed::Key(key)) = (self.explicit_type(object_of(access)?, env)?, self.accessed(access)?)
        else {
            return None;
        };
        let Some(property) = self.members(object).get(key) else { return self.members(object).errors.first().copied() };
        let mut ty = property.ty;
        while let Type::Documented { inner, .. } = self.get(ty) {
            ty = inner;
        }
        let is_inferred = matches!(self.get(ty), Type::Lazy(Thunk::Initialized { .. } | Thunk::Constructed { .. }));
        (!is_inferred && !property.optional && property.kind != PropertyKind::Accessor).then_some(ty)
    }

    /// Of a call in a condition. Where the callee is a union, each member must be a guard.
    fn guard_effect(&mut self, call: Node<'a, Call>, query: &Query<'a>) -> Effect {
        let callee = self.operand_type(query, call.with(&call.syntax.callee));
        let callee = self.non_nullish(callee);
        let (mut subject, mut guarded) = (None, Vec::new());
        for callee in self.leaves(callee) {
            let members = self.members(callee);
            let signature = match (members.calls, members.errors) {
                (_, [error, ..]) => Err(*error),
                (all, _) if all.iter().all(|one| one.predicate.is_none()) => return Effect::None,
                ([only], _) if only.type_params.is_empty() => Ok(*only),
                _ => self.resolved_signature(call, query.env, callee),
            };
            match signature {
                Ok(Signature { predicate: Some(ty), subject: own, .. }) if *subject.get_or_insert(own) == own => {
                    guarded.push(ty);
                }
                Ok(_) => return Effect::None,
                Err(error) => return Effect::Unknown(error),
            }
        }
        subject.map_or(Effect::None, |subject| Effect::Is(subject, self.union(guarded)))
    }

    /// `hasMatchingArgument`.
    fn is_passed(&mut self, query: &Query<'a>, call: Node<'a, Call>) -> bool {
        let mut passed = call.syntax.arguments.iter().map(|one| call.with(one)).chain(argument(call, Subject::This));
        passed.any(|one| self.matches(query.path, one) || self.chain_contains(query.path, one))
    }

    pub(super) fn narrow_by_call(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        test: Node<'a, Expr>,
        holds: bool,
    ) -> TypeId {
        let ExprKind::Call(call) = &test.syntax.kind else { return ty };
        if call.is_new || call.is_tagged || (call.optional && !holds) || !self.is_passed(query, test.with(call)) {
            return ty;
        }
        let effect = self.cached_effect(test, query.env, |this| this.guard_effect(test.with(call), query));
        self.narrow_by_effect(query, ty, test, effect, holds)
    }

    pub(super) fn narrow_by_effect(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        call: Node<'a, Expr>,
        effect: Effect,
        holds: bool,
    ) -> TypeId {
        let ExprKind::Call(syntax) = &call.syntax.kind else { return ty };
        let call = call.with(&**syntax);
        match effect {
            Effect::Unknown(error) if self.is_passed(query, call) => self.unknown_narrowing(ty, error),
            Effect::Holds(subject) if let Some(test) = argument(call, subject) => {
                self.narrow_by_assertion(query, ty, test)
            }
            Effect::Is(subject, guarded) if let Some(passed) = argument(call, subject) => {
                let is_defined = match holds {
                    true => !self.has_facts(guarded, Facts::UNDEFINED),
                    false => self.leaves(guarded).into_iter().all(|leaf| self.has_facts(leaf, Facts::NULLISH)),
                };
                self.narrow_subject(query, ty, passed, is_defined, &mut |this, ty| {
                    this.narrow_by_guard(ty, guarded, holds)
                })
            }
            _ => ty,
        }
    }

    fn narrow_by_assertion(&mut self, query: &Query<'a>, ty: TypeId, test: Node<'a, Expr>) -> TypeId {
        if boolean_literal(&test) == Some(false) { TypeId::NEVER } else { self.narrow(query, ty, test, true) }
    }

    pub(super) fn is_subtype(&mut self, source: TypeId, target: TypeId) -> bool {
        self.related(source, target, Relation::Subtype) == Ok(true)
    }

    /// `any` stays as it is where it is only found to be an object or a function.
    fn stays_any(&mut self, ty: TypeId, candidate: TypeId) -> bool {
        let Type::Instance { symbol, .. } = self.kind(candidate) else { return false };
        self.resolve(ty) == TypeId::ANY && (self.is_builtin(symbol, "Object") || self.is_builtin(symbol, "Function"))
    }

    fn narrow_by_guard(&mut self, ty: TypeId, candidate: TypeId, holds: bool) -> TypeId {
        if matches!(self.kind(candidate), Type::Error(_)) {
            return self.resolve(candidate);
        }
        if holds {
            return self.narrow_to(ty, candidate, Self::is_subtype);
        }
        let whole = self.split_unknown(ty);
        let passing = self.narrow_to(whole, candidate, Self::is_subtype);
        let passing = self.resolved_leaves(passing);
        if self.resolve(ty) == TypeId::ANY {
            return ty;
        }
        let failing = self.filter(whole, |this, leaf| !passing.contains(&this.resolve(leaf)));
        self.recombine_unknown(failing)
    }

    /// What is left of `ty` once its value is known to be a `candidate` (`getNarrowedType`).
    fn narrow_to(
        &mut self,
        ty: TypeId,
        candidate: TypeId,
        is_related: fn(&mut Self, TypeId, TypeId) -> bool,
    ) -> TypeId {
        if matches!(self.kind(ty), Type::Any | Type::Unknown) {
            return if self.stays_any(ty, candidate) { ty } else { candidate };
        }
        let narrowed = self.map_union(candidate, &mut |this, wanted| {
            let related = this.map_union(ty, &mut |this, member| match member {
                _ if is_related(this, member, wanted) => member,
                _ if is_related(this, wanted, member) => wanted,
                _ => TypeId::NEVER,
            });
            if related != TypeId::NEVER {
                return related;
            }
            this.map_union(ty, &mut |this, member| {
                let constraint = this.base_constraint(member);
                let may_be = this.is_generic(member) && is_related(this, wanted, constraint);
                if may_be { this.intersection(&[member, wanted]) } else { TypeId::NEVER }
            })
        });
        match narrowed {
            TypeId::NEVER if self.is_subtype(candidate, ty) => candidate,
            TypeId::NEVER if or_error!(self.assignable(ty, candidate)) => ty,
            TypeId::NEVER if or_error!(self.assignable(candidate, ty)) => candidate,
            TypeId::NEVER => self.intersection(&[ty, candidate]),
            _ => self.as_part_of(narrowed, ty),
        }
    }

    pub(super) fn narrow_by_instanceof(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        [value, class]: [Node<'a, Expr>; 2],
        holds: bool,
    ) -> TypeId {
        if !self.matches(query.path, value) {
            return if holds && self.chain_contains(query.path, value) {
                self.with_facts(ty, Facts::PRESENT)
            } else {
                ty
            };
        }
        let class = self.operand_type(query, class);
        let guarded = self.has_instance_guard(class);
        let Some(instance) = guarded.or_else(|| self.instance_type(class)) else { return ty };
        match self.kind(instance) {
            Type::Error(_) => self.unknown_narrowing(ty, instance),
            _ if holds => self.narrow_to(ty, instance, Self::is_derived),
            kind if kind.is_object() => self.filter(ty, |this, leaf| !this.is_derived(leaf, instance)),
            _ => ty,
        }
    }

    /// The `T` of a method `[Symbol.hasInstance](value): value is T`.
    fn has_instance_guard(&mut self, class: TypeId) -> Option<TypeId> {
        let members = self.members(class);
        members.properties.iter().find(|property| matches!(property.key, Key::Symbol(_)))?;
        let symbols = self.builtin("SymbolConstructor", &[]);
        let symbol = self.members(symbols).get(Key::Name("hasInstance"))?.ty;
        let method = members.get(self.as_key(symbol)?.0)?;
        self.members(method.ty).calls.first()?.predicate
    }

    /// After `value.constructor === Class`.
    pub(super) fn narrow_by_constructor(&mut self, query: &Query<'a>, ty: TypeId, class: Node<'a, Expr>) -> TypeId {
        let class = self.operand_type(query, class);
        match self.instance_type(class) {
            Some(instance) if self.stays_any(TypeId::ANY, instance) => ty,
            Some(instance) if self.resolve(ty) == TypeId::ANY => instance,
            Some(instance) => self.filter(ty, |this, leaf| match (this.kind(leaf), this.kind(instance)) {
                (Type::Instance { symbol, .. }, Type::Instance { symbol: same, .. }) => symbol == same,
                _ => this.is_subtype(leaf, instance),
            }),
            None => ty,
        }
    }

    /// What a constructor makes, with `any` for its type parameters (`getInstanceType`).
    fn instance_type(&mut self, class: TypeId) -> Option<TypeId> {
        let members = self.members(class);
        let prototype = members.get(Key::Name("prototype")).map(|property| self.force(property.ty));
        if let Some(found) = members.errors.first().copied().or(prototype.filter(|&ty| self.resolve(ty) != TypeId::ANY))
        {
            return Some(found);
        }
        let made: Vec<_> = members.constructs.iter().map(|one| self.erased_signature(one).returns).collect();
        (!made.is_empty()).then(|| self.union(made))
    }

    /// Whether `source` is declared to extend `target` (`isTypeDerivedFrom`).
    fn is_derived(&mut self, source: TypeId, target: TypeId) -> bool {
        let source = self.base_constraint(source);
        match (self.kind(source), self.kind(target)) {
            (Type::Union(members), _) => members.iter().all(|&member| self.is_derived(member, target)),
            (_, Type::Union(members)) => members.iter().any(|&member| self.is_derived(source, member)),
            (Type::Intersection(parts), _) => parts.iter().any(|&part| self.is_derived(part, target)),
            (kind, _) if !kind.is_object() && kind != Type::Object => false,
            _ if self.is_empty_object(target) => true,
            (_, Type::Instance { symbol, .. }) if self.is_builtin(symbol, "Object") => !self.is_empty_object(source),
            (_, Type::Instance { symbol, .. }) if self.is_builtin(symbol, "Function") => {
                self.members(source).is_callable()
            }
            (_, Type::Array { .. }) => self.list_base(source).is_some(),
            _ => self.resolve(source) == self.resolve(target) || self.derives_from(source, target),
        }
    }

    /// A function such as `x => x !== null` is a type guard if its result splits a parameter's type cleanly
    /// (`getTypePredicateFromBody`).
    pub(in crate::types) fn inferred_predicate(
        &mut self,
        function: Node<'a, Function>,
        env: Env,
    ) -> Option<(Subject, TypeId)> {
        let body = function.syntax.body.as_deref()?;
        let [if_false, if_true] = body.outcomes?;
        let graph = &self.program.module(function.file).flow;
        let predicate = |this: &mut Self, local| {
            let symbol = this.program.local(function.file, local);
            let declared = this.value_of(symbol, env);
            if !this.binding(symbol)?.never_changes() || this.is_boolean(declared) {
                return None;
            }
            let path = AccessPath { root: Root::Local(function.file, local), symbol: Some(symbol), keys: &[] };
            let query = Query::new(path, function.file, env, declared);
            let passing = this.flow_type(query, if_true);
            if this.resolve(passing) == this.resolve(declared) || this.is_reachable(function.file, body.end, env) {
                return None;
            }
            let returns = this.lazy(Thunk::Returned(function, env));
            if !this.is_boolean(returns) {
                return None;
            }
            let both = this.flow_type(Query { initial: passing, ..query }, if_false);
            (this.is_error(passing) || this.reduce(both) == TypeId::NEVER).then_some(passing)
        };
        for (index, param) in function.params.iter().enumerate() {
            if let Some(local) = param.local.filter(|local| !param.rest && graph.narrowed_locals.contains(local))
                && let Some(Some(ty)) = self.speculate(|this| this.outside_loops(|this| predicate(this, local)))
            {
                return Some((Subject::Parameter(index as u16), ty));
            }
        }
        None
    }
}
