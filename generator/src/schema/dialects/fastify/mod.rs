//! Draft 7 for Fastify. It accepts what the standard spelling accepts, and Fastify's defaults leave valid data as it is.
//!
//! Fastify's Ajv is strict, so it stops at a keyword or a format that it does not know. It also changes a value while it
//! checks it: it removes unknown keys, coerces types and fills in defaults, even in a member of a union that then fails.
//! And a response loses each key that its schema does not mention.

mod branches;
mod coercion;
mod rivals;

use std::cell::{OnceCell, RefCell};

use serde_json::Value;

use crate::diagnostics::{Code, Diagnostic};
use crate::schema::graph::{
    Annotations, Graph, JsonType, Keyword, KindCache, Kinds, Label, NodeId, Object, Others, Shape,
};
use crate::schema::json::keywords::{self, Role};
use crate::schema::json::{Draft, Entry, Json, JsonMap};
use crate::schema::render::{Backend, Renderer, Standard};
use branches::branches;
use coercion::{merge, put_null_first, refuse_uncoerced};
use rivals::{Rivals, Slot, is_tag};

/// Those of the package ajv-formats.
const FORMATS: &str = "date time date-time iso-time iso-date-time duration uri uri-reference uri-template url email \
                       hostname ipv4 ipv6 regex uuid json-pointer json-pointer-uri-fragment relative-json-pointer byte \
                       int32 int64 float double password binary";
const NOTES: [&str; 6] = ["title", "description", "default", "examples", "deprecated", "$comment"];

#[derive(Default)]
pub struct Fastify {
    rivals: OnceCell<Rivals>,
    kinds: RefCell<KindCache>,
}

impl Fastify {
    fn rivals(&self, out: &Renderer<'_>) -> &Rivals {
        self.rivals.get_or_init(|| Rivals::find(out.graph, out.plan, out.options.keeps_order()))
    }

    fn kinds_of(&self, graph: &Graph, nodes: &[NodeId]) -> Kinds {
        let mut cache = self.kinds.borrow_mut();
        nodes.iter().map(|&node| cache.of(graph, node)).fold(Kinds::default(), Kinds::and)
    }

    /// Ajv removes the keys that `additionalProperties: false` refuses, and they may be another member's.
    fn protect_keys<'g>(&self, out: &Renderer<'g>, node: NodeId, object: &'g Object, written: &mut JsonMap<'g>) {
        let rivals = self.rivals(out);
        // A union in another file may have this object as a member.
        let may_be_member = out.plan.links.is_some() && is_top_of_definition(out, node);
        if !rivals.contested.contains(&node) && !may_be_member {
            return;
        }
        if let Some(Json::Object(properties)) = written.get_mut("properties") {
            // Ajv takes properties in order, so a tag ends a wrong member before any other is coerced.
            let tags: Vec<_> = object.fields.iter().filter(|field| is_tag(out.graph, field)).collect();
            properties.entries_mut().sort_by_cached_key(|(name, _)| !tags.iter().any(|tag| tag.name == *name));
        }
        if object.others != Others::Refused {
            return;
        }
        let also_stands_alone = may_be_member || rivals.outside_any_of.contains(&node);
        if also_stands_alone && object.patterns.is_empty() && !object.fields.is_empty() {
            // Ajv checks the names first, and a response still drops the unknown ones.
            let names = Json::list(object.fields_in_order().map(|field| field.name.as_str()));
            written.set("propertyNames", Json::object([("enum", names)]));
        } else if rivals.contested.contains(&node) {
            written.set("additionalProperties", Json::object([("not", Json::object([]))]));
        }
    }
}

impl Backend for Fastify {
    fn root<'g>(&self, out: &mut Renderer<'g>, root: NodeId) -> JsonMap<'g> {
        without_default(Standard.root(out, root))
    }

    fn definition<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        without_default(out.written_out(node))
    }

    fn finish<'g>(&self, out: &mut Renderer<'g>, node: NodeId, written: &mut JsonMap<'g>) {
        let (graph, rivals) = (out.graph, self.rivals(out));
        if let Shape::Object(object) = &graph[node].shape {
            self.protect_keys(out, node, object, written);
        }
        for (slot, child) in Slot::all_of(&graph[node].shape) {
            let Some(part) = slot.find(written) else { continue };
            // Ajv stops at a default inside an `anyOf`, even where that is in another file.
            if rivals.inside_any_of.contains(&node) || out.plan.links.is_some() {
                part.remove("default");
            }
            if let Some(&others) = rivals.kinds.get(&(node, child)) {
                refuse_uncoerced(part, self.kinds_of(graph, &[child]), others);
            }
        }
        if let Some(Json::Array(members)) = written.get_mut("anyOf") {
            put_null_first(members);
        }
    }

    fn types<'g>(&self, out: &mut Renderer<'g>, types: &[JsonType]) -> JsonMap<'g> {
        let mut written = Standard.types(out, types);
        if types.contains(&JsonType::Object) {
            written.set("additionalProperties", true);
        }
        written
    }

    fn add_labels<'g>(&self, _: &mut Renderer<'g>, _: &[Value], _: &'g [Label], _: &mut JsonMap<'g>) {}

    fn union<'g>(&self, out: &mut Renderer<'g>, members: &[NodeId]) -> JsonMap<'g> {
        let branches = branches(out.graph, out.plan, members);
        let mut written = Vec::new();
        for (index, branch) in branches.iter().enumerate() {
            let mut schema = merge(branch.iter().map(|&member| out.node(member)).collect());
            let later = self.kinds_of(out.graph, &branches[index + 1..].concat());
            refuse_uncoerced(&mut schema, self.kinds_of(out.graph, branch), later);
            written.push(schema);
        }
        out.any_of(written)
    }

    fn keyword<'g>(
        &self,
        out: &mut Renderer<'g>,
        tag: &'g Keyword,
        value: &'g Value,
        _all: &Annotations,
        entries: &mut Vec<Entry<'g>>,
    ) {
        let name = tag.name.as_str();
        // The user registers such a keyword with Ajv.
        let is_asked_for = out.options.validation_keywords.contains(&tag.name);
        let is_known = keywords::lookup(name).is_some_and(|known| {
            NOTES.contains(&name) || (known.since <= Draft::Seven && is_for_validators(name, known.role))
        });
        match name {
            "deprecated" => entries.push((name, (value != false).into())),
            "format" if !is_asked_for && !FORMATS.split(' ').any(|known| value == known) => {
                let help = "if you give Ajv this format, add `format` to `validation-keywords`";
                let warning = Diagnostic::new(Code::Loosened, format!("Fastify does not know the format {value}"));
                let location = out.graph.locate(tag.site.or(out.site));
                out.reports.insert(warning.at(location, "left out of the schema").with_help(help.to_owned()));
            }
            _ if is_known || is_asked_for => entries.push((name, value.into())),
            _ => {}
        }
    }
}

/// Whether the keyword is JSON Schema's, and not an editor's or OpenAPI's.
fn is_for_validators(name: &str, role: Role) -> bool {
    role != Role::Documentation && !matches!(name, "discriminator" | "externalDocs" | "xml")
}

/// Ajv stops at a default that it cannot fill in.
fn without_default(mut written: JsonMap<'_>) -> JsonMap<'_> {
    written.remove("default");
    written
}

fn is_top_of_definition(out: &Renderer<'_>, node: NodeId) -> bool {
    out.plan.roots.iter().chain(out.plan.definitions.keys()).any(|&top| out.graph.core(top) == node)
}
