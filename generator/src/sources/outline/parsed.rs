//! A file's outline from oxc's tree. This decides what an outline is; the scanner only gets there sooner.

use oxc_ast::ast::{self, Declaration, Expression, Statement};
use oxc_ast_visit::{Visit, walk};

use super::{ImportStyle, Outline, resolution_mode};
use crate::sources::text::scanner::Scanner;

struct Reader<'t> {
    text: &'t str,
    is_javascript: bool,
    outline: Outline,
}

pub fn outline(program: &ast::Program<'_>) -> Outline {
    let is_javascript = program.source_type.is_javascript();
    let mut reader = Reader { text: program.source_text, is_javascript, outline: Outline::default() };
    if is_javascript {
        for comment in program.comments.iter().filter(|comment| comment.is_jsdoc()) {
            reader.read_comment(comment.content_span().source_text(program.source_text));
        }
    }
    reader.visit_program(program);
    for statement in &program.body {
        let facts = &mut reader.outline.facts;
        match statement {
            Statement::TSExternalModuleDeclaration(module) => facts.modules.push(module.id.value.to_string()),
            Statement::TSImportEqualsDeclaration(import) => facts.is_module |= import.module_reference.is_external(),
            _ => facts.is_module |= statement.is_module_declaration(),
        }
    }
    if !reader.outline.facts.is_module {
        reader.add_globals(&program.body);
    }
    reader.outline
}

/// The specifier of `require("name")`.
pub fn required<'n, 'a>(call: &'n ast::CallExpression<'a>) -> Option<&'n str> {
    match &call.arguments[..] {
        [only] if call.callee.is_specific_id("require") => constant_text(only.as_expression()?),
        _ => None,
    }
}

fn constant_text<'n>(value: &'n Expression<'_>) -> Option<&'n str> {
    match value {
        Expression::StringLiteral(text) => Some(&text.value),
        Expression::TemplateLiteral(template) => template.single_quasi().map(|text| text.as_str()),
        _ => None,
    }
}

/// `exports` or `module.exports`.
pub fn is_exports(value: &Expression<'_>) -> bool {
    value.is_specific_id("exports") || value.is_specific_member_access("module", "exports")
}

/// Whether an assignment to `target` sets the exports of a CommonJS module, or something in them.
fn is_in_exports(mut target: &ast::MemberExpression<'_>) -> bool {
    while let Some(object) = target.object().as_member_expression() {
        target = object;
    }
    target.object().is_specific_id("exports") || target.is_specific_member_access("module", "exports")
}

impl Reader<'_> {
    fn add_import(&mut self, specifier: &str, style: ImportStyle) {
        self.outline.facts.imports.push((specifier.to_owned(), style));
    }

    /// The style of an import of types, whose attributes start at `offset`.
    fn style_by(&self, attributes: Option<u32>) -> ImportStyle {
        let mode = attributes.and_then(|offset| resolution_mode(Scanner::new(self.text, offset as usize)));
        mode.map_or(ImportStyle::Plain, ImportStyle::Mode)
    }

    fn add_clause(
        &mut self,
        source: &ast::StringLiteral<'_>,
        kind: ast::ImportOrExportKind,
        with: Option<&ast::WithClause<'_>>,
    ) {
        let attributes = with.filter(|_| kind.is_type()).map(|with| with.span.start);
        self.add_import(&source.value, self.style_by(attributes));
    }

    /// `@import { A } from "a"` and `{import("a").A}` in JSDoc. An `@example` may hold a call, but never after a `{`.
    fn read_comment(&mut self, comment: &str) {
        for (at, _) in comment.match_indices("import") {
            let (before, rest) = (&comment[..at], &comment[at + "import".len()..]);
            let is_tag = before.ends_with('@');
            let last_tag = before.rsplit_once('@').map_or("", |(_, tag)| tag);
            let is_in_type =
                rest.trim_start().starts_with('(') && last_tag.contains('{') && !last_tag.starts_with("example");
            if !is_tag && !is_in_type {
                continue;
            }
            let mut tokens = Scanner::new(rest, 0);
            let is_string = |token: &&str| token.starts_with(['"', '\'']);
            let specifier =
                if is_tag { tokens.by_ref().take_while(|&token| token != "@").find(is_string) } else { tokens.nth(1) };
            let Some(specifier) = specifier.filter(is_string) else { continue };
            let mode = if matches!(tokens.next(), Some("with" | ",")) { resolution_mode(tokens) } else { None };
            self.add_import(specifier.trim_matches(['"', '\'']), mode.map_or(ImportStyle::Plain, ImportStyle::Mode));
        }
    }

    fn add_globals(&mut self, statements: &[Statement<'_>]) {
        let globals = &mut self.outline.facts.globals;
        for statement in statements {
            let declaration = match statement {
                Statement::ExportDeclaration(export) => Some(&export.declaration),
                _ => statement.as_declaration(),
            };
            let (name, is_value) = match declaration {
                Some(Declaration::VariableDeclaration(variables)) => {
                    let names =
                        variables.declarations.iter().flat_map(|variable| variable.id.get_binding_identifiers());
                    globals.extend(names.map(|name| (name.name.to_string(), true)));
                    continue;
                }
                Some(Declaration::FunctionDeclaration(function)) => (function.id.as_ref(), true),
                Some(Declaration::ClassDeclaration(class)) => (class.id.as_ref(), true),
                Some(Declaration::TSEnumDeclaration(node)) => (Some(&node.id), true),
                Some(Declaration::TSNamespaceDeclaration(node)) => (Some(&node.id), true),
                Some(Declaration::TSImportEqualsDeclaration(node)) => (Some(&node.id), node.import_kind.is_value()),
                Some(Declaration::TSTypeAliasDeclaration(node)) => (Some(&node.id), false),
                Some(Declaration::TSInterfaceDeclaration(node)) => (Some(&node.id), false),
                Some(Declaration::TSExternalModuleDeclaration(_) | Declaration::TSGlobalDeclaration(_)) | None => {
                    continue;
                }
            };
            globals.extend(name.map(|name| (name.name.to_string(), is_value)));
        }
    }
}

