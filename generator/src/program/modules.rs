//! From a specifier to its module: a file, or a `declare module` block. Augmentations are merged in here too.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::reach::{Layer, may_name_package};
use super::{Fault, FileId, Meaning, Node, Program, Symbol, SymbolId};
use crate::diagnostics::{Code, SourceText};
use crate::sources::{ImportStyle, is_in_package, split_specifier, types_name};
use crate::syntax::{Declaration, DeclarationKind, Ident, OWN_MODULE, ScopeId};

#[derive(Default)]
pub struct Modules<'a> {
    imported: FxHashMap<(FileId, &'a str, ImportStyle), SymbolId>,
    /// Those of `declare module`, each with all its blocks bound.
    ambient: FxHashMap<(&'a str, Layer), SymbolId>,
    /// Augmentations of modules that do not exist, which stand for those modules.
    orphans: FxHashMap<&'a str, SymbolId>,
    untyped: Option<SymbolId>,
}

impl<'a> Program<'a> {
    fn style_of(&self, specifier: Node<'a, Ident>) -> ImportStyle {
        let styles = &self.module(specifier.file).import_styles;
        styles.get(&specifier.span.start).copied().unwrap_or_default()
    }

    /// The file that a specifier leads to, unless it has been loaded.
    pub(super) fn unloaded_file(&self, specifier: Node<'a, Ident>) -> Option<camino::Utf8PathBuf> {
        let (name, style) = (specifier.syntax.name.as_str(), self.style_of(specifier));
        if self.modules.imported.contains_key(&(specifier.file, name, style)) || may_name_package(name) {
            return None;
        }
        let path = self.setup.resolver.resolve_typed(&self.source(specifier.file).path, name, style);
        path.filter(|path| !self.by_path.contains_key(path.as_str()))
    }

    /// Whether a specifier names no package, and leads to a file.
    pub(super) fn leads_to_file(&self, specifier: Node<'a, Ident>) -> bool {
        let (name, importer) = (specifier.syntax.name.as_str(), &self.source(specifier.file).path);
        !may_name_package(name) && self.setup.resolver.resolve_typed(importer, name, self.style_of(specifier)).is_some()
    }

    pub(super) fn import(&mut self, specifier: Node<'a, Ident>) -> Result<SymbolId, Fault> {
        if specifier.name == OWN_MODULE {
            return Ok(self.file(specifier.file).symbol);
        }
        let key = (specifier.file, specifier.syntax.name.as_str(), self.style_of(specifier));
        if let Some(&known) = self.modules.imported.get(&key) {
            return Ok(known);
        }
        let found = self.find_module(key)?.ok_or_else(|| self.missing_module(specifier))?;
        let module = if self.is_shorthand(found) { self.untyped_module() } else { found };
        self.modules.imported.insert(key, module);
        Ok(module)
    }

    /// Whether the module is declared by nothing more than `declare module "name";`.
    fn is_shorthand(&self, module: SymbolId) -> bool {
        let first = self.symbol(module).declarations.first();
        first.is_some_and(|first| matches!(first.kind, DeclarationKind::AmbientModule(None)))
    }

    /// The module of which every import is `any`.
    fn untyped_module(&mut self) -> SymbolId {
        if let Some(known) = self.modules.untyped {
            return known;
        }
        let source = SourceText::new("untyped.d.ts", "declare const untyped: any; export = untyped;");
        let module = crate::syntax::parse(&source);
        let file = self.add_file(Arc::new(source), Arc::new(module), true);
        *self.modules.untyped.insert(self.file(file).symbol)
    }

    pub(super) fn is_untyped(&self, module: SymbolId) -> bool {
        self.modules.untyped == Some(module)
    }

    fn find_module(&mut self, (file, name, style): (FileId, &'a str, ImportStyle)) -> Result<Option<SymbolId>, Fault> {
        let (importer, resolver) = (&self.source(file).path, self.setup.resolver);
        if may_name_package(name) {
            self.scan_packages();
        }
        let own_layer = self.layer_of(importer);
        if let Some(ambient) =
            self.ambient_module(name, own_layer).or_else(|| self.ambient_module(name, Layer::Program))
        {
            return Ok(Some(ambient));
        }
        let mut path = resolver.resolve_typed(importer, name, style);
        if path.is_none() {
            self.scan_packages();
            if let Some(ambient) = self.ambient_by_pattern(name, Layer::Program) {
                return Ok(Some(ambient));
            }
            path = resolver.resolve_leniently(importer, name);
        }
        let Some(path) = path else {
            self.scan_spares();
            return Ok(self.ambient_by_pattern(name, Layer::Spare).or_else(|| self.modules.orphans.get(name).copied()));
        };
        let loaded = self.load(&path);
        self.note_import(file, loaded.as_ref().map_or(&path, |&loaded| &self.source(loaded).path));
        self.trusted(loaded.map_err(|error| Fault::Reported(vec![error]))?).map(Some)
    }

    /// `JSX.Element`: that of the JSX runtime, else of the namespace of the factory, else the global one.
    pub fn jsx_element(&mut self, file: FileId, scope: ScopeId) -> Result<Option<SymbolId>, Fault> {
        let owner = match self.config().jsx_runtime() {
            Some(runtime) => self.find_module((file, self.arena.bump.alloc_str(&runtime), ImportStyle::default()))?,
            None => self.lookup(file, scope, self.config().jsx_factory(), Meaning::Namespace)?,
        };
        let own = owner.map(|owner| self.export(owner, "JSX", Meaning::Namespace)).transpose()?.flatten();
        match own.or_else(|| self.global("JSX", Meaning::Namespace)) {
            Some(namespace) => self.export(namespace, "Element", Meaning::Type),
            None => Ok(None),
        }
    }

    fn missing_module(&self, specifier: Node<'a, Ident>) -> Fault {
        let (name, importer) = (specifier.syntax.name.as_str(), &self.source(specifier.file).path);
        let (package, script) =
            (split_specifier(name).0, self.setup.resolver.resolve(importer, name, self.style_of(specifier)));
        let help = match script {
            Some(script) if !is_in_package(&script) => "it is JavaScript: set `allowJs` in the tsconfig".to_owned(),
            _ if !may_name_package(name) => "check the path".to_owned(),
            _ if name.starts_with("node:") => {
                "install `@types/node`, and name it under `types` in the tsconfig".to_owned()
            }
            Some(_) => format!("`{package}` has no types of its own: install `@types/{}`", types_name(package)),
            None => format!("install `{package}` or its `@types`, or check `paths` in the tsconfig"),
        };
        Fault::new(Code::MissingModule, format!("cannot find the module `{name}`"), specifier.at(specifier.span))
            .with_help(help)
    }

    /// The block with this very name, or else the one whose pattern fits with the longest start.
    fn ambient_by_pattern(&mut self, specifier: &str, layer: Layer) -> Option<SymbolId> {
        let fit = |pattern: &String| match pattern.split_once('*') {
            Some((start, end)) => specifier.strip_prefix(start)?.ends_with(end).then_some((start.len(), end.len())),
            None => (pattern == specifier).then_some((usize::MAX, 0)),
        };
        let (_, pattern) =
            self.index(layer).ambient.keys().filter_map(|pattern| Some((fit(pattern)?, pattern))).max()?;
        self.ambient_module(self.arena.bump.alloc_str(pattern), layer)
    }

    fn ambient_module(&mut self, name: &'a str, layer: Layer) -> Option<SymbolId> {
        let key = (name, layer);
        if let Some(&known) = self.modules.ambient.get(&key) {
            return Some(known);
        }
        let paths = self.index(layer).ambient.get(name)?.clone();
        let symbol = self.add_symbol(Symbol { name, ..Symbol::default() });
        self.modules.ambient.insert(key, symbol);
        for path in paths {
            let Some(file) = self.load_for_others(&path) else { continue };
            for (declaration, body) in self.module_blocks(file).filter(|(block, _)| block.id.name == name) {
                self.add_block(symbol, declaration, body);
            }
        }
        Some(symbol)
    }

    fn module_blocks(&self, file: FileId) -> impl Iterator<Item = (Node<'a, Declaration>, Option<ScopeId>)> + use<'a> {
        self.module(file).scopes[0].declarations.iter().filter_map(move |syntax| match syntax.kind {
            DeclarationKind::AmbientModule(body) => Some((Node { file, syntax }, body)),
            _ => None,
        })
    }

    fn add_block(&mut self, module: SymbolId, declaration: Node<'a, Declaration>, body: Option<ScopeId>) {
        self.symbol_mut(module).declarations.push(declaration);
        if let Some(scope) = body {
            self.bind_scope(declaration.file, scope, module, false);
        }
    }

    /// In a script, `declare module` declares one; in a module, it adds to one.
    pub(super) fn bind_module_blocks(&mut self, file: FileId) {
        let layer = self.layer_of(&self.source(file).path);
        for (declaration, body) in self.module_blocks(file) {
            let name = declaration.syntax.id.name.as_str();
            match body {
                // The globals that a block holds see its names.
                _ if !self.file(file).is_module => {
                    self.scan_packages();
                    self.ambient_module(name, layer);
                }
                Some(scope)
                    if let Ok(module) = self.import(declaration.with(&declaration.syntax.id))
                        && !self.is_untyped(module) =>
                {
                    self.augment(file, scope, module)
                }
                _ => {
                    let orphan = self.add_symbol(Symbol { name, ..Symbol::default() });
                    self.modules.orphans.entry(name).or_insert(orphan);
                    self.add_block(orphan, declaration, body);
                }
            }
        }
    }
}
