//! From an import's specifier to the file that holds its types, by the compiler's rules.
//!
//! It accepts the union of what the compiler's modes accept: an import without an extension resolves under `node16` too.

use std::cell::RefCell;
use std::rc::Rc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;

use super::package::{Manifest, best_match, split_specifier};
use super::{Sources, Tsconfig, folder_of, is_typescript, join};
use crate::diagnostics::Diagnostic;

/// What each JavaScript extension stands for, in the order of preference.
const COUNTERPARTS: [(&str, &[&str]); 5] = [
    (".js", &[".ts", ".tsx", ".d.ts"]),
    (".jsx", &[".tsx", ".ts", ".d.ts"]),
    (".mjs", &[".mts", ".d.mts"]),
    (".cjs", &[".cts", ".d.cts"]),
    ("", &[".ts", ".tsx", ".d.ts"]),
];

pub struct Resolver<'a> {
    sources: &'a Sources,
    /// The project's tsconfig, then those that it refers to, each with its files.
    projects: Vec<(Tsconfig, Vec<Utf8PathBuf>)>,
    owners: FxHashMap<Utf8PathBuf, usize>,
    manifests: RefCell<FxHashMap<Utf8PathBuf, Option<Rc<Manifest>>>>,
}

impl<'a> Resolver<'a> {
    pub fn new(sources: &'a Sources, tsconfig: Option<&Utf8Path>) -> Result<Self, Diagnostic> {
        let mut configs = vec![tsconfig.map_or_else(|| Ok(Tsconfig::default()), |path| Tsconfig::load(sources, path))?];
        let mut next = 0;
        while let Some(references) = configs.get(next).map(|config| config.references.clone()) {
            for reference in references {
                let config = Tsconfig::load(sources, &reference)?;
                if configs.iter().all(|known| known.path != config.path) {
                    configs.push(config);
                }
            }
            next += 1;
        }
        let with_files = |config: Tsconfig| {
            let files = if tsconfig.is_some() { config.list_files(sources) } else { Vec::new() };
            (config, files)
        };
        let projects: Vec<_> = configs.into_iter().map(with_files).collect();
        let mut owners = FxHashMap::default();
        if projects.len() > 1 {
            // The deepest tsconfig that lists a file owns it.
            let mut order: Vec<usize> = (0..projects.len()).rev().collect();
            order.sort_by_key(|&index| projects[index].0.folder().components().count());
            for index in order {
                owners.extend(projects[index].1.iter().map(|file| (file.clone(), index)));
            }
        }
        Ok(Self { sources, projects, owners, manifests: RefCell::default() })
    }

    /// The tsconfig whose options apply to `file`.
    pub fn config_of(&self, file: &Utf8Path) -> &Tsconfig {
        &self.projects[self.owner(file)].0
    }

    fn owner(&self, file: &Utf8Path) -> usize {
        if self.owners.is_empty() { 0 } else { self.owners.get(file).copied().unwrap_or(0) }
    }

    /// The files of the project's tsconfig, and of the referenced ones that own any of `roots` (with no roots, of all).
    pub fn project_files(&self, roots: &[Utf8PathBuf]) -> Vec<Utf8PathBuf> {
        let applies = |index| index == 0 || roots.is_empty() || roots.iter().any(|root| self.owner(root) == index);
        let projects = self.projects.iter().enumerate().filter(|(index, _)| applies(*index));
        projects.flat_map(|(_, (_, files))| files.iter().cloned()).collect()
    }

    pub fn resolve(&self, importer: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        let config = self.config_of(importer);
        let folder = folder_of(importer);
        let lookup = Lookup { resolver: self, config, importer };
        let is_relative =
            matches!(specifier.split('/').next(), Some("." | "..")) || Utf8Path::new(specifier).is_absolute();
        if is_relative {
            let path = join(folder, specifier);
            if specifier.ends_with(['/', '.']) {
                return lookup.folder(&path);
            }
            return lookup.file_or_folder(&path).or_else(|| lookup.in_other_root(&path));
        }
        lookup.by_paths(specifier).or_else(|| lookup.bare(specifier))
    }

