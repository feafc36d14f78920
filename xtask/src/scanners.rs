//! Holds the text scanners against oxc, on every TypeScript file in some folders.

use std::fs;

use anyhow::{Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

use crate::tools;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folders to read [default: the packages of the conformance suites]
    folders: Vec<Utf8PathBuf>,
}

#[derive(Default)]
struct Tally {
    scanned: usize,
    parsed: usize,
    differing: usize,
}

fn compare_all(folder: &Utf8Path, tally: &mut Tally) -> Result<()> {
    for entry in folder.read_dir_utf8()? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        if kind.is_dir() {
            compare_all(path, tally)?;
        } else if kind.is_file() && matches!(path.extension(), Some("ts" | "tsx" | "mts" | "cts" | "vue" | "svelte")) {
            match gen_schemas::compare_scanners(path, fs::read(path)?) {
                Ok(true) => tally.scanned += 1,
                Ok(false) => tally.parsed += 1,
                Err(difference) => {
                    println!("{path}: {difference}");
                    tally.differing += 1;
                }
            }
        }
    }
    Ok(())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut folders = arguments.folders.clone();
    if folders.is_empty() {
        for suite in [None, Some("libraries"), Some("projects")] {
            folders.push(tools::home_of(suite)?.join("node_modules"));
        }
    }
    let mut tally = Tally::default();
    for folder in &folders {
        compare_all(folder, &mut tally)?;
    }
    let Tally { scanned, parsed, differing } = tally;
    println!("{scanned} files are scanned as oxc parses them, {parsed} are left to oxc, and {differing} differ");
    ensure!(scanned > 0, "no file was scanned");
    ensure!(differing == 0, "a scanner does not read {differing} files as oxc does");
    Ok(())
}
