//! What each dialect spells in its own way, or cannot spell.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::Dialect;
use super::draft::{Draft, Entry, Json, draft};
use super::graph::{Annotations, Case, JsonType, Keyword, Object, Others, Tuple};
use super::render::{Purpose, Renderer};
use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;

fn one_or_list(types: &[JsonType]) -> Json<'static> {
    if let [only] = types { only.name().into() } else { Json::list(types.iter().map(|one| one.name())) }
}

impl<'g> Renderer<'g> {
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
    pub(super) fn with_room_beside_ref(&self, mut written: Draft<'g>, adds_rules: bool) -> Draft<'g> {
        let ignores = self.dialect.is_draft4_based()
            || (self.dialect == Dialect::Draft07 && self.purpose == Purpose::Validation && adds_rules);
        if ignores && let Some(target) = written.remove("$ref") {
            written.set("allOf", Json::list([Json::object([("$ref", target)])]));
        }
        written
    }

    pub(super) fn types(&mut self, types: &[JsonType]) -> Draft<'g> {
        match types {
            _ if self.dialect != Dialect::OpenApi30 => draft([("type", one_or_list(types))]),
            // `nullable` counts only beside a `type`.
            [JsonType::Null] => {
                draft([("type", "object".into()), ("nullable", true.into()), ("enum", Json::list([Json::Null]))])
            }
            [only] => draft([("type", only.name().into())]),
            _ => {
                let members = types.iter().map(|&one| self.types(&[one])).collect();
                self.any_of(members)
            }
        }
    }

    pub(super) fn values(&mut self, values: Vec<Json<'g>>) -> Draft<'g> {
        let mut types = Vec::new();
        for one in values.iter().map(Json::sort) {
            types.extend((!types.contains(&one)).then_some(one));
        }
        match &values[..] {
            [only] if !self.dialect.is_draft4_based() => {
                draft([("type", one_or_list(&types)), ("const", only.clone())])
            }
            [Json::Null] => self.types(&[JsonType::Null]),
            _ if self.dialect != Dialect::OpenApi30 || types.len() == 1 => {
                draft([("type", one_or_list(&types)), ("enum", Json::Array(values))])
            }
            _ => {
                let of_type = |one| values.iter().filter(|value| value.sort() == one).cloned().collect();
                let members = types.into_iter().map(|one| self.values(of_type(one))).collect();
                self.any_of(members)
            }
        }
    }

    pub(super) fn add_null_type(&self, written: &mut Draft<'g>) {
        if let Some(only) = written.remove("const") {
            written.set("enum", Json::list([only]));
        }
        if let Some(Json::Array(values)) = written.get_mut("enum")
            && !values.contains(&Json::Null)
        {
            values.push(Json::Null);
        }
        match written.get_mut("type") {
            _ if self.dialect == Dialect::OpenApi30 => written.set("nullable", true),
            Some(Json::Array(names)) if !names.contains(&"null".into()) => names.push("null".into()),
            Some(&mut Json::String(name)) if name != "null" => written.set("type", Json::list([name, "null"])),
            _ => {}
        }
    }

    /// In OpenAPI 3.0, `T | null` is `T` with `nullable`, wherever a member can take that.
    pub(super) fn fold_null(&mut self, members: &mut Vec<Json<'g>>) {
        if self.dialect != Dialect::OpenApi30 {
            return;
        }
        let null = Json::from(self.types(&[JsonType::Null]));
        let can_take = |member: &Json<'g>| {
            *member != null
                && member.get("type").is_some()
                && ["allOf", "oneOf", "anyOf"].iter().all(|name| member.get(name).is_none())
        };
        if let (Some(at), Some(host)) =
            (members.iter().position(|member| *member == null), members.iter().position(can_take))
        {
            if let Json::Object(host) = &mut members[host] {
                self.add_null_type(host);
            }
            members.remove(at);
        }
    }

