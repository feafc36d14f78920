//! The subset of JSON Schema that OpenAI takes in strict mode.
//!
//! The builder has made every property required already. The subset has no keywords beside a `$ref` or an `anyOf`, so
//! constraints are carried down to the members that they are about.

mod given;
mod keywords;
mod limits;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::Options;
use super::foreign::{Schema, schema};
use super::graph::{Annotations, Graph, JsonType, Keyword, NodeId, Object, Others, Shape, Tuple, constrained_by};
use super::layout::Plan;
use super::names::Names;
use super::render::{Document, Purpose};
use super::sorts::{SortFinder, sort_named};
use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;
use keywords::Spelt;
use limits::Tally;

struct Speller<'g> {
    graph: &'g Graph,
    plan: &'g Plan<'g>,
    names: Names,
    sorts: SortFinder,
    /// The node that the document itself stands for.
    root: Option<NodeId>,
    referred: IndexSet<NodeId>,
    /// The definitions that are being written out for the sake of a constraint.
    open: FxHashSet<NodeId>,
    /// The nearest place in the source around the node being spelt.
    site: Option<Site>,
    tally: Tally,
    reports: IndexSet<Diagnostic>,
}

/// The document's warnings include errors, for what the service would refuse.
pub fn render(graph: &Graph, roots: &[(String, NodeId)], options: &Options, purpose: Purpose) -> Document {
    let nodes: Vec<_> = roots.iter().map(|(_, node)| *node).collect::<IndexSet<_>>().into_iter().collect();
    let plan = Plan::new(graph, &nodes, &Options { top_ref: true, ..options.clone() });
    let mut speller = Speller {
        graph,
        plan: &plan,
        names: Names::new(graph, &plan, roots, options),
        sorts: SortFinder::default(),
        root: if let [root] = nodes[..] { Some(root) } else { None },
        referred: IndexSet::new(),
        open: FxHashSet::default(),
        site: None,
        tally: Tally::default(),
        reports: IndexSet::new(),
    };
    let mut document = match speller.root {
        Some(root) => speller.root(root),
        None if purpose == Purpose::Validation => {
            schema([("anyOf", nodes.iter().map(|&root| speller.node(root, &[]).finish()).collect())])
        }
        None => {
            let help = "name one type, or give each its own file, with `{type}` in `out` or with `--outdir`";
            speller.refuse(&format!("{} types in one file", nodes.len()), help).schema
        }
    };
    let mut definitions = Schema::new();
    while let Some(&node) = speller.referred.get_index(definitions.len()) {
        let name = speller.names.keys[&node].clone();
        speller.site = graph[node].site;
        speller.count_name(&name);
        definitions.insert(name, speller.written_out(node, &[]).finish().into());
    }
    document.extend((!definitions.is_empty()).then(|| ("$defs".to_owned(), definitions.into())));
    Document { schema: document.into(), warnings: speller.reports.into_iter().collect() }
}

