//! What has changed since an entry was cached, and which of its outputs that makes dirty.

use camino::Utf8Path;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{CachedOutput, Record, changed_inputs};
use super::import_graph::Affected;
use crate::diagnostics::display_path;
use crate::program::Origin;
use crate::project::job::Scans;
use crate::sources::{Probe, Sources, digest_of, is_component, is_in_package, is_javascript, is_typescript};

pub struct Changes<'r> {
    pub record: &'r Record,
    /// The inputs whose answers no longer hold.
    pub changed: Vec<&'r Probe>,
    /// The source files among them.
    pub edited: Vec<&'r str>,
    affected: Affected<'r>,
    /// Among the record's inputs or those of its scans.
    first_change: Option<&'r Probe>,
    /// A change that may affect any type, such as one to a tsconfig.
    global_change: Option<&'r Probe>,
    /// The record's outputs whose files are still as they were written, by path.
    intact: FxHashMap<&'r str, &'r CachedOutput>,
    /// Its other outputs.
    overwritten: FxHashMap<&'r str, &'r CachedOutput>,
}

fn own_source(probe: &Probe) -> Option<&str> {
    let (Probe::Content(path) | Probe::Outline(path)) = probe else { return None };
    let name = path.as_str();
    // Yarn's manifest is a script, but it decides what every import means.
    let is_source = (is_typescript(name) || is_javascript(name) || is_component(name)) && !name.ends_with(".pnp.cjs");
    (is_source && !is_in_package(path)).then_some(name)
}

/// One for all the roots of an output.
pub fn identity_of(origins: &[Origin]) -> Option<u64> {
    origins.iter().map(|origin| origin.identity).collect::<Option<Vec<_>>>().map(|identities| digest_of(&identities))
}

impl<'r> Changes<'r> {
    /// `None` where the cache lacks one of the record's scans. `sources` must not be recording.
    pub fn since(record: &'r Record, sources: &'r Sources, scans: &'r Scans<'r>) -> Option<Self> {
        let changed = changed_inputs(&record.inputs, sources);
        let in_scans = record.scans.iter().map(|key| scans.changes(*key)).collect::<Option<Vec<_>>>()?;
        let all_changed = changed.iter().copied().chain(in_scans.into_iter().flatten());
        let first_change = all_changed.clone().min_by_key(|probe| probe.path_text());
        let edited: Vec<_> = changed.iter().copied().filter_map(own_source).collect();
        // What a glob matches shows in the list of roots and in the program's surroundings.
        let global_change =
            all_changed.clone().find(|probe| own_source(probe).is_none() && !matches!(probe, Probe::Matches(_)));
        let (mut intact, mut overwritten) = (FxHashMap::default(), FxHashMap::default());
        for output in &record.outputs {
            let is_intact = sources.confirms(&Probe::Output(output.path.clone()), output.digest);
            if is_intact { &mut intact } else { &mut overwritten }.insert(output.path.as_str(), output);
        }
        let affected = record.imports.affected_by(&edited);
        Some(Self { record, changed, edited, affected, first_change, global_change, intact, overwritten })
    }

    pub fn is_empty(&self) -> bool {
        self.first_change.is_none() && self.overwritten.is_empty()
    }

    fn edit_behind(&self, output: &CachedOutput) -> Option<usize> {
        output.files.iter().find_map(|file| self.affected.edit_behind(file)).or(self.affected.everything)
    }

    pub fn leaves_some_fresh(&self) -> bool {
        self.global_change.is_none() && self.intact.values().any(|output| self.edit_behind(output).is_none())
    }

    /// For the output at `path`, whose roots are now `origins`.
    pub fn freshness(&self, path: &Utf8Path, origins: &[Origin]) -> Freshness<'r> {
        let cached = self.intact.get(path.as_str()).or(self.overwritten.get(path.as_str()));
        Freshness::Dirty(match (self.global_change, cached) {
            (Some(probe), _) => DirtyReason::Input(probe),
            (_, None) => DirtyReason::New,
            (_, Some(output)) => match self.edit_behind(output) {
                Some(edit) => DirtyReason::Edit(self.edited[edit]),
                None if output.identity.is_none() && self.first_change.is_some() => self.any_reason(),
                None if output.identity != identity_of(origins) => DirtyReason::OtherTypes,
                None if self.overwritten.contains_key(path.as_str()) => DirtyReason::Overwritten,
                None => return Freshness::Fresh(output),
            },
        })
    }

    pub fn any_reason(&self) -> DirtyReason<'r> {
        self.global_change.or(self.first_change).map_or(DirtyReason::Overwritten, DirtyReason::Input)
    }

    /// For each root, whether a build needs it to repeat the record's warnings.
    pub fn roots_with_warnings(&self, origins: &[Origin]) -> Vec<bool> {
        let places = self.record.warnings.iter().flat_map(|warning| warning.locations());
        let files: Vec<_> = places.map(|place| place.path().as_str()).collect();
        let affected = self.record.imports.affected_by(&files);
        let users: FxHashSet<_> = self.record.override_users.iter().collect();
        let is_affected = |file: &String| affected.edit_behind(file).is_some();
        origins.iter().map(|root| users.contains(&root.name) || root.file.as_ref().is_some_and(is_affected)).collect()
    }
}

pub enum Freshness<'r> {
    Fresh(&'r CachedOutput),
    Dirty(DirtyReason<'r>),
}

/// Why an output is rebuilt.
#[derive(Clone, Copy)]
pub enum DirtyReason<'r> {
    NotCached,
    New,
    OtherTypes,
    Overwritten,
    Edit(&'r str),
    Input(&'r Probe),
}

impl DirtyReason<'_> {
    pub fn text(self, sources: &Sources) -> String {
        let changed = |path: &Utf8Path, verb| {
            format!("{} {}", display_path(path), if sources.kind(path).is_none() { "is gone" } else { verb })
        };
        match self {
            Self::NotCached => "the cache has nothing for these settings".to_owned(),
            Self::New => "its type is new".to_owned(),
            Self::OtherTypes => "it is for other types".to_owned(),
            Self::Overwritten => "it was edited or deleted".to_owned(),
            Self::Edit(file) => changed(file.into(), "changed"),
            Self::Input(Probe::Kind(path)) => changed(path, "is new"),
            Self::Input(probe) => probe
                .path()
                .map_or_else(|| "a glob or a tsconfig matches other files".to_owned(), |path| changed(path, "changed")),
        }
    }
}
