//! Lowers JSON Schema that a user wrote: an override, or the keywords of a comment.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::from_graph::{Lowering, Source, place_of};
use super::{Array, Constraint, Field, Object, Rule, RuleId};
use crate::diagnostics::{Code, Diagnostic, abbreviate};
use crate::program::Site;
use crate::schema::definition_named;
use crate::schema::graph::JsonType;
use crate::schema::json::{Draft, Schema, allow_null, keywords, upgrade};

/// One schema of the user's, with all that is inside it.
struct Document<'d> {
    whole: &'d Value,
    number: usize,
    /// For a comment, where each of its keywords stands.
    sites: FxHashMap<&'d str, Option<Site>>,
}

/// The formats that `validate` checks, each with its function in the runtime.
fn format_check(name: &str) -> Option<(JsonType, &'static str)> {
    let function = match name {
        "int32" => return Some((JsonType::Number, "int32Format")),
        "int64" => return Some((JsonType::Number, "int64Format")),
        "date" => "dateFormat",
        "time" => "timeFormat",
        "date-time" => "dateTimeFormat",
        "iso-time" => "isoTimeFormat",
        "iso-date-time" => "isoDateTimeFormat",
        "duration" => "durationFormat",
        "email" => "emailFormat",
        "hostname" => "hostnameFormat",
        "ipv4" => "ipv4Format",
        "ipv6" => "ipv6Format",
        "uri" => "uriFormat",
        "uri-reference" => "uriReferenceFormat",
        "uri-template" => "uriTemplateFormat",
        "url" => "urlFormat",
        "uuid" => "uuidFormat",
        "json-pointer" => "pointerFormat",
        "json-pointer-uri-fragment" => "pointerFragmentFormat",
        "relative-json-pointer" => "relativePointerFormat",
        "regex" => "regexFormat",
        "byte" => "byteFormat",
        _ => return None,
    };
    Some((JsonType::String, function))
}

