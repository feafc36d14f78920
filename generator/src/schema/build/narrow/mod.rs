//! Puts each tag where it narrows its type, once the graph is whole.
//!
//! Most keywords hold as they stand, beside the schema of their type. Some must reach into it: `@asType integer` means
//! the `number` of `number | null`. The part that they change is copied, so that every dialect and every explanation
//! finds them in place.

mod edits;
mod schema_key;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;
use crate::schema::graph::{
    Annotations, Graph, ITEMS, JsonType, Keyword, KindCache, Kinds, NodeId, Object, Others, Shape, constrained_by,
};
use crate::schema::{Options, Reading};
use edits::Edit;

/// Through how many levels of arrays a tag finds the elements that it is meant for. Arrays may nest without end.
const ARRAY_LEVELS: usize = 4;

struct Narrower<'n> {
    graph: &'n mut Graph,
    has_more_tags: bool,
    has_cross_refs: bool,
    kinds: KindCache,
    visited: FxHashSet<NodeId>,
    elements: FxHashMap<edits::ElementKey, NodeId>,
    /// By constraint, a warning; `None` once it checks something in any place.
    idle: IndexMap<Site, Option<Diagnostic>>,
    warnings: Vec<(Site, Diagnostic)>,
}

/// Returns the warnings, each with the place that it is about.
pub fn narrow(graph: &mut Graph, options: &Options) -> Vec<(Site, Diagnostic)> {
    let mut narrower = Narrower {
        has_more_tags: options.reads(Reading::MoreTags),
        has_cross_refs: options.cross_refs,
        graph,
        kinds: KindCache::default(),
        visited: FxHashSet::default(),
        elements: FxHashMap::default(),
        idle: IndexMap::new(),
        warnings: Vec::new(),
    };
    for node in (0..narrower.graph.nodes.len() as u32).map(NodeId) {
        if matches!(&narrower.graph[node].shape, Shape::Annotated(_, notes) if narrower.has_work(notes)) {
            narrower.visit(node);
        }
    }
    let idle = narrower.idle.into_iter().filter_map(|(site, warning)| Some((site, warning?)));
    narrower.warnings.into_iter().chain(idle).collect()
}

