//! The manifest of Yarn's Plug'n'Play, which says where each package is and which others it may import.
//!
//! It is read through [`Sources`] like any input, which the crate `pnp` cannot do.

use std::collections::BTreeMap;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;

use crate::diagnostics::{Code, Diagnostic, display_path};
use crate::sources::paths::{ancestors, folder_of, is_in_package, split_archive, without_virtual, yarn_location};
use crate::sources::recorder::Sources;

/// A package's name and reference. Those of the project as a whole are null.
type Locator = (Option<String>, Option<String>);

#[derive(Deserialize)]
#[serde(untagged)]
enum Target {
    Reference(String),
    Alias(String, String),
}

/// A peer that nobody provides has no target.
type Dependencies = Vec<(String, Option<Target>)>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Information {
    package_location: String,
    package_dependencies: Dependencies,
    #[serde(default)]
    package_peers: Vec<String>,
    #[serde(default)]
    discard_from_lookup: bool,
}

type Versions = Vec<(Option<String>, Information)>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Data {
    package_registry_data: Vec<(Option<String>, Versions)>,
    enable_top_level_fallback: bool,
    fallback_pool: Dependencies,
    fallback_exclusion_list: Vec<(String, Vec<String>)>,
}

/// By the name that it is imported with, each package's position in [`YarnManifest::locations`].
type Links = BTreeMap<String, usize>;

#[derive(Clone, Default)]
struct Owner {
    dependencies: Links,
    has_fallback: bool,
}

/// A workspace with peer dependencies, as one of its users sees it.
struct WorkspaceInstance {
    dependencies: Links,
    peers: Vec<String>,
}

/// All of a `.pnp.cjs`. It is the same for every workspace, so entries can share it.
#[derive(Default)]
pub struct YarnManifest {
    folder: Utf8PathBuf,
    locations: Vec<Utf8PathBuf>,
    owners: FxHashMap<Utf8PathBuf, Owner>,
    /// By their positions in `locations`.
    instances: FxHashMap<usize, WorkspaceInstance>,
    /// What a package may import without declaring it.
    fallback: Links,
}

/// The manifest, as one workspace sees it.
pub struct PlugAndPlay {
    manifest: Arc<YarnManifest>,
    workspace: Option<Utf8PathBuf>,
    /// The workspaces that it gives peer dependencies to.
    with_own_peers: FxHashMap<Utf8PathBuf, Owner>,
}

/// One package, as the importer of others.
#[derive(Clone, Copy)]
pub struct Issuer<'m> {
    pub location: &'m Utf8Path,
    owner: &'m Owner,
    manifest: &'m YarnManifest,
}

impl<'m> Issuer<'m> {
    /// The folder of the package that it knows by `name`.
    pub fn dependency(self, name: &str) -> Option<&'m Utf8Path> {
        let fallback = || self.manifest.fallback.get(name).filter(|_| self.owner.has_fallback);
        self.owner.dependencies.get(name).or_else(fallback).map(|&index| self.manifest.locations[index].as_path())
    }

    /// Its dependencies in a scope such as `@types`, by the rest of their names.
    pub fn in_scope(self, scope: &str) -> impl Iterator<Item = (&'m str, &'m Utf8Path)> {
        self.owner.dependencies.iter().filter_map(move |(name, &index)| {
            Some((name.strip_prefix(scope)?.strip_prefix('/')?, self.manifest.locations[index].as_path()))
        })
    }
}

