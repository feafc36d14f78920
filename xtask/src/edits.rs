//! Holds the cache and watch mode against cold runs, under random edits to a project.

use std::process::Command;

use anyhow::Result;

use crate::tools;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, default_value_t = 4)]
    seeds: u32,
    /// Edits for each seed
    #[arg(long, default_value_t = 100)]
    count: u32,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let binary = tools::binary()?;
    for seed in 1..=arguments.seeds {
        let numbers = [seed, arguments.count].map(|number| number.to_string());
        tools::run(Command::new("node").arg(tools::shared("edits")).arg(&binary).args(numbers))?;
    }
    Ok(())
}
