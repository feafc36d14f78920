//! From an import's specifier to the file that holds its types, by the compiler's rules.

mod exports;
mod files;
mod packages;
mod projects;

use std::sync::{Arc, OnceLock};

use camino::{Utf8Path, Utf8PathBuf};

use super::outline::{Format, ImportStyle};
use super::packages::{Compiler, Manifest, PlugAndPlay, Store, YarnManifest, split_specifier, types_name};
use super::paths::{ancestors, folder_of, is_declarations, is_in_package, is_javascript, join, split_archive};
use super::recorder::{Memo, Sources, digest_of, memoized};
use super::tsconfig::{ConfigHost, Rules, Strategy, Tsconfig};
use crate::diagnostics::Diagnostic;
use files::Kinds;
pub use packages::package_root;
pub use projects::ProjectGraph;
use projects::Projects;

/// Each hop may have several choices, so the work grows as a power of this.
const IMPORT_HOPS: u8 = 3;

/// A value, and a digest of all that was read for it.
pub type Shared<T> = Result<(Arc<T>, u64), Diagnostic>;
pub type Load<'l, T> = &'l dyn Fn(&Sources) -> Result<T, Diagnostic>;

/// What grows with a monorepo, and so is read once for all its entries. Only the first to ask for a key has `load` called.
pub trait SharedInputs {
    fn project_graph(&self, key: u64, load: Load<'_, ProjectGraph>) -> Shared<ProjectGraph>;
    fn yarn_manifest(&self, key: u64, load: Load<'_, YarnManifest>) -> Shared<YarnManifest>;
}

/// What all lookups share, those for a tsconfig's `extends` too.
pub(super) struct Installation<'a> {
    pub sources: &'a Sources,
    /// Where the compiler is looked for.
    anchors: Vec<Utf8PathBuf>,
    yarn: Result<Option<Arc<PlugAndPlay>>, Diagnostic>,
    /// Stands for the inputs of a shared manifest, which `sources` has not recorded.
    yarn_inputs: u64,
    compiler: OnceLock<Compiler>,
    manifests: Memo<Option<Arc<Manifest>>>,
}

impl<'a> Installation<'a> {
    fn new(sources: &'a Sources, anchors: Vec<Utf8PathBuf>, share: Option<&dyn SharedInputs>) -> Self {
        let mut yarn = Ok(None);
        let mut yarn_inputs = 0;
        if let Some((anchor, path)) = YarnManifest::find(sources, &anchors) {
            let read = |sources: &Sources| YarnManifest::read(sources, &path);
            let manifest = match share {
                Some(share) => share.yarn_manifest(digest_of(&path), &read),
                None => read(sources).map(|manifest| (Arc::new(manifest), 0)),
            };
            match manifest {
                Ok((manifest, inputs)) => {
                    yarn = Ok(Some(Arc::new(PlugAndPlay::new(manifest, &sources.real_path(anchor)))));
                    yarn_inputs = inputs;
                }
                Err(error) => yarn = Err(error),
            }
        }
        Self { sources, anchors, yarn, yarn_inputs, compiler: OnceLock::new(), manifests: Memo::default() }
    }

    pub fn compiler(&self) -> &Compiler {
        self.compiler.get_or_init(|| Compiler::find(self.sources, self.yarn(), &self.anchors))
    }

    fn yarn(&self) -> Option<&PlugAndPlay> {
        self.yarn.as_ref().ok()?.as_deref()
    }

    /// Two installations with the same key find the same packages.
    fn key(&self) -> u64 {
        digest_of(&(&self.compiler().package, self.yarn().map(PlugAndPlay::key), self.yarn_inputs))
    }

    /// The same one, whose further questions go to `sources`.
    fn recording_in<'s>(&self, sources: &'s Sources) -> Installation<'s> {
        let (anchors, yarn, compiler) = (self.anchors.clone(), self.yarn.clone(), self.compiler().clone().into());
        Installation { sources, anchors, yarn, yarn_inputs: self.yarn_inputs, compiler, manifests: Memo::default() }
    }

    fn stores<'s>(&'s self, folder: &'s Utf8Path) -> impl Iterator<Item = Store<'s>> {
        super::packages::stores(self.sources, self.yarn(), folder)
    }

    fn manifest(&self, folder: &Utf8Path) -> Option<Arc<Manifest>> {
        memoized(&self.manifests, folder.as_str(), || Manifest::read(self.sources, folder).map(Arc::new))
    }

    /// The nearest `package.json` in `folder` or above it.
    fn scope<'p>(&self, folder: &'p Utf8Path) -> Option<(&'p Utf8Path, Arc<Manifest>)> {
        ancestors(folder).find_map(|folder| Some((folder, self.manifest(folder)?)))
    }
}

