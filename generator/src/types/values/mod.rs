//! The types of values. Its entry points:
//!
//! - `type_of`, `type_query`, `value_as_type`: an expression, a `typeof`, and a value that JSDoc uses as a type.
//! - `value_of`, `compute_value`, `function_value`, `evolving_start`, `namespace_member`: a declared value.
//! - `initialized_type`, `infer_return`: a field, a parameter or a result that has no annotation.
//! - `resolved_signature`: the overload that a call takes.

mod calls;
mod context;
mod expressions;
mod functions;
mod javascript;
mod literals;
mod operations;
mod results;

use crate::program::{FileId, Meaning, SymbolId};
use crate::syntax::{
    Call, DeclarationKind, Expr, ExprKind, FlowId, Function, Head, Keyword, Path, Variable, VariableKind,
};
use crate::types::declarations::MembersBuilder;
use crate::types::*;
pub use context::Expected;

#[derive(Default)]
pub(in crate::types) struct Values<'a> {
    /// The result of each call, by what its place expects.
    calls: FxHashMap<(Node<'a, Call>, Env, calls::Place), TypeId>,
    /// What each generic body returns while its parameters are free; `None` where that cannot be worked out.
    generic_results: FxHashMap<Thunk<'a>, Option<TypeId>>,
    /// The calls whose arguments are being typed, the outermost first.
    open: Vec<context::OpenCall>,
}

