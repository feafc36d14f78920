//! Spells a graph as JSON. What differs between dialects is in `dialects`.

use std::hash::Hasher;

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use typed_arena::Arena;
use xxhash_rust::xxh3::Xxh3Default;

use super::draft::{Draft, Json, draft};
use super::graph::{Annotations, Case, Graph, Keyword, Label, NodeId, Object, Others, Shape};
use super::ids::Ids;
use super::layout::{Plan, Reason};
use super::names::Names;
use super::{Dialect, Options, strict, text};
use crate::diagnostics::Diagnostic;

/// What JavaScript's `encodeURIComponent` encodes.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'_')
    .remove(b'.')
    .remove(b'!')
    .remove(b'~')
    .remove(b'*')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')');

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Output,
    /// For our own validator, which needs valid URIs, and which ignores the siblings of a draft 7 `$ref`.
    Validation,
}

pub struct Document {
    pub schema: Value,
    /// What the dialect could not say.
    pub warnings: Vec<Diagnostic>,
}

pub(super) struct Renderer<'g> {
    pub graph: &'g Graph,
    pub dialect: Dialect,
    pub purpose: Purpose,
    pub warnings: IndexSet<Diagnostic>,
    /// The nearest place in the source around the node being spelt.
    pub site: Option<crate::program::Site>,
    options: &'g Options,
    plan: &'g Plan<'g>,
    names: &'g Names,
    /// What the draft borrows, and the graph does not hold.
    kept: &'g Arena<Value>,
    pointers: FxHashMap<NodeId, &'g str>,
    ids: Ids,
    /// The definitions that are referred to and still to be written, the next one last.
    referred: Vec<NodeId>,
    is_in_cycle: bool,
}

pub fn render(graph: &Graph, roots: &[(String, NodeId)], options: &Options, purpose: Purpose) -> Document {
    if options.dialect == Dialect::OpenAiStrict {
        return strict::render(graph, roots, options, purpose);
    }
    let (schema, warnings) = with_draft(graph, roots, options, purpose, |document| document.to_value());
    Document { schema, warnings }
}

/// The text of the output, and the warnings. It is not for `openai-strict`, whose documents are small.
pub fn render_text(graph: &Graph, roots: &[(String, NodeId)], options: &Options) -> (String, Vec<Diagnostic>) {
    with_draft(graph, roots, options, Purpose::Output, |document| text::print(document, options))
}