impl ConfigHost for Installation<'_> {
    fn sources(&self) -> &Sources {
        self.sources
    }

    fn find_config(&self, folder: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        let (config, rules) = (Tsconfig::default(), Rules::for_configs());
        let lookup = Lookup { kinds: Kinds::CONFIG, ..Lookup::new(self, &config, &rules, Format::CommonJs) };
        lookup
            .module(folder, specifier)
            .or_else(|| Lookup { is_lenient: true, uses_exports: false, ..lookup }.module(folder, specifier))
    }
}

/// One specifier being resolved.
#[derive(Clone, Copy)]
struct Lookup<'r> {
    installation: &'r Installation<'r>,
    projects: Option<&'r Projects>,
    config: &'r Tsconfig,
    strategy: Strategy,
    format: Format,
    kinds: Kinds,
    uses_exports: bool,
    uses_imports: bool,
    /// How many more entries of `imports` may lead to another specifier. They may form a circle.
    import_hops: u8,
    /// Node's rule for modules holds: no extension is added, and no folder stands for its index.
    wants_full_paths: bool,
    /// The compiler has found nothing, so what it would refuse is taken too.
    is_lenient: bool,
}

impl<'r> Lookup<'r> {
    fn new(installation: &'r Installation<'r>, config: &'r Tsconfig, rules: &Rules, format: Format) -> Self {
        Self {
            installation,
            projects: None,
            config,
            strategy: rules.strategy,
            format,
            kinds: if rules.resolves_json { Kinds::CODE.and(Kinds::JSON) } else { Kinds::CODE },
            uses_exports: rules.uses_exports,
            uses_imports: rules.uses_imports,
            import_hops: IMPORT_HOPS,
            wants_full_paths: rules.strategy == Strategy::Node16 && format == Format::Esm,
            is_lenient: false,
        }
    }
}

pub struct Resolver<'a> {
    installation: Installation<'a>,
    projects: Projects,
    resolved: Memo<Option<Utf8PathBuf>>,
    /// By folder, what the `type` of its package says.
    package_formats: Memo<Option<Format>>,
}

impl<'a> Resolver<'a> {
    /// `base` is the project's folder, which roots in an installed package say nothing about.
    pub fn new(
        sources: &'a Sources,
        base: &Utf8Path,
        tsconfig: Option<&Utf8Path>,
        roots: &[Utf8PathBuf],
        share: Option<&dyn SharedInputs>,
    ) -> Result<Self, Diagnostic> {
        let folders = roots.first().map(Utf8PathBuf::as_path).into_iter().chain(tsconfig).map(folder_of);
        let mut anchors: Vec<Utf8PathBuf> = folders.map(Into::into).collect();
        if roots.first().is_some_and(|root| split_archive(root).is_some()) {
            anchors.push(base.to_owned());
        }
        let installation = Installation::new(sources, anchors, share);
        let projects = Projects::load(&installation, tsconfig, roots, share)?;
        Ok(Self { installation, projects, resolved: Memo::default(), package_formats: Memo::default() })
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.projects.warnings().chain(self.installation.yarn.as_ref().err())
    }

    pub fn compiler(&self) -> &Compiler {
        self.installation.compiler()
    }

    /// The tsconfig whose options apply to the program as a whole.
    pub fn config(&self) -> &Tsconfig {
        &self.projects.main().config
    }

    /// The files of the project's tsconfig, and of the referenced ones that own any of `roots` (with no roots, of all).
    pub fn project_files(&self, roots: &[Utf8PathBuf]) -> Vec<Utf8PathBuf> {
        self.projects.in_program(roots).into_iter().flat_map(|project| project.files.iter().cloned()).collect()
    }

    pub fn has_project_files(&self, roots: &[Utf8PathBuf]) -> bool {
        self.projects.in_program(roots).iter().any(|project| project.files.iter().next().is_some())
    }

