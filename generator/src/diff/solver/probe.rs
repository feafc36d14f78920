//! Tries a value on terms: a search then deals only with the rivals in its way, and a witness loses what it does not need.

use std::cell::Cell;

use serde_json::Value;

use super::{Case, Key, Solver, Witness, numbers};
use crate::diff::terms::{Id, Rule, Term};

/// A witness shares its parts, so it may be far larger than the work that made it.
const MOST_STEPS: usize = 20_000;

/// `None` where it is not known.
type Verdict = Option<bool>;

fn every(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
    let mut is_known = true;
    for verdict in verdicts {
        match verdict {
            Some(false) => return Some(false),
            verdict => is_known &= verdict.is_some(),
        }
    }
    is_known.then_some(true)
}

fn opposite(verdict: Verdict) -> Verdict {
    verdict.map(|holds| !holds)
}

struct Probe<'s> {
    solver: &'s Solver,
    steps: Cell<usize>,
}

impl Solver {
    /// Whether a value of the rival's kind is in it.
    pub(super) fn is_in(&self, value: &Witness, rival: &Case) -> Verdict {
        let probe = Probe { solver: self, steps: Cell::new(0) };
        let wanted = rival.literal.iter().chain(&rival.rules).chain(&rival.opaque).map(|&id| probe.holds(id, value));
        let verdict = every(wanted.chain(rival.excluded.iter().map(|&id| opposite(probe.holds(id, value)))));
        self.spend(probe.steps.get() / 8).ok().and(verdict)
    }

    /// A value of the term, without the properties and items that it can do without.
    pub fn trimmed(&self, value: Witness, term: Id) -> Witness {
        let probe = Probe { solver: self, steps: Cell::new(0) };
        let fits = |smaller: &Witness| probe.holds(term, smaller) == Some(true);
        let next = |value: &Witness| value.with_a_part_less().take_while(|_| probe.steps.get() < MOST_STEPS).find(fits);
        std::iter::successors(next(&value), next).last().unwrap_or(value)
    }
}

impl Probe<'_> {
    fn holds(&self, id: Id, value: &Witness) -> Verdict {
        if id == Id::ANY {
            return Some(true);
        }
        if self.steps.replace(self.steps.get() + 1) > MOST_STEPS {
            return None;
        }
        let holds = |id: &Id| self.holds(*id, value);
        match &*self.solver.terms.get(id) {
            Term::All(parts) => every(parts.iter().map(holds)),
            Term::AnyOf(members) => opposite(every(members.iter().map(holds).map(opposite))),
            Term::OneOf(members) => {
                Some(members.iter().map(|id| holds(id).map(usize::from)).sum::<Option<usize>>()? == 1)
            }
            Term::Not(inner) => opposite(holds(inner)),
            Term::If { test, then, otherwise } => holds(if holds(test)? { then } else { otherwise }),
            Term::Ref(target) => holds(target),
            Term::Kinds(kinds) => Some(kinds.contains(&value.kind())),
            Term::Literal(literal) => Some(matches!(value, Witness::Scalar(scalar) if scalar == literal)),
            Term::Rule(rule) if rule.kind() == value.kind() => self.meets(rule, value),
            Term::Rule(_) => Some(true),
            Term::Opaque(opaque) => opaque.checked_kind.filter(|kind| *kind != value.kind()).map(|_| true),
        }
    }

    fn meets(&self, rule: &Rule, value: &Witness) -> Verdict {
        let size = match value {
            Witness::Scalar(Value::String(text)) => return self.solver.texts.try_on(text, rule),
            Witness::Scalar(scalar) => return Some(numbers::meets(scalar.as_f64()?, rule)),
            Witness::Array(items) => items.len() as u64,
            Witness::Object(entries) => entries.len() as u64,
        };
        self.steps.update(|steps| steps + size as usize / 8);
        match (rule, value) {
            (Rule::AtLeast(_, least), _) => Some(size >= *least),
            (Rule::AtMost(_, most), _) => Some(size <= *most),
            (Rule::Unique, _) => (size < 2).then_some(true),
            (Rule::Items { .. }, Witness::Array(items)) => {
                every(items.iter().enumerate().map(|(index, item)| self.holds(rule.item_term(index)?, item)))
            }
            (Rule::Required(keys), Witness::Object(entries)) => {
                Some(keys.iter().all(|key| entries.binary_search_by(|(other, _)| other.cmp(key)).is_ok()))
            }
            (Rule::Keys(keys), Witness::Object(entries)) => {
                every(entries.iter().map(|(key, _)| self.holds(*keys, &Witness::Scalar(key.as_str().into()))))
            }
            (Rule::Fields(_), Witness::Object(entries)) => every(entries.iter().flat_map(|(key, part)| {
                self.solver.property_terms(rule, &Key::Named(key)).into_iter().map(|id| self.holds(id, part))
            })),
            _ => None,
        }
    }
}
