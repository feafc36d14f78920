//! The explainers: functions that go through a value which a guard has refused, and list what is wrong with it.

use indexmap::{IndexMap, IndexSet};

use super::code::{Block, Condition, Statement, list, literal, string};
use super::guards::Subject;
use super::messages::one_of;
use super::{Emitter, Function, cases};
use crate::module::rules::{Array, Constraint, Field, Keys, Object, Rule, RuleId};
use crate::schema::graph::{JsonType, Kinds};

/// Whether a recursive rule is tested before its explainer is called.
#[derive(Clone, Copy, PartialEq)]
enum Descent {
    /// No: a test at each level would go through the same values again and again.
    Direct,
    /// Yes: other rules go through the same value, and verdicts are remembered.
    Tested,
}

impl Emitter<'_> {
    /// Whether an issue may lie inside the value, and not only at it.
    fn has_insides(&self, id: RuleId) -> bool {
        match &self.rules[self.rules.core(id)] {
            Rule::Array(_) | Rule::Object(_) | Rule::Constraint(_, Constraint::Required(_) | Constraint::Keys(_)) => {
                true
            }
            Rule::AnyOf(rules) | Rule::AllOf(rules) => rules.iter().any(|&rule| self.has_insides(rule)),
            Rule::If { then, otherwise, .. } => self.has_insides(*then) || self.has_insides(*otherwise),
            _ => false,
        }
    }

    fn below(&mut self, key: &str) -> String {
        format!("{}(path, {key})", self.helper("below"))
    }

    fn mismatch(&mut self, path: &str, value: &str, expected: &str) -> String {
        format!("{}(report, {path}, {value}, {});", self.helper("addMismatch"), string(&format!("Expected {expected}")))
    }

    /// The statement that reports the faults of a value which may have some.
    fn report(&mut self, id: RuleId, Subject { value, depth }: Subject<'_>, path: &str) -> String {
        if !self.has_insides(id) {
            let expected = self.expected(id);
            return self.mismatch(path, value, &expected);
        }
        let depth = if self.analysis.recurses[id] { format!(", {depth}") } else { String::new() };
        format!("{}({value}, {path}, report{depth});", self.function(Function::Explainer, id))
    }

    /// When there is no need for [`Self::report`].
    fn is_spared(&mut self, id: RuleId, subject: Subject<'_>, descent: Descent) -> Condition {
        let is_direct = descent == Descent::Direct && self.analysis.recurses[id] && self.has_insides(id);
        if is_direct { Condition::Constant(false) } else { self.test(id, subject) }
    }

    /// `is_absent` says when there is no such value, and need be none.
    fn explain(
        &mut self,
        block: &mut Block,
        id: RuleId,
        subject: Subject<'_>,
        path: &str,
        is_absent: Option<Condition>,
        descent: Descent,
    ) {
        let is_spared = self.is_spared(id, subject, descent);
        if !matches!(is_spared, Condition::Constant(true)) {
            block.unless(Condition::any(is_absent.into_iter().chain([is_spared])), &self.report(id, subject, path));
        }
    }

    fn explain_own(&mut self, block: &mut Block, id: RuleId, descent: Descent) {
        self.explain(block, id, Subject::OWN, "path", None, descent);
    }

    pub(super) fn explainer(&mut self, id: RuleId, name: &str) -> Statement {
        let (rules, mut block) = (self.rules, Block::new());
        if matches!(&rules[id], Rule::Named(named) if named.is_recursive) {
            block.line("if (report.isFull) return;");
            block.line(&format!(
                "if (depth > {}) return {}(report, path);",
                self.helper("MAX_DEPTH"),
                self.helper("addTooDeep")
            ));
        }
        let body = self.own_body(id).unwrap_or(id);
        match &rules[body] {
            _ if !self.has_insides(body) => self.explain_own(&mut block, id, Descent::Tested),
            Rule::Named(named) => block.line(&self.report(named.body, Subject::OWN, "path")),
            Rule::Array(array) => self.explain_array(&mut block, body, array),
            Rule::Object(object) => self.explain_object(&mut block, body, object),
            Rule::AnyOf(members) => self.explain_union(&mut block, id, members),
            Rule::AllOf(parts) => {
                let descent = self.descent_among(parts);
                for &part in parts {
                    self.explain_own(&mut block, part, descent);
                }
            }
            Rule::If { test, then, otherwise } => {
                for (branch, is_then) in [(*then, true), (*otherwise, false)] {
                    let holds = self.test(*test, Subject::OWN);
                    let is_other = if is_then { holds.negated() } else { holds };
                    self.explain(&mut block, branch, Subject::OWN, "path", Some(is_other), Descent::Direct);
                }
            }
            Rule::Constraint(_, Constraint::Required(name)) => {
                let statement =
                    format!("{}(report, {}, \"Required\");", self.helper("addIssue"), self.below(&string(name)));
                block.unless(self.test(body, Subject::OWN), &statement);
            }
            Rule::Constraint(_, Constraint::Keys(rule)) => {
                block.unless(self.kind_test(JsonType::Object, "value"), "return;");
                let (path, expected) = (self.below("key"), format!("a key that is {}", self.expected(*rule)));
                block.open("for (const key in value)");
                let fits = format!(
                    "{}(key{})",
                    self.function(Function::Guard, *rule),
                    if self.analysis.recurses[*rule] { ", 0" } else { "" }
                );
                block.unless(Condition::call(fits), &self.mismatch(&path, "key", &expected));
                block.close();
            }
            _ => {}
        }
        let parameters =
            [("value", "any"), ("path", self.helper("Path")), ("report", self.helper("Report")), ("depth", "number")];
        block.into_function(name, &parameters[..3 + usize::from(self.analysis.recurses[id])], "void")
    }

    fn descent_among(&self, rules: &[RuleId]) -> Descent {
        if rules.iter().filter(|&&rule| self.analysis.recurses[rule]).count() > 1 {
            Descent::Tested
        } else {
            Descent::Direct
        }
    }

    fn explain_array(&mut self, block: &mut Block, id: RuleId, array: &Array) {
        let expected = self.expected(id);
        let has_form = Condition::all([self.kind_test(JsonType::Array, "value"), Self::length_test(array)]);
        block.unless(has_form, &format!("return {}", self.mismatch("path", "value", &expected)));
        for (position, &rule) in array.items.iter().enumerate() {
            let is_absent =
                (position >= array.min).then(|| Condition::compare("value.length", "<=", &position.to_string()));
            let path = self.below(&position.to_string());
            self.explain(block, rule, Subject::inner(&format!("value[{position}]")), &path, is_absent, Descent::Direct);
        }
        if array.rest != RuleId::NEVER && self.rules.core(array.rest) != RuleId::ANY {
            block.open(&format!(
                "for (let index = {}; index < value.length && !report.isFull; index++)",
                array.items.len()
            ));
            let path = self.below("index");
            self.explain(block, array.rest, Subject::inner("value[index]"), &path, None, Descent::Direct);
            block.close();
        }
    }

    fn explain_field(&mut self, block: &mut Block, field: &Field, descent: Descent) {
        let (member, path) = (self.property(&field.name), self.below(&string(&field.name)));
        let is_absent = Condition::compare(&member, "===", "undefined");
        // These rules would let `undefined` pass.
        if field.is_required && self.analysis.kinds(field.rule) == Kinds::ALL {
            block.line(&format!("if ({is_absent}) {}(report, {path}, \"Required\");", self.helper("addIssue")));
        } else if field.is_required {
            return self.explain(block, field.rule, Subject::inner(&member), &path, None, descent);
        }
        self.explain(block, field.rule, Subject::inner(&member), &path, Some(is_absent), descent);
    }

    fn explain_object(&mut self, block: &mut Block, id: RuleId, object: &Object) {
        block.unless(
            self.kind_test(JsonType::Object, "value"),
            &format!("return {}", self.mismatch("path", "value", "an object")),
        );
        let descent =
            if object.patterns.is_empty() { Descent::Direct } else { self.descent_among(&self.rules[id].children()) };
        let (read, met) = self.split_fields(object);
        for field in &read {
            self.explain_field(block, field, descent);
        }
        if let Some(names) = self.unread_required(id, &met) {
            block.open(&format!("for (const name of {names})"));
            let is_there = Condition::compare(&format!("{}(value, name)", self.helper("ownValue")), "!==", "undefined");
            block.unless(
                is_there,
                &format!("{}(report, {}, \"Required\");", self.helper("addIssue"), self.below("name")),
            );
            block.close();
        }
        if self.checks_other_keys(object) || !met.is_empty() {
            block.open("for (const key in value)");
            self.explain_key(block, id, object, (&read, &met), descent);
            block.close();
        }
    }

    /// The body of the loop over an object's keys. The fields that are `read` have been explained already.
    fn explain_key(
        &mut self,
        block: &mut Block,
        id: RuleId,
        object: &Object,
        (read, met): (&[&Field], &[&Field]),
        descent: Descent,
    ) {
        let (item, path, others) = (Subject::inner("value[key]"), self.below("key"), self.rules.core(object.others));
        for (pattern, rule) in
            object.patterns.iter().filter(|&&(_, rule)| self.rules.core(rule) != RuleId::ANY).collect::<Vec<_>>()
        {
            let is_other = self.matches(id, pattern, "key").negated();
            self.explain(block, *rule, item, &path, Some(is_other), descent);
        }
        let mut by_rule = IndexMap::<RuleId, Vec<String>>::new();
        for (rule, field) in
            read.iter().map(|field| (RuleId::ANY, field)).chain(met.iter().map(|field| (field.rule, field)))
        {
            by_rule.entry(rule).or_default().push(string(&field.name));
        }
        if !met.is_empty() || (!read.is_empty() && others != RuleId::ANY) {
            block.open("switch (key)");
            for (rule, names) in by_rule {
                if self.rules.core(rule) == RuleId::ANY {
                    block.line(&format!("{} continue;", cases(names)));
                    continue;
                }
                block.open(&cases(names));
                self.explain(
                    block,
                    rule,
                    item,
                    &path,
                    Some(Condition::compare(item.value, "===", "undefined")),
                    descent,
                );
                block.line("continue;");
                block.close();
            }
            block.close();
        }
        if others == RuleId::ANY {
            return;
        }
        let is_covered =
            Condition::any(Vec::from_iter(object.patterns.iter().map(|(pattern, _)| self.matches(id, pattern, "key"))));
        if others == RuleId::NEVER {
            block.unless(is_covered, &format!("{}(report, {path}, \"Unknown property\");", self.helper("addIssue")));
        } else {
            self.explain(block, object.others, item, &path, Some(is_covered), descent);
        }
    }

    /// Only the member that was meant is explained: by the value's JSON type, then by a discriminant, then by likeness.
    fn explain_union(&mut self, block: &mut Block, id: RuleId, members: &[RuleId]) {
        let mut flat = IndexSet::new();
        self.flat_members(members, &mut flat);
        let flat = Vec::from_iter(flat);
        for kind in [JsonType::Object, JsonType::Array] {
            let members = self.analysis.taking(&flat, kind);
            if !members.iter().any(|&member| self.has_insides(member)) {
                continue;
            }
            block.open(&format!("if ({})", self.kind_test(kind, "value")));
            if let Some(found) = self.analysis.discriminant(&members, kind) {
                self.open_switch(block, &found, |this, block, left| this.explain_among(block, id, left, kind));
                let values = found.cases.iter().flat_map(|(values, _)| values.iter().flatten());
                let path = self.below(&literal(&found.key));
                // A missing tag is told what it may be, too.
                let message = string(&format!("Expected {}", one_of(values.map(literal).collect())));
                block.line(&format!("default: return {}(report, {path}, {message});", self.helper("addIssue")));
                block.close();
            } else {
                self.explain_among(block, id, &members, kind);
            }
            block.close();
        }
        let expected = self.expected(id);
        let is_primitive = |member: &RuleId| {
            self.analysis.kinds(*member).without(JsonType::Object).without(JsonType::Array) != Kinds::default()
                || !self.has_insides(*member)
        };
        let others: Vec<_> = flat.iter().copied().filter(is_primitive).collect();
        let fits = Condition::any(Vec::from_iter(others.into_iter().map(|member| self.test(member, Subject::OWN))));
        block.unless(fits, &self.mismatch("path", "value", &expected));
    }

    /// For members that nothing simple tells apart. It ends in a `return`.
    fn explain_among(&mut self, block: &mut Block, union: RuleId, members: &[RuleId], kind: JsonType) {
        match members {
            [only] if self.has_insides(*only) => {
                return block.line(&format!("return {}", self.report(*only, Subject::OWN, "path")));
            }
            [_, _, ..] if kind == JsonType::Object => {
                let candidates = list(Vec::from_iter(members.iter().map(|&member| self.candidate(member))));
                let wish = format!("membersOf{}", self.rules.name(union));
                let rest = format!(": {}[] = [{candidates}]", self.helper("Candidate"));
                let depth = if self.analysis.recurses[union] { "depth" } else { "0" };
                let (explain, table) = (self.helper("explainLikeliest"), self.constant(&wish, rest));
                return block.line(&format!("return {explain}({table}, value, path, report, {depth});"));
            }
            _ => {}
        }
        let fits = Condition::any(Vec::from_iter(members.iter().map(|&member| self.test(member, Subject::OWN))));
        let expected = one_of(members.iter().map(|&member| self.expected_in_full(member)).collect());
        block.unless(fits, &self.mismatch("path", "value", &expected));
        block.line("return;");
    }

    /// The name of the constant that describes one of a union's object types.
    fn candidate(&mut self, member: RuleId) -> String {
        let Keys { known, required } = self.analysis.keys(member);
        let names = |names: &IndexSet<String>| list(names.iter().map(|name| string(name)));
        let (fits, explain) = (self.function(Function::Guard, member), self.function(Function::Explainer, member));
        let mut entries =
            vec![format!("fits: {fits}"), format!("explain: {explain}"), format!("required: [{}]", names(&required))];
        entries.extend(known.map(|known| format!("known: [{}]", names(&known))));
        if let Rule::Object(object) = &self.rules[self.rules.core(member)] {
            let tag = |field: &Field| {
                let values = self.analysis.literals(field.rule).filter(|_| field.is_required)?;
                Some(format!("[{}, [{}]]", string(&field.name), list(values.iter().map(literal))))
            };
            let tags = list(object.fields.iter().filter_map(tag));
            if !tags.is_empty() {
                entries.push(format!("tags: [{tags}]"));
            }
        }
        let rest = format!(": {} = {{ {} }}", self.helper("Candidate"), list(entries));
        self.constant(&format!("as{}", self.rules.name(self.rules.unmarked(member))), rest)
    }
}
