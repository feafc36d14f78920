//! Chooses the nodes that become definitions, and names them.

mod classes;
mod dominators;
mod files;
mod names;
mod places;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::graph::{Graph, NodeId, Shape};
use super::{Layout, Options};
use classes::classes;
pub use files::{Files, Links};
pub use names::{Names, identifier, path_name};
pub use places::{Places, Trace};

/// A node that would be copied is defined instead once it has more nodes than this in it, which keeps schemas linear.
const LARGEST_COPY: usize = 500;
/// Likewise for a node with this many levels in it, which JSON readers would refuse to nest further.
const DEEPEST_INLINE: usize = 40;

/// Why a node is a definition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    Wanted,
    /// It is on a cycle of nodes that are not wanted. The peer writes such a node out once before it refers to it.
    Cycle,
}

/// How a node was first reached.
#[derive(Clone, Copy)]
pub struct Place<'g> {
    pub parent: NodeId,
    pub property: Option<&'g str>,
}

#[derive(Default)]
pub struct Plan<'g> {
    /// Each once, though it may have been asked for by several names.
    pub roots: Vec<NodeId>,
    /// Every node that the roots lead to, parents first.
    pub places: IndexMap<NodeId, Option<Place<'g>>, FxBuildHasher>,
    pub definitions: IndexMap<NodeId, Reason, FxBuildHasher>,
    /// Nodes that another one, with the same schema, stands in for.
    stand_ins: FxHashMap<NodeId, NodeId>,
    uses: FxHashMap<NodeId, usize>,
    /// Under `cross-refs`. A node that another file states is among the places, but nothing that it leads to.
    pub links: Option<&'g Links<'g>>,
}

impl<'g> Plan<'g> {
    pub fn new(graph: &'g Graph, roots: &[(String, NodeId)], options: &Options, links: Option<&'g Links<'g>>) -> Self {
        let distinct: IndexSet<_> = roots.iter().map(|(_, node)| *node).collect();
        let roots = &Vec::from_iter(distinct)[..];
        let mut plan = Self { roots: roots.to_vec(), links, ..Self::default() };
        plan.walk(graph, roots);
        let is_compact = options.layout == Layout::Compact;
        let mut names = FxHashSet::default();
        let mut exposed = plan.own_nodes().filter_map(|node| graph.named(node)).filter(|named| named.is_exposed);
        let may_have_equals = is_compact || !exposed.all(|named| names.insert(&named.name));
        drop(exposed);
        if may_have_equals {
            plan.merge_equals(graph, roots, is_compact);
            plan.walk(graph, roots);
        }
        let is_wanted = |node: NodeId| match graph.named(node) {
            Some(named) if !is_compact => named.is_exposed,
            Some(named) if named.is_exposed && !named.is_helper => true,
            _ => is_compact && plan.uses[&node] > 1 && is_worth_sharing(graph, node),
        };
        let defines_roots =
            options.top_ref || roots.len() > 1 || links.is_some() || options.dialect.features().is_for_tools;
        let roots_wanted = roots.iter().copied().filter(|_| defines_roots);
        plan.definitions = roots_wanted
            .chain(plan.own_nodes().filter(|&node| is_wanted(node)))
            .map(|node| (node, Reason::Wanted))
            .collect();
        plan.bound_inlining(graph, roots, if is_compact { Reason::Wanted } else { Reason::Cycle });
        plan
    }

    /// The node to spell in the place of `node`.
    pub fn stand_in(&self, node: NodeId) -> NodeId {
        let own_root = self.links.and_then(|links| links.as_own_root(node));
        own_root.or_else(|| self.stand_ins.get(&node).copied()).unwrap_or(node)
    }

