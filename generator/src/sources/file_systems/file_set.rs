//! Globs, matched one path step at a time so that only folders that can hold a match are listed.

use std::collections::BTreeSet;
use std::io;
use std::ops::Bound;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::wildcards::Wildcard;
use super::{EntryKind, FileSystem};
use crate::sources::paths::{folder_of, is_javascript, is_typescript, join};

/// No wildcard matches the first of these folders, and none in a tsconfig matches the others.
const PACKAGE_STORES: [&str; 3] = ["node_modules", "bower_components", "jspm_packages"];

/// A glob and the folder that it is relative to. The folder's own name is never read as a glob.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Pattern {
    pub base: Utf8PathBuf,
    pub glob: String,
    /// In a tsconfig only `*`, `?` and `**` are special.
    is_of_tsconfig: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileSet {
    pub include: Vec<Pattern>,
    /// A folder that matches is left out with all that it holds.
    pub exclude: Vec<Pattern>,
    pub typescript_only: bool,
    /// Widens `typescript_only`.
    pub with_javascript: bool,
}

enum Step {
    Name(String),
    Wildcard(Wildcard),
    /// `**`.
    AnyFolders,
}

impl Step {
    fn new(text: &str, is_of_tsconfig: bool) -> Self {
        if text == "**" {
            return Self::AnyFolders;
        }
        let wildcard = if is_of_tsconfig { Wildcard::of_tsconfig(text) } else { Wildcard::new(text) };
        wildcard.map_or_else(|| Self::Name(text.to_owned()), Self::Wildcard)
    }

    /// Whether the step leaves `name` out. To a tsconfig's `exclude`, a leading dot is nothing special.
    fn excludes(&self, name: &str, is_of_tsconfig: bool) -> bool {
        match self {
            Self::Wildcard(wildcard) if is_of_tsconfig => wildcard.matches_even_hidden(name),
            _ => self.matches(name),
        }
    }

    fn matches(&self, name: &str) -> bool {
        match self {
            Self::Name(text) => text == name,
            Self::Wildcard(wildcard) => wildcard.matches(name),
            Self::AnyFolders => !name.starts_with('.'),
        }
    }
}

impl Pattern {
    pub fn new(base: &Utf8Path, glob: impl Into<String>) -> Self {
        Self { base: base.to_owned(), glob: glob.into(), is_of_tsconfig: false }
    }

    pub fn of_tsconfig(base: &Utf8Path, glob: impl Into<String>) -> Self {
        Self { is_of_tsconfig: true, ..Self::new(base, glob) }
    }

    /// The folder before the first wildcard, and the steps from there; once for each choice in `{a/b,c}`.
    fn compile(&self) -> Vec<(Utf8PathBuf, Vec<Step>)> {
        let choices = self.glob.split_once('{').and_then(|(head, rest)| Some((head, rest.split_once('}')?)));
        if let Some((head, (choices, tail))) =
            choices.filter(|(_, (choices, _))| choices.contains('/') && !self.is_of_tsconfig)
        {
            return choices
                .split(',')
                .flat_map(|one| Self::new(&self.base, format!("{head}{one}{tail}")).compile())
                .collect();
        }
        let mut start = self.base.clone();
        let mut steps = Vec::new();
        for text in Utf8Path::new(&self.glob) {
            // The `?` in Windows' `\\?\C:` is no wildcard.
            if cfg!(windows) && text.starts_with(r"\\?\") {
                start = join(&start, text);
                continue;
            }
            match Step::new(text, self.is_of_tsconfig) {
                Step::Name(name) if steps.is_empty() => start = join(&start, name),
                step => steps.push(step),
            }
        }
        if matches!(steps.last(), Some(Step::AnyFolders)) {
            steps.push(Step::new("*", self.is_of_tsconfig));
        }
        vec![(start, steps)]
    }
}

impl FileSet {
    /// Globs as a user writes them: one that starts with `!` excludes.
    pub fn of_globs(base: &Utf8Path, globs: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut set = Self { include: Vec::new(), exclude: Vec::new(), typescript_only: false, with_javascript: false };
        for glob in globs {
            match glob.as_ref().strip_prefix('!') {
                Some(excluded) => set.exclude.push(Pattern::new(base, excluded)),
                None => set.include.push(Pattern::new(base, glob.as_ref())),
            }
        }
        set
    }

    /// Those of `files` that it matches, sorted. The disk is not asked.
    pub fn select(&self, files: BTreeSet<&Utf8Path>) -> Vec<Utf8PathBuf> {
        self.list(&Paths(files), &mut FxHashSet::default())
    }

    pub fn list(&self, file_system: &dyn FileSystem, listed: &mut FxHashSet<Utf8PathBuf>) -> Vec<Utf8PathBuf> {
        let exclude = self.exclude.iter().flat_map(Pattern::compile).collect();
        let mut walk = Walk { set: self, file_system, listed, exclude, open: Vec::new(), found: Vec::new() };
        for (start, steps) in self.include.iter().flat_map(Pattern::compile) {
            walk.visit(&start, None, &steps);
        }
        walk.found.sort_unstable_by(|a, b| a.as_str().cmp(b.as_str()));
        walk.found.dedup_by(|a, b| a.as_str() == b.as_str());
        walk.found
    }
}

