//! What a file brings into a program and what it declares for others, read from its text without parsing it.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::paths::{is_declarations, is_javascript};
use super::text::scanner::{Scanner, end_of_string_or_comment, is_comment, is_word};

/// `port` finds both `import` and `export` in one pass.
static FINDERS: LazyLock<[Finder<'static>; 4]> =
    LazyLock::new(|| ["port", "global", "module", "require"].map(Finder::new));

/// The name after one of these may be declared by it.
const DECLARING: [&str; 12] =
    ["interface", "type", "class", "enum", "namespace", "module", "function", "var", "let", "const", "import", ","];

/// Which of a package's conditions an import takes: `import` or `require`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Format {
    Esm,
    CommonJs,
}

impl Format {
    /// The value of a `resolution-mode` attribute.
    pub fn of_mode(mode: &str) -> Option<Self> {
        match mode {
            "import" => Some(Self::Esm),
            "require" => Some(Self::CommonJs),
            _ => None,
        }
    }
}

/// How an import is written, as far as that decides its [`Format`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum ImportStyle {
    #[default]
    Plain,
    Require,
    /// `import()` as an expression.
    Call,
    /// With a `resolution-mode`.
    Mode(Format),
}

/// A triple-slash directive.
#[derive(Debug, Hash)]
pub enum Directive {
    Path(String),
    Types(String, Option<Format>),
    Lib(String),
}

#[derive(Debug, Default)]
pub struct Outline {
    pub facts: Facts,
    /// Only a hint at what is worth parsing ahead.
    pub exports_types: bool,
}

#[derive(Debug, Default, Hash)]
pub struct Facts {
    /// It imports or exports at its top level.
    pub is_module: bool,
    pub directives: Vec<Directive>,
    pub imports: Vec<(String, ImportStyle)>,
    /// The names that it may declare as globals. One too many costs only a needless parse.
    /// With each, whether it may be a value.
    pub globals: Vec<(String, bool)>,
    /// The names of its `declare module` blocks.
    pub modules: Vec<String>,
}

fn unquoted(token: Option<&str>) -> Option<String> {
    let inner = token?.strip_prefix(['"', '\'', '`'])?.strip_suffix(['"', '\'', '`'])?;
    Some(if inner.contains('\\') { json5::from_str(token?).ok()? } else { inner.to_owned() })
}

fn is_name(token: &str) -> bool {
    token.bytes().next().is_some_and(is_word)
}

impl Outline {
    pub fn of(name: &str, text: &str) -> Self {
        let mut outline = Self::default();
        outline.facts.directives = directives(text);
        let is_script = is_javascript(name);
        let finders = &FINDERS[..if is_script { 4 } else { 3 }];
        let mut starts: Vec<_> = finders.iter().flat_map(|finder| finder.find_iter(text.as_bytes())).collect();
        starts.sort_unstable();
        let (bytes, mut scanner) = (text.as_bytes(), Scanner::new(text, 0));
        for found in starts {
            let start = if bytes[found] == b'p' { found.saturating_sub(2) } else { found };
            let before = start.checked_sub(1).map_or(b' ', |before| bytes[before]);
            let word = &bytes[start..start + bytes[start..].iter().take_while(|&&byte| is_word(byte)).count()];
            let is_keyword = matches!(word, b"import" | b"export" | b"exports" | b"global" | b"module" | b"require");
            if !is_keyword || is_word(before) || before == b'.' {
                continue;
            }
            let rest = Scanner::new(text, start + word.len());
            if scanner.reach(start) {
                outline.read_keyword(word, rest, scanner.depth() == 0, (name, &text[..start]));
            } else if is_script && word == b"import" {
                outline.read_import_in_comment(before, &text[start..scanner.offset().clamp(start, text.len())]);
            }
        }
        if !outline.facts.is_module {
            outline.read_names(Scanner::new(text, 0));
        }
        outline
    }

