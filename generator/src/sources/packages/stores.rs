//! The places in which a package is looked for by its name.

use camino::{Utf8Path, Utf8PathBuf};

use super::pnp::{Issuer, PlugAndPlay};
use crate::sources::paths::{ancestors, name_of};
use crate::sources::recorder::Sources;

pub enum Store<'m> {
    NodeModules(Utf8PathBuf),
    /// The dependencies that Yarn's manifest gives a package.
    Yarn(Issuer<'m>),
}

impl Store<'_> {
    /// Where the package is, if it is installed.
    pub fn place_of(&self, name: &str) -> Option<Utf8PathBuf> {
        match self {
            Self::NodeModules(folder) => Some(folder.join(name)),
            Self::Yarn(issuer) => issuer.dependency(name).map(Utf8Path::to_owned),
        }
    }
}

/// For the files in `folder`, the nearest first.
///
/// Yarn's stands at the root of their package. So a project with its own `node_modules` keeps them, whatever is above it.
pub fn stores<'m>(
    sources: &'m Sources,
    yarn: Option<&'m PlugAndPlay>,
    folder: &'m Utf8Path,
) -> impl Iterator<Item = Store<'m>> {
    let mut issuer = yarn.and_then(|manifest| manifest.issuer(sources, folder));
    ancestors(folder).flat_map(move |folder| {
        let of_yarn = issuer.take_if(|issuer| folder == issuer.location || !folder.starts_with(issuer.location));
        let on_disk = (name_of(folder) != "node_modules").then(|| folder.join("node_modules"));
        let on_disk = on_disk.into_iter().filter(|store| sources.is_folder(store)).map(Store::NodeModules);
        of_yarn.map(Store::Yarn).into_iter().chain(on_disk)
    })
}
