//! Type syntax to types.

use super::*;
use crate::diagnostics::count;
use crate::program::{FileId, Meaning, SymbolId};
use crate::syntax::{DeclarationKind, Head, Keyword, TypeKind, TypeNode, TypeParam, TypeParamId};

pub(super) fn keyword_type(keyword: Keyword) -> TypeId {
    match keyword {
        Keyword::Any | Keyword::Intrinsic => TypeId::ANY,
        Keyword::Unknown => TypeId::UNKNOWN,
        Keyword::Never => TypeId::NEVER,
        Keyword::Void => TypeId::VOID,
        Keyword::Undefined => TypeId::UNDEFINED,
        Keyword::Null => TypeId::NULL,
        Keyword::String => TypeId::STRING,
        Keyword::Number => TypeId::NUMBER,
        Keyword::BigInt => TypeId::BIGINT,
        Keyword::Boolean => TypeId::BOOLEAN,
        Keyword::Symbol => TypeId::SYMBOL,
        Keyword::Object => TypeId::OBJECT,
    }
}

/// Whether evaluating the node looks into no other type, and so cannot meet a cycle.
fn is_inert(node: &TypeNode) -> bool {
    match &node.kind {
        TypeKind::Keyword(_)
        | TypeKind::Literal(_)
        | TypeKind::Parameter(_)
        | TypeKind::Object(_)
        | TypeKind::Array { .. } => true,
        TypeKind::Reference(reference) => reference.arguments.iter().all(is_inert),
        TypeKind::Union(members) => members.iter().all(is_inert),
        TypeKind::Tuple { elements, .. } => elements.iter().all(|element| !element.rest && is_inert(&element.ty)),
        _ => false,
    }
}

