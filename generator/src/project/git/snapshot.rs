//! The files of one repository's next commit, with the bytes that a checkout would give them.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use tempfile::TempDir;

use super::repository::{BatchProcess, Repository, output_of};
use crate::diagnostics::{Code, Diagnostic, display_path, relative_path};

/// The attributes that change a file on its way out of git. Line ends change too, but no reader of ours sees those.
const CONVERSIONS: [&str; 3] = ["filter", "working-tree-encoding", "ident"];

/// Each holds the name of its object.
pub enum Entry {
    File(String),
    Link(String),
    /// Opened when a path first leads into it.
    Submodule(String, OnceLock<Result<Box<Snapshot>, Diagnostic>>),
}

pub struct Snapshot {
    pub repository: Repository,
    pub entries: BTreeMap<Utf8PathBuf, Entry>,
    objects: BatchProcess,
    attributes: BatchProcess,
    ignore_rules: BatchProcess,
    /// Holds the index of a commit.
    _scratch: Option<TempDir>,
}

impl Snapshot {
    pub fn of_index(repository: Repository) -> Result<Self, Diagnostic> {
        // Unlike `ls-files`, this leaves out what `add -N` has only announced, as a commit does.
        let nothing = repository.ask(&["hash-object", "-t", "tree", "--stdin"])?;
        let list = "diff-index --cached --raw -z --no-renames --ita-invisible-in-index --ignore-submodules=none";
        let listing = output_of(repository.git().args(list.split(' ')).args([&nothing, "--"]))?;
        let (mut entries, mut fields) = (BTreeMap::new(), listing.split(|&byte| byte == 0).map(str::from_utf8));
        while let (Some(Ok(details)), Some(name)) = (fields.next(), fields.next()) {
            let Ok(name) = name else { continue };
            let path = repository.top.join(name);
            let entry = match details.split(' ').collect::<Vec<_>>()[..] {
                [.., "U"] => {
                    let message = format!("{} has a conflict, so there is no commit to check", display_path(&path));
                    return Err(Diagnostic::new(Code::Git, message).with_help("resolve it, and add it".to_owned()));
                }
                [_, "120000", _, object, _] => Entry::Link(object.to_owned()),
                [_, "160000", _, object, _] => Entry::Submodule(object.to_owned(), OnceLock::new()),
                [_, _, _, object, _] => Entry::File(object.to_owned()),
                _ => continue,
            };
            entries.insert(path, entry);
        }
        let attributes = [&["check-attr", "--cached", "--stdin", "-z"][..], &CONVERSIONS].concat();
        Ok(Self {
            entries,
            objects: BatchProcess::new(&repository, &["cat-file", "--batch"]),
            attributes: BatchProcess::new(&repository, &attributes),
            ignore_rules: BatchProcess::new(&repository, &["check-ignore", "--no-index", "--stdin", "-z", "-v", "-n"]),
            repository,
            _scratch: None,
        })
    }

    /// The commit that a superproject records, whatever the submodule has checked out.
    pub fn of_submodule(folder: &Utf8Path, commit: &str) -> Result<Self, Diagnostic> {
        let failure = |cause: &dyn std::fmt::Display| {
            Diagnostic::new(Code::NotStaged, format!("cannot read the submodule {}: {cause}", display_path(folder)))
                .with_help("run `git submodule update --init`".to_owned())
        };
        let repository = Repository::submodule(folder).ok_or_else(|| failure(&"it is not checked out"))?;
        Self::of_commit(repository, commit, &failure)
    }

    pub fn of_commit(
        mut repository: Repository,
        commit: &str,
        failure: &dyn Fn(&dyn std::fmt::Display) -> Diagnostic,
    ) -> Result<Self, Diagnostic> {
        let scratch = tempfile::tempdir().map_err(|error| failure(&error))?;
        repository.index_file = Some(scratch.path().join("index").try_into().map_err(|error| failure(&error))?);
        repository.ask(&["read-tree", commit]).map_err(|error| failure(&error))?;
        Ok(Self { _scratch: Some(scratch), ..Self::of_index(repository)? })
    }

    /// The entries at `path` and below it, by their paths from there.
    pub fn below<'s>(&'s self, path: &'s Utf8Path) -> impl Iterator<Item = &'s Utf8Path> {
        self.entries.range(path.to_owned()..).map_while(move |(entry, _)| entry.strip_prefix(path).ok())
    }

    /// Whether a `.gitignore` names it. What only this clone or this user ignores is nothing that a build makes.
    pub fn is_ignored(&self, path: &Utf8Path) -> bool {
        self.ignore_rules.fields_for(&relative_path(path, &self.repository.top), 4).is_ok_and(|fields| {
            let (file, rule) = (Utf8Path::new(&fields[0]), &fields[2]);
            file.is_relative() && file.ends_with(".gitignore") && !rule.starts_with('!')
        })
    }

    /// An object as git stores it.
    pub fn object(&self, name: &str) -> io::Result<Vec<u8>> {
        self.objects.ask(&format!("{name}\n"), |answers| {
            let mut header = String::new();
            answers.read_line(&mut header)?;
            let size = header.trim_end().rsplit(' ').next().and_then(|size| size.parse::<usize>().ok());
            let mut bytes = vec![0; size.ok_or_else(|| io::Error::other("git cannot find its content"))? + 1];
            answers.read_exact(&mut bytes)?;
            bytes.pop();
            Ok(bytes)
        })
    }

    /// The file at `path`, whose object this is, as a checkout would write it.
    pub fn checked_out(&self, path: &Utf8Path, object: &str) -> io::Result<Vec<u8>> {
        let name = relative_path(path, &self.repository.top);
        let fields = self.attributes.fields_for(&name, 3 * CONVERSIONS.len())?;
        let conversion = |answer: &[String]| match answer[2].as_str() {
            "unspecified" | "unset" => None,
            "set" => Some(answer[1].clone()),
            value => Some(format!("{}={value}", answer[1])),
        };
        let conversions: Vec<_> = fields.chunks(3).filter_map(conversion).collect();
        if conversions.is_empty() {
            return self.object(object);
        }
        // In a batch, git gives a converted file the size of the stored one, so each needs a process of its own.
        let mut git = self.repository.git();
        git.args(["cat-file", "--filters", &format!("--path={name}"), object]);
        // That command takes attributes from the work tree, so it gets another one if they are not the staged ones.
        let stand_in = (!self.has_staged_attributes_on_disk(path)).then(tempfile::tempdir).transpose()?;
        if let Some(folder) = &stand_in {
            fs::write(folder.path().join(".gitattributes"), format!("* {}\n", conversions.join(" ")))?;
            git.current_dir(folder.path()).env("GIT_WORK_TREE", folder.path());
        }
        output_of(&mut git).map_err(io::Error::other)
    }

    fn has_staged_attributes_on_disk(&self, path: &Utf8Path) -> bool {
        let folders = path.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.repository.top));
        folders.map(|folder| folder.join(".gitattributes")).all(|file| match self.entries.get(&file) {
            Some(Entry::File(object)) => self.object(object).ok() == fs::read(file).ok(),
            _ => !file.exists(),
        })
    }
}
