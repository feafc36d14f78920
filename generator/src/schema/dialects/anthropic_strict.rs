//! What Anthropic takes for structured outputs and strict tools. An optional property stays optional.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::json_schema::FOR_TOOLS;
use super::strict::{Subset, count, regex_features};
use crate::program::Site;
use crate::schema::graph::{Graph, Keyword, NodeId, Shape};
use crate::schema::json::{Json, JsonMap};
use crate::schema::options::Features;
use crate::schema::render::Renderer;

pub const FEATURES: Features = FOR_TOOLS;

const FORMATS: [&str; 10] =
    ["date-time", "time", "date", "duration", "email", "hostname", "uri", "ipv4", "ipv6", "uuid"];

// Both limits are for a whole request, so one schema that is past them can never be sent.
const OPTIONAL_PROPERTIES: usize = 24;
const UNION_PROPERTIES: usize = 16;

/// The counts so far.
#[derive(Default)]
pub struct Anthropic {
    optional: Cell<usize>,
    unions: Cell<usize>,
}

impl Subset for Anthropic {
    fn keeps(&self, rule: &Keyword) -> bool {
        let is_scalar = |value: &serde_json::Value| !value.is_array() && !value.is_object();
        match rule.name.as_str() {
            "type" => true,
            "const" => is_scalar(&rule.value),
            "enum" => rule.value.as_array().is_some_and(|values| values.iter().all(is_scalar)),
            "minItems" => rule.value == 0 || rule.value == 1,
            "format" => FORMATS.iter().any(|name| rule.value == *name),
            "pattern" => {
                let used = regex_features(rule.value.as_str().unwrap_or_default());
                !used.lookaround && !used.backreference && !used.word_boundary
            }
            _ => false,
        }
    }

    fn check_root(&self, out: &mut Renderer<'_>, root: NodeId) {
        if let Some(site) = first_cycle(out.graph, root) {
            let help = "write out as many levels as you need, or use a flat list whose items name their parent";
            out.at(site, |out| out.refuse("a recursive type", help));
        }
    }

    fn check_property(&self, out: &mut Renderer<'_>, _name: &str, is_required: bool, schema: &JsonMap<'_>) {
        let help = "make some required, or leave some out, for example with `Pick` or `@hidden`";
        count(out, &self.optional, usize::from(!is_required), OPTIONAL_PROPERTIES, "optional properties in all", help);
        let has_several = |name| schema.get(name).is_some_and(|members| members.as_list().len() > 1);
        let is_union = has_several("anyOf") || (has_several("type") && !schema.has("enum"));
        let help = "a nullable property counts as a union; leave some out, for example with `Pick` or `@hidden`";
        count(out, &self.unions, usize::from(is_union), UNION_PROPERTIES, "properties with a union type in all", help);
    }

    fn mend(&self, written: &mut JsonMap<'_>) {
        split_type_list(written);
        for (name, value) in written.entries_mut() {
            let parts = match (*name, value) {
                ("properties", Json::Object(all)) => all.entries_mut().iter_mut().map(|(_, part)| part).collect(),
                ("anyOf", Json::Array(members)) => members.iter_mut().collect(),
                ("items", part) => vec![part],
                _ => Vec::new(),
            };
            for part in parts {
                if let Json::Object(part) = part {
                    self.mend(part);
                }
            }
        }
    }
}

/// Beside a list of types, the service refuses an `enum`, and its SDK drops `items`.
fn split_type_list(written: &mut JsonMap<'_>) {
    let Some(Json::Array(mut names)) = written.get("type").cloned() else { return };
    if written.has("enum") || written.has("const") {
        written.remove("type");
    } else if names.len() > 1 && written.has("items") {
        let mut array = JsonMap::of([("type", "array".into())]);
        array.extend(["items", "minItems"].into_iter().filter_map(|name| Some((name, written.remove(name)?))));
        let description = written.remove("description");
        names.retain(|name| name.as_str() != Some("array"));
        written.set("type", if names.len() == 1 { names.remove(0) } else { Json::Array(names) });
        let others = std::mem::take(written);
        written.extend(description.map(|text| ("description", text)));
        written.set("anyOf", Json::list([array, others]));
    }
}

/// The place of the first property that leads back to a type around it.
fn first_cycle(graph: &Graph, root: NodeId) -> Option<Option<Site>> {
    enum Step {
        Enter(NodeId, Option<Site>),
        Leave(NodeId),
    }
    let mut is_open = FxHashMap::default();
    let mut stack = vec![Step::Enter(root, None)];
    while let Some(step) = stack.pop() {
        match step {
            Step::Leave(node) => _ = is_open.insert(node, false),
            Step::Enter(node, site) if is_open.get(&node) == Some(&true) => return Some(site),
            Step::Enter(node, _) if is_open.contains_key(&node) => {}
            Step::Enter(node, site) => {
                is_open.insert(node, true);
                stack.push(Step::Leave(node));
                let before = stack.len();
                match &graph[node].shape {
                    Shape::Object(object) => stack.extend(
                        object.fields.iter().map(|field| Step::Enter(field.node, graph.visible(field.site).or(site))),
                    ),
                    shape => shape.for_each_child(|child, _| stack.push(Step::Enter(child, site))),
                }
                stack[before..].reverse();
            }
        }
    }
    None
}
