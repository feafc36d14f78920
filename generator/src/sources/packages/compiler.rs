//! The project's installed `typescript`: its version, and where its `lib` files are.

use camino::{Utf8Path, Utf8PathBuf};
use js_semver::{Range, Version};

use super::{Manifest, PlugAndPlay, stores};
use crate::sources::file_systems::FileSet;
use crate::sources::paths::folder_of;
use crate::sources::recorder::Sources;

/// Whose view we take where none is installed.
const DEFAULT_RELEASE: u64 = 6;

#[derive(Clone)]
pub struct Compiler {
    version: Version,
    pub package: Option<Utf8PathBuf>,
    /// Where Yarn's Plug'n'Play has put its packages for the platforms.
    yarn_parts: Vec<Utf8PathBuf>,
}

impl Compiler {
    /// The one that is installed nearest to the first of `folders` that has any.
    pub fn find(sources: &Sources, yarn: Option<&PlugAndPlay>, folders: &[Utf8PathBuf]) -> Self {
        // A workspace may leave the compiler to the project's root, though Yarn would not let it import that.
        let above = folders.iter().filter(|_| yarn.is_some()).flat_map(|folder| folder.ancestors());
        let starts = folders.iter().map(Utf8PathBuf::as_path).chain(above);
        let mut packages =
            starts.flat_map(|folder| stores(sources, yarn, folder)).filter_map(|store| store.place_of("typescript"));
        let package = packages.find(|package| sources.is_folder(package));
        let issuer = yarn.zip(package.as_ref()).and_then(|(manifest, package)| manifest.issuer(sources, package));
        let parts = issuer.iter().flat_map(|issuer| issuer.in_scope("@typescript")).map(|(_, part)| part.to_owned());
        let yarn_parts = parts.collect();
        let version = package.as_deref().and_then(|package| read_version(sources, package));
        Self { version: version.unwrap_or(Version::new(DEFAULT_RELEASE, 0, 0)), package, yarn_parts }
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
        let mut packages = [&package].into_iter().chain(&self.yarn_parts);
        if let Some(package) = packages.find(|package| sources.is_file(&package.join("lib/lib.es5.d.ts"))) {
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
