//! Installs the pre-commit hook. Success means that git will run the check; anything less is an error.

use std::fs;

use camino::{Utf8Path, Utf8PathBuf};

use super::managers::Manager;
use super::repository::Repository;
use super::script::{Check, shell_quoted};
use crate::diagnostics::{Code, Diagnostic, display_path, relative_path};
use crate::project::write_files;
use crate::sources::{folder_of, join};

const MARK: &str = "# Installed by `gen-schemas install-hook`. Delete the file to remove it.";
/// Where `GIT_DIR` is set, git takes the current folder for the top, and the check changes folder.
const KEEP_TOP: &str = r#"[ -z "$GIT_DIR" ] || export GIT_WORK_TREE="$PWD""#;
/// A merge without conflicts runs another hook, and two current branches can make a stale merge.
const ON_MERGE: &str = "hook=$(dirname \"$0\")/pre-commit\n[ ! -f \"$hook\" ] || exec sh -e \"$hook\"\n";

/// How a shell calls this tool.
pub enum Caller {
    Words(String),
    /// One in the repository is named from its top, and so serves every checkout.
    Path(Utf8PathBuf),
}

/// Returns the file that runs the check, and whether it had to be written.
pub fn install_hook(config: &Utf8Path, caller: &Caller) -> Result<(Utf8PathBuf, bool), Diagnostic> {
    let repository = Repository::around(config)?;
    let top = &repository.top;
    let command = &match caller {
        Caller::Words(words) => words.clone(),
        Caller::Path(path) if path.starts_with(top) => shell_quoted(&format!("./{}", relative_path(path, top))),
        Caller::Path(path) => shell_quoted(path.as_str()),
    };
    let check = Check { top, config, command };
    let hooks = join(top, repository.ask(&["rev-parse", "--git-path", "hooks"])?);
    let called = Hook::at(hooks.join("pre-commit"));
    // husky 9 points git at a folder of stubs that it writes anew at each install. They run the files one level up.
    let is_huskys = hooks.ends_with(".husky/_") || (hooks.ends_with("_") && hooks.join("h").is_file());
    let awaits_husky = !hooks.starts_with(top.join(".husky")) && top.join(".husky").is_dir();
    if !is_huskys && let Some(manager) = Manager::find(top, called.text.as_deref(), called.is_executable()) {
        return Ok((manager.confirm(&check)?, false));
    }
    if !is_huskys && !awaits_husky {
        return called.install(&check, Runner::Git);
    }
    let own = Hook::at(if is_huskys { folder_of(&hooks).join("pre-commit") } else { top.join(".husky/pre-commit") });
    if is_huskys && called.is_executable() {
        return own.install(&check, Runner::Husky);
    }
    Err(Diagnostic::new(Code::Git, "husky manages the hooks, but is not installed in this checkout")
        .with_help(own.advice(&check, Runner::Husky))
        .with_help("run `npx husky`".to_owned()))
}

/// What runs a hook's file.
#[derive(Clone, Copy, PartialEq)]
enum Runner {
    Git,
    /// With `sh -e`, whatever the file says.
    Husky,
}

struct Hook {
    path: Utf8PathBuf,
    /// `None` where there is no such file.
    text: Option<String>,
}

impl Hook {
    fn at(path: Utf8PathBuf) -> Self {
        let read = |_| String::from_utf8_lossy(&fs::read(&path).unwrap_or_default()).into_owned();
        Self { text: path.symlink_metadata().ok().map(read), path }
    }

    /// The words of its `#!` line.
    fn interpreter(&self) -> Option<Vec<&str>> {
        Some(self.text.as_deref()?.lines().next()?.strip_prefix("#!")?.split([' ', '/']).collect())
    }

    /// What to add, unless it is sure to run the check as it is.
    fn advice(&self, check: &Check<'_>, runner: Runner) -> Option<String> {
        let (file, words) = (display_path(&self.path), self.interpreter());
        let says = |wanted: &[&str]| words.iter().flatten().any(|word| wanted.contains(word));
        if runner == Runner::Git && words.is_some() && !says(&["sh", "bash", "dash", "ksh", "zsh"]) {
            return Some(format!("have {file} run this, and fail when it fails:\n{}", check.call()));
        }
        let is_run =
            check.is_run_by(self.text.as_deref().unwrap_or_default(), runner == Runner::Husky || says(&["-e", "-eu"]));
        let number = 1 + usize::from(words.is_some());
        (!is_run).then(|| format!("add this to {file}, as line {number}:\n{} || exit 1", check.call()))
    }

    fn install(self, check: &Check<'_>, runner: Runner) -> Result<(Utf8PathBuf, bool), Diagnostic> {
        let header = format!("#!/bin/sh\n{MARK}\n");
        let old = self.text.as_deref().unwrap_or(&header);
        if !old.lines().any(|line| line == MARK) {
            let mode = format!("git skips a hook that is not executable: run `chmod +x {}`", display_path(&self.path));
            return match (self.advice(check, runner), (runner == Runner::Git && !self.is_executable()).then_some(mode))
            {
                (None, None) => Ok((self.path, false)),
                (line, mode) => {
                    let message = format!("{} is another hook, and was not changed", display_path(&self.path));
                    Err(Diagnostic::new(Code::Git, message).with_help(line).with_help(mode))
                }
            };
        }
        let is_new = !check.is_run_by(old, false);
        if is_new {
            // Before any line that someone has added, which may end the script.
            let others = old.lines().filter(|line| !check.is_own_line(line) && *line != KEEP_TOP);
            let with_check = |line| {
                if line == MARK { format!("{MARK}\n{KEEP_TOP}\n{}\n", check.own_line()) } else { format!("{line}\n") }
            };
            write_files([(self.path.as_path(), others.map(with_check).collect::<String>().as_str())])?;
        }
        self.make_executable()?;
        let on_merge = Self::at(self.path.with_file_name("pre-merge-commit"));
        if on_merge.text.is_none() {
            write_files([(on_merge.path.as_path(), (header + ON_MERGE).as_str())])?;
            on_merge.make_executable()?;
        }
        Ok((self.path, is_new))
    }

    #[cfg(unix)]
    fn is_executable(&self) -> bool {
        self.path.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o100 != 0)
    }

    #[cfg(not(unix))]
    fn is_executable(&self) -> bool {
        self.path.is_file()
    }

    fn make_executable(&self) -> Result<(), Diagnostic> {
        #[cfg(unix)]
        fs::set_permissions(&self.path, std::os::unix::fs::PermissionsExt::from_mode(0o755)).map_err(|error| {
            Diagnostic::new(Code::Unwritable, format!("cannot make {} executable: {error}", display_path(&self.path)))
        })?;
        Ok(())
    }
}
