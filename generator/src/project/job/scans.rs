//! The scans of one round. Entries under one tsconfig share theirs, and the cache keeps it while no outline changes.
//!
//! A tsconfig's references and Yarn's manifest are shared in the same way, each as a scan that has only inputs.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::program::ScanSummary;
use crate::project::round::{answered, changed_inputs};
use crate::sources::{Load, Probe, ProjectGraph, Shared, SharedInputs, Sources, YarnManifest, digest_of};

/// A scan, with the questions that it asked the file system.
#[derive(Clone)]
pub struct Scan {
    pub inputs: Arc<[(Probe, u64)]>,
    summary: Arc<ScanSummary>,
}

impl Serialize for Scan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&*self.inputs, &*self.summary).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Scan {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (inputs, summary) = <(Vec<_>, _)>::deserialize(deserializer)?;
        Ok(Self { inputs: inputs.into(), summary: Arc::new(summary) })
    }
}

/// By key. The first entry to ask fills a slot, and the others wait for it.
type Slots<T> = Mutex<BTreeMap<u64, Arc<OnceLock<T>>>>;

fn slot<T>(slots: &Slots<T>, key: u64) -> Arc<OnceLock<T>> {
    slots.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone()
}

/// Each is known by its [`key`](crate::program::ScanStart::key).
pub struct Scans<'s> {
    sources: &'s Sources,
    /// With each, its inputs that have changed.
    cached: BTreeMap<u64, (&'s Scan, OnceLock<Vec<Probe>>)>,
    is_shared: bool,
    used: Slots<Scan>,
    graphs: Slots<Shared<ProjectGraph>>,
    manifests: Slots<Shared<YarnManifest>>,
}

impl<'s> Scans<'s> {
    /// `sources` must not be recording.
    pub fn new(sources: &'s Sources, cached: &'s BTreeMap<u64, Scan>) -> Self {
        let cached = cached.iter().map(|(key, scan)| (*key, (scan, OnceLock::new()))).collect();
        Self { cached, ..Self::uncached(sources) }
    }

    pub fn uncached(sources: &'s Sources) -> Self {
        Self {
            sources,
            cached: BTreeMap::new(),
            is_shared: true,
            used: Slots::default(),
            graphs: Slots::default(),
            manifests: Slots::default(),
        }
    }

    /// For a single build that nothing comes after. It is quicker if it scans with its own resolver.
    pub fn unshared(self) -> Self {
        Self { is_shared: false, ..self }
    }

    pub fn if_shared(&self) -> Option<&Self> {
        self.is_shared.then_some(self)
    }

    /// The inputs of a cached scan that have changed. `None` where the cache lacks it.
    pub fn changes(&self, key: u64) -> Option<&[Probe]> {
        let (scan, changed) = self.cached.get(&key)?;
        Some(changed.get_or_init(|| changed_inputs(&scan.inputs, self.sources).into_iter().cloned().collect()))
    }

    fn fresh(&self, key: u64) -> Option<Scan> {
        self.changes(key)?.is_empty().then(|| self.cached[&key].0.clone())
    }

    /// For an entry that is a cache hit, and so asks for no summary.
    pub fn keep(&self, key: u64) {
        if let Some(scan) = self.fresh(key) {
            slot(&self.used, key).get_or_init(|| scan);
        }
    }

    /// Calls `scan` unless the cache or another entry has the result.
    fn summary(&self, key: u64, scan: impl FnOnce(&Sources) -> ScanSummary) -> Arc<ScanSummary> {
        let run = || {
            let sources = self.sources.recording_apart();
            let summary = Arc::new(scan(&sources));
            Scan { summary, inputs: answered(self.sources, sources.take_probes()).into() }
        };
        slot(&self.used, key).get_or_init(|| self.fresh(key).unwrap_or_else(run)).summary.clone()
    }

    /// Calls `load` unless another entry has the result.
    fn shared<T>(&self, slots: &Slots<Shared<T>>, key: u64, load: Load<'_, T>) -> Shared<T> {
        let run = || {
            let sources = self.sources.recording_apart();
            let value = load(&sources);
            let inputs = answered(self.sources, sources.take_probes());
            let digest = digest_of(&inputs);
            slot(&self.used, key).get_or_init(|| Scan { inputs: inputs.into(), summary: Arc::default() });
            Ok((Arc::new(value?), digest))
        };
        slot(slots, key).get_or_init(run).clone()
    }

    pub fn into_used(self) -> BTreeMap<u64, Scan> {
        let used = self.used.into_inner().unwrap_or_else(PoisonError::into_inner);
        used.into_iter().filter_map(|(key, slot)| Some((key, slot.get()?.clone()))).collect()
    }
}

/// Notes the keys that one entry asks for, so that its record can name them.
pub(super) struct EntryScans<'e> {
    pub scans: &'e Scans<'e>,
    pub used: &'e RefCell<BTreeSet<u64>>,
}

impl EntryScans<'_> {
    pub fn summary(&self, key: u64, scan: impl FnOnce(&Sources) -> ScanSummary) -> Arc<ScanSummary> {
        self.used.borrow_mut().insert(key);
        self.scans.summary(key, scan)
    }
}

impl SharedInputs for EntryScans<'_> {
    fn project_graph(&self, key: u64, load: Load<'_, ProjectGraph>) -> Shared<ProjectGraph> {
        self.used.borrow_mut().insert(key);
        self.scans.shared(&self.scans.graphs, key, load)
    }

    fn yarn_manifest(&self, key: u64, load: Load<'_, YarnManifest>) -> Shared<YarnManifest> {
        self.used.borrow_mut().insert(key);
        self.scans.shared(&self.scans.manifests, key, load)
    }
}