impl YarnManifest {
    /// The first of `anchors` that has a manifest above it, and the nearest manifest.
    pub fn find<'a>(sources: &Sources, anchors: &'a [Utf8PathBuf]) -> Option<(&'a Utf8Path, Utf8PathBuf)> {
        let mut in_project = anchors.iter().filter(|anchor| split_archive(anchor).is_none());
        in_project.find_map(|anchor| Some((anchor.as_path(), sources.find_upward(anchor, ".pnp.cjs")?)))
    }

    pub fn read(sources: &Sources, path: &Utf8Path) -> Result<Self, Diagnostic> {
        let data = read_data(sources, path).map_err(|why| {
            Diagnostic::new(Code::MissingInput, format!("cannot read Yarn's {}: {why}", display_path(path)))
                .with_help("run `yarn install`".to_owned())
        })?;
        Ok(Self::link(sources, &data, &sources.real_path(folder_of(path))))
    }

    fn link(sources: &Sources, data: &Data, folder: &Utf8Path) -> Self {
        let mut packages: Vec<(Locator, &Information)> = Vec::new();
        for (name, versions) in &data.package_registry_data {
            packages.extend(versions.iter().map(|(reference, package)| ((name.clone(), reference.clone()), package)));
        }
        let positions: FxHashMap<_, _> = packages.iter().enumerate().map(|(index, one)| (&one.0, index)).collect();
        let links = |dependencies: &Dependencies| -> Links {
            let link = |(name, target): &(String, Option<Target>)| {
                let (real_name, reference) = match target.as_ref()? {
                    Target::Reference(reference) => (name, reference),
                    Target::Alias(real_name, reference) => (real_name, reference),
                };
                Some((name.clone(), *positions.get(&(Some(real_name.clone()), Some(reference.clone())))?))
            };
            dependencies.iter().filter_map(link).collect()
        };
        let mut excluded = FxHashSet::default();
        for (name, references) in &data.fallback_exclusion_list {
            excluded.extend(references.iter().map(|reference| (Some(name.clone()), Some(reference.clone()))));
        }

        let mut manifest = Self { folder: folder.to_owned(), fallback: links(&data.fallback_pool), ..Self::default() };
        let mut workspace_instances = Vec::new();
        for (index, (locator, package)) in packages.iter().enumerate() {
            // A package with peers has a virtual path for each set of them. But a workspace's file must stay one module.
            let written = yarn_location(folder, &package.package_location);
            let physical = without_virtual(&written);
            let is_instance = physical != written;
            let is_workspace = !is_in_package(&physical);
            let location = match split_archive(&written) {
                Some(_) if is_instance => written,
                None if is_workspace => sources.real_path(&physical),
                _ => physical,
            };
            if locator.0.is_none() {
                manifest.fallback.extend(links(&package.package_dependencies));
            } else if is_workspace && is_instance {
                workspace_instances.push(index);
            } else if !package.discard_from_lookup {
                let has_fallback = data.enable_top_level_fallback && !excluded.contains(locator);
                let owner = Owner { dependencies: links(&package.package_dependencies), has_fallback };
                manifest.owners.insert(location.clone(), owner);
            }
            manifest.locations.push(location);
        }

        // A workspace takes the peers that anyone gives it, unless the one that asks has its own to give.
        for index in workspace_instances {
            let package = packages[index].1;
            let dependencies = links(&package.package_dependencies);
            let owner = manifest.owners.entry(manifest.locations[index].clone()).or_default();
            for (name, &target) in &dependencies {
                owner.dependencies.entry(name.clone()).or_insert(target);
            }
            manifest.instances.insert(index, WorkspaceInstance { dependencies, peers: package.package_peers.clone() });
        }
        manifest
    }

    fn owner_at(&self, real_folder: &Utf8Path) -> Option<(&Utf8PathBuf, &Owner)> {
        ancestors(real_folder).find_map(|folder| self.owners.get_key_value(folder))
    }
}

impl PlugAndPlay {
    /// For the workspace that `real_folder` is in.
    pub fn new(manifest: Arc<YarnManifest>, real_folder: &Utf8Path) -> Self {
        let own = manifest.owner_at(real_folder);
        let mut with_own_peers = FxHashMap::default();
        for index in own.iter().flat_map(|(_, own)| own.dependencies.values()) {
            let Some(instance) = manifest.instances.get(index) else { continue };
            let location = &manifest.locations[*index];
            let owner = with_own_peers.entry(location.clone()).or_insert_with(|| manifest.owners[location].clone());
            for (name, &target) in &instance.dependencies {
                if instance.peers.contains(name) {
                    owner.dependencies.insert(name.clone(), target);
                }
            }
        }
        let workspace = own.map(|(location, _)| location.clone());
        Self { manifest, workspace, with_own_peers }
    }

    /// Where the manifest is, and the workspace.
    pub fn key(&self) -> (&Utf8Path, Option<&Utf8Path>) {
        (&self.manifest.folder, self.workspace.as_deref())
    }

    fn issuer_at(&self, real_folder: &Utf8Path) -> Option<Issuer<'_>> {
        let (location, owner) = self.manifest.owner_at(real_folder)?;
        Some(Issuer { location, owner: self.with_own_peers.get(location).unwrap_or(owner), manifest: &self.manifest })
    }

    /// The package that `folder` is in.
    pub fn issuer(&self, sources: &Sources, folder: &Utf8Path) -> Option<Issuer<'_>> {
        if is_in_package(folder) { self.issuer_at(folder) } else { self.issuer_at(&sources.real_path(folder)) }
    }
}

fn read_data(sources: &Sources, path: &Utf8Path) -> Result<Data, String> {
    let read = |path: &Utf8Path| sources.read(path).map(|input| input.source).map_err(|error| error.to_string());
    let json = match inlined_json(&read(path)?.text) {
        Some(json) => json,
        // `pnpEnableInlining: false`
        None => read(&path.with_file_name(".pnp.data.json"))?.text.to_string(),
    };
    serde_json::from_str(&json).map_err(|error| error.to_string())
}

/// The script holds its data as one string, in which a backslash comes before each quote, backslash and line break.
fn inlined_json(script: &str) -> Option<String> {
    let after = |marker: &str| script.split_once(marker)?.1.trim_start().strip_prefix('\'');
    // Yarn 4, and Yarn 3.
    let mut rest = after("RAW_RUNTIME_STATE =").or_else(|| after("hydrateRuntimeState(JSON.parse("))?;
    let mut json = String::new();
    loop {
        let stop = memchr::memchr2(b'\'', b'\\', rest.as_bytes())?;
        json += &rest[..stop];
        let Some(escaped) = rest[stop..].strip_prefix('\\') else { return Some(json) };
        let mut characters = escaped.chars();
        json.push(characters.next()?);
        rest = characters.as_str();
    }
}
