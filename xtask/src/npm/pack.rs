//! Builds this machine's two packages, and packs them into `target/npm`.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use camino::{Utf8Path, Utf8PathBuf};
use serde_json::{Value, json};

use super::{Arguments, npm, sources, tsc};
use crate::tools;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// As `npm/src/platform.ts` names them: Node's words for the system and the processor, then the C library.
const PLATFORMS: [&str; 8] = [
    "darwin-arm64",
    "darwin-x64",
    "linux-arm64-gnu",
    "linux-arm64-musl",
    "linux-x64-gnu",
    "linux-x64-musl",
    "win32-arm64",
    "win32-x64",
];

fn package_name(platform: &str) -> String {
    format!("@gen-schemas/{platform}")
}

fn this_platform() -> Result<&'static str> {
    let system = OS.replace("macos", "darwin").replace("windows", "win32");
    let processor = ARCH.replace("x86_64", "x64").replace("aarch64", "arm64");
    let libc = match OS {
        "linux" if cfg!(target_env = "musl") => "-musl",
        "linux" => "-gnu",
        _ => "",
    };
    let name = format!("{system}-{processor}{libc}");
    PLATFORMS.into_iter().find(|known| *known == name).with_context(|| format!("there is no package for {name}"))
}

/// Builds the command and the addon, and returns cargo's messages.
fn build_native(profile: &str) -> Result<Vec<Value>> {
    // With the whole workspace, dependencies have the features of a plain build, and so are not compiled again.
    let build = "build --quiet --workspace --lib --bin gen-schemas --message-format json-render-diagnostics --profile";
    let messages =
        tools::output(Command::new(env!("CARGO")).args(build.split(' ')).arg(profile).current_dir(tools::root()))?;
    Ok(messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
}

pub fn addon_in(built: &[Value]) -> Result<&str> {
    built
        .iter()
        .filter(|message| message["target"]["name"] == "gen_schemas_node")
        .flat_map(|message| message["filenames"].as_array().into_iter().flatten())
        .filter_map(Value::as_str)
        .find(|file| [".so", ".dylib", ".dll"].iter().any(|suffix| file.ends_with(suffix)))
        .context("cargo built no addon")
}

fn native_package(folder: &Utf8Path, platform: &str, built: &[Value]) -> Result<Value> {
    let command = built.iter().find_map(|message| message["executable"].as_str());
    let command = Utf8Path::new(command.context("cargo built no command")?);
    fs::copy(command, folder.join(command.file_name().unwrap_or_default()))?;
    fs::copy(addon_in(built)?, folder.join("gen-schemas.node"))?;
    let parts: Vec<_> = platform.split('-').collect();
    let mut manifest = json!({
        "name": package_name(platform),
        "description": format!("The native part of gen-schemas for {platform}"),
        "license": env!("CARGO_PKG_LICENSE"),
        "os": [parts[0]],
        "cpu": [parts[1]],
        // Yarn would keep it in a zip file, from which nothing can be run.
        "preferUnplugged": true,
    });
    if let Some(libc) = parts.get(2) {
        manifest["libc"] = json!([libc.replace("gnu", "glibc")]);
    }
    Ok(manifest)
}

fn main_package(folder: &Utf8Path, platforms: &[&str]) -> Result<Value> {
    let sources = sources()?;
    tools::run(tsc(&sources)?.arg("--outDir").arg(folder.join("dist")))?;
    for file in ["README.md", "client.d.ts"] {
        fs::copy(sources.join(file), folder.join(file))?;
    }
    let mut manifest: serde_json::Map<_, _> = serde_json::from_slice(&fs::read(sources.join("package.json"))?)?;
    manifest.retain(|key, _| !["private", "scripts", "devDependencies"].contains(&key.as_str()));
    let natives = platforms.iter().map(|platform| (package_name(platform), VERSION));
    manifest.insert("optionalDependencies".to_owned(), natives.collect());
    Ok(manifest.into())
}

/// `fill` puts the package's files into a folder, and returns its manifest.
fn tarball(
    out: &Utf8Path,
    repository: Option<&str>,
    fill: impl FnOnce(&Utf8Path) -> Result<Value>,
) -> Result<Utf8PathBuf> {
    let (_guard, folder) = tools::scratch()?;
    let mut manifest = fill(&folder)?;
    manifest["version"] = VERSION.into();
    if let Some(url) = repository {
        manifest["repository"] = json!({ "type": "git", "url": format!("git+{url}.git") });
    }
    fs::write(folder.join("package.json"), format!("{manifest:#}\n"))?;
    fs::copy(tools::root().join("LICENSE"), folder.join("LICENSE"))?;
    Ok(out.join(tools::output(npm(&folder).args(["pack", "--pack-destination", out.as_str()]))?.trim()))
}

/// Returns the tarballs.
pub fn pack(arguments: &Arguments) -> Result<[Utf8PathBuf; 2]> {
    let profile = arguments.profile.as_deref().unwrap_or(if cfg!(debug_assertions) { "dev" } else { "release" });
    let (platform, out) = (this_platform()?, tools::root().join("target/npm"));
    // Users install `target/npm/*.tgz`, so those of another version must go.
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    fs::create_dir_all(&out)?;
    pack_built(platform, &build_native(profile)?, arguments, &out)
}

/// The same for any platform. `built` holds the messages of cargo's build for it.
pub fn pack_built(platform: &str, built: &[Value], arguments: &Arguments, out: &Utf8Path) -> Result<[Utf8PathBuf; 2]> {
    let platforms = if arguments.every_platform { &PLATFORMS[..] } else { &[platform] };
    let repository = arguments.repository.as_deref();
    let native = tarball(out, repository, |folder| native_package(folder, platform, built))?;
    Ok([native, tarball(out, repository, |folder| main_package(folder, platforms))?])
}
