//! One schema from a cold start: us, the peers, and the floor of reading and parsing.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};
use serde_json::Value;

use super::measure::{self, Cost};
use crate::tools;

const OUR_RUNS_PER_ROUND: usize = 7;
const SMALL: &str =
    "/** A person. */\nexport interface Root {\n  name: string;\n  age?: number;\n  tags: string[];\n}\n";
const OCTOKIT: &str = "import type { components } from \"@octokit/openapi-types\";\n\
    export type Root = components[\"schemas\"][\"full-repository\"];\n";
const PLAIN_FLAGS: &str = "-p main.ts -t Root";
const PACKAGE_FLAGS: &str = "-p main.ts -t Root --jsDoc none --functions hide";
pub const VEGA_LITE_FLAGS: &str = "-p src/index.ts -t TopLevelSpec -f tsconfig.json --no-ref-encode";

/// A peer's cost is `None` where it gives no schema.
pub struct Measured {
    pub name: &'static str,
    pub ours: Cost,
    pub native: Option<Cost>,
    /// ts-json-schema-generator 2.10 and typescript-json-schema.
    in_node: [Option<Cost>; 2],
    floor: f64,
}

pub fn native_peer(folder: &Utf8Path, flags: &str) -> Result<Command> {
    let program = tools::node_modules()?.join("ts-json-schema-generator-linux-x64/bin/ts-json-schema-generator");
    ensure!(program.exists(), "the native peer is pinned for Linux x64 only");
    let mut peer = Command::new(program);
    peer.args(flags.split(' ')).arg("--no-type-check").current_dir(folder);
    Ok(peer)
}

fn peers_in_node(home: &Utf8Path, folder: &Utf8Path, flags: &str) -> Result<[Command; 2]> {
    let words: Vec<_> = flags.split(' ').collect();
    let (mut first, mut second) = (Command::new("node"), Command::new("node"));
    first
        .arg(home.join("node_modules/ts-json-schema-generator/bin/ts-json-schema-generator.js"))
        .args(&words)
        .arg("--no-type-check")
        .current_dir(folder);
    second
        .arg(tools::node_modules()?.join("typescript-json-schema/bin/typescript-json-schema"))
        .args([if words.contains(&"-f") { "tsconfig.json" } else { words[1] }, words[3]])
        .args(["--required", "--noExtraProps", "--ignoreErrors"])
        .current_dir(folder);
    Ok([first, second])
}

/// Runs a conformance case, which checks our output and lays its files out.
pub fn checked_case(binary: &Utf8Path, suite: &str, case: &str) -> Result<Utf8PathBuf> {
    tools::output(&mut tools::conformance_of(binary, &[suite, "--only", case].map(str::to_owned)))?;
    Ok(tools::conformance_home()?.join("cases").join(suite).join(case))
}

/// The time to read and parse, on one thread of a warm process, the TypeScript files that our run depends on.
fn floor(ours: impl Fn() -> Command, folder: &Utf8Path) -> Result<f64> {
    let (_guard, scratch) = tools::scratch()?;
    measure::once(ours().args(["-o", scratch.join("out.json").as_str(), "--depfile", scratch.join("out.d").as_str()]))?;
    let rules = fs::read_to_string(scratch.join("out.d"))?;
    let files: Vec<_> = rules
        .lines()
        .filter_map(|line| line.strip_suffix(':'))
        .filter(|file| file.ends_with("ts"))
        .map(|file| folder.join(file))
        .collect();
    let mut times = Vec::new();
    for _ in 0..OUR_RUNS_PER_ROUND {
        let start = Instant::now();
        for file in files.iter().filter(|file| file.is_file()) {
            let (text, allocator) = (fs::read_to_string(file)?, oxc_allocator::Allocator::default());
            std::hint::black_box(
                oxc_parser::Parser::new(&allocator, &text, oxc_span::SourceType::from_path(file)?).parse(),
            );
        }
        times.push(measure::milliseconds_since(start));
    }
    Ok(measure::median(times))
}

