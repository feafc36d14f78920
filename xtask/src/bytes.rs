//! Compares our files with the peer's, byte for byte: over the `peer` suite and Vega-Lite, sorted and `--unstable`.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use camino::Utf8Path;
use serde_json::json;

use crate::peer_suite::{self, Case};
use crate::tools;

const KNOWN: &str = "tests/bytes-known.txt";
const VEGA_LITE: &str = "vega-lite-definitions";
const ORDERS: [&str; 2] = ["sorted", "unstable"];

/// The peer's text and ours.
fn texts(case: &Case, binary: &Utf8Path, order: &str) -> Result<[String; 2]> {
    let ours = format!("ours-{order}.json");
    let run = case
        .command(binary)
        .args(["-o", &ours, "--no-cache"])
        .args((order == "unstable").then_some("--unstable"))
        .output()?;
    ensure!(run.status.success(), "{} failed:\n{}", case.name, String::from_utf8_lossy(&run.stderr));
    let read = |name: &str| fs::read_to_string(case.folder.join(name));
    Ok([read(&format!("peer-{order}.json"))?, read(&ours)?])
}

/// The peer is slow and pinned, so what it wrote once is kept.
fn run_peer(home: &Utf8Path, cases: &[Case]) -> Result<()> {
    let missing = cases.iter().filter(|case| !case.folder.join("peer-sorted.json").exists());
    let list = home.join("bytes/calls.jsonl");
    fs::write(&list, missing.map(|case| format!("{}\n", json!([case.folder, case.arguments]))).collect::<String>())?;
    tools::run(tools::script("bytes")?.arg(list).current_dir(home))
}

/// The name and the text of each definition, in the order of the file.
fn definitions(text: &str) -> Vec<(String, &str)> {
    let body = text.split_once("\n  \"definitions\": {\n    \"").map_or("", |(_, body)| body);
    let body = body.rsplit_once("\n    }").map_or(body, |(body, _)| body);
    let named = |text| Some((str::split_once(text, "\": {")?.0.replace("\\\"", "\""), text));
    body.split("\n    },\n    \"").filter_map(named).collect()
}

/// Each part that is compared, and whether it is identical. Vega-Lite's file is too large to be one part.
fn verdicts(case: &Case, [theirs, ours]: &[String; 2]) -> Vec<(String, bool)> {
    if case.name != VEGA_LITE {
        return vec![(case.name.clone(), theirs == ours)];
    }
    let (theirs, ours) = (definitions(theirs), definitions(ours));
    let is_in_order = theirs.iter().map(|(name, _)| name).eq(ours.iter().map(|(name, _)| name));
    let each = theirs.iter().map(|definition| (format!("{VEGA_LITE}/{}", definition.0), ours.contains(definition)));
    each.chain([(format!("{VEGA_LITE}/(their order)"), is_in_order)]).collect()
}

/// The entries of a list, without their reasons.
fn listed(path: &str) -> Result<BTreeSet<String>> {
    let text = fs::read_to_string(tools::root().join(path))?;
    let entries = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    Ok(entries.map(|line| line.split("  #").next().unwrap_or(line).to_owned()).collect())
}

pub fn run() -> Result<()> {
    let (home, binary) = (tools::conformance_home()?, tools::binary()?);
    let mut cases = peer_suite::lay_out(&home.join("bytes"))?;
    let (folder, more) = (home.join("bytes/vega-lite"), ["-f", "tsconfig.json", "--no-ref-encode"].map(str::to_owned));
    fs::create_dir_all(&folder)?;
    tools::run(Command::new("cp").arg("-R").arg(home.join("cases/vega-lite/.")).arg(&folder))?;
    cases.push(Case::new(VEGA_LITE.to_owned(), folder, "src/index.ts", "TopLevelSpec", more));
    run_peer(&home, &cases)?;

    let (other_meaning, known) = (listed("tests/conformance-known.txt")?, listed(KNOWN)?);
    let mut differing = BTreeSet::new();
    for order in ORDERS {
        let mut parts = Vec::new();
        for case in &cases {
            parts.extend(verdicts(case, &texts(case, &binary, order)?));
        }
        parts.retain(|(name, _)| !other_meaning.contains(name));
        for suite in ["peer", VEGA_LITE] {
            let of_suite = || parts.iter().filter(|(name, _)| name.starts_with(suite) && !name.ends_with("order)"));
            let same = of_suite().filter(|(_, is_same)| *is_same).count();
            println!("{suite}, {order}: {same} of {} identical", of_suite().count());
        }
        // What differs when sorted is listed once.
        let fresh = parts.into_iter().filter(|(name, is_same)| !is_same && !differing.contains(name));
        let entries: Vec<_> =
            fresh.map(|(name, _)| if order == "sorted" { name } else { format!("{name} --unstable") }).collect();
        differing.extend(entries);
    }
    differing.difference(&known).for_each(|name| println!("DIFFERS {name}"));
    known.difference(&differing).for_each(|name| println!("IDENTICAL NOW {name}: take it off {KNOWN}"));
    ensure!(differing == known, "the differences are not those of {KNOWN}; the files are in {home}/bytes");
    Ok(())
}
