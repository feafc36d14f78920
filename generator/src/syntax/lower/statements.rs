//! Statements, as edges of the flow graph and as the values that a function returns.

use std::sync::Arc;

use oxc_ast::ast::{self, Expression, Statement};

use super::flow::{Jump, Targets, adds_to_array};
use super::patterns::Binding;
use super::{Lowering, span_of};
use crate::syntax::tree::*;

/// Only a call of such a name can be an assertion.
fn is_dotted_name(mut node: &Expression<'_>) -> bool {
    while let Expression::StaticMemberExpression(access) = node.without_parentheses() {
        node = &access.object;
    }
    match node.without_parentheses() {
        Expression::PrivateFieldExpression(access) => matches!(access.object, Expression::ThisExpression(_)),
        first => matches!(first, Expression::Identifier(_) | Expression::ThisExpression(_) | Expression::Super(_)),
    }
}

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement<'_>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    pub(super) fn statement(&mut self, statement: &Statement<'_>) {
        self.labelled_statement(statement, 0);
    }

    /// The last `labels` jumps are the labels of this statement.
    fn labelled_statement(&mut self, statement: &Statement<'_>, labels: usize) {
        if self.nested(|this| this.statement_by_kind(statement, labels)).is_none() {
            self.too_deep(span_of(statement));
        }
    }

    fn statement_by_kind(&mut self, statement: &Statement<'_>, labels: usize) {
        match statement {
            Statement::ExpressionStatement(statement) => self.expression_statement(&statement.expression),
            Statement::BlockStatement(block) => self.statements(&block.body),
            Statement::ReturnStatement(exit) => {
                let value = exit.argument.as_ref().map(|value| self.shared(value));
                self.return_value(value);
            }
            Statement::ThrowStatement(exit) => {
                self.effects_of(&exit.argument);
                self.jump_to(None);
            }
            Statement::BreakStatement(exit) => {
                let label = exit.label.as_ref().map(|label| label.name.as_str());
                let left = self.control.jumps.iter().rfind(|jump| jump.label.as_deref() == label);
                self.jump_to(left.map(|jump| jump.break_to));
            }
            Statement::ContinueStatement(exit) => {
                let label = exit.label.as_ref().map(|label| label.name.as_str());
                let named = self.control.jumps.iter().rev().filter(|jump| jump.label.as_deref() == label);
                self.jump_to(named.filter_map(|jump| jump.continue_to).next());
            }
            Statement::LabeledStatement(labelled) => {
                let (label, end) = (Some(labelled.label.name.as_str().into()), self.new_join());
                self.control.jumps.push(Jump { label, break_to: end, continue_to: None });
                self.labelled_statement(&labelled.body, labels + 1);
                self.control.jumps.pop();
                self.lead_to(end);
                self.resume_at(end);
            }
            Statement::IfStatement(choice) => {
                let (targets, end) = (self.new_targets(), self.new_join());
                self.condition(&choice.test, Question::IsTruthy, targets);
                self.resume_at(targets.if_true);
                self.statement(&choice.consequent);
                self.lead_to(end);
                self.resume_at(targets.if_false);
                self.statements(choice.alternate.as_slice());
                self.lead_to(end);
                self.resume_at(end);
            }
            Statement::SwitchStatement(switch) => self.switch(switch),
            Statement::TryStatement(attempt) => self.try_statement(attempt),
            Statement::WhileStatement(repeat) => self.tested_loop(Some(&repeat.test), None, &repeat.body, labels),
            Statement::ForStatement(repeat) => {
                match &repeat.init {
                    Some(ast::ForStatementInit::VariableDeclaration(first)) => self.variables(first, Export::No, None),
                    Some(first) => self.effects_of(first.to_expression()),
                    None => {}
                }
                self.tested_loop(repeat.test.as_ref(), repeat.update.as_ref(), &repeat.body, labels);
            }
            Statement::DoWhileStatement(repeat) => {
                let (top, end) = (self.enter_loop(), self.new_join());
                self.loop_body(&repeat.body, end, labels);
                self.condition(&repeat.test, Question::IsTruthy, Targets { if_true: top, if_false: end });
                self.resume_at(end);
            }
            Statement::ForInStatement(repeat) => {
                let object = self.shared(&repeat.right);
                self.for_each(&repeat.left, ExprKind::KeyIn(object), &repeat.body, labels);
            }
            Statement::ForOfStatement(repeat) => {
                let mut item = ExprKind::Element(self.shared(&repeat.right));
                if repeat.r#await {
                    item = ExprKind::Await(Arc::new(Expr { span: span_of(&repeat.right), kind: item }));
                }
                self.for_each(&repeat.left, item, &repeat.body, labels);
            }
            Statement::WithStatement(with) => self.statement(&with.body),
            _ if let Some(declaration) = statement.as_declaration() => {
                self.declaration(declaration, Export::No, self.doc_before(statement), false);
            }
            _ => {}
        }
    }

    /// An expression whose value is dropped.
    pub(super) fn expression_statement(&mut self, node: &Expression<'_>) {
        let call = match node {
            Expression::CallExpression(call) => call,
            Expression::ChainExpression(chain) if let ast::ChainElement::CallExpression(call) = &chain.expression => {
                call
            }
            Expression::SequenceExpression(sequence) => {
                for part in &sequence.expressions {
                    self.expression_statement(part);
                }
                return;
            }
            _ => return self.effects_of(node),
        };
        if !is_dotted_name(&call.callee) || adds_to_array(call) || call.callee.is_super() {
            return self.effects_of(node);
        }
        let outer = std::mem::replace(&mut self.skips_functions, true);
        let lowered = self.shared(node);
        self.skips_functions = outer;
        if let ExprKind::Call(call) = &lowered.kind
            && !call.optional
        {
            self.module.flow.note_narrowed(&lowered);
            self.add_effect(|antecedent| FlowNode::Call { call: lowered, antecedent });
        }
    }

    pub(super) fn return_value(&mut self, value: Option<Arc<Expr>>) {
        self.control.body.has_bare_return |= value.is_none();
        self.control.body.returned.extend(value);
        self.control.body.last_return = self.control.current;
        self.jump_to(self.control.return_to);
    }

    fn jump_to(&mut self, target: Option<FlowId>) {
        if let Some(target) = target {
            self.lead_to(target);
        }
        self.control.current = FlowId::UNREACHABLE;
        self.control.effects += 1;
    }

    /// Returns the top of the loop.
    fn enter_loop(&mut self) -> FlowId {
        let top = self.add_node(FlowNode::Loop(Vec::new()));
        self.lead_to(top);
        if self.control.current != FlowId::UNREACHABLE {
            self.control.current = top;
        }
        top
    }

    /// Afterwards, control stands where the body's end and each `continue` meet.
    fn loop_body(&mut self, body: &Statement<'_>, break_to: FlowId, labels: usize) {
        let next_round = self.new_join();
        for label in self.control.jumps.iter_mut().rev().take(labels) {
            label.continue_to = Some(next_round);
        }
        self.control.jumps.push(Jump { label: None, break_to, continue_to: Some(next_round) });
        self.statement(body);
        self.control.jumps.pop();
        self.lead_to(next_round);
        self.resume_at(next_round);
    }

    fn tested_loop(
        &mut self,
        test: Option<&Expression<'_>>,
        update: Option<&Expression<'_>>,
        body: &Statement<'_>,
        labels: usize,
    ) {
        let (top, targets) = (self.enter_loop(), self.new_targets());
        if let Some(test) = test {
            self.condition(test, Question::IsTruthy, targets);
            self.resume_at(targets.if_true);
        }
        self.loop_body(body, targets.if_false, labels);
        if let Some(update) = update {
            self.effects_of(update);
        }
        self.lead_to(top);
        self.resume_at(targets.if_false);
    }

    fn for_each(&mut self, left: &ast::ForStatementLeft<'_>, item: ExprKind, body: &Statement<'_>, labels: usize) {
        let (top, end) = (self.enter_loop(), self.new_join());
        self.lead_to(end);
        if let ExprKind::KeyIn(object) = &item {
            self.control.current = self.outcome(object, Question::IsPresent, true);
        }
        let item = Arc::new(Expr { span: span_of(left), kind: item });
        match left {
            ast::ForStatementLeft::VariableDeclaration(variables) => {
                for variable in &variables.declarations {
                    self.bind(&variable.id, None, Some(item.clone()), Binding::local(variables.kind.into()));
                }
            }
            target => self.assign_to(target.to_assignment_target(), item),
        }
        self.loop_body(body, end, labels);
        self.lead_to(top);
        self.resume_at(end);
    }

    fn switch(&mut self, node: &ast::SwitchStatement<'_>) {
        let subject = self.shared(&node.discriminant);
        let cases = node.cases.iter().map(|case| case.test.as_ref().map(|value| self.shared(value))).collect();
        let switch = Arc::new(Switch { subject, cases });
        self.module.flow.note_narrowed(&switch.subject);
        if matches!(switch.subject.kind, ExprKind::Literal(Literal::Boolean(true))) {
            for test in switch.cases.iter().flatten() {
                self.module.flow.note_narrowed(test);
            }
        }
        let (antecedent, end) = (self.control.current, self.new_join());
        let enter = |this: &mut Self, clauses, join| {
            if antecedent != FlowId::UNREACHABLE {
                let entered = this.add_node(FlowNode::SwitchClause { switch: switch.clone(), clauses, antecedent });
                this.add_edge(entered, join);
            }
        };
        self.control.jumps.push(Jump { label: None, break_to: end, continue_to: None });
        self.control.current = FlowId::UNREACHABLE;
        // Clauses without statements are entered together with the next one.
        let mut first = 0;
        for (index, case) in node.cases.iter().enumerate() {
            if case.consequent.is_empty() && index + 1 < node.cases.len() {
                continue;
            }
            let start = self.new_join();
            enter(self, first..index + 1, start);
            self.lead_to(start);
            self.resume_at(start);
            self.statements(&case.consequent);
            first = index + 1;
        }
        self.control.jumps.pop();
        self.lead_to(end);
        if switch.cases.iter().all(Option::is_some) {
            enter(self, 0..0, end);
        }
        self.resume_at(end);
    }

    /// An exception may come at the start of a block, and after each assignment in it.
    fn catching(&mut self, lower: impl FnOnce(&mut Self)) -> FlowId {
        let thrown = self.new_join();
        self.lead_to(thrown);
        let outer = self.control.throw_to.replace(thrown);
        lower(self);
        self.control.throw_to = outer;
        thrown
    }

    fn try_statement(&mut self, node: &ast::TryStatement<'_>) {
        let (completed, returned, outer_return) = (self.new_join(), self.new_join(), self.control.return_to);
        if node.finalizer.is_some() {
            self.control.return_to = Some(returned);
        }
        let mut thrown = self.catching(|this| this.statements(&node.block.body));
        self.lead_to(completed);
        if let Some(handler) = &node.handler {
            self.resume_at(thrown);
            thrown = self.catching(|this| this.catch_clause(handler));
            self.lead_to(completed);
        }
        self.control.return_to = outer_return;
        let Some(finalizer) = &node.finalizer else { return self.resume_at(completed) };
        let all = [completed, thrown, returned].map(|join| self.antecedents(join)).concat();
        if !all.is_empty() {
            self.control.current = self.add_node(FlowNode::Join(all));
        }
        let entry = self.control.current;
        self.statements(&finalizer.body);
        let (antecedent, end) = (self.control.current, self.new_join());
        for (way_in, way_out) in [(returned, outer_return), (thrown, self.control.throw_to), (completed, Some(end))] {
            let through: Box<[_]> = self.antecedents(way_in).into();
            if let Some(way_out) = way_out.filter(|_| !through.is_empty() && antecedent != FlowId::UNREACHABLE) {
                let after = self.add_node(FlowNode::AfterFinally { entry, through, antecedent });
                self.add_edge(after, way_out);
            }
        }
        self.resume_at(end);
    }

    fn catch_clause(&mut self, node: &ast::CatchClause<'_>) {
        if let Some(param) = &node.param {
            let unknown = TypeNode { span: span_of(param), kind: TypeKind::Keyword(Keyword::Unknown) };
            let annotation = self.annotation(param.type_annotation.as_deref()).unwrap_or(unknown);
            self.bind(&param.pattern, Some(annotation), None, Binding::local(VariableKind::Parameter));
        }
        self.statements(&node.body.body);
    }
}
