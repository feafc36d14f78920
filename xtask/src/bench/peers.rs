//! One schema from a cold start: us, the peer, typescript-json-schema, and the floor of reading and parsing.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

use super::measure::{self, Cost};
use crate::tools;

const OUR_RUNS_PER_ROUND: usize = 7;
const SMALL: &str =
    "/** A person. */\nexport interface Root {\n  name: string;\n  age?: number;\n  tags: string[];\n}\n";
const PACKAGE_FLAGS: &str = "-p main.ts -t Root --jsDoc none --functions hide";
pub const VEGA_LITE_FLAGS: &str = "-p src/index.ts -t TopLevelSpec -f tsconfig.json --no-ref-encode";

pub struct Measured {
    pub name: &'static str,
    pub ours: Cost,
    /// `None` where the tool gives no schema.
    pub peer: Option<Cost>,
    second_peer: Option<Cost>,
    floor: f64,
}

pub fn peer(home: &Utf8Path, folder: &Utf8Path, flags: &str) -> Command {
    let mut peer = Command::new("node");
    peer.arg(home.join("node_modules/ts-json-schema-generator/bin/ts-json-schema-generator.js"))
        .args(flags.split(' '))
        .arg("--no-type-check")
        .current_dir(folder);
    peer
}

/// Runs a conformance case, which checks our output and lays its files out.
pub fn checked_case(home: &Utf8Path, suite: &str, case: &str) -> Result<Utf8PathBuf> {
    tools::output(&mut tools::conformance(&[suite, "--only", case].map(str::to_owned))?)?;
    Ok(home.join("cases").join(suite).join(case))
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
    let small = home.join("cases/small");
    fs::create_dir_all(&small)?;
    fs::write(small.join("main.ts"), SMALL)?;
    let ours = |folder: &Utf8Path, flags: &str| {
        let mut ours = Command::new(binary);
        ours.args(flags.split(' ')).current_dir(folder);
        ours
    };
    let flags = "-p main.ts -t Root";
    ensure!(
        tools::output(&mut ours(&small, flags))? == tools::output(&mut peer(&home, &small, flags))?,
        "the small schema differs from the peer's"
    );
    let works = [
        ("one small interface", small, flags),
        ("Vega-Lite", checked_case(&home, "vega-lite", "")?, VEGA_LITE_FLAGS),
        ("Octokit OpenAPI type", checked_case(&home, "packages", "github-openapi/ruleset")?, PACKAGE_FLAGS),
        ("Octokit webhook type", checked_case(&home, "packages", "webhooks/SponsorshipEvent")?, PACKAGE_FLAGS),
        ("zod type", checked_case(&home, "inference", "zod/nested")?, PACKAGE_FLAGS),
    ];
    let mut results = Vec::new();
    for (name, folder, flags) in &works {
        let words: Vec<_> = flags.split(' ').collect();
        let mut second = Command::new("node");
        second
            .arg(tools::node_modules()?.join("typescript-json-schema/bin/typescript-json-schema"))
            .current_dir(folder);
        second.args([
            if words.contains(&"-f") { "tsconfig.json" } else { words[1] },
            words[3],
            "--required",
            "--noExtraProps",
            "--ignoreErrors",
        ]);
        let (mut our_costs, mut peer_costs, mut second_costs) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..rounds {
            our_costs.extend(measure::repeatedly(&mut ours(folder, flags), OUR_RUNS_PER_ROUND)?);
            peer_costs.extend(measure::once(&mut peer(&home, folder, flags)).ok());
            second_costs.extend(measure::once(&mut second).ok());
        }
        let [peer, second_peer] =
            [peer_costs, second_costs].map(|costs| (!costs.is_empty()).then(|| measure::typical(&costs)));
        let floor = floor(|| ours(folder, flags), folder)?;
        results.push(Measured { name, ours: measure::typical(&our_costs), peer, second_peer, floor });
    }
    Ok(results)
}

pub fn table(results: &[Measured]) -> String {
    let row = |Measured { name, ours, peer, second_peer, floor }: &Measured| {
        let or_none =
            |cost: &Option<Cost>, text: &dyn Fn(Cost) -> String| cost.map_or_else(|| "no schema".to_owned(), text);
        vec![
            (*name).to_owned(),
            ours.text(),
            or_none(peer, &Cost::text),
            or_none(peer, &|peer| format!("{:.0}×", peer.milliseconds / ours.milliseconds)),
            or_none(peer, &|peer| format!("1/{:.1}", peer.megabytes / ours.megabytes)),
            or_none(second_peer, &|peer| format!("{} ({:.0}×)", peer.time(), peer.milliseconds / ours.milliseconds)),
            format!("{:.1}× of {floor:.2} ms", ours.milliseconds / floor),
        ]
    };
    let head = [
        "work",
        "gen-schemas",
        "the peer",
        "our speed",
        "our memory",
        "typescript-json-schema",
        "our time over the floor",
    ];
    super::table(&head, &results.iter().map(row).collect::<Vec<_>>())
}
