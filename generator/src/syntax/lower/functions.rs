//! Signatures, parameters and binding patterns.

use oxc_ast::ast;

use super::{Lowering, ident, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

/// What oxc's seven kinds of function node have in common.
#[derive(Clone, Copy)]
pub(super) struct Parts<'n, 'o> {
    span: Span,
    type_params: Option<&'n ast::TSTypeParameterDeclaration<'o>>,
    this: Option<&'n ast::TSThisParameter<'o>>,
    params: &'n ast::FormalParameters<'o>,
    returns: Option<&'n ast::TSTypeAnnotation<'o>>,
    body: Option<BodyNode<'n, 'o>>,
    is_async: bool,
    is_generator: bool,
    is_expression: bool,
    is_arrow: bool,
}

#[derive(Clone, Copy)]
enum BodyNode<'n, 'o> {
    Statements(&'n [ast::Statement<'o>]),
    Expression(&'n ast::Expression<'o>),
}

macro_rules! parts_from {
    ($($kind:ident |$node:ident| { $($field:ident: $value:expr),* })*) => {$(
        impl<'n, 'o> From<&'n ast::$kind<'o>> for Parts<'n, 'o> {
            fn from($node: &'n ast::$kind<'o>) -> Self {
                let common = Parts {
                    span: span_of($node),
                    type_params: $node.type_parameters.as_deref(),
                    this: None,
                    params: &$node.params,
                    returns: None,
                    body: None,
                    is_async: false,
                    is_generator: false,
                    is_expression: false,
                    is_arrow: false,
                };
                Parts { $($field: $value,)* ..common }
            }
        }
    )*};
}

parts_from! {
    TSFunctionType |node| { this: node.this_param.as_deref(), returns: Some(&node.return_type) }
    TSConstructorType |node| { returns: Some(&node.return_type) }
    TSCallSignatureDeclaration |node| { this: node.this_param.as_deref(), returns: node.return_type.as_deref() }
    TSConstructSignatureDeclaration |node| { returns: node.return_type.as_deref() }
    TSMethodSignature |node| { this: node.this_param.as_deref(), returns: node.return_type.as_deref() }
    Function |node| {
        this: node.this_param.as_deref(),
        returns: node.return_type.as_deref(),
        body: node.body.as_ref().map(|body| BodyNode::Statements(&body.statements)),
        is_async: node.r#async,
        is_generator: node.generator,
        is_expression: node.is_expression()
    }
    ArrowFunctionExpression |node| {
        returns: node.return_type.as_deref(),
        body: Some(match &node.body {
            ast::ArrowFunctionBody::FunctionBody(body) => BodyNode::Statements(&body.statements),
            expression => BodyNode::Expression(expression.to_expression()),
        }),
        is_async: node.r#async,
        is_expression: true,
        is_arrow: true
    }
}

/// How the names of a pattern are declared.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub is_const: bool,
    pub export: Export,
    pub doc: Option<Span>,
}

impl Binding {
    pub const MUTABLE: Self = Self { is_const: false, export: Export::No, doc: None };
}

pub(super) fn local_name(local: LocalId, span: Span) -> Expr {
    let path = Path { head: Head::Local(local), first: Ident { name: Name::default(), span }, rest: Box::default() };
    Expr { span, kind: ExprKind::Name(Box::new(path)) }
}

/// The type that a pattern suggests for its value: tuples and objects of `any`.
fn shape_of(pattern: &ast::BindingPattern<'_>) -> TypeNode {
    let span = span_of(pattern);
    let any = || TypeNode { span, kind: TypeKind::Keyword(Keyword::Any) };
    let kind = match pattern {
        ast::BindingPattern::BindingIdentifier(_) => return any(),
        ast::BindingPattern::AssignmentPattern(defaulted) => return shape_of(&defaulted.left),
        ast::BindingPattern::ArrayPattern(list) => {
            let element = |one: &Option<_>| TupleElement {
                label: None,
                ty: one.as_ref().map_or_else(any, shape_of),
                optional: false,
                rest: false,
            };
            TypeKind::Tuple { elements: list.elements.iter().map(element).collect(), readonly: false }
        }
        ast::BindingPattern::ObjectPattern(object) => {
            let member = |one: &ast::BindingProperty<'_>| {
                Some(Member {
                    key: Key::Name(one.key.static_name()?.as_ref().into()),
                    ..Member::keyless(span, MemberKind::Typed(shape_of(&one.value)))
                })
            };
            let members = object.properties.iter().filter_map(member).collect();
            TypeKind::Object(Box::new(ObjectType {
                span,
                members,
                captures: Some(Box::default()),
                alias_params: Box::default(),
                is_abstract: false,
            }))
        }
    };
    TypeNode { span, kind }
}

