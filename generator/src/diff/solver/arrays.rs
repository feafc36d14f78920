//! The search for an array.

use super::search::{Sketch, escape};
use super::{Answer, Miss, Rules, Solver, Witness, all_found, first_found};
use crate::diagnostics::limits::WITNESS_SIZE;
use crate::diff::terms::{Id, Rule};

#[derive(Clone)]
struct ArraySketch<'s> {
    solver: &'s Solver,
    /// Every position that some rule names is here, so those after them are all alike.
    items: Vec<Id>,
    rest: Id,
    least: u64,
    most: u64,
    is_unique: bool,
    needs_twins: bool,
}

impl Rules {
    /// How many positions the rules name.
    pub fn prefix_length(&self) -> usize {
        let length = |rule: &Rule| if let Rule::Items { prefix, .. } = rule { prefix.len() } else { 0 };
        self.iter().map(length).max().unwrap_or(0)
    }
}

impl Rule {
    /// What the rule demands of the item at `index`.
    pub fn item_term(&self, index: usize) -> Option<Id> {
        if let Self::Items { prefix, rest } = self { Some(*prefix.get(index).unwrap_or(rest)) } else { None }
    }
}

pub fn find(solver: &Solver, own: &Rules, rivals: &[Rules]) -> Answer {
    let named = rivals.iter().chain([own]).map(Rules::prefix_length).max().unwrap_or(0);
    let item = |index| solver.terms.all(own.iter().filter_map(|rule| rule.item_term(index)));
    let (items, rest): (Vec<_>, _) = ((0..named).map(item).collect(), item(named));
    let (least, most) = own.sizes();
    let end = items.iter().chain([&rest]).position(|item| *item == Id::NEVER);
    let most = end.map_or(most, |end| most.min(end as u64));
    if least > most {
        return Err(Miss::Empty);
    }
    let is_unique = own.iter().any(|rule| *rule == Rule::Unique);
    escape(solver, &ArraySketch { solver, items, rest, least, most, is_unique, needs_twins: false }, rivals)
}

impl ArraySketch<'_> {
    fn item(&self, index: usize) -> Id {
        self.items.get(index).copied().unwrap_or(self.rest)
    }

    fn with_sizes(&self, least: u64, most: u64) -> Option<Self> {
        let (least, most) = (self.least.max(least), self.most.min(most));
        (least <= most).then(|| Self { least, most, ..self.clone() })
    }

    fn with_item(&self, index: usize, value: Id) -> Option<Self> {
        if index as u64 >= self.most || self.solver.is_empty(value) {
            return None;
        }
        let mut narrower = self.with_sizes(index as u64 + 1, u64::MAX)?;
        narrower.items.resize(self.items.len().max(index + 1), self.rest);
        narrower.items[index] = value;
        Some(narrower)
    }

    fn with_twins(&self) -> Answer {
        let pairs = (1..self.items.len() + 2).flat_map(|second| (0..second).map(move |first| (first, second)));
        first_found(pairs.map(|(first, second)| {
            self.solver.spend(1)?;
            // One term always gives the same witness.
            let both = self.solver.terms.all([self.item(first), self.item(second)]);
            let twins = self.with_item(first, both).and_then(|sketch| sketch.with_item(second, both));
            Self { needs_twins: false, ..twins.ok_or(Miss::Empty)? }.finish()
        }))
    }

    /// Items are chosen in turn, so running out proves something only where all have the same choices.
    fn with_distinct_items(&self, length: usize) -> Result<Vec<Witness>, Miss> {
        let Self { solver, .. } = self;
        let (mut items, mut unused) = (Vec::new(), Id::ANY);
        for index in 0..length {
            solver.spend(index)?;
            let item = solver.find(solver.terms.all([self.item(index), unused])).map_err(|miss| match miss {
                Miss::Empty if (0..index).any(|earlier| self.item(earlier) != self.item(index)) => {
                    Miss::Unknown("no array of distinct items was found".into())
                }
                miss => miss,
            })?;
            unused = solver.terms.without(unused, solver.terms.literal(&item.to_value()?));
            items.push(item);
        }
        Ok(items)
    }
}

impl Sketch for ArraySketch<'_> {
    fn breaks(&self, rule: &Rule) -> bool {
        match rule {
            Rule::AtLeast(_, size) => self.most < *size,
            Rule::AtMost(_, size) => self.least > *size,
            Rule::Unique => self.needs_twins,
            _ => (0..self.least.min(self.items.len() as u64 + 1) as usize).any(|index| {
                rule.item_term(index).is_some_and(|theirs| self.solver.are_apart(self.item(index), theirs))
            }),
        }
    }

    fn ways_out<'s>(&'s self, rule: &'s Rule) -> Box<dyn Iterator<Item = Self> + 's> {
        match rule {
            Rule::AtLeast(_, size) => {
                Box::new(size.checked_sub(1).and_then(|most| self.with_sizes(0, most)).into_iter())
            }
            Rule::AtMost(_, size) => Box::new(self.with_sizes(size.saturating_add(1), u64::MAX).into_iter()),
            Rule::Unique => {
                Box::new(self.with_sizes(2, u64::MAX).map(|sketch| Self { needs_twins: true, ..sketch }).into_iter())
            }
            _ => Box::new((0..=self.items.len()).filter_map(|index| {
                self.with_item(index, self.solver.terms.without(self.item(index), rule.item_term(index)?))
            })),
        }
    }

    fn finish(&self) -> Answer {
        if self.needs_twins {
            return self.with_twins();
        }
        let length = self.least.min(WITNESS_SIZE as u64) as usize;
        self.solver.spend(length / 8)?;
        let items = all_found((0..length).map(|index| self.solver.find(self.item(index))))?;
        match self.is_unique {
            _ if length == WITNESS_SIZE => Err(Miss::limit()),
            true => Ok(Witness::Array(self.with_distinct_items(length)?.into())),
            false => Ok(Witness::Array(items.into())),
        }
    }
}
