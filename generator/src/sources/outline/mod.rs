//! What a file brings into a program, and what it declares for others.

mod parsed;
mod scanned;

use super::laziness::{Laziness, laziness};
use super::parsing::Script;
use super::paths::is_component;
use super::text::scanner::{Scanner, end_of_string_or_comment, is_comment};
use crate::diagnostics::SourceText;
pub use parsed::{is_exports, required};
use scanned::Scanned;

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

impl Outline {
    pub fn of(source: &SourceText) -> Self {
        let script = Script::of(source);
        let may_scan = Scanned::knows_language(&script) && laziness() != Laziness::Never;
        let scanned = may_scan.then(|| Scanned::of(&script)).filter(|scanned| scanned.is_exact);
        let known = scanned.map(|scanned| scanned.outline).or_else(|| Self::parsed(&script));
        let mut outline = known.unwrap_or_else(|| Self::guessed(&script));
        if is_component(source.path.as_str()) && !outline.facts.is_module {
            outline.facts = Facts { is_module: true, globals: Vec::new(), ..outline.facts };
        }
        outline.facts.directives = directives(&source.text);
        outline
    }

    /// For a file that does not parse. It is then loaded, and so reported, where it may matter.
    fn guessed(script: &Script<'_>) -> Self {
        let mut guess = Scanned::of(script).outline;
        let is_common_js = ["require(", "exports"].iter().any(|word| script.text.contains(word));
        if script.source_type.is_javascript() && is_common_js {
            guess.facts = Facts { is_module: true, globals: Vec::new(), ..guess.facts };
        }
        guess
    }

    fn parsed(script: &Script<'_>) -> Option<Self> {
        let outline = script.with_parser(|_, parser| {
            let parsed = parser.parse();
            (!parsed.panicked).then(|| parsed::outline(&parsed.program))
        });
        outline.ok()?
    }
}

/// Whether the code imports or exports, in any way.
pub fn is_module(program: &oxc_ast::ast::Program<'_>) -> bool {
    parsed::outline(program).facts.is_module
}

/// Holds the scanner against the parser. `Ok(false)` where the scanner is in doubt, or the file has a syntax error.
pub fn compare_outlines(source: &SourceText) -> Result<bool, String> {
    let script = Script::of(source);
    let scanned = Scanned::of(&script);
    let parse = || {
        script.with_parser(|_, parser| {
            let parsed = parser.parse();
            (!parsed.panicked && parsed.diagnostics.is_empty()).then(|| parsed::outline(&parsed.program))
        })
    };
    if !scanned.is_exact {
        return Ok(false);
    }
    let Ok(Some(Outline { facts: parsed, .. })) = parse() else { return Ok(false) };
    let scanned = scanned.outline.facts;
    let globals: rustc_hash::FxHashSet<_> = scanned.globals.iter().collect();
    let is_scanned = |(name, is_value): &(String, bool)| {
        globals.contains(&(name.clone(), true)) || globals.contains(&(name.clone(), *is_value))
    };
    let agree = (scanned.is_module, &scanned.imports, &scanned.modules)
        == (parsed.is_module, &parsed.imports, &parsed.modules)
        && parsed.globals.iter().all(is_scanned);
    if agree { Ok(true) } else { Err(format!("the scanner finds {scanned:?}\nthe parser finds {parsed:?}")) }
}

/// The mode that the attributes ahead ask for: `{ "resolution-mode": "import" }`.
pub fn resolution_mode(rest: Scanner<'_>) -> Option<Format> {
    let tokens = rest.take_while(|token| !matches!(*token, "}" | ")" | ";"));
    let mut texts = tokens.filter_map(|token| token.strip_prefix(['"', '\''])?.strip_suffix(['"', '\'']));
    texts.find(|&key| key == "resolution-mode")?;
    Format::of_mode(texts.next()?)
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
        Outline::of(&SourceText::new(name, text)).facts.imports.into_iter().map(|(specifier, _)| specifier).collect()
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
        let facts = Outline::of(&SourceText::new("a.d.ts", text)).facts;
        assert!(!facts.is_module);
        assert_eq!(facts.globals.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["D", "A", "b", "c"]);
        assert_eq!(facts.modules, ["m"]);
    }

    #[test]
    fn text_that_only_a_parser_reads_right_hides_nothing() {
        for (name, start) in [
            ("a.tsx", "export const a = <p>image/* only</p>;"),
            ("a.tsx", "export const a = <p>`</p>;"),
            ("a.ts", "export default /\\/*$/;"),
            ("a.ts", "if (a) /`/.test(b);"),
            ("a.ts", "let a\n/[/*]/.test(b);"),
            ("a.ts", "function f() {} /{/.test(b);"),
            ("a.ts", "#!/bin/env/*"),
            ("a.ts", "// note\u{2028}const a = `\n`;"),
        ] {
            let text = format!("{start}\nimport 'b'; declare global {{ var c: 1 }}");
            let facts = Outline::of(&SourceText::new(name, text)).facts;
            assert_eq!((facts.imports.len(), facts.globals), (1, vec![("c".to_owned(), true)]), "{start}");
        }
    }

    #[test]
    fn the_scanner_agrees_with_the_parser_on_random_statements() {
        let pieces = [
            "import a from 'a'",
            "import type { B } from \"b\"",
            "export * as c from 'c'",
            "export { d }",
            "from",
            "import e = require('e')",
            "import f = g.h",
            "type I = import('i').I",
            "x.import",
            "x.\nexport",
            "'j'",
            "declare global { var k: 1, l: 2 }",
            "declare module 'm' { import 'n'; global { type O = 1 } }",
            "interface P { import: 1; export?: 2; module\n'q': 3 }",
            "declare const { r }: S, t: U<V, {}>",
            "/ 2",
            "/import 'u'/",
            "`${'`'} import 'v'`",
            "/* import 'w' */",
            "// export",
            "(x)",
            "y",
            "\u{a0}",
            "{}",
            "export as namespace Z",
            "namespace N { export const o = 1 }",
            "[...import('s')]",
            "import.meta",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut compared = 0;
        for _ in 0..20_000 {
            let mut text = String::new();
            for _ in 0..random.usize(1..5) {
                text += random.choice(pieces).unwrap();
                text += random.choice([";", "\n", " ", ";\n", ""]).unwrap();
            }
            let source = SourceText::new(random.choice(["a.ts", "a.d.ts", "a.tsx"]).unwrap(), &text);
            compared += usize::from(compare_outlines(&source).unwrap_or_else(|fault| panic!("{text}\n{fault}")));
        }
        assert!(compared > 1000, "{compared}");
    }
}