impl Lowering<'_> {
    /// Like [`shape_of`], but a part with a default is optional, and a property has the type of its default.
    fn pattern_type(&mut self, pattern: &ast::BindingPattern<'_>) -> TypeNode {
        let mut ty = shape_of(pattern);
        match (pattern, &mut ty.kind) {
            (ast::BindingPattern::ObjectPattern(written), TypeKind::Object(object)) => {
                let named = written.properties.iter().filter(|one| one.key.static_name().is_some());
                for (member, property) in object.members.iter_mut().zip(named) {
                    if let ast::BindingPattern::AssignmentPattern(defaulted) = &property.value {
                        member.optional = true;
                        if defaulted.left.is_binding_identifier() {
                            member.kind = MemberKind::Initialized(Box::new(self.expr(&defaulted.right)));
                        }
                    }
                }
                object.captures = None;
            }
            (ast::BindingPattern::ArrayPattern(written), TypeKind::Tuple { elements, .. }) => {
                for (element, written) in elements.iter_mut().zip(&written.elements) {
                    element.optional = matches!(written, Some(ast::BindingPattern::AssignmentPattern(_)));
                }
            }
            _ => {}
        }
        ty
    }

    pub(super) fn constructor(&mut self, node: &ast::MethodDefinition<'_>) -> FunctionId {
        let (id, doc) = (self.function(Parts { body: None, ..node.value.as_ref().into() }), self.doc_before(node));
        let function = &mut self.module.functions[id.0 as usize];
        (function.is_implementation, function.doc) = (node.value.body.is_some(), doc);
        id
    }

    pub(super) fn function(&mut self, parts: Parts<'_, '_>) -> FunctionId {
        let id = FunctionId(self.module.functions.len() as u32);
        self.module.functions.push(Function::default());
        let (mark, outer_facts, outer_conditions) = (self.mentioned.len(), self.facts.clone(), self.conditions.len());
        let signature_end = parts.returns.map_or(parts.params.span.end, |returns| returns.span.end);
        // Only a body, a default or a `typeof` can refer to a parameter.
        if (parts.body.is_some() && parts.returns.is_none())
            || self.text[parts.span.start as usize..signature_end as usize].contains("typeof")
            || parts.params.items.iter().any(|param| param.initializer.is_some())
        {
            self.bind_names();
        }
        let type_params = self.type_params(parts.type_params);
        let mut params = Vec::with_capacity(parts.params.parameters_count());
        for node in &parts.params.items {
            let default = node.initializer.as_ref().map(|value| Box::new(self.expr(value)));
            let param = self.param((id, params.len()), span_of(node), &node.pattern, node.type_annotation.as_deref());
            let says_nothing = |value: &Expr| matches!(&value.kind, ExprKind::Object(members) if members.is_empty());
            let is_unstated = param.annotation.is_none() && default.as_deref().is_none_or(says_nothing);
            params.push(Param {
                pattern: (is_unstated && !node.pattern.is_binding_identifier())
                    .then(|| Box::new(self.pattern_type(&node.pattern))),
                doc: self.doc_before(node),
                optional: node.optional || default.is_some(),
                default,
                ..param
            });
        }
        if let Some(node) = parts.params.rest.as_deref() {
            let param =
                self.param((id, params.len()), span_of(node), &node.rest.argument, node.type_annotation.as_deref());
            params.push(Param { doc: self.doc_before(node), rest: true, ..param });
        }
        let [predicate, asserted] = [false, true].map(|asserts| match &parts.returns?.type_annotation {
            ast::TSType::TSTypePredicate(predicate) if predicate.asserts == asserts => {
                predicate.type_annotation.as_deref()
            }
            _ => None,
        });
        let implied_test = match (parts.body, &params[..], parts.returns) {
            (Some(BodyNode::Expression(test)), [first, ..], None) => self.implied_test(test, &first.name),
            (Some(BodyNode::Statements([ast::Statement::ReturnStatement(only)])), [first, ..], None) => {
                only.argument.as_ref().and_then(|test| self.implied_test(test, &first.name))
            }
            _ => None,
        };
        let function = Function {
            span: parts.span,
            doc: None,
            method_doc: None,
            this: self.annotation(parts.this.and_then(|this| this.type_annotation.as_deref())),
            params: params.into(),
            params_span: span_of(parts.params),
            returns: self.annotation(parts.returns),
            returns_span: parts.returns.map(span_of),
            predicate: self.annotation(predicate),
            asserted: self.annotation(asserted),
            implied_test,
            body: parts.body.filter(|_| parts.returns.is_none()).map(|body| match body {
                BodyNode::Statements(statements) => self.body(statements, parts.is_generator),
                BodyNode::Expression(value) => {
                    Body { returned: Box::new([self.expr(value)]), yielded: Box::default(), may_fall_through: false }
                }
            }),
            is_implementation: parts.body.is_some(),
            asserts: parts.returns.is_some_and(
                |returns| matches!(&returns.type_annotation, ast::TSType::TSTypePredicate(one) if one.asserts),
            ),
            is_async: parts.is_async,
            is_generator: parts.is_generator,
            is_expression: parts.is_expression,
            uses_own_this: !parts.is_arrow
                && parts.body.is_some()
                && self.mentioned[mark..].contains(&Some(TypeParamId::THIS)),
            type_params,
        };
        self.facts = outer_facts;
        self.conditions.truncate(outer_conditions);
        self.captures_since(mark, &function.type_params);
        self.module.functions[id.0 as usize] = function;
        id
    }

    fn param(
        &mut self,
        (function, index): (FunctionId, usize),
        span: Span,
        pattern: &ast::BindingPattern<'_>,
        annotation: Option<&ast::TSTypeAnnotation<'_>>,
    ) -> Param {
        let name = &self.text[span_of(pattern).range()];
        let kind = DeclarationKind::Parameter(function, index);
        if let ast::BindingPattern::BindingIdentifier(binding) = pattern {
            self.facts.retain(|(subject, _)| subject.split('.').next() != Some(name));
            if let Some(symbol) = binding
                .symbol_id
                .get()
                .filter(|&symbol| self.scoping.as_ref().is_some_and(|scoping| !scoping.symbol_is_unused(symbol)))
            {
                self.declare(
                    Some(symbol),
                    Declaration { id: ident(name, pattern), doc: None, export: Export::No, kind },
                );
            }
        } else {
            let whole = self.declare_hidden(ident(name, pattern), kind);
            self.destructure(pattern, whole, Binding::MUTABLE);
        }
        Param {
            name: name.into(),
            span,
            doc: None,
            annotation: self.annotation(annotation),
            default: None,
            pattern: None,
            optional: false,
            rest: false,
        }
    }

    /// Declares the names of `pattern`, which takes apart a variable with this annotation and value.
    pub(super) fn bind(
        &mut self,
        pattern: &ast::BindingPattern<'_>,
        annotation: Option<TypeNode>,
        value: Option<Expr>,
        binding: Binding,
    ) {
        let variable = |annotation, value| {
            DeclarationKind::Variable(Box::new(Variable { is_const: binding.is_const, annotation, value }))
        };
        match pattern {
            ast::BindingPattern::BindingIdentifier(name) => {
                let (id, kind) = (ident(&name.name, pattern), variable(annotation, value));
                self.declare(name.symbol_id.get(), Declaration { id, doc: binding.doc, export: binding.export, kind });
            }
            ast::BindingPattern::AssignmentPattern(defaulted) => {
                let default = self.expr(&defaulted.right);
                let value = value.map(|value| Expr {
                    span: span_of(pattern),
                    kind: ExprKind::Binary("=", Box::new([value, default])),
                });
                self.bind(&defaulted.left, annotation, value, binding);
            }
            _ => {
                // `const [a, b] = [1, "x"]` sees a tuple.
                let value = value.map(|value| Expr {
                    span: value.span,
                    kind: ExprKind::Destructured(Box::new((value, shape_of(pattern)))),
                });
                let whole = self.declare_hidden(ident("", pattern), variable(annotation, value));
                self.destructure(pattern, whole, binding);
            }
        }
    }

    fn destructure(&mut self, pattern: &ast::BindingPattern<'_>, whole: LocalId, binding: Binding) {
        let span = span_of(pattern);
        let object = || Box::new(local_name(whole, span));
        let part = |key: Expr| {
            Some(Expr {
                span: key.span,
                kind: ExprKind::Member { object: object(), key: Box::new(key), optional: false },
            })
        };
        let (rest, without, from) = match pattern {
            ast::BindingPattern::ObjectPattern(pattern) => {
                for property in &pattern.properties {
                    let key = match property.key.static_name() {
                        Some(name) => Expr {
                            span: span_of(&property.key),
                            kind: ExprKind::Literal(Literal::String(name.as_ref().into())),
                        },
                        None => match property.key.as_expression() {
                            Some(computed) => self.expr(computed),
                            None => continue,
                        },
                    };
                    self.bind(&property.value, None, part(key), binding);
                }
                let taken =
                    pattern.properties.iter().filter_map(|property| Some(property.key.static_name()?.as_ref().into()));
                (&pattern.rest, taken.collect(), None)
            }
            ast::BindingPattern::ArrayPattern(pattern) => {
                for (index, element) in
                    pattern.elements.iter().enumerate().filter_map(|(index, one)| Some((index, one.as_ref()?)))
                {
                    self.bind(
                        element,
                        None,
                        Some(Expr { span: span_of(element), kind: ExprKind::Nth(object(), index) }),
                        binding,
                    );
                }
                (&pattern.rest, Box::default(), Some(pattern.elements.len()))
            }
            _ => return,
        };
        if let Some(rest) = rest {
            self.bind(
                &rest.argument,
                None,
                Some(Expr { span, kind: ExprKind::Rest { object: object(), without, from } }),
                binding,
            );
        }
    }
}
