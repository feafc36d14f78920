//! Atomic writes: a reader sees the old file or the new one, never a part.

use std::fs;
use std::io::{self, Write};

use camino::Utf8Path;
use tempfile::TempPath;

use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::sources::{Disk, FileSystem, folder_of};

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
        // A link stays a link: the file that it leads to is replaced.
        let target = if path.is_symlink() { Disk.real_path(path) } else { path.to_owned() };
        staged.extend(
            stage(&target, text).map_err(|error| unwritable(path, error))?.map(|temporary| (temporary, target, path)),
        );
    }
    staged.into_iter().try_for_each(|(temporary, target, path)| {
        temporary.persist(target).map_err(|failure| unwritable(path, failure.error))
    })
}

/// `None` for a device or a pipe, which is written at once.
fn stage(path: &Utf8Path, text: &str) -> io::Result<Option<TempPath>> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, text).map(|()| None);
    }
    let create = |path: &std::path::Path| fs::File::options().write(true).create_new(true).open(path);
    let create = || tempfile::Builder::new().prefix(".gen-schemas-").suffix(".tmp").make_in(folder_of(path), create);
    let mut file = create().or_else(|_| fs::create_dir_all(folder_of(path)).and_then(|()| create()))?;
    file.as_file_mut().write_all(text.as_bytes())?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(Some(file.into_temp_path()))
}
