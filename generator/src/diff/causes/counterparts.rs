//! Which member of a union became which. A wrong guess makes a report less clear, but never false.

use rustc_hash::FxHashSet;

use super::Sides;
use crate::diff::document::definition_at;
use crate::diff::solver::{Case, Solver, Union};
use crate::diff::terms::{Id, Rule};
use crate::schema::graph::JsonType;

/// With more changed members than this, a counterpart is looked for only among those that may share a value.
const MOST_CANDIDATES: usize = 64;

pub struct Counterparts<'c> {
    solver: &'c Solver,
    names: Sides<&'c FxHashSet<String>>,
    unions: Sides<&'c Union>,
    /// The cases of each side that the other lacks, literals aside.
    changed: Sides<Vec<&'c Case>>,
}

impl<'c> Counterparts<'c> {
    pub fn new(solver: &'c Solver, names: Sides<&'c FxHashSet<String>>, from: &'c Union, to: &'c Union) -> Self {
        let changed = |own: &'c Union, other: &Union| {
            own.cases.iter().filter(|case| case.literal.is_none() && !other.has(solver, case)).collect()
        };
        Self {
            solver,
            names,
            unions: Sides { from, to },
            changed: Sides { from: changed(from, to), to: changed(to, from) },
        }
    }

    /// The changed case on the other side that is most like this one, if this one is also most like it.
    pub fn of(&self, case: &Case) -> Option<&'c Case> {
        let Sides { from, to } = self.unions;
        if case.literal.is_some() {
            return to.near(self.solver, case).first().map(|&at| &to.cases[at]);
        }
        let candidates = self.candidates(case, self.unions, &self.changed.to);
        let (likeness, best) = candidates
            .into_iter()
            .rev()
            .map(|other| (self.likeness(case, other), other))
            .max_by_key(|(likeness, _)| *likeness)?;
        let rivals = self.candidates(best, self.unions.swapped(), &self.changed.from);
        let is_alone = only_of_kind(from, case.kind).is_some() && only_of_kind(to, case.kind).is_some();
        let is_mutual = rivals.iter().all(|rival| self.likeness(rival, best) <= likeness);
        let is_like = likeness > 0 || is_alone || case.kind != JsonType::Object || case.rules.is_empty();
        (is_mutual && is_like && !self.are_other_types(case, best)).then_some(best)
    }

    fn candidates(&self, case: &Case, unions: Sides<&'c Union>, changed: &[&'c Case]) -> Vec<&'c Case> {
        if let (Some(_), Some(only)) = (only_of_kind(unions.from, case.kind), only_of_kind(unions.to, case.kind)) {
            return vec![only];
        }
        let mut candidates = if changed.len() <= MOST_CANDIDATES { changed.to_vec() } else { Vec::new() };
        if changed.len() > MOST_CANDIDATES {
            let near = Some(unions.to.near(self.solver, case)).filter(|near| near.len() <= MOST_CANDIDATES);
            candidates.extend(near.into_iter().flatten().map(|at| &unions.to.cases[at]));
            candidates.retain(|other| other.literal.is_none() && !unions.from.has(self.solver, other));
        }
        candidates.retain(|other| other.kind == case.kind && !self.solver.tags_differ(case, other));
        candidates
    }

    /// The definition that an object is, where it is made of one alone.
    fn name_of(&self, case: &Case) -> Option<String> {
        let mut names = case.rules.iter().map(|&rule| definition_at(&self.solver.terms.origin(rule)?.pointer));
        let first = names.next()??;
        names.all(|name| name.as_ref() == Some(&first)).then_some(first).filter(|_| case.kind == JsonType::Object)
    }

    /// Whether they are two definitions that both sides have, so that neither became the other.
    fn are_other_types(&self, from: &Case, to: &Case) -> bool {
        let names = self.name_of(from).zip(self.name_of(to));
        names.is_some_and(|(old, new)| old != new && self.names.to.contains(&old) && self.names.from.contains(&new))
    }

    /// In thousandths, the share of their keys and rules that they have in common; more for one name.
    fn likeness(&self, a: &Case, b: &Case) -> usize {
        let traits = |case: &Case| {
            let mut traits: FxHashSet<(String, Option<Id>)> = FxHashSet::default();
            for (id, rule) in case.rules.iter().zip(self.solver.rules(&case.rules).iter()) {
                traits.insert((String::new(), Some(self.solver.terms.class(*id))));
                if let Rule::Fields(fields) = rule {
                    let named = fields.named.iter().map(|(key, value)| (key, self.solver.terms.class(*value)));
                    traits.extend(named.flat_map(|(key, value)| [(key.clone(), None), (key.clone(), Some(value))]));
                }
            }
            traits
        };
        let (ours, theirs) = (traits(a), traits(b));
        let has_one_name = self.name_of(a).is_some_and(|name| Some(name) == self.name_of(b));
        1000 * usize::from(has_one_name)
            + 1000 * ours.intersection(&theirs).count() / ours.union(&theirs).count().max(1)
    }
}

fn only_of_kind(union: &Union, kind: JsonType) -> Option<&Case> {
    if let [only] = union.of_kind(kind) { Some(only).filter(|only| only.literal.is_none()) } else { None }
}
