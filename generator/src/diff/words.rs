//! How reports name places, values and differences.

use std::rc::Rc;

use indexmap::IndexSet;
use serde_json::Value;

use super::document::{definition_around, steps};
use super::solver::{Case, Solver};
use super::terms::{Origin, Real, Rule};
use crate::diagnostics::{abbreviate, count};
use crate::schema::graph::JsonType;
use crate::sources::json;
use crate::syntax::is_identifier;

/// How many members of a union, or keys of an object, are named.
const LISTED: usize = 5;
const LONGEST_NAME: usize = 60;

/// A schema in a document, or a part of the data for which that schema has none.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub pointer: Rc<str>,
    pub keyword: &'static str,
    /// The part, as it is written after the schema's name.
    pub undeclared: String,
    /// What to call the top of the document.
    top_name: Rc<str>,
}

fn property(key: &str) -> String {
    let key = abbreviate(key, LONGEST_NAME);
    if is_identifier(&key) { format!(".{key}") } else { format!("[{}]", Value::from(key)) }
}

impl Place {
    pub fn new(pointer: &Rc<str>, top_name: &str) -> Self {
        Self { pointer: pointer.clone(), keyword: "", undeclared: String::new(), top_name: top_name.into() }
    }

    pub fn moved_to(&self, pointer: &Rc<str>) -> Self {
        Self { pointer: pointer.clone(), keyword: "", undeclared: String::new(), top_name: self.top_name.clone() }
    }

    pub fn at_keyword(self, keyword: &'static str) -> Self {
        Self { keyword, ..self }
    }

    pub fn part(&self, suffix: &str) -> Self {
        Self { undeclared: format!("{}{suffix}", self.undeclared), ..self.moved_to(&self.pointer) }
    }

    pub fn lacking(&self, key: &str) -> Self {
        self.part(&property(key))
    }

    /// For the place of a root.
    pub fn root_name(&self) -> String {
        definition_around(&self.pointer).map_or_else(|| self.top_name.to_string(), |(name, _)| name)
    }

    /// The definition, and the way from it in the data: `Order` and `.lines[].sku`.
    pub fn name_and_path(&self) -> (String, String) {
        let (mut name, rest) = definition_around(&self.pointer).unwrap_or((self.top_name.to_string(), &self.pointer));
        let (mut path, mut steps) = (String::new(), steps(rest).peekable());
        while let Some(step) = steps.next() {
            match step.as_str() {
                "properties" => path += &property(&steps.next().unwrap_or_default()),
                "items" | "prefixItems" | "additionalItems" | "unevaluatedItems" => {
                    path += &format!("[{}]", steps.next_if(|index| index.parse::<usize>().is_ok()).unwrap_or_default());
                }
                "additionalProperties" | "unevaluatedProperties" => path += "[string]",
                "patternProperties" => path += &format!("[/{}/]", abbreviate(&steps.next().unwrap_or_default(), 20)),
                "definitions" | "$defs" => (name, path) = (steps.next().unwrap_or_default(), String::new()),
                "dependencies" | "dependentSchemas" => _ = steps.next(),
                _ => {}
            }
        }
        (abbreviate(&name, LONGEST_NAME), path + &self.undeclared)
    }

    /// As the subject of a sentence.
    pub fn subject(&self) -> String {
        match self.name_and_path() {
            (name, path) if name.is_empty() && path.is_empty() => "the root".to_owned(),
            (name, path) if name.is_empty() => format!("`{}`", path.strip_prefix('.').unwrap_or(&path)),
            (name, path) => format!("`{name}{path}`"),
        }
    }
}

/// What the stricter side does at a place.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Difference {
    Required,
    Forbidden,
    /// It refuses keys that it does not name.
    Closed,
    /// It refuses something, where the other side takes anything.
    Restricted,
    /// With `is_partly`, it keeps some literals of the types.
    Lost {
        types: String,
        is_partly: bool,
    },
    /// With what a value must do: "be at least 1".
    Demanded(String),
    /// It does not refer to the other side's schema in another file.
    Unread(String),
    /// It lacks the root.
    Missing,
    /// Something that no rule explains, or that lies past a limit.
    Other,
}

