//! One file's text as a small, owned tree. No oxc type leaves this stage.

mod blocks;
mod cache;
mod component;
mod erase;
mod javascript;
pub mod jsdoc;
mod lower;
mod tree;

use std::sync::Arc;

use camino::Utf8Path;
use oxc_allocator::Allocator;
use oxc_diagnostics::OxcDiagnostic;
use oxc_parser::Parser;

use crate::diagnostics::{Code, Diagnostic, SourceText, Span, display_path};
use crate::sources::{Laziness, Script, is_component, laziness};
pub use blocks::compare_blocks;
pub use cache::ParseCache;
pub use erase::erase_types;
use lower::Functions;
pub use oxc_syntax::identifier::is_identifier_name as is_identifier;
pub use tree::*;

/// A file with more syntax errors than this shows the first ones.
const SYNTAX_ERRORS_SHOWN: usize = 5;

pub fn parse(source: &SourceText) -> Module {
    parse_with(source, Functions::Read)
}

/// Some of a file's statements, as a module of their own.
pub fn parse_part(source: &Arc<SourceText>, parts: &[Span]) -> Module {
    let text = Arc::new(SourceText::excerpt(source, parts));
    Module { rewritten: Some(text.clone()), ..parse(&text) }
}

/// Like [`parse`], but functions, and parts of a huge file, are left for later.
fn parse_lazily(source: &Arc<SourceText>) -> Module {
    if laziness() == Laziness::Never || is_component(source.path.as_str()) {
        return parse(source);
    }
    blocks::parse_huge(source).unwrap_or_else(|| parse_with(source, Functions::Unread))
}

fn parse_with(source: &SourceText, functions: Functions) -> Module {
    let is_json = source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let parsed = Script::of(source).with_parser(|allocator, parser| {
        if is_json { parse_json(source, parser) } else { parse_code(source, allocator, parser, functions) }
    });
    let mut module = parsed.unwrap_or_else(|error| Module::broken(vec![error]));
    if is_component(source.path.as_str()) {
        component::complete(&mut module);
    }
    module
}

fn parse_json(source: &SourceText, parser: Parser<'_>) -> Module {
    match parser.parse_expression() {
        Ok(value) => lower::json_module(&source.text, &value),
        Err(errors) => Module::broken(syntax_errors(source, errors.iter())),
    }
}

fn parse_code<'a>(source: &SourceText, allocator: &'a Allocator, parser: Parser<'a>, functions: Functions) -> Module {
    let parsed = parser.parse();
    let errors = syntax_errors(source, parsed.diagnostics.iter());
    if parsed.panicked {
        return Module::broken(errors);
    }
    let mut program = parsed.program;
    let is_javascript = program.source_type.is_javascript();
    let javascript =
        is_javascript.then(|| javascript::complete(allocator, &mut program, is_always_module(&source.path)));
    // A function is read later from its text alone, and JavaScript may add to it from anywhere.
    let functions = if errors.is_empty() && !is_javascript { functions } else { Functions::Read };
    let mut module = lower::module(allocator, program, functions, javascript);
    module.is_module |= !parsed.module_record.import_metas.is_empty();
    module.errors = errors;
    module
}

fn is_always_module(path: &Utf8Path) -> bool {
    is_component(path.as_str()) || matches!(path.extension(), Some("mjs" | "cjs"))
}

fn syntax_errors<'e>(source: &SourceText, errors: impl Iterator<Item = &'e OxcDiagnostic>) -> Vec<Diagnostic> {
    let convert = |error: &OxcDiagnostic| {
        let message = format!("syntax error in {}: {}", display_path(&source.path), error.message);
        let mut diagnostic = Diagnostic::new(Code::Syntax, message);
        for label in error.labels.iter() {
            let span = Span { start: label.offset(), end: label.offset() + label.len() };
            diagnostic = diagnostic.at(source.locate(span), label.label().unwrap_or_default());
        }
        diagnostic.with_help(error.help.as_deref().map(str::to_owned))
    };
    errors.take(SYNTAX_ERRORS_SHOWN).map(convert).collect()
}