    /// Those that are not among [`Self::project_files`].
    pub fn unlisted_roots(&self, roots: &[Utf8PathBuf]) -> Vec<Utf8PathBuf> {
        let projects = self.projects.in_program(roots);
        let is_listed = |root: &&Utf8PathBuf| projects.iter().any(|project| project.files.contains(root.as_str()));
        roots.iter().filter(|root| !is_listed(root)).cloned().collect()
    }

    /// Two programs with the same key have the same project files in the same order, and resolve every import alike.
    pub fn project_key(&self, roots: &[Utf8PathBuf]) -> u64 {
        let projects = self.projects.in_program(roots);
        let configs = projects.iter().copied().chain([self.projects.main()]);
        let configs: Vec<_> = configs.map(|project| (&project.config.path, project.rules.allows_scripts)).collect();
        let has_scripts = roots.iter().any(|root| is_javascript(root.as_str()));
        digest_of(&(configs, has_scripts, self.installation.key(), self.projects.shared_inputs))
    }

    /// Whether `file` is JavaScript that the program takes in.
    pub fn reads_script(&self, file: &Utf8Path) -> bool {
        self.projects.of(file).1.rules.allows_scripts && !is_in_package(file)
    }

    /// The format that a file's extension or its package gives it, whatever the `module` option is.
    fn declared_format(&self, file: &Utf8Path, rules: &Rules) -> Option<Format> {
        match file.as_str().as_bytes() {
            [.., b'.', b'm', b't' | b'j', b's'] => return Some(Format::Esm),
            [.., b'.', b'c', b't' | b'j', b's'] => return Some(Format::CommonJs),
            _ if rules.strategy != Strategy::Node16 && !is_in_package(file) => return None,
            _ => {}
        }
        let folder = folder_of(file);
        let stated = || match self.installation.scope(folder)?.1.field("type")? {
            "module" => Some(Format::Esm),
            kind => (kind == "commonjs").then_some(Format::CommonJs),
        };
        memoized(&self.package_formats, folder.as_str(), stated).or(rules.follows_node.then_some(Format::CommonJs))
    }

    /// Whether the options make a module of a file that neither imports nor exports.
    pub fn forces_module(&self, file: &Utf8Path) -> bool {
        let rules = &self.projects.of(file).1.rules;
        let by_format = || {
            matches!(file.extension(), Some("cts" | "cjs")) || self.declared_format(file, rules) == Some(Format::Esm)
        };
        !is_declarations(file.as_str()) && rules.forces_modules.unwrap_or_else(by_format)
    }

