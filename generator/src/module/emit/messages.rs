//! What a rule expects, in words for whoever sent the value.

use indexmap::IndexSet;

use super::Emitter;
use super::code::literal;
use crate::diagnostics::{abbreviate, count};
use crate::module::rules::{Array, Constraint, Rule, RuleId};
use crate::schema::graph::JsonType;

const CHOICES_SHOWN: usize = 12;

/// `a, b or c`
pub fn one_of(choices: IndexSet<String>) -> String {
    let mut shown: Vec<_> = choices.iter().take(CHOICES_SHOWN).map(|choice| abbreviate(choice, 200)).collect();
    if choices.len() > CHOICES_SHOWN {
        shown.push(format!("one of {} more", choices.len() - CHOICES_SHOWN));
    }
    match shown.pop() {
        None => "no value".to_owned(),
        Some(only) if shown.is_empty() => only,
        Some(last) => format!("{} or {last}", shown.join(", ")),
    }
}

fn shown(value: &serde_json::Value) -> String {
    if value.is_array() || value.is_object() { value.to_string() } else { literal(value) }
}

fn noun(kind: JsonType) -> &'static str {
    match kind {
        JsonType::Null => "null",
        JsonType::Boolean => "a boolean",
        JsonType::Number => "a number",
        JsonType::String => "a string",
        JsonType::Array => "an array",
        JsonType::Object => "an object",
    }
}

fn array_noun(array: &Array) -> String {
    match (array.min, (array.rest == RuleId::NEVER).then_some(array.items.len())) {
        (0, None) => noun(JsonType::Array).to_owned(),
        (min, None) => format!("an array of at least {}", count(min, "item")),
        (min, Some(max)) if min == max => format!("an array of {}", count(max, "item")),
        (min, Some(max)) => format!("an array of {min} to {}", count(max, "item")),
    }
}

impl Emitter<'_> {
    /// `a string that has at least 2 characters`
    pub(super) fn expected(&mut self, id: RuleId) -> String {
        let id = self.rules.core(id);
        if let Some(known) = self.messages.get(&id) {
            return known.clone();
        }
        let mut choices = IndexSet::new();
        self.add_choices(id, &mut choices);
        self.messages.entry(id).or_insert(one_of(choices)).clone()
    }

    /// The same with an array's items, which tell it from the other arrays of a union.
    pub(super) fn expected_in_full(&mut self, id: RuleId) -> String {
        let rules = self.rules;
        let Rule::Array(array) = &rules[rules.core(id)] else { return self.expected(id) };
        match &array.items[..] {
            [] if array.rest != RuleId::NEVER => {
                format!("an array in which each item is {}", self.expected(array.rest))
            }
            [] => array_noun(array),
            items => format!("[{}]", Vec::from_iter(items.iter().map(|&item| self.expected(item))).join(", ")),
        }
    }

    fn add_choices(&mut self, id: RuleId, choices: &mut IndexSet<String>) {
        let rules = self.rules;
        let choice = match &rules[rules.core(id)] {
            Rule::Never => return,
            Rule::Values(values) => return choices.extend(values.iter().map(shown)),
            Rule::AnyOf(members) => {
                for &member in members {
                    self.add_choices(member, choices);
                }
                return;
            }
            Rule::Kind(kind) => noun(*kind).to_owned(),
            Rule::Integer => "an integer".to_owned(),
            Rule::Array(array) => array_noun(array),
            Rule::Object(_) => noun(JsonType::Object).to_owned(),
            Rule::AllOf(parts) => self.constrained(parts),
            Rule::Any => "a value".to_owned(),
            _ => self.constrained(&[rules.core(id)]),
        };
        choices.insert(choice);
    }

    fn constrained(&mut self, parts: &[RuleId]) -> String {
        let (rules, mut subject, mut clauses) = (self.rules, None, Vec::new());
        for &part in parts {
            match &rules[rules.core(part)] {
                Rule::Constraint(kind, constraint) => {
                    subject.get_or_insert_with(|| noun(*kind).to_owned());
                    clauses.push(self.clause(*kind, constraint));
                }
                Rule::Not(inner) => clauses.push(format!("is not {}", self.expected(*inner))),
                Rule::OneOf(_) => clauses.push("fits exactly one of its alternatives".to_owned()),
                Rule::If { .. } => clauses.push("meets its condition".to_owned()),
                Rule::Integer | Rule::Values(_) => subject = Some(self.expected(part)),
                _ if subject.is_none() => subject = Some(self.expected(part)),
                Rule::Kind(_) => {}
                _ => clauses.push(format!("is {}", self.expected(part))),
            }
        }
        let subject = subject.unwrap_or_else(|| "a value".to_owned());
        if clauses.is_empty() {
            return subject;
        }
        // No constraint is about `null`.
        let (subject, or_null) = subject.strip_suffix(" or null").map_or((&*subject, ""), |rest| (rest, ", or null"));
        let link = if subject.contains(" that ") { "and" } else { "that" };
        format!("{subject} {link} {}{or_null}", clauses.join(" and "))
    }

    fn clause(&mut self, kind: JsonType, constraint: &Constraint) -> String {
        let unit = match kind {
            JsonType::String => "character",
            JsonType::Array => "item",
            _ => "key",
        };
        match constraint {
            Constraint::Bound(">=", limit) => format!("is at least {}", literal(limit)),
            Constraint::Bound(">", limit) => format!("is more than {}", literal(limit)),
            Constraint::Bound("<=", limit) => format!("is at most {}", literal(limit)),
            Constraint::Bound(_, limit) => format!("is less than {}", literal(limit)),
            Constraint::MultipleOf(step) => format!("is a multiple of {}", literal(step)),
            Constraint::MinSize(size) => format!("has at least {}", count(*size as usize, unit)),
            Constraint::MaxSize(size) => format!("has at most {}", count(*size as usize, unit)),
            Constraint::Pattern(_, Some(template)) => format!("matches {template}"),
            Constraint::Pattern(pattern, None) => format!("matches /{pattern}/"),
            Constraint::Format(name, _) => format!("is a valid {name}"),
            Constraint::UniqueItems => "has no item twice".to_owned(),
            Constraint::Contains { rule, .. } => format!("contains {}", self.expected(*rule)),
            Constraint::Required(name) => format!("has the key {}", literal(&name.as_str().into())),
            Constraint::Keys(rule) => format!("has {} as each key", self.expected(*rule)),
        }
    }
}
