//! A term as a union of cases.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::union::rank;
use super::{Key, Solver, Union};
use crate::diagnostics::limits::UNION_MEMBERS;
use crate::diff::classes::alias;
use crate::diff::terms::{Id, Rule, Term};
use crate::schema::graph::JsonType;

/// In the order in which a witness is looked for.
pub const KINDS: [JsonType; 6] =
    [JsonType::String, JsonType::Number, JsonType::Boolean, JsonType::Null, JsonType::Array, JsonType::Object];

pub type Literals = Rc<BTreeSet<Id>>;

/// The values of one kind that meet all of `rules` and `opaque`, and are in none of `excluded`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Case {
    pub kind: JsonType,
    /// The only value, which has been checked against the rules.
    pub literal: Option<Id>,
    pub rules: Vec<Id>,
    pub opaque: Vec<Id>,
    pub excluded: Vec<Id>,
}

fn whole(kinds: &[JsonType]) -> Vec<Case> {
    let of_kind = |&kind: &JsonType| {
        let literals: &[_] = match kind {
            JsonType::Null => &[Some(Id::NULL)],
            JsonType::Boolean => &[Some(Id::FALSE), Some(Id::TRUE)],
            _ => &[None],
        };
        literals.iter().map(move |&literal| Case { literal, ..Case::of(kind) })
    };
    kinds.iter().flat_map(of_kind).collect()
}

impl Case {
    fn of(kind: JsonType) -> Self {
        Self { kind, literal: None, rules: Vec::new(), opaque: Vec::new(), excluded: Vec::new() }
    }
}

fn intersection(sets: impl Iterator<Item = Literals>) -> Option<Literals> {
    sets.reduce(|a, b| Rc::new(a.intersection(&b).copied().collect()))
}

impl Solver {
    pub fn union(&self, id: Id) -> Rc<Union> {
        if let Some(known) = self.unions.borrow().get(&id) {
            return known.clone();
        }
        let term = self.terms.get(id);
        let union = alias(&term).map(|target| self.union(target)).unwrap_or_else(|| {
            let cases =
                self.spend(1).ok().and_then(|()| self.cases(id, &term)).filter(|cases| self.spend(cases.len()).is_ok());
            Rc::new(Union::new(cases.unwrap_or_else(|| opaque_cases(id, None))))
        });
        if !self.is_exhausted() {
            self.unions.borrow_mut().insert(id, union.clone());
        }
        union
    }

    /// `None` where there are too many.
    fn cases(&self, id: Id, term: &Term) -> Option<Vec<Case>> {
        Some(match term {
            Term::Kinds(kinds) => whole(kinds),
            Term::Literal(value) => vec![Case { literal: Some(self.terms.class(id)), ..Case::of(JsonType::of(value)) }],
            Term::Rule(rule) => {
                let with_rule =
                    |case: Case| Case { rules: Vec::from_iter((case.kind == rule.kind()).then_some(id)), ..case };
                whole(&KINDS).into_iter().map(with_rule).collect()
            }
            Term::Opaque(opaque) => opaque_cases(id, opaque.checked_kind),
            Term::Not(inner) => whole(&KINDS).into_iter().map(|case| Case { excluded: vec![*inner], ..case }).collect(),
            Term::Ref(_) | Term::AnyOf(_) => {
                let members = self.flattened(id, |term| matches!(term, Term::AnyOf(_)));
                let (mut cases, mut seen) = (Vec::new(), FxHashSet::default());
                for member in members {
                    cases.extend(
                        self.union(member).cases.iter().filter(|case| seen.insert(self.class_of(case))).cloned(),
                    );
                }
                cases
            }
            Term::OneOf(members) => self.exclusive_cases(members)?,
            Term::If { test, then, otherwise } => {
                let taken = self.product(&self.union(*test).cases, &self.union(*then))?;
                let other = self.product(&self.union(self.terms.not(*test)).cases, &self.union(*otherwise))?;
                [taken, other].concat()
            }
            Term::All(_) => self.common_cases(&self.flattened(id, |term| matches!(term, Term::All(_))))?,
        })
    }

    /// The operands of `id`, and in the place of an alias or a term that `opens`, its own.
    fn flattened(&self, id: Id, opens: impl Fn(&Term) -> bool) -> Vec<Id> {
        let (mut stack, mut seen, mut flat) = (vec![id], FxHashSet::default(), Vec::new());
        while let Some(id) = stack.pop() {
            let term = self.terms.get(id);
            match opens(&term) || alias(&term).is_some() {
                _ if !seen.insert(id) => {}
                true => stack.extend(term.operands().into_iter().rev()),
                false => flat.push(id),
            }
        }
        flat
    }

