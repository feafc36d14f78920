//! Declarations that apply without an import: the prelude, scripts, augmentations, `@types` and the compiler's `lib`.

use std::sync::{Arc, OnceLock};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FileId, Meaning, Node, Program, Symbol, SymbolId};
use crate::diagnostics::SourceText;
use crate::sources::{FileSet, Input, folder_of, is_in_package, is_typescript, join};
use crate::syntax::{Declaration, DeclarationKind, FileReference, Module, ScopeId};

pub const PRELUDE: FileId = FileId(0);
/// Fewer files than this are parsed sooner than another thread starts.
const FILES_WORTH_HELP: usize = 8;

/// Parsed once in a process.
pub fn prelude() -> &'static (Arc<SourceText>, Arc<Module>) {
    static PARSED: OnceLock<(Arc<SourceText>, Arc<Module>)> = OnceLock::new();
    PARSED.get_or_init(|| {
        let source = SourceText::new("prelude.d.ts", include_str!("prelude.d.ts"));
        let module = crate::syntax::parse(&source);
        (Arc::new(source), Arc::new(module))
    })
}

/// Globals are looked up tier by tier. The later ones are loaded only on a miss, and never merge into earlier ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    Project,
    Types,
    Lib,
}

#[derive(Default)]
pub struct Globals<'a> {
    /// By tier, the symbol that holds its names, once it is loaded.
    holders: [Option<SymbolId>; 3],
    /// `declare module "name"`, and the tier that declared it.
    ambient_modules: FxHashMap<&'a str, (SymbolId, Tier)>,
    /// Augmentations wait until every ambient module that they might mean is known.
    augmentations: Vec<(Node<'a, Declaration>, ScopeId)>,
    /// `/// <reference types>` in packages: more of the `Types` tier.
    type_references: Vec<Utf8PathBuf>,
    /// The project's own files: those of the tsconfig, and all that they and the roots import.
    pub project_files: Vec<Utf8PathBuf>,
    is_settled: bool,
    has_searched_packages: bool,
    /// Names that have been looked up in the first tier.
    asked: FxHashSet<&'a str>,
    late_files: Vec<Utf8PathBuf>,
    library: Vec<Input>,
    asked_of_library: FxHashSet<&'a str>,
}

impl<'a> Program<'a> {
    /// Files that were loaded on demand and changed what had been looked up before. If there are any, results are
    /// not to be trusted: make a new program that loads them early.
    pub fn late_files(&self) -> &[Utf8PathBuf] {
        &self.globals.late_files
    }

    pub(super) fn load_globals(&mut self, early: &[Utf8PathBuf]) {
        self.open_tier(Tier::Project);
        let start =
            self.setup.roots.iter().cloned().chain(self.setup.resolver.project_files(self.setup.roots)).collect();
        let files = self.import_closure(start, false);
        let (source, module) = prelude().clone();
        self.add_file(source, module, Tier::Project);
        for path in files.iter().filter(|path| self.setup.sources.outline(path).may_declare_globals).chain(early) {
            self.load_for_effects(path, Tier::Project);
        }
        self.globals.project_files = files;
        self.apply_augmentations();
        self.globals.is_settled = true;
    }

    /// `start` and all that it imports. Without `through_packages`, only the roots' imports lead into a package.
    pub(super) fn import_closure(&self, start: Vec<Utf8PathBuf>, through_packages: bool) -> Vec<Utf8PathBuf> {
        let mut seen = FxHashSet::default();
        let mut files: Vec<_> = start.into_iter().filter(|path| seen.insert(path.to_string())).collect();
        let mut next = 0;
        while let Some(path) = files.get(next).cloned() {
            let may_enter_packages = through_packages || next < self.setup.roots.len();
            next += 1;
            if is_in_package(&path) && !may_enter_packages {
                continue;
            }
            let outline = self.setup.sources.outline(&path);
            if outline.exports_types && !through_packages && files.len() > FILES_WORTH_HELP {
                self.parse_ahead(&path);
            }
            for specifier in &outline.imports {
                let found = self.setup.resolver.resolve(&path, specifier).filter(|found| is_typescript(found.as_str()));
                files.extend(
                    found.filter(|found| {
                        (may_enter_packages || !is_in_package(found)) && seen.insert(found.to_string())
                    }),
                );
            }
        }
        files
    }

    /// Whether a file is parsed ahead changes no result, so reading it for that is not recorded.
    fn parse_ahead(&self, path: &Utf8Path) {
        if let Ok(input) = self.setup.sources.quietly(|| self.setup.sources.read(path)) {
            self.setup.parses.parse_ahead(&input);
        }
    }

