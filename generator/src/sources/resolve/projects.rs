//! A tsconfig and those that it refers to: which one owns a file, and which source an output comes from.

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Installation;
use crate::diagnostics::Diagnostic;
use crate::sources::tsconfig::{ProjectFiles, Rules};
use crate::sources::{Sources, Tsconfig, folder_of, is_javascript};

/// The extensions of outputs, each with those of the sources that it may be made from.
const BUILT_FROM: [(&[&str], &[&str]); 3] =
    [(&[".d.ts", ".js"], &[".ts", ".tsx"]), (&[".d.mts", ".mjs"], &[".mts"]), (&[".d.cts", ".cjs"], &[".cts"])];

pub struct Project {
    pub config: Tsconfig,
    pub rules: Rules,
    pub files: ProjectFiles,
}

pub struct Projects {
    /// The one that was named, then those that it refers to.
    all: Vec<Project>,
    owners: FxHashMap<Utf8PathBuf, usize>,
    /// The one that owns the first root.
    main: usize,
}

impl Projects {
    pub fn load(
        installation: &Installation<'_>,
        tsconfig: Option<&Utf8Path>,
        roots: &[Utf8PathBuf],
    ) -> Result<Self, Diagnostic> {
        let implied = || Ok(Tsconfig::implied(roots.first().map_or("".into(), |root| folder_of(root))));
        let mut configs = vec![tsconfig.map_or_else(implied, |path| Tsconfig::load(installation, path))?];
        let mut next = 0;
        while let Some(references) = configs.get(next).map(|config| config.references.clone()) {
            for reference in references {
                let config = Tsconfig::load(installation, &reference)?;
                if configs.iter().all(|known| known.path != config.path) {
                    configs.push(config);
                }
            }
            next += 1;
        }
        let project = |config: Tsconfig| {
            let mut rules = Rules::of(&config, || installation.compiler());
            let files = if tsconfig.is_some() {
                config.list_files(installation.sources, rules.allows_scripts)
            } else {
                ProjectFiles::default()
            };
            rules.allows_scripts |= roots.iter().any(|root| is_javascript(root.as_str()));
            Project { config, rules, files }
        };
        let all: Vec<_> = configs.into_iter().map(project).collect();
        let mut owners = FxHashMap::default();
        if all.len() > 1 {
            // The deepest tsconfig that lists a file owns it.
            let mut order: Vec<usize> = (0..all.len()).rev().collect();
            order.sort_by_key(|&index| all[index].config.folder().components().count());
            for index in order {
                owners.extend(all[index].files.iter().map(|file| (file.clone(), index)));
            }
        }
        // A tsconfig that only lists references has no options of its own to speak of.
        let first_with_files =
            || all.iter().position(|project| project.files.iter().next().is_some()).filter(|_| roots.is_empty());
        let main = roots.first().and_then(|root| owners.get(root).copied()).or_else(first_with_files).unwrap_or(0);
        Ok(Self { all, owners, main })
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.all.iter().flat_map(|project| &project.config.warnings)
    }

    pub fn has_several(&self) -> bool {
        self.all.len() > 1
    }

    pub fn main(&self) -> &Project {
        &self.all[self.main]
    }

    /// The project whose options apply to `file`, with its position.
    pub fn of(&self, file: &Utf8Path) -> (usize, &Project) {
        let index =
            if self.owners.is_empty() { self.main } else { self.owners.get(file).copied().unwrap_or(self.main) };
        (index, &self.all[index])
    }

    /// Those whose files are in the program of these `roots`.
    pub fn in_program(&self, roots: &[Utf8PathBuf]) -> Vec<&Project> {
        let owners: FxHashSet<_> = roots.iter().map(|root| self.of(root).0).chain([0]).collect();
        let projects = self.all.iter().enumerate().filter(|(index, _)| roots.is_empty() || owners.contains(index));
        projects.map(|(_, project)| project).collect()
    }

    /// The source from which a project other than `except` builds `output`. Unlike the output, it is never stale.
    pub fn source_of(&self, sources: &Sources, output: &str, except: Option<&Tsconfig>) -> Option<Utf8PathBuf> {
        let others = self.all.iter().map(|project| &project.config);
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
