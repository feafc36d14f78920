//! In JavaScript an assignment may declare a property: `this.name = value` of a class, and `holder.name = value` of an
//! empty object, a function or a class. The compiler's binder calls these assignment declarations, or expandos.
//! In TypeScript only a function gains properties so.

use std::sync::Arc;

use indexmap::IndexMap;
use oxc_ast::ast;

use super::{Lowering, ident, span_of};
use crate::diagnostics::Span;
use crate::syntax::jsdoc::has_tag;
use crate::syntax::tree::*;

/// An assignment to a dotted name.
#[derive(Clone)]
pub(super) struct Assignment {
    pub head: Head,
    /// `a.b.c = value` has three.
    pub names: Vec<Ident>,
    /// The last one of a chain such as `a.b = c.d = value`.
    pub value: Arc<Expr>,
    pub doc: Option<Span>,
    /// The function that it stands in, or the file.
    pub container: Span,
}

impl Assignment {
    /// A `@type` before the assignment has become a cast of its value.
    fn states_type(&self) -> bool {
        matches!(&self.value.kind, ExprKind::As(ty) if ty.span.end <= self.names[0].span.start)
    }
}

/// Where a class assigns to its instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Constructor,
    Prototype,
    Method,
}

/// The assignments that have been lowered, and that no declaration has taken yet.
#[derive(Default)]
pub(super) struct Expandos {
    pub container: Span,
    pub on_names: Vec<Assignment>,
    /// Those to `this` in the functions that are open.
    pub on_this: Vec<Assignment>,
    /// Those to `this` in the function that was closed last.
    pub of_last_function: Vec<Assignment>,
}

/// The declarations of one name.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Top(Name),
    Local(LocalId),
}

impl Holder {
    pub fn of(head: Head, name: &Ident) -> Option<Self> {
        match head {
            Head::Scope(_) => Some(Self::Top(name.name.clone())),
            Head::Local(local) => Some(Self::Local(local)),
            Head::Import | Head::This => None,
        }
    }
}

pub(super) fn last_value(mut value: &Arc<Expr>) -> &Arc<Expr> {
    while let ExprKind::Binary("=", [_, right]) = &value.kind {
        value = right;
    }
    value
}

/// The head and the names of `a.b["c"]`.
pub(super) fn dotted(mut value: &Expr) -> Option<(Head, Vec<Ident>)> {
    let mut names = Vec::new();
    while let ExprKind::Member { object, key, optional: false, .. } = &value.kind {
        let ExprKind::Literal(Literal::String(name)) = &key.kind else { return None };
        names.push(Ident { name: name.clone(), span: key.span });
        value = object;
    }
    let ExprKind::Name(path, _) = &value.kind else { return None };
    names.push(path.first.clone());
    names.reverse();
    Some((path.head, names))
}

pub(super) fn is_empty_object(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Object(members) if members.is_empty())
}

/// By their name at `depth`, in the order of the source.
pub(super) fn by_name(assignments: &[Assignment], depth: usize) -> IndexMap<Name, Vec<Assignment>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for assignment in assignments.iter().filter(|assignment| assignment.names.len() > depth) {
        groups.entry(assignment.names[depth].name.clone()).or_default().push(assignment.clone());
    }
    groups
}

pub(super) fn object_type(span: Span, members: Vec<Member>) -> TypeNode {
    let object =
        ObjectType { span, members: members.into(), captures: None, alias_params: Box::default(), is_abstract: false };
    TypeNode { span, kind: TypeKind::Object(Box::new(object)) }
}

/// A property that assignments declare.
pub(super) struct Expando {
    pub id: Ident,
    pub doc: Option<Span>,
    pub value: Expr,
}

impl Expando {
    /// What assignments that share their name at `depth` declare. Those with more names add to its value.
    pub fn of(assignments: &[Assignment], depth: usize) -> Option<Self> {
        let own: Vec<_> = assignments.iter().filter(|assignment| assignment.names.len() == depth + 1).collect();
        let stated = own.iter().find(|assignment| assignment.states_type());
        let first = stated.or(own.first())?;
        let inner = if is_empty_object(&first.value) { Self::all(assignments, depth + 1) } else { Vec::new() };
        let span = first.value.span;
        let kind = if inner.is_empty() {
            let counted = stated.map_or(&own[..], std::slice::from_ref);
            let values = counted.iter().map(|assignment| assignment.value.clone()).collect();
            ExprKind::Assigned { values, is_late: false }
        } else {
            ExprKind::As(Box::new(object_type(span, inner.into_iter().map(Self::into_member).collect())))
        };
        let doc = own.iter().find_map(|assignment| assignment.doc);
        Some(Self { id: first.names[depth].clone(), doc, value: Expr { span, kind } })
    }

    pub fn all(assignments: &[Assignment], depth: usize) -> Vec<Self> {
        by_name(assignments, depth).values().filter_map(|group| Self::of(group, depth)).collect()
    }

