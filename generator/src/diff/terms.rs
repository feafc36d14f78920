//! Both schemas as sets of JSON values, in one table that knows no dialect.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::classes::representatives;
use crate::schema::graph::JsonType;
use crate::sources::json;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub u32);

impl Id {
    pub const ANY: Self = Self(0);
    pub const NEVER: Self = Self(1);
    pub const NULL: Self = Self(2);
    pub const FALSE: Self = Self(3);
    pub const TRUE: Self = Self(4);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A finite number that can be a key.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Real(pub f64);

impl Eq for Real {}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero turns -0 into the 0 that it equals.
        (self.0 + 0.0).to_bits().hash(state);
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Term {
    All(Vec<Id>),
    AnyOf(Vec<Id>),
    OneOf(Vec<Id>),
    Not(Id),
    If {
        test: Id,
        then: Id,
        otherwise: Id,
    },
    Ref(Id),
    Kinds(Vec<JsonType>),
    /// Never an array or an object; those are spelt with rules.
    Literal(Value),
    Rule(Rule),
    /// A set of which we know only that it equals itself.
    Opaque(Opaque),
}

/// A demand on the values of one kind. Those of other kinds pass.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Rule {
    Bound { limit: Real, is_upper: bool, is_exclusive: bool },
    MultipleOf(Real),
    AtLeast(JsonType, u64),
    AtMost(JsonType, u64),
    Pattern(String),
    Format(String),
    Items { prefix: Vec<Id>, rest: Id },
    Unique,
    Required(BTreeSet<String>),
    Fields(Fields),
    Keys(Id),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Fields {
    pub named: BTreeMap<String, Id>,
    pub patterns: Vec<(String, Id)>,
    pub others: Id,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Opaque {
    /// How a report names it.
    pub what: String,
    /// With `parts`, all else that its meaning depends on.
    pub detail: String,
    pub parts: Vec<Id>,
    /// For a keyword that the validator can check, the kind of value that it is about.
    pub checked_kind: Option<JsonType>,
}

impl Rule {
    pub const WHOLE: Self = Self::MultipleOf(Real(1.0));

    pub fn kind(&self) -> JsonType {
        match self {
            Self::Bound { .. } | Self::MultipleOf(_) => JsonType::Number,
            Self::AtLeast(kind, _) | Self::AtMost(kind, _) => *kind,
            Self::Pattern(_) | Self::Format(_) => JsonType::String,
            Self::Items { .. } | Self::Unique => JsonType::Array,
            Self::Required(_) | Self::Fields(_) | Self::Keys(_) => JsonType::Object,
        }
    }
}

impl Term {
    /// The terms that judge the same value as this one.
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Self::All(parts) | Self::AnyOf(parts) | Self::OneOf(parts) => parts.clone(),
            Self::Not(inner) | Self::Ref(inner) => vec![*inner],
            Self::If { test, then, otherwise } => vec![*test, *then, *otherwise],
            Self::Kinds(_) | Self::Literal(_) | Self::Rule(_) | Self::Opaque(_) => Vec::new(),
        }
    }

    /// The operands, and the terms that judge parts of the value.
    pub fn children(&self) -> Vec<Id> {
        match self {
            Self::Opaque(opaque) => opaque.parts.clone(),
            Self::Rule(Rule::Items { prefix, rest }) => prefix.iter().chain([rest]).copied().collect(),
            Self::Rule(Rule::Keys(keys)) => vec![*keys],
            Self::Rule(Rule::Fields(Fields { named, patterns, others })) => {
                named.values().chain(patterns.iter().map(|(_, value)| value)).chain([others]).copied().collect()
            }
            _ => self.operands(),
        }
    }

    /// The term whose children are `value`'s parts, as `add` makes them.
    pub fn equal_to(value: &Value, add: &mut dyn FnMut(Self) -> Id) -> Self {
        let mut part = |value| {
            let term = Self::equal_to(value, add);
            add(term)
        };
        let rules = match value {
            Value::Array(items) => [
                Rule::Items { prefix: items.iter().map(part).collect(), rest: Id::NEVER },
                Rule::AtLeast(JsonType::Array, items.len() as u64),
            ],
            Value::Object(entries) => {
                let named = entries.iter().map(|(key, value)| (key.clone(), part(value))).collect();
                [
                    Rule::Fields(Fields { named, patterns: Vec::new(), others: Id::NEVER }),
                    Rule::Required(entries.keys().cloned().collect()),
                ]
            }
            _ => return Self::Literal(value.as_f64().and_then(json::number).unwrap_or_else(|| value.clone())),
        };
        let kind = Self::Kinds(vec![JsonType::of(value)]);
        Self::All([kind].into_iter().chain(rules.map(Self::Rule)).map(add).collect())
    }
}

/// Where a term was written: a schema's JSON pointer, and the keyword in it, if it is one keyword's.
#[derive(Clone)]
pub struct Origin {
    pub pointer: Rc<str>,
    pub keyword: &'static str,
}

/// The terms as they were read.
pub struct Written {
    pub terms: Vec<Term>,
    pub origins: Vec<Option<Origin>>,
}

impl Default for Written {
    fn default() -> Self {
        let literals = [Value::Null, false.into(), true.into()].map(Term::Literal);
        let terms: Vec<_> = [Term::All(Vec::new()), Term::AnyOf(Vec::new())].into_iter().chain(literals).collect();
        Self { origins: vec![None; terms.len()], terms }
    }
}

