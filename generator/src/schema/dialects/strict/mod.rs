//! The backend for the subsets of JSON Schema that language models take in strict mode. A [`Subset`] says what one has.
//!
//! Every object is closed. No constraint may stand beside a `$ref` or an `anyOf`, so each is carried down to the members
//! that it is about. What a subset cannot say becomes a remark in the description.

mod constraints;
mod given;
mod regex;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;
use serde_json::Value;

use crate::diagnostics::Diagnostic;
use crate::program::Site;
use crate::schema::graph::{
    Annotations, Case, Field, Graph, JsonType, Keyword, KindCache, Kinds, Label, NodeId, Object, Others, Shape, Tuple,
    constrained_by,
};
use crate::schema::json::{Json, JsonMap};
use crate::schema::render::{Backend, Renderer, Standard, flatten};
use constraints::{add_remark, describe, with_description};
pub use regex::regex_features;

/// What one service takes. The `check_` methods are told of what is written, and report what is past a limit.
pub trait Subset {
    /// Whether the constraint may stay in the schema.
    fn keeps(&self, rule: &Keyword) -> bool;
    fn check_root(&self, out: &mut Renderer<'_>, root: NodeId);
    fn check_definition(&self, _out: &mut Renderer<'_>, _name: &str) {}
    fn check_property(&self, out: &mut Renderer<'_>, name: &str, is_required: bool, schema: &JsonMap<'_>);
    /// The values of an `enum`, or the one of a `const`.
    fn check_values(&self, _out: &mut Renderer<'_>, _values: &[Json<'_>]) {}
    /// An `enum` has got `null` as one more value.
    fn check_null_value(&self, _out: &mut Renderer<'_>) {}
    /// The last step for the root and for each definition.
    fn mend(&self, _written: &mut JsonMap<'_>) {}
}

/// Adds to a count, and reports when that takes it past its limit.
pub fn count(out: &mut Renderer<'_>, total: &Cell<usize>, more: usize, limit: usize, what: &str, help: &str) {
    let before = total.replace(total.get() + more);
    if before <= limit && total.get() > limit {
        out.refuse(&format!("more than {limit} {what}"), help);
    }
}

pub struct Strict {
    subset: Box<dyn Subset>,
    kinds: RefCell<KindCache>,
    /// The constraints of the comments around the node being written.
    carried: RefCell<Vec<Keyword>>,
    /// The definitions that are being written out for the sake of a constraint.
    open: RefCell<FxHashSet<NodeId>>,
}

impl Strict {
    pub fn new(subset: impl Subset + 'static) -> Self {
        Self {
            subset: Box::new(subset),
            kinds: RefCell::default(),
            carried: RefCell::default(),
            open: RefCell::default(),
        }
    }

    fn kinds_of(&self, graph: &Graph, node: NodeId) -> Kinds {
        self.kinds.borrow_mut().of(graph, node)
    }

    fn carrying<T>(&self, rules: Vec<Keyword>, work: impl FnOnce() -> T) -> T {
        let outer = self.carried.replace(rules);
        let result = work();
        self.carried.replace(outer);
        result
    }

    fn apply_carried<'g>(&self, out: &mut Renderer<'g>, leaf: &mut JsonMap<'g>) {
        for rule in self.carried.borrow().iter() {
            self.apply(out, leaf, rule);
        }
    }

    fn finished<'g>(&self, out: &Renderer<'g>, written: JsonMap<'g>) -> JsonMap<'g> {
        let mut written = with_description(out, written);
        self.subset.mend(&mut written);
        written
    }

    /// An object under any names, with the outermost description.
    fn in_place<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        match &out.graph[node].shape {
            Shape::Named(named) => self.in_place(out, named.body),
            Shape::Annotated(inner, notes) if !notes.nullable => {
                let mut written = self.in_place(out, *inner);
                for rule in notes.keywords.iter().filter(|keyword| keyword.is_constraint()) {
                    self.apply(out, &mut written, rule);
                }
                describe(out, &mut written, notes);
                written
            }
            Shape::AllOf(parts) if parts.len() == 1 && parts[0] != node => self.in_place(out, parts[0]),
            _ => out.written_out(node),
        }
    }
}

fn is_never(graph: &Graph, node: NodeId) -> bool {
    matches!(graph[graph.core(node)].shape, Shape::Never)
}

impl Backend for Strict {
    fn root<'g>(&self, out: &mut Renderer<'g>, root: NodeId) -> JsonMap<'g> {
        let graph = out.graph;
        out.site = graph[root].site;
        self.subset.check_root(out, root);
        let written = match &graph[graph.core(root)].shape {
            Shape::Object(_) | Shape::Given(_) | Shape::AllOf(_) => self.in_place(out, root),
            _ => JsonMap::default(),
        };
        if written.get("type") != Some(&"object".into()) && !out.reports.iter().any(Diagnostic::is_error) {
            out.refuse(
                "a root that is not one object",
                "wrap it in one, as in `{ value: … }`, or leave it out of `types`",
            );
        }
        self.finished(out, written)
    }

    fn definition<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        out.site = out.graph[node].site;
        self.subset.check_definition(out, &out.names.keys[&node]);
        let written = out.written_out(node);
        self.finished(out, written)
    }

    fn reference<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        let kinds = self.kinds_of(out.graph, node);
        let applies = |rule: &Keyword| constrained_by(&rule.name).flatten().is_none_or(|kind| kinds.has(kind));
        let is_constrained = self.carried.borrow().iter().any(applies);
        if !is_constrained || !self.open.borrow_mut().insert(node) {
            return out.reference(node);
        }
        let written = out.written_out(node);
        self.open.borrow_mut().remove(&node);
        written
    }

    fn child<'g>(&self, out: &mut Renderer<'g>, node: NodeId) -> JsonMap<'g> {
        let written = self.carrying(Vec::new(), || out.node(node));
        with_description(out, written)
    }

    fn property<'g>(&self, out: &mut Renderer<'g>, field: &'g Field) -> Json<'g> {
        let written = self.child(out, field.node);
        self.subset.check_property(out, &field.name, field.required, &written);
        written.into()
    }

    fn finish<'g>(&self, out: &mut Renderer<'g>, node: NodeId, written: &mut JsonMap<'g>) {
        if out.graph.alternatives_of(node).is_empty() {
            self.apply_carried(out, written);
        }
    }

    fn any<'g>(&self, out: &mut Renderer<'g>) -> JsonMap<'g> {
        out.refuse("a value of any shape", "give it a more specific type")
    }

    fn never<'g>(&self, out: &mut Renderer<'g>) -> JsonMap<'g> {
        out.refuse("`never`", "leave it out, for example with `@hidden`")
    }

    fn comment<'g>(&self, out: &mut Renderer<'g>, _text: &'g str, _arguments: Option<NodeId>) -> JsonMap<'g> {
        out.refuse("a type with no JSON form", "leave it out with `--functions hide`")
    }

    fn types<'g>(&self, out: &mut Renderer<'g>, types: &[JsonType]) -> JsonMap<'g> {
        if types.contains(&JsonType::Object) { self.any(out) } else { Standard.types(out, types) }
    }

    fn values<'g>(&self, out: &mut Renderer<'g>, values: Vec<Json<'g>>) -> JsonMap<'g> {
        let rule = Keyword::new("enum", Value::from_iter(values.iter().map(Json::to_value)));
        if !self.subset.keeps(&rule) {
            let mut written = Standard.types(out, &Json::kinds(&values));
            constraints::drop_rule(out, &mut written, &rule);
            return written;
        }
        self.subset.check_values(out, &values);
        Standard.values(out, values)
    }

    fn add_labels<'g>(&self, out: &mut Renderer<'g>, values: &[Value], labels: &'g [Label], written: &mut JsonMap<'g>) {
        for (value, label) in values.iter().zip(labels) {
            let words: Vec<_> = label.name.iter().chain(&label.description).map(String::as_str).collect();
            if !words.is_empty() {
                add_remark(out, written, format!("{value} = {}", words.join(": ")));
            }
        }
    }

    fn text<'g>(&self, out: &mut Renderer<'g>, keyword: &'g str, value: &'g str) -> JsonMap<'g> {
        let mut written = Standard.types(out, &[JsonType::String]);
        self.apply(out, &mut written, &Keyword::new(keyword, value));
        written
    }

    fn tuple<'g>(&self, out: &mut Renderer<'g>, tuple: &Tuple) -> JsonMap<'g> {
        let items = [&tuple.items, tuple.rest.as_slice()].concat();
        let mut written = Standard.types(out, &[JsonType::Array]);
        let each = match items[..] {
            [] => Standard.types(out, &[JsonType::Null]),
            [first, ..] if tuple.is_uniform || items.len() == 1 => self.child(out, first),
            _ => {
                out.loosen(None, "the type at each position of a tuple", "the order is kept in the description");
                let mut names: Vec<_> = items.iter().map(|&item| summary(out.graph, item)).collect();
                if let (Some(rest), Some(_)) = (names.last_mut(), tuple.rest) {
                    rest.insert_str(0, "then any number of ");
                }
                add_remark(out, &mut written, format!("items in order: {}", names.join(", ")));
                self.carrying(Vec::new(), || self.union(out, &items))
            }
        };
        written.set("items", each);
        self.apply(out, &mut written, &Keyword::new("minItems", tuple.min));
        if tuple.rest.is_none() {
            self.apply(out, &mut written, &Keyword::new("maxItems", tuple.items.len()));
        }
        written
    }

    fn object<'g>(&self, out: &mut Renderer<'g>, object: &'g Object) -> JsonMap<'g> {
        let is_record = match object.others {
            Others::Typed(others) => !is_never(out.graph, others),
            Others::Anything => object.fields.is_empty() && object.others_site.is_some(),
            Others::Refused => false,
        };
        if is_record || !object.patterns.is_empty() {
            let site = object.patterns.first().map_or(object.others_site, |field| field.site);
            let help = "list the keys, or use an array of `{ key, value }`";
            out.at(site, |out| out.refuse("an object with arbitrary keys", help));
        }
        let required = object.fields_in_order().filter(|field| field.required).map(|field| field.name.as_str());
        closed(out.properties(object), required.collect())
    }

    fn union<'g>(&self, out: &mut Renderer<'g>, members: &[NodeId]) -> JsonMap<'g> {
        let mut written = Vec::new();
        for &member in members.iter().filter(|&&member| !is_never(out.graph, member)) {
            let member = out.node(member);
            written.push(with_description(out, member));
        }
        JsonMap::of([("anyOf", Json::Array(flatten(written)))])
    }

    fn intersection<'g>(&self, out: &mut Renderer<'g>, parts: &[NodeId]) -> JsonMap<'g> {
        let mut first = out.node(parts[0]);
        out.loosen(None, "an intersection of anything but objects", "only its first member is checked");
        add_remark(out, &mut first, "further constraints apply".to_owned());
        first
    }

    fn tagged<'g>(&self, out: &mut Renderer<'g>, _key: &'g str, cases: &'g [Case]) -> JsonMap<'g> {
        self.union(out, &Vec::from_iter(cases.iter().map(|case| case.node)))
    }

    fn given<'g>(&self, out: &mut Renderer<'g>, given: &'g Value, _site: Option<Site>) -> JsonMap<'g> {
        self.user_schema(out, given)
    }

    fn annotated<'g>(&self, out: &mut Renderer<'g>, inner: NodeId, notes: &'g Annotations) -> JsonMap<'g> {
        if notes.get("$ref").is_some() {
            return out.refuse("a `@ref`", "import the type instead");
        }
        let rules = notes.keywords.iter().filter(|keyword| keyword.is_constraint()).cloned();
        let (mut kept, dropped): (Vec<_>, Vec<_>) = rules.partition(|rule| self.subset.keeps(rule));
        kept.extend(self.carried.borrow().iter().cloned());
        let kinds = self.kinds_of(out.graph, inner);
        let as_type = notes.get("type").and_then(|keyword| JsonType::named(&keyword.value));
        let mut written =
            self.carrying(kept, || match as_type.filter(|&kind| kinds.is_unknown() || !kinds.has(kind)) {
                Some(JsonType::Array | JsonType::Object) => out.refuse("a value of any shape", "drop the `@asType`"),
                Some(kind) => {
                    let mut leaf = Standard.types(out, &[kind]);
                    self.apply_carried(out, &mut leaf);
                    leaf
                }
                None => out.node(inner),
            });
        for rule in &dropped {
            constraints::drop_rule(out, &mut written, rule);
        }
        describe(out, &mut written, notes);
        if notes.nullable && (!kinds.has(JsonType::Null) || notes.get("type").is_some()) {
            self.or_null(out, &mut written);
        }
        written
    }
}

