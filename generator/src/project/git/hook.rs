//! Installs the pre-commit hook.

use camino::{Utf8Path, Utf8PathBuf};

use crate::diagnostics::{Code, Diagnostic, display_path, relative_path};
use crate::project::{git, write_files};
use crate::sources::folder_of;

const MARK: &str = "# Installed by `gen-schemas install-hook`. Delete the file to remove it.";

pub fn shell_quoted(text: &str) -> String {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// `command` is how a shell calls this tool. Returns the hook's path, and whether it had to be written.
pub fn install_hook(config: &Utf8Path, command: &str) -> Result<(Utf8PathBuf, bool), Diagnostic> {
    let top = git::top_folder(folder_of(config))?;
    let hook = top.join(git::ask(&top, &["rev-parse", "--git-path", "hooks"])?).join("pre-commit");
    let [file, folder] =
        [config, folder_of(config)].map(|path| shell_quoted(&format!("./{}", relative_path(path, &top))));
    let name = shell_quoted(&format!("./{}", config.file_name().unwrap_or_default()));
    // A branch without the config has nothing to check.
    let start = format!("[ ! -f {file} ] || ");
    let line = format!("{start}(cd {folder} && {command} --check --staged --config {name}) || exit 1");
    let old = hook
        .symlink_metadata()
        .is_ok()
        .then(|| String::from_utf8_lossy(&std::fs::read(&hook).unwrap_or_default()).into_owned());
    let new = match &old {
        None => format!("#!/bin/sh\n{MARK}\n[ -z \"$GIT_DIR\" ] || export GIT_WORK_TREE=\"$PWD\"\n{line}\n"),
        Some(old) if old.contains(&line) => old.clone(),
        Some(old) if old.contains(MARK) => old
            .lines()
            .filter(|other| !other.starts_with(&start))
            .chain([line.as_str(), ""])
            .collect::<Vec<_>>()
            .join("\n"),
        Some(old) if old.contains("gen-schemas") && old.contains("--staged") => return Ok((hook, false)),
        Some(_) => {
            return Err(Diagnostic::new(
                Code::Git,
                format!("{} is another hook, and is left as it is", display_path(&hook)),
            )
            .with_help(format!("add this line to it:\n{command} --check --staged --config {file} || exit 1")));
        }
    };
    let is_new = old.as_ref() != Some(&new);
    write_files(is_new.then_some((hook.as_path(), new.as_str())))?;
    #[cfg(unix)]
    std::fs::set_permissions(&hook, std::os::unix::fs::PermissionsExt::from_mode(0o755)).map_err(|error| {
        Diagnostic::new(Code::Unwritable, format!("cannot make {} executable: {error}", display_path(&hook)))
    })?;
    Ok((hook, is_new))
}