    fn load_for_effects(&mut self, path: &Utf8Path, tier: Tier) {
        let errors = match self.load(path, tier) {
            Ok(file) => self.syntax_errors(file).to_vec(),
            Err(error) => vec![error],
        };
        // A broken script shows as an unknown name, but a lost augmentation would go unseen.
        if !errors.is_empty() && !is_in_package(path) && self.setup.sources.outline(path).augments {
            self.errors.extend(errors);
        }
    }

    fn open_tier(&mut self, tier: Tier) {
        self.globals.holders[tier as usize] = Some(self.add_symbol(Symbol { name: "globalThis", ..Symbol::default() }));
    }

    /// Binds what a file declares for others, and loads the files that it brings along.
    pub(super) fn bind_outside_effects(&mut self, file: FileId) {
        let (module, tier, path) = (self.module(file), self.file(file).tier, &self.source(file).path);
        if !module.is_module {
            self.declare_globals(file, ScopeId::TOP);
        }
        for syntax in module.scopes.iter().flat_map(|scope| &scope.declarations) {
            let declaration = Node { file, syntax };
            match syntax.kind {
                DeclarationKind::Global(scope) => self.declare_globals(file, scope),
                DeclarationKind::AmbientModule(Some(scope)) if module.is_module => {
                    self.globals.augmentations.push((declaration, scope))
                }
                DeclarationKind::AmbientModule(body) => self.declare_ambient_module(declaration, body),
                DeclarationKind::GlobalAlias => {
                    let symbol = self.add_symbol(Symbol {
                        name: &syntax.id.name,
                        declarations: vec![declaration],
                        ..Symbol::default()
                    });
                    if let Some(holder) = self.globals.holders[tier as usize] {
                        self.symbol_mut(holder).exports.entry(&syntax.id.name).or_insert(symbol);
                    }
                }
                _ => {}
            }
        }
        for reference in &module.references {
            let found = match reference {
                FileReference::Path(name) => Some(join(folder_of(path), name.as_str())),
                FileReference::Import(name) => self.setup.resolver.resolve(path, name),
                FileReference::Types(name) => self.setup.resolver.resolve_types(path, name),
            };
            match (found, reference) {
                (Some(found), FileReference::Types(_)) if tier == Tier::Project && is_in_package(path) => {
                    self.globals.type_references.push(found)
                }
                (Some(found), _) => self.load_for_effects(&found, tier),
                (None, _) => {}
            }
        }
        if self.globals.is_settled && !self.globals.augmentations.is_empty() {
            self.apply_augmentations();
        }
    }

    fn note_if_late(&mut self, file: FileId) {
        if self.globals.is_settled && self.file(file).tier == Tier::Project {
            self.globals.late_files.push(self.source(file).path.clone());
        }
    }

    fn declare_globals(&mut self, file: FileId, scope: ScopeId) {
        let declarations = &self.module(file).scopes[scope.0 as usize].declarations;
        if declarations.iter().any(|declaration| self.globals.asked.contains(declaration.id.name.as_str())) {
            self.note_if_late(file);
        }
        if let Some(holder) = self.globals.holders[self.file(file).tier as usize] {
            self.bind_scope(file, scope, holder, true);
        }
    }

    fn declare_ambient_module(&mut self, declaration: Node<'a, Declaration>, body: Option<ScopeId>) {
        let name = declaration.syntax.id.name.as_str();
        let symbol = match self.globals.ambient_modules.get(name) {
            Some(&(known, _)) => known,
            None => self.add_symbol(Symbol { name, ..Symbol::default() }),
        };
        let tier = self.file(declaration.file).tier;
        self.globals.ambient_modules.entry(name).or_insert((symbol, tier));
        self.symbol_mut(symbol).declarations.push(declaration);
        if let Some(scope) = body {
            self.bind_scope(declaration.file, scope, symbol, false);
        }
    }

    fn apply_augmentations(&mut self) {
        while !self.globals.augmentations.is_empty() {
            for (declaration, scope) in std::mem::take(&mut self.globals.augmentations) {
                self.note_if_late(declaration.file);
                match self.import(declaration.with(&declaration.syntax.id)) {
                    Ok(module) => self.augment(declaration.file, scope, module),
                    Err(_) => self.declare_ambient_module(declaration, Some(scope)),
                }
            }
        }
    }

