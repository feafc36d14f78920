//! Walks a value and the graph together to find the faults worth reporting. In a union it picks the member that was meant.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::keywords::{Checks, json_type};
use crate::diagnostics::limits::REPORTS_PER_FILE;
use crate::diagnostics::{count, nearest};
use crate::program::Site;
use crate::schema::graph::{Annotations, Field, Graph, Named, NodeId, Object, Others, Shape, constrained_by};
use crate::sources::json::{Cursor, Kind};

/// What a fault costs when union members are compared. A value that goes unchecked costs [`UNCHECKED`] for each value in it.
const FAULT: usize = 10;
const NEAR_MISS: usize = 6;
const UNCHECKED: usize = 6;
/// The faults of a value under a union are remembered if finding them took this many checks.
const CHECKS_WORTH_REMEMBERING: usize = 1000;

#[derive(Clone)]
pub enum Problem<'x> {
    /// The value is of none of these types.
    Wrong(Vec<NodeId>),
    Unmet(String),
    /// An override's refusal, in the validator's words.
    Refused(String),
    Missing(&'x Field),
    Extra {
        key: Cursor<'x>,
        meant: Option<&'x Field>,
        owner: Option<NodeId>,
    },
}

#[derive(Clone)]
pub struct Fault<'x> {
    pub problem: Problem<'x>,
    pub value: Cursor<'x>,
    /// The key that the value stands under, or that of the list it is in.
    pub key: Option<&'x str>,
    /// The TypeScript that refuses it.
    pub site: Option<Site>,
    cost: usize,
}

/// The faults of one value. Of those that cannot be among the first in the text, only the number and the cost are kept.
#[derive(Clone, Default)]
pub struct Faults<'x> {
    pub list: Vec<Fault<'x>>,
    pub dropped: usize,
    dropped_cost: usize,
}

impl<'x> Faults<'x> {
    fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    fn cost(&self) -> usize {
        self.dropped_cost + self.list.iter().map(|fault| fault.cost).sum::<usize>()
    }

    /// Adds faults that come later in the text than all of these.
    fn append(&mut self, mut later: Self) {
        if self.list.len() < REPORTS_PER_FILE {
            self.list.append(&mut later.list);
        }
        self.dropped += later.dropped + later.list.len();
        self.dropped_cost += later.cost();
    }

    /// Adds faults from anywhere in the text.
    fn merge(&mut self, other: Self) {
        self.list.extend(other.list);
        self.dropped += other.dropped;
        self.dropped_cost += other.dropped_cost;
    }

    /// Gives a key and a site to the faults that have none.
    fn under(mut self, key: Option<&'x str>, site: Option<Site>) -> Self {
        for fault in &mut self.list {
            (fault.key, fault.site) = (fault.key.or(key), fault.site.or(visible(site)));
        }
        self
    }
}

impl<'x> FromIterator<Fault<'x>> for Faults<'x> {
    fn from_iter<I: IntoIterator<Item = Fault<'x>>>(faults: I) -> Self {
        Self { list: faults.into_iter().collect(), ..Self::default() }
    }
}

pub struct Explainer<'x, 'c> {
    graph: &'x Graph,
    checks: &'c mut Checks,
    /// Where several types apply to one value, those inside it are met again and again. Without this memo, nested
    /// unions would take exponential time.
    known: FxHashMap<(NodeId, usize), Faults<'x>>,
    checks_made: usize,
    /// The named types that are being checked, each with its value.
    open: Vec<(NodeId, Cursor<'x>)>,
    members: FxHashMap<NodeId, Rc<[NodeId]>>,
}

/// How many values it holds, with itself.
fn size(value: Cursor<'_>) -> usize {
    1 + value.items().chain(value.members().map(|(_, inner)| inner)).map(size).sum::<usize>()
}

fn visible(site: Option<Site>) -> Option<Site> {
    site.filter(|site| site.file.0 != 0)
}

impl<'x> Fault<'x> {
    fn new(problem: Problem<'x>, value: Cursor<'x>, site: Option<Site>) -> Self {
        Self { problem, value, key: None, site: visible(site), cost: FAULT }
    }

