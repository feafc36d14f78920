//! Calls: choosing an overload, and inferring its type arguments.

use super::*;
use crate::types::inference::Inference;
use crate::types::operators::{fixed_start, min_length};

/// Whether the type of an argument depends on the types that its callbacks are given for their parameters.
fn needs_context(evaluator: &Evaluator<'_>, argument: Node<'_, Expr>) -> bool {
    let is_untyped = |id| evaluator.function(argument.file, id).params.iter().any(|param| param.annotation.is_none());
    match &argument.syntax.kind {
        ExprKind::Function(id) => is_untyped(*id),
        ExprKind::Array(items) => items.iter().any(|item| needs_context(evaluator, argument.with(item))),
        ExprKind::Object(members) => members.iter().any(|member| match &member.kind {
            crate::syntax::MemberKind::Initialized(value) => needs_context(evaluator, argument.with(value)),
            crate::syntax::MemberKind::Method(id) => is_untyped(*id),
            _ => false,
        }),
        _ => false,
    }
}

impl<'a> Evaluator<'a> {
    /// It is cached, so that trying several overloads around it does not multiply the work.
    pub(super) fn call(&mut self, call: Node<'a, Call>, env: Env, expected: Option<TypeId>) -> TypeId {
        if let Some(&known) = self.values.calls.get(&(call, env, expected)) {
            return known;
        }
        let result = self.deeper(|this| {
            let callee = this.type_of(call.with(&call.syntax.callee), env, None);
            this.chained(callee, call.optional, |this, callee| {
                this.map_union(callee, &mut |this, callee| this.call_one(call, env, callee, expected))
            })
        });
        self.values.calls.extend(result.ok().map(|ty| ((call, env, expected), ty)));
        result.unwrap_or_else(|error| error)
    }

    fn call_one(&mut self, call: Node<'a, Call>, env: Env, callee: TypeId, expected: Option<TypeId>) -> TypeId {
        let members = self.members(callee);
        let signatures = if call.is_new { members.constructs } else { members.calls };
        if let Some(&error) = members.errors.first().filter(|_| signatures.is_empty()) {
            return error;
        }
        if self.resolve(callee) == TypeId::ANY {
            return TypeId::ANY;
        }
        let type_arguments = self.eval_all(call.file, &call.syntax.type_arguments, env);
        let has_spread = call.arguments.iter().any(|argument| matches!(argument.kind, ExprKind::Spread(_)));
        let mut candidates = Vec::new();
        for signature in signatures {
            let signature = if type_arguments.is_empty() {
                Some(*signature)
            } else {
                self.apply_type_arguments(signature, &type_arguments)
            };
            let Some(signature) = signature else { continue };
            let fits = signatures.len() == 1 || has_spread || {
                let parameters = self.parameter_elements(&signature);
                min_length(&parameters) <= call.arguments.len()
                    && (call.arguments.len() <= parameters.len() || fixed_start(&parameters) < parameters.len())
            };
            candidates.extend(fits.then_some(signature));
        }
        for (index, signature) in candidates.iter().enumerate() {
            // The code is taken to compile, so the last candidate needs no check.
            let is_last = index + 1 == candidates.len();
            match self.untainted(|this| this.try_overload(call, env, signature, expected, is_last)) {
                Ok(None) => {}
                Ok(Some(result)) | Err(result) => return self.force(result),
            }
        }
        self.unsupported(
            Unsupported::Construct("this call: no signature takes its arguments"),
            call.at(call.callee.span),
        )
    }

