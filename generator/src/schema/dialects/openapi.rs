//! OpenAPI 3.1, and what 3.0 shares with it: discriminators, and making a user's schema a component.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::json_schema::DRAFT_2020;
use crate::diagnostics::{Code, Diagnostic};
use crate::program::Site;
use crate::schema::graph::{Annotations, Case, Keyword};
use crate::schema::json::keywords::{self, Holds, subschemas};
use crate::schema::json::{Draft, Entry, Json, JsonMap, Schema, add_rule, add_to_all_of, allow_null, upgrade};
use crate::schema::options::Features;
use crate::schema::render::{Backend, Renderer, Standard};

pub const FEATURES: Features = Features {
    meta_schema: None,
    id_keyword: None,
    definitions_path: &["components", "schemas"],
    needs_identifiers: true,
    ..DRAFT_2020
};

pub struct OpenApi31;

impl Backend for OpenApi31 {
    fn enum_descriptions_keyword(&self) -> &'static str {
        "x-enum-descriptions"
    }

    fn tagged<'g>(&self, out: &mut Renderer<'g>, key: &'g str, cases: &'g [Case]) -> JsonMap<'g> {
        let mut written = out.one_of(key, cases);
        let Some(Json::Array(members)) = written.get("oneOf") else { return written };
        let targets = cases.iter().zip(members).flat_map(|(case, member)| {
            case.values.iter().map(move |value| Some((value.as_str()?, member.get("$ref")?.clone())))
        });
        if let Some(mapping) = targets.collect::<Option<IndexMap<_, _>>>() {
            let mapping = JsonMap::of_distinct(mapping.into_iter().collect());
            written.set("discriminator", Json::object([("propertyName", key.into()), ("mapping", mapping.into())]));
        } else {
            let message =
                format!("{} has a `discriminator` only for named members and string values", out.options.dialect);
            let warning = Diagnostic::new(Code::Loosened, message).at(out.graph.locate(out.site), "a plain `oneOf`");
            let help = format!("export each member as a type, with a string of its own in `{key}`");
            out.reports.insert(warning.with_help(help));
        }
        written
    }

    fn given<'g>(&self, out: &mut Renderer<'g>, given: &'g Value, site: Option<Site>) -> JsonMap<'g> {
        component(out, given, site, self)
    }

    fn keyword<'g>(
        &self,
        out: &mut Renderer<'g>,
        tag: &'g Keyword,
        value: &'g Value,
        all: &Annotations,
        entries: &mut Vec<Entry<'g>>,
    ) {
        let name = tag.name.as_str();
        let holds_schemas =
            keywords::lookup(name).is_some_and(|known| matches!(known.holds, Holds::Schema | Holds::Schemas));
        if matches!(name, "$ref" | "items") || (holds_schemas && tag.is_constraint()) {
            entries.extend(component(out, &json!({ name: value }), tag.site, self));
        } else {
            Standard.keyword(out, tag, value, all, entries);
        }
    }
}

/// What a version of OpenAPI does to each schema inside one that a user wrote, once that is in 2020-12.
pub trait Version {
    /// Before the subschemas are converted. Adds what it leaves out to `lost`.
    fn enter(&self, _schema: &mut Value, _lost: &mut Vec<String>) {}

    fn leave(&self, schema: &mut Schema);
}

impl Version for OpenApi31 {
    fn leave(&self, schema: &mut Schema) {
        if schema.shift_remove("nullable") == Some(Value::Bool(true)) {
            allow_null(schema);
        }
    }
}

/// A schema that a user wrote at `site`. What cannot be said is left out, so that more is accepted, never less.
pub fn component<'g>(out: &mut Renderer<'g>, given: &Value, site: Option<Site>, version: &dyn Version) -> JsonMap<'g> {
    let mut value = given.clone();
    let mut converter = Converter { out, version, whole: given, open: Vec::new(), lost: Vec::new() };
    converter.convert(&mut value);
    for what in converter.lost {
        out.loosen(site, &what, "left out of the schema");
    }
    let value = out.keep(value);
    Standard.given(out, value, site)
}

struct Converter<'c, 'g> {
    out: &'c mut Renderer<'g>,
    version: &'c dyn Version,
    whole: &'c Value,
    /// The references into `whole` that are being written out.
    open: Vec<String>,
    /// What was left out.
    lost: Vec<String>,
}

impl Converter<'_, '_> {
    fn convert(&mut self, value: &mut Value) {
        if let Value::Object(written) = value {
            upgrade(written, Draft::Of2020);
            // An identifier would change what the references below it mean.
            written.retain(|name, _| !matches!(name.as_str(), "$schema" | "$id" | "id" | "definitions" | "$defs"));
        }
        self.version.enter(value, &mut self.lost);
        let Value::Object(written) = value else { return };
        let mut loosened = Vec::new();
        for (keyword, inner) in subschemas(written) {
            let lost_before = self.lost.len();
            if !(keyword == "additionalProperties" && inner.is_boolean()) {
                self.convert(inner);
            }
            if self.lost.len() > lost_before {
                loosened.push(keyword.to_owned());
            }
        }
        // Under these, a part that accepts more may make the whole accept less.
        written.retain(|name, _| !((name == "not" || name == "if") && loosened.contains(name)));
        if loosened.iter().any(|keyword| keyword == "oneOf")
            && let Some(members) = written.shift_remove("oneOf")
        {
            add_rule(written, "anyOf", members);
        }
        self.follow_reference(written);
        self.version.leave(written);
    }

    /// A component has no definitions of its own, so those are written out. Ours go by their place in `components`.
    fn follow_reference(&mut self, written: &mut Schema) {
        let target = written.get("$ref").and_then(Value::as_str).map(str::to_owned);
        let Some(target) = target.filter(|target| target.starts_with('#') && !target.starts_with("#/components/"))
        else {
            return;
        };
        written.shift_remove("$ref");
        let pointer = percent_encoding::percent_decode_str(&target[1..]).decode_utf8_lossy();
        let name = ["/definitions/", "/$defs/"].into_iter().find_map(|folder| pointer.strip_prefix(folder));
        if let Some(own) = self.whole.pointer(&pointer).filter(|_| !pointer.is_empty() && !self.open.contains(&target))
        {
            let mut own = own.clone();
            self.open.push(target);
            self.convert(&mut own);
            self.open.pop();
            add_to_all_of(written, own);
        } else if let Some((&node, _)) = self.out.names.keys.iter().find(|(_, key)| Some(key.as_str()) == name) {
            written.insert("$ref".to_owned(), self.out.pointer(node).into());
        } else {
            self.lost.push(format!("the reference `{target}`"));
        }
    }
}
