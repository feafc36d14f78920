//! Which events matter, and which of the answers about files they put in doubt.

use std::path::{Path, PathBuf};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::project::write::TEMPORARY_PREFIX;
use crate::project::{Outcome, current_folder};
use crate::sources::{Probe, Sources, folder_of, follow_links, link_target};

/// Folders are watched, not files: a watch on a file ends when an editor saves by renaming. All paths here are free of
/// links, since the system has one watch for a folder, by whatever names it goes.
#[derive(Default)]
pub struct Interests {
    /// Each step on the way to a path that was asked about, the links among them too.
    pub paths: FxHashSet<PathBuf>,
    /// The folders in which any new name may matter.
    pub listed: FxHashSet<PathBuf>,
    /// Those, and the folder of each step.
    pub folders: FxHashSet<Utf8PathBuf>,
    /// The outermost folders that hold an input, where the system watches whole trees.
    pub trees: FxHashSet<Utf8PathBuf>,
    /// For the end of each way, the paths that were asked about and lead there.
    names: FxHashMap<PathBuf, Vec<Utf8PathBuf>>,
    /// The links on the ways, and where those in listed folders lead.
    linked: FxHashSet<PathBuf>,
    /// Stands for the questions that these come from.
    pub digest: u64,
}

/// Which of the answers about files are still valid after some events.
#[derive(PartialEq)]
pub enum StillValid {
    Nothing,
    AllButTheFiles,
    /// A file was replaced, as many editors do. That most likely changes no glob's matches, so looking can wait.
    DoubtfulMatches,
}

/// What an event did to a path.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Touch {
    #[default]
    Content,
    /// It was created, removed or renamed.
    Name,
}

/// Of the paths that an outcome is about, in any order.
pub fn digest_of_questions(outcome: &Outcome) -> u64 {
    let paths = outcome.probes.keys().map(|probe| xxh3_64_with_seed(probe.path_text().as_bytes(), 0));
    let folders = outcome.folders.iter().map(|folder| xxh3_64_with_seed(folder.as_str().as_bytes(), 1));
    paths.chain(folders).fold(0, u64::wrapping_add)
}

impl Interests {
    pub fn of(outcome: &Outcome) -> Self {
        // Every step that was taken, with its target if it is a link.
        let mut steps = FxHashMap::<String, Option<Utf8PathBuf>>::default();
        let mut trace = |path: &Utf8Path| {
            follow_links(path, |step| steps.entry(step.to_string()).or_insert_with(|| link_target(step)).clone())
        };
        let mut names = FxHashMap::<_, Vec<_>>::default();
        for path in outcome.probes.keys().filter_map(Probe::path) {
            if let Some(end) = trace(path) {
                names.entry(end.into()).or_default().push(path.to_owned());
            }
        }
        let listed: Vec<_> = outcome.folders.iter().filter_map(|folder| trace(folder)).collect();
        // A link that leads nowhere matches no glob, until its target comes back.
        let entries = listed.iter().flat_map(|folder| folder.read_dir_utf8().into_iter().flatten().flatten());
        let links = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_symlink()));
        let mut linked: FxHashSet<_> = links.filter_map(|link| trace(link.path())).map(PathBuf::from).collect();
        let mut trees = FxHashSet::default();
        if super::WATCHES_TREES {
            let files: Vec<_> = outcome.probes.keys().filter_map(Probe::input_file).filter_map(&mut trace).collect();
            let here = current_folder().ok().and_then(|here| trace(&here));
            let folders = files.iter().map(|file| folder_of(file));
            let folders = folders.chain(listed.iter().chain(&here).map(Utf8PathBuf::as_path));
            trees = super::trees::outermost(FxHashSet::from_iter(folders).into_iter().filter(|one| one.is_dir()));
        }
        linked.extend(steps.iter().filter(|(_, target)| target.is_some()).map(|(link, _)| link.into()));
        Self {
            trees,
            folders: steps
                .keys()
                .map(|step| folder_of(step.as_str().into()).to_owned())
                .chain(listed.clone())
                .collect(),
            paths: steps.into_keys().map(PathBuf::from).collect(),
            listed: listed.into_iter().map(PathBuf::from).collect(),
            names,
            linked,
            digest: digest_of_questions(outcome),
        }
    }

    pub fn is_asked_about(&self, path: &Path) -> bool {
        self.paths.contains(path)
    }

    fn is_listed(&self, path: &Path) -> bool {
        path.parent().is_some_and(|folder| self.listed.contains(folder))
    }

    pub fn cover(&self, path: &Path) -> bool {
        let is_ours =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(TEMPORARY_PREFIX.as_bytes()));
        self.is_asked_about(path) || (self.is_listed(path) && !is_ours)
    }

    /// The paths that were asked about and lead to `path`.
    pub fn names_of(&self, path: &Path) -> &[Utf8PathBuf] {
        self.names.get(path).map_or(&[], Vec::as_slice)
    }

    /// Drops from `sources` what may have changed at these paths.
    pub fn forget(&self, sources: &Sources, touched: &FxHashMap<PathBuf, Touch>) -> StillValid {
        let mut still_valid = StillValid::AllButTheFiles;
        for (path, &touch) in touched {
            let kind = path.symlink_metadata().ok().map(|metadata| metadata.file_type());
            let Some(path) = Utf8Path::from_path(path) else { continue };
            // Anything may be different behind a folder or a link, or in a zip file.
            if kind.is_some_and(|kind| !kind.is_file())
                || (path.extension() == Some("zip") && self.is_asked_about(path.as_std_path()))
                || self.folders.contains(path)
                || self.linked.contains(path.as_std_path())
            {
                return StillValid::Nothing;
            }
            let names = self.names_of(path.as_std_path());
            let is_known = names.iter().any(|name| sources.knows_file(name));
            for name in names {
                sources.forget_file(name);
            }
            let matches_hold = match kind {
                Some(_) => is_known,
                None => names.is_empty() && !sources.has_matched(path.file_name().unwrap_or_default()),
            };
            if !matches_hold {
                sources.forget_matches();
            } else if touch == Touch::Name && self.is_listed(path.as_std_path()) {
                still_valid = StillValid::DoubtfulMatches;
            }
        }
        still_valid
    }
}