    fn read_keyword(&mut self, word: &[u8], mut rest: Scanner<'_>, is_at_top: bool, (name, before): (&str, &str)) {
        let mut ahead = rest.clone();
        match (word, ahead.next().unwrap_or_default()) {
            (b"import", "(") => {
                let is_type = is_declarations(name) || before.trim_ascii_end().ends_with("typeof");
                self.read_import_call(ahead, is_type);
            }
            (b"import", ".") => self.facts.is_module |= ahead.next() == Some("meta"),
            (b"import", _) => self.facts.is_module |= self.read_clause(rest) && is_at_top,
            (b"export", next) => {
                self.facts.is_module |= is_at_top;
                self.exports_types |= matches!(next, "interface" | "type");
                match (next, ahead.next()) {
                    ("{" | "*", _) | ("type", Some("{" | "*")) => _ = self.read_clause(rest),
                    ("as", Some("namespace")) => {
                        self.facts.globals.extend(ahead.next().map(|name| (name.to_owned(), true)))
                    }
                    _ => {}
                }
            }
            (b"global", "{") => self.read_names(ahead),
            (b"module", ".") => self.facts.is_module |= is_javascript(name) && ahead.next() == Some("exports"),
            (b"module", _) if before.trim_ascii_end().ends_with("declare") => {
                self.facts.modules.extend(unquoted(rest.next()))
            }
            (b"exports", ".") => self.facts.is_module |= is_javascript(name),
            (b"require", "(") if let Some(specifier) = unquoted(ahead.next()) => {
                self.facts.is_module = true;
                self.facts.imports.push((specifier, ImportStyle::Require));
            }
            _ => {}
        }
    }

    /// What follows `import` or `export`, up to a specifier. Returns whether there is one.
    fn read_clause(&mut self, mut rest: Scanner<'_>) -> bool {
        let (mut previous, is_type) = ("from", rest.clone().next() == Some("type"));
        while let Some(token) = rest.next() {
            match (previous, token) {
                ("from", _) if let Some(specifier) = unquoted(Some(token)) => {
                    let has_attributes = is_type && matches!(rest.next(), Some("with" | "assert"));
                    let mode = has_attributes.then(|| resolution_mode(rest)).flatten();
                    self.facts.imports.push((specifier, mode.map_or(ImportStyle::Plain, ImportStyle::Mode)));
                    return true;
                }
                (_, "=") => {
                    let is_call = (rest.next(), rest.next()) == (Some("require"), Some("("));
                    let specifier = unquoted(rest.next()).filter(|_| is_call);
                    self.facts.imports.extend(specifier.map(|specifier| (specifier, ImportStyle::Require)));
                    return is_call;
                }
                ("{", _) if token != "from" => break,
                (_, "{") => rest.leave_block(),
                ("as", _) | (_, "*" | ",") => {}
                _ if is_name(token) && !matches!(token, "import" | "export") => {}
                _ => break,
            }
            previous = token;
        }
        false
    }

    /// What follows `import(`, in a type or in an expression.
    fn read_import_call(&mut self, mut rest: Scanner<'_>, is_type: bool) {
        let Some(specifier) = unquoted(rest.next()) else { return };
        let style = match rest.next() {
            Some(",") => resolution_mode(rest).map_or(ImportStyle::Call, ImportStyle::Mode),
            Some(")") => {
                let names_type = rest.next() == Some(".") && !matches!(rest.next(), Some("then" | "catch" | "finally"));
                if is_type || names_type { ImportStyle::Plain } else { ImportStyle::Call }
            }
            _ => return,
        };
        self.facts.imports.push((specifier, style));
    }

    /// `@import { A } from "a"` and `import("a").A` in JSDoc. `text` starts at `import`.
    fn read_import_in_comment(&mut self, before: u8, text: &str) {
        let lines: Vec<_> = text.lines().map(|line| line.trim_start().trim_start_matches('*')).collect();
        let text = lines.join("\n");
        let mut rest = Scanner::new(&text, "import".len());
        if before == b'@' {
            self.read_clause(rest);
        } else if rest.next() == Some("(") {
            self.read_import_call(rest, true);
        }
    }

