//! Functions: their signatures, their parameters, and their bodies where a type depends on those.

use oxc_ast::ast;

use super::patterns::Binding;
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
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Its body matters if it states no return type.
    Plain,
    /// It is called where it is written, so its body is part of the flow around it.
    CalledInPlace,
    Constructor,
    /// A constructor whose assignments give fields their types.
    TypingConstructor,
}

impl Parts<'_, '_> {
    pub fn called_in_place(self) -> Self {
        Self { role: Role::CalledInPlace, ..self }
    }

    /// To oxc, a class's method is a function expression.
    pub fn in_class(self) -> Self {
        Self { is_expression: false, ..self }
    }

    fn needs_body(&self) -> bool {
        self.body.is_some() && self.role != Role::Constructor && (self.returns.is_none() || self.role != Role::Plain)
    }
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
                    role: Role::Plain,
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

/// Whether a result could make its function a type guard.
fn may_be_test(result: &Expr) -> bool {
    match &result.kind {
        ExprKind::Binary(operator, _) => {
            matches!(*operator, "===" | "!==" | "==" | "!=" | "in" | "instanceof" | "&&" | "||")
        }
        ExprKind::Satisfies(inner, _) => may_be_test(inner),
        kind => {
            matches!(kind, ExprKind::Unary("!", _) | ExprKind::Call(_) | ExprKind::Name(..) | ExprKind::Member { .. })
        }
    }
}

impl Lowering<'_> {
    pub(super) fn constructor(&mut self, node: &ast::MethodDefinition<'_>, types_fields: bool) -> FunctionId {
        let role = if types_fields { Role::TypingConstructor } else { Role::Constructor };
        let id = self.function(Parts { role, ..Parts::from(node.value.as_ref()).in_class() });
        self.module.functions[id.0 as usize].doc = self.doc_before(node);
        id
    }

    pub(super) fn function(&mut self, parts: Parts<'_, '_>) -> FunctionId {
        let id = FunctionId(self.module.functions.len() as u32);
        self.module.functions.push(Function::default());
        let signature_end = parts.returns.map_or(parts.params.span.end, |returns| returns.span.end);
        // Only a body, a default or a `typeof` can refer to a parameter.
        if self.module.is_javascript
            || parts.needs_body()
            || self.text[parts.span.start as usize..signature_end as usize].contains("typeof")
            || parts.params.items.iter().any(|param| param.initializer.is_some())
        {
            self.bind_names();
        }
        let here = self.control.current;
        let start = match parts.role {
            _ if parts.body.is_none() => FlowId::UNREACHABLE,
            Role::CalledInPlace if here != FlowId::UNREACHABLE => here,
            _ => {
                let outer = parts.is_expression.then_some(here);
                self.add_node(FlowNode::Start(Container { span: parts.span, outer, is_arrow: parts.is_arrow }))
            }
        };
        let skipped = std::mem::take(&mut self.skips_functions);
        let (around, assigned) =
            (std::mem::replace(&mut self.expandos.container, parts.span), self.expandos.on_this.len());
        let (function, after) = self.with_control(start, |this| (this.function_from(id, parts), this.control.current));
        self.skips_functions = skipped;
        self.expandos.container = around;
        if !parts.is_arrow {
            self.expandos.of_last_function = self.expandos.on_this.split_off(assigned);
        }
        if parts.role == Role::CalledInPlace && start == here {
            self.control.current = after;
            self.control.effects += 1;
        }
        self.module.functions[id.0 as usize] = function;
        id
    }

    fn function_from(&mut self, id: FunctionId, parts: Parts<'_, '_>) -> Function {
        let mark = self.mentioned.len();
        let type_params = self.type_params(parts.type_params);
        let params = self.params(id, parts.params);
        let function = Function {
            span: parts.span,
            doc: None,
            method_doc: None,
            this: self.annotation(parts.this.and_then(|this| this.type_annotation.as_deref())),
            params_span: span_of(parts.params),
            returns: self.annotation(parts.returns),
            returns_span: parts.returns.map(span_of),
            predicate: parts.returns.and_then(|returns| self.predicate(&returns.type_annotation, &params)),
            body: self.needed_body(parts, &params),
            params,
            is_implementation: parts.body.is_some(),
            is_async: parts.is_async,
            is_generator: parts.is_generator,
            is_expression: parts.is_expression,
            uses_own_this: !parts.is_arrow
                && parts.body.is_some()
                && self.mentioned[mark..].contains(&Some(TypeParamId::THIS)),
            type_params,
        };
        self.captures_since(mark, &function.type_params);
        function
    }

