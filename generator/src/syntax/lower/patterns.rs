//! Variables, and the patterns that take their values apart.

use std::sync::Arc;

use oxc_ast::ast::{self, BindingPattern};

use super::{Lowering, ident, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

/// How the names of a pattern are declared.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    kind: VariableKind,
    export: Export,
    doc: Option<Span>,
    is_ambient: bool,
    /// The hidden variable whose part this is.
    whole: Option<LocalId>,
}

impl Binding {
    pub fn local(kind: VariableKind) -> Self {
        Self { kind, export: Export::No, doc: None, is_ambient: false, whole: None }
    }
}

impl From<ast::VariableDeclarationKind> for VariableKind {
    fn from(kind: ast::VariableDeclarationKind) -> Self {
        match kind {
            ast::VariableDeclarationKind::Var => Self::Var,
            ast::VariableDeclarationKind::Let => Self::Let,
            _ => Self::Const,
        }
    }
}

pub(super) fn local_name(local: LocalId, span: Span) -> Expr {
    let path = Path { head: Head::Local(local), first: Ident { name: Name::default(), span }, rest: Box::default() };
    Expr { span, kind: ExprKind::Name(Box::new(path), FlowId::UNREACHABLE) }
}

pub(super) fn string_literal(text: &str, span: Span) -> Expr {
    Expr { span, kind: ExprKind::Literal(Literal::String(text.into())) }
}

fn any(span: Span) -> TypeNode {
    TypeNode { span, kind: TypeKind::Keyword(Keyword::Any) }
}

fn tuple_of(span: Span, types: impl Iterator<Item = TypeNode>) -> TypeNode {
    let elements = types.map(|ty| TupleElement { label: None, ty, optional: false, rest: false }).collect();
    TypeNode { span, kind: TypeKind::Tuple { elements, readonly: false } }
}

pub(super) fn any_tuple(span: Span, length: usize) -> TypeNode {
    tuple_of(span, (0..length).map(|_| any(span)))
}

/// The type that a pattern suggests for its value: tuples and objects of `any`.
fn shape_of(pattern: &BindingPattern<'_>) -> TypeNode {
    let span = span_of(pattern);
    match pattern {
        BindingPattern::BindingIdentifier(_) => any(span),
        BindingPattern::AssignmentPattern(defaulted) => shape_of(&defaulted.left),
        BindingPattern::ArrayPattern(list) => {
            tuple_of(span, list.elements.iter().map(|one| one.as_ref().map_or_else(|| any(span), shape_of)))
        }
        BindingPattern::ObjectPattern(object) => {
            let member = |one: &ast::BindingProperty<'_>| {
                let key = Key::Name(one.key.static_name()?.as_ref().into());
                Some(Member { key, ..Member::keyless(span, MemberKind::Typed(shape_of(&one.value))) })
            };
            let (members, captures) = (object.properties.iter().filter_map(member).collect(), Some(Box::default()));
            let object = ObjectType { span, members, captures, alias_params: Box::default(), is_abstract: false };
            TypeNode { span, kind: TypeKind::Object(Box::new(object)) }
        }
    }
}

/// Only a union is narrowed by the value that it is given.
fn may_be_union(annotation: &TypeNode) -> bool {
    match annotation.kind {
        TypeKind::Keyword(keyword) => keyword == Keyword::Boolean,
        TypeKind::Array { .. } | TypeKind::Tuple { .. } | TypeKind::Object(_) | TypeKind::Literal(_) => false,
        _ => true,
    }
}

