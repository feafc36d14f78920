//! The decorators of class-validator. A field takes the values that fit both its type and its checks.

use serde_json::json;

use super::table::*;
use super::{Keywords, NO_KEYWORD, entries};
use crate::program::Site;
use crate::schema::build::pattern::escape;
use crate::schema::build::tags::regex;
use crate::schema::build::{Builder, Value};
use crate::schema::graph::{Field, ITEMS, JsonType, Kinds, NodeId, Shape, constrained_by};
use crate::types::{Constant, Decorator, Property, Type, TypeId};

/// Why a validator is left out.
type Refusal = String;

const NOT_CONSTANT: &str = "has an argument that is not a constant";

/// A decorator that the schema can say.
struct Check<'a> {
    rule: Rule,
    arguments: Vec<Constant<'a>>,
    /// It is about the elements of a list, and about any other value itself.
    is_for_each: bool,
    /// The kinds of value that can pass it.
    takes: Kinds,
    site: Site,
}

fn parsed(schema: &str) -> Keywords {
    entries(serde_json::from_str(schema).unwrap_or_default())
}

/// A decorator's arguments, and the options that follow them.
fn split_options<'c, 'a>(all: &'c [Constant<'a>], rule: Rule) -> (&'c [Constant<'a>], &'c [(&'a str, Constant<'a>)]) {
    let fewest = usize::from(matches!(rule, Rule::OneOf | Rule::Only | Rule::Arguments(_)));
    match all {
        [arguments @ .., Constant::Entries(options)]
            if arguments.len() >= fewest && options.iter().all(|(key, _)| DECORATOR_OPTIONS.contains(key)) =>
        {
            (arguments, options)
        }
        _ => (all, &[]),
    }
}

/// Whether an argument asks for nothing.
fn is_left_out(argument: &Constant<'_>) -> bool {
    match argument {
        Constant::Entries(entries) => entries.iter().all(|(key, _)| IDLE_OPTIONS.contains(key)),
        other => matches!(other, Constant::Scalar(TypeId::UNDEFINED)),
    }
}

fn rule_of(decorator: &Decorator<'_>) -> Option<Rule> {
    DECORATORS.iter().find(|(name, _)| *name == decorator.name).map(|(_, rule)| *rule)
}

/// A check for strings refuses all that is no string, which its keywords alone would let pass.
fn kinds_that_pass(rule: Rule, keywords: &Keywords) -> Kinds {
    let of_values =
        |values: &[Value]| values.iter().map(JsonType::of).map(Kinds::only).fold(Kinds::default(), Kinds::and);
    match (rule, keywords.first()) {
        (Rule::Sort(kind), _) => Kinds::only(kind),
        (Rule::Defined | Rule::NotEmpty, _) => Kinds::ALL.without(JsonType::Null),
        (Rule::Versions(_), _) => Kinds::only(JsonType::String),
        (Rule::OneOf, Some((_, Value::Array(values)))) => of_values(values),
        (Rule::Only, Some((_, value))) => Kinds::only(JsonType::of(value)),
        (_, Some((name, value))) if name == "type" => JsonType::named(value).map_or(Kinds::ALL, Kinds::only),
        (_, Some((name, _))) => constrained_by(name).flatten().map_or(Kinds::ALL, Kinds::only),
        (_, None) => Kinds::ALL,
    }
}

