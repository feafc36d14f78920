//! A round's inputs, for build systems.

use camino::Utf8Path;

use super::Outcome;
use crate::diagnostics::{Diagnostic, display_path};
use crate::project::write_files;

impl Outcome {
    /// The files that were read, and the folders in which a new file would matter.
    ///
    /// A folder that we or cargo write into is left out: it would always be newer than the outputs.
    pub fn dependencies(&self) -> Vec<&Utf8Path> {
        let is_quiet = |folder: &&Utf8Path| {
            folder.is_dir()
                && !folder.join("Cargo.toml").exists()
                && !self.outputs.iter().any(|output| output.starts_with(folder))
        };
        let mut folders: Vec<_> = self.folders.iter().map(|folder| folder.as_path()).filter(is_quiet).collect();
        folders.sort_unstable();
        self.input_files().into_iter().filter(|file| file.exists()).chain(folders).collect()
    }
}

/// In the syntax that make and ninja share.
fn escaped(path: &Utf8Path) -> String {
    let escape = |c: char| match c {
        ' ' | '#' | ':' => format!("\\{c}"),
        '$' => "$$".to_owned(),
        _ => c.to_string(),
    };
    display_path(path).chars().map(escape).collect()
}

pub fn write_depfile(path: &Utf8Path, outcome: &Outcome) -> Result<(), Diagnostic> {
    let inputs: Vec<_> = outcome.dependencies().into_iter().map(escaped).collect();
    let outputs: Vec<_> = outcome.outputs.iter().map(|output| escaped(output)).collect();
    // An empty rule for each input keeps make going when one is deleted.
    let empty_rules: String = inputs.iter().map(|input| format!("{input}:\n")).collect();
    write_files([(path, format!("{}: \\\n  {}\n\n{empty_rules}", outputs.join(" "), inputs.join(" \\\n  ")).as_str())])
}
