//! Functions as values: their parameters from their place, and generic ones as arguments.

use super::context::CallContext;
use super::*;
use crate::syntax::MemberKind;
use crate::types::inference::Inference;

impl<'a> Evaluator<'a> {
    /// Whether the type of an expression depends on what its callbacks are given for their parameters.
    pub(super) fn is_context_sensitive(&self, expr: Node<'a, Expr>) -> bool {
        match &expr.syntax.kind {
            ExprKind::Function(id) => self.is_sensitive_function(self.function(expr.file, *id)),
            ExprKind::Array(items) => items.iter().any(|item| self.is_context_sensitive(expr.with(item))),
            ExprKind::Either(both) | ExprKind::Binary("||" | "??", both) => {
                both.iter().any(|one| self.is_context_sensitive(expr.with(one)))
            }
            ExprKind::Object(members) => members.iter().any(|member| self.is_sensitive_member(expr.with(member))),
            _ => false,
        }
    }

    pub(super) fn is_sensitive_member(&self, member: Node<'a, crate::syntax::Member>) -> bool {
        match &member.syntax.kind {
            MemberKind::Initialized(value) => self.is_context_sensitive(member.with(value)),
            MemberKind::Method(id) => self.is_sensitive_function(self.function(member.file, *id)),
            _ => false,
        }
    }

    fn is_sensitive_function(&self, function: Node<'a, Function>) -> bool {
        let mut returned = function.syntax.body.iter().flat_map(|body| &body.returned);
        let returns_callback = returned.any(|value| self.is_context_sensitive(function.with(value)));
        function.type_params.is_empty()
            && (function.params.iter().any(|param| param.annotation.is_none())
                || returns_callback
                || (function.uses_own_this && function.this.is_none()))
    }

    /// The signatures that a place expects of a function, from each of its alternatives.
    fn expected_functions(&mut self, expected: Option<Expected>) -> Vec<TypeId> {
        let Some(Expected { ty: Some(ty), call, .. }) = expected else { return Vec::new() };
        let ty = self.map_union(ty, &mut |this, leaf| {
            let inferred = if this.kind(leaf).is_deferred() { this.as_inferred(leaf, call, false) } else { leaf };
            if matches!(this.kind(inferred), Type::Any | Type::Unknown) { leaf } else { inferred }
        });
        self.alternatives(Expected::of(ty))
            .into_iter()
            .filter(|&one| self.kind(one).is_object() && self.as_elements(one).is_none())
            .collect()
    }

    pub(super) fn function_literal(
        &mut self,
        function: Node<'a, Function>,
        mut env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        if self.is_sensitive_function(function) && self.waits_for_second_pass(expected) {
            return TypeId::PENDING;
        }
        let needed = function.params.iter().take_while(|param| !param.optional && !param.rest).count();
        let offered: Vec<_> =
            self.expected_functions(expected).into_iter().flat_map(|one| self.members(one).calls).collect();
        let context = offered.into_iter().find(|one| {
            let parameters = self.parameter_elements(one);
            parameters.len() >= needed || fixed_start(&parameters) < parameters.len()
        });
        if let Some((context, expected)) = context.zip(expected) {
            env = or_error!(self.bind_context(function, env, context, expected.call));
        }
        let overloads = self.alloc(&[function]);
        self.intern(Type::Function { overloads, env, is_method: false })
    }

    /// `env` with what `context` says about the function's parameters, its `this` and its result.
    /// The compiler has `assignContextualParameterTypes`.
    fn bind_context(
        &mut self,
        function: Node<'a, Function>,
        env: Env,
        context: &Signature<'a>,
        call: CallContext,
    ) -> Result<Env, TypeId> {
        let (mut parameters, mut bindings) = (self.parameter_elements(context), Vec::new());
        let is_untyped = |param: &crate::syntax::Param| param.annotation.is_none();
        let is_typed_by_place = function.type_params.is_empty() && function.params.iter().any(is_untyped);
        if is_typed_by_place || (function.type_params.is_empty() && context.params.len() > function.params.len()) {
            for (index, _) in function.params.iter().enumerate().filter(|(_, param)| !is_untyped(param) && !param.rest)
            {
                if let (CallContext::Open(open), Some(wanted)) = (call, self.element_at(&parameters, index)) {
                    let written = self.parameter_type(function, index, env);
                    self.with_inference(open, |this, inference| this.infer(inference, written, wanted))?;
                }
            }
        }
        if is_typed_by_place {
            if parameters.last().is_some_and(|last| last.kind == ElementKind::Spread) {
                let all = self.tuple(&parameters, false);
                let all = self.as_inferred(all, call, false);
                parameters = self
                    .as_elements(all)
                    .map_or_else(|| vec![Element::new(all, ElementKind::Spread)], |(all, _)| all.to_vec());
            }
            if let [Element { ty, kind: ElementKind::Spread, .. }] = parameters[..]
                && matches!(self.kind(ty), Type::Union(_))
            {
                bindings.push((self.intern(Type::RestSlot(function)), ty));
            }
            for (index, param) in function.syntax.params.iter().enumerate().filter(|(_, param)| is_untyped(param)) {
                let given = if param.rest {
                    Some(self.elements_from(&parameters, index))
                } else {
                    self.element_at(&parameters, index)
                };
                let given = given.map(|given| self.as_inferred(given, call, true));
                bindings.extend(given.map(|given| (self.intern(Type::Slot(function.with(param))), given)));
            }
        }
        if let Some(this) = context.this.filter(|_| function.uses_own_this && function.this.is_none()) {
            bindings.push((TypeId::THIS, self.as_inferred(this, call, true)));
        }
        if function.returns.is_none() {
            let (known, from_result) =
                if self.has_params(context.returns) { self.snapshot(call) } else { (Env::EMPTY, Env::EMPTY) };
            let expected = Expected {
                ty: Some(context.returns),
                call: CallContext::Snapshot { known, from_result },
                ..Expected::default()
            };
            bindings.push((self.intern(Type::ReturnSlot(function)), self.intern(Type::Expectation(expected))));
        }
        Ok(self.bind(env, bindings))
    }

