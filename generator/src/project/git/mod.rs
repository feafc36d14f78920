//! git's index as a file system. What git does not track comes from the disk.

mod hook;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};

use crate::diagnostics::{Code, Diagnostic};
use crate::sources::{Disk, EntryKind, FileSystem};
pub use hook::{install_hook, shell_quoted};

fn git(folder: &Utf8Path) -> Command {
    let mut command = Command::new("git");
    // With only GIT_DIR set, as in a linked worktree's hooks, git takes the current folder for the top.
    if std::env::var_os("GIT_DIR").is_none() || std::env::var_os("GIT_WORK_TREE").is_some() {
        command.current_dir(folder);
    }
    command
}

fn cannot_run(error: &io::Error) -> Diagnostic {
    Diagnostic::new(Code::Git, format!("cannot run git: {error}"))
}

/// What a git command prints, without its last line break.
pub fn ask(folder: &Utf8Path, arguments: &[&str]) -> Result<String, Diagnostic> {
    let output = git(folder).args(arguments).output().map_err(|error| cannot_run(&error))?;
    if !output.status.success() {
        return Err(Diagnostic::new(
            Code::Git,
            format!("git failed: {}", String::from_utf8_lossy(&output.stderr).trim()),
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end_matches(['\n', '\r']).to_owned())
}

pub fn top_folder(folder: &Utf8Path) -> Result<Utf8PathBuf, Diagnostic> {
    Ok(Disk.real_path(ask(folder, &["rev-parse", "--show-toplevel"])?.as_str().into()))
}

pub struct Index {
    top: Utf8PathBuf,
    /// Each staged file's object name. Links and submodules are left to the disk.
    blobs: BTreeMap<Utf8PathBuf, String>,
    /// Staged for removal, though they may still be on the disk.
    removed: BTreeSet<Utf8PathBuf>,
    reader: Mutex<(Child, BufReader<ChildStdout>)>,
}

impl Index {
    pub fn open(folder: &Utf8Path) -> Result<Self, Diagnostic> {
        let top = top_folder(folder)?;
        let blob = |entry: &str| {
            let (details, path) = entry.split_once('\t')?;
            Some((top.join(path), details.strip_prefix("100")?.split(' ').nth(1)?.to_owned()))
        };
        let blobs = ask(&top, &["ls-files", "--stage", "-z"])?.split('\0').filter_map(blob).collect();
        let removed = ask(&top, &["diff", "--cached", "--name-only", "--no-renames", "--diff-filter=D", "-z"])?;
        let removed = removed.split_terminator('\0').map(|path| top.join(path)).collect();
        let spawned = git(&top).args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = spawned.map_err(|error| cannot_run(&error))?;
        let output = child.stdout.take().ok_or_else(|| cannot_run(&io::ErrorKind::BrokenPipe.into()))?;
        Ok(Self { top, blobs, removed, reader: Mutex::new((child, BufReader::new(output))) })
    }

    fn read_blob(&self, name: &str) -> io::Result<Vec<u8>> {
        let (child, output) = &mut *self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{name}\n").as_bytes())?;
        let mut header = String::new();
        output.read_line(&mut header)?;
        let size: usize = header
            .trim_end()
            .rsplit(' ')
            .next()
            .and_then(|size| size.parse().ok())
            .ok_or_else(|| io::Error::other("git has lost its content"))?;
        let mut bytes = vec![0; size + 1];
        output.read_exact(&mut bytes)?;
        bytes.pop();
        Ok(bytes)
    }

    fn below<'i>(&'i self, folder: &'i Utf8Path) -> impl Iterator<Item = &'i Utf8Path> {
        self.blobs.range(folder.to_owned()..).map_while(move |(path, _)| path.strip_prefix(folder).ok())
    }

    /// A staged file's object name, also where `path` leads to it through a link.
    fn blob(&self, path: &Utf8Path) -> Option<&String> {
        self.blobs.get(path).or_else(|| self.blobs.get(&Disk.real_path(path)))
    }
}

impl Drop for Index {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.reader.get_mut().unwrap_or_else(PoisonError::into_inner).0.wait();
    }
}

impl FileSystem for Index {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        match self.blob(path) {
            Some(name) => self.read_blob(name).and_then(|bytes| Disk::read_all(&bytes[..], bytes.len() as u64)),
            None if self.removed.contains(path) => Err(io::ErrorKind::NotFound.into()),
            None => Disk.read(path),
        }
    }

    /// A schema that is not staged would be missing from the commit, unless it is never meant to be in one.
    fn read_output(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        match self.blob(path) {
            Some(name) => self.read_blob(name),
            None if !path.starts_with(&self.top)
                || ask(&self.top, &["check-ignore", "--quiet", path.as_str()]).is_ok() =>
            {
                Disk.read_output(path)
            }
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        match self.below(path).next() {
            Some(rest) => Some(if rest.as_str().is_empty() { EntryKind::File } else { EntryKind::Folder }),
            None => Disk.kind(path).filter(|_| !self.removed.contains(path)),
        }
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        let on_disk = Disk.list(folder).into_iter().filter(|(name, _)| !self.removed.contains(&folder.join(name)));
        let entries: BTreeMap<_, _> = on_disk.chain(self.below(folder).filter_map(EntryKind::first_step)).collect();
        entries.into_iter().collect()
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        Disk.real_path(path)
    }
}
