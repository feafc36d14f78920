//! The keywords that remain, and what becomes of the others.

use super::*;
use crate::schema::annotate::is_tighter;
use crate::schema::graph::Label;

const CONSTRAINTS: [&str; 11] = [
    "type",
    "enum",
    "const",
    "pattern",
    "minimum",
    "maximum",
    "exclusiveMinimum",
    "exclusiveMaximum",
    "multipleOf",
    "minItems",
    "maxItems",
];
const FORMATS: [&str; 9] = ["date-time", "time", "date", "duration", "email", "hostname", "ipv4", "ipv6", "uuid"];
/// Annotations that tell a model something, and so go into the description.
const HINTS: [&str; 4] = ["default", "examples", "deprecated", "deprecationMessage"];

/// A schema whose description is not put together yet.
#[derive(Default)]
pub struct Spelt {
    pub schema: Schema,
    pub text: Option<String>,
    /// What the schema cannot say.
    pub remarks: Vec<String>,
}

impl From<Schema> for Spelt {
    fn from(schema: Schema) -> Self {
        Self { schema, ..Self::default() }
    }
}

impl Spelt {
    pub fn describe(&mut self, notes: &Annotations) {
        let text = |name| Some(notes.get(name)?.value.as_str()?.to_owned());
        self.text = text("description").or(self.text.take()).or_else(|| text("title"));
        for hint in HINTS.iter().filter_map(|name| notes.get(name)) {
            self.remarks.retain(|remark| !remark.starts_with(&format!("{}:", hint.name)));
            self.remarks.push(remark(hint));
        }
    }

    pub fn finish(mut self) -> Schema {
        let remarks = (!self.remarks.is_empty()).then(|| format!("({})", self.remarks.join("; ")));
        let description = self.text.into_iter().chain(remarks).collect::<Vec<_>>().join(" ");
        if !description.is_empty() {
            if self.schema.contains_key("$ref") {
                self.schema = schema([("anyOf", json!([self.schema]))]);
            }
            self.schema.shift_insert(0, "description".to_owned(), description.into());
        }
        self.schema
    }
}

fn remark(keyword: &Keyword) -> String {
    format!("{}: {}", keyword.name, keyword.value)
}

/// What a value of an enum is called, and what it means.
pub fn legend((value, label): (&Value, &Label)) -> Option<String> {
    let words: Vec<_> = label.name.iter().chain(&label.description).map(String::as_str).collect();
    (!words.is_empty()).then(|| format!("{value} = {}", words.join(": ")))
}

pub fn is_kept(rule: &Keyword) -> bool {
    CONSTRAINTS.contains(&rule.name.as_str())
        || (rule.name == "format" && FORMATS.iter().any(|name| rule.value == *name))
}

/// A word or two about a type, for a description.
pub fn summary(graph: &Graph, node: NodeId) -> String {
    let either = |texts: Vec<String>| texts.join(" or ");
    match &graph[node].shape {
        Shape::Named(named) => named.spelling.text.clone(),
        Shape::Annotated(inner, notes) => match notes.get("title").and_then(|title| title.value.as_str()) {
            Some(label) => format!("{label} ({})", summary(graph, *inner)),
            None => summary(graph, *inner),
        },
        Shape::Types(types) => either(types.iter().map(|sort| sort.name().to_owned()).collect()),
        Shape::Values(values) => either(values.iter().map(Value::to_string).collect()),
        Shape::AnyOf(members) => either(members.iter().map(|&member| summary(graph, member)).collect()),
        Shape::Text { .. } => "string".to_owned(),
        Shape::Array(_) | Shape::Tuple(_) => "array".to_owned(),
        Shape::Object(_) | Shape::Tagged { .. } => "object".to_owned(),
        _ => "value".to_owned(),
    }
}

fn type_names(schema: &Schema) -> &[Value] {
    schema.get("type").map_or(&[], |names| names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice))
}

impl Speller<'_> {
    pub(super) fn loosen(&mut self, site: Option<Site>, what: &str, effect: &str) {
        let warning = Diagnostic::new(Code::Loosened, format!("openai-strict cannot say {what}"));
        self.reports.insert(warning.at(self.graph.locate(site.or(self.site)), effect));
    }

    pub(super) fn drop_rule(&mut self, spelt: &mut Spelt, rule: &Keyword) {
        self.loosen(
            rule.site,
            &format!("`{}`", crate::diagnostics::abbreviate(&remark(rule), 60)),
            "kept in the description",
        );
        spelt.remarks.push(remark(rule));
    }

    pub(super) fn constrained(&mut self, mut leaf: Spelt, rules: &[&Keyword]) -> Spelt {
        rules.iter().for_each(|rule| self.apply(&mut leaf, rule));
        leaf
    }

    /// Adds a constraint to a schema that has a `type`, if it is about that type.
    pub(super) fn apply(&mut self, leaf: &mut Spelt, rule: &Keyword) {
        let has = |sort| type_names(&leaf.schema).iter().any(|name| sort_named(name) == Some(sort));
        let name = rule.name.as_str();
        match leaf.schema.get(name) {
            _ if constrained_by(name).flatten().is_some_and(|sort| !has(sort)) => {}
            Some(own) if name == "type" && own.is_string() && sort_named(own) == sort_named(&rule.value) => {
                leaf.schema.insert(rule.name.clone(), rule.value.clone());
            }
            _ if name == "type" => {}
            Some(own) if *own == rule.value || is_tighter(name, own.as_f64(), rule.value.as_f64()) => {}
            Some(own) if !is_tighter(name, rule.value.as_f64(), own.as_f64()) => self.drop_rule(leaf, rule),
            _ if !is_kept(rule) => self.drop_rule(leaf, rule),
            _ => {
                if matches!(name, "enum" | "const") {
                    self.count_values(rule.value.as_array().map_or(std::slice::from_ref(&rule.value), Vec::as_slice));
                }
                leaf.schema.insert(rule.name.clone(), rule.value.clone());
            }
        }
    }

    pub(super) fn allow_null(&mut self, spelt: &mut Spelt) {
        let (written, only_null) = (&mut spelt.schema, json!({ "type": "null" }));
        let mut names = type_names(written).to_vec();
        if let Some(Value::Array(members)) = written.get_mut("anyOf") {
            members.extend((!members.contains(&only_null)).then_some(only_null));
        } else if names.is_empty() || written.contains_key("properties") || written.contains_key("const") {
            *written = schema([("anyOf", json!([written, only_null]))]);
        } else if !names.contains(&"null".into()) {
            names.push("null".into());
            written.insert("type".to_owned(), names.into());
            if let Some(Value::Array(values)) = written.get_mut("enum") {
                values.push(Value::Null);
                self.count_enum_values(1);
            }
        }
    }
}
