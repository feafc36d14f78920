//! Type syntax to types.

use crate::program::{FileId, Meaning};
use crate::syntax::{TupleElement, TypeKind, TypeNode};
use crate::types::*;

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

impl<'a> Evaluator<'a> {
    /// The type that a piece of syntax means in `env`. Names stay references, and members stay unread.
    /// The compiler has `getTypeFromTypeNode`.
    pub(in crate::types) fn eval(&mut self, node: Node<'a, TypeNode>, env: Env) -> TypeId {
        let site = node.at(node.span);
        match &node.syntax.kind {
            TypeKind::Keyword(keyword) => keyword_type(*keyword),
            TypeKind::Literal(literal) => self.literal(literal),
            TypeKind::Parameter(id) => self.argument(env, node.file, *id),
            TypeKind::Reference(reference) => self.reference(node.with(reference), env),
            TypeKind::Typeof(reference, flow) => self.type_query(node.with(reference), *flow, env),
            TypeKind::Array { element, readonly } => {
                let element = self.deferred(node.with(element), env);
                self.intern(Type::Array { element, readonly: *readonly })
            }
            TypeKind::Tuple { elements, readonly } => self.eval_tuple(node.file, elements, *readonly, env),
            TypeKind::Union(members) => {
                let mut members = self.eval_all(node.file, members, env);
                members.retain(|&member| !self.is_voided(member));
                self.union(members)
            }
            TypeKind::Intersection(members) => {
                let members = self.eval_all(node.file, members, env);
                self.intersection(&members)
            }
            TypeKind::Object(object)
                if object.members.is_empty()
                    && let Some(block) = self.program.block_at(node.at(object.span)) =>
            {
                match block {
                    Ok(block) => self.eval(block, Env::EMPTY),
                    Err(fault) => self.error(fault),
                }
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

    /// The node's type, left for later if working it out might lead back to what is being evaluated.
    pub(in crate::types) fn deferred(&mut self, node: Node<'a, TypeNode>, env: Env) -> TypeId {
        if is_inert(&node) { self.eval(node, env) } else { self.lazy(Thunk::Node(node, env)) }
    }

    /// The type of a member, a parameter or a result. Even looking up a name waits, as it may load a file.
    pub(in crate::types) fn on_demand(&mut self, node: Node<'a, TypeNode>, env: Env) -> TypeId {
        match node.kind {
            TypeKind::Keyword(_) | TypeKind::Literal(_) | TypeKind::Parameter(_) => self.eval(node, env),
            _ => self.lazy(Thunk::Node(node, if env != Env::EMPTY && is_closed(&node) { Env::EMPTY } else { env })),
        }
    }

    fn reference(&mut self, reference: Node<'a, Reference>, env: Env) -> TypeId {
        let path = reference.with(&reference.syntax.path);
        let last = path.syntax.rest.last().unwrap_or(&path.syntax.first);
        let symbol = match self.program.resolve_path(path, Meaning::Type) {
            Ok((symbol, _)) => symbol,
            Err(fault) => {
                let of_value = if self.is_javascript(path.file) { self.value_as_type(reference, env) } else { None };
                return of_value.unwrap_or_else(|| self.not_found(fault, Some(&last.name)));
            }
        };
        let is_alias = self.alias_body(symbol).is_some();
        let argument = |syntax| {
            if is_alias { self.eval(reference.with(syntax), env) } else { self.deferred(reference.with(syntax), env) }
        };
        let mut arguments: Vec<_> = reference.syntax.arguments.iter().map(argument).collect();
        if self.is_javascript(reference.file) {
            arguments = self.filled_arguments(symbol, arguments);
        }
        let ty = self.named(symbol, &arguments, env, Some(reference.at(last.span)));
        if !reference.arguments.is_empty()
            && self.is_own_file(reference.file)
            && reference.arguments.iter().all(is_closed)
        {
            self.declarations.unchecked.push((reference, ty));
        }
        ty
    }

    fn eval_tuple(&mut self, file: FileId, nodes: &'a [TupleElement], readonly: bool, env: Env) -> TypeId {
        let element = |element: &'a TupleElement| {
            let node = Node { file, syntax: &element.ty };
            let kind = match (element.rest, element.optional) {
                (true, _) => ElementKind::Spread,
                (_, true) => ElementKind::Optional,
                _ => ElementKind::Required,
            };
            // In a generic, a lazy element would tie each step of a tuple-building loop to the one before.
            let ty = if element.rest || env != Env::EMPTY { self.eval(node, env) } else { self.deferred(node, env) };
            Element { ty, kind, label: element.label.as_deref() }
        };
        let elements: Vec<_> = nodes.iter().map(element).collect();
        let tuple = self.tuple(&elements, readonly);
        match (nodes, self.get(tuple)) {
            // `[...T[]]` is `T[]` in every relation, but the peer spells it as a tuple.
            ([TupleElement { ty: TypeNode { kind: TypeKind::Array { .. }, .. }, .. }], Type::Array { element, .. })
                if env == Env::EMPTY =>
            {
                let elements = self.alloc(&[Element::new(element, ElementKind::Rest)]);
                self.intern(Type::Tuple { elements, readonly })
            }
            _ => tuple,
        }
    }

    pub(in crate::types) fn eval_all(&mut self, file: FileId, nodes: &'a [TypeNode], env: Env) -> Vec<TypeId> {
        nodes.iter().map(|syntax| self.eval(Node { file, syntax }, env)).collect()
    }
}
