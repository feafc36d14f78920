//! The standard library: the installed compiler's `lib` files, or else our prelude.
//!
//! The files run to megabytes, so only the statements that declare a wanted name are parsed.

use std::sync::{Arc, OnceLock};

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::reach::Layer;
use super::{FileId, Meaning, Program};
use crate::diagnostics::{SourceText, Span};
use crate::sources::{Directive, FileSet, directives, scanner, search};
use crate::syntax::{self, Module};

pub const PRELUDE: FileId = FileId(0);
/// Every choice of libraries starts from this one.
const CORE: &str = "es5";

/// Parsed once in a process, if it is needed.
pub fn prelude() -> &'static (Arc<SourceText>, Arc<Module>) {
    static PARSED: OnceLock<(Arc<SourceText>, Arc<Module>)> = OnceLock::new();
    PARSED.get_or_init(|| {
        let source = SourceText::new("prelude.d.ts", include_str!("prelude.d.ts"));
        let module = syntax::parse(&source);
        (Arc::new(source), Arc::new(module))
    })
}

type Spans = SmallVec<[Span; 2]>;

enum LibraryFile<'a> {
    /// The top-level statements, by the name that each declares, and the names that are values.
    Script { source: &'a Arc<SourceText>, statements: FxHashMap<&'a str, Spans>, values: Vec<&'a str> },
    /// One with `declare global`, which is parsed whole.
    Module(FileId),
}

#[derive(Default)]
pub struct Library<'a> {
    /// Once it has been looked for; the inner `None` where no compiler is installed.
    folder: Option<Option<Utf8PathBuf>>,
    core: Option<Vec<LibraryFile<'a>>>,
    /// By layer, without the core.
    others: [Option<Vec<LibraryFile<'a>>>; 2],
    /// The names of the files that have been taken.
    taken: IndexSet<String>,
}

/// In these files a statement starts at the margin, and its other lines are indented or start with a bracket.
/// `None` for a module.
fn index_statements(source: &Arc<SourceText>) -> Option<LibraryFile<'_>> {
    let text = source.text.as_str();
    let lines = search::unindented_lines(text.as_bytes());
    let is_start = |&at: &usize| text.as_bytes().get(at).is_some_and(|byte| byte.is_ascii_lowercase() || *byte == b'/');
    let starts: Vec<_> = std::iter::once(0).chain(lines).filter(is_start).chain([text.len()]).collect();
    let (mut statements, mut values) = (FxHashMap::<_, Spans>::default(), Vec::new());
    statements.reserve(starts.len() / 3);
    for pair in starts.windows(2).filter(|pair| !text[pair[0]..].starts_with('/')) {
        if text[pair[0]..].starts_with("declare global") {
            return None;
        }
        let words = text[pair[0]..pair[1]].split(|c: char| c.is_ascii() && !scanner::is_word(c as u8));
        let mut words = words.filter(|word| !matches!(*word, "" | "declare" | "abstract"));
        let (Some(keyword), Some(name)) = (words.next(), words.next()) else { continue };
        statements.entry(name).or_default().push(Span::new(pair[0], pair[1]));
        values.extend(matches!(keyword, "var" | "function" | "namespace").then_some(name));
    }
    Some(LibraryFile::Script { source, statements, values })
}

/// Older spellings of the `lib` option, with what they mean.
fn plain_name(name: &str) -> &str {
    match name {
        "es6" => "es2015",
        "es7" => "es2016",
        "es6.full" => "es6",
        _ => name,
    }
}

impl<'a> Program<'a> {
    fn library_folder(&mut self) -> Option<Utf8PathBuf> {
        let find = || self.setup.resolver.compiler().library_folder(self.setup.sources);
        self.library.folder.get_or_insert_with(find).clone()
    }

    /// The file that stands for the library `name`.
    fn library_path(&self, folder: &Utf8Path, name: &str) -> Option<Utf8PathBuf> {
        let (sources, resolver) = (self.setup.sources, self.setup.resolver);
        let file = folder.join(if name.is_empty() { "lib.d.ts".to_owned() } else { format!("lib.{name}.d.ts") });
        // A proposal's name keeps working once it has moved into a yearly edition.
        let moved = || {
            sources
                .matches(&FileSet::of_globs(folder, [format!("lib.es20*.{}.d.ts", name.strip_prefix("esnext.")?)]))
                .last()
                .cloned()
        };
        resolver.library_replacement(name).or_else(|| sources.is_file(&file).then_some(file)).or_else(moved)
    }

