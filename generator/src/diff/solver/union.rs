//! The cases of a term, with an index that keeps large unions from being compared pair by pair.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::KINDS;
use super::{Case, Solver};
use crate::diff::terms::Id;
use crate::schema::graph::JsonType;

/// A union with no more cases than this is searched without an index.
const FEW: usize = 8;

pub struct Union {
    /// Sorted by kind.
    pub cases: Vec<Case>,
    index: OnceCell<Index>,
}

/// Each case's position is in one of the lists, or in several of `by_literal`.
#[derive(Default)]
struct Index {
    by_class: FxHashSet<Case>,
    /// The property whose literal values tell most of the objects apart.
    tag: Option<String>,
    /// Scalars by their value, and objects by their tag's.
    by_literal: FxHashMap<(JsonType, Id), Vec<usize>>,
    /// Objects without the tag, by the rarest key that they require.
    by_key: FxHashMap<String, Vec<usize>>,
    others: FxHashMap<JsonType, Vec<usize>>,
}

pub fn rank(kind: JsonType) -> Option<usize> {
    KINDS.iter().position(|other| *other == kind)
}

impl Index {
    fn new(solver: &Solver, cases: &[Case]) -> Self {
        let tags: Vec<_> = cases.iter().map(|case| solver.tags(case)).collect();
        let mut values: BTreeMap<&str, FxHashSet<Id>> = BTreeMap::new();
        tags.iter().flatten().for_each(|(key, literals)| values.entry(key).or_default().extend(literals.iter()));
        let tag = values.into_iter().max_by_key(|(_, values)| values.len()).map(|(key, _)| key.to_owned());
        let rules: Vec<_> = cases.iter().map(|case| solver.rules(&case.rules)).collect();
        let mut uses: FxHashMap<&String, usize> = FxHashMap::default();
        rules.iter().flat_map(|rules| rules.required()).for_each(|key| *uses.entry(key).or_default() += 1);
        let mut index = Self { tag, ..Self::default() };
        for (at, case) in cases.iter().enumerate() {
            index.by_class.insert(solver.class_of(case));
            let tagged = index.tag.as_ref().and_then(|tag| tags[at].get(tag));
            let literals: Vec<_> = case.literal.iter().chain(tagged.into_iter().flat_map(|set| set.iter())).collect();
            literals.iter().for_each(|literal| index.by_literal.entry((case.kind, **literal)).or_default().push(at));
            match rules[at].required().min_by_key(|key| uses[key]) {
                _ if !literals.is_empty() => {}
                Some(key) => index.by_key.entry(key.clone()).or_default().push(at),
                None => index.others.entry(case.kind).or_default().push(at),
            }
        }
        index
    }

    /// `None` where it rules nothing out.
    fn near(&self, solver: &Solver, case: &Case) -> Option<BTreeSet<usize>> {
        let with_literal = |literal: &Id| self.by_literal.get(&(case.kind, *literal));
        let mut lists = Vec::from_iter(self.others.get(&case.kind));
        if case.kind != JsonType::Object {
            lists.extend(with_literal(&case.literal?));
        } else {
            if let Some(tag) = &self.tag {
                lists.extend(solver.literals_at(case, tag)?.iter().filter_map(with_literal));
            }
            match solver.rules(&case.rules).only_keys(solver) {
                Some(keys) => lists.extend(keys.keys().filter_map(|key| self.by_key.get(key))),
                None => lists.extend(self.by_key.values()),
            }
        }
        Some(lists.into_iter().flatten().copied().collect())
    }
}

impl Union {
    pub(super) fn new(mut cases: Vec<Case>) -> Self {
        cases.sort_by_cached_key(|case| rank(case.kind));
        Self { cases, index: OnceCell::new() }
    }

    fn index(&self, solver: &Solver) -> Option<&Index> {
        (self.cases.len() > FEW).then(|| self.index.get_or_init(|| Index::new(solver, &self.cases)))
    }

    fn positions_of(&self, kind: JsonType) -> std::ops::Range<usize> {
        let start = self.cases.partition_point(|case| rank(case.kind) < rank(kind));
        start..self.cases.partition_point(|case| rank(case.kind) <= rank(kind))
    }

    pub fn of_kind(&self, kind: JsonType) -> &[Case] {
        &self.cases[self.positions_of(kind)]
    }

    /// Whether one of the cases has the structure of this one.
    pub fn has(&self, solver: &Solver, case: &Case) -> bool {
        let class = solver.class_of(case);
        match self.index(solver) {
            Some(index) => index.by_class.contains(&class),
            None => self.of_kind(case.kind).iter().any(|other| solver.class_of(other) == class),
        }
    }

    /// The positions of the cases that may share a value with this one.
    pub fn near(&self, solver: &Solver, case: &Case) -> Vec<usize> {
        let may_meet = |at: &usize| self.cases[*at].literal.zip(case.literal).is_none_or(|(a, b)| a == b);
        let indexed = self.index(solver).and_then(|index| index.near(solver, case));
        indexed.map_or_else(|| self.positions_of(case.kind).filter(may_meet).collect(), Vec::from_iter)
    }
}
