//! The outside programs that chores use. The pinned ones are installed under `target/tools` on first use.

use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

/// The profile that this program was built under.
pub const OWN_PROFILE: &str = if cfg!(debug_assertions) { "dev" } else { "release" };

pub fn root() -> &'static Utf8Path {
    Utf8Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(".".into())
}

pub fn shared(path: &str) -> Utf8PathBuf {
    root().join("../shared/conformance").join(path)
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{} failed with {status}", command.get_program().display());
    Ok(())
}

pub fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {command:?}"))?;
    let text = String::from_utf8(output.stdout)?;
    ensure!(output.status.success(), "{command:?} failed with {}\n{text}", output.status);
    Ok(text)
}

/// A folder that is removed when the first value is dropped.
pub fn scratch() -> Result<(tempfile::TempDir, Utf8PathBuf)> {
    let folder = tempfile::Builder::new().prefix("gen-schemas").tempdir()?;
    // On Windows the standard library would give `\\?\C:\…`, in which Node runs no script.
    let path = Utf8PathBuf::try_from(dunce::canonicalize(folder.path())?)?;
    Ok((folder, path))
}

/// The command, built with optimisation if this program was.
pub fn binary() -> Result<Utf8PathBuf> {
    built(OWN_PROFILE)
}

/// The command, built under one of the workspace's profiles.
pub fn built(profile: &str) -> Result<Utf8PathBuf> {
    built_program("gen-schemas", profile)
}

pub fn built_program(name: &str, profile: &str) -> Result<Utf8PathBuf> {
    let build =
        ["build", "--quiet", "--profile", profile, "--bin", name, "--message-format", "json-render-diagnostics"];
    let messages = output(Command::new(env!("CARGO")).args(build).current_dir(root()))?;
    let executable = |line| Some(serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?.into());
    messages.lines().rev().find_map(executable).context("cargo built no executable")
}

/// With no arguments, it runs every suite.
pub fn conformance(arguments: &[String]) -> Result<Command> {
    let all = "peer vega-lite reports packages inference resolution libraries switching requests commands applications javascript programs";
    let all: Vec<_> = all.split(' ').map(str::to_owned).collect();
    Ok(conformance_of(&binary()?, if arguments.is_empty() { &all } else { arguments }))
}

pub fn conformance_of(binary: &Utf8Path, arguments: &[String]) -> Command {
    let mut runner = Command::new("node");
    runner
        .arg(shared("run"))
        .arg("--bin")
        .arg(binary)
        .arg("--known")
        .arg(root().join("tests/conformance-known.txt"))
        .args(arguments);
    runner
}

/// The folder with the conformance suites' packages, the peer among them.
pub fn conformance_home() -> Result<Utf8PathBuf> {
    home_of(None)
}

/// The same, or that of a suite which pins packages of its own.
pub fn home_of(suite: Option<&str>) -> Result<Utf8PathBuf> {
    Ok(output(Command::new("node").arg(shared("run")).arg("--home").args(suite))?.trim().into())
}

/// Runs `install` in a folder of its own, unless it has run there with the same `pins`.
pub fn installed(name: &str, pins: &[&str], install: impl FnOnce(&Utf8Path) -> Result<()>) -> Result<Utf8PathBuf> {
    let folder = root().join("target/tools").join(name);
    let texts = pins
        .iter()
        .map(|pin| fs::read_to_string(root().join("xtask/tools").join(pin)))
        .collect::<Result<Vec<_>, _>>()?;
    if fs::read_to_string(folder.join("installed")).ok() != Some(texts.concat()) {
        fs::create_dir_all(&folder)?;
        pins.iter()
            .zip(&texts)
            .try_for_each(|(pin, text)| fs::write(folder.join(pin.rsplit('/').next().unwrap_or(pin)), text))?;
        install(&folder)?;
        fs::write(folder.join("installed"), texts.concat())?;
    }
    Ok(folder)
}

pub fn npm_install(folder: &Utf8Path) -> Result<()> {
    run(Command::new("npm").args(["ci", "--loglevel=error"]).current_dir(folder))
}

