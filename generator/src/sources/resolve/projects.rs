//! A tsconfig and those that it refers to: which one owns a file, and which source an output comes from.

use std::collections::BTreeSet;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Installation, SharedInputs};
use crate::diagnostics::Diagnostic;
use crate::sources::tsconfig::{ProjectFiles, Rules};
use crate::sources::{Sources, Tsconfig, digest_of, folder_of, is_javascript};

/// The extensions of outputs, each with those of the sources that it may be made from.
const BUILT_FROM: [(&[&str], &[&str]); 3] =
    [(&[".d.ts", ".js"], &[".ts", ".tsx"]), (&[".d.mts", ".mjs"], &[".mts"]), (&[".d.cts", ".cjs"], &[".cts"])];

pub struct Project {
    pub config: Tsconfig,
    pub rules: Rules,
    pub files: ProjectFiles,
}

/// A tsconfig and all that it refers to. It does not depend on the roots, so entries can share it.
#[derive(Default)]
pub struct ProjectGraph {
    /// The one that was named, then those that it refers to.
    all: Vec<Project>,
    owners: FxHashMap<String, usize>,
    /// By each project's own folder and those that it is built into.
    by_folder: FxHashMap<Utf8PathBuf, Vec<usize>>,
    warnings: Vec<Diagnostic>,
}

pub struct Projects {
    graph: Arc<ProjectGraph>,
    /// Stands for the inputs of a shared graph, which this resolver has not recorded.
    pub shared_inputs: u64,
    /// The one that owns the first root.
    main: usize,
}

impl ProjectGraph {
    fn load(
        installation: &Installation<'_>,
        first: Tsconfig,
        lists_files: bool,
        has_scripts: bool,
    ) -> Result<Self, Diagnostic> {
        let mut seen = FxHashSet::from_iter([first.path.clone()]);
        let (mut configs, mut next) = (vec![first], 0);
        while let Some(references) = configs.get(next).map(|config| config.references.clone()) {
            for reference in references {
                let path = Tsconfig::file_at(installation.sources, &reference);
                if seen.insert(path.clone()) {
                    configs.push(Tsconfig::load(installation, &path)?);
                }
            }
            next += 1;
        }
        let mut graph = Self::default();
        for (index, config) in configs.into_iter().enumerate() {
            let mut rules = Rules::of(&config, || installation.compiler());
            let files = match lists_files {
                true => config.list_files(installation.sources, rules.allows_scripts),
                false => ProjectFiles::default(),
            };
            rules.allows_scripts |= has_scripts;
            for folder in config.outputs().map(Utf8PathBuf::as_path).chain([config.folder()]) {
                graph.by_folder.entry(folder.to_owned()).or_default().push(index);
            }
            graph.warnings.extend_from_slice(&config.warnings);
            graph.all.push(Project { config, rules, files });
        }
        if graph.all.len() > 1 {
            // The deepest tsconfig that lists a file owns it.
            let mut order: Vec<usize> = (0..graph.all.len()).rev().collect();
            order.sort_by_cached_key(|&index| graph.all[index].config.folder().components().count());
            for index in order {
                graph.owners.extend(graph.all[index].files.iter().map(|file| (file.to_string(), index)));
            }
        }
        Ok(graph)
    }
}

/// A wrong answer costs only time.
fn may_have_references(sources: &Sources, tsconfig: &Utf8Path) -> bool {
    sources.read(&Tsconfig::file_at(sources, tsconfig)).is_ok_and(|input| input.source.text.contains("\"references\""))
}

impl Projects {
    pub fn load(
        installation: &Installation<'_>,
        tsconfig: Option<&Utf8Path>,
        roots: &[Utf8PathBuf],
        share: Option<&dyn SharedInputs>,
    ) -> Result<Self, Diagnostic> {
        let has_scripts = roots.iter().any(|root| is_javascript(root.as_str()));
        let (graph, shared_inputs) = match (tsconfig, share) {
            (None, _) => {
                let implied = Tsconfig::implied(roots.first().map_or("".into(), |root| folder_of(root)));
                (Arc::new(ProjectGraph::load(installation, implied, false, has_scripts)?), 0)
            }
            // A monorepo's tsconfig refers to every package, so each entry would read them all again.
            (Some(path), Some(share)) if may_have_references(installation.sources, path) => {
                share.project_graph(digest_of(&(path, has_scripts, installation.key())), &|sources| {
                    let installation = installation.recording_in(sources);
                    ProjectGraph::load(&installation, Tsconfig::load(&installation, path)?, true, has_scripts)
                })?
            }
            (Some(path), _) => {
                (Arc::new(ProjectGraph::load(installation, Tsconfig::load(installation, path)?, true, has_scripts)?), 0)
            }
        };
        // A tsconfig that only lists references has no options of its own to speak of.
        let first_with_files =
            || graph.all.iter().position(|project| project.files.iter().next().is_some()).filter(|_| roots.is_empty());
        let owner = roots.first().and_then(|root| graph.owners.get(root.as_str()).copied());
        Ok(Self { main: owner.or_else(first_with_files).unwrap_or(0), graph, shared_inputs })
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.graph.warnings.iter()
    }

    pub fn has_several(&self) -> bool {
        self.graph.all.len() > 1
    }

    pub fn main(&self) -> &Project {
        &self.graph.all[self.main]
    }

    /// The project whose options apply to `file`, with its position.
    pub fn of(&self, file: &Utf8Path) -> (usize, &Project) {
        let index = self.graph.owners.get(file.as_str()).copied().unwrap_or(self.main);
        (index, &self.graph.all[index])
    }

    /// Those whose files are in the program of these `roots`.
    pub fn in_program(&self, roots: &[Utf8PathBuf]) -> Vec<&Project> {
        if roots.is_empty() {
            return self.graph.all.iter().collect();
        }
        let owners: BTreeSet<_> = roots.iter().map(|root| self.of(root).0).chain([0]).collect();
        owners.into_iter().map(|index| &self.graph.all[index]).collect()
    }

    /// The source from which a project other than `except` builds `output`. Unlike the output, it is never stale.
    pub fn source_of(&self, sources: &Sources, output: &str, except: Option<&Tsconfig>) -> Option<Utf8PathBuf> {
        let folders = Utf8Path::new(output).ancestors();
        let around: BTreeSet<_> = folders.filter_map(|folder| self.graph.by_folder.get(folder)).flatten().collect();
        let others = around.into_iter().map(|&index| &self.graph.all[index].config);
        others.filter(|config| except.is_none_or(|own| own.path != config.path)).find_map(|config| {
            let (stem, extensions) = BUILT_FROM.iter().find_map(|(built, from)| {
                Some((Utf8Path::new(built.iter().find_map(|extension| output.strip_suffix(extension))?), *from))
            })?;
            let beside_sources = (except.is_some() && config.out_dir.is_none()).then(|| config.folder().to_owned());
            let rest = config.outputs().chain(&beside_sources).find_map(|folder| stem.strip_prefix(folder).ok())?;
            let defaults = [config.folder().to_owned(), config.folder().join("src")];
            let roots = config.root_dir.iter().chain(&defaults);
            let mut choices = roots
                .flat_map(|root| extensions.iter().map(move |extension| format!("{}{extension}", root.join(rest))));
            choices.find(|choice| sources.is_file(Utf8Path::new(choice))).map(Into::into)
        })
    }
}
