//! From a package's name to its files: `node_modules`, `@types` and the type roots.

use camino::{Utf8Path, Utf8PathBuf};

use super::files::{Kinds, Place, is_relative};
use super::{Lookup, Store, Strategy, split_specifier, types_name};
use crate::sources::{FileSet, ancestors, folder_of, is_in_package, join, name_of};

/// The folder of the installed package that `file` is in.
pub fn package_root(file: &Utf8Path) -> Option<&Utf8Path> {
    ancestors(is_in_package(file).then_some(file)?).skip(1).find(|folder| {
        let above = folder_of(folder);
        name_of(if name_of(above).starts_with('@') { folder_of(above) } else { above }) == "node_modules"
    })
}

impl Lookup<'_> {
    /// A specifier that is no path.
    pub fn bare(self, folder: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        if self.strategy == Strategy::Classic {
            let nearby = folder.ancestors().find_map(|folder| self.file(&join(folder, specifier)));
            let typed = Self { kinds: Kinds::DECLARATION, ..self };
            let in_types =
                || self.installation.stores(folder).find_map(|store| typed.in_types_store(&store, specifier));
            return nearby.or_else(in_types).or_else(|| self.in_type_roots(specifier));
        }
        let own = (specifier.starts_with('#') && self.uses_imports).then(|| self.imported(folder, specifier)).flatten();
        // A URL names no package.
        let installed = || self.installed(folder, specifier).or_else(|| self.in_type_roots(specifier));
        own.or_else(|| self.own_export(folder, specifier)).or_else(|| (!specifier.contains(':')).then(installed))?
    }

    pub fn has_scope(self, folder: &Utf8Path, scope: &str) -> bool {
        self.installation.stores(folder).any(|store| match store {
            Store::NodeModules(store) => self.installation.sources.is_folder(&store.join(scope)),
            Store::Yarn(issuer) => issuer.in_scope(scope).next().is_some(),
        })
    }

    fn installed(self, folder: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        self.types_first(|pass| {
            let mut stores = self.installation.stores(folder);
            stores.find_map(|store| pass.in_store(&store, specifier).or_else(|| pass.in_types_store(&store, specifier)))
        })
    }

    fn in_types_store(self, store: &Store<'_>, specifier: &str) -> Option<Utf8PathBuf> {
        if !self.kinds.has(Kinds::DECLARATION) {
            return None;
        }
        let (typed, name) = (Self { kinds: Kinds::DECLARATION, ..self }, types_name(specifier));
        match store {
            Store::Yarn(_) => typed.in_store(store, &format!("@types/{name}")),
            Store::NodeModules(folder) => {
                let types = Some(folder.join("@types")).filter(|types| self.installation.sources.is_folder(types))?;
                typed.in_store(&Store::NodeModules(types), &name)
            }
        }
    }

    fn file_at(self, place: &Place) -> Option<Utf8PathBuf> {
        (!place.is_folder || self.is_lenient).then(|| self.file(&place.path))?
    }

    fn in_store(self, store: &Store<'_>, specifier: &str) -> Option<Utf8PathBuf> {
        let ((name, subpath), sources) = (split_specifier(specifier), self.installation.sources);
        let link = store.place_of(name)?;
        let beside = || match store {
            Store::NodeModules(folder) if subpath.is_empty() && !self.wants_full_paths => {
                self.file_at(&Place::new(folder, specifier))
            }
            _ => None,
        };
        if !sources.is_folder(&link) {
            return beside();
        }
        let root = self.real(&link);
        let manifest = self.installation.manifest(&root);
        let package = manifest.as_deref().map(|manifest| (root.as_path(), manifest));
        if let Some(exports) =
            package.and_then(|(_, manifest)| manifest.truthy("exports")).filter(|_| self.uses_exports)
        {
            return self.exported(&root, exports, subpath)?;
        }
        if subpath.is_empty() {
            // Node's rule for modules knows no index, but a package's `main` is `index.js` by default.
            let has_default = package.is_some() && (self.wants_full_paths || self.is_lenient);
            let implied_main = || has_default.then(|| self.file(&root.join("index.js")))?;
            return beside().or_else(|| self.folder(&root, package)).or_else(implied_main);
        }
        let find = |place: &Place| self.file_at(place).or_else(|| self.folder(&place.path, package));
        let place = Place::new(&root, subpath);
        if sources.is_folder(&place.path) && self.installation.manifest(&place.path).is_some() {
            return self.file_at(&place).or_else(|| self.package_folder(&place.path));
        }
        package.and_then(|package| self.versioned(package, subpath, find)).unwrap_or_else(|| find(&place))
    }

    /// Where the `typeRoots` option is set, an import may end there.
    fn in_type_roots(self, specifier: &str) -> Option<Utf8PathBuf> {
        let applies = self.config.type_roots.is_some() && self.kinds.has(Kinds::DECLARATION);
        applies.then(|| Self { kinds: Kinds::DECLARATION, ..self }.in_any_type_root(specifier))?
    }

    fn type_roots(self) -> Vec<Utf8PathBuf> {
        let on_disk = |store| if let Store::NodeModules(folder) = store { Some(folder.join("@types")) } else { None };
        let implied = || self.installation.stores(self.config.folder()).filter_map(on_disk).collect();
        let mut roots = self.config.type_roots.clone().unwrap_or_else(implied);
        roots.retain(|root| self.installation.sources.is_folder(root));
        roots
    }

    /// What takes the place of the type roots under Yarn's Plug'n'Play: the `@types` that the project depends on.
    fn types_of_yarn(self) -> Vec<(String, Utf8PathBuf)> {
        let roots = self.config.type_roots.as_ref();
        let applies = roots.is_none_or(|roots| roots.iter().any(|root| root.ends_with("node_modules/@types")));
        let yarn = self.installation.yarn().filter(|_| applies);
        let issuer = yarn.and_then(|yarn| yarn.issuer(self.installation.sources, self.config.folder()));
        let types = issuer.iter().flat_map(|issuer| issuer.in_scope("@types"));
        types.map(|(name, folder)| (name.to_owned(), folder.to_owned())).collect()
    }

    fn in_any_type_root(self, name: &str) -> Option<Utf8PathBuf> {
        let of_yarn = || {
            let (_, folder) = self.types_of_yarn().into_iter().find(|(known, _)| *known == types_name(name))?;
            self.package_folder(&folder)
        };
        let on_disk = self.type_roots().iter().find_map(|root| {
            let path =
                join(root, if root.ends_with("node_modules/@types") { types_name(name) } else { name.to_owned() });
            self.config.type_roots.as_ref().and_then(|_| self.file(&path)).or_else(|| self.package_folder(&path))
        });
        on_disk.or_else(of_yarn)
    }

    /// What a reference to types names. One from the `types` option goes no further than `typeRoots`, where that is set.
    pub fn types_package(self, folder: &Utf8Path, name: &str, is_option: bool) -> Option<Utf8PathBuf> {
        let typed = Self { kinds: Kinds::DECLARATION, ..self };
        let elsewhere = || match is_relative(name) || Utf8Path::new(name).is_absolute() {
            _ if is_option && self.config.type_roots.is_some() => None,
            true => typed.at(&Place::new(folder, name)),
            false => typed.installed(folder, name),
        };
        typed.in_any_type_root(name).or_else(elsewhere).map(|found| self.real(&found))
    }

    pub fn installed_types(self) -> Vec<String> {
        let mut names = Vec::new();
        for root in self.type_roots() {
            let entries =
                self.installation.sources.matches(&FileSet::of_globs(&root, ["*/package.json", "*/index.d.ts"]));
            let folders = entries.iter().filter_map(|entry| entry.parent());
            let typed =
                folders.filter(|folder| !self.installation.manifest(folder).is_some_and(|manifest| manifest.is_stub()));
            names.extend(typed.filter_map(|folder| folder.file_name()).map(str::to_owned));
        }
        for (name, folder) in self.types_of_yarn() {
            if !self.installation.manifest(&folder).is_some_and(|manifest| manifest.is_stub()) {
                names.push(name);
            }
        }
        names.dedup();
        names
    }
}