/// A project with the packages that `fixtures/libraries` imports.
pub fn libraries() -> Result<Utf8PathBuf> {
    installed("libraries", &["libraries/package.json", "libraries/package-lock.json", ".npmrc"], npm_install)
}

/// The `node_modules` folder with the compiler, Ajv and two of the peers.
pub fn node_modules() -> Result<Utf8PathBuf> {
    Ok(installed("npm", &["package.json", "package-lock.json", ".npmrc"], npm_install)?.join("node_modules"))
}

pub fn tsc() -> Result<Command> {
    let mut tsc = Command::new("node");
    tsc.arg(node_modules()?.join("typescript/bin/tsc"));
    Ok(tsc)
}

const SCRIPTS: [&str; 6] =
    ["tsconfig.json", "support.mts", "bytes.mts", "resolutions.mts", "strict.mts", "verdicts.mts"];

/// The folder with the scripts of `xtask/tools`, type-checked and compiled. It lies beside the packages that they import.
fn scripts() -> Result<Utf8PathBuf> {
    let mut tsc = tsc()?;
    installed("npm/scripts", &SCRIPTS, |folder| run(tsc.current_dir(folder)))
}

/// Node, running `xtask/tools/NAME.mts`.
pub fn script(name: &str) -> Result<Command> {
    let mut node = Command::new("node");
    node.arg(scripts()?.join(format!("{name}.mjs")));
    Ok(node)
}

const CONSUMER_SCRIPTS: [&str; 8] = [
    "consumers/tsconfig.json",
    "consumers/subjects.mts",
    "consumers/editor.mts",
    "consumers/fastify.mts",
    "consumers/quicktype.mts",
    "consumers/recipes.mts",
    "consumers/tools.mts",
    "consumers/validators.mts",
];

/// Node, running `xtask/tools/consumers/NAME.mts`. These scripts have packages of their own.
pub fn consumer_script(name: &str) -> Result<Command> {
    let pins = ["consumers/package.json", "consumers/package-lock.json", ".npmrc"];
    let tsc = installed("consumers", &pins, npm_install)?.join("node_modules/typescript/bin/tsc");
    let compile = |folder: &Utf8Path| run(Command::new("node").arg(tsc).current_dir(folder));
    let mut node = Command::new("node");
    node.arg(installed("consumers/scripts", &CONSUMER_SCRIPTS, compile)?.join(format!("{name}.mjs")));
    Ok(node)
}

/// TypeScript with the linter, the formatter and the rules of the npm package; Python with ruff and mypy.
pub fn check_scripts() -> Result<()> {
    let package = crate::npm::sources()?;
    let check = |tool: &str, mode: &str, config: &str| {
        let mut tool = Command::new(package.join("node_modules/.bin").join(tool));
        run(tool
            .args([mode, "--config"])
            .arg(package.join(config))
            .args(SCRIPTS)
            .args(crate::modules::SCRIPTS)
            .arg(root().join("generator/src/module/runtime"))
            .args(CONSUMER_SCRIPTS)
            .current_dir(root().join("xtask/tools")))
    };
    run(tsc()?.arg("--noEmit").current_dir(scripts()?))?;
    check("oxlint", "--deny-warnings", ".oxlintrc.json")?;
    check("prettier", "--check", ".prettierrc.json")?;
    // Neither tool leaves a cache among the sources.
    for tool in
        ["ruff check --no-cache", "mypy --strict --ignore-missing-imports --follow-imports=skip --cache-dir=/dev/null"]
    {
        run(Command::new(python()?).arg("-m").args(tool.split(' ')).arg(root().join("xtask/tools/consumers")))?;
    }
    Ok(())
}

/// A Python that has the code generator and the OpenAPI validator.
pub fn python() -> Result<Utf8PathBuf> {
    let install = |folder: &Utf8Path| {
        run(Command::new("python3").args(["-m", "venv", "."]).current_dir(folder))?;
        run(Command::new(folder.join("bin/pip"))
            .args(["install", "--quiet", "--disable-pip-version-check", "-r", "requirements.txt"])
            .current_dir(folder))
    };
    Ok(installed("python", &["requirements.txt"], install)?.join("bin/python"))
}
