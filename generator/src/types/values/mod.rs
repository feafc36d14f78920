//! The types of values: `typeof`, initialisers and inferred results.
//!
//! A generic function's body is evaluated anew with its arguments in the environment, so no result needs substituting.

mod calls;
pub(super) mod constants;
mod expressions;
mod literals;
mod narrowing;

use crate::program::{Meaning, SymbolId};
use crate::syntax::{Call, DeclarationKind, Expr, ExprKind, Function, Head, Path, Variable};
use crate::types::*;

#[derive(Default)]
pub(in crate::types) struct Values<'a> {
    /// The result of each call, by what its place expects.
    calls: FxHashMap<(Node<'a, Call>, Env, Option<TypeId>), TypeId>,
}

/// What the place of an expression expects, which decides whether its literals widen and its arrays are tuples.
#[derive(Clone, Copy)]
pub(in crate::types) struct Expected {
    pub ty: Option<TypeId>,
    /// Inside `as const`, or an argument for a `const` type parameter.
    pub is_const: bool,
}

impl Expected {
    fn of(ty: TypeId) -> Option<Self> {
        Some(Self { ty: Some(ty), is_const: false })
    }
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn type_query(&mut self, query: Node<'a, Reference>, env: Env) -> TypeId {
        let ty = self.value_at(query.with(&query.syntax.path), env);
        let ty = self.regular(ty);
        let arguments = self.eval_all(query.file, &query.syntax.arguments, env);
        self.applied(ty, &arguments)
    }

    fn applied(&mut self, generic: TypeId, arguments: &[TypeId]) -> TypeId {
        if arguments.is_empty() {
            return generic;
        }
        let arguments = self.alloc(arguments);
        self.intern(Type::Applied { generic, arguments })
    }

    fn value_at(&mut self, path: Node<'a, Path>, env: Env) -> TypeId {
        let (mut ty, rest) = match (path.head, self.bound(env, TypeId::THIS)) {
            (Head::This, Some(this)) => (this, &path.syntax.rest[..]),
            (Head::This, None) => {
                return self.unsupported(Unsupported::Construct("`this` outside a class"), path.at(path.first.span));
            }
            _ => match self.program.resolve_path(path, Meaning::Value) {
                Ok((symbol, rest)) => (self.value_in_file(symbol, path.file, env), rest),
                Err(fault) => return self.not_found(fault, None),
            },
        };
        for step in rest {
            let key = self.string(&step.name);
            ty = self.property_of_value(ty, key, path.at(step.span));
        }
        ty
    }

    /// In its own file, `const mode: "a" | "b" = "a"` is known to be the one member.
    fn value_in_file(&mut self, symbol: SymbolId, file: crate::program::FileId, env: Env) -> TypeId {
        let declared = self.value_of(symbol, env);
        let literal = self.program.symbol(symbol).declarations.iter().filter(|one| one.file == file).find_map(|one| {
            match &one.syntax.kind {
                DeclarationKind::Variable(variable) if variable.is_const && variable.annotation.is_some() => {
                    Some(one.with(variable.value.as_ref()?))
                }
                _ => None,
            }
        });
        let Some(literal) = literal.filter(|_| matches!(self.kind(declared), Type::Union(_))) else { return declared };
        let given = self.type_of(literal, env, None);
        self.filter(declared, |this, leaf| this.assignable(given, leaf))
    }

    pub fn value_of(&mut self, symbol: SymbolId, env: Env) -> TypeId {
        let env = if self.program.symbol(symbol).is_local { env } else { Env::EMPTY };
        let lazy = self.lazy(Thunk::Value(symbol, env));
        self.force(lazy)
    }

    fn property_of_value(&mut self, object: TypeId, key: TypeId, site: Site) -> TypeId {
        let object = self.base_constraint(object);
        self.try_indexed(object, key).unwrap_or_else(|missing| self.missing_property(object, missing, site))
    }

