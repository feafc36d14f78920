//! The blocks that were left out of a huge file. Each is parsed as a file of its own, which sees that file's names.

use std::sync::Arc;

use super::{Fault, File, FileId, Node, Program, Site};
use crate::syntax::{DeclarationKind, TypeNode};

impl<'a> Program<'a> {
    /// The type that the `{}` at `site` stands for; `None` where it is what was written.
    pub fn block_at(&mut self, site: Site) -> Option<Result<Node<'a, TypeNode>, Fault>> {
        let file = self.blocks.get(&site).copied().or_else(|| self.add_block_file(site))?;
        Some(match (self.syntax_errors(file), self.module(file).scopes[0].declarations.first().map(|one| &one.kind)) {
            ([], Some(DeclarationKind::Alias { body, .. })) => Ok(Node { file, syntax: body }),
            (errors, _) => Err(Fault::Reported(errors.to_vec())),
        })
    }

    fn add_block_file(&mut self, site: Site) -> Option<FileId> {
        let module = self.module(site.file).blocks.as_ref()?.parse(site.span.start)?;
        let (source, module) = self.arena.files.alloc((module.rewritten.clone()?, Arc::new(module)));
        let id = FileId(self.files.len() as u32);
        self.bytes_loaded += source.text.len();
        self.files.push(File {
            source,
            module,
            globals: Default::default(),
            scopes: Vec::new(),
            ..*self.file(site.file)
        });
        self.blocks.insert(site, id);
        Some(id)
    }
}
