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
use crate::sources::{Directive, FileSet, Laziness, directives, laziness, scanner, search};
use crate::syntax::{self, Ident, Module};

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
    Scanned(&'a Arc<SourceText>, Statements<'a>),
    /// One with `declare global`, or one whose layout we do not know.
    Parsed(FileId),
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

/// The top-level statements of one of the compiler's `lib` files.
#[derive(Default)]
struct Statements<'t> {
    by_name: FxHashMap<&'t str, Spans>,
    /// The names that are values.
    values: Vec<&'t str>,
}

impl<'t> Statements<'t> {
    /// In these files a statement starts at the margin, and its other lines are indented or start with a bracket.
    /// `None` for a module, or a file with other statements than those of a library.
    fn scan(text: &'t str) -> Option<Self> {
        let lines = search::unindented_lines(text.as_bytes());
        let is_start =
            |&at: &usize| text.as_bytes().get(at).is_some_and(|byte| byte.is_ascii_lowercase() || *byte == b'/');
        let starts: Vec<_> = std::iter::once(0).chain(lines).filter(is_start).chain([text.len()]).collect();
        let mut statements = Self::default();
        statements.by_name.reserve(starts.len() / 3);
        let mut comment_end = 0;
        for pair in starts.windows(2) {
            if pair[0] < comment_end {
                continue;
            }
            if text[pair[0]..].starts_with('/') {
                // The lines of the licence start at the margin too.
                let is_licence = text[pair[0]..].starts_with("/*") && !text[pair[0]..].starts_with("/**");
                if is_licence {
                    comment_end = scanner::end_of_string_or_comment(text.as_bytes(), pair[0])?;
                }
                continue;
            }
            let words = text[pair[0]..pair[1]].split(|c: char| c.is_ascii() && !scanner::is_word(c as u8));
            let mut words = words.filter(|word| !matches!(*word, "" | "declare" | "abstract"));
            let (Some(keyword), Some(name)) = (words.next(), words.next()) else { continue };
            if !matches!(keyword, "interface" | "type" | "class" | "const" | "var" | "function" | "namespace") {
                return None;
            }
            statements.by_name.entry(name).or_default().push(Span::new(pair[0], pair[1]));
            if matches!(keyword, "var" | "function" | "namespace") {
                statements.values.push(name);
            }
        }
        Some(statements)
    }
}

/// Holds the scan of a `lib` file against the parser, which must find each declaration in a part of its name.
pub fn compare_library_scan(source: &Arc<SourceText>) -> Result<(), String> {
    let Some(statements) = Statements::scan(&source.text) else { return Ok(()) };
    for declaration in &syntax::parse(source).scopes[0].declarations {
        let Ident { name, span } = &declaration.id;
        let parts = statements.by_name.get(name.as_str()).map_or(&[][..], |parts| parts);
        if !parts.iter().any(|part| part.start <= span.start && span.end <= part.end) {
            return Err(format!("the scanner misses a declaration of `{name}`"));
        }
    }
    match statements.by_name.iter().find(|(_, parts)| !syntax::parse_part(source, parts).errors.is_empty()) {
        Some((name, _)) => Err(format!("what the scanner takes for `{name}` does not parse")),
        None => Ok(()),
    }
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
            if !self.library.taken.insert(name.to_owned()) {
                continue;
            }
            let Some(path) = self.library_path(&folder, name) else { continue };
            let Ok(input) = self.setup.sources.read(&path) else { continue };
            self.note_shared(&input.source.path);
            let referenced = directives(&input.source.text).into_iter().filter_map(|directive| match directive {
                Directive::Lib(name) if follows => Some(name),
                _ => None,
            });
            self.take_libraries(&referenced.collect::<Vec<_>>(), follows, files);
            let source: &'a Arc<SourceText> = self.arena.texts.alloc(input.source.clone());
            let has_known_layout = path.starts_with(&folder) && laziness() != Laziness::Never;
            let statements = if has_known_layout { Statements::scan(&source.text) } else { None };
            files.push(match statements {
                Some(statements) => LibraryFile::Scanned(source, statements),
                None => LibraryFile::Parsed(self.add_file(source.clone(), Arc::new(syntax::parse(source)), true)),
            });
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
                core.push(LibraryFile::Parsed(PRELUDE));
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
            names.sort_by_cached_key(|name| !name.starts_with("es"));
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
            LibraryFile::Parsed(file) => Some(*file),
            LibraryFile::Scanned(source, statements) => {
                let module = syntax::parse_part(source, statements.by_name.get(name)?);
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
            LibraryFile::Scanned(_, statements) => statements.values.clone(),
            LibraryFile::Parsed(file) => {
                let scopes = &self.module(*file).scopes;
                let blocks = scopes[0].declarations.iter().filter_map(|one| match one.kind {
                    syntax::DeclarationKind::Global(scope) => Some(&scopes[scope.0 as usize]),
                    _ => None,
                });
                let global = blocks.chain((!self.file(*file).is_module).then(|| &scopes[0]));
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
