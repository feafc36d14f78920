//! What OpenAI takes in strict mode. Each of its size limits is reported at the place where the schema grows past it.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::json_schema::FOR_TOOLS;
use super::strict::{Subset, count, regex_features};
use crate::program::Site;
use crate::schema::graph::{Graph, Keyword, NodeId, Shape};
use crate::schema::json::{Json, JsonMap};
use crate::schema::options::Features;
use crate::schema::render::Renderer;

pub const FEATURES: Features = Features { requires_every_property: true, ..FOR_TOOLS };

const FORMATS: [&str; 9] = ["date-time", "time", "date", "duration", "email", "hostname", "ipv4", "ipv6", "uuid"];

const PROPERTIES: usize = 5000;
const NESTING: usize = 10;
const ENUM_VALUES: usize = 1000;
/// In the names of properties and definitions, and in enum and constant values.
const CHARACTERS: usize = 120_000;
/// An enum with more values than the first may have no more characters than the second.
const LARGE_ENUM: (usize, usize) = (250, 15_000);

const HELP: &str = "make the type smaller, for example with `Pick` or `@hidden`";

/// The counts so far.
#[derive(Default)]
pub struct OpenAi {
    properties: Cell<usize>,
    enum_values: Cell<usize>,
    characters: Cell<usize>,
}

impl OpenAi {
    fn count_characters(&self, out: &mut Renderer<'_>, more: usize) {
        count(out, &self.characters, more, CHARACTERS, "characters in all names and values", HELP);
    }

    fn count_enum_values(&self, out: &mut Renderer<'_>, more: usize) {
        count(out, &self.enum_values, more, ENUM_VALUES, "enum values in all", HELP);
    }
}

impl Subset for OpenAi {
    fn keeps(&self, rule: &Keyword) -> bool {
        match rule.name.as_str() {
            "type" | "minItems" | "maxItems" => true,
            "enum" | "const" => {
                let values = rule.value.as_array().map_or(std::slice::from_ref(&rule.value), Vec::as_slice);
                !values.iter().filter_map(|value| value.as_str()).any(|text| text.contains(['"', '\n', '\r']))
            }
            "pattern" => !regex_features(rule.value.as_str().unwrap_or_default()).lookaround,
            "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" | "multipleOf" => true,
            "format" => FORMATS.iter().any(|name| rule.value == *name),
            _ => false,
        }
    }

    fn check_root(&self, out: &mut Renderer<'_>, root: NodeId) {
        if let Some(site) = Descent::default().too_deep(out.graph, root, 0, None) {
            out.at(site, |out| out.refuse(&format!("objects that nest more than {NESTING} deep"), HELP));
        }
    }

    fn check_definition(&self, out: &mut Renderer<'_>, name: &str) {
        self.count_characters(out, name.chars().count());
    }

    fn check_property(&self, out: &mut Renderer<'_>, name: &str, _is_required: bool, _schema: &JsonMap<'_>) {
        count(out, &self.properties, 1, PROPERTIES, "properties in all", HELP);
        self.count_characters(out, name.chars().count());
    }

    fn check_values(&self, out: &mut Renderer<'_>, values: &[Json<'_>]) {
        let characters = values.iter().filter_map(Json::as_str).map(|text| text.chars().count()).sum();
        self.count_characters(out, characters);
        self.count_enum_values(out, if values.len() > 1 { values.len() } else { 0 });
        let (many, long) = LARGE_ENUM;
        if values.len() > many && characters > long {
            out.refuse(&format!("an enum of more than {many} values with more than {long} characters"), HELP);
        }
    }

    fn check_null_value(&self, out: &mut Renderer<'_>) {
        self.count_enum_values(out, 1);
    }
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
