//! References to the other files of an entry, under `cross-refs`.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::Renderer;
use crate::schema::graph::NodeId;
use crate::schema::json::{Json, JsonMap, keywords};
use crate::schema::layout::{Links, identifier};

impl<'g> Renderer<'g> {
    /// A reference to the file that states the node, if that is another one.
    pub(super) fn link(&mut self, node: NodeId) -> Option<JsonMap<'g>> {
        let address = self.address(self.plan.links?, self.plan.elsewhere(node)?);
        Some(JsonMap::of([("$ref", address.into())]))
    }

    fn address(&mut self, links: &Links<'_>, root: &str) -> &'g str {
        let mut address = (links.address)(root);
        // The top of an OpenAPI document is no schema.
        if self.features.meta_schema.is_none() && self.options.top_ref {
            address += &format!("#/{}/{}", self.features.definitions_path.join("/"), identifier(root));
        }
        let address = self.keep_text(address);
        self.ids.links.insert(address);
        address
    }

    pub(super) fn is_link(&self, written: &JsonMap<'_>) -> bool {
        written.get("$ref").and_then(Json::as_str).is_some_and(|target| self.ids.links.contains(target))
    }

    /// For a reference that a user wrote, the link to the file that its definition has moved to.
    pub(super) fn moved_definition(&mut self, reference: &Value) -> Option<&'g Value> {
        let links = self.plan.links?;
        let pointer = percent_decode_str(reference.as_str()?).decode_utf8_lossy();
        let shelves = ["#/definitions/", "#/$defs/", "#/components/schemas/"];
        let key = shelves.into_iter().find_map(|shelf| pointer.strip_prefix(shelf))?;
        let root = links.other_roots().find(|root| *root == key)?;
        let is_local = self.names.keys.values().any(|own| own == key);
        let address = (!is_local).then(|| self.address(links, root))?;
        Some(self.keep(address))
    }

    /// A schema that a user wrote, with such references replaced. Those to its own definitions stay.
    pub(super) fn with_moved_definitions(&mut self, given: &'g Value) -> &'g Value {
        if self.plan.links.is_none() || given.get("definitions").or(given.get("$defs")).is_some() {
            return given;
        }
        let mut copy = given.clone();
        keywords::walk(&mut copy, &mut |schema| {
            if let Some(link) = schema.get("$ref").and_then(|reference| self.moved_definition(reference)) {
                schema.insert("$ref".to_owned(), link.clone());
            }
        });
        self.keep(copy)
    }
}
