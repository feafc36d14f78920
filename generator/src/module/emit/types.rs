//! The types that a module's exports claim: the user's own where that is true, and otherwise written out.

use indexmap::IndexSet;

use super::Emitter;
use super::code::{Statement, is_plain_name, list, literal, string};
use crate::diagnostics::relative_path;
use crate::module::rules::{Array, Constraint, Object, Rule, RuleId, pascal_case};
use crate::schema::graph::{Export, Instance, JsonType};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// What a guard accepts.
    Json,
    /// What parsing gives.
    Parsed,
}

/// The text of a type.
struct Text {
    text: String,
    /// It is a union or an intersection, and needs parentheses as an operand.
    has_operator: bool,
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self { text, has_operator: false }
    }
}

impl Text {
    fn operand(self) -> String {
        if self.has_operator { format!("({})", self.text) } else { self.text }
    }

    fn joined(operands: IndexSet<String>, operator: &str, empty: &str) -> Self {
        let has_operator = operands.len() > 1;
        Self {
            text: if operands.is_empty() { empty.to_owned() } else { Vec::from_iter(operands).join(operator) },
            has_operator,
        }
    }
}

/// Whether the text of a template literal type can stand in any file as it is.
fn is_plain_template(written: &str) -> bool {
    let Some(inside) = written.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) else { return false };
    let texts = inside.replace("${string}", "").replace("${number}", "").replace("${bigint}", "");
    texts.chars().all(|c| c.is_ascii_alphanumeric() || " !#%&+,-./:;=?@_".contains(c))
}

