//! Small pieces of JavaScript: literals, conditions, blocks and top-level statements. A user's text is always quoted.

use serde_json::Value;

use crate::program::GENERATED_HEADER;
use crate::types::{number_text, quoted};

/// Keeps linters and formatters off the file. ESLint's `--fix` removes a directive that suppresses nothing, so the
/// third line makes sure that there is something.
const DIRECTIVES: &str = "/* eslint-disable */
/* eslint max-lines: [\"error\", 1] */
// biome-ignore-all lint: generated
// biome-ignore-all format: generated
// biome-ignore-all assist: generated
";

/// JSON text that is also safe as JavaScript, inside a `<script>` too.
pub fn safe_in_script(json: String) -> String {
    let escapes = [("\u{2028}", "\\u2028"), ("\u{2029}", "\\u2029"), ("</", "<\\/"), ("<!--", "\\u003c!--")];
    escapes
        .into_iter()
        .fold(json, |json, (raw, escaped)| if json.contains(raw) { json.replace(raw, escaped) } else { json })
}

pub fn string(text: &str) -> String {
    safe_in_script(quoted(text))
}

pub fn literal(value: &Value) -> String {
    match value {
        Value::String(text) => string(text),
        Value::Number(number) => number_text(number.as_f64().unwrap_or_default()),
        Value::Array(items) => format!("[{}]", list(items.iter().map(literal))),
        Value::Object(entries) => {
            // In brackets, `__proto__` is a key like any other.
            format!(
                "{{ {} }}",
                list(entries.iter().map(|(key, value)| format!("[{}]: {}", string(key), literal(value))))
            )
        }
        Value::Null | Value::Bool(_) => value.to_string(),
    }
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

/// Whether the name needs no quotes as a key.
pub fn is_plain_name(name: &str) -> bool {
    name.is_ascii() && crate::syntax::is_identifier(name)
}

/// A boolean expression that can be negated without parentheses around it all.
pub enum Condition {
    Constant(bool),
    /// The expression, and its opposite.
    Atom(String, String),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

impl Condition {
    pub fn call(call: String) -> Self {
        let opposite = format!("!{call}");
        Self::Atom(call, opposite)
    }

    pub fn compare(left: &str, operator: &str, right: &str) -> Self {
        let opposite = match operator {
            "===" => "!==",
            "!==" => "===",
            ">=" => "<",
            ">" => "<=",
            "<=" => ">",
            _ => ">=",
        };
        Self::Atom(format!("{left} {operator} {right}"), format!("{left} {opposite} {right}"))
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::any(parts.into_iter().map(Self::negated)).negated()
    }

    pub fn any(members: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for member in members {
            match member {
                Self::Constant(false) => {}
                Self::Or(inner) => flat.extend(inner),
                member => flat.push(member),
            }
        }
        match flat.len() {
            0 => Self::Constant(false),
            1 => flat.remove(0),
            _ => Self::Or(flat),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Constant(holds) => Self::Constant(!holds),
            Self::Atom(yes, no) => Self::Atom(no, yes),
            Self::And(parts) => Self::Or(parts.into_iter().map(Self::negated).collect()),
            Self::Or(members) => Self::And(members.into_iter().map(Self::negated).collect()),
        }
    }
}

impl std::fmt::Display for Condition {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (operands, operator) = match self {
            Self::Constant(holds) => return write!(f, "{holds}"),
            Self::Atom(text, _) => return f.write_str(text),
            Self::And(parts) => (parts, " && "),
            Self::Or(members) => (members, " || "),
        };
        for (index, operand) in operands.iter().enumerate() {
            f.write_str(if index > 0 { operator } else { "" })?;
            match operand {
                Self::And(_) | Self::Or(_) => write!(f, "({operand})")?,
                // A literal would make the compiler find unreachable code.
                Self::Constant(holds) => write!(f, "Boolean({})", u8::from(*holds))?,
                Self::Atom(..) => write!(f, "{operand}")?,
            }
        }
        Ok(())
    }
}

/// The lines of a function's body.
pub struct Block {
    text: String,
    level: usize,
}

impl Block {
    pub fn new() -> Self {
        Self { text: String::new(), level: 1 }
    }

    pub fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.level));
        self.text += line;
        self.text.push('\n');
    }

    /// `statement`, for a value that fails the condition.
    pub fn unless(&mut self, condition: Condition, statement: &str) {
        match condition.negated() {
            Condition::Constant(false) => {}
            // The compiler would refuse the code after a bare `return`, and takes no notice of a call.
            Condition::Constant(true) if statement.starts_with("return") => {
                self.line(&format!("if (Boolean(1)) {statement}"))
            }
            Condition::Constant(true) => self.line(statement),
            fails => self.line(&format!("if ({fails}) {statement}")),
        }
    }

    pub fn open(&mut self, head: &str) {
        self.line(&format!("{head} {{"));
        self.level += 1;
    }

    pub fn close(&mut self) {
        self.level -= 1;
        self.line("}");
    }

    /// A parameter that the body does not use gets an underscore, as `noUnusedParameters` wants.
    pub fn into_function(self, name: &str, parameters: &[(&str, &str)], returns: &str) -> Statement {
        let parameter =
            |(name, ty): &(&str, &str)| format!("{}{name}: {ty}", if self.text.contains(name) { "" } else { "_" });
        Statement::value(format!(
            "function {name}({}): {returns} {{\n{}}}",
            list(parameters.iter().map(parameter)),
            self.text
        ))
    }
}

/// A statement at the top of the module.
pub struct Statement {
    /// Its JSDoc with a line break, or nothing.
    pub comment: String,
    pub code: String,
    /// It means nothing at run time.
    pub is_type: bool,
    /// What stands for a value in the `.d.ts`.
    pub declaration: Option<String>,
}

impl Statement {
    pub fn value(code: String) -> Self {
        Self { comment: String::new(), code, is_type: false, declaration: None }
    }

    pub fn of_type(code: String) -> Self {
        Self { is_type: true, ..Self::value(code) }
    }
}

pub struct File(pub Vec<Statement>);

impl File {
    fn text<'s>(&'s self, code_of: impl Fn(&'s Statement) -> Option<&'s str>) -> String {
        let mut text = format!("{GENERATED_HEADER}\n{DIRECTIVES}");
        for statement in &self.0 {
            if let Some(code) = code_of(statement) {
                // Prettier has no directive for a whole file.
                text.extend(["\n", &statement.comment, "// prettier-ignore\n", code, "\n"]);
            }
        }
        text
    }

    pub fn typescript(&self) -> String {
        self.text(|statement| Some(&statement.code))
    }

    pub fn javascript(&self) -> String {
        crate::syntax::erase_types(&self.text(|statement| (!statement.is_type).then_some(&statement.code)))
    }

    pub fn declarations(&self) -> String {
        let text = self
            .text(|statement| if statement.is_type { Some(&statement.code) } else { statement.declaration.as_deref() });
        // Without it, all that a `.d.ts` declares is exported.
        text + "\n// prettier-ignore\nexport {};\n"
    }
}
