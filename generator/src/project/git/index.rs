//! The next commit as a file system: what a fresh clone of it would hold once it is installed and built.
//!
//! So `node_modules`, what a `.gitignore` names and what lies outside the repository come from the disk, and no other
//! untracked file exists.

use std::collections::BTreeSet;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;

use super::repository::Repository;
use super::snapshot::{Entry, Snapshot};
use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::project::hint_quoted;
use crate::sources::{
    Disk, EntryKind, FileSystem, Probe, Sources, folder_of, follow_links, is_in_package, link_target,
};

/// More untracked files than this are counted, not named.
const FILES_NAMED: usize = 10;

#[derive(Clone)]
enum Node {
    Absent,
    Folder,
    Link(Utf8PathBuf),
    /// A file in git, and its object.
    Staged(String),
    /// A file that the disk has to supply.
    OnDisk,
}

#[derive(Clone)]
pub struct Index {
    root: Arc<Snapshot>,
    nodes: Arc<Mutex<FxHashMap<String, Node>>>,
}

impl Index {
    /// For the repository around `path`.
    pub fn open(path: &Utf8Path) -> Result<Self, Diagnostic> {
        Ok(Self { root: Arc::new(Snapshot::of_index(Repository::around(path)?)?), nodes: Arc::default() })
    }

    /// The same for a commit that has been made.
    pub fn of_revision(path: &Utf8Path, revision: &str) -> Result<Self, Diagnostic> {
        let repository = Repository::around(path)?;
        let unknown = |_| {
            Diagnostic::new(Code::Git, format!("git cannot find the revision `{revision}`"))
                .with_help("a shallow clone may have to fetch it first".to_owned())
        };
        let commit = repository.ask(&["rev-parse", "--verify", "--end-of-options", revision]).map_err(unknown)?;
        let failure =
            |cause: &dyn std::fmt::Display| Diagnostic::new(Code::Git, format!("cannot read `{revision}`: {cause}"));
        let snapshot = Snapshot::of_commit(repository, &format!("{commit}^{{commit}}"), &failure)?;
        Ok(Self { root: Arc::new(snapshot), nodes: Arc::default() })
    }

    /// Whether the file comes from git, and not from the disk.
    pub fn is_committed(&self, path: &Utf8Path) -> bool {
        matches!(self.resolve(path).1, Node::Staged(_))
    }

    /// The innermost repository that has `folder`'s entries.
    fn snapshot_of(&self, folder: &Utf8Path) -> Result<&Snapshot, &Diagnostic> {
        let mut snapshot = &*self.root;
        while let Some((top, Entry::Submodule(commit, opened))) =
            folder.ancestors().find_map(|step| snapshot.entries.get_key_value(step))
        {
            snapshot = opened.get_or_init(|| Snapshot::of_submodule(top, commit).map(Box::new)).as_ref()?;
        }
        Ok(snapshot)
    }

    /// What is at a path that has no link before its last name.
    fn node(&self, path: &Utf8Path) -> Node {
        let nodes = || self.nodes.lock().unwrap_or_else(PoisonError::into_inner);
        let known = nodes().get(path.as_str()).cloned();
        known.unwrap_or_else(|| {
            let node = self.look_up(path);
            nodes().insert(path.to_string(), node.clone());
            node
        })
    }

    fn look_up(&self, path: &Utf8Path) -> Node {
        let folder = folder_of(path);
        if !folder.starts_with(&self.root.repository.top) {
            return on_disk(path);
        }
        let (Node::Folder, Ok(snapshot)) = (self.node(folder), self.snapshot_of(folder)) else { return Node::Absent };
        match snapshot.entries.get(path) {
            Some(Entry::File(object)) => Node::Staged(object.clone()),
            Some(Entry::Link(object)) => {
                let target = snapshot.object(object).ok().and_then(|bytes| String::from_utf8(bytes).ok());
                target.map_or(Node::Absent, |target| Node::Link(target.into()))
            }
            _ if snapshot.below(path).next().is_some() => Node::Folder,
            _ => match (on_disk(path), other_spelling(snapshot, path)) {
                (_, Some(staged)) => Node::Link(staged),
                // An untracked folder may hold ignored files.
                (node @ (Node::Absent | Node::Folder), _) => node,
                (node, _) if is_in_package(path) || snapshot.is_ignored(path) => node,
                _ => Node::Absent,
            },
        }
    }

    fn resolve(&self, path: &Utf8Path) -> (Utf8PathBuf, Node) {
        let real =
            follow_links(path, |step| if let Node::Link(target) = self.node(step) { Some(target) } else { None });
        real.map_or_else(|| (path.to_owned(), Node::Absent), |real| (real.clone(), self.node(&real)))
    }

