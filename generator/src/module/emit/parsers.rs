//! The revivers: functions that make the user's type of JSON that fits. They copy only what changes.

use super::code::{Block, Condition, Statement, string};
use super::guards::Subject;
use super::{Emitter, Function, cases};
use crate::module::rules::{Array, Object, Rule, RuleId};
use crate::schema::graph::{Instance, JsonType};

impl Emitter<'_> {
    /// The expression for the parsed form of `value`.
    pub(super) fn revived(&mut self, id: RuleId, value: &str) -> String {
        let rules = self.rules;
        match &rules[id] {
            _ if !self.analysis.revives[id] => value.to_owned(),
            Rule::Revived(instance, inner) => {
                let inner = self.revived(*inner, value);
                match instance {
                    Instance::Date => format!("{}({inner})", self.helper("toDate")),
                    Instance::Url => format!("{}({inner})", self.helper("toUrl")),
                    Instance::RegExp => format!("new RegExp({inner})"),
                    Instance::Set => format!("new Set({inner})"),
                    Instance::Map => format!("{}({inner}, String)", self.helper("toMap")),
                    Instance::NumberMap => format!("{}({inner}, Number)", self.helper("toMap")),
                }
            }
            Rule::Lossy(inner) => self.revived(*inner, value),
            Rule::AllOf(parts) => {
                let part = parts.iter().find(|&&part| self.analysis.revives[part]);
                part.map_or_else(|| value.to_owned(), |&part| self.revived(part, value))
            }
            Rule::Named(_) | Rule::Array(_) | Rule::Object(_) | Rule::AnyOf(_) | Rule::OneOf(_) => {
                format!("{}({value})", self.function(Function::Reviver, id))
            }
            _ => value.to_owned(),
        }
    }

    pub(super) fn reviver(&mut self, id: RuleId, name: &str) -> Statement {
        let (rules, mut block) = (self.rules, Block::new());
        let mut body = if let Rule::Named(named) = &rules[id] { named.body } else { id };
        while let Rule::Lossy(inner) = &rules[body] {
            body = *inner;
        }
        match &rules[body] {
            Rule::Array(array) => self.revive_array(&mut block, array),
            Rule::Object(object) => self.revive_object(&mut block, body, object),
            Rule::AnyOf(members) | Rule::OneOf(members) => self.revive_union(&mut block, members),
            _ => block.line(&format!("return {};", self.revived(body, "value"))),
        }
        block.into_function(name, &[("value", "any")], "any")
    }

    fn replacement(&mut self, key: &str, item: &str) -> String {
        format!("result = {}(result, value, {key}, {item});", self.helper("withItem"))
    }

    fn revive_array(&mut self, block: &mut Block, array: &Array) {
        block.line("let result = value;");
        for (position, &rule) in array.items.iter().enumerate() {
            if self.analysis.revives[rule] {
                let item = self.revived(rule, &format!("value[{position}]"));
                block.line(&format!(
                    "if (value.length > {position}) {}",
                    self.replacement(&position.to_string(), &item)
                ));
            }
        }
        if self.analysis.revives[array.rest] {
            block.open(&format!("for (let index = {}; index < value.length; index++)", array.items.len()));
            let item = self.revived(array.rest, "value[index]");
            block.line(&self.replacement("index", &item));
            block.close();
        }
        block.line("return result;");
    }

    fn revive_object(&mut self, block: &mut Block, id: RuleId, object: &Object) {
        block.line("let result = value;");
        for field in &object.fields {
            if !self.analysis.revives[field.rule] && field.when_present.is_none() {
                continue;
            }
            let member = self.property(&field.name);
            let item = match field.when_present {
                Some(rule) => format!("{member} === null ? undefined : {}", self.revived(rule, &member)),
                None => self.revived(field.rule, &member),
            };
            let is_absent = if field.is_required {
                Condition::Constant(false)
            } else {
                Condition::compare(&member, "===", "undefined")
            };
            block.unless(is_absent, &self.replacement(&string(&field.name), &item));
        }
        if self.analysis.revives[object.others] || object.patterns.iter().any(|&(_, rule)| self.analysis.revives[rule])
        {
            block.open("for (const key in value)");
            if !object.fields.is_empty() {
                block.line(&format!(
                    "switch (key) {{ {} continue; }}",
                    cases(object.fields.iter().map(|field| string(&field.name)))
                ));
            }
            let mut item = String::new();
            for (pattern, rule) in &object.patterns {
                item += &format!("{} ? {} : ", self.matches(id, pattern, "key"), self.revived(*rule, "value[key]"));
            }
            item += &self.revived(object.others, "value[key]");
            block.line(&self.replacement("key", &item));
            block.close();
        }
        block.line("return result;");
    }

    fn revive_union(&mut self, block: &mut Block, members: &[RuleId]) {
        for kind in [JsonType::String, JsonType::Array, JsonType::Object] {
            let members = self.analysis.taking(members, kind);
            if !members.iter().any(|&member| self.analysis.revives[member]) {
                continue;
            }
            block.open(&format!("if ({})", self.kind_test(kind, "value")));
            if let Some(found) = self.analysis.discriminant(&members, kind) {
                self.open_switch(block, &found, Self::revive_first);
                block.close();
            } else {
                self.revive_first(block, &members);
            }
            block.close();
        }
        block.line("return value;");
    }

    /// The first member that the value fits decides. The last one needs no test, so a recursive one goes there.
    fn revive_first(&mut self, block: &mut Block, members: &[RuleId]) {
        let mut members = members.to_vec();
        members.sort_by_cached_key(|&member| self.analysis.recurses[member]);
        for (index, &member) in members.iter().enumerate() {
            let statement = format!("return {};", self.revived(member, "value"));
            if index + 1 == members.len() {
                block.line(&statement);
            } else {
                block.unless(self.test(member, Subject { value: "value", depth: "0" }).negated(), &statement);
            }
        }
    }
}