    pub(in crate::types) fn compute_value(&mut self, id: SymbolId, env: Env) -> TypeId {
        self.program.complete(id);
        let symbol = self.program.symbol(id);
        if let Some(parent) = symbol.parent.filter(|_| symbol.is_property) {
            let (name, site) = (symbol.name, self.budget.site);
            let (object, key) = (self.value_of(parent, env), self.string(name));
            return site.map_or(TypeId::NEVER, |site| self.property_of_value(object, key, site));
        }
        let mut is_function_only = !symbol.declarations.is_empty();
        for declaration in symbol.declarations.clone() {
            match &declaration.syntax.kind {
                DeclarationKind::Variable(variable) => {
                    return self.variable_type(declaration.with(variable), declaration.at(declaration.id.span), env);
                }
                DeclarationKind::Parameter(function, index) => {
                    let function = self.function(declaration.file, *function);
                    let (ty, param) = (self.parameter_type(function, *index, env), &function.params[*index]);
                    return match (param.optional, &param.default) {
                        (true, None) => self.union([ty, TypeId::UNDEFINED]),
                        (_, Some(_)) => self.without_undefined(ty),
                        _ => ty,
                    };
                }
                DeclarationKind::EnumMember { .. } => {
                    let member = self.named(id, &[], Env::EMPTY, None);
                    let member = self.resolve(member);
                    return self.intern(Type::Fresh(member));
                }
                kind => {
                    is_function_only &= matches!(kind, DeclarationKind::Function(_)) || !Meaning::Value.covers(kind)
                }
            }
        }
        self.function_value(id, env)
            .filter(|_| is_function_only)
            .unwrap_or_else(|| self.intern(Type::Static { symbol: id, env }))
    }

