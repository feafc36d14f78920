//! `diff` on Vega-Lite: the schemas of two releases, and our two layouts, beside a cold run.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

use super::measure;
use super::peers::{VEGA_LITE_FLAGS, checked_case};
use crate::tools;

pub const RELEASES: [&str; 2] = ["6.4.1", "6.5.0"];
const ROUNDS: usize = 7;
/// The exit status of a comparison that finds a break.
pub const BREAKS: i32 = 1;

/// The schema that a release ships on npm.
pub fn released(version: &str) -> Result<Utf8PathBuf> {
    let folder = tools::root().join("target/tools").join(format!("vega-lite-{version}"));
    let schema = "package/build/vega-lite-schema.json";
    if !folder.join(schema).exists() {
        fs::create_dir_all(&folder)?;
        let tarball = tools::output(
            Command::new("npm").args(["pack", "--silent", &format!("vega-lite@{version}")]).current_dir(&folder),
        )?;
        tools::run(Command::new("tar").args(["xzf", tarball.trim(), schema]).current_dir(&folder))?;
    }
    Ok(folder.join(schema))
}

pub fn run(binary: &Utf8Path) -> Result<String> {
    let sources = checked_case(binary, "vega-lite", "")?;
    let (_guard, scratch) = tools::scratch()?;
    let generate = || {
        let mut command = Command::new(binary);
        command.args(VEGA_LITE_FLAGS.split(' ')).current_dir(&sources);
        command
    };
    let layouts = ["declared", "compact"].map(|layout| (layout, scratch.join(format!("{layout}.json"))));
    for (layout, path) in &layouts {
        measure::once(generate().args(["--layout", layout, "-o", path.as_str()]))?;
    }
    let comparisons = [
        (
            format!("release {} to {}", RELEASES[0], RELEASES[1]),
            [released(RELEASES[0])?, released(RELEASES[1])?],
            "narrowing",
            BREAKS,
        ),
        ("declared to compact layout, both directions".to_owned(), layouts.map(|(_, path)| path), "both", 0),
    ];
    let mut rows = Vec::new();
    for (name, files, direction, status) in comparisons {
        let mut compare = Command::new(binary);
        compare.arg("diff").args(files).args(["--direction", direction]);
        let messages = String::from_utf8(compare.output()?.stderr)?;
        let summary = messages.lines().last().unwrap_or_default().to_owned();
        ensure!(status == BREAKS || summary == "no change", "the layouts differ:\n{messages}");
        let round = |_| Ok((measure::once(&mut generate())?, measure::once_ending_with(&mut compare, status)?));
        let (cold, costs): (Vec<_>, Vec<_>) = (0..ROUNDS).map(round).collect::<Result<_>>()?;
        let (cold, cost) = (measure::typical(&cold), measure::typical(&costs));
        rows.push(vec![
            name,
            summary,
            cost.text(),
            format!("{:.1}× of {}", cost.milliseconds / cold.milliseconds, cold.time()),
        ]);
    }
    Ok(super::table(&["Vega-Lite's schema", "result", "diff", "over our cold run"], &rows))
}