    fn product(&self, left: &[Case], right: &Union) -> Option<Vec<Case>> {
        let mut cases = Vec::new();
        for case in left {
            let near = right.near(self, case);
            self.spend(near.len()).ok().filter(|()| cases.len() <= UNION_MEMBERS.max(left.len()))?;
            let is_choice = near.len() > 1;
            let others = near.into_iter().map(|at| &right.cases[at]);
            let others = others.filter(|other| !(is_choice && self.tags_differ(case, other)));
            cases.extend(others.filter_map(|other| self.meet(case, other)));
        }
        Some(cases)
    }

    /// The cases of an intersection. A list of `if`s on one required tag is a union, and is not multiplied out.
    fn common_cases(&self, parts: &[Id]) -> Option<Vec<Case>> {
        let multiply = |cases: Vec<Case>, part: &Id| self.product(&cases, &self.union(*part));
        let (mut tag, mut switches, mut plain) = (None, Vec::new(), Vec::new());
        let mut by_literal: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
        for &part in parts {
            match self.switch(part).filter(|(key, ..)| tag.get_or_insert_with(|| key.clone()) == key) {
                Some((_, literals, then)) => {
                    literals.into_iter().for_each(|literal| by_literal.entry(literal).or_default().push(then));
                    switches.push(part);
                }
                None => plain.push(part),
            }
        }
        // A literal is looked up in a large enum, which is quicker than the other way round.
        plain.sort_by_cached_key(|&part| self.literals(part).map_or(usize::MAX, |literals| literals.len()));
        let mut cases = Vec::new();
        for case in plain.iter().try_fold(whole(&KINDS), multiply)? {
            let Some((tag, literals)) = tag.as_ref().and_then(|tag| self.tags(&case).remove_entry(tag)) else {
                cases.extend(switches.iter().try_fold(vec![case], multiply)?);
                continue;
            };
            for literal in literals.iter() {
                let tagged = multiply(vec![case.clone()], &self.terms.with_property(&tag, *literal))?;
                cases.extend(by_literal.get(literal).into_iter().flatten().try_fold(tagged, multiply)?);
            }
        }
        Some(cases)
    }

    /// For an `if` without `else` that asks only whether a property has one of some values: those, and the `then`.
    fn switch(&self, id: Id) -> Option<(String, Vec<Id>, Id)> {
        let Term::If { test, then, otherwise: Id::ANY } = *self.terms.get(id) else { return None };
        let test = self.union(test);
        let mut objects = test.cases.iter().filter(|case| case.kind == JsonType::Object);
        let case = objects.next().filter(|case| case.opaque.is_empty() && case.excluded.is_empty())?;
        let rules = self.rules(&case.rules);
        let (key, value) = rules.iter().find_map(|rule| match rule {
            Rule::Fields(fields) => fields.named.first_key_value(),
            _ => None,
        })?;
        let is_about_key = |rule: &Rule| match rule {
            Rule::Required(keys) => keys.iter().all(|required| required == key),
            Rule::Fields(fields) => {
                fields.named.iter().eq([(key, value)]) && fields.patterns.is_empty() && fields.others == Id::ANY
            }
            _ => false,
        };
        if objects.next().is_some() || !rules.iter().all(is_about_key) || !self.is_enumeration(*value) {
            return None;
        }
        Some((key.clone(), self.union(*value).cases.iter().map(|case| case.literal).collect::<Option<_>>()?, then))
    }

    /// Whether the term has no part that excludes, or whose cases could depend on those being worked out.
    fn is_enumeration(&self, id: Id) -> bool {
        let parts = self.flattened(id, |term| matches!(term, Term::All(_) | Term::AnyOf(_)));
        parts.iter().all(|&part| matches!(*self.terms.get(part), Term::Literal(_) | Term::Kinds(_) | Term::Rule(_)))
    }

