//! The parts of a tsconfig that decide which files there are and how imports resolve.

mod files;
mod rules;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::file_systems::{FileSet, Pattern};
use super::json::{self, Flavour, Located};
use super::paths::{folder_of, join};
use super::recorder::Sources;
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, Span, display_path};
pub use files::ProjectFiles;
pub use rules::{Rules, Strategy};

const CONFIG_DIR: &str = "${configDir}";

/// Each pattern of `paths`, with its targets.
type PathPatterns = Vec<(String, Vec<String>)>;

/// Where the files of a tsconfig come from.
pub trait ConfigHost {
    fn sources(&self) -> &Sources;
    /// The tsconfig that `extends` names by a package.
    fn find_config(&self, folder: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf>;
}

/// A tsconfig with all that it extends worked in.
#[derive(Debug, Clone, Default)]
pub struct Tsconfig {
    pub path: Utf8PathBuf,
    pub warnings: Vec<Diagnostic>,
    pub base_url: Option<Utf8PathBuf>,
    /// With the folder of the file that declares them.
    pub paths: Option<(Utf8PathBuf, PathPatterns)>,
    pub root_dirs: Vec<Utf8PathBuf>,
    pub module_suffixes: Vec<String>,
    pub custom_conditions: Vec<String>,
    pub types: Option<Vec<String>>,
    pub type_roots: Option<Vec<Utf8PathBuf>>,
    pub out_dir: Option<Utf8PathBuf>,
    declaration_dir: Option<Utf8PathBuf>,
    pub root_dir: Option<Utf8PathBuf>,
    pub references: Vec<Utf8PathBuf>,
    /// In lower case.
    lib: Option<Vec<String>>,
    /// The options that are a word or a flag.
    scalars: FxHashMap<String, Value>,
    files: Option<Vec<Utf8PathBuf>>,
    include: Option<Vec<Pattern>>,
    exclude: Option<Vec<Pattern>>,
}

impl Tsconfig {
    /// A folder stands for its `tsconfig.json`.
    pub(super) fn file_at(sources: &Sources, path: &Utf8Path) -> Utf8PathBuf {
        if sources.is_folder(path) { path.join("tsconfig.json") } else { path.to_owned() }
    }

    pub(super) fn load(host: &impl ConfigHost, path: &Utf8Path) -> Result<Self, Diagnostic> {
        let path = Self::file_at(host.sources(), path);
        let mut config = Self { path: path.clone(), ..Self::default() };
        config.apply(host, &path, None, &mut Vec::new())?;
        Ok(config)
    }

    /// What holds for the files in `folder` where there is no tsconfig.
    pub(super) fn implied(folder: &Utf8Path) -> Self {
        let scalars = [("module", "preserve".into()), ("target", "esnext".into()), ("allowJs", true.into())];
        let scalars = scalars.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        Self { path: folder.join("tsconfig.json"), scalars, ..Self::default() }
    }

    pub fn flag(&self, option: &str) -> Option<bool> {
        self.scalars.get(option)?.as_bool()
    }

    /// In lower case, because the compiler takes any.
    fn word(&self, option: &str) -> Option<String> {
        self.scalars.get(option)?.as_str().map(str::to_lowercase)
    }

    /// The folders that the project is built into.
    pub(super) fn outputs(&self) -> impl Iterator<Item = &Utf8PathBuf> {
        self.declaration_dir.iter().chain(&self.out_dir)
    }

    pub fn folder(&self) -> &Utf8Path {
        folder_of(&self.path)
    }

    /// The files that `files`, `include` and `exclude` select.
    pub(super) fn list_files(&self, sources: &Sources, with_javascript: bool) -> ProjectFiles {
        let everything =
            || self.files.is_none().then(|| Pattern::of_tsconfig(self.folder(), "**/*")).into_iter().collect();
        let outputs = || self.outputs().map(|folder| Pattern::of_tsconfig(folder, "")).collect();
        let matches = sources.matches(&FileSet {
            include: self.include.clone().unwrap_or_else(everything),
            exclude: self.exclude.clone().unwrap_or_else(outputs),
            typescript_only: true,
            with_javascript,
        });
        ProjectFiles::new(self.files.clone().unwrap_or_default(), matches)
    }