    /// The type that a symbol's function declarations give it.
    pub(in crate::types) fn function_value(&mut self, symbol: SymbolId, env: Env) -> Option<TypeId> {
        let function = |declaration: &Node<'a, crate::syntax::Declaration>| match declaration.kind {
            DeclarationKind::Function(id) => Some(self.function(declaration.file, id)),
            _ => None,
        };
        let mut overloads: Vec<_> = self.program.symbol(symbol).declarations.iter().filter_map(function).collect();
        if overloads.iter().any(|function| !function.is_implementation) {
            overloads.retain(|function| !function.is_implementation);
        }
        let overloads = self.alloc(&overloads);
        (!overloads.is_empty()).then(|| self.intern(Type::Function { overloads, env, is_method: false }))
    }

    fn variable_type(&mut self, variable: Node<'a, Variable>, site: Site, env: Env) -> TypeId {
        match (&variable.syntax.annotation, &variable.syntax.value) {
            (Some(annotation), _) => self.eval(variable.with(annotation), env),
            (None, Some(value)) => {
                let ty = self.type_of(variable.with(value), env, None);
                match &value.kind {
                    ExprKind::Call(_) if variable.is_const && self.resolve(ty) == TypeId::SYMBOL => {
                        self.intern(Type::UniqueSymbol(site))
                    }
                    ExprKind::Array(items) if items.is_empty() => {
                        self.unsupported(Unsupported::Construct("an array that starts empty"), site)
                    }
                    _ if variable.is_const => ty,
                    _ => self.widen(ty),
                }
            }
            (None, None) => self.unsupported(Unsupported::Construct("a variable with no type and no value"), site),
        }
    }

    /// `ty` with each literal that came from an expression replaced by `replace`'s result.
    fn map_fresh(&mut self, ty: TypeId, replace: fn(&mut Self, TypeId) -> TypeId) -> TypeId {
        let ty = self.force(ty);
        match self.get(ty) {
            Type::Fresh(literal) => replace(self, literal),
            Type::Union(members) => {
                let members: Vec<_> = members.iter().map(|&member| self.map_fresh(member, replace)).collect();
                self.union(members)
            }
            Type::Documented { doc, role, inner } => {
                let inner = self.map_fresh(inner, replace);
                self.documented(Some(doc), role, inner)
            }
            _ => ty,
        }
    }

    /// The type of a mutable place that is given this value.
    pub(in crate::types) fn widen(&mut self, ty: TypeId) -> TypeId {
        self.map_fresh(ty, |this, literal| match this.get(literal) {
            Type::EnumMember { symbol, .. } => {
                this.program.symbol(symbol).parent.map_or(literal, |parent| this.named(parent, &[], Env::EMPTY, None))
            }
            _ => this.primitive_of(literal).unwrap_or(literal),
        })
    }

    /// `ty` with literals that no longer widen.
    pub(in crate::types) fn regular(&mut self, ty: TypeId) -> TypeId {
        self.map_fresh(ty, |_, literal| literal)
    }

    pub(in crate::types) fn infer_return(&mut self, function: Node<'a, Function>, env: Env) -> TypeId {
        let Some(body) = &function.syntax.body else { return TypeId::ANY };
        if function.is_generator {
            return self.unsupported(Unsupported::Construct("the result of a generator"), function.at(function.span));
        }
        let this = function.syntax.this.as_ref().map(|this| (TypeId::THIS, self.on_demand(function.with(this), env)));
        let (env, slot) = (self.bind(env, this), self.intern(Type::ReturnSlot(function)));
        let expected = self.bound(env, slot).and_then(Expected::of);
        let returned = |value: &'a Expr| {
            let ty = self.type_of(function.with(value), env, expected);
            if function.is_async { self.awaited(ty) } else { ty }
        };
        let mut types: Vec<_> = body.returned.iter().map(returned).collect();
        if body.may_fall_through {
            types.push(if types.is_empty() { TypeId::VOID } else { TypeId::UNDEFINED });
        }
        let mut ty = self.union_of_values(types);
        if self.leaves(ty).len() == 1 {
            ty = self.place_literal(ty, expected);
        }
        if function.is_async { self.builtin("Promise", &[ty]) } else { ty }
    }

    /// The union of several values' types. Object literals of one shape count once, and each gets the keys that only
    /// the others have as optional `undefined`, as the compiler has it.
    fn union_of_values(&mut self, types: Vec<TypeId>) -> TypeId {
        let mut distinct: Vec<TypeId> = Vec::new();
        let mut shapes = rustc_hash::FxHashSet::default();
        let all = self.union(types);
        for ty in if let Type::Union(members) = self.get(all) { members } else { std::slice::from_ref(&all) } {
            if shapes.insert(self.shape_of_value(*ty)) {
                distinct.push(*ty);
            }
        }
        let properties_of = |this: &Self, ty| {
            if let Type::Record { properties, indexes: [] } = this.get(ty) { properties } else { &[][..] }
        };
        let mut keys: Vec<_> =
            distinct.iter().flat_map(|&ty| properties_of(self, ty)).map(|property| property.key).collect();
        keys.sort_unstable();
        keys.dedup();
        for ty in distinct
            .iter_mut()
            .filter(|ty| matches!(self.get(**ty), Type::Record { indexes: [], .. }))
            .collect::<Vec<_>>()
        {
            let own = properties_of(self, *ty);
            let absent = keys.iter().filter(|&&key| own.iter().all(|property| property.key != key));
            let padded: Vec<_> = own
                .iter()
                .copied()
                .chain(absent.map(|&key| Property { optional: true, ..Property::new(key, TypeId::NEVER) }))
                .collect();
            *ty = self.record(&padded, &[]);
        }
        self.union(distinct)
    }

    /// The type without the places that its properties were written at.
    fn shape_of_value(&mut self, ty: TypeId) -> TypeId {
        let stripped = match self.get(ty) {
            Type::Record { properties, indexes } => {
                let mut properties: Vec<_> =
                    properties.iter().map(|&property| Property { site: None, doc: None, ..property }).collect();
                properties.sort_by_key(|property| property.key);
                self.record(&properties, indexes)
            }
            Type::Array { .. } | Type::Tuple { .. } | Type::Union(_) => ty,
            _ => return ty,
        };
        self.map_parts(stripped, &mut |this, part| this.shape_of_value(part))
    }
}
