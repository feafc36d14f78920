//! The guards: functions that say whether a value fits, and allocate nothing to say why not.

use indexmap::IndexMap;
use serde_json::Value;

use super::code::{Block, Condition, Statement, list, literal, string};
use super::{Emitter, Function, cases, discriminant_cases};
use crate::module::rules::{Analysis, Array, Constraint, Field, Object, Rule, RuleId};
use crate::schema::graph::{JsonType, Kinds};
use crate::sources::regex::{Mode, Regex};

/// More values than this are looked up in a set, which beats comparing with each.
const VALUES_COMPARED: usize = 12;
/// An object with more optional properties than this is checked by the keys that it has, not by those that it may have.
const OPTIONAL_READS: usize = 8;
/// With many more tests in a row, a function is too long for the compiler's analysis of control flow.
const MOST_READS: usize = 100;
/// A longer expression, or one that is needed more often, gets a function.
const INLINE_OPERANDS: usize = 4;
const INLINE_USES: usize = 6;
const REFUSE: &str = "return false;";

/// A value in the generated code, and the expression for how deep it lies.
#[derive(Clone, Copy)]
pub struct Subject<'s> {
    pub value: &'s str,
    pub depth: &'s str,
}

impl<'s> Subject<'s> {
    /// The argument of the function being written.
    pub const OWN: Subject<'static> = Subject { value: "value", depth: "depth" };

    /// An item or a property of that.
    pub fn inner(value: &'s str) -> Self {
        Self { value, depth: "depth + 1" }
    }
}

