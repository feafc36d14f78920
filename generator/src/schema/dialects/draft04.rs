//! JSON Schema draft 4. It has no `const` and no conditions, and an exclusive bound is a flag.

use serde_json::{Value, json};

use super::json_schema::DRAFT_07;
use crate::schema::graph::{Annotations, Keyword};
use crate::schema::json::keywords::{self, Role};
use crate::schema::json::{BOUNDS, Draft, Entry};
use crate::schema::options::Features;
use crate::schema::render::{Backend, Renderer};

pub const FEATURES: Features = Features {
    draft: Draft::Four,
    meta_schema: Some("http://json-schema.org/draft-04/schema#"),
    id_keyword: Some("id"),
    ..DRAFT_07
};

pub struct Draft04;

impl Backend for Draft04 {
    fn keyword<'g>(
        &self,
        out: &mut Renderer<'g>,
        tag: &'g Keyword,
        value: &'g Value,
        all: &Annotations,
        entries: &mut Vec<Entry<'g>>,
    ) {
        let name = tag.name.as_str();
        // These refuse nothing, and a strict validator of draft 4 refuses them.
        let is_later_note = keywords::lookup(name).is_some_and(|known| {
            known.since > Draft::Four && matches!(known.role, Role::Documentation | Role::Annotation)
        });
        if !is_later_note && !add_respelt(out, tag, value, all, entries) {
            entries.push((if name == "$id" { "id" } else { name }, value.into()));
        }
    }
}

/// Deals with a tag that draft 4 spells in another way, or cannot spell. Returns whether it was one.
pub fn add_respelt<'g>(
    out: &mut Renderer<'g>,
    tag: &'g Keyword,
    value: &'g Value,
    all: &Annotations,
    entries: &mut Vec<Entry<'g>>,
) -> bool {
    let name = tag.name.as_str();
    if let Some((inclusive, exclusive, side)) = BOUNDS.into_iter().find(|bound| name == bound.0 || name == bound.1) {
        // There is room for one bound on each side, so the tighter one is kept.
        let signed = |name| Some(all.get(name)?.value.as_f64()? * side);
        let is_exclusive = signed(exclusive).is_some() && signed(exclusive) >= signed(inclusive);
        if is_exclusive && name == exclusive {
            entries.extend([(inclusive, value.into()), (exclusive, true.into())]);
        }
        return is_exclusive || name == exclusive;
    }
    match name {
        "const" => entries.push(("enum", out.keep(json!([value])).into())),
        "contains" | "propertyNames" | "if" => out.loosen(tag.site, &format!("`{name}`"), "left out of the schema"),
        "then" | "else" | "$comment" => {}
        "required" if value.as_array().is_some_and(Vec::is_empty) => {}
        _ => return false,
    }
    true
}