impl Lowering<'_> {
    /// Like [`shape_of`], but a part with a default is optional, and a property has the type of its default.
    pub(super) fn pattern_type(&mut self, pattern: &BindingPattern<'_>) -> TypeNode {
        let mut ty = shape_of(pattern);
        match (pattern, &mut ty.kind) {
            (BindingPattern::ObjectPattern(written), TypeKind::Object(object)) => {
                let named = written.properties.iter().filter(|one| one.key.static_name().is_some());
                for (member, property) in object.members.iter_mut().zip(named) {
                    if let BindingPattern::AssignmentPattern(defaulted) = &property.value {
                        member.optional = true;
                        if defaulted.left.is_binding_identifier() {
                            member.kind = MemberKind::Initialized(Box::new(self.expr(&defaulted.right)));
                        }
                    }
                }
                object.captures = None;
            }
            (BindingPattern::ArrayPattern(written), TypeKind::Tuple { elements, .. }) => {
                for (element, written) in elements.iter_mut().zip(&written.elements) {
                    element.optional = matches!(written, Some(BindingPattern::AssignmentPattern(_)));
                }
            }
            _ => {}
        }
        ty
    }

    pub(super) fn variables(&mut self, node: &ast::VariableDeclaration<'_>, export: Export, doc: Option<Span>) {
        let is_ambient = node.declare || self.is_ambient;
        let binding = Binding { kind: node.kind.into(), export, doc, is_ambient, whole: None };
        for variable in &node.declarations {
            let annotation = self.annotation(variable.type_annotation.as_deref());
            let value = match &variable.init {
                // A literal may be the value of an enum member, or of a field.
                Some(value) if annotation.as_ref().is_none_or(may_be_union) || value.is_literal() => {
                    Some(self.shared(value))
                }
                Some(value) => {
                    self.effects_of(value);
                    None
                }
                None => None,
            };
            self.bind(&variable.id, annotation, value, binding);
        }
    }

    /// Declares the names of `pattern`, which takes apart a variable with this annotation and value.
    pub(super) fn bind(
        &mut self,
        pattern: &BindingPattern<'_>,
        annotation: Option<TypeNode>,
        value: Option<Arc<Expr>>,
        binding: Binding,
    ) {
        let Binding { kind, export, doc, is_ambient, whole } = binding;
        let variable = |annotation, value| Variable { kind, is_ambient, whole, annotation, value };
        match pattern {
            BindingPattern::BindingIdentifier(name) => {
                let (id, symbol, variable) =
                    (ident(&name.name, pattern), name.symbol_id.get(), variable(annotation, value));
                let local = self.local_of(symbol);
                self.initialize(local, &id, &variable);
                self.declare(
                    symbol,
                    Declaration { id, doc, export, kind: DeclarationKind::Variable(Box::new(variable)) },
                );
            }
            BindingPattern::AssignmentPattern(defaulted) => {
                let value = value.map(|value| self.with_default(value, &defaulted.right));
                self.bind(&defaulted.left, annotation, value, binding);
            }
            _ => {
                // `const [a, b] = [1, "x"]` sees a tuple.
                let shaped = |value: Arc<Expr>| {
                    Arc::new(Expr {
                        span: value.span,
                        kind: ExprKind::Destructured(value, Box::new(shape_of(pattern))),
                    })
                };
                let value = value.map(shaped);
                let declaration = DeclarationKind::Variable(Box::new(variable(annotation, value.clone())));
                let whole = self.declare_hidden(ident("", pattern), declaration);
                self.aliases.extend(value.map(|value| (Some(whole), Name::default(), value)));
                self.destructure(pattern, whole, binding);
            }
        }
    }

    /// Enters a variable's first value into the flow, where that says more than the variable's type.
    fn initialize(&mut self, local: Option<LocalId>, id: &Ident, variable: &Variable) {
        let Some(value) = &variable.value else { return };
        let says_more = match &variable.annotation {
            Some(annotation) => may_be_union(annotation),
            None => !variable.is_const() || value.is_empty_array(),
        };
        if variable.kind != VariableKind::Parameter && says_more {
            let head = local.map_or(Head::Scope(self.scope), Head::Local);
            let path = Box::new(Path { head, first: id.clone(), rest: Box::default() });
            let target = Arc::new(Expr { span: id.span, kind: ExprKind::Name(path, FlowId::UNREACHABLE) });
            self.add_assignment(target, Assigned::Value(value.clone()));
        } else if variable.annotation.is_none() {
            self.aliases.push((local, id.name.clone(), value.clone()));
        }
    }

    pub(super) fn with_default(&mut self, value: Arc<Expr>, default: &ast::Expression<'_>) -> Arc<Expr> {
        let default = self.rejoining(|this, targets| {
            this.lead_to(targets.if_false);
            let default = this.shared(default);
            this.lead_to(targets.if_true);
            default
        });
        Arc::new(Expr { span: value.span, kind: ExprKind::Defaulted([value, default]) })
    }

    /// The key of a pattern's property, as a value.
    pub(super) fn key(&mut self, key: &ast::PropertyKey<'_>) -> Expr {
        match (key.static_name(), key.as_expression()) {
            (None, Some(computed)) => self.expr(computed),
            (name, _) => string_literal(&name.unwrap_or_default(), span_of(key)),
        }
    }

    /// Declares the names of `pattern` as parts of the hidden variable `whole`.
    pub(super) fn destructure(&mut self, pattern: &BindingPattern<'_>, whole: LocalId, binding: Binding) {
        let (span, flow, binding) = (span_of(pattern), self.control.current, Binding { whole: Some(whole), ..binding });
        let object = Arc::new(local_name(whole, span));
        let part = |span, kind| Some(Arc::new(Expr { span, kind }));
        let (rest, without, from) = match pattern {
            BindingPattern::ObjectPattern(pattern) => {
                for property in &pattern.properties {
                    let key = Box::new(self.key(&property.key));
                    let member =
                        part(key.span, ExprKind::Member { object: object.clone(), key, optional: false, flow });
                    self.bind(&property.value, None, member, binding);
                }
                let taken = pattern.properties.iter().filter_map(|one| Some(one.key.static_name()?.as_ref().into()));
                (&pattern.rest, taken.collect(), None)
            }
            BindingPattern::ArrayPattern(pattern) => {
                for (index, element) in pattern.elements.iter().enumerate() {
                    if let Some(element) = element {
                        let item = part(span_of(element), ExprKind::Nth(object.clone(), index, flow));
                        self.bind(element, None, item, binding);
                    }
                }
                (&pattern.rest, Box::default(), Some(pattern.elements.len()))
            }
            _ => return,
        };
        if let Some(rest) = rest {
            self.bind(&rest.argument, None, part(span, ExprKind::Rest { object, without, from }), binding);
        }
    }
}
