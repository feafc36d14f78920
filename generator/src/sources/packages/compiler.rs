//! The project's installed `typescript`: its version, and where its `lib` files are.

use camino::{Utf8Path, Utf8PathBuf};
use js_semver::{Range, Version};

use super::Manifest;
use crate::sources::file_systems::FileSet;
use crate::sources::paths::folder_of;
use crate::sources::recorder::Sources;

/// Whose view we take where none is installed.
const DEFAULT_RELEASE: u64 = 6;

pub struct Compiler {
    version: Version,
    package: Option<Utf8PathBuf>,
}

impl Compiler {
    /// The one that is installed nearest to the first of `folders` that has any.
    pub fn find(sources: &Sources, folders: &[Utf8PathBuf]) -> Self {
        let stores = folders.iter().flat_map(|folder| folder.ancestors()).map(|folder| folder.join("node_modules"));
        let mut packages = stores.filter(|store| sources.is_folder(store)).map(|store| store.join("typescript"));
        let package = packages.find(|package| sources.is_folder(package));
        let version = package.as_deref().and_then(|package| read_version(sources, package));
        Self { version: version.unwrap_or(Version::new(DEFAULT_RELEASE, 0, 0)), package }
    }

    /// Release 6 changed the defaults of `target`, `moduleResolution`, `types` and more.
    pub fn has_old_defaults(&self) -> bool {
        self.version.major < 6
    }

    /// Whether an npm range, such as `>=4.2 <5 || 6.x`, holds this version.
    pub fn is_within(&self, range: &str) -> bool {
        Range::parse(range).is_ok_and(|range| range.satisfies(&self.version))
    }

    /// Release 7 keeps the `lib` files in a package for the platform, beside its own.
    pub fn library_folder(&self, sources: &Sources) -> Option<Utf8PathBuf> {
        let package = sources.real_path(self.package.as_ref()?);
        if sources.is_file(&package.join("lib/lib.es5.d.ts")) {
            return Some(package.join("lib"));
        }
        let found = sources.matches(&FileSet::of_globs(&package, ["../@typescript/*/lib/lib.es5.d.ts"]));
        found.first().map(|file| folder_of(file).to_owned())
    }
}

/// A prerelease counts as its release, which a range could not match otherwise.
fn read_version(sources: &Sources, package: &Utf8Path) -> Option<Version> {
    let manifest = Manifest::read(sources, package)?;
    let version = Version::parse(manifest.field("version")?).ok()?;
    Some(Version::new(version.major, version.minor, version.patch))
}
