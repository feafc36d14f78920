//! Call and construct signatures, from their syntax.

use crate::syntax::Function;
use crate::types::*;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn signature(&mut self, function: Node<'a, Function>, env: Env) -> Signature<'a> {
        let (type_params, env) = self.open_params(env, function.file, &function.type_params);
        let is_untyped = self.is_untyped_signature(function, env);
        let parameter = |(index, param): (usize, &'a crate::syntax::Param)| {
            let ty = self.parameter_type(function, index, env);
            let doc = function.param_doc(&self.program.source(function.file).text, index);
            let ty = self.documented(self.doc_at(function.file, doc), Role::Own, ty);
            Parameter {
                name: &param.name,
                ty,
                optional: param.optional || (is_untyped && !param.rest),
                rest: param.rest,
            }
        };
        let params: Vec<_> = function.syntax.params.iter().enumerate().map(parameter).collect();
        let [this, returns] = [&function.syntax.this, &function.syntax.returns]
            .map(|node| node.as_ref().map(|node| self.on_demand(function.with(node), env)));
        let returns = returns.unwrap_or_else(|| self.lazy(Thunk::Returned(function, env)));
        let plain = Signature::plain(self.alloc(&params), returns);
        let mut signature = Signature { type_params: self.alloc(&type_params), this, node: Some(function), ..plain };
        if let Some(written) = &function.syntax.predicate {
            let ty = written.ty.as_ref().map(|ty| self.on_demand(function.with(ty), env));
            signature.subject = written.subject;
            (signature.predicate, signature.asserted) = if written.asserts { (None, ty) } else { (ty, None) };
        } else if let Some((subject, ty)) = self.inferred_predicate(function, env) {
            (signature.subject, signature.predicate) = (subject, Some(ty));
        }
        signature
    }

    pub(in crate::types) fn parameter_type(&mut self, function: Node<'a, Function>, index: usize, env: Env) -> TypeId {
        let Some(param) = function.syntax.params.get(index) else { return TypeId::ANY };
        if let Some(annotation) = &param.annotation {
            return self.on_demand(function.with(annotation), env);
        }
        let slot = self.intern(Type::Slot(function.with(param)));
        match (self.bound(env, slot), &param.default) {
            (Some(contextual), _) => contextual,
            _ if let Some(pattern) = &param.pattern => self.on_demand(function.with(pattern), env),
            (None, Some(default)) => self.lazy(Thunk::Initialized { value: function.with(default), env, widen: true }),
            (None, None) if param.rest => self.array(TypeId::ANY),
            (None, None) => TypeId::ANY,
        }
    }

    pub(super) fn is_mixin(&mut self, signature: &Signature<'a>) -> bool {
        let [Parameter { ty, rest: true, .. }] = *signature.params else { return false };
        let element = self.element_type(ty).unwrap_or(ty);
        self.resolve(element) == TypeId::ANY
    }
}
