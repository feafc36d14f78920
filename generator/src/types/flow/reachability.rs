//! Whether control can come to a node, given the calls that never return and the switches that cover every value.

use super::conditions::boolean_literal;
use super::guards::Effect;
use super::*;
use crate::diagnostics::limits::FLOW_DEPTH;
use crate::syntax::Subject;

/// `isFalseExpression`.
fn is_false(test: &Expr) -> bool {
    match &test.kind {
        ExprKind::Binary("&&", [left, right]) => is_false(left) || is_false(right),
        ExprKind::Binary("||", [left, right]) => is_false(left) && is_false(right),
        _ => boolean_literal(test) == Some(false),
    }
}

impl<'a> Evaluator<'a> {
    /// `isReachableFlowNode`.
    pub(in crate::types) fn is_reachable(&mut self, file: FileId, mut flow: FlowId, env: Env) -> bool {
        if self.flow.depth >= FLOW_DEPTH {
            self.past_limit(format!("more than {FLOW_DEPTH} branches come before a value here"));
            return true;
        }
        self.flow.depth += 1;
        let mut passed = Vec::new();
        let is_reachable = loop {
            if let Some(&known) = self.flow.reachable.get(&(file, flow, env)) {
                break known;
            }
            passed.push(flow);
            flow = match self.flow_node(file, flow) {
                FlowNode::Unreachable => break false,
                FlowNode::Start(_) => break true,
                FlowNode::Join(antecedents) => break antecedents.iter().any(|&one| self.is_reachable(file, one, env)),
                FlowNode::Loop(antecedents) => antecedents[0],
                FlowNode::AfterFinally { through, .. }
                    if !through.iter().any(|&one| self.is_reachable(file, one, env)) =>
                {
                    break false;
                }
                FlowNode::Call { call, .. } if self.ends_flow(Node { file, syntax: call }, env) => break false,
                FlowNode::SwitchClause { switch, clauses, .. }
                    if clauses.is_empty() && self.is_exhaustive(Node { file, syntax: switch }, env) =>
                {
                    break false;
                }
                FlowNode::Condition { antecedent, .. }
                | FlowNode::Assignment { antecedent, .. }
                | FlowNode::SwitchClause { antecedent, .. }
                | FlowNode::ArrayMutation { antecedent, .. }
                | FlowNode::Call { antecedent, .. }
                | FlowNode::AfterFinally { antecedent, .. } => *antecedent,
            };
        };
        self.flow.depth -= 1;
        if self.budget.aborted.is_none() {
            self.flow.reachable.extend(passed.into_iter().map(|flow| ((file, flow, env), is_reachable)));
        }
        is_reachable
    }

    fn ends_flow(&mut self, statement: Node<'a, Expr>, env: Env) -> bool {
        match (self.statement_effect(statement, env), &statement.kind) {
            (Effect::NeverReturns, _) => true,
            (Effect::Holds(Subject::Parameter(index)), ExprKind::Call(call)) => {
                call.arguments.get(usize::from(index)).is_some_and(is_false)
            }
            _ => false,
        }
    }
}
