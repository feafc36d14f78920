//! The result of a function that does not state it, and the like type of a field.

use super::*;
use crate::syntax::TypeParamId;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn infer_return(&mut self, function: Node<'a, Function>, env: Env) -> TypeId {
        let (open, arguments) = self.without_arguments(function, env);
        self.generically(Thunk::Returned(function, open), [env, open, arguments], |this, env| {
            this.returned_in(function, env)
        })
    }

    /// The type of a field or a parameter with this initialiser.
    pub(in crate::types) fn initialized_type(&mut self, value: Node<'a, Expr>, env: Env, widen: bool) -> TypeId {
        let (open, arguments) = self.without_class_arguments(env).unwrap_or((env, Env::EMPTY));
        self.generically(Thunk::Initialized { value, env: open, widen }, [env, open, arguments], |this, env| {
            let ty = this.initial_type(value, env);
            let ty = if widen { this.widen_literals(ty) } else { ty };
            this.widen_objects(ty)
        })
    }

    /// Generic code is typed once with its parameters free, as the compiler does, so that it sees their constraints
    /// and not their arguments. Where that meets a fault, the arguments stand in for them.
    fn generically(
        &mut self,
        code: Thunk<'a>,
        [env, open, arguments]: [Env; 3],
        infer: impl Fn(&mut Self, Env) -> TypeId,
    ) -> TypeId {
        if open == env {
            return infer(self, env);
        }
        if !self.values.generic_results.contains_key(&code) {
            // A recursive function goes by its arguments from here on.
            self.values.generic_results.insert(code, None);
            let faults = self.faults.len();
            let generic = self.speculate(|this| infer(this, open));
            let generic = generic.filter(|&generic| self.faults.len() == faults && !self.is_error(generic));
            self.values.generic_results.insert(code, generic);
        }
        match self.values.generic_results[&code] {
            Some(generic) => self.instantiate(generic, arguments),
            None => infer(self, env),
        }
    }

    /// The bindings of `env` to declared type parameters, each made free.
    fn freed(&self, env: Env) -> Vec<(TypeId, TypeId)> {
        let is_declared = |key| matches!(self.get(key), Type::Param { id, .. } if id != TypeParamId::THIS);
        self.bindings(env).iter().filter(|&&(key, _)| is_declared(key)).map(|&(key, _)| (key, key)).collect()
    }

    /// In a generic class: `env` with `this` free too, and the substitution that leads back to it.
    fn without_class_arguments(&mut self, env: Env) -> Option<(Env, Env)> {
        let Type::Instance { symbol, env: own } = self.get(self.bound(env, TypeId::OWNER)?) else { return None };
        let (mut free, own_free) = (self.freed(env), self.freed(own));
        let of_class = [TypeId::THIS, TypeId::SUPER, TypeId::OWNER].iter().filter_map(|&key| self.bound(env, key));
        if free.len() + of_class.count() < self.bindings(env).len() || own_free.len() < self.bindings(own).len() {
            return None;
        }
        let own = self.env(own_free);
        let instance = self.intern(Type::Instance { symbol, env: own });
        let this = self.free_this(instance, own);
        free.push((TypeId::THIS, this));
        free.extend(self.members(instance).bases.first().map(|&base| (TypeId::SUPER, base)));
        Some((self.env(free), self.bind(env, [(this, self.bound(env, TypeId::THIS)?)])))
    }

    /// `env` with free type parameters, and the substitution that leads back to it.
    fn without_arguments(&mut self, function: Node<'a, Function>, env: Env) -> (Env, Env) {
        let (bindings, free) = (self.bindings(env), self.freed(env));
        if free.len() == bindings.len() {
            return (self.env(free), env);
        }
        if !function.is_expression
            && let Some(both) = self.without_class_arguments(env)
        {
            return both;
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
        let results = |this: &mut Self, values: Vec<&'a Expr>, more: Option<TypeId>| {
            let result = |value: &'a Expr| {
                let ty = this.type_of(function.with(value), env, expected);
                if function.is_async { this.awaited(ty) } else { ty }
            };
            let types: Vec<_> = values.into_iter().map(result).chain(more).collect();
            let all = this.union_of_subtypes(types);
            let ty = if this.leaves(all).len() == 1 || this.is_const(expected) {
                this.place_literal(all, expected)
            } else {
                all
            };
            this.widen_objects(ty)
        };
        // A call of the function itself adds nothing to what it returns.
        let values: Vec<_> =
            body.returned.iter().map(|value| &**value).filter(|value| !self.is_own_call(function, value)).collect();
        // Only a function that is declared by name ends in `void` where it never returns.
        let ends = body.has_bare_return
            || (body.returned.is_empty() && !function.is_expression)
            || self.is_reachable(function.file, body.end, env);
        let nothing = if values.is_empty() { TypeId::VOID } else { TypeId::UNDEFINED };
        let returned = results(self, values, ends.then_some(nothing));
        match (function.is_generator, function.is_async) {
            (true, is_async) => {
                let yielded = results(self, body.yielded.iter().map(|value| &**value).collect(), None);
                self.builtin(
                    if is_async { "AsyncGenerator" } else { "Generator" },
                    &[yielded, returned, TypeId::UNKNOWN],
                )
            }
            (false, true) => self.builtin("Promise", &[returned]),
            (false, false) => returned,
        }
    }

    fn is_own_call(&mut self, function: Node<'a, Function>, value: &'a Expr) -> bool {
        let callee = match &value.kind {
            ExprKind::Await(inner) if function.is_async => return self.is_own_call(function, inner),
            ExprKind::Call(call)
                if !call.is_new
                    && let ExprKind::Name(path, _) = &call.callee.kind =>
            {
                path
            }
            _ => return false,
        };
        let Ok((symbol, _)) = self.program.resolve_path(function.with(callee), Meaning::Value) else { return false };
        let [declaration] = self.program.symbol(symbol).declarations[..] else { return false };
        match &declaration.syntax.kind {
            DeclarationKind::Variable(variable) if variable.is_const() && variable.annotation.is_none() => {
                let value = variable.value.as_ref().map(|value| &value.kind);
                matches!(value, Some(&ExprKind::Function(id)) if self.function(declaration.file, id) == function)
            }
            _ => self.program.declared_function(declaration) == Some(function),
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