    /// The name of the root of the other file that states the node.
    pub fn elsewhere(&self, node: NodeId) -> Option<&'g str> {
        self.links?.elsewhere(node)
    }

    /// The places that this document states.
    fn own_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.places.keys().copied().filter(|&node| self.elsewhere(node).is_none())
    }

    /// Calls `visit` with each child that is spelt inside the node, and the property that leads to it.
    fn for_each_child(&self, graph: &'g Graph, node: NodeId, mut visit: impl FnMut(NodeId, Option<&'g str>)) {
        if self.elsewhere(node).is_none() {
            graph[node].shape.for_each_child(|child, property| visit(self.stand_in(child), property));
        }
    }

    fn walk(&mut self, graph: &'g Graph, roots: &[NodeId]) {
        self.places.clear();
        self.uses.clear();
        let mut stack: Vec<_> = roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((node, place)) = stack.pop() {
            *self.uses.entry(node).or_default() += 1;
            if !self.places.contains_key(&node) {
                self.places.insert(node, place);
                let before = stack.len();
                self.for_each_child(graph, node, |child, property| {
                    stack.push((child, Some(Place { parent: node, property })))
                });
                stack[before..].reverse();
            }
        }
    }

    /// One instance of a generic may be reached in several names; the compact layout also shares unnamed shapes.
    fn merge_equals(&mut self, graph: &Graph, roots: &[NodeId], is_compact: bool) {
        let places: Vec<_> = self.places.keys().copied().collect();
        let classes = classes(graph, &places, self);
        let nodes: Vec<_> = self.own_nodes().collect();
        let mut first = FxHashMap::default();
        for &node in roots.iter().chain(&nodes).filter(|&&node| is_compact && self.elsewhere(node).is_none()) {
            // The user's alias stands for its shape wherever that is written out, unless it adds constraints.
            let Some(named) = graph.named(node).filter(|named| !named.is_helper && named.name.names.len() == 1) else {
                continue;
            };
            let body = match &graph[named.body].shape {
                Shape::Annotated(inner, notes)
                    if !notes.nullable && notes.keywords.iter().all(|keyword| !keyword.is_constraint()) =>
                {
                    *inner
                }
                _ => named.body,
            };
            if graph.named(body).is_none() && is_worth_sharing(graph, body) {
                first.entry(classes[&body]).or_insert(node);
            }
        }
        let mut bodies = FxHashSet::default();
        for named in nodes.iter().filter_map(|&node| graph.named(node)).filter(|named| !named.is_helper) {
            bodies.insert(if let Shape::Annotated(inner, _) = graph[named.body].shape { inner } else { named.body });
        }
        for &node in roots.iter().chain(&nodes) {
            if graph.named(node).is_some()
                || (is_compact && !bodies.contains(&node) && is_worth_sharing(graph, node) && graph.core(node) == node)
            {
                let stand_in = *first.entry(classes[&node]).or_insert(node);
                if stand_in != node && !roots.contains(&node) {
                    self.stand_ins.insert(node, stand_in);
                }
            }
        }
    }

    /// Defines more nodes, until writing out all others ends, and ends soon.
    fn bound_inlining(&mut self, graph: &'g Graph, roots: &[NodeId], cycle_reason: Reason) {
        enum Step {
            Enter(NodeId),
            Leave(NodeId),
        }
        // The size and depth of each node when written out; `None` while it is open.
        let mut extents: FxHashMap<NodeId, Option<(usize, usize)>> = FxHashMap::default();
        extents.reserve(self.places.len());
        let starts: Vec<_> = roots.iter().chain(self.definitions.keys()).copied().collect();
        let mut stack: Vec<_> = starts.iter().rev().map(|&node| Step::Enter(node)).collect();
        while let Some(step) = stack.pop() {
            match step {
                Step::Enter(node) => match extents.get(&node) {
                    Some(Some(_)) => {}
                    Some(None) => _ = self.definitions.entry(node).or_insert(cycle_reason),
                    None => {
                        extents.insert(node, None);
                        stack.push(Step::Leave(node));
                        let before = stack.len();
                        self.for_each_child(graph, node, |child, _| {
                            if self.definitions.get(&child) != Some(&Reason::Wanted) {
                                stack.push(Step::Enter(child));
                            }
                        });
                        stack[before..].reverse();
                    }
                },
                Step::Leave(node) => {
                    let (mut size, mut depth) = (1, 0);
                    self.for_each_child(graph, node, |child, _| {
                        let extent = extents
                            .get(&child)
                            .copied()
                            .flatten()
                            .filter(|_| self.definitions.get(&child) != Some(&Reason::Wanted));
                        let (child_size, child_depth) = extent.unwrap_or((1, 0));
                        (size, depth) = (size + child_size, depth.max(child_depth));
                    });
                    let is_wrapper = matches!(graph[node].shape, Shape::Named(_) | Shape::Annotated(..));
                    let depth = depth + usize::from(!is_wrapper);
                    let may_define = !matches!(graph[node].shape, Shape::Annotated(..));
                    let is_too_deep = depth > DEEPEST_INLINE + if is_wrapper { 0 } else { 2 };
                    if may_define
                        && !roots.contains(&node)
                        && (is_too_deep || (size > LARGEST_COPY && self.uses[&node] > 1))
                    {
                        self.definitions.insert(node, Reason::Wanted);
                    }
                    extents.insert(node, Some((size, depth)));
                }
            }
        }
    }
}

/// Whether a code generator would make a class or an enum of the node.
pub fn is_worth_sharing(graph: &Graph, node: NodeId) -> bool {
    if matches!(graph[node].shape, Shape::Annotated(..)) {
        return false;
    }
    match &graph[graph.core(node)].shape {
        Shape::Object(object) => !object.fields.is_empty(),
        Shape::Values(values) => values.len() > 1,
        Shape::AnyOf(members) => {
            members.iter().filter(|&&member| matches!(graph[graph.core(member)].shape, Shape::Object(_))).count() > 1
        }
        Shape::Tagged { .. } => true,
        _ => false,
    }
}
