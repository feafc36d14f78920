//! The comments that declarations carry. What they say is for later stages to read.

use crate::diagnostics::Span;
use crate::program::{FileId, SymbolId};
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// The comments of the standard library describe helpers, not a user's data.
    pub(in crate::types) fn doc_at(&self, file: FileId, span: Option<Span>) -> Option<Doc<'a>> {
        span.filter(|_| !self.program.is_standard(file)).map(|span| Doc {
            site: Site { file, span },
            is_inherited: false,
            next: None,
        })
    }

    /// The comments of a declared type, and of what merges with it, such as a constant of the same name.
    pub fn symbol_doc(&self, symbol: SymbolId) -> Option<Doc<'a>> {
        let declarations = &self.program.symbol(symbol).declarations;
        let docs = declarations.iter().rev().filter_map(|declaration| self.doc_at(declaration.file, declaration.doc));
        docs.reduce(|later, doc| Doc { next: Some(self.program.arena.bump.alloc(later)), ..doc })
    }

    /// Whether `ty` is a reference to a type that its comment leaves without values.
    pub(in crate::types) fn is_voided(&self, ty: TypeId) -> bool {
        matches!(self.get(ty), Type::Named { symbol, .. } if self.is_voided_symbol(symbol))
    }

    pub fn is_voided_symbol(&self, symbol: SymbolId) -> bool {
        self.symbol_doc(symbol).is_some_and(|doc| (self.voids)(self, doc))
    }

    pub fn is_voided_property(&self, property: &Property<'a>) -> bool {
        property.has_voided_owner || property.doc.is_some_and(|doc| (self.voids)(self, doc))
    }
}
