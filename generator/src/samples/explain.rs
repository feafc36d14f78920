//! Walks a value and the graph together to find the faults worth reporting. In a union it picks the member that was meant.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::keywords::{Checks, json_type};
use crate::diagnostics::{count, nearest};
use crate::program::Site;
use crate::schema::graph::{Annotations, Field, Graph, JsonType, NodeId, Object, Others, Shape, constrained_by};
use crate::sources::json::{Entry, Located, LocatedKind};

/// What a fault costs when union members are compared. A value that goes unchecked costs [`UNCHECKED`] for each value in it.
const FAULT: usize = 10;
const NEAR_MISS: usize = 6;
const UNCHECKED: usize = 6;

#[derive(Clone)]
pub enum Problem<'x> {
    /// The value is of none of these types.
    Wrong(Vec<NodeId>),
    Unmet(String),
    /// An override's refusal, in the validator's words.
    Refused(String),
    Missing(&'x Field),
    Extra {
        entry: &'x Entry,
        meant: Option<&'x Field>,
        owner: Option<NodeId>,
    },
}

#[derive(Clone)]
pub struct Fault<'x> {
    pub problem: Problem<'x>,
    pub value: &'x Located,
    /// The key that the value stands under, or that of the list it is in.
    pub key: Option<&'x str>,
    /// The TypeScript that refuses it.
    pub site: Option<Site>,
    cost: usize,
}

type Faults<'x> = Rc<[Fault<'x>]>;

pub struct Explainer<'x, 'c> {
    graph: &'x Graph,
    checks: &'c mut Checks,
    known: FxHashMap<(NodeId, *const Located), Faults<'x>>,
}

fn size(value: &Located) -> usize {
    1 + value.items().iter().chain(value.entries().iter().map(|entry| &entry.value)).map(size).sum::<usize>()
}

fn visible(site: Option<Site>) -> Option<Site> {
    site.filter(|site| site.file.0 != 0)
}

impl<'x> Fault<'x> {
    fn new(problem: Problem<'x>, value: &'x Located, site: Option<Site>) -> Self {
        Self { problem, value, key: None, site: visible(site), cost: FAULT }
    }

    fn wrong(expected: Vec<NodeId>, value: &'x Located) -> Self {
        Self { cost: FAULT + UNCHECKED * (size(value) - 1), ..Self::new(Problem::Wrong(expected), value, None) }
    }

    fn under(&self, key: Option<&'x str>, site: Option<Site>) -> Self {
        Self { key: self.key.or(key), site: self.site.or(visible(site)), ..self.clone() }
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
        Self { graph, checks, known: FxHashMap::default() }
    }

