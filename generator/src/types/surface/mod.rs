//! What later stages may ask about the program: roots, names and places.

pub(super) mod constants;
mod properties;

use std::sync::Arc;

use super::*;
use crate::diagnostics::{Location, SourceText};
use crate::program::{FileId, Root, SymbolId, is_expression, split_given_name};

impl<'a> Evaluator<'a> {
    /// For what its types rest on.
    pub fn program(&mut self) -> &mut Program<'a> {
        &mut self.program
    }

    /// A root by its name, or as a type expression, whose `import("./x")` starts at `folder`. Either may
    /// follow `Name=`, and the root is then called that.
    pub fn find_root(&mut self, text: &str, folder: &camino::Utf8Path) -> Result<Root, Fault> {
        let (name, text) = split_given_name(text).unwrap_or((text, text));
        let root =
            if is_expression(text) { self.program.expression_root(text, folder) } else { self.program.find_root(text) };
        Ok(Root { name: name.to_owned(), ..root? })
    }

    /// Every type without type parameters that the root files export, and the faults met on the way.
    pub fn all_roots(&mut self, with_private: bool, with_functions: bool) -> (Vec<Root>, Vec<Fault>) {
        self.program.all_roots(with_private, with_functions)
    }

    pub fn sort_as_met(&mut self, roots: &mut [Root]) {
        self.program.sort_as_met(roots)
    }

    pub fn root_type(&mut self, root: &Root) -> TypeId {
        if root.is_function {
            return self.value_of(root.symbol, Env::EMPTY);
        }
        let named = self.named(root.symbol, &[], Env::EMPTY, self.program.declaration_site(root.symbol));
        // The alias that an expression is parsed as is no type of the user's.
        if self.site_of(named).is_some_and(|site| self.program.is_expression_file(site.file)) {
            self.step(named).unwrap_or(named)
        } else {
            named
        }
    }

    pub fn symbol_name(&self, symbol: SymbolId) -> &'a str {
        self.program.symbol(symbol).name
    }

    /// The name with the namespaces around it: `Api.Order`.
    pub fn qualified_name(&self, symbol: SymbolId) -> String {
        self.program.qualified_name(symbol)
    }

    pub fn is_exported(&self, symbol: SymbolId) -> bool {
        self.program.symbol(symbol).is_exported()
    }

    pub fn declaration_site(&self, symbol: SymbolId) -> Option<Site> {
        self.program.declaration_site(symbol)
    }

    pub fn source(&self, file: FileId) -> &'a SourceText {
        self.program.source(file)
    }

    /// The texts of the files so far, by [`FileId`].
    pub fn all_sources(&self) -> Vec<Arc<SourceText>> {
        self.program.all_sources()
    }

    /// `None` in the prelude, which users cannot open.
    pub fn locate(&self, site: Site) -> Option<Location> {
        self.program.locate(site)
    }

    /// Whether the file is our prelude or one of the compiler's `lib` files.
    pub fn is_standard_file(&self, file: FileId) -> bool {
        self.program.is_standard(file)
    }

    /// Whether the user can edit the file.
    pub fn is_own_file(&self, file: FileId) -> bool {
        !self.program.is_standard(file) && !crate::sources::is_in_package(&self.program.source(file).path)
    }
}