impl Written {
    pub fn add(&mut self, term: Term, origin: Origin) -> Id {
        self.terms.push(term);
        self.origins.push(Some(origin));
        Id(self.terms.len() as u32 - 1)
    }
}

/// The written terms, and those that questions about them are made of. Of terms with one structure, the latter use
/// only one, so most of two versions of a schema is seen to be the same at a glance.
pub struct Terms {
    terms: RefCell<Vec<Rc<Term>>>,
    origins: Vec<Option<Origin>>,
    representatives: Vec<Id>,
    made: RefCell<FxHashMap<Rc<Term>, Id>>,
}

impl Terms {
    pub fn new(written: Written) -> Self {
        let representatives = representatives(&written.terms);
        let terms: Vec<_> = written.terms.into_iter().map(Rc::new).collect();
        let literals = terms.iter().zip(&representatives).filter(|(term, _)| matches!(***term, Term::Literal(_)));
        let made = RefCell::new(literals.map(|(term, id)| (term.clone(), *id)).collect());
        Self { terms: RefCell::new(terms), origins: written.origins, representatives, made }
    }

    pub fn get(&self, id: Id) -> Rc<Term> {
        self.terms.borrow()[id.index()].clone()
    }

    pub fn written_count(&self) -> usize {
        self.origins.len()
    }

    pub fn origin(&self, id: Id) -> Option<&Origin> {
        self.origins.get(id.index())?.as_ref()
    }

    /// The term that stands for all with the structure of this one.
    pub fn class(&self, id: Id) -> Id {
        self.representatives.get(id.index()).copied().unwrap_or(id)
    }

    pub fn make(&self, term: Term) -> Id {
        if let Some(id) = self.made.borrow().get(&term) {
            return *id;
        }
        let (term, mut terms) = (Rc::new(term), self.terms.borrow_mut());
        let id = Id(terms.len() as u32);
        terms.push(term.clone());
        self.made.borrow_mut().insert(term, id);
        id
    }

    pub fn rule(&self, rule: Rule) -> Id {
        self.make(Term::Rule(rule))
    }

    pub fn kind(&self, kind: JsonType) -> Id {
        self.make(Term::Kinds(vec![kind]))
    }

    pub fn literal(&self, value: &Value) -> Id {
        self.make(Term::equal_to(value, &mut |part| self.make(part)))
    }

    /// Everything or nothing, as a question about `subject` that has no answer would decide.
    pub fn undecided(&self, what: &str, subject: Id) -> Id {
        let parts = vec![self.class(subject)];
        self.make(Term::Opaque(Opaque { what: what.to_owned(), detail: String::new(), parts, checked_kind: None }))
    }

    pub fn not(&self, id: Id) -> Id {
        match self.class(id) {
            Id::ANY => Id::NEVER,
            Id::NEVER => Id::ANY,
            id => self.make(Term::Not(id)),
        }
    }

    /// The parts of an intersection that [`Self::all`] made, or else the term itself.
    pub fn conjuncts(&self, id: Id) -> Vec<Id> {
        match &*self.get(id) {
            Term::All(parts) if self.origin(id).is_none() => parts.clone(),
            _ => vec![id],
        }
    }

    /// An intersection, flat and sorted, so that a recursive schema leads to finitely many.
    pub fn all(&self, parts: impl IntoIterator<Item = Id>) -> Id {
        let flat = parts.into_iter().flat_map(|part| self.conjuncts(self.class(part)));
        let mut parts: Vec<_> = flat.map(|part| self.class(part)).filter(|part| *part != Id::ANY).collect();
        parts.sort_unstable();
        parts.dedup();
        let is_denied = |part: &Id| match *self.get(*part) {
            Term::Not(inner) => parts.binary_search(&self.class(inner)).is_ok(),
            _ => *part == Id::NEVER,
        };
        match parts[..] {
            [] => Id::ANY,
            [only] => only,
            _ if parts.iter().any(is_denied) => Id::NEVER,
            _ => self.make(Term::All(parts)),
        }
    }

    /// An intersection of these very terms, whose origins can still be told.
    pub fn joined(&self, parts: &[Id]) -> Id {
        if let [only] = parts { *only } else { self.make(Term::All(parts.to_vec())) }
    }

    /// The values of `kept` that are not in `removed`.
    pub fn without(&self, kept: Id, removed: Id) -> Id {
        if self.class(kept) == self.class(removed) { Id::NEVER } else { self.all([kept, self.not(removed)]) }
    }

    /// Among objects, those that have `key` with such a value.
    pub fn with_property(&self, key: &str, value: Id) -> Id {
        let fields = Fields { named: [(key.to_owned(), value)].into(), patterns: Vec::new(), others: Id::ANY };
        self.all([self.rule(Rule::Fields(fields)), self.rule(Rule::Required([key.to_owned()].into()))])
    }

    /// Among arrays, those that have such a value at `index`.
    pub fn with_item(&self, index: usize, value: Id) -> Id {
        let prefix = std::iter::repeat_n(Id::ANY, index).chain([value]).collect();
        let length = Rule::AtLeast(JsonType::Array, index as u64 + 1);
        self.all([self.rule(Rule::Items { prefix, rest: Id::ANY }), self.rule(length)])
    }
}