    fn lookup(&self, importer: &Utf8Path, style: ImportStyle) -> Lookup<'_> {
        let project = self.projects.of(importer).1;
        let rules = &project.rules;
        let format = match style {
            ImportStyle::Mode(format) => format,
            _ if !rules.uses_exports && !rules.uses_imports && rules.strategy != Strategy::Node16 => Format::Esm,
            ImportStyle::Require => Format::CommonJs,
            ImportStyle::Call if rules.keeps_import_calls => Format::Esm,
            _ => self.declared_format(importer, rules).unwrap_or(rules.format),
        };
        let mut lookup = Lookup::new(&self.installation, &project.config, rules, format);
        // Asking for a mode turns on what the old strategies otherwise ignore.
        if matches!(style, ImportStyle::Mode(_)) && rules.strategy == Strategy::Node10 {
            (lookup.uses_exports, lookup.uses_imports) = (true, true);
        }
        Lookup { projects: Some(&self.projects), ..lookup }
    }

    /// The file that the compiler finds. It may be JavaScript or JSON.
    pub fn resolve(&self, importer: &Utf8Path, specifier: &str, style: ImportStyle) -> Option<Utf8PathBuf> {
        let (lookup, folder) = (self.lookup(importer, style), folder_of(importer));
        let project = if self.projects.has_several() { lookup.config.path.as_str() } else { "" };
        let format = if lookup.format == Format::Esm { "import" } else { "require" };
        let exports = if lookup.uses_exports { "exports" } else { "" };
        let key = [project, format, exports, folder.as_str(), specifier].join("\0");
        memoized(&self.resolved, &key, || lookup.module(folder, &specifier.replace('\\', "/")))
    }

    /// What [`Self::resolve`] finds, if the program can take types from it.
    pub fn resolve_typed(&self, importer: &Utf8Path, specifier: &str, style: ImportStyle) -> Option<Utf8PathBuf> {
        self.resolve(importer, specifier, style)
            .filter(|found| !is_javascript(found.as_str()) || self.reads_script(found))
    }

    /// For an import that the compiler finds no types for: what another of its modes would find.
    pub fn resolve_leniently(&self, importer: &Utf8Path, specifier: &str) -> Option<Utf8PathBuf> {
        let strict = self.lookup(importer, ImportStyle::Plain);
        let lenient = Lookup {
            strategy: if strict.strategy == Strategy::Node16 { Strategy::Node16 } else { Strategy::Bundler },
            kinds: Kinds::TYPED.and(Kinds::JSON),
            uses_exports: true,
            uses_imports: true,
            wants_full_paths: false,
            is_lenient: true,
            ..strict
        };
        let other = if strict.format == Format::Esm { Format::CommonJs } else { Format::Esm };
        let lookups = [lenient, Lookup { format: other, ..lenient }, Lookup { uses_exports: false, ..lenient }];
        let count = if files::is_relative(specifier) { 1 } else { lookups.len() };
        lookups[..count].iter().find_map(|lookup| lookup.module(folder_of(importer), &specifier.replace('\\', "/")))
    }

    /// The file that `/// <reference types>` names; without a `file` that holds it, that the `types` option does.
    pub fn resolve_types(&self, file: Option<&Utf8Path>, name: &str, mode: Option<Format>) -> Option<Utf8PathBuf> {
        let main = self.projects.main();
        let unstated = if main.rules.strategy == Strategy::Node16 { Format::CommonJs } else { Format::Esm };
        let lookup = match file {
            Some(file) => self.lookup(file, mode.map_or(ImportStyle::Plain, ImportStyle::Mode)),
            None => Lookup::new(&self.installation, &main.config, &main.rules, unstated),
        };
        let folder = file.map_or(main.config.folder(), folder_of);
        lookup
            .types_package(folder, name, file.is_none())
            .or_else(|| self.resolve_leniently(&folder.join("types.ts"), name))
    }

    /// The file that `/// <reference path>` names.
    pub fn resolve_path(&self, file: &Utf8Path, written: &str) -> Option<Utf8PathBuf> {
        let path = join(folder_of(file), written.replace('\\', "/"));
        let mut choices =
            ["", ".ts", ".tsx", ".d.ts"].into_iter().map(|extension| Utf8PathBuf::from(format!("{path}{extension}")));
        choices.find(|choice| self.installation.sources.is_file(choice))
    }

    /// The names of the packages in the type roots.
    pub fn installed_types(&self) -> Vec<String> {
        let main = self.projects.main();
        Lookup::new(&self.installation, &main.config, &main.rules, Format::Esm).installed_types()
    }

    /// What the copies of the package in `root` have in common: its name, its version, and the versions of its peers.
    pub fn identity_of(&self, root: &Utf8Path) -> Option<String> {
        let manifest = self.installation.manifest(root)?;
        let store = match self.installation.yarn().and_then(|yarn| yarn.issuer(self.installation.sources, root)) {
            Some(issuer) if issuer.location == root => Store::Yarn(issuer),
            _ => Store::NodeModules(root.ancestors().find(|folder| folder.ends_with("node_modules"))?.to_owned()),
        };
        let mut identity = format!("{}@{}", manifest.field("name")?, manifest.field("version")?);
        for (peer, _) in manifest.truthy("peerDependencies").and_then(|peers| peers.as_object()).into_iter().flatten() {
            let installed = store.place_of(peer).and_then(|place| self.installation.manifest(&place));
            identity.extend(
                installed.as_ref().and_then(|peer| peer.field("version")).map(|version| format!("+{peer}@{version}")),
            );
        }
        Some(identity)
    }

    /// The package that is installed in the place of a `lib` file, such as `@typescript/lib-dom`.
    pub fn library_replacement(&self, name: &str) -> Option<Utf8PathBuf> {
        let main = self.projects.main();
        let is_on = main.config.flag("libReplacement").unwrap_or_else(|| self.compiler().has_old_defaults());
        let specifier = format!("@typescript/lib-{}", name.replacen('.', "/", 1).replace('.', "-"));
        let lookup = Lookup::new(&self.installation, &main.config, &main.rules, Format::CommonJs);
        let lookup = Lookup { strategy: Strategy::Node10, kinds: Kinds::DECLARATION, uses_exports: false, ..lookup };
        (is_on && lookup.has_scope(main.config.folder(), "@typescript"))
            .then(|| lookup.bare(main.config.folder(), &specifier))?
    }
}
