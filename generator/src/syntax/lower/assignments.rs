//! Assignments: their nodes in the flow graph, and where each variable gets its last one.

use std::sync::Arc;

use oxc_ast::ast::{self, AssignmentTarget, AssignmentTargetMaybeDefault, SimpleAssignmentTarget, Statement};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping};
use rustc_hash::FxHashMap;

use super::flow::Targets;
use super::patterns::{any_tuple, string_literal};
use super::{Lowering, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

/// Fills in [`FlowGraph::last_assignments`], as `markNodeAssignments` does.
struct LastAssignments<'s> {
    scoping: &'s Scoping,
    found: &'s mut FxHashMap<u32, u32>,
    function_start: u32,
    /// The statements around the current place, the outermost first.
    statements: Vec<Span>,
}

impl<'o> Visit<'o> for LastAssignments<'_> {
    fn visit_function(&mut self, node: &ast::Function<'o>, flags: ScopeFlags) {
        let outer = std::mem::replace(&mut self.function_start, node.span.start);
        walk::walk_function(self, node, flags);
        self.function_start = outer;
    }

    fn visit_arrow_function_expression(&mut self, node: &ast::ArrowFunctionExpression<'o>) {
        let outer = std::mem::replace(&mut self.function_start, node.span.start);
        walk::walk_arrow_function_expression(self, node);
        self.function_start = outer;
    }

    fn visit_statement(&mut self, node: &Statement<'o>) {
        if matches!(node, Statement::BlockStatement(_) | Statement::ReturnStatement(_) | Statement::ThrowStatement(_)) {
            return walk::walk_statement(self, node);
        }
        self.statements.push(span_of(node));
        walk::walk_statement(self, node);
        self.statements.pop();
    }

    fn visit_identifier_reference(&mut self, node: &ast::IdentifierReference<'o>) {
        let Some(reference) = node.reference_id.get().map(|id| self.scoping.get_reference(id)) else { return };
        let Some(symbol) = reference.symbol_id().filter(|_| reference.is_write()) else { return };
        let declared = self.scoping.symbol_span(symbol).start;
        // It counts to the end of the outermost statement that does not also hold the declaration.
        let around = self.statements.iter().find(|statement| statement.start > declared);
        let end = around.map_or(node.span.start, |statement| statement.end);
        let last = self.found.entry(declared).or_default();
        *last = if declared < self.function_start { u32::MAX } else { end.max(*last) };
    }
}

pub(super) fn note_last_assignments(program: &ast::Program<'_>, scoping: &Scoping, flow: &mut FlowGraph) {
    if scoping.symbol_ids().any(|symbol| scoping.get_resolved_references(symbol).any(|one| one.is_write())) {
        let found = &mut flow.last_assignments;
        LastAssignments { scoping, found, function_start: 0, statements: Vec::new() }.visit_program(program);
    }
}

