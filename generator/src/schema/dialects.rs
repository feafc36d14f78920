//! What each dialect spells in its own way, or cannot spell.

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::Dialect;
use super::graph::{Annotations, Case, JsonType, Keyword, Object, Others, Tuple};
use super::render::{Purpose, Renderer, Schema, schema};
use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;

fn one_or_list(types: impl IntoIterator<Item = JsonType>) -> Value {
    let names: Vec<_> = types.into_iter().map(JsonType::name).collect();
    if let [only] = names[..] { only.into() } else { names.into() }
}

impl Renderer<'_> {
    pub(super) fn loosen(&mut self, site: Option<Site>, what: &str, effect: &str) {
        let message = format!("{} cannot say {what}", self.dialect);
        let warning = Diagnostic::new(Code::Loosened, message)
            .at(self.graph.locate(site).or_else(|| self.graph.locate(self.site)), effect);
        self.warnings.insert(warning.with_help("a newer `dialect` says it exactly".to_owned()));
    }

    pub(super) fn comment_keyword(&self) -> &'static str {
        if self.dialect.is_draft4_based() { "description" } else { "$comment" }
    }

    /// Older dialects ignore what stands beside a `$ref`. Draft 7 does too, but the peer's spelling is kept there.
    pub(super) fn with_room_beside_ref(&self, written: Schema, adds_rules: bool) -> Schema {
        let ignores = self.dialect.is_draft4_based()
            || (self.dialect == Dialect::Draft07 && self.purpose == Purpose::Validation && adds_rules);
        match written.get("$ref").filter(|_| ignores).cloned() {
            Some(target) => written
                .into_iter()
                .filter(|(name, _)| name != "$ref")
                .chain([("allOf".to_owned(), json!([{ "$ref": target }]))])
                .collect(),
            None => written,
        }
    }

    pub(super) fn types(&mut self, types: &[JsonType]) -> Schema {
        match types {
            _ if self.dialect != Dialect::OpenApi30 => schema([("type", one_or_list(types.iter().copied()))]),
            // `nullable` counts only beside a `type`.
            [JsonType::Null] => schema([("type", "object".into()), ("nullable", true.into()), ("enum", json!([null]))]),
            [only] => schema([("type", only.name().into())]),
            _ => {
                let members = types.iter().map(|&one| self.types(&[one])).collect();
                self.any_of(members)
            }
        }
    }

    pub(super) fn values(&mut self, values: &[Value]) -> Schema {
        let types: IndexSet<_> = values.iter().map(JsonType::of).collect();
        match values {
            [only] if !self.dialect.is_draft4_based() => {
                schema([("type", one_or_list(types)), ("const", only.clone())])
            }
            [Value::Null] => self.types(&[JsonType::Null]),
            _ if self.dialect != Dialect::OpenApi30 || types.len() == 1 => {
                schema([("type", one_or_list(types)), ("enum", values.into())])
            }
            _ => {
                let of_type =
                    |one| values.iter().filter(|value| JsonType::of(value) == one).cloned().collect::<Vec<_>>();
                let members = types.into_iter().map(|one| self.values(&of_type(one))).collect();
                self.any_of(members)
            }
        }
    }

    pub(super) fn add_null_type(&self, written: &mut Schema) {
        if let Some(only) = written.shift_remove("const") {
            written.insert("enum".to_owned(), json!([only]));
        }
        if let Some(Value::Array(values)) = written
            .get_mut("enum")
            .filter(|values| values.as_array().is_some_and(|values| !values.contains(&Value::Null)))
        {
            values.push(Value::Null);
        }
        match written.get_mut("type") {
            _ if self.dialect == Dialect::OpenApi30 => _ = written.insert("nullable".to_owned(), true.into()),
            Some(Value::Array(names)) if !names.contains(&"null".into()) => names.push("null".into()),
            Some(name) if name.is_string() && name != "null" => *name = json!([name.take(), "null"]),
            _ => {}
        }
    }

    /// In OpenAPI 3.0, `T | null` is `T` with `nullable`, wherever a member can take that.
    pub(super) fn fold_null(&mut self, members: &mut Vec<Value>) {
        if self.dialect != Dialect::OpenApi30 {
            return;
        }
        let null = Value::from(self.types(&[JsonType::Null]));
        let can_take = |member: &Value| {
            *member != null
                && member.get("type").is_some()
                && ["allOf", "oneOf", "anyOf"].iter().all(|name| member.get(name).is_none())
        };
        if let (Some(at), Some(host)) =
            (members.iter().position(|member| *member == null), members.iter().position(can_take))
        {
            members[host].as_object_mut().into_iter().for_each(|host| self.add_null_type(host));
            members.remove(at);
        }
    }

    pub(super) fn tuple(&mut self, tuple: &Tuple) -> Schema {
        let mut written = schema([("type", "array".into())]);
        let mut set = |name: &str, value: Value| _ = written.insert(name.to_owned(), value);
        if tuple.is_uniform {
            set("items", self.value(tuple.items[0]));
        }
        set("minItems", tuple.min.into());
        match (&tuple.items[..], tuple.rest) {
            _ if tuple.is_uniform => {}
            ([], Some(rest)) => set("items", self.value(rest)),
            ([], None) if self.dialect == Dialect::OpenApi30 => set("items", json!({})),
            ([], None) => {}
            (items, rest) if self.dialect == Dialect::OpenApi30 => {
                self.loosen(
                    None,
                    "which type each place of a tuple has",
                    "any of the tuple's types is accepted at each place",
                );
                let members = items.iter().chain(&rest).map(|&item| self.node(item)).collect();
                set("items", self.any_of(members).into());
            }
            (items, rest) => {
                let [fixed, others] = if self.dialect.has_prefix_items() {
                    ["prefixItems", "items"]
                } else {
                    ["items", "additionalItems"]
                };
                set(fixed, items.iter().map(|&item| self.value(item)).collect());
                rest.into_iter().for_each(|rest| set(others, self.value(rest)));
            }
        }
        if tuple.rest.is_none() {
            set("maxItems", tuple.items.len().into());
        }
        written
    }

    /// `patternProperties` and `propertyNames`.
    pub(super) fn add_key_rules(&mut self, object: &Object, written: &mut Schema) {
        match &object.patterns[..] {
            [] => {}
            [first, ..] if self.dialect == Dialect::OpenApi30 => {
                self.loosen(first.site, "what the keys of an object look like", "any key is accepted");
                let others = if let Others::Typed(others) = object.others { Some(others) } else { None };
                let members =
                    object.patterns.iter().map(|field| field.node).chain(others).map(|node| self.node(node)).collect();
                if object.others != Others::Anything {
                    written.insert("additionalProperties".to_owned(), self.any_of(members).into());
                }
            }
            fields => {
                _ = written.insert(
                    "patternProperties".to_owned(),
                    fields.iter().map(|field| (field.pattern.clone(), self.value(field.node))).collect(),
                )
            }
        }
        let Some(keys) = &object.keys else { return };
        if !self.dialect.is_draft4_based() {
            written.insert("propertyNames".to_owned(), self.annotate(Schema::new(), keys).into());
        } else if let Some(rule) =
            keys.keywords.iter().find(|keyword| super::graph::constrained_by(&keyword.name).is_some())
        {
            self.loosen(rule.site, "what the keys of an object look like", "any key is accepted");
        }
    }

    pub(super) fn one_of_tagged(&mut self, key: &str, cases: &[Case]) -> Schema {
        let members: Vec<_> = cases.iter().map(|case| self.value(case.node)).collect();
        let targets = cases.iter().zip(&members).flat_map(|(case, member)| {
            case.values.iter().map(move |value| Some((value.as_str()?.to_owned(), member.get("$ref")?.clone())))
        });
        let mapping: Option<Schema> = targets.collect();
        let mut written = schema([("type", "object".into()), ("required", json!([key])), ("oneOf", members.into())]);
        if self.dialect.is_openapi() {
            match mapping {
                Some(mapping) => {
                    written.insert("discriminator".to_owned(), json!({ "propertyName": key, "mapping": mapping }));
                }
                None => {
                    let message =
                        format!("{} has a `discriminator` only for named members and string values", self.dialect);
                    let warning =
                        Diagnostic::new(Code::Loosened, message).at(self.graph.locate(self.site), "a plain `oneOf`");
                    let help = format!("export each member as a type, with a string of its own in `{key}`");
                    self.warnings.insert(warning.with_help(help));
                }
            }
        }
        written
    }

    /// Adds the entries that a tag becomes.
    pub(super) fn spell_keyword(&mut self, keyword: &Keyword, all: &Annotations, entries: &mut Vec<(String, Value)>) {
        let (name, value, dialect) = (keyword.name.as_str(), &keyword.value, self.dialect);
        let mut add = |name: &str, value: &Value| entries.push((name.to_owned(), value.clone()));
        let bound = |name| all.get(name).and_then(|keyword| keyword.value.as_f64());
        let has_exclusive_minimum =
            bound("exclusiveMinimum").is_some_and(|limit| bound("minimum").is_none_or(|other| limit >= other));
        let has_exclusive_maximum =
            bound("exclusiveMaximum").is_some_and(|limit| bound("maximum").is_none_or(|other| limit <= other));
        match name {
            "$id" | "$ref"
                if self.purpose == Purpose::Validation
                    && !(name == "$ref" && value.as_str().is_some_and(|target| target.starts_with('#'))) => {}
            _ if dialect == Dialect::Draft07 => add(name, value),
            // These refuse nothing, and a strict validator of draft 4 refuses them.
            "deprecated" | "examples" | "readOnly" | "writeOnly" | "contentMediaType" | "contentEncoding"
                if dialect == Dialect::Draft04 => {}
            "deprecated" => add(name, &(value != false).into()),
            "$id" if dialect == Dialect::Draft04 => add("id", value),
            "$id" if dialect.is_openapi() => {}
            "$id" if let Some(anchor) = value.as_str().and_then(|id| id.strip_prefix('#')) => {
                add("$anchor", &anchor.into())
            }
            "$ref" | "contains" | "propertyNames" | "if" | "then" | "else" | "not" | "allOf" | "anyOf" | "oneOf"
            | "items"
                if dialect == Dialect::OpenApi31 =>
            {
                entries.extend(self.foreign(&json!({ name: value }), keyword.site))
            }
            _ if !dialect.is_draft4_based() => add(name, value),
            "const" => add("enum", &json!([value])),
            "minimum" if has_exclusive_minimum => {}
            "maximum" if has_exclusive_maximum => {}
            "exclusiveMinimum" | "exclusiveMaximum" => {
                let (inclusive, decides) = if name == "exclusiveMinimum" {
                    ("minimum", has_exclusive_minimum)
                } else {
                    ("maximum", has_exclusive_maximum)
                };
                if decides {
                    add(inclusive, value);
                    add(name, &true.into());
                }
            }
            "contains" | "propertyNames" | "if" => {
                self.loosen(keyword.site, &format!("`{name}`"), "left out of the schema")
            }
            "then" | "else" | "$comment" => {}
            "required" if value.as_array().is_some_and(Vec::is_empty) => {}
            "examples" if dialect == Dialect::OpenApi30 => {
                value.get(0).into_iter().for_each(|first| add("example", first))
            }
            // Only the finished schema can be held against these.
            "type" | "default" => add(name, value),
            "nullable" | "discriminator" | "example" | "externalDocs" | "xml" if dialect == Dialect::OpenApi30 => {
                add(&format!("x-{name}"), value)
            }
            _ if dialect == Dialect::OpenApi30 => entries.extend(self.foreign(&json!({ name: value }), keyword.site)),
            _ => add(name, value),
        }
    }
}
