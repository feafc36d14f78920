//! Finds the nodes that spell the same schema, cycles included, by splitting classes until none splits any more.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Plan;
use crate::schema::graph::{Annotations, Graph, NodeId, Others, Shape};
use crate::sources::digest_of;

/// A digest of all that a node says by itself. Comments are long and shared, so `known` keeps their digests.
fn own_digest(graph: &Graph, node: NodeId, known: &mut FxHashMap<*const Annotations, u64>) -> u64 {
    let (shape, state) = (&graph[node].shape, &mut DefaultHasher::new());
    let mut hash_annotations = |annotations: &Annotations, state: &mut DefaultHasher| {
        let keywords =
            || annotations.keywords.iter().map(|keyword| (&keyword.name, &keyword.value)).collect::<Vec<_>>();
        known.entry(annotations).or_insert_with(|| digest_of(&(annotations.nullable, keywords()))).hash(state);
    };
    std::mem::discriminant(shape).hash(state);
    match shape {
        Shape::Types(types) => types.hash(state),
        Shape::Values(values) => (values, graph.labels.get(&node)).hash(state),
        Shape::Text { keyword, value, .. } => (keyword, value).hash(state),
        Shape::Tuple(tuple) => (tuple.min, tuple.items.len(), tuple.rest.is_some(), tuple.is_uniform).hash(state),
        Shape::Tagged { key: text, .. } | Shape::Comment { text, .. } => text.hash(state),
        Shape::Given(schema) => schema.hash(state),
        Shape::Annotated(_, annotations) => hash_annotations(annotations, state),
        Shape::Named(named) => named.name.hash(state),
        Shape::Object(object) => {
            (object.others == Others::Refused, object.fields.len()).hash(state);
            for field in &object.fields {
                (&field.name, field.required).hash(state);
            }
            for field in &object.patterns {
                field.pattern.hash(state);
            }
            if let Some(keys) = &object.keys {
                hash_annotations(keys, state);
            }
        }
        Shape::Any | Shape::Never | Shape::Array(_) | Shape::AnyOf(_) | Shape::AllOf(_) => {}
    }
    state.finish()
}

/// The class of each of `nodes`, which holds every node that they lead to. A name that is not exposed makes no difference.
/// A node that the plan has in another file leads nowhere, and goes by that file's name.
pub fn classes<'g>(graph: &'g Graph, nodes: &[NodeId], plan: &Plan<'g>) -> FxHashMap<NodeId, u64> {
    let position: FxHashMap<_, _> = nodes.iter().enumerate().map(|(index, &node)| (node, index)).collect();
    let visible = |mut node: NodeId| {
        while let Some(named) = graph.named(node).filter(|named| !named.is_exposed && plan.elsewhere(node).is_none()) {
            node = plan.stand_in(named.body);
        }
        position[&node]
    };
    let mut children = Vec::new();
    let mut ends = Vec::with_capacity(nodes.len());
    for &node in nodes {
        plan.for_each_child(graph, node, |child, _| children.push(visible(child)));
        ends.push(children.len());
    }
    let mut known = FxHashMap::default();
    let first_digest =
        |&node| plan.elsewhere(node).map_or_else(|| own_digest(graph, node, &mut known), |file| digest_of(&file));
    let mut digests: Vec<u64> = nodes.iter().map(first_digest).collect();
    let mut count = 0;
    loop {
        let distinct = digests.iter().collect::<FxHashSet<_>>().len();
        if std::mem::replace(&mut count, distinct) == distinct {
            return nodes.iter().copied().zip(digests).collect();
        }
        let (previous, mut start) = (digests.clone(), 0);
        for (index, &end) in ends.iter().enumerate() {
            let mix = |digest: u64, &child: &usize| {
                xxhash_rust::xxh3::xxh3_64_with_seed(&previous[child].to_le_bytes(), digest)
            };
            digests[index] = children[start..end].iter().fold(digests[index], mix);
            start = end;
        }
    }
}
