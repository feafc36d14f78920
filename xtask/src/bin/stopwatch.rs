//! Runs a program, and prints its exit status, its milliseconds and its peak megabytes.
//!
//! A child's peak memory starts from its parent's, so the parent has to be a program as small as this.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use wait4::Wait4;

fn main() -> Result<()> {
    let mut words = std::env::args_os().skip(1);
    let mut command = Command::new(words.next().context("name a program")?);
    command.args(words).stdout(Stdio::null()).stderr(Stdio::null());
    let start = Instant::now();
    let usage = command.spawn()?.wait4()?;
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
    let status = usage.status.code().with_context(|| format!("{command:?} failed with {}", usage.status))?;
    println!("{status} {milliseconds} {}", usage.rusage.maxrss as f64 / 1e6);
    Ok(())
}
