//! The daily loop on Vega-Lite: a run with nothing to do, and a save in watch mode.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use camino::Utf8Path;

use super::{measure, peers};
use crate::tools;

const WATCH_ROUNDS: usize = 1000;
const CONFIG: &str = "[[schema]]\nroots = [\"src/index.ts\"]\ntypes = [\"TopLevelSpec\"]\nout = \"out/schema.json\"\nref-encode = false\n";

fn resident_megabytes(process: u32) -> Result<f64> {
    let kilobytes = tools::output(Command::new("ps").args(["-o", "rss=", "-p", &process.to_string()]))?;
    Ok(kilobytes.trim().parse::<f64>()? / 1000.0)
}

/// The median time from a save to the line that says the schema is written, and the memory early and late.
fn watch(binary: &Utf8Path, folder: &Utf8Path) -> Result<(f64, [f64; 2])> {
    let file = folder.join("src/spec/base.ts");
    let original = fs::read_to_string(&file)?;
    let mut child = Command::new(binary).arg("--watch").current_dir(folder).stderr(Stdio::piped()).spawn()?;
    let mut lines = BufReader::new(child.stderr.take().context("no stderr")?).lines();
    let mut wait_for =
        |text: &str| lines.by_ref().map_while(Result::ok).find(|line| line.contains(text)).context("watch mode ended");
    let mut measure = || {
        wait_for("up to date")?;
        let (mut times, mut memory) = (Vec::new(), Vec::new());
        for round in 0..WATCH_ROUNDS {
            let start = Instant::now();
            fs::write(&file, original.replacen("Title for the plot.", &format!("Title number {round}."), 1))?;
            wait_for("wrote ")?;
            times.push(measure::milliseconds_since(start));
            memory.push(resident_megabytes(child.id())?);
        }
        let tenth = WATCH_ROUNDS / 10;
        Ok((
            measure::median(times),
            [&memory[..tenth], &memory[WATCH_ROUNDS - tenth..]].map(|part| measure::median(part.to_vec())),
        ))
    };
    let result = measure();
    child.kill()?;
    child.wait()?;
    fs::write(&file, original)?;
    result
}

pub fn run(binary: &Utf8Path) -> Result<String> {
    let home = tools::conformance_home()?;
    let folder = home.join("cases/vega-lite");
    fs::write(folder.join("schemas.toml"), CONFIG)?;
    let peer = measure::once(&mut peers::peer(&home, &folder, peers::VEGA_LITE_FLAGS))?;
    let idle = measure::typical(&measure::repeatedly(Command::new(binary).current_dir(&folder), 41)?[1..]);
    let (save, [early, late]) = watch(binary, &folder)?;
    let row = |name: &str, time: f64| {
        vec![name.to_owned(), measure::time_text(time), format!("{:.0}×", peer.milliseconds / time)]
    };
    let rows = [
        row("a run with nothing to do", idle.milliseconds),
        row("from a save to the written schema, in watch mode", save),
    ];
    let table = super::table(&["Vega-Lite", "gen-schemas", &format!("speed beside the peer's {}", peer.time())], &rows);
    Ok(format!(
        "{table}\nMemory in watch mode: {early:.0} MB over the first hundred of {WATCH_ROUNDS} rounds, {late:.0} MB over the last hundred.\n"
    ))
}
