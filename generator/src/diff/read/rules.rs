//! The keywords that are about one kind of value.

use std::collections::BTreeSet;

use super::{Outcome, Parts, Reader};
use crate::diff::document::Schema;
use crate::diff::solver::formats;
use crate::diff::terms::{Fields, Id, Opaque, Real, Rule, Term};
use crate::schema::graph::JsonType;
use crate::sources::json::Located;

fn bound(limit: f64, is_upper: bool, is_exclusive: bool) -> Term {
    Term::Rule(Rule::Bound { limit: Real(limit), is_upper, is_exclusive })
}

impl<'d> Reader<'_, 'd> {
    fn number(&self, value: &Schema<'d>, expected: &str, is_valid: fn(&f64) -> bool) -> Outcome<f64> {
        value.scalar().and_then(|value| value.as_f64()).filter(is_valid).ok_or_else(|| self.wrong(value, expected))
    }

    fn count(&self, value: Option<Schema<'d>>) -> Outcome<Option<u64>> {
        let count =
            |value| self.number(&value, "a whole number, 0 or more", |count| *count >= 0.0 && count.fract() == 0.0);
        Ok(value.map(count).transpose()?.map(|count| count as u64))
    }

    fn text(&self, value: &Schema<'d>) -> Outcome<&'d str> {
        value.json.as_str().ok_or_else(|| self.wrong(value, "a string"))
    }

    fn keys(&self, list: &Schema<'d>) -> Outcome<BTreeSet<String>> {
        let keys = list.json.items().iter().map(|key| key.as_str().map(str::to_owned)).collect::<Option<_>>();
        keys.filter(|_| list.is_list()).ok_or_else(|| self.wrong(list, "a list of strings"))
    }

    fn map(&self, map: Option<Schema<'d>>) -> Outcome<Vec<(&'d str, Schema<'d>)>> {
        match map {
            Some(map) if !map.is_object() => Err(self.wrong(&map, "an object")),
            map => Ok(map.iter().flat_map(Schema::entries).collect()),
        }
    }

    fn pattern(&mut self, source: &str, at: &Schema<'d>, examples: &[&str]) -> Outcome<String> {
        let fault = |why| self.document.fault(at, &format!("a pattern is not a valid regular expression: {why}"));
        self.texts.add_pattern(source, examples.iter().copied()).map_err(fault)?;
        Ok(source.to_owned())
    }

    pub(super) fn numbers(&self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        for (inclusive, exclusive, is_upper) in
            [("minimum", "exclusiveMinimum", false), ("maximum", "exclusiveMaximum", true)]
        {
            if let Some(limit) = schema.get(inclusive) {
                parts.push((
                    inclusive,
                    bound(self.number(&limit, "a number", |_| true)?, is_upper, schema.is_set(exclusive)),
                ));
            }
            if let Some(limit) = schema.get(exclusive).filter(|limit| limit.flag().is_none()) {
                parts.push((exclusive, bound(self.number(&limit, "a number", |_| true)?, is_upper, true)));
            }
        }
        if let Some(divisor) = schema.get("multipleOf") {
            let divisor = self.number(&divisor, "a number above 0", |divisor| *divisor > 0.0)?;
            parts.push(("multipleOf", Term::Rule(Rule::MultipleOf(Real(divisor)))));
        }
        let format = schema.json.get("format").and_then(Located::as_str);
        if matches!(format, Some("int32" | "int64")) {
            parts.push(("format", Term::Rule(Rule::WHOLE)));
        }
        if format == Some("int32") {
            parts.extend([
                ("format", bound(i32::MIN.into(), false, false)),
                ("format", bound(i32::MAX.into(), true, false)),
            ]);
        }
        Ok(())
    }

    pub(super) fn sizes(&self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        for (kind, least, most) in [
            (JsonType::String, "minLength", "maxLength"),
            (JsonType::Array, "minItems", "maxItems"),
            (JsonType::Object, "minProperties", "maxProperties"),
        ] {
            let at_least = self.count(schema.get(least))?.filter(|size| *size > 0);
            parts.extend(at_least.map(|size| (least, Term::Rule(Rule::AtLeast(kind, size)))));
            parts.extend(self.count(schema.get(most))?.map(|size| (most, Term::Rule(Rule::AtMost(kind, size)))));
        }
        Ok(())
    }

    pub(super) fn strings(&mut self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        if let Some(pattern) = schema.get("pattern") {
            let listed = schema.json.get("examples").into_iter().flat_map(Located::items);
            let examples = listed.chain(["example", "default"].into_iter().filter_map(|note| schema.json.get(note)));
            let examples: Vec<_> = examples.filter_map(Located::as_str).collect();
            parts
                .push(("pattern", Term::Rule(Rule::Pattern(self.pattern(self.text(&pattern)?, &pattern, &examples)?))));
        }
        let format = schema.get("format").map(|format| self.text(&format)).transpose()?;
        let format = format.filter(|format| formats::is_checked(format));
        if let Some(outline) = format.and_then(formats::outline) {
            self.pattern(outline, schema, &[])?;
        }
        parts.extend(format.map(|format| ("format", Term::Rule(Rule::Format(format.to_owned())))));
        Ok(())
    }

    pub(super) fn arrays(&mut self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        let (prefix, rest) = schema.item_schemas();
        if prefix.is_some() || rest.is_some() {
            let prefix = prefix.map(|list| self.ids_of_list(&list)).transpose()?.unwrap_or_default();
            parts.push(("items", Term::Rule(Rule::Items { prefix, rest: self.id_or_any(rest) })));
        }
        if let Some(flag) = schema.get("uniqueItems") {
            let is_unique = flag.flag().ok_or_else(|| self.wrong(&flag, "`true` or `false`"))?;
            parts.extend(is_unique.then_some(("uniqueItems", Term::Rule(Rule::Unique))));
        }
        let Some(wanted) = schema.get("contains").map(|wanted| self.id_of(wanted)) else { return Ok(()) };
        let least = self.count(schema.get("minContains"))?.unwrap_or(1);
        let most = self.count(schema.get("maxContains"))?;
        if least > 0 {
            let rest = self.add(schema, "contains", Term::Not(wanted));
            let lacking = [Term::Kinds(vec![JsonType::Array]), Term::Rule(Rule::Items { prefix: Vec::new(), rest })];
            let lacking = lacking.map(|part| self.add(schema, "contains", part)).into();
            parts.push(("contains", Term::Not(self.add(schema, "contains", Term::All(lacking)))));
        }
        if least > 1 || most.is_some() {
            let (what, detail) = ("`minContains` or `maxContains`".to_owned(), format!("{least} {most:?}"));
            parts.push((
                "contains",
                Term::Opaque(Opaque { what, detail, parts: vec![wanted], checked_kind: Some(JsonType::Array) }),
            ));
        }
        Ok(())
    }

    pub(super) fn objects(&mut self, schema: &Schema<'d>, parts: &mut Parts) -> Outcome<()> {
        let required = schema.get("required").map(|list| self.keys(&list)).transpose()?;
        parts.extend(
            required.filter(|keys| !keys.is_empty()).map(|keys| ("required", Term::Rule(Rule::Required(keys)))),
        );
        let others = self.id_or_any(schema.get("additionalProperties"));
        let named =
            self.map(schema.get("properties"))?.into_iter().map(|(key, value)| (key.to_owned(), self.id_of(value)));
        let mut fields = Fields { named: named.collect(), patterns: Vec::new(), others };
        for (source, value) in self.map(schema.get("patternProperties"))? {
            fields.patterns.push((self.pattern(source, &value, &[])?, self.id_of(value)));
        }
        fields.patterns.sort();
        if !fields.named.is_empty() || !fields.patterns.is_empty() || others != Id::ANY {
            parts.push(("", Term::Rule(Rule::Fields(fields))));
        }
        if let Some(keys) = schema.get("propertyNames") {
            parts.push(("propertyNames", Term::Rule(Rule::Keys(self.id_of(keys)))));
        }
        for (key, demand) in schema.dependencies() {
            let has_key = [Term::Kinds(vec![JsonType::Object]), Term::Rule(Rule::Required([key.to_owned()].into()))];
            let has_key = has_key.map(|part| self.add(schema, "dependencies", part)).into();
            let test = self.add(schema, "dependencies", Term::All(has_key));
            let then = match demand.is_list() {
                true => self.add(schema, "dependencies", Term::Rule(Rule::Required(self.keys(&demand)?))),
                false => self.id_of(demand),
            };
            parts.push(("dependencies", Term::If { test, then, otherwise: Id::ANY }));
        }
        Ok(())
    }
}
