//! Gives the tree of a JavaScript file the nodes that its JSDoc, its `require` calls and its prototypes stand for.
//!
//! The text stays as it is, and each new node has its span where it was written. So the tree is lowered like that of a
//! TypeScript file, and a type that cannot be read is a fault of that one node.

mod annotate;
mod declare;
mod grammar;
mod nodes;
mod prototypes;
mod requires;
mod tags;

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_ast_visit::VisitMut;

use super::lower::JavaScript;
use crate::diagnostics::Span;
use crate::sources::is_module;
use annotate::Annotator;
use nodes::Nodes;

/// Returns what the lowering needs to know beside the tree.
pub fn complete<'a>(allocator: &'a Allocator, program: &mut Program<'a>, is_forced_module: bool) -> JavaScript {
    let nodes = Nodes::new(allocator, program.source_text);
    let is_module = is_forced_module || is_module(program);
    let has_module_syntax = program.body.iter().any(|statement| statement.is_module_declaration());
    let mut annotator = Annotator::new(&nodes, program, is_module);
    annotator.import_required(&mut program.body);
    annotator.visit_program(program);
    // A comment that declares a type says nothing about the code after it.
    program.comments.retain(|comment| !annotator.declares_types(comment.span));
    let docs = annotator.reader.docs.iter().map(|&(node, doc)| (node, Span { start: doc.start, end: doc.end }));
    JavaScript {
        is_module,
        is_common_js: is_module && !has_module_syntax,
        docs: docs.collect(),
        required: annotator.required,
    }
}
