//! Lowers the schema's graph to rules.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Array, Constraint, Field, Named, Object, Rule, RuleId, Rules, pascal_case};
use crate::diagnostics::Diagnostic;
use crate::program::Site;
use crate::schema::Options;
use crate::schema::graph::{self, Annotations, Graph, Instance, JsonType, KindCache, Kinds, NodeId, Others, Shape};
use crate::schema::json::{Schema, keywords};

/// A name that is made from a place stops growing at this length.
const LONGEST_PLACE: usize = 48;

/// What is being lowered, and so may be met again further in.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Node(NodeId),
    /// A `$ref` inside the schema that a user wrote, which is told from others by a number.
    Reference(usize, String),
}

enum Progress {
    /// With the containers around it, and its rule if something inside has needed that already.
    Open {
        depth: usize,
        reserved: Option<RuleId>,
    },
    Done(RuleId),
}

pub(super) struct Lowering<'l> {
    pub graph: &'l Graph,
    pub roots: &'l [(String, NodeId)],
    pub options: &'l Options,
    pub rules: Rules,
    pub reports: IndexSet<Diagnostic>,
    /// The nearest place in the source.
    pub site: Option<Site>,
    /// How many schemas of the user's have been met.
    pub user_schemas: usize,
    /// The arrays and objects around the value at hand.
    depth: usize,
    progress: FxHashMap<Source, Progress>,
    kinds: KindCache,
}

/// The rules, that of each root, and reports of what cannot be checked.
pub fn lower(graph: &Graph, roots: &[(String, NodeId)], options: &Options) -> (Rules, Vec<RuleId>, Vec<Diagnostic>) {
    let mut lowering = Lowering {
        graph,
        roots,
        options,
        rules: Rules::new(),
        reports: IndexSet::new(),
        site: None,
        user_schemas: 0,
        depth: 0,
        progress: FxHashMap::default(),
        kinds: KindCache::default(),
    };
    let ids = roots.iter().map(|(name, node)| lowering.node(*node, &pascal_case(name))).collect();
    (lowering.rules, ids, lowering.reports.into_iter().collect())
}

pub(super) fn place_of(outer: &str, member: &str) -> String {
    if outer.len() + member.len() > LONGEST_PLACE {
        outer.to_owned()
    } else {
        format!("{outer}{}", pascal_case(member))
    }
}

