//! Profile-guided optimisation: builds the command with counters, runs it on typical work, and builds it again.
//!
//! It never runs on the benchmark's real projects, so that their figures say what other projects gain.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

use crate::bench::projects::{self, Files};
use crate::tools;

/// Hand-written declarations with many comments, in the packages of [`tools::libraries`].
const DOCUMENTED: [&str; 5] = [
    "typescript/lib/typescript.d.ts",
    "mongodb/mongodb.d.ts",
    "oxlint/dist/index.d.ts",
    "undici-types/index.d.ts",
    "@reduxjs/toolkit/dist/index.d.mts",
];

/// Writes the profile, and returns the flag that makes rustc use it.
pub fn train() -> Result<String> {
    let (profdata, folder) = (llvm_profdata()?, tools::root().join("target/pgo"));
    let (counts, profile) = (folder.join("counts"), folder.join("merged.profdata"));
    let binary = build(&format!("-Cprofile-generate={counts}"), &folder)?;
    // Build scripts have written counts too.
    if counts.exists() {
        fs::remove_dir_all(&counts)?;
    }
    run_typical_work(&binary)?;
    tools::run(Command::new(profdata).args(["merge", "--output", profile.as_str(), counts.as_str()]))?;
    Ok(format!("-Cprofile-use={profile}"))
}

/// The command as it is shipped for Linux x64.
pub fn optimised_binary() -> Result<Utf8PathBuf> {
    build(&train()?, &tools::root().join("target"))
}

fn build(flag: &str, target: &Utf8Path) -> Result<Utf8PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--locked", "--profile", "dist", "--bin", "gen-schemas", "--target-dir"]);
    tools::run(cargo.arg(target).env("CARGO_ENCODED_RUSTFLAGS", flag).current_dir(tools::root()))?;
    Ok(target.join("dist").join(format!("gen-schemas{}", std::env::consts::EXE_SUFFIX)))
}

/// It must be of rustc's own LLVM: rustup's if that is installed, or else that of conda-forge.
fn llvm_profdata() -> Result<Utf8PathBuf> {
    let libraries = tools::output(Command::new("rustc").args(["--print", "target-libdir"]))?;
    let of_rustup = Utf8Path::new(libraries.trim()).with_file_name("bin").join("llvm-profdata");
    if of_rustup.exists() {
        return Ok(of_rustup);
    }
    let about = tools::output(Command::new("rustc").arg("-vV"))?;
    let version = about.lines().find_map(|line| line.strip_prefix("LLVM version: ")).context("rustc names no LLVM")?;
    let prefix = tools::root().join(format!("target/tools/llvm-{version}"));
    if !prefix.exists() {
        let create = ["create", "--quiet", "--yes", "--channel", "conda-forge", "--prefix", prefix.as_str()];
        tools::output(Command::new("micromamba").args(create).arg(format!("llvm-tools={version}")))
            .context("llvm-profdata is missing: run `rustup component add llvm-tools`")?;
    }
    Ok(prefix.join("bin/llvm-profdata"))
}

/// A run that reports errors is typical too, so only a crash fails.
fn run_in(folder: &Utf8Path, binary: &Utf8Path, arguments: &str) -> Result<()> {
    let mut command = Command::new(binary);
    command.args(arguments.split_whitespace()).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    ensure!(matches!(command.status()?.code(), Some(0..=2)), "{command:?} has crashed");
    Ok(())
}

fn run_typical_work(binary: &Utf8Path) -> Result<()> {
    let libraries = tools::libraries()?;
    for entry in tools::root().join("fixtures/libraries").read_dir_utf8()? {
        let entry = entry?;
        fs::copy(entry.path(), libraries.join("training.ts"))?;
        run_in(&libraries, binary, "-p training.ts")?;
    }
    fs::remove_file(libraries.join("training.ts"))?;
    for file in DOCUMENTED {
        ensure!(libraries.join("node_modules").join(file).exists(), "{file} is not installed");
        for layout in ["declared", "compact"] {
            run_in(&libraries, binary, &format!("-p node_modules/{file} --functions hide --layout {layout}"))?;
        }
    }
    let made_up: [(Files, &[&str]); 7] = [
        (projects::services(), &["", "", "--check"]),
        (projects::many_roots("out/all.json"), &["", "-p main.ts --module checks.ts"]),
        (projects::scanned_files(1000), &[""]),
        (projects::members_by_kind(1000), &[""]),
        (projects::properties(1000), &[""]),
        (projects::samples(3000), &[""]),
        (projects::versions(500), &["diff old.json new.json"]),
    ];
    for (files, calls) in made_up {
        let (_guard, folder) = tools::scratch()?;
        projects::lay_out(&folder, files)?;
        for arguments in calls {
            run_in(&folder, binary, arguments)?;
        }
    }
    Ok(())
}
