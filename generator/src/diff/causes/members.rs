//! Takes a union apart, so that a definition which many places refer to is compared once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edge, Pair, Sides, Step, Walk};
use crate::diff::classes::alias;
use crate::diff::document::definition_at;
use crate::diff::terms::{Id, Term};
use crate::schema::graph::JsonType;

/// A member of a union that is no union itself.
pub struct Member {
    pub id: Id,
    /// The definition that it is.
    pub name: Option<String>,
}

impl Walk<'_> {
    /// What a reference's target goes by on both sides: its name as a definition, or else its pointer.
    fn identity(&self, target: Id) -> String {
        let pointer = self.solver.terms.origin(target).map_or("", |origin| &origin.pointer);
        definition_at(pointer).unwrap_or_else(|| format!("#{pointer}"))
    }

    /// `enters` is told each reference's target and its identity, and says whether its members count.
    fn members(&self, id: Id, mut enters: impl FnMut(Id, String) -> bool) -> Vec<Member> {
        let terms = &self.solver.terms;
        let (mut stack, mut seen, mut members) = (vec![Member { id, name: None }], FxHashSet::default(), Vec::new());
        while let Some(member) = stack.pop() {
            match &*terms.get(member.id) {
                _ if !seen.insert(member.id) => {}
                &Term::Ref(id) => {
                    let name = terms.origin(id).and_then(|origin| definition_at(&origin.pointer));
                    stack.extend(enters(id, self.identity(id)).then_some(Member { id, name }));
                }
                term if let Some(id) = alias(term) => stack.push(Member { id, ..member }),
                Term::AnyOf(ids) => stack.extend(ids.iter().rev().map(|&id| Member { id, name: None })),
                _ => members.push(member),
            }
        }
        members
    }

    /// The targets of a union's own references, by identity, and whether it has other members.
    fn references(&self, id: Id) -> (FxHashMap<String, Id>, bool) {
        let mut targets = FxHashMap::default();
        let others = self.members(id, |target, identity| {
            targets.insert(identity, target);
            false
        });
        (targets, !others.is_empty())
    }

    /// The identity of a definition that the other side has under a new name, and that side's target. Among
    /// alternatives, an object that gives way to another is more likely to have been replaced.
    fn renamed(&self, ids: Sides<Id>) -> Option<(String, Id)> {
        let only_one = |id, known: &FxHashSet<String>| {
            let (targets, has_others) = self.references(id);
            let is_alone = targets.len() == 1 && !has_others;
            let mut unknown = targets.into_iter().filter(|(identity, _)| !known.contains(identity));
            let (identity, target) = unknown.next().filter(|_| unknown.next().is_none())?;
            (is_alone || self.solver.union(target).of_kind(JsonType::Object).is_empty()).then_some((identity, target))
        };
        Some((only_one(ids.from, self.names.to)?.0, only_one(ids.to, self.names.from)?.1))
    }

    /// Hands each definition that both sides have here to a pair of its own. Returns the other members of `from` that
    /// `to` does not have as they are.
    pub(super) fn share_definitions(&mut self, at: usize, pair: &Pair) -> Vec<Member> {
        let terms = &self.solver.terms;
        let [from] = pair.from[..] else { return vec![Member { id: terms.joined(&pair.from), name: None }] };
        let (ours, mut theirs) = (self.references(from).0, FxHashMap::default());
        let renamed = self.renamed(Sides { from, to: pair.to }).filter(|(old, _)| !old.starts_with('#'));
        let their_members = self.members(pair.to, |target, identity| {
            let is_paired = ours.contains_key(&identity) || renamed.as_ref().is_some_and(|(_, new)| *new == target);
            theirs.insert(identity, target);
            !is_paired
        });
        theirs.extend(renamed);
        let mut shared = Vec::new();
        let mut rest = self.members(from, |target, identity| {
            theirs.get(&identity).inspect(|&&to| shared.push(Sides { from: target, to })).is_none()
        });
        let outer = self.pairs[at].places.clone();
        for Sides { from, to } in shared.into_iter().filter(|ids| terms.class(ids.from) != terms.class(ids.to)) {
            let edge = Edge { parent: at, within: terms.not(pair.to), step: Step::Stay };
            let places = self.place_of(from, &outer.from).zip(self.place_of(to, &outer.to));
            let places = places.map_or_else(|| outer.clone(), |(from, to)| Sides { from, to });
            self.descend(edge, Pair { from: vec![from], to }, places, true);
        }
        let kept: FxHashSet<_> = their_members.iter().map(|member| terms.class(member.id)).collect();
        rest.retain(|member| !kept.contains(&terms.class(member.id)));
        rest
    }
}