    fn try_overload(
        &mut self,
        call: Node<'a, Call>,
        env: Env,
        signature: &Signature<'a>,
        expected: Option<TypeId>,
        is_last: bool,
    ) -> Option<TypeId> {
        if is_last && signature.type_params.is_empty() {
            return Some(signature.returns);
        }
        let parameters = self.parameter_elements(signature);
        let mut inference = Inference::new(signature.type_params);
        if let (Some(wanted), ExprKind::Member { object, .. }) = (signature.this, &call.syntax.callee.kind) {
            let this = self.type_of(call.with(object), env, None);
            self.infer(&mut inference, this, wanted);
        }
        let arguments = &call.syntax.arguments;
        let passes_place_on =
            arguments.iter().any(|argument| matches!(argument.kind, ExprKind::Function(_) | ExprKind::Call(_)));
        if passes_place_on {
            self.infer_from_place(&mut inference, signature, expected);
        }
        let spread_at = arguments.iter().position(|argument| matches!(argument.kind, ExprKind::Spread(_)));
        let gathers_at = parameters.iter().position(|parameter| parameter.kind == ElementKind::Spread);
        let single = spread_at.into_iter().chain(gathers_at).fold(arguments.len(), usize::min);
        let mut types = vec![TypeId::ANY; single];
        // Callbacks come last, so that the other arguments can tell what they are given.
        for is_late in [false, true] {
            for (position, argument) in arguments[..single].iter().enumerate() {
                if let Some(wanted) = self
                    .element_at(&parameters, position)
                    .filter(|_| needs_context(self, call.with(argument)) == is_late)
                {
                    types[position] = self.argument_type(call.with(argument), env, wanted, &mut inference, signature);
                    self.infer(&mut inference, types[position], wanted);
                }
            }
        }
        if single < arguments.len() || gathers_at.is_some() {
            let wanted = self.elements_from(&parameters, single);
            let (is_const, item) = (self.is_const_param(wanted), self.indexed(wanted, TypeId::NUMBER));
            let items: Vec<_> = arguments[single..]
                .iter()
                .map(|argument| self.list_item(call.with(argument), env, Some(Expected { ty: Some(item), is_const })))
                .collect();
            let rest = self.tuple(&items, false);
            self.infer(&mut inference, rest, wanted);
        }
        if !passes_place_on && !inference.slots.iter().all(inference::Slot::has_candidates) {
            self.infer_from_place(&mut inference, signature, expected);
        }
        let values = self.inferred_arguments(&inference, signature, !is_last);
        let chosen = self.instantiate_signature(signature, &values);
        let parameters = if is_last { Vec::new() } else { self.parameter_elements(&chosen) };
        let is_applicable = types.into_iter().enumerate().all(|(position, ty)| {
            self.element_at(&parameters, position).is_none_or(|wanted| self.assignable(ty, wanted))
        });
        is_applicable.then_some(chosen.returns)
    }

    /// Lays what the call's place expects over its result.
    fn infer_from_place(&mut self, inference: &mut Inference, signature: &Signature<'a>, expected: Option<TypeId>) {
        let Some(expected) = expected.filter(|_| !signature.type_params.is_empty()) else { return };
        let shaped = self.filter(expected, |this, leaf| {
            !this.is_generic(leaf) && !matches!(this.kind(leaf), Type::Any | Type::Unknown)
        });
        let mut from_place = Inference::new(signature.type_params);
        if shaped != TypeId::NEVER
            && self.untainted(|this| this.infer(&mut from_place, shaped, signature.returns)).is_ok()
        {
            for (slot, found) in inference.slots.iter_mut().zip(&from_place.slots) {
                // What still mentions the outer call's parameters counts only where nothing is settled.
                let candidates = found.lower.iter().chain(&found.upper).copied();
                let (open, settled): (Vec<_>, Vec<_>) =
                    candidates.partition(|&candidate| self.mentions_params(candidate));
                slot.expected = settled
                    .first()
                    .copied()
                    .or_else(|| open.into_iter().find(|&candidate| !self.is_generic(candidate)));
            }
        }
    }

    /// `wanted`, with the type parameters that the arguments so far say something about filled in.
    fn as_far_as_known(&mut self, wanted: TypeId, inference: &Inference, signature: &Signature<'a>) -> TypeId {
        let is_known = |slot: &inference::Slot| slot.has_candidates() || slot.expected.is_some();
        if !inference.slots.iter().any(is_known) {
            return wanted;
        }
        let values = self.inferred_arguments(inference, signature, false);
        let known = inference
            .slots
            .iter()
            .zip(values)
            .filter(|(slot, value)| is_known(slot) && !matches!(self.kind(*value), Type::Any | Type::Unknown));
        let known = known.map(|(slot, value)| (slot.param, value)).collect();
        let known = self.env(known);
        self.instantiate(wanted, known)
    }

