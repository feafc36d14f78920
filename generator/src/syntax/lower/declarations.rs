//! Statements that declare, import or export.

use oxc_ast::ast::{self, Statement};

use super::{Lowering, ident, span_of};
use crate::diagnostics::Span;
use crate::sources::scanner::Scanner;
use crate::sources::{ImportStyle, resolution_mode};
use crate::syntax::tree::*;

pub fn makes_module(statement: &Statement<'_>) -> bool {
    match statement {
        Statement::TSImportEqualsDeclaration(import) => import.module_reference.is_external(),
        _ => statement.is_module_declaration(),
    }
}

/// An ambient block exports all its declarations, unless it has one of these.
pub fn lists_exports(statement: &Statement<'_>) -> bool {
    match statement {
        Statement::ExportDefaultDeclaration(export) => export.declaration.is_expression(),
        _ => matches!(
            statement,
            Statement::ExportNamedDeclaration(_)
                | Statement::ExportFromDeclaration(_)
                | Statement::ExportAllDeclaration(_)
                | Statement::TSExportAssignment(_)
        ),
    }
}

fn export_name(name: &ast::ModuleExportName<'_>) -> Ident {
    ident(&name.name(), name)
}

fn import(source: &ast::StringLiteral<'_>, name: Option<Ident>) -> DeclarationKind {
    let what = name.map_or(Imported::Namespace, |name| Imported::Named(Box::new(name)));
    DeclarationKind::Import { from: Box::new(ident(&source.value, source)), what }
}