    /// A generic function that is passed where a plain one is wanted gets its type arguments from that place.
    pub(super) fn instantiate_in_context(&mut self, ty: TypeId, expected: Option<Expected>) -> TypeId {
        let Some(open) = Expected::open_call(expected) else { return ty };
        let is_callable = matches!(
            self.get(ty),
            Type::Named { .. } | Type::Shape { .. } | Type::Function { .. } | Type::Signed { .. } | Type::Static { .. }
        );
        if !is_callable || !expected.and_then(|expected| expected.ty).is_some_and(|wanted| self.has_params(wanted)) {
            return ty;
        }
        let members = self.members(ty);
        let (generic, constructs) = match (members.calls, members.constructs) {
            ([only], []) if !only.type_params.is_empty() => (only, false),
            ([], [only]) if !only.type_params.is_empty() => (only, true),
            _ => return ty,
        };
        let wanted = match self.expected_functions(expected)[..] {
            [only] => {
                self.sole_signature(only).filter(|(wanted, same)| *same == constructs && wanted.type_params.is_empty())
            }
            _ => None,
        };
        let Some((wanted, _)) = wanted else { return ty };
        if self.waits_for_second_pass(expected) {
            return TypeId::PENDING;
        }
        if or_error!(self.carries_type_params(generic, &wanted, open)) {
            return self.signed(Signature { type_params: &[], ..*generic }, constructs);
        }
        let fixed = |param: &Parameter<'a>| Parameter {
            ty: self.as_inferred(param.ty, CallContext::Open(open), !param.rest),
            ..*param
        };
        let taken = if generic.params.iter().any(|one| one.rest) { usize::MAX } else { generic.params.len().max(1) };
        let params: Vec<_> = wanted.params.iter().take(taken).map(fixed).collect();
        let wanted = Signature { params: self.alloc(&params), ..wanted };
        let signature = or_error!(self.instantiate_for(generic, &wanted, false));
        self.signed(signature, constructs)
    }

    /// Where a call returns a function, that takes over the type parameters of an argument which nothing else settles.
    fn carries_type_params(&mut self, generic: &Signature<'a>, wanted: &Signature<'a>, open: usize) -> Verdict {
        let returns_function =
            self.sole_signature(self.values.open[open].returns).is_some_and(|(made, _)| made.type_params.is_empty());
        let slots = &self.values.open[open].inference.slots;
        if !returns_function || slots.iter().all(inference::Slot::has_candidates) {
            return Ok(false);
        }
        let mut fresh = Inference::new(&self.values.open[open].inference.params());
        let (from, to) = (self.parameter_elements(generic), self.parameter_elements(wanted));
        self.infer_parameters(&mut fresh, &from, &to, true)?;
        if !fresh.slots.iter().any(inference::Slot::has_candidates) {
            return Ok(false);
        }
        self.infer(&mut fresh, generic.returns, wanted.returns)?;
        let call = &mut self.values.open[open];
        let is_adopted = call.inference.adopt(fresh);
        call.carried.extend(generic.type_params.iter().filter(|_| is_adopted));
        Ok(is_adopted)
    }

    /// The function type `ty`, made generic in `params`.
    pub(super) fn with_type_params(&mut self, ty: TypeId, params: &[TypeId]) -> TypeId {
        match (!params.is_empty()).then(|| self.sole_signature(ty)).flatten() {
            Some((signature, constructs)) => {
                let type_params = self.alloc(params);
                self.signed(Signature { type_params, ..signature }, constructs)
            }
            None => ty,
        }
    }
}