    /// The faults of a value that must fit one of `roots`, in the order of the text.
    pub fn faults(&mut self, roots: &[NodeId], value: &'x Located) -> Vec<Fault<'x>> {
        let faults = if let [only] = roots { self.check(*only, value).to_vec() } else { self.union(roots, value) };
        let mut faults: Vec<_> = faults.iter().map(|fault| fault.under(None, self.graph[roots[0]].site)).collect();
        // What an object lacks comes after what is wrong inside it.
        faults.sort_by_key(|fault| match fault.problem {
            Problem::Missing(_) => fault.value.span.end,
            Problem::Extra { entry, .. } => entry.key_span.start,
            _ => fault.value.span.start,
        });
        faults
    }

    fn check(&mut self, node: NodeId, value: &'x Located) -> Faults<'x> {
        if let Some(known) = self.known.get(&(node, std::ptr::from_ref(value))) {
            return known.clone();
        }
        // An alias may be a member of itself through a promise.
        self.known.insert((node, value), Rc::default());
        let faults: Faults<'x> = self.check_shape(node, value).into();
        self.known.insert((node, value), faults.clone());
        faults
    }

    fn check_shape(&mut self, node: NodeId, value: &'x Located) -> Vec<Fault<'x>> {
        let graph = self.graph;
        let fits = match (&graph[node].shape, &value.kind) {
            (Shape::Any | Shape::Comment { arguments: None, .. }, _)
            | (Shape::Comment { .. }, LocatedKind::Object(_)) => true,
            (Shape::Types(types), _) => types.contains(&json_type(value)),
            (Shape::Values(values), LocatedKind::Scalar(scalar)) => values.contains(scalar),
            (Shape::Text { keyword: "pattern", value: pattern, .. }, _) => {
                value.as_str().is_some_and(|text| self.checks.matches(pattern, text))
            }
            (Shape::Text { keyword, value: format, .. }, LocatedKind::Scalar(Value::String(_))) => {
                let unmet = self.checks.unmet(keyword, &format.as_str().into(), &Annotations::default(), value);
                return unmet.map(|expected| Fault::new(Problem::Unmet(expected), value, None)).into_iter().collect();
            }
            (Shape::Array(item), LocatedKind::Array(items)) => {
                return items.iter().flat_map(|one| self.check(*item, one).to_vec()).collect();
            }
            (Shape::Tuple(tuple), LocatedKind::Array(items)) => {
                let nodes = tuple.items.iter().copied().chain(tuple.rest.into_iter().cycle());
                let mut faults: Vec<_> =
                    items.iter().zip(nodes).flat_map(|(item, node)| self.check(node, item).to_vec()).collect();
                let is_exact = tuple.rest.is_none() && tuple.min == tuple.items.len();
                let too_few = (items.len() < tuple.min).then_some(("at least ", tuple.min));
                let too_many = (tuple.rest.is_none() && items.len() > tuple.items.len())
                    .then_some(("at most ", tuple.items.len()));
                let expected = too_few
                    .or(too_many)
                    .map(|(bound, length)| format!("{}{}", if is_exact { "" } else { bound }, count(length, "item")));
                faults.extend(expected.map(|expected| Fault::new(Problem::Unmet(expected), value, None)));
                return faults;
            }
            (Shape::Object(object), LocatedKind::Object(_)) => return self.object(node, object, value),
            (Shape::AnyOf(_) | Shape::Tagged { .. }, _) => return self.union(&[node], value),
            (Shape::AllOf(parts), _) => {
                return parts
                    .iter()
                    .map(|&part| self.check(part, value))
                    .find(|faults| !faults.is_empty())
                    .unwrap_or_default()
                    .to_vec();
            }
            (Shape::Given(schema), _) => {
                return self
                    .checks
                    .refusal(schema, value)
                    .map(|why| Fault::new(Problem::Refused(why), value, None))
                    .into_iter()
                    .collect();
            }
            (Shape::Annotated(inner, notes), _) => return self.annotated(node, *inner, notes, value),
            (Shape::Named(named), _) => {
                return self
                    .check(named.body, value)
                    .iter()
                    .map(|fault| self.named(node, named.is_helper, fault, value))
                    .collect();
            }
            _ => false,
        };
        if fits { Vec::new() } else { vec![Fault::wrong(vec![node], value)] }
    }

    /// A fault in the value as a whole speaks of the type by its name.
    fn named(&self, node: NodeId, is_helper: bool, fault: &Fault<'x>, value: &Located) -> Fault<'x> {
        let mut fault = fault.clone();
        match &mut fault.problem {
            _ if !std::ptr::eq(fault.value, value) => {}
            Problem::Wrong(expected) => *expected = vec![node],
            Problem::Extra { owner: owner @ None, meant, .. } => {
                *owner = Some(node);
                if meant.is_none() && !is_helper {
                    fault.site = visible(self.graph[node].site).or(fault.site);
                }
            }
            _ => {}
        }
        fault
    }

    fn annotated(&mut self, node: NodeId, inner: NodeId, notes: &'x Annotations, value: &'x Located) -> Vec<Fault<'x>> {
        if notes.nullable && json_type(value) == JsonType::Null {
            return Vec::new();
        }
        let is_replaced = match &self.graph[self.graph.core(inner)].shape {
            Shape::Text { keyword: "format", .. } if notes.get("format").is_some() => value.as_str().is_some(),
            _ => notes
                .get("type")
                .is_some_and(|keyword| self.checks.unmet("type", &keyword.value, notes, value).is_none()),
        };
        let mut faults = self.check(inner, value).to_vec();
        let is_own = |fault: &Fault<'x>| std::ptr::eq(fault.value, value);
        faults.retain(|fault| !(is_replaced && is_own(fault) && fault.site.is_none()));
        if let [fault @ Fault { problem: Problem::Wrong(_), .. }] = &mut faults[..]
            && is_own(fault)
        {
            fault.problem = Problem::Wrong(vec![node]);
            return faults;
        }
        for keyword in &notes.keywords {
            let unmet = self.checks.unmet(&keyword.name, &keyword.value, notes, value);
            faults.extend(unmet.map(|expected| Fault::new(Problem::Unmet(expected), value, keyword.site)));
        }
        faults
    }

    fn object(&mut self, node: NodeId, object: &'x Object, value: &'x Located) -> Vec<Fault<'x>> {
        let mut faults = Vec::new();
        let mut absent: indexmap::IndexMap<_, _, rustc_hash::FxBuildHasher> =
            object.fields.iter().map(|field| (field.name.as_str(), Some(field))).collect();
        let mut extra = Vec::new();
        for entry in value.entries() {
            let field = absent.get_mut(entry.key.as_str()).and_then(Option::take).map(|field| (field.node, field.site));
            let mut rules: Vec<_> = field.into_iter().collect();
            rules.extend(
                object
                    .patterns
                    .iter()
                    .filter(|rule| self.checks.matches(&rule.pattern, &entry.key))
                    .map(|rule| (rule.node, rule.site)),
            );
            match object.others {
                Others::Typed(others) if rules.is_empty() => rules.push((others, object.others_site)),
                Others::Refused if rules.is_empty() => extra.push(entry),
                _ => {}
            }
            for (rule, site) in rules {
                faults.extend(self.check(rule, &entry.value).iter().map(|fault| fault.under(Some(&entry.key), site)));
            }
            if let Some(keys) = &object.keys {
                let key = Located::unplaced(&entry.key.as_str().into());
                let broken = keys
                    .keywords
                    .iter()
                    .find(|keyword| self.checks.unmet(&keyword.name, &keyword.value, keys, &key).is_some());
                faults.extend(broken.map(|keyword| {
                    Fault::new(Problem::Extra { entry, meant: None, owner: None }, value, keyword.site)
                }));
            }
        }
        for (index, entry) in extra.into_iter().enumerate() {
            let candidates = absent.iter().filter(|(_, field)| field.is_some()).map(|(name, _)| *name);
            // Suggestions cost time, and only the first few faults are shown.
            let name = (index < crate::diagnostics::limits::REPORTS_PER_FILE)
                .then(|| nearest(&entry.key, candidates))
                .flatten();
            let meant = name.and_then(|name| absent[name].take());
            let cost = match meant {
                Some(field) => {
                    NEAR_MISS
                        + self
                            .check(field.node, &entry.value)
                            .iter()
                            .map(|fault| fault.cost)
                            .sum::<usize>()
                            .min(UNCHECKED * size(&entry.value))
                }
                None => FAULT + UNCHECKED * size(&entry.value),
            };
            let site = visible(meant.and_then(|field| field.site)).or(self.graph[node].site);
            faults.push(Fault { cost, ..Fault::new(Problem::Extra { entry, meant, owner: None }, value, site) });
        }
        let missing = absent.into_values().flatten().filter(|field| field.required);
        faults.extend(missing.map(|field| Fault::new(Problem::Missing(field), value, field.site)));
        faults
    }

    fn union(&mut self, written: &[NodeId], value: &'x Located) -> Vec<Fault<'x>> {
        let mut members = alternatives(self.graph, written);
        if members.iter().any(|&member| self.check(member, value).is_empty()) {
            return Vec::new();
        }
        let is_wrong_as_whole = |faults: &[Fault<'x>]| matches!(faults, [Fault { problem: Problem::Wrong(_), value: at, .. }] if std::ptr::eq(*at, value));
        members.retain(|&member| !is_wrong_as_whole(&self.check(member, value)));
        for entry in value.entries() {
            if let Some(fault) = self.apply_discriminant(&mut members, entry) {
                return vec![fault];
            }
        }
        let outcomes: Vec<_> = members.into_iter().map(|member| self.check(member, value)).collect();
        let cost = |faults: &Faults<'x>| faults.iter().map(|fault| fault.cost).sum::<usize>();
        let Some(least) = outcomes.iter().map(cost).min() else { return vec![Fault::wrong(written.to_vec(), value)] };
        let mut closest = outcomes.iter().filter(|faults| cost(faults) == least);
        let mut faults = closest.next().map_or_else(Vec::new, |faults| faults.to_vec());
        // Where equally close members refuse the same one value, it could have been what any of them expects.
        for other in closest {
            if let (
                [Fault { problem: Problem::Wrong(expected), value: a, .. }],
                [Fault { problem: Problem::Wrong(more), value: b, .. }],
            ) = (&mut faults[..], &other[..])
                && std::ptr::eq(*a, *b)
            {
                expected.extend(more);
            }
        }
        faults
    }

    /// Drops the members whose literal type for this key rules its value out. Where that is all of them, it is the fault.
    fn apply_discriminant(&mut self, members: &mut Vec<NodeId>, entry: &'x Entry) -> Option<Fault<'x>> {
        let (graph, LocatedKind::Scalar(scalar)) = (self.graph, &entry.value.kind) else { return None };
        let tag = |&member: &NodeId| {
            let Shape::Object(object) = &graph[graph.core(member)].shape else { return None };
            let field = object.fields.iter().find(|field| field.name == entry.key)?;
            let lists = alternatives(graph, &[field.node]).into_iter().map(|member| literals_of(graph, member));
            Some((field, lists.collect::<Option<Vec<_>>>()?.iter().any(|values| values.contains(scalar))))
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
        Some(
            Fault::wrong(fields.iter().map(|field| field.node).collect(), &entry.value)
                .under(Some(&entry.key), first.site),
        )
    }
}