#[derive(PartialEq, Eq)]
pub(in crate::types) enum Evolving {
    /// `let found;` or `let found = null`.
    Value,
    /// `const rows = []`.
    Array,
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn type_query(&mut self, query: Node<'a, Reference>, flow: FlowId, env: Env) -> TypeId {
        let ty = self.value_at(query.with(&query.syntax.path), flow, env, None);
        let ty = self.regular(ty);
        let ty = self.widen_objects(ty);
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

    /// The type of a name, or of a dotted one, at its place in the flow.
    fn value_at(&mut self, path: Node<'a, Path>, flow: FlowId, env: Env, expected: Option<Expected>) -> TypeId {
        let (ty, symbol, rest) = match (path.head, self.bound(env, TypeId::THIS)) {
            (Head::This, Some(this)) => (this, None, &path.syntax.rest[..]),
            (Head::This, None) => {
                let site = path.at(path.first.span);
                return self.unsupported(Unsupported::Construct("`this` outside a class or an object"), site);
            }
            _ => match self.program.resolve_path(path, Meaning::Value) {
                Ok((symbol, rest)) => (self.value_of(symbol, env), Some(symbol), rest),
                Err(fault) => return self.not_found(fault, None),
            },
        };
        let (resolved, ty) = (path.rest.len() - rest.len(), self.narrowable(ty, expected));
        let mut ty = self.narrow_name((path, resolved), symbol, flow, env, ty);
        for (index, step) in rest.iter().enumerate() {
            let key = self.string(&step.name);
            ty = self.property_of_value(ty, key, path.at(step.span));
            ty = self.narrow_name((path, resolved + index + 1), symbol, flow, env, ty);
        }
        ty
    }

    /// Where a place has no use for a type parameter, it gets the union that constrains it, which can be narrowed
    /// (`getNarrowableTypeForReference`).
    fn narrowable(&mut self, ty: TypeId, expected: Option<Expected>) -> TypeId {
        let is_concrete = expected.is_some_and(|one| !one.is_pattern && one.ty.is_some_and(|ty| !self.has_params(ty)));
        if !is_concrete || !self.is_generic(ty) {
            return ty;
        }
        let constraint = self.base_constraint(ty);
        let is_narrowable = self.leaves(ty).into_iter().any(|leaf| {
            let own = self.base_constraint(leaf);
            own != leaf && matches!(self.kind(own), Type::Union(_) | Type::Null | Type::Undefined)
        });
        if is_narrowable { constraint } else { ty }
    }

    pub fn value_of(&mut self, symbol: SymbolId, env: Env) -> TypeId {
        let env = if self.program.symbol(symbol).is_local { env } else { Env::EMPTY };
        let lazy = self.lazy(Thunk::Value(symbol, env));
        self.force(lazy)
    }

    fn property_of_value(&mut self, object: TypeId, key: TypeId, site: Site) -> TypeId {
        // The properties of a union of object literals are read as a variable would have them.
        let object = self.widen_objects(object);
        // Only a key that is generic too makes the access wait.
        let found =
            if self.is_generic(key) { self.try_indexed(object, key) } else { self.apparent_member(object, key) };
        match found {
            Ok(ty) if self.checks.unchecked_indexes && self.may_lack(object, key) => {
                self.union([ty, TypeId::UNDEFINED])
            }
            Ok(ty) => ty,
            Err(_) if self.is_javascript(site.file) && self.is_open_ended(object, key) => TypeId::ANY,
            Err(_) if matches!(self.kind(object), Type::Function { .. }) => {
                self.unsupported(Unsupported::Construct("a property that is assigned to a function"), site)
            }
            Err(missing) => self.missing_property(object, missing, site),
        }
    }

    /// Whether a key is found only by an index signature, which does not promise that it is there.
    fn may_lack(&mut self, object: TypeId, key: TypeId) -> bool {
        self.leaves(object).into_iter().any(|object| {
            let (members, is_enum) = (self.members(object), matches!(self.kind(object), Type::Static { .. }));
            let mut keys = self.leaves(key).into_iter();
            !members.indexes.is_empty()
                && !is_enum
                && keys.any(|key| self.as_key(key).is_none_or(|(key, _)| members.get(key).is_none()))
        })
    }

    pub(in crate::types) fn compute_value(&mut self, id: SymbolId, env: Env) -> TypeId {
        self.program.complete(id);
        let symbol = self.program.symbol(id);
        if let Some(parent) = symbol.parent.filter(|_| symbol.is_property) {
            let (name, site) = (symbol.name, self.budget.site);
            let (object, key) = (self.value_of(parent, env), self.string(name));
            return match site.or_else(|| self.program.declaration_site(parent)) {
                Some(site) => self.property_of_value(object, key, site),
                None => self.failure(Code::Unsupported, format!("cannot evaluate the export `{name}`")),
            };
        }
        let mut is_function_only = !symbol.declarations.is_empty();
        for declaration in symbol.declarations.clone() {
            match &declaration.syntax.kind {
                DeclarationKind::Variable(_) if let Some(start) = self.evolving_start(id) => {
                    return if start == Evolving::Array { self.array(TypeId::ANY) } else { TypeId::ANY };
                }
                DeclarationKind::Variable(variable) => {
                    return self.variable_type(declaration.with(variable), declaration.at(declaration.id.span), env);
                }
                DeclarationKind::Parameter(function, index) => {
                    let function = self.function(declaration.file, *function);
                    let (ty, param) = (self.parameter_type(function, *index, env), &function.syntax.params[*index]);
                    return match (param.optional, &param.default) {
                        (true, None) => self.union([ty, TypeId::UNDEFINED]),
                        (_, Some(default)) if self.includes(ty, TypeId::UNDEFINED) => {
                            let default = self.type_of(function.with(default), env, None);
                            if self.includes(default, TypeId::UNDEFINED) { ty } else { self.without_undefined(ty) }
                        }
                        _ => ty,
                    };
                }
                DeclarationKind::EnumMember { .. } => {
                    let member = self.named(id, &[], Env::EMPTY, None);
                    let member = self.resolve(member);
                    return self.intern(Type::Fresh(member));
                }
                kind => is_function_only &= kind.is_function() || !Meaning::Value.covers(kind),
            }
        }
        self.function_value(id, env)
            .filter(|_| is_function_only)
            .unwrap_or_else(|| self.intern(Type::Static { symbol: id, env }))
    }

    /// The type that a symbol's function declarations give it.
    pub(in crate::types) fn function_value(&mut self, symbol: SymbolId, env: Env) -> Option<TypeId> {
        let declarations = self.program.symbol(symbol).declarations.clone();
        let mut overloads: Vec<_> =
            declarations.into_iter().filter_map(|one| self.program.declared_function(one)).collect();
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
                let ty = self.initial_type(variable.with(value), env);
                match &value.kind {
                    ExprKind::Call(_) if variable.is_const() && self.resolve(ty) == TypeId::SYMBOL => {
                        self.intern(Type::UniqueSymbol(site))
                    }
                    _ if variable.is_const() => self.widen_objects(ty),
                    _ => {
                        let ty = self.widen_literals(ty);
                        self.widen_objects(ty)
                    }
                }
            }
            (None, None) => TypeId::ANY,
        }
    }

    /// How a variable starts that takes its type from later statements; `None` for any other.
    pub(in crate::types) fn evolving_start(&self, symbol: SymbolId) -> Option<Evolving> {
        let declaration =
            self.program.symbol(symbol).declarations.iter().find(|one| Meaning::Value.covers(&one.kind))?;
        let DeclarationKind::Variable(variable) = &declaration.kind else { return None };
        let is_plain = variable.annotation.is_none() && variable.whole.is_none() && !declaration.id.name.is_empty();
        let is_private = declaration.export == crate::syntax::Export::No && !variable.is_ambient;
        if !is_plain || !is_private || variable.kind == VariableKind::Parameter || self.checks.fixed_variables {
            return None;
        }
        match variable.value.as_deref() {
            Some(value) if value.is_empty_array() => Some(Evolving::Array),
            _ if variable.is_const() => None,
            None | Some(Expr { kind: ExprKind::Of(Keyword::Null | Keyword::Undefined), .. }) => Some(Evolving::Value),
            _ => None,
        }
    }
}
