//! The spellings of types that JSDoc has beyond TypeScript's: `?T`, `*`, `Array.<T>`, `function(A): B` and the like.

use crate::diagnostics::limits::SYNTAX_DEPTH;
use crate::sources::scanner::Scanner;

/// What a name means where it has no type arguments.
const BARE_NAMES: [(&str, &str); 13] = [
    ("String", "string"),
    ("Number", "number"),
    ("Boolean", "boolean"),
    ("BigInt", "bigint"),
    ("Void", "void"),
    ("Undefined", "undefined"),
    ("Null", "null"),
    ("function", "Function"),
    ("Array", "any[]"),
    ("array", "any[]"),
    ("Promise", "Promise<any>"),
    ("promise", "Promise<any>"),
    ("*", "any"),
];

/// After one of these, a type starts.
const LEADS: [&str; 9] = ["", "(", "<", "[", ",", "|", "&", ":", "=>"];

struct Rewriter<'t> {
    /// Each with the white space before it.
    tokens: Vec<(&'t str, &'t str)>,
    next: usize,
    depth: usize,
}

pub fn to_typescript(written: &str) -> String {
    // A template literal type is TypeScript's own, and so is all around it.
    if written.contains('`') {
        return written.to_owned();
    }
    let (mut scanner, mut tokens, mut end) = (Scanner::new(written, 0), Vec::new(), 0);
    while let Some(token) = scanner.next() {
        let start = scanner.offset() - token.len();
        match tokens.last_mut() {
            Some((_, last @ "=")) if token == ">" && start == end => *last = "=>",
            _ => tokens.push((written.get(end..start).unwrap_or(" "), token)),
        }
        end = scanner.offset();
    }
    Rewriter { tokens, next: 0, depth: 0 }.until(&[])
}

impl<'t> Rewriter<'t> {
    fn peek(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.next + ahead).map_or("", |(_, token)| token)
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek(0) == token;
        self.next += usize::from(is_next);
        is_next
    }

    /// The types up to one of `ends` that stands outside all brackets, or up to the bracket around them.
    fn until(&mut self, ends: &[&str]) -> String {
        let (mut text, mut previous, mut is_nullable) = (String::new(), "", false);
        self.depth += 1;
        while let Some(&(space, token)) = self.tokens.get(self.next) {
            if ends.contains(&token) || matches!(token, ")" | "]" | "}" | ">") || self.depth > SYNTAX_DEPTH {
                break;
            }
            if matches!(token, "," | ";") && std::mem::take(&mut is_nullable) {
                text += " | null";
            }
            self.next += 1;
            let (starts, is_last) =
                (LEADS.contains(&previous), matches!(self.peek(0), "" | ")" | ">" | "}" | "|" | "="));
            text += space;
            text += &match token {
                "(" | "[" | "{" | "<" => {
                    let inner = self.until(&[]);
                    self.next += 1;
                    format!("{token}{inner}{}", self.tokens.get(self.next - 1).map_or("", |(_, close)| close))
                }
                "?" if starts && (is_last || self.peek(0) == ",") => "any".to_owned(),
                "?" if starts || is_last => {
                    is_nullable = true;
                    continue;
                }
                "!" => continue,
                "." if self.peek(0) == "<" => continue,
                "function" if self.eat("(") => self.function(),
                "Object" | "object" if self.peek(0) == "<" || (self.peek(0), self.peek(1)) == (".", "<") => {
                    "Record".to_owned()
                }
                _ if previous == "." || matches!((self.peek(0), self.peek(1)), ("<" | "." | ":", _) | ("?", ":")) => {
                    token.to_owned()
                }
                _ => BARE_NAMES.iter().find(|(name, _)| *name == token).map_or(token, |(_, meant)| meant).to_owned(),
            };
            previous = token;
        }
        self.depth -= 1;
        if is_nullable { text + " | null" } else { text }
    }

    /// What follows `function(`.
    fn function(&mut self) -> String {
        let (mut parameters, mut made) = (Vec::new(), None);
        while !matches!(self.peek(0), "" | ")" | "]" | "}" | ">") && self.depth < SYNTAX_DEPTH {
            let role = if self.peek(1) == ":" { self.peek(0) } else { "" };
            self.next += if role.is_empty() { 0 } else { 2 };
            let is_rest = self.eat(".") && self.eat(".") && self.eat(".");
            let ty = self.until(&[",", "="]);
            let (index, mark) = (parameters.len(), if self.eat("=") { "?" } else { "" });
            match role {
                "new" => made = Some(ty),
                "this" => parameters.push(format!("this: {ty}")),
                _ if is_rest => parameters.push(format!("...arg{index}: ({ty})[]")),
                _ => parameters.push(format!("arg{index}{mark}: {ty}")),
            }
            self.eat(",");
        }
        self.eat(")");
        let returns = if self.eat(":") { self.until(&[",", ";", "|", "="]) } else { "any".to_owned() };
        format!(
            "({}({}) => {})",
            if made.is_some() { "new " } else { "" },
            parameters.join(", "),
            made.unwrap_or(returns)
        )
    }
}
