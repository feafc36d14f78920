//! One file's text as a small, owned tree. No oxc type leaves this stage.

mod cache;
mod guard;
pub mod jsdoc;
mod lower;
mod tree;

use oxc_allocator::Allocator;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

use crate::diagnostics::{Code, Diagnostic, SourceText, Span, display_path};
pub use cache::ParseCache;
pub use oxc_syntax::identifier::is_identifier_name as is_identifier;
pub use tree::*;

/// A file with more syntax errors than this shows the first ones.
const SYNTAX_ERRORS_SHOWN: usize = 5;

pub fn parse(source: &SourceText) -> Module {
    if let Err(error) = guard::check_nesting(source) {
        return Module::broken(vec![error]);
    }
    let allocator = Allocator::default();
    let options = ParseOptions { preserve_parens: false, ..ParseOptions::default() };
    let name = source.path.file_name().unwrap_or_default().to_ascii_lowercase();
    let is_declarations = name.contains(".d.") && name.ends_with("ts");
    let source_type = match name.rsplit('.').next() {
        Some("tsx") => SourceType::tsx(),
        _ if is_declarations => SourceType::d_ts(),
        _ => SourceType::ts(),
    };
    let parser = Parser::new(&allocator, &source.text, source_type).with_options(options);
    let convert = |error: &oxc_diagnostics::OxcDiagnostic| {
        let message = format!("syntax error in {}: {}", display_path(&source.path), error.message);
        let labelled = error.labels.iter().fold(Diagnostic::new(Code::Syntax, message), |diagnostic, label| {
            let span = Span { start: label.offset(), end: label.offset() + label.len() };
            diagnostic.at(source.locate(span), label.label().unwrap_or_default())
        });
        labelled.with_help(error.help.as_deref().map(str::to_owned))
    };
    if name.ends_with(".json") {
        return match parser.parse_expression() {
            Ok(value) => lower::json_module(&source.text, &value),
            Err(errors) => Module::broken(errors.iter().take(SYNTAX_ERRORS_SHOWN).map(convert).collect()),
        };
    }
    let parsed = parser.parse();
    let errors = parsed.diagnostics.iter().take(SYNTAX_ERRORS_SHOWN).map(convert).collect();
    if parsed.panicked {
        return Module::broken(errors);
    }
    let mut module = lower::module(&allocator, parsed.program, is_declarations);
    module.is_module |= matches!(name.rsplit('.').next(), Some("mts" | "cts")) && !is_declarations;
    module.errors = errors;
    module
}
