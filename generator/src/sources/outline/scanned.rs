//! A file's outline from a few of its tokens, which is several times quicker than parsing it.
//!
//! It knows declaration files, and the imports and exports of TypeScript modules. At anything else it is in doubt.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::{Facts, ImportStyle, Outline, resolution_mode};
use crate::sources::parsing::Script;
use crate::sources::text::scanner::{Scanner, is_word};

/// `port` finds both `import` and `export` in one pass.
static FINDERS: LazyLock<[Finder<'static>; 3]> = LazyLock::new(|| ["port", "global", "module"].map(Finder::new));

/// The name after one of these may be declared by it.
const DECLARING: [&str; 12] =
    ["interface", "type", "class", "enum", "namespace", "module", "function", "var", "let", "const", "import", ","];

pub struct Scanned {
    pub outline: Outline,
    /// Otherwise the outline is a guess, which serves only for a file that does not parse.
    pub is_exact: bool,
    is_declarations: bool,
}

fn is_name(token: &str) -> bool {
    token.bytes().next().is_some_and(is_word)
}

fn is_string(token: &str) -> bool {
    token.starts_with(['"', '\''])
}

impl Scanned {
    pub fn knows_language(script: &Script<'_>) -> bool {
        let (text, source_type) = (&*script.text, script.source_type);
        let may_hold_jsx = source_type.is_jsx() && (text.contains("</") || text.contains("/>"));
        source_type.is_typescript() && !may_hold_jsx && !text.starts_with("#!")
    }

    pub fn of(script: &Script<'_>) -> Self {
        let (text, is_declarations) = (&*script.text, script.source_type.is_typescript_definition());
        let mut scanned = Self { outline: Outline::default(), is_exact: Self::knows_language(script), is_declarations };
        let bytes = text.as_bytes();
        let mut hits: Vec<_> = FINDERS.iter().flat_map(|finder| finder.find_iter(bytes)).collect();
        hits.sort_unstable();
        let mut scanner = Scanner::new(text, 0);
        for hit in hits {
            let start = if bytes[hit] == b'p' { hit.saturating_sub("im".len()) } else { hit };
            let word = &bytes[start..bytes.len().min(start + "import".len())];
            if matches!(word, b"import" | b"export" | b"global" | b"module") {
                scanned.read_word(&mut scanner, text, start);
            }
        }
        scanned.is_exact &= scanner.is_exact();
        if !scanned.outline.facts.is_module {
            scanned.is_exact &= scanned.is_declarations;
            scanned.read_names(Scanner::new(text, 0));
        }
        scanned
    }

    fn facts(&mut self) -> &mut Facts {
        &mut self.outline.facts
    }

    /// What looks like one of the four keywords stands at `start`.
    fn read_word(&mut self, scanner: &mut Scanner<'_>, text: &str, start: usize) {
        let end = start + "import".len();
        let beside = [text.as_bytes().get(start.wrapping_sub(1)), text.as_bytes().get(end)];
        if beside.iter().flatten().any(|byte| byte.is_ascii() && is_word(**byte)) || !scanner.reach(start) {
            return;
        }
        let mut rest = Scanner::new(text, end);
        let next = rest.clone().next().unwrap_or_default();
        let before = scanner.code_before();
        // Beyond ASCII, a character may be a letter or white space.
        if beside.iter().flatten().any(|byte| !byte.is_ascii()) || before.last().is_some_and(|byte| !byte.is_ascii()) {
            self.is_exact = false;
        }
        match before {
            [.., b'.' | b'0'..=b'9', b'.'] => self.is_exact = false,
            [.., b'.' | b'#'] => return,
            _ => {}
        }
        // These follow the name of a property, a parameter or a label.
        if matches!(next, ":" | "?" | "," | ";" | "}" | ")" | "<") {
            return;
        }
        let is_at_top = scanner.depth() == 0;
        let is_on_one_line = !text[end..].trim_start_matches([' ', '\t']).starts_with(['\n', '/']);
        match (&text[start..end], next) {
            ("import", "(") => self.read_import_type(&mut rest),
            ("import", _) => {
                self.is_exact &= is_on_one_line && (is_at_top || self.is_declarations);
                let is_import = self.read_clause(&mut rest);
                self.facts().is_module |= is_import && is_at_top;
            }
            ("export", _) => {
                self.is_exact &= is_on_one_line;
                self.facts().is_module |= is_at_top;
                self.read_export(&mut rest);
            }
            ("global", "{") => {
                self.is_exact &= self.is_declarations;
                rest.next();
                self.read_names(rest.clone());
            }
            ("module", _) if is_string(next) && is_at_top => {
                self.is_exact &= self.is_declarations && is_on_one_line;
                let name = self.specifier(rest.next());
                self.facts().modules.extend(name);
            }
            _ => self.is_exact &= next.bytes().all(|byte| byte.is_ascii_graphic()) || is_string(next),
        }
        self.is_exact &= rest.is_exact();
    }

    /// The value of a string. Anything else, or one with an escape, is for the parser.
    fn specifier(&mut self, token: Option<&str>) -> Option<String> {
        let value = token.and_then(|token| token.strip_prefix(['"', '\''])?.strip_suffix(['"', '\'']));
        self.is_exact &= value.is_some_and(|value| !value.contains('\\'));
        value.map(str::to_owned)
    }

    fn read_export(&mut self, rest: &mut Scanner<'_>) {
        let mut ahead = rest.clone();
        let first = ahead.next().unwrap_or_default();
        self.outline.exports_types |= matches!(first, "interface" | "type");
        let second = if matches!(first, "type" | "as") { ahead.next() } else { None };
        match (first, second) {
            ("{" | "*", _) | ("type", Some("{" | "*")) => _ = self.read_clause(rest),
            ("as", Some("namespace")) => self.facts().globals.extend(ahead.next().map(|name| (name.to_owned(), true))),
            _ => {}
        }
        self.is_exact &= ahead.is_exact();
    }

    /// What follows `import` or `export`, up to a specifier. Returns whether there is one.
    fn read_clause(&mut self, rest: &mut Scanner<'_>) -> bool {
        let mut token = rest.next().unwrap_or_default();
        let is_type = token == "type";
        let mut previous = "from";
        while !(previous == "from" && is_string(token)) {
            match token {
                "=" => return self.read_import_equals(rest),
                "{" => {
                    rest.leave_block();
                    // A list of a module's own exports ends here.
                    if rest.clone().next() != Some("from") {
                        self.is_exact &= rest.peek_is_exact();
                        return false;
                    }
                }
                "*" | "," => {}
                _ if is_name(token) && !matches!(token, "import" | "export") => {}
                _ => {
                    self.is_exact = false;
                    return false;
                }
            }
            (previous, token) = (token, rest.next().unwrap_or_default());
        }
        let specifier = self.specifier(Some(token));
        let has_attributes = is_type && matches!(rest.next(), Some("with" | "assert"));
        self.is_exact &= !has_attributes;
        let mode = if has_attributes { resolution_mode(rest.clone()) } else { None };
        let style = mode.map_or(ImportStyle::Plain, ImportStyle::Mode);
        self.facts().imports.extend(specifier.map(|specifier| (specifier, style)));
        true
    }

    /// What follows `import name =`. Returns whether it is a `require`.
    fn read_import_equals(&mut self, rest: &mut Scanner<'_>) -> bool {
        let is_require = rest.next() == Some("require") && rest.next() == Some("(");
        if is_require {
            let specifier = self.specifier(rest.next());
            self.facts().imports.extend(specifier.map(|specifier| (specifier, ImportStyle::Require)));
        }
        is_require
    }

    /// `import("name")`. In a source file it may as well be a call, which resolves by other rules.
    fn read_import_type(&mut self, rest: &mut Scanner<'_>) {
        rest.next();
        let specifier = self.specifier(rest.next());
        self.is_exact &= self.is_declarations && rest.next() == Some(")");
        self.facts().imports.extend(specifier.map(|specifier| (specifier, ImportStyle::Plain)));
    }

    /// The names that may be declared from here to the end of the block or the text.
    fn read_names(&mut self, mut rest: Scanner<'_>) {
        let (mut previous, mut parentheses, mut lists) = ("", 0_usize, 0_usize);
        while let Some(token) = rest.next() {
            let may_declare = parentheses == 0 && DECLARING.contains(&previous);
            let may_be_pattern = may_declare && lists == 0 && matches!(token, "{" | "[" | "*");
            self.is_exact &= !may_be_pattern;
            match token {
                "{" => rest.leave_block(),
                "}" => break,
                "(" => parentheses += 1,
                ")" => parentheses = parentheses.saturating_sub(1),
                "<" | "[" => lists += 1,
                ">" if previous == "=" => {}
                ">" | "]" => lists = lists.saturating_sub(1),
                _ if may_declare && is_name(token) => {
                    self.facts().globals.push((token.to_owned(), !matches!(previous, "interface" | "type")))
                }
                _ => {}
            }
            previous = token;
        }
        self.is_exact &= rest.is_exact();
    }
}