fn with_draft<T>(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    purpose: Purpose,
    finish: impl FnOnce(Json<'_>) -> T,
) -> (T, Vec<Diagnostic>) {
    let nodes: Vec<_> = roots.iter().map(|(_, node)| *node).collect::<IndexSet<_>>().into_iter().collect();
    let plan = Plan::new(graph, &nodes, options);
    let (names, kept) = (Names::new(graph, &plan, roots, options), Arena::new());
    let mut renderer = Renderer {
        graph,
        dialect: options.dialect,
        purpose,
        warnings: IndexSet::new(),
        site: None,
        options,
        plan: &plan,
        names: &names,
        kept: &kept,
        pointers: FxHashMap::default(),
        ids: Ids::new(graph, &nodes, options.id.as_deref(), !options.top_ref),
        referred: Vec::new(),
        is_in_cycle: false,
    };
    (finish(renderer.document(&nodes).into()), renderer.warnings.into_iter().collect())
}

impl<'g> Renderer<'g> {
    fn document(&mut self, roots: &[NodeId]) -> Draft<'g> {
        let (mut document, dialect) = (Draft::default(), self.dialect);
        let id_keyword = if dialect == Dialect::Draft04 { "id" } else { "$id" };
        if let Some(id) =
            self.options.id.as_deref().filter(|_| !dialect.is_openapi() && self.purpose == Purpose::Output)
        {
            document.set(id_keyword, id);
        }
        document.extend(dialect.meta_schema().map(|uri| ("$schema", uri.into())));
        match *roots {
            [root] if self.options.top_ref => document.extend(self.reference(root)),
            [root] => document.extend(self.definition(root)),
            _ if self.purpose == Purpose::Validation => document.set("anyOf", self.list(roots)),
            _ => self.referred.extend(roots),
        }
        // Depth first, as the peer orders them.
        let (mut definitions, mut written) = (Vec::new(), FxHashSet::default());
        self.referred.reverse();
        while let Some(node) = self.referred.pop() {
            if written.insert(node) {
                let waiting = self.referred.len();
                definitions.push((self.names.keys[&node].as_str(), self.definition(node).into()));
                self.referred[waiting..].reverse();
            }
        }
        if let Some(id) = self.ids.hoisted.take() {
            document.set_at(0, id_keyword, self.keep(id));
        }
        let outward = dialect.definitions_path().iter().rev();
        document.extend(outward.fold(Draft::of_distinct(definitions), |inner, key| draft([(key, inner.into())])));
        document
    }

    pub(super) fn keep(&self, value: impl Into<Value>) -> &'g Value {
        self.kept.alloc(value.into())
    }

    pub(super) fn keep_text(&self, text: String) -> &'g str {
        self.keep(text).as_str().unwrap_or_default()
    }

    fn definition(&mut self, node: NodeId) -> Draft<'g> {
        self.is_in_cycle = self.plan.definitions.get(&node) == Some(&Reason::Cycle);
        self.written_out(node)
    }

    pub(super) fn pointer(&mut self, node: NodeId) -> &'g str {
        self.referred.push(node);
        if let Some(known) = self.pointers.get(&node) {
            return known;
        }
        let step = self.names.keys[&node].replace('~', "~0").replace('/', "~1");
        let step = match self.options.ref_encode || self.purpose == Purpose::Validation {
            true => utf8_percent_encode(&step, ENCODED).to_string(),
            // Left as they are, these two would make the reference mean something else.
            false => step.replace('%', "%25").replace('#', "%23"),
        };
        let pointer = self.keep_text(format!("#/{}/{step}", self.dialect.definitions_path().join("/")));
        self.pointers.entry(node).or_insert(pointer)
    }

    /// For the definition that has this key.
    pub(super) fn pointer_to_name(&mut self, name: &str) -> Option<&'g str> {
        let node = *self.names.keys.iter().find(|(_, key)| *key == name)?.0;
        Some(self.pointer(node))
    }

    fn reference(&mut self, node: NodeId) -> Draft<'g> {
        draft([("$ref", self.pointer(node).into())])
    }

    pub(super) fn value(&mut self, node: NodeId) -> Json<'g> {
        self.node(node).into()
    }

    pub(super) fn list(&mut self, nodes: &[NodeId]) -> Json<'g> {
        Json::list(nodes.iter().map(|&node| self.node(node)))
    }

    pub(super) fn node(&mut self, node: NodeId) -> Draft<'g> {
        let node = self.plan.stand_in(node);
        match self.plan.definitions.get(&node) {
            None => self.written_out(node),
            Some(Reason::Cycle) if !self.is_in_cycle => {
                self.is_in_cycle = true;
                let schema = self.written_out(node);
                self.is_in_cycle = false;
                schema
            }
            Some(_) => self.reference(node),
        }
    }

    fn written_out(&mut self, node: NodeId) -> Draft<'g> {
        let graph = self.graph;
        let outer_site = self.site;
        self.site = graph[node].site.filter(|site| site.file.0 != 0 && outer_site.is_none()).or(outer_site);
        let mut written = match &graph[node].shape {
            Shape::Any => Draft::default(),
            Shape::Never => draft([("not", Json::object([]))]),
            Shape::Types(types) => self.types(types),
            Shape::Values(values) => {
                let written = self.values(values.iter().map(Json::from).collect());
                self.labelled(written, graph.labels.get(&node).map_or(&[], Vec::as_slice))
            }
            Shape::Text { keyword, value, .. } => draft([("type", "string".into()), (keyword, value.as_str().into())]),
            Shape::Array(items) => draft([("type", "array".into()), ("items", self.value(*items))]),
            Shape::Tuple(tuple) => self.tuple(tuple),
            Shape::Object(object) => self.object(object),
            Shape::AnyOf(members) => {
                let members = members.iter().map(|&member| self.node(member)).collect();
                self.any_of(members)
            }
            Shape::AllOf(parts) if parts.len() == 1 => self.node(parts[0]),
            Shape::AllOf(parts) => draft([("allOf", self.list(parts))]),
            Shape::Tagged { key, cases } => self.tagged(key, cases),
            Shape::Comment { text, arguments } => {
                let mut comment = draft([(self.comment_keyword(), text.as_str().into())]);
                if let Some(arguments) = arguments {
                    comment.set("type", "object");
                    comment.set("properties", Json::object([("namedArgs", self.value(*arguments))]));
                }
                comment
            }
            Shape::Given(given) => self.foreign(given, None),
            Shape::Annotated(inner, annotations) => {
                let known = self.referred.len();
                let mut inner = self.node(*inner);
                // `@asType` takes the place of a reference.
                if annotations.get("type").is_some() && inner.remove("$ref").is_some() {
                    self.referred.truncate(known);
                }
                self.annotate(inner, annotations)
            }
            Shape::Named(named) => self.node(named.body),
        };
        self.site = outer_site;
        if self.dialect == Dialect::OpenApi30 {
            super::openapi::conform_30(&mut written);
        }
        if let Some(title) = self.names.titles.get(&node).filter(|_| !written.has("title")) {
            written = self.with_room_beside_ref(written, false);
            written.set("title", title.as_str());
        }
        written
    }

    pub(super) fn any_of(&mut self, members: Vec<Draft<'g>>) -> Draft<'g> {
        let mut flat = Vec::with_capacity(members.len());
        for mut member in members {
            match member.entries_mut() {
                [("anyOf", Json::Array(inner))] => flat.append(inner),
                _ => flat.push(member.into()),
            }
        }
        drop_repeats(&mut flat);
        self.fold_null(&mut flat);
        match &mut flat[..] {
            [Json::Object(only)] => std::mem::take(only),
            _ => draft([("anyOf", Json::Array(flat))]),
        }
    }

    fn object(&mut self, object: &'g Object) -> Draft<'g> {
        let mut written = draft([("type", "object".into())]);
        let outer_site = self.site;
        let mut properties = Vec::with_capacity(object.fields.len());
        for field in object.fields_in_order() {
            self.site = field.site.filter(|site| site.file.0 != 0).or(outer_site);
            properties.push((field.name.as_str(), self.value(field.node)));
        }
        self.site = outer_site;
        let mut required: Vec<&str> =
            object.fields.iter().filter(|field| field.required).map(|field| field.name.as_str()).collect();
        if object.merge.as_ref().is_some_and(|merge| merge.sorts_required) {
            required.sort_by(|a, b| text::js_order(a, b));
        }
        // What a merged object has only from its bases comes after `additionalProperties`.
        let (mut late, merge) = (Draft::default(), object.merge.as_ref());
        if merge.is_some() || !properties.is_empty() {
            let part = if merge.is_none_or(|merge| merge.has_own_fields) { &mut written } else { &mut late };
            part.set("properties", Draft::of_distinct(properties));
        }
        if !required.is_empty() {
            let part = if merge.is_none_or(|merge| merge.has_own_required) { &mut written } else { &mut late };
            part.set("required", Json::list(required));
        }
        match object.others {
            Others::Anything => written.extend(object.says_open.then_some(("additionalProperties", true.into()))),
            Others::Refused => written.set("additionalProperties", false),
            Others::Typed(others) => written.set("additionalProperties", self.value(others)),
        }
        written.extend(late);
        self.add_key_rules(object, &mut written);
        written
    }

    /// Adds the lists that run beside an `enum`. OpenAPI 3.0 may have split that by type, and then has no place for them.
    fn labelled(&mut self, mut written: Draft<'g>, labels: &'g [Label]) -> Draft<'g> {
        let values = match written.get("enum") {
            Some(Json::Array(values)) if values.len() == labels.len() => values,
            _ => return written,
        };
        // Code generators pass over `null`.
        let named = &labels[..labels.len() - usize::from(values.last() == Some(&Json::Null))];
        let names = named.iter().map(|label| label.name.as_deref()).collect::<Option<Vec<_>>>();
        written.extend(names.map(|names| ("x-enum-varnames", Json::list(names))));
        if labels.iter().any(|label| label.description.is_some()) {
            let keyword = if self.dialect.is_openapi() { "x-enum-descriptions" } else { "enumDescriptions" };
            written
                .set(keyword, Json::list(labels.iter().map(|label| label.description.as_deref().unwrap_or_default())));
        }
        written
    }

    /// What a `@id` comes to beside `written`.
    pub(super) fn own_id(&mut self, tag: &Keyword, notes: &Annotations, written: &Draft<'_>) -> Option<&'g Value> {
        if self.dialect.is_openapi() || self.purpose == Purpose::Validation {
            return None;
        }
        let placed = self.ids.place(self.graph, tag, notes, written).map_err(|warning| self.warnings.insert(warning));
        Some(self.keep(placed.ok()??.value))
    }

    fn tagged(&mut self, key: &'g str, cases: &'g [Case]) -> Draft<'g> {
        if self.options.discriminator_type == super::DiscriminatorType::OpenApi && !self.dialect.is_openapi() {
            let mut written = self.one_of_tagged(key, cases);
            written.set_at(1, "discriminator", Json::object([("propertyName", key.into())]));
            return written;
        }
        if self.dialect.is_openapi() || self.dialect == Dialect::Draft04 {
            return self.one_of_tagged(key, cases);
        }
        let at_key = |schema| ("properties", Json::object([(key, schema)]));
        let rule = |case: &Case| {
            Json::object([("if", Json::object([at_key(self.value(case.tag))])), ("then", self.value(case.node))])
        };
        draft([
            ("type", "object".into()),
            at_key(Json::object([("enum", Json::list(cases.iter().flat_map(|case| &case.values)))])),
            ("required", Json::list([key])),
            ("allOf", Json::list(cases.iter().map(rule))),
        ])
    }
}

pub(super) fn drop_repeats(members: &mut Vec<Json<'_>>) {
    /// Comparing pairs mostly stops at the first key, so it beats hashing up to about here.
    const FEW: usize = 32;
    if members.len() > FEW {
        let mut seen = FxHashSet::default();
        return members.retain(|member| {
            let mut digest = Xxh3Default::new();
            member.hash_in_order(&mut digest);
            seen.insert(digest.finish())
        });
    }
    for index in (1..members.len()).rev() {
        if members[..index].contains(&members[index]) {
            members.remove(index);
        }
    }
}
