//! Lays our schemas beside the compiler's own types, with the sweep of ../shared.

use std::fs;
use std::process::Command;

use anyhow::Result;
use camino::Utf8Path;

use crate::tools;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Subject {
    /// The compiler's own tests
    Compiler,
    /// The types that popular packages export
    Packages,
    /// What users write with validation libraries and ORMs, in fixtures/libraries
    Libraries,
    /// What the sources of ten real projects export, four of them in JavaScript
    Projects,
}

/// Of each project, evenly spread. Each takes a run of the command.
const EXPORTS_OF_A_PROJECT: &str = "15";

pub fn run(only: Option<Subject>) -> Result<()> {
    let binary = tools::binary()?;
    let sweep = || {
        let mut command = Command::new("node");
        command.arg(tools::shared("sweep")).arg("--bin").arg(&binary);
        command.arg("--known").arg(tools::root().join("tests/sweep-known.txt"));
        command
    };
    let is_wanted = |subject| only.is_none_or(|only| only == subject);
    if is_wanted(Subject::Compiler) {
        tools::run(sweep().arg(tools::shared("data/compiler-tests.jsonl")))?;
    }
    if is_wanted(Subject::Packages) {
        tools::run(sweep().args(["--packages", "--most", "80"]).arg(tools::shared("libraries/packages.txt")))?;
    }
    if is_wanted(Subject::Projects) {
        let projects = tools::shared("projects/projects.json");
        tools::run(sweep().args(["--most", EXPORTS_OF_A_PROJECT, "--projects"]).arg(projects))?;
    }
    if is_wanted(Subject::Libraries) {
        let folder = tools::libraries()?;
        let files = copy_fixtures(&folder)?;
        check(&folder, &files)?;
        tools::run(sweep().arg("--types").args(&files).current_dir(&folder))?;
    }
    Ok(())
}

/// Puts the fixtures beside their packages, and returns their names.
fn copy_fixtures(folder: &Utf8Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in tools::root().join("fixtures/libraries").read_dir_utf8()? {
        let entry = entry?;
        fs::copy(entry.path(), folder.join(entry.file_name()))?;
        names.push(entry.file_name().to_owned());
    }
    names.sort();
    Ok(names)
}

/// The sweep passes over a file that does not compile, which would look like agreement.
fn check(folder: &Utf8Path, files: &[String]) -> Result<()> {
    let tool = |name: &str, options: &str| {
        let program = folder.join("node_modules").join(name);
        tools::run(Command::new("node").arg(program).args(options.split(' ')).args(files).current_dir(folder))
    };
    tool("typescript/bin/tsc", "--noEmit --ignoreConfig --strict --skipLibCheck --target esnext --module preserve")?;
    tool("oxlint/bin/oxlint", "--deny-warnings --no-ignore")
}
