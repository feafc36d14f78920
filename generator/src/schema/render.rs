//! Spells a graph as JSON. What differs between dialects is in `dialects`.

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashSet;
use serde_json::{Map, Value, json};

use super::graph::{Annotations, Case, Graph, JsonType, NodeId, Object, Others, Shape, constrained_by};
use super::layout::{Plan, Reason};
use super::names::Names;
use super::{Dialect, Options, text};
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
    /// The definitions that have been referred to.
    referred: IndexSet<NodeId, rustc_hash::FxBuildHasher>,
    is_in_cycle: bool,
}

pub(super) fn schema<const N: usize>(entries: [(&str, Value); N]) -> Schema {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub fn render(graph: &Graph, roots: &[(String, NodeId)], options: &Options, purpose: Purpose) -> Document {
    render_each(graph, roots, options, purpose, |definition| definition)
}

/// The text of the output, and the warnings. Each definition is printed as soon as it is made, which is quicker and
/// takes less memory than holding them all.
pub fn render_text(graph: &Graph, roots: &[(String, NodeId)], options: &Options) -> (String, Vec<Diagnostic>) {
    let document = render_each(graph, roots, options, Purpose::Output, |definition| {
        text::definition_text(&definition, options).into()
    });
    (text::with_printed_definitions(&document.schema, options), document.warnings)
}

fn render_each(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    purpose: Purpose,
    finish: impl Fn(Value) -> Value,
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
        referred: IndexSet::default(),
        is_in_cycle: false,
    };
    let mut document = Schema::new();
    if let Some(id) = options.id.as_ref().filter(|_| !dialect.is_openapi() && purpose == Purpose::Output) {
        document.insert(if dialect == Dialect::Draft04 { "id" } else { "$id" }.to_owned(), id.as_str().into());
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
    let mut definitions = Schema::new();
    while let Some(&node) = renderer.referred.get_index(definitions.len()) {
        definitions.insert(renderer.names.keys[&node].clone(), finish(renderer.definition(node).into()));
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
        self.referred.insert(node);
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
            Shape::Values(values) => self.values(values),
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
        for field in &object.fields {
            self.site = field.site.filter(|site| site.file.0 != 0).or(outer_site);
            properties.insert(field.name.clone(), self.value(field.node));
        }
        self.site = outer_site;
        let mut required: Vec<&str> =
            object.fields.iter().filter(|field| field.required).map(|field| field.name.as_str()).collect();
        if object.is_merged {
            required.sort_by(|a, b| text::js_order(a, b));
        }
        if object.is_merged || !properties.is_empty() {
            written.insert("properties".to_owned(), properties.into());
        }
        if !required.is_empty() {
            written.insert("required".to_owned(), required.into());
        }
        match object.others {
            Others::Anything => {}
            Others::Refused => _ = written.insert("additionalProperties".to_owned(), false.into()),
            Others::Typed(others) => _ = written.insert("additionalProperties".to_owned(), self.value(others)),
        }
        self.add_key_rules(object, &mut written);
        written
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

    pub(super) fn annotate(&mut self, mut written: Schema, annotations: &Annotations) -> Schema {
        if !annotations.keywords.is_empty() {
            written = self.with_room_beside_ref(
                written,
                annotations.keywords.iter().any(|keyword| constrained_by(&keyword.name).is_some()),
            );
        }
        let mut added = Vec::with_capacity(annotations.keywords.len());
        for keyword in &annotations.keywords {
            self.spell_keyword(keyword, annotations, &mut added);
        }
        // Draft 4 spells a bound with two keywords, which must stay together.
        let is_bound = |name: &String| name.ends_with("inimum") || name.ends_with("aximum");
        let splits_bound = self.dialect.is_draft4_based()
            && added.iter().any(|(name, _)| is_bound(name))
            && written.keys().any(is_bound);
        added.retain(|(name, value)| {
            splits_bound || written.get(name).is_none_or(|inner| !is_tighter(name, inner, value))
        });
        let clashes =
            |(name, value): &(String, Value)| written.get(name).is_some_and(|inner| !replaces(name, value, inner));
        if splits_bound || added.iter().any(clashes) {
            let (rules, notes): (Schema, Schema) = written.into_iter().partition(|(name, _)| !is_note(name));
            written = notes;
            written.extend(rules.get("type").map(|name| ("type".to_owned(), name.clone())));
            written.extend(rules.get("nullable").map(|flag| ("nullable".to_owned(), flag.clone())));
            written.insert("allOf".to_owned(), json!([rules]));
        }
        written.extend(added);
        if annotations.nullable { self.or_null(written) } else { written }
    }

    fn or_null(&mut self, mut written: Schema) -> Schema {
        let has_only = |written: &Schema, kept: &str| {
            ["$ref", "allOf", "anyOf", "oneOf", "not", "if"]
                .iter()
                .all(|name| *name == kept || !written.contains_key(*name))
        };
        let null = self.types(&[JsonType::Null]);
        if has_only(&written, "anyOf")
            && !written.contains_key("type")
            && let Some(Value::Array(members)) = written.get_mut("anyOf")
        {
            members.push(null.into());
            drop_repeats(members);
            return written;
        }
        if has_only(&written, "") && written.get("type").is_some_and(|name| name != "object") {
            self.add_null_type(&mut written);
            return written;
        }
        let (mut outer, inner): (Schema, Schema) =
            written.into_iter().partition(|(name, _)| matches!(name.as_str(), "description" | "title" | "default"));
        outer.extend(self.any_of(vec![inner, null]));
        outer
    }
}

fn is_note(keyword: &str) -> bool {
    matches!(
        keyword,
        "description"
            | "markdownDescription"
            | "fullDescription"
            | "title"
            | "default"
            | "examples"
            | "example"
            | "deprecated"
    )
}

/// Whether a comment's keyword may take the place of the same one further in, and nothing is lost.
fn replaces(keyword: &str, outer: &Value, inner: &Value) -> bool {
    outer == inner
        || matches!(keyword, "type" | "format")
        || constrained_by(keyword).is_none()
        || is_tighter(keyword, outer, inner)
}

/// Whether the keyword is a bound, and `a` lets less through than `b`.
fn is_tighter(keyword: &str, a: &Value, b: &Value) -> bool {
    a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| match keyword {
        "minimum" | "exclusiveMinimum" | "minLength" | "minItems" | "minProperties" => a > b,
        "maximum" | "exclusiveMaximum" | "maxLength" | "maxItems" | "maxProperties" => a < b,
        _ => false,
    })
}

fn drop_repeats(members: &mut Vec<Value>) {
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
