//! Modules, exports, namespaces, merging and globals. A module is parsed when a name is needed from it.

mod bind;
mod blocks;
mod expression;
mod globals;
mod library;
mod lookup;
mod modules;
mod name_index;
mod reach;
mod root_order;
mod roots;
mod scan;
mod summary;
mod usage;

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;
use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::diagnostics::{Code, Diagnostic, Location, SourceText, Span};
use crate::sources::{Resolver, Sources, is_in_package};
use crate::syntax::{Declaration, DeclarationKind, Export, LocalId, Module, ParseCache, ScopeId};
pub use expression::{is_expression, split_given_name};
pub use library::compare_library_scan;
pub use lookup::Meaning;
pub use reach::Layer;
pub use roots::{GENERATED_HEADER, Root};
pub use summary::{ScanStart, ScanSummary};
pub use usage::{Origin, Surroundings, Usage};

/// A package's file with more imports than this is an index, of which most are not needed.
const IMPORTS_PARSED_AHEAD: usize = 32;

/// Owns what a [`Program`] and its types borrow.
#[derive(Default)]
pub struct Arena {
    pub bump: Bump,
    files: typed_arena::Arena<(Arc<SourceText>, Arc<Module>)>,
    texts: typed_arena::Arena<Arc<SourceText>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(u32);

/// A place in the program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub file: FileId,
    pub span: Span,
}

/// A piece of syntax and its file, compared by address.
#[derive(Debug)]
pub struct Node<'a, T> {
    pub file: FileId,
    pub syntax: &'a T,
}

impl<'a, T> Node<'a, T> {
    /// Another piece of the same file.
    pub fn with<U>(self, syntax: &'a U) -> Node<'a, U> {
        Node { file: self.file, syntax }
    }

    pub fn at(self, span: Span) -> Site {
        Site { file: self.file, span }
    }
}

impl<T> Clone for Node<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Node<'_, T> {}

impl<T> PartialEq for Node<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.syntax, other.syntax)
    }
}

impl<T> Eq for Node<'_, T> {}

impl<T> Hash for Node<'_, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.syntax, state);
    }
}

impl<T> Deref for Node<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.syntax
    }
}

/// Why a name or a type has no meaning. It becomes a [`Diagnostic`] only if a root type depends on it.
#[derive(Debug, Clone)]
pub enum Fault {
    At {
        code: Code,
        message: String,
        site: Option<Site>,
        help: Option<String>,
    },
    /// Such as the syntax errors of the file that declares the name.
    Reported(Vec<Diagnostic>),
}

impl Fault {
    pub fn new(code: Code, message: impl Into<String>, site: impl Into<Option<Site>>) -> Self {
        Self::At { code, message: message.into(), site: site.into(), help: None }
    }

    pub fn with_help(mut self, text: impl Into<Option<String>>) -> Self {
        if let Self::At { help, .. } = &mut self {
            *help = text.into();
        }
        self
    }
}

type Table<'a> = IndexMap<&'a str, SymbolId, FxBuildHasher>;

/// Everything that is declared under one name in one place.
#[derive(Default)]
pub struct Symbol<'a> {
    pub name: &'a str,
    /// The namespace or enum that exports it.
    pub parent: Option<SymbolId>,
    pub declarations: Vec<Node<'a, Declaration>>,
    /// Set for the symbol that stands for a whole file.
    pub file: Option<FileId>,
    /// Declared inside a function, so it may depend on that function's parameters.
    pub is_local: bool,
    /// It has no declaration: it is a property of the value `parent`, imported by name from an `export =`.
    pub is_property: bool,
    exports: Table<'a>,
    star_exports: Vec<Node<'a, crate::syntax::Ident>>,
}

impl<'a> Symbol<'a> {
    /// The alias, interface, class, enum or enum member among the declarations that comes first.
    pub fn type_declaration(&self) -> Option<Node<'a, Declaration>> {
        self.declarations.iter().copied().find(|declaration| Meaning::Type.covers(&declaration.kind))
    }

    pub fn is_exported(&self) -> bool {
        let declaration = self.type_declaration().or(self.declarations.first().copied());
        declaration.is_some_and(|one| {
            matches!(one.export, Export::Yes | Export::Default)
                && !matches!(one.kind, DeclarationKind::EnumMember { .. })
        })
    }

    /// What it declares itself, in order: an enum's members, or a namespace's exports.
    pub fn members(&self) -> Vec<SymbolId> {
        self.exports.values().copied().collect()
    }
}

struct File<'a> {
    source: &'a Arc<SourceText>,
    module: &'a Module,
    symbol: SymbolId,
    /// Itself, or for a part that was parsed on its own, the file that it is of.
    whole: FileId,
    /// It is our prelude, or of the compiler's `lib`.
    is_standard: bool,
    /// By its syntax, or by the tsconfig.
    is_module: bool,
    /// The declarations of globals that have not been asked for yet.
    globals: FxHashMap<&'a str, Vec<(ScopeId, Node<'a, Declaration>)>>,
    /// For each of the module's scopes: the names that it keeps to itself, and the symbol that holds its exports.
    scopes: Vec<(Table<'a>, SymbolId)>,
}

