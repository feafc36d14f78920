//! What follows from the rules as a whole: which of them recurse, and how the members of a union are told apart.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::{Rule, RuleId, Rules};
use crate::schema::graph::{Instance, JsonType, Kinds};

/// What every object inherits. Reading one of these tells nothing about the object's own properties.
const INHERITED: [&str; 12] = [
    "__proto__",
    "__defineGetter__",
    "__defineSetter__",
    "__lookupGetter__",
    "__lookupSetter__",
    "constructor",
    "hasOwnProperty",
    "isPrototypeOf",
    "propertyIsEnumerable",
    "toLocaleString",
    "toString",
    "valueOf",
];

/// A fact about each rule.
pub struct Flags(Vec<bool>);

impl std::ops::Index<RuleId> for Flags {
    type Output = bool;

    fn index(&self, id: RuleId) -> &bool {
        &self.0[id.index()]
    }
}

pub struct Analysis<'r> {
    rules: &'r Rules,
    parents: Vec<Vec<RuleId>>,
    kinds: Vec<Kinds>,
    /// It leads to a recursive rule, so its function counts how deep the value nests.
    pub recurses: Flags,
    /// It is recursive, and one value may be held against it many times. Its verdicts are remembered.
    pub is_memoized: Flags,
    pub leads_to_memo: Flags,
    /// Parsing changes something in its values.
    pub revives: Flags,
    pub makes_urls: Flags,
    pub is_lossy: Flags,
}

/// A property or a position whose value picks among the members of a union.
pub struct Discriminant {
    /// A string for a property, a number for a position.
    pub key: Value,
    /// The members that each value leaves. `None` stands for absence.
    pub cases: Vec<(Vec<Option<Value>>, Vec<RuleId>)>,
}

/// What the objects of one member of a union have.
#[derive(Default)]
pub struct Keys {
    /// `None` where any key may occur.
    pub known: Option<IndexSet<String>>,
    pub required: IndexSet<String>,
}

impl<'r> Analysis<'r> {
    pub fn of(rules: &'r Rules) -> Self {
        let mut parents = Vec::from_iter(rules.ids().map(|_| Vec::new()));
        for id in rules.ids() {
            for child in rules[id].children() {
                parents[child.index()].push(id);
            }
        }
        let mut known = vec![None; parents.len()];
        let kinds = rules.ids().map(|id| kinds_of(rules, id, &mut known)).collect();
        let leading_to = |test: &dyn Fn(&Rule) -> bool| {
            spread(rules, rules.ids().filter(|&id| test(&rules[id])), |id| parents[id.index()].clone())
        };
        let has_absent_null = |rule: &Rule| matches!(rule, Rule::Object(object) if object.fields.iter().any(|field| field.when_present.is_some()));
        let mut analysis = Self {
            rules,
            kinds,
            recurses: leading_to(&|rule| matches!(rule, Rule::Named(named) if named.is_recursive)),
            revives: leading_to(&|rule| matches!(rule, Rule::Revived(..)) || has_absent_null(rule)),
            makes_urls: leading_to(&|rule| matches!(rule, Rule::Revived(Instance::Url, _))),
            is_lossy: leading_to(&|rule| matches!(rule, Rule::Lossy(_))),
            is_memoized: Flags(Vec::new()),
            leads_to_memo: Flags(Vec::new()),
            parents,
        };
        let retried = spread(rules, rules.ids().filter(|&id| analysis.may_retry(id)), |id| rules[id].children());
        let is_memoized = |id: RuleId| retried[id] && matches!(&rules[id], Rule::Named(named) if named.is_recursive);
        analysis.is_memoized = Flags(rules.ids().map(is_memoized).collect());
        analysis.leads_to_memo =
            spread(rules, rules.ids().filter(|&id| is_memoized(id)), |id| analysis.parents[id.index()].clone());
        analysis
    }

    pub fn is_inherited(name: &str) -> bool {
        INHERITED.contains(&name)
    }

    /// The JSON types that a rule may accept.
    pub fn kinds(&self, id: RuleId) -> Kinds {
        self.kinds[id.index()]
    }

