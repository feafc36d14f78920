//! The walk from a reference back through the flow graph (`getFlowTypeOfReference`).

use rustc_hash::FxHashSet;

use super::guards::Effect;
use super::paths::object_of;
use super::*;
use crate::diagnostics::limits::FLOW_DEPTH;
use crate::syntax::{Assigned, Container, Question};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FlowType {
    Type(TypeId),
    /// An array that started empty, with the union of what it has been given.
    EvolvingArray(TypeId),
    /// The place comes after a call that never returns.
    Unreachable,
}

/// A node, and for one in a `finally` block, the end of the block that the walk came in by.
pub(super) type Place = (FlowId, Option<FlowId>);

pub(super) struct OpenLoop<'a> {
    key: (Query<'a>, Place),
    /// The types of the antecedents so far.
    types: Vec<FlowType>,
    /// The references that have been typed meanwhile, with the open loop that each rests on.
    references: FxHashMap<(Query<'a>, FlowId), (TypeId, usize)>,
}

struct Walk<'a> {
    query: Query<'a>,
    /// With the open loop that each type rests on.
    visited: FxHashMap<Place, (FlowType, Option<usize>)>,
    /// The `finally` blocks that the walk has entered from behind: their entry, their end, and the ways in that count.
    finallies: Vec<(FlowId, FlowId, &'a [FlowId])>,
}

impl Walk<'_> {
    fn place(&self, flow: FlowId) -> Place {
        let around = self.finallies.iter().rfind(|(entry, end, _)| (*entry..*end).contains(&flow));
        (flow, around.map(|(_, end, _)| *end))
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn flow_type(&mut self, query: Query<'a>, flow: FlowId) -> TypeId {
        if let Some(&known) = self.flow.types.get(&(query, flow)) {
            return known;
        }
        let innermost = self.flow.open_loops[self.flow.hidden_loops..].last();
        if let Some(&(known, open_loop)) = innermost.and_then(|open| open.references.get(&(query, flow))) {
            self.rest_on(Some(open_loop));
            return known;
        }
        let mut walk = Walk { query, visited: FxHashMap::default(), finallies: Vec::new() };
        let (ty, rests_on) = self.provisionally(|this| {
            this.deeper_type(|this| match this.type_at(&mut walk, flow) {
                FlowType::Unreachable => query.declared,
                found => this.finalized(found),
            })
        });
        if self.budget.aborted.is_some() || self.is_dead_end(ty) {
            return ty;
        }
        match (rests_on, self.flow.open_loops.last_mut()) {
            (Some(index), Some(innermost)) => _ = innermost.references.insert((query, flow), (ty, index)),
            _ => _ = self.flow.types.insert((query, flow), ty),
        }
        ty
    }

    fn finalized(&mut self, ty: FlowType) -> TypeId {
        match ty {
            FlowType::Type(ty) => ty,
            FlowType::Unreachable => TypeId::NEVER,
            FlowType::EvolvingArray(TypeId::NEVER) => self.array(TypeId::ANY),
            FlowType::EvolvingArray(element) => {
                let element = self.union_of_subtypes(vec![element]);
                self.array(element)
            }
        }
    }

    fn type_at(&mut self, walk: &mut Walk<'a>, flow: FlowId) -> FlowType {
        let place = walk.place(flow);
        if let Some(&(known, rests_on)) = walk.visited.get(&place) {
            self.rest_on(rests_on);
            return known;
        }
        if self.flow.depth >= FLOW_DEPTH {
            self.past_limit(format!("more than {FLOW_DEPTH} branches come before a value here"));
        }
        if let Some(error) = self.budget.aborted {
            return FlowType::Type(error);
        }
        self.flow.depth += 1;
        self.budget.work += 1;
        let found = self.provisionally(|this| this.type_at_node(walk, flow));
        self.flow.depth -= 1;
        walk.visited.insert(place, found);
        found.0
    }

    /// `getTypeAtFlowNode`. Nodes that say nothing about the reference are passed in a loop.
    fn type_at_node(&mut self, walk: &mut Walk<'a>, start: FlowId) -> FlowType {
        let (query, mut flow) = (walk.query, start);
        let node = |syntax: &'a Expr| Node { file: query.file, syntax };
        loop {
            flow = match self.flow_node(query.file, flow) {
                FlowNode::Unreachable => return FlowType::Type(query.declared),
                FlowNode::Start(container) => match self.way_out(&query, container) {
                    Some(outer) => outer,
                    None => return FlowType::Type(query.initial),
                },
                FlowNode::Assignment { target, value, antecedent } => {
                    let is_own = self.matches(query.path, node(target));
                    if !is_own && !self.goes_through(query.path, node(target)) {
                        *antecedent
                    } else if !self.is_passed_through(walk, flow) {
                        return FlowType::Unreachable;
                    } else if is_own {
                        return self.type_at_assignment(walk, value, *antecedent);
                    } else {
                        return FlowType::Type(query.declared);
                    }
                }
                FlowNode::Call { call, antecedent } => match self.statement_effect(node(call), query.env) {
                    Effect::None => *antecedent,
                    Effect::NeverReturns => return FlowType::Unreachable,
                    effect => {
                        return self.narrow_at(walk, *antecedent, &mut |this, ty| {
                            this.narrow_by_effect(&query, ty, node(call), effect, true)
                        });
                    }
                },
                FlowNode::ArrayMutation { mutation, antecedent } => match self.added_elements(&query, node(mutation)) {
                    Some(added) => return self.type_at_mutation(walk, added, *antecedent),
                    None => *antecedent,
                },
                // Several paths may lead to what follows, so it is worth remembering.
                _ if flow != start => return self.type_at(walk, flow),
                FlowNode::Condition { test, asks, holds, antecedent } => {
                    return self.narrow_at(walk, *antecedent, &mut |this, ty| match asks {
                        Question::IsTruthy => this.narrow(&query, ty, node(test), *holds),
                        Question::IsPresent => this.narrow_by_presence(&query, ty, node(test), *holds),
                    });
                }
                FlowNode::SwitchClause { switch, clauses, antecedent } => {
                    let switch = Node { file: query.file, syntax: &**switch };
                    return self.narrow_at(walk, *antecedent, &mut |this, ty| {
                        this.narrow_by_switch(&query, ty, switch, clauses.clone())
                    });
                }
                FlowNode::Join(all) => {
                    let through = walk.finallies.iter().rfind(|(entry, ..)| *entry == flow);
                    let antecedents = through.map_or(&all[..], |(_, _, through)| through);
                    return self.type_at_join(walk, antecedents);
                }
                FlowNode::Loop(antecedents) => return self.type_at_loop(walk, flow, antecedents),
                FlowNode::AfterFinally { entry, through, antecedent } => {
                    walk.finallies.push((*entry, flow, through));
                    let found = self.type_at(walk, *antecedent);
                    walk.finallies.pop();
                    return found;
                }
            };
        }
    }

    /// Whether control comes to a node, and in a `finally` block, by a way that counts for this walk.
    fn is_passed_through(&mut self, walk: &Walk<'a>, flow: FlowId) -> bool {
        let (Query { file, env, .. }, (_, end_of_finally)) = (walk.query, walk.place(flow));
        self.is_reachable(file, flow, env) && end_of_finally.is_none_or(|end| self.is_reachable(file, end, env))
    }

    /// Where the walk goes on from the start of a function expression, unless the reference is declared in that.
    fn way_out(&self, query: &Query<'a>, container: &Container) -> Option<FlowId> {
        let declared = query.path.symbol.and_then(|symbol| self.binding(symbol)).map(|binding| binding.name);
        let is_inside =
            |name: Site| name.file == query.file && container.span.range().contains(&name.span.range().start);
        container.outer.filter(|_| match query.reach {
            Reach::None => false,
            Reach::Arrows => container.is_arrow,
            Reach::All => !declared.is_some_and(is_inside),
        })
    }

    fn narrow_at(&mut self, walk: &mut Walk<'a>, antecedent: FlowId, narrow: Mapper<'_, 'a>) -> FlowType {
        let before = self.type_at(walk, antecedent);
        let ty = self.finalized(before);
        if matches!(self.kind(ty), Type::Never | Type::Error(_)) {
            return before;
        }
        match narrow(self, ty) {
            same if same == ty => before,
            narrowed => FlowType::Type(narrowed),
        }
    }

    fn type_at_assignment(&mut self, walk: &mut Walk<'a>, value: &'a Assigned, antecedent: FlowId) -> FlowType {
        let query = walk.query;
        let Assigned::Value(value) = value else {
            return self.narrow_at(walk, antecedent, &mut Self::base_of_literals);
        };
        let value = Node { file: query.file, syntax: &**value };
        if query.evolves {
            if value.is_empty_array() {
                return FlowType::EvolvingArray(TypeId::NEVER);
            }
            let assigned = self.operand_type(&query, value);
            return FlowType::Type(self.widen_literals(assigned));
        }
        if !matches!(self.kind(query.declared), Type::Union(_)) {
            return FlowType::Type(query.declared);
        }
        // A value that cannot be evaluated says no more than the annotation.
        let reduced = self.speculate(|this| {
            let assigned = this.type_of(value, query.env, values::Expected::of(query.declared));
            this.reduced_by_assignment(query.declared, assigned)
        });
        FlowType::Type(reduced.and_then(Result::ok).unwrap_or(query.declared))
    }

    /// The members of a union that a value may be of (`getAssignmentReducedType`).
    fn reduced_by_assignment(&mut self, declared: TypeId, assigned: TypeId) -> Result<TypeId, TypeId> {
        let (given, mut kept) = (self.leaves(assigned), FxHashSet::default());
        for member in self.leaves(declared) {
            let fits = |&one: &TypeId| Ok(self.assignable(one, member)? && !self.has_excess_property(one, member));
            if given.iter().try_any(fits)? {
                kept.insert(member);
            }
        }
        let mut reduced = self.filter(declared, |_, member| kept.contains(&member));
        if let Type::Fresh(TypeId::TRUE | TypeId::FALSE) = self.get(assigned) {
            reduced =
                self.map_union(reduced, &mut |this, leaf| if this.kind(leaf).is_unit() { assigned } else { leaf });
        }
        Ok(if self.assignable(assigned, reduced)? { reduced } else { declared })
    }

    /// The values that a `push`, an `unshift` or an assignment to an element adds to the reference.
    fn added_elements(&mut self, query: &Query<'a>, mutation: Node<'a, Expr>) -> Option<&'a [Expr]> {
        if !query.evolves {
            return None;
        }
        let (access, added) = match &mutation.syntax.kind {
            ExprKind::Call(call) => (&call.callee, &call.arguments[..]),
            ExprKind::Binary(_, [element, value]) => (element, std::slice::from_ref(&**value)),
            _ => return None,
        };
        self.matches(query.path, object_of(mutation.with(access))?).then_some(added)
    }

    fn type_at_mutation(&mut self, walk: &mut Walk<'a>, added: &'a [Expr], antecedent: FlowId) -> FlowType {
        let before = self.type_at(walk, antecedent);
        let FlowType::EvolvingArray(mut element) = before else { return before };
        for syntax in added {
            let ty = self.operand_type(&walk.query, Node { file: walk.query.file, syntax });
            let ty = self.base_of_literals(ty);
            element = self.union([element, ty]);
        }
        FlowType::EvolvingArray(element)
    }

    fn type_at_join(&mut self, walk: &mut Walk<'a>, antecedents: &'a [FlowId]) -> FlowType {
        let (query, mut types) = (walk.query, Vec::new());
        let starts_as_declared = query.declared == query.initial;
        for &antecedent in antecedents {
            let found = self.type_at(walk, antecedent);
            // The way past a `switch` that matched nothing is no way if it covers every value.
            if let FlowNode::SwitchClause { switch, clauses, .. } = self.flow_node(query.file, antecedent)
                && clauses.is_empty()
                && (types.contains(&found)
                    || matches!(found, FlowType::Type(TypeId::NEVER) | FlowType::Unreachable)
                    || self.is_exhaustive(Node { file: query.file, syntax: switch }, query.env))
            {
                continue;
            }
            if starts_as_declared && self.is_declared_type(&query, found) {
                return found;
            }
            if !types.contains(&found) {
                types.push(found);
            }
        }
        self.joined(&query, &types)
    }

    fn is_declared_type(&mut self, query: &Query<'a>, found: FlowType) -> bool {
        matches!(found, FlowType::Type(ty) if self.resolve(ty) == self.resolve(query.declared) && !self.may_widen(ty))
    }

    /// Each back edge is followed once. Where that comes to the loop again, it has the union of the types so far.
    fn type_at_loop(&mut self, walk: &mut Walk<'a>, flow: FlowId, antecedents: &'a [FlowId]) -> FlowType {
        let (query, key) = (walk.query, (walk.query, walk.place(flow)));
        if let Some(&known) = self.flow.loop_types.get(&key) {
            return known;
        }
        let mut visible = self.flow.hidden_loops..self.flow.open_loops.len();
        if let Some(index) = visible.find(|&index| self.flow.open_loops[index].key == key) {
            self.rest_on(Some(index));
            let so_far = self.joined(&query, &self.flow.open_loops[index].types.clone());
            return if so_far == FlowType::Unreachable { FlowType::Type(TypeId::NEVER) } else { so_far };
        }
        let (found, rests_on) = self.provisionally(|this| {
            let mut types = vec![this.type_at(walk, antecedents[0])];
            for &back_edge in &antecedents[1..] {
                if this.is_declared_type(&query, types[types.len() - 1]) {
                    break;
                }
                this.flow.open_loops.push(OpenLoop { key, types: types.clone(), references: FxHashMap::default() });
                types.push(this.type_at(walk, back_edge));
                this.flow.open_loops.pop();
            }
            this.joined(&query, &types)
        });
        let open = self.flow.open_loops.len();
        walk.visited.retain(|_, (_, rests_on)| rests_on.is_none_or(|index| index < open));
        let is_dead_end = matches!(found, FlowType::Type(ty) if self.is_dead_end(ty));
        if rests_on.is_none() && self.budget.aborted.is_none() && !is_dead_end {
            self.flow.loop_types.insert(key, found);
        }
        found
    }

    /// `getUnionOrEvolvingArrayType`.
    fn joined(&mut self, query: &Query<'a>, types: &[FlowType]) -> FlowType {
        let is_empty = |one: &FlowType| matches!(one, FlowType::Unreachable | FlowType::Type(TypeId::NEVER));
        let live: Vec<_> = types.iter().copied().filter(|one| !is_empty(one)).collect();
        let element = |one: &FlowType| if let FlowType::EvolvingArray(element) = *one { Some(element) } else { None };
        match (&live[..], live.iter().map(element).collect::<Option<Vec<_>>>()) {
            ([], _) if types.iter().all(|one| *one == FlowType::Unreachable) => FlowType::Unreachable,
            ([], _) => FlowType::Type(TypeId::NEVER),
            ([only], _) => *only,
            (_, Some(elements)) => FlowType::EvolvingArray(self.union(elements)),
            _ => {
                let types: Vec<_> = live.into_iter().map(|one| self.finalized(one)).collect();
                let error = types.iter().copied().find(|&ty| self.is_error(ty));
                FlowType::Type(error.unwrap_or_else(|| self.union_within(query, types)))
            }
        }
    }

    /// The union, spelt as a part of the declared type where it is one, so that it keeps its name and its order.
    fn union_within(&mut self, query: &Query<'a>, mut types: Vec<TypeId>) -> TypeId {
        // Of two equal literals the first stays, which must be the one that does not widen.
        types.sort_by_cached_key(|&ty| self.may_widen(ty));
        let mut all = self.union(types);
        if !self.is_subset(all, query.initial) {
            all = self.union_of_subtypes(vec![all]);
        }
        if !self.is_subset(all, query.declared) {
            return self.recombine_unknown(all);
        }
        if self.may_widen(all) { all } else { self.as_part_of(all, query.declared) }
    }

    /// Whether the type holds a literal that came from an expression.
    fn may_widen(&self, ty: TypeId) -> bool {
        match self.get(ty) {
            Type::Union(members) => members.iter().any(|&member| self.may_widen(member)),
            kind => matches!(kind, Type::Fresh(_)),
        }
    }

    pub(super) fn resolved_leaves(&mut self, ty: TypeId) -> FxHashSet<TypeId> {
        self.leaves(ty).into_iter().map(|leaf| self.resolve(leaf)).collect()
    }

    /// Whether each member of `part` is one of `whole` (`isTypeSubsetOf`).
    pub(super) fn is_subset(&mut self, part: TypeId, whole: TypeId) -> bool {
        part == whole || self.resolved_leaves(part).is_subset(&self.resolved_leaves(whole))
    }

    /// `part`, spelt as a part of `whole` where it is one.
    pub(super) fn as_part_of(&mut self, part: TypeId, whole: TypeId) -> TypeId {
        if !self.is_subset(part, whole) {
            return part;
        }
        let kept = self.resolved_leaves(part);
        self.filter(whole, |this, leaf| kept.contains(&this.resolve(leaf)))
    }
}
