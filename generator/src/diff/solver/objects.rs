//! The search for an object.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::search::{Sketch, escape};
use super::{Answer, Miss, Rules, Solver, Witness, all_found};
use crate::diff::terms::{Id, Rule, Term};
use crate::schema::graph::JsonType;

/// Patterns may divide the keys into this many regions.
const MOST_REGIONS: usize = 256;

/// Keys that no rule names, and that all rules treat alike.
#[derive(Clone)]
pub struct Region {
    term: Id,
    /// The patterns and `propertyNames` that its keys meet.
    inside: Vec<Id>,
}

pub enum Key<'k> {
    Named(&'k str),
    In(&'k Region),
}

/// All keys, as some rules divide them.
pub struct Keys<'r> {
    pub named: BTreeSet<&'r str>,
    pub regions: Result<Vec<Region>, Miss>,
}

impl<'r> Keys<'r> {
    pub fn new(solver: &Solver, rules: impl Iterator<Item = &'r Rule>) -> Self {
        let (mut named, mut dividers) = (BTreeSet::new(), BTreeSet::new());
        for rule in rules {
            match rule {
                Rule::Required(keys) => named.extend(keys.iter().map(String::as_str)),
                Rule::Keys(keys) => _ = dividers.insert(solver.terms.class(*keys)),
                Rule::Fields(fields) => {
                    named.extend(fields.named.keys().map(String::as_str));
                    dividers.extend(fields.patterns.iter().map(|(pattern, _)| solver.pattern_term(pattern)));
                }
                _ => {}
            }
        }
        let divide = |regions: Vec<Region>, &divider: &Id| {
            let halves = |Region { term, inside }| {
                let within =
                    Region { term: solver.terms.all([term, divider]), inside: [&inside[..], &[divider]].concat() };
                [within, Region { term: solver.terms.without(term, divider), inside }]
            };
            let regions: Vec<_> =
                regions.into_iter().flat_map(halves).filter(|half| !solver.is_empty(half.term)).collect();
            if regions.len() > MOST_REGIONS { Err(Miss::limit()) } else { Ok(regions) }
        };
        let everything = Region { term: solver.terms.kind(JsonType::String), inside: Vec::new() };
        Self { named, regions: dividers.iter().try_fold(vec![everything], divide) }
    }

    /// A key of the region that is neither named nor `is_used`.
    pub fn fresh(&self, solver: &Solver, region: &Region, is_used: impl Fn(&str) -> bool) -> Result<String, Miss> {
        let mut tried = Vec::new();
        loop {
            solver.spend(tried.len() / 8)?;
            let untried = solver.terms.without(region.term, solver.terms.make(Term::AnyOf(tried.clone())));
            match solver.find(untried)?.to_value()? {
                Value::String(key) if !self.named.contains(key.as_str()) && !is_used(&key) => return Ok(key),
                key => tried.push(solver.terms.literal(&key)),
            }
        }
    }
}

impl Rules {
    /// For a closed object, the properties that it may have.
    pub(super) fn only_keys(&self, solver: &Solver) -> Option<&BTreeMap<String, Id>> {
        self.iter().find_map(|rule| match rule {
            Rule::Fields(fields) if fields.patterns.is_empty() && solver.terms.class(fields.others) == Id::NEVER => {
                Some(&fields.named)
            }
            _ => None,
        })
    }

    pub fn required(&self) -> impl Iterator<Item = &String> {
        self.iter().filter_map(|rule| if let Rule::Required(keys) = rule { Some(keys) } else { None }).flatten()
    }
}

impl Solver {
    fn pattern_term(&self, pattern: &str) -> Id {
        self.terms.rule(Rule::Pattern(pattern.to_owned()))
    }

    /// What `properties`, `patternProperties` and `additionalProperties` demand of the value at `key`.
    pub fn property_terms(&self, rule: &Rule, key: &Key<'_>) -> Vec<Id> {
        let Rule::Fields(fields) = rule else { return Vec::new() };
        let matches = |pattern: &str| match key {
            Key::Named(key) => self.texts.matches(pattern, key),
            Key::In(region) => region.inside.contains(&self.pattern_term(pattern)),
        };
        let named = if let Key::Named(key) = key { fields.named.get(*key) } else { None };
        let by_pattern = fields.patterns.iter().filter(|(pattern, _)| matches(pattern)).map(|(_, value)| value);
        let terms: Vec<_> = named.into_iter().chain(by_pattern).copied().collect();
        if terms.is_empty() { vec![fields.others] } else { terms }
    }

