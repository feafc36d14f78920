//! Substitution of types for free parameters, and the constraints of those that stay free.

use crate::diagnostics::limits::CONSTRAINT_STEPS;
use crate::program::FileId;
use crate::syntax::{Keyword, TypeKind, TypeParamId};
use crate::types::*;

pub(in crate::types) type Mapper<'m, 'a> = &'m mut dyn FnMut(&mut Evaluator<'a>, TypeId) -> TypeId;

impl<'a> Evaluator<'a> {
    fn map_all(&mut self, types: &[TypeId], map: Mapper<'_, 'a>) -> &'a [TypeId] {
        let mapped: Vec<_> = types.iter().map(|&ty| map(self, ty)).collect();
        self.alloc(&mapped)
    }

    fn map_env(&mut self, env: Env, map: Mapper<'_, 'a>) -> Env {
        let bindings: Vec<_> = self.bindings(env).iter().map(|&(key, value)| (key, map(self, value))).collect();
        self.env(bindings)
    }

    /// The same kind of type with each part mapped, and nothing worked out anew.
    pub(in crate::types) fn map_parts(&mut self, ty: TypeId, map: Mapper<'_, 'a>) -> TypeId {
        let mut kind = self.get(ty);
        match &mut kind {
            Type::Union(parts)
            | Type::Intersection(parts)
            | Type::Template { holes: parts, .. }
            | Type::Lazy(Thunk::Meet(parts)) => {
                *parts = self.map_all(parts, map);
            }
            Type::Array { element: inner, .. }
            | Type::Documented { inner, .. }
            | Type::Fresh(inner)
            | Type::NoInfer(inner)
            | Type::Cased(_, inner)
            | Type::Lazy(Thunk::ReverseMapped { value: inner, .. })
            | Type::Keyof(inner) => *inner = map(self, *inner),
            Type::Indexed(object, key) => (*object, *key) = (map(self, *object), map(self, *key)),
            Type::Tuple { elements, .. } => {
                let mapped: Vec<_> =
                    elements.iter().map(|&element| Element { ty: map(self, element.ty), ..element }).collect();
                *elements = self.alloc(&mapped);
            }
            Type::Named { arguments, outer, .. } => {
                (*arguments, *outer) = (self.map_all(arguments, map), self.map_env(*outer, map))
            }
            Type::Applied { generic, arguments } => {
                (*generic, *arguments) = (map(self, *generic), self.map_all(arguments, map))
            }
            Type::Record { properties, indexes, is_literal } => {
                let properties: Vec<_> =
                    properties.iter().map(|&one| Property { ty: map(self, one.ty), ..one }).collect();
                let indexes: Vec<_> = indexes.iter().map(|&one| Index { value: map(self, one.value), ..one }).collect();
                return self.object_of(&properties, &indexes, *is_literal);
            }
            Type::Signed { signature, constructs, is_closed: false } => {
                let signature = self.map_signature(signature, map);
                return self.signed(signature, *constructs);
            }
            Type::Instance { env, .. }
            | Type::Shape { env, .. }
            | Type::Mapped { env, .. }
            | Type::Function { env, .. }
            | Type::Static { env, .. }
            | Type::Conditional { env, .. }
            | Type::Lazy(
                Thunk::Node(_, env)
                | Thunk::Initialized { env, .. }
                | Thunk::Constructed { env, .. }
                | Thunk::Returned(_, env)
                | Thunk::Value(_, env)
                | Thunk::MappedValue { env, .. },
            ) => {
                *env = self.map_env(*env, map);
            }
            _ => return ty,
        }
        self.intern(kind)
    }

    /// `ty` with the substitution applied to its free parameters, and the operators that waited for them worked out.
    /// The compiler has `instantiateType`.
    pub(in crate::types) fn instantiate(&mut self, ty: TypeId, substitution: Env) -> TypeId {
        self.instantiate_once(ty, substitution, &mut FxHashMap::default())
    }

    /// `done` keeps the work linear where a type mentions one part many times.
    fn instantiate_once(&mut self, ty: TypeId, substitution: Env, done: &mut FxHashMap<TypeId, TypeId>) -> TypeId {
        if !self.has_params(ty) || substitution == Env::EMPTY {
            return ty;
        }
        if let Type::Param { .. } = self.get(ty) {
            return if substitution == Env::ERASE { TypeId::ANY } else { self.bound(substitution, ty).unwrap_or(ty) };
        }
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        let result = self.deeper_type(|this| {
            // Its pattern would no longer match a value with other arguments, so it is worked out first.
            if matches!(this.get(ty), Type::Lazy(Thunk::ReverseMapped { .. })) && substitution != Env::ERASE {
                let original = this.force(ty);
                return this.instantiate_once(original, substitution, done);
            }
            let mapped = this.map_parts(ty, &mut |this, part| this.instantiate_once(part, substitution, done));
            match this.get(mapped) {
                _ if mapped == ty => ty,
                Type::Union(members) => this.union(members.iter().copied()),
                Type::Intersection(members) => this.intersection(members),
                Type::Template { texts, holes } => this.template(texts, holes),
                Type::Cased(case, inner) => this.cased(case, inner),
                Type::Tuple { elements, readonly } => this.tuple(elements, readonly),
                Type::Keyof(inner) => this.keyof(inner),
                Type::Indexed(object, key) => this.indexed(object, key),
                Type::Mapped { node, env } => this.mapped(node, env),
                Type::Conditional { node, env } => this.conditional(node, env),
                _ => mapped,
            }
        });
        done.insert(ty, result);
        result
    }

    pub(in crate::types) fn substitution(&mut self, params: &[TypeId], values: &[TypeId]) -> Env {
        self.env(params.iter().copied().zip(values.iter().copied()))
    }

    /// The declaration of a free parameter, and the environment that its constraint and default are read in.
    pub(in crate::types) fn param_scope(&mut self, param: TypeId) -> Option<(Node<'a, crate::syntax::TypeParam>, Env)> {
        let Type::Param { file, id, env } = self.get(param) else { return None };
        let declaration = self.type_param(file, id)?;
        Some((declaration, self.open_params(env, file, &declaration.syntax.siblings).1))
    }

    /// The nearest type that every instance of a generic type is assignable to (`getConstraintOfType`).
    pub(in crate::types) fn constraint(&mut self, ty: TypeId) -> Option<TypeId> {
        let ty = self.resolve(ty);
        match self.get(ty) {
            Type::Param { file, id, env: Env::NARROW_MARKER } => {
                Some(self.intern(Type::Param { file, id, env: Env::WIDE_MARKER }))
            }
            Type::Param { env: Env::WIDE_MARKER | Env::OTHER_MARKER, .. } => None,
            Type::Param { .. } if let Some(&keys) = self.store.constraints.get(&ty) => Some(keys),
            Type::Param { .. } => {
                let (declaration, env) = self.param_scope(ty)?;
                Some(self.eval(declaration.with(declaration.syntax.constraint.as_ref()?), env))
            }
            Type::Keyof(_) => Some(self.union([TypeId::STRING, TypeId::NUMBER, TypeId::SYMBOL])),
            Type::Indexed(object, key) => {
                let by_key = self.constraint(key).filter(|_| !self.kind(object).is_deferred()).map(|key| (object, key));
                let (object, key) = by_key.or_else(|| Some((self.constraint(object)?, key)))?;
                self.try_indexed(object, key).ok()
            }
            Type::Conditional { node, env } => {
                let env = self.open_params(env, node.file, &node.infers).1;
                let branches = [&node.syntax.then, &node.syntax.otherwise]
                    .map(|branch| self.lazy(Thunk::Node(node.with(branch), env)));
                Some(self.union(branches))
            }
            _ => None,
        }
    }

    /// `ty` with each generic part at its top replaced by a constraint that is not generic (`getBaseConstraintOfType`).
    pub(in crate::types) fn base_constraint(&mut self, ty: TypeId) -> TypeId {
        (0..CONSTRAINT_STEPS).fold(ty, |ty, _| {
            if !self.is_generic(ty) {
                return ty;
            }
            self.map_union(ty, &mut |this, leaf| match this.kind(leaf) {
                kind if kind.is_deferred() => this.constraint(leaf).unwrap_or(TypeId::UNKNOWN),
                Type::Intersection(parts) => {
                    let parts: Vec<_> = parts.iter().map(|&part| this.constraint(part).unwrap_or(part)).collect();
                    this.intersection(&parts)
                }
                _ => leaf,
            })
        })
    }

    /// The type parameters that `ty` mentions. What a lazy type merely has in scope does not count.
    pub(in crate::types) fn free_params(&mut self, ty: TypeId) -> Vec<TypeId> {
        let (mut found, mut seen, mut waiting) = (Vec::new(), rustc_hash::FxHashSet::default(), vec![ty]);
        while let Some(next) = waiting.pop().filter(|_| self.budget.aborted.is_none()) {
            match self.get(next) {
                _ if !self.has_params(next) || !seen.insert(next) => {}
                Type::Param { .. } => found.push(next),
                Type::Lazy(Thunk::Node(..) | Thunk::MappedValue { .. }) => waiting.extend(self.step(next)),
                Type::Signed { signature, .. } => waiting.extend(signature.parts()),
                _ => {
                    _ = self.map_parts(next, &mut |_, part| {
                        waiting.push(part);
                        part
                    })
                }
            }
        }
        found
    }

    /// `this` as a free parameter, which extends `instance`. `env` tells it from that of other classes.
    pub(in crate::types) fn free_this(&mut self, instance: TypeId, env: Env) -> TypeId {
        let this =
            self.intern(Type::Param { file: crate::program::FileId(0), id: crate::syntax::TypeParamId::THIS, env });
        self.store.constraints.insert(this, instance);
        this
    }

    /// The key parameter of a mapped type, free, and known to be one of that type's keys.
    pub(in crate::types) fn mapped_key(&mut self, node: Node<'a, crate::syntax::MappedType>, env: Env) -> TypeId {
        let key = self.intern(Type::Param { file: node.file, id: node.key, env });
        let keys = self.eval(node.with(&node.syntax.keys), env);
        self.store.constraints.insert(key, keys);
        key
    }

    pub(in crate::types) fn argument(&mut self, env: Env, file: FileId, id: TypeParamId) -> TypeId {
        let key = self.param_key(file, id);
        self.bound(env, key).unwrap_or(key)
    }

    /// The arguments of an instance, in order.
    pub fn instance_arguments(&mut self, symbol: SymbolId, env: Env) -> Vec<TypeId> {
        let (file, params) = self.type_params_of(symbol);
        params.iter().map(|&id| self.argument(env, file, id)).collect()
    }

    /// A type argument that JSDoc leaves out is `any`, also where its default is `{}` or `unknown`
    /// (`fillMissingTypeArguments`).
    pub(in crate::types) fn filled_arguments(&mut self, symbol: SymbolId, mut arguments: Vec<TypeId>) -> Vec<TypeId> {
        let (file, params) = self.type_params_of(symbol);
        let is_open = |this: &Self, index: usize| {
            let param = this.type_param(file, params[index]);
            param.and_then(|param| param.syntax.default.as_ref()).is_none_or(|default| match &default.kind {
                TypeKind::Object(object) => object.members.is_empty(),
                kind => matches!(kind, TypeKind::Keyword(Keyword::Unknown)),
            })
        };
        let Some(last_open) = (arguments.len()..params.len()).rfind(|&index| is_open(self, index)) else {
            return arguments;
        };
        for (index, &param) in params.iter().enumerate().take(last_open + 1).skip(arguments.len()) {
            let argument = if is_open(self, index) {
                TypeId::ANY
            } else {
                let env = self.instance_env(symbol, &arguments, Env::EMPTY);
                self.argument(env, file, param)
            };
            arguments.push(argument);
        }
        arguments
    }
}