impl Difference {
    /// The rest of a sentence about the new schema, which is the stricter side or the other.
    pub fn predicate(&self, is_narrowing: bool) -> String {
        let (now, no_longer) = if is_narrowing { ("now", "no longer") } else { ("no longer", "now") };
        match self {
            Self::Required => format!("is {now} required"),
            Self::Forbidden => format!("is {no_longer} allowed"),
            Self::Closed => format!("{no_longer} allows other properties"),
            Self::Restricted => format!("{no_longer} accepts every value"),
            Self::Lost { types, is_partly } => {
                format!("{no_longer} accepts {}`{types}`", if *is_partly { "every " } else { "" })
            }
            Self::Demanded(demand) => format!("{} {demand}", if is_narrowing { "must now" } else { "need no longer" }),
            Self::Unread(what) => format!("is {no_longer} described by {what}"),
            Self::Missing => if is_narrowing { "was removed" } else { "is new" }.to_owned(),
            Self::Other => "has changed".to_owned(),
        }
    }
}

pub fn demand(rule: &Rule) -> String {
    let number = |Real(number): &Real| json::number(*number).unwrap_or_default();
    let size = |kind: &JsonType, size: &u64| {
        let unit = match kind {
            JsonType::String => "character",
            JsonType::Array => "item",
            _ => "key",
        };
        count(*size as usize, unit)
    };
    match rule {
        Rule::Bound { limit, is_upper, is_exclusive } => {
            let relations = [["at least", "more than"], ["at most", "less than"]];
            format!("be {} {}", relations[usize::from(*is_upper)][usize::from(*is_exclusive)], number(limit))
        }
        _ if *rule == Rule::WHOLE => "be a whole number".to_owned(),
        Rule::MultipleOf(divisor) => format!("be a multiple of {}", number(divisor)),
        Rule::AtLeast(kind, least) => format!("have at least {}", size(kind, least)),
        Rule::AtMost(kind, most) => format!("have at most {}", size(kind, most)),
        Rule::Pattern(pattern) => format!("match /{}/", abbreviate(pattern, 100)),
        Rule::Format(format) => format!("be in the format `{format}`"),
        Rule::Unique => "have unique items".to_owned(),
        Rule::Keys(_) => "have keys that meet its `propertyNames`".to_owned(),
        Rule::Items { .. } | Rule::Required(_) | Rule::Fields(_) => "have other parts".to_owned(),
    }
}

/// The demand that a value is not in the schema at `origin`.
pub fn exclusion(origin: Option<&Origin>) -> String {
    let under = |keyword| origin.is_some_and(|origin| origin.pointer.rsplit('/').take(2).any(|step| step == keyword));
    match origin.map(|origin| origin.keyword) {
        _ if under("not") => "not match its `not` schema",
        _ if under("oneOf") => "match only one member of its `oneOf`",
        Some("contains") => "have an item that meets its `contains`",
        _ => "meet a condition",
    }
    .to_owned()
}

pub fn listed(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    let texts = Vec::from_iter(texts.into_iter().collect::<IndexSet<_>>());
    match texts.split_at_checked(LISTED).filter(|(_, rest)| rest.len() > 1) {
        Some((shown, rest)) => format!("{}{separator}… {} more", shown.join(separator), rest.len()),
        None => texts.join(separator),
    }
}

pub fn union_text(mut members: Vec<String>) -> String {
    if let Some(at) = members.windows(2).position(|pair| pair == ["false", "true"]) {
        members.splice(at..at + 2, ["boolean".to_owned()]);
    }
    listed(members, " | ")
}

/// A case as TypeScript would show it. `name` is that of the definition which it is all of.
pub fn case_text(solver: &Solver, case: &Case, name: Option<&str>) -> String {
    let literal = |id| abbreviate(&solver.value_of(id).to_string(), LONGEST_NAME);
    let rules = solver.rules(&case.rules);
    match (case.literal, name, case.kind) {
        (Some(id), ..) => literal(id),
        (_, Some(name), _) => abbreviate(name, LONGEST_NAME),
        (.., JsonType::Object) => {
            let tags = solver.tags(case);
            let tag = |key: &String| tags.get(key).filter(|values| values.len() == 1)?.first().copied();
            let named = rules
                .iter()
                .filter_map(|rule| if let Rule::Fields(fields) = rule { Some(fields.named.keys()) } else { None });
            let keys = rules.required().chain(named.flatten()).map(|key| {
                abbreviate(key, LONGEST_NAME) + &tag(key).map(|id| format!(": {}", literal(id))).unwrap_or_default()
            });
            Some(listed(keys, ", "))
                .filter(|keys| !keys.is_empty())
                .map_or_else(|| "object".to_owned(), |keys| format!("{{ {keys} }}"))
        }
        _ if rules.iter().any(|rule| *rule == Rule::WHOLE) => "integer".to_owned(),
        (.., kind) => kind.name().to_owned(),
    }
}
