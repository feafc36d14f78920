//! Walks a graph and its layout, and writes JSON. A [`Backend`] says how its dialect writes each kind of node.

mod annotate;
mod backend;
mod ids;
mod links;

use std::collections::VecDeque;
use std::hash::Hasher;

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;
use typed_arena::Arena;
use xxhash_rust::xxh3::Xxh3Default;

use super::graph::{Annotations, Graph, Keyword, NodeId, Object, Shape};
use super::json::{Draft, Json, JsonMap};
use super::layout::{Links, Names, Plan, Reason};
use super::options::Features;
use super::{DiscriminatorType, Options};
use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;
pub use backend::{Backend, Standard, type_names};
use ids::Ids;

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
    /// The same schemas for our own validator: with no `$id`, with valid URIs, and with a top that takes any root.
    Validation,
}

pub struct Renderer<'g> {
    pub graph: &'g Graph,
    pub options: &'g Options,
    pub backend: &'g dyn Backend,
    pub features: Features,
    pub plan: &'g Plan<'g>,
    pub names: &'g Names,
    /// What the dialect could not say.
    pub reports: IndexSet<Diagnostic>,
    /// The nearest place in the source around the node being written.
    pub site: Option<Site>,
    purpose: Purpose,
    /// What the JSON borrows, and the graph does not hold.
    arena: &'g Arena<Value>,
    pointers: FxHashMap<NodeId, &'g str>,
    ids: Ids<'g>,
    /// The definitions that the schema being written refers to.
    referred: Vec<NodeId>,
    is_in_cycle: bool,
}

