//! Constraints that validation libraries keep in the code: decorators on fields, and tags in intersections.

mod decorators;
mod kinds;
mod table;

use serde_json::json;

use super::*;
use crate::diagnostics::Code;
use crate::schema::build::tags::Reader;
use crate::types::{Key, Property};
use table::*;

type Keywords = Vec<(String, Value)>;

const NO_KEYWORD: &str = "has no keyword in JSON Schema";

fn entries(schema: Value) -> Keywords {
    if let Value::Object(entries) = schema { entries.into_iter().collect() } else { Vec::new() }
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
    use crate::schema::build::tags::regex;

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
