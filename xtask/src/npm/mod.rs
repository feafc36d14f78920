//! The npm packages: `gen-schemas`, and one with the native code for each platform.

mod pack;
mod project;

use std::fs;
use std::process::Command;

use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};

use crate::tools;
pub use pack::{addon_in, pack, pack_built};
pub use project::Project;

#[derive(clap::Args, Default)]
pub struct Arguments {
    /// Cargo's profile for the native code [default: that of this program]
    #[arg(long)]
    pub profile: Option<String>,
    /// Depend on the native part of every platform, for a release. Until all are published, `npm ci` fails with that
    #[arg(long)]
    pub every_platform: bool,
    /// The URL of the repository that publishes the packages, which npm holds against their provenance
    #[arg(long, value_name = "URL")]
    pub repository: Option<String>,
    /// Check the TypeScript, then install the tarballs outside the checkout and test them there
    #[arg(long)]
    pub test: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let tarballs = pack(arguments)?;
    tarballs.iter().for_each(|tarball| println!("{tarball}"));
    if arguments.test {
        tools::run(npm(&sources()?).args(["run", "--silent", "check"]))?;
        Project::new(&tarballs)?.test()?;
    }
    Ok(())
}

fn npm(folder: &Utf8Path) -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.arg("--loglevel=error").current_dir(folder);
    npm
}

/// The folder `npm`, with its pinned tools installed.
pub fn sources() -> Result<Utf8PathBuf> {
    let folder = tools::root().join("npm");
    let (pins, stamp) = (fs::read(folder.join("package-lock.json"))?, folder.join("node_modules/.installed"));
    if fs::read(&stamp).ok().as_ref() != Some(&pins) {
        tools::run(npm(&folder).arg("ci"))?;
        fs::write(stamp, pins)?;
    }
    Ok(folder)
}

fn tsc(folder: &Utf8Path) -> Result<Command> {
    let mut tsc = Command::new("node");
    tsc.arg(sources()?.join("node_modules/typescript/bin/tsc")).current_dir(folder);
    Ok(tsc)
}