    fn predicate(&mut self, returns: &ast::TSType<'_>, params: &[Param]) -> Option<Box<Predicate>> {
        let ast::TSType::TSTypePredicate(node) = returns else { return None };
        let subject = match &node.parameter_name {
            ast::TSTypePredicateName::This(_) => Subject::This,
            ast::TSTypePredicateName::Identifier(name) => {
                Subject::Parameter(params.iter().position(|param| param.name == name.name.as_str())? as u16)
            }
        };
        let ty = self.annotation(node.type_annotation.as_deref());
        Some(Box::new(Predicate { subject, asserts: node.asserts, ty }))
    }

    fn needed_body(&mut self, parts: Parts<'_, '_>, params: &[Param]) -> Option<Box<Body>> {
        if parts.needs_body() {
            return Some(Box::new(self.body(parts, params)));
        }
        // In JavaScript, its assignments may declare something.
        if self.module.is_javascript && parts.body.is_some() {
            self.body(parts, params);
        }
        None
    }

    /// Afterwards, control stands where the function returns to.
    fn body(&mut self, parts: Parts<'_, '_>, params: &[Param]) -> Body {
        let start = self.control.current;
        self.control.return_to = (parts.role != Role::Plain).then(|| self.new_join());
        match parts.body {
            Some(BodyNode::Statements(statements)) => self.statements(statements),
            Some(BodyNode::Expression(value)) => {
                let value = self.shared(value);
                self.return_value(Some(value));
            }
            None => {}
        }
        let mut body = Body { start, end: self.control.current, ..std::mem::take(&mut self.control.body) };
        if let [result] = &body.returned[..]
            && may_be_test(result)
            && params.iter().any(|param| param.local.is_some())
            && !(body.has_bare_return || parts.is_async || parts.is_generator || parts.returns.is_some())
        {
            self.control.current = body.last_return;
            body.outcomes = Some([false, true].map(|holds| self.outcome(result, Question::IsTruthy, holds)));
            self.control.current = body.end;
        }
        if let Some(exit) = self.control.return_to {
            self.lead_to(exit);
            self.resume_at(exit);
        }
        if parts.role == Role::TypingConstructor {
            body.end = self.control.current;
        }
        body
    }

    fn params(&mut self, id: FunctionId, nodes: &ast::FormalParameters<'_>) -> Box<[Param]> {
        let mut params = Vec::with_capacity(nodes.parameters_count());
        for node in &nodes.items {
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
        if let Some(node) = nodes.rest.as_deref() {
            let param =
                self.param((id, params.len()), span_of(node), &node.rest.argument, node.type_annotation.as_deref());
            params.push(Param { doc: self.doc_before(node), rest: true, ..param });
        }
        params.into()
    }

    fn param(
        &mut self,
        (function, index): (FunctionId, usize),
        span: Span,
        pattern: &ast::BindingPattern<'_>,
        annotation: Option<&ast::TSTypeAnnotation<'_>>,
    ) -> Param {
        let written = pattern.get_identifier_name().map_or(&self.text[span_of(pattern).range()], |name| name.as_str());
        let id = ident(written, pattern);
        let (name, kind, mut local) = (id.name.clone(), DeclarationKind::Parameter(function, index), None);
        if let ast::BindingPattern::BindingIdentifier(binding) = pattern {
            let is_used = |&symbol: &_| self.scoping.as_ref().is_some_and(|scoping| !scoping.symbol_is_unused(symbol));
            if let Some(symbol) = binding.symbol_id.get().filter(is_used) {
                local = self.local_of(Some(symbol));
                self.declare(Some(symbol), Declaration { id, doc: None, export: Export::No, kind });
            }
        } else if pattern.get_binding_identifiers().iter().all(|name| name.symbol_id.get().is_some()) {
            // In a statement that was not bound nothing reads these names, and they would land at the top of the file.
            let whole = self.declare_hidden(id, kind);
            self.destructure(pattern, whole, Binding::local(VariableKind::Parameter));
        }
        let annotation = self.annotation(annotation);
        Param { local, name, span, doc: None, annotation, default: None, pattern: None, optional: false, rest: false }
    }
}