    fn wrong(expected: Vec<NodeId>, value: Cursor<'x>) -> Self {
        Self { cost: FAULT + UNCHECKED * (size(value) - 1), ..Self::new(Problem::Wrong(expected), value, None) }
    }
}

/// The members of a union, through names, comments without constraints, and inner unions.
pub fn alternatives(graph: &Graph, nodes: &[NodeId]) -> Vec<NodeId> {
    let (mut found, mut seen, mut stack) =
        (Vec::new(), FxHashSet::default(), nodes.iter().rev().copied().collect::<Vec<_>>());
    while let Some(node) = stack.pop() {
        let mut inner = node;
        loop {
            match &graph[inner].shape {
                _ if !seen.insert(inner) => {}
                Shape::Named(named) => {
                    inner = named.body;
                    continue;
                }
                Shape::Annotated(body, notes)
                    if !notes.nullable
                        && notes.keywords.iter().all(|keyword| constrained_by(&keyword.name).is_none()) =>
                {
                    inner = *body;
                    continue;
                }
                Shape::AnyOf(members) => stack.extend(members.iter().rev()),
                Shape::Tagged { cases, .. } => stack.extend(cases.iter().rev().map(|case| case.node)),
                _ => found.push(node),
            }
            break;
        }
    }
    found
}

fn literals_of(graph: &Graph, member: NodeId) -> Option<&[Value]> {
    if let Shape::Values(values) = &graph[graph.core(member)].shape { Some(values) } else { None }
}

/// The literals among a type's members.
pub fn literals<'x>(graph: &'x Graph, nodes: &[NodeId]) -> impl Iterator<Item = &'x Value> + use<'x> {
    alternatives(graph, nodes).into_iter().filter_map(|member| literals_of(graph, member)).flatten()
}

impl<'x, 'c> Explainer<'x, 'c> {
    pub fn new(graph: &'x Graph, checks: &'c mut Checks) -> Self {
        Self {
            graph,
            checks,
            known: FxHashMap::default(),
            checks_made: 0,
            open: Vec::new(),
            members: FxHashMap::default(),
        }
    }

