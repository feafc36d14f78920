//! The parameters of a signature, and its type parameters filled in.

use crate::syntax::Subject;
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

    /// How many arguments a call needs. Those at the end that take `void` may be left out (`getMinArgumentCount`).
    pub(in crate::types) fn required_count(&mut self, parameters: &[Element<'a>]) -> usize {
        let required = &parameters[..min_length(parameters).min(fixed_start(parameters))];
        required.iter().rposition(|parameter| !self.includes(parameter.ty, TypeId::VOID)).map_or(0, |last| last + 1)
    }

    /// The signature of a plain function type that has one.
    pub(in crate::types) fn sole_call_signature(&mut self, ty: TypeId) -> Option<Signature<'a>> {
        self.sole_signature(ty).filter(|(_, constructs)| !constructs).map(|(signature, _)| signature)
    }

    /// The same, or of a constructor; with whether it is that.
    pub(in crate::types) fn sole_signature(&mut self, ty: TypeId) -> Option<(Signature<'a>, bool)> {
        let may_be_plain = matches!(
            self.kind(ty),
            Type::Shape { .. }
                | Type::Function { .. }
                | Type::Signed { .. }
                | Type::Instance { .. }
                | Type::Applied { .. }
        );
        let members = may_be_plain
            .then(|| self.members(ty))
            .filter(|members| members.properties.is_empty() && members.indexes.is_empty())?;
        match (members.calls, members.constructs) {
            ([only], []) => Some((*only, false)),
            ([], [only]) => Some((*only, true)),
            _ => None,
        }
    }
}