impl Lowering<'_> {
    pub(super) fn add_assignment(&mut self, target: Arc<Expr>, value: Assigned) {
        if self.module.flow.note_narrowed(&target) {
            self.add_effect(|antecedent| FlowNode::Assignment { target, value, antecedent });
        }
    }

    pub(super) fn target(&mut self, node: &SimpleAssignmentTarget<'_>) -> Arc<Expr> {
        let kind = match node {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(name) => self.identifier(name),
            SimpleAssignmentTarget::TSNonNullExpression(inner) => return self.shared(&inner.expression),
            SimpleAssignmentTarget::TSSatisfiesExpression(inner) => return self.shared(&inner.expression),
            SimpleAssignmentTarget::TSAsExpression(cast) => self.cast(&cast.expression, &cast.type_annotation),
            SimpleAssignmentTarget::TSTypeAssertion(cast) => self.cast(&cast.expression, &cast.type_annotation),
            member => self.access(member.to_member_expression()),
        };
        Arc::new(Expr { span: span_of(node), kind })
    }

    /// A value that is stored, so that its functions matter even inside a call whose result is dropped.
    fn stored(&mut self, value: &ast::Expression<'_>) -> Arc<Expr> {
        let outer = std::mem::take(&mut self.skips_functions);
        let lowered = self.shared(value);
        self.skips_functions = outer;
        lowered
    }

    pub(super) fn assignment(&mut self, node: &ast::AssignmentExpression<'_>) -> ExprKind {
        let Some(simple) = node.left.as_simple_assignment_target() else {
            let value = self.stored(&node.right);
            self.assign_to(&node.left, value.clone());
            let nothing = Arc::new(Expr { span: value.span, kind: ExprKind::Of(Keyword::Undefined) });
            return ExprKind::Binary(",", [nothing, value]);
        };
        if node.operator.is_logical() {
            return self.rejoining(|this, targets| this.logical_assignment(node, targets));
        }
        let (target, value) = (self.target(simple), self.stored(&node.right));
        if let Some(operator) = node.operator.to_binary_operator() {
            self.add_assignment(target.clone(), Assigned::Compound);
            return ExprKind::Binary(operator.as_str(), [target, value]);
        }
        self.add_assignment(target.clone(), Assigned::Value(value.clone()));
        self.note_assignment(&target, &value, node);
        if matches!(simple, SimpleAssignmentTarget::ComputedMemberExpression(_)) {
            let kind = ExprKind::Binary("=", [target.clone(), value.clone()]);
            let mutation = Arc::new(Expr { span: span_of(node), kind });
            self.add_effect(|antecedent| FlowNode::ArrayMutation { mutation, antecedent });
        }
        ExprKind::Binary("=", [target, value])
    }

    /// `a ??= b`, `a ||= b` and `a &&= b`.
    pub(super) fn logical_assignment(&mut self, node: &ast::AssignmentExpression<'_>, targets: Targets) -> ExprKind {
        let (Some(simple), Some(operator)) =
            (node.left.as_simple_assignment_target(), node.operator.to_logical_operator())
        else {
            return ExprKind::Unsupported(Unsupported::Construct("this assignment"));
        };
        let (target, before_right) = (self.target(simple), self.new_join());
        let (asks, left_targets) = Self::short_circuit(operator, before_right, targets);
        self.branch_on(&target, asks, left_targets);
        self.resume_at(before_right);
        let value = self.stored(&node.right);
        self.add_assignment(target.clone(), Assigned::Value(value.clone()));
        self.branch_on(&target, Question::IsTruthy, targets);
        ExprKind::Binary(operator.as_str(), [target, value])
    }

    /// Assigns a value to a name, to a property, or part by part to a pattern.
    pub(super) fn assign_to(&mut self, target: &AssignmentTarget<'_>, value: Arc<Expr>) {
        let span = span_of(target);
        let part = |kind| Arc::new(Expr { span, kind });
        match target {
            AssignmentTarget::ArrayAssignmentTarget(list) => {
                let whole = part(ExprKind::Destructured(value, Box::new(any_tuple(span, list.elements.len()))));
                for (index, element) in list.elements.iter().enumerate() {
                    if let Some(element) = element {
                        self.assign_with_default(
                            element,
                            part(ExprKind::Nth(whole.clone(), index, self.control.current)),
                        );
                    }
                }
                if let Some(rest) = &list.rest {
                    let from = Some(list.elements.len());
                    self.assign_to(&rest.target, part(ExprKind::Rest { object: whole, without: Box::default(), from }));
                }
            }
            AssignmentTarget::ObjectAssignmentTarget(object) => {
                let (mut taken, flow) = (Vec::new(), self.control.current);
                for property in &object.properties {
                    let key = match property {
                        ast::AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(short) => {
                            string_literal(&short.binding.name, span)
                        }
                        ast::AssignmentTargetProperty::AssignmentTargetPropertyProperty(long) => self.key(&long.name),
                    };
                    if let ExprKind::Literal(Literal::String(name)) = &key.kind {
                        taken.push(name.clone());
                    }
                    let member = ExprKind::Member { object: value.clone(), key: Box::new(key), optional: false, flow };
                    self.assign_property(property, part(member));
                }
                if let Some(rest) = &object.rest {
                    let others = ExprKind::Rest { object: value, without: taken.into(), from: None };
                    self.assign_to(&rest.target, part(others));
                }
            }
            simple => {
                let target = self.target(simple.to_simple_assignment_target());
                self.add_assignment(target, Assigned::Value(value));
            }
        }
    }

    fn assign_property(&mut self, property: &ast::AssignmentTargetProperty<'_>, mut value: Arc<Expr>) {
        match property {
            ast::AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(short) => {
                if let Some(default) = &short.init {
                    value = self.with_default(value, default);
                }
                let target = Arc::new(Expr { span: span_of(&short.binding), kind: self.identifier(&short.binding) });
                self.add_assignment(target, Assigned::Value(value));
            }
            ast::AssignmentTargetProperty::AssignmentTargetPropertyProperty(long) => {
                self.assign_with_default(&long.binding, value);
            }
        }
    }

    fn assign_with_default(&mut self, target: &AssignmentTargetMaybeDefault<'_>, value: Arc<Expr>) {
        match target {
            AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(defaulted) => {
                let value = self.with_default(value, &defaulted.init);
                self.assign_to(&defaulted.binding, value);
            }
            plain => self.assign_to(plain.to_assignment_target(), value),
        }
    }
}