    pub(super) fn tuple(&mut self, tuple: &Tuple) -> Draft<'g> {
        let mut written = draft([("type", "array".into())]);
        let mut set = |name, value: Json<'g>| written.set(name, value);
        if tuple.is_uniform {
            set("items", self.value(tuple.items[0]));
        }
        set("minItems", tuple.min.into());
        match (&tuple.items[..], tuple.rest) {
            _ if tuple.is_uniform => {}
            ([], Some(rest)) => set("items", self.value(rest)),
            ([], None) if self.dialect == Dialect::OpenApi30 => set("items", Json::object([])),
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
                set(fixed, self.list(items));
                rest.into_iter().for_each(|rest| set(others, self.value(rest)));
            }
        }
        if tuple.rest.is_none() {
            set("maxItems", tuple.items.len().into());
        }
        written
    }

    /// `patternProperties` and `propertyNames`.
    pub(super) fn add_key_rules(&mut self, object: &'g Object, written: &mut Draft<'g>) {
        match &object.patterns[..] {
            [] => {}
            [first, ..] if self.dialect == Dialect::OpenApi30 => {
                self.loosen(first.site, "what the keys of an object look like", "any key is accepted");
                let others = if let Others::Typed(others) = object.others { Some(others) } else { None };
                let members =
                    object.patterns.iter().map(|field| field.node).chain(others).map(|node| self.node(node)).collect();
                if object.others != Others::Anything {
                    written.set("additionalProperties", self.any_of(members));
                }
            }
            fields => {
                let mut by_pattern = Draft::default();
                by_pattern.extend(fields.iter().map(|field| (field.pattern.as_str(), self.value(field.node))));
                written.set("patternProperties", by_pattern);
            }
        }
        let Some(keys) = &object.keys else { return };
        if !self.dialect.is_draft4_based() {
            written.set("propertyNames", self.annotate(Draft::default(), keys));
        } else if let Some(rule) =
            keys.keywords.iter().find(|keyword| super::graph::constrained_by(&keyword.name).is_some())
        {
            self.loosen(rule.site, "what the keys of an object look like", "any key is accepted");
        }
    }

    pub(super) fn one_of_tagged(&mut self, key: &'g str, cases: &'g [Case]) -> Draft<'g> {
        let members: Vec<_> = cases.iter().map(|case| self.value(case.node)).collect();
        let targets = cases.iter().zip(&members).flat_map(|(case, member)| {
            case.values.iter().map(move |value| Some((value.as_str()?, member.get("$ref")?.clone())))
        });
        let mapping: Option<IndexMap<_, _>> = targets.collect();
        let mut written =
            draft([("type", "object".into()), ("required", Json::list([key])), ("oneOf", Json::Array(members))]);
        if self.dialect.is_openapi() {
            match mapping {
                Some(mapping) => {
                    let mapping = Draft::of_distinct(mapping.into_iter().collect());
                    written.set(
                        "discriminator",
                        Json::object([("propertyName", key.into()), ("mapping", mapping.into())]),
                    );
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

    /// Adds the entries that a tag becomes, with `value` in the place of its own.
    pub(super) fn spell_keyword(
        &mut self,
        keyword: &'g Keyword,
        value: &'g Value,
        all: &Annotations,
        entries: &mut Vec<Entry<'g>>,
    ) {
        let (name, dialect) = (keyword.name.as_str(), self.dialect);
        let mut add = |name, value: &'g Value| entries.push((name, value.into()));
        let bound = |name| all.get(name).and_then(|keyword| keyword.value.as_f64());
        let has_exclusive_minimum =
            || bound("exclusiveMinimum").is_some_and(|limit| bound("minimum").is_none_or(|other| limit >= other));
        let has_exclusive_maximum =
            || bound("exclusiveMaximum").is_some_and(|limit| bound("maximum").is_none_or(|other| limit <= other));
        match name {
            "$id" | "$ref"
                if self.purpose == Purpose::Validation
                    && !(name == "$ref" && value.as_str().is_some_and(|target| target.starts_with('#'))) => {}
            _ if dialect == Dialect::Draft07 => add(name, value),
            // These refuse nothing, and a strict validator of draft 4 refuses them.
            "deprecated" | "examples" | "readOnly" | "writeOnly" | "contentMediaType" | "contentEncoding"
                if dialect == Dialect::Draft04 => {}
            "deprecated" => add(name, self.keep(value != false)),
            "$id" if dialect == Dialect::Draft04 => add("id", value),
            "$id" if dialect.is_openapi() => {}
            "$id" if let Some(anchor) = value.as_str().and_then(|id| id.strip_prefix('#')) => {
                add("$anchor", self.keep(anchor))
            }
            "$ref" | "contains" | "propertyNames" | "if" | "then" | "else" | "not" | "allOf" | "anyOf" | "oneOf"
            | "items"
                if dialect == Dialect::OpenApi31 =>
            {
                entries.extend(self.foreign(&json!({ name: value }), keyword.site))
            }
            _ if !dialect.is_draft4_based() => add(name, value),
            "const" => add("enum", self.keep(json!([value]))),
            "minimum" if has_exclusive_minimum() => {}
            "maximum" if has_exclusive_maximum() => {}
            "exclusiveMinimum" | "exclusiveMaximum" => {
                let (inclusive, decides) = if name == "exclusiveMinimum" {
                    ("minimum", has_exclusive_minimum())
                } else {
                    ("maximum", has_exclusive_maximum())
                };
                if decides {
                    add(inclusive, value);
                    add(name, &Value::Bool(true));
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
                add(self.keep_text(format!("x-{name}")), value)
            }
            _ if dialect == Dialect::OpenApi30 => entries.extend(self.foreign(&json!({ name: value }), keyword.site)),
            _ => add(name, value),
        }
    }
}
