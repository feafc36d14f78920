//! The result of a function that does not state it.

use super::*;
use crate::syntax::TypeParamId;

impl<'a> Evaluator<'a> {
    /// A generic body is typed once with its parameters free, as the compiler does, so that it sees their constraints
    /// and not their arguments. Where that meets a fault, the arguments stand in for them.
    pub(in crate::types) fn infer_return(&mut self, function: Node<'a, Function>, env: Env) -> TypeId {
        let (open, arguments) = self.without_arguments(function, env);
        if open == env {
            return self.returned_in(function, env);
        }
        if !self.values.generic_results.contains_key(&(function, open)) {
            // A recursive function goes by its arguments from here on.
            self.values.generic_results.insert((function, open), None);
            let faults = self.faults.len();
            let generic = self.speculate(|this| this.returned_in(function, open));
            let generic = generic.filter(|&generic| self.faults.len() == faults && !self.is_error(generic));
            self.values.generic_results.insert((function, open), generic);
        }
        match self.values.generic_results[&(function, open)] {
            Some(generic) => self.instantiate(generic, arguments),
            None => self.returned_in(function, env),
        }
    }

    /// `env` with free type parameters, and the substitution that leads back to it.
    fn without_arguments(&mut self, function: Node<'a, Function>, env: Env) -> (Env, Env) {
        let is_declared = |key| matches!(self.get(key), Type::Param { id, .. } if id != TypeParamId::THIS);
        let bindings = self.bindings(env);
        if bindings.iter().all(|&(key, _)| is_declared(key)) {
            return (self.env(bindings.iter().map(|&(key, _)| (key, key))), env);
        }
        // The type of `this`, or of a callback's parameter, holds the outer arguments already, so those stay.
        let own: Vec<_> = function.type_params.iter().map(|&id| self.param_key(function.file, id)).collect();
        let values: Vec<_> = own.iter().map(|&key| self.bound(env, key).unwrap_or(key)).collect();
        let outer = self.env(bindings.iter().copied().filter(|(key, _)| !own.contains(key)));
        let (free, open) = self.open_params(outer, function.file, &function.syntax.type_params);
        (open, self.substitution(&free, &values))
    }

    fn returned_in(&mut self, function: Node<'a, Function>, env: Env) -> TypeId {
        let Some(body) = &function.syntax.body else { return TypeId::ANY };
        let this = function.syntax.this.as_ref().map(|this| (TypeId::THIS, self.on_demand(function.with(this), env)));
        let (env, slot) = (self.bind(env, this), self.intern(Type::ReturnSlot(function)));
        let mut expected = self
            .bound(env, slot)
            .and_then(|slot| if let Type::Expectation(expected) = self.get(slot) { Some(expected) } else { None });
        if let Some(Expected { ty: Some(wanted), .. }) = &mut expected
            && function.is_async
        {
            *wanted = self.map_union(*wanted, &mut |this, leaf| this.promised_by_declaration(leaf));
        }
        let expected = expected.filter(|_| !function.is_generator);
        let results = |this: &mut Self, values: &'a [Expr], more: Option<TypeId>| {
            let result = |value: &'a Expr| {
                let ty = this.type_of(function.with(value), env, expected);
                if function.is_async { this.awaited(ty) } else { ty }
            };
            let types: Vec<_> = values.iter().map(result).chain(more).collect();
            let all = this.union_of_subtypes(types);
            let ty = if this.leaves(all).len() == 1 || this.is_const(expected) {
                this.place_literal(all, expected)
            } else {
                all
            };
            this.widen_objects(ty)
        };
        // Only a function that is declared by name ends in `void` where it never returns.
        let ends = body.may_fall_through || (body.returned.is_empty() && !function.is_expression);
        let returned = results(
            self,
            &body.returned,
            ends.then_some(if body.returned.is_empty() { TypeId::VOID } else { TypeId::UNDEFINED }),
        );
        match (function.is_generator, function.is_async) {
            (true, is_async) => {
                let yielded = results(self, &body.yielded, None);
                self.builtin(
                    if is_async { "AsyncGenerator" } else { "Generator" },
                    &[yielded, returned, TypeId::UNKNOWN],
                )
            }
            (false, true) => self.builtin("Promise", &[returned]),
            (false, false) => returned,
        }
    }

    /// The `T` of `Promise<T>`, also where it is generic; any other type as it is.
    fn promised_by_declaration(&mut self, ty: TypeId) -> TypeId {
        match self.kind(ty) {
            Type::Instance { symbol, env }
                if self.is_builtin(symbol, "Promise") || self.is_builtin(symbol, "PromiseLike") =>
            {
                self.instance_arguments(symbol, env).first().copied().unwrap_or(ty)
            }
            _ => ty,
        }
    }
}