/// A file system with only these files.
struct Paths<'p>(BTreeSet<&'p Utf8Path>);

impl Paths<'_> {
    fn below<'a>(&'a self, folder: &'a Utf8Path) -> impl Iterator<Item = &'a Utf8Path> {
        let rest = self.0.range::<Utf8Path, _>((Bound::Included(folder), Bound::Unbounded));
        rest.map_while(move |path| path.strip_prefix(folder).ok())
    }
}

impl FileSystem for Paths<'_> {
    fn read(&self, _: &Utf8Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        self.below(path).next().map(|rest| if rest.as_str().is_empty() { EntryKind::File } else { EntryKind::Folder })
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        let mut entries: Vec<_> = self.below(folder).filter_map(EntryKind::first_step).collect();
        entries.dedup();
        entries
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        path.to_owned()
    }
}

struct Walk<'a> {
    set: &'a FileSet,
    file_system: &'a dyn FileSystem,
    listed: &'a mut FxHashSet<Utf8PathBuf>,
    exclude: Vec<(Utf8PathBuf, Vec<Step>)>,
    /// The folders that `**` is inside, with their real paths, to notice a loop of links.
    open: Vec<(Utf8PathBuf, Utf8PathBuf)>,
    found: Vec<Utf8PathBuf>,
}

fn matches_start(steps: &[Step], names: &[&str], is_of_tsconfig: bool) -> bool {
    match (steps, names) {
        ([], _) => true,
        ([Step::AnyFolders, rest @ ..], _) => {
            (0..=names.len()).any(|skip| matches_start(rest, &names[skip..], is_of_tsconfig))
        }
        ([step, rest @ ..], [name, names @ ..]) => {
            step.excludes(name, is_of_tsconfig) && matches_start(rest, names, is_of_tsconfig)
        }
        (_, []) => false,
    }
}

impl Walk<'_> {
    fn is_of_tsconfig(&self) -> bool {
        self.set.include.iter().any(|pattern| pattern.is_of_tsconfig)
    }

    fn is_excluded(&self, path: &Utf8Path) -> bool {
        self.exclude.iter().any(|(start, steps)| {
            path.strip_prefix(start)
                .is_ok_and(|rest| matches_start(steps, &rest.iter().collect::<Vec<_>>(), self.is_of_tsconfig()))
        })
    }

    fn visit(&mut self, path: &Utf8Path, kind: Option<EntryKind>, steps: &[Step]) {
        if self.is_excluded(path) {
            return;
        }
        match steps {
            [] => {
                let is_file = kind.or_else(|| self.file_system.kind(path)) == Some(EntryKind::File);
                if kind.is_none() && !is_file {
                    self.listed.insert(folder_of(path).to_owned());
                }
                let name = path.as_str();
                let is_script = is_javascript(name) && (kind.is_none() || !name.ends_with(".min.js"));
                if is_file
                    && (!self.set.typescript_only || is_typescript(name) || (self.set.with_javascript && is_script))
                {
                    self.found.push(path.to_owned());
                }
            }
            _ if kind == Some(EntryKind::File) => {}
            [Step::Name(name), rest @ ..] => self.visit(&join(path, name), None, rest),
            [Step::Wildcard(_), ..] => {
                let entries = self.entries(path);
                self.visit_entries(path, &entries, steps);
            }
            [Step::AnyFolders, rest @ ..] => {
                let real = match (self.open.last(), path.file_name()) {
                    // Finding a real path takes a system call for each of its steps.
                    (Some((outer, real)), Some(name))
                        if outer == folder_of(path) && !self.file_system.may_be_link(path) =>
                    {
                        real.join(name)
                    }
                    _ => self.file_system.real_path(path),
                };
                if self.open.iter().any(|(_, outer)| *outer == real) {
                    return;
                }
                self.open.push((path.to_owned(), real));
                let entries = self.entries(path);
                match rest {
                    [Step::Wildcard(_), ..] => self.visit_entries(path, &entries, rest),
                    _ => self.visit(path, kind, rest),
                }
                for (name, kind) in &entries {
                    if *kind == EntryKind::Folder && steps[0].matches(name) {
                        self.visit(&path.join(name), Some(*kind), steps);
                    }
                }
                self.open.pop();
            }
        }
    }

    /// What a wildcard may match in `folder`.
    fn entries(&mut self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        self.listed.insert(folder.to_owned());
        let mut entries = self.file_system.list(folder);
        let stores = &PACKAGE_STORES[..if self.is_of_tsconfig() { PACKAGE_STORES.len() } else { 1 }];
        entries.retain(|(name, _)| !stores.contains(&name.as_str()) && !is_build_cache(self.file_system, folder, name));
        entries
    }

    fn visit_entries(&mut self, folder: &Utf8Path, entries: &[(String, EntryKind)], steps: &[Step]) {
        for (name, kind) in entries.iter().filter(|(name, _)| steps[0].matches(name)) {
            self.visit(&folder.join(name), Some(*kind), &steps[1..]);
        }
    }
}

/// Cargo's `target` folder is huge, always changing, and often right beside a tsconfig that includes everything.
fn is_build_cache(file_system: &dyn FileSystem, folder: &Utf8Path, name: &str) -> bool {
    name == "target" && file_system.kind(&folder.join("target/CACHEDIR.TAG")).is_some()
}
