//! What a reference refers to: a binding, and the properties that are read from it.

use super::*;
use crate::program::Meaning;
use crate::syntax::{
    self, DeclarationKind, Export, Function, Head, IMPORT_META, LocalId, Path, Variable, VariableKind,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct AccessPath<'a> {
    pub root: Root<'a>,
    /// What the root names, unless that is `this` or `import.meta`.
    pub symbol: Option<SymbolId>,
    pub keys: &'a [Accessed<'a>],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Root<'a> {
    Local(FileId, LocalId),
    /// A name from outside all functions. One flow never crosses a namespace, so there it has one meaning.
    Named(&'a str),
    /// All the arguments of a callback, as one tuple.
    Arguments(Node<'a, Function>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Accessed<'a> {
    Key(Key<'a>),
    /// `object[key]`, where the variable `key` never changes.
    By(SymbolId),
}

/// What narrowing needs to know of a variable or a parameter.
#[derive(Clone, Copy)]
pub(super) struct Binding<'a> {
    pub name: Site,
    pub variable: Option<Node<'a, Variable>>,
    pub is_const: bool,
    /// A parameter or a `let` that no other file can assign to.
    pub is_local: bool,
    pub last_assignment: Option<u32>,
}

impl Binding<'_> {
    pub fn never_changes(self) -> bool {
        self.is_const || (self.is_local && self.last_assignment.is_none())
    }
}

impl<'a> Root<'a> {
    pub fn of(path: Node<'a, Path>) -> Self {
        match path.head {
            Head::Local(local) => Self::Local(path.file, local),
            _ => Self::Named(&path.syntax.first.name),
        }
    }
}

/// The expression without what only wraps a reference.
pub(super) fn unwrapped<'a>(expr: Node<'a, Expr>) -> Node<'a, Expr> {
    match &expr.syntax.kind {
        ExprKind::NonNull(inner) | ExprKind::Satisfies(inner, _) | ExprKind::Destructured(inner, _) => {
            unwrapped(expr.with(inner))
        }
        ExprKind::Binary("=", [target, _]) => unwrapped(expr.with(target)),
        _ => expr,
    }
}

