//! The zip files in which Yarn's Plug'n'Play keeps packages, as folders: `zod.zip/node_modules/zod/index.d.ts`.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Disk, EntryKind, FileSystem};
use crate::sources::paths::{is_declarations, split_archive};

/// A project has more zip files than a process may keep open, so one on the disk is opened for each read.
enum Storage {
    Disk(Utf8PathBuf),
    Bytes(Vec<u8>),
}

impl ReaderAt for Storage {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        match self {
            Self::Bytes(bytes) => bytes.read_at(buffer, offset),
            Self::Disk(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(offset))?;
                file.read(buffer)
            }
        }
    }
}

struct Archive {
    zip: ZipArchive<Storage>,
    files: FxHashMap<String, (ZipArchiveEntryWayfinder, CompressionMethod)>,
    folders: FxHashSet<String>,
}

impl Archive {
    fn open(file_system: &dyn FileSystem, path: &Utf8Path) -> Result<Self, rawzip::Error> {
        let (size, storage) = if file_system.is_on_disk(path) {
            (path.metadata()?.len(), Storage::Disk(path.to_owned()))
        } else {
            let bytes = file_system.read_output(path)?;
            (bytes.len() as u64, Storage::Bytes(bytes))
        };
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let zip = ZipLocator::new().locate_in_reader(storage, &mut buffer, size).map_err(|(_, error)| error)?;
        let (mut files, mut folders) = (FxHashMap::default(), FxHashSet::default());
        let mut entries = zip.entries(&mut buffer);
        while let Some(entry) = entries.next_entry()? {
            let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
            for (slash, _) in name.rmatch_indices('/') {
                if !folders.insert(name[..slash].to_owned()) {
                    break;
                }
            }
            if !entry.is_dir() {
                files.insert(name, (entry.wayfinder(), entry.compression_method()));
            }
        }
        Ok(Self { zip, files, folders })
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let &(place, method) = self.files.get(name).ok_or(io::ErrorKind::NotFound)?;
        let entry = self.zip.get_entry(place).map_err(io::Error::other)?;
        let size = place.uncompressed_size_hint();
        match method {
            CompressionMethod::STORE => Disk::read_all(entry.verifying_reader(entry.reader()), size),
            CompressionMethod::DEFLATE => {
                Disk::read_all(entry.verifying_reader(DeflateDecoder::new(entry.reader())), size)
            }
            _ => Err(io::Error::other(format!("it is compressed with {method}, which Yarn does not use"))),
        }
    }

    fn kind(&self, name: &str) -> Option<EntryKind> {
        if self.files.contains_key(name) {
            return Some(EntryKind::File);
        }
        self.folders.contains(name).then_some(EntryKind::Folder)
    }

    fn list(&self, folder: &str) -> Vec<(String, EntryKind)> {
        let files = self.files.keys().map(|name| (name, EntryKind::File));
        let mut entries = Vec::new();
        for (name, kind) in files.chain(self.folders.iter().map(|name| (name, EntryKind::Folder))) {
            if let Some((parent, last)) = name.rsplit_once('/')
                && parent == folder
            {
                entries.push((last.to_owned(), kind));
            }
        }
        entries.sort_unstable();
        entries
    }
}

/// An archive, or what is wrong with it.
type Opened = Arc<Result<Archive, String>>;

/// Another file system, with its zip files open to paths.
pub struct WithArchives<F> {
    outer: F,
    opened: Mutex<FxHashMap<Utf8PathBuf, Opened>>,
}

impl<F: FileSystem> WithArchives<F> {
    pub fn new(outer: F) -> Self {
        Self { outer, opened: Mutex::default() }
    }

    /// `None` where there is no such file.
    fn open(&self, path: Utf8PathBuf) -> Option<Opened> {
        let opened = || self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = opened().get(&path) {
            return Some(known.clone());
        }
        if self.outer.kind(&path) != Some(EntryKind::File) {
            return None;
        }
        let archive = Arc::new(Archive::open(&self.outer, &path).map_err(|error| error.to_string()));
        Some(opened().entry(path).or_insert(archive).clone())
    }
}

impl<F: FileSystem> FileSystem for WithArchives<F> {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        let Some((archive, name)) = split_archive(path) else { return self.outer.read(path) };
        match &*self.open(archive).ok_or(io::ErrorKind::NotFound)? {
            Ok(archive) => archive.read(&name),
            Err(why) => Err(io::Error::other(format!("its zip file is damaged ({why})"))),
        }
    }

    fn read_output(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        self.outer.read_output(path)
    }

    /// No file on the disk has the path of one in an archive, so for that there is none.
    fn quick_digest(&self, path: &Utf8Path) -> Option<u64> {
        self.outer.quick_digest(path)
    }

    fn stamp(&self, path: &Utf8Path) -> Option<super::Stamp> {
        self.outer.stamp(path)
    }

    fn may_be_link(&self, path: &Utf8Path) -> bool {
        self.outer.may_be_link(path)
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        let Some((archive, name)) = split_archive(path) else { return self.outer.kind(path) };
        match &*self.open(archive)? {
            Ok(archive) => archive.kind(&name),
            // The package must not pass for one that is not installed. So its types are found, and reading them fails.
            Err(_) if is_declarations(&name) => Some(EntryKind::File),
            Err(_) => Some(EntryKind::Folder),
        }
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        let Some((archive, name)) = split_archive(folder) else { return self.outer.list(folder) };
        match self.open(archive).as_deref() {
            Some(Ok(archive)) => archive.list(&name),
            _ => Vec::new(),
        }
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        if split_archive(path).is_some() { path.to_owned() } else { self.outer.real_path(path) }
    }
}