    /// How many other rules are made of this one.
    pub fn uses(&self, id: RuleId) -> usize {
        self.parents[id.index()].len()
    }

    /// Those of the members that may accept a value of this type.
    pub fn taking(&self, members: &[RuleId], kind: JsonType) -> Vec<RuleId> {
        members.iter().copied().filter(|&member| self.kinds(member).has(kind)).collect()
    }

    /// Whether the rule may go through the same part of a value twice, which doubles the work at each level.
    fn may_retry(&self, id: RuleId) -> bool {
        let has_two = |rules: &[RuleId]| rules.iter().filter(|&&rule| self.recurses[rule]).count() > 1;
        match &self.rules[id] {
            _ if !self.recurses[id] => false,
            Rule::AnyOf(members) => [JsonType::Array, JsonType::Object].into_iter().any(|kind| {
                let members = self.taking(members, kind);
                has_two(&members)
                    && self
                        .discriminant(&members, kind)
                        .is_none_or(|found| found.cases.iter().any(|(_, left)| has_two(left)))
            }),
            rule @ (Rule::AllOf(_) | Rule::OneOf(_) | Rule::If { .. }) => has_two(&rule.children()),
            rule @ Rule::Object(object) => !object.patterns.is_empty() && has_two(&rule.children()),
            _ => false,
        }
    }

    /// The arrays or the objects that a member stands for. `None` where it accepts others of their type too.
    fn containers(&self, member: RuleId, kind: JsonType, found: &mut IndexSet<RuleId>) -> Option<()> {
        let core = self.rules.core(member);
        match &self.rules[core] {
            _ if !self.kinds(core).has(kind) => {}
            Rule::Array(_) | Rule::Object(_) => _ = found.insert(core),
            Rule::AnyOf(members) => {
                for &member in members {
                    self.containers(member, kind, found)?;
                }
            }
            // The other parts only take values away.
            Rule::AllOf(parts) => self.containers(parts[0], kind, found)?,
            _ => return None,
        }
        Some(())
    }

    /// Every value that a rule accepts, where those are a few primitives.
    pub fn literals(&self, id: RuleId) -> Option<Vec<Value>> {
        match &self.rules[self.rules.core(id)] {
            Rule::Values(values) if values.iter().all(|value| !value.is_array() && !value.is_object()) => {
                Some(values.clone())
            }
            Rule::Kind(JsonType::Null) => Some(vec![Value::Null]),
            Rule::Never => Some(Vec::new()),
            Rule::AnyOf(members) => {
                Some(members.iter().map(|&member| self.literals(member)).collect::<Option<Vec<_>>>()?.concat())
            }
            Rule::AllOf(parts) => self.literals(parts[0]),
            _ => None,
        }
    }

    /// What a container may have at `key`. `None` among them stands for nothing.
    fn values_at(&self, container: RuleId, key: &Value) -> Option<Vec<Option<Value>>> {
        let (rule, is_required) = match &self.rules[container] {
            Rule::Array(array) => {
                let position = key.as_u64()? as usize;
                (*array.items.get(position).unwrap_or(&array.rest), position < array.min)
            }
            Rule::Object(object) => match object.fields.iter().find(|field| *key == field.name) {
                Some(field) => (field.rule, field.is_required),
                None if object.patterns.is_empty() => (object.others, false),
                None => return None,
            },
            _ => return None,
        };
        let mut values = Vec::from_iter(self.literals(rule)?.into_iter().map(Some));
        if !is_required {
            values.push(None);
        }
        Some(values)
    }