/// Whether the node surely means the same in every environment.
pub(super) fn is_closed(node: &TypeNode) -> bool {
    let is_free = |captures: &crate::syntax::Captures| captures.as_deref() == Some(&[]);
    match &node.kind {
        TypeKind::Keyword(_) | TypeKind::Literal(_) => true,
        TypeKind::Reference(reference) | TypeKind::Typeof(reference) => {
            matches!(reference.path.head, Head::Scope(_) | Head::Import) && reference.arguments.iter().all(is_closed)
        }
        TypeKind::Union(members) | TypeKind::Intersection(members) => members.iter().all(is_closed),
        TypeKind::Indexed(parts) => parts.iter().all(is_closed),
        TypeKind::Array { element: inner, .. } | TypeKind::Keyof(inner) => is_closed(inner),
        TypeKind::Tuple { elements, .. } => elements.iter().all(|element| is_closed(&element.ty)),
        TypeKind::Object(object) => is_free(&object.captures),
        _ => false,
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn eval(&mut self, node: Node<'a, TypeNode>, env: Env) -> TypeId {
        let site = node.at(node.span);
        match &node.syntax.kind {
            TypeKind::Keyword(keyword) => keyword_type(*keyword),
            TypeKind::Literal(literal) => self.literal(literal),
            TypeKind::Parameter(id) => self.argument(env, node.file, *id),
            TypeKind::Reference(reference) => self.reference(node.with(reference), env),
            TypeKind::Typeof(reference) => self.type_query(node.with(reference), env),
            TypeKind::Array { element, readonly } => {
                let element = self.deferred(node.with(element), env);
                self.intern(Type::Array { element, readonly: *readonly })
            }
            TypeKind::Tuple { elements, readonly } => self.eval_tuple(node.file, elements, *readonly, env),
            TypeKind::Union(members) => {
                let mut members = self.eval_all(node.file, members, env);
                members.retain(|&member| !self.names_hidden(member));
                self.union(members)
            }
            TypeKind::Intersection(members) => {
                let members = self.eval_all(node.file, members, env);
                self.intersection(&members)
            }
            TypeKind::Object(object) => {
                let env = self.captured(env, node.file, &object.captures);
                self.intern(Type::Shape { node: node.with(object), env })
            }
            TypeKind::Mapped(mapped) => self.mapped(node.with(mapped), env),
            TypeKind::Conditional(conditional) => self.conditional(node.with(conditional), env),
            TypeKind::Keyof(operand) => {
                let operand = self.eval(node.with(operand), env);
                self.keyof(operand)
            }
            TypeKind::Indexed(parts) => {
                let (object, key) = (self.eval(node.with(&parts[0]), env), self.eval(node.with(&parts[1]), env));
                match self.try_indexed(object, key) {
                    Ok(TypeId::UNDEFINED)
                        if is_closed(&node)
                            && matches!(self.kind(object), Type::Tuple { elements, .. } if self.numeric_value(key).is_some_and(|at| at >= elements.len() as f64)) =>
                    {
                        self.missing_property(object, key, node.at(parts[1].span))
                    }
                    Ok(ty) => ty,
                    Err(missing) if is_closed(&node) => self.missing_property(object, missing, node.at(parts[1].span)),
                    // The compiler checks a generic access against constraints, and has this for an instance that fails.
                    Err(_) => TypeId::UNKNOWN,
                }
            }
            TypeKind::Template(template) => {
                let texts: Vec<&str> = template.0.iter().map(|text| text.as_str()).collect();
                let holes = self.eval_all(node.file, &template.1, env);
                self.template(&texts, &holes)
            }
            TypeKind::UniqueSymbol => self.intern(Type::UniqueSymbol(site)),
            TypeKind::Unsupported(what) => self.unsupported(*what, site),
        }
    }

    pub(super) fn eval_all(&mut self, file: FileId, nodes: &'a [TypeNode], env: Env) -> Vec<TypeId> {
        nodes.iter().map(|syntax| self.eval(Node { file, syntax }, env)).collect()
    }

    /// The node's type, left for later if working it out might lead back to what is being evaluated.
    pub(super) fn deferred(&mut self, node: Node<'a, TypeNode>, env: Env) -> TypeId {
        if is_inert(&node) { self.eval(node, env) } else { self.lazy(Thunk::Node(node, env)) }
    }

    /// The type of a member, a parameter or a result. Even looking up a name waits, as it may load a file.
    pub(super) fn on_demand(&mut self, node: Node<'a, TypeNode>, env: Env) -> TypeId {
        match node.kind {
            TypeKind::Keyword(_) | TypeKind::Literal(_) | TypeKind::Parameter(_) => self.eval(node, env),
            _ => self.lazy(Thunk::Node(node, if env != Env::EMPTY && is_closed(&node) { Env::EMPTY } else { env })),
        }
    }

    pub(super) fn argument(&mut self, env: Env, file: FileId, id: TypeParamId) -> TypeId {
        let key = self.param_key(file, id);
        self.bound(env, key).unwrap_or(key)
    }

    pub(super) fn type_param(&self, file: FileId, id: TypeParamId) -> Option<Node<'a, TypeParam>> {
        self.program.module(file).type_params.get(id.0 as usize).map(|syntax| Node { file, syntax })
    }

    fn reference(&mut self, reference: Node<'a, Reference>, env: Env) -> TypeId {
        let path = reference.with(&reference.syntax.path);
        let last = path.syntax.rest.last().unwrap_or(&path.syntax.first);
        let symbol = match self.program.resolve_path(path, Meaning::Type) {
            Ok((symbol, _)) => symbol,
            Err(fault) => return self.named_error(fault, Some(&last.name)),
        };
        let is_alias = self.alias_body(symbol).is_some();
        let argument = |syntax| {
            if is_alias { self.eval(reference.with(syntax), env) } else { self.deferred(reference.with(syntax), env) }
        };
        let arguments: Vec<_> = reference.syntax.arguments.iter().map(argument).collect();
        let ty = self.named(symbol, &arguments, env, Some(reference.at(last.span)));
        if !arguments.is_empty() && self.is_own_file(reference.file) && reference.arguments.iter().all(is_closed) {
            self.unchecked.push((reference, ty));
        }
        ty
    }

    /// Whether the user can edit the file.
    pub fn is_own_file(&self, file: FileId) -> bool {
        !self.program.is_standard(file) && !crate::sources::is_in_package(&self.program.source(file).path)
    }

    /// A declared type with these arguments. `env` matters only to a type that is declared in a function.
    pub fn named(&mut self, symbol: SymbolId, arguments: &[TypeId], env: Env, site: Option<Site>) -> TypeId {
        let (file, params) = self.type_params_of(symbol);
        let needed =
            (0..params.len()).rposition(|index| self.default_of(symbol, index).is_none()).map_or(0, |last| last + 1);
        if arguments.len() < needed || arguments.len() > params.len() {
            let takes = if needed == params.len() {
                count(needed, "type argument")
            } else {
                format!("{needed} to {} type arguments", params.len())
            };
            let name = self.program.symbol(symbol).name;
            let fault =
                Fault::new(Code::TypeArguments, format!("`{name}` takes {takes}, but has {}", arguments.len()), site);
            return self.error(fault);
        }
        if let (true, name @ ("Array" | "ReadonlyArray"), [element]) =
            (self.program.is_prelude(file), self.program.symbol(symbol).name, arguments)
        {
            return self.intern(Type::Array { element: *element, readonly: name != "Array" });
        }
        let outer = if self.program.symbol(symbol).is_local { env } else { Env::EMPTY };
        let arguments = self.alloc(arguments);
        self.intern(Type::Named { symbol, arguments, outer })
    }

    pub(super) fn builtin(&mut self, name: &'a str, arguments: &[TypeId]) -> TypeId {
        self.program.builtin(name).map_or(TypeId::NEVER, |symbol| self.named(symbol, arguments, Env::EMPTY, None))
    }

    /// Whether the symbol is the prelude's type of that name.
    pub fn is_builtin(&self, symbol: SymbolId, name: &str) -> bool {
        self.program.symbol(symbol).name == name
            && self.program.declaration_site(symbol).is_some_and(|site| self.program.is_prelude(site.file))
    }

    pub fn alias_body(&self, symbol: SymbolId) -> Option<Node<'a, TypeNode>> {
        let declaration = self.program.symbol(symbol).type_declaration()?;
        let DeclarationKind::Alias { body, .. } = &declaration.syntax.kind else { return None };
        Some(declaration.with(body))
    }

    /// Whether the symbol is a generic alias that computes a type, where others describe one.
    pub fn is_helper(&self, symbol: SymbolId) -> bool {
        let computes = |body: Node<'a, TypeNode>| {
            !matches!(
                body.kind,
                TypeKind::Object(_) | TypeKind::Union(_) | TypeKind::Tuple { .. } | TypeKind::Keyword(_)
            )
        };
        !self.type_params_of(symbol).1.is_empty() && self.alias_body(symbol).is_some_and(computes)
    }

    /// The parameters of the first declaration, which stand for those of merged ones too.
    pub(super) fn type_params_of(&self, symbol: SymbolId) -> (FileId, &'a [TypeParamId]) {
        match self.program.symbol(symbol).type_declaration() {
            Some(declaration) => (declaration.file, declared_params(&declaration.syntax.kind)),
            None => (FileId(0), &[]),
        }
    }

    /// A parameter's default, with the parameters of the declaration that gives it.
    fn default_of(&self, symbol: SymbolId, index: usize) -> Option<(Node<'a, TypeNode>, &'a [TypeParamId])> {
        self.program.symbol(symbol).declarations.iter().find_map(|declaration| {
            let params = declared_params(&declaration.syntax.kind);
            let param = self.type_param(declaration.file, *params.get(index)?)?;
            Some((param.with(param.syntax.default.as_ref()?), params))
        })
    }

    /// The environment of a declared type's body: the arguments, then the defaults.
    pub(super) fn instance_env(&mut self, symbol: SymbolId, arguments: &[TypeId], outer: Env) -> Env {
        let (file, params) = self.type_params_of(symbol);
        let mut values = arguments.to_vec();
        for index in arguments.len()..params.len() {
            let default = self.default_of(symbol, index).map(|(node, params)| {
                let env = self.bind_params(outer, node.file, params, &values);
                self.deferred(node, env)
            });
            values.push(default.unwrap_or(TypeId::UNKNOWN));
        }
        self.bind_params(outer, file, params, &values)
    }

    /// The arguments of an instance, in order.
    pub fn instance_arguments(&mut self, symbol: SymbolId, env: Env) -> Vec<TypeId> {
        let (file, params) = self.type_params_of(symbol);
        params.iter().map(|&id| self.argument(env, file, id)).collect()
    }

    /// What a reference stands for.
    pub(super) fn expand_named(&mut self, symbol: SymbolId, arguments: &[TypeId], outer: Env) -> TypeId {
        let Some(declaration) = self.program.symbol(symbol).type_declaration() else { return TypeId::NEVER };
        let env = self.instance_env(symbol, arguments, outer);
        match &declaration.syntax.kind {
            DeclarationKind::Alias { body: TypeNode { kind: TypeKind::Keyword(Keyword::Intrinsic), .. }, .. } => {
                let case = match (declaration.id.name.as_str(), arguments) {
                    ("NoInfer", &[inner]) => return self.intern(Type::NoInfer(inner)),
                    ("Uppercase", [_]) => Case::Uppercase,
                    ("Lowercase", [_]) => Case::Lowercase,
                    ("Capitalize", [_]) => Case::Capitalize,
                    ("Uncapitalize", [_]) => Case::Uncapitalize,
                    _ => return TypeId::UNDEFINED,
                };
                self.cased(case, arguments[0])
            }
            DeclarationKind::Alias { body, .. } => {
                // As the compiler does; an accumulator would otherwise pile up unevaluated.
                arguments.iter().for_each(|&argument| _ = self.resolve(argument));
                self.eval(declaration.with(body), env)
            }
            DeclarationKind::Enum(_) => self.enum_type(symbol),
            DeclarationKind::EnumMember { .. } => self.enum_member(symbol),
            _ => self.intern(Type::Instance { symbol, env }),
        }
    }
}

pub(super) fn declared_params(kind: &DeclarationKind) -> &[TypeParamId] {
    match kind {
        DeclarationKind::Alias { type_params, .. } => type_params,
        DeclarationKind::Interface(interface) => &interface.type_params,
        _ => &[],
    }
}
