//! Puts a constraint into a schema, or into its description where the subset lacks it.

use super::Strict;
use crate::diagnostics::abbreviate;
use crate::schema::graph::{Annotations, JsonType, Keyword, constrained_by};
use crate::schema::json::keywords::is_tighter;
use crate::schema::json::{Json, JsonMap};
use crate::schema::render::Renderer;

/// Annotations that tell a model something, and so go into the description.
const HINTS: [&str; 4] = ["default", "examples", "deprecated", "deprecationMessage"];
/// The key under which a schema collects what it cannot say, until [`with_description`] puts that into words.
const REMARKS: &str = "remarks";

fn remark(keyword: &Keyword) -> String {
    format!("{}: {}", keyword.name, keyword.value)
}

pub fn add_remark<'g>(out: &Renderer<'g>, written: &mut JsonMap<'g>, remark: String) {
    let remark = out.keep_text(remark).into();
    match written.get_mut(REMARKS) {
        Some(Json::Array(remarks)) => remarks.push(remark),
        _ => written.set(REMARKS, Json::Array(vec![remark])),
    }
}

/// Takes a comment's description and hints, in the place of those from further in.
pub fn describe<'g>(out: &Renderer<'g>, written: &mut JsonMap<'g>, notes: &Annotations) {
    let text = |name| notes.get(name)?.value.as_str();
    let title = text("title").filter(|_| !written.has("description"));
    if let Some(text) = text("description").or(title) {
        written.set("description", out.keep(text));
    }
    for hint in HINTS.iter().filter_map(|name| notes.get(name)) {
        if let Some(Json::Array(remarks)) = written.get_mut(REMARKS) {
            let start = format!("{}:", hint.name);
            remarks.retain(|remark| !remark.as_str().is_some_and(|remark| remark.starts_with(&start)));
        }
        add_remark(out, written, remark(hint));
    }
}

/// The finished schema: its description comes first, and ends in the remarks.
pub fn with_description<'g>(out: &Renderer<'g>, mut written: JsonMap<'g>) -> JsonMap<'g> {
    let mut parts = Vec::from_iter(written.remove("description").and_then(|text| text.as_str()).map(str::to_owned));
    if let Some(Json::Array(remarks)) = written.remove(REMARKS) {
        parts.push(format!("({})", Vec::from_iter(remarks.iter().filter_map(Json::as_str)).join("; ")));
    }
    let description = parts.join(" ");
    if !description.is_empty() {
        if written.has("$ref") {
            written = JsonMap::of([("anyOf", Json::list([written]))]);
        }
        written.set_at(0, "description", out.keep_text(description));
    }
    written
}

pub fn drop_rule<'g>(out: &mut Renderer<'g>, written: &mut JsonMap<'g>, rule: &Keyword) {
    out.loosen(rule.site, &format!("`{}`", abbreviate(&remark(rule), 60)), "kept in the description");
    add_remark(out, written, remark(rule));
}

fn type_names<'s, 'g>(written: &'s JsonMap<'g>) -> &'s [Json<'g>] {
    written.get("type").map_or(&[], Json::as_list)
}

impl Strict {
    /// Adds a constraint to a schema that has a `type`, if it is about that type.
    pub(super) fn apply<'g>(&self, out: &mut Renderer<'g>, leaf: &mut JsonMap<'g>, rule: &Keyword) {
        let kind_of = |name: &Json<'_>| JsonType::named(&name.to_value());
        let has = |kind| type_names(leaf).iter().any(|name| kind_of(name) == Some(kind));
        let (name, value) = (out.keep_text(rule.name.clone()), Json::from(out.keep(rule.value.clone())));
        match leaf.get(name) {
            _ if constrained_by(name).flatten().is_some_and(|kind| !has(kind)) => {}
            Some(own @ Json::String(_)) if name == "type" && kind_of(own) == kind_of(&value) => leaf.set(name, value),
            _ if name == "type" => {}
            Some(own) if *own == value || is_tighter(name, own.as_f64(), value.as_f64()) => {}
            Some(own) if !is_tighter(name, value.as_f64(), own.as_f64()) => drop_rule(out, leaf, rule),
            _ if !self.subset.keeps(rule) => drop_rule(out, leaf, rule),
            _ => {
                if matches!(name, "enum" | "const") {
                    self.subset.check_values(out, value.as_list());
                }
                leaf.set(name, value);
            }
        }
    }

    pub(super) fn or_null<'g>(&self, out: &mut Renderer<'g>, written: &mut JsonMap<'g>) {
        let only_null = Json::object([("type", "null".into())]);
        let mut names = type_names(written).to_vec();
        if let Some(Json::Array(members)) = written.get_mut("anyOf") {
            if !members.contains(&only_null) {
                members.push(only_null);
            }
        } else if names.is_empty() || written.has("properties") || written.has("const") {
            let (notes, rules): (JsonMap<'g>, JsonMap<'g>) =
                std::mem::take(written).into_iter().partition(|(name, _)| matches!(*name, "description" | REMARKS));
            *written = notes;
            written.set("anyOf", Json::list([rules.into(), only_null]));
        } else if !names.contains(&"null".into()) {
            names.push("null".into());
            written.set("type", Json::Array(names));
            if let Some(Json::Array(values)) = written.get_mut("enum") {
                values.push(Json::Null);
                self.subset.check_null_value(out);
            }
        }
    }
}