impl Lowering<'_> {
    pub(super) fn user_schema(&mut self, schema: &Value, place: &str) -> RuleId {
        self.tag_schema(schema, FxHashMap::default(), place)
    }

    pub(super) fn tag_schema(&mut self, whole: &Value, sites: FxHashMap<&str, Option<Site>>, place: &str) -> RuleId {
        self.user_schemas += 1;
        self.schema(whole, &Document { whole, number: self.user_schemas, sites }, place)
    }

    /// Any other format is a note, as it is for `validate`.
    pub(super) fn format(&mut self, name: &str, place: &str) -> RuleId {
        if matches!(name, "iri" | "iri-reference") {
            self.warn(&format!("the format `{name}`"));
        }
        format_check(name).map_or(RuleId::ANY, |(kind, function)| {
            self.rules.add(Rule::Constraint(kind, Constraint::Format(name.to_owned(), function)), place)
        })
    }

    fn warn(&mut self, what: &str) {
        let warning = Diagnostic::new(Code::Loosened, format!("a module cannot check {what}"));
        self.reports.insert(warning.at(self.graph.locate(self.site), "the guard lets any value pass here"));
    }

    fn refuse(&mut self, what: &str) -> RuleId {
        let error = Diagnostic::new(Code::Inexpressible, format!("a module cannot check {what}"));
        let help = "express it in the type or with other keywords, or leave this type out of the module";
        self.reports.insert(error.at(self.graph.locate(self.site), "").with_help(help.to_owned()));
        RuleId::ANY
    }

    fn schema(&mut self, schema: &Value, document: &Document<'_>, place: &str) -> RuleId {
        let Value::Object(written) = schema else { return if *schema == false { RuleId::NEVER } else { RuleId::ANY } };
        let mut own = written.clone();
        // As for `validate`, a keyword counts only from the draft on that has it.
        let draft = self.options.dialect.features().draft;
        let draft =
            if self.options.dialect.features().meta_schema.is_some() { draft.max(Draft::Seven) } else { Draft::Of2020 };
        own.retain(|name, _| {
            keywords::is_validating(name) && keywords::lookup(name).is_some_and(|known| known.since <= draft)
        });
        upgrade(&mut own, Draft::Of2020);
        if own.shift_remove("nullable") == Some(Value::Bool(true)) {
            allow_null(&mut own);
        }
        let mut parts = vec![self.types(&own, document, place)];
        for (name, value) in &own {
            let outer_site = self.site;
            if std::ptr::eq(schema, document.whole) {
                self.site = document.sites.get(name.as_str()).copied().flatten().or(outer_site);
            }
            parts.push(self.keyword(name, value, &own, document, place));
            self.site = outer_site;
        }
        self.rules.all_of(parts, place)
    }

    /// The rule for `type`, with what the schema says about the insides of arrays and objects.
    fn types(&mut self, own: &Schema, document: &Document<'_>, place: &str) -> RuleId {
        let (array, object) =
            self.inside(|this| (this.array(own, document, place), this.members(own, document, place)));
        let containers = [(JsonType::Array, array), (JsonType::Object, object)];
        let Some(names) = own.get("type") else {
            let mut parts = Vec::new();
            for (kind, rule) in containers {
                let Some(then) = rule else { continue };
                let test = self.rules.add(Rule::Kind(kind), place);
                parts.push(self.rules.add(Rule::If { test, then, otherwise: RuleId::ANY }, place));
            }
            return self.rules.all_of(parts, place);
        };
        let mut members = Vec::new();
        for name in names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice) {
            let Some(kind) = JsonType::named(name) else { return self.refuse(&format!("the type {name}")) };
            let container = containers.iter().find(|(own, _)| *own == kind).and_then(|(_, rule)| *rule);
            let plain = if name == "integer" { Rule::Integer } else { Rule::Kind(kind) };
            members.push(container.unwrap_or_else(|| self.rules.add(plain, place)));
        }
        self.rules.any_of(members, place)
    }

    fn optional(&mut self, schema: Option<&Value>, document: &Document<'_>, place: &str) -> RuleId {
        schema.map_or(RuleId::ANY, |schema| self.schema(schema, document, place))
    }

    fn list(&mut self, list: Option<&Value>, document: &Document<'_>, place: &str) -> Vec<RuleId> {
        list.and_then(Value::as_array).into_iter().flatten().map(|one| self.schema(one, document, place)).collect()
    }

    fn array(&mut self, own: &Schema, document: &Document<'_>, place: &str) -> Option<RuleId> {
        own.get("items").or(own.get("prefixItems"))?;
        let inner = place_of(place, "item");
        let items = self.list(own.get("prefixItems"), document, &inner);
        let rest = self.optional(own.get("items"), document, &inner);
        Some(self.rules.add(Rule::Array(Array { items, min: 0, rest }), place))
    }

    fn members(&mut self, own: &Schema, document: &Document<'_>, place: &str) -> Option<RuleId> {
        own.get("properties").or(own.get("patternProperties")).or(own.get("additionalProperties"))?;
        let entries = |keyword| own.get(keyword).and_then(Value::as_object).into_iter().flatten();
        let (mut fields, mut patterns, inner) = (Vec::new(), Vec::new(), place_of(place, "value"));
        for (name, schema) in entries("properties") {
            let rule = self.schema(schema, document, &place_of(place, name));
            fields.push(Field { name: name.clone(), rule, is_required: requires(own, name), when_present: None });
        }
        for (pattern, schema) in entries("patternProperties") {
            patterns.push((pattern.clone(), self.schema(schema, document, &inner)));
        }
        let others = self.optional(own.get("additionalProperties"), document, &inner);
        Some(self.rules.add(Rule::Object(Object { fields, patterns, others }), place))
    }

    fn required<'n>(&mut self, names: impl Iterator<Item = &'n str>, place: &str) -> RuleId {
        let rule = |name: &str| Rule::Constraint(JsonType::Object, Constraint::Required(name.to_owned()));
        let parts: Vec<_> = names.map(|name| self.rules.add(rule(name), place)).collect();
        self.rules.all_of(parts, place)
    }

    fn keyword(&mut self, name: &str, value: &Value, own: &Schema, document: &Document<'_>, place: &str) -> RuleId {
        let constraint = match name {
            "type" | "items" | "prefixItems" | "properties" | "patternProperties" | "additionalProperties" => {
                return RuleId::ANY;
            }
            _ if !keywords::can_refuse(name) => return RuleId::ANY,
            "minimum" if value.is_number() => Constraint::Bound(">=", value.clone()),
            "maximum" if value.is_number() => Constraint::Bound("<=", value.clone()),
            "exclusiveMinimum" if value.is_number() => Constraint::Bound(">", value.clone()),
            "exclusiveMaximum" if value.is_number() => Constraint::Bound("<", value.clone()),
            "multipleOf" if value.is_number() => Constraint::MultipleOf(value.clone()),
            "minLength" | "minItems" | "minProperties" if let Some(size) = value.as_u64() => Constraint::MinSize(size),
            "maxLength" | "maxItems" | "maxProperties" if let Some(size) = value.as_u64() => Constraint::MaxSize(size),
            "pattern" if let Some(pattern) = value.as_str() => Constraint::Pattern(pattern.to_owned(), None),
            "format" if let Some(format) = value.as_str() => return self.format(format, place),
            "uniqueItems" if *value == true => Constraint::UniqueItems,
            "uniqueItems" => return RuleId::ANY,
            "contains" => Constraint::Contains {
                rule: self.inside(|this| this.schema(value, document, &place_of(place, "item"))),
                min: own.get("minContains").and_then(Value::as_u64).unwrap_or(1),
                max: own.get("maxContains").and_then(Value::as_u64),
            },
            "propertyNames" => {
                Constraint::Keys(self.inside(|this| this.schema(value, document, &place_of(place, "key"))))
            }
            "required" => {
                let is_field = |name: &&str| own.get("properties").is_some_and(|fields| fields.get(name).is_some());
                return self.required(names_in(value).filter(|name| !is_field(name)), place);
            }
            _ => return self.applicator(name, value, own, document, place),
        };
        let Some(keywords::Role::Constraint(Some(kind))) = keywords::role(name) else { return RuleId::ANY };
        self.rules.add(Rule::Constraint(kind, constraint), place)
    }

    /// A keyword that is about values of every type.
    fn applicator(&mut self, name: &str, value: &Value, own: &Schema, document: &Document<'_>, place: &str) -> RuleId {
        let rule = match name {
            "const" => Rule::Values(vec![value.clone()]),
            "enum" if let Some(values) = value.as_array() => Rule::Values(values.clone()),
            "not" => Rule::Not(self.schema(value, document, place)),
            "oneOf" => Rule::OneOf(self.list(Some(value), document, place)),
            "anyOf" | "allOf" => {
                let rules = self.list(Some(value), document, place);
                return if name == "anyOf" { self.rules.any_of(rules, place) } else { self.rules.all_of(rules, place) };
            }
            "if" => {
                let [test, then, otherwise] =
                    ["if", "then", "else"].map(|name| self.optional(own.get(name), document, place));
                Rule::If { test, then, otherwise }
            }
            "dependentRequired" | "dependentSchemas" => {
                let mut parts = Vec::new();
                for (key, demand) in value.as_object().into_iter().flatten() {
                    let has_key = [
                        self.rules.add(Rule::Kind(JsonType::Object), place),
                        self.required([key.as_str()].into_iter(), place),
                    ];
                    let test = self.rules.all_of(has_key, place);
                    let then = if demand.is_array() {
                        self.required(names_in(demand), place)
                    } else {
                        self.schema(demand, document, place)
                    };
                    parts.push(self.rules.add(Rule::If { test, then, otherwise: RuleId::ANY }, place));
                }
                return self.rules.all_of(parts, place);
            }
            "$ref" if let Some(target) = value.as_str() => return self.reference(target, document, place),
            _ => return self.refuse(&format!("`{name}: {}`", abbreviate(&value.to_string(), 60))),
        };
        self.rules.add(rule, place)
    }

    fn reference(&mut self, target: &str, document: &Document<'_>, place: &str) -> RuleId {
        let subject = format!("the reference `{}`", abbreviate(target, 80));
        let Some(fragment) = target.strip_prefix('#') else {
            self.warn(&format!("{subject}, which points to another document"));
            return RuleId::ANY;
        };
        let pointer = percent_encoding::percent_decode_str(fragment).decode_utf8_lossy();
        if let Some(inner) = document.whole.pointer(&pointer).filter(|_| !pointer.is_empty()) {
            let source = Source::Reference(document.number, pointer.to_string());
            return self.once(source, place, None, |this| this.schema(inner, document, place));
        }
        let folders = ["/definitions/", "/$defs/", "/components/schemas/"];
        let node = match (folders.into_iter().find_map(|folder| pointer.strip_prefix(folder)), self.roots) {
            (Some(name), _) => definition_named(self.graph, self.roots, self.options, name),
            (None, [(_, root)]) if pointer.is_empty() => Some(*root),
            _ => None,
        };
        match node {
            Some(node) => self.node(node, place),
            None => self.refuse(&format!("{subject}, which resolves to no definition")),
        }
    }
}

fn names_in(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn requires(schema: &Schema, name: &str) -> bool {
    schema.get("required").is_some_and(|list| names_in(list).any(|other| other == name))
}
