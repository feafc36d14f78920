//! What was left out of a file's parse: its functions, and the blocks of a large one.
//!
//! Each is parsed as a file of its own, which sees the names of the file that it is from.

use std::sync::Arc;

use super::{Fault, File, FileId, Node, Program, Site, Table};
use crate::diagnostics::Span;
use crate::syntax::{Declaration, DeclarationKind, Function, Interface, Module, TypeNode, parse_part};

impl<'a> Program<'a> {
    /// The declaration that is made of the block which the `{}` at `site` stands for; `None` where it is what was written.
    fn block_declaration(&mut self, site: Site) -> Option<Result<Node<'a, DeclarationKind>, Fault>> {
        let blocks = self.module(site.file).blocks.as_ref()?;
        let file = self.part_at(site, |_| blocks.parse(site.span.start))?;
        Some(match (self.syntax_errors(file), self.module(file).scopes[0].declarations.first()) {
            ([], Some(declaration)) => Ok(Node { file, syntax: &declaration.kind }),
            (errors, _) => Err(Fault::Reported(errors.to_vec())),
        })
    }

    /// The type that the `{}` at `site` stands for; `None` where it is what was written.
    pub fn block_at(&mut self, site: Site) -> Option<Result<Node<'a, TypeNode>, Fault>> {
        match self.block_declaration(site)? {
            Ok(node @ Node { syntax: DeclarationKind::Alias { body, .. }, .. }) => Some(Ok(node.with(body))),
            other => other.err().map(Err),
        }
    }

    /// The interface itself, or where its body was left out, one that holds only that.
    pub fn interface_body(&mut self, interface: Node<'a, Interface>) -> Result<Node<'a, Interface>, Fault> {
        let opening = Span { start: interface.body_start, end: interface.body_start + 1 };
        Ok(match self.block_declaration(interface.at(opening)).transpose()? {
            Some(node @ Node { syntax: DeclarationKind::Interface(body), .. }) => node.with(&**body),
            _ => interface,
        })
    }

    /// For a part that was parsed on its own, the file that it is of.
    pub fn whole_file(&self, file: FileId) -> FileId {
        self.file(file).whole
    }

    /// The function that a declaration is, if it is one.
    pub fn declared_function(&mut self, declaration: Node<'a, Declaration>) -> Option<Node<'a, Function>> {
        match declaration.kind {
            DeclarationKind::Function(id) => {
                Some(declaration.with(&self.module(declaration.file).functions[id.0 as usize]))
            }
            DeclarationKind::UnreadFunction(span) => {
                let source = self.file(declaration.file).source;
                let file = self.part_at(declaration.at(span), |_| Some(parse_part(source, &[span])))?;
                self.declared_function(Node { file, syntax: self.module(file).scopes[0].declarations.first()? })
            }
            _ => None,
        }
    }

    fn part_at(&mut self, site: Site, parse: impl FnOnce(&Self) -> Option<Module>) -> Option<FileId> {
        if let Some(&known) = self.blocks.get(&site) {
            return Some(known);
        }
        let module = parse(self)?;
        let (source, module) = self.arena.files.alloc((module.rewritten.clone()?, Arc::new(module)));
        let (id, around) = (FileId(self.files.len() as u32), self.file(site.file));
        let scopes = module.scopes.iter().map(|_| (Table::default(), around.symbol)).collect();
        self.files.push(File { source, module, globals: Default::default(), scopes, ..*around });
        self.bytes_loaded += source.text.len();
        self.blocks.insert(site, id);
        Some(id)
    }
}
