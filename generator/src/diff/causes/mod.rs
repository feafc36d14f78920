//! Walks two schemas side by side, to find each place where the second refuses what the first accepts.
//!
//! The walk only proposes. The solver decides whether a difference shows in a whole document, since another member of
//! some union on the way may still accept the value.

mod counterparts;
mod members;
mod rules;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::document::definition_at;
use super::solver::{Miss, Solver, first_found};
use super::terms::{Id, Term};
use super::words::{self, Difference, Place};
use crate::diagnostics::limits::WITNESS_DEPTH;
use counterparts::Counterparts;
use members::Member;

/// Something for each side: the one whose values are asked about, and the one that may refuse them.
#[derive(Clone, Copy)]
pub struct Sides<T> {
    pub from: T,
    pub to: T,
}

impl<T> Sides<T> {
    pub fn swapped(self) -> Self {
        Self { from: self.to, to: self.from }
    }
}

/// What the two sides demand at one place in the data. `from` is all of several terms.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Pair {
    from: Vec<Id>,
    to: Id,
}

struct Visit {
    places: Sides<Place>,
    /// The first is on a shortest way from a root.
    parents: Vec<Edge>,
    root: Option<usize>,
}

struct Edge {
    parent: usize,
    /// The parent's values that may take this way, and that its other side refuses.
    within: Id,
    step: Step,
}

enum Step {
    /// To a member of a union.
    Stay,
    Property(String),
    Item(usize),
}

pub struct Finding {
    pair: usize,
    /// The values at its pair that show the difference.
    values: Id,
    pub places: Sides<Place>,
    pub difference: Difference,
}

pub struct Walk<'w> {
    solver: &'w Solver,
    /// The names of the definitions.
    names: Sides<&'w FxHashSet<String>>,
    pairs: IndexMap<Pair, Visit>,
    /// For each root, its pair, unless the sides agree.
    roots: Vec<Option<usize>>,
    pub findings: Vec<Finding>,
    /// Where the work that is allowed ran out.
    pub stopped_at: Option<Sides<Place>>,
}

impl Edge {
    /// The parent's values that have one of `values` at this step.
    fn holding(&self, solver: &Solver, values: Id) -> Id {
        let part = match &self.step {
            Step::Stay => values,
            Step::Property(key) => solver.terms.with_property(key, values),
            Step::Item(index) => solver.terms.with_item(*index, values),
        };
        solver.terms.all([self.within, part])
    }
}

impl<'w> Walk<'w> {
    pub fn new(solver: &'w Solver, names: Sides<&'w FxHashSet<String>>, roots: &[(Sides<Id>, Sides<Place>)]) -> Self {
        let mut walk =
            Self { solver, names, pairs: IndexMap::new(), roots: Vec::new(), findings: Vec::new(), stopped_at: None };
        for (root, (ids, places)) in roots.iter().enumerate() {
            let pair = Pair { from: vec![ids.from], to: ids.to };
            let at = (!solver.is_empty(walk.refused(&pair))).then(|| walk.enter(pair, places.clone()));
            at.inspect(|&at| walk.pairs[at].root = Some(root));
            walk.roots.push(at);
        }
        let mut next = 0;
        while let Some((pair, _)) = walk.pairs.get_index(next) {
            let (pair, known) = (pair.clone(), walk.findings.len());
            walk.compare(next, &pair);
            // Without the solver, all that is left would look like a finding.
            if solver.is_exhausted() {
                walk.findings.truncate(known);
                walk.stopped_at = Some(walk.pairs[next].places.clone());
                break;
            }
            next += 1;
        }
        walk
    }

    fn refused(&self, pair: &Pair) -> Id {
        self.solver.terms.without(self.solver.terms.all(pair.from.iter().copied()), pair.to)
    }

    fn enter(&mut self, pair: Pair, places: Sides<Place>) -> usize {
        let entry = self.pairs.entry(pair);
        let at = entry.index();
        entry.or_insert(Visit { places, parents: Vec::new(), root: None });
        at
    }

    /// Goes on to `pair` if it differs. With `may_be_hidden`, only if that shows at the edge's parent.
    fn descend(&mut self, edge: Edge, pair: Pair, places: Sides<Place>, may_be_hidden: bool) {
        let (solver, refused) = (self.solver, self.refused(&pair));
        let is_hidden = || may_be_hidden && solver.is_empty(edge.holding(solver, refused));
        if !solver.is_empty(refused) && !is_hidden() {
            let at = self.enter(pair, places);
            self.pairs[at].parents.push(edge);
        }
    }

    fn place_of(&self, id: Id, outer: &Place) -> Option<Place> {
        self.solver.terms.origin(id).map(|origin| outer.moved_to(&origin.pointer))
    }