/// What a program is made from.
pub struct Setup<'a> {
    pub sources: &'a Sources,
    pub parses: &'a ParseCache,
    pub resolver: &'a Resolver<'a>,
    /// The files whose exports are asked for.
    pub roots: &'a [Utf8PathBuf],
    /// Our own modules, which are no roots even where the tsconfig includes them.
    pub generated: &'a rustc_hash::FxHashSet<Utf8PathBuf>,
    /// Most of the project's files are likely to be needed, and have not been parsed.
    pub parses_ahead: bool,
    /// Gives the scan of a layer, where that is not the program's own job.
    pub shared_scan: Option<&'a dyn Fn(Layer) -> Arc<ScanSummary>>,
}

pub struct Program<'a> {
    pub arena: &'a Arena,
    setup: &'a Setup<'a>,
    files: Vec<File<'a>>,
    by_path: FxHashMap<String, FileId>,
    by_lowercase_path: FxHashMap<String, Utf8PathBuf>,
    bytes_loaded: usize,
    names_missed: usize,
    symbols: Vec<Symbol<'a>>,
    locals: FxHashMap<(FileId, LocalId), SymbolId>,
    blocks: FxHashMap<Site, FileId>,
    globals: globals::Globals<'a>,
    modules: modules::Modules<'a>,
    library: library::Library<'a>,
    scan: scan::Scan<'a>,
    reach: reach::Reach,
    root_paths: OnceCell<Rc<[Utf8PathBuf]>>,
    names: name_index::NameIndexes<'a>,
    notes: usage::Notes,
    aliases: FxHashMap<(SymbolId, Meaning), Option<SymbolId>>,
    /// The exports being searched for, to end cycles of `export *`.
    searching: FxHashSet<(SymbolId, &'a str)>,
    /// Errors that no type carries: those of the root files, and of files that declare globals.
    pub errors: Vec<Diagnostic>,
    /// What was found [missing in a package](Self::is_gap_in_package), with the type's name where it is a type.
    pub gaps: Vec<(Fault, Option<&'a str>)>,
}

impl<'a> Program<'a> {
    pub fn new(arena: &'a Arena, setup: &'a Setup<'a>) -> Self {
        let mut symbols = Vec::new();
        let globals = globals::Globals::new(&mut symbols);
        let mut program = Self {
            arena,
            setup,
            files: Vec::new(),
            by_path: FxHashMap::default(),
            by_lowercase_path: FxHashMap::default(),
            bytes_loaded: 0,
            names_missed: 0,
            symbols,
            locals: FxHashMap::default(),
            blocks: FxHashMap::default(),
            globals,
            modules: modules::Modules::default(),
            library: library::Library::default(),
            scan: scan::Scan::new(setup.sources, setup.resolver),
            notes: usage::Notes::default(),
            reach: reach::Reach::default(),
            root_paths: OnceCell::new(),
            names: name_index::NameIndexes::default(),
            aliases: FxHashMap::default(),
            searching: FxHashSet::default(),
            errors: Vec::new(),
            gaps: Vec::new(),
        };
        // It holds the prelude's place.
        let empty = Module { scopes: vec![Default::default()], ..Module::default() };
        program.add_file(Arc::new(SourceText::new("prelude.d.ts", "")), Arc::new(empty), true);
        program.scan_own_files();
        program
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol<'a> {
        &self.symbols[id.0 as usize]
    }

    fn symbol_mut(&mut self, id: SymbolId) -> &mut Symbol<'a> {
        &mut self.symbols[id.0 as usize]
    }

    fn add_symbol(&mut self, symbol: Symbol<'a>) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.symbols.len() as u32 - 1)
    }

    fn file(&self, id: FileId) -> &File<'a> {
        &self.files[id.0 as usize]
    }

    pub fn module(&self, file: FileId) -> &'a Module {
        self.file(file).module
    }

    pub fn source(&self, file: FileId) -> &'a SourceText {
        self.file(file).source
    }

    /// The texts of the files so far, by [`FileId`].
    pub fn all_sources(&self) -> Vec<Arc<SourceText>> {
        self.files.iter().map(|file| file.source.clone()).collect()
    }

    /// Whether the file is our prelude or one of the compiler's `lib` files.
    pub fn is_standard(&self, file: FileId) -> bool {
        self.file(file).is_standard
    }

    /// The size of the text that has been parsed.
    pub fn bytes_loaded(&self) -> usize {
        self.bytes_loaded
    }

    pub fn is_prelude(&self, file: FileId) -> bool {
        file == library::PRELUDE
    }

    /// `None` in the prelude, which users cannot open.
    pub fn locate(&self, site: Site) -> Option<Location> {
        (!self.is_prelude(site.file)).then(|| self.source(site.file).locate(site.span))
    }

    pub fn declaration_site(&self, symbol: SymbolId) -> Option<Site> {
        let symbol = self.symbol(symbol);
        symbol.type_declaration().or(symbol.declarations.first().copied()).map(|one| one.at(one.id.span))
    }

    /// The name with the namespaces around it: `Api.Order`.
    pub fn qualified_name(&self, id: SymbolId) -> String {
        let symbol = self.symbol(id);
        let is_namespace = |parent: &SymbolId| {
            let declaration = self.symbol(*parent).declarations.first();
            self.symbol(*parent).file.is_none()
                && declaration.is_some_and(|one| !matches!(one.kind, DeclarationKind::AmbientModule(_)))
        };
        match symbol.parent.filter(is_namespace) {
            Some(parent) => format!("{}.{}", self.qualified_name(parent), symbol.name),
            // The peer's name for a type in a module's `declare global`.
            None if symbol.is_exported() && symbol.parent.is_some_and(|parent| self.is_global_holder(parent)) => {
                format!("global.{}", symbol.name)
            }
            None => symbol.name.to_owned(),
        }
    }

    /// The options that hold for the program as a whole.
    pub fn config(&self) -> &'a crate::sources::Tsconfig {
        self.setup.resolver.config()
    }

    /// Whether the fault is an import or a name that an installed package lacks. The compiler goes on with `any` there.
    pub fn is_gap_in_package(&self, fault: &Fault) -> bool {
        matches!(fault, Fault::At { code: Code::MissingModule | Code::UnknownName, site: Some(site), .. }
            if is_in_package(&self.source(site.file).path))
    }

    fn layer_of(&self, path: &Utf8Path) -> Layer {
        if self.index(Layer::Spare).files.contains(path.as_str()) { Layer::Spare } else { Layer::Program }
    }

    fn load(&mut self, path: &Utf8Path) -> Result<FileId, Diagnostic> {
        if is_in_package(path) {
            self.scan_packages();
        }
        let (path, sources) = (self.scan.original(path.to_owned()), self.setup.sources);
        if let Some(&known) = self.by_path.get(path.as_str()) {
            return Ok(known);
        }
        // On Windows and macOS, names that differ in case are one file.
        let first = self.by_lowercase_path.entry(path.as_str().to_lowercase()).or_insert_with(|| path.clone());
        if let Some(&known) = self.by_path.get(first.as_str())
            && sources.real_path(first) == sources.real_path(&path)
        {
            return Ok(known);
        }
        let input = sources.read(&path)?;
        let unloaded =
            self.scanned_files().typed_imports(&path).filter(|next| !self.by_path.contains_key(next.as_str()));
        self.parse_ahead(unloaded.take(if is_in_package(&path) { IMPORTS_PARSED_AHEAD } else { usize::MAX }));
        let module = self.setup.parses.parse(&input);
        self.by_path.insert(path.into_string(), FileId(self.files.len() as u32));
        Ok(self.add_file(module.rewritten.clone().unwrap_or(input.source), module, false))
    }

    /// Loads a file for what it declares without being imported. If it is broken, that loss must not go unseen.
    fn load_for_others(&mut self, path: &Utf8Path) -> Option<FileId> {
        let loaded = self.load(path);
        match &loaded {
            Ok(file) => {
                self.note_shared(&self.source(*file).path);
                self.errors.extend_from_slice(self.syntax_errors(*file));
            }
            Err(error) => self.errors.push(error.clone()),
        }
        loaded.ok()
    }

    fn add_file(&mut self, source: Arc<SourceText>, module: Arc<Module>, is_standard: bool) -> FileId {
        self.set_file(FileId(self.files.len() as u32), source, module, is_standard)
    }

    /// `id` is the next one, or that of a file which declares nothing.
    fn set_file(&mut self, id: FileId, source: Arc<SourceText>, module: Arc<Module>, is_standard: bool) -> FileId {
        let (source, module) = self.arena.files.alloc((source, module));
        let symbol = self.add_symbol(Symbol {
            name: source.path.file_stem().unwrap_or_default(),
            file: Some(id),
            ..Symbol::default()
        });
        let scopes = module.scopes.iter().map(|_| (Table::default(), symbol)).collect();
        let is_module = module.is_module || (!is_standard && self.setup.resolver.forces_module(&source.path));
        let file =
            File { source, module, symbol, whole: id, is_standard, is_module, globals: FxHashMap::default(), scopes };
        match self.files.get_mut(id.0 as usize) {
            Some(place) => *place = file,
            None => self.files.push(file),
        }
        self.bytes_loaded += source.text.len();
        self.bind_file(id);
        id
    }

    /// The syntax errors that keep us from trusting a file. Packages have small ones that users cannot mend.
    fn syntax_errors(&self, file: FileId) -> &'a [Diagnostic] {
        let module = self.module(file);
        if module.errors.is_empty() || (!module.is_broken && is_in_package(&self.source(file).path)) {
            &[]
        } else {
            &module.errors
        }
    }
}
