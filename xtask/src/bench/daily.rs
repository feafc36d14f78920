//! The daily loop, as a share of our own cold run: a run with nothing to do, a run after an edit, and watch mode.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

use super::{measure, peers, projects};
use crate::tools;

const RUNS: usize = 9;
const SAVES: usize = 200;
/// A cold run goes between so many saves, as the machine's speed drifts.
const SAVES_PER_COLD_RUN: usize = 10;
/// Between saves, so that each finds the watcher idle.
const PAUSE: Duration = Duration::from_millis(60);
const VEGA_LITE_CONFIG: &str = "[[schema]]\nroots = [\"src/index.ts\"]\ntypes = [\"TopLevelSpec\"]\nout = \"out/schema.json\"\nref-encode = false\n";

/// A project, and a comment in it that reaches one output.
struct Subject<'s> {
    binary: &'s Utf8Path,
    folder: &'s Utf8Path,
    file: Utf8PathBuf,
    original: String,
    comment: &'s str,
}

fn resident_megabytes(process: u32) -> Result<f64> {
    let kilobytes = tools::output(Command::new("ps").args(["-o", "rss=", "-p", &process.to_string()]))?;
    Ok(kilobytes.trim().parse::<f64>()? / 1000.0)
}

impl<'s> Subject<'s> {
    fn new(binary: &'s Utf8Path, folder: &'s Utf8Path, file: &str, comment: &'s str) -> Result<Self> {
        let file = folder.join(file);
        let original = fs::read_to_string(&file)?;
        ensure!(original.contains(comment), "{file} lacks `{comment}`");
        Ok(Self { binary, folder, file, original, comment })
    }

    fn command(&self) -> Command {
        let mut command = Command::new(self.binary);
        command.current_dir(self.folder);
        command
    }

    fn save(&self, number: usize) -> Result<()> {
        Ok(fs::write(&self.file, self.original.replacen(self.comment, &format!("Edit number {number}."), 1))?)
    }

    /// The median times of a cold run, of one with nothing to do, and of one after an edit.
    fn runs(&self) -> Result<[f64; 3]> {
        measure::once(&mut self.command())?;
        let round = |number| -> Result<[f64; 3]> {
            let cold = measure::once(self.command().arg("--no-cache"))?;
            let idle = measure::once(&mut self.command())?;
            self.save(SAVES + number)?;
            Ok([cold, idle, measure::once(&mut self.command())?].map(|cost| cost.milliseconds))
        };
        let rounds = (0..RUNS).map(round).collect::<Result<Vec<_>>>()?;
        Ok([0, 1, 2].map(|kind| measure::median(rounds.iter().map(|times| times[kind]))))
    }

    /// The median times of a save and of the cold runs between saves, and the memory early and late.
    fn watch(&self) -> Result<([f64; 2], [f64; 2])> {
        let mut child = self.command().arg("--watch").stderr(Stdio::piped()).spawn()?;
        let mut lines = BufReader::new(child.stderr.take().context("no stderr")?).lines();
        let mut wait_for = |text: &str| {
            lines.by_ref().map_while(Result::ok).find(|line| line.contains(text)).context("watch mode ended")
        };
        let mut measure = || {
            wait_for("up to date")?;
            let (mut times, mut colds, mut memory) = (Vec::new(), Vec::new(), Vec::new());
            for number in 0..SAVES {
                if number.is_multiple_of(SAVES_PER_COLD_RUN) {
                    colds.push(measure::once(self.command().arg("--no-cache"))?.milliseconds);
                }
                std::thread::sleep(PAUSE);
                memory.push(resident_megabytes(child.id())?);
                let start = Instant::now();
                self.save(number)?;
                wait_for("wrote ")?;
                times.push(measure::milliseconds_since(start));
            }
            let quarters = [&memory[..SAVES / 4], &memory[SAVES - SAVES / 4..]];
            Ok(([times, colds].map(measure::median), quarters.map(|part| measure::median(part.to_vec()))))
        };
        let result = measure();
        child.kill()?;
        child.wait()?;
        result
    }

    fn row(&self, name: &str) -> Result<Vec<String>> {
        let measured = self.runs().and_then(|runs| Ok((runs, self.watch()?)));
        fs::write(&self.file, &self.original)?;
        let ([cold, idle, edited], ([save, cold_beside_saves], [early, late])) = measured?;
        let share = |time: f64, cold: f64| format!("{} ({:.0}%)", measure::time_text(time), 100.0 * time / cold);
        let memory = format!("{early:.0} MB, then {late:.0} MB");
        let shares = [share(idle, cold), share(edited, cold), share(save, cold_beside_saves)];
        Ok([name.to_owned(), measure::time_text(cold)].into_iter().chain(shares).chain([memory]).collect())
    }
}

pub fn run(binary: &Utf8Path) -> Result<String> {
    let (_guard, services) = tools::scratch()?;
    projects::lay_out(&services, projects::services())?;
    let (file, comment) = projects::COMMENT_IN_A_SERVICE;
    let services = Subject::new(binary, &services, file, comment)?.row("200 roots with 25 files each")?;
    let vega_lite = peers::checked_case(binary, "vega-lite", "")?;
    fs::write(vega_lite.join("schemas.toml"), VEGA_LITE_CONFIG)?;
    let vega_lite = Subject::new(binary, &vega_lite, "src/spec/base.ts", "Title for the plot.")?.row("Vega-Lite")?;
    let head = [
        "project",
        "a cold run",
        "nothing to do",
        "a run after an edit",
        "a save in watch mode",
        "memory in watch mode",
    ];
    Ok(super::table(&head, &[services, vega_lite]))
}