    fn argument_type(
        &mut self,
        argument: Node<'a, Expr>,
        env: Env,
        wanted: TypeId,
        inference: &mut Inference,
        signature: &Signature<'a>,
    ) -> TypeId {
        let ExprKind::Function(id) = argument.kind else {
            let wanted = if needs_context(self, argument) {
                // The parts that need no context are tried first, with the callbacks' parameters left open.
                let (mut trial, open) = (inference.clone(), self.instantiate(wanted, Env::ERASE));
                let rough = self.type_of(argument, env, Expected::of(open));
                let _ = self.untainted(|this| this.infer(&mut trial, rough, wanted));
                self.as_far_as_known(wanted, &trial, signature)
            } else if matches!(argument.kind, ExprKind::Call(_)) {
                self.as_far_as_known(wanted, inference, signature)
            } else {
                wanted
            };
            return self.type_of(argument, env, Expected::of(wanted));
        };
        let context = self.expected_signature(wanted);
        let mut parameters = context.map(|context| self.parameter_elements(&context)).unwrap_or_default();
        for index in (0..inference.slots.len()).filter(|_| needs_context(self, argument)).collect::<Vec<_>>() {
            let param = inference.slots[index].param;
            let probe = self.substitution(&[param], &[TypeId::NEVER]);
            if parameters.iter().any(|parameter| self.instantiate(parameter.ty, probe) != parameter.ty) {
                inference.slots[index].is_fixing = true;
                inference.slots[index].fixed = Some(self.inferred_arguments(inference, signature, true)[index]);
            }
        }
        let fixed = inference.slots.iter().filter_map(|slot| Some((slot.param, slot.fixed?))).collect();
        let fixed = self.env(fixed);
        parameters.iter_mut().for_each(|parameter| parameter.ty = self.instantiate(parameter.ty, fixed));
        let from_place = inference.slots.iter().filter_map(|slot| Some((slot.param, slot.expected?))).collect();
        let from_place = self.env(from_place);
        let returns = context
            .map(|context| [context.returns, self.instantiate(context.returns, from_place)])
            .map(|both| self.union(both));
        self.function_in_context(self.function(argument.file, id), env, &parameters, returns)
    }

    /// The type arguments that the candidates so far come to. One that breaks its constraint becomes that constraint;
    /// without `checks_candidates`, the arguments are trusted to compile, and those with candidates are left as they are.
    pub(in crate::types) fn inferred_arguments(
        &mut self,
        inference: &Inference,
        signature: &Signature<'a>,
        checks_candidates: bool,
    ) -> Vec<TypeId> {
        let params = signature.type_params;
        let mut values = Vec::new();
        for slot in &inference.slots {
            let from_place = slot.expected.filter(|&expected| !self.mentions_params(expected));
            let value = slot
                .fixed
                .or_else(|| self.combine_for_call(slot, signature))
                .or(from_place)
                .or_else(|| self.default_argument(params, &values));
            values.push(value.unwrap_or(TypeId::UNKNOWN));
        }
        for (index, &param) in params
            .iter()
            .enumerate()
            .filter(|(index, _)| checks_candidates || !inference.slots[*index].has_candidates())
        {
            let Some(constraint) = self.constraint(param) else { continue };
            let substitution = self.substitution(params, &values);
            let constraint = self.instantiate(constraint, substitution);
            if self.untainted(|this| this.assignable(values[index], constraint)) == Ok(false) {
                values[index] = constraint;
            }
        }
        values
    }

    fn combine_for_call(&mut self, slot: &inference::Slot, signature: &Signature<'a>) -> Option<TypeId> {
        if slot.lower.is_empty() {
            return slot
                .upper
                .iter()
                .copied()
                .reduce(|narrowest, next| if self.assignable(next, narrowest) { next } else { narrowest });
        }
        let constraint = self.constraint(slot.param).map_or_else(Vec::new, |constraint| self.leaves(constraint));
        let keeps_literals = self.is_const_param(slot.param)
            || constraint.into_iter().any(|leaf| {
                let leaf = self.resolve(leaf);
                self.primitive_of(leaf).is_some() || matches!(self.get(leaf), Type::Keyof(_))
            });
        let is_returned_bare =
            signature.node.is_some_and(|node| node.returns.is_some()) && self.includes(signature.returns, slot.param);
        let widens = slot.is_top_level && (slot.is_fixing || !is_returned_bare);
        let prepare = |&candidate: &TypeId| match () {
            () if keeps_literals => self.regular(candidate),
            () if widens => self.widen(candidate),
            () => candidate,
        };
        let candidates: Vec<_> = slot.lower.iter().map(prepare).collect();
        let widest = candidates.into_iter().reduce(|widest, next| match () {
            () if self.assignable(next, widest) => widest,
            () if self.assignable(widest, next) => next,
            // Literals of one primitive, `null`, and object literals add up; other candidates that differ do not compile.
            () => self.union_of_values(vec![widest, next]),
        });
        widest.filter(|&widest| self.resolve(widest) != TypeId::NEVER).or(slot.upper.first().copied()).or(widest)
    }
}
