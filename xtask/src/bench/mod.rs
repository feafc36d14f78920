//! Whole processes, timed in turns with the peers in one run. `docs/measurements.md` gives the method.

mod build;
mod chart;
mod daily;
mod diff;
mod measure;
mod node;
mod peers;
pub mod projects;
mod scale;
mod shapes;
mod validators;

use std::cell::LazyCell;
use std::fmt::Write;

use anyhow::{Result, anyhow};
use camino::Utf8PathBuf;

use crate::{docs, pgo, tools};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Us beside the peers, with no cache
    Peers,
    /// A run with nothing to do, and watch mode
    Daily,
    /// Ten times the input, and many files beside one
    Scale,
    /// Repeated calls of the Node API
    Node,
    /// Comparisons of Vega-Lite's schemas
    Diff,
    /// Generated validators beside those of other libraries
    Validators,
    /// A cold release build; it runs only if named
    Build,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// The command to measure [default: a build as it is shipped, if this program is optimised]
    #[arg(long, value_name = "PATH")]
    bin: Option<Utf8PathBuf>,
    /// How many times the native peer runs
    #[arg(long, default_value_t = 15)]
    rounds: usize,
    /// Put the tables into docs/measurements.md, and draw docs/speed.svg
    #[arg(long)]
    write: bool,
}

fn table(head: &[&str], rows: &[Vec<String>]) -> String {
    let mut text = format!("| {} |\n|{}\n", head.join(" | "), "---|".repeat(head.len()));
    rows.iter().for_each(|row| _ = writeln!(text, "| {} |", row.join(" | ")));
    text
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let binary = LazyCell::new(|| match &arguments.bin {
        Some(path) => Ok(path.canonicalize_utf8()?),
        None if cfg!(debug_assertions) => tools::built("dev"),
        None => pgo::optimised_binary(),
    });
    let binary = || binary.as_ref().cloned().map_err(|error| anyhow!("{error:#}"));
    for (part, name) in [
        (Part::Peers, "peers"),
        (Part::Daily, "daily"),
        (Part::Scale, "scale"),
        (Part::Node, "node"),
        (Part::Diff, "diff"),
        (Part::Validators, "validators"),
        (Part::Build, "build"),
    ] {
        if !(arguments.parts.contains(&part) || (arguments.parts.is_empty() && part != Part::Build)) {
            continue;
        }
        let text = match part {
            Part::Peers => {
                let results = peers::run(&binary()?, arguments.rounds)?;
                if arguments.write {
                    std::fs::write(tools::root().join("docs/speed.svg"), chart::draw(&results))?;
                }
                peers::tables(&results)
            }
            Part::Daily => daily::run(&binary()?)?,
            Part::Scale => [scale::run(&binary()?)?, shapes::run(&binary()?)?].join("\n"),
            Part::Node => node::run()?,
            Part::Validators => {
                let results = validators::measure(&binary()?)?;
                if arguments.write {
                    std::fs::write(tools::root().join("docs/validators.svg"), validators::chart(&results))?;
                }
                validators::tables(&results)
            }
            Part::Build => build::run()?,
            Part::Diff => diff::run(&binary()?)?,
        };
        println!("{text}");
        if arguments.write {
            docs::replace_section("docs/measurements.md", name, &text)?;
        }
    }
    Ok(())
}