impl Lowering<'_> {
    /// The body of a namespace or an ambient module.
    fn block(&mut self, statements: &[Statement<'_>], is_ambient: bool) {
        let (Some(first), Some(last)) = (statements.first(), statements.last()) else { return };
        let span = Span { start: span_of(first).start, end: span_of(last).end };
        let exports_all = is_ambient && !statements.iter().any(lists_exports);
        let outer = std::mem::replace(&mut self.is_ambient, is_ambient);
        self.in_container(span, |this| this.statements_in_scope(statements, is_ambient, exports_all));
        self.is_ambient = outer;
    }

    pub(super) fn statements_in_scope(&mut self, statements: &[Statement<'_>], is_ambient: bool, exports_all: bool) {
        for statement in statements {
            let doc = self.doc_before(statement);
            match statement {
                Statement::TSImportEqualsDeclaration(_) => {
                    self.declaration(statement.to_declaration(), Export::No, doc, is_ambient)
                }
                _ if let Some(declaration) = statement.as_declaration() => {
                    self.declaration(declaration, if exports_all { Export::Yes } else { Export::No }, doc, is_ambient);
                }
                _ if statement.is_module_declaration() => self.module_statement(statement, doc, is_ambient),
                Statement::ExpressionStatement(_) | Statement::EmptyStatement(_) => self.statement(statement),
                _ => {
                    self.bind_names();
                    self.statement(statement);
                }
            }
            self.mentioned.clear();
        }
    }

    /// Declares the statement without lowering it, if it is a function that reads the same apart from its file.
    pub(super) fn declare_unread(&mut self, statement: &Statement<'_>) -> bool {
        let (declaration, export) = match statement {
            Statement::ExportDeclaration(node) => (Some(&node.declaration), Export::Yes),
            _ => (statement.as_declaration(), Export::No),
        };
        let Some(ast::Declaration::FunctionDeclaration(function)) = declaration else { return false };
        let (Some(name), Some(_)) = (&function.id, &function.body) else { return false };
        let doc = self.doc_before(statement);
        let start = doc.unwrap_or(span_of(statement)).start;
        // How a comment is read depends on its column.
        let is_at_margin = start == 0 || self.text.as_bytes()[start as usize - 1] == b'\n';
        if is_at_margin {
            let kind = DeclarationKind::UnreadFunction(Span { start, ..span_of(statement) });
            self.declare(None, Declaration { id: ident(&name.name, name), doc, export, kind });
        }
        is_at_margin
    }

    fn add(&mut self, id: Ident, export: Export, kind: DeclarationKind) {
        self.declare(None, Declaration { id, doc: None, export, kind });
    }

    fn module_statement(&mut self, statement: &Statement<'_>, doc: Option<Span>, is_ambient: bool) {
        match statement {
            Statement::ImportDeclaration(node) => self.imports(node),
            Statement::ExportDeclaration(node) => {
                // Decorators may stand between a class's comment and its `export`.
                let doc = doc.or_else(|| match &node.declaration {
                    ast::Declaration::ClassDeclaration(class) => self.doc_before(class.decorators.first()?),
                    _ => None,
                });
                self.declaration(&node.declaration, Export::Yes, doc, is_ambient);
            }
            Statement::ExportNamedDeclaration(node) => {
                for specifier in &node.specifiers {
                    let first = export_name(&specifier.local);
                    let path = Path { head: Head::Scope(self.scope), first, rest: Box::default() };
                    self.add(export_name(&specifier.exported), Export::Only, DeclarationKind::Link(Box::new(path)));
                }
            }
            Statement::ExportFromDeclaration(node) => {
                self.note_mode(&node.source, node.with_clause.as_deref().map(span_of));
                for specifier in &node.specifiers {
                    let kind = import(&node.source, Some(export_name(&specifier.local)));
                    self.add(export_name(&specifier.exported), Export::Only, kind);
                }
            }
            Statement::ExportAllDeclaration(node) => {
                self.note_mode(&node.source, node.with_clause.as_deref().map(span_of));
                match &node.exported {
                    Some(name) => self.add(export_name(name), Export::Only, import(&node.source, None)),
                    None => self.module.scopes[self.scope.0 as usize]
                        .star_exports
                        .push(ident(&node.source.value, &node.source)),
                }
            }
            Statement::ExportDefaultDeclaration(node) => {
                let (name, kind) = match &node.declaration {
                    ast::ExportDefaultDeclarationKind::FunctionDeclaration(function) => {
                        (function.id.as_ref(), DeclarationKind::Function(self.function(function.as_ref().into())))
                    }
                    ast::ExportDefaultDeclarationKind::ClassDeclaration(class) => {
                        (class.id.as_ref(), self.class(class))
                    }
                    ast::ExportDefaultDeclarationKind::TSInterfaceDeclaration(interface) => {
                        (Some(&interface.id), self.interface(interface))
                    }
                    value => return self.export_value("default", value.to_expression()),
                };
                let id = name.map_or_else(|| ident("default", statement), |name| ident(&name.name, name));
                self.declare(None, Declaration { id, doc, export: Export::Default, kind });
            }
            Statement::TSExportAssignment(node) => self.export_value(EXPORT_ASSIGNMENT, &node.expression),
            Statement::TSNamespaceExportDeclaration(node) => {
                self.add(ident(&node.id.name, &node.id), Export::No, DeclarationKind::GlobalAlias)
            }
            _ => {}
        }
    }

    /// Notes the `resolution-mode` among an import's attributes, if there is one.
    pub(super) fn note_mode(&mut self, source: &ast::StringLiteral<'_>, attributes: Option<Span>) {
        let mode =
            attributes.and_then(|attributes| resolution_mode(Scanner::new(self.text, attributes.start as usize)));
        self.module.import_styles.extend(mode.map(|mode| (source.span.start, ImportStyle::Mode(mode))));
    }

    fn imports(&mut self, node: &ast::ImportDeclaration<'_>) {
        let specifiers = node.specifiers.as_ref().map_or(&[][..], |specifiers| specifiers);
        self.note_mode(&node.source, node.with_clause.as_deref().map(span_of));
        for specifier in specifiers {
            let imported = match specifier {
                ast::ImportDeclarationSpecifier::ImportSpecifier(named) => Some(export_name(&named.imported)),
                ast::ImportDeclarationSpecifier::ImportDefaultSpecifier(_) => Some(ident("default", specifier)),
                ast::ImportDeclarationSpecifier::ImportNamespaceSpecifier(_) => None,
            };
            self.add(ident(&specifier.local().name, specifier.local()), Export::No, import(&node.source, imported));
        }
    }

    /// `export default value` and `export = value`. A name brings its types along.
    pub(super) fn export_value(&mut self, name: &str, value: &ast::Expression<'_>) {
        let kind = match self.dotted_name(value) {
            Some(path) => DeclarationKind::Link(Box::new(path)),
            None => DeclarationKind::Variable(Box::new(Variable::constant(self.expr(value)))),
        };
        self.add(ident(name, value), Export::Only, kind);
    }

    pub(super) fn dotted_name(&mut self, mut value: &ast::Expression<'_>) -> Option<Path> {
        let mut rest = Vec::new();
        while let ast::Expression::StaticMemberExpression(access) = value {
            rest.push(ident(&access.property.name, &access.property));
            value = &access.object;
        }
        let ast::Expression::Identifier(first) = value else { return None };
        Some(Path {
            head: self.head_of(first),
            first: ident(&first.name, value),
            rest: rest.into_iter().rev().collect(),
        })
    }

    pub(super) fn declaration(
        &mut self,
        node: &ast::Declaration<'_>,
        export: Export,
        doc: Option<Span>,
        is_ambient: bool,
    ) {
        let is_ambient = is_ambient || node.declare();
        let (name, kind) = match node {
            ast::Declaration::VariableDeclaration(variables) => return self.variables(variables, export, doc),
            ast::Declaration::FunctionDeclaration(function) => {
                (function.id.as_ref(), DeclarationKind::Function(self.function(function.as_ref().into())))
            }
            ast::Declaration::ClassDeclaration(class) => (class.id.as_ref(), self.class(class)),
            ast::Declaration::TSInterfaceDeclaration(interface) => (Some(&interface.id), self.interface(interface)),
            ast::Declaration::TSTypeAliasDeclaration(alias) => {
                let type_params = self.type_params(alias.type_parameters.as_deref());
                let mut body = self.ty(&alias.type_annotation);
                if let TypeKind::Object(object) = &mut body.kind
                    && object
                        .captures
                        .as_ref()
                        .is_none_or(|captures| captures.iter().all(|param| type_params.contains(param)))
                    && self.local_of(alias.id.symbol_id.get()).is_none()
                {
                    object.alias_params = type_params.clone();
                }
                if let TypeKind::Mapped(mapped) = &mut body.kind
                    && matches!(mapped.keys.kind, TypeKind::Parameter(_))
                {
                    mapped.captures = None;
                }
                (Some(&alias.id), DeclarationKind::Alias { type_params, body })
            }
            ast::Declaration::TSEnumDeclaration(node) => {
                (Some(&node.id), DeclarationKind::Enum(self.in_new_scope(|this| this.enum_members(node, is_ambient))))
            }
            ast::Declaration::TSNamespaceDeclaration(namespace) => {
                (Some(&namespace.id), self.namespace(namespace, is_ambient))
            }
            ast::Declaration::TSExternalModuleDeclaration(module) => {
                let body = module.body.as_ref().map(|block| self.in_new_scope(|this| this.block(&block.body, true)));
                return self.add(ident(&module.id.value, &module.id), Export::No, DeclarationKind::AmbientModule(body));
            }
            ast::Declaration::TSGlobalDeclaration(global) => {
                let body = self.in_new_scope(|this| this.block(&global.body.body, true));
                return self.add(ident("global", &global.global_span), Export::No, DeclarationKind::Global(body));
            }
            ast::Declaration::TSImportEqualsDeclaration(node) => {
                (Some(&node.id), self.import_equals(&node.module_reference))
            }
        };
        if let Some(name) = name {
            self.declare(name.symbol_id.get(), Declaration { id: ident(&name.name, name), doc, export, kind });
        }
    }

    fn import_equals(&mut self, reference: &ast::TSModuleReference<'_>) -> DeclarationKind {
        let path = match reference {
            ast::TSModuleReference::ExternalModuleReference(module) => {
                self.module.import_styles.insert(module.expression.span.start, ImportStyle::Require);
                return import(&module.expression, None);
            }
            ast::TSModuleReference::IdentifierReference(name) => {
                Path { head: Head::Scope(self.scope), first: ident(&name.name, reference), rest: Box::default() }
            }
            ast::TSModuleReference::QualifiedName(name) => {
                let left = self.path(&name.left);
                Path { rest: left.rest.into_iter().chain([ident(&name.right.name, &name.right)]).collect(), ..left }
            }
        };
        DeclarationKind::Link(Box::new(path))
    }

    fn in_new_scope(&mut self, lower: impl FnOnce(&mut Self)) -> ScopeId {
        let (outer, inner) = (self.scope, ScopeId(self.module.scopes.len() as u32));
        self.module.scopes.push(Scope { parent: Some(outer), ..Scope::default() });
        let mentioned = std::mem::take(&mut self.mentioned);
        self.scope = inner;
        self.nested(lower);
        (self.scope, self.mentioned) = (outer, mentioned);
        inner
    }

    fn namespace(&mut self, node: &ast::TSNamespaceDeclaration<'_>, is_ambient: bool) -> DeclarationKind {
        DeclarationKind::Namespace(self.in_new_scope(|this| match &node.body {
            ast::TSNamespaceDeclarationBody::TSModuleBlock(block) => this.block(&block.body, is_ambient),
            ast::TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                let kind = this.namespace(inner, is_ambient);
                this.add(ident(&inner.id.name, &inner.id), Export::Yes, kind);
            }
        }))
    }

    fn enum_members(&mut self, node: &ast::TSEnumDeclaration<'_>, is_ambient: bool) {
        let (mut after, mut offset) = (None, 0);
        for member in &node.body.members {
            let id = Ident { name: member.id.static_name().as_str().into(), span: span_of(&member.id) };
            // A cast cannot change the value that the member has at run time.
            let value = member.initializer.as_ref().map(|value| Box::new(self.expr(value.get_inner_expression())));
            // What is only declared may have any value, unless the enum is `const`.
            let unknown = || Box::new(Expr { span: id.span, kind: ExprKind::Of(Keyword::Number) });
            let value = value.or_else(|| (is_ambient && !node.r#const).then(unknown));
            if value.is_some() {
                (after, offset) = (Some(id.name.clone()), 0);
            }
            let kind = DeclarationKind::EnumMember { value, after: after.clone(), offset };
            self.declare(None, Declaration { id, doc: self.doc_before(member), export: Export::Yes, kind });
            offset += 1;
        }
    }
}