/// What a property or an element is read from.
pub(super) fn object_of<'a>(access: Node<'a, Expr>) -> Option<Node<'a, Expr>> {
    match &access.syntax.kind {
        ExprKind::Member { object, .. } | ExprKind::Nth(object, ..) => Some(access.with(object)),
        _ => None,
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn binding(&self, symbol: SymbolId) -> Option<Binding<'a>> {
        let symbol = self.program.symbol(symbol);
        let declaration = symbol.declarations.iter().find(|one| Meaning::Value.covers(&one.kind))?;
        let is_global = symbol.parent.is_some_and(|parent| self.program.is_global_holder(parent));
        let (variable, kind) = match &declaration.syntax.kind {
            DeclarationKind::Variable(variable) => (Some(declaration.with(&**variable)), variable.kind),
            DeclarationKind::Parameter(..) => (None, VariableKind::Parameter),
            _ => return None,
        };
        let assignments = &self.program.module(declaration.file).flow.last_assignments;
        Some(Binding {
            name: declaration.at(declaration.id.span),
            variable,
            is_const: kind == VariableKind::Const,
            is_local: matches!(kind, VariableKind::Let | VariableKind::Parameter)
                && declaration.export == Export::No
                && !is_global,
            last_assignment: assignments.get(&declaration.id.span.start).copied(),
        })
    }

    pub(super) fn symbol_named(&mut self, expr: Node<'a, Expr>) -> Option<SymbolId> {
        let ExprKind::Name(path, _) = &expr.syntax.kind else { return None };
        if matches!(path.head, Head::This) {
            return None;
        }
        Some(self.program.resolve_path(expr.with(path), Meaning::Value).ok()?.0)
    }

    /// The function whose parameter a symbol is, and the parameter's position.
    pub(super) fn as_parameter(&self, symbol: SymbolId) -> Option<(Node<'a, Function>, usize)> {
        let declaration = self.program.symbol(symbol).declarations.first()?;
        let DeclarationKind::Parameter(function, index) = declaration.kind else { return None };
        Some((self.function(declaration.file, function), index))
    }

    /// Whether two files are one, or parts of one that were parsed apart.
    pub(super) fn is_same_source(&self, a: FileId, b: FileId) -> bool {
        a == b || self.program.source(a).path == self.program.source(b).path
    }

    /// The variable that a name refers to, if it is declared in the same file and has no annotation.
    pub(super) fn unannotated_variable(&mut self, name: Node<'a, Expr>) -> Option<Node<'a, Variable>> {
        let symbol = self.symbol_named(name)?;
        let variable = self.binding(symbol)?.variable?;
        (variable.annotation.is_none() && self.is_same_source(variable.file, name.file)).then_some(variable)
    }

    /// What a pattern takes apart, if `expr` is the hidden variable that holds it.
    fn destructured_value(&self, expr: Node<'a, Expr>) -> Option<Node<'a, Expr>> {
        let ExprKind::Name(path, _) = &expr.kind else { return None };
        let (Head::Local(local), "") = (path.head, path.first.name.as_str()) else { return None };
        match &self.program.module(expr.file).locals[local.0 as usize].first()?.kind {
            DeclarationKind::Variable(variable) => Some(expr.with(variable.value.as_deref()?)),
            _ => None,
        }
    }

    /// The name or `import.meta` that a reference starts with.
    pub(super) fn head_of_reference(&self, expr: Node<'a, Expr>) -> Option<(Root<'a>, Node<'a, Expr>)> {
        let expr = unwrapped(expr);
        match (object_of(expr).or_else(|| self.destructured_value(expr)), &expr.syntax.kind) {
            (Some(inner), _) => self.head_of_reference(inner),
            (_, ExprKind::Name(path, _)) => Some((Root::of(expr.with(path)), expr)),
            (_, ExprKind::ImportMeta) => Some((Root::Named(IMPORT_META), expr)),
            _ => None,
        }
    }

    pub(super) fn access_path(&mut self, mut expr: Node<'a, Expr>) -> Option<AccessPath<'a>> {
        let (root, head) = self.head_of_reference(expr)?;
        let mut keys = Vec::new();
        while unwrapped(expr) != head {
            expr = unwrapped(expr);
            if object_of(expr).is_some() {
                keys.push(self.accessed(expr)?);
            }
            expr = object_of(expr).or_else(|| self.destructured_value(expr))?;
        }
        keys.reverse();
        Some(AccessPath { root, symbol: self.symbol_named(head), keys: self.alloc(&keys) })
    }

    /// The key of an access, where it is always the same (`getAccessedPropertyName`).
    pub(super) fn accessed(&mut self, access: Node<'a, Expr>) -> Option<Accessed<'a>> {
        let key = match &access.syntax.kind {
            ExprKind::Nth(_, index, _) => return Some(Accessed::Key(Key::Name(self.alloc_str(&index.to_string())))),
            ExprKind::Member { key, .. } => access.with(&**key),
            _ => return None,
        };
        let (ty, variable) = match &key.syntax.kind {
            ExprKind::Literal(syntax::Literal::String(name)) => return Some(Accessed::Key(Key::Name(name))),
            ExprKind::Literal(literal) => (self.literal(literal), None),
            ExprKind::Member { .. } => (self.constant_member(key)?, None),
            _ => {
                let symbol = self.symbol_named(key)?;
                let binding = self.binding(symbol).filter(|binding| binding.never_changes())?;
                // A local constant's type may depend on the parameters around it, unless it is a literal.
                let is_literal = |variable: Node<'a, Variable>| {
                    variable.value.as_ref().is_some_and(|value| matches!(value.kind, ExprKind::Literal(_)))
                };
                let is_fixed = !self.program.symbol(symbol).is_local || binding.variable.is_some_and(is_literal);
                (
                    if binding.is_const && is_fixed { self.value_of(symbol, Env::EMPTY) } else { TypeId::ANY },
                    Some(symbol),
                )
            }
        };
        self.as_key(ty).map(|(key, _)| Accessed::Key(key)).or(variable.map(Accessed::By))
    }

    /// The type of `Kind.Member`, or of a namespace's constant.
    fn constant_member(&mut self, access: Node<'a, Expr>) -> Option<TypeId> {
        let ExprKind::Member { object, key, .. } = &access.syntax.kind else { return None };
        let member = self.namespace_member(access.with(object), key)?;
        Some(self.value_of(member, Env::EMPTY))
    }

    /// Whether `expr` refers to what the path does (`isMatchingReference`).
    pub(super) fn matches(&mut self, path: AccessPath<'a>, expr: Node<'a, Expr>) -> bool {
        let expr = unwrapped(expr);
        match (&expr.syntax.kind, path.keys) {
            (ExprKind::Name(name, _), []) if Root::of(expr.with(name)) == path.root => true,
            (ExprKind::Name(..), _) => self.destructured_value(expr).is_some_and(|value| self.matches(path, value)),
            (ExprKind::ImportMeta, []) => path.root == Root::Named(IMPORT_META),
            (_, [keys @ .., last]) if let Some(object) = object_of(expr) => {
                self.matches(AccessPath { keys, ..path }, object) && self.accessed(expr) == Some(*last)
            }
            _ => false,
        }
    }

    /// Whether `expr` refers to an object that the path goes through (`containsMatchingReference`).
    pub(super) fn goes_through(&mut self, path: AccessPath<'a>, expr: Node<'a, Expr>) -> bool {
        (0..path.keys.len()).any(|length| self.matches(AccessPath { keys: &path.keys[..length], ..path }, expr))
    }

    /// Whether `chain` has a value only if the reference has one (`optionalChainContainsReference`).
    pub(super) fn chain_contains(&mut self, path: AccessPath<'a>, mut chain: Node<'a, Expr>) -> bool {
        while chain.is_optional_chain() {
            chain = match &chain.syntax.kind {
                ExprKind::Call(call) => chain.with(&*call.callee),
                _ => object_of(chain).unwrap_or(chain),
            };
            if self.matches(path, chain) {
                return true;
            }
        }
        false
    }

    /// Whether nothing can assign to the reference (`isConstantReference`).
    pub(super) fn is_constant_reference(&mut self, query: &Query<'a>) -> bool {
        let object = match query.path.symbol {
            Some(symbol) if !self.binding(symbol).is_some_and(Binding::never_changes) => return false,
            _ if query.path.keys.is_empty() => return true,
            Some(symbol) => Some(self.value_of(symbol, query.env)),
            None => self.bound(query.env, TypeId::THIS),
        };
        let Some(mut object) = object else { return false };
        for accessed in query.path.keys {
            let Accessed::Key(key) = *accessed else { return false };
            let found: Vec<_> =
                self.leaves(object).into_iter().filter_map(|leaf| self.members(leaf).get(key)).collect();
            if !found.iter().any(|property| property.readonly) {
                return false;
            }
            object = self.union(found.iter().map(|property| property.ty));
        }
        true
    }
}
