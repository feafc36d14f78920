//! Tells without reading a file that it has not changed, by the fields that git's index compares.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use camino::Utf8Path;
use serde::{Deserialize, Serialize};

/// A file's times are those of the last tick of a coarse clock, so two writes within one tick get the same stamp.
const LONGEST_TICK: Duration = Duration::from_millis(50);
/// The same, on a file system that keeps whole seconds, or pairs of them as FAT does.
const LONGEST_TICK_IN_SECONDS: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    /// Of the device, the inode, the size, the mode, the owner, and the times of modification and change.
    digest: u64,
    /// The later of those times.
    changed_at: Duration,
}

impl Stamp {
    /// `None` for a racy stamp: that of a file so new that another write could leave it as it is.
    pub(super) fn of(path: &Utf8Path) -> Option<Self> {
        let now = SystemTime::now();
        let stamp = Self::read(path)?;
        let tick = if stamp.changed_at.subsec_nanos() == 0 { LONGEST_TICK_IN_SECONDS } else { LONGEST_TICK };
        stamp.is_before(now - tick).then_some(stamp)
    }

    pub fn is_before(self, time: SystemTime) -> bool {
        time.duration_since(UNIX_EPOCH).is_ok_and(|time| self.changed_at < time)
    }

    #[cfg(unix)]
    fn read(path: &Utf8Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;

        let file = path.metadata().ok().filter(|file| file.is_file() && file.ino() != 0)?;
        let times = [(file.mtime(), file.mtime_nsec()), (file.ctime(), file.ctime_nsec())];
        let [(mtime, mtime_nsec), (ctime, ctime_nsec)] = times.map(|(whole, part)| (whole as u64, part as u64));
        let (mode, uid, gid) = (file.mode().into(), file.uid().into(), file.gid().into());
        let fields = [file.dev(), file.ino(), file.size(), mode, uid, gid, mtime, mtime_nsec, ctime, ctime_nsec];
        let digest = xxhash_rust::xxh3::xxh3_64(fields.map(u64::to_le_bytes).as_flattened());
        let (seconds, nanoseconds) = times[0].max(times[1]);
        let changed_at = Duration::new(seconds.try_into().ok()?, nanoseconds.try_into().ok()?);
        Some(Self { digest, changed_at })
    }

    /// Without a time of change, a program that restores the time of modification would go unnoticed.
    #[cfg(not(unix))]
    fn read(_: &Utf8Path) -> Option<Self> {
        None
    }
}
