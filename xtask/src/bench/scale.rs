//! How cost grows with the input, on made-up projects.

use std::fs;
use std::process::Command;

use anyhow::Result;
use camino::Utf8Path;

use super::diff::BREAKS;
use super::measure::{self, Trial};
use super::projects::{
    Files, files, many_roots, members_by_kind, properties, samples, scanned_files, union_members, versions,
};

const SIZE: usize = 1000;

type Project = fn(usize) -> Files;

/// Compares the `old.json` and `new.json` among `files`.
pub fn diff_trial(binary: &Utf8Path, files: Files) -> Result<Trial<'_>> {
    measure::trial_in(files, move |folder, _| {
        measure::once_ending_with(
            Command::new(binary).args(["diff", "old.json", "new.json"]).current_dir(folder),
            BREAKS,
        )
    })
}

/// Each run starts without a cache; with `is_first`, also without outputs.
fn trial(binary: &Utf8Path, files: Files, is_first: bool) -> Result<Trial<'_>> {
    measure::trial_in(files, move |folder, round| {
        if is_first && round > 0 {
            fs::rename(folder.join("out"), folder.join(format!("old{round}")))?;
        }
        measure::once(Command::new(binary).arg("--no-cache").current_dir(folder))
    })
}

/// The cells of a row: both costs, then the growth of time and of memory.
pub fn growth(small: Trial<'_>, large: Trial<'_>) -> Result<Vec<String>> {
    let (small, large) = measure::in_turns(small, large)?;
    let time = large.milliseconds / small.milliseconds;
    let memory = large.megabytes / small.megabytes;
    Ok(vec![small.text(), large.text(), format!("{time:.1}×"), format!("{memory:.1}×")])
}

pub fn run(binary: &Utf8Path) -> Result<String> {
    let projects: [(&str, Project); 6] = [
        ("files", files),
        ("files that are only scanned", scanned_files),
        ("union members", union_members),
        ("union members, each extracted by its kind", members_by_kind),
        ("properties", properties),
        ("samples", samples),
    ];
    let mut rows = Vec::new();
    for (name, project) in projects {
        let cells = growth(trial(binary, project(SIZE), false)?, trial(binary, project(10 * SIZE), false)?)?;
        rows.push([vec![name.to_owned()], cells].concat());
    }
    let cells = growth(diff_trial(binary, versions(SIZE))?, diff_trial(binary, versions(10 * SIZE))?)?;
    rows.push([vec!["types in `diff`, 2% of them changed".to_owned()], cells].concat());
    let by_size = super::table(&["input", "1,000", "10,000", "time", "memory"], &rows);
    rows.clear();
    for (name, is_first) in [("no output exists yet", true), ("the outputs are unchanged", false)] {
        let (one, many) = measure::in_turns(
            trial(binary, many_roots("out/all.json"), is_first)?,
            trial(binary, many_roots("out/{type}.json"), is_first)?,
        )?;
        rows.push(vec![
            name.to_owned(),
            one.time(),
            many.time(),
            format!("{:.1}×", many.milliseconds / one.milliseconds),
        ]);
    }
    Ok(format!("{by_size}\n{}", super::table(&["200 roots", "into one file", "into 200 files", "time"], &rows)))
}
