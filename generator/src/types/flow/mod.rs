//! Narrowing: the type that a reference has at its place in the flow graph. Its entry points:
//!
//! - `narrow_name`, `narrow_access`, `is_variable`: a reference.
//! - `constructed_type`, `field_under_construction`: a field that its constructor gives a type.
//! - `inferred_predicate`: a function that is a type guard without saying so.
//! - `is_reachable`: a node of the graph.
//! - `provisionally`, `outside_loops`: keep the unfinished types of a loop out of the caches.

mod conditions;
mod guards;
mod paths;
mod reachability;
mod references;
mod switches;
mod type_names;
mod walk;

use crate::program::FileId;
use crate::syntax::{Expr, ExprKind, FlowId, FlowNode};
use crate::types::*;
use paths::AccessPath;

/// A reference whose type is asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Query<'a> {
    path: AccessPath<'a>,
    file: FileId,
    env: Env,
    declared: TypeId,
    /// Its type where the flow starts.
    initial: TypeId,
    /// It has no type of its own, and takes that of what is assigned to it (`autoType`).
    evolves: bool,
    reach: Reach,
}

/// Which function expressions a walk may leave, to go on from where they stand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    None,
    Arrows,
    All,
}

#[derive(Default)]
pub(super) struct Flow<'a> {
    types: FxHashMap<(Query<'a>, FlowId), TypeId>,
    loop_types: FxHashMap<(Query<'a>, walk::Place), walk::FlowType>,
    /// The loops whose back edges are being followed, the outermost first.
    open_loops: Vec<walk::OpenLoop<'a>>,
    /// How many of them are hidden from what is being evaluated.
    hidden_loops: usize,
    /// The outermost open loop whose unfinished type the current result rests on.
    rests_on: Option<usize>,
    effects: FxHashMap<(Node<'a, Expr>, Env), guards::Effect>,
    reachable: FxHashMap<(FileId, FlowId, Env), bool>,
    exhaustive: FxHashMap<(Node<'a, crate::syntax::Switch>, Env), bool>,
    depth: usize,
    /// How many constants that hold conditions are being looked into.
    aliases_entered: usize,
}

impl<'a> Evaluator<'a> {
    fn flow_node(&self, file: FileId, id: FlowId) -> &'a FlowNode {
        self.program.module(file).flow.node(id)
    }

    /// Runs `evaluate`, and also returns the open loop that its result rests on. Such a result must not be cached.
    pub(super) fn provisionally<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> (T, Option<usize>) {
        let outer = self.flow.rests_on.take();
        let result = evaluate(self);
        let own = self.flow.rests_on.filter(|&index| index < self.flow.open_loops.len());
        self.flow.rests_on = outer;
        self.rest_on(own);
        (result, own)
    }

    fn rest_on(&mut self, open_loop: Option<usize>) {
        self.flow.rests_on = self.flow.rests_on.into_iter().chain(open_loop).min();
    }

    /// For a type that is kept for good, such as a variable's: it may not see the unfinished type of any loop.
    pub(super) fn outside_loops<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.flow.hidden_loops, self.flow.open_loops.len());
        let result = evaluate(self);
        self.flow.hidden_loops = outer;
        result
    }

    /// The type of an operand in a condition.
    fn operand_type(&mut self, query: &Query<'a>, operand: Node<'a, Expr>) -> TypeId {
        self.deeper_type(|this| this.type_of(operand, query.env, None))
    }

    /// What is left of `ty` after a test that cannot be evaluated: the error, wherever the test could matter.
    fn unknown_narrowing(&mut self, ty: TypeId, error: TypeId) -> TypeId {
        if matches!(self.kind(ty), Type::Union(_) | Type::Unknown) { self.resolve(error) } else { ty }
    }
}
