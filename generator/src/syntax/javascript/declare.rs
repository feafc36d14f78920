//! The tags that declare something by themselves: `@typedef`, `@callback` and `@import`.

use oxc_ast::ast::*;
use oxc_span::Span;

use super::grammar::tokens::is_string;
use super::grammar::{Parsed, TypeParser};
use super::nodes::{Nodes, TypeParameters};
use super::tags::{HEADS, PROPERTY, Tag, TagReader};

pub fn declares_type(tag: &Tag<'_>) -> bool {
    matches!(tag.name, "typedef" | "callback")
}

/// Each tag that declares something, with the tags after it that are about that.
pub fn groups<'t, 'a>(tags: &'t [Tag<'a>]) -> impl Iterator<Item = &'t [Tag<'a>]> {
    tags.chunk_by(|_, next| !HEADS.contains(&next.name)).filter(|group| HEADS.contains(&group[0].name))
}

impl<'a> Nodes<'a> {
    pub fn alias(
        &self,
        start: u32,
        (span, name): (Span, &'a str),
        generics: TypeParameters<'a>,
        ty: TSType<'a>,
    ) -> Declaration<'a> {
        let (whole, name) = (Span::new(start, span.end), BindingIdentifier::new(span, name, self));
        Declaration::TSTypeAliasDeclaration(TSTypeAliasDeclaration::boxed(whole, name, generics, ty, false, self))
    }

    fn in_namespace(&self, (span, name): (Span, &'a str), inner: Declaration<'a>) -> Declaration<'a> {
        let block = TSModuleBlock::boxed(span, self.list([]), self.list([self.exported(inner)]), self);
        let (name, body) = (BindingIdentifier::new(span, name, self), TSNamespaceDeclarationBody::TSModuleBlock(block));
        let kind = TSNamespaceDeclarationKind::Namespace;
        Declaration::TSNamespaceDeclaration(TSNamespaceDeclaration::boxed(span, name, body, kind, false, self))
    }
}

impl<'a> TagReader<'_, 'a> {
    /// The aliases of a comment's `@typedef` and `@callback` tags.
    pub fn aliases(&mut self, comment: Span, tags: &[Tag<'a>]) -> Vec<Declaration<'a>> {
        let (nodes, mut declarations) = (self.nodes, Vec::new());
        for group in groups(tags).filter(|group| declares_type(&group[0])) {
            let mut head = self.entry(group);
            // The comment's own text describes the first type that it declares.
            let lead = Span::new(comment.start, tags[0].start).source_text(nodes.text);
            let has_lead = lead.contains(|c: char| !c.is_whitespace() && !"/*".contains(c)) || !tags[0].is_structural();
            if declarations.is_empty() && has_lead {
                head.doc.start = comment.start;
            }
            self.note_doc(&head);
            let Some(name) = head.path.pop() else { continue };
            let ty = if group[0].name == "callback" {
                let (signature, returns) = self.signature(group, None);
                Some(nodes.function_type(head.span, signature, returns))
            } else {
                let stated = head.ty.take().or_else(|| self.find_type(group, &["type"]));
                let members = self.entries(group, &PROPERTY);
                self.with_members(stated, head.span, members)
            };
            let ty = ty.unwrap_or_else(|| nodes.any(head.span));
            let mut declaration = nodes.alias(head.span.start, name, self.type_parameters(tags), ty);
            for &namespace in head.path.iter().rev() {
                declaration = nodes.in_namespace(namespace, declaration);
            }
            declarations.push(declaration);
        }
        declarations
    }

    /// An `@import`. Where it cannot be read, the names before the fault stand for that fault.
    pub fn import(&self, tag: &Tag<'a>) -> Vec<Statement<'a>> {
        let (nodes, mut specifiers) = (self.nodes, Vec::new());
        let mut parser = self.parser(tag);
        let source = import_clause(nodes, &mut parser, &mut specifiers).and_then(|()| parser.string());
        let source = match source {
            Ok(source) => source,
            Err(misfit) => {
                let unreadable = |specifier: &ImportDeclarationSpecifier<'a>| {
                    let name = (specifier.local().span, specifier.local().name.as_str());
                    nodes.alias(name.0.start, name, None, nodes.unreadable(misfit)).into()
                };
                return specifiers.iter().map(unreadable).collect();
            }
        };
        let attributes = if parser.tokens.eat("with") { parser.import_attributes().ok() } else { None };
        let with = attributes.map(|span| WithClause::boxed(span, WithClauseKeyword::With, nodes.list([]), nodes));
        let (span, specifiers) = (parser.tokens.since(tag.start), Some(nodes.list(specifiers)));
        let import = ImportDeclaration::boxed(span, specifiers, source, None, with, ImportOrExportKind::Type, nodes);
        vec![Statement::ImportDeclaration(import)]
    }
}

/// `A, { B, C as D } from` or `* as A from`.
fn import_clause<'a>(
    nodes: &Nodes<'a>,
    parser: &mut TypeParser<'_, 'a>,
    specifiers: &mut Vec<ImportDeclarationSpecifier<'a>>,
) -> Parsed<()> {
    let local =
        |parser: &mut TypeParser<'_, 'a>| parser.name().map(|(span, name)| BindingIdentifier::new(span, name, nodes));
    if !matches!(parser.tokens.current, "{" | "*") {
        let name = local(parser)?;
        specifiers.push(ImportDeclarationSpecifier::new_import_default_specifier(name.span, name, nodes));
        parser.tokens.eat(",");
    }
    if parser.tokens.eat("*") {
        parser.expect("as")?;
        let name = local(parser)?;
        specifiers.push(ImportDeclarationSpecifier::new_import_namespace_specifier(name.span, name, nodes));
    } else if parser.tokens.eat("{") {
        while !parser.tokens.eat("}") {
            if !matches!(parser.tokens.peek(1), "," | "}" | "as") {
                parser.tokens.eat("type");
            }
            let (span, imported) = if is_string(parser.tokens.current) {
                parser.string().map(|text| (text.span, text.value.as_str()))?
            } else {
                parser.name()?
            };
            let name =
                if parser.tokens.eat("as") { local(parser)? } else { BindingIdentifier::new(span, imported, nodes) };
            specifiers.push(nodes.import_specifier((span, imported), name));
            parser.tokens.eat(",");
        }
    }
    parser.expect("from")
}
