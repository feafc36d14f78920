//! Builds the flow graph while code is lowered: its nodes, and the expressions that branch.

use std::sync::Arc;

use oxc_ast::ast::{self, Expression};
use oxc_ast_visit::{Visit, walk};
use oxc_syntax::operator::{LogicalOperator, UnaryOperator};

use super::{Lowering, span_of};
use crate::diagnostics::Span;
use crate::syntax::tree::*;

/// Where control stands in the file or function that is being lowered.
#[derive(Default)]
pub(super) struct Control {
    pub current: FlowId,
    /// What `break` and `continue` may leave, the innermost last.
    pub jumps: Vec<Jump>,
    /// Set where it matters from where a function returns: in a constructor, an IIFE, and before a `finally`.
    pub return_to: Option<FlowId>,
    pub throw_to: Option<FlowId>,
    /// Where a `?.` skips to.
    pub chain_exit: Option<FlowId>,
    /// How many assignments and calls have been added.
    pub effects: usize,
    pub body: Body,
}

pub(super) struct Jump {
    pub label: Option<Name>,
    pub break_to: FlowId,
    pub continue_to: Option<FlowId>,
}

/// The joins that a condition leads to.
#[derive(Clone, Copy)]
pub(super) struct Targets {
    pub if_true: FlowId,
    pub if_false: FlowId,
}

/// Lowers only those parts of an expression that change the flow.
struct Effects<'l, 'a>(&'l mut Lowering<'a>);

impl<'o> Visit<'o> for Effects<'_, '_> {
    fn visit_expression(&mut self, node: &Expression<'o>) {
        match node {
            Expression::FunctionExpression(_)
            | Expression::ArrowFunctionExpression(_)
            | Expression::ClassExpression(_) => {
                // In JavaScript, an assignment in any function may declare something.
                if self.0.module.is_javascript {
                    self.0.expr(node);
                }
            }
            Expression::AssignmentExpression(_)
            | Expression::UpdateExpression(_)
            | Expression::LogicalExpression(_)
            | Expression::ConditionalExpression(_)
            | Expression::SequenceExpression(_)
            | Expression::ChainExpression(_)
            | Expression::YieldExpression(_) => _ = self.0.expr(node),
            Expression::UnaryExpression(unary) if unary.operator == UnaryOperator::Delete => _ = self.0.expr(node),
            Expression::CallExpression(call) if adds_to_array(call) || is_iife(call) => _ = self.0.expr(node),
            _ => walk::walk_expression(self, node),
        }
    }
}

pub(super) fn adds_to_array(call: &ast::CallExpression<'_>) -> bool {
    let callee = call.callee.without_parentheses();
    matches!(callee, Expression::StaticMemberExpression(access) if matches!(&*access.property.name, "push" | "unshift"))
}

/// Whether a function is called where it is written, and has run to its end when the call returns.
pub(super) fn is_iife(call: &ast::CallExpression<'_>) -> bool {
    match call.callee.without_parentheses() {
        Expression::FunctionExpression(function) => !function.r#async && !function.generator,
        Expression::ArrowFunctionExpression(function) => !function.r#async,
        _ => false,
    }
}