    /// Where `from` says nothing, or only names another file, the other side's rules are not listed one by one.
    fn difference_of_whole(&self, pair: &Pair) -> Option<Difference> {
        match self.solver.terms.all(pair.from.iter().copied()) {
            Id::ANY => Some(Difference::Restricted),
            from => match &*self.solver.terms.get(from) {
                Term::Opaque(opaque) if opaque.checked_kind.is_none() => Some(Difference::Unread(opaque.what.clone())),
                _ => None,
            },
        }
    }

    fn compare(&mut self, at: usize, pair: &Pair) {
        let (solver, terms) = (self.solver, &self.solver.terms);
        if let Some(difference) = self.difference_of_whole(pair) {
            return self.add(at, self.refused(pair), self.pairs[at].places.clone(), difference);
        }
        let members = self.share_definitions(at, pair);
        if members.is_empty() {
            return;
        }
        let (ours, theirs) = (solver.union(terms.joined(&pair.from)), solver.union(pair.to));
        let counterparts = Counterparts::new(solver, self.names, &ours, &theirs);
        let (mut lost, mut texts, mut is_partly) = (Vec::new(), Vec::new(), false);
        for Member { id, name } in members {
            let union = solver.union(id);
            for case in union.cases.iter().filter(|case| !theirs.has(solver, case)) {
                let refused = terms.without(solver.term_of(case), pair.to);
                if solver.is_exhausted() || solver.is_empty(refused) {
                    continue;
                }
                match counterparts.of(case) {
                    Some(counterpart) => {
                        let has_others =
                            theirs.near(solver, case).iter().any(|&other| theirs.cases[other] != *counterpart);
                        self.compare_rules(at, Sides { from: case, to: counterpart }, refused, has_others);
                    }
                    None => {
                        lost.push(refused);
                        is_partly |= case.literal.is_none()
                            && theirs.of_kind(case.kind).iter().any(|other| other.literal.is_some());
                        let (outer, owner) =
                            (&self.pairs[at].places.from, self.owner(case, &self.pairs[at].places.from));
                        let declared = definition_at(&owner.pointer).filter(|_| owner != *outer);
                        let name = name.clone().filter(|_| union.cases.len() == 1).or(declared);
                        texts.push(words::case_text(solver, case, name.as_deref()));
                    }
                }
            }
        }
        if !lost.is_empty() {
            let difference = Difference::Lost { types: words::union_text(texts), is_partly };
            self.add(at, terms.make(Term::AnyOf(lost)), self.pairs[at].places.clone(), difference);
        }
    }

    fn add(&mut self, pair: usize, values: Id, places: Sides<Place>, difference: Difference) {
        self.findings.push(Finding { pair, values, places, difference });
    }

    /// A finding for the whole of a root that differs, unless it leads to one of `explained`.
    pub fn unexplained<'f>(&self, explained: impl Iterator<Item = &'f Finding>) -> Vec<Finding> {
        let (mut stack, mut reached): (Vec<_>, _) =
            (explained.map(|finding| finding.pair).collect(), FxHashSet::default());
        while let Some(at) = stack.pop() {
            if reached.insert(at) {
                stack.extend(self.pairs[at].parents.iter().map(|edge| edge.parent));
            }
        }
        let finding = |&at: &usize| {
            let (pair, visit) = self.pairs.get_index(at)?;
            Some(Finding {
                pair: at,
                values: self.refused(pair),
                places: visit.places.clone(),
                difference: Difference::Other,
            })
        };
        self.roots.iter().flatten().filter(|at| !reached.contains(*at)).filter_map(finding).collect()
    }

    /// The places that lead to a finding from its root, the nearest first.
    pub fn way_to(&self, finding: &Finding) -> impl Iterator<Item = &Sides<Place>> {
        let outer = |&at: &usize| Some(self.pairs[at].parents.first()?.parent).filter(|parent| *parent < at);
        std::iter::successors(Some(finding.pair), outer).map(|at| &self.pairs[at].places)
    }

    /// A whole document that shows the finding, and the position of its root.
    pub fn witness(&self, finding: &Finding) -> Result<(usize, Value), Miss> {
        self.lift(finding.pair, finding.values, 0, &mut FxHashSet::default())
    }

    fn lift(&self, at: usize, values: Id, depth: usize, tried: &mut FxHashSet<usize>) -> Result<(usize, Value), Miss> {
        let (witness, visit) = (self.solver.find(values), &self.pairs[at]);
        match (witness, visit.root) {
            (Err(Miss::Empty), _) => Err(Miss::Empty),
            (Ok(witness), Some(root)) => {
                // One that is past the limits is too large to trim, too.
                witness.to_value()?;
                Ok((root, self.solver.trimmed(witness, values).to_value()?))
            }
            (Err(doubt), Some(_)) => Err(doubt),
            _ if depth > WITNESS_DEPTH => Err(Miss::limit()),
            _ if !tried.insert(at) => Err(Miss::Empty),
            _ => first_found(visit.parents.iter().map(|edge| {
                self.lift(
                    edge.parent,
                    edge.holding(self.solver, values),
                    depth + usize::from(!matches!(edge.step, Step::Stay)),
                    tried,
                )
            })),
        }
    }
}
