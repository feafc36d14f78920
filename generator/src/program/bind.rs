//! Enters a file's declarations into symbol tables, merging those of one name.

use super::{FileId, Meaning, Node, Program, Symbol, SymbolId};
use crate::syntax::{Declaration, DeclarationKind, Export, ScopeId};

impl<'a> Program<'a> {
    pub(super) fn bind_file(&mut self, file: FileId) {
        if self.module(file).is_module {
            self.bind_scope(file, ScopeId::TOP, self.file(file).symbol, false);
        }
        self.bind_outside_effects(file);
    }

    /// With `is_shared`, every declaration goes to `owner`, exported or not: in scripts and in augmentations.
    pub(super) fn bind_scope(&mut self, file: FileId, scope: ScopeId, owner: SymbolId, is_shared: bool) {
        let syntax = &self.module(file).scopes[scope.0 as usize];
        self.files[file.0 as usize].scopes[scope.0 as usize].1 = owner;
        self.symbol_mut(owner).star_exports.extend(syntax.star_exports.iter().map(|syntax| Node { file, syntax }));
        for syntax in &syntax.declarations {
            let declaration = Node { file, syntax };
            let is_import = matches!(syntax.kind, DeclarationKind::Import { .. });
            let symbol = match (&syntax.kind, syntax.export) {
                (DeclarationKind::AmbientModule(_) | DeclarationKind::Global(_) | DeclarationKind::GlobalAlias, _) => {
                    continue;
                }
                (_, Export::Yes | Export::Only) => self.exported_symbol(owner, declaration),
                (_, Export::No) if is_shared && !is_import => self.exported_symbol(owner, declaration),
                (_, Export::No | Export::Default) => self.private_symbol(scope, declaration),
            };
            if syntax.export == Export::Default {
                self.export_default(owner, symbol, declaration);
            }
            self.symbol_mut(symbol).declarations.push(declaration);
            if let DeclarationKind::Namespace(inner) | DeclarationKind::Enum(inner) = syntax.kind {
                self.bind_scope(file, inner, symbol, false);
            }
        }
    }

    /// A default export may merge with another: `export default interface A` beside `export default a`.
    fn export_default(&mut self, owner: SymbolId, symbol: SymbolId, declaration: Node<'a, Declaration>) {
        let entry = *self.symbol_mut(owner).exports.entry("default").or_insert(symbol);
        if entry != symbol {
            self.symbol_mut(entry).declarations.push(declaration);
        }
    }

    fn exported_symbol(&mut self, owner: SymbolId, declaration: Node<'a, Declaration>) -> SymbolId {
        let name = declaration.syntax.id.name.as_str();
        if let Some(&known) = self.symbol(owner).exports.get(name) {
            return known;
        }
        let symbol = self.add_symbol(Symbol { name, parent: Some(owner), ..Symbol::default() });
        self.symbol_mut(owner).exports.insert(name, symbol);
        symbol
    }

    fn private_symbol(&mut self, scope: ScopeId, declaration: Node<'a, Declaration>) -> SymbolId {
        let name = declaration.syntax.id.name.as_str();
        let next = SymbolId(self.symbols.len() as u32);
        let symbol = *self.files[declaration.file.0 as usize].scopes[scope.0 as usize].0.entry(name).or_insert(next);
        if symbol == next {
            self.add_symbol(Symbol { name, ..Symbol::default() });
        }
        symbol
    }

    /// `declare module "x" { … }` in a module: a declaration merges with what `x` exports under its name, wherever
    /// that was declared.
    pub(super) fn augment(&mut self, file: FileId, scope: ScopeId, module: SymbolId) {
        let module = self.export_assignment(module, Meaning::Namespace).ok().flatten().unwrap_or(module);
        let entries = self.symbol(module).exports.clone();
        let mut borrowed = Vec::new();
        for declaration in &self.module(file).scopes[scope.0 as usize].declarations {
            let name = declaration.id.name.as_str();
            let meaning = if Meaning::Type.covers(&declaration.kind) { Meaning::Type } else { Meaning::Namespace };
            if let Ok(Some(target)) = self.export(module, name, meaning) {
                self.symbol_mut(module).exports.insert(name, target);
                borrowed.push(name);
            }
        }
        self.bind_scope(file, scope, module, true);
        // A re-export may bring other meanings than the one merged with, so it goes back in.
        for name in borrowed {
            if let Some(&entry) = entries.get(name) {
                self.symbol_mut(module).exports.insert(name, entry);
            }
        }
    }
}
