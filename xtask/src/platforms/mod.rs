//! Builds for other platforms on Linux x64, and runs the result: under Wine, under qemu-user, or with musl.

mod toolchain;
mod watch;

use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use camino::Utf8PathBuf;
use clap::ValueEnum;
use serde_json::Value;

use crate::{npm, tools};
use toolchain::Toolchain;

/// The tests of the limits, and the random trials. They need an optimised build and native speed.
const LONG_TESTS: [&str; 6] = ["limits::", "after_any_edit", "clones::", "mutation::", "properties::", "diff::random"];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Platform {
    #[value(name = "win32-x64")]
    Win32X64,
    LinuxArm64Gnu,
    LinuxX64Musl,
}

impl Platform {
    fn name(self) -> &'static str {
        match self {
            Self::Win32X64 => "win32-x64",
            Self::LinuxArm64Gnu => "linux-arm64-gnu",
            Self::LinuxX64Musl => "linux-x64-musl",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Part {
    /// The Rust tests
    Tests,
    /// The suites `resolution`, `reports` and `switching`
    Suites,
    /// Watch mode
    Watch,
    /// The npm package's tests, where the platform's Node runs here
    Npm,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// [default: all three]
    platforms: Vec<Platform>,
    /// Run only these parts
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Install the Debian packages that are missing, which takes root
    #[arg(long)]
    install: bool,
}

fn chosen<T: ValueEnum>(named: &[T]) -> &[T] {
    if named.is_empty() { T::value_variants() } else { named }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut failures = Vec::new();
    for &platform in chosen(&arguments.platforms) {
        let toolchain = Toolchain::new(platform, arguments.install)?;
        for part in chosen(&arguments.only) {
            let title = format!("{} {part:?}", platform.name()).to_lowercase();
            println!("\n-- {title}");
            let result = match part {
                Part::Tests => run_tests(&toolchain),
                Part::Suites => run_suites(&toolchain),
                Part::Watch => command(&toolchain).and_then(|command| watch::check(&toolchain, &command)),
                Part::Npm => run_npm_tests(&toolchain),
            };
            failures.extend(result.err().map(|error| format!("{title}: {error:#}")));
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

/// What cargo says of each thing that it has built.
fn artifacts(cargo: &mut Command) -> Result<Vec<Value>> {
    Ok(tools::output(cargo)?.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
}

fn command(toolchain: &Toolchain) -> Result<Utf8PathBuf> {
    let built = artifacts(toolchain.cargo("build").args(["--bin", "gen-schemas"]))?;
    Ok(built.iter().find_map(|artifact| artifact["executable"].as_str()).context("cargo built no command")?.into())
}

/// Each test gets a process, so that a crash names its test.
fn run_tests(toolchain: &Toolchain) -> Result<()> {
    let built = artifacts(toolchain.cargo("test").args(["--no-run", "--lib", "--test", "command"]))?;
    let mut passed = 0;
    let mut failed = Vec::new();
    for artifact in built.iter().filter(|artifact| artifact["profile"]["test"] == true) {
        let program = artifact["executable"].as_str().context("cargo built no test")?;
        let tests = || {
            let mut tests = toolchain.program(program.into());
            // Without this bound, qemu gives each thread's stack new addresses, and its tables for them fill the memory.
            tests.current_dir(tools::root().join("generator")).env("QEMU_RESERVED_VA", "16G");
            tests
        };
        let listing = tools::output(tests().arg("--list").args(LONG_TESTS.iter().flat_map(|name| ["--skip", name])))?;
        for name in listing.lines().filter_map(|line| line.strip_suffix(": test")) {
            let output = tests().args(["--exact", name]).output()?;
            let report = String::from_utf8_lossy(&output.stdout);
            if !output.status.success() {
                println!("{name}: {}\n{report}{}", output.status, String::from_utf8_lossy(&output.stderr));
                failed.push(name.to_owned());
            } else if report.contains("ok. 1 passed") {
                passed += 1;
            }
        }
    }
    println!("{passed} passed, {} failed", failed.len());
    ensure!(passed > 0 && failed.is_empty(), "these tests failed: {}", failed.join(", "));
    Ok(())
}

fn run_suites(toolchain: &Toolchain) -> Result<()> {
    let script = toolchain.script(&command(toolchain)?)?;
    tools::run(&mut tools::conformance_of(&script, &["resolution", "reports", "switching"].map(str::to_owned)))
}

fn run_npm_tests(toolchain: &Toolchain) -> Result<()> {
    let built = artifacts(toolchain.cargo("build").args(["--lib", "--bin", "gen-schemas"]))?;
    let Some(program) = toolchain.node()? else {
        println!("there is no Node for it here, so the addon is only loaded");
        return toolchain.load(npm::addon_in(&built)?);
    };
    let (platform, (_guard, folder)) = (toolchain.platform, tools::scratch()?);
    let tarballs = npm::pack_built(platform.name(), &built, &npm::Arguments::default(), &folder)?;
    let project = npm::Project::for_platform(&tarballs, platform.name())?;
    let mut tests = project.tests()?;
    // Yarn would install this machine's native parts. Wine has no npx and no git.
    let left_out: &[&str] = if platform == Platform::Win32X64 { &["yarn.", "command."] } else { &["yarn."] };
    tests.retain(|test| !left_out.iter().any(|start| test.file_name().is_some_and(|name| name.starts_with(start))));

    let mut node = toolchain.program(&program);
    node.args(["--test", "--test-reporter=spec"]).current_dir(&project.folder);
    if platform == Platform::Win32X64 {
        // That test takes git. Node 20 runs every test if the pattern matches their root.
        node.arg("--test-name-pattern=^(?!<root>|.*with a revision)");
    }
    node.args(tests.iter().filter_map(|test| test.strip_prefix(&project.folder).ok()));
    // For npx, and for the launcher's `#!/usr/bin/env node`.
    let bin = program.parent().context("Node is in no folder")?;
    node.env("PATH", format!("{bin}:{}", std::env::var("PATH")?));
    // Under Wine, Node cannot write to a pipe of Linux.
    let mut log: File = tempfile::tempfile()?;
    let status = node.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?).status()?;
    let mut report = String::new();
    log.rewind()?;
    log.read_to_string(&mut report)?;
    print!("{report}");
    ensure!(status.success(), "some tests failed");
    Ok(())
}
