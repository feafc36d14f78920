//! One file's text as a small, owned tree. No oxc type leaves this stage.

mod blocks;
mod cache;
mod guard;
mod javascript;
pub mod jsdoc;
mod lower;
mod tree;

use std::sync::Arc;

use oxc_allocator::Allocator;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

use crate::diagnostics::{Code, Diagnostic, SourceText, Span, display_path};
use crate::sources::{is_declarations, is_javascript};
pub use cache::ParseCache;
use lower::Functions;
pub use oxc_syntax::identifier::is_identifier_name as is_identifier;
pub use tree::*;

/// A file with more syntax errors than this shows the first ones.
const SYNTAX_ERRORS_SHOWN: usize = 5;

pub fn parse(source: &SourceText) -> Module {
    parse_as(source, source_type_of(source), Functions::Read)
}

/// Some of a file's statements, as a module of their own.
pub fn parse_part(source: &Arc<SourceText>, parts: &[Span]) -> Module {
    let text = Arc::new(SourceText::excerpt(source, parts));
    Module { rewritten: Some(text.clone()), ..parse(&text) }
}

/// Like [`parse`], but functions, and parts of a huge file, are left for later.
fn parse_lazily(source: &Arc<SourceText>) -> Module {
    let source_type = source_type_of(source);
    blocks::parse_huge(source, source_type).unwrap_or_else(|| parse_as(source, source_type, Functions::Unread))
}

fn source_type_of(source: &SourceText) -> SourceType {
    let name = source.path.file_name().unwrap_or_default().to_ascii_lowercase();
    match name.rsplit('.').next() {
        Some("tsx") => SourceType::tsx(),
        _ if is_javascript(&name) => SourceType::unambiguous().with_jsx(true),
        _ if is_declarations(&name) => SourceType::d_ts(),
        _ => SourceType::ts(),
    }
}

fn parse_as(source: &SourceText, source_type: SourceType, functions: Functions) -> Module {
    if let Err(error) = guard::check_nesting(source) {
        return Module::broken(vec![error]);
    }
    let allocator = Allocator::default();
    // In JavaScript, a comment before parentheses is a cast.
    let options = ParseOptions { preserve_parens: source_type.is_javascript(), ..ParseOptions::default() };
    let parser = Parser::new(&allocator, &source.text, source_type).with_options(options);
    let convert = |error: &oxc_diagnostics::OxcDiagnostic| {
        let message = format!("syntax error in {}: {}", display_path(&source.path), error.message);
        let labelled = error.labels.iter().fold(Diagnostic::new(Code::Syntax, message), |diagnostic, label| {
            let span = Span { start: label.offset(), end: label.offset() + label.len() };
            diagnostic.at(source.locate(span), label.label().unwrap_or_default())
        });
        labelled.with_help(error.help.as_deref().map(str::to_owned))
    };
    if source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        return match parser.parse_expression() {
            Ok(value) => lower::json_module(&source.text, &value),
            Err(errors) => Module::broken(errors.iter().take(SYNTAX_ERRORS_SHOWN).map(convert).collect()),
        };
    }
    let parsed = parser.parse();
    let errors: Vec<_> = parsed.diagnostics.iter().take(SYNTAX_ERRORS_SHOWN).map(convert).collect();
    if parsed.panicked {
        return Module::broken(errors);
    }
    if source_type.is_javascript() {
        let translation = Arc::new(javascript::translate(source, &parsed.program));
        return Module {
            rewritten: Some(translation.clone()),
            ..parse_as(&translation, SourceType::tsx(), Functions::Read)
        };
    }
    let functions = if errors.is_empty() { functions } else { Functions::Read };
    let mut module = lower::module(&allocator, parsed.program, functions);
    module.errors = errors;
    module
}