impl<'a> Builder<'_, 'a> {
    pub(in crate::schema::build) fn add_decorators(&mut self, property: &Property<'a>, field: &mut Field) {
        let owner = self.current.map(|at| self.visits[at].ty);
        let class = owner.filter(|&owner| matches!(self.evaluator.kind(owner), Type::Instance { .. }));
        let decorators = self.decorators_in(class, property);
        let is_optional = decorators.iter().any(|one| matches!(rule_of(one), Some(Rule::Optional)));
        let is_conditional = decorators.iter().any(|one| matches!(rule_of(one), Some(Rule::Condition)));
        let mut checks = Vec::new();
        for decorator in &decorators {
            let check = match rule_of(decorator) {
                Some(Rule::Condition) => Err("makes the checks of its property depend on code".to_owned()),
                _ if is_conditional => continue,
                Some(rule) => self.check_of(decorator, rule),
                None => Err(NO_KEYWORD.to_owned()),
            };
            match check {
                Ok(check) => checks.push(check),
                Err(why) => self.leave_out(&format!("`@{}`", decorator.name), &why, Some(decorator.site)),
            }
        }
        checks.retain(|check| !matches!(check.rule, Rule::Nothing | Rule::Optional));
        // A missing value is checked too, unless the field starts with one. `Partial` of a class means what it says.
        let needs_value = checks.iter().any(|check| !matches!(check.rule, Rule::NoneOf))
            && class.is_some()
            && self.evaluator.initial_value(property).is_none();
        field.is_required_by_decorator = needs_value && !is_optional && !field.required;
        field.required = (field.required || needs_value) && !is_optional;
        if !checks.is_empty() && !self.is_replaced_by_ref(property.ty) {
            field.node = self.checked(field.node, property.ty, &checks, is_optional);
        }
    }

    /// Those of the field, and those of the base classes' fields that no decorator of the same group hides.
    fn decorators_in(&mut self, class: Option<TypeId>, property: &Property<'a>) -> Vec<Decorator<'a>> {
        let (mut ancestors, mut declared) = (indexmap::IndexSet::<TypeId>::new(), Vec::<Property<'a>>::new());
        ancestors.extend(class.map_or(&[][..], |class| self.evaluator.members(class).bases));
        let mut next = 0;
        while let Some(&ancestor) = ancestors.get_index(next) {
            let members = self.evaluator.members(ancestor);
            let found = members.get(property.key).filter(|found| declared.iter().all(|seen| seen.site != found.site));
            declared.extend(found.copied());
            ancestors.extend(members.bases);
            next += 1;
        }
        let mut of_package = |property: &Property<'a>| {
            let mut all = self.evaluator.decorators(property);
            all.retain(|decorator| decorator.package.rsplit('/').next() == Some(DECORATOR_PACKAGE));
            all
        };
        let is_own = declared.iter().all(|inherited| inherited.site != property.site);
        let mut decorators = if is_own { of_package(property) } else { Vec::new() };
        let hidden: Vec<_> = decorators.iter().map(|own| group_of(own.name)).collect();
        for inherited in &declared {
            decorators.extend(of_package(inherited).into_iter().filter(|one| !hidden.contains(&group_of(one.name))));
        }
        decorators
    }

    fn check_of(&mut self, decorator: &Decorator<'a>, rule: Rule) -> Result<Check<'a>, Refusal> {
        let (arguments, options) = split_options(&decorator.arguments, rule);
        let option = |name| options.iter().find(|(key, _)| *key == name).map(|(_, value)| self.json_of(value));
        if option("validateIf").is_some() {
            return Err("depends on code".to_owned());
        }
        let is_for_each = option("each").is_some_and(|each| each == Some(true.into()));
        if matches!(rule, Rule::Fixed(_) | Rule::Sort(_)) && !arguments.iter().all(is_left_out) {
            self.leave_out(&format!("the argument of `@{}`", decorator.name), NO_KEYWORD, Some(decorator.site));
        }
        let takes = kinds_that_pass(rule, &self.rule_keywords(rule, arguments, &[])?);
        Ok(Check { rule, arguments: arguments.to_vec(), is_for_each, takes, site: decorator.site })
    }

    /// The node of the values of `ty` that pass the checks. `whole` is that of all its values.
    fn checked(&mut self, whole: NodeId, ty: TypeId, checks: &[Check<'a>], is_optional: bool) -> NodeId {
        let passing = |for_each| {
            let some = checks.iter().filter(|check| check.is_for_each == for_each);
            some.map(|check| check.takes).fold(Kinds::ALL, Kinds::shared_with)
        };
        let mut docs = Vec::new();
        let ty = self.evaluator.without_docs(ty, &mut docs);
        let has_each = checks.iter().any(|check| check.is_for_each);
        let parts = self.parts_of_kinds(ty, passing(false), has_each.then(|| passing(true)), is_optional);
        let is_whole = matches!(&parts[..], [only] if only.node.is_none());
        let mut members = Vec::new();
        for part in parts {
            let mut keywords = Vec::new();
            for check in checks.iter().filter(|_| part.is_checked) {
                let (prefix, leaves) = match &part.elements {
                    Some(elements) if check.is_for_each => (ITEMS, elements),
                    _ => ("", &part.leaves),
                };
                for (name, value) in self.rule_keywords(check.rule, &check.arguments, leaves).unwrap_or_default() {
                    keywords.push((format!("{prefix}{name}"), value, Some(check.site)));
                }
            }
            members.push(self.constrained(part.node.unwrap_or(whole), keywords));
        }
        let mut node = if let [only] = members[..] { only } else { self.add(Shape::AnyOf(members)) };
        for (doc, role) in docs.into_iter().rev().filter(|_| !is_whole) {
            if let Some(notes) = self.carried(doc, role, ty) {
                node = self.add(Shape::Annotated(node, notes));
            }
        }
        node
    }

    /// `leaves` are the members of the type that is checked.
    fn rule_keywords(
        &mut self,
        rule: Rule,
        arguments: &[Constant<'a>],
        leaves: &[TypeId],
    ) -> Result<Keywords, Refusal> {
        let values: Vec<_> = arguments.iter().map(|argument| self.json_of(argument)).collect();
        let first = || values.first().cloned().flatten().ok_or(NOT_CONSTANT);
        let text = |index: usize| values.get(index).and_then(|value| value.as_ref()?.as_str());
        let resolved: Vec<_> = leaves.iter().map(|&leaf| self.evaluator.resolve(leaf)).collect();
        Ok(match rule {
            Rule::Fixed(schema) => parsed(schema),
            Rule::Plain(schema) if arguments.iter().all(is_left_out) => parsed(schema),
            Rule::Plain(_) => return Err(format!("with these options {NO_KEYWORD}")),
            Rule::Arguments(names) => {
                let given = names.iter().zip(arguments.iter().zip(&values)).filter(|(_, (one, _))| !is_left_out(one));
                let keywords = given.map(|(name, (_, value))| Some(((*name).to_owned(), value.clone()?)));
                keywords.collect::<Option<_>>().ok_or(NOT_CONSTANT)?
            }
            Rule::Versions(versions) => {
                let version = if arguments.iter().all(is_left_out) { String::new() } else { first()?.to_string() };
                let known = versions.iter().find(|(known, _)| *known == version.trim_matches('"'));
                parsed(known.ok_or(NO_KEYWORD)?.1)
            }
            Rule::Only if resolved.contains(&TypeId::NULL) && !first()?.is_null() => {
                entries(json!({ "enum": [first()?, null] }))
            }
            Rule::Only => entries(json!({ "const": first()? })),
            Rule::NotEmpty if leaves.iter().any(|&leaf| self.may_be_empty_string(leaf)) => {
                entries(json!({ "minLength": 1 }))
            }
            Rule::OneOf => {
                let mut listed = match first()? {
                    Value::Array(listed) => listed,
                    Value::Object(members) => members.into_iter().map(|(_, value)| value).collect(),
                    _ => return Err(NOT_CONSTANT.to_owned()),
                };
                listed.extend(
                    (resolved.contains(&TypeId::NULL) && !listed.contains(&Value::Null)).then_some(Value::Null),
                );
                let is_listed = |&leaf: &TypeId| {
                    leaf == TypeId::UNDEFINED || self.json_value(leaf).is_some_and(|value| listed.contains(&value))
                };
                let says_more = resolved.is_empty() || !resolved.iter().all(is_listed);
                if says_more { entries(json!({ "enum": listed })) } else { Vec::new() }
            }
            Rule::NoneOf => entries(json!({ "not": { "enum": first()? } })),
            Rule::Matches => {
                let (source, flags) = match arguments.first() {
                    Some(Constant::RegExp(literal)) => regex::split_literal(literal),
                    _ => text(0).map(|source| (source, text(1).unwrap_or_default())),
                }
                .ok_or(NOT_CONSTANT)?;
                let pattern = regex::portable(source, flags).map_err(|expected| format!("needs {expected}"))?;
                entries(json!({ "pattern": pattern }))
            }
            Rule::Holds => entries(json!({ "pattern": escape(text(0).ok_or(NOT_CONSTANT)?) })),
            Rule::Nothing | Rule::Defined | Rule::Optional | Rule::Condition | Rule::Sort(_) | Rule::NotEmpty => {
                Vec::new()
            }
        })
    }

    fn may_be_empty_string(&mut self, leaf: TypeId) -> bool {
        let primitive = match self.evaluator.kind(leaf) {
            Type::Intersection(parts) => self.primitive_part(parts).unwrap_or(leaf),
            _ => leaf,
        };
        let resolved = self.evaluator.resolve(primitive);
        resolved == TypeId::STRING || self.json_value(resolved).is_some_and(|value| value == "")
    }
}
