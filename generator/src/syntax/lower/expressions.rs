//! Expressions, without the operands that their types do not depend on.

use std::sync::Arc;

use oxc_ast::ast::{self, Expression};
use oxc_syntax::operator::UnaryOperator;

use super::flow::{adds_to_array, is_iife};
use super::functions::Parts;
use super::patterns::{local_name, string_literal};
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

    pub(super) fn shared(&mut self, node: &Expression<'_>) -> Arc<Expr> {
        Arc::new(self.expr(node))
    }

    fn name(&self, head: Head, first: Ident) -> ExprKind {
        ExprKind::Name(Box::new(Path { head, first, rest: Box::default() }), self.control.current)
    }

    pub(super) fn identifier(&mut self, reference: &ast::IdentifierReference<'_>) -> ExprKind {
        let head = self.head_of(reference);
        self.name(head, ident(&reference.name, reference))
    }

    fn expr_kind(&mut self, node: &Expression<'_>) -> ExprKind {
        let span = span_of(node);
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
            Expression::Identifier(reference) => self.identifier(reference),
            Expression::ThisExpression(_) => {
                self.mentioned.push(Some(TypeParamId::THIS));
                self.name(Head::This, ident("this", node))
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
            Expression::ArrowFunctionExpression(_)
            | Expression::FunctionExpression(_)
            | Expression::ClassExpression(_)
                if self.skips_functions && !self.module.is_javascript =>
            {
                unsupported("a function that is passed to an assertion")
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
                    None => Some(self.declare_hidden(ident(ANONYMOUS_CLASS, node), kind)),
                };
                local.map_or(unsupported("this class"), |local| local_name(local, span).kind)
            }
            Expression::CallExpression(call) => self.call(call),
            Expression::NewExpression(new) => {
                let callee = self.shared(&new.callee);
                ExprKind::Call(Arc::new(Call {
                    is_new: true,
                    ..self.invocation(callee, new.type_arguments.as_deref(), &new.arguments)
                }))
            }
            Expression::ChainExpression(chain) => self.rejoining(|this, targets| {
                let kind = this.optional_chain(chain, targets.if_false);
                this.lead_to(targets.if_true);
                kind
            }),
            Expression::ComputedMemberExpression(_)
            | Expression::StaticMemberExpression(_)
            | Expression::PrivateFieldExpression(_) => self.access(node.to_member_expression()),
            Expression::AwaitExpression(inner) => ExprKind::Await(self.shared(&inner.argument)),
            Expression::AssignmentExpression(assignment) => self.assignment(assignment),
            Expression::ParenthesizedExpression(inner) => self.expr(&inner.expression).kind,
            Expression::SequenceExpression(sequence) => {
                let Some((last, dropped)) = sequence.expressions.split_last() else { return unsupported("this list") };
                for part in dropped {
                    self.expression_statement(part);
                }
                self.expr(last).kind
            }
            Expression::UpdateExpression(update) => {
                let target = self.target(&update.argument);
                self.add_assignment(target.clone(), Assigned::Compound);
                ExprKind::Unary(update.operator.as_str(), target)
            }
            Expression::PrivateInExpression(test) => {
                let key = Arc::new(string_literal(&format!("#{}", test.left.name), span_of(&test.left)));
                ExprKind::Binary("in", [key, self.shared(&test.right)])
            }
            Expression::UnaryExpression(unary) => match unary.operator {
                UnaryOperator::Void => {
                    self.effects_of(&unary.argument);
                    ExprKind::Of(Keyword::Undefined)
                }
                UnaryOperator::Delete => {
                    let target = self.shared(&unary.argument);
                    if matches!(unary.argument, Expression::StaticMemberExpression(_)) {
                        let nothing = Arc::new(Expr { span, kind: ExprKind::Of(Keyword::Undefined) });
                        self.add_assignment(target, Assigned::Value(nothing));
                    }
                    ExprKind::Of(Keyword::Boolean)
                }
                operator => ExprKind::Unary(operator.as_str(), self.shared(&unary.argument)),
            },
            Expression::BinaryExpression(both) => {
                ExprKind::Binary(both.operator.as_str(), [self.shared(&both.left), self.shared(&both.right)])
            }
            Expression::LogicalExpression(both) => self.rejoining(|this, targets| this.logical(both, targets)),
            Expression::ConditionalExpression(choice) => self.rejoining(|this, end| this.ternary(choice, end.if_true)),
            Expression::TSAsExpression(cast) => self.cast(&cast.expression, &cast.type_annotation),
            Expression::TSTypeAssertion(cast) => self.cast(&cast.expression, &cast.type_annotation),
            Expression::TSSatisfiesExpression(checked) => {
                ExprKind::Satisfies(self.shared(&checked.expression), Box::new(self.ty(&checked.type_annotation)))
            }
            Expression::TSNonNullExpression(inner) => ExprKind::NonNull(self.shared(&inner.expression)),
            Expression::TSInstantiationExpression(generic) => ExprKind::Instantiate(
                self.shared(&generic.expression),
                self.type_arguments(Some(&generic.type_arguments)),
            ),
            Expression::TaggedTemplateExpression(tagged) => ExprKind::Call(Arc::new(Call {
                callee: self.shared(&tagged.tag),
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
            Expression::YieldExpression(node) => {
                let yielded = match &node.argument {
                    Some(list) if node.delegate => Expr { span, kind: ExprKind::Element(self.shared(list)) },
                    Some(value) => self.expr(value),
                    None => Expr { span, kind: ExprKind::Of(Keyword::Undefined) },
                };
                self.control.body.yielded.push(Arc::new(yielded));
                unsupported("the value of `yield`")
            }
            Expression::JSXElement(_) | Expression::JSXFragment(_) => ExprKind::Jsx(self.scope),
            Expression::ImportMeta(_) => ExprKind::ImportMeta,
            Expression::NewTarget(_) | Expression::V8IntrinsicExpression(_) => unsupported("this expression"),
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

    pub(super) fn cast(&mut self, value: &Expression<'_>, ty: &ast::TSType<'_>) -> ExprKind {
        if ty.is_const_type_reference() {
            ExprKind::AsConst(self.shared(value))
        } else {
            self.effects_of(value);
            ExprKind::As(Box::new(self.ty(ty)))
        }
    }

    /// What stands before a property or a list of arguments, and whether a `?.` may skip what follows it.
    fn link(&mut self, node: &Expression<'_>, is_optional: bool) -> (Arc<Expr>, bool) {
        // Inside a chain, `!` does not end it. Parentheses do, and leave a whole chain as the operand.
        let bare = if let Expression::TSNonNullExpression(inner) = node { &inner.expression } else { node };
        let mut object = self.shared(bare);
        let continues =
            object.is_optional_chain() && !matches!(bare.without_parentheses(), Expression::ChainExpression(_));
        if !continues && !std::ptr::eq(bare, node) {
            object = Arc::new(Expr { span: span_of(node), kind: ExprKind::NonNull(object) });
        }
        if is_optional {
            self.pass_optional(&object);
        }
        (object, is_optional || continues)
    }

    pub(super) fn access(&mut self, node: &ast::MemberExpression<'_>) -> ExprKind {
        let flow = self.control.current;
        let (object, optional) = self.link(node.object(), node.optional());
        let key = match node {
            ast::MemberExpression::ComputedMemberExpression(access) => self.expr(&access.expression),
            ast::MemberExpression::StaticMemberExpression(access) => {
                string_literal(&access.property.name, span_of(&access.property))
            }
            ast::MemberExpression::PrivateFieldExpression(access) => {
                string_literal(&format!("#{}", access.field.name), span_of(&access.field))
            }
        };
        ExprKind::Member { object, key: Box::new(key), optional, flow }
    }

    pub(super) fn call(&mut self, node: &ast::CallExpression<'_>) -> ExprKind {
        let (span, type_arguments) = (span_of(node), node.type_arguments.as_deref());
        if is_iife(node) {
            // The arguments are evaluated before the body runs.
            let pending = Arc::new(Expr { span, kind: ExprKind::Of(Keyword::Any) });
            let call = self.invocation(pending, type_arguments, &node.arguments);
            return ExprKind::Call(Arc::new(Call { callee: Arc::new(self.called_function(&node.callee)), ..call }));
        }
        let (callee, optional) = self.link(&node.callee, node.optional);
        let (outer, is_mutation) = (self.skips_functions, adds_to_array(node));
        self.skips_functions &= !is_mutation;
        let call = Arc::new(Call { optional, ..self.invocation(callee, type_arguments, &node.arguments) });
        self.skips_functions = outer;
        if is_mutation {
            let mutation = Arc::new(Expr { span, kind: ExprKind::Call(call.clone()) });
            self.add_effect(|antecedent| FlowNode::ArrayMutation { mutation, antecedent });
        }
        ExprKind::Call(call)
    }

    fn called_function(&mut self, node: &Expression<'_>) -> Expr {
        let kind = match node.without_parentheses() {
            Expression::FunctionExpression(function) => {
                let id = self.function(Parts::from(function.as_ref()).called_in_place());
                self.declare_own_name(function.id.as_ref(), DeclarationKind::Function(id));
                ExprKind::Function(id)
            }
            Expression::ArrowFunctionExpression(function) => {
                ExprKind::Function(self.function(Parts::from(function.as_ref()).called_in_place()))
            }
            other => return self.expr(other),
        };
        Expr { span: span_of(node), kind }
    }

    fn invocation(
        &mut self,
        callee: Arc<Expr>,
        type_arguments: Option<&ast::TSTypeParameterInstantiation<'_>>,
        arguments: &[ast::Argument<'_>],
    ) -> Call {
        let type_arguments = self.type_arguments(type_arguments);
        let argument = |argument: &ast::Argument<'_>| match argument {
            ast::Argument::SpreadElement(spread) => self.spread(spread),
            _ => self.expr(argument.to_expression()),
        };
        let arguments = arguments.iter().map(argument).collect();
        Call { callee, type_arguments, arguments, is_new: false, is_tagged: false, optional: false }
    }

    fn spread(&mut self, node: &ast::SpreadElement<'_>) -> Expr {
        Expr { span: span_of(node), kind: ExprKind::Spread(self.shared(&node.argument)) }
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
                return Member::keyless(span_of(node), MemberKind::Spread(Box::new(self.expr(&spread.argument))));
            }
        };
        let value = Box::new(self.expr(&property.value));
        let kind = match (property.kind, &value.kind) {
            (ast::PropertyKind::Get, ExprKind::Function(function)) => MemberKind::Getter(*function),
            (ast::PropertyKind::Set, ExprKind::Function(function)) => MemberKind::Setter(*function),
            (_, ExprKind::Function(function)) if property.method => MemberKind::Method(*function),
            _ => MemberKind::Initialized(value),
        };
        self.member(node, &property.key, kind)
    }
}
