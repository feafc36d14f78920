//! Enters a file's declarations into symbol tables, merging those of one name.

use super::reach::Layer;
use super::{FileId, Meaning, Node, Program, Symbol, SymbolId};
use crate::syntax::{Declaration, DeclarationKind, Export, ScopeId};

impl<'a> Program<'a> {
    /// Binds what a file keeps to itself or exports. Its globals wait until their names are asked for.
    pub(super) fn bind_file(&mut self, file: FileId) {
        let (module, is_module) = (self.module(file), self.file(file).is_module);
        if is_module {
            self.bind_scope(file, ScopeId::TOP, self.file(file).symbol, false);
        } else {
            self.note_globals(file, ScopeId::TOP);
        }
        for syntax in module.scopes.iter().flat_map(|scope| &scope.declarations) {
            match syntax.kind {
                DeclarationKind::Global(scope) => self.note_globals(file, scope),
                DeclarationKind::GlobalAlias => self.note_global(ScopeId::TOP, Node { file, syntax }),
                _ => {}
            }
        }
        self.bind_module_blocks(file);
    }

    fn note_globals(&mut self, file: FileId, scope: ScopeId) {
        let holder = self.holder(Layer::Program);
        self.files[file.0 as usize].scopes[scope.0 as usize].1 = holder;
        for syntax in &self.module(file).scopes[scope.0 as usize].declarations {
            match syntax.kind {
                DeclarationKind::AmbientModule(_) | DeclarationKind::Global(_) | DeclarationKind::GlobalAlias => {}
                DeclarationKind::Import { .. } => self.bind_declaration(scope, Node { file, syntax }, holder, false),
                _ => self.note_global(scope, Node { file, syntax }),
            }
        }
    }

    fn note_global(&mut self, scope: ScopeId, declaration: Node<'a, Declaration>) {
        let globals = &mut self.files[declaration.file.0 as usize].globals;
        globals.entry(&declaration.syntax.id.name).or_default().push((scope, declaration));
    }

    pub(super) fn bind_scope(&mut self, file: FileId, scope: ScopeId, owner: SymbolId, is_shared: bool) {
        let syntax = &self.module(file).scopes[scope.0 as usize];
        self.files[file.0 as usize].scopes[scope.0 as usize].1 = owner;
        self.symbol_mut(owner).star_exports.extend(syntax.star_exports.iter().map(|syntax| Node { file, syntax }));
        for syntax in &syntax.declarations {
            if !matches!(
                syntax.kind,
                DeclarationKind::AmbientModule(_) | DeclarationKind::Global(_) | DeclarationKind::GlobalAlias
            ) {
                self.bind_declaration(scope, Node { file, syntax }, owner, is_shared);
            }
        }
    }

    /// With `is_shared`, it goes to `owner`, exported or not: in scripts and in augmentations.
    pub(super) fn bind_declaration(
        &mut self,
        scope: ScopeId,
        declaration: Node<'a, Declaration>,
        owner: SymbolId,
        is_shared: bool,
    ) {
        let Declaration { id, export, kind, .. } = declaration.syntax;
        let symbol = match export {
            Export::Yes | Export::Only => self.exported_symbol(owner, &id.name),
            Export::No if is_shared && !matches!(kind, DeclarationKind::Import { .. }) => {
                self.exported_symbol(owner, &id.name)
            }
            Export::No | Export::Default => self.private_symbol(scope, declaration),
        };
        if *export == Export::Default {
            self.export_default(owner, symbol, declaration);
        }
        self.symbol_mut(symbol).declarations.push(declaration);
        if let DeclarationKind::Namespace(inner) | DeclarationKind::Enum(inner) = *kind {
            self.bind_scope(declaration.file, inner, symbol, false);
        }
    }

    /// A default export may merge with another: `export default interface A` beside `export default a`.
    fn export_default(&mut self, owner: SymbolId, symbol: SymbolId, declaration: Node<'a, Declaration>) {
        let entry = *self.symbol_mut(owner).exports.entry("default").or_insert(symbol);
        if entry != symbol {
            self.symbol_mut(entry).declarations.push(declaration);
        }
    }

    pub(super) fn exported_symbol(&mut self, owner: SymbolId, name: &'a str) -> SymbolId {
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
        self.names.forget_barrels();
    }
}