impl Speller<'_> {
    fn root(&mut self, root: NodeId) -> Schema {
        let graph = self.graph;
        self.site = graph[root].site;
        self.check_nesting(root);
        let spelt = match &graph[graph.core(root)].shape {
            Shape::Object(_) | Shape::Given(_) | Shape::AllOf(_) => self.in_place(root),
            _ => Spelt::default(),
        };
        if spelt.schema.get("type").is_none_or(|name| name != "object") && !self.has_errors() {
            self.refuse("a root that is not one object", "wrap it in one: `{ value: … }`");
        }
        spelt.finish()
    }

    /// An object under any names, with the outermost description.
    fn in_place(&mut self, node: NodeId) -> Spelt {
        match &self.graph[node].shape {
            Shape::Named(named) => self.in_place(named.body),
            Shape::Annotated(inner, notes) if !notes.nullable => {
                let mut spelt = self.in_place(*inner);
                for rule in notes.keywords.iter().filter(|keyword| constrained_by(&keyword.name).is_some()) {
                    self.apply(&mut spelt, rule);
                }
                spelt.describe(notes);
                spelt
            }
            Shape::AllOf(parts) if parts.len() == 1 && parts[0] != node => self.in_place(parts[0]),
            _ => self.written_out(node, &[]),
        }
    }

    fn has_errors(&self) -> bool {
        self.reports.iter().any(Diagnostic::is_error)
    }

    fn refuse(&mut self, what: &str, help: &str) -> Spelt {
        let error = Diagnostic::new(Code::Inexpressible, format!("openai-strict cannot take {what}"));
        self.reports.insert(error.at(self.graph.locate(self.site), "").with_help(help.to_owned()));
        Spelt::default()
    }

    fn node(&mut self, node: NodeId, rules: &[&Keyword]) -> Spelt {
        let node = self.plan.stand_in(node);
        if !self.plan.definitions.contains_key(&node) {
            return self.written_out(node, rules);
        }
        let sorts = self.sorts.of(self.graph, node);
        let applies = |rule: &&Keyword| constrained_by(&rule.name).flatten().is_none_or(|sort| sorts.has(sort));
        if rules.iter().any(applies) && self.open.insert(node) {
            let spelt = self.written_out(node, rules);
            self.open.remove(&node);
            return spelt;
        }
        if self.root == Some(node) {
            return schema([("$ref", "#".into())]).into();
        }
        self.referred.insert(node);
        schema([("$ref", format!("#/$defs/{}", self.names.keys[&node]).into())]).into()
    }

    fn written_out(&mut self, node: NodeId, rules: &[&Keyword]) -> Spelt {
        let graph = self.graph;
        let leaf = match &graph[node].shape {
            Shape::Named(named) => return self.node(named.body, rules),
            Shape::Annotated(inner, notes) => return self.annotated(*inner, notes, rules),
            Shape::AnyOf(_) | Shape::Tagged { .. } => return self.any_of(&graph.alternatives_of(node), rules),
            Shape::AllOf(parts) => {
                let mut first = self.node(parts[0], rules);
                if parts.len() > 1 {
                    self.loosen(None, "an intersection of anything but objects", "only its first member is checked");
                    first.remarks.push("further constraints apply".to_owned());
                }
                return first;
            }
            Shape::Types(types) if !types.contains(&JsonType::Object) => typed(types.iter().copied()).into(),
            Shape::Values(values) => {
                let labelled = values.iter().zip(graph.labels.get(&node).into_iter().flatten());
                Spelt { remarks: labelled.filter_map(keywords::legend).collect(), ..self.values(values) }
            }
            Shape::Text { keyword, value, .. } => {
                let mut text = Spelt::from(typed([JsonType::String]));
                let own = Keyword { name: (*keyword).to_owned(), value: value.as_str().into(), site: None };
                self.apply(&mut text, &own);
                text
            }
            Shape::Array(items) => schema([("type", "array".into()), ("items", self.value(*items))]).into(),
            Shape::Tuple(tuple) => self.tuple(tuple),
            Shape::Object(object) => self.object(object),
            Shape::Given(given) => self.given(given),
            Shape::Any | Shape::Types(_) => {
                self.refuse("a value of any shape", "give it a type that says what it holds")
            }
            Shape::Never => self.refuse("`never`", "leave it out, for example with `@hidden`"),
            Shape::Comment { .. } => self.refuse("a type with no JSON form", "leave it out with `--functions hide`"),
        };
        self.constrained(leaf, rules)
    }

    fn value(&mut self, node: NodeId) -> Value {
        self.node(node, &[]).finish().into()
    }

    fn values(&mut self, values: &[Value]) -> Spelt {
        self.count_values(values);
        let mut written = typed(values.iter().map(JsonType::of));
        written.extend(if let [only] = values {
            schema([("const", only.clone())])
        } else {
            schema([("enum", values.into())])
        });
        written.into()
    }

    fn any_of(&mut self, members: &[NodeId], rules: &[&Keyword]) -> Spelt {
        let mut flat = IndexSet::new();
        for &member in
            members.iter().filter(|&&member| !matches!(self.graph[self.graph.core(member)].shape, Shape::Never))
        {
            let mut member = self.node(member, rules).finish();
            let is_bare = member.len() == 1;
            match member.get_mut("anyOf") {
                Some(Value::Array(inner)) if is_bare => flat.extend(inner.drain(..)),
                _ => _ = flat.insert(Value::from(member)),
            }
        }
        schema([("anyOf", flat.into_iter().collect())]).into()
    }

    fn annotated(&mut self, inner: NodeId, notes: &Annotations, outer: &[&Keyword]) -> Spelt {
        if notes.get("$ref").is_some() {
            return self.refuse("a `@ref`", "import the type instead");
        }
        let is_rule = |keyword: &&Keyword| constrained_by(&keyword.name).is_some();
        let (mut rules, dropped): (Vec<_>, Vec<_>) =
            notes.keywords.iter().filter(is_rule).partition(|rule| keywords::is_kept(rule));
        rules.extend(outer);
        let sorts = self.sorts.of(self.graph, inner);
        let mut spelt = match notes.get("type").and_then(|keyword| sort_named(&keyword.value)) {
            Some(sort) if sorts.is_moot() || !sorts.has(sort) => match sort {
                JsonType::Array | JsonType::Object => self.refuse("a value of any shape", "drop the `@asType`"),
                _ => self.constrained(typed([sort]).into(), &rules),
            },
            _ => self.node(inner, &rules),
        };
        for rule in dropped {
            self.drop_rule(&mut spelt, rule);
        }
        spelt.describe(notes);
        if notes.nullable && (!sorts.has(JsonType::Null) || notes.get("type").is_some()) {
            self.allow_null(&mut spelt);
        }
        spelt
    }

    fn tuple(&mut self, tuple: &Tuple) -> Spelt {
        let items: Vec<_> = tuple.items.iter().chain(&tuple.rest).copied().collect();
        let mut list = Spelt::from(typed([JsonType::Array]));
        let each = match items[..] {
            [] => json!({ "type": "null" }),
            [first, ..] if tuple.is_uniform || items.len() == 1 => self.value(first),
            _ => {
                self.loosen(None, "which type each place of a tuple has", "the order is kept in the description");
                let mut names: Vec<_> = items.iter().map(|&item| keywords::summary(self.graph, item)).collect();
                names
                    .last_mut()
                    .filter(|_| tuple.rest.is_some())
                    .into_iter()
                    .for_each(|rest| rest.insert_str(0, "then any number of "));
                list.remarks.push(format!("items in order: {}", names.join(", ")));
                self.any_of(&items, &[]).finish().into()
            }
        };
        list.schema.extend(schema([("items", each), ("minItems", tuple.min.into())]));
        list.schema.extend(tuple.rest.is_none().then(|| ("maxItems".to_owned(), tuple.items.len().into())));
        list
    }

    fn object(&mut self, object: &Object) -> Spelt {
        let outer_site = self.site;
        let is_record = match object.others {
            Others::Typed(others) => !matches!(self.graph[self.graph.core(others)].shape, Shape::Never),
            Others::Anything => object.fields.is_empty() && object.others_site.is_some(),
            Others::Refused => false,
        };
        if is_record || !object.patterns.is_empty() {
            let site = object.patterns.first().map_or(object.others_site, |field| field.site);
            self.site = self.visible(site).or(outer_site);
            self.refuse("an object whose keys are not listed", "list the keys, or use an array of `{ key, value }`");
        }
        let mut properties = Schema::new();
        for field in object.fields_in_order() {
            self.site = self.visible(field.site).or(outer_site);
            self.count_property(&field.name);
            properties.insert(field.name.clone(), self.value(field.node));
        }
        self.site = outer_site;
        closed(properties).into()
    }

    /// A place in the standard library, such as the body of `Record`, would tell the user nothing.
    fn visible(&self, site: Option<Site>) -> Option<Site> {
        site.filter(|site| !self.graph.standard_files.contains(&site.file))
    }
}

fn typed(types: impl IntoIterator<Item = JsonType>) -> Schema {
    let names: Vec<_> = types.into_iter().map(JsonType::name).collect::<IndexSet<_>>().into_iter().collect();
    schema([("type", if let [only] = names[..] { only.into() } else { names.into() })])
}

fn closed(properties: Schema) -> Schema {
    let required = properties.keys().cloned().collect();
    schema([
        ("type", "object".into()),
        ("properties", properties.into()),
        ("required", required),
        ("additionalProperties", false.into()),
    ])
}