    /// Lays the file at `path` over what is set so far. `open` holds the files that lead to it.
    fn apply(
        &mut self,
        host: &impl ConfigHost,
        path: &Utf8Path,
        named_at: Option<Location>,
        open: &mut Vec<Utf8PathBuf>,
    ) -> Result<(), Diagnostic> {
        let sources = host.sources();
        let fault = |problem: &str| {
            Diagnostic::new(Code::Tsconfig, format!("{} {problem}", display_path(path)))
                .at(named_at.clone(), "named here")
        };
        if !sources.is_file(path) {
            return Err(fault("does not exist"));
        }
        let real = sources.real_path(path);
        if open.contains(&real) {
            return Err(fault("extends itself"));
        }
        let source = sources.read(path)?.source;
        let Some(root) = parse(&source)? else { return Ok(()) };
        open.push(real);
        let extends = root
            .get("extends")
            .map_or(&[][..], |one| if one.as_str().is_some() { std::slice::from_ref(one) } else { one.items() });
        for base in extends {
            let found = find_base(host, folder_of(path), base.as_str().unwrap_or_default());
            if sources.is_file(&found) {
                self.apply(host, &found, Some(source.locate(base.span)), open)?;
            } else {
                // A framework's build writes it, so a fresh clone lacks it.
                let warning = Diagnostic::new(Code::MissingInput, format!("{} does not exist", display_path(&found)));
                self.warnings.push(warning.at(source.locate(base.span), "its settings are ignored"));
            }
        }
        open.pop();
        self.read_settings(&root, folder_of(path));
        if open.is_empty() {
            let references = root.get("references").map_or(&[][..], Located::items).iter();
            let written = references.filter_map(|one| one.get("path")?.as_str());
            self.references = written.map(|text| join(folder_of(path), text.replace('\\', "/"))).collect();
        }
        Ok(())
    }

    fn read_settings(&mut self, root: &Located, folder: &Utf8Path) {
        let config_dir = self.folder().to_owned();
        let anchor = |text: &str| match text.strip_prefix(CONFIG_DIR) {
            Some(rest) => Pattern::of_tsconfig(&config_dir, format!(".{rest}").replace('\\', "/")),
            None => Pattern::of_tsconfig(folder, text.replace('\\', "/")),
        };
        let path = |text: &str| {
            let anchored = anchor(text);
            join(&anchored.base, anchored.glob)
        };
        let included = |text: &str| {
            let names_folder =
                !text.rsplit(['/', '\\']).next().unwrap_or(text).trim_matches('.').contains(['.', '*', '?']);
            anchor(&if names_folder { format!("{text}/**/*") } else { text.to_owned() })
        };
        for entry in root.entries() {
            match entry.key.as_str() {
                "files" => self.files = list(&entry.value, path),
                "include" => self.include = list(&entry.value, included),
                "exclude" => self.exclude = list(&entry.value, anchor),
                _ => {}
            }
        }
        for json::Entry { key, value, .. } in root.get("compilerOptions").map_or(&[][..], Located::entries) {
            match key.as_str() {
                "baseUrl" => self.base_url = value.as_str().map(path),
                "outDir" => self.out_dir = value.as_str().map(path),
                "declarationDir" => self.declaration_dir = value.as_str().map(path),
                "lib" => self.lib = list(value, str::to_lowercase),
                "rootDir" => self.root_dir = value.as_str().map(path),
                "rootDirs" => self.root_dirs = list(value, path).unwrap_or_default(),
                "moduleSuffixes" => self.module_suffixes = list(value, str::to_owned).unwrap_or_default(),
                "customConditions" => self.custom_conditions = list(value, str::to_owned).unwrap_or_default(),
                "types" => self.types = list(value, str::to_owned),
                "typeRoots" => self.type_roots = list(value, path),
                "paths" => {
                    let target = |text: &str| text.replace(CONFIG_DIR, config_dir.as_str());
                    let rules = value
                        .entries()
                        .iter()
                        .map(|rule| (rule.key.clone(), list(&rule.value, target).unwrap_or_default()));
                    self.paths = Some((folder.to_owned(), rules.collect()));
                }
                _ => _ = self.scalars.insert(key.clone(), value.to_value()),
            }
        }
    }
}

fn list<T>(value: &Located, convert: impl Fn(&str) -> T) -> Option<Vec<T>> {
    matches!(value.kind, json::LocatedKind::Array(_))
        .then(|| value.items().iter().filter_map(Located::as_str).map(convert).collect())
}

fn parse(source: &SourceText) -> Result<Option<Located>, Diagnostic> {
    json::parse(&source.text, Span::new(0, source.text.len()), Flavour::Commented).map_err(|malformed| {
        Diagnostic::new(Code::Tsconfig, format!("{} is not valid JSON", display_path(&source.path)))
            .at(source.locate(malformed.span), malformed.message)
    })
}

/// The file that `extends` names; where there is none, the path to report.
fn find_base(host: &impl ConfigHost, folder: &Utf8Path, written: &str) -> Utf8PathBuf {
    let specifier = written.replace('\\', "/");
    let path = join(folder, &specifier);
    let is_path =
        specifier.starts_with("./") || specifier.starts_with("../") || Utf8Path::new(&specifier).is_absolute();
    let in_package = (!is_path).then(|| host.find_config(folder, &specifier)).flatten();
    let choices = [path.clone(), format!("{path}.json").into(), path.join("tsconfig.json")];
    let nearby =
        || choices.into_iter().find(|one| (is_path || specifier.starts_with('.')) && host.sources().is_file(one));
    in_package.or_else(nearby).unwrap_or(path)
}
