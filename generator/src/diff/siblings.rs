//! Finds the files that a schema's references lead to: by a relative path, or by their `$id`. Nothing is fetched.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::file::{File, Link, NOWHERE};
use crate::diagnostics::{Code, Diagnostic, SourceText, relative_path};
use crate::sources::{Sources, folder_of, join};

/// Where one version's files are.
pub trait Store {
    /// `None` where there is no such file.
    fn read(&self, path: &Utf8Path) -> Option<Result<Arc<SourceText>, Diagnostic>>;

    /// The files in which to look for an `$id` that the file at `path` refers to.
    fn beside(&self, path: &Utf8Path) -> Vec<Utf8PathBuf>;
}

impl Store for Sources {
    fn read(&self, path: &Utf8Path) -> Option<Result<Arc<SourceText>, Diagnostic>> {
        let read = || self.read(path).map(|input| input.source).map_err(|error| error.with_code(Code::NotASchema));
        self.is_file(path).then(read)
    }

    fn beside(&self, path: &Utf8Path) -> Vec<Utf8PathBuf> {
        let folder = folder_of(path);
        let files = self.names_in(folder).into_iter().map(|name| folder.join(name));
        files.filter(|file| matches!(file.extension(), Some("json" | "jsonc" | "yaml" | "yml"))).collect()
    }
}

type Parsed = Result<Option<Rc<File>>, Vec<Diagnostic>>;
/// `None` for an `$id` that several files have.
type PathsById = FxHashMap<String, Option<Utf8PathBuf>>;

/// A store, with each file parsed once.
pub struct Siblings<'s> {
    store: &'s dyn Store,
    parsed: RefCell<FxHashMap<Utf8PathBuf, Parsed>>,
    /// By the folder of the file that refers.
    ids: RefCell<FxHashMap<Utf8PathBuf, PathsById>>,
}

impl<'s> Siblings<'s> {
    pub fn new(store: &'s dyn Store) -> Self {
        Self { store, parsed: RefCell::default(), ids: RefCell::default() }
    }

    pub(super) fn open(&self, path: &Utf8Path) -> Parsed {
        let parse = || match self.store.read(path) {
            Some(source) => Ok(Some(Rc::new(File::parse(source.map_err(|error| vec![error])?)?))),
            None => Ok(None),
        };
        self.parsed.borrow_mut().entry(path.to_owned()).or_insert_with(parse).clone()
    }

    /// The path that a link in the file at `from` stands for. There may be no file.
    pub(super) fn find(&self, from: &Utf8Path, link: &Link) -> Option<Utf8PathBuf> {
        let beside = |relative: &str| join(folder_of(from), &*percent_decode_str(relative).decode_utf8_lossy());
        let by_path = is_relative(&link.written).then(|| beside(&link.written));
        if link.base == NOWHERE && by_path.as_ref().is_some_and(|path| self.store.read(path).is_some()) {
            return by_path;
        }
        // Files mostly lie as their ids do.
        let address = link.address();
        let mirrored = beside(&relative_path(address.as_str().into(), folder_of(link.base.as_str().into())));
        let is_near = origin(&address) == origin(&link.base);
        if is_near && self.id_of(&mirrored).is_some_and(|id| id == address) {
            return Some(mirrored);
        }
        let in_own_folder = in_namesake_folder(from, &link.base, &address);
        let in_own_folder = in_own_folder.filter(|path| self.id_of(path).is_some_and(|id| id == address));
        in_own_folder.or_else(|| self.with_id(from, &address)).or(by_path)
    }

    fn id_of(&self, path: &Utf8Path) -> Option<String> {
        // The folder may hold large files of data, which are not worth parsing.
        let text = &self.store.read(path)?.ok()?.text;
        if !text.contains("$id") && !text.contains("draft-04") {
            return None;
        }
        self.open(path).ok()??.id().map(str::to_owned)
    }

    fn with_id(&self, from: &Utf8Path, address: &str) -> Option<Utf8PathBuf> {
        let index = || {
            let mut paths = PathsById::default();
            for path in self.store.beside(from) {
                if let Some(id) = self.id_of(&path) {
                    let known = paths.entry(id).or_insert_with(|| Some(path.clone()));
                    known.take_if(|known| *known != path);
                }
            }
            paths
        };
        self.ids.borrow_mut().entry(folder_of(from).to_owned()).or_insert_with(index).get(address)?.clone()
    }
}

/// Where each schema has a folder with the name that is in its id: from `Order/schema.json` to `Address/schema.json`.
fn in_namesake_folder(from: &Utf8Path, base: &str, address: &str) -> Option<Utf8PathBuf> {
    let (own, other) = base.split(['/', ':']).zip(address.split(['/', ':'])).find(|(own, other)| own != other)?;
    let [own, other] = [own, other].map(|step| percent_decode_str(step).decode_utf8_lossy());
    let folder = from.ancestors().skip(1).find(|folder| folder.file_name() == Some(&*own))?;
    is_relative(&other).then(|| join(folder_of(folder), &*other).join(from.strip_prefix(folder).unwrap_or(from)))
}

fn is_relative(reference: &str) -> bool {
    let decoded = percent_decode_str(reference).decode_utf8_lossy();
    let has_scheme = decoded.split('/').next().is_some_and(|first| first.contains(':'));
    !has_scheme && !decoded.starts_with('/') && !decoded.contains('\\')
}

/// An address's scheme and host.
fn origin(address: &str) -> Vec<&str> {
    address.split('/').take(3).collect()
}