impl Narrower<'_> {
    /// The values that a keyword is about, where those are of one kind.
    fn target(&self, keyword: &Keyword) -> Option<JsonType> {
        match keyword.name.as_str() {
            "additionalProperties" if self.has_more_tags => Some(JsonType::Object),
            name => constrained_by(name)?,
        }
    }

    fn has_work(&self, notes: &Annotations) -> bool {
        let is_rule =
            |keyword: &Keyword| matches!(keyword.name.as_str(), "type" | "const") || self.target(keyword).is_some();
        notes.keywords.iter().any(is_rule) || notes.example_texts.iter().any(Option::is_some)
    }

    /// Narrows the node and what it stands for, from the inside out.
    fn visit(&mut self, node: NodeId) {
        if !self.visited.insert(node) {
            return;
        }
        for inner in self.graph.alternatives_of(node) {
            self.visit(inner);
        }
        if let Shape::Annotated(inner, notes) = &self.graph[node].shape
            && self.has_work(notes)
        {
            let (inner, notes) = (*inner, (**notes).clone());
            self.graph.nodes[node.0 as usize].shape = self.narrowed(inner, notes, ARRAY_LEVELS);
        }
    }

    fn kinds_of(&mut self, node: NodeId) -> Kinds {
        self.visit(node);
        self.kinds.of(self.graph, node)
    }

    /// Whether the node has arrays with elements of that kind, at most `levels` down.
    fn holds(&mut self, node: NodeId, kind: JsonType, levels: usize) -> bool {
        let mut level = FxHashSet::from_iter([node]);
        (0..levels).any(|_| {
            for leaf in std::mem::take(&mut level).into_iter().flat_map(|node| self.graph.leaves(node)) {
                if let list @ (Shape::Array(_) | Shape::Tuple(_)) = &self.graph[leaf].shape {
                    list.for_each_child(|element, _| _ = level.insert(element));
                }
            }
            level.iter().any(|&element| self.kinds_of(element).is_known_to_have(kind))
        })
    }

    /// Whether the node has records whose values are numbers.
    fn holds_counts(&mut self, node: NodeId) -> bool {
        self.graph.leaves(node).into_iter().any(|leaf| self.counts_in(leaf).is_some())
    }

    /// The values of a record, where those are numbers.
    fn counts_in(&mut self, leaf: NodeId) -> Option<NodeId> {
        let Shape::Object(Object { fields, others: Others::Typed(values), .. }) = &self.graph[leaf].shape else {
            return None;
        };
        Some(*values)
            .filter(|_| fields.is_empty())
            .filter(|&values| self.kinds_of(values).is_known_to_have(JsonType::Number))
    }

    fn narrowed(&mut self, mut inner: NodeId, mut notes: Annotations, levels: usize) -> Shape {
        self.visit(inner);
        if notes.get("$ref").is_some() {
            inner = self.graph.add(Shape::Any, None);
        }
        inner = self.retyped(inner, &mut notes, levels);
        // A `type` takes the place of a reference, and a private type must not lose its rules by getting a file.
        if self.has_cross_refs && notes.get("type").is_some() {
            inner = self.without_private_names(inner);
        }
        let named = notes.get("type").and_then(|keyword| JsonType::named(&keyword.value));
        let kinds = named.map_or_else(|| self.kinds_of(inner), Kinds::only);
        let mut for_elements = Annotations { is_carried: notes.is_carried, ..Annotations::default() };
        for keyword in std::mem::take(&mut notes.keywords) {
            let Some(target) = self.target(&keyword) else {
                if keyword.name == "const" && !kinds.is_unknown() && !kinds.has(JsonType::of(&keyword.value)) {
                    self.refuse(
                        &keyword,
                        format!("`{}` is not a value of this type", keyword.value),
                        "left out of the schema",
                    );
                } else {
                    notes.keywords.push(keyword);
                }
                continue;
            };
            if let Some(name) = keyword.name.strip_prefix(ITEMS) {
                if kinds.has(JsonType::Array) {
                    for_elements.keywords.push(Keyword { name: name.to_owned(), ..keyword });
                } else {
                    self.note_use(&keyword, target, notes.is_carried, false);
                }
                continue;
            }
            // OpenAPI has formats for numbers too.
            let targets = if keyword.name == "format" { &[target, JsonType::Number][..] } else { &[target] };
            let applies = kinds.is_unknown() || targets.iter().any(|&target| kinds.has(target));
            let may_descend = matches!(target, JsonType::String | JsonType::Number)
                && (self.has_more_tags || !applies)
                && targets.iter().any(|&target| self.holds(inner, target, levels));
            let descends = may_descend && self.has_more_tags;
            self.note_use(&keyword, target, applies || descends || notes.is_carried, may_descend);
            if descends {
                for_elements.keywords.push(keyword.clone());
            }
            match keyword.name.as_str() {
                _ if descends && !applies => {}
                "additionalProperties" => inner = self.edited(inner, &Edit::Others(&keyword)),
                "required" => notes.keywords.extend(self.possible_names(inner, keyword)),
                "format" => {
                    inner = self.edited(inner, &Edit::Format(keyword.value.as_str().unwrap_or_default()));
                    notes.keywords.push(keyword);
                }
                _ => notes.keywords.push(keyword),
            }
        }
        if !for_elements.keywords.is_empty() {
            inner = self.edited(inner, &Edit::Elements(&for_elements, levels.saturating_sub(1)));
        }
        settle_examples(&mut notes, kinds);
        Shape::Annotated(inner, Arc::new(notes))
    }

    /// Applies `@asType`. A number's type narrows the numbers among the type's members; another stands for all but `null`.
    fn retyped(&mut self, inner: NodeId, notes: &mut Annotations, levels: usize) -> NodeId {
        let keyword = notes.get("type").cloned();
        let Some((kind, keyword)) = keyword.and_then(|keyword| Some((JsonType::named(&keyword.value)?, keyword)))
        else {
            return inner;
        };
        let (kinds, is_number) = (self.kinds_of(inner), kind == JsonType::Number);
        let core = &self.graph[self.graph.core(inner)].shape;
        let is_choice = matches!(core, Shape::AnyOf(_) | Shape::Values(_) | Shape::Tagged { .. });
        if kinds.is_unknown() || (kinds == Kinds::only(kind) && (!is_number || self.is_unconstrained(inner))) {
            return inner;
        }
        let descends = (is_number || !kinds.has(kind)) && self.holds(inner, kind, levels);
        if descends || (is_number && (kinds.has(kind) || self.holds_counts(inner))) {
            notes.keywords.retain(|other| other.name != "type");
            if descends {
                notes.keywords.push(Keyword { name: format!("{ITEMS}type"), ..keyword.clone() });
            }
            return if is_number { self.edited(inner, &Edit::Numbers(&keyword)) } else { inner };
        }
        if kinds == Kinds::only(kind).and(Kinds::only(JsonType::Null)) {
            notes.keywords.retain(|other| other.name != "type");
            return inner;
        }
        notes.nullable |= kinds.has(JsonType::Null) && kind != JsonType::Null;
        if is_choice && !kinds.has(kind) { self.graph.add(Shape::Any, None) } else { inner }
    }

    /// Whether nothing is lost if a `type` takes the place of a reference to the node.
    fn is_unconstrained(&self, node: NodeId) -> bool {
        let is_rule = |keyword: &Keyword| keyword.name != "type" && keyword.is_constraint();
        match &self.graph[node].shape {
            Shape::Named(named) => self.is_unconstrained(named.body),
            Shape::Annotated(inner, notes) => !notes.keywords.iter().any(is_rule) && self.is_unconstrained(*inner),
            shape => matches!(shape, Shape::Types(_) | Shape::Given(_)),
        }
    }

    /// A `@required` without the names that a closed object can never have.
    fn possible_names(&mut self, inner: NodeId, mut keyword: Keyword) -> Option<Keyword> {
        let leaves = self.graph.leaves(inner);
        let may_have = |name: &Value| {
            leaves.iter().any(|&leaf| match &self.graph[leaf].shape {
                Shape::Object(object) if object.others == Others::Refused && object.patterns.is_empty() => {
                    object.fields.iter().any(|field| *name == field.name)
                }
                Shape::Types(types) => types != &[JsonType::Null],
                _ => true,
            })
        };
        let (kept, impossible): (Vec<_>, Vec<_>) = keyword.value.as_array()?.iter().cloned().partition(may_have);
        for name in impossible.iter().filter_map(Value::as_str) {
            self.refuse(&keyword, format!("`@required` names `{name}`, which the type lacks"), "that name is left out");
        }
        let is_left = !kept.is_empty() || impossible.is_empty();
        keyword.value = kept.into();
        is_left.then_some(keyword)
    }

    /// Warns of a tag that no value could meet.
    fn refuse(&mut self, tag: &Keyword, message: String, effect: &str) {
        let warning = Diagnostic::new(Code::InvalidTag, message).at(self.graph.locate(tag.site), effect);
        self.warnings.extend(tag.site.map(|site| (site, warning)));
    }

    fn note_use(&mut self, keyword: &Keyword, target: JsonType, checks_something: bool, suits_elements: bool) {
        let Some(site) = keyword.site else { return };
        if checks_something {
            self.idle.insert(site, None);
            return;
        }
        let help = suits_elements.then(|| "`--with more-tags` applies it to the elements".to_owned());
        let warning = Diagnostic::new(Code::IdleTag, format!("`{}` checks nothing here", keyword.name))
            .at(self.graph.locate(Some(site)), format!("it is for {}s only", target.name()));
        self.idle.entry(site).or_insert(Some(warning.with_help(help)));
    }
}

/// An example without quotes is a string where the type is one, and otherwise a sample of code.
fn settle_examples(notes: &mut Annotations, kinds: Kinds) {
    let Some(at) = notes.keywords.iter().position(|keyword| keyword.name == "examples") else { return };
    let Some(values) = notes.keywords[at].value.as_array().filter(|values| values.len() == notes.example_texts.len())
    else {
        return;
    };
    let takes_text = kinds.is_known_to_have(JsonType::String);
    let settle = |(value, text): (&Value, Option<String>)| match text {
        Some(text) if takes_text && !kinds.has(JsonType::of(value)) => Some(text.into()),
        Some(text) if !takes_text && *value == text => None,
        _ => Some(value.clone()),
    };
    let was_empty = values.is_empty();
    let settled = values.iter().zip(std::mem::take(&mut notes.example_texts)).map(settle);
    let (values, sites): (Vec<Value>, _) =
        settled.zip(&notes.example_sites).filter_map(|(value, site)| Some((value?, *site))).unzip();
    notes.example_sites = sites;
    if values.is_empty() && !was_empty {
        notes.keywords.remove(at);
    } else {
        notes.keywords[at].value = values.into();
    }
}