    /// Reads the libraries that have not been taken yet, each after those that it refers to.
    fn take_libraries(&mut self, names: &[String], follows: bool, files: &mut Vec<LibraryFile<'a>>) {
        let Some(folder) = self.library_folder() else { return };
        for name in names.iter().map(|name| plain_name(name)) {
            let path = self.library.taken.insert(name.to_owned()).then(|| self.library_path(&folder, name)).flatten();
            let Some(input) = path.and_then(|path| self.setup.sources.read(&path).ok()) else { continue };
            self.note_shared(&input.source.path);
            let referenced = directives(&input.source.text).into_iter().filter_map(|directive| match directive {
                Directive::Lib(name) if follows => Some(name),
                _ => None,
            });
            self.take_libraries(&referenced.collect::<Vec<_>>(), follows, files);
            files.push(index_statements(self.arena.texts.alloc(input.source.clone())).unwrap_or_else(|| {
                let module = self.setup.parses.parse(&input);
                LibraryFile::Module(self.add_file(input.source, module, true))
            }));
        }
    }

    /// The parts of the core that declare `name`.
    pub(super) fn core_library_files(&mut self, name: &str) -> Vec<FileId> {
        let core = self.library.core.take().unwrap_or_else(|| {
            let mut core = Vec::new();
            self.take_libraries(&[CORE.to_owned()], false, &mut core);
            if core.is_empty() {
                let (source, module) = prelude().clone();
                self.set_file(PRELUDE, source, module, true);
                core.push(LibraryFile::Module(PRELUDE));
            }
            core
        });
        let files = self.parts_declaring(&core, name);
        self.library.core = Some(core);
        files
    }

    /// Takes the libraries of a layer out of their place, reading them if need be.
    fn other_libraries(&mut self, layer: Layer) -> Vec<LibraryFile<'a>> {
        self.library.others[layer as usize].take().unwrap_or_else(|| {
            let (resolver, mut files) = (self.setup.resolver, Vec::new());
            let mut names = match layer {
                Layer::Program => resolver.config().libraries(resolver.compiler()),
                Layer::Spare => vec!["esnext.full".to_owned()],
            };
            names.extend(self.index(layer).libraries.iter().cloned());
            names.extend(["decorators", "decorators.legacy"].map(String::from));
            // The compiler reads the language's libraries before those of a host, however they are listed.
            names.sort_by_key(|name| !name.starts_with("es"));
            self.take_libraries(&names, true, &mut files);
            files
        })
    }

    /// The parts of the other libraries that declare `name`.
    pub(super) fn library_files(&mut self, name: &str, layer: Layer) -> Vec<FileId> {
        let libraries = self.other_libraries(layer);
        let files = self.parts_declaring(&libraries, name);
        self.library.others[layer as usize] = Some(libraries);
        files
    }

    fn parts_declaring(&mut self, libraries: &[LibraryFile<'a>], name: &str) -> Vec<FileId> {
        let part = |library: &LibraryFile<'a>| match library {
            LibraryFile::Module(file) => Some(*file),
            LibraryFile::Script { source, statements, .. } => {
                let module = syntax::parse_part(source, statements.get(name)?);
                Some(self.add_file(module.rewritten.clone()?, Arc::new(module), true))
            }
        };
        libraries.iter().filter_map(part).collect()
    }

    /// The names of the values that the program's libraries declare.
    pub(super) fn library_values(&mut self) -> Vec<&'a str> {
        self.core_library_files("");
        self.library_files("", Layer::Program);
        let libraries = self.library.core.iter().chain(&self.library.others[Layer::Program as usize]).flatten();
        let names = |library: &LibraryFile<'a>| match library {
            LibraryFile::Script { values, .. } => values.clone(),
            LibraryFile::Module(file) => {
                let scopes = &self.module(*file).scopes;
                let blocks = scopes[0].declarations.iter().filter_map(|one| match one.kind {
                    syntax::DeclarationKind::Global(scope) => Some(&scopes[scope.0 as usize]),
                    _ => None,
                });
                let global = blocks.chain((*file == PRELUDE).then(|| &scopes[0]));
                let declarations = global.flat_map(|scope| &scope.declarations);
                declarations.filter(|one| Meaning::Value.covers(&one.kind)).map(|one| one.id.name.as_str()).collect()
            }
        };
        libraries.flat_map(names).collect()
    }

    pub(super) fn has_compiler(&mut self) -> bool {
        self.library_folder().is_some()
    }
}
