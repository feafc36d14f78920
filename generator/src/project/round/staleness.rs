//! What has changed since an entry was made, and which of its outputs that touches.

use camino::Utf8Path;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::{Product, Record};
use super::uses::Reached;
use crate::diagnostics::{display_path, side_by_side};
use crate::program::Origin;
use crate::project::job::KeptScan;
use crate::sources::{Probe, Sources, digest_of, is_in_package, is_javascript, is_typescript};

/// Files to read or to look for.
const PROBES_WORTH_A_THREAD: usize = 400;

pub struct Staleness<'r> {
    sources: &'r Sources,
    pub record: &'r Record,
    /// The inputs whose answers no longer hold.
    pub changed: Vec<&'r Probe>,
    /// The source files among them.
    pub edited: Vec<&'r str>,
    reached: Reached<'r>,
    /// A change of which any type may feel the effect.
    sweeping: Option<&'r Probe>,
    /// By path; with each, whether its file is still as it was written.
    products: FxHashMap<&'r str, (&'r Product, bool)>,
}

fn own_source(probe: &Probe) -> Option<&str> {
    let (Probe::Content(path) | Probe::Outline(path)) = probe else { return None };
    Some(path.as_str()).filter(|name| (is_typescript(name) || is_javascript(name)) && !is_in_package(path))
}

/// One for all the roots of an output.
pub fn identity_of(origins: &[Origin]) -> Option<u64> {
    origins.iter().map(|origin| origin.identity).collect::<Option<Vec<_>>>().map(|identities| digest_of(&identities))
}

impl<'r> Staleness<'r> {
    /// `sources` must not be recording.
    pub fn of(record: &'r Record, sources: &'r Sources) -> Self {
        // In watch mode the answers are at hand, and threads would only queue for them.
        let worth = if sources.is_warm() { usize::MAX } else { PROBES_WORTH_A_THREAD };
        let holds = side_by_side(&record.inputs, worth, |(probe, answer)| sources.confirms(probe, *answer));
        let changed: Vec<_> =
            record.inputs.iter().zip(holds).filter(|(_, holds)| !holds).map(|((probe, _), _)| probe).collect();
        let edited: Vec<_> = changed.iter().copied().filter_map(own_source).collect();
        // What a glob matches shows in the list of roots and in the program's surroundings.
        let sweeping =
            changed.iter().copied().find(|probe| own_source(probe).is_none() && !matches!(probe, Probe::Matches(_)));
        let is_intact = |product: &Product| sources.confirms(&Probe::Output(product.path.clone()), product.digest);
        let products = record.products.iter().map(|one| (one.path.as_str(), (one, is_intact(one)))).collect();
        Self { sources, record, reached: record.uses.reached_by(&edited), changed, edited, sweeping, products }
    }

    pub fn is_current(&self) -> bool {
        self.changed.is_empty() && self.products.values().all(|(_, is_intact)| *is_intact)
    }

    /// Whether some output may be left as it is.
    pub fn spares_some(&self) -> bool {
        let is_spared = |(product, is_intact): &(&Product, bool)| {
            *is_intact && product.files.iter().all(|file| self.reached.edit_behind(file).is_none())
        };
        self.sweeping.is_none() && self.reached.everything.is_none() && self.products.values().any(is_spared)
    }

    /// The record's scan, if each edit has left its file's imports and globals as they were.
    pub fn take_scan(&self) -> Option<KeptScan> {
        let is_harmless = |scan: &KeptScan, probe: &Probe| matches!(probe, Probe::Content(path) if scan.scanned.holds_for(self.sources, path));
        self.record.scan().take_if(|scan| self.changed.iter().all(|probe| is_harmless(scan, probe)))
    }

    /// The record's product for the output at `path`, unless it has to be made again.
    pub fn spared(&self, path: &Utf8Path, origins: &[Origin]) -> Result<&'r Product, Cause<'r>> {
        if let Some(probe) = self.sweeping {
            return Err(Cause::Input(probe));
        }
        let &(product, is_intact) = self.products.get(path.as_str()).ok_or(Cause::New)?;
        let edit = product.files.iter().find_map(|file| self.reached.edit_behind(file)).or(self.reached.everything);
        match edit {
            Some(edit) => Err(Cause::Edit(self.edited[edit])),
            None if product.identity.is_none() && !self.changed.is_empty() => Err(self.any_cause()),
            None if product.identity != identity_of(origins) => Err(Cause::OtherTypes),
            None if !is_intact => Err(Cause::Overwritten),
            None => Ok(product),
        }
    }

    pub fn any_cause(&self) -> Cause<'r> {
        self.sweeping.or(self.changed.first().copied()).map_or(Cause::Overwritten, Cause::Input)
    }

    /// Tells the roots without which a build would not repeat the record's warnings.
    pub fn warners(&self) -> impl Fn(&Origin) -> bool {
        let places = self.record.warnings.iter().flat_map(|warning| warning.locations());
        let files: Vec<_> = places.map(|place| place.path().as_str()).collect();
        let reached = self.record.uses.reached_by(&files);
        let users: FxHashSet<_> = self.record.override_users.iter().collect();
        move |origin| {
            users.contains(&origin.name) || origin.file.as_ref().is_some_and(|file| reached.edit_behind(file).is_some())
        }
    }
}

/// Why an output is made.
#[derive(Clone, Copy)]
pub enum Cause<'r> {
    Unknown,
    New,
    OtherTypes,
    Overwritten,
    Edit(&'r str),
    Input(&'r Probe),
}

impl Cause<'_> {
    pub fn text(self, sources: &Sources) -> String {
        let changed = |path: &Utf8Path, verb| {
            format!("{} {}", display_path(path), if sources.kind(path).is_none() { "is gone" } else { verb })
        };
        match self {
            Self::Unknown => "the cache has nothing for these settings".to_owned(),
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