impl Emitter<'_> {
    fn is_compound(&self, id: RuleId) -> bool {
        matches!(
            self.rules[self.rules.unmarked(id)],
            Rule::AnyOf(_) | Rule::AllOf(_) | Rule::OneOf(_) | Rule::Not(_) | Rule::If { .. }
        )
    }

    fn is_inline(&self, id: RuleId) -> bool {
        let uses = self.analysis.uses(id);
        match &self.rules[id] {
            Rule::Named(_) => matches!(self.rules.core(id), RuleId::ANY | RuleId::NEVER),
            Rule::Array(_) | Rule::Object(_) => false,
            Rule::Values(values) => values.len() <= 2 || values.len() > VALUES_COMPARED || uses <= 1,
            Rule::AnyOf(members) if self.has_switch(members) => false,
            rule if self.is_compound(id) => {
                let operands = rule.children();
                let is_flat = !operands.iter().any(|&operand| self.is_compound(operand));
                operands.len() <= INLINE_OPERANDS && uses <= if is_flat { INLINE_USES } else { 1 }
            }
            _ => true,
        }
    }

    fn has_switch(&self, members: &[RuleId]) -> bool {
        [JsonType::Object, JsonType::Array].into_iter().any(|kind| self.analysis.taking(members, kind).len() > 1)
    }

    pub(super) fn test(&mut self, id: RuleId, subject: Subject<'_>) -> Condition {
        self.test_known(id, subject, Kinds::ALL)
    }

    /// For a value that is known to be of one of these types.
    fn test_known(&mut self, id: RuleId, subject: Subject<'_>, known: Kinds) -> Condition {
        let id = self.rules.unmarked(id);
        if self.is_inline(id) {
            return self.expression(id, subject, known);
        }
        let (name, Subject { value, depth }) = (self.function(Function::Guard, id), subject);
        Condition::call(if self.analysis.recurses[id] {
            format!("{name}({value}, {depth})")
        } else {
            format!("{name}({value})")
        })
    }

    pub(super) fn kind_test(&mut self, kind: JsonType, value: &str) -> Condition {
        match kind {
            JsonType::Null => Condition::compare(value, "===", "null"),
            JsonType::Array => Condition::call(format!("Array.isArray({value})")),
            JsonType::Object => Condition::call(format!("{}({value})", self.helper("isObject"))),
            JsonType::Number => Condition::call(format!("Number.isFinite({value})")),
            JsonType::String | JsonType::Boolean => {
                Condition::compare(&format!("typeof {value}"), "===", &string(kind.name()))
            }
        }
    }

    fn expression(&mut self, id: RuleId, subject: Subject<'_>, mut known: Kinds) -> Condition {
        let (rules, value) = (self.rules, subject.value);
        match &rules[id] {
            Rule::Any => Condition::Constant(true),
            Rule::Never => Condition::Constant(false),
            Rule::Kind(kind) if known == Kinds::only(*kind) => Condition::Constant(true),
            Rule::Kind(kind) => self.kind_test(*kind, value),
            Rule::Integer => Condition::call(format!("Number.isInteger({value})")),
            Rule::Values(values) => {
                let possible: Vec<_> = values.iter().filter(|one| known.has(JsonType::of(one))).collect();
                self.is_among(id, &possible, value)
            }
            Rule::Constraint(kind, _) if !known.has(*kind) => Condition::Constant(true),
            Rule::Constraint(kind, constraint) if known == Kinds::only(*kind) => {
                self.constraint(id, *kind, constraint, subject)
            }
            Rule::Constraint(kind, constraint) => Condition::any([
                self.kind_test(*kind, value).negated(),
                self.constraint(id, *kind, constraint, subject),
            ]),
            Rule::AnyOf(members) => self.any_test(members, subject, known),
            Rule::AllOf(parts) => {
                let mut tests = Vec::new();
                for &part in parts {
                    // A whole number is a number, so that need not be tested too.
                    let is_implied = rules[part] == Rule::Kind(JsonType::Number)
                        && parts.iter().any(|&other| rules[other] == Rule::Integer);
                    if !is_implied {
                        tests.push(self.test_known(part, subject, known));
                        known = known.shared_with(self.analysis.kinds(part));
                    }
                }
                Condition::all(tests)
            }
            Rule::OneOf(members) => {
                let counts =
                    members.iter().map(|&member| format!("Number({})", self.test_known(member, subject, known)));
                Condition::compare(&format!("0 + {}", Vec::from_iter(counts).join(" + ")), "===", "1")
            }
            Rule::Not(inner) => self.test_known(*inner, subject, known).negated(),
            Rule::If { test, then, otherwise } => {
                let [test, then, otherwise] =
                    [test, then, otherwise].map(|&rule| self.test_known(rule, subject, known));
                match otherwise {
                    Condition::Constant(true) => Condition::any([test.negated(), then]),
                    _ => Condition::call(format!("({test} ? {then} : {otherwise})")),
                }
            }
            Rule::Named(named) => self.test_known(named.body, subject, known),
            Rule::Array(_) | Rule::Object(_) | Rule::Revived(..) | Rule::Lossy(_) => {
                self.test_known(id, subject, known)
            }
        }
    }

    /// The members that need no call are tried first, and the recursive ones last.
    fn any_test(&mut self, members: &[RuleId], subject: Subject<'_>, known: Kinds) -> Condition {
        if members.iter().any(|&member| self.rules.core(member) == RuleId::ANY) {
            return Condition::Constant(true);
        }
        let mut members = members.to_vec();
        members.sort_by_cached_key(|&member| {
            (self.analysis.recurses[member], !self.is_inline(self.rules.unmarked(member)))
        });
        Condition::any(Vec::from_iter(members.into_iter().map(|member| self.test_known(member, subject, known))))
    }

    fn is_among(&mut self, id: RuleId, values: &[&Value], value: &str) -> Condition {
        let all = || list(values.iter().map(|one| literal(one)));
        let wish = format!("valuesOf{}", self.rules.name(id));
        if values.iter().any(|one| one.is_array() || one.is_object()) {
            let name = self.constant(&wish, format!(": unknown[] = [{}]", all()));
            Condition::call(format!("{}({value}, {name})", self.helper("equalsOneOf")))
        } else if values.len() > VALUES_COMPARED {
            let name = self.constant(&wish, format!(": Set<unknown> = /* @__PURE__ */ new Set([{}])", all()));
            Condition::call(format!("{name}.has({value})"))
        } else {
            Condition::any(values.iter().map(|one| Condition::compare(value, "===", &literal(one))))
        }
    }

    pub(super) fn matches(&mut self, id: RuleId, pattern: &str, value: &str) -> Condition {
        let flags = if Regex::in_mode(pattern, Mode::Unicode).is_ok() { ", \"u\"" } else { "" };
        let source = string(&without_backtracking(pattern));
        let name = self.constant(
            &format!("patternOf{}", self.rules.name(id)),
            format!(" = /* @__PURE__ */ new RegExp({source}{flags})"),
        );
        Condition::call(format!("{name}.test({value})"))
    }

    /// For a value that is of the constraint's type.
    fn constraint(&mut self, id: RuleId, kind: JsonType, constraint: &Constraint, subject: Subject<'_>) -> Condition {
        let value = subject.value;
        let length = |operator, size: u64| Condition::compare(&format!("{value}.length"), operator, &size.to_string());
        match constraint {
            Constraint::Bound(operator, limit) => Condition::compare(value, operator, &literal(limit)),
            Constraint::MultipleOf(step) => {
                Condition::call(format!("{}({value}, {})", self.helper("multipleOf"), literal(step)))
            }
            Constraint::MinSize(0) => Condition::Constant(true),
            Constraint::MinSize(size) | Constraint::MaxSize(size) => {
                let is_min = matches!(constraint, Constraint::MinSize(_));
                let operator = if is_min { ">=" } else { "<=" };
                if kind == JsonType::Array || (kind == JsonType::String && is_min && *size == 1) {
                    return length(operator, *size);
                }
                let count = self.helper(if kind == JsonType::String { "codePoints" } else { "propertyCount" });
                let counted = Condition::compare(&format!("{count}({value})"), operator, &size.to_string());
                // A code point takes one or two units, so the length alone mostly decides.
                let safe_length = if is_min { size.saturating_mul(2) - 1 } else { *size };
                if kind == JsonType::String {
                    Condition::any([length(operator, safe_length), counted])
                } else {
                    counted
                }
            }
            Constraint::Pattern(pattern, _) => self.matches(id, pattern, value),
            Constraint::Format(_, function) => Condition::call(format!("{}({value})", self.helper(function))),
            Constraint::UniqueItems => Condition::call(format!("{}({value})", self.helper("allDiffer"))),
            Constraint::Contains { rule, min, max } => {
                let depth =
                    if self.analysis.recurses[*rule] { format!("{} + 1", subject.depth) } else { "0".to_owned() };
                let (guard, max) = (
                    self.function(Function::Guard, *rule),
                    max.map_or_else(|| "Infinity".to_owned(), |max| max.to_string()),
                );
                Condition::call(format!("{}({value}, {guard}, {depth}, {min}, {max})", self.helper("holdsBetween")))
            }
            Constraint::Required(name) => {
                let member = if Analysis::is_inherited(name) {
                    format!("{}({value}, {})", self.helper("ownValue"), string(name))
                } else {
                    format!("{value}[{}]", string(name))
                };
                Condition::compare(&member, "!==", "undefined")
            }
            Constraint::Keys(rule) => Condition::call(format!(
                "{}({value}, {})",
                self.helper("everyKey"),
                self.function(Function::Guard, *rule)
            )),
        }
    }

    /// Whether the property `member` is as the field wants it, there or not.
    pub(super) fn field_test(&mut self, field: &Field, member: &str) -> Condition {
        let (is_there, fits) =
            (Condition::compare(member, "!==", "undefined"), self.test(field.rule, Subject::inner(member)));
        match (field.is_required, fits) {
            (false, Condition::Constant(true)) => Condition::Constant(true),
            (false, fits) => Condition::any([is_there.negated(), fits]),
            (true, fits) if self.analysis.kinds(field.rule) == Kinds::ALL => Condition::all([is_there, fits]),
            (true, fits) => fits,
        }
    }

    /// The function, and for a memoized rule the one behind it.
    pub(super) fn guard(&mut self, id: RuleId, name: &str) -> Vec<Statement> {
        let parameters = [("value", "any"), ("depth", "number")];
        let parameters = &parameters[..1 + usize::from(self.analysis.recurses[id])];
        let mut block = Block::new();
        if matches!(&self.rules[id], Rule::Named(named) if named.is_recursive) {
            block.line(&format!("if (depth > {}) {REFUSE}", self.helper("MAX_DEPTH")));
        }
        let rules = self.rules;
        let body = self.own_body(id).unwrap_or(id);
        match &rules[body] {
            Rule::Array(array) => self.array_guard(&mut block, array),
            Rule::Object(object) => self.object_guard(&mut block, body, object),
            Rule::AnyOf(members) => self.union_guard(&mut block, members),
            _ => block.line(&format!("return {};", self.expression(body, Subject::OWN, Kinds::ALL))),
        }
        if !self.analysis.is_memoized[id] {
            return vec![block.into_function(name, parameters, "boolean")];
        }
        let (inner, mut outer) = (self.unique(format!("{name}Anew")), Block::new());
        outer.line(&format!("return {}({inner}, value, depth);", self.helper("remembered")));
        vec![outer.into_function(name, parameters, "boolean"), block.into_function(&inner, parameters, "boolean")]
    }

    pub(super) fn length_test(array: &Array) -> Condition {
        let length = |operator, size: usize| Condition::compare("value.length", operator, &size.to_string());
        match (array.min, (array.rest == RuleId::NEVER).then_some(array.items.len())) {
            (min, Some(max)) if min == max => length("===", max),
            (min, max) => {
                Condition::all((min > 0).then(|| length(">=", min)).into_iter().chain(max.map(|max| length("<=", max))))
            }
        }
    }

    fn array_guard(&mut self, block: &mut Block, array: &Array) {
        block.unless(Condition::all([self.kind_test(JsonType::Array, "value"), Self::length_test(array)]), REFUSE);
        let mut positions = Vec::from_iter(array.items.iter().copied().enumerate());
        positions.sort_by_cached_key(|&(_, rule)| self.analysis.recurses[rule]);
        for (position, rule) in positions {
            let is_absent =
                (position >= array.min).then(|| Condition::compare("value.length", "<=", &position.to_string()));
            let fits = self.test(rule, Subject::inner(&format!("value[{position}]")));
            if !matches!(fits, Condition::Constant(true)) {
                block.unless(Condition::any(is_absent.into_iter().chain([fits])), REFUSE);
            }
        }
        if array.rest != RuleId::NEVER && self.rules.core(array.rest) != RuleId::ANY {
            block.open(&format!("for (let index = {}; index < value.length; index++)", array.items.len()));
            block.unless(self.test(array.rest, Subject::inner("value[index]")), REFUSE);
            block.close();
        }
        block.line("return true;");
    }

    pub(super) fn checks_other_keys(&self, object: &Object) -> bool {
        self.rules.core(object.others) != RuleId::ANY
            || object.patterns.iter().any(|&(_, rule)| self.rules.core(rule) != RuleId::ANY)
    }

    /// The fields that are read one by one, and those that are met in the loop over the object's keys.
    pub(super) fn split_fields<'o>(&self, object: &'o Object) -> (Vec<&'o Field>, Vec<&'o Field>) {
        let required = object.fields.iter().filter(|field| field.is_required).count();
        let most_optional = if self.checks_other_keys(object) { OPTIONAL_READS } else { MOST_READS };
        let reads_optional = object.fields.len() - required <= most_optional;
        object.fields.iter().partition(|field| if field.is_required { required <= MOST_READS } else { reads_optional })
    }

    /// The constant with the names of those fields that are required.
    pub(super) fn unread_required(&mut self, id: RuleId, met: &[&Field]) -> Option<String> {
        let names = list(met.iter().filter(|field| field.is_required).map(|field| string(&field.name)));
        (!names.is_empty())
            .then(|| self.constant(&format!("requiredIn{}", self.rules.name(id)), format!(" = [{names}]")))
    }

    fn object_guard(&mut self, block: &mut Block, id: RuleId, object: &Object) {
        let (mut read, met) = self.split_fields(object);
        // An array fails at such a field, and testing for arrays is a good part of the time for a small object.
        let refuses_arrays = |field: &&Field| {
            let is_of_arrays = field.name == "length" || field.name.starts_with(|c: char| c.is_ascii_digit());
            field.is_required && !is_of_arrays && self.analysis.kinds(field.rule) != Kinds::ALL
        };
        if met.is_empty() && read.iter().any(refuses_arrays) {
            block.line(&format!("if (typeof value !== \"object\" || value === null) {REFUSE}"));
        } else {
            block.unless(self.kind_test(JsonType::Object, "value"), REFUSE);
        }
        let has_loop = self.checks_other_keys(object) || !met.is_empty();
        if let Some(names) = self.unread_required(id, &met) {
            block.unless(
                Condition::call(format!(
                    "{names}.every((name) => {}(value, name) !== undefined)",
                    self.helper("ownValue")
                )),
                REFUSE,
            );
        }
        // In a union, the wrong member should fail soon: tags come first, and recursion comes after the keys.
        read.sort_by_cached_key(|field| !(field.is_required && self.analysis.literals(field.rule).is_some()));
        let (recursive, flat): (Vec<&Field>, Vec<&Field>) =
            read.iter().partition(|field| self.analysis.recurses[field.rule]);
        for field in flat {
            let member = self.property(&field.name);
            block.unless(self.field_test(field, &member), REFUSE);
        }
        if has_loop {
            self.key_loop(block, id, object, &read, &met);
        }
        for field in recursive {
            let member = self.property(&field.name);
            block.unless(self.field_test(field, &member), REFUSE);
        }
        block.line("return true;");
    }

    /// The loop over an object's keys. The fields that are `read` are checked elsewhere, and those that are `met` here.
    fn key_loop(&mut self, block: &mut Block, id: RuleId, object: &Object, read: &[&Field], met: &[&Field]) {
        let is_empty =
            object.fields.is_empty() && object.patterns.is_empty() && self.rules.core(object.others) == RuleId::NEVER;
        if is_empty {
            return block.line(&format!("for (const _ in value) {REFUSE}"));
        }
        block.open("for (const key in value)");
        let item = if met.is_empty() { "value[key]" } else { "item" };
        if !met.is_empty() {
            block.line("const item = value[key];");
        }
        let mut is_covered = Vec::new();
        for (pattern, rule) in &object.patterns {
            if self.rules.core(*rule) != RuleId::ANY {
                let other_key = self.matches(id, pattern, "key").negated();
                block.unless(Condition::any([other_key, self.test(*rule, Subject::inner(item))]), REFUSE);
            }
            if self.rules.core(object.others) != RuleId::ANY {
                is_covered.push(self.matches(id, pattern, "key"));
            }
        }
        let mut is_fine =
            Condition::any(is_covered.into_iter().chain([self.test(object.others, Subject::inner(item))]));
        if self.rules.core(object.others) == RuleId::ANY {
            is_fine = Condition::Constant(true);
        }
        if met.is_empty() && read.len() <= VALUES_COMPARED {
            let is_field = read.iter().map(|field| Condition::compare("key", "===", &string(&field.name)));
            block.unless(Condition::any(is_field.chain([is_fine])), REFUSE);
            return block.close();
        }
        let mut by_test = IndexMap::<String, Vec<String>>::new();
        for field in read {
            by_test.entry(String::new()).or_default().push(string(&field.name));
        }
        for field in met {
            let statement = match self.test(field.rule, Subject::inner(item)) {
                Condition::Constant(true) => String::new(),
                fits => format!(
                    "if ({}) {REFUSE} ",
                    Condition::all([fits.negated(), Condition::compare(item, "!==", "undefined")])
                ),
            };
            by_test.entry(statement).or_default().push(string(&field.name));
        }
        block.open("switch (key)");
        for (statement, names) in by_test {
            block.line(&format!("{} {statement}break;", cases(names)));
        }
        match is_fine.negated() {
            Condition::Constant(false) => {}
            Condition::Constant(true) => block.line(&format!("default: {REFUSE}")),
            fails => block.line(&format!("default: if ({fails}) {REFUSE}")),
        }
        block.close();
        block.close();
    }

    fn union_guard(&mut self, block: &mut Block, members: &[RuleId]) {
        let mut undecided = Kinds::ALL;
        for kind in [JsonType::Object, JsonType::Array] {
            let Some(found) = self.analysis.discriminant(&self.analysis.taking(members, kind), kind) else { continue };
            block.open(&format!("if ({})", self.kind_test(kind, "value")));
            block.open(&format!("switch ({})", self.at_key(&found.key)));
            for (values, left) in &found.cases {
                let test = self.any_test(left, Subject::OWN, Kinds::ALL);
                block.line(&format!("{} return {test};", discriminant_cases(values)));
            }
            block.line(&format!("default: {REFUSE}"));
            block.close();
            block.close();
            undecided = undecided.without(kind);
        }
        let is_left = |member: &RuleId| self.analysis.kinds(*member).shared_with(undecided) != Kinds::default();
        let left: Vec<_> = members.iter().copied().filter(is_left).collect();
        block.line(&format!("return {};", self.any_test(&left, Subject::OWN, Kinds::ALL)));
    }
}

