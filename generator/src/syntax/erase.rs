//! TypeScript as JavaScript, for the code that we generate. That has no syntax with a meaning at run time, such as enums.

use oxc_allocator::Allocator;
use oxc_ast::ast::{TSTypeAnnotation, TSTypeParameterDeclaration, TSTypeParameterInstantiation};
use oxc_ast_visit::Visit;
use oxc_parser::Parser;
use oxc_span::{SourceType, Span};

struct Types(Vec<Span>);

impl<'a> Visit<'a> for Types {
    fn visit_ts_type_annotation(&mut self, annotation: &TSTypeAnnotation<'a>) {
        self.0.push(annotation.span);
    }

    fn visit_ts_type_parameter_declaration(&mut self, parameters: &TSTypeParameterDeclaration<'a>) {
        self.0.push(parameters.span);
    }

    fn visit_ts_type_parameter_instantiation(&mut self, arguments: &TSTypeParameterInstantiation<'a>) {
        self.0.push(arguments.span);
    }
}

/// The code without its annotations, type parameters and type arguments.
pub fn erase_types(code: &str) -> String {
    let (allocator, mut types) = (Allocator::default(), Types(Vec::new()));
    types.visit_program(&Parser::new(&allocator, code, SourceType::ts()).parse().program);
    types.0.sort_by_cached_key(|span| span.start);
    let (mut erased, mut from) = (String::with_capacity(code.len()), 0);
    for span in types.0 {
        erased += &code[from..span.start as usize];
        from = span.end as usize;
    }
    erased + &code[from..]
}
