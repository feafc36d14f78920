//! The exports that assignments to `module.exports` and to `exports.name` declare.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Lowering;
use super::expandos::{Assignment, Expando, Holder, by_name, class_expression, dotted, is_empty_object, object_type};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

/// How many of the names are `exports` or `module.exports`.
fn exports_length(names: &[Ident]) -> Option<usize> {
    match names {
        [first, ..] if first.name == "exports" => Some(1),
        [first, second, ..] if first.name == "module" && second.name == "exports" => Some(2),
        _ => None,
    }
}

/// Whether the value is the exports themselves, as in `const api = (module.exports = {})`.
fn is_exports(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Binary("=", [target, rest]) => is_exports(target) || is_exports(rest),
        _ => dotted(value).is_some_and(|(_, names)| exports_length(&names) == Some(names.len())),
    }
}

/// What a value is another name for, if it is a name, a class or a module. Such an export brings types along.
fn path_of(value: &Expr) -> Option<Path> {
    let (mut base, mut rest) = (value, Vec::new());
    while let ExprKind::Member { object, key, .. } = &base.kind {
        let ExprKind::Literal(Literal::String(name)) = &key.kind else { return None };
        rest.insert(0, Ident { name: name.clone(), span: key.span });
        base = object;
    }
    let path = match &base.kind {
        ExprKind::Name(path, _) if matches!(path.head, Head::Scope(_)) || class_expression(base).is_some() => path,
        // This is what `require("name")` has become.
        ExprKind::As(ty)
            if let TypeKind::Typeof(module, _) = &ty.kind
                && ty.span == base.span =>
        {
            &module.path
        }
        _ => return None,
    };
    Some(Path { head: path.head, first: path.first.clone(), rest: rest.into() })
}

fn link(id: Ident, path: Path) -> Declaration {
    Declaration { id, doc: None, export: Export::Only, kind: DeclarationKind::Link(Box::new(path)) }
}

fn only_value(assignments: &[Assignment]) -> Option<&Arc<Expr>> {
    if let [only] = assignments { Some(&only.value) } else { None }
}

