//! Spells a graph as JSON. What differs between dialects is in `dialects`.

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::graph::{Annotations, Case, Graph, Keyword, Label, NodeId, Object, Others, Shape};
use super::ids::Ids;
use super::layout::{Plan, Reason};
use super::names::Names;
use super::{Dialect, Options, strict, text};
use crate::diagnostics::{Diagnostic, piped};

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

const DEFINITIONS_WORTH_A_THREAD: usize = 40;

pub(super) type Schema = Map<String, Value>;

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
    names: Names,
    ids: Ids,
    /// The definitions that are referred to and still to be written, the next one last.
    referred: Vec<NodeId>,
    is_in_cycle: bool,
}

pub(super) fn schema<const N: usize>(entries: [(&str, Value); N]) -> Schema {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub fn render(graph: &Graph, roots: &[(String, NodeId)], options: &Options, purpose: Purpose) -> Document {
    if options.dialect == Dialect::OpenAiStrict {
        return strict::render(graph, roots, options, purpose);
    }
    render_each(graph, roots, options, purpose, &mut |definition| definition)
}

/// The text of the output, and the warnings. Each definition is printed as soon as it is made, which is quicker and
/// takes less memory than holding them all. It is not for `openai-strict`, whose documents are small.
pub fn render_text(graph: &Graph, roots: &[(String, NodeId)], options: &Options) -> (String, Vec<Diagnostic>) {
    let make = |hand_over: &mut dyn FnMut(Value)| {
        render_each(graph, roots, options, Purpose::Output, &mut |definition| {
            hand_over(definition);
            Value::Null
        })
    };
    let (mut document, texts) = piped(DEFINITIONS_WORTH_A_THREAD, make, |one| text::definition_text(&one, options));
    let definitions =
        options.dialect.definitions_path().iter().fold(&mut document.schema, |outer, key| &mut outer[key]);
    for (place, text) in definitions.as_object_mut().into_iter().flat_map(Map::values_mut).zip(texts) {
        *place = text.into();
    }
    (text::with_printed_definitions(&document.schema, options), document.warnings)
}

fn render_each(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    purpose: Purpose,
    finish: &mut dyn FnMut(Value) -> Value,
) -> Document {
    let nodes: Vec<_> = roots.iter().map(|(_, node)| *node).collect::<IndexSet<_>>().into_iter().collect();
    let plan = Plan::new(graph, &nodes, options);
    let names = Names::new(graph, &plan, roots, options);
    let dialect = options.dialect;
    let mut renderer = Renderer {
        graph,
        dialect,
        purpose,
        warnings: IndexSet::new(),
        site: None,
        options,
        plan: &plan,
        names,
        ids: Ids::new(graph, &nodes, options.id.as_deref(), !options.top_ref),
        referred: Vec::new(),
        is_in_cycle: false,
    };
    let mut document = Schema::new();
    let id_keyword = if dialect == Dialect::Draft04 { "id" } else { "$id" };
    if let Some(id) = options.id.as_ref().filter(|_| !dialect.is_openapi() && purpose == Purpose::Output) {
        document.insert(id_keyword.to_owned(), id.as_str().into());
    }
    document.extend(dialect.meta_schema().map(|uri| ("$schema".to_owned(), uri.into())));
    match nodes[..] {
        [root] if options.top_ref => document.extend(renderer.reference(root)),
        [root] => document.extend(renderer.definition(root)),
        _ if purpose == Purpose::Validation => {
            _ = document.insert("anyOf".to_owned(), nodes.iter().map(|&root| renderer.value(root)).collect())
        }
        _ => renderer.referred.extend(&nodes),
    }
    // Depth first, as the peer orders them.
    let (mut definitions, mut written) = (Schema::new(), FxHashSet::default());
    renderer.referred.reverse();
    while let Some(node) = renderer.referred.pop() {
        if written.insert(node) {
            let waiting = renderer.referred.len();
            definitions.insert(renderer.names.keys[&node].clone(), finish(renderer.definition(node).into()));
            renderer.referred[waiting..].reverse();
        }
    }
    if let Some(id) = renderer.ids.hoisted.take() {
        document.shift_insert(0, id_keyword.to_owned(), id);
    }
    document
        .extend(dialect.definitions_path().iter().rev().fold(definitions, |inner, key| schema([(key, inner.into())])));
    Document { schema: document.into(), warnings: renderer.warnings.into_iter().collect() }
}

impl Renderer<'_> {
    fn definition(&mut self, node: NodeId) -> Schema {
        self.is_in_cycle = self.plan.definitions.get(&node) == Some(&Reason::Cycle);
        self.written_out(node)
    }

    pub(super) fn pointer(&mut self, node: NodeId) -> String {
        self.referred.push(node);
        let step = self.names.keys[&node].replace('~', "~0").replace('/', "~1");
        let step = match self.options.ref_encode || self.purpose == Purpose::Validation {
            true => utf8_percent_encode(&step, ENCODED).to_string(),
            // Left as they are, these two would make the reference mean something else.
            false => step.replace('%', "%25").replace('#', "%23"),
        };
        format!("#/{}/{step}", self.dialect.definitions_path().join("/"))
    }

    /// For the definition that has this key.
    pub(super) fn pointer_to_name(&mut self, name: &str) -> Option<String> {
        let node = *self.names.keys.iter().find(|(_, key)| *key == name)?.0;
        Some(self.pointer(node))
    }

    fn reference(&mut self, node: NodeId) -> Schema {
        schema([("$ref", self.pointer(node).into())])
    }

    pub(super) fn value(&mut self, node: NodeId) -> Value {
        self.node(node).into()
    }

    pub(super) fn node(&mut self, node: NodeId) -> Schema {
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

    fn written_out(&mut self, node: NodeId) -> Schema {
        let graph = self.graph;
        let outer_site = self.site;
        self.site = graph[node].site.filter(|site| site.file.0 != 0 && outer_site.is_none()).or(outer_site);
        let mut written = match &graph[node].shape {
            Shape::Any => Schema::new(),
            Shape::Never => schema([("not", json!({}))]),
            Shape::Types(types) => self.types(types),
            Shape::Values(values) => {
                let written = self.values(values);
                self.labelled(written, graph.labels.get(&node).map_or(&[], Vec::as_slice))
            }
            Shape::Text { keyword, value, .. } => schema([("type", "string".into()), (keyword, value.as_str().into())]),
            Shape::Array(items) => schema([("type", "array".into()), ("items", self.value(*items))]),
            Shape::Tuple(tuple) => self.tuple(tuple),
            Shape::Object(object) => self.object(object),
            Shape::AnyOf(members) => {
                let members = members.iter().map(|&member| self.node(member)).collect();
                self.any_of(members)
            }
            Shape::AllOf(parts) if parts.len() == 1 => self.node(parts[0]),
            Shape::AllOf(parts) => schema([("allOf", parts.iter().map(|&part| self.value(part)).collect())]),
            Shape::Tagged { key, cases } => self.tagged(key, cases),
            Shape::Comment { text, arguments } => {
                let mut comment = schema([(self.comment_keyword(), text.as_str().into())]);
                if let Some(arguments) = arguments {
                    comment.extend(schema([
                        ("type", "object".into()),
                        ("properties", json!({ "namedArgs": self.value(*arguments) })),
                    ]));
                }
                comment
            }
            Shape::Given(given) => self.foreign(given, None),
            Shape::Annotated(inner, annotations) => {
                let known = self.referred.len();
                let mut inner = self.node(*inner);
                // `@asType` takes the place of a reference.
                if annotations.get("type").is_some() && inner.shift_remove("$ref").is_some() {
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
        if let Some(title) = self.names.titles.get(&node).filter(|_| !written.contains_key("title")).cloned() {
            written = self.with_room_beside_ref(written, false);
            written.insert("title".to_owned(), title.into());
        }
        written
    }

    pub(super) fn any_of(&mut self, members: Vec<Schema>) -> Schema {
        let mut flat = Vec::with_capacity(members.len());
        for mut member in members {
            let is_bare = member.len() == 1;
            match member.get_mut("anyOf") {
                Some(Value::Array(inner)) if is_bare => flat.append(inner),
                _ => flat.push(member.into()),
            }
        }
        drop_repeats(&mut flat);
        self.fold_null(&mut flat);
        match &mut flat[..] {
            [Value::Object(only)] => std::mem::take(only),
            _ => schema([("anyOf", flat.into())]),
        }
    }

    fn object(&mut self, object: &Object) -> Schema {
        let mut written = schema([("type", "object".into())]);
        let outer_site = self.site;
        let mut properties = Schema::with_capacity(object.fields.len());
        for field in object.fields_in_order() {
            self.site = field.site.filter(|site| site.file.0 != 0).or(outer_site);
            properties.insert(field.name.clone(), self.value(field.node));
        }
        self.site = outer_site;
        let mut required: Vec<&str> =
            object.fields.iter().filter(|field| field.required).map(|field| field.name.as_str()).collect();
        if object.merge.as_ref().is_some_and(|merge| merge.sorts_required) {
            required.sort_by(|a, b| text::js_order(a, b));
        }
        // What a merged object has only from its bases comes after `additionalProperties`.
        let (mut late, merge) = (Schema::new(), object.merge.as_ref());
        if merge.is_some() || !properties.is_empty() {
            let part = if merge.is_none_or(|merge| merge.has_own_fields) { &mut written } else { &mut late };
            part.insert("properties".to_owned(), properties.into());
        }
        if !required.is_empty() {
            let part = if merge.is_none_or(|merge| merge.has_own_required) { &mut written } else { &mut late };
            part.insert("required".to_owned(), required.into());
        }
        match object.others {
            Others::Anything => {
                written.extend(object.says_open.then(|| ("additionalProperties".to_owned(), true.into())))
            }
            Others::Refused => _ = written.insert("additionalProperties".to_owned(), false.into()),
            Others::Typed(others) => _ = written.insert("additionalProperties".to_owned(), self.value(others)),
        }
        written.extend(late);
        self.add_key_rules(object, &mut written);
        written
    }

    /// Adds the lists that run beside an `enum`. OpenAPI 3.0 may have split that by type, and then has no place for them.
    fn labelled(&mut self, mut written: Schema, labels: &[Label]) -> Schema {
        let values = written.get("enum").and_then(Value::as_array).filter(|values| values.len() == labels.len());
        let Some(values) = values else { return written };
        // Code generators pass over `null`.
        let named = &labels[..labels.len() - usize::from(values.last() == Some(&Value::Null))];
        let names = named.iter().map(|label| label.name.clone()).collect::<Option<Value>>();
        written.extend(names.map(|names| ("x-enum-varnames".to_owned(), names)));
        if labels.iter().any(|label| label.description.is_some()) {
            let keyword = if self.dialect.is_openapi() { "x-enum-descriptions" } else { "enumDescriptions" };
            let texts = labels.iter().map(|label| label.description.as_deref().unwrap_or_default());
            written.insert(keyword.to_owned(), texts.collect());
        }
        written
    }

    /// The keyword that a `@id` becomes beside `written`.
    pub(super) fn own_id(&mut self, tag: &Keyword, notes: &Annotations, written: &Schema) -> Option<Keyword> {
        if self.dialect.is_openapi() || self.purpose == Purpose::Validation {
            return None;
        }
        self.ids.place(self.graph, tag, notes, written).map_err(|warning| self.warnings.insert(warning)).ok()?
    }

    fn tagged(&mut self, key: &str, cases: &[Case]) -> Schema {
        if self.options.discriminator_type == super::DiscriminatorType::OpenApi && !self.dialect.is_openapi() {
            let mut written = self.one_of_tagged(key, cases);
            written.shift_insert(1, "discriminator".to_owned(), json!({ "propertyName": key }));
            return written;
        }
        if self.dialect.is_openapi() || self.dialect == Dialect::Draft04 {
            return self.one_of_tagged(key, cases);
        }
        let values: Vec<_> = cases.iter().flat_map(|case| case.values.clone()).collect();
        let rules = cases.iter().map(
            |case| json!({ "if": { "properties": { key: self.value(case.tag) } }, "then": self.value(case.node) }),
        );
        schema([
            ("type", "object".into()),
            ("properties", json!({ key: { "enum": values } })),
            ("required", json!([key])),
            ("allOf", rules.collect()),
        ])
    }
}

pub(super) fn drop_repeats(members: &mut Vec<Value>) {
    /// Comparing pairs mostly stops at the first key, so it beats hashing up to about here.
    const FEW: usize = 32;
    if members.len() > FEW {
        let mut seen = FxHashSet::default();
        return members.retain(|member| seen.insert(crate::sources::digest_of(&member.to_string())));
    }
    for index in (1..members.len()).rev() {
        if members[..index].contains(&members[index]) {
            members.remove(index);
        }
    }
}
