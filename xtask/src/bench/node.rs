//! Repeated calls of the Node API, beside the peer's, in one warm process.

use anyhow::Result;

use crate::npm::{Arguments, Project, pack};
use crate::tools;

fn time_text(milliseconds: f64) -> String {
    if milliseconds < 1.0 {
        format!("{:.0} µs", milliseconds * 1000.0)
    } else {
        super::measure::time_text(milliseconds)
    }
}

pub fn run() -> Result<String> {
    let peer = tools::conformance_home()?.join("node_modules/ts-json-schema-generator");
    let profile = (!cfg!(debug_assertions)).then(|| "dist".to_owned());
    let project = Project::new(&pack(&Arguments { profile, ..Arguments::default() })?)?;
    let rows: Vec<(String, f64, f64)> =
        serde_json::from_str(&tools::output(project.node().arg("built/benchmark.mjs").arg(peer))?)?;
    let row = |(name, ours, peer): (String, f64, f64)| {
        vec![name, time_text(ours), time_text(peer), format!("{:.1}×", peer / ours)]
    };
    let head = ["`createSchema` of one small interface", "gen-schemas", "the peer", "our speed"];
    Ok(super::table(&head, &rows.into_iter().map(row).collect::<Vec<_>>()))
}