    /// The `declare module` block for a specifier. Only the project's own come before files.
    pub(super) fn ambient_module(&mut self, specifier: &str, has_no_file: bool) -> Option<SymbolId> {
        if has_no_file && !self.globals.ambient_modules.contains_key(specifier) && !specifier.starts_with('.') {
            self.holder(Tier::Types, "");
        }
        let modules = &self.globals.ambient_modules;
        let exact = modules.get(specifier).filter(|(_, tier)| has_no_file || *tier == Tier::Project);
        let by_pattern = || {
            let fits = |pattern: &str| {
                pattern
                    .split_once('*')
                    .is_some_and(|(start, end)| specifier.starts_with(start) && specifier.ends_with(end))
            };
            modules
                .iter()
                .filter(|(pattern, _)| has_no_file && fits(pattern))
                .max_by_key(|(pattern, _)| (pattern.len(), **pattern))
                .map(|(_, found)| found)
        };
        exact.or_else(by_pattern).map(|(symbol, _)| *symbol)
    }

    /// A type of the prelude, with all that the project has merged into it.
    pub fn builtin(&mut self, name: &'a str) -> Option<SymbolId> {
        self.globals.asked.insert(name);
        self.symbol(self.globals.holders[Tier::Project as usize]?).exports.get(name).copied()
    }

    /// A type as the compiler's `lib` declares it, also where the prelude has one of that name.
    pub fn library_type(&mut self, name: &'a str) -> Option<SymbolId> {
        let holder = self.holder(Tier::Lib, name)?;
        self.symbol(holder).exports.get(name).copied()
    }

    pub(super) fn global(&mut self, name: &'a str, meaning: Meaning) -> Option<SymbolId> {
        self.globals.asked.insert(name);
        if name == "globalThis" {
            return self.globals.holders[Tier::Project as usize];
        }
        let in_tier = |this: &mut Self, tier| {
            let holder = this.holder(tier, name)?;
            let symbol = *this.symbol(holder).exports.get(name)?;
            this.with_meaning(symbol, meaning).ok()?
        };
        [Tier::Project, Tier::Types, Tier::Lib].into_iter().find_map(|tier| in_tier(self, tier)).or_else(|| {
            self.search_packages();
            in_tier(self, Tier::Project)
        })
    }

    pub(super) fn is_global_holder(&self, symbol: SymbolId) -> bool {
        self.globals.holders.contains(&Some(symbol))
    }

    /// The last resort for a global: a file deep in a package, from which no name was needed.
    fn search_packages(&mut self) {
        if !std::mem::replace(&mut self.globals.has_searched_packages, true) {
            for path in self.import_closure(self.globals.project_files.clone(), true) {
                if self.setup.sources.outline(&path).may_declare_globals {
                    self.load_for_effects(&path, Tier::Project);
                }
            }
        }
    }

    /// The holder of a tier, with all that it may declare under `name` loaded.
    fn holder(&mut self, tier: Tier, name: &'a str) -> Option<SymbolId> {
        let is_new = self.globals.holders[tier as usize].is_none();
        if is_new {
            self.open_tier(tier);
        }
        match tier {
            Tier::Project => {}
            Tier::Types => {
                let packages = if is_new { self.types_packages() } else { Vec::new() };
                for path in packages.into_iter().chain(std::mem::take(&mut self.globals.type_references)) {
                    self.load_for_effects(&path, tier);
                }
            }
            Tier::Lib => {
                if is_new {
                    self.globals.library = self.library_files();
                }
                if self.globals.asked_of_library.insert(name) {
                    self.load_from_library(&self.globals.library.clone(), name);
                }
            }
        }
        self.globals.holders[tier as usize]
    }

    /// A file from which packages are looked for.
    fn anchor(&self) -> &'a Utf8Path {
        let config = &self.setup.resolver.config_of("".into()).path;
        self.setup.roots.first().unwrap_or(config)
    }

    pub(super) fn stores(&self) -> impl Iterator<Item = Utf8PathBuf> {
        self.anchor()
            .ancestors()
            .skip(1)
            .map(|folder| folder.join("node_modules"))
            .filter(|store| self.setup.sources.is_folder(store))
    }

    /// The entry files of the packages that the `types` option names, or else of all in the type roots.
    fn types_packages(&self) -> Vec<Utf8PathBuf> {
        let (anchor, resolver) = (self.anchor(), self.setup.resolver);
        let config = resolver.config_of(anchor);
        let mut names = config.types.clone().unwrap_or_else(|| vec!["*".to_owned()]);
        if names.iter().any(|name| name == "*") {
            for root in
                config.type_roots.clone().unwrap_or_else(|| self.stores().map(|store| store.join("@types")).collect())
            {
                let entries = self.setup.sources.matches(&FileSet::of_globs(&root, ["*/package.json", "*/index.d.ts"]));
                names.extend(entries.iter().filter_map(|entry| Some(entry.parent()?.file_name()?.to_owned())));
            }
        }
        names.dedup();
        names.iter().filter_map(|name| resolver.resolve_types(anchor, name)).collect()
    }
}