impl Lowering<'_> {
    /// To be called once the whole file is lowered.
    pub(super) fn bind_exports(&mut self) {
        let exported = self.exported_assignments();
        let (whole, named): (Vec<_>, Vec<_>) = exported.into_iter().partition(|assignment| assignment.names.len() == 1);
        for group in by_name(&named, 1).values() {
            self.export_named(group);
        }
        let whole: Vec<_> =
            whole.into_iter().filter(|one| !is_empty_object(&one.value) && !is_exports(&one.value)).collect();
        if !whole.is_empty() {
            self.export_whole(&whole, &named);
        }
        self.declare_exports();
    }

    /// Each with `export=` as its first name, for the exports.
    fn exported_assignments(&self) -> Vec<Assignment> {
        let is_alias = |declaration: &&Declaration| matches!(&declaration.kind, DeclarationKind::Variable(variable) if variable.value.as_deref().is_some_and(is_exports));
        let aliases: FxHashSet<_> =
            self.module.scopes[0].declarations.iter().filter(is_alias).map(|one| &one.id.name).collect();
        let mut exported = Vec::new();
        for assignment in &self.expandos.on_names {
            let is_aliased = matches!(assignment.head, Head::Scope(_)) && aliases.contains(&assignment.names[0].name);
            let Some(length) = exports_length(&assignment.names).or(is_aliased.then_some(1)) else { continue };
            let mut assignment = assignment.clone();
            assignment.names.drain(1..length);
            assignment.names[0].name = EXPORT_ASSIGNMENT.into();
            // `exports.limit = 1` has the type `1`, which does not widen.
            if !is_aliased && assignment.names.len() == 2 && matches!(assignment.value.kind, ExprKind::Literal(_)) {
                assignment.value =
                    Arc::new(Expr { span: assignment.value.span, kind: ExprKind::AsConst(assignment.value) });
            }
            exported.push(assignment);
        }
        exported
    }

    fn export_named(&mut self, assignments: &[Assignment]) {
        let Some(expando) = Expando::of(assignments, 1) else { return };
        let value = only_value(assignments);
        if let Some(class) = value.and_then(|value| class_expression(value)) {
            self.name_class(class, &expando.id);
        }
        let declaration = match value.and_then(|value| path_of(value)) {
            Some(path) => link(expando.id, path),
            None => expando.into_declaration(Export::Only, VariableKind::Const),
        };
        self.declare(None, declaration);
    }

    fn export_whole(&mut self, whole: &[Assignment], named: &[Assignment]) {
        let Some(Expando { id, doc, value: assigned }) = Expando::of(whole, 0) else { return };
        let value = only_value(whole);
        if let Some(ExprKind::Object(members)) = value.map(|value| &value.kind)
            && self.export_members(members, named)
        {
            return;
        }
        let path = value.and_then(|value| path_of(value));
        let holder = match &path {
            Some(path) if path.rest.is_empty() => Holder::of(path.head, &path.first),
            Some(_) => None,
            None => Some(Holder::Top(id.name.clone())),
        };
        let variable =
            |value| Expando { id: id.clone(), doc, value }.into_declaration(Export::Only, VariableKind::Const);
        let declaration = match (path, value.map(|value| &value.kind)) {
            (Some(path), _) => link(id.clone(), path),
            (None, Some(&ExprKind::Function(function))) => {
                Declaration { id: id.clone(), doc, export: Export::Only, kind: DeclarationKind::Function(function) }
            }
            (None, _) => variable(assigned),
        };
        self.declare(None, declaration);
        // The named exports are properties of the whole too.
        if named.is_empty() || holder.is_some_and(|holder| self.extend(&holder, Expando::all(named, 1))) {
            return;
        }
        let Some(Expando { value: assigned, .. }) = Expando::of(whole, 0) else { return };
        let span = assigned.span;
        let more = object_type(span, Expando::all(named, 1).into_iter().map(Expando::into_member).collect());
        let parts = [assigned, Expr { span, kind: ExprKind::As(Box::new(more)) }];
        let spreads = parts.map(|part| Member::keyless(span, MemberKind::Spread(Box::new(part))));
        let declarations = &mut self.module.scopes[0].declarations;
        declarations.retain(|one| one.id.name != id.name || matches!(one.kind, DeclarationKind::Link(_)));
        declarations.push(variable(Expr { span, kind: ExprKind::Object(spreads.into()) }));
    }

    /// Exports the names in `module.exports = { … }`. Returns whether that is all there is to it.
    fn export_members(&mut self, members: &[Member], named: &[Assignment]) -> bool {
        let is_shorthand =
            |member: &Member| matches!(&member.kind, MemberKind::Initialized(value) if value.span == member.span);
        let mut is_list_of_names = members.iter().all(is_shorthand);
        for member in members {
            let (Key::Name(name), MemberKind::Initialized(value)) = (&member.key, &member.kind) else { continue };
            let id = Ident { name: name.clone(), span: member.span };
            let Some(path) = path_of(value).filter(|_| named.iter().all(|other| other.names[1].name != *name)) else {
                is_list_of_names = false;
                continue;
            };
            if let Some(class) = class_expression(value) {
                self.name_class(class, &id);
            }
            self.declare(None, link(id, path));
        }
        is_list_of_names
    }

    /// Lets the file read its own `exports` and `module.exports`.
    fn declare_exports(&mut self) {
        let span = Span::default();
        let name = |name: &str| Ident { name: name.into(), span };
        let own = Reference {
            path: Path { head: Head::Import, first: name(OWN_MODULE), rest: Box::default() },
            arguments: Box::default(),
        };
        let exports = MemberKind::Typed(TypeNode { span, kind: TypeKind::Typeof(Box::new(own), FlowId::UNREACHABLE) });
        let annotation = Some(object_type(
            span,
            vec![Member { key: Key::Name("exports".into()), ..Member::keyless(span, exports) }],
        ));
        let module = Variable { kind: VariableKind::Const, is_ambient: true, whole: None, annotation, value: None };
        let import = DeclarationKind::Import { from: Box::new(name(OWN_MODULE)), what: Imported::Namespace };
        for (id, kind) in [(name("module"), DeclarationKind::Variable(Box::new(module))), (name("exports"), import)] {
            if self.module.scopes[0].declarations.iter().all(|one| one.id.name != id.name || one.export == Export::Only)
            {
                self.declare(None, Declaration { id, doc: None, export: Export::No, kind });
            }
        }
    }
}
