//! How cost grows with the input, on made-up projects.

use std::fs;
use std::process::Command;

use anyhow::Result;
use camino::Utf8Path;

use super::diff::BREAKS;
use super::measure::{self, Cost};
use super::projects::{
    Files, files, lay_out, many_roots, members_by_kind, properties, samples, scanned_files, union_members, versions,
};
use crate::tools;

const SIZE: usize = 1000;
const RUNS: usize = 7;

type Project = fn(usize) -> Files;

fn cost_of_diff(binary: &Utf8Path, size: usize) -> Result<Cost> {
    let (_guard, folder) = tools::scratch()?;
    lay_out(&folder, versions(size))?;
    let run = |_| {
        measure::once_ending_with(
            Command::new(binary).args(["diff", "old.json", "new.json"]).current_dir(&folder),
            BREAKS,
        )
    };
    Ok(measure::typical(&(0..RUNS).map(run).collect::<Result<Vec<_>>>()?))
}

/// Each run starts without a cache; with `is_first`, also without outputs.
fn cost(binary: &Utf8Path, files: Files, is_first: bool) -> Result<Cost> {
    let (_guard, folder) = tools::scratch()?;
    lay_out(&folder, files)?;
    let run = |round| {
        if is_first && round > 0 {
            fs::rename(folder.join("out"), folder.join(format!("old{round}")))?;
        }
        measure::once(Command::new(binary).arg("--no-cache").current_dir(&folder))
    };
    Ok(measure::typical(&(0..RUNS).map(run).collect::<Result<Vec<_>>>()?))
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
    let mut add_row = |name: &str, cost_at: &dyn Fn(usize) -> Result<Cost>| -> Result<()> {
        let (small, large) = (cost_at(SIZE)?, cost_at(10 * SIZE)?);
        let ratios = [large.milliseconds / small.milliseconds, large.megabytes / small.megabytes]
            .map(|ratio| format!("{ratio:.1}×"));
        rows.push([name.to_owned(), small.text(), large.text()].into_iter().chain(ratios).collect());
        Ok(())
    };
    for (name, project) in projects {
        add_row(name, &|size| cost(binary, project(size), false))?;
    }
    add_row("types in `diff`, 2% of them changed", &|size| cost_of_diff(binary, size))?;
    let growth = super::table(&["input", "1,000", "10,000", "time", "memory"], &rows);
    rows.clear();
    for (name, is_first) in [("no output exists yet", true), ("the outputs are unchanged", false)] {
        let (one, many) = (
            cost(binary, many_roots("out/all.json"), is_first)?,
            cost(binary, many_roots("out/{type}.json"), is_first)?,
        );
        rows.push(vec![
            name.to_owned(),
            one.time(),
            many.time(),
            format!("{:.1}×", many.milliseconds / one.milliseconds),
        ]);
    }
    Ok(format!("{growth}\n{}", super::table(&["200 roots", "into one file", "into 200 files", "time"], &rows)))
}