    /// The file that `/// <reference types>` or the `types` option names.
    pub fn resolve_types(&self, importer: &Utf8Path, name: &str) -> Option<Utf8PathBuf> {
        let config = self.config_of(importer);
        let lookup = Lookup { resolver: self, config, importer };
        let in_type_roots =
            config.type_roots.iter().flatten().find_map(|root| lookup.file_or_folder(&join(root, name)));
        in_type_roots.or_else(|| self.resolve(importer, name))
    }

    fn manifest(&self, folder: &Utf8Path) -> Option<Rc<Manifest>> {
        let read = || Manifest::read(self.sources, folder).map(Rc::new);
        self.manifests.borrow_mut().entry(folder.to_owned()).or_insert_with(read).clone()
    }
}

/// One import being resolved.
struct Lookup<'a> {
    resolver: &'a Resolver<'a>,
    config: &'a Tsconfig,
    importer: &'a Utf8Path,
}

impl Lookup<'_> {
    fn existing(&self, stem: &str, extension: &str) -> Option<Utf8PathBuf> {
        let plain = self.config.module_suffixes.is_empty().then_some("");
        let suffixes = self.config.module_suffixes.iter().map(String::as_str).chain(plain);
        suffixes
            .map(|suffix| Utf8PathBuf::from([stem, suffix, extension].concat()))
            .find(|path| self.resolver.sources.is_file(path))
    }

    fn file(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        let text = path.as_str();
        if (is_typescript(text) || text.ends_with(".json")) && self.resolver.sources.is_file(path) {
            return Some(path.to_owned());
        }
        let counterpart = COUNTERPARTS.iter().find_map(|(written, meant)| {
            let stem = text.strip_suffix(written)?;
            meant.iter().find_map(|extension| self.existing(stem, extension))
        });
        // `a.css` may be described by `a.d.css.ts`.
        counterpart.or_else(|| self.existing(path.with_extension("d").as_str(), &format!(".{}.ts", path.extension()?)))
    }

    fn file_or_folder(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        self.file(path).or_else(|| self.folder(path))
    }

    fn file_or_index(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        self.file(path).or_else(|| self.file(&path.join("index")))
    }

    fn folder(&self, folder: &Utf8Path) -> Option<Utf8PathBuf> {
        if !self.resolver.sources.is_folder(folder) {
            return None;
        }
        let manifest = self.resolver.manifest(folder).unwrap_or_default();
        let entry = ["typings", "types", "main"].iter().find_map(|field| manifest.field(field)).unwrap_or("index");
        let mut targets = manifest.versioned(entry).into_iter().chain([entry.to_owned(), "index".to_owned()]);
        targets.find_map(|target| self.target(&join(folder, target), Self::file_or_index))
    }

    /// A file that a manifest names. A project's build output stands for its source, which is never stale.
    fn target(&self, path: &Utf8Path, find: fn(&Self, &Utf8Path) -> Option<Utf8PathBuf>) -> Option<Utf8PathBuf> {
        let source = self.resolver.projects.iter().find_map(|(config, _)| {
            let built = path.strip_prefix(config.out_dir.as_ref()?).ok()?.as_str();
            let built = built.replace(".d.ts", ".js").replace(".d.mts", ".mjs").replace(".d.cts", ".cjs");
            let defaults = [config.folder().to_owned(), config.folder().join("src")];
            config.root_dir.iter().chain(&defaults).find_map(|root| find(self, &root.join(&built)))
        });
        source.or_else(|| find(self, path))
    }

    fn in_other_root(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        let roots = &self.config.root_dirs;
        let rest =
            roots.iter().filter_map(|root| path.strip_prefix(root).ok()).min_by_key(|rest| rest.as_str().len())?;
        roots.iter().find_map(|root| self.file_or_folder(&root.join(rest)))
    }

    fn by_paths(&self, specifier: &str) -> Option<Utf8PathBuf> {
        let base_url = self.config.base_url.as_deref();
        let mapped = self.config.paths.as_ref().and_then(|(folder, rules)| {
            let (targets, star) = best_match(rules.iter().map(|(key, targets)| (key.as_str(), targets)), specifier)?;
            targets
                .iter()
                .find_map(|target| self.file_or_folder(&join(base_url.unwrap_or(folder), target.replace('*', star))))
        });
        mapped.or_else(|| self.file_or_folder(&join(base_url?, specifier)))
    }

    /// The nearest `package.json` above the importer.
    fn scope(&self) -> Option<(&Utf8Path, Rc<Manifest>)> {
        self.importer.ancestors().skip(1).find_map(|folder| Some((folder, self.resolver.manifest(folder)?)))
    }

    /// The conditions that the compiler would use, then those with `import` and `require` swapped.
    fn conditions(&self) -> [Vec<&str>; 2] {
        let mode = self.config.module_resolution.as_deref().or(self.config.module.as_deref());
        let is_node = mode.is_some_and(|mode| mode.starts_with("node") && !matches!(mode, "node" | "node10"));
        let is_esm = match self.importer.extension() {
            Some("mts") => true,
            Some("cts") => false,
            _ => !is_node || self.scope().is_some_and(|(_, manifest)| manifest.field("type") == Some("module")),
        };
        [is_esm, !is_esm].map(|is_esm| {
            let standard =
                ["types", if is_esm { "import" } else { "require" }].into_iter().chain(is_node.then_some("node"));
            standard.chain(self.config.custom_conditions.iter().map(String::as_str)).collect()
        })
    }

    fn bare(&self, specifier: &str) -> Option<Utf8PathBuf> {
        let sources = self.resolver.sources;
        if specifier.starts_with('#') {
            let (folder, manifest) = self.scope()?;
            let mut targets =
                self.conditions().into_iter().flat_map(|conditions| manifest.imported(specifier, &conditions));
            return targets.find_map(|target| match target.chars().next()? {
                '.' => self.target(&join(folder, target), Self::file),
                '#' => None,
                _ => self.bare(&target),
            });
        }
        let (name, subpath) = split_specifier(specifier);
        let own = self.scope().filter(|(_, manifest)| manifest.field("name") == Some(name));
        if let Some(found) = own.and_then(|(folder, manifest)| self.exported(folder, &manifest, subpath)) {
            return Some(found);
        }
        let types_name = format!("@types/{}", name.trim_start_matches('@').replace('/', "__"));
        let stores = self.importer.ancestors().skip(1).map(|folder| folder.join("node_modules"));
        stores.filter(|store| sources.is_folder(store)).find_map(|store| {
            [name, &types_name]
                .iter()
                .find_map(|name| self.in_package(&store.join(name), subpath))
                .or_else(|| self.file(&store.join(specifier)))
        })
    }

    fn exported(&self, root: &Utf8Path, manifest: &Manifest, subpath: &str) -> Option<Utf8PathBuf> {
        let targets = self.conditions().into_iter().filter_map(|conditions| manifest.exported(subpath, &conditions));
        targets.flatten().find_map(|target| self.target(&join(root, target), Self::file))
    }

    fn in_package(&self, link: &Utf8Path, subpath: &str) -> Option<Utf8PathBuf> {
        if !self.resolver.sources.is_folder(link) {
            return None;
        }
        // A linked package (pnpm, workspaces) finds its own dependencies from where it really is.
        let root = self.resolver.sources.real_path(link);
        let manifest = self.resolver.manifest(&root).unwrap_or_default();
        let by_layout = || {
            if subpath.is_empty() {
                return self.folder(&root);
            }
            let mut targets = manifest.versioned(subpath).into_iter().chain([subpath.to_owned()]);
            targets.find_map(|target| self.target(&join(&root, target), Self::file_or_folder))
        };
        if matches!(self.config.module_resolution.as_deref(), Some("node" | "node10")) {
            return by_layout().or_else(|| self.exported(&root, &manifest, subpath));
        }
        self.exported(&root, &manifest, subpath).or_else(by_layout)
    }
}