    /// The key that leaves the fewest of the members, which all accept arrays or all objects.
    pub fn discriminant(&self, members: &[RuleId], kind: JsonType) -> Option<Discriminant> {
        let mut containers = Vec::new();
        for &member in members {
            let mut found = IndexSet::new();
            self.containers(member, kind, &mut found)?;
            containers.push(found);
        }
        let mut keys = IndexSet::new();
        // A key that the first two members both lack would hardly tell the others apart.
        for &container in containers.iter().take(2).flatten() {
            match &self.rules[container] {
                Rule::Array(array) => keys.extend((0..array.items.len()).map(Value::from)),
                Rule::Object(object) => {
                    let fields =
                        object.fields.iter().filter(|field| field.is_required && !Self::is_inherited(&field.name));
                    keys.extend(fields.map(|field| Value::from(field.name.as_str())));
                }
                _ => {}
            }
        }
        let most_left = |found: &Discriminant| found.cases.iter().map(|(_, left)| left.len()).max().unwrap_or(0);
        let candidates = keys.into_iter().filter_map(|key| self.split(members, &containers, key));
        candidates.filter(|found| most_left(found) < members.len()).min_by_key(most_left)
    }

    fn split(&self, members: &[RuleId], containers: &[IndexSet<RuleId>], key: Value) -> Option<Discriminant> {
        let mut by_value = IndexMap::<_, Vec<RuleId>>::new();
        for (&member, containers) in members.iter().zip(containers) {
            for &container in containers {
                for value in self.values_at(container, &key)? {
                    let left = by_value.entry(value).or_default();
                    if left.last() != Some(&member) {
                        left.push(member);
                    }
                }
            }
        }
        let mut by_members = IndexMap::<_, Vec<_>>::new();
        for (value, left) in by_value {
            by_members.entry(left).or_default().push(value);
        }
        Some(Discriminant { key, cases: by_members.into_iter().map(|(left, values)| (values, left)).collect() })
    }

    pub fn keys(&self, member: RuleId) -> Keys {
        let mut containers = IndexSet::new();
        if self.containers(member, JsonType::Object, &mut containers).is_none() {
            return Keys::default();
        }
        let mut keys = Keys { known: Some(IndexSet::new()), required: IndexSet::new() };
        for (index, &container) in containers.iter().enumerate() {
            let Rule::Object(object) = &self.rules[container] else { continue };
            let required = object.fields.iter().filter(|field| field.is_required).map(|field| field.name.clone());
            let required: IndexSet<_> = required.collect();
            keys.required = if index == 0 { required } else { &keys.required & &required };
            match &mut keys.known {
                Some(known) if object.others == RuleId::NEVER && object.patterns.is_empty() => {
                    known.extend(object.fields.iter().map(|field| field.name.clone()));
                }
                _ => keys.known = None,
            }
        }
        keys
    }
}

/// The rules that are among `starts`, or that `next` leads to from there.
fn spread(rules: &Rules, starts: impl Iterator<Item = RuleId>, next: impl Fn(RuleId) -> Vec<RuleId>) -> Flags {
    let (mut flags, mut stack) = (vec![false; rules.rules.len()], Vec::from_iter(starts));
    while let Some(id) = stack.pop() {
        if !std::mem::replace(&mut flags[id.index()], true) {
            stack.extend(next(id));
        }
    }
    Flags(flags)
}

fn kinds_of(rules: &Rules, id: RuleId, known: &mut [Option<Kinds>]) -> Kinds {
    if let Some(kinds) = known[id.index()] {
        return kinds;
    }
    let mut of = |inner: &RuleId| kinds_of(rules, *inner, known);
    let kinds = match &rules[id] {
        Rule::Any | Rule::Constraint(..) | Rule::Not(_) | Rule::If { .. } => Kinds::ALL,
        Rule::Never => Kinds::default(),
        Rule::Kind(kind) => Kinds::only(*kind),
        Rule::Integer => Kinds::only(JsonType::Number),
        Rule::Values(values) => values.iter().map(JsonType::of).map(Kinds::only).fold(Kinds::default(), Kinds::and),
        Rule::Array(_) => Kinds::only(JsonType::Array),
        Rule::Object(_) => Kinds::only(JsonType::Object),
        Rule::AnyOf(members) | Rule::OneOf(members) => members.iter().map(of).fold(Kinds::default(), Kinds::and),
        Rule::AllOf(parts) => parts.iter().map(of).fold(Kinds::ALL, Kinds::shared_with),
        Rule::Named(named) => of(&named.body),
        Rule::Revived(_, inner) | Rule::Lossy(inner) => of(inner),
    };
    known[id.index()] = Some(kinds);
    kinds
}
