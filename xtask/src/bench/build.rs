//! What a new user waits for: the build behind the first `cargo xtask gen-schemas`.

use std::process::Command;

use anyhow::{Result, ensure};
use wait4::Wait4;

use crate::tools;

pub fn run() -> Result<String> {
    let (_guard, target) = tools::scratch()?;
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--quiet", "--release", "--package", "xtask", "--target-dir", target.as_str()]);
    let usage = build.current_dir(tools::root()).spawn()?.wait4()?;
    ensure!(usage.status.success(), "the build failed with {}", usage.status);
    let minutes = (usage.rusage.utime + usage.rusage.stime).as_secs_f64() / 60.0;
    Ok(format!("The build takes {minutes:.1} minutes of CPU time.\n"))
}
