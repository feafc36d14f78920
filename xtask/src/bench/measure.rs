//! The time and the peak memory of a process.

use std::process::Command;
use std::sync::OnceLock;
use std::time::Instant;

use anyhow::{Context, Result};
use camino::{Utf8Path, Utf8PathBuf};

use super::projects::{Files, lay_out};
use crate::tools;

#[derive(Clone, Copy)]
pub struct Cost {
    pub milliseconds: f64,
    pub megabytes: f64,
}

impl Cost {
    pub fn time(self) -> String {
        time_text(self.milliseconds)
    }

    pub fn text(self) -> String {
        format!("{}, {:.0} MB", self.time(), self.megabytes)
    }
}

pub fn time_text(milliseconds: f64) -> String {
    if milliseconds < 1000.0 { format!("{milliseconds:.1} ms") } else { format!("{:.2} s", milliseconds / 1000.0) }
}

pub fn milliseconds_since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1000.0
}

fn stopwatch() -> Result<&'static Utf8Path> {
    static BUILT: OnceLock<Utf8PathBuf> = OnceLock::new();
    if let Some(path) = BUILT.get() {
        return Ok(path);
    }
    let path = tools::built_program("stopwatch", tools::OWN_PROFILE)?;
    Ok(BUILT.get_or_init(|| path))
}

/// Fails where the process does.
pub fn once(command: &mut Command) -> Result<Cost> {
    once_ending_with(command, 0)
}

pub fn once_ending_with(command: &mut Command, status: i32) -> Result<Cost> {
    let output = Command::new(stopwatch()?)
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(command.get_current_dir().unwrap_or(".".as_ref()))
        .output()?;
    let text = String::from_utf8(output.stdout)?;
    let (milliseconds, megabytes) = text
        .trim()
        .strip_prefix(&format!("{status} "))
        .and_then(|cost| cost.split_once(' '))
        .with_context(|| format!("{command:?} failed"))?;
    Ok(Cost { milliseconds: milliseconds.parse()?, megabytes: megabytes.parse()? })
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

pub fn typical(costs: &[Cost]) -> Cost {
    Cost {
        milliseconds: median(costs.iter().map(|cost| cost.milliseconds)),
        megabytes: median(costs.iter().map(|cost| cost.megabytes)),
    }
}

pub fn repeatedly(command: &mut Command, times: usize) -> Result<Vec<Cost>> {
    (0..times).map(|_| once(command)).collect()
}

/// Makes one run, given the number of its round.
pub type Trial<'t> = Box<dyn FnMut(usize) -> Result<Cost> + 't>;

/// The typical costs of two trials. They take turns, because the machine's speed drifts.
pub fn in_turns(mut first: Trial<'_>, mut second: Trial<'_>) -> Result<(Cost, Cost)> {
    const ROUNDS: usize = 9;
    let (mut of_first, mut of_second) = (Vec::new(), Vec::new());
    for round in 0..ROUNDS {
        of_first.push(first(round)?);
        of_second.push(second(round)?);
    }
    Ok((typical(&of_first), typical(&of_second)))
}

/// A trial in a scratch folder with these files, which lasts as long as the trial does.
pub fn trial_in<'t>(files: Files, run: impl Fn(&Utf8Path, usize) -> Result<Cost> + 't) -> Result<Trial<'t>> {
    let (guard, folder) = tools::scratch()?;
    lay_out(&folder, files)?;
    Ok(Box::new(move |round| {
        let _keep_folder = &guard;
        run(&folder, round)
    }))
}
