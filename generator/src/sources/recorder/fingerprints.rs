//! Spares reading a file that an earlier run has read, if its stamp shows that it has not changed since.

use camino::Utf8Path;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Probe, Sources, digest_of, locked, memoized};
use crate::sources::file_systems::Stamp;

/// What a run knew of one file.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Fingerprint {
    /// It was taken before the file was read.
    pub stamp: Option<Stamp>,
    digest: u64,
    /// The answer to [`Probe::Outline`] for that content.
    outline: Option<u64>,
}

/// By path.
pub type Fingerprints = FxHashMap<String, Fingerprint>;

impl Sources {
    /// From now on, files are stamped as they are read. Only the first call counts.
    pub fn use_fingerprints(&self, earlier: Fingerprints) {
        let _ = self.known.earlier.set(earlier);
    }

    fn earlier(&self, path: &Utf8Path) -> Option<&Fingerprint> {
        self.known.earlier.get()?.get(path.as_str())
    }

    /// The first stamp stands, so that it is never newer than what was read.
    pub(super) fn stamp_before_reading(&self, path: &Utf8Path) {
        if self.known.earlier.get().is_some() {
            memoized(&self.known.stamps, path.as_str(), || self.known.file_system.stamp(path));
        }
    }

    /// The digest of a file's bytes, if it can be had without loading them. The file is then the one on the disk.
    /// The question is not recorded.
    pub fn quick_digest(&self, path: &Utf8Path) -> Option<u64> {
        memoized(&self.known.quick_digests, path.as_str(), || {
            let file_system = &self.known.file_system;
            match self.earlier(path) {
                Some(earlier) if earlier.stamp.is_some() && earlier.stamp == file_system.stamp(path) => {
                    Some(earlier.digest)
                }
                _ => {
                    self.stamp_before_reading(path);
                    file_system.quick_digest(path)
                }
            }
        })
    }

    /// The earlier answer about a file's outline, if its content is the same.
    pub(super) fn unchanged_outline(&self, path: &Utf8Path) -> Option<u64> {
        let earlier = self.earlier(path).filter(|earlier| earlier.outline.is_some())?;
        earlier.outline.filter(|_| self.confirms_content(path, earlier.digest))
    }

    /// How many files had to be read, and have a stamp that will spare the next run from that.
    pub fn count_new_stamps(&self) -> usize {
        let is_new = |path: &str, stamp: &Option<Stamp>| {
            stamp.is_some() && self.earlier(path.into()).is_none_or(|earlier| earlier.stamp != *stamp)
        };
        locked(&self.known.stamps).iter().filter(|(path, stamp)| is_new(path, stamp)).count()
    }

    /// Of the files that these questions are about.
    pub fn fingerprints<'p>(&self, probes: impl Iterator<Item = &'p Probe>) -> Fingerprints {
        let known = &self.known;
        let (contents, quick_digests) = (locked(&known.contents), locked(&known.quick_digests));
        let (stamps, outlines) = (locked(&known.stamps), locked(&known.outlines));
        let fingerprint = |path: &str| {
            let loaded = contents.get(path).map(|input| input.as_ref().ok().map(|input| input.digest));
            let digest = loaded.or_else(|| quick_digests.get(path).copied())??;
            let earlier = self.earlier(path.into()).filter(|earlier| earlier.digest == digest);
            let outline = outlines.get(path).map(|outline| digest_of(&(&outline.facts, true)));
            Some(Fingerprint {
                stamp: stamps.get(path).copied().unwrap_or_else(|| earlier?.stamp),
                digest,
                outline: outline.or_else(|| earlier?.outline),
            })
        };
        let mut fingerprints = Fingerprints::default();
        for path in probes.map(Probe::path_text) {
            if !fingerprints.contains_key(path) {
                fingerprints.extend(fingerprint(path).map(|fingerprint| (path.to_owned(), fingerprint)));
            }
        }
        fingerprints
    }
}
