//! What a class says about a field beside its type: its decorators and its initial value, as far as they are plain data.

use std::sync::Arc;

use oxc_ast::ast::{self, Expression};

use super::{Lowering, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

/// Plain data is seldom deeper, and what is deeper counts as unknown.
const DEEPEST: usize = 16;

/// Literals, names and arithmetic. They declare nothing, so to lower them once more changes nothing.
fn is_simple(node: &Expression<'_>, depth: usize) -> bool {
    let inner = |node| depth < DEEPEST && is_simple(node, depth + 1);
    match node {
        Expression::StaticMemberExpression(access) => inner(&access.object),
        Expression::UnaryExpression(unary) => inner(&unary.argument),
        Expression::BinaryExpression(both) => inner(&both.left) && inner(&both.right),
        Expression::TemplateLiteral(template) => template.expressions.iter().all(inner),
        _ => node.is_literal() || node.is_identifier_reference(),
    }
}

fn unknown(span: Span) -> Expr {
    Expr { span, kind: ExprKind::Unsupported(Unsupported::Construct("this value")) }
}

impl Lowering<'_> {
    pub(super) fn note_element(&mut self, member: Span, element: &ast::ClassElement<'_>, class: &ast::Class<'_>) {
        match element {
            ast::ClassElement::PropertyDefinition(field) => {
                self.note_field(member, field.value.as_ref(), &field.decorators)
            }
            ast::ClassElement::AccessorProperty(field) => {
                self.note_field(member, field.value.as_ref(), &field.decorators)
            }
            ast::ClassElement::MethodDefinition(method) if method.kind.is_accessor() => {
                self.note_field(member, None, &method.decorators);
                let is_getter = |other: &ast::ClassElement<'_>| {
                    other.method_definition_kind() == Some(ast::MethodDefinitionKind::Get)
                        && other.static_name() == element.static_name()
                };
                if !is_getter(element) && !class.body.body.iter().any(is_getter) {
                    self.module.fields.entry(member.start).or_default().is_write_only = true;
                }
            }
            _ => {}
        }
    }

    pub(super) fn note_field(
        &mut self,
        member: Span,
        value: Option<&Expression<'_>>,
        decorators: &[ast::Decorator<'_>],
    ) {
        let initial =
            value.map(|value| self.plain(value, 0)).filter(|value| !matches!(value.kind, ExprKind::Unsupported(_)));
        let decorators: Box<[_]> = decorators.iter().filter_map(|decorator| self.decorator(decorator)).collect();
        if initial.is_some() || !decorators.is_empty() {
            self.module.fields.insert(member.start, FieldDetails { initial, decorators, is_write_only: false });
        }
    }

    fn decorator(&mut self, node: &ast::Decorator<'_>) -> Option<Decorator> {
        let Expression::CallExpression(call) = &node.expression else { return None };
        let argument = |argument: &ast::Argument<'_>| match argument.as_expression() {
            Some(argument) => self.plain(argument, 0),
            None => unknown(span_of(argument)),
        };
        let arguments = call.arguments.iter().map(argument).collect();
        Some(Decorator { span: span_of(node), callee: self.plain(&call.callee, 0), arguments })
    }

    /// The expression without its functions and calls.
    fn plain(&mut self, node: &Expression<'_>, depth: usize) -> Expr {
        let span = span_of(node);
        let kind = match node.get_inner_expression() {
            _ if depth > DEEPEST => None,
            Expression::ArrayExpression(array) => {
                let item = |item: &ast::ArrayExpressionElement<'_>| match item {
                    ast::ArrayExpressionElement::SpreadElement(spread) => {
                        Some(Expr { span, kind: ExprKind::Spread(Arc::new(self.plain(&spread.argument, depth + 1))) })
                    }
                    _ => Some(self.plain(item.as_expression()?, depth + 1)),
                };
                array.elements.iter().map(item).collect::<Option<_>>().map(ExprKind::Array)
            }
            Expression::ObjectExpression(object) => {
                let entry = |entry: &ast::ObjectPropertyKind<'_>| {
                    let entry = entry.as_property().filter(|entry| !entry.computed)?;
                    let value = MemberKind::Initialized(Box::new(self.plain(&entry.value, depth + 1)));
                    Some(self.member(entry, &entry.key, value))
                };
                object.properties.iter().map(entry).collect::<Option<_>>().map(ExprKind::Object)
            }
            // The usual way to list an enum's values.
            Expression::CallExpression(call)
                if call.callee.is_specific_member_access("Object", "values")
                    && call
                        .arguments
                        .iter()
                        .all(|one| one.as_expression().is_some_and(|one| is_simple(one, depth))) =>
            {
                return self.expr(node.get_inner_expression());
            }
            inner if is_simple(inner, depth) => return self.expr(inner),
            _ => None,
        };
        kind.map_or_else(|| unknown(span), |kind| Expr { span, kind })
    }
}
