//! Which members of a union can share one schema with a list of types, and so need no `anyOf`.

use crate::schema::graph::{Graph, JsonType, KindCache, Kinds, NodeId, Shape, constrained_by};
use crate::schema::layout::Plan;

/// The members for each branch of the `anyOf`. Those that coerce nothing come first.
pub fn branches(graph: &Graph, plan: &Plan<'_>, members: &[NodeId]) -> Vec<Vec<NodeId>> {
    let mut cache = KindCache::default();
    let mut members: Vec<_> = members.iter().map(|&member| (member, cache.of(graph, member))).collect();
    if members.iter().any(|(_, kinds)| *kinds != Kinds::default()) {
        members.retain(|(_, kinds)| *kinds != Kinds::default());
    }
    let has_several_objects = members.iter().filter(|(_, kinds)| kinds.has(JsonType::Object)).count() > 1;
    let (mut alone, mut shared, mut shared_kinds) = (Vec::new(), Vec::new(), Kinds::default());
    let mut last = Vec::new();
    for (member, kinds) in members {
        let is_taken =
            kinds.shared_with(shared_kinds) != Kinds::default() || (has_several_objects && kinds.has(JsonType::Object));
        if has_container_of_definition(graph, plan, member) {
            last.push(vec![member]);
        } else if !is_taken && is_plain(graph, plan, member) {
            shared.push(member);
            shared_kinds = shared_kinds.and(kinds);
        } else {
            alone.push(member);
        }
    }
    let is_null =
        |member: NodeId| matches!(&graph[graph.core(member)].shape, Shape::Types(all) if all == &[JsonType::Null]);
    if let Some(null) =
        shared.iter().position(|&member| is_null(member)).filter(|_| !alone.is_empty() || !last.is_empty())
    {
        alone.insert(0, shared.remove(null));
    }
    alone
        .sort_by_cached_key(|&member| !is_null(member) && !matches!(graph[graph.core(member)].shape, Shape::Values(_)));
    let mut branches: Vec<_> = alone.into_iter().map(|member| vec![member]).collect();
    if !shared.is_empty() {
        branches.push(shared);
    }
    last.sort_by_cached_key(|branch| graph.leaves(branch[0]).into_iter().all(|leaf| is_container(graph, leaf)));
    branches.append(&mut last);
    branches
}

/// Such an object or list must keep its one type: the serializer never ends on a recursion through lists of types alone.
fn has_container_of_definition(graph: &Graph, plan: &Plan<'_>, member: NodeId) -> bool {
    let mut containers = graph.leaves(member);
    containers.retain(|&leaf| is_container(graph, leaf));
    let shares_one = |&definition: &NodeId| graph.leaves(definition).iter().any(|leaf| containers.contains(leaf));
    !containers.is_empty() && plan.definitions.keys().any(shares_one)
}

fn is_container(graph: &Graph, node: NodeId) -> bool {
    matches!(graph[node].shape, Shape::Object(_) | Shape::Array(_) | Shape::Tuple(_))
}

/// Whether the node is written in place, with a `type` and with keywords that are about that type alone.
fn is_plain(graph: &Graph, plan: &Plan<'_>, node: NodeId) -> bool {
    let node = plan.stand_in(node);
    if plan.definitions.contains_key(&node) || plan.elsewhere(node).is_some() {
        return false;
    }
    match &graph[node].shape {
        Shape::Named(named) => is_plain(graph, plan, named.body),
        Shape::AllOf(parts) if parts.len() == 1 => is_plain(graph, plan, parts[0]),
        Shape::Annotated(inner, notes) => {
            let is_string = KindCache::default().of(graph, node) == Kinds::only(JsonType::String);
            let spills = |name: &str| match name {
                "type" => false,
                "format" => !is_string,
                "$id" => true,
                _ => constrained_by(name) == Some(None),
            };
            !notes.nullable
                && !notes.keywords.iter().any(|keyword| spills(&keyword.name))
                && is_plain(graph, plan, *inner)
        }
        Shape::Types(_) | Shape::Text { .. } | Shape::Array(_) | Shape::Tuple(_) | Shape::Object(_) => true,
        _ => false,
    }
}
