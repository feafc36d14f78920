//! Where files come from: the disk, memory, or (in `project`) git's index.

mod archives;
mod file_set;
mod links;
mod stamps;
mod wildcards;

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Read};

use camino::{Utf8Path, Utf8PathBuf};
use xxhash_rust::xxh3::Xxh3Default;

use crate::diagnostics::limits::FILE_BYTES;
use crate::sources::paths::join;
pub use archives::WithArchives;
pub use file_set::{FileSet, Pattern};
pub use links::{follow_links, link_target};
pub use stamps::Stamp;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntryKind {
    File,
    Folder,
}

/// Paths are absolute, and links are followed.
pub trait FileSystem: Send + Sync {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>>;
    /// A schema may be larger than any input.
    fn read_output(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        if self.kind(path) == Some(EntryKind::File) { fs::read(path) } else { Err(io::ErrorKind::NotFound.into()) }
    }
    /// The digest of a file's bytes, where it comes cheaper than the bytes themselves.
    fn quick_digest(&self, _path: &Utf8Path) -> Option<u64> {
        None
    }
    /// Whether the file is surely the one on the disk, of which a part can be read alone.
    fn is_on_disk(&self, _path: &Utf8Path) -> bool {
        false
    }
    /// `None` where only the content can tell whether the file has changed.
    fn stamp(&self, _path: &Utf8Path) -> Option<Stamp> {
        None
    }
    /// `false` only where the last step of `path` is surely no link.
    fn may_be_link(&self, _path: &Utf8Path) -> bool {
        true
    }
    fn kind(&self, path: &Utf8Path) -> Option<EntryKind>;
    /// Empty where `folder` cannot be listed.
    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)>;
    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf;
}

pub struct Disk;

/// Pipes and devices are neither: reading one may never end.
fn kind_of(file_type: fs::FileType) -> Option<EntryKind> {
    if file_type.is_dir() { Some(EntryKind::Folder) } else { file_type.is_file().then_some(EntryKind::File) }
}

impl Disk {
    /// All of `reader`, up to the limit on a file's size.
    pub fn read_all(reader: impl Read, expected_size: u64) -> io::Result<Vec<u8>> {
        let too_large = || {
            io::Error::new(
                io::ErrorKind::FileTooLarge,
                format!("it is larger than the limit of {} MiB", FILE_BYTES >> 20),
            )
        };
        if expected_size > FILE_BYTES {
            return Err(too_large());
        }
        let mut bytes = Vec::with_capacity(expected_size as usize + 1);
        reader.take(FILE_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
    }
}

impl FileSystem for Disk {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        let file = fs::File::open(path)?;
        Self::read_all(&file, file.metadata()?.len())
    }

    fn stamp(&self, path: &Utf8Path) -> Option<Stamp> {
        Stamp::of(path)
    }

    /// Fresh memory costs more than reading and hashing do, so the bytes pass through one small buffer.
    fn quick_digest(&self, path: &Utf8Path) -> Option<u64> {
        let mut file = fs::File::open(path).ok()?.take(FILE_BYTES + 1);
        let (mut hasher, mut buffer) = (Xxh3Default::new(), [0; 1 << 16]);
        loop {
            match file.read(&mut buffer).ok()? {
                0 => return (file.limit() > 0).then(|| hasher.digest()),
                length => hasher.update(&buffer[..length]),
            }
        }
    }

    fn is_on_disk(&self, _path: &Utf8Path) -> bool {
        true
    }

    fn may_be_link(&self, path: &Utf8Path) -> bool {
        !cfg!(unix) || !path.symlink_metadata().is_ok_and(|entry| entry.is_dir())
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        kind_of(fs::metadata(path).ok()?.file_type())
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        let describe = |entry: fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            let file_type = entry.file_type().ok()?;
            let kind = if file_type.is_symlink() { self.kind(&folder.join(&name)) } else { kind_of(file_type) };
            Some((name, kind?))
        };
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(describe).collect()
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        let real = dunce::canonicalize(path).ok().and_then(|real| Utf8PathBuf::from_path_buf(real).ok());
        // dunce keeps `\\?\` on a share and on a long path.
        real.map_or_else(|| path.to_owned(), |real| if cfg!(windows) { join("".into(), real) } else { real })
    }
}

/// Files in memory, laid over the disk.
pub struct Memory(pub BTreeMap<Utf8PathBuf, String>);

impl Memory {
    fn below<'a>(&'a self, folder: &'a Utf8Path) -> impl Iterator<Item = &'a Utf8Path> {
        self.0.range(folder.to_owned()..).map_while(move |(path, _)| path.strip_prefix(folder).ok())
    }
}

impl FileSystem for Memory {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        self.0.get(path).map_or_else(|| Disk.read(path), |text| Ok(text.clone().into_bytes()))
    }

    fn is_on_disk(&self, path: &Utf8Path) -> bool {
        !self.0.contains_key(path)
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        match self.below(path).next() {
            Some(rest) if rest.as_str().is_empty() => Some(EntryKind::File),
            Some(_) => Some(EntryKind::Folder),
            None => Disk.kind(path),
        }
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        let mut entries: BTreeMap<_, _> = Disk.list(folder).into_iter().collect();
        entries.extend(self.below(folder).filter_map(EntryKind::first_step));
        entries.into_iter().collect()
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        if self.below(path).next().is_some() { path.to_owned() } else { Disk.real_path(path) }
    }
}

impl EntryKind {
    /// The folder entry through which the relative path of a file leads.
    pub fn first_step(file: &Utf8Path) -> Option<(String, Self)> {
        let mut steps = file.iter();
        Some((steps.next()?.to_owned(), if steps.next().is_some() { Self::Folder } else { Self::File }))
    }
}