    /// The values that the rule allows at `key`.
    fn allowed_by(&self, rule: &Rule, key: &Key<'_>) -> Id {
        let Rule::Keys(keys) = rule else { return self.terms.all(self.property_terms(rule, key)) };
        let verdict = match key {
            Key::In(region) => region.inside.contains(&self.terms.class(*keys)).then_some(()).ok_or(Miss::Empty),
            Key::Named(key) => self.find(self.terms.all([*keys, self.terms.literal(&(*key).into())])).map(drop),
        };
        match verdict {
            Ok(()) => Id::ANY,
            Err(Miss::Empty) => Id::NEVER,
            Err(Miss::Unknown(_)) => self.terms.undecided("a `propertyNames`", *keys),
        }
    }

    /// Whether it is plain, without a search, that the terms share no value.
    pub(super) fn are_apart(&self, ours: Id, theirs: Id) -> bool {
        let theirs = self.terms.class(theirs);
        let denies =
            |part: &Id| matches!(*self.terms.get(*part), Term::Not(inner) if self.terms.class(inner) == theirs);
        theirs == Id::NEVER
            || self.terms.conjuncts(ours).iter().any(denies)
            || self.literals(ours).zip(self.literals(theirs)).is_some_and(|(a, b)| a.is_disjoint(&b))
    }
}

/// What stays the same during one search.
struct Frame<'f> {
    solver: &'f Solver,
    own: &'f Rules,
    rivals: &'f [Rules],
    keys: OnceCell<Keys<'f>>,
}

impl Frame<'_> {
    fn keys(&self) -> &Keys<'_> {
        self.keys.get_or_init(|| {
            let is_closed = self.own.only_keys(self.solver).is_some();
            let rivals = self.rivals.iter().filter(|_| !is_closed).flat_map(Rules::iter);
            Keys::new(self.solver, self.own.iter().chain(rivals))
        })
    }

    fn allowed(&self, key: &Key<'_>) -> Id {
        self.solver.terms.all(self.own.iter().map(|rule| self.solver.allowed_by(rule, key)))
    }
}

#[derive(Clone)]
struct ObjectSketch<'s> {
    frame: &'s Frame<'s>,
    present: BTreeMap<String, Id>,
    absent: BTreeSet<String>,
    least: u64,
    most: u64,
    /// It needs a key that could not be found, though there may be one.
    doubt: Option<Miss>,
}

pub fn find(solver: &Solver, own: &Rules, rivals: &[Rules]) -> Answer {
    let frame = Frame { solver, own, rivals, keys: OnceCell::new() };
    let present: BTreeMap<_, _> = own.required().map(|key| (key.clone(), frame.allowed(&Key::Named(key)))).collect();
    let (least, most) = own.sizes();
    if least.max(present.len() as u64) > most || present.values().any(|value| *value == Id::NEVER) {
        return Err(Miss::Empty);
    }
    let sketch = ObjectSketch { frame: &frame, present, absent: BTreeSet::new(), least, most, doubt: None };
    escape(solver, &sketch, rivals)
}

