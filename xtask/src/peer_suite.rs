//! The cases of the `peer` suite, for the chores that run them in their own way.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use camino::{Utf8Path, Utf8PathBuf};
use serde_json::Value;

use crate::tools;

pub struct Case {
    pub name: String,
    /// Where its files are.
    pub folder: Utf8PathBuf,
    pub arguments: Vec<String>,
}

impl Case {
    pub fn new(
        name: String,
        folder: Utf8PathBuf,
        path: &str,
        root: &str,
        more: impl IntoIterator<Item = String>,
    ) -> Self {
        let arguments = ["-p", path, "-t", root, "--no-type-check"].map(str::to_owned).into_iter().chain(more);
        Self { name, folder, arguments: arguments.collect() }
    }

    pub fn command(&self, binary: &Utf8Path) -> Command {
        let mut command = Command::new(binary);
        command.args(&self.arguments).current_dir(&self.folder);
        command
    }
}

/// Writes each case into a folder of its own under `parent`.
pub fn lay_out(parent: &Utf8Path) -> Result<Vec<Case>> {
    let one = |line: &str| {
        let case: Value = serde_json::from_str(line)?;
        let text = |key: &str| case[key].as_str().with_context(|| format!("a case has no `{key}`"));
        let folder = parent.join(text("name")?);
        for (name, content) in case["files"].as_object().into_iter().flatten() {
            let path = folder.join(name.replace("_node_modules", "node_modules"));
            fs::create_dir_all(path.parent().unwrap_or(&folder))?;
            fs::write(path, content.as_str().unwrap_or_default())?;
        }
        let more: Vec<String> = serde_json::from_value(case["args"].clone())?;
        Ok(Case::new(format!("peer/{}", text("name")?), folder, text("path")?, text("type")?, more))
    };
    fs::read_to_string(tools::shared("peer.jsonl"))?.lines().map(one).collect()
}
