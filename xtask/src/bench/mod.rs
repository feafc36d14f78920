//! Whole processes, timed in turns with the peers in one run. `docs/measurements.md` gives the method.

mod chart;
mod daily;
mod diff;
pub mod measure;
mod node;
mod peers;
mod scale;

use std::fmt::Write;

use anyhow::Result;

use crate::{docs, tools};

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
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// How many times each peer runs
    #[arg(long, default_value_t = 3)]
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
    let binary = tools::binary()?;
    for (part, name) in [
        (Part::Peers, "peers"),
        (Part::Daily, "daily"),
        (Part::Scale, "scale"),
        (Part::Node, "node"),
        (Part::Diff, "diff"),
    ] {
        if !arguments.parts.is_empty() && !arguments.parts.contains(&part) {
            continue;
        }
        let text = match part {
            Part::Peers => {
                let results = peers::run(&binary, arguments.rounds)?;
                if arguments.write {
                    std::fs::write(tools::root().join("docs/speed.svg"), chart::draw(&results))?;
                }
                peers::table(&results)
            }
            Part::Daily => daily::run(&binary)?,
            Part::Scale => scale::run(&binary)?,
            Part::Node => node::run()?,
            Part::Diff => diff::run(&binary)?,
        };
        println!("{text}");
        if arguments.write {
            docs::replace_section("docs/measurements.md", name, &text)?;
        }
    }
    Ok(())
}
