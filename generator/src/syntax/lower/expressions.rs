//! Expressions, without the operands that their types do not depend on.

use oxc_ast::ast::{self, Expression};
use oxc_syntax::operator::{LogicalOperator, UnaryOperator};

use super::functions::local_name;
use super::strings::string_value;
use super::types::template_texts;
use super::{Lowering, ident, span_of};
use crate::syntax::tree::*;

fn unsupported(what: &'static str) -> ExprKind {
    ExprKind::Unsupported(Unsupported::Construct(what))
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, node: &Expression<'_>) -> Expr {
        let kind = self.nested(|this| this.expr_kind(node)).unwrap_or(ExprKind::Unsupported(Unsupported::TooDeep));
        Expr { span: span_of(node), kind }
    }

    fn boxed(&mut self, node: &Expression<'_>) -> Box<Expr> {
        Box::new(self.expr(node))
    }

    /// `node`, where it is reached only if `test` is truthy, or falsy.
    fn guarded(&mut self, test: &Expression<'_>, holds: bool, node: &Expression<'_>) -> Expr {
        let outer = self.facts.len();
        self.assume(test, holds);
        let lowered = self.expr(node);
        self.facts.truncate(outer);
        lowered
    }

    fn expr_kind(&mut self, node: &Expression<'_>) -> ExprKind {
        let span = span_of(node);
        let name =
            |head, text: &str| ExprKind::Name(Box::new(Path { head, first: ident(text, node), rest: Box::default() }));
        match node {
            Expression::BooleanLiteral(flag) => ExprKind::Literal(Literal::Boolean(flag.value)),
            Expression::NumericLiteral(number) => ExprKind::Literal(Literal::Number(number.value)),
            Expression::BigIntLiteral(digits) => ExprKind::Literal(Literal::BigInt(digits.value.as_str().into())),
            Expression::StringLiteral(text) => ExprKind::Literal(Literal::String(string_value(text))),
            Expression::NullLiteral(_) => ExprKind::Of(Keyword::Null),
            Expression::RegExpLiteral(_) => ExprKind::RegExp,
            Expression::TemplateLiteral(template) if template.expressions.is_empty() => {
                ExprKind::Literal(Literal::String(template_texts(&template.quasis).concat().into()))
            }
            Expression::TemplateLiteral(template) => ExprKind::Template(
                template_texts(&template.quasis),
                template.expressions.iter().map(|hole| self.expr(hole)).collect(),
            ),
            Expression::Identifier(_) if node.is_undefined() => ExprKind::Of(Keyword::Undefined),
            Expression::Identifier(reference) => {
                let kind = name(self.head_of(reference), &reference.name);
                self.narrowed(Expr { span, kind })
            }
            Expression::ThisExpression(_) => {
                self.mentioned.push(Some(TypeParamId::THIS));
                name(Head::This, "this")
            }
            Expression::Super(_) => {
                self.mentioned.push(Some(TypeParamId::THIS));
                ExprKind::Super
            }
            Expression::ArrayExpression(array) => {
                ExprKind::Array(array.elements.iter().map(|one| self.array_element(one)).collect())
            }
            Expression::ObjectExpression(object) => {
                ExprKind::Object(object.properties.iter().map(|one| self.object_member(one)).collect())
            }
            Expression::ArrowFunctionExpression(function) => {
                ExprKind::Function(self.function(function.as_ref().into()))
            }
            Expression::FunctionExpression(function) => {
                let id = self.function(function.as_ref().into());
                self.declare_own_name(function.id.as_ref(), DeclarationKind::Function(id));
                ExprKind::Function(id)
            }
            Expression::ClassExpression(class) => {
                let kind = self.class(class);
                let local = match &class.id {
                    Some(_) => self.declare_own_name(class.id.as_ref(), kind),
                    None => Some(self.declare_hidden(ident("Anonymous", node), kind)),
                };
                local.map_or(unsupported("this class"), |local| local_name(local, span).kind)
            }
            Expression::CallExpression(call) => self.call(call),
            Expression::NewExpression(new) => {
                self.invocation(&new.callee, new.type_arguments.as_deref(), &new.arguments, (true, false))
            }
            Expression::ChainExpression(chain) => match &chain.expression {
                ast::ChainElement::CallExpression(call) => self.call(call),
                ast::ChainElement::TSNonNullExpression(inner) => ExprKind::NonNull(self.boxed(&inner.expression)),
                member => self.access(member.to_member_expression()),
            },
            Expression::ComputedMemberExpression(_)
            | Expression::StaticMemberExpression(_)
            | Expression::PrivateFieldExpression(_) => self.access(node.to_member_expression()),
            Expression::AwaitExpression(inner) => ExprKind::Await(self.boxed(&inner.argument)),
            Expression::AssignmentExpression(assignment) => self.expr(&assignment.right).kind,
            Expression::ParenthesizedExpression(inner) => self.expr(&inner.expression).kind,
            Expression::SequenceExpression(sequence) => match sequence.expressions.last() {
                Some(last) => self.expr(last).kind,
                None => ExprKind::Of(Keyword::Undefined),
            },
            Expression::UpdateExpression(_) => ExprKind::Of(Keyword::Number),
            Expression::PrivateInExpression(_) => ExprKind::Of(Keyword::Boolean),
            Expression::UnaryExpression(unary) => match unary.operator {
                UnaryOperator::Void => ExprKind::Of(Keyword::Undefined),
                UnaryOperator::Delete | UnaryOperator::LogicalNot => ExprKind::Of(Keyword::Boolean),
                operator => ExprKind::Unary(operator.as_str(), self.boxed(&unary.argument)),
            },
            Expression::BinaryExpression(both) if both.operator.is_arithmetic() || both.operator.is_bitwise() => {
                ExprKind::Binary(both.operator.as_str(), Box::new([self.expr(&both.left), self.expr(&both.right)]))
            }
            Expression::BinaryExpression(_) => ExprKind::Of(Keyword::Boolean),
            Expression::LogicalExpression(both) => {
                let left = self.expr(&both.left);
                let right = match both.operator {
                    LogicalOperator::Coalesce => self.expr(&both.right),
                    operator => self.guarded(&both.left, operator == LogicalOperator::And, &both.right),
                };
                ExprKind::Binary(both.operator.as_str(), Box::new([left, right]))
            }
            Expression::ConditionalExpression(choice) => ExprKind::Either(Box::new([
                self.guarded(&choice.test, true, &choice.consequent),
                self.guarded(&choice.test, false, &choice.alternate),
            ])),
            Expression::TSAsExpression(cast) => self.cast(&cast.expression, &cast.type_annotation),
            Expression::TSTypeAssertion(cast) => self.cast(&cast.expression, &cast.type_annotation),
            Expression::TSSatisfiesExpression(checked) => {
                ExprKind::Satisfies(Box::new((self.expr(&checked.expression), self.ty(&checked.type_annotation))))
            }
            Expression::TSNonNullExpression(inner) => ExprKind::NonNull(self.boxed(&inner.expression)),
            Expression::TSInstantiationExpression(generic) => ExprKind::Instantiate(
                self.boxed(&generic.expression),
                self.type_arguments(Some(&generic.type_arguments)),
            ),
            Expression::TaggedTemplateExpression(tagged) => ExprKind::Call(Box::new(Call {
                callee: self.expr(&tagged.tag),
                type_arguments: self.type_arguments(tagged.type_arguments.as_deref()),
                arguments: tagged.quasi.expressions.iter().map(|hole| self.expr(hole)).collect(),
                is_new: false,
                is_tagged: true,
                optional: false,
            })),
            Expression::ImportExpression(import) if let Expression::StringLiteral(source) = &import.source => {
                self.module.import_styles.insert(source.span.start, crate::sources::ImportStyle::Call);
                ExprKind::Import(Box::new(Path {
                    head: Head::Import,
                    first: ident(&source.value, &import.source),
                    rest: Box::default(),
                }))
            }
            Expression::ImportExpression(_) => unsupported("an import whose specifier is computed"),
            Expression::YieldExpression(_) => unsupported("what a generator is sent"),
            Expression::JSXElement(_) | Expression::JSXFragment(_) => unsupported("JSX"),
            Expression::ImportMeta(_) | Expression::NewTarget(_) | Expression::V8IntrinsicExpression(_) => {
                unsupported("this expression")
            }
        }
    }

    /// The name of a function or class expression is visible inside it.
    fn declare_own_name(
        &mut self,
        name: Option<&ast::BindingIdentifier<'_>>,
        kind: DeclarationKind,
    ) -> Option<LocalId> {
        let name = name?;
        let local = self.local_of(name.symbol_id.get())?;
        self.declare(
            name.symbol_id.get(),
            Declaration { id: ident(&name.name, name), doc: None, export: Export::No, kind },
        );
        Some(local)
    }

    fn cast(&mut self, value: &Expression<'_>, ty: &ast::TSType<'_>) -> ExprKind {
        if ty.is_const_type_reference() {
            ExprKind::AsConst(self.boxed(value))
        } else {
            ExprKind::As(Box::new(self.ty(ty)))
        }
    }

    fn access(&mut self, node: &ast::MemberExpression<'_>) -> ExprKind {
        let text = |name: &str, span| Expr { span, kind: ExprKind::Literal(Literal::String(name.into())) };
        let key = match node {
            ast::MemberExpression::ComputedMemberExpression(access) => self.expr(&access.expression),
            ast::MemberExpression::StaticMemberExpression(access) => {
                text(&access.property.name, span_of(&access.property))
            }
            ast::MemberExpression::PrivateFieldExpression(access) => {
                text(&format!("#{}", access.field.name), span_of(&access.field))
            }
        };
        let object = self.boxed(node.object());
        let kind =
            ExprKind::Member { optional: node.optional() || is_optional_chain(&object), object, key: Box::new(key) };
        self.narrowed(Expr { span: span_of(node), kind })
    }

    fn call(&mut self, call: &ast::CallExpression<'_>) -> ExprKind {
        self.invocation(&call.callee, call.type_arguments.as_deref(), &call.arguments, (false, call.optional))
    }

    fn invocation(
        &mut self,
        callee: &Expression<'_>,
        type_arguments: Option<&ast::TSTypeParameterInstantiation<'_>>,
        arguments: &[ast::Argument<'_>],
        (is_new, optional): (bool, bool),
    ) -> ExprKind {
        let (callee, type_arguments) = (self.expr(callee), self.type_arguments(type_arguments));
        let argument = |argument: &ast::Argument<'_>| match argument {
            ast::Argument::SpreadElement(spread) => self.spread(spread),
            _ => self.expr(argument.to_expression()),
        };
        let (arguments, optional) = (arguments.iter().map(argument).collect(), optional || is_optional_chain(&callee));
        ExprKind::Call(Box::new(Call { callee, type_arguments, arguments, is_new, is_tagged: false, optional }))
    }

    fn spread(&mut self, node: &ast::SpreadElement<'_>) -> Expr {
        Expr { span: span_of(node), kind: ExprKind::Spread(self.boxed(&node.argument)) }
    }

    fn array_element(&mut self, node: &ast::ArrayExpressionElement<'_>) -> Expr {
        match node {
            ast::ArrayExpressionElement::SpreadElement(spread) => self.spread(spread),
            ast::ArrayExpressionElement::Elision(_) => {
                Expr { span: span_of(node), kind: ExprKind::Of(Keyword::Undefined) }
            }
            _ => self.expr(node.to_expression()),
        }
    }

    fn object_member(&mut self, node: &ast::ObjectPropertyKind<'_>) -> Member {
        let property = match node {
            ast::ObjectPropertyKind::ObjectProperty(property) => property,
            ast::ObjectPropertyKind::SpreadProperty(spread) => {
                return Member::keyless(span_of(node), MemberKind::Spread(self.boxed(&spread.argument)));
            }
        };
        let value = self.boxed(&property.value);
        let kind = match (property.kind, &value.kind) {
            (ast::PropertyKind::Get, ExprKind::Function(function)) => MemberKind::Getter(*function),
            (ast::PropertyKind::Set, ExprKind::Function(function)) => MemberKind::Setter(*function),
            (_, ExprKind::Function(function)) if property.method => MemberKind::Method(*function),
            _ => MemberKind::Initialized(value),
        };
        self.member(node, &property.key, kind)
    }
}

/// Whether a `?.` earlier in the chain may skip what follows `value`.
fn is_optional_chain(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Member { optional, .. } => *optional,
        ExprKind::Call(call) => call.optional,
        ExprKind::Narrowed(inner, _) => is_optional_chain(inner),
        _ => false,
    }
}
