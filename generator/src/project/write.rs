//! Atomic writes: a reader sees the old file or the new one, never a part.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::sync::Mutex;
use std::time::Duration;

use camino::{Utf8Path, Utf8PathBuf};
use tempfile::TempPath;

use super::signals::DeferSignals;
use super::write_stream;
use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::sources::{folder_of, follow_links, link_target};

/// Windows refuses to replace a file while an editor or a virus scanner has it open. These take a second in all.
const RENAME_RETRIES: u32 = if cfg!(windows) { 10 } else { 0 };
/// A run that starts beside us takes our temporary files for a killed run's, and clears them. We then write them again.
const MOST_REWRITES: u32 = 100;
pub const TEMPORARY_PREFIX: &str = ".gen-schemas-";

enum Destination {
    /// A link stays a link: the file that it leads to is replaced.
    File(Utf8PathBuf),
    /// One that this process holds open, as `/dev/stdout` names it. A file may be behind it, and others write on to it.
    Descriptor(u32),
    /// A device or a pipe.
    Special,
}

impl Destination {
    fn of(path: &Utf8Path) -> Self {
        let own_folder = format!("/proc/{}/fd", std::process::id());
        let mut descriptor = None;
        let target = follow_links(path, |step| {
            let is_descriptor = [own_folder.as_str(), "/dev/fd"].contains(&folder_of(step).as_str());
            descriptor = step.file_name().filter(|_| is_descriptor).and_then(|number| number.parse().ok());
            link_target(step).filter(|_| descriptor.is_none())
        });
        match (descriptor, target) {
            (Some(number), _) => Self::Descriptor(number),
            (_, Some(target)) if fs::metadata(path).map_or(true, |existing| existing.is_file()) => Self::File(target),
            _ => Self::Special,
        }
    }
}

/// Whether what is written to `path` goes elsewhere, so that there is nothing to compare with or to replace.
pub fn is_stream(path: &Utf8Path) -> bool {
    !matches!(Destination::of(path), Destination::File(_)) && !path.is_dir()
}

fn failure(verb: &str, path: &Utf8Path, error: &io::Error) -> Diagnostic {
    // The temporary file's name means nothing to the user.
    let cause = error.to_string();
    let cause = cause.split(" at path ").next().unwrap_or_default();
    Diagnostic::new(Code::Unwritable, format!("cannot {verb} {}: {cause}", display_path(path)))
}

/// Writes all the files in full before any takes its place, so that a full disk changes none of them.
pub fn write_files<'f>(files: impl IntoIterator<Item = (&'f Utf8Path, &'f str)>) -> Result<(), Diagnostic> {
    let mut replacements = Vec::new();
    for (path, text) in files {
        let open = |options: &mut fs::OpenOptions| write_stream(options.open(path)?, text);
        let result = match Destination::of(path) {
            Destination::File(target) => {
                replacements.push(Replacement { path, target, bytes: text.as_bytes() });
                continue;
            }
            Destination::Descriptor(1) => write_stream(io::stdout(), text),
            Destination::Descriptor(2) => write_stream(io::stderr(), text),
            Destination::Descriptor(_) => open(fs::File::options().append(true)),
            Destination::Special => open(fs::File::options().write(true)),
        };
        result.map_err(|error| failure("write", path, &error))?;
    }
    replace_all(&replacements)
}

/// Puts a plain file at `path`, in place of a link or a pipe that may be there.
pub fn replace_file(path: &Utf8Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    replace_all(&[Replacement { path, target: path.to_owned(), bytes }])
}

/// Removes a file, and the folders below `top` that this leaves empty.
pub fn remove_file(path: &Utf8Path, top: &Utf8Path) -> Result<(), Diagnostic> {
    match retrying(RENAME_RETRIES, || fs::remove_file(path)) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(failure("remove", path, &error)),
        _ => {}
    }
    for folder in path.ancestors().skip(1).take_while(|folder| *folder != top) {
        if fs::remove_dir(folder).is_err() {
            break;
        }
    }
    Ok(())
}

/// Removes the temporary files that a killed run has left in `folder`. Each folder is listed once in a process.
pub fn clear_temporary_files(folder: &Utf8Path) {
    static CLEARED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if !CLEARED.lock().is_ok_and(|mut cleared| cleared.insert(folder.to_string())) {
        return;
    }
    for entry in folder.read_dir_utf8().into_iter().flatten().flatten() {
        if entry.file_name().starts_with(TEMPORARY_PREFIX) && entry.file_name().ends_with(".tmp") {
            let _ = fs::remove_file(entry.path());
        }
    }
}

struct Replacement<'r> {
    /// As the user names it.
    path: &'r Utf8Path,
    target: Utf8PathBuf,
    bytes: &'r [u8],
}

fn replace_all(files: &[Replacement<'_>]) -> Result<(), Diagnostic> {
    for file in files {
        clear_temporary_files(folder_of(&file.target));
    }
    // It is dropped after the temporary files.
    let signals = DeferSignals::new();
    let mut temporaries = Vec::new();
    for file in files {
        if signals.is_interrupted() {
            return Err(failure("write", file.path, &io::ErrorKind::Interrupted.into()));
        }
        temporaries.push(file.write_temporary().map_err(|error| failure("write", file.path, &error))?);
    }
    for (file, temporary) in files.iter().zip(temporaries) {
        file.put_in_place(temporary).map_err(|error| failure("write", file.path, &error))?;
    }
    Ok(())
}

impl Replacement<'_> {
    fn write_temporary(&self) -> io::Result<TempPath> {
        let folder = folder_of(&self.target);
        let create = |path: &std::path::Path| fs::File::options().write(true).create_new(true).open(path);
        let create = || tempfile::Builder::new().prefix(TEMPORARY_PREFIX).suffix(".tmp").make_in(folder, create);
        let mut file = create().or_else(|_| fs::create_dir_all(folder).and_then(|()| create()))?;
        file.as_file_mut().write_all(self.bytes)?;
        if let Some(existing) = self.target.symlink_metadata().ok().filter(fs::Metadata::is_file) {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(file.into_temp_path())
    }

    fn put_in_place(&self, mut temporary: TempPath) -> io::Result<()> {
        let mut rewrites = 0;
        while let Err(error) = retrying(RENAME_RETRIES, || fs::rename(&temporary, &self.target)) {
            if error.kind() != io::ErrorKind::NotFound || rewrites == MOST_REWRITES {
                return Err(error);
            }
            temporary = self.write_temporary()?;
            rewrites += 1;
        }
        temporary.disable_cleanup(true);
        Ok(())
    }
}

/// Each pause is twice the last.
fn retrying(retries: u32, mut act: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    for retry in 0..retries {
        match act() {
            Ok(()) => return Ok(()),
            Err(_) => std::thread::sleep(Duration::from_millis(1 << retry)),
        }
    }
    act()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_held_open_is_waited_for_but_not_for_ever() {
        let attempt = |refusals| {
            let mut tries = 0;
            let result = retrying(3, || {
                tries += 1;
                if tries > refusals { Ok(()) } else { Err(io::ErrorKind::PermissionDenied.into()) }
            });
            (result.is_ok(), tries)
        };
        assert_eq!([0, 2, 9].map(attempt), [(true, 1), (true, 3), (false, 4)]);
    }
}
