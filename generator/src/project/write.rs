//! Atomic writes: a reader sees the old file or the new one, never a part.

use std::fs;
use std::io::{self, Write};
use std::time::Duration;

use camino::{Utf8Path, Utf8PathBuf};
use tempfile::TempPath;

use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::sources::{folder_of, follow_links, link_target};

/// Windows refuses to replace a file while an editor or a virus scanner has it open. These take a second in all.
const RENAME_RETRIES: u32 = if cfg!(windows) { 10 } else { 0 };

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

/// Writes all the files in full before any takes its place, so that a full disk changes none of them.
pub fn write_files<'f>(files: impl IntoIterator<Item = (&'f Utf8Path, &'f str)>) -> Result<(), Diagnostic> {
    let unwritable = |path: &Utf8Path, error: io::Error| {
        // The temporary file's name means nothing to the user.
        let cause = error.to_string();
        Diagnostic::new(
            Code::Unwritable,
            format!("cannot write {}: {}", display_path(path), cause.split(" at path ").next().unwrap_or_default()),
        )
    };
    let mut staged = Vec::new();
    for (path, text) in files {
        let result = match Destination::of(path) {
            Destination::File(target) => stage(&target, text).map(|temporary| staged.push((temporary, target, path))),
            Destination::Descriptor(1) => pour(io::stdout(), text),
            Destination::Descriptor(2) => pour(io::stderr(), text),
            Destination::Descriptor(_) => fs::File::options().append(true).open(path).and_then(|file| pour(file, text)),
            Destination::Special => fs::File::options().write(true).open(path).and_then(|file| pour(file, text)),
        };
        result.map_err(|error| unwritable(path, error))?;
    }
    for (mut temporary, target, path) in staged {
        retrying(RENAME_RETRIES, || fs::rename(&temporary, &target)).map_err(|error| unwritable(path, error))?;
        temporary.disable_cleanup(true);
    }
    Ok(())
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

/// A reader that has gone away, as `head` does, is no fault.
fn pour(mut stream: impl Write, text: &str) -> io::Result<()> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

fn stage(path: &Utf8Path, text: &str) -> io::Result<TempPath> {
    let create = |path: &std::path::Path| fs::File::options().write(true).create_new(true).open(path);
    let create = || tempfile::Builder::new().prefix(".gen-schemas-").suffix(".tmp").make_in(folder_of(path), create);
    let mut file = create().or_else(|_| fs::create_dir_all(folder_of(path)).and_then(|()| create()))?;
    file.as_file_mut().write_all(text.as_bytes())?;
    if let Ok(existing) = fs::metadata(path) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file.into_temp_path())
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
