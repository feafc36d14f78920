//! Finds the types that a user asks for by name, or with `*`.

use camino::Utf8PathBuf;
use indexmap::IndexMap;

use super::{Fault, FileId, Meaning, Program, SymbolId};
use crate::diagnostics::{Code, did_you_mean, display_path};
use crate::syntax::{DeclarationKind, Export, ExprKind, ScopeId};

#[derive(Debug, Clone)]
pub struct Root {
    pub name: String,
    pub symbol: SymbolId,
    /// A function's parameters make a schema too.
    pub is_function: bool,
}

/// Where a root is looked for, in the order of the search.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Of the root files that mention the name.
    Exports,
    /// Of the other root files.
    Reexports,
    Private,
    Imported,
}

impl<'a> Program<'a> {
    /// The root files; where none is named, the tsconfig's.
    pub(super) fn root_paths(&self) -> Vec<Utf8PathBuf> {
        if self.setup.roots.is_empty() { self.setup.resolver.project_files(&[]) } else { self.setup.roots.to_vec() }
    }

    pub(super) fn load_root(&mut self, path: &Utf8PathBuf) -> Result<FileId, Fault> {
        let file = self.load(path).map_err(|error| Fault::Reported(vec![error]))?;
        self.trusted(file).map(|_| file)
    }

    /// Looks in the root files' exports, then at what they keep to themselves, then in the files that they import.
    pub fn find_root(&mut self, name: &str) -> Result<Root, Fault> {
        let name: &'a str = self.arena.bump.alloc_str(name);
        let paths = self.root_paths();
        let first_step = name.split('.').next().unwrap_or(name);
        let mentions = |this: &Self, path: &Utf8PathBuf| {
            this.setup.sources.read(path).is_ok_and(|input| input.source.text.contains(first_step))
        };
        let (likely, unlikely): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(|path| mentions(self, path));
        let mut first_fault = None;
        for place in [Place::Exports, Place::Reexports, Place::Private, Place::Imported] {
            let files = match place {
                Place::Exports | Place::Private => likely.clone(),
                Place::Reexports => unlikely.clone(),
                Place::Imported => {
                    self.import_closure(&paths).into_iter().filter(|path| mentions(self, path)).collect()
                }
            };
            let mut found = IndexMap::new();
            for path in &files {
                match self.load_root(path).and_then(|file| self.root_in(file, name, place == Place::Private)) {
                    Ok(root) => found.extend(root.map(|root| (root.symbol, (root, path)))),
                    Err(fault) if place != Place::Imported => _ = first_fault.get_or_insert(fault),
                    Err(_) => {}
                }
            }
            if found.len() > 1
                && (place != Place::Imported
                    || found.values().filter(|(_, path)| !crate::sources::is_in_package(path)).count() != 1)
            {
                let places: Vec<_> = found.values().map(|(_, path)| display_path(path)).collect();
                return Err(Fault::new(
                    Code::UnknownRoot,
                    format!("several files have a type `{name}`: {}", places.join(", ")),
                    None,
                )
                .with_help("name only the file that you mean as the root".to_owned()));
            }
            if let Some((root, _)) = found.into_values().min_by_key(|(_, path)| crate::sources::is_in_package(path)) {
                return Ok(root);
            }
            if let Some(fault) = first_fault.take_if(|_| place == Place::Private) {
                return Err(fault);
            }
        }
        let known = self.all_roots(true, true).0;
        let help = did_you_mean(name, known.iter().map(|root| root.name.as_str())).or_else(|| {
            let names: Vec<_> = known.iter().take(10).map(|root| format!("`{}`", root.name)).collect();
            (!names.is_empty())
                .then(|| format!("there is {}{}", names.join(", "), if known.len() > names.len() { ", …" } else { "" }))
        });
        Err(Fault::new(Code::UnknownRoot, format!("cannot find the type `{name}`"), None).with_help(help))
    }