    /// The faults of a value that must fit one of `roots`, in the order of the text.
    pub fn faults(&mut self, roots: &[NodeId], value: Cursor<'x>) -> Faults<'x> {
        let faults = match roots {
            [only] => self.check(*only, value),
            _ => self.union(roots, &alternatives(self.graph, roots), value),
        };
        let mut faults = faults.under(None, self.graph[roots[0]].site);
        // What an object lacks comes after what is wrong inside it.
        faults.list.sort_by_cached_key(|fault| match fault.problem {
            Problem::Missing(_) => fault.value.span().end,
            Problem::Extra { key, .. } => key.span().start,
            _ => fault.value.span().start,
        });
        faults
    }

    fn check(&mut self, node: NodeId, value: Cursor<'x>) -> Faults<'x> {
        self.checks_made += 1;
        let may_branch = match &self.graph[node].shape {
            Shape::Object(object) => !object.patterns.is_empty(),
            shape => matches!(shape, Shape::AnyOf(_) | Shape::Tagged { .. } | Shape::AllOf(_)),
        };
        if !may_branch {
            return self.check_shape(node, value);
        }
        if let Some(known) = self.known.get(&(node, value.address())) {
            return known.clone();
        }
        let before = self.checks_made;
        let faults = self.check_shape(node, value);
        if self.checks_made - before >= CHECKS_WORTH_REMEMBERING {
            self.known.insert((node, value.address()), faults.clone());
            // To the types around, it now costs one check.
            self.checks_made = before;
        }
        faults
    }

    fn check_shape(&mut self, node: NodeId, value: Cursor<'x>) -> Faults<'x> {
        let graph = self.graph;
        let fault = |problem| Fault::new(problem, value, None);
        let fits = match (&graph[node].shape, value.kind()) {
            (Shape::Any | Shape::Comment { arguments: None, .. }, _) | (Shape::Comment { .. }, Kind::Object) => true,
            (Shape::Types(types), _) => types.contains(&json_type(value)),
            (Shape::Values(values), _) => values.iter().any(|literal| value.is_scalar(literal)),
            (Shape::Text { keyword: "pattern", value: pattern, .. }, _) => {
                value.as_str().is_some_and(|text| self.checks.matches(pattern, text))
            }
            (Shape::Text { keyword, value: format, .. }, Kind::String) => {
                let unmet = self.checks.unmet(keyword, &format.as_str().into(), &Annotations::default(), value);
                return unmet.map(Problem::Unmet).map(fault).into_iter().collect();
            }
            (Shape::Array(item), Kind::Array) => return self.items(std::iter::repeat(*item), value),
            (Shape::Tuple(tuple), Kind::Array) => {
                let mut faults = self.items(tuple.items.iter().copied().chain(tuple.rest.into_iter().cycle()), value);
                let (bound, length) = match value.length() {
                    length if length < tuple.min => ("at least ", tuple.min),
                    length if tuple.rest.is_none() && length > tuple.items.len() => ("at most ", tuple.items.len()),
                    _ => return faults,
                };
                let is_exact = tuple.rest.is_none() && tuple.min == tuple.items.len();
                let expected = format!("{}{}", if is_exact { "" } else { bound }, count(length, "item"));
                faults.list.push(fault(Problem::Unmet(expected)));
                return faults;
            }
            (Shape::Object(object), Kind::Object) => return self.object(node, object, value),
            (Shape::AnyOf(_) | Shape::Tagged { .. }, _) => {
                let members = self.members.entry(node).or_insert_with(|| alternatives(graph, &[node]).into()).clone();
                return self.union(&[node], &members, value);
            }
            (Shape::AllOf(parts), _) => {
                let mut outcomes = parts.iter().map(|&part| self.check(part, value));
                return outcomes.find(|faults| !faults.is_empty()).unwrap_or_default();
            }
            (Shape::Given(schema), _) => {
                return self.checks.refusal(schema, value).map(Problem::Refused).map(fault).into_iter().collect();
            }
            (Shape::Annotated(inner, notes), _) => return self.annotated(node, *inner, notes, value),
            (Shape::Named(named), _) => return self.named(node, named, value),
            _ => false,
        };
        if fits { Faults::default() } else { Faults::from_iter([Fault::wrong(vec![node], value)]) }
    }

    fn items(&mut self, types: impl Iterator<Item = NodeId>, array: Cursor<'x>) -> Faults<'x> {
        let mut faults = Faults::default();
        for (item, node) in array.items().zip(types) {
            faults.append(self.check(node, item));
        }
        faults
    }

    /// A fault in the value as a whole speaks of the type by its name.
    fn named(&mut self, node: NodeId, named: &Named, value: Cursor<'x>) -> Faults<'x> {
        // An alias may be a member of itself through a promise.
        if self.open.iter().rev().take_while(|(_, at)| *at == value).any(|(open, _)| *open == node) {
            return Faults::default();
        }
        self.open.push((node, value));
        let mut faults = self.check(named.body, value);
        self.open.pop();
        for fault in faults.list.iter_mut().filter(|fault| fault.value == value) {
            match &mut fault.problem {
                Problem::Wrong(expected) => *expected = vec![node],
                Problem::Extra { owner: owner @ None, meant, .. } => {
                    *owner = Some(node);
                    if meant.is_none() && !named.is_helper {
                        fault.site = visible(self.graph[node].site).or(fault.site);
                    }
                }
                _ => {}
            }
        }
        faults
    }

    fn annotated(&mut self, node: NodeId, inner: NodeId, notes: &'x Annotations, value: Cursor<'x>) -> Faults<'x> {
        if notes.nullable && value.kind() == Kind::Null {
            return Faults::default();
        }
        let is_replaced = match &self.graph[self.graph.core(inner)].shape {
            Shape::Text { keyword: "format", .. } if notes.get("format").is_some() => value.as_str().is_some(),
            _ => notes
                .get("type")
                .is_some_and(|keyword| self.checks.unmet("type", &keyword.value, notes, value).is_none()),
        };
        let mut faults = self.check(inner, value);
        faults.list.retain(|fault| !(is_replaced && fault.value == value && fault.site.is_none()));
        if let [fault @ Fault { problem: Problem::Wrong(_), .. }] = &mut faults.list[..]
            && fault.value == value
        {
            fault.problem = Problem::Wrong(vec![node]);
            return faults;
        }
        for keyword in &notes.keywords {
            let unmet = self.checks.unmet(&keyword.name, &keyword.value, notes, value);
            faults.list.extend(unmet.map(|expected| Fault::new(Problem::Unmet(expected), value, keyword.site)));
        }
        faults
    }

    fn object(&mut self, node: NodeId, object: &'x Object, value: Cursor<'x>) -> Faults<'x> {
        let mut absent: indexmap::IndexMap<_, _, rustc_hash::FxBuildHasher> =
            object.fields.iter().map(|field| (field.name.as_str(), Some(field))).collect();
        let (mut faults, mut extra) = (Faults::default(), Vec::new());
        for (key, member) in value.members() {
            let field = absent.get_mut(key.name()).and_then(Option::take).map(|field| (field.node, field.site));
            let matching = object.patterns.iter().filter(|rule| self.checks.matches(&rule.pattern, key.name()));
            let mut rules: Vec<_> = field.into_iter().chain(matching.map(|rule| (rule.node, rule.site))).collect();
            match object.others {
                Others::Typed(others) if rules.is_empty() => rules.push((others, object.others_site)),
                Others::Refused if rules.is_empty() => extra.push((key, member)),
                _ => {}
            }
            let mut own = Faults::default();
            for (rule, site) in rules {
                own.merge(self.check(rule, member).under(Some(key.name()), site));
            }
            if let Some(keys) = &object.keys
                && let Some(broken) = keys
                    .keywords
                    .iter()
                    .find(|keyword| self.checks.unmet(&keyword.name, &keyword.value, keys, key).is_some())
            {
                own.list.push(Fault::new(Problem::Extra { key, meant: None, owner: None }, value, broken.site));
            }
            faults.append(own);
        }
        let mut unknown = Faults::default();
        for (index, (key, member)) in extra.into_iter().enumerate() {
            let candidates = absent.iter().filter(|(_, field)| field.is_some()).map(|(name, _)| *name);
            // Suggestions cost time, and only the first few faults are shown.
            let name = if index < REPORTS_PER_FILE { nearest(key.name(), candidates) } else { None };
            let meant = name.and_then(|name| absent[name].take());
            let cost = match meant {
                Some(field) => NEAR_MISS + self.check(field.node, member).cost().min(UNCHECKED * size(member)),
                None => FAULT + UNCHECKED * size(member),
            };
            let site = visible(meant.and_then(|field| field.site)).or(self.graph[node].site);
            let fault = Fault { cost, ..Fault::new(Problem::Extra { key, meant, owner: None }, value, site) };
            unknown.append(Faults::from_iter([fault]));
        }
        faults.merge(unknown);
        let missing = absent.into_values().flatten().filter(|field| field.required);
        faults.list.extend(missing.map(|field| Fault::new(Problem::Missing(field), value, field.site)));
        faults
    }

    /// Whether a literal property rules the member out at a glance.
    fn has_other_tag(&self, member: NodeId, value: Cursor<'x>) -> bool {
        let Shape::Object(object) = &self.graph[self.graph.core(member)].shape else { return false };
        object.fields.iter().any(|field| {
            let literals = literals_of(self.graph, field.node);
            literals.is_some_and(|literals| {
                value.get(&field.name).is_some_and(|tag| !literals.iter().any(|literal| tag.is_scalar(literal)))
            })
        })
    }

    fn union(&mut self, written: &[NodeId], members: &[NodeId], value: Cursor<'x>) -> Faults<'x> {
        // Most values of a wrong sample are right, so the likely members come first.
        let mut likely = FxHashMap::default();
        for &member in members {
            if !self.has_other_tag(member, value)
                && likely.entry(member).or_insert(self.check(member, value)).is_empty()
            {
                return Faults::default();
            }
        }
        let mut outcomes = Vec::new();
        for &member in members {
            let faults = likely.remove(&member).unwrap_or_else(|| self.check(member, value));
            match &faults.list[..] {
                [] => return Faults::default(),
                [Fault { problem: Problem::Wrong(_), value: at, .. }] if *at == value => {}
                _ => outcomes.push((member, faults)),
            }
        }
        for (key, tag) in value.members() {
            if let Some(faults) = self.apply_discriminant(&mut outcomes, key.name(), tag) {
                return faults;
            }
        }
        let least = outcomes.iter().map(|(_, faults)| faults.cost()).min();
        let mut closest = outcomes.into_iter().map(|(_, faults)| faults).filter(|faults| Some(faults.cost()) == least);
        let Some(mut faults) = closest.next() else {
            return Faults::from_iter([Fault::wrong(written.to_vec(), value)]);
        };
        // Where equally close members refuse the same one value, it could have been what any of them expects.
        for other in closest {
            if let (
                [Fault { problem: Problem::Wrong(expected), value: a, .. }],
                [Fault { problem: Problem::Wrong(more), value: b, .. }],
            ) = (&mut faults.list[..], &other.list[..])
                && a == b
            {
                expected.extend(more);
            }
        }
        faults
    }

    /// Drops the members whose literal type for this key rules its value out. Where that is all of them, it is the fault.
    fn apply_discriminant(
        &self,
        members: &mut Vec<(NodeId, Faults<'x>)>,
        key: &'x str,
        value: Cursor<'x>,
    ) -> Option<Faults<'x>> {
        if matches!(value.kind(), Kind::Array | Kind::Object) {
            return None;
        }
        let graph = self.graph;
        let tag = |&(member, _): &(NodeId, _)| {
            let Shape::Object(object) = &graph[graph.core(member)].shape else { return None };
            let field = object.fields.iter().find(|field| field.name == key)?;
            let lists = alternatives(graph, &[field.node]).into_iter().map(|member| literals_of(graph, member));
            let lists = lists.collect::<Option<Vec<_>>>()?;
            Some((field, lists.into_iter().flatten().any(|literal| value.is_scalar(literal))))
        };
        let tags: Vec<_> = members.iter().map(tag).collect();
        if tags.iter().flatten().any(|(_, fits)| *fits) {
            let mut verdicts = tags.iter();
            members.retain(|_| verdicts.next().is_some_and(|tag| tag.is_none_or(|(_, fits)| fits)));
            return None;
        }
        let fields: Vec<_> = tags
            .into_iter()
            .map(|tag| tag.map(|(field, _)| field).filter(|field| field.required))
            .collect::<Option<_>>()?;
        let first = fields.first().filter(|_| fields.len() > 1)?;
        let fault = Fault::wrong(fields.iter().map(|field| field.node).collect(), value);
        Some(Faults::from_iter([fault]).under(Some(key), first.site))
    }
}