fn closed<'g>(properties: JsonMap<'g>, required: Vec<&'g str>) -> JsonMap<'g> {
    JsonMap::of([
        ("type", "object".into()),
        ("properties", properties.into()),
        ("required", Json::list(required)),
        ("additionalProperties", false.into()),
    ])
}

/// A word or two about a type, for a description.
fn summary(graph: &Graph, node: NodeId) -> String {
    let either = |texts: Vec<String>| texts.join(" or ");
    match &graph[node].shape {
        Shape::Named(named) => named.name.text.clone(),
        Shape::Annotated(inner, notes) => match notes.get("title").and_then(|title| title.value.as_str()) {
            Some(label) => format!("{label} ({})", summary(graph, *inner)),
            None => summary(graph, *inner),
        },
        Shape::Types(types) => either(types.iter().map(|kind| kind.name().to_owned()).collect()),
        Shape::Values(values) => either(values.iter().map(Value::to_string).collect()),
        Shape::AnyOf(members) => either(members.iter().map(|&member| summary(graph, member)).collect()),
        Shape::Text { .. } => "string".to_owned(),
        Shape::Array(_) | Shape::Tuple(_) => "array".to_owned(),
        Shape::Object(_) | Shape::Tagged { .. } => "object".to_owned(),
        _ => "value".to_owned(),
    }
}