    pub fn into_member(self) -> Member {
        let kind = MemberKind::Initialized(Box::new(self.value));
        Member { doc: self.doc, key: Key::Name(self.id.name), ..Member::keyless(self.id.span, kind) }
    }

    pub fn into_declaration(self, export: Export, kind: VariableKind) -> Declaration {
        let variable = Variable { kind, ..Variable::constant(self.value) };
        Declaration { id: self.id, doc: self.doc, export, kind: DeclarationKind::Variable(Box::new(variable)) }
    }
}

fn declares(members: &[Member], name: &str) -> bool {
    members.iter().any(|member| matches!(&member.key, Key::Name(key) if key == name))
}

impl Lowering<'_> {
    pub(super) fn note_assignment(&mut self, target: &Expr, value: &Arc<Expr>, node: &ast::AssignmentExpression<'_>) {
        let Some((head, names)) = dotted(target).filter(|(_, names)| names.len() > 1) else { return };
        if !self.module.is_javascript && (names.len() > 2 || self.is_this(head)) {
            return;
        }
        let (value, doc) = (last_value(value).clone(), self.doc_before(node));
        // Compilers start each export as `void 0`, which declares nothing.
        let is_void =
            matches!(value.kind, ExprKind::Of(Keyword::Undefined)) && self.text[value.span.range()].starts_with("void");
        if is_void || names.iter().any(|name| name.name.starts_with('#') || name.name == "prototype") {
            return;
        }
        let assignment = Assignment { head, names, value, doc, container: self.expandos.container };
        if !self.is_this(head) {
            self.expandos.on_names.push(assignment);
        } else if assignment.names.len() == 2 {
            self.expandos.on_this.push(assignment);
        }
    }

    /// `Class.prototype.name = value`, which the tree holds as a field with `declare`.
    pub(super) fn note_prototype_value(&mut self, field: &ast::PropertyDefinition<'_>) {
        let (Some(name), Some(value)) = (field.key.static_name(), &field.value) else { return };
        let value = self.in_container(span_of(value), |this| this.shared(value));
        let (names, container) = (vec![ident("this", field), ident(&name, &field.key)], self.expandos.container);
        self.expandos.on_this.push(Assignment {
            head: Head::This,
            names,
            value,
            doc: self.doc_before(field),
            container,
        });
    }

    /// `this`, or the `self` of a `const self = this` in the same function.
    fn is_this(&self, head: Head) -> bool {
        let Head::Local(local) = head else { return matches!(head, Head::This) };
        self.module.locals[local.0 as usize].first().is_some_and(|declaration| {
            let DeclarationKind::Variable(variable) = &declaration.kind else { return false };
            declaration.id.span.start >= self.expandos.container.start
                && matches!(variable.value.as_deref(), Some(Expr { kind: ExprKind::Name(path, _), .. }) if matches!(path.head, Head::This))
        })
    }

    /// Adds the fields that only assignments declare, as `getWidenedTypeForAssignmentDeclaration` types them.
    pub(super) fn add_assigned_fields(
        &self,
        members: &mut Vec<Member>,
        mut assigned: Vec<(Place, Assignment)>,
        constructor: Option<FunctionId>,
    ) {
        assigned.sort_by_cached_key(|(place, _)| *place != Place::Constructor);
        let mut fields = IndexMap::<_, (Vec<_>, Vec<_>)>::new();
        for (place, assignment) in assigned {
            let (places, assignments) = fields.entry(assignment.names[1].name.clone()).or_default();
            places.push(place);
            assignments.push(assignment);
        }
        fields.retain(|name, _| !declares(members, name));
        for (places, assignments) in fields.values() {
            let Some(mut field) = Expando::of(assignments, 1) else { continue };
            let is_constructed = !assignments.iter().any(Assignment::states_type)
                && places.iter().zip(assignments).any(|(place, assignment)| {
                    let is_nullish = matches!(assignment.value.kind, ExprKind::Of(Keyword::Null | Keyword::Undefined));
                    *place == Place::Constructor && matches!(assignment.head, Head::This) && !is_nullish
                });
            if let ExprKind::Assigned { is_late, .. } = &mut field.value.kind {
                *is_late = places.iter().all(|place| *place == Place::Method);
            }
            let has = |tag| field.doc.is_some_and(|doc| has_tag(self.text, doc, tag));
            let is_public = !has("private") && !has("protected");
            let mut member = Member { is_public, ..field.into_member() };
            if let Some(constructor) = constructor.filter(|_| is_constructed) {
                member.kind = MemberKind::Constructed(constructor);
            }
            members.push(member);
        }
    }

    /// To be called once the whole file is lowered.
    pub(super) fn bind_expandos(&mut self) {
        let mut by_holder = IndexMap::<_, Vec<_>>::new();
        for assignment in std::mem::take(&mut self.expandos.on_names) {
            let Some(holder) = Holder::of(assignment.head, &assignment.names[0]) else { continue };
            // Only the function that declares a name can add to it.
            let is_beside = match holder {
                Holder::Top(_) => assignment.container == Span::new(0, self.text.len()),
                Holder::Local(local) => {
                    let first = self.module.locals[local.0 as usize].first();
                    first.is_some_and(|first| first.id.span.start >= assignment.container.start)
                }
            };
            if is_beside {
                by_holder.entry(holder).or_default().push(assignment);
            }
        }
        for (holder, assignments) in by_holder {
            self.extend(&holder, Expando::all(&assignments, 1));
        }
    }

    /// Gives a value more properties. Returns whether it is of a kind that can have more.
    pub(super) fn extend(&mut self, holder: &Holder, expandos: Vec<Expando>) -> bool {
        let is_javascript = self.module.is_javascript;
        let is_value = |one: &&mut Declaration| {
            one.kind.is_function() || matches!(one.kind, DeclarationKind::Variable(_) | DeclarationKind::Interface(_))
        };
        let declaration = match holder {
            Holder::Top(name) => {
                self.module.scopes[0].declarations.iter_mut().filter(is_value).find(|one| one.id.name == *name)
            }
            Holder::Local(local) => self.module.locals[local.0 as usize].iter_mut().find(is_value),
        };
        let Some(declaration) = declaration.filter(|one| is_javascript || is_function(&one.kind)) else { return false };
        match &mut declaration.kind {
            DeclarationKind::Interface(interface) => {
                let Some(class) = &mut interface.class else { return false };
                add_members(&mut class.statics, expandos);
                return true;
            }
            DeclarationKind::Variable(variable)
                if let Some(value) = variable.value.as_ref().map(last_value).cloned() =>
            {
                match (&mut variable.annotation, &value.kind) {
                    // The annotation is the one made below, so the object has gained properties before.
                    (Some(TypeNode { kind: TypeKind::Object(object), span }), _) if *span == value.span => {
                        add_members(&mut object.members, expandos);
                        return true;
                    }
                    (None, _) if is_empty_object(&value) => {
                        let members = expandos.into_iter().map(Expando::into_member).collect();
                        variable.annotation = Some(object_type(value.span, members));
                        return true;
                    }
                    (None, _) if let Some(class) = class_expression(&value) => {
                        return self.extend(&Holder::Local(class), expandos);
                    }
                    (None, &ExprKind::Function(function)) => declaration.kind = DeclarationKind::Function(function),
                    _ => return false,
                }
            }
            kind if kind.is_function() => {}
            _ => return false,
        }
        // A function has them as it would those of a namespace with its name.
        let (id, export, scope) =
            (declaration.id.clone(), declaration.export, ScopeId(self.module.scopes.len() as u32));
        let declarations =
            expandos.into_iter().map(|one| one.into_declaration(Export::Yes, VariableKind::Let)).collect();
        self.module.scopes.push(Scope { parent: Some(ScopeId::TOP), declarations, star_exports: Vec::new() });
        let namespace = Declaration { id, doc: None, export, kind: DeclarationKind::Namespace(scope) };
        match holder {
            Holder::Top(_) => self.module.scopes[0].declarations.push(namespace),
            Holder::Local(local) => self.module.locals[local.0 as usize].push(namespace),
        }
        true
    }

    /// `const Name = class {}` declares a type too.
    pub(super) fn name_class_expressions(&mut self) {
        let mut links = Vec::new();
        for Declaration { id, export, kind, .. } in &self.module.scopes[0].declarations {
            let DeclarationKind::Variable(variable) = kind else { continue };
            let Some(class) = variable.value.as_ref().and_then(|value| class_expression(last_value(value))) else {
                continue;
            };
            links.push((id.clone(), *export, class));
        }
        for (id, export, class) in links {
            self.name_class(class, &id);
            let path = Path { head: Head::Local(class), first: id.clone(), rest: Box::default() };
            self.declare(None, Declaration { id, doc: None, export, kind: DeclarationKind::Link(Box::new(path)) });
        }
    }

    /// A class without a name takes that of its place.
    pub(super) fn name_class(&mut self, class: LocalId, name: &Ident) {
        for declaration in &mut self.module.locals[class.0 as usize] {
            if declaration.id.name == ANONYMOUS_CLASS {
                declaration.id.name = name.name.clone();
            }
        }
    }
}

/// The hidden name that a class expression is lowered to.
pub(super) fn class_expression(value: &Expr) -> Option<LocalId> {
    match &value.kind {
        ExprKind::Name(path, _) if let (Head::Local(local), "") = (path.head, path.first.name.as_str()) => Some(local),
        _ => None,
    }
}

fn is_function(kind: &DeclarationKind) -> bool {
    let DeclarationKind::Variable(variable) = kind else { return kind.is_function() };
    variable.is_const() && variable.value.as_ref().is_some_and(|value| matches!(value.kind, ExprKind::Function(_)))
}

fn add_members(members: &mut Box<[Member]>, expandos: Vec<Expando>) {
    let new: Vec<_> =
        expandos.into_iter().filter(|one| !declares(members, &one.id.name)).map(Expando::into_member).collect();
    *members = std::mem::take(members).into_iter().chain(new).collect();
}