/// Hands the document of some roots to `finish`. Also returns what the dialect could not say.
pub fn render_with<T>(
    graph: &Graph,
    roots: &[(String, NodeId)],
    options: &Options,
    backend: &dyn Backend,
    purpose: Purpose,
    links: Option<&Links<'_>>,
    finish: impl FnOnce(Json<'_>) -> T,
) -> (T, Vec<Diagnostic>) {
    let plan = Plan::new(graph, roots, options, links);
    let (names, arena) = (Names::new(graph, &plan, roots, options), Arena::new());
    let mut renderer = Renderer {
        graph,
        options,
        backend,
        features: options.dialect.features(),
        plan: &plan,
        names: &names,
        reports: IndexSet::new(),
        site: None,
        purpose,
        arena: &arena,
        pointers: FxHashMap::default(),
        ids: Ids::new(graph, &plan, options),
        referred: Vec::new(),
        is_in_cycle: false,
    };
    (finish(renderer.document().into()), renderer.reports.into_iter().collect())
}

impl<'g> Renderer<'g> {
    fn document(&mut self) -> JsonMap<'g> {
        let mut document = JsonMap::default();
        if let (Some(keyword), Some(id)) = (self.id_keyword(), &self.options.id) {
            document.set(keyword, id.as_str());
        }
        document.extend(self.features.meta_schema.map(|uri| ("$schema", uri.into())));
        let roots = &self.plan.roots[..];
        match *roots {
            [root] => document.extend(self.backend.root(self, root)),
            _ if self.purpose == Purpose::Validation => document.set("anyOf", self.list(roots)),
            _ if self.features.is_for_tools => {
                let help = "name one type, or give each its own file, with `{type}` in `out` or with `--outdir`";
                self.refuse(&format!("{} types in one file", roots.len()), help);
            }
            _ => self.referred.extend(roots),
        }
        let aliases = self.names.aliases.iter().filter(|_| !self.features.is_for_tools).collect::<Vec<_>>();
        let aliases: Vec<_> =
            aliases.into_iter().map(|(key, root)| (key.as_str(), self.reference(*root).into())).collect();
        let mut definitions = self.definitions();
        definitions.extend(aliases);
        if let (Some(keyword), Some(id)) = (self.id_keyword(), self.ids.hoisted.take()) {
            document.set_at(0, keyword, self.keep(id));
        }
        if !(self.features.is_for_tools && definitions.entries().is_empty()) {
            for key in self.features.definitions_path.iter().rev() {
                definitions = JsonMap::of([(key, definitions.into())]);
            }
            document.extend(definitions);
        }
        document
    }

    /// Every definition that is referred to. The peer orders them depth first; a tool has them level by level.
    fn definitions(&mut self) -> JsonMap<'g> {
        let (mut definitions, mut seen, mut queue) = (Vec::new(), FxHashSet::default(), VecDeque::new());
        loop {
            if self.features.is_for_tools {
                queue.extend(self.referred.drain(..));
            }
            while let Some(node) = self.referred.pop() {
                queue.push_front(node);
            }
            let Some(node) = queue.pop_front() else { return JsonMap::of_distinct(definitions) };
            if seen.insert(node) {
                self.is_in_cycle = self.plan.definitions.get(&node) == Some(&Reason::Cycle);
                let mut definition = self.backend.definition(self, node);
                // Ajv skips a definition that is only a link, and then reads the other file's pointers in this one.
                if self.is_link(&definition) && self.features.meta_schema.is_some() {
                    move_ref_into_all_of(&mut definition);
                }
                definitions.push((self.names.keys[&node].as_str(), definition.into()));
            }
        }
    }

    fn id_keyword(&self) -> Option<&'static str> {
        self.features.id_keyword.filter(|_| self.purpose == Purpose::Output)
    }

    /// What a `@id` comes to beside `written`.
    fn own_id(&mut self, tag: &Keyword, notes: &Annotations, written: &JsonMap<'_>) -> Option<&'g Value> {
        self.id_keyword()?;
        let placed = self.ids.place(self.graph, tag, notes, written).map_err(|warning| self.reports.insert(warning));
        Some(self.keep(placed.ok()??.value))
    }

    pub fn keep(&self, value: impl Into<Value>) -> &'g Value {
        self.arena.alloc(value.into())
    }

    pub fn keep_text(&self, text: String) -> &'g str {
        self.keep(text).as_str().unwrap_or_default()
    }

    /// Warns that the schema accepts more than the type.
    pub fn loosen(&mut self, site: Option<Site>, what: &str, effect: &str) {
        let location = self.graph.locate(site).or_else(|| self.graph.locate(self.site));
        let message = format!("{} cannot express {what}", self.options.dialect);
        let help = (!self.features.is_for_tools).then(|| "a newer `dialect` can express it".to_owned());
        self.reports.insert(Diagnostic::new(Code::Loosened, message).at(location, effect).with_help(help));
    }

    /// Reports what the dialect's reader would not take, and gives a schema to go on with.
    pub fn refuse(&mut self, what: &str, help: &str) -> JsonMap<'g> {
        let error = Diagnostic::new(Code::Inexpressible, format!("{} does not support {what}", self.options.dialect));
        self.reports.insert(error.at(self.graph.locate(self.site), "").with_help(help.to_owned()));
        JsonMap::default()
    }

    /// Runs `work` with reports pointing at `site`, if the user can see that place.
    pub fn at<T>(&mut self, site: Option<Site>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.site;
        self.site = self.graph.visible(site).or(outer);
        let result = work(self);
        self.site = outer;
        result
    }

    pub fn pointer(&mut self, node: NodeId) -> &'g str {
        let is_top_in_place = self.features.is_for_tools || (self.plan.links.is_some() && !self.options.top_ref);
        if is_top_in_place && self.plan.roots == [node] {
            return "#";
        }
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
        let pointer = self.keep_text(format!("#/{}/{step}", self.features.definitions_path.join("/")));
        self.pointers.entry(node).or_insert(pointer)
    }

    pub fn reference(&mut self, node: NodeId) -> JsonMap<'g> {
        JsonMap::of([("$ref", self.pointer(node).into())])
    }

    /// Draft 4 ignores what stands beside a `$ref`. Draft 7 does too, but there we write it as the peer does, unless
    /// rules are to stand beside a link to another file.
    fn make_room_beside_ref(&self, written: &mut JsonMap<'g>, adds_rules: bool) {
        let draft = self.features.draft;
        if draft == Draft::Four || (draft == Draft::Seven && adds_rules && self.is_link(written)) {
            move_ref_into_all_of(written);
        }
    }

    /// The schema of an item or of a property's value.
    pub fn child(&mut self, node: NodeId) -> Json<'g> {
        self.backend.child(self, node).into()
    }

    pub fn list(&mut self, nodes: &[NodeId]) -> Json<'g> {
        Json::list(nodes.iter().map(|&node| self.child(node)))
    }

    /// A reference to the node if it is a definition, and otherwise its schema.
    pub fn node(&mut self, node: NodeId) -> JsonMap<'g> {
        let node = self.plan.stand_in(node);
        match self.plan.definitions.get(&node) {
            None => self.written_out(node),
            Some(Reason::Cycle) if !self.is_in_cycle && !self.features.is_for_tools => {
                self.is_in_cycle = true;
                let schema = self.written_out(node);
                self.is_in_cycle = false;
                schema
            }
            Some(_) => self.backend.reference(self, node),
        }
    }

    pub fn written_out(&mut self, node: NodeId) -> JsonMap<'g> {
        if let Some(link) = self.link(node) {
            return link;
        }
        let (graph, backend) = (self.graph, self.backend);
        let outer_site = self.site;
        self.site = outer_site.or_else(|| graph.visible(graph[node].site));
        let mut written = match &graph[node].shape {
            Shape::Any => backend.any(self),
            Shape::Never => backend.never(self),
            Shape::Types(types) => backend.types(self, types),
            Shape::Values(values) => {
                let mut written = backend.values(self, values.iter().map(Json::from).collect());
                if let Some(labels) = graph.labels.get(&node) {
                    backend.add_labels(self, values, labels, &mut written);
                }
                written
            }
            Shape::Text { keyword, value, .. } => backend.text(self, keyword, value),
            Shape::Array(items) => JsonMap::of([("type", "array".into()), ("items", self.child(*items))]),
            Shape::Tuple(tuple) => backend.tuple(self, tuple),
            Shape::Object(object) => backend.object(self, object),
            Shape::AnyOf(members) => backend.union(self, members),
            Shape::AllOf(parts) if parts.len() == 1 => self.node(parts[0]),
            Shape::AllOf(parts) => backend.intersection(self, parts),
            Shape::Tagged { cases, .. } if self.options.discriminator_type == DiscriminatorType::AnyOf => {
                backend.union(self, &cases.iter().map(|case| case.node).collect::<Vec<_>>())
            }
            Shape::Tagged { key, cases } => backend.tagged(self, key, cases),
            Shape::Comment { text, arguments } => backend.comment(self, text, *arguments),
            Shape::Given(given) => {
                let given = self.with_moved_definitions(given);
                backend.given(self, given, None)
            }
            Shape::Annotated(inner, annotations) => backend.annotated(self, *inner, annotations),
            Shape::Named(named) => self.node(named.body),
        };
        backend.finish(self, node, &mut written);
        self.site = outer_site;
        if let Some(title) = self.names.titles.get(&node)
            && !written.has("title")
            && !self.features.is_for_tools
        {
            self.make_room_beside_ref(&mut written, false);
            written.set("title", title.as_str());
        }
        written
    }

    /// The value of `properties`.
    pub fn properties(&mut self, object: &'g Object) -> JsonMap<'g> {
        let mut properties = Vec::with_capacity(object.fields.len());
        for field in object.fields_in_order() {
            let schema = self.at(field.site, |this| this.backend.property(this, field));
            properties.push((field.name.as_str(), schema));
        }
        JsonMap::of_distinct(properties)
    }

    /// A union of schemas. One of a single member is that member.
    pub fn any_of(&mut self, members: Vec<JsonMap<'g>>) -> JsonMap<'g> {
        let mut flat = flatten(members);
        self.backend.simplify_union(self, &mut flat);
        match &mut flat[..] {
            [Json::Object(only)] => std::mem::take(only),
            _ => JsonMap::of([("anyOf", Json::Array(flat))]),
        }
    }
}

fn move_ref_into_all_of(written: &mut JsonMap<'_>) {
    let Some(target) = written.remove("$ref") else { return };
    let reference = Json::object([("$ref", target)]);
    match written.get_mut("allOf") {
        Some(Json::Array(parts)) => parts.push(reference),
        _ => written.set("allOf", Json::list([reference])),
    }
}

/// The members of an `anyOf`, each once, with those of any bare `anyOf` among them.
pub fn flatten(members: Vec<JsonMap<'_>>) -> Vec<Json<'_>> {
    let mut flat = Vec::with_capacity(members.len());
    for mut member in members {
        match member.entries_mut() {
            [("anyOf", Json::Array(inner))] => flat.append(inner),
            _ => flat.push(member.into()),
        }
    }
    drop_repeats(&mut flat);
    flat
}

fn drop_repeats(members: &mut Vec<Json<'_>>) {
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