    /// Warnings for what these questions would have found on the disk, and did not find in the commit.
    pub fn left_out<'p>(&self, probes: impl IntoIterator<Item = &'p Probe>) -> Vec<Diagnostic> {
        let (disk, mut asked) = (Sources::new(Disk).unrecorded(), Vec::new());
        for probe in probes {
            match probe {
                Probe::Matches(set) => asked.extend(disk.matches(set).iter().cloned()),
                _ => asked.extend(probe.path().map(Utf8Path::to_owned)),
            }
        }
        let (mut warnings, mut untracked) = (Vec::new(), BTreeSet::new());
        for path in asked.iter().filter(|path| self.kind(path).is_none()) {
            // What is missing may be a link on the way.
            let real = self.resolve(path).0;
            let gap = real.ancestors().take_while(|step| matches!(self.node(step), Node::Absent)).last();
            let Some(gap) = gap else { continue };
            match self.snapshot_of(folder_of(gap)) {
                Err(unreadable) => warnings.push(unreadable.clone()),
                Ok(_) if disk.kind(&real).is_some() => _ = untracked.insert(gap.to_owned()),
                Ok(_) => {}
            }
        }
        warnings.extend(untracked.iter().take(FILES_NAMED).map(|path| self.not_staged(path)));
        if let Some(more) = untracked.len().checked_sub(FILES_NAMED).filter(|&more| more > 0) {
            warnings.push(Diagnostic::new(Code::NotStaged, format!("the same applies to {more} more")));
        }
        warnings
    }

    fn not_staged(&self, path: &Utf8Path) -> Diagnostic {
        let name = display_path(path);
        let help = match self.snapshot_of(folder_of(path)).map(|snapshot| &snapshot.repository.top) {
            Ok(top) if *top != self.root.repository.top => {
                format!("commit it in the submodule, and run `git add {}`", hint_quoted(&display_path(top)))
            }
            _ => format!("if it belongs there, run `git add {}`", hint_quoted(&name)),
        };
        Diagnostic::new(Code::NotStaged, format!("{name} is on the disk, but not in the commit")).with_help(help)
    }

    fn bytes(&self, path: &Utf8Path, from_disk: fn(&Disk, &Utf8Path) -> io::Result<Vec<u8>>) -> io::Result<Vec<u8>> {
        let (real, node) = self.resolve(path);
        match (node, self.snapshot_of(folder_of(&real))) {
            (Node::Staged(object), Ok(snapshot)) => snapshot.checked_out(&real, &object),
            (Node::OnDisk, _) => from_disk(&Disk, &real),
            (Node::Folder, _) => Err(io::ErrorKind::IsADirectory.into()),
            _ => Err(io::Error::new(io::ErrorKind::NotFound, "it is not in the commit")),
        }
    }
}

fn on_disk(path: &Utf8Path) -> Node {
    link_target(path).map_or_else(
        || match Disk.kind(path) {
            Some(EntryKind::File) => Node::OnDisk,
            Some(EntryKind::Folder) => Node::Folder,
            None => Node::Absent,
        },
        Node::Link,
    )
}

/// On a disk that ignores case, the staged name that `path` stands for.
fn other_spelling(snapshot: &Snapshot, path: &Utf8Path) -> Option<Utf8PathBuf> {
    let real = (cfg!(any(windows, target_os = "macos")) && !is_in_package(path)).then(|| Disk.real_path(path))?;
    let is_staged = snapshot.below(&real).next().is_some();
    (is_staged && real != path && real.as_str().to_lowercase() == path.as_str().to_lowercase()).then_some(real)
}

impl FileSystem for Index {
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        self.bytes(path, Disk::read).and_then(|bytes| Disk::read_all(&bytes[..], bytes.len() as u64))
    }

    fn read_output(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        self.bytes(path, Disk::read_output)
    }

    fn kind(&self, path: &Utf8Path) -> Option<EntryKind> {
        match self.resolve(path).1 {
            Node::Staged(_) | Node::OnDisk => Some(EntryKind::File),
            Node::Folder => Some(EntryKind::Folder),
            Node::Absent | Node::Link(_) => None,
        }
    }

    fn list(&self, folder: &Utf8Path) -> Vec<(String, EntryKind)> {
        let (real, Node::Folder) = self.resolve(folder) else { return Vec::new() };
        // A link that leads nowhere on the disk may lead somewhere in the commit, so `Disk::list` will not do.
        let on_disk = real.read_dir_utf8().into_iter().flatten().flatten();
        let mut names: BTreeSet<_> = on_disk.map(|entry| entry.file_name().to_owned()).collect();
        let staged = self.snapshot_of(&real).into_iter().flat_map(|snapshot| snapshot.below(&real));
        names.extend(staged.filter_map(|rest| rest.iter().next()).map(str::to_owned));
        names.into_iter().filter_map(|name| self.kind(&real.join(&name)).map(|kind| (name, kind))).collect()
    }

    fn real_path(&self, path: &Utf8Path) -> Utf8PathBuf {
        match self.resolve(path) {
            (_, Node::Absent) => path.to_owned(),
            (real, _) => real,
        }
    }
}
