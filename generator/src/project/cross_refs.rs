//! Under `cross-refs`, the addresses by which an entry's files refer to each other.

use camino::{Utf8Path, Utf8PathBuf};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::Entry;
use super::config::TYPE_PLACEHOLDER;
use super::job::Built;
use super::outputs::path_for;
use crate::diagnostics::{Code, Diagnostic, relative_path};
use crate::schema::{Links, NodeId, path_name};
use crate::sources::folder_of;

/// What cannot stand for itself in a relative path of a URI.
const ENCODED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b':')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

impl Entry {
    pub fn has_cross_refs(&self) -> bool {
        self.job.options.cross_refs && self.out.text.contains(TYPE_PLACEHOLDER)
    }

    /// The types that get a file only because several others need them.
    pub fn shared_types<'b>(&self, built: &'b Built) -> &'b [(String, NodeId)] {
        if self.has_cross_refs() { &built.files(&self.job.options).roots[built.roots.len()..] } else { &[] }
    }

    /// How the file for `roots` sees the others; `None` where each file stands alone.
    pub fn links<'l>(&'l self, built: &'l Built, roots: &'l [(String, NodeId)]) -> Option<Links<'l>> {
        let own = roots.first().filter(|_| self.has_cross_refs())?;
        built.files(&self.job.options).links(own, Box::new(|name| self.address(&own.0, name)))
    }

    /// The `id`, if the dialect writes it.
    fn written_id(&self) -> Option<&str> {
        self.job.options.id.as_deref().filter(|_| self.job.options.dialect.features().id_keyword.is_some())
    }

    /// The file of the type `to`, as that of `from` refers to it.
    fn address(&self, from: &str, to: &str) -> String {
        let between = |from: Utf8PathBuf, to: Utf8PathBuf| relative_path(&to, folder_of(&from));
        let Some(pattern) = self.written_id() else {
            let path = between(path_for(self, Some(from)), path_for(self, Some(to)));
            return utf8_percent_encode(&path, ENCODED).to_string();
        };
        let id_of = |name: &str| pattern.replace(TYPE_PLACEHOLDER, &path_name(name));
        let has_scheme = pattern.split('/').next().is_some_and(|first| first.contains(':'));
        if has_scheme || pattern.starts_with('/') {
            return id_of(to);
        }
        // A reference starts at the `$id` of its own file, so a folder in a relative one must not be named twice.
        let as_path = |name: &str| Utf8Path::new("/").join(id_of(name));
        between(as_path(from), as_path(to))
    }

    /// Refuses the settings under which no file could refer to another.
    pub fn check_cross_refs(&self) -> Result<(), Diagnostic> {
        let (dialect, refuse) = (self.job.options.dialect, |message: String, help: &str| {
            Err(Diagnostic::new(Code::Config, message).at(self.out.at.clone(), "").with_help(help.to_owned()))
        });
        let names_files = |id: &str| id.split('#').next().is_some_and(|address| address.contains(TYPE_PLACEHOLDER));
        match self.written_id() {
            _ if !self.has_cross_refs() => Ok(()),
            _ if dialect.features().is_for_tools => refuse(
                format!("`cross-refs` cannot be used with the dialect {dialect}"),
                "a model is given one schema, and can read no other file",
            ),
            Some(id) if !names_files(id) => refuse(
                format!("under `cross-refs`, the files cannot all have the id `{id}`"),
                "put `{type}` in `id`, before any `#`, or leave `id` out",
            ),
            _ => Ok(()),
        }
    }
}