impl FlowGraph {
    /// Notes the names that a condition, or a call of an assertion function, may narrow. Returns whether there are any.
    pub(super) fn note_narrowed(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(path, _) => {
                match path.head {
                    Head::Local(local) => self.narrowed_locals.insert(local),
                    _ => self.narrowed_names.insert(path.first.name.clone()),
                };
                true
            }
            ExprKind::ImportMeta => {
                self.narrowed_names.insert(IMPORT_META.into());
                true
            }
            ExprKind::Member { object: inner, .. } | ExprKind::NonNull(inner) | ExprKind::Nth(inner, ..) => {
                self.note_narrowed(inner)
            }
            ExprKind::Unary(_, inner) | ExprKind::Destructured(inner, _) | ExprKind::Satisfies(inner, _) => {
                self.note_narrowed(inner)
            }
            ExprKind::Binary(_, [left, right]) => self.note_narrowed(left) | self.note_narrowed(right),
            ExprKind::Call(call) => {
                let mut found = self.note_narrowed(&call.callee);
                for argument in &call.arguments {
                    found |= self.note_narrowed(argument);
                }
                found
            }
            _ => false,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn add_node(&mut self, node: FlowNode) -> FlowId {
        self.module.flow.nodes.push(node);
        FlowId(self.module.flow.nodes.len() as u32 - 1)
    }

    pub(super) fn new_join(&mut self) -> FlowId {
        self.add_node(FlowNode::Join(Vec::new()))
    }

    pub(super) fn new_targets(&mut self) -> Targets {
        Targets { if_true: self.new_join(), if_false: self.new_join() }
    }

    pub(super) fn antecedents(&self, join: FlowId) -> &[FlowId] {
        match self.module.flow.node(join) {
            FlowNode::Join(antecedents) | FlowNode::Loop(antecedents) => antecedents,
            _ => &[],
        }
    }

    pub(super) fn add_edge(&mut self, from: FlowId, to: FlowId) {
        if let FlowNode::Join(antecedents) | FlowNode::Loop(antecedents) = &mut self.module.flow.nodes[to.0 as usize]
            && from != FlowId::UNREACHABLE
            && antecedents.last() != Some(&from)
        {
            antecedents.push(from);
        }
    }

    /// Lets control pass from here to a join or a loop.
    pub(super) fn lead_to(&mut self, join: FlowId) {
        self.add_edge(self.control.current, join);
    }

    /// Goes on from a join that has all its antecedents.
    pub(super) fn resume_at(&mut self, join: FlowId) {
        self.control.current = match self.antecedents(join) {
            [] => FlowId::UNREACHABLE,
            [only] => *only,
            _ => join,
        };
    }

    /// Adds a node after the current one, unless control never comes here.
    pub(super) fn add_effect(&mut self, node: impl FnOnce(FlowId) -> FlowNode) {
        if self.control.current == FlowId::UNREACHABLE {
            return;
        }
        let node = node(self.control.current);
        let may_be_caught = !matches!(node, FlowNode::Call { .. });
        self.control.current = self.add_node(node);
        self.control.effects += 1;
        if let Some(handler) = self.control.throw_to.filter(|_| may_be_caught) {
            self.lead_to(handler);
        }
    }

    /// Runs `lower` with a flow of its own, which begins at `start`.
    pub(super) fn with_control<T>(&mut self, start: FlowId, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.control, Control { current: start, ..Control::default() });
        let lowered = lower(self);
        self.control = outer;
        lowered
    }

