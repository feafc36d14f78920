//! Generated modules, judged by what users put them through: compilers, linters, formatters, Ajv and a browser.

use std::process::Command;

use anyhow::Result;
use camino::Utf8PathBuf;
use serde_json::{Value, json};

use crate::tools;

/// The conformance suites whose modules are held against Ajv, and then given to the compiler.
const SUITES: [&str; 6] = ["reports", "packages", "inference", "requests", "libraries", "vega-lite"];

pub const SCRIPTS: [&str; 10] = [
    "modules/tsconfig.json",
    "modules/support.mts",
    "modules/bench.mts",
    "modules/cases.mts",
    "modules/formats.mts",
    "modules/guards.mts",
    "modules/projects.mts",
    "modules/recipes.mts",
    "modules/suites.mts",
    "modules/workloads.mts",
];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    /// The guards give the verdicts of fixtures/cases
    Cases,
    /// Each format gets Ajv's verdict
    Formats,
    /// fixtures/modules passes three compilers and three linters, and runs in Node and in Chromium
    Projects,
    /// The conformance suites' modules agree with Ajv and pass the compiler, and the manual's recipes work; it runs only if named
    Suites,
}

/// The folder with the scripts of `xtask/tools/modules`, type-checked and compiled.
fn scripts() -> Result<Utf8PathBuf> {
    let pins = ["modules/package.json", "modules/package-lock.json", ".npmrc"];
    let compiler = tools::installed("modules", &pins, tools::npm_install)?.join("node_modules/typescript/bin/tsc");
    tools::installed("modules/scripts", &SCRIPTS, |folder| {
        tools::run(Command::new("node").arg(compiler).current_dir(folder))
    })
}

/// Node, running `xtask/tools/modules/NAME.mts` on the command at `binary`.
pub fn script(name: &str, binary: &str) -> Result<Command> {
    let mut node = Command::new("node");
    node.arg(scripts()?.join(format!("{name}.mjs"))).arg(binary).arg(tools::root());
    Ok(node)
}

pub fn run(parts: &[Part]) -> Result<()> {
    let binary = tools::binary()?;
    for (part, name) in [(Part::Cases, "cases"), (Part::Formats, "formats"), (Part::Projects, "projects")] {
        if parts.is_empty() || parts.contains(&part) {
            tools::run(&mut script(name, binary.as_str())?)?;
        }
    }
    if parts.contains(&Part::Suites) {
        let arguments = Vec::from_iter(["--module"].into_iter().chain(SUITES).map(str::to_owned));
        tools::run(&mut tools::conformance_of(&binary, &arguments))?;
        let mut compiler = script("suites", binary.as_str())?;
        for suite in SUITES {
            compiler.arg(tools::home_of(Some(suite))?.join(format!("cases/{suite}-module")));
        }
        tools::run(&mut compiler)?;
        tools::run(script("recipes", binary.as_str())?.arg(tools::home_of(Some("programs"))?))?;
    }
    Ok(())
}

/// For the JavaScript of each module, the verdicts of its `isRoot` on some values.
pub fn guard_verdicts(trials: &[(&str, &[Value])]) -> Result<Vec<Vec<bool>>> {
    let (_guard, folder) = tools::scratch()?;
    let lines = trials.iter().map(|(code, values)| format!("{}\n", json!({ "code": code, "values": values })));
    std::fs::write(folder.join("trials.jsonl"), String::from_iter(lines))?;
    let verdicts = tools::output(script("guards", "")?.arg(folder.join("trials.jsonl")))?;
    verdicts.lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
}
