//! Constraints that validation libraries keep in the code: decorators on fields, and tags in intersections.

mod table;

use serde_json::json;

use super::*;
use crate::diagnostics::Code;
use crate::schema::build::pattern::escape;
use crate::schema::build::tags::{Reader, regex};
use crate::schema::graph::{Field, ITEMS};
use crate::types::{Constant, Decorator, Key, Property};
use table::*;

type Keywords = Vec<(String, Value)>;
/// Why a validator is left out.
type Refusal = String;

const NO_KEYWORD: &str = "has no keyword in JSON Schema";
const NOT_CONSTANT: &str = "has an argument that is not a constant";

fn entries(schema: Value) -> Keywords {
    if let Value::Object(entries) = schema { entries.into_iter().collect() } else { Vec::new() }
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

impl<'a> Builder<'_, 'a> {
    fn leave_out(&mut self, subject: &str, why: &str, site: Option<Site>) {
        let at = site.filter(|site| self.evaluator.is_own_file(site.file)).and_then(|site| self.evaluator.locate(site));
        let warning = Diagnostic::new(Code::Loosened, format!("{subject} {why}"));
        self.diagnostics.insert(warning.at(at.or_else(|| self.use_location()), "the schema does not check it"));
    }

    /// `node` under the keywords. One that comes twice gets a layer of its own, so that both hold.
    fn constrained(&mut self, mut node: NodeId, keywords: Vec<(String, Value, Option<Site>)>) -> NodeId {
        let mut layers = vec![Reader::new(self.evaluator, self.options)];
        for (name, value, site) in keywords {
            if layers.last().is_some_and(|layer| layer.annotations.get(&name).is_some()) {
                layers.push(Reader::new(self.evaluator, self.options));
            }
            layers.last_mut().into_iter().for_each(|layer| layer.add_entry(&name, value.clone(), site));
        }
        let layers: Vec<_> =
            layers.into_iter().map(|one| (one.annotations, one.warnings, one.has_foreign_parts)).collect();
        for (notes, warnings, has_foreign_parts) in layers {
            self.diagnostics.extend(warnings);
            self.graph.has_foreign_parts |= has_foreign_parts;
            node = self.noted(node, notes);
        }
        node
    }

    pub(super) fn add_decorators(&mut self, property: &Property<'a>, field: &mut Field) {
        let mut decorators = self.evaluator.decorators(property);
        decorators.retain(|decorator| decorator.package.rsplit('/').next() == Some(DECORATOR_PACKAGE));
        let rule_of = |name| DECORATORS.iter().find(|(known, _)| *known == name).map(|(_, rule)| *rule);
        let is_conditional = decorators.iter().any(|one| matches!(rule_of(one.name), Some(Rule::Condition)));
        let mut keywords = Vec::new();
        for decorator in &decorators {
            let rule = rule_of(decorator.name);
            field.required &= !matches!(rule, Some(Rule::Optional));
            let found = match rule {
                Some(Rule::Condition) => Err("makes the checks of its property depend on code".to_owned()),
                _ if is_conditional => continue,
                Some(rule) => self.decorator_keywords(decorator, rule, property.ty),
                None => Err(NO_KEYWORD.to_owned()),
            };
            match found {
                Ok(found) => {
                    keywords.extend(found.into_iter().map(|(name, value)| (name, value, Some(decorator.site))))
                }
                Err(why) => self.leave_out(&format!("`@{}`", decorator.name), &why, Some(decorator.site)),
            }
        }
        field.node = self.constrained(field.node, keywords);
    }

    fn decorator_keywords(&mut self, decorator: &Decorator<'a>, rule: Rule, ty: TypeId) -> Result<Keywords, Refusal> {
        let (arguments, options) = split_options(&decorator.arguments, rule);
        let option = |name| options.iter().find(|(key, _)| *key == name).map(|(_, value)| self.json_of(value));
        if option("validateIf").is_some() {
            return Err("depends on code".to_owned());
        }
        let is_for_each = option("each").is_some_and(|each| each == Some(true.into()));
        let mut leaves = self.evaluator.leaves(ty);
        let lists = leaves.iter().filter_map(|&leaf| self.evaluator.as_elements(leaf).filter(|_| is_for_each));
        let elements: Vec<_> = lists.flat_map(|(elements, _)| elements).map(|element| element.ty).collect();
        let is_set = |this: &mut Self, leaf| matches!(this.json_form(leaf), Some(json_forms::JsonForm::Set(_)));
        let descends = !elements.is_empty() || (is_for_each && leaves.iter().any(|&leaf| is_set(self, leaf)));
        if descends {
            leaves = elements.into_iter().flat_map(|element| self.evaluator.leaves(element)).collect();
        }
        if matches!(rule, Rule::Fixed(_) | Rule::Sort(_)) && !arguments.iter().all(is_left_out) {
            self.leave_out(&format!("the argument of `@{}`", decorator.name), NO_KEYWORD, Some(decorator.site));
        }
        let keywords = self.rule_keywords(rule, arguments, &leaves)?;
        Ok(keywords
            .into_iter()
            .map(|(name, value)| (if descends { format!("{ITEMS}{name}") } else { name }, value))
            .collect())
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
        let is_open = resolved.iter().any(|&leaf| leaf == TypeId::ANY || leaf == TypeId::UNKNOWN);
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
            Rule::Sort(name) if is_open => entries(json!({ "type": name })),
            Rule::NotEmpty if is_open || leaves.iter().any(|&leaf| self.is_open_string(leaf)) => {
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
            Rule::Nothing | Rule::Optional | Rule::Condition | Rule::Sort(_) | Rule::NotEmpty => Vec::new(),
        })
    }

    fn is_open_string(&mut self, leaf: TypeId) -> bool {
        let primitive = match self.evaluator.kind(leaf) {
            Type::Intersection(parts) => self.primitive_part(parts).unwrap_or(leaf),
            _ => leaf,
        };
        self.evaluator.resolve(primitive) == TypeId::STRING
    }

    /// Whether the property is what makes a type a tag, and so no data.
    pub(super) fn is_validator_mark(&self, property: &Property<'a>) -> bool {
        self.options.reads(Reading::Validators) && property.key == Key::Name(TAG_PROPERTY)
    }

    /// The types that describe the tags among the members of an intersection.
    pub(super) fn validator_tags(&mut self, parts: &[TypeId]) -> Vec<TypeId> {
        if !self.options.reads(Reading::Validators) {
            return Vec::new();
        }
        parts.iter().filter_map(|&part| Some(self.evaluator.members(part).get(Key::Name(TAG_PROPERTY))?.ty)).collect()
    }

    pub(super) fn with_validator_tags(&mut self, shape: Shape, tags: &[TypeId]) -> Shape {
        let (inner, keywords) = (self.add(shape), self.keywords_of_tags(tags));
        Shape::AllOf(vec![self.constrained(inner, keywords)])
    }

    /// What the tags on the key type of a record say about its keys.
    pub(super) fn key_tags(&mut self, key: TypeId) -> Option<Arc<Annotations>> {
        let Type::Intersection(parts) = self.evaluator.kind(key) else { return None };
        let tags = self.validator_tags(parts);
        let keywords = self.keywords_of_tags(&tags);
        let mut reader = Reader::new(self.evaluator, self.options);
        keywords.into_iter().for_each(|(name, value, site)| reader.add_entry(&name, value, site));
        let Reader { annotations, warnings, .. } = reader;
        self.diagnostics.extend(warnings);
        (!annotations.is_empty()).then(|| Arc::new(annotations))
    }

    fn keywords_of_tags(&mut self, tags: &[TypeId]) -> Vec<(String, Value, Option<Site>)> {
        let (site, mut keywords) = (self.use_site(), Vec::new());
        for &tag in tags {
            match self.tag_keywords(tag) {
                Ok(found) => keywords.extend(found.into_iter().map(|(name, value)| (name, value, site))),
                Err(kind) => self.leave_out(&format!("the tag of the kind `{kind}`"), NO_KEYWORD, None),
            }
        }
        keywords
    }

    /// The keywords of a tag, or else its kind.
    fn tag_keywords(&mut self, tag: TypeId) -> Result<Keywords, String> {
        let members = self.evaluator.members(tag);
        members.errors.iter().for_each(|&error| self.report(error));
        let [kind, value, schema] = ["kind", "value", "schema"].map(|name| {
            let constant = self.evaluator.only_value(members.get(Key::Name(name))?.ty);
            self.json_of(&constant)
        });
        let kind = kind.as_ref().and_then(Value::as_str).unwrap_or("unknown");
        let mut keywords = entries(schema.filter(Value::is_object).ok_or(kind)?);
        let range = INTEGER_RANGES.iter().find(|(name, ..)| kind == "type" && value == Some((*name).into()));
        if let Some((_, least, most)) = range {
            keywords = entries(json!({ "type": "integer", "minimum": least, "maximum": most }));
        }
        keywords.retain(|(name, _)| name != "uniqueItems" || value != Some(false.into()));
        for (name, value) in &mut keywords {
            match (name.as_str(), value.take()) {
                ("example", example) => (*name, *value) = ("examples".to_owned(), json!([example])),
                ("examples", Value::Object(named)) => *value = named.into_iter().map(|(_, example)| example).collect(),
                (_, other) => *value = other,
            }
        }
        Ok(keywords)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_schema_of_the_table_is_json_with_patterns_that_need_no_respelling() {
        let schemas = DECORATORS.iter().flat_map(|(_, rule)| match rule {
            Rule::Fixed(schema) | Rule::Plain(schema) => vec![*schema],
            Rule::Versions(versions) => versions.iter().map(|(_, schema)| *schema).collect(),
            _ => Vec::new(),
        });
        for schema in schemas {
            let keywords: Value = serde_json::from_str(schema).unwrap();
            if let Some(pattern) = keywords["pattern"].as_str() {
                assert_eq!(regex::portable(pattern, "").as_deref(), Ok(pattern));
            }
        }
    }
}
