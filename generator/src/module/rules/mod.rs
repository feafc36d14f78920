//! What a value must be, as rules. Unlike the graph they have no comments, and equal rules are one.

mod analysis;
mod from_graph;
mod from_schema;

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::schema::graph::{Export, Instance, JsonType};
pub use analysis::{Analysis, Discriminant, Keys};
pub use from_graph::lower;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(u32);

impl RuleId {
    pub const ANY: Self = Self(0);
    pub const NEVER: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Rule {
    Any,
    Never,
    Kind(JsonType),
    Integer,
    Values(Vec<Value>),
    /// It lets the values of other JSON types pass.
    Constraint(JsonType, Constraint),
    Array(Array),
    Object(Object),
    AnyOf(Vec<RuleId>),
    AllOf(Vec<RuleId>),
    OneOf(Vec<RuleId>),
    Not(RuleId),
    If {
        test: RuleId,
        then: RuleId,
        otherwise: RuleId,
    },
    Named(Named),
    /// The user's type has an instance in the place of this JSON.
    Revived(Instance, RuleId),
    /// The user's type claims more than this JSON has, such as methods, and parsing cannot make up for it.
    Lossy(RuleId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Constraint {
    /// The number stands in this relation to the limit: `>=`, `>`, `<=` or `<`.
    Bound(&'static str, Value),
    MultipleOf(Value),
    /// Of code points, items or properties.
    MinSize(u64),
    MaxSize(u64),
    /// With the template literal type that it stands for, if any.
    Pattern(String, Option<String>),
    /// Its name, and the function of the runtime that checks it.
    Format(String, &'static str),
    UniqueItems,
    Contains {
        rule: RuleId,
        min: u64,
        max: Option<u64>,
    },
    Required(String),
    Keys(RuleId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Array {
    /// The rules for the first positions.
    pub items: Vec<RuleId>,
    pub min: usize,
    /// `NEVER` where there are no further items.
    pub rest: RuleId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Object {
    pub fields: Vec<Field>,
    pub patterns: Vec<(String, RuleId)>,
    /// For the keys that no field and no pattern covers. `NEVER` where the object is closed.
    pub others: RuleId,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: String,
    pub rule: RuleId,
    pub is_required: bool,
    /// For a member that is optional in the type and `null` in the JSON when it is absent: the rule without that `null`.
    pub when_present: Option<RuleId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Named {
    pub name: String,
    pub body: RuleId,
    pub export: Option<Export>,
    /// Its body leads back to it. Every cycle of rules passes one of these.
    pub is_recursive: bool,
}

pub struct Rules {
    rules: Vec<Rule>,
    ids: FxHashMap<Rule, RuleId>,
    /// For each rule, a name from where it was first met: `OrderLines`.
    places: Vec<String>,
}

impl std::ops::Index<RuleId> for Rules {
    type Output = Rule;

    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }
}

impl Rules {
    fn new() -> Self {
        let mut rules = Self { rules: Vec::new(), ids: FxHashMap::default(), places: Vec::new() };
        rules.add(Rule::Any, "");
        rules.add(Rule::Never, "");
        rules
    }

    fn push(&mut self, rule: Rule, place: &str) -> RuleId {
        self.rules.push(rule);
        self.places.push(place.to_owned());
        RuleId(self.rules.len() as u32 - 1)
    }

    fn add(&mut self, rule: Rule, place: &str) -> RuleId {
        if let Some(&known) = self.ids.get(&rule) {
            return known;
        }
        let id = self.push(rule.clone(), place);
        self.ids.insert(rule, id);
        id
    }

    fn any_of(&mut self, members: impl IntoIterator<Item = RuleId>, place: &str) -> RuleId {
        let mut flat = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        for member in members {
            match &self[member] {
                Rule::Any => return member,
                Rule::Never => {}
                Rule::AnyOf(inner) => flat.extend(inner),
                _ => _ = flat.insert(member),
            }
        }
        match flat.len() {
            0 => RuleId::NEVER,
            1 => flat[0],
            _ => self.add(Rule::AnyOf(flat.into_iter().collect()), place),
        }
    }

    fn all_of(&mut self, parts: impl IntoIterator<Item = RuleId>, place: &str) -> RuleId {
        let mut flat = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        for part in parts {
            match &self[part] {
                Rule::Any => {}
                Rule::Never => return part,
                Rule::AllOf(inner) => flat.extend(inner),
                _ => _ = flat.insert(part),
            }
        }
        match flat.len() {
            0 => RuleId::ANY,
            1 => flat[0],
            _ => self.add(Rule::AllOf(flat.into_iter().collect()), place),
        }
    }

    fn or_null(&mut self, rule: RuleId, place: &str) -> RuleId {
        let null = self.add(Rule::Kind(JsonType::Null), place);
        self.any_of([rule, null], place)
    }

    pub fn ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    pub fn name(&self, id: RuleId) -> &str {
        if let Rule::Named(named) = &self[id] { &named.name } else { &self.places[id.index()] }
    }

    /// The rule without the marks that make no difference to a verdict.
    pub fn unmarked(&self, mut id: RuleId) -> RuleId {
        while let Rule::Revived(_, inner) | Rule::Lossy(inner) = &self[id] {
            id = *inner;
        }
        id
    }

    /// The same without names either.
    pub fn core(&self, id: RuleId) -> RuleId {
        let id = self.unmarked(id);
        if let Rule::Named(named) = &self[id] { self.core(named.body) } else { id }
    }
}

impl Rule {
    pub fn children(&self) -> Vec<RuleId> {
        match self {
            Self::Array(array) => [&array.items[..], &[array.rest]].concat(),
            Self::Object(object) => {
                let fields = object.fields.iter().map(|field| field.rule);
                fields.chain(object.patterns.iter().map(|(_, rule)| *rule)).chain([object.others]).collect()
            }
            Self::AnyOf(rules) | Self::AllOf(rules) | Self::OneOf(rules) => rules.clone(),
            Self::If { test, then, otherwise } => vec![*test, *then, *otherwise],
            Self::Named(Named { body: inner, .. })
            | Self::Not(inner)
            | Self::Revived(_, inner)
            | Self::Lossy(inner)
            | Self::Constraint(_, Constraint::Contains { rule: inner, .. } | Constraint::Keys(inner)) => vec![*inner],
            Self::Any | Self::Never | Self::Kind(_) | Self::Integer | Self::Values(_) | Self::Constraint(..) => {
                Vec::new()
            }
        }
    }
}

/// The words of a text, each with a capital: `Page<Order>` gives `PageOrder`.
pub fn pascal_case(text: &str) -> String {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || crate::syntax::is_identifier(&format!("a{c}"));
    let mut name = String::new();
    for word in text.split(|c| !is_in_word(c)) {
        let mut characters = word.chars();
        name.extend(characters.next().into_iter().flat_map(char::to_uppercase));
        name += characters.as_str();
    }
    name
}