    /// The names that are declared from here to the end of the block or the text.
    fn read_names(&mut self, mut rest: Scanner<'_>) {
        let (mut previous, mut parentheses) = ("", 0_usize);
        while let Some(token) = rest.next() {
            match token {
                "{" => rest.leave_block(),
                "}" => break,
                "(" => parentheses += 1,
                ")" => parentheses = parentheses.saturating_sub(1),
                _ if parentheses == 0 && is_name(token) && DECLARING.contains(&previous) => {
                    self.facts.globals.push((token.to_owned(), !matches!(previous, "interface" | "type")))
                }
                _ => {}
            }
            previous = token;
        }
    }
}

/// The mode that the attributes ahead ask for: `{ "resolution-mode": "import" }`.
pub fn resolution_mode(rest: Scanner<'_>) -> Option<Format> {
    let mut texts =
        rest.take_while(|token| !matches!(*token, "}" | ")" | ";")).filter_map(|token| unquoted(Some(token)));
    texts.find(|key| key == "resolution-mode")?;
    Format::of_mode(&texts.next()?)
}

/// Directives count only among the comments at the top of a file.
pub fn directives(text: &str) -> Vec<Directive> {
    let mut rest = if text.starts_with("#!") { text.split_once('\n').map_or("", |(_, rest)| rest) } else { text };
    let mut found = Vec::new();
    loop {
        rest = rest.trim_start();
        let Some(end) = is_comment(rest.as_bytes(), 0).then(|| end_of_string_or_comment(rest.as_bytes(), 0)).flatten()
        else {
            return found;
        };
        let tag = rest[..end].strip_prefix("///").and_then(|line| line.trim_start().strip_prefix("<reference"));
        let attribute = |name: &str| {
            let value = |(at, _)| tag?[at + name.len()..].trim_start().strip_prefix('=')?.split(['"', '\'']).nth(1);
            tag?.match_indices(name)
                .filter(|(at, _)| tag.is_some_and(|tag| tag[..*at].ends_with([' ', '\t'])))
                .find_map(value)
        };
        let mode = attribute("resolution-mode").and_then(Format::of_mode);
        let types = attribute("types").map(|name| Directive::Types(name.to_owned(), mode));
        let lib = || attribute("lib").map(|name| Directive::Lib(name.to_lowercase()));
        found.extend(types.or_else(lib).or_else(|| attribute("path").map(|path| Directive::Path(path.to_owned()))));
        rest = &rest[end..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn specifiers(name: &str, text: &str) -> Vec<String> {
        Outline::of(name, text).facts.imports.into_iter().map(|(specifier, _)| specifier).collect()
    }

    #[test]
    fn only_code_imports() {
        let text = r#"
            import from from "a"; import type { B, "x y" as C } from 'b'; export * as d from "c"; import e = require("d");
            /** @example import "no"; */ const text = `import "no" ${import("e")} import "no"`, rule = /["`]import "no"/;
            export { text }
            from: for (;;) { loader.import("no"); }
            import "f";"#;
        assert_eq!(specifiers("a.ts", text), ["a", "b", "c", "d", "e", "f"]);
    }

    #[test]
    fn the_comments_of_javascript_import_too() {
        let text = "/** @import {\n * A } from '@s/a' */ /** @type {import('b').B} */ const c = require('c');";
        assert_eq!(specifiers("a.js", text), ["@s/a", "b", "c"]);
    }

    #[test]
    fn a_script_names_its_globals_and_its_modules() {
        let text = "declare namespace A {\nexport type No = 1 } declare var b: 1, c: (x, no) => 1;
            declare module 'm' { import 'n'; global { interface D { no: 1 } } }";
        let facts = Outline::of("a.d.ts", text).facts;
        assert!(!facts.is_module);
        assert_eq!(facts.globals.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["D", "A", "b", "c"]);
        assert_eq!(facts.modules, ["m"]);
    }
}
