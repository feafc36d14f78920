//! Compares a case with its counterpart, rule by rule. A value that only the first accepts breaks one of them.

use rustc_hash::FxHashSet;

use super::{Edge, Pair, Sides, Step, Walk};
use crate::diff::document::definition_around;
use crate::diff::solver::{Case, Key, Keys, Rules};
use crate::diff::terms::{Id, Rule, Term};
use crate::diff::words::{self, Difference, Place};
use crate::schema::graph::JsonType;

/// Two cases at a pair.
struct Match<'m> {
    pair: usize,
    cases: Sides<&'m Case>,
    rules: Sides<Rules>,
    /// Where each case is written.
    places: Sides<Place>,
    /// The values of the first case that the other side refuses.
    refused: Id,
    /// Cases besides the counterpart may accept a value.
    has_others: bool,
}

/// For the pointer of a member of a `oneOf`, that of the schema which has the list.
fn holder_of_one_of(pointer: &str) -> Option<&str> {
    let (list, position) = pointer.rsplit_once('/')?;
    list.strip_suffix("/oneOf").filter(|_| position.parse::<usize>().is_ok())
}

impl Walk<'_> {
    pub(super) fn compare_rules(&mut self, pair: usize, cases: Sides<&Case>, refused: Id, has_others: bool) {
        let (solver, terms) = (self.solver, &self.solver.terms);
        let outer = &self.pairs[pair].places;
        let places = Sides { from: self.owner(cases.from, &outer.from), to: self.owner(cases.to, &outer.to) };
        let rules = Sides { from: solver.rules(&cases.from.rules), to: solver.rules(&cases.to.rules) };
        let found = Match { pair, cases, rules, places, refused, has_others };
        let is_new = |own: &[Id], id: Id| own.iter().all(|&other| terms.class(other) != terms.class(id));
        for (&id, rule) in
            cases.to.rules.iter().zip(found.rules.to.iter()).filter(|(id, _)| is_new(&cases.from.rules, **id))
        {
            match rule {
                Rule::Required(keys) => {
                    let already: FxHashSet<_> = found.rules.from.required().collect();
                    keys.iter().filter(|key| !already.contains(key)).for_each(|key| self.compare_presence(&found, key));
                }
                Rule::Fields(_) => self.compare_properties(&found, rule),
                Rule::Items { .. } => self.compare_items(&found, rule),
                _ => self.add_demand(&found, id, terms.not(id), words::demand(rule)),
            }
        }
        for &id in cases.to.opaque.iter().filter(|id| is_new(&cases.from.opaque, **id)) {
            let what = if let Term::Opaque(opaque) = &*terms.get(id) {
                opaque.what.clone()
            } else {
                "a very large union".to_owned()
            };
            self.add_demand(&found, id, terms.not(id), format!("meet {what}"));
        }
        for &id in cases.to.excluded.iter().filter(|id| is_new(&cases.from.excluded, **id)) {
            let demand = words::exclusion(terms.origin(id));
            // Whichever two members overlap, the cause is the one list.
            match terms.origin(id).and_then(|origin| holder_of_one_of(&origin.pointer)) {
                Some(holder) => {
                    let from = self.pairs[pair].places.from.clone();
                    let to = found.places.to.moved_to(&holder.into()).at_keyword("oneOf");
                    self.add_if_shown(&found, id, Sides { from, to }, Difference::Demanded(demand));
                }
                None => self.add_demand(&found, id, id, demand),
            }
        }
    }

    /// Where an object is declared. Other values go by the place that holds them.
    pub(super) fn owner(&self, case: &Case, outer: &Place) -> Place {
        let declares = |id: &&Id| matches!(*self.solver.terms.get(**id), Term::Rule(Rule::Fields(_)));
        let mut declarations = case.rules.iter().filter(declares).rev().filter(|_| case.kind == JsonType::Object);
        declarations.find_map(|&id| self.place_of(id, outer)).unwrap_or_else(|| outer.clone())
    }

    /// Adds a finding, unless no value shows it.
    fn add_if_shown(&mut self, found: &Match<'_>, showing: Id, places: Sides<Place>, difference: Difference) {
        let values = self.solver.terms.all([found.refused, showing]);
        if !self.solver.is_empty(values) {
            self.add(found.pair, values, places, difference);
        }
    }

    /// For the term `id` of the counterpart, which the values `showing` fail.
    fn add_demand(&mut self, found: &Match<'_>, id: Id, showing: Id, demand: String) {
        let terms = &self.solver.terms;
        let definition = |pointer: &str| definition_around(pointer).map(|(name, _)| name);
        let mut places = found.places.clone();
        if let Some(origin) = terms.origin(id) {
            let mut own = found.cases.from.rules.iter().filter_map(|&rule| terms.origin(rule));
            let same_keyword = own.clone().find(|own| own.keyword == origin.keyword);
            let same_definition = own.find(|own| definition(&own.pointer) == definition(&origin.pointer));
            // A definition that only now stands here has not changed; the place that refers to it has.
            if origin.pointer.starts_with(&*places.to.pointer) || same_definition.is_some() {
                places.to = places.to.moved_to(&origin.pointer).at_keyword(origin.keyword);
            }
            if let Some(own) = same_keyword
                .or(same_definition)
                .filter(|own| own.pointer.starts_with(&*places.from.pointer) || same_definition.is_some())
            {
                places.from = places.from.moved_to(&own.pointer).at_keyword(own.keyword);
            }
        }
        self.add_if_shown(found, showing, places, Difference::Demanded(demand));
    }

    /// Where each side declares a property, or else the object that does not.
    fn property_places(&self, found: &Match<'_>, key: &str) -> Sides<Place> {
        let place = |rules: &Rules, owner: &Place| {
            let declared = rules
                .iter()
                .filter_map(|rule| if let Rule::Fields(fields) = rule { fields.named.get(key) } else { None });
            declared.filter_map(|&id| self.place_of(id, owner)).last().unwrap_or_else(|| owner.lacking(key))
        };
        Sides { from: place(&found.rules.from, &found.places.from), to: place(&found.rules.to, &found.places.to) }
    }

    /// Asking the solver takes time for each required key, so it is left for later where one case alone is in question.
    fn add_for_property(&mut self, found: &Match<'_>, showing: Id, places: Sides<Place>, difference: Difference) {
        match found.has_others {
            true => self.add_if_shown(found, showing, places, difference),
            false => self.add(found.pair, self.solver.terms.all([found.refused, showing]), places, difference),
        }
    }

    fn compare_presence(&mut self, found: &Match<'_>, key: &str) {
        let lacking = self.solver.terms.not(self.solver.terms.rule(Rule::Required([key.to_owned()].into())));
        self.add_for_property(found, lacking, self.property_places(found, key), Difference::Required);
    }

    fn compare_properties(&mut self, found: &Match<'_>, rule: &Rule) {
        let solver = self.solver;
        let required = |rules: &'_ Rules| rules.required().cloned().collect::<FxHashSet<_>>();
        let newly_required = &required(&found.rules.to) - &required(&found.rules.from);
        let keys = Keys::new(solver, found.rules.from.iter().chain([rule]));
        let unnamed = keys.regions.iter().flatten().filter_map(|region| keys.fresh(solver, region, |_| false).ok());
        for key in keys.named.iter().map(|key| (*key).to_owned()).chain(unnamed) {
            let is_named = keys.named.contains(key.as_str());
            let from: Vec<_> =
                found.rules.from.iter().flat_map(|own| solver.property_terms(own, &Key::Named(&key))).collect();
            let ours = solver.terms.all(from.iter().copied());
            // That a new property also has a type is no second change.
            if ours == Id::ANY && newly_required.contains(&key) {
                continue;
            }
            for to in solver.property_terms(rule, &Key::Named(&key)) {
                if solver.terms.without(ours, to) == Id::NEVER {
                    continue;
                }
                let pair = Pair { from: from.iter().copied().filter(|id| *id != Id::ANY).collect(), to };
                let places = if is_named {
                    self.property_places(found, &key)
                } else {
                    self.part_places(found, &pair, "[string]")
                };
                if solver.terms.class(to) != Id::NEVER {
                    let edge = Edge { parent: found.pair, within: found.refused, step: Step::Property(key.clone()) };
                    self.descend(edge, pair, places, found.has_others);
                } else if !solver.is_empty(ours) {
                    let showing = solver.terms.with_property(&key, Id::ANY);
                    match is_named {
                        true => self.add_for_property(found, showing, places, Difference::Forbidden),
                        false => self.add_if_shown(found, showing, found.places.clone(), Difference::Closed),
                    }
                }
            }
        }
    }

    /// Where the terms of a pair are written. A side that has none there gets its owner's name with `suffix`.
    fn part_places(&self, found: &Match<'_>, pair: &Pair, suffix: &str) -> Sides<Place> {
        let place = |id: Option<&Id>, owner: &Place| {
            id.and_then(|&id| self.place_of(id, owner)).unwrap_or_else(|| owner.part(suffix))
        };
        Sides { from: place(pair.from.last(), &found.places.from), to: place(Some(&pair.to), &found.places.to) }
    }

    fn compare_items(&mut self, found: &Match<'_>, rule: &Rule) {
        let terms = &self.solver.terms;
        let (_, most) = found.rules.from.sizes();
        let named = found.rules.from.prefix_length().max(found.rules.to.prefix_length());
        let (_, allowed) = found.rules.to.sizes();
        // Items past the other side's greatest length are that rule's matter.
        for index in (0..=named).take_while(|index| (*index as u64) < most.min(allowed)) {
            let from = found.rules.from.iter().filter_map(|own| own.item_term(index)).filter(|id| *id != Id::ANY);
            let pair = Pair { from: from.collect(), to: rule.item_term(index).unwrap_or(Id::ANY) };
            if terms.class(pair.to) == Id::NEVER {
                let length = Rule::AtMost(JsonType::Array, index as u64);
                let difference = Difference::Demanded(words::demand(&length));
                return self.add_if_shown(found, terms.not(terms.rule(length)), found.places.clone(), difference);
            }
            let places = self.part_places(found, &pair, "[]");
            self.descend(
                Edge { parent: found.pair, within: found.refused, step: Step::Item(index) },
                pair,
                places,
                found.has_others,
            );
        }
    }
}
