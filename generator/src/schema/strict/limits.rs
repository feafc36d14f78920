//! The size limits that OpenAI documents. Each is reported at the place where the schema grows past it.

use rustc_hash::FxHashMap;

use super::*;

const PROPERTIES: usize = 5000;
const NESTING: usize = 10;
const ENUM_VALUES: usize = 1000;
/// In the names of properties and definitions, and in enum and constant values.
const CHARACTERS: usize = 120_000;
/// An enum with more values than the first may have no more characters than the second.
const LARGE_ENUM: (usize, usize) = (250, 15_000);

const HELP: &str = "make the type smaller, for example with `Pick` or `@hidden`";

#[derive(Default)]
pub struct Tally {
    properties: usize,
    enum_values: usize,
    characters: usize,
}

/// Adds to a count, and tells whether that took it past its limit.
fn crosses(count: &mut usize, more: usize, limit: usize) -> bool {
    *count += more;
    *count > limit && *count - more <= limit
}

/// The way down from the root, and the deepest level at which each node has been seen.
#[derive(Default)]
struct Descent {
    open: FxHashSet<NodeId>,
    deepest: FxHashMap<NodeId, usize>,
}

impl Descent {
    /// The place of the first object that lies too deep. Recursion does not count, as the service allows it.
    fn too_deep(&mut self, graph: &Graph, node: NodeId, above: usize, site: Option<Site>) -> Option<Option<Site>> {
        let object = if let Shape::Object(object) = &graph[node].shape { Some(object) } else { None };
        let level = above + usize::from(object.is_some());
        if self.open.contains(&node) || self.deepest.get(&node).is_some_and(|&seen| seen >= level) {
            return None;
        }
        if level > NESTING {
            return Some(site);
        }
        self.open.insert(node);
        self.deepest.insert(node, level);
        let mut children = Vec::new();
        match object {
            Some(object) => children.extend(object.fields.iter().map(|field| (field.node, field.site))),
            None => graph[node].shape.for_each_child(|child, _| children.push((child, site))),
        }
        let found = children.into_iter().find_map(|(child, site)| self.too_deep(graph, child, level, site));
        self.open.remove(&node);
        found
    }
}

impl Speller<'_> {
    pub(super) fn check_nesting(&mut self, root: NodeId) {
        let outer_site = self.site;
        if let Some(site) = Descent::default().too_deep(self.graph, root, 0, None) {
            self.site = self.visible(site).or(outer_site);
            self.refuse(&format!("objects that nest more than {NESTING} deep"), HELP);
            self.site = outer_site;
        }
    }

    pub(super) fn count_property(&mut self, name: &str) {
        if crosses(&mut self.tally.properties, 1, PROPERTIES) {
            self.refuse(&format!("more than {PROPERTIES} properties in all"), HELP);
        }
        self.count_name(name);
    }

    pub(super) fn count_name(&mut self, name: &str) {
        self.count_characters(name.chars().count());
    }

    fn count_characters(&mut self, more: usize) {
        if crosses(&mut self.tally.characters, more, CHARACTERS) {
            self.refuse(&format!("more than {CHARACTERS} characters in all names and values"), HELP);
        }
    }

    pub(super) fn count_enum_values(&mut self, more: usize) {
        if crosses(&mut self.tally.enum_values, more, ENUM_VALUES) {
            self.refuse(&format!("more than {ENUM_VALUES} enum values in all"), HELP);
        }
    }

    /// The values of an `enum`, or the one of a `const`.
    pub(super) fn count_values(&mut self, values: &[Value]) {
        let characters = values.iter().filter_map(Value::as_str).map(|text| text.chars().count()).sum();
        self.count_characters(characters);
        self.count_enum_values(if values.len() > 1 { values.len() } else { 0 });
        let (many, long) = LARGE_ENUM;
        if values.len() > many && characters > long {
            self.refuse(&format!("an enum of more than {many} values with more than {long} characters"), HELP);
        }
    }
}