    /// For a namespace or a field's initialiser, which know nothing of the conditions around them.
    pub(super) fn in_container<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.add_node(FlowNode::Start(Container { span, ..Container::default() }));
        self.with_control(start, lower)
    }

    /// For an expression whose value no type depends on.
    pub(super) fn effects_of(&mut self, node: &Expression<'_>) {
        Effects(self).visit_expression(node);
    }

    /// The node for one outcome of a test that has just been evaluated.
    pub(super) fn outcome(&mut self, test: &Arc<Expr>, asks: Question, holds: bool) -> FlowId {
        let antecedent = self.control.current;
        match test.kind {
            ExprKind::Literal(Literal::Boolean(value)) if asks == Question::IsTruthy && value != holds => {
                FlowId::UNREACHABLE
            }
            _ if antecedent == FlowId::UNREACHABLE || !self.module.flow.note_narrowed(test) => antecedent,
            _ => self.add_node(FlowNode::Condition { test: test.clone(), asks, holds, antecedent }),
        }
    }

    pub(super) fn branch_on(&mut self, test: &Arc<Expr>, asks: Question, targets: Targets) {
        for (holds, target) in [(true, targets.if_true), (false, targets.if_false)] {
            let outcome = self.outcome(test, asks, holds);
            self.add_edge(outcome, target);
        }
    }

    /// Lowers an expression that decides which of the targets control goes to.
    pub(super) fn condition(&mut self, node: &Expression<'_>, asks: Question, targets: Targets) -> Arc<Expr> {
        let (node, span) = (node.without_parentheses(), span_of(node));
        let branching = self.nested(|this| match node {
            Expression::LogicalExpression(both) => Some(this.logical(both, targets)),
            Expression::AssignmentExpression(assignment) if assignment.operator.is_logical() => {
                Some(this.logical_assignment(assignment, targets))
            }
            // To the compiler, `!true` is no constant.
            Expression::UnaryExpression(not) if not.operator.is_not() && !not.argument.is_literal() => {
                let swapped = Targets { if_true: targets.if_false, if_false: targets.if_true };
                Some(ExprKind::Unary("!", this.condition(&not.argument, Question::IsTruthy, swapped)))
            }
            _ => None,
        });
        let test = match (branching, node) {
            (Some(Some(kind)), _) => return Arc::new(Expr { span, kind }),
            (Some(None), Expression::ChainExpression(chain)) => {
                Arc::new(Expr { span, kind: self.optional_chain(chain, targets.if_false) })
            }
            (Some(None), _) => self.shared(node),
            (None, _) => self.too_deep(span),
        };
        self.branch_on(&test, asks, targets);
        test
    }

    /// Code that is left out may change what the function returns, so that is an error too.
    pub(super) fn too_deep(&mut self, span: Span) -> Arc<Expr> {
        let error = Arc::new(Expr { span, kind: ExprKind::Unsupported(Unsupported::TooDeep) });
        self.control.body.returned.push(error.clone());
        error
    }

    /// Lowers an expression whose branches meet again. If they have no effects, it leaves no trace in the flow.
    pub(super) fn rejoining<T>(&mut self, lower: impl FnOnce(&mut Self, Targets) -> T) -> T {
        let (before, effects, end) = (self.control.current, self.control.effects, self.new_join());
        let lowered = lower(self, Targets { if_true: end, if_false: end });
        if self.control.effects == effects {
            self.control.current = before;
        } else {
            self.resume_at(end);
        }
        lowered
    }

    /// What a logical operator asks of its left side, and where that leads if the right side starts at `right`.
    pub(super) fn short_circuit(operator: LogicalOperator, right: FlowId, targets: Targets) -> (Question, Targets) {
        match operator {
            LogicalOperator::And => (Question::IsTruthy, Targets { if_true: right, ..targets }),
            LogicalOperator::Or => (Question::IsTruthy, Targets { if_false: right, ..targets }),
            LogicalOperator::Coalesce => (Question::IsPresent, Targets { if_false: right, ..targets }),
        }
    }

    pub(super) fn logical(&mut self, node: &ast::LogicalExpression<'_>, targets: Targets) -> ExprKind {
        let before_right = self.new_join();
        let (asks, left_targets) = Self::short_circuit(node.operator, before_right, targets);
        let left = self.condition(&node.left, asks, left_targets);
        self.resume_at(before_right);
        let right = self.condition(&node.right, Question::IsTruthy, targets);
        ExprKind::Binary(node.operator.as_str(), [left, right])
    }

    pub(super) fn ternary(&mut self, node: &ast::ConditionalExpression<'_>, end: FlowId) -> ExprKind {
        let targets = self.new_targets();
        self.condition(&node.test, Question::IsTruthy, targets);
        let mut branch = |start, value| {
            self.resume_at(start);
            let value = self.shared(value);
            self.lead_to(end);
            value
        };
        ExprKind::Either([branch(targets.if_true, &node.consequent), branch(targets.if_false, &node.alternate)])
    }

    /// Lowers a whole chain, in which each `?.` may skip to `exit`.
    pub(super) fn optional_chain(&mut self, chain: &ast::ChainExpression<'_>, exit: FlowId) -> ExprKind {
        let outer = self.control.chain_exit.replace(exit);
        let kind = match &chain.expression {
            ast::ChainElement::CallExpression(call) => self.call(call),
            ast::ChainElement::TSNonNullExpression(inner) => ExprKind::NonNull(self.shared(&inner.expression)),
            member => self.access(member.to_member_expression()),
        };
        self.control.chain_exit = outer;
        kind
    }

    /// Passes the `?.` after `object`.
    pub(super) fn pass_optional(&mut self, object: &Arc<Expr>) {
        if let Some(exit) = self.control.chain_exit {
            let absent = self.outcome(object, Question::IsPresent, false);
            self.add_edge(absent, exit);
            self.control.current = self.outcome(object, Question::IsPresent, true);
        }
    }

    /// After `const ok = test`, a test of `ok` narrows what `test` narrows. To be called when all code is lowered.
    pub(super) fn note_aliased_conditions(&mut self) {
        let flow = &mut self.module.flow;
        for (local, name, value) in self.aliases.drain(..).rev() {
            if local.map_or_else(|| flow.narrowed_names.contains(&name), |local| flow.narrowed_locals.contains(&local))
            {
                flow.note_narrowed(&value);
            }
        }
    }
}