impl ObjectSketch<'_> {
    fn is_decided(&self, key: &str) -> bool {
        self.present.contains_key(key) || self.absent.contains(key)
    }

    fn with_sizes(&self, least: u64, most: u64) -> Option<Self> {
        let (least, most) = (self.least.max(least), self.most.min(most));
        (least.max(self.present.len() as u64) <= most).then(|| Self { least, most, ..self.clone() })
    }

    fn with_property(&self, key: &str, value: Id) -> Option<Self> {
        let mut narrower = self.clone();
        narrower.present.insert(key.to_owned(), value);
        (narrower.present.len() as u64 <= self.most).then_some(narrower)
    }

    fn in_doubt(&self, miss: Miss) -> Option<Self> {
        (miss != Miss::Empty).then(|| Self { doubt: Some(miss), ..self.clone() })
    }

    /// The sketches with one property that the rule refuses.
    fn with_refused_property<'s>(&'s self, rule: &'s Rule) -> impl Iterator<Item = Self> + 's {
        let (frame, solver) = (self.frame, self.frame.solver);
        let refused = move |ours: Id, key: &Key<'_>| {
            Some(solver.terms.without(ours, solver.allowed_by(rule, key))).filter(|value| !solver.is_empty(*value))
        };
        let present = self
            .present
            .iter()
            .filter_map(move |(key, ours)| self.with_property(key, refused(*ours, &Key::Named(key))?));
        // A key that the rule forbids takes any value, so it is tried before those that need a search.
        let named = [true, false].into_iter().flat_map(move |is_forbidden| {
            let keys = frame.keys().named.iter().filter(move |key| {
                !self.is_decided(key) && (solver.allowed_by(rule, &Key::Named(key)) == Id::NEVER) == is_forbidden
            });
            keys.filter_map(move |key| {
                self.with_property(key, refused(frame.allowed(&Key::Named(key)), &Key::Named(key))?)
            })
        });
        let in_region = move |region: &Region| {
            let value = refused(frame.allowed(&Key::In(region)), &Key::In(region))?;
            match frame.keys().fresh(solver, region, |key| self.is_decided(key)) {
                Ok(key) => self.with_property(&key, value),
                Err(miss) => self.in_doubt(miss),
            }
        };
        let unnamed = std::iter::once_with(move || &frame.keys().regions).flat_map(move |regions| {
            let too_many = regions.as_ref().err().and_then(|miss| self.in_doubt(miss.clone()));
            regions.iter().flatten().filter_map(in_region).chain(too_many)
        });
        present.chain(named).chain(unnamed)
    }

    /// Adds properties until there are as many as there must be.
    fn fill(&self, entries: &mut BTreeMap<String, Witness>) -> Result<(), Miss> {
        let (frame, solver) = (self.frame, self.frame.solver);
        let mut shortfall = Miss::Empty;
        let mut note = |miss| {
            if miss != Miss::Empty {
                shortfall = miss;
            }
        };
        let is_full = |entries: &BTreeMap<_, _>| entries.len() as u64 >= self.least;
        for key in frame.keys().named.iter().filter(|key| !self.is_decided(key)) {
            if !is_full(entries) {
                entries.extend(
                    solver
                        .find(frame.allowed(&Key::Named(key)))
                        .map_err(&mut note)
                        .map(|value| (key.to_string(), value)),
                );
            }
        }
        for region in frame.keys().regions.as_ref().map_err(|miss| note(miss.clone())).into_iter().flatten() {
            while !is_full(entries) {
                let entry = solver.find(frame.allowed(&Key::In(region))).and_then(|value| {
                    Ok((frame.keys().fresh(solver, region, |key| entries.contains_key(key))?, value))
                });
                let Ok((key, value)) = entry.map_err(&mut note) else { break };
                entries.insert(key, value);
            }
        }
        if is_full(entries) { Ok(()) } else { Err(shortfall) }
    }
}

impl Sketch for ObjectSketch<'_> {
    fn breaks(&self, rule: &Rule) -> bool {
        let solver = self.frame.solver;
        match rule {
            Rule::AtLeast(_, size) => self.most < *size,
            Rule::AtMost(_, size) => self.least.max(self.present.len() as u64) > *size,
            Rule::Required(keys) => keys
                .iter()
                .filter(|key| !self.present.contains_key(*key))
                .any(|key| self.absent.contains(key) || self.frame.allowed(&Key::Named(key)) == Id::NEVER),
            _ => self
                .present
                .iter()
                .any(|(key, ours)| solver.are_apart(*ours, solver.allowed_by(rule, &Key::Named(key)))),
        }
    }

    fn ways_out<'s>(&'s self, rule: &'s Rule) -> Box<dyn Iterator<Item = Self> + 's> {
        match rule {
            Rule::AtLeast(_, size) => {
                Box::new(size.checked_sub(1).and_then(|most| self.with_sizes(0, most)).into_iter())
            }
            Rule::AtMost(_, size) => Box::new(self.with_sizes(size.saturating_add(1), u64::MAX).into_iter()),
            Rule::Required(keys) => Box::new(keys.iter().filter(|key| !self.is_decided(key)).map(|key| {
                let mut narrower = self.clone();
                narrower.absent.insert(key.clone());
                narrower
            })),
            _ => Box::new(self.with_refused_property(rule)),
        }
    }

    fn finish(&self) -> Answer {
        let solver = self.frame.solver;
        solver.spend(self.present.len() / 8)?;
        let entries = all_found(self.present.iter().map(|(key, value)| Ok((key.clone(), solver.find(*value)?))))?;
        let mut entries = BTreeMap::from_iter(entries);
        if (entries.len() as u64) < self.least {
            self.fill(&mut entries)?;
        }
        self.doubt.clone().map_or_else(|| Ok(Witness::Object(entries.into_iter().collect())), Err)
    }
}
