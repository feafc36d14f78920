//! The manifest of Yarn's Plug'n'Play, which says where each package is and which others it may import.
//!
//! It is read through [`Sources`] like any input, which the crate `pnp` cannot do.

use std::collections::BTreeMap;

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

/// By the name that it is imported with, each package's position in [`PlugAndPlay::locations`].
type Links = BTreeMap<String, usize>;

#[derive(Default)]
struct Owner {
    dependencies: Links,
    has_fallback: bool,
}

#[derive(Default)]
pub struct PlugAndPlay {
    /// Where the manifest is.
    pub folder: Utf8PathBuf,
    /// The workspace that it is read for.
    pub workspace: Option<Utf8PathBuf>,
    locations: Vec<Utf8PathBuf>,
    owners: FxHashMap<Utf8PathBuf, Owner>,
    /// What a package may import without declaring it.
    fallback: Links,
}

/// One package, as the importer of others.
#[derive(Clone, Copy)]
pub struct Issuer<'m> {
    pub location: &'m Utf8Path,
    owner: &'m Owner,
    manifest: &'m PlugAndPlay,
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

impl PlugAndPlay {
    /// The nearest one above the first of `anchors` that has any.
    pub fn find(sources: &Sources, anchors: &[Utf8PathBuf]) -> Result<Option<Self>, Diagnostic> {
        let mut in_project = anchors.iter().filter(|anchor| split_archive(anchor).is_none());
        let Some((anchor, path)) = in_project.find_map(|one| Some((one, sources.find_upward(one, ".pnp.cjs")?))) else {
            return Ok(None);
        };
        let data = read_data(sources, &path).map_err(|why| {
            Diagnostic::new(Code::MissingInput, format!("cannot read Yarn's {}: {why}", display_path(&path)))
                .with_help("run `yarn install`".to_owned())
        })?;
        Ok(Some(Self::link(sources, &data, &sources.real_path(folder_of(&path)), &sources.real_path(anchor))))
    }

    fn link(sources: &Sources, data: &Data, folder: &Utf8Path, anchor: &Utf8Path) -> Self {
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

        manifest.workspace = manifest.issuer_at(anchor).map(|own| own.location.to_owned());
        // So a workspace takes the peers that the project at `anchor` gives it, and else those that anyone does.
        let used: Vec<usize> =
            manifest.issuer_at(anchor).iter().flat_map(|own| own.owner.dependencies.values().copied()).collect();
        workspace_instances.sort_by_cached_key(|index| !used.contains(index));
        for index in workspace_instances {
            let package = packages[index].1;
            let owner = manifest.owners.entry(manifest.locations[index].clone()).or_default();
            for (name, target) in links(&package.package_dependencies) {
                if used.contains(&index) && package.package_peers.contains(&name) {
                    owner.dependencies.insert(name, target);
                } else {
                    owner.dependencies.entry(name).or_insert(target);
                }
            }
        }
        manifest
    }

    fn issuer_at(&self, real_folder: &Utf8Path) -> Option<Issuer<'_>> {
        let (location, owner) = ancestors(real_folder).find_map(|folder| self.owners.get_key_value(folder))?;
        Some(Issuer { location, owner, manifest: self })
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
