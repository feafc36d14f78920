//! Adds a comment's keywords to a schema that is rendered already, so that both hold.

use super::{Renderer, drop_repeats};
use crate::schema::graph::{Annotations, JsonType, Keyword, constrained_by};
use crate::schema::json::keywords::{self, Role, is_tighter};
use crate::schema::json::{Draft, Entry, Json, JsonMap};

impl<'g> Renderer<'g> {
    pub fn annotate(&mut self, mut written: JsonMap<'g>, annotations: &'g Annotations) -> JsonMap<'g> {
        if !annotations.keywords.is_empty() {
            self.make_room_beside_ref(&mut written, annotations.keywords.iter().any(Keyword::is_constraint));
        }
        let mut added = Vec::with_capacity(annotations.keywords.len());
        for keyword in &annotations.keywords {
            if keyword.name == "$ref"
                && let Some(link) = self.moved_definition(&keyword.value)
            {
                self.backend.keyword(self, keyword, link, annotations, &mut added);
            } else if keyword.name != "$id" {
                self.backend.keyword(self, keyword, &keyword.value, annotations, &mut added);
            } else if let Some(id) = self.own_id(keyword, annotations, &written) {
                self.backend.keyword(self, keyword, id, annotations, &mut added);
            }
        }
        if let Some((_, Json::Array(names))) = added.iter_mut().find(|(name, _)| *name == "required")
            && let Some(Json::Array(own)) = written.get_mut("required")
        {
            // The names add up. A tag that has them all keeps its order.
            if !own.iter().all(|name| names.contains(name)) {
                names.retain(|name| !own.contains(name));
                names.splice(..0, own.clone());
            }
            own.clone_from(names);
        }
        // JsonMap 4 spells a bound with two keywords, which must stay together.
        let is_bound = |name: &str| name.ends_with("inimum") || name.ends_with("aximum");
        let splits_bound = self.features.draft == Draft::Four
            && added.iter().any(|(name, _)| is_bound(name))
            && written.entries().iter().any(|(name, _)| is_bound(name));
        added.retain(|(name, value)| {
            splits_bound || written.get(name).is_none_or(|inner| !is_tighter(name, inner.as_f64(), value.as_f64()))
        });
        let clashes = |(name, value): &Entry<'g>| written.get(name).is_some_and(|inner| !replaces(name, value, inner));
        if splits_bound || added.iter().any(clashes) {
            let (rules, notes): (JsonMap<'g>, JsonMap<'g>) =
                written.into_iter().partition(|(name, _)| keywords::role(name) != Some(Role::Documentation));
            written = notes;
            written.extend(["type", "nullable"].into_iter().filter_map(|name| Some((name, rules.get(name)?.clone()))));
            written.set("allOf", Json::list([rules]));
        }
        written.extend(added);
        if annotations.nullable { self.or_null(written) } else { written }
    }

    fn or_null(&mut self, mut written: JsonMap<'g>) -> JsonMap<'g> {
        let has_only = |written: &JsonMap<'_>, kept: &str| {
            ["$ref", "allOf", "anyOf", "oneOf", "not", "if"].iter().all(|name| *name == kept || !written.has(name))
        };
        let null = self.backend.types(self, &[JsonType::Null]);
        if has_only(&written, "anyOf")
            && !written.has("type")
            && let Some(Json::Array(members)) = written.get_mut("anyOf")
        {
            members.push(null.into());
            drop_repeats(members);
            return written;
        }
        if has_only(&written, "") && written.get("type").is_some_and(|name| name.as_str() != Some("object")) {
            self.backend.allow_null(&mut written);
            return written;
        }
        let (mut outer, inner): (JsonMap<'g>, JsonMap<'g>) =
            written.into_iter().partition(|(name, _)| matches!(*name, "description" | "title" | "default"));
        outer.extend(self.any_of(vec![inner, null]));
        outer
    }
}

/// Whether a comment's keyword may take the place of the same one further in, and nothing is lost.
fn replaces(keyword: &str, outer: &Json<'_>, inner: &Json<'_>) -> bool {
    outer == inner
        || matches!(keyword, "type" | "format")
        || constrained_by(keyword).is_none()
        || is_tighter(keyword, outer.as_f64(), inner.as_f64())
}