impl Emitter<'_> {
    /// Where nothing is revived, the two forms are one.
    pub(super) fn form_of(&self, id: RuleId, form: Form) -> Form {
        if self.analysis.revives[id] { form } else { Form::Parsed }
    }

    /// The user's own type for a rule, if its values in that form are of it.
    fn own_type(&mut self, id: RuleId, form: Form) -> Option<String> {
        let Rule::Named(named) = &self.rules[id] else { return None };
        let Export { file, name } = named.export.as_ref()?;
        if self.analysis.is_lossy[id] || self.form_of(id, form) == Form::Json {
            return None;
        }
        if !self.imports.contains_key(file) {
            let stem = file.file_name().unwrap_or_default().split('.').next().unwrap_or_default();
            let namespace = self.unique(format!("from{}", pascal_case(stem)));
            self.imports.insert(file.clone(), namespace);
        }
        Some(format!("{}.{name}", self.imports[file]))
    }

    pub(super) fn import_declarations(&self) -> Vec<Statement> {
        let declaration = |(file, namespace): (&camino::Utf8PathBuf, &String)| {
            // The ending of the emitted file resolves in every mode of the compiler.
            let path = relative_path(file, self.folder);
            let endings = [
                (".d.ts", ".js"),
                (".d.mts", ".mjs"),
                (".d.cts", ".cjs"),
                (".ts", ".js"),
                (".tsx", ".js"),
                (".mts", ".mjs"),
                (".cts", ".cjs"),
            ];
            let emitted = endings
                .into_iter()
                .find_map(|(source, emitted)| Some(format!("{}{emitted}", path.strip_suffix(source)?)));
            let path = emitted.unwrap_or(path);
            let specifier = if path.starts_with("../") { path } else { format!("./{path}") };
            Statement::of_type(format!("import type * as {namespace} from {};", string(&specifier)))
        };
        self.imports.iter().map(declaration).collect()
    }

    /// The right side of the alias for a rule.
    pub(super) fn alias_body(&mut self, id: RuleId, form: Form) -> String {
        let rules = self.rules;
        self.own_type(id, form).unwrap_or_else(|| match &rules[id] {
            Rule::Named(named) => self.type_of(named.body, form, 0).text,
            _ => self.written_out(id, form, 0).text,
        })
    }

    /// Those of the types that were written out on the way.
    pub(super) fn alias_declarations(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while let Some((&(id, form), name)) = self.aliases.get_index(self.exported_aliases + statements.len()) {
            let name = name.clone();
            statements.push(Statement::of_type(format!("type {name} = {};", self.alias_body(id, form))));
        }
        statements
    }

    fn type_of(&mut self, id: RuleId, form: Form, level: usize) -> Text {
        let form = self.form_of(id, form);
        if let Some(own) = self.own_type(id, form) {
            return own.into();
        }
        // Writing a shared type out at each use could double the text at each level.
        let is_shared = self.analysis.uses(id) > 1 && self.rules[id].children().len() > 2;
        if !is_shared && !matches!(self.rules[id], Rule::Named(_)) && !self.aliases.contains_key(&(id, form)) {
            return self.written_out(id, form, level);
        }
        if !self.aliases.contains_key(&(id, form)) {
            let name = self.rules.name(id);
            let start = if name.starts_with(char::is_uppercase) { "" } else { "Type" };
            let name = self.unique(format!("{start}{name}{}", if form == Form::Json { "Json" } else { "" }));
            self.aliases.insert((id, form), name);
        }
        self.aliases[&(id, form)].clone().into()
    }

    fn union_of(&mut self, members: &[RuleId], form: Form, level: usize) -> Text {
        let possible = members.iter().filter(|&&member| member != RuleId::NEVER);
        let members: Vec<_> = possible.map(|&member| self.type_of(member, form, level)).collect();
        let has_operator = members.iter().any(|member| member.has_operator);
        let union = Text::joined(members.into_iter().map(|member| member.text).collect(), " | ", "never");
        Text { has_operator: has_operator || union.has_operator, ..union }
    }

    fn written_out(&mut self, id: RuleId, form: Form, level: usize) -> Text {
        let rules = self.rules;
        let word = match &rules[id] {
            Rule::Never => "never",
            Rule::Integer => "number",
            Rule::Kind(JsonType::Array) => "unknown[]",
            Rule::Kind(kind) => kind.name(),
            Rule::Constraint(_, Constraint::Pattern(_, Some(written))) if is_plain_template(written) => written,
            Rule::Any | Rule::Constraint(..) | Rule::Not(_) | Rule::If { .. } => "unknown",
            Rule::Values(values) => {
                let of_value = |value: &serde_json::Value| {
                    if value.is_array() || value.is_object() { "object".to_owned() } else { literal(value) }
                };
                return Text::joined(values.iter().map(of_value).collect(), " | ", "never");
            }
            Rule::Array(array) => return self.array_type(array, form, level).into(),
            Rule::Object(object) => return self.object_type(object, form, level),
            Rule::AnyOf(members) | Rule::OneOf(members) => return self.union_of(members, form, level),
            Rule::AllOf(parts) => {
                // Only the first part that can be revived is.
                let revived = parts.iter().copied().find(|&part| form == Form::Parsed && self.analysis.revives[part]);
                let parts = revived.map_or_else(|| parts.clone(), |part| vec![part]);
                let mut types: Vec<_> = parts.iter().map(|&part| self.type_of(part, form, level)).collect();
                let has_template = types.iter().any(|one| one.text.starts_with('`'));
                types.retain(|one| one.text != "unknown" && !(has_template && one.text == "string"));
                return if types.len() == 1 {
                    types.remove(0)
                } else {
                    Text::joined(types.into_iter().map(Text::operand).collect(), " & ", "unknown")
                };
            }
            Rule::Revived(instance, inner) if form == Form::Parsed => {
                return self.instance_type(*instance, *inner, level).into();
            }
            Rule::Revived(_, inner) | Rule::Lossy(inner) => return self.type_of(*inner, form, level),
            Rule::Named(_) => return self.type_of(id, form, level),
        };
        word.to_owned().into()
    }

    fn instance_type(&mut self, instance: Instance, json: RuleId, level: usize) -> String {
        let rules = self.rules;
        let container =
            if let Rule::AllOf(parts) = &rules[rules.core(json)] { rules.core(parts[0]) } else { rules.core(json) };
        let key = match instance {
            Instance::Date => return "Date".to_owned(),
            Instance::Url => return "URL".to_owned(),
            Instance::RegExp => return "RegExp".to_owned(),
            Instance::Set => None,
            Instance::Map => Some("string"),
            Instance::NumberMap => Some("number"),
        };
        let values = self.union_of(&rules[container].children(), Form::Parsed, level).text;
        key.map_or_else(|| format!("Set<{values}>"), |key| format!("Map<{key}, {values}>"))
    }

    fn array_type(&mut self, array: &Array, form: Form, level: usize) -> String {
        let rest =
            (array.rest != RuleId::NEVER).then(|| format!("{}[]", self.type_of(array.rest, form, level).operand()));
        let mut items = Vec::new();
        for (position, &item) in array.items.iter().enumerate() {
            let item = self.type_of(item, form, level);
            items.push(if position < array.min { item.text } else { format!("{}?", item.operand()) });
        }
        match rest {
            Some(rest) if items.is_empty() => rest,
            rest => format!("[{}]", list(items.into_iter().chain(rest.map(|rest| format!("...{rest}"))))),
        }
    }

    fn object_type(&mut self, object: &Object, form: Form, level: usize) -> Text {
        let mut parts = IndexSet::new();
        if !object.fields.is_empty() {
            let (mut text, margin) = ("{\n".to_owned(), "  ".repeat(level));
            for field in &object.fields {
                let present = field.when_present.filter(|_| form == Form::Parsed);
                let name = if is_plain_name(&field.name) { field.name.clone() } else { string(&field.name) };
                let mark = if field.is_required && present.is_none() { "" } else { "?" };
                text += &format!(
                    "{margin}  {name}{mark}: {};\n",
                    self.type_of(present.unwrap_or(field.rule), form, level + 1).text
                );
            }
            parts.insert(format!("{text}{margin}}}"));
        }
        let has_others = !matches!(object.others, RuleId::ANY | RuleId::NEVER) || !object.patterns.is_empty();
        if has_others || object.fields.is_empty() {
            let values: Vec<_> = object.patterns.iter().map(|&(_, rule)| rule).chain([object.others]).collect();
            parts.insert(format!("{{ [key: string]: {} }}", self.union_of(&values, form, level).text));
        }
        Text::joined(parts, " & ", "object")
    }
}