impl Lowering<'_> {
    /// Lowers `source` once. `name` is what its rule is called if it has a name of its own.
    pub(super) fn once(
        &mut self,
        source: Source,
        place: &str,
        name: Option<Named>,
        lower: impl FnOnce(&mut Self) -> RuleId,
    ) -> RuleId {
        match self.progress.get_mut(&source) {
            Some(Progress::Done(id)) => return *id,
            // A type that is a member of itself, as through a promise, gains no value by that.
            Some(Progress::Open { depth, .. }) if *depth == self.depth => return RuleId::NEVER,
            Some(Progress::Open { reserved, .. }) => {
                let unfinished =
                    || Named { name: String::new(), body: RuleId::NEVER, export: None, is_recursive: true };
                return *reserved.get_or_insert_with(|| self.rules.push(Rule::Named(unfinished()), place));
            }
            None => _ = self.progress.insert(source.clone(), Progress::Open { depth: self.depth, reserved: None }),
        }
        let body = lower(self);
        let id = match (&self.progress[&source], name) {
            (&Progress::Open { reserved: Some(id), .. }, name) => {
                let (name, export) = name.map_or_else(|| (place.to_owned(), None), |named| (named.name, named.export));
                self.rules.rules[id.index()] = Rule::Named(Named { name, body, export, is_recursive: true });
                id
            }
            (_, Some(named)) => self.rules.add(Rule::Named(Named { body, ..named }), place),
            (_, None) => body,
        };
        self.progress.insert(source, Progress::Done(id));
        id
    }

    /// Runs `lower` for the items or the properties of the value at hand.
    pub(super) fn inside<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }

    pub(super) fn node(&mut self, node: NodeId, place: &str) -> RuleId {
        if let Some(&Progress::Done(id)) = self.progress.get(&Source::Node(node)) {
            return id;
        }
        let graph = self.graph;
        // A standard type, or the result of a helper, is not worth a function of its own.
        let name = match &graph[node].shape {
            Shape::Named(named) if !named.is_helper && graph.visible(graph[node].site).is_some() => {
                let name = pascal_case(&named.name.text).chars().take(LONGEST_PLACE).collect();
                let export = graph.exports.get(&node).cloned();
                Some(Named { name, body: RuleId::NEVER, export, is_recursive: false })
            }
            _ => None,
        };
        let place = name.as_ref().map_or(place, |named| &named.name).to_owned();
        let outer_site = self.site;
        self.site = graph.visible(graph[node].site).or(outer_site);
        let id = self.once(Source::Node(node), &place, name, |this| {
            let plain = this.shape(&graph[node].shape, &place);
            this.marked(node, plain, &place)
        });
        self.site = outer_site;
        id
    }

    /// Adds how the user's type differs from the JSON.
    fn marked(&mut self, node: NodeId, mut rule: RuleId, place: &str) -> RuleId {
        let Some(difference) = self.graph.differences.get(&node) else { return rule };
        // A `@format` may have given the string a form from which no instance can be made.
        let can_make = |instance: &Instance| match (&self.graph[node].shape, instance) {
            (Shape::Text { value, .. }, Instance::Date) => {
                matches!(value.as_str(), "date-time" | "iso-date-time" | "date")
            }
            (Shape::Text { value, .. }, Instance::Url) => matches!(value.as_str(), "uri" | "url"),
            (Shape::Text { value, .. }, _) => value == "regex",
            _ => true,
        };
        let instance = difference.instance.filter(can_make);
        if let Some(instance) = instance {
            rule = self.rules.add(Rule::Revived(instance, rule), place);
        }
        if difference.is_lossy || instance.is_none() { self.rules.add(Rule::Lossy(rule), place) } else { rule }
    }

    fn shape(&mut self, shape: &Shape, place: &str) -> RuleId {
        let rule = match shape {
            Shape::Any => return RuleId::ANY,
            Shape::Never => return RuleId::NEVER,
            Shape::Types(types) => {
                let members: Vec<_> = types.iter().map(|&kind| self.rules.add(Rule::Kind(kind), place)).collect();
                return self.rules.any_of(members, place);
            }
            Shape::Values(values) => Rule::Values(values.clone()),
            Shape::Text { keyword, value, written } => {
                let string = self.rules.add(Rule::Kind(JsonType::String), place);
                let form = match *keyword {
                    "pattern" => {
                        let pattern = Constraint::Pattern(value.clone(), Some(written.clone()));
                        self.rules.add(Rule::Constraint(JsonType::String, pattern), place)
                    }
                    _ => self.format(value, place),
                };
                return self.rules.all_of([string, form], place);
            }
            Shape::Array(item) => {
                let rest = self.inside(|this| this.node(*item, &place_of(place, "item")));
                Rule::Array(Array { items: Vec::new(), min: 0, rest })
            }
            Shape::Tuple(tuple) => self.inside(|this| {
                let place = place_of(place, "item");
                let items = tuple.items.iter().map(|&item| this.node(item, &place)).collect();
                let rest = tuple.rest.map_or(RuleId::NEVER, |rest| this.node(rest, &place));
                Rule::Array(Array { items, min: tuple.min, rest })
            }),
            Shape::Object(object) => return self.object(object, place),
            Shape::AnyOf(members) => return self.union(members.iter().copied(), place),
            Shape::Tagged { cases, .. } => return self.union(cases.iter().map(|case| case.node), place),
            Shape::AllOf(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.node(part, place)).collect();
                return self.rules.all_of(parts, place);
            }
            Shape::Comment { arguments: None, .. } => Rule::Lossy(RuleId::ANY),
            Shape::Comment { arguments: Some(arguments), .. } => {
                let rule = self.inside(|this| this.node(*arguments, &place_of(place, "arguments")));
                let fields = vec![Field { name: "namedArgs".to_owned(), rule, is_required: false, when_present: None }];
                let object = Object { fields, patterns: Vec::new(), others: RuleId::ANY };
                Rule::Lossy(self.rules.add(Rule::Object(object), place))
            }
            Shape::Given(schema) => Rule::Lossy(self.user_schema(schema, place)),
            Shape::Annotated(inner, notes) => return self.annotated(*inner, notes, place),
            Shape::Named(named) => return self.node(named.body, place),
        };
        self.rules.add(rule, place)
    }

    fn union(&mut self, members: impl Iterator<Item = NodeId>, place: &str) -> RuleId {
        let mut rules = Vec::new();
        for member in members {
            let place = place_of(place, self.tag_of(member).unwrap_or_default());
            rules.push(self.node(member, &place));
        }
        self.rules.any_of(rules, place)
    }

    /// What names an object among the members of a union: its first constant, or else its first required property.
    fn tag_of(&self, member: NodeId) -> Option<&str> {
        let graph = self.graph;
        let Shape::Object(object) = &graph[graph.core(member)].shape else { return None };
        let constant = object.fields.iter().find_map(|field| match &graph[graph.core(field.node)].shape {
            Shape::Values(values) if values.len() == 1 => values[0].as_str(),
            _ => None,
        });
        constant.or_else(|| Some(&object.fields.iter().find(|field| field.required)?.name))
    }

    fn object(&mut self, object: &graph::Object, place: &str) -> RuleId {
        let lowered = self.inside(|this| {
            let fields = object.fields.iter().map(|field| this.field(field, place)).collect();
            let place = place_of(place, "value");
            let patterns = object.patterns.iter().map(|field| (field.pattern.clone(), this.node(field.node, &place)));
            let patterns = patterns.collect();
            let others = match object.others {
                Others::Refused => RuleId::NEVER,
                Others::Anything => RuleId::ANY,
                Others::Typed(node) => this.node(node, &place),
            };
            Object { fields, patterns, others }
        });
        let mut parts = vec![self.rules.add(Rule::Object(lowered), place)];
        if let Some(keys) = &object.keys {
            let place = place_of(place, "key");
            let rule = self.inside(|this| this.tags(keys, &place));
            if rule != RuleId::ANY {
                parts.push(self.rules.add(Rule::Constraint(JsonType::Object, Constraint::Keys(rule)), &place));
            }
        }
        self.rules.all_of(parts, place)
    }

    fn field(&mut self, field: &graph::Field, place: &str) -> Field {
        let (place, outer_site) = (place_of(place, &field.name), self.site);
        self.site = self.graph.visible(field.site).or(outer_site);
        let (rule, when_present) = match &self.graph[field.node].shape {
            Shape::Annotated(inner, _) if field.is_null_when_absent => {
                let present = self.node(*inner, &place);
                (self.rules.or_null(present, &place), Some(present))
            }
            _ => (self.node(field.node, &place), None),
        };
        self.site = outer_site;
        Field { name: field.name.clone(), rule, is_required: field.required, when_present }
    }

    /// The rules that the keywords of a comment give by themselves.
    fn tags(&mut self, notes: &Annotations, place: &str) -> RuleId {
        let rules = notes.keywords.iter().filter(|keyword| keywords::is_validating(&keyword.name));
        let schema: Schema = rules.clone().map(|keyword| (keyword.name.clone(), keyword.value.clone())).collect();
        if schema.is_empty() {
            return RuleId::ANY;
        }
        let sites = rules.map(|keyword| (keyword.name.as_str(), keyword.site)).collect();
        self.tag_schema(&Value::Object(schema), sites, place)
    }

    fn annotated(&mut self, inner: NodeId, notes: &Annotations, place: &str) -> RuleId {
        let (graph, kinds) = (self.graph, self.kinds.of(self.graph, inner));
        let as_type = notes.get("type").and_then(|keyword| JsonType::named(&keyword.value));
        let is_retyped = as_type.is_some_and(|kind| kinds != Kinds::only(kind));
        // As in the schema, `@asType` takes the place of a reference, and of a type that it contradicts.
        let is_reference = matches!(&graph[inner].shape, Shape::Named(named) if named.is_exposed);
        let is_replaced = as_type.is_some_and(|kind| is_reference || !kinds.has(kind));
        let own = match (&graph[inner].shape, notes.get("additionalProperties")) {
            _ if is_replaced => RuleId::ANY,
            // A tag of the user's own takes the place of the object's keyword.
            (Shape::Object(object), Some(tag)) => {
                let others = if tag.value == false { Others::Refused } else { Others::Anything };
                self.object(&graph::Object { others, ..object.clone() }, place)
            }
            _ => self.node(inner, place),
        };
        // So it does of the `integer` that is the default for all numbers.
        let is_bare = |rule: &RuleId| matches!(self.rules[*rule], Rule::Integer | Rule::Kind(_));
        let is_only_type = matches!(&self.rules[self.rules.core(own)], Rule::AllOf(parts) if parts.iter().all(is_bare));
        let own = if as_type.is_some() && is_only_type { RuleId::ANY } else { own };
        let mut notes = std::borrow::Cow::Borrowed(notes);
        if matches!(graph[inner].shape, Shape::Object(_))
            && notes.get("additionalProperties").is_some_and(|tag| tag.value.is_boolean())
        {
            notes.to_mut().keywords.retain(|keyword| keyword.name != "additionalProperties");
        }
        let tags = self.tags(&notes, place);
        let mut rule = self.rules.all_of([own, tags], place);
        if notes.nullable {
            rule = self.rules.or_null(rule, place);
        }
        let is_plain = matches!(graph[graph.core(inner)].shape, Shape::Types(_));
        let is_lossy = is_retyped
            || (is_replaced && !is_plain)
            || notes.get("$ref").is_some()
            || (notes.nullable && !kinds.has(JsonType::Null));
        if is_lossy { self.rules.add(Rule::Lossy(rule), place) } else { rule }
    }
}
