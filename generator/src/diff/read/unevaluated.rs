//! `unevaluatedProperties` and `unevaluatedItems`. Where the schemas beside one always apply, it is a plain rule.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Outcome, Parts, Reader};
use crate::diff::document::{Schema, Target};
use crate::diff::terms::{Fields, Id, Opaque, Rule, Term};
use crate::schema::graph::JsonType;

/// The parts of a value that some schemas look at.
#[derive(Default, Debug, PartialEq)]
struct Reach<'d> {
    keys: BTreeSet<&'d str>,
    patterns: BTreeSet<&'d str>,
    all_keys: bool,
    items: usize,
    all_items: bool,
}

impl<'d> Reach<'d> {
    fn add(&mut self, schema: &Schema<'d>, is_inner: bool) {
        let keys = |keyword| {
            schema.json.get(keyword).into_iter().flat_map(|map| map.entries()).map(|entry| entry.key.as_str())
        };
        let has = |keyword| schema.get(keyword).is_some();
        let (prefix, rest) = schema.item_schemas();
        self.keys.extend(keys("properties"));
        self.patterns.extend(keys("patternProperties"));
        self.all_keys |= has("additionalProperties") || (is_inner && has("unevaluatedProperties"));
        self.items = self.items.max(prefix.map_or(0, |list| list.json.items().len()));
        self.all_items |= rest.is_some() || (is_inner && has("unevaluatedItems"));
    }
}

impl<'d> Reader<'_, 'd> {
    /// What the schema and those applied in its place look at: all that may apply, or only those that always do.
    fn reach(&self, schema: &Schema<'d>, with_conditional: bool) -> Outcome<Reach<'d>> {
        let (mut reach, mut seen, mut stack) = (Reach::default(), FxHashSet::default(), vec![schema.clone()]);
        while let Some(next) = stack.pop() {
            if !seen.insert(next.pointer.clone()) {
                continue;
            }
            reach.add(&next, next.pointer != schema.pointer);
            stack.extend(next.get("allOf").iter().flat_map(Schema::items));
            for reference in next.references() {
                match self.document.resolve(&reference)? {
                    Target::Local(target) if !self.document.is_dynamic(&reference) => stack.push(target),
                    _ if with_conditional => (reach.all_keys, reach.all_items) = (true, true),
                    _ => {}
                }
            }
            if with_conditional {
                reach.all_items |= next.get("contains").is_some();
                stack.extend(["anyOf", "oneOf"].iter().filter_map(|list| next.get(list)).flat_map(|list| list.items()));
                stack.extend(["if", "then", "else"].iter().filter_map(|branch| next.get(branch)));
                stack.extend(next.dependencies().into_iter().map(|(_, demand)| demand));
            }
        }
        Ok(reach)
    }

    /// Adds the rule for what no schema may look at, and an opaque term for what some look at only at times.
    pub(super) fn unevaluated(&mut self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        for (keyword, kind) in [("unevaluatedProperties", JsonType::Object), ("unevaluatedItems", JsonType::Array)] {
            let Some(others) = schema.get(keyword).map(|others| self.id_of(others)) else { continue };
            let (sure, most) = (self.reach(schema, false)?, self.reach(schema, true)?);
            let (rule, is_exact) = if kind == JsonType::Array {
                let rule = (!most.all_items).then(|| Rule::Items { prefix: vec![Id::ANY; most.items], rest: others });
                (rule, sure.all_items || (!most.all_items && sure.items == most.items))
            } else {
                let any = |key: &&str| ((*key).to_owned(), Id::ANY);
                let (named, patterns) = (most.keys.iter().map(any).collect(), most.patterns.iter().map(any).collect());
                let rule = (!most.all_keys).then_some(Rule::Fields(Fields { named, patterns, others }));
                (
                    rule,
                    sure.all_keys || (!most.all_keys && (&sure.keys, &sure.patterns) == (&most.keys, &most.patterns)),
                )
            };
            if !is_exact {
                let beside = parts.iter().map(|(keyword, part)| self.add(schema, keyword, part.clone())).collect();
                let (what, detail) = (format!("`{keyword}` beside alternatives"), format!("{sure:?} {most:?}"));
                let inner = vec![self.add(schema, "", Term::All(beside)), others];
                parts.push((keyword, Term::Opaque(Opaque { what, detail, parts: inner, checked_kind: Some(kind) })));
            }
            parts.extend(rule.map(|rule| (keyword, Term::Rule(rule))));
        }
        Ok(())
    }
}
