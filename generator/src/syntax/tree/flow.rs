//! The graph of control flow, as the compiler's binder builds it.
//!
//! Edges point backwards: a node names its antecedents, the nodes that control may have come from. Each reference to a
//! value holds the node that it stands at, and its type is found by walking back from there.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expr, LocalId, Name};
use crate::diagnostics::Span;

/// A node of a module's [`FlowGraph`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FlowId(pub u32);

impl FlowId {
    /// Control never comes here, so a reference has its declared type.
    pub const UNREACHABLE: Self = Self(0);
    pub const FILE_START: Self = Self(1);
}

#[derive(Debug, Default)]
pub struct FlowGraph {
    pub nodes: Vec<FlowNode>,
    /// The names that some node may narrow, `this` among them. Any other reference needs no walk.
    pub narrowed_names: FxHashSet<Name>,
    pub narrowed_locals: FxHashSet<LocalId>,
    /// By the offset of a variable's name, the offset past which nothing assigns to it. That is `u32::MAX` if another
    /// function does. A variable that is never assigned again has no entry.
    pub last_assignments: FxHashMap<u32, u32>,
}

impl FlowGraph {
    pub fn node(&self, id: FlowId) -> &FlowNode {
        &self.nodes[id.0 as usize]
    }
}

#[derive(Debug)]
pub enum FlowNode {
    Unreachable,
    /// The start of a file, a namespace, a function or a field's initialiser.
    Start(Container),
    /// Where branches meet.
    Join(Vec<FlowId>),
    /// The top of a loop. The first antecedent enters it, and the others come back from its body.
    Loop(Vec<FlowId>),
    Condition {
        test: Arc<Expr>,
        asks: Question,
        holds: bool,
        antecedent: FlowId,
    },
    Assignment {
        target: Arc<Expr>,
        value: Assigned,
        antecedent: FlowId,
    },
    /// One of these clauses is entered. If there are none, no clause matched.
    SwitchClause {
        switch: Arc<Switch>,
        clauses: Range<usize>,
        antecedent: FlowId,
    },
    /// A call of `push` or `unshift`, or an assignment to an element.
    ArrayMutation {
        mutation: Arc<Expr>,
        antecedent: FlowId,
    },
    /// A call that stands as a statement. It may assert something, or never return.
    Call {
        call: Arc<Expr>,
        antecedent: FlowId,
    },
    /// The end of a `finally` block, for those paths that entered its join `entry` from one of `through`.
    AfterFinally {
        entry: FlowId,
        through: Box<[FlowId]>,
        antecedent: FlowId,
    },
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Container {
    pub span: Span,
    /// Where a function expression stands. What is known of a constant there also holds inside.
    pub outer: Option<FlowId>,
    pub is_arrow: bool,
}

/// What a condition asks of its value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Question {
    IsTruthy,
    /// It is neither `null` nor `undefined`, as `?.` and `??` ask.
    IsPresent,
}

#[derive(Debug)]
pub enum Assigned {
    Value(Arc<Expr>),
    /// By `+=`, `++` and their like.
    Compound,
}

#[derive(Debug)]
pub struct Switch {
    pub subject: Arc<Expr>,
    /// The value of each `case`, and `None` for `default`.
    pub cases: Box<[Option<Arc<Expr>>]>,
}
