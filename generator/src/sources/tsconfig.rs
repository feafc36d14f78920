//! The parts of a tsconfig that decide which files there are and how imports resolve.

use camino::{Utf8Path, Utf8PathBuf};

use super::json::{self, Flavour, Located};
use super::{FileSet, Pattern, Sources, folder_of, join, package};
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, Span, display_path};

const CONFIG_DIR: &str = "${configDir}";

/// Each pattern of `paths`, with its targets.
type PathPatterns = Vec<(String, Vec<String>)>;

/// A tsconfig with all that it extends worked in.
#[derive(Debug, Clone, Default)]
pub struct Tsconfig {
    pub path: Utf8PathBuf,
    pub base_url: Option<Utf8PathBuf>,
    /// With the folder of the file that declares them.
    pub paths: Option<(Utf8PathBuf, PathPatterns)>,
    pub root_dirs: Vec<Utf8PathBuf>,
    pub module_suffixes: Vec<String>,
    pub custom_conditions: Vec<String>,
    /// Lower case, as is `module`.
    pub module_resolution: Option<String>,
    pub module: Option<String>,
    pub types: Option<Vec<String>>,
    pub type_roots: Option<Vec<Utf8PathBuf>>,
    pub out_dir: Option<Utf8PathBuf>,
    pub root_dir: Option<Utf8PathBuf>,
    pub references: Vec<Utf8PathBuf>,
    files: Option<Vec<Utf8PathBuf>>,
    include: Option<Vec<Pattern>>,
    exclude: Option<Vec<Pattern>>,
}

impl Tsconfig {
    pub fn load(sources: &Sources, path: &Utf8Path) -> Result<Self, Diagnostic> {
        let path = if sources.is_folder(path) { path.join("tsconfig.json") } else { path.to_owned() };
        let mut config = Self { path: path.clone(), ..Self::default() };
        config.apply(sources, &path, None, &mut Vec::new())?;
        Ok(config)
    }

    pub fn folder(&self) -> &Utf8Path {
        folder_of(&self.path)
    }

    /// The TypeScript files that `files`, `include` and `exclude` select.
    pub fn list_files(&self, sources: &Sources) -> Vec<Utf8PathBuf> {
        let everything = || if self.files.is_some() { Vec::new() } else { vec![Pattern::new(self.folder(), "**/*")] };
        let set = FileSet {
            include: self.include.clone().unwrap_or_else(everything),
            exclude: self
                .exclude
                .clone()
                .unwrap_or_else(|| self.out_dir.iter().map(|out| Pattern::new(out, "")).collect()),
            typescript_only: true,
        };
        let matches = sources.matches(&set);
        // A declaration file beside its source is that source's output.
        let is_output = |path: &&Utf8PathBuf| {
            let source = path.as_str().strip_suffix(".d.ts").map(|stem| format!("{stem}.ts"));
            source.is_some_and(|source| matches.binary_search_by(|other| other.as_str().cmp(&source)).is_ok())
        };
        self.files.iter().flatten().chain(matches.iter().filter(|path| !is_output(path))).cloned().collect()
    }

    /// Lays the file at `path` over what is set so far. `open` holds the files that lead to it.
    fn apply(
        &mut self,
        sources: &Sources,
        path: &Utf8Path,
        named_at: Option<Location>,
        open: &mut Vec<Utf8PathBuf>,
    ) -> Result<(), Diagnostic> {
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
            let found = find_base(sources, folder_of(path), base.as_str().unwrap_or_default());
            self.apply(sources, &found, Some(source.locate(base.span)), open)?;
        }
        open.pop();
        self.read_settings(&root, folder_of(path));
        if open.is_empty() {
            let references = root.get("references").map_or(&[][..], Located::items).iter();
            self.references =
                references.filter_map(|one| Some(join(folder_of(path), one.get("path")?.as_str()?))).collect();
        }
        Ok(())
    }

    fn read_settings(&mut self, root: &Located, folder: &Utf8Path) {
        let config_dir = self.folder().to_owned();
        let anchor = |text: &str| match text.strip_prefix(CONFIG_DIR) {
            Some(rest) => Pattern::new(&config_dir, format!(".{rest}").replace('\\', "/")),
            None => Pattern::new(folder, text.replace('\\', "/")),
        };
        let path = |text: &str| {
            let anchored = anchor(text);
            join(&anchored.base, anchored.glob)
        };
        let included = |text: &str| {
            let names_folder = !text.rsplit('/').next().unwrap_or(text).trim_matches('.').contains(['.', '*', '?']);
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
                "rootDir" => self.root_dir = value.as_str().map(path),
                "module" => self.module = value.as_str().map(str::to_lowercase),
                "moduleResolution" => self.module_resolution = value.as_str().map(str::to_lowercase),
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
                _ => {}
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
fn find_base(sources: &Sources, folder: &Utf8Path, specifier: &str) -> Utf8PathBuf {
    let as_file = |path: Utf8PathBuf| {
        [path.clone(), format!("{path}.json").into(), path.join("tsconfig.json")]
            .into_iter()
            .find(|one| sources.is_file(one))
    };
    let (name, subpath) = package::split_specifier(specifier);
    let in_package = |ancestor: &Utf8Path| {
        let root = ancestor.join("node_modules").join(name);
        let manifest = package::Manifest::read(sources, &root).unwrap_or_default();
        let exported = manifest.exported(subpath, &["node", "require", "types"]).into_iter().flatten();
        let named = manifest.field("tsconfig").filter(|_| subpath.is_empty()).map(str::to_owned);
        let found = exported.chain(named).chain([subpath.to_owned()]).find_map(|target| as_file(join(&root, target)));
        found.map(|path| sources.real_path(&path))
    };
    let is_path = specifier.starts_with('.') || Utf8Path::new(specifier).is_absolute();
    let found = if is_path { as_file(join(folder, specifier)) } else { folder.ancestors().find_map(in_package) };
    found.unwrap_or_else(|| join(folder, specifier))
}