    /// The cases of a `oneOf`: each excludes the other members that it may share a value with.
    fn exclusive_cases(&self, members: &[Id]) -> Option<Vec<Case>> {
        let owned =
            |(at, member): (usize, &Id)| self.union(*member).cases.clone().into_iter().map(move |case| (at, case));
        let mut owned: Vec<_> = members.iter().enumerate().flat_map(owned).collect();
        // The order that the union has too.
        owned.sort_by_cached_key(|(_, case)| rank(case.kind));
        let (owners, cases): (Vec<_>, Vec<_>) = owned.into_iter().unzip();
        let all = Union::new(cases);
        let exclusive = |(case, owner): (&Case, &usize)| {
            let near = all.near(self, case);
            self.spend(near.len()).ok()?;
            let overlaps = |at: &usize| owners[*at] != *owner && !self.tags_differ(case, &all.cases[*at]);
            let others: BTreeSet<_> = near.into_iter().filter(overlaps).map(|at| members[owners[at]]).collect();
            Some(Case { excluded: case.excluded.iter().copied().chain(others).collect(), ..case.clone() })
        };
        all.cases.iter().zip(&owners).map(exclusive).collect()
    }

    pub(super) fn meet(&self, a: &Case, b: &Case) -> Option<Case> {
        let joined = |a: &[Id], b: &[Id]| a.iter().chain(b.iter().filter(|id| !a.contains(id))).copied().collect();
        let mut both = Case {
            kind: a.kind,
            literal: a.literal.or(b.literal),
            rules: joined(&a.rules, &b.rules),
            opaque: joined(&a.opaque, &b.opaque),
            excluded: joined(&a.excluded, &b.excluded),
        };
        let fits = both.literal.is_none_or(|literal| self.literal_meets(literal, &std::mem::take(&mut both.rules)));
        fits.then_some(both)
    }

    /// The same for all cases with one structure.
    pub(super) fn class_of(&self, case: &Case) -> Case {
        let classes = |ids: &[Id]| Vec::from_iter(ids.iter().map(|&id| self.terms.class(id)).collect::<BTreeSet<_>>());
        Case { rules: classes(&case.rules), opaque: classes(&case.opaque), excluded: classes(&case.excluded), ..*case }
    }

    pub fn term_of(&self, case: &Case) -> Id {
        let base = case.literal.unwrap_or_else(|| self.terms.kind(case.kind));
        let excluded = case.excluded.iter().map(|&id| self.terms.not(id));
        self.terms.all([base].into_iter().chain(case.rules.iter().chain(&case.opaque).copied()).chain(excluded))
    }

    /// Literals among which all of the term's values are, if there are such.
    pub(super) fn literals(&self, id: Id) -> Option<Literals> {
        let id = self.terms.class(id);
        if let Some(known) = self.literals.borrow().get(&id) {
            return known.clone();
        }
        let found = match &*self.terms.get(id) {
            Term::Literal(_) => Some(Rc::new([id].into())),
            Term::All(parts) => intersection(parts.iter().filter_map(|&part| self.literals(part))),
            Term::AnyOf(members) | Term::OneOf(members) => {
                let sets = members.iter().map(|&member| self.literals(member)).collect::<Option<Vec<_>>>();
                sets.map(|sets| Rc::new(sets.iter().flat_map(|set| set.iter().copied()).collect()))
            }
            _ => None,
        };
        self.literals.borrow_mut().insert(id, found.clone());
        found
    }

    pub(super) fn literals_at(&self, case: &Case, key: &str) -> Option<Literals> {
        let rules = self.rules(&case.rules);
        let values = rules.iter().flat_map(|rule| self.property_terms(rule, &Key::Named(key)));
        intersection(values.filter_map(|value| self.literals(value)))
    }

    /// The required properties of a case that hold literals alone.
    pub fn tags(&self, case: &Case) -> BTreeMap<String, Literals> {
        let rules = self.rules(&case.rules);
        rules
            .required()
            .filter_map(|key| Some((key.clone(), self.literals_at(case, key).filter(|set| !set.is_empty())?)))
            .collect()
    }

    pub fn tags_differ(&self, a: &Case, b: &Case) -> bool {
        let differs = |(key, ours): (&String, &Literals)| {
            self.literals_at(b, key).is_some_and(|theirs| !theirs.is_empty() && theirs.is_disjoint(ours))
        };
        self.tags(a).iter().any(differs)
    }
}

fn opaque_cases(id: Id, about: Option<JsonType>) -> Vec<Case> {
    let opaque = |kind| Vec::from_iter(about.is_none_or(|about| about == kind).then_some(id));
    whole(&KINDS).into_iter().map(|case| Case { opaque: opaque(case.kind), ..case }).collect()
}