    fn root_in(&mut self, file: FileId, name: &'a str, may_be_private: bool) -> Result<Option<Root>, Fault> {
        'meanings: for meaning in [Meaning::Type, Meaning::Value] {
            let mut symbol = None;
            let mut steps = name.split('.').peekable();
            while let Some(step) = steps.next() {
                let wanted = if steps.peek().is_some() { Meaning::Namespace } else { meaning };
                let owner = self.file(file).scopes[0].1;
                symbol = match symbol {
                    Some(namespace) => self.export(namespace, step, wanted)?,
                    None if !self.file(file).is_module => self.global(step, wanted),
                    None if may_be_private => self.lookup_in_file(file, ScopeId::TOP, step, wanted)?,
                    None => self.export(owner, step, wanted)?,
                };
                if symbol.is_none() {
                    continue 'meanings;
                }
            }
            if let Some(symbol) = symbol.filter(|&symbol| meaning == Meaning::Type || self.is_function(symbol)) {
                return Ok(Some(Root { name: name.to_owned(), symbol, is_function: meaning == Meaning::Value }));
            }
        }
        Ok(None)
    }

    fn is_function(&self, symbol: SymbolId) -> bool {
        self.symbol(symbol).declarations.iter().any(|declaration| match &declaration.kind {
            DeclarationKind::Variable(variable) => {
                matches!(variable.value.as_ref().map(|value| &value.kind), Some(ExprKind::Function(_)))
            }
            kind => kind.is_function(),
        })
    }

    /// Every type without type parameters that the root files export, and the faults met on the way.
    pub fn all_roots(&mut self, with_private: bool, with_functions: bool) -> (Vec<Root>, Vec<Fault>) {
        let mut search =
            Search { roots: IndexMap::new(), faults: Vec::new(), namespaces: Default::default(), with_functions };
        for path in self.root_paths() {
            let file = match self.load_root(&path) {
                Ok(file) => file,
                Err(fault) => {
                    search.faults.push(fault);
                    continue;
                }
            };
            let module = self.module(file);
            let (private, owner) = self.file(file).scopes[0].clone();
            if module.is_module {
                self.collect_exports(owner, "", &mut search);
            }
            for declaration in &module.scopes[0].declarations {
                let name = declaration.id.name.as_str();
                let meaning = [Meaning::Type, Meaning::Namespace, Meaning::Value]
                    .into_iter()
                    .find(|one| one.covers(&declaration.kind));
                let symbol = match self.file(file).is_module {
                    // A private symbol of the same name is another declaration's.
                    true if matches!(declaration.export, Export::Yes | Export::Only) => None,
                    true => private.get(name).copied(),
                    false if matches!(declaration.kind, DeclarationKind::AmbientModule(_)) => None,
                    false => meaning.and_then(|meaning| self.global(name, meaning)),
                };
                let Some(symbol) = symbol else { continue };
                match declaration.kind {
                    DeclarationKind::Namespace(_) => self.collect_exports(symbol, &format!("{name}."), &mut search),
                    _ if Meaning::Type.covers(&declaration.kind) && (with_private || !module.is_module) => {
                        self.collect(symbol, name.to_owned(), false, &mut search)
                    }
                    _ if self.is_function(symbol) => self.collect(symbol, name.to_owned(), true, &mut search),
                    _ => {}
                }
            }
        }
        (search.roots.into_values().collect(), search.faults)
    }

    fn collect_exports(&mut self, owner: SymbolId, prefix: &str, search: &mut Search) {
        let names = self.export_names(owner).map_err(|fault| search.faults.push(fault)).unwrap_or_default();
        for name in names {
            for meaning in [Meaning::Type, Meaning::Value, Meaning::Namespace] {
                if meaning == Meaning::Value && !search.with_functions {
                    continue;
                }
                let found = self.export(owner, name, meaning).map_err(|fault| search.faults.push(fault));
                let Ok(Some(symbol)) = found else { continue };
                let name = if name == "default" { self.symbol(symbol).name } else { name };
                let is_enum = self.symbol(symbol).type_declaration().is_some_and(|one| {
                    matches!(one.kind, DeclarationKind::Enum(_) | DeclarationKind::EnumMember { .. })
                });
                match meaning {
                    Meaning::Type if name != "default" => {
                        self.collect(symbol, format!("{prefix}{name}"), false, search)
                    }
                    Meaning::Value if self.is_function(symbol) && name != "default" => {
                        self.collect(symbol, format!("{prefix}{name}"), true, search)
                    }
                    Meaning::Namespace if !is_enum && search.namespaces.insert(symbol) => {
                        self.collect_exports(symbol, &format!("{prefix}{name}."), search);
                    }
                    _ => {}
                }
            }
        }
    }

    fn collect(&self, symbol: SymbolId, name: String, is_function: bool, search: &mut Search) {
        let is_generic = self.symbol(symbol).type_declaration().is_some_and(|declaration| match &declaration.kind {
            DeclarationKind::Alias { type_params, .. } => !type_params.is_empty(),
            DeclarationKind::Interface(interface) => !interface.type_params.is_empty(),
            _ => false,
        });
        let is_wanted = if is_function { search.with_functions } else { !is_generic };
        if is_wanted {
            search.roots.entry(symbol).or_insert(Root { name, symbol, is_function });
        }
    }
}

struct Search {
    roots: IndexMap<SymbolId, Root>,
    faults: Vec<Fault>,
    /// Those entered so far; namespaces may export each other.
    namespaces: rustc_hash::FxHashSet<SymbolId>,
    with_functions: bool,
}
