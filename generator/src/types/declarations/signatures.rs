//! Call and construct signatures.

use crate::syntax::{Function, Subject};
use crate::types::*;

impl<'a> Signature<'a> {
    /// One that no declaration stands behind.
    pub(in crate::types) fn plain(params: &'a [Parameter<'a>], returns: TypeId) -> Self {
        Self {
            type_params: &[],
            this: None,
            params,
            returns,
            predicate: None,
            asserted: None,
            subject: Subject::Parameter(0),
            is_method: false,
            is_abstract: false,
            declaration: 0,
            node: None,
        }
    }

    /// The types in it.
    pub(in crate::types) fn parts(&self) -> impl Iterator<Item = TypeId> {
        self.params
            .iter()
            .map(|param| param.ty)
            .chain(self.this)
            .chain(self.predicate)
            .chain(self.asserted)
            .chain([self.returns])
    }

    pub(in crate::types) fn asserts(&self) -> bool {
        self.node.is_some_and(|node| node.predicate.as_ref().is_some_and(|predicate| predicate.asserts))
    }
}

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

    /// The signature with `values` for its type parameters (`getSignatureInstantiation`).
    pub(in crate::types) fn instantiate_signature(
        &mut self,
        signature: &Signature<'a>,
        values: &[TypeId],
    ) -> Signature<'a> {
        if signature.type_params.is_empty() {
            return *signature;
        }
        let substitution = self.substitution(signature.type_params, values);
        Signature {
            type_params: &[],
            ..self.map_signature(signature, &mut |this, ty| this.instantiate(ty, substitution))
        }
    }

    pub(in crate::types) fn map_signature(&mut self, signature: &Signature<'a>, map: Mapper<'_, 'a>) -> Signature<'a> {
        let params: Vec<_> =
            signature.params.iter().map(|&param| Parameter { ty: map(self, param.ty), ..param }).collect();
        Signature {
            this: signature.this.map(|this| map(self, this)),
            params: self.alloc(&params),
            returns: map(self, signature.returns),
            predicate: signature.predicate.map(|predicate| map(self, predicate)),
            asserted: signature.asserted.map(|asserted| map(self, asserted)),
            ..*signature
        }
    }

    /// The type of a function, or of a constructor, with this one signature.
    pub(in crate::types) fn signed(&mut self, signature: Signature<'a>, constructs: bool) -> TypeId {
        let erased = self.erased_signature(&signature);
        let is_closed = !erased.parts().any(|part| self.has_params(part));
        let signature = &self.alloc(&[signature])[0];
        self.intern(Type::Signed { signature, constructs, is_closed })
    }

    pub(in crate::types) fn erased_signature(&mut self, signature: &Signature<'a>) -> Signature<'a> {
        self.instantiate_signature(signature, &vec![TypeId::ANY; signature.type_params.len()])
    }

    /// A type parameter's default, where the parameters before it have `values`.
    fn default_argument(&mut self, params: &[TypeId], values: &[TypeId]) -> Option<TypeId> {
        let (declaration, env) = self.param_scope(params[values.len()])?;
        let default = self.deferred(declaration.with(declaration.syntax.default.as_ref()?), env);
        let substitution = self.substitution(params, values);
        Some(self.instantiate(default, substitution))
    }

    /// `None` where the signature does not take that many type arguments.
    pub(in crate::types) fn apply_type_arguments(
        &mut self,
        signature: &Signature<'a>,
        arguments: &[TypeId],
    ) -> Option<Signature<'a>> {
        let mut values = arguments.to_vec();
        while values.len() < signature.type_params.len() {
            values.push(self.default_argument(signature.type_params, &values)?);
        }
        (values.len() == signature.type_params.len()).then(|| self.instantiate_signature(signature, &values))
    }

    /// The signature with each type parameter replaced by its constraint (`getBaseSignature`).
    pub fn base_signature(&mut self, signature: &Signature<'a>) -> Signature<'a> {
        let params = signature.type_params;
        let mut values: Vec<_> =
            params.iter().map(|&param| self.constraint(param).unwrap_or(TypeId::UNKNOWN)).collect();
        let anys = vec![TypeId::ANY; params.len()];
        for replacements in [values.clone(), anys] {
            let substitution = self.substitution(params, &replacements);
            values = values.into_iter().map(|value| self.instantiate(value, substitution)).collect();
        }
        self.instantiate_signature(signature, &values)
    }

    /// The parameters as the elements of a tuple, with a rest parameter of tuple type spread out.
    pub(in crate::types) fn parameter_elements(&mut self, signature: &Signature<'a>) -> Vec<Element<'a>> {
        let last_required = signature.params.iter().rposition(|param| !param.optional && !param.rest);
        let mut elements = Vec::new();
        for (index, param) in signature.params.iter().enumerate() {
            let ty = self.force(param.ty);
            let (ty, kind) = match (param.rest, param.rest.then(|| self.kind(ty))) {
                (true, Some(Type::Tuple { elements: inner, .. })) => {
                    elements.extend_from_slice(inner);
                    continue;
                }
                (true, Some(Type::Array { element, .. })) => (element, ElementKind::Rest),
                (true, Some(Type::Any | Type::Never)) => (ty, ElementKind::Rest),
                (true, _) => (ty, ElementKind::Spread),
                _ if Some(index) > last_required => (ty, ElementKind::Optional),
                _ if param.optional => (self.or_undefined(ty), ElementKind::Required),
                _ => (ty, ElementKind::Required),
            };
            elements.push(Element { ty, kind, label: Some(param.name) });
        }
        elements
    }

    /// The type of the argument at `position` (`getTypeAtPosition`).
    pub(in crate::types) fn element_at(&mut self, elements: &[Element<'a>], position: usize) -> Option<TypeId> {
        let fixed = operators::fixed_start(elements);
        match position {
            _ if position < fixed => Some(self.element_read(elements[position])),
            _ if fixed < elements.len() => Some(self.elements_union(&elements[fixed..])),
            _ => None,
        }
    }

    /// The arguments from `position` on, as one tuple (`getRestTypeAtPosition`).
    pub(in crate::types) fn elements_from(&mut self, elements: &[Element<'a>], position: usize) -> TypeId {
        match &elements[position.min(operators::fixed_start(elements))..] {
            [Element { ty, kind: ElementKind::Spread, .. }] => *ty,
            [Element { ty, kind: ElementKind::Rest, .. }] => self.array(*ty),
            rest => self.tuple(rest, false),
        }
    }

    pub(super) fn is_mixin(&mut self, signature: &Signature<'a>) -> bool {
        let [Parameter { ty, rest: true, .. }] = *signature.params else { return false };
        let element = self.element_type(ty).unwrap_or(ty);
        self.resolve(element) == TypeId::ANY
    }

    /// What `await` gives (`getAwaitedType`).
    pub fn awaited(&mut self, ty: TypeId) -> TypeId {
        let awaited = self.builtin("Awaited", &[ty]);
        self.step(awaited).unwrap_or(awaited)
    }
}
