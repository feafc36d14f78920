//! `cargo xtask`: the tool itself, and the project's chores.

mod bench;
mod bytes;
#[cfg(test)]
mod changes;
mod consumers;
mod damage;
mod differential;
mod docs;
mod edits;
mod integrations;
#[cfg(test)]
mod laws;
mod modules;
mod npm;
mod peer_suite;
mod pgo;
mod platforms;
mod random;
mod resolutions;
mod scanners;
mod strict;
mod sweep;
mod tools;
mod verdicts;

use std::process::{Command, ExitCode};

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Turn TypeScript types into JSON Schema; see `cargo xtask gen-schemas --help`
    GenSchemas,
    /// Run the conformance suites of ../shared against the list of known failures
    Conformance {
        /// Suites, and the runner's options
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Compare our schemas with the compiler's types, against the list of known misses
    Sweep { only: Option<sweep::Subject> },
    /// Make random edits to a project, after each of which the cache and watch mode must agree with a cold run
    Edits(edits::Arguments),
    /// Compare our files with the peer's, byte for byte
    Bytes,
    /// Compare our verdicts with the compiler's, on random types and values
    Differential(differential::Arguments),
    /// Time us beside the peers
    Bench(bench::Arguments),
    /// Damage Vega-Lite's example charts, and count the reports that point at the damage
    Damage(damage::Arguments),
    /// Feed our schemas to their real readers: Ajv, Fastify, code generators, an editor and the SDKs
    Consumers(consumers::Arguments),
    /// Compare our verdicts on data with Ajv's, and check the OpenAPI outputs
    Verdicts(verdicts::Arguments),
    /// Run the manual's set-ups for make, ninja, husky, lefthook and pre-commit
    Integrations,
    /// Put generated modules through compilers, linters, Ajv and a browser
    Modules { parts: Vec<modules::Part> },
    /// Pack the npm package and this machine's native part into target/npm
    Npm(npm::Arguments),
    /// Train for profile-guided optimisation, and print the flag for rustc
    Pgo,
    /// Build for Windows, ARM and musl, and run the tests under Wine and qemu-user
    Platforms(platforms::Arguments),
    /// Compare `openai-strict` with the helper of the npm package `openai`
    Strict,
    /// Resolve every import of a project's packages as we do and as the compiler does
    Resolutions(resolutions::Arguments),
    /// Compare the text scanners with oxc, on the files of installed packages
    Scanners(scanners::Arguments),
    /// Lint and type-check the chores' own TypeScript
    Scripts,
    /// Write the generated parts of the docs
    Docs,
}

fn main() -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|task| task == "gen-schemas") {
        return gen_schemas::run_command("cargo xtask gen-schemas", std::env::args_os().skip(2));
    }
    let result = match Task::parse() {
        Task::GenSchemas => Ok(()),
        Task::Conformance { arguments } => {
            tools::conformance(&arguments).and_then(|mut runner: Command| tools::run(&mut runner))
        }
        Task::Sweep { only } => sweep::run(only),
        Task::Edits(arguments) => edits::run(&arguments),
        Task::Bytes => bytes::run(),
        Task::Differential(arguments) => differential::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Damage(arguments) => damage::run(&arguments),
        Task::Consumers(arguments) => consumers::run(&arguments),
        Task::Verdicts(arguments) => verdicts::run(&arguments),
        Task::Integrations => integrations::run(),
        Task::Modules { parts } => modules::run(&parts),
        Task::Npm(arguments) => npm::run(&arguments),
        Task::Pgo => pgo::train().map(|flag| println!("{flag}")),
        Task::Platforms(arguments) => platforms::run(&arguments),
        Task::Strict => strict::run(),
        Task::Resolutions(arguments) => resolutions::run(&arguments),
        Task::Scanners(arguments) => scanners::run(&arguments),
        Task::Scripts => tools::check_scripts(),
        Task::Docs => docs::run(),
    };
    result.inspect_err(|error| eprintln!("error: {error:#}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
