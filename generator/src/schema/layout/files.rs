//! Under `cross-refs`: which types have a file, so that the other files refer to it.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Plan;
use super::classes::classes;
use super::dominators::immediate_dominators;
use super::names::shared_names;
use crate::schema::graph::{Graph, NodeId, Shape};
use crate::schema::{Layout, Options};

/// The files of one entry.
pub struct Files {
    /// The root of each: first those that were asked for, then the types that several files need.
    pub roots: Vec<(String, NodeId)>,
    positions: FxHashMap<(String, NodeId), usize>,
    /// For each node that is stated by a file, that file's position.
    homes: FxHashMap<NodeId, usize>,
}

/// How one of the files sees the others.
pub struct Links<'l> {
    files: &'l Files,
    own: usize,
    /// The address of the file of a root, by its name.
    pub address: Box<dyn Fn(&str) -> String + 'l>,
}

impl Links<'_> {
    /// The name of the root of the other file that states the node.
    pub fn elsewhere(&self, node: NodeId) -> Option<&str> {
        let home = *self.files.homes.get(&node).filter(|&&home| home != self.own)?;
        Some(&self.files.roots[home].0)
    }

    /// The names of the roots of the other files.
    pub fn other_roots(&self) -> impl Iterator<Item = &str> {
        let others = self.files.roots.iter().enumerate().filter(|(position, _)| *position != self.own);
        others.map(|(_, (name, _))| name.as_str())
    }

    /// The file's own root, if the node is that or has the same name and schema.
    pub(super) fn as_own_root(&self, node: NodeId) -> Option<NodeId> {
        (self.files.homes.get(&node) == Some(&self.own)).then(|| self.files.roots[self.own].1)
    }
}

impl Files {
    pub fn new(graph: &Graph, roots: &[(String, NodeId)], options: &Options) -> Self {
        let nodes = reachable(graph, roots);
        let classes = classes(graph, &nodes, &Plan::default());
        let mut homes_by_class = FxHashMap::default();
        // A type that was asked for by two names is stated under its own.
        for is_given in [false, true] {
            for (position, (name, root)) in roots.iter().enumerate() {
                if graph.given_names.contains(name) == is_given {
                    homes_by_class.entry(classes[root]).or_insert(position);
                }
            }
        }
        let is_root = |node: NodeId| graph.named(node).is_some() && homes_by_class.contains_key(&classes[&node]);
        let class_of = |node| (is_root(node) || may_have_file(graph, node, options)).then(|| classes[&node]);
        let mut shared = needed_by_several(graph, roots, class_of);
        shared.retain(|&node| !is_root(node));
        homes_by_class.extend(shared.iter().map(|node| classes[node]).zip(roots.len()..));
        let named = nodes.iter().filter(|&&node| graph.named(node).is_some());
        let names = shared_names(graph, roots, &shared);
        let roots: Vec<_> = roots.iter().cloned().chain(names.into_iter().zip(shared)).collect();
        Self {
            positions: roots.iter().cloned().zip(0..).collect(),
            homes: named.filter_map(|node| Some((*node, *homes_by_class.get(&classes[node])?))).collect(),
            roots,
        }
    }

    /// For the file of `own`. `address` is given the name of another file's root.
    pub fn links<'l>(&'l self, own: &(String, NodeId), address: Box<dyn Fn(&str) -> String + 'l>) -> Option<Links<'l>> {
        Some(Links { files: self, own: *self.positions.get(own)?, address })
    }
}

fn reachable(graph: &Graph, roots: &[(String, NodeId)]) -> Vec<NodeId> {
    let mut nodes: IndexSet<_> = roots.iter().map(|(_, root)| *root).collect();
    let mut done = 0;
    while let Some(&node) = nodes.get_index(done) {
        graph[node].shape.for_each_child(|child, _| _ = nodes.insert(child));
        done += 1;
    }
    nodes.into_iter().collect()
}

/// Whether the node is a type that a user would know by its name.
fn may_have_file(graph: &Graph, node: NodeId, options: &Options) -> bool {
    graph.named(node).is_some_and(|named| {
        let is_inlined_helper = named.is_helper && (!named.is_exposed || options.layout == Layout::Compact);
        let is_one_value = matches!(&graph[graph.core(node)].shape, Shape::Values(values) if values.len() == 1);
        let is_enum_member = is_one_value && !named.is_exposed && named.name.text.contains('.');
        graph.visible(graph[node].site).is_some() && !is_enum_member && !named.name.is_sketchy && !is_inlined_helper
    })
}

/// One node for each class that no single file holds all ways to. With a start above all roots, those are the classes
/// that only the start dominates. A node without a class is copied into each file that needs it, so it is passed through.
fn needed_by_several(
    graph: &Graph,
    roots: &[(String, NodeId)],
    class_of: impl Fn(NodeId) -> Option<u64>,
) -> Vec<NodeId> {
    const START: usize = 0;
    // The vertex of `members[i]` is `i + 1`.
    let (mut members, mut vertices) = (Vec::new(), FxHashMap::default());
    let mut successors: Vec<Vec<usize>> = Vec::new();
    let mut stack: Vec<_> = roots.iter().rev().map(|(_, root)| *root).collect();
    loop {
        let (mut targets, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(node) = stack.pop() {
            match class_of(node) {
                _ if !seen.insert(node) => {}
                Some(class) => targets.push(*vertices.entry(class).or_insert_with(|| {
                    members.push(node);
                    members.len()
                })),
                None => {
                    let before = stack.len();
                    graph[node].shape.for_each_child(|child, _| stack.push(child));
                    stack[before..].reverse();
                }
            }
        }
        successors.push(targets);
        let Some(&next) = members.get(successors.len() - 1) else { break };
        graph[next].shape.for_each_child(|child, _| stack.push(child));
    }
    let dominators = immediate_dominators(&successors);
    members.into_iter().zip(&dominators[1..]).filter(|(_, above)| **above == START).map(|(node, _)| node).collect()
}