/// The pattern of a template with several `${string}`, so that each hole ends at the first place where it can.
///
/// As it stands, such a pattern makes an engine that backtracks try every way to divide a text that does not match.
fn without_backtracking(pattern: &str) -> String {
    const HOLE: &str = r"[\s\S]*";
    let Some(body) = pattern.strip_prefix('^').and_then(|rest| rest.strip_suffix('$')) else {
        return pattern.to_owned();
    };
    let texts: Vec<_> = body.split(HOLE).collect();
    let is_fixed = |text: &&str| {
        let text = text.replace(r"[\s\S]", "");
        let mut characters = text.chars();
        while let Some(next) = characters.next() {
            let is_special = if next == '\\' {
                characters.next().is_none_or(|c| c.is_ascii_alphanumeric() && !"nr".contains(c))
            } else {
                "^$*+?()[]{}|".contains(next)
            };
            if is_special {
                return false;
            }
        }
        true
    };
    let [first, middle @ .., last] = &texts[..] else { return pattern.to_owned() };
    if !texts.iter().all(is_fixed) {
        return pattern.to_owned();
    }
    // What a lookahead has matched is never given back.
    let atomic = middle.iter().zip(1..).map(|(text, group)| format!(r"(?=({HOLE}?{text}))(?:\{group})"));
    format!("^{first}{}{HOLE}{last}$", String::from_iter(atomic))
}
