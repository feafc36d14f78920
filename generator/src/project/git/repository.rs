//! Finds the repository of a folder, and runs git in it.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};

use crate::diagnostics::{Code, Diagnostic};
use crate::project::current_folder;
use crate::sources::{Disk, FileSystem, folder_of};

/// What git hands to a hook. It describes the hook's repository as seen from its top, so it misleads git after a change
/// of folder, and in a submodule.
const INHERITED: [&str; 8] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_COMMON_DIR",
    "GIT_LITERAL_PATHSPECS",
    "GIT_GLOB_PATHSPECS",
    "GIT_NOGLOB_PATHSPECS",
    "GIT_ICASE_PATHSPECS",
];

#[derive(Clone)]
pub struct Repository {
    pub top: Utf8PathBuf,
    git_folder: Utf8PathBuf,
    /// Where it is not the usual one, as during `commit -a` or a commit of some paths.
    pub(super) index_file: Option<Utf8PathBuf>,
}

fn git_in(folder: &Utf8Path) -> Command {
    let mut command = Command::new("git");
    for name in INHERITED {
        command.env_remove(name);
    }
    command.current_dir(folder);
    command
}

/// What the command prints.
pub fn output_of(command: &mut Command) -> Result<Vec<u8>, Diagnostic> {
    let output = command.output().map_err(|error| Diagnostic::new(Code::Git, format!("cannot run git: {error}")))?;
    if !output.status.success() {
        let cause = String::from_utf8_lossy(&output.stderr);
        return Err(Diagnostic::new(Code::Git, format!("git failed: {}", cause.trim())));
    }
    Ok(output.stdout)
}

fn text_of(command: &mut Command) -> Result<String, Diagnostic> {
    Ok(String::from_utf8_lossy(&output_of(command)?).trim_end_matches(['\n', '\r']).to_owned())
}

impl Repository {
    /// The one that holds `path`, which need not exist.
    pub fn around(path: &Utf8Path) -> Result<Self, Diagnostic> {
        let folder = Disk.real_path(path.ancestors().find(|folder| folder.is_dir()).unwrap_or(path));
        let mut repository = match (Self::found_by(git_in(&folder)), Self::named_by_environment()) {
            (Ok(found), Some(named)) if found.git_folder == named.git_folder => found,
            (Ok(found), Some(named)) if found.top.starts_with(&named.top) && found.top != named.top => found,
            (_, Some(named)) if folder.starts_with(&named.top) => named,
            (found, _) => found?,
        };
        let is_foreign = |folder: &Utf8Path| folder.join("HEAD").is_file() && folder != repository.git_folder;
        repository.index_file = std::env::var("GIT_INDEX_FILE")
            .ok()
            .map(|file| repository.top.join(file))
            .filter(|file| file.is_file() && !is_foreign(&Disk.real_path(folder_of(file))));
        Ok(repository)
    }

    pub(super) fn submodule(folder: &Utf8Path) -> Option<Self> {
        Self::found_by(git_in(folder)).ok().filter(|found| found.top == folder)
    }

    /// As after `git --git-dir … --work-tree …`, where no folder leads to the repository.
    fn named_by_environment() -> Option<Self> {
        let (here, git_folder) = (current_folder().ok()?, std::env::var("GIT_DIR").ok()?);
        let mut command = Command::new("git");
        // The paths may be relative to the top, which a hook may have left.
        command.current_dir(here.ancestors().find(|folder| folder.join(&git_folder).join("HEAD").is_file())?);
        Self::found_by(command).ok()
    }

    fn found_by(mut git: Command) -> Result<Self, Diagnostic> {
        let answer = text_of(git.args(["rev-parse", "--show-toplevel", "--absolute-git-dir"]))?;
        let (top, git_folder) = answer.rsplit_once('\n').unwrap_or(("", &answer));
        Ok(Self { top: Disk.real_path(top.into()), git_folder: Disk.real_path(git_folder.into()), index_file: None })
    }

    /// git, to be run at the top.
    pub fn git(&self) -> Command {
        let mut command = git_in(&self.top);
        command.env("GIT_DIR", &self.git_folder).env("GIT_WORK_TREE", &self.top);
        command.envs(self.index_file.iter().map(|file| ("GIT_INDEX_FILE", file)));
        command
    }

    /// What a git command prints, without its last line break.
    pub fn ask(&self, arguments: &[&str]) -> Result<String, Diagnostic> {
        text_of(self.git().args(arguments))
    }
}

/// A git command that answers one question after another. It starts at the first, and again after a failure.
pub struct BatchProcess(Mutex<(Command, Option<Running>)>);

struct Running {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Drop for Running {
    fn drop(&mut self) {
        // It may be in the middle of an answer that nobody reads.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl BatchProcess {
    pub fn new(repository: &Repository, arguments: &[&str]) -> Self {
        let mut command = repository.git();
        command.args(arguments).env("GIT_FLUSH", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        Self(Mutex::new((command, None)))
    }

    pub fn ask<T>(&self, question: &str, read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>) -> io::Result<T> {
        let (command, idle) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut running = match idle.take() {
            Some(running) => running,
            None => {
                let mut child = command.spawn()?;
                Running { answers: BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?), child }
            }
        };
        running.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(question.as_bytes())?;
        let answer = read(&mut running.answers)?;
        *idle = Some(running);
        Ok(answer)
    }

    /// For a command with `--stdin -z`, whose answer for a path has `count` fields.
    pub fn fields_for(&self, path: &str, count: usize) -> io::Result<Vec<String>> {
        self.ask(&format!("./{path}\0"), |answers| {
            let fields = answers.split(0).take(count).map(|field| Ok(String::from_utf8_lossy(&field?).into_owned()));
            let fields = fields.collect::<io::Result<Vec<_>>>()?;
            if fields.len() == count { Ok(fields) } else { Err(io::Error::other("git gave no answer")) }
        })
    }
}