impl<'a> Visit<'a> for Reader<'_> {
    fn visit_module_declaration(&mut self, node: &ast::ModuleDeclaration<'a>) {
        match node {
            ast::ModuleDeclaration::ImportDeclaration(node) => {
                self.add_clause(&node.source, node.import_kind, node.with_clause.as_deref())
            }
            ast::ModuleDeclaration::ExportAllDeclaration(node) => {
                self.add_clause(&node.source, node.export_kind, node.with_clause.as_deref())
            }
            ast::ModuleDeclaration::ExportFromDeclaration(node) => {
                self.add_clause(&node.source, node.export_kind, node.with_clause.as_deref())
            }
            ast::ModuleDeclaration::ExportDeclaration(node) => {
                self.outline.exports_types |= matches!(
                    node.declaration,
                    Declaration::TSInterfaceDeclaration(_) | Declaration::TSTypeAliasDeclaration(_)
                )
            }
            ast::ModuleDeclaration::TSNamespaceExportDeclaration(node) => {
                self.outline.facts.globals.push((node.id.name.to_string(), true))
            }
            _ => {}
        }
        walk::walk_module_declaration(self, node);
    }

    fn visit_ts_external_module_reference(&mut self, node: &ast::TSExternalModuleReference<'a>) {
        self.add_import(&node.expression.value, ImportStyle::Require);
    }

    fn visit_ts_import_type(&mut self, node: &ast::TSImportType<'a>) {
        self.add_import(&node.source.value, self.style_by(node.options.as_ref().map(|options| options.span.start)));
        walk::walk_ts_import_type(self, node);
    }

    fn visit_ts_global_declaration(&mut self, node: &ast::TSGlobalDeclaration<'a>) {
        self.add_globals(&node.body.body);
        walk::walk_ts_global_declaration(self, node);
    }

    fn visit_import_expression(&mut self, node: &ast::ImportExpression<'a>) {
        if let Some(specifier) = constant_text(&node.source) {
            self.add_import(specifier, ImportStyle::Call);
        }
        walk::walk_import_expression(self, node);
    }

    fn visit_import_meta(&mut self, _: &ast::ImportMeta) {
        self.outline.facts.is_module = true;
    }

    fn visit_call_expression(&mut self, node: &ast::CallExpression<'a>) {
        if self.is_javascript {
            if let Some(specifier) = required(node) {
                self.outline.facts.is_module = true;
                self.add_import(specifier, ImportStyle::Require);
            }
            let first = node.arguments.first().and_then(ast::Argument::as_expression);
            self.outline.facts.is_module |=
                node.callee.is_specific_member_access("Object", "defineProperty") && first.is_some_and(is_exports);
        }
        walk::walk_call_expression(self, node);
    }

    fn visit_assignment_expression(&mut self, node: &ast::AssignmentExpression<'a>) {
        self.outline.facts.is_module |=
            self.is_javascript && node.left.as_member_expression().is_some_and(is_in_exports);
        walk::walk_assignment_expression(self, node);
    }
}