pub fn run(binary: &Utf8Path, rounds: usize) -> Result<Vec<Measured>> {
    let home = tools::conformance_home()?;
    let own_case = |name: &str, source: &str| -> Result<Utf8PathBuf> {
        let folder = home.join("cases").join(name);
        super::projects::lay_out(&folder, vec![("main.ts".to_owned(), source.to_owned())])?;
        Ok(folder)
    };
    let ours = |folder: &Utf8Path, flags: &str| {
        let mut ours = Command::new(binary);
        ours.args(flags.split(' ')).current_dir(folder);
        ours
    };
    let schema = |mut command: Command| -> Result<Value> { Ok(serde_json::from_str(&tools::output(&mut command)?)?) };
    let (small, octokit) = (own_case("small", SMALL)?, own_case("octokit", OCTOKIT)?);
    ensure!(
        schema(ours(&small, PLAIN_FLAGS))? == schema(native_peer(&small, PLAIN_FLAGS)?)?,
        "the small schema differs from the peer's"
    );
    ensure!(
        schema(ours(&octokit, PLAIN_FLAGS))?["definitions"]["Root"]["properties"]["full_name"]["type"] == "string",
        "the schema of a repository lacks its name"
    );
    let works = [
        ("one small interface", small, PLAIN_FLAGS),
        ("Vega-Lite", checked_case(binary, "vega-lite", "")?, VEGA_LITE_FLAGS),
        ("Octokit full-repository", octokit, PLAIN_FLAGS),
        ("Octokit webhook type", checked_case(binary, "packages", "webhooks/SponsorshipEvent")?, PACKAGE_FLAGS),
        ("zod type", checked_case(binary, "inference", "zod/nested")?, PACKAGE_FLAGS),
    ];
    let mut results = Vec::new();
    for (name, folder, flags) in &works {
        let (mut our_costs, mut native_costs) = (Vec::new(), Vec::new());
        for _ in 0..rounds {
            our_costs.extend(measure::repeatedly(&mut ours(folder, flags), OUR_RUNS_PER_ROUND)?);
            native_costs.extend(measure::once(&mut native_peer(folder, flags)?).ok());
        }
        results.push(Measured {
            name,
            ours: measure::typical(&our_costs),
            native: (!native_costs.is_empty()).then(|| measure::typical(&native_costs)),
            in_node: peers_in_node(&home, folder, flags)?.map(|mut peer| measure::once(&mut peer).ok()),
            floor: floor(|| ours(folder, flags), folder)?,
        });
    }
    Ok(results)
}

pub fn tables(results: &[Measured]) -> String {
    let or_none = |cost: Option<Cost>, text: &dyn Fn(Cost) -> String| cost.map_or_else(|| "no schema".to_owned(), text);
    let beside_native = |&Measured { name, ours, native, floor, .. }: &Measured| {
        vec![
            name.to_owned(),
            ours.text(),
            or_none(native, &Cost::text),
            or_none(native, &|peer| format!("{:.0}×", peer.milliseconds / ours.milliseconds)),
            or_none(native, &|peer| format!("{:.0}%", 100.0 * ours.megabytes / peer.megabytes)),
            format!("{:.1}× of {floor:.2} ms", ours.milliseconds / floor),
        ]
    };
    let beside_others = |&Measured { name, ours, in_node, .. }: &Measured| {
        let text = |peer: Cost| format!("{} ({:.0}×)", peer.text(), peer.milliseconds / ours.milliseconds);
        [name.to_owned()].into_iter().chain(in_node.map(|peer| or_none(peer, &text))).collect()
    };
    let head = ["work", "gen-schemas", "the native peer", "our speed", "our memory", "our time over the floor"];
    format!(
        "{}\n{}",
        super::table(&head, &results.iter().map(beside_native).collect::<Vec<_>>()),
        super::table(
            &["work", "the peer, in Node", "typescript-json-schema"],
            &results.iter().map(beside_others).collect::<Vec<_>>()
        )
    )
}
