//! The `inputSchema` of a tool of the Model Context Protocol: 2020-12, with an object at the top.
//!
//! It has no `$schema`. The protocol takes that for 2020-12, and a client's validator may know only draft 7 by name.

use super::json_schema::FOR_TOOLS;
use crate::schema::graph::{JsonType, KindCache, Kinds, NodeId, Shape};
use crate::schema::json::JsonMap;
use crate::schema::options::Features;
use crate::schema::render::{Backend, Renderer};

pub const FEATURES: Features = FOR_TOOLS;

pub struct Mcp;

impl Backend for Mcp {
    fn root<'g>(&self, out: &mut Renderer<'g>, root: NodeId) -> JsonMap<'g> {
        let graph = out.graph;
        out.site = graph[root].site;
        if KindCache::default().of(graph, root) != Kinds::only(JsonType::Object) {
            return out.refuse(
                "a root that is not an object",
                "wrap it in one, as in `{ value: … }`, or leave it out of `types`",
            );
        }
        let mut written = out.in_place(root);
        written.set_at(0, "type", "object");
        // Clients hand the schema on to services that want this key, even for a tool without arguments.
        if !written.has("properties") && matches!(graph[graph.core(root)].shape, Shape::Object(_)) {
            written.set_at(1, "properties", JsonMap::default());
        }
        if let Some(description) = written.remove("description") {
            written.set_at(0, "description", description);
        }
        written
    }
}
